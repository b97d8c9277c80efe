package mdr

import (
	"cmp"
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// MinCost returns, by rising ID, the Selected Advertised Neighbors for min-cost LSAs (appendix C), for a router with
// one interface. It selects a neighbor if this router is the best relay to it from some other neighbor. With the
// backbone's links, those that all routers select hold a cheapest path to every router.
func MinCost(self Router, neighbors []Neighbor, c Connectivity) (ids []packet.RouterID) {
	r := relays{matrix: newMatrix(neighbors), self: self, reduced: c != FullyConnected, toSelf: make([]Link, len(neighbors))}
	for k, n := range neighbors {
		r.toSelf[k] = Link{Cost: n.Cost} // until it says what its side costs
		if at, ok := slices.BinarySearchFunc(n.Links, self.ID, func(l Link, id packet.RouterID) int { return cmp.Compare(l.ID, id) }); ok {
			r.toSelf[k] = n.Links[at]
		}
	}
	for j, n := range neighbors {
		if !n.Backbone && r.needed(j) { // step 5b
			ids = append(ids, n.ID)
		}
	}
	return ids
}

// relays compares the two-hop paths between neighbors. Its letters are the appendix's: from k, through u, to j.
type relays struct {
	matrix
	self    Router
	reduced bool   // adjacency reduction is used
	toSelf  []Link // each neighbor's link to us
}

const infinity = math.MaxInt32 / 2

// cost is COST of step 2.
func (r *relays) cost(j, k int) int {
	if !r.linked(j, k) {
		return infinity
	}
	return int(cmp.Or(r.link(j, k), r.link(k, j)).Cost)
}

// needed is step 5d.
func (r *relays) needed(j int) bool {
	for k := range r.neighbors {
		ours := int(r.toSelf[k].Cost) + int(r.neighbors[j].Cost)
		if k != j && r.cost(k, j) > ours && !r.hasBetterRelay(k, j, ours) {
			return true
		}
	}
	return false
}

func (r *relays) hasBetterRelay(k, j, ours int) bool {
	for u := range r.neighbors {
		theirs := r.cost(k, u) + r.cost(u, j)
		if theirs < ours || theirs == ours && (r.backbone(u, j) || r.preferred(u, j)) {
			return true
		}
	}
	return false
}

// backbone is BNM of step 3.
func (r *relays) backbone(u, j int) bool { return r.reduced && (r.leansOn(u, j) || r.leansOn(j, u)) }

// leansOn reports whether j has k as a Dependent Neighbor or a parent.
func (r *relays) leansOn(j, k int) bool {
	l, n, id := r.link(j, k), &r.neighbors[j], r.neighbors[k].ID
	return l != nil && l.Dependent || n.Parent == id || n.BackupParent == id
}

// preferred breaks a tie between u and us in favor of a link that is advertised already.
func (r *relays) preferred(u, j int) bool {
	relay := r.neighbors[u].Router
	return cmp.Or(
		compareBool(r.selects(j, u), r.toSelf[j].Selected),
		compareBool(r.selects(u, j), r.neighbors[j].Selected),
		cmp.Compare(relay.Priority, r.self.Priority),
		cmp.Compare(relay.ID, r.self.ID),
	) > 0
}

// selects is SANM of step 4.
func (r *relays) selects(j, k int) bool {
	l := r.link(j, k)
	return l != nil && l.Selected
}

func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
