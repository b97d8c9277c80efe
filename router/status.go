package router

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Status is a summary of a router.
type Status struct {
	Uptime    ospf.Seconds `json:"uptime"`
	Instances []Instance   `json:"instances"`
	Kernel    *FIBStatus   `json:"kernel,omitempty"` // nil unless routes go to the kernel
}

// Instance is a summary of an OSPF instance.
type Instance struct {
	Name     string          `json:"name"`
	RouterID packet.RouterID `json:"router-id"`
	Version  packet.Version  `json:"version"`
	IPv4     bool            `json:"ipv4"`
	ospf.Counters
	// Restart is empty unless the instance began with a graceful restart.
	Restart ospf.RestartState `json:"graceful-restart,omitempty"`
}

// FIBStatus counts routes by how far they have come.
type FIBStatus struct {
	Installed int `json:"installed"`
	Pending   int `json:"pending"`
	Failed    int `json:"failed"`
}

// Interface is an OSPF interface of an instance.
type Interface struct {
	Instance string `json:"instance"`
	ospf.InterfaceStatus
}

// Neighbor is a neighbor of an instance.
type Neighbor struct {
	Instance string `json:"instance"`
	ospf.NeighborStatus
}

// Route is a route of an instance.
type Route struct {
	Instance string `json:"instance"`
	ospf.Route
	// Interfaces names the interface of each next hop. Routes may share it.
	Interfaces []string `json:"outgoing-interfaces"`
	// Installed tells whether the FIB has this route. Only [Router.Routes] sets it.
	Installed bool `json:"installed"`
}

// BorderRouter is an instance's path to an area border or AS boundary router.
type BorderRouter struct {
	Instance string `json:"instance"`
	ospf.BorderRouter
}

// Overlay is the state of the overlay in an area of an instance.
type Overlay struct {
	Instance string `json:"instance"`
	ospf.OverlayStatus
}

// Status returns a summary. Like every snapshot, it has no instances once the router is closed.
func (r *Router) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Status{Uptime: ospf.Seconds(r.now().Seconds())}
	for _, in := range r.instances {
		s.Instances = append(s.Instances, Instance{in.name, in.routerID, in.version, in.ipv4, in.engine.Counters(), in.engine.RestartState()})
	}
	for _, b := range r.ribs {
		if b.kernel != nil {
			stats := b.kernel.Stats()
			s.Kernel = cmp.Or(s.Kernel, new(FIBStatus))
			s.Kernel.Installed += stats.Installed
			s.Kernel.Pending += stats.Pending
			s.Kernel.Failed += stats.Failed
		}
	}
	return s
}

// Interfaces returns the interfaces that OSPF runs on, virtual links too.
func (r *Router) Interfaces() []Interface {
	return collect(r, (*ospf.Engine).Interfaces, func(in *instance, s ospf.InterfaceStatus) Interface { return Interface{in.name, s} })
}

// Neighbors returns the neighbors.
func (r *Router) Neighbors() []Neighbor {
	return collect(r, (*ospf.Engine).Neighbors, func(in *instance, s ospf.NeighborStatus) Neighbor { return Neighbor{in.name, s} })
}

// Database returns the link-state databases.
func (r *Router) Database() []LSA {
	return collect(r, (*ospf.Engine).Database, func(in *instance, s ospf.LSAStatus) LSA { return LSA{in.name, in.version, s} })
}

// BorderRouters returns the border routers that can be reached.
func (r *Router) BorderRouters() []BorderRouter {
	return collect(r, (*ospf.Engine).BorderRouters, func(in *instance, s ospf.BorderRouter) BorderRouter { return BorderRouter{in.name, s} })
}

// Overlays returns the state of the radio overlays.
func (r *Router) Overlays() []Overlay {
	return collect(r, (*ospf.Engine).Overlays, func(in *instance, s ospf.OverlayStatus) Overlay { return Overlay{in.name, s} })
}

// Routes returns the routing tables.
func (r *Router) Routes() []Route {
	fibs := map[string]table{} // by instance
	var names namer
	routes := collect(r, (*ospf.Engine).Routes, func(in *instance, route ospf.Route) Route {
		fib := in.rib.fib
		fibs[in.name] = fib
		_, winner := in.rib.lookUp(route.Prefix, true)
		return Route{in.name, route, names.of(route.NextHops, r.links), fib != nil && winner == in && !route.Connected}
	})
	for i := range routes {
		routes[i].Installed = routes[i].Installed && fibs[routes[i].Instance].Installed(routes[i].Prefix)
	}
	return routes
}

// collect joins a snapshot of each engine.
func collect[From, To any](r *Router, snapshot func(*ospf.Engine) []From, wrap func(*instance, From) To) []To {
	r.mu.Lock()
	defer r.mu.Unlock()
	all := []To{}
	for _, in := range r.instances {
		items := snapshot(in.engine)
		all = slices.Grow(all, len(items))
		for _, item := range items {
			all = append(all, wrap(in, item))
		}
	}
	return all
}

// namer names the interfaces of next hops. Most routes have the same ones as the route before.
type namer struct {
	hops  []ospf.NextHop
	names []string
}

func (n *namer) of(hops []ospf.NextHop, links []Link) []string {
	if n.names == nil || !slices.Equal(hops, n.hops) {
		n.hops, n.names = hops, make([]string, len(hops))
		for i, hop := range hops {
			n.names[i] = linkName(links, hop.Interface)
		}
	}
	return n.names
}
