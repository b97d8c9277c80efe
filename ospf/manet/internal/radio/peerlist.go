package radio

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// peerList holds the peers of an interface, and gives each a slot: its row in every [Table].
type peerList struct {
	Peers     []*Peer // by rising ID
	freeSlots []int
}

// Peer returns the peer with this ID, or nil.
func (l *peerList) Peer(id packet.RouterID) *Peer {
	if at, ok := l.search(id); ok {
		return l.Peers[at]
	}
	return nil
}

func (l *peerList) search(id packet.RouterID) (int, bool) {
	return slices.BinarySearchFunc(l.Peers, id, func(p *Peer, id packet.RouterID) int { return cmp.Compare(p.ID, id) })
}

func (l *peerList) insert(p *Peer) {
	p.slot = len(l.Peers)
	if last := len(l.freeSlots) - 1; last >= 0 {
		p.slot, l.freeSlots = l.freeSlots[last], l.freeSlots[:last]
	}
	at, _ := l.search(p.ID)
	l.Peers = slices.Insert(l.Peers, at, p)
}

func (l *peerList) remove(p *Peer) {
	l.Peers = slices.DeleteFunc(l.Peers, func(other *Peer) bool { return other == p })
	l.freeSlots = append(l.freeSlots, p.slot)
}

// Table holds a part's own state for each peer of one interface. The zero value is empty.
type Table[T any] struct {
	rows []*row[T]
}

type row[T any] struct {
	owner *Peer
	value T
}

// Of returns the state for a peer, which starts as zero.
func (t *Table[T]) Of(p *Peer) *T {
	for len(t.rows) <= p.slot {
		t.rows = append(t.rows, new(row[T]))
	}
	r := t.rows[p.slot]
	if r.owner != p {
		*r = row[T]{owner: p}
	}
	return &r.value
}
