package ospf

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// prefer keeps the cheaper of two paths of one kind, or the next hops of both if they cost the same.
func (t *table) prefer(best *path, p path) {
	switch {
	case best.kind == Unreachable || p.cost < best.cost:
		*best = p
	case p.cost == best.cost:
		best.hops, best.area = t.merger.merge(best.hops, p.hops), min(best.area, p.area)
	}
}

// transitPaths gathers the paths that the summaries of transit areas give to one destination (§16.3).
type transitPaths struct {
	best   path
	farEnd path // the best of those through the far ends of our virtual links
}

func (t *table) addTransit(to *transitPaths, a *area, br packet.RouterID, metric uint32) {
	p, ok := summaryPath(a, a.router(br), metric)
	if !ok {
		return
	}
	t.prefer(&to.best, p)
	if a.virtualLinkTo(br) != nil {
		t.prefer(&to.farEnd, p)
	}
}

// improve is §16.3 step 5: a transit area's path changes a backbone route's cost and next hops, and nothing else.
// A route that is left with only virtual next hops is discarded, unless a far end summarizes it at a higher cost.
// That end then has a way of its own, such as an intra-area path, which it prefers to the one that we counted on.
func (t *table) improve(best *path, by transitPaths) {
	if best.kind == Unreachable || best.area != packet.Backbone {
		return
	}
	if p := by.best; p.kind != Unreachable {
		p.kind, p.area, p.options = best.kind, best.area, best.options
		t.prefer(best, p)
	}
	if !slices.ContainsFunc(best.hops, NextHop.virtual) {
		return
	}
	switch actual := slices.DeleteFunc(slices.Clone(best.hops), NextHop.virtual); {
	case len(actual) > 0:
		best.hops = actual
	case by.farEnd.kind != Unreachable:
		best.cost, best.hops = by.farEnd.cost, by.farEnd.hops
	default:
		*best = path{}
	}
}

// examines reports whether an area's summaries give inter-area routes (§16.2, RFC 3509 §2.2).
func (t *table) examines(a *area) bool { return !t.backboneOnly || a.id == packet.Backbone }

// summaryPath is the path through a border router (§16.2 step 4).
func summaryPath(a *area, br *node, metric uint32) (path, bool) {
	if br == nil || !br.reached || br.border&packet.FlagB == 0 {
		return path{}, false
	}
	return path{kind: InterArea, area: a.id, cost: br.cost + metric, hops: br.hops}, true
}

// internalPath is §16.1 to §16.3 for one prefix.
func (t *table) internalPath(d *dest) path {
	var intra, nonBackbone, inter, discard path
	var transit transitPaths
	connected := false
	for n := range d.offers {
		switch o := &d.offers[n]; o.kind {
		case offerLocal:
			p := path{kind: IntraArea, area: o.area.id, cost: o.metric}
			if connected = true; o.vertex != 0 {
				p.hops = []NextHop{{Interface: int(o.vertex)}}
			}
			t.prefer(&intra, p)
		case offerRange:
			discard = path{kind: Discard, area: o.area.id, cost: o.metric}
		case offerStub, offerNetwork:
			v := o.node()
			if !v.reached || o.kind == offerNetwork && d.hasLaterNetwork(o) {
				continue
			}
			p := path{kind: IntraArea, area: o.area.id, cost: v.cost + o.metric, hops: v.hops}
			t.prefer(&intra, p)
			if p.area != packet.Backbone {
				t.prefer(&nonBackbone, p)
			}
		case offerSummary:
			if o.area.topology.transit {
				t.addTransit(&transit, o.area, o.adv, o.metric)
			}
			if p, ok := summaryPath(o.area, o.node(), o.metric); ok && t.examines(o.area) {
				t.prefer(&inter, p)
			}
		}
	}
	best := intra
	if best.kind == Unreachable {
		if best = inter; discard.kind == Discard { // §16.2 step 3
			return discard
		}
	}
	if t.improve(&best, transit); best.kind == Unreachable {
		best = nonBackbone
	}
	// The far end of a link may announce our address (§12.4.1.1, option 1).
	best.connected = best.kind != Unreachable && (connected || d.prefix.IsSingleIP() && t.e.ownAddrs[d.prefix.Addr()])
	return best
}

// hasLaterNetwork reports whether a network-LSA with a higher ID gives the prefix at the same cost (§16.1 step 4).
func (d *dest) hasLaterNetwork(o *offer) bool {
	for n := range d.offers {
		other := &d.offers[n]
		if other.kind == offerNetwork && other.area == o.area && other.id > o.id && other.node().reached && other.node().cost == o.node().cost {
			return true
		}
	}
	return false
}

// findASBRs works out each AS boundary router's entry for each area, and reports whether any has changed.
func (t *table) findASBRs() bool {
	t.bordersStale = false
	found := make(map[packet.RouterID][]path, len(t.asbrs))
	for _, a := range t.e.areas {
		for id, p := range t.asbrsIn(a) {
			found[id] = append(found[id], p)
		}
	}
	t.improveASBRs(found)
	same := maps.EqualFunc(found, t.asbrs, func(a, b []path) bool {
		return slices.EqualFunc(a, b, func(p, q path) bool { return p.same(&q) })
	})
	t.asbrs = found
	return !same
}

