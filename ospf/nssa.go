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
		lsa.Forward = a.ownAddress()
		if wanted = lsa.Forward.IsValid(); !wanted && a.attached() {
			e.problem(CauseNoAddress, nil, 0, netip.Addr{}, "external routes are not announced in area %s, where they need "+
				"a forwarding address: give an interface in that area a routable address", a.id)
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

// ownAddress returns one that the area can reach: a loopback's, or else a passive interface's, or else any (§2.3).
func (a *area) ownAddress() netip.Addr {
	var loopback, passive, other []netip.Addr
	for _, i := range a.ifaces {
		for _, address := range i.cfg.Addrs {
			switch addr := address.Prefix.Addr(); {
			case i.state == InterfaceDown || !a.e.routable(addr):
			case i.cfg.Loopback:
				loopback = append(loopback, addr)
			case i.cfg.Passive:
				passive = append(passive, addr)
			default:
				other = append(other, addr)
			}
		}
	}
	for _, addrs := range [][]netip.Addr{loopback, passive, other} {
		if len(addrs) > 0 {
			return slices.MinFunc(addrs, netip.Addr.Compare)
		}
	}
	return netip.Addr{}
}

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

// aggregate gathers the type-7 LSAs that best match one range.
type aggregate struct {
	cost         uint32 // the range's own, if it has one
	parts        int
	last         packet.ExternalLSA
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
	wanted, ranges := map[netip.Prefix]packet.ExternalLSA{}, map[netip.Prefix]*aggregate{}
	for _, d := range e.table.dests {
		if d.kind != External1 && d.kind != External2 || !slices.ContainsFunc(d.offers, func(o offer) bool { return o.propagate }) {
			continue
		}
		_, o := e.table.externalPath(d)
		if o == nil || !o.propagate || o.forward == nil || !e.abr { // step 1
			continue
		}
		lsa := packet.ExternalLSA{IPv4: e.ipv4, Prefix: d.prefix, Metric: o.metric, Type2: o.type2, Forward: *o.forward, Tag: o.tag}
		switch r := e.bestRange(o.area.cfg.NSSARanges, d.prefix); {
		case r == nil: // step 2; a deposed translator keeps what it has (§3.3)
			if o.area.nssa.translates || x.translated[d.prefix] == lsa {
				wanted[d.prefix] = lsa
			}
		case !r.Hide && o.area.nssa.translates:
			g := cmp.Or(ranges[r.Prefix], &aggregate{cost: r.Cost})
			g.parts, g.last, ranges[r.Prefix] = g.parts+1, lsa, g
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
		}
	}
}

// translateRange is §3.2 step 3.
func (e *Engine) translateRange(p netip.Prefix, g *aggregate) packet.ExternalLSA {
	if g.parts == 1 && g.last.Prefix == p {
		return g.last
	}
	if own, ok := e.externals.routes[p]; ok {
		g.add(!own.Type1, own.Metric, own.Metric)
	}
	metric := g.cost1
	if g.type2 {
		metric = g.cost2 + 1
	}
	return packet.ExternalLSA{IPv4: e.ipv4, Prefix: p, Type2: g.type2, Metric: min(cmp.Or(g.cost, metric), packet.LSInfinity-1)}
}
