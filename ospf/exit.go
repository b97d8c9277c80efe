package ospf

import (
	"math"
	"slices"
)

// A default route over a MANET has one next hop, and keeps it through small changes of cost, because gateways that
// translate addresses break each connection that moves from one to another.
//
// That makes no loop. The hop is kept only while the way through it exceeds the shortest by less than the cost of its own
// link. So the neighbor is closer to an exit than we are, as is the next hop of any router that takes a shortest path.

// surveyExit finds the cost of each vertex by way of the default route's present next hop.
func (a *area) surveyExit() {
	t, d := &a.topology, a.e.table.find(a.e.defaultRoute())
	if t.surveyed = (NextHop{}); d == nil || len(d.hops) != 1 || !a.e.overMANET(d.hops[0]) {
		return
	}
	if k := slices.Index(t.hops, d.hops[0]); k >= 0 {
		t.graph.Search(t.root, t.first[k:k+1])
		for v := range t.nodes {
			t.nodes[v].viaExit = t.graph.Vertices[v].Dist
		}
		t.surveyed = d.hops[0]
	}
	a.e.table.review(d)
}

func (e *Engine) overMANET(hop NextHop) bool {
	return slices.ContainsFunc(e.cfg.Interfaces, func(i Interface) bool { return i.Index == hop.Interface && i.Network == MANET })
}

// steadyExit returns the next hops that the default route takes, given its shortest path.
func (t *table) steadyExit(d *dest, best *path) []NextHop {
	if !slices.ContainsFunc(best.hops, t.e.overMANET) {
		return best.hops
	}
	a, k := t.e.area(best.area), 0
	if len(d.hops) == 1 && a != nil && a.topology.surveyed == d.hops[0] {
		// The last quarter allows for neighbors whose costs are a little out of date.
		slack := min(a.topology.costOf(d.hops[0]), a.topology.costOf(best.hops[0])) * 3 / 4
		if a.costViaExit(d, best) <= uint64(best.cost)+slack {
			return d.hops
		}
	}
	if len(d.hops) == 1 {
		k = max(slices.Index(best.hops, d.hops[0]), 0)
	}
	if a != nil && !slices.Equal(d.hops, best.hops[k:k+1]) {
		a.graphChanged() // to survey the new hop, or the next small change of a metric would move the route again
	}
	return best.hops[k : k+1]
}

func (f *firstHops) costOf(hop NextHop) uint64 {
	if k := slices.Index(f.hops, hop); k >= 0 {
		return uint64(f.first[k].Cost)
	}
	return 0
}

// costViaExit returns what a path that is as good as best, but for its cost, costs by way of the surveyed hop.
func (a *area) costViaExit(d *dest, best *path) uint64 {
	t, least := &a.e.table, uint64(math.MaxUint32)
	var winner *offer
	if !best.internal() {
		_, winner = t.externalPath(d)
	}
	for n := range d.offers {
		o := &d.offers[n]
		alike := best.kind == IntraArea && (o.kind == offerStub || o.kind == offerNetwork) || best.kind == InterArea && o.kind == offerSummary
		switch {
		case o.area == a && alike && o.node().reached:
			least = min(least, uint64(o.node().viaExit)+uint64(o.metric))
		case winner == nil || o.kind != offerExternal || o.type2 != winner.type2:
		case !o.type2:
			least = min(least, a.externalViaExit(d, o, winner)+uint64(o.metric))
		case o.metric == winner.metric:
			least = min(least, a.externalViaExit(d, o, winner))
		}
	}
	return least
}

// externalViaExit is costViaExit up to where an external route leaves the AS, if that place ranks with the winner's (§16.4.1).
func (a *area) externalViaExit(d *dest, o, winner *offer) uint64 {
	t, least := &a.e.table, uint64(math.MaxUint32)
	exit, ok := t.exitPath(d, o)
	preferred, _ := t.exitPath(d, winner)
	switch {
	case !ok || exit.area != a.id || t.rank(&exit) != t.rank(&preferred):
	case o.forward != nil:
		return a.costViaExit(t.forwardDests[*o.forward], &exit)
	case exit.kind == IntraArea:
		return uint64(a.router(o.adv).viaExit)
	default:
		for key, body := range a.topology.asbrSummaries {
			if br := a.router(key.Adv); br != nil && br.reached && body.Router == o.adv {
				least = min(least, uint64(br.viaExit)+uint64(body.Metric))
			}
		}
	}
	return least
}
