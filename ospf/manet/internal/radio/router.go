// Package radio joins the parts of a radio overlay into one [overlay.Overlay].
//
// An [Iface] starts out as the classic baseline: everyone relays, synchronizes and advertises, with multicast
// acknowledgments and jitter. Each part then replaces the decisions that it is about, and adds its [HelloPart] to Hellos.
package radio

import (
	"slices"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Router is the overlay of one area.
type Router struct {
	overlay.Area
	Ifaces []*Iface
	// Synced is the graph of synchronized links.
	Synced *Synced
	// Position is the last one measured, or nil.
	Position *overlay.Position
	// Revision grows when a peer starts or ceases to be two-way, weak or incompatible, and when a cost changes.
	Revision uint64

	peers map[overlay.Neighbor]*Peer
}

// NewRouter returns an overlay without interfaces.
func NewRouter(area overlay.Area) *Router {
	r := &Router{Area: area, peers: map[overlay.Neighbor]*Peer{}}
	r.Synced = &Synced{router: r, nodes: map[packet.RouterID]*node{}}
	return r
}

// Hooks implements [overlay.Overlay].
func (r *Router) Hooks() overlay.AreaHooks {
	return overlay.AreaHooks{Graph: r, Routes: r, Install: r, Measure: r, Report: r}
}

// Detach implements [overlay.Overlay].
func (r *Router) Detach(link overlay.Link) {
	i := r.iface(link)
	if i == nil {
		return
	}
	for len(i.Peers) > 0 {
		i.forget(i.Peers[0])
	}
	r.Ifaces = slices.DeleteFunc(r.Ifaces, func(other *Iface) bool { return other == i })
	r.Revision++
	r.Synced.publish()
	if i.Notices.Detached != nil {
		i.Notices.Detached()
	}
}

func (r *Router) iface(link overlay.Link) *Iface {
	for _, i := range r.Ifaces {
		if i.Link == link {
			return i
		}
	}
	return nil
}

// PeerOf returns the record of a neighbor on one of the interfaces.
func (r *Router) PeerOf(n overlay.Neighbor) *Peer {
	if p := r.peers[n]; p != nil {
		return p
	}
	return r.iface(n.Link()).peer(n)
}

// EditGraph makes each two-way neighbor a first hop, adjacent or not (RFC 5449 §5.7).
func (r *Router) EditGraph(g overlay.Graph) {
	for _, i := range r.Ifaces {
		for _, p := range i.Peers {
			if i.Topology.RoutesOverTwoWay && p.TwoWay() {
				p.UseAsFirstHop(g)
			}
		}
		for _, edit := range i.Notices.EditGraph {
			edit(g)
		}
	}
}

// RoutesComputed takes again the decisions that depend on who is reachable.
func (r *Router) RoutesComputed() {
	for _, i := range r.Ifaces {
		if i.Notices.RoutesComputed != nil {
			i.Notices.RoutesComputed()
		}
		if i.TakeOver != nil {
			continue
		}
		for _, p := range i.Peers {
			if p.State == overlay.TwoWay && i.Adjacency.Wants(p) {
				r.Changed(overlay.ChangedAdjacencies)
			}
			if i.Topology.becameRoutable(p) {
				r.Changed(overlay.ChangedLinks)
			}
		}
	}
}

// Installed implements [overlay.InstallWatcher].
func (r *Router) Installed(f *overlay.Flood, _ packet.LSA) {
	r.Synced.installed(f)
	for _, i := range r.Ifaces {
		if i.Notices.Installed != nil {
			i.Notices.Installed(f)
		}
	}
}

// Measure stores a reading. One about a router that is not a neighbor is dropped.
func (r *Router) Measure(link overlay.Link, m overlay.Measurement) {
	if m.Neighbor == 0 {
		store(&r.Position, m.Position)
		return
	}
	p := r.peers[link.Neighbor(m.Neighbor)]
	if p == nil {
		return
	}
	store(&p.Position, m.Position)
	store(&p.Signal, m.Signal)
	if p.Iface.UsesReadings && !link.Settings().CostSet && p.readings.take(m) {
		r.costsChanged()
	}
	if m.Cost != nil && *m.Cost != p.override {
		p.override = *m.Cost
		r.costsChanged()
	}
}

// store copies a measured value, if there is one.
func store[T any](to **T, from *T) {
	if from == nil {
		return
	}
	if *to == nil {
		*to = new(T)
	}
	**to = *from
}

func (r *Router) costsChanged() {
	r.Revision++
	r.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
}
