// Package manet holds the two-hop view that the selection rules of the radio overlays read. Package profile
// combines the overlays for use.
package manet

import (
	"cmp"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Neighborhood is what a router knows of the network within two hops.
type Neighborhood struct {
	Self      packet.RouterID
	Neighbors []Neighbor // the two-way ones, each once, by rising ID
}

// Neighbor is a router one hop away.
type Neighbor struct {
	Link               // from the router whose neighborhood this is
	Links       []Link // its own two-way links, by rising ID
	Willingness int    // to relay: a higher one is chosen first
	Preference  int    // settles a choice among neighbors that serve equally well
	Always      bool   // it relays whether chosen or not
}

// Link is a two-way link as one end sees it.
type Link struct {
	ID   packet.RouterID // the far end
	Cost uint16          // towards the far end
	Back uint16          // from the far end
}

// Neighbor returns the neighbor with this ID, or nil.
func (n Neighborhood) Neighbor(id packet.RouterID) *Neighbor {
	low, high := 0, len(n.Neighbors)
	for low < high {
		switch mid := (low + high) / 2; {
		case n.Neighbors[mid].ID < id:
			low = mid + 1
		case n.Neighbors[mid].ID > id:
			high = mid
		default:
			return &n.Neighbors[mid]
		}
	}
	return nil
}

// LinkTo returns the neighbor's link to a router.
func (n *Neighbor) LinkTo(id packet.RouterID) (Link, bool) {
	i, ok := slices.BinarySearchFunc(n.Links, id, func(l Link, id packet.RouterID) int { return cmp.Compare(l.ID, id) })
	if !ok {
		return Link{}, false
	}
	return n.Links[i], true
}
