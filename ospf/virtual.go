package ospf

import (
	"math"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/packet"
)

// firstVirtualID is above any interface's index.
const firstVirtualID = 0x8000_0000

// virtualMTU is one that any path carries (§A.1, RFC 5340 §A.1).
func (e *Engine) virtualMTU() int {
	if e.v2() {
		return 576
	}
	return 1280
}

func (a *area) freeVirtualID() uint32 {
	id := uint32(firstVirtualID)
	for slices.ContainsFunc(a.ifaces, func(i *iface) bool { return i.id == id }) {
		id++
	}
	return id
}

// virtualLinks visits those that cross the area.
func (a *area) virtualLinks(visit func(*iface) bool) {
	backbone := a.e.area(packet.Backbone)
	if len(a.cfg.VirtualLinks) == 0 || backbone == nil {
		return
	}
	for _, i := range backbone.ifaces {
		if i.virtual() && i.cfg.transit == a.id && !visit(i) {
			return
		}
	}
}

func (a *area) virtualLinkTo(peer packet.RouterID) *iface {
	for v := range a.virtualLinks {
		if v.cfg.peer == peer {
			return v
		}
	}
	return nil
}

// virtualSource is the global address that our OSPFv3 virtual links across the area use (RFC 5340 §4.7).
// It is announced for that purpose.
func (a *area) virtualSource() netip.Addr {
	if a.e.v2() || len(a.cfg.VirtualLinks) == 0 {
		return netip.Addr{}
	}
	addr := a.ownAddress(rankUnannounced)
	for _, other := range a.e.areas {
		if !addr.IsValid() {
			addr = other.ownAddress(rankUnannounced)
		}
	}
	return addr
}

// updateVirtualLinks brings each up or down by its path through the transit area (§15).
func (e *Engine) updateVirtualLinks() {
	backbone := e.area(packet.Backbone)
	for _, v := range backbone.ifaces {
		if !v.virtual() {
			continue
		}
		end, ok := v.findFarEnd()
		if v.active() && !ok {
			v.down()
		}
		if ok {
			v.cfg.Index, v.cfg.source.Prefix = end.index, hostPrefix(end.local)
			v.cfg.Neighbors = []StaticNeighbor{{Addr: end.remote}}
			if end.cost != v.cfg.Cost {
				v.cfg.Cost = end.cost
				backbone.linksChanged()
			}
			for _, n := range v.neighbors {
				n.addr = end.remote
			}
			if !v.active() {
				v.up()
			}
		}
		backbone.topology.stale = true
		e.updateRoles()
	}
}

// throughTransit returns a list of next hops in which those towards its far end stand for each virtual link.
func (e *Engine) throughTransit(hops []NextHop) []NextHop {
	actual := slices.DeleteFunc(slices.Clone(hops), NextHop.virtual)
	for v := range e.eachIface {
		transit := e.area(v.cfg.transit)
		if !v.virtual() || transit == nil || !slices.Contains(hops, NextHop{Interface: virtualHop, Gateway: v.cfg.peer.Addr()}) {
			continue
		}
		if peer := transit.router(v.cfg.peer); peer != nil {
			actual = append(actual, peer.hops...)
		}
	}
	return tidyHops(actual)
}

type farEnd struct {
	index         int
	local, remote netip.Addr
	cost          uint16
}

// findFarEnd is §16.1 step 4.
func (i *iface) findFarEnd() (farEnd, bool) {
	e, transit := i.e, i.e.area(i.cfg.transit)
	if transit == nil {
		return farEnd{}, false
	}
	peer := transit.router(i.cfg.peer)
	limit := uint32(math.MaxUint16) // §15
	if e.stubRouter() {             // our own metric is raised only to keep transit traffic away (RFC 6987 §2)
		limit += math.MaxUint16
	}
	if peer != nil && peer.cost > limit {
		i.standingProblem(CauseLimit, "the virtual link is down, since its path costs more than 65535: "+
			"lower the costs in the transit area, or turn off stub-router on the way")
		return farEnd{}, false
	}
	delete(e.problems, problemKey{cause: CauseLimit, iface: i})
	if peer == nil {
		return farEnd{}, false
	}
	v, _ := transit.topology.graph.Find(routerVertex(i.cfg.peer))
	hop := peer.hops[0]
	end := farEnd{index: hop.Interface, cost: uint16(min(max(peer.cost, 1), math.MaxUint16))}
	if e.v2() {
		for _, out := range e.ifaces[hop.Interface] {
			if out.area == transit && out.leadsTo(hop.Gateway) {
				end.local = out.addr()
			}
		}
		end.remote = transit.addressTowardsUs(v)
	} else {
		end.local = transit.virtualSource()
	}
	if !end.remote.IsValid() {
		end.remote = transit.hostAddress(v)
	}
	if !end.local.IsValid() || !end.remote.IsValid() {
		e.problem(CauseNoAddress, i, i.cfg.peer, netip.Addr{}, "each end of a virtual link needs a routable address in area %s", transit.id)
		return farEnd{}, false
	}
	return end, true
}

// addressTowardsUs returns that of a router's link to its parent in the tree, unless the link is unnumbered.
func (a *area) addressTowardsUs(v spf.Index) netip.Addr {
	const maxIfIndex = 1<<24 - 1
	vertex := &a.topology.graph.Vertices[v]
	for _, edge := range a.topology.graph.Edges(v) {
		if edge.To == vertex.Parent && edge.Data > maxIfIndex {
			return edge.Data.Addr()
		}
	}
	return netip.Addr{}
}

// hostAddress returns the lowest address that a router announces as its own.
func (a *area) hostAddress(v spf.Index) (best netip.Addr) {
	for _, d := range a.e.table.dests.All() {
		if !d.prefix.IsSingleIP() || best.IsValid() && best.Less(d.prefix.Addr()) || a.e.ownAddrs[d.prefix.Addr()] {
			continue
		}
		for _, o := range d.offers {
			if o.kind == offerStub && o.area == a && o.vertex == v && (o.host || a.e.v2()) {
				best = d.prefix.Addr()
			}
		}
	}
	return best
}
