// Package cluster implements "Link State Routing Protocol with Cluster Based Flooding for Mobile Ad-hoc Computer
// Networks", by Mitelman and Zaslavsky. Routers gather around heads, heads choose gateways to the clusters nearby,
// and only heads and gateways relay updates. Adjacencies follow the same backbone.
package cluster

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Neighbor is what a two-way neighbor has said of the clusters around it.
type Neighbor struct {
	ID     packet.RouterID
	Cost   uint16          // of our link to it
	Head   packet.RouterID // its own ID if it is a head, and zero while it is undecided
	Nearby []Nearby
}

// Nearby is the best way from a router to the head of a cluster.
type Nearby struct {
	Head   packet.RouterID
	Cost   uint16 // of the first link
	Direct bool   // the head is its neighbor; otherwise a member of the cluster is
}

// Gateway is a neighbor chosen to carry updates towards the head of another cluster.
type Gateway struct {
	ID, Toward packet.RouterID
}

// Head returns the head that a router should have, given the one it has (§4.2.2 of the paper). A member stays
// with its head, a head resigns to a lower ID, and a router that hears no head becomes one.
func Head(self, current packet.RouterID, neighbors []Neighbor) packet.RouterID {
	var best *Neighbor
	for i := range neighbors {
		n := &neighbors[i]
		switch {
		case n.Head != n.ID || current == self && n.ID > self:
		case n.ID == current:
			return current
		case best == nil || cmp.Or(cmp.Compare(n.Cost, best.Cost), cmp.Compare(n.ID, best.ID)) < 0:
			best = n
		}
	}
	if best == nil {
		return self
	}
	return best.ID
}

// Gateways returns a head's gateway for each cluster nearby (§4.2.3): the cheapest neighbor with a link to that
// cluster's head, or failing that one of its own members with a link to any of that cluster's. Ties go to those
// in current.
//
// A gateway relays in both directions, so of two heads only the one with the lower ID chooses.
func Gateways(self packet.RouterID, neighbors []Neighbor, current []Gateway) []Gateway {
	type offer struct {
		Gateway
		hops, cost, change int
	}
	var offers []offer
	for _, n := range neighbors {
		for _, near := range n.Nearby {
			if near.Head <= self || !near.Direct && n.Head != self {
				continue
			}
			o := offer{Gateway{n.ID, near.Head}, 3, int(n.Cost) + int(near.Cost), 2}
			if near.Direct {
				o.hops = 2
			}
			if slices.Contains(current, o.Gateway) {
				o.change = 0
			} else if slices.ContainsFunc(current, func(g Gateway) bool { return g.ID == n.ID }) {
				o.change = 1
			}
			offers = append(offers, o)
		}
	}
	slices.SortFunc(offers, func(a, b offer) int {
		return cmp.Or(cmp.Compare(a.Toward, b.Toward), a.hops-b.hops, a.cost-b.cost, a.change-b.change, cmp.Compare(a.ID, b.ID))
	})
	var gateways []Gateway
	for i, o := range offers {
		if i == 0 || o.Toward != offers[i-1].Toward {
			gateways = append(gateways, o.Gateway)
		}
	}
	return gateways
}

// stepToward returns the neighbor that is a cluster's head, or else the cheapest of its members, or nil.
// A tie goes to current.
func stepToward(head packet.RouterID, neighbors []Neighbor, current []Gateway) (best *Neighbor) {
	for i := range neighbors {
		n := &neighbors[i]
		switch {
		case n.Head != head:
		case n.ID == head:
			return n
		case best == nil || n.Cost < best.Cost || n.Cost == best.Cost && slices.Contains(current, Gateway{n.ID, head}):
			best = n
		}
	}
	return best
}

// appendNearby appends the clusters that a member's neighbors belong to, by rising head.
func appendNearby(list []Nearby, neighbors []Neighbor) []Nearby {
	for _, n := range neighbors {
		if n.Head != 0 && !slices.ContainsFunc(list, func(near Nearby) bool { return near.Head == n.Head }) {
			step := stepToward(n.Head, neighbors, nil)
			list = append(list, Nearby{Head: n.Head, Cost: step.Cost, Direct: step.ID == n.Head})
		}
	}
	slices.SortFunc(list, func(a, b Nearby) int { return cmp.Compare(a.Head, b.Head) })
	return list
}
