package host

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Link implements [overlay.Link].
type Link struct {
	Hooks overlay.LinkHooks
	Set   overlay.Settings

	Flooded   []packet.Key
	Reliably  []packet.Key // those of Flooded that went on retransmission lists
	LinkLSAs  int
	Delivered []packet.LSA
	HelloDue  time.Duration // the last time given to HelloBy

	area      *Area
	neighbors []*Neighbor
	warnings  []string
}

// AddLink adds a radio with the default timers of a MANET.
func (a *Area) AddLink() *Link {
	l := &Link{area: a, Set: overlay.Settings{
		Cost: 10, Priority: 1, Hello: 2 * time.Second, Dead: 6 * time.Second, Retransmit: 5 * time.Second, MinLSInterval: 2 * time.Second,
		Index: len(a.links) + 1, Addr: a.Addr(Self), HelloRoom: 1400, Overlaid: true, IPv4: a.version == packet.V2,
	}}
	a.links = append(a.links, l)
	return l
}

// Addr returns a router's address on any link.
func (a *Area) Addr(of packet.RouterID) netip.Addr {
	if a.version == packet.V2 {
		return netip.AddrFrom4([4]byte{10, 0, byte(of >> 8), byte(of)})
	}
	return netip.AddrFrom16([16]byte{0xfe, 0x80, 14: byte(of >> 8), byte(of)})
}

// Peer returns the neighbor with an ID. One that is new is Down.
func (l *Link) Peer(id packet.RouterID) *Neighbor {
	at, ok := slices.BinarySearchFunc(l.neighbors, id, func(n *Neighbor, id packet.RouterID) int { return cmp.Compare(n.id, id) })
	if !ok {
		l.neighbors = slices.Insert(l.neighbors, at, &Neighbor{id: id, link: l})
	}
	return l.neighbors[at]
}

// Move takes neighbors to a state, by way of Init and 2-Way, and tells the overlay of each step.
func (l *Link) Move(to overlay.State, ids ...packet.RouterID) {
	for _, id := range ids {
		n := l.Peer(id)
		for _, step := range []overlay.State{overlay.Init, overlay.TwoWay} {
			if n.state < step && step < to {
				n.enter(step)
			}
		}
		if n.state != to {
			n.enter(to)
		}
		if to == overlay.Down {
			l.neighbors = slices.DeleteFunc(l.neighbors, func(other *Neighbor) bool { return other == n })
		}
	}
}

// Hello returns the next Hello, as the overlay writes it.
func (l *Link) Hello() *overlay.OutgoingHello {
	h := &overlay.OutgoingHello{Interval: l.Set.Hello, Dead: l.Set.Dead, Next: l.Set.Hello}
	for _, n := range l.Neighbors() {
		h.Neighbors = append(h.Neighbors, n.ID())
	}
	l.Hooks.WriteHello.WriteHello(h)
	return h
}

// Hear gives the overlay a Hello, with our own intervals unless it has some. The neighbor then rises to 2-Way or falls to Init.
func (l *Link) Hear(from packet.RouterID, h overlay.IncomingHello) overlay.IncomingHello {
	n := l.Peer(from)
	h.Interval, h.Dead, h.ListsUs = cmp.Or(h.Interval, l.Set.Hello), cmp.Or(h.Dead, l.Set.Dead), slices.Contains(h.Neighbors, Self)
	switch l.Hooks.ReadHello.ReadHello(n, &h); {
	case h.Refuse != nil:
	case h.ListsUs:
		l.Move(max(n.state, overlay.TwoWay), from)
	default:
		l.Move(overlay.Init, from)
	}
	return h
}

// Adjacent returns the two-way neighbors that the overlay wants to be adjacent with.
func (l *Link) Adjacent() string { return l.twoWay(l.Hooks.Adjacency.Synchronize) }

