package ospf

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// summaries is what a border router tells an area of the others (§12.4.3).
type summaries struct {
	prefixes prefixLSAs
	asbrs    []packet.Key
	// active holds the cost of each of the area's own ranges that has a reachable network.
	active map[netip.Prefix]uint32
}

// bestRange returns the most specific range that holds a prefix, or nil. Without transit a range can only
// hide, since it would draw traffic for others.
func (e *Engine) bestRange(ranges []Range, p netip.Prefix) *Range {
	var best *Range
	for n := range ranges {
		if r := &ranges[n]; covers(r.Prefix, p) && (best == nil || r.Prefix.Bits() > best.Prefix.Bits()) {
			best = r
		}
	}
	if best != nil && e.cfg.NoTransit && !best.Hide {
		return nil
	}
	return best
}

// updateRanges finds the active ranges, and returns the destinations whose discard routes (§11.1) it changed.
func (e *Engine) updateRanges() (touched []*dest) {
	for _, a := range e.areas {
		var active map[netip.Prefix]uint32
		if e.abr && len(a.cfg.Ranges) > 0 {
			active = map[netip.Prefix]uint32{}
			for _, d := range e.table.dests.All() {
				if d.kind != IntraArea || d.area != a.id {
					continue
				}
				if r := e.bestRange(a.cfg.Ranges, d.prefix); r != nil {
					active[r.Prefix] = cmp.Or(r.Cost, max(active[r.Prefix], d.cost))
				}
			}
		}
		touched = append(touched, a.setActiveRanges(active)...)
	}
	return touched
}

func (a *area) setActiveRanges(active map[netip.Prefix]uint32) (touched []*dest) {
	t, from := &a.e.table, source{area: a, kind: offerRange}
	if maps.Equal(active, a.summaries.active) {
		return nil
	}
	for _, p := range sortedPrefixes(a.summaries.active) {
		t.retract(p, from)
		touched = append(touched, t.find(p))
	}
	for _, p := range sortedPrefixes(active) {
		t.offer(p, offer{source: from, metric: active[p]})
		touched = append(touched, t.find(p))
	}
	a.summaries.active = active
	return touched
}

func (e *Engine) originateSummaries() {
	for _, a := range e.areas {
		s := &a.summaries
		if !e.abr && len(s.prefixes.ids)+len(s.asbrs) == 0 {
			continue
		}
		wanted := a.wantedSummaries()
		s.prefixes.retain(func(p netip.Prefix) bool { _, ok := wanted[p]; return ok })
		for _, p := range sortedPrefixes(wanted) {
			body := packet.SummaryLSA{IPv4: e.ipv4, Prefix: p, Metric: wanted[p]}
			e.scratch.body = body.Append(e.scratch.body[:0], e.version)
			s.prefixes.set(p, lsaContents{a.headerOptions(), e.scratch.body})
		}
		a.originateASBRSummaries()
	}
}

// summarizes applies the tests of §12.4.3 that routers and networks share, with RFC 3509 §2.2.
func (a *area) summarizes(p *path) bool {
	if p.area == a.id || p.cost >= packet.LSInfinity || a.e.cfg.NoTransit && !p.connected { // RFC 5340 §2.7
		return false
	}
	if p.kind != IntraArea && (p.kind != InterArea || a.id == packet.Backbone || !a.e.table.backboneOnly) {
		return false
	}
	// Split horizon. Only a backbone route can lead through another area.
	return p.area != packet.Backbone || !slices.ContainsFunc(p.hops, func(h NextHop) bool {
		return !h.direct() && slices.ContainsFunc(a.e.ifaces[h.Interface], func(i *iface) bool { return i.area == a && i.leadsTo(h.Gateway) })
	})
}

// leadsTo tells apart the OSPFv2 interfaces that share a link.
func (i *iface) leadsTo(gateway netip.Addr) bool {
	return len(i.e.ifaces[i.cfg.Index]) == 1 || i.onSubnet(gateway)
}

// wantedSummaries returns the metric of each prefix that the area is to be told of.
func (a *area) wantedSummaries() map[netip.Prefix]uint32 {
	e, wanted := a.e, map[netip.Prefix]uint32{}
	if !e.abr || !a.attached() {
		return wanted
	}
	if a.normal() || !a.cfg.NoSummary {
		for _, d := range e.table.dests.All() {
			if !a.summarizes(&d.path) {
				continue
			}
			prefix, cost := d.prefix, d.cost
			// The backbone's ranges do not apply in a transit area.
			if from := e.area(d.area); d.kind == IntraArea && (d.area != packet.Backbone || !a.topology.transit) {
				if r := e.bestRange(from.cfg.Ranges, d.prefix); r != nil && r.Hide {
					continue
				} else if r != nil {
					prefix, cost = r.Prefix, min(from.summaries.active[r.Prefix], packet.LSInfinity-1)
				}
			}
			if other, ok := wanted[prefix]; !ok || cost < other {
				wanted[prefix] = cost
			}
		}
	}
	if a.cfg.Type == NSSA { // it would override the type-7 defaults (RFC 3101 §2.7)
		delete(wanted, e.defaultRoute())
	}
	if e.givesDefault() && (a.cfg.Type == StubArea || a.cfg.Type == NSSA && a.cfg.NoSummary) { // §12.4.3.1, RFC 3101 §2.7
		wanted[e.defaultRoute()] = a.cfg.DefaultCost
	}
	return wanted
}

// givesDefault reports whether stub areas and NSSAs get a default route from us.
func (e *Engine) givesDefault() bool { return e.abr && !e.cfg.NoTransit }

// originateASBRSummaries names each LSA after its router, which OSPFv3 allows and OSPFv2 demands.
func (a *area) originateASBRSummaries() {
	e, s := a.e, &a.summaries
	old := s.asbrs
	s.asbrs = nil
	for _, id := range slices.Sorted(maps.Keys(e.table.asbrs)) {
		if p := e.table.asbrPath(id); e.abr && a.normal() && a.attached() && p != nil && a.summarizes(p) {
			body := packet.ASBRSummaryLSA{Router: id, Options: p.options, Metric: p.cost}
			key := e.key(packet.KindASBRSummary, packet.ID(id))
			a.scope.originate(key, a.headerOptions(), body.Append(nil, e.version))
			s.asbrs = append(s.asbrs, key)
		}
	}
	for _, key := range old {
		if !slices.Contains(s.asbrs, key) {
			a.scope.withdraw(key)
		}
	}
}
