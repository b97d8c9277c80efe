package ospf

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

// externals is the state behind our AS-external-LSAs (§12.4.4).
type externals struct {
	e          *Engine
	review     timers.Timer
	routes     map[netip.Prefix]External
	translated map[netip.Prefix]translation
	lsas       prefixLSAs
	basis      []externalBasis
	opaque     int // our AS-scope LSAs of other types
}

func (x *externals) init(e *Engine) {
	x.e, x.routes = e, map[netip.Prefix]External{}
	x.review = timers.New(phaseOriginate, x.originateAll)
	x.lsas.init(&e.as, packet.KindExternal)
}

// Announce originates or changes an external route.
func (e *Engine) Announce(now time.Duration, route External) error {
	if err := e.cfg.validatePrefix(route.Prefix); err != nil {
		return err
	}
	switch {
	case !e.routable(route.Prefix.Addr()):
		return fmt.Errorf("%s is a loopback, link-local or multicast prefix, which OSPF does not carry", route.Prefix)
	case route.Metric >= packet.LSInfinity:
		return fmt.Errorf("%s has metric %d: use less than %d", route.Prefix, route.Metric, packet.LSInfinity)
	}
	e.tick(now)
	x := &e.externals
	if len(x.routes) == 0 {
		e.flagsChanged()
	}
	x.routes[route.Prefix] = route
	x.changed(route.Prefix)
	return nil
}

// Withdraw ends the announcement of an external route, if there is one.
func (e *Engine) Withdraw(now time.Duration, prefix netip.Prefix) {
	e.tick(now)
	x := &e.externals
	if _, ok := x.routes[prefix]; !ok {
		return
	}
	delete(x.routes, prefix)
	if len(x.routes) == 0 {
		e.flagsChanged()
	}
	x.changed(prefix)
}

func (x *externals) changed(p netip.Prefix) {
	x.originate(p)
	if len(x.translated) > 0 { // a range may take its metric from it
		x.e.table.retranslate()
	}
	if x.translated[p].aggregate() { // it has a discard route only while we have no route of our own
		x.e.table.review(x.e.table.find(p))
	}
}

// asbr reports whether the router-LSA needs the E bit (§12.4.1, RFC 3101 §3.1, RFC 5250 §5).
func (e *Engine) asbr() bool {
	return len(e.externals.routes)+e.externals.opaque > 0 || e.nssaBorder()
}

// externalBasis is a part of the configuration that our external LSAs depend on.
type externalBasis struct {
	area *area
	// An area's own settings,
	attached, givesDefault, noSummary, drains bool
	defaultCost                               uint32
	// or an address that may give a forwarding address.
	address Address
}

func (e *Engine) externalBasis() (basis []externalBasis) {
	for _, a := range e.areas {
		basis = append(basis, externalBasis{a, a.attached(), e.givesDefault(), a.cfg.NoSummary, e.drains(), a.cfg.DefaultCost, Address{}})
		if a.cfg.Type == NSSA {
			basis = append(basis, externalBasis{area: a, address: Address{Peer: a.forwardingAddress()}})
		}
		for _, i := range a.ifaces {
			for n := 0; i.sharesNetwork() && n < len(i.cfg.Addrs); n++ {
				basis = append(basis, externalBasis{area: a, address: i.cfg.Addrs[n]})
			}
		}
	}
	return basis
}

// sharesNetwork reports whether other routers may reach a gateway on the interface's subnets.
func (i *iface) sharesNetwork() bool { return i.elects && i.state != InterfaceDown && !i.cfg.Loopback }

// originateAll follows a change of interfaces, areas or roles, which forwarding addresses depend on.
func (x *externals) originateAll() {
	basis := x.e.externalBasis()
	if slices.Equal(basis, x.basis) {
		return
	}
	x.basis = basis
	for _, p := range sortedPrefixes(x.routes) {
		x.originate(p)
	}
	x.originate(x.e.defaultRoute())
}

// reconsider follows a recalculation of a prefix, and reports whether translation may be affected.
func (x *externals) reconsider(d *dest) bool {
	_, translated := x.translated[d.prefix]
	if _, ours := x.routes[d.prefix]; ours || translated {
		x.originate(d.prefix)
	}
	return translated || slices.ContainsFunc(d.offers, func(o offer) bool { return o.propagate })
}

// originate brings our type-5 and type-7 LSAs for a prefix up to date.
func (x *externals) originate(p netip.Prefix) {
	e := x.e
	route, wanted := x.routes[p]
	carried := false
	for _, a := range e.areas {
		carried = carried || a.normal()
		if a.cfg.Type == NSSA {
			a.originateNSSA(p, route, wanted)
		}
	}
	lsa := e.externalLSA(route, (*area).normal)
	if t, ok := x.translated[p]; ok && (!wanted || t.supplants(route)) {
		lsa, wanted = t.lsa, true
	}
	if !wanted || !carried || e.hasPreferredEquivalent(&lsa, nil, false) {
		x.lsas.remove(p)
		return
	}
	e.scratch.body = lsa.Append(e.scratch.body[:0], e.version)
	x.lsas.set(p, lsaContents{packet.OptE, e.scratch.body})
}

func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// externalLSA sets a forwarding address only if it lies on a shared network of ours, in one of the
// given areas, so that other routers can reach it (§12.4.4.1, RFC 5340 §A.4.7).
func (e *Engine) externalLSA(route External, in func(*area) bool) packet.ExternalLSA {
	lsa := packet.ExternalLSA{IPv4: e.ipv4, Prefix: route.Prefix, Metric: route.Metric, Type2: !route.Type1, Tag: route.Tag}
	if lsa.Type2 && e.drains() { // RFC 8770 §6: a type 2 metric outranks the cost of our links
		lsa.Metric = packet.LSInfinity - 1
	}
	if !e.routable(route.Gateway) || e.ownAddrs[route.Gateway] {
		return lsa
	}
	for i := range e.eachIface {
		if i.sharesNetwork() && in(i.area) && i.onSubnet(route.Gateway) {
			lsa.Forward = route.Gateway
		}
	}
	return lsa
}

// drains reports whether we are a stub router that could carry traffic. A host's routes keep their metrics.
func (e *Engine) drains() bool { return e.cfg.StubRouter && !e.cfg.NoTransit }

// hasPreferredEquivalent reports whether a reachable router that takes precedence has a functionally equivalent LSA, in an
// NSSA or else in the AS (§12.4.4.1, RFC 3101 §2.4).
func (e *Engine) hasPreferredEquivalent(lsa *packet.ExternalLSA, nssa *area, propagate bool) bool {
	if !lsa.Forward.IsValid() || e.table.find(lsa.Prefix) == nil {
		return false
	}
	return slices.ContainsFunc(e.table.find(lsa.Prefix).offers, func(o offer) bool {
		if o.kind != offerExternal || o.area != nssa || o.forward == nil || *o.forward != lsa.Forward ||
			o.metric != lsa.Metric || o.type2 != lsa.Type2 || cmp.Or(compareBool(o.propagate, propagate), cmp.Compare(o.adv, e.id)) < 0 {
			return false
		}
		if nssa != nil {
			return o.node().reached
		}
		return e.table.asbrPath(o.adv) != nil
	})
}
