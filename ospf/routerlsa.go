package ospf

import (
	"bytes"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// maxLinks fit in one router-LSA of either version.
const maxLinks = maxLSABody / 16

// ownLSAs is the state behind the LSAs that describe this router and its networks in an area.
type ownLSAs struct {
	timer      timers.Timer
	last, next packet.RouterLSA
	// keys are those of the network and prefix LSAs now wanted; spare is their last value.
	keys, spare   []packet.Key
	reoriginate   bool     // the overlay wants a new instance
	opaque        []Opaque // the overlay's, until they are originated
	foreignCopies []time.Duration
}

// linksChanged has the area's own LSAs built again.
func (a *area) linksChanged() { a.e.soon(&a.self.timer) }

func (a *area) routerKey() packet.Key {
	if a.e.v2() {
		return a.e.key(packet.KindRouter, packet.ID(a.e.id))
	}
	return a.e.key(packet.KindRouter, 0)
}

// originate is §12.4.1 and §12.4.2, with RFC 5340 §4.4.3.
func (a *area) originate() {
	if a.e.stop.begun {
		return
	}
	d := &a.self
	a.originateRouterLSA()
	for ; len(d.opaque) > 0; d.opaque = d.opaque[1:] {
		a.scope.originateOpaque(d.opaque[0])
	}
	d.keys, d.spare = d.spare[:0], d.keys
	for _, i := range a.ifaces {
		if i.state == InterfaceDR && i.hasAdjacency() {
			i.originateNetworkLSAs()
		}
	}
	if !a.e.v2() {
		a.originateOwnPrefixes()
	}
	for _, key := range d.spare {
		if !slices.Contains(d.keys, key) {
			a.scope.withdraw(key)
		}
	}
}

// originateLSA keeps an LSA alive until a later call of originate leaves it out.
func (a *area) originateLSA(key packet.Key, body []byte) {
	a.e.scratch.body = body
	a.self.keys = append(a.self.keys, key)
	a.scope.originate(key, a.headerOptions(), body)
}

func (a *area) originateRouterLSA() {
	e, d, key := a.e, &a.self, a.routerKey()
	o := a.scope.own[key]
	if o != nil && o.readyAt() > e.now && !o.forced {
		e.timers.SetBy(&d.timer, o.readyAt()) // build it then, from what is true then
		return
	}
	a.buildRouterLSA(&d.next)
	if o != nil && !o.forced && a.hooks.Scope != nil {
		d.next.Spare = d.last.Spare
		e.scratch.body = d.next.Append(e.scratch.body[:0], e.version)
		if !d.reoriginate && bytes.Equal(e.scratch.body, o.body) {
			return
		}
		d.next.Spare, d.reoriginate = 0, false
		mark, send := a.hooks.Scope.Release(&d.last, &d.next)
		if !send {
			return
		}
		d.next.Spare, o.forced = mark, true
	}
	d.last, d.next = d.next, d.last
	e.scratch.body = d.last.Append(e.scratch.body[:0], e.version)
	if o = a.scope.originate(key, a.headerOptions(), e.scratch.body); o.forced {
		o.settle() // the contents may be the same
	}
}

// unscopedRouterLSA returns the body for an instance that must go everywhere.
func (a *area) unscopedRouterLSA() []byte {
	a.buildRouterLSA(&a.self.last)
	return a.self.last.Append(nil, a.e.version)
}

func (a *area) buildRouterLSA(r *packet.RouterLSA) {
	e := a.e
	*r = packet.RouterLSA{Flags: a.routerFlags(), Links: r.Links[:0]}
	for _, i := range a.ifaces {
		if i.active() {
			r.Links = i.appendLinks(r.Links)
		}
	}
	if e.stubRouter() { // RFC 6987 §2
		for n := range r.Links {
			r.Links[n].Metric = math.MaxUint16
		}
	}
	if e.v2() {
		for p := range a.stubPrefixes {
			r.Links = append(r.Links, packet.RouterLink{Type: packet.LinkStub, Metric: p.Metric,
				ID: packet.IDFrom(p.Prefix.Addr()), Data: packet.MaskOf(p.Prefix.Bits())})
		}
	} else {
		r.Options = a.options()
	}
	if len(r.Links) > maxLinks {
		e.problem(CauseLimit, nil, 0, netip.Addr{}, "area %s has %d links and prefixes, and a router-LSA holds %d: redistribute some instead",
			a.id, len(r.Links), maxLinks)
		r.Links = r.Links[:maxLinks]
	}
}

func (e *Engine) stubRouter() bool { return e.cfg.StubRouter || e.cfg.NoTransit }

func (a *area) routerFlags() (flags packet.RouterFlags) {
	e := a.e
	if e.abr {
		flags |= packet.FlagB
	}
	if a.cfg.Type != StubArea && e.asbr() {
		flags |= packet.FlagE
	}
	for v := range a.virtualLinks {
		if v.hasAdjacency() {
			flags |= packet.FlagV
		}
	}
	if a.cfg.Type == NSSA && e.abr && a.cfg.AlwaysTranslate { // RFC 3101 §3.1
		flags |= packet.FlagNt
	}
	if e.cfg.NoTransit && e.v2() { // RFC 8770 §3
		flags |= packet.FlagH
	}
	return flags
}

// appendLinks adds the interface's links to routers and transit networks (§12.4.1.1 to §12.4.1.4).
func (i *iface) appendLinks(links []packet.RouterLink) []packet.RouterLink {
	link := packet.RouterLink{Type: packet.LinkPointToPoint, Data: packet.ID(i.id)}
	if i.e.v2() && (i.virtual() || !i.unnumbered()) {
		link.Data = packet.IDFrom(i.addr())
	}
	if i.elects {
		if network, ok := i.transitNetwork(); ok {
			link.Type, link.Metric, link.ID = packet.LinkTransit, i.cfg.Cost, network.ID
			if !i.e.v2() {
				link.ID, link.NeighborInterface = packet.ID(network.Router), uint32(network.ID)
			}
			links = append(links, link)
		}
		return links
	}
	if i.virtual() {
		link.Type = packet.LinkVirtual
	}
	for _, n := range i.neighbors {
		ok := n.full()
		if link.Flags = 0; i.hooks.Advertise != nil && n.state >= overlay.TwoWay {
			link.Flags, ok = i.hooks.Advertise.Advertise(n)
		}
		if ok {
			link.Metric = n.Cost()
		}
		if i.overlaid && n.restarting() {
			ok, link.Flags, link.Metric = n.kept.advertised, n.kept.flags, n.kept.metric
		}
		if ok {
			link.ID, link.NeighborInterface = packet.ID(n.id), n.interfaceID
			links = append(links, link)
		}
	}
	return links
}

// owns reports whether a link of our router-LSA, other than a stub, is one of the interface's.
func (i *iface) owns(l packet.RouterLink) bool {
	return l.Data == packet.ID(i.id) || i.e.v2() && l.Data.Addr() == i.addr()
}

// originateNetworkLSAs describes a network that we are DR of.
func (i *iface) originateNetworkLSAs() {
	e, a := i.e, i.area
	network, _ := i.transitNetwork()
	lsa := packet.NetworkLSA{Mask: i.mask(), Routers: []packet.RouterID{e.id}}
	for _, n := range i.neighbors {
		if n.full() {
			lsa.Routers = append(lsa.Routers, n.id)
		}
	}
	key := e.key(packet.KindNetwork, network.ID)
	if !e.v2() {
		var prefixes []packet.Prefix
		prefixes, lsa.Options = i.mergeLinkLSAs()
		if len(prefixes) > 0 {
			body := packet.IntraAreaPrefixLSA{IPv4: e.ipv4, Ref: key, Prefixes: prefixes}
			a.originateLSA(e.key(packet.KindIntraAreaPrefix, network.ID), body.Append(e.scratch.body[:0], e.version))
		}
	}
	a.originateLSA(key, lsa.Append(e.scratch.body[:0], e.version))
}
