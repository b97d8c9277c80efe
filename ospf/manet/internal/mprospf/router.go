// Package mprospf runs RFC 5449 on radio interfaces, with the selection rules of package mpr.
package mprospf

import (
	"cmp"
	"iter"
	"slices"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mpr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Roles says which decisions of an interface the relays take.
type Roles struct {
	Flooding, Adjacency, Topology bool
	Willingness                   int
}

// Use has an interface select relays and signal them in its Hellos.
func Use(on *radio.Iface, roles Roles) {
	i := &iface{Iface: on, roles: roles, router: &router{Router: on.Router}}
	for other := range ifacesOf(on.Router) {
		i.router = other.router
	}
	on.HelloParts = append(on.HelloParts, i)
	on.Describers = append(on.Describers, i.describe)
	if roles.Flooding {
		on.Flooding.Relays = i.relays
		on.Flooding.Rules.NoSendBack = true // RFC 5449 §5.4.1 step 3 (1)
	}
	if roles.Adjacency {
		on.Adjacency.Wants, on.Adjacency.Persistent = i.wants, true // §5.3.2
	}
	if roles.Flooding && roles.Adjacency {
		on.Flooding.AckAdjacent = true
		on.Flooding.Rules.RetransmitJitter = on.Link.Settings().Retransmit / 4 // §5.4.2
	}
	if roles.Topology {
		on.Topology.Needs = i.needs
	}
}

// router holds what RFC 5449 selects once for all interfaces.
type router struct {
	*radio.Router
	hybrid, synch bool
	listened      bool            // our first Hello has gone, so we have had time to hear of a higher ID
	higher        packet.RouterID // a higher ID that was last found reachable
	// members are the two-way neighbors on all interfaces, each once, by rising ID.
	members  []member
	selected uint64 // the revision that the selection is for
	stale    bool   // a neighbor's announcement has changed since
	view     []manet.Neighbor
}

// member is a neighbor with the best of its links.
type member struct {
	peer  *radio.Peer
	state *state
}

// ifacesOf yields the interfaces that signal relays.
func ifacesOf(r *radio.Router) iter.Seq[*iface] { return radio.PartsOf[*iface](r) }

// update selects again if anything that the selection reads has changed (RFC 5449 §5.2.7).
func (r *router) update() {
	radios := 0
	for range ifacesOf(r.Router) {
		radios++
	}
	hybrid := len(r.Links()) > radios
	if r.stale || r.selected != r.Revision || hybrid != r.hybrid {
		r.stale, r.selected, r.hybrid = false, r.Revision, hybrid
		r.gatherMembers()
		r.selectPaths()
		for i := range ifacesOf(r.Router) {
			i.selectRelays()
		}
	}
	r.synch = r.hybrid || r.listened && r.highest()
	r.listened = true
}

func (r *router) gatherMembers() {
	r.members = r.members[:0]
	for i := range ifacesOf(r.Router) {
		for _, p := range i.Peers {
			if s := i.states.Of(p); p.TwoWay() {
				r.members = append(r.members, member{p, s})
			} else {
				s.path, s.relay, p.Relay = false, false, p.Relay && !i.roles.Flooding
			}
		}
	}
	slices.SortStableFunc(r.members, func(a, b member) int {
		return cmp.Or(cmp.Compare(a.peer.ID, b.peer.ID), cmp.Compare(a.state.back, b.state.back))
	})
	r.members = slices.CompactFunc(r.members, func(a, b member) bool { return a.peer.ID == b.peer.ID })
}

// selectPaths chooses the Path-MPRs. A hybrid chooses everyone (§5.5). Each new link to advertise costs two
// floods and perhaps an exchange, so among equally short paths those in use come first.
func (r *router) selectPaths() {
	r.view = r.view[:0]
	for _, m := range r.members {
		n := m.state.neighbor(m.peer)
		n.Willingness *= 4
		switch {
		case m.state.path || m.state.pathSelector:
			n.Willingness += 2
		case m.peer.Adjacent() && m.peer.Iface.Flooding.AckAdjacent:
			n.Willingness++
		}
		if m.state.path {
			n.Preference = 2
		}
		r.view = append(r.view, n)
	}
	for i := range ifacesOf(r.Router) {
		r.view = i.addNewNeighbors(r.view)
	}
	chosen := mpr.PathRelays(manet.Neighborhood{Self: r.RouterID(), Neighbors: r.view})
	for i := range ifacesOf(r.Router) {
		for _, p := range i.Peers {
			i.states.Of(p).path = p.TwoWay() && (r.hybrid || slices.Contains(chosen, p.ID))
		}
	}
}

// highest reports whether this router elects itself Synch router (§5.6). Only reachable routers count, or one
// that has left would block the election until its LSA ages out. So does a neighbor that may soon be two-way.
func (r *router) highest() bool {
	self := r.RouterID()
	for i := range ifacesOf(r.Router) {
		for _, p := range i.Peers {
			if p.ID > self && (p.TwoWay() || r.Now()-p.Since < i.Dead()) {
				return false
			}
		}
	}
	outranks := func(id packet.RouterID) bool {
		if id <= self {
			return false
		}
		_, reachable := r.Reach(id)
		return reachable
	}
	if outranks(r.higher) {
		return false
	}
	routers := r.Routers()
	if at := slices.IndexFunc(routers, outranks); at >= 0 {
		r.higher = routers[at]
		return false
	}
	return true
}

// adjacent reports whether a neighbor is adjacent on any interface.
func (r *router) adjacent(id packet.RouterID) bool {
	for _, i := range r.Ifaces {
		if p := i.Peer(id); p != nil && p.State >= overlay.ExStart {
			return true
		}
	}
	return false
}
