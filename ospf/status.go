package ospf

import (
	"cmp"
	"math"
	"net/netip"
	"sort"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Snapshots are as of the last input or Run.

func seconds(d time.Duration) Seconds { return Seconds(d.Round(time.Millisecond).Seconds()) }

// Counters returns the instance's totals.
func (e *Engine) Counters() Counters { return e.counters }

// Interfaces returns the OSPF interfaces and virtual links, by area.
func (e *Engine) Interfaces() []InterfaceStatus {
	var list []InterfaceStatus
	for i := range e.eachIface {
		c := &i.cfg
		status := InterfaceStatus{
			Name: c.Name, Index: c.Index, Area: i.area.id, Network: c.Network, State: i.state, Addr: i.addr(),
			VirtualPeer: c.peer, MTU: c.MTU, Cost: c.Cost, Priority: c.Priority,
			Hello: seconds(c.Hello), Dead: seconds(c.Dead), Retransmit: seconds(c.Retransmit),
			DR: i.dr.id, BDR: i.bdr.id, Sent: i.sent, Received: i.received, Dropped: i.dropped,
		}
		if c.Overlay != nil {
			status.Overlay = c.Overlay.String()
		}
		list = append(list, status)
	}
	return list
}

// Neighbors returns the neighbors, by interface. On NBMA, configured ones that are not heard come with no router ID.
func (e *Engine) Neighbors() []NeighborStatus {
	var list []NeighborStatus
	for i := range e.eachIface {
		for _, n := range i.neighbors {
			list = append(list, n.status())
		}
		for _, s := range i.cfg.Neighbors {
			if i.polls && i.neighborAt(s.Addr) == nil && i.mayReach(s.Addr) {
				status := NeighborStatus{Addr: s.Addr, Interface: i.cfg.Name, Area: i.area.id}
				if e.now < i.hello.attempt[s.Addr] {
					status.State = overlay.Attempt
				}
				list = append(list, status)
			}
		}
	}
	return list
}

func (n *neighbor) status() NeighborStatus {
	i, now, t := n.iface, n.iface.e.now, &n.iface.area.topology
	status := NeighborStatus{
		RouterID: n.id, Addr: n.addr, Interface: i.cfg.Name, Area: i.area.id, State: n.state,
		InState: seconds(now - n.since), Priority: n.priority, Cost: n.Cost(),
		DeadIn: seconds(max(n.inactivity.At()-now, 0)), Restarting: n.restarting(), Requests: n.requests.len(),
	}
	var sensed overlay.Sensed
	if i.hooks.Sense != nil {
		sensed = i.hooks.Sense.Sense(n)
	}
	status.QualityIn, status.QualityOut = math.Round(100*sensed.In)/100, math.Round(100*sensed.Out)/100
	status.CostFrom = cmp.Or(sensed.CostFrom, "interface")
	far, transit := i.transitNetwork()
	if !transit {
		far = routerVertex(n.id)
	}
	if v, ok := t.graph.Find(far); ok {
		status.Advertised = t.graph.Linked(t.root, v)
	}
	for range n.retransmissions {
		status.Retransmissions++
	}
	return status
}

// Database returns all LSAs: by area, those of its links and then its own, and last those of the AS.
func (e *Engine) Database() []LSAStatus {
	list := make([]LSAStatus, 0, e.counters.LSAs)
	for s := range e.eachScope {
		start := len(list)
		for _, entry := range s.db.All() {
			list = append(list, s.status(entry))
		}
		added := list[start:]
		sort.Slice(added, func(i, j int) bool { return compareKeys(added[i].Header.Key, added[j].Header.Key) < 0 })
	}
	return list
}

func (s *floodScope) status(entry *lsdb.Entry) LSAStatus {
	status := LSAStatus{Scope: s.kind, Header: entry.HeaderAt(s.e.now), LSA: entry.LSA}
	if s.area != nil {
		status.Area = s.area.id
	}
	if s.iface != nil {
		status.Interface = s.iface.cfg.Name
	}
	return status
}

// Routes returns the routing table, by prefix.
func (e *Engine) Routes() []Route {
	list := make([]Route, 0, e.counters.Routes)
	for _, d := range e.table.dests.All() {
		if d.kind != Unreachable {
			list = append(list, e.table.route(d))
		}
	}
	sort.Slice(list, func(i, j int) bool { return list[i].Prefix.Compare(list[j].Prefix) < 0 })
	return list
}

// Route returns the entry for exactly this prefix.
func (e *Engine) Route(prefix netip.Prefix) (Route, bool) {
	d := e.table.find(prefix)
	if d == nil || d.kind == Unreachable {
		return Route{}, false
	}
	return e.table.route(d), true
}

// BorderRouters returns the routing table's entries for routers, by area and router ID.
func (e *Engine) BorderRouters() []BorderRouter {
	var list []BorderRouter
	for id, paths := range e.table.asbrs {
		for _, p := range paths {
			if p.kind == InterArea {
				list = append(list, BorderRouter{RouterID: id, Area: p.area, Type: p.kind, Cost: p.cost, ASBR: true, NextHops: p.hops})
			}
		}
	}
	for _, a := range e.areas {
		for v, n := range a.topology.nodes {
			if n.reached && n.border&(packet.FlagB|packet.FlagE) != 0 {
				list = append(list, BorderRouter{
					RouterID: a.topology.graph.Vertices[v].Key.Router, Area: a.id, Type: IntraArea, Cost: n.cost,
					ABR: n.border&packet.FlagB != 0, ASBR: n.border&packet.FlagE != 0, NextHops: e.throughTransit(n.hops),
				})
			}
		}
	}
	sort.Slice(list, func(i, j int) bool {
		a, b := &list[i], &list[j]
		return cmp.Or(cmp.Compare(a.Area, b.Area), cmp.Compare(a.RouterID, b.RouterID)) < 0
	})
	return list
}

// Overlays returns each area's overlay's report.
func (e *Engine) Overlays() []OverlayStatus {
	var list []OverlayStatus
	for _, a := range e.areas {
		if a.hooks.Report != nil {
			list = append(list, OverlayStatus{Area: a.id, Report: a.hooks.Report.Report()})
		}
	}
	return list
}
