package mdrospf

import (
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Fullness is LSAFullness: which links a router advertises besides the backbone's (§9.3).
type Fullness uint8

// The kinds of fullness.
const (
	MinCost Fullness = iota // those that shortest paths need
	Minimal                 // none
	MDRFull                 // all, if it is an MDR
	Full                    // all
)

// backbone is §9.2.
func (i *iface) backbone(p *radio.Peer) bool {
	if !i.reduced() {
		return !i.states.Of(p).allAdjacent
	}
	return i.needsAdjacency(p)
}

// hybrid reports whether the router has neighbors on another interface of the area.
func (i *iface) hybrid() bool {
	return slices.ContainsFunc(i.Router.Links(), func(l overlay.Link) bool { return l != i.Link && len(l.Neighbors()) > 0 })
}

// selectLinks chooses the Selected Advertised Neighbors (§9.3). For min-cost LSAs a hybrid takes itself for the only
// relay from its other interfaces, and so selects all. Appendix C would look for a second.
func (i *iface) selectLinks() {
	fullness := i.options.Fullness
	all := fullness == Full || fullness == MDRFull && i.self.Level == mdr.MDR || fullness == MinCost && i.inputs.hybrid
	all = all || fullness == MinCost && slices.ContainsFunc(i.Peers, (*radio.Peer).Incompatible)
	var chosen []packet.RouterID
	if fullness == MinCost && !all {
		chosen = mdr.MinCost(i.self, i.gatherView(), i.options.Connectivity)
	}
	for _, p := range i.Peers {
		selected := i.inOverlay(p) && !i.backbone(p) && (all || slices.Contains(chosen, p.ID))
		if s := i.states.Of(p); s.Selected != selected {
			s.Selected, i.stale = selected, true // the rule reads its own last result
		}
	}
}

// wantsLink is the first half of §9.4: whether a new router-LSA would have the link.
func (i *iface) wantsLink(p *radio.Peer) bool {
	s, full := i.states.Of(p), p.State == overlay.Full
	if full && (i.reduced() || p.Incompatible()) {
		return true
	}
	return (full || s.routable) && (s.Selected || s.selector || i.backbone(p))
}

// reviewLinks finds new routable neighbors (§9.1), and asks for a new router-LSA if the last one lacks a link, has
// one that is lost, or has a wrong cost (§9.4). A link that is merely no longer wanted waits for such a change.
func (i *iface) reviewLinks() {
	outdated := false
	for _, p := range i.Peers {
		s := i.states.Of(p)
		if !s.routable && i.reduced() && i.inOverlay(p) && s.hearsUs {
			if _, s.routable = i.Router.Reach(p.ID); s.routable {
				i.Router.Changed(overlay.ChangedGraph)
			}
		}
		if s.advertised {
			outdated = outdated || !p.TwoWay() || s.cost != p.Cost()
		} else {
			outdated = outdated || i.wantsLink(p)
		}
	}
	if !outdated {
		return
	}
	for _, p := range i.Peers {
		s := i.states.Of(p)
		s.advertised, s.cost = i.wantsLink(p), p.Cost()
	}
	i.Router.Changed(overlay.ChangedLinks)
}

// Advertise implements [overlay.Advertiser].
func (i *iface) Advertise(n overlay.Neighbor) (flags uint8, ok bool) {
	return 0, i.states.Of(i.Router.PeerOf(n)).advertised
}

// editGraph makes each routable or Full neighbor a first hop, whether or not it advertises the link (§10).
func (i *iface) editGraph(g overlay.Graph) {
	for _, p := range i.Peers {
		if i.states.Of(p).routable || p.State == overlay.Full {
			p.UseAsFirstHop(g)
		}
	}
}
