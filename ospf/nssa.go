package ospf

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

// translatorStability is TranslatorStabilityInterval of RFC 3101 §3.1.
const translatorStability = 40 * time.Second

// nssa is an area's state under RFC 3101, which the sections in this file cite.
type nssa struct {
	lsas       prefixLSAs
	translates bool
	stability  timers.Timer // runs while we translate although outvoted
}

func (n *nssa) init(a *area) {
	n.lsas.init(&a.scope, packet.KindNSSA)
	n.stability = timers.New(phaseRoute, func() {
		n.translates = false
		a.e.table.retranslate()
	})
}

func (e *Engine) nssaBorder() bool {
	return e.abr && slices.ContainsFunc(e.areas, func(a *area) bool { return a.cfg.Type == NSSA && a.attached() })
}

// originateNSSA is §2.3 and §2.4 for one prefix.
func (a *area) originateNSSA(p netip.Prefix, route External, wanted bool) {
	e := a.e
	if !wanted && p.Bits() == 0 && e.givesDefault() && !a.cfg.NoSummary { // §2.7
		route, wanted = External{Prefix: p, Metric: a.cfg.DefaultCost}, true
	}
	lsa := e.externalLSA(route, func(b *area) bool { return b == a })
	// The P bit stays clear if we also originate a type-5 LSA.
	propagate := !slices.ContainsFunc(e.areas, func(b *area) bool { return b.normal() && b.attached() })
	if wanted && propagate && !lsa.Forward.IsValid() {
		lsa.Forward = a.forwardingAddress()
		if wanted = lsa.Forward.IsValid(); !wanted && a.attached() {
			e.problem(CauseNoAddress, nil, 0, netip.Addr{}, "external routes are not announced in area %s, where they need "+
				"a forwarding address: give an interface in that area a routable address, without a peer", a.id)
		}
	}
	if !wanted || e.hasPreferredEquivalent(&lsa, a, propagate) {
		a.nssa.lsas.remove(p)
		return
	}
	var options packet.Options
	if propagate && e.v2() {
		options = packet.OptN
	} else if propagate {
		lsa.PrefixOptions = packet.PrefixP
	}
	e.scratch.body = lsa.Append(e.scratch.body[:0], e.version)
	a.nssa.lsas.set(p, lsaContents{options, e.scratch.body})
}

// addressRank orders our addresses as forwarding addresses: lower is preferred (§2.3).
type addressRank uint8

const (
	rankLoopback addressRank = iota
	rankPassive
	rankActive
	rankPeered // only the neighbor announces it (RFC 2328 §12.4.1.1)
	rankUnannounced
)

func (i *iface) rankOf(a Address) addressRank {
	announced := a.subnet().Contains(a.Prefix.Addr()) || i.hostRoutes && !i.cfg.Passive
	switch {
	case i.cfg.Loopback:
		return rankLoopback
	case announced && i.cfg.Passive:
		return rankPassive
	case announced:
		return rankActive
	case !i.cfg.Passive:
		return rankPeered
	}
	return rankUnannounced
}

// ownAddress returns our preferred address in the area, of those that rank no worse than given.
func (a *area) ownAddress(worst addressRank) (best netip.Addr) {
	for _, i := range a.ifaces {
		for _, address := range i.cfg.Addrs {
			addr := address.Prefix.Addr()
			if i.state == InterfaceDown || !a.e.routable(addr) {
				continue
			}
			rank := i.rankOf(address)
			if rank < worst || rank == worst && (!best.IsValid() || addr.Less(best)) {
				best, worst = addr, rank
			}
		}
	}
	return best
}

// forwardingAddress returns an address of ours that the area has a route to (§2.5 step 3).
func (a *area) forwardingAddress() netip.Addr { return a.ownAddress(rankPeered) }

// electTranslator is §3.1.
func (a *area) electTranslator() {
	e, n := a.e, &a.nssa
	switch {
	case !e.abr || a.cfg.Type != NSSA:
		n.translates = false
		e.timers.Stop(&n.stability)
	case a.cfg.AlwaysTranslate || !a.losesElection():
		n.translates = true
		e.timers.Stop(&n.stability)
	case n.translates && !n.stability.Running():
		e.after(&n.stability, translatorStability)
	}
}

func (a *area) losesElection() bool {
	for v := range a.topology.nodes {
		n, id := &a.topology.nodes[v], a.topology.graph.Vertices[v].Key.Router
		if n.reached && n.border&packet.FlagB != 0 && (n.border&packet.FlagNt != 0 || id > a.e.id) && a.e.table.asbrPath(id) != nil {
			return true
		}
	}
	return false
}

