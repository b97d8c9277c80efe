package testnet

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Trace follows the first next hop of each route to an address, over the links as they truly are. It returns
// the routers passed after this one, and the port that the packet arrives on, which is nil if it does not.
func (r *Router) Trace(dst netip.Addr) (path []*Router, in *Port) {
	const hopLimit = 64
	for in = r.Loopback; len(path) < hopLimit; path = append(path, r) {
		if slices.ContainsFunc(r.Ports, func(p *Port) bool { return !p.Down && p.has(dst) }) {
			return path, in
		}
		route := r.lookup(dst)
		if len(route.NextHops) == 0 {
			break
		}
		hop := route.NextHops[0]
		if !hop.Gateway.IsValid() {
			hop.Gateway = dst
		}
		if in = r.Next(hop); in == nil {
			break
		}
		r = in.Router
	}
	return path, nil
}

func (r *Router) lookup(dst netip.Addr) ospf.Route {
	for bits := dst.BitLen(); bits >= 0; bits-- {
		if route, ok := r.FIB[netip.PrefixFrom(dst, bits).Masked()]; ok {
			return route
		}
	}
	return ospf.Route{}
}

// Next returns the port that a next hop leads to, or nil if frames do not get there.
func (r *Router) Next(hop ospf.NextHop) *Port {
	if out := r.port(hop.Interface); out != nil {
		for _, in := range out.Link.Ports {
			if out.reaches(in) && in.has(hop.Gateway) {
				return in
			}
		}
	}
	return nil
}

// State returns that of the first neighbor entry for another router.
func (r *Router) State(other *Router) overlay.State {
	for _, n := range r.Neighbors() {
		if n.RouterID == other.ID {
			return n.State
		}
	}
	return overlay.Down
}

// Distances is an independent calculation, by Bellman-Ford, of the cost from each router to each that it can
// reach over two-way links. It ignores areas. Cost gives that of a link; nil takes the port's.
func (n *Net) Distances(cost func(from, to *Port) uint32) map[*Router]map[*Router]uint32 {
	if cost == nil {
		cost = PortCost
	}
	var links [][2]*Port
	all := map[*Router]map[*Router]uint32{}
	for _, r := range n.Routers {
		if r.crashed {
			continue
		}
		all[r] = map[*Router]uint32{r: 0}
		for _, out := range r.Ports {
			for _, in := range out.Link.Ports {
				if out.reaches(in) && in.reaches(out) {
					links = append(links, [2]*Port{out, in})
				}
			}
		}
	}
	for _, dist := range all {
		for changed := true; changed; {
			changed = false
			for _, l := range links {
				d, ok := dist[l[0].Router]
				if old, known := dist[l[1].Router]; ok && (!known || d+cost(l[0], l[1]) < old) {
					dist[l[1].Router], changed = d+cost(l[0], l[1]), true
				}
			}
		}
	}
	return all
}

// PortCost is the configured cost of the sending port.
func PortCost(from, _ *Port) uint32 {
	return uint32(cmp.Or(from.Cost, overlay.DefaultsOf(from.Overlay).Cost, 10))
}

// ShortestRoutes checks the route to each loopback in a network of one area: that it exists only if the
// router can be reached, has the least cost, and has only next hops that lie on shortest paths.
func (n *Net) ShortestRoutes() error { return n.ShortestRoutesBy(PortCost) }

// ShortestRoutesBy is ShortestRoutes with a cost for each link.
func (n *Net) ShortestRoutesBy(cost func(from, to *Port) uint32) error {
	dist := n.Distances(cost)
	for _, from := range n.Routers {
		for _, to := range n.Routers {
			want, reachable := dist[from][to]
			route, ok := from.FIB[to.Prefix()]
			if ok != reachable || ok && route.Cost != want {
				return fmt.Errorf("%s to %s: route %t with cost %d, want %t with cost %d", from.ID, to.ID, ok, route.Cost, reachable, want)
			}
			if !ok || from == to {
				continue
			}
			if len(route.NextHops) == 0 {
				return fmt.Errorf("%s to %s: no next hop", from.ID, to.ID)
			}
			for _, hop := range route.NextHops {
				if in := from.Next(hop); in == nil || cost(from.port(hop.Interface), in)+dist[in.Router][to] != want {
					return fmt.Errorf("%s to %s: next hop %s is on no shortest path", from.ID, to.ID, hop.Gateway)
				}
			}
		}
	}
	return nil
}

type lsaName struct {
	area packet.AreaID
	packet.Key
}

type instance struct {
	seq      packet.SeqNum
	checksum uint16
}

// SameDatabases checks, in a network of one area, that routers that can reach each other hold the same
// instances of each other's LSAs, link scope aside. An unreachable router's LSAs may differ until they age out.
func (n *Net) SameDatabases() error {
	dist := n.Distances(nil)
	views := map[*Router]map[lsaName]instance{}
	for r, reachable := range dist {
		ids := map[packet.RouterID]bool{}
		for other := range reachable {
			ids[other.ID] = true
		}
		views[r] = map[lsaName]instance{}
		for _, l := range r.Database() {
			if h := l.Header; l.Scope != packet.ScopeLink && ids[h.Adv] && h.Age < packet.MaxAge {
				views[r][lsaName{l.Area, h.Key}] = instance{seq: h.Seq, checksum: h.Checksum}
			}
		}
	}
	for _, a := range n.Routers {
		for b := range dist[a] {
			for name, mine := range views[a] {
				if theirs := views[b][name]; theirs != mine {
					return fmt.Errorf("%s holds %s at %#x, and %s at %#x", a.ID, name.Key, uint32(mine.seq), b.ID, uint32(theirs.seq))
				}
			}
		}
	}
	return nil
}

// Quiet checks that no exchange is under way, and that every list has drained.
func (n *Net) Quiet() error {
	for _, r := range n.Routers {
		if r.Engine == nil {
			continue
		}
		for _, s := range r.Neighbors() {
			if s.State >= overlay.ExStart && s.State < overlay.Full || s.Retransmissions+s.Requests > 0 {
				return fmt.Errorf("%s: neighbor %s is in %s, with %d retransmissions and %d requests",
					r.ID, s.RouterID, s.State, s.Retransmissions, s.Requests)
			}
		}
	}
	return nil
}

// Converged is Quiet, SameDatabases and ShortestRoutes.
func (n *Net) Converged() error {
	for _, check := range []func() error{n.Quiet, n.ShortestRoutes, n.SameDatabases} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}
