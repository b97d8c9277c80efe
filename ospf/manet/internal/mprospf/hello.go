package mprospf

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Where the flags are in the values of the METRIC-MPR and PMPR TLVs (RFC 5449 §6.2, §6.3).
const (
	metricFlagsAt = 1
	pmprFlagsAt   = 3
)

// Size implements [radio.HelloPart]: three TLVs, and for each neighbor an ID and two costs.
func (i *iface) Size() (fixed, each int) { return 8 + 8 + 10, 8 }

// WriteHello orders the neighbors and adds the three TLVs (RFC 5449 §5.2).
func (i *iface) WriteHello(h *overlay.OutgoingHello) {
	i.router.update()
	if i.roles.Adjacency {
		i.checkReach()
	}
	for _, p := range i.Peers {
		i.states.Of(p).listed = true
	}
	relays, symmetric := i.orderNeighbors(h.Neighbors)
	i.fmpr = append(i.fmpr[:0], byte(i.roles.Willingness), byte(symmetric), byte(relays), 0)
	i.writeMetric(h.Neighbors[:symmetric])
	i.writePMPR()
	h.TLVs = append(h.TLVs,
		packet.TLV{Type: typeFMPR, Value: i.fmpr},
		packet.TLV{Type: typeMetric, Value: i.metric},
		packet.TLV{Type: typePMPR, Value: i.pmpr})
}

// orderNeighbors puts Flooding-MPRs first, and then the other symmetric neighbors (§5.2.3).
func (i *iface) orderNeighbors(ids []packet.RouterID) (relays, symmetric int) {
	i.order = append(i.order[:0], ids...)
	n := 0
	take := func(pass func(*radio.Peer) bool) int {
		for _, id := range i.order {
			if pass(i.Peer(id)) {
				ids[n] = id
				n++
			}
		}
		return n
	}
	twoWay := func(p *radio.Peer) bool { return p != nil && p.TwoWay() }
	relays = take(func(p *radio.Peer) bool { return twoWay(p) && i.states.Of(p).relay })
	symmetric = take(func(p *radio.Peer) bool { return twoWay(p) && !i.states.Of(p).relay })
	take(func(p *radio.Peer) bool { return !twoWay(p) })
	return relays, symmetric
}

func (i *iface) writeMetric(symmetric []packet.RouterID) {
	i.costs = i.costs[:0]
	for _, id := range symmetric {
		i.costs = append(i.costs, i.Peer(id).Cost())
	}
	if s := i.Link.Settings(); s.StubRouter { // so that neighbors choose Path-MPRs that lead around us
		i.costs = append(i.costs[:0], unknownCost-1)
	} else if len(i.costs) == 0 {
		i.costs = append(i.costs, s.Cost)
	}
	var uniform bool
	if i.metric, uniform = appendCosts(append(i.metric[:0], 0, 0), i.costs); uniform {
		i.metric[metricFlagsAt] |= flagUniform
	}
}

// writePMPR lists Path-MPRs, then other adjacent neighbors, then the rest (§5.2.6). A Path-MPR always counts as
// adjacent: that is how it learns that it was chosen, and under RFC 5449 its exchange starts now.
func (i *iface) writePMPR() {
	const path, adjacent, other = 0, 1, 2
	group := func(m member) int {
		switch {
		case m.state.path:
			return path
		case i.router.adjacent(m.peer.ID):
			return adjacent
		}
		return other
	}
	i.pmpr, i.costs = append(i.pmpr[:0], 0, 0, 0, 0), i.costs[:0]
	for g := path; g <= other; g++ {
		for _, m := range i.router.members {
			if group(m) == g {
				i.pmpr = radio.AppendID(i.pmpr, m.peer.ID)
				i.costs = append(i.costs, cmp.Or(m.state.back, unknownCost))
			}
		}
		i.pmpr[other-g] = byte(len(i.costs))
	}
	var uniform bool
	if i.pmpr, uniform = appendCosts(i.pmpr, i.costs); uniform {
		i.pmpr[pmprFlagsAt] |= flagUniform
	}
	if i.router.synch && i.roles.Adjacency {
		i.pmpr[pmprFlagsAt] |= flagSynch
	}
}

// ReadHello updates the two-hop view and the selectors (§5.2.7). Without usable TLVs the last state stands.
func (i *iface) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	fmpr, ok := radio.Find(h.TLVs, typeFMPR)
	if !ok {
		return
	}
	s := i.states.Of(p)
	listedAdjacent := s.listsAdjacent
	if i.differs(s, h) {
		a, err := parse(h.Neighbors, fmpr, h.TLVs)
		if err != nil {
			s.heard = s.heard[:0]
			i.Link.Warn(p.ID, err)
			return
		}
		i.learn(p, s, &a)
	}
	// §5.3.2. Its Hellos lag behind an exchange, so not being listed counts only as a change, or when it lasts.
	overdue := p.State >= overlay.Exchange && i.Router.Now()-p.Since > i.Dead()
	unlisted := s.sendsPMPR && !s.listsAdjacent && (listedAdjacent || overdue)
	if unlisted && h.ListsUs && p.Adjacent() && !p.Incompatible() {
		p.Resynchronize()
	}
}

// differs reports whether a Hello says anything new, and remembers it.
func (i *iface) differs(s *state, h *overlay.IncomingHello) bool {
	b := be.AppendUint16(i.scratch[:0], uint16(len(h.Neighbors)))
	for _, id := range h.Neighbors {
		b = radio.AppendID(b, id)
	}
	for _, t := range h.TLVs {
		if t.Type >= typeFMPR && t.Type <= typePMPR {
			b = t.Append(b)
		}
	}
	if i.scratch = b; bytes.Equal(b, s.heard) {
		return false
	}
	s.heard = append(s.heard[:0], b...)
	return true
}

func (i *iface) learn(p *radio.Peer, s *state, a *announcement) {
	self := i.Router.RouterID()
	here, anywhere := slices.Index(a.symmetric, self), a.all.Index(self)
	back := a.metrics[0].at(here)
	if back == unknownCost && (here < 0 || len(a.metrics[0].list) == 0) {
		back = 0
	}
	i.links = a.appendLinks(i.links[:0])
	if back != s.back || a.willingness != s.willingness || !slices.Equal(i.links, s.links) {
		s.back, s.willingness, s.links = back, a.willingness, append(s.links[:0], i.links...)
		i.router.stale = true
	}
	pathSelector := anywhere >= 0 && anywhere < a.paths
	if pathSelector && !s.pathSelector || a.synch && !s.synch {
		i.Router.Changed(overlay.ChangedLinks)
	}
	s.pathSelector, s.synch = pathSelector, a.synch
	s.relaySelector = here >= 0 && here < a.relays
	s.listsAdjacent, s.sendsPMPR = anywhere >= 0 && anywhere < a.adjacent, a.all != nil
	if i.roles.Flooding {
		p.RelayFor = s.relaySelector
	}
}