// translation is an AS-external-LSA that stands for type-7 LSAs.
type translation struct {
	lsa     packet.ExternalLSA
	cost    uint32 // of our route by it: the type 2 metric, or the type 1 metric with the distance
	rangeOf *area  // the NSSA whose range it aggregates, or nil
}

func (t translation) aggregate() bool { return t.rangeOf != nil }

// supplants reports whether the translation takes the place of our own route to the same prefix. An aggregate
// has taken that route in (§3.2 step 3). Any other must be the better path (§3.2 step 2, §2.5 steps 6b and 6d).
func (t translation) supplants(own External) bool {
	return t.aggregate() || cmp.Or(compareBool(t.lsa.Type2, !own.Type1), cmp.Compare(t.cost, own.Metric)) < 0
}

// aggregate gathers the type-7 LSAs that best match one range.
type aggregate struct {
	area         *area
	cost         uint32 // the range's own, if it has one
	parts        int
	last         translation
	type2        bool
	cost1, cost2 uint32
}

func (g *aggregate) add(type2 bool, cost, type2Cost uint32) {
	if type2 {
		g.type2, g.cost2 = true, max(g.cost2, type2Cost)
	} else {
		g.cost1 = max(g.cost1, cost)
	}
}

// translate is §3.2 and §3.3.
func (e *Engine) translate() {
	x := &e.externals
	for _, a := range e.areas {
		a.electTranslator()
	}
	if !e.nssaBorder() && len(x.translated) == 0 {
		return
	}
	wanted, ranges := map[netip.Prefix]translation{}, map[netip.Prefix]*aggregate{}
	for _, d := range e.table.dests.All() {
		if d.kind != External1 && d.kind != External2 || !slices.ContainsFunc(d.offers, func(o offer) bool { return o.propagate }) {
			continue
		}
		_, o := e.table.externalPath(d)
		if o == nil || !o.propagate || o.forward == nil || !e.abr { // step 1
			continue
		}
		lsa := packet.ExternalLSA{IPv4: e.ipv4, Prefix: d.prefix, Metric: o.metric, Type2: o.type2, Forward: *o.forward, Tag: o.tag}
		t := translation{lsa: lsa, cost: d.cost}
		if o.type2 {
			t.cost = d.type2Cost
		}
		switch r := e.bestRange(o.area.cfg.NSSARanges, d.prefix); {
		case r == nil: // step 2; a deposed translator keeps what it has (§3.3)
			if o.area.nssa.translates || x.translated[d.prefix].lsa == lsa {
				wanted[d.prefix] = t
			}
		case !r.Hide && o.area.nssa.translates:
			g := cmp.Or(ranges[r.Prefix], &aggregate{area: o.area, cost: r.Cost})
			g.parts, g.last, ranges[r.Prefix] = g.parts+1, t, g
			g.add(o.type2, d.cost, d.type2Cost)
		}
	}
	for p, g := range ranges {
		wanted[p] = e.translateRange(p, g)
	}
	old := x.translated
	x.translated = wanted
	for _, p := range slices.Concat(sortedPrefixes(old), sortedPrefixes(wanted)) {
		if old[p] != wanted[p] {
			x.originate(p)
			e.table.setAggregate(p, old[p].aggregate(), wanted[p].aggregate())
		}
	}
}

// setAggregate keeps an entry in the table for a range that we announce, so that it can have a discard route.
func (t *table) setAggregate(p netip.Prefix, was, is bool) {
	from := source{kind: offerAggregate}
	if was || is {
		t.retract(p, from)
	}
	if is {
		t.offer(p, offer{source: from})
	}
}

// aggregatePath is the discard route of an NSSA range that we announce. Without it the range's unused parts would
// follow a shorter prefix back to a router that sends them to us. A route of the NSSA or of our own serves instead.
func (t *table) aggregatePath(d *dest, winner *offer) (path, bool) {
	x := &t.e.externals
	g := x.translated[d.prefix]
	if !g.aggregate() || winner != nil && winner.area != nil {
		return path{}, false
	}
	_, own := x.routes[d.prefix]
	return path{kind: Discard, aggregate: true, area: g.rangeOf.id, cost: g.lsa.Metric}, !own
}

// translateRange is §3.2 step 3.
func (e *Engine) translateRange(p netip.Prefix, g *aggregate) translation {
	if g.parts == 1 && g.last.lsa.Prefix == p {
		return g.last
	}
	if own, ok := e.externals.routes[p]; ok {
		g.add(!own.Type1, own.Metric, own.Metric)
	}
	metric := g.cost1
	if g.type2 {
		metric = g.cost2 + 1
	}
	metric = min(cmp.Or(g.cost, metric), packet.LSInfinity-1)
	return translation{lsa: packet.ExternalLSA{IPv4: e.ipv4, Prefix: p, Type2: g.type2, Metric: metric}, rangeOf: g.area}
}
