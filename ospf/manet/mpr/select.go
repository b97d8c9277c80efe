// Package mpr selects multipoint relays as RFC 5449 does. Flooding-MPRs relay a router's updates, Path-MPRs
// end the links that it advertises, and both kinds become adjacent to it.
package mpr

import (
	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/cover"
	"github.com/gospf/gospf/ospf/packet"
)

// FloodingRelays returns, by rising ID, neighbors that together reach each router two hops away
// (RFC 5449 appendix A).
func FloodingRelays(n manet.Neighborhood) []packet.RouterID {
	return cover.Select(n, cover.TwoHops(n))
}

// PathRelays returns, by rising ID, neighbors such that each router within two hops has a cheapest path to this
// one that is either direct or through one of them (RFC 5449 appendix B).
//
// A neighbor covers a router only if it lies on such a path. The appendix lets any neighbor that reaches the
// router do, which loses shortest paths when costs differ.
func PathRelays(n manet.Neighborhood) []packet.RouterID {
	const indirect = 1 // doubling the costs leaves a bit that makes a direct link win a tie
	through := func(x *manet.Neighbor, l manet.Link) uint32 { return 2*(uint32(l.Back)+uint32(x.Back)) + indirect }
	least := make(map[packet.RouterID]uint32, 4*len(n.Neighbors))
	least[n.Self] = 0
	for i := range n.Neighbors {
		least[n.Neighbors[i].ID] = 2 * uint32(n.Neighbors[i].Back)
	}
	for i := range n.Neighbors {
		x := &n.Neighbors[i]
		for _, l := range x.Links {
			if known, ok := least[l.ID]; !ok || through(x, l) < known {
				least[l.ID] = through(x, l)
			}
		}
	}
	return cover.Select(n, func(x *manet.Neighbor, l manet.Link) bool {
		return least[l.ID] == through(x, l) && least[x.ID] == 2*uint32(x.Back)
	})
}