// improveASBRs is §16.3 for the backbone's entries, which come first.
func (t *table) improveASBRs(found map[packet.RouterID][]path) {
	transit := map[packet.RouterID]transitPaths{}
	for _, a := range t.e.areas {
		if !a.topology.transit {
			continue
		}
		for key, body := range a.topology.asbrSummaries {
			paths := transit[body.Router]
			t.addTransit(&paths, a, key.Adv, body.Metric)
			transit[body.Router] = paths
		}
	}
	for id, paths := range found {
		if t.improve(&paths[0], transit[id]); paths[0].kind == Unreachable {
			found[id] = paths[1:]
		}
	}
}

// asbrsIn returns the paths that one area gives.
func (t *table) asbrsIn(a *area) map[packet.RouterID]path {
	paths := make(map[packet.RouterID]path, len(t.asbrs))
	for key, body := range a.topology.asbrSummaries {
		if p, ok := summaryPath(a, a.router(key.Adv), body.Metric); ok && t.examines(a) && body.Router != t.e.id {
			best := paths[body.Router]
			t.prefer(&best, p)
			best.options = max(paths[body.Router].options, body.Options)
			paths[body.Router] = best
		}
	}
	for v := range a.topology.nodes {
		if n := &a.topology.nodes[v]; n.reached && n.border&packet.FlagE != 0 {
			paths[a.topology.graph.Vertices[v].Key.Router] = path{kind: IntraArea, area: a.id, cost: n.cost, hops: n.hops, options: n.options}
		}
	}
	return paths
}

// rank orders paths to a boundary router or forwarding address: lower is preferred (§16.4.1).
func (t *table) rank(p *path) int {
	if t.e.cfg.RFC1583 || p.kind == IntraArea && p.area != packet.Backbone {
		return 0
	}
	return 1
}

// asbrPath returns the preferred entry for an AS boundary router, or nil (§16.4 step 3).
func (t *table) asbrPath(id packet.RouterID) *path {
	var best *path
	paths := t.asbrs[id]
	for n := range paths {
		p := &paths[n]
		if t.carriesExternals(p.area) && (best == nil || cmp.Or(t.rank(p)-t.rank(best), cmp.Compare(p.cost, best.cost)) <= 0) {
			best = p
		}
	}
	return best
}

func (t *table) carriesExternals(id packet.AreaID) bool {
	a := t.e.area(id)
	return a != nil && a.normal()
}

// forwardingPath returns the internal route that a forwarding address matches best, or nil.
func (t *table) forwardingPath(addr netip.Addr) *path {
	d, known := t.forwardDests[addr]
	for bits := addr.BitLen(); !known && bits >= 0; bits-- {
		if match := t.find(netip.PrefixFrom(addr, bits).Masked()); match != nil && match.outranksExternals() {
			d = match
			break
		}
	}
	if t.forwardDests[addr] = d; d == nil || !d.internal() || t.e.ownAddrs[addr] || !t.e.routable(addr) {
		return nil
	}
	return &d.path
}

// exitPath returns the path to where an external route leaves the AS (§16.4 step 3, RFC 3101 §2.5).
func (t *table) exitPath(d *dest, o *offer) (exit path, ok bool) {
	if o.area == nil {
		p := t.asbrPath(o.adv)
		if p == nil {
			return path{}, false
		}
		exit = *p
	} else {
		v := o.node()
		ownDefault := d.prefix.Bits() == 0 && t.e.abr && (!o.propagate || o.area.cfg.NoSummary)
		if !v.reached || v.border&packet.FlagE == 0 || ownDefault {
			return path{}, false
		}
		exit = path{kind: IntraArea, area: o.area.id, cost: v.cost, hops: v.hops}
	}
	if o.forward == nil {
		return exit, true
	}
	p := t.forwardingPath(*o.forward)
	if p == nil || len(p.hops) == 0 || o.area == nil && !t.carriesExternals(p.area) ||
		o.area != nil && (p.kind != IntraArea || p.area != o.area.id) {
		return path{}, false
	}
	if exit = *p; exit.hops[0].direct() {
		exit.hops = slices.Clone(exit.hops)
		for n := range exit.hops {
			exit.hops[n].Gateway = *o.forward
		}
	}
	return exit, true
}

// externalPath is §16.4 for one prefix. It also returns the offer that wins.
func (t *table) externalPath(d *dest) (best path, winner *offer) {
	bestRank := 0
	for n := range d.offers {
		o := &d.offers[n]
		if o.kind != offerExternal {
			continue
		}
		exit, ok := t.exitPath(d, o)
		if !ok {
			continue
		}
		p := path{kind: External1, area: exit.area, cost: exit.cost + o.metric, tag: o.tag, hops: exit.hops}
		if o.type2 {
			p.kind, p.cost, p.type2Cost = External2, exit.cost, o.metric
		}
		rank := t.rank(&exit)
		order := cmp.Or(cmp.Compare(p.kind, best.kind), cmp.Compare(p.type2Cost, best.type2Cost), // step 6b
			rank-bestRank, cmp.Compare(p.cost, best.cost)) // steps 6c and 6d
		switch {
		case winner == nil || order < 0:
			best, winner, bestRank = p, o, rank
		case order == 0:
			hops := t.merger.merge(best.hops, p.hops)
			if cmp.Or(o.precedence()-winner.precedence(), cmp.Compare(o.adv, winner.adv)) > 0 {
				best, winner = p, o
			}
			best.hops = hops
		}
	}
	return best, winner
}

// precedence breaks ties among external offers: higher wins (RFC 3101 §2.5 step 6e).
func (o *offer) precedence() int {
	switch {
	case o.propagate:
		return 2
	case o.area == nil:
		return 1
	}
	return 0
}
