package router

import (
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// rib chooses among the routes of the instances that share a forwarding table, and keeps that table.
// There is one for the default VRF, and one for each other that an instance names.
type rib struct {
	vrf       string
	device    int    // the VRF's index, or 0
	table     uint32 // the kernel's number for it; 0 while the VRF is missing
	metric    uint32 // of our routes in the kernel
	instances instances
	fib       table      // nil if routes go nowhere
	kernel    *linux.FIB // fib, if that is the kernel's
	sources   sources
	written   bool // fib has had changes in this turn
	changes   []ospf.Route
}

// routesChanged passes an engine's changes on to the FIB.
func (b *rib) routesChanged(in *instance, routes []ospf.Route) {
	if len(routes) == 0 || in.cfg.AnnounceOnly {
		return
	}
	if len(in.cfg.Accept) == 0 && len(in.held) == 0 && !in.bypass && !b.instances.hasRival(in) {
		b.install(routes)
		return
	}
	b.changes = b.changes[:0]
	for i := range routes {
		b.changes = b.appendChoice(b.changes, routes[i].Prefix)
	}
	b.install(b.changes)
}

// reinstall chooses anew among the instances for these prefixes.
func (b *rib) reinstall(prefixes []netip.Prefix) {
	routes := make([]ospf.Route, 0, len(prefixes))
	for _, p := range prefixes {
		routes = b.appendChoice(routes, p)
	}
	b.install(routes)
}

// appendChoice appends what the FIB should have for a prefix, and for those that follow it.
func (b *rib) appendChoice(routes []ospf.Route, p netip.Prefix) []ospf.Route {
	routes = append(routes, b.choose(p))
	if p.Bits() == 0 && b.kernel != nil {
		for _, half := range halves(p) {
			routes = append(routes, b.choose(half))
		}
	}
	return routes
}

// halves returns the two prefixes that together match what a default route does, and that beat one of any metric.
func halves(all netip.Prefix) [2]netip.Prefix {
	b := all.Addr().AsSlice()
	b[0] = 0x80
	upper, _ := netip.AddrFromSlice(b)
	return [2]netip.Prefix{netip.PrefixFrom(all.Addr(), 1), netip.PrefixFrom(upper, 1)}
}

// choose returns the FIB's route to a prefix, which is unreachable if it should have none.
func (b *rib) choose(p netip.Prefix) ospf.Route {
	route, winner := b.lookUp(p, true)
	for _, in := range b.instances {
		if own, held := in.held[p]; held && !outranks(route, own) {
			return ospf.Route{Prefix: p}
		}
		if in.bypass && winner == nil && p.Bits() == 1 && in.ipv4 == p.Addr().Is4() {
			route = b.choose(netip.PrefixFrom(p.Addr(), 0).Masked())
			route.Prefix = p
		}
	}
	return route
}

// outranks reports whether all routers prefer a learned route to an external one of ours. Of two
// routers that announce one prefix, at most one finds this true of the other's.
func outranks(learned ospf.Route, own ospf.External) bool {
	switch learned.Type {
	case ospf.IntraArea, ospf.InterArea:
		return !learned.Connected
	case ospf.External1:
		return !own.Type1 || learned.Cost < own.Metric
	case ospf.External2:
		return !own.Type1 && learned.Type2Cost < own.Metric
	default:
		return false
	}
}

// lookUp returns the preferred route to a prefix, and its instance: the best type wins, and then the first instance.
func (b *rib) lookUp(p netip.Prefix, forFIB bool) (ospf.Route, *instance) {
	best, winner := ospf.Route{Prefix: p}, (*instance)(nil)
	for _, in := range b.instances {
		if in.ipv4 != p.Addr().Is4() || forFIB && in.cfg.AnnounceOnly {
			continue
		}
		if route, ok := in.engine.Route(p); ok && in.accepts(route) && (winner == nil || route.Type < best.Type) {
			best, winner = route, in
		}
	}
	return best, winner
}

// accepts reports whether a route is the router's own, or passes the filter for learned ones.
func (in *instance) accepts(route ospf.Route) bool {
	return route.Connected || route.Type == ospf.Discard || in.cfg.Accept.Permits(route.Prefix)
}

func (b *rib) install(routes []ospf.Route) {
	if b.fib != nil && len(routes) > 0 {
		b.written = true
		_ = b.fib.Apply(routes) // a table reports its own errors
	}
}

// hasRival reports whether another instance routes the same address family.
func (all instances) hasRival(in *instance) bool {
	return slices.ContainsFunc(all, func(other *instance) bool { return other != in && other.ipv4 == in.ipv4 })
}
