package router

import (
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// rib chooses among the routes of the instances that share a forwarding table, and keeps that table.
type rib struct {
	instances instances
	fib       table      // nil if routes go nowhere
	kernel    *linux.FIB // fib, if that is the kernel's
	changes   []ospf.Route
}

// routesChanged passes an engine's changes on to the FIB.
func (b *rib) routesChanged(in *instance, routes []ospf.Route) {
	if len(routes) == 0 {
		return
	}
	if !b.instances.hasRival(in) {
		if !in.cfg.AnnounceOnly {
			b.install(routes)
		}
		return
	}
	b.changes = b.changes[:0]
	for _, route := range routes {
		best, _ := b.best(route.Prefix, true, func(of *instance) (ospf.Route, bool) {
			if of == in {
				return route, route.Type != ospf.Unreachable
			}
			return of.engine.Route(route.Prefix)
		})
		b.changes = append(b.changes, best)
	}
	b.install(b.changes)
}

// best returns the preferred route to a prefix, and its instance: the best type wins, and then the first instance.
func (b *rib) best(p netip.Prefix, forFIB bool, routeOf func(*instance) (ospf.Route, bool)) (ospf.Route, *instance) {
	best, winner := ospf.Route{Prefix: p}, (*instance)(nil)
	for _, in := range b.instances {
		if in.ipv4 != p.Addr().Is4() || forFIB && in.cfg.AnnounceOnly {
			continue
		}
		if route, ok := routeOf(in); ok && (winner == nil || route.Type < best.Type) {
			best, winner = route, in
		}
	}
	return best, winner
}

func (b *rib) lookUp(p netip.Prefix, forFIB bool) (ospf.Route, *instance) {
	return b.best(p, forFIB, func(in *instance) (ospf.Route, bool) { return in.engine.Route(p) })
}

// reinstall chooses anew among the instances for these prefixes.
func (b *rib) reinstall(prefixes []netip.Prefix) {
	routes := make([]ospf.Route, len(prefixes))
	for i, p := range prefixes {
		routes[i], _ = b.lookUp(p, true)
	}
	b.install(routes)
}

func (b *rib) install(routes []ospf.Route) {
	if b.fib != nil && len(routes) > 0 {
		_ = b.fib.Apply(routes) // a table reports its own errors
	}
}

// hasRival reports whether another instance routes the same address family.
func (all instances) hasRival(in *instance) bool {
	return slices.ContainsFunc(all, func(other *instance) bool { return other != in && other.ipv4 == in.ipv4 })
}