// Advertised returns the two-way neighbors that the overlay puts in the router-LSA.
func (l *Link) Advertised() string {
	return l.twoWay(func(n overlay.Neighbor) bool {
		_, ok := l.Hooks.Advertise.Advertise(n)
		return ok
	})
}

func (l *Link) twoWay(pass func(overlay.Neighbor) bool) string {
	var ids []packet.RouterID
	for _, n := range l.Neighbors() {
		if n.State() >= overlay.TwoWay && pass(n) {
			ids = append(ids, n.ID())
		}
	}
	return Numbers(ids)
}

// Warnings returns those given since the last call, each as the router's number and the message, one to a line.
func (l *Link) Warnings() string {
	text := strings.Join(l.warnings, "\n")
	l.warnings = nil
	return text
}

// Name implements [overlay.Link].
func (l *Link) Name() string { return fmt.Sprint("radio", l.Set.Index) }

// Settings implements [overlay.Link].
func (l *Link) Settings() overlay.Settings { return l.Set }

// Neighbors implements [overlay.Link].
func (l *Link) Neighbors() (list []overlay.Neighbor) {
	for _, n := range l.neighbors {
		if n.state > overlay.Down {
			list = append(list, n)
		}
	}
	return list
}

// Neighbor implements [overlay.Link].
func (l *Link) Neighbor(id packet.RouterID) overlay.Neighbor {
	for _, n := range l.Neighbors() {
		if n.ID() == id {
			return n
		}
	}
	return nil
}

// HelloBy implements [overlay.Link].
func (l *Link) HelloBy(at time.Duration) { l.HelloDue = at }

// Flood implements [overlay.Link].
func (l *Link) Flood(key packet.Key, reliably bool) {
	if l.Flooded = append(l.Flooded, key); reliably {
		l.Reliably = append(l.Reliably, key)
	}
}

// FloodLinkLSA implements [overlay.Link].
func (l *Link) FloodLinkLSA() { l.LinkLSAs++ }

// Deliver implements [overlay.Link].
func (l *Link) Deliver(_ overlay.Neighbor, lsa packet.LSA) { l.Delivered = append(l.Delivered, lsa) }

// Warn implements [overlay.Link].
func (l *Link) Warn(about packet.RouterID, problem error) {
	l.warnings = append(l.warnings, fmt.Sprintf("%d: %v", about, problem))
}

// Neighbor implements [overlay.Neighbor]. It only counts what the overlay asks of it.
type Neighbor struct {
	Resynchronized, Dropped int
	Unicasts                []packet.Key

	id    packet.RouterID
	state overlay.State
	link  *Link
}

func (n *Neighbor) enter(s overlay.State) {
	was := n.state
	if n.state = s; n.link.Hooks.Neighbors != nil {
		n.link.Hooks.Neighbors.NeighborChanged(n, was)
	}
}

// ID implements [overlay.Neighbor].
func (n *Neighbor) ID() packet.RouterID { return n.id }

// Addr implements [overlay.Neighbor].
func (n *Neighbor) Addr() netip.Addr { return n.link.area.Addr(n.id) }

// State implements [overlay.Neighbor].
func (n *Neighbor) State() overlay.State { return n.state }

// Link implements [overlay.Neighbor].
func (n *Neighbor) Link() overlay.Link { return n.link }

// Cost implements [overlay.Neighbor].
func (n *Neighbor) Cost() uint16 {
	if hook := n.link.Hooks.Cost; hook != nil {
		return hook.Cost(n)
	}
	return n.link.Set.Cost
}

// Resynchronize implements [overlay.Neighbor].
func (n *Neighbor) Resynchronize() { n.Resynchronized++ }

// Drop implements [overlay.Neighbor].
func (n *Neighbor) Drop() { n.Dropped++ }

// Unicast implements private.Unicaster.
func (n *Neighbor) Unicast(keys []packet.Key) { n.Unicasts = append(n.Unicasts, keys...) }
