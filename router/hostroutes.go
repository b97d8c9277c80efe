package router

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linux"
)

// hostKey identifies a route from outside OSPF.
type hostKey struct {
	prefix netip.Prefix
	source config.Source
	table  uint32
}

// hostRoute is what is kept of such a route. Only the kernel's have a link and a metric.
type hostRoute struct {
	gateway     netip.Addr
	tag, metric uint32
	link        int32
	noCarrier   bool // it is a default route that the kernel holds, but whose link has no carrier
}

type hostChange struct {
	hostKey
	hostRoute
	withdrawn bool
}

// routeWatch is what one watcher of the kernel's routes follows.
type routeWatch struct {
	table        uint32
	onlyDefaults bool
}

// routeWatches returns the routes of the host that an instance needs to know.
func (in *instance) routeWatches() (watches []routeWatch) {
	for i := range in.cfg.Redistribute {
		if rule := &in.cfg.Redistribute[i]; rule.Source != config.SourceConnected && rule.Instance == "" {
			watches = append(watches, routeWatch{table: in.tableOf(rule)})
		}
	}
	if in.conditional() || in.cfg.DefaultRoute.When == config.Always && in.rib.kernel != nil {
		watches = append(watches, routeWatch{in.rib.table, true})
	}
	return watches
}

func (in *instance) tableOf(rule *config.Redistribute) uint32 {
	return cmp.Or(rule.Table, in.rib.table)
}

// watchHostRoutes starts the watchers that the instances need. Each then runs until the router stops.
func (r *Router) watchHostRoutes() {
	for _, in := range r.instances {
		for _, w := range in.routeWatches() {
			switch {
			case r.source != nil:
				r.watchSource()
			case r.kernelRoutes && w.table != 0 && !r.watched[w] && !r.watched[routeWatch{table: w.table}]:
				r.watched[w] = true
				r.watchKernel(w, in.kernel.Protocol)
			}
		}
	}
}

// watchSource follows a program's own source, whose routes count as those of the default VRF.
func (r *Router) watchSource() {
	source, table := r.source, cmp.Or(r.cfg.Kernel.Table, linux.MainTable)
	r.source = nil
	r.spawn("routes", func(ctx context.Context) error {
		return source.WatchRoutes(ctx, func(routes []HostRoute) {
			passOn(r, routes, func(h HostRoute) hostChange {
				return hostChange{hostKey{h.Prefix.Masked(), h.Source, table}, hostRoute{gateway: h.Gateway, tag: h.Tag}, h.Withdrawn}
			})
		})
	})
}

func (r *Router) watchKernel(what routeWatch, protocol uint8) {
	convert := func(h linux.HostRoute) hostChange {
		source := config.SourceKernel
		if h.Static {
			source = config.SourceStatic
		}
		route := hostRoute{gateway: h.Gateway, metric: h.Metric, link: int32(h.Interface), noCarrier: h.NoCarrier}
		return hostChange{hostKey{h.Prefix, source, what.table}, route, h.Withdrawn && !h.NoCarrier}
	}
	r.spawn("routes", func(ctx context.Context) error {
		w, err := linux.WatchRoutes(what.table, protocol)
		if err != nil {
			return err
		}
		if what.onlyDefaults {
			w.OnlyDefaults()
		}
		return follow(ctx, w, func(routes []linux.HostRoute) { passOn(r, routes, convert) })
	})
}

// passOn gives changes to the exporter. The loop gets its turns between the parts of a large table.
func passOn[T any](r *Router, routes []T, convert func(T) hostChange) {
	for part := range slices.Chunk(routes, 4096) {
		_ = r.change(func() error {
			for _, route := range part {
				r.exporter.hostRouteChanged(convert(route))
			}
			return nil
		})
	}
}

// hostRoutes are the routes from outside OSPF.
type hostRoutes map[hostKey]hostRoute

// best returns the route to a prefix in a table that has the lowest metric. One without a carrier comes last.
func (h hostRoutes) best(p netip.Prefix, table uint32) (best hostRoute, found bool) {
	for _, source := range []config.Source{config.SourceStatic, config.SourceKernel, config.SourceBGP} {
		route, ok := h[hostKey{p, source, table}]
		if ok && (!found || best.noCarrier || !route.noCarrier && route.metric < best.metric) {
			best, found = route, true
		}
	}
	return best, found
}
