// Package mpr selects multipoint relays as RFC 5449 does. A router picks few neighbors that together reach all
// routers two hops away. Its Flooding-MPRs alone relay its updates, its Path-MPRs end the only links that it needs
// to advertise, and both kinds become adjacent to it.
//
// This package is the two selection rules alone. Package ospf/manet/internal/mprospf runs them on an interface, with
// the RFC's TLVs and its Synch router. The profile "mpr-ospf" of package [github.com/gospf/gospf/ospf/manet/profile]
// turns that on, and "mpr-sp", "slot-u" and "slot-d" use the relays with other adjacencies.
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
