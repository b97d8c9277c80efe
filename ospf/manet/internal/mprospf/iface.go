package mprospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mpr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// iface is RFC 5449 on one interface.
type iface struct {
	*radio.Iface
	router *router
	roles  Roles
	states radio.Table[state]

	// Reused from one Hello to the next.
	links              []manet.Link
	order              []packet.RouterID
	costs              []uint16
	fmpr, metric, pmpr []byte
	scratch            []byte
}

// state is what we know of a neighbor, and what we chose it as.
type state struct {
	heard       []byte // its last announcement, to tell when nothing has changed
	links       []manet.Link
	willingness int
	back        uint16 // the cost of its link to us, or zero if it has not told us

	relay, path                 bool // we chose it
	relaySelector, pathSelector bool // it chose us
	synch                       bool
	sendsPMPR, listsAdjacent    bool

	listed    bool          // we have sent a Hello since we first heard it
	reachedAt time.Duration // when advertised links last led to it
}

func (s *state) neighbor(p *radio.Peer) manet.Neighbor {
	n := manet.Neighbor{Link: manet.Link{ID: p.ID, Cost: p.Cost(), Back: s.back}, Willingness: s.willingness}
	if !p.Incompatible() {
		n.Links = s.links
	}
	if n.Back == 0 {
		n.Back = n.Cost
	}
	if p.Weak() {
		n.Willingness = 0
	}
	if p.Adjacent() {
		n.Preference = 1
	}
	return n
}

// selectRelays chooses the Flooding-MPRs. Ties go to those already chosen, and then to adjacent neighbors.
func (i *iface) selectRelays() {
	view := i.router.view[:0]
	for _, p := range i.Peers {
		if s := i.states.Of(p); p.TwoWay() {
			n := s.neighbor(p)
			if s.relay {
				n.Preference = 2
			}
			view = append(view, n)
		}
	}
	chosen := mpr.FloodingRelays(manet.Neighborhood{Self: i.Router.RouterID(), Neighbors: i.addNewNeighbors(view)})
	for _, p := range i.Peers {
		s := i.states.Of(p)
		s.relay = slices.Contains(chosen, p.ID)
		if i.roles.Flooding {
			p.Relay = s.relay
		}
	}
}

// addNewNeighbors adds the routers that this Hello is the first to list, as neighbors that reach no one. Their links
// are about to be two-way, and a relay chosen for them would leave a needless adjacency behind.
func (i *iface) addNewNeighbors(view []manet.Neighbor) []manet.Neighbor {
	for _, p := range i.Peers {
		if p.State != overlay.Init || i.states.Of(p).listed {
			continue
		}
		at, known := slices.BinarySearchFunc(view, p.ID, func(n manet.Neighbor, id packet.RouterID) int { return compareID(n.Link, id) })
		if !known {
			view = slices.Insert(view, at, manet.Neighbor{Link: manet.Link{ID: p.ID, Cost: p.Cost(), Back: p.Cost()}})
		}
		i.router.stale = true // in case the link stays one-way
	}
	return view
}

// relays sends on, through all interfaces, what a Flooding-MPR selector sent (RFC 5449 §5.4.1.1).
func (i *iface) relays(from *radio.Peer, _ *radio.Iface, _ *overlay.Flood) overlay.Relay {
	return overlay.Relay{Send: from.RelayFor}
}

// wants follows §5.3 and §5.6. It also joins a neighbor that advertised links have failed to reach for a dead
// interval, as when two networks meet while neither has a Synch router there.
func (i *iface) wants(p *radio.Peer) bool {
	s := i.states.Of(p)
	return s.relay || s.relaySelector || i.needs(p) || s.reachedAt != 0 && i.Router.Now()-s.reachedAt > 2*i.Dead()
}

// needs follows §5.4. A Synch router's links are advertised too, since Path-MPR links alone need not connect.
func (i *iface) needs(p *radio.Peer) bool {
	s := i.states.Of(p)
	return s.path || s.pathSelector || i.roles.Adjacency && (s.synch || i.router.synch)
}

// checkReach notes which neighbors advertised links lead to, looking once in a dead interval.
func (i *iface) checkReach() {
	now, dead := i.Router.Now(), i.Dead()
	for _, p := range i.Peers {
		s := i.states.Of(p)
		if p.State != overlay.TwoWay || s.reachedAt == 0 || now-s.reachedAt >= dead && i.Router.Synced.Reaches(p.ID) {
			s.reachedAt = now
		}
	}
}

func (i *iface) describe() []overlay.Fact {
	role := "no"
	switch {
	case i.router.hybrid:
		role = "yes, as a hybrid"
	case i.router.synch:
		role = "yes"
	}
	facts := []overlay.Fact{
		radio.ListFact("path-mprs", i.IDs(func(p *radio.Peer) bool { return p.TwoWay() && i.states.Of(p).path })),
		radio.ListFact("path-mpr-for", i.IDs(func(p *radio.Peer) bool { return i.states.Of(p).pathSelector })),
	}
	if i.roles.Adjacency {
		facts = append(facts, overlay.Fact{Name: "synch-router", Value: role})
	}
	return facts
}
