// Package slotospf forms the adjacencies of a radio interface by the rule of package slot.
package slotospf

import (
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/slot"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// A length is one byte, in 200ths of the radio's range. All unknown ones tie, which leaves SLOT-U.
const (
	stepsInRange  = 200
	unknownLength = 255
)

// Use has an interface form adjacencies by SLOT-D, or by SLOT-U if length is nil. Length gives a link's share of
// the radio's range.
func Use(on *radio.Iface, length func(*radio.Peer) (share float64, known bool)) {
	i := &iface{Iface: on, length: length}
	on.HelloParts = append(on.HelloParts, i)
	on.Adjacency.Wants = func(p *radio.Peer) bool { return i.states.Of(p).chosen }
}

type iface struct {
	*radio.Iface
	length   func(*radio.Peer) (float64, bool)
	states   radio.Table[state]
	selected uint64 // the revision that the selection is for
	stale    bool
	view     []manet.Neighbor
	tlv      []byte
}

type state struct {
	heard   []packet.RouterID // as its last Hello listed them
	lengths []byte            // in the same order
	links   []manet.Link
	sorted  bool // links has all of the above
	ours    uint16
	chosen  bool
}

// Size implements [radio.HelloPart].
func (i *iface) Size() (fixed, each int) {
	if i.length == nil {
		return 0, 0
	}
	return radio.PrivateOverhead, 1
}

// WriteHello selects, and under SLOT-D gives the length of the link to each router listed.
func (i *iface) WriteHello(h *overlay.OutgoingHello) {
	if i.length != nil {
		i.tlv = private.Append(i.tlv[:0], radio.KindLengths)
		for _, id := range h.Neighbors {
			i.tlv = append(i.tlv, i.measure(i.Peer(id)))
		}
		h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: i.tlv})
	}
	if i.stale || i.selected != i.Router.Revision {
		i.stale, i.selected = false, i.Router.Revision
		i.choose()
	}
}

func (i *iface) measure(p *radio.Peer) byte {
	if p == nil {
		return unknownLength
	}
	steps := uint16(unknownLength)
	if share, known := i.length(p); known {
		steps = uint16(min(math.Ceil(share*stepsInRange), unknownLength-1))
	}
	if s := i.states.Of(p); s.ours != steps {
		s.ours, i.stale = steps, true
	}
	return byte(steps)
}

func (i *iface) choose() {
	self := i.Router.RouterID()
	i.view = i.view[:0]
	for _, p := range i.Peers {
		if !p.TwoWay() || p.Incompatible() {
			continue
		}
		s := i.states.Of(p)
		n := manet.Neighbor{Link: manet.Link{ID: p.ID, Cost: s.ours}, Links: s.sortedLinks()}
		if back, ok := n.LinkTo(self); ok {
			n.Back = back.Cost
			i.view = append(i.view, n)
		}
	}
	chosen := slot.Adjacencies(manet.Neighborhood{Self: self, Neighbors: i.view})
	for _, p := range i.Peers {
		i.states.Of(p).chosen = slices.Contains(chosen, p.ID)
	}
}

func (s *state) sortedLinks() []manet.Link {
	if !s.sorted {
		s.links = s.links[:0]
		for at, id := range s.heard {
			l := manet.Link{ID: id}
			if at < len(s.lengths) {
				l.Cost = uint16(s.lengths[at])
			}
			s.links = append(s.links, l)
		}
		s.links, s.sorted = radio.SortLinks(s.links), true
	}
	return s.links
}

// ReadHello implements [radio.HelloPart].
func (i *iface) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	var lengths []byte
	if i.length != nil {
		if lengths, _ = private.Find(h.TLVs, radio.KindLengths); len(lengths) < len(h.Neighbors) {
			return
		}
	}
	if s := i.states.Of(p); !slices.Equal(s.heard, h.Neighbors) || !slices.Equal(s.lengths, lengths) {
		s.heard, s.lengths = append(s.heard[:0], h.Neighbors...), append(s.lengths[:0], lengths...)
		s.sorted, i.stale = false, true
	}
}
