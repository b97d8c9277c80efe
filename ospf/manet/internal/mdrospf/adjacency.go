package mdrospf

import (
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// reduced reports whether adjacency reduction is used.
func (i *iface) reduced() bool { return i.options.Connectivity != mdr.FullyConnected }

func (i *iface) dependent(s *state) bool {
	return s.Level != mdr.Other && slices.Contains(i.selection.Dependent, s.ID) // §4.2 step 3
}

// needsAdjacency is §7.2.
func (i *iface) needsAdjacency(p *radio.Peer) bool {
	s, own := i.states.Of(p), &i.selection
	weAreBackbone, itIsBackbone := i.self.Level != mdr.Other, s.Level != mdr.Other
	switch {
	case !i.reduced(), s.allAdjacent, p.Incompatible():
		return true
	case weAreBackbone && itIsBackbone && (i.dependent(s) || s.dependentSelector):
		return true
	case itIsBackbone && (p.ID == own.Parent || p.ID == own.BackupParent):
		return true
	}
	return weAreBackbone && (s.Parent == i.self.ID || s.BackupParent == i.self.ID)
}

// Synchronize implements [overlay.Synchronizer].
func (i *iface) Synchronize(n overlay.Neighbor) bool { return i.synchronize(i.Router.PeerOf(n)) }

// synchronize adds §7.3, which keeps an adjacency while either end is on the backbone. That does not hold for one
// in ExStart, since a neighbor that sees no need for it would never answer.
func (i *iface) synchronize(p *radio.Peer) bool {
	keep := p.State >= overlay.Exchange && (i.self.Level != mdr.Other || i.states.Of(p).Level != mdr.Other)
	return keep || i.needsAdjacency(p)
}

// AcceptExchange implements [overlay.Synchronizer]. The DD's own TLV has been read by now (§7.5).
func (i *iface) AcceptExchange(n overlay.Neighbor) bool { return i.needsAdjacency(i.Router.PeerOf(n)) }

// WriteDD gives our parents in an initial DD, which may come before the Hello that does (§7.4).
func (i *iface) WriteDD(_ overlay.Neighbor, initial bool) []packet.TLV {
	if !initial {
		return nil
	}
	value := radio.AppendID(radio.AppendID(nil, i.selection.Parent), i.selection.BackupParent)
	return []packet.TLV{{Type: typeDD, Value: value}}
}

// ReadDD is §7.5.
func (i *iface) ReadDD(n overlay.Neighbor, _ bool, tlvs []packet.TLV) {
	b, _ := radio.Find(tlvs, typeDD)
	s := i.states.Of(i.Router.PeerOf(n))
	if len(b) < ddLen || !s.speaks {
		return
	}
	i.setParents(s, radio.IDs(b).At(0), radio.IDs(b).At(1))
	s.dependentSelector = s.dependentSelector || s.Level != mdr.Other
}

// Describe implements [overlay.Exchanger].
func (*iface) Describe(overlay.Neighbor, packet.LSAHeader) bool { return true }
