// Package slot decides whom to be adjacent with by the Synchronized Link Overlay in its triangular form, from the
// paper "Wired/Wireless Compound Networking". Of any three routers that hear each other, the two with the worst link
// do not synchronize. What is left is connected, and has fewer than four links for each router however dense the
// network is.
//
// This package is the rule alone. Package ospf/manet/internal/slotospf applies it to an interface, and carries the
// lengths of links in Hellos. The profiles "slot-u" and "slot-d" of package
// [github.com/gospf/gospf/ospf/manet/profile] turn it on.
package slot

import (
	"cmp"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/packet"
)

// Adjacencies returns, by rising ID, the neighbors to synchronize with. With equal costs it is SLOT-U: a link is
// kept unless a common neighbor has an ID above both ends. With lengths for costs it is SLOT-D.
//
// Only [manet.Link.Cost] is read of the neighbors' own links, and one counts if both ends list it.
func Adjacencies(n manet.Neighborhood) (ids []packet.RouterID) {
	for i := range n.Neighbors {
		if y := &n.Neighbors[i]; !bypassed(n, y) {
			ids = append(ids, y.ID)
		}
	}
	return ids
}

// bypassed reports whether two better links lead to y through a common neighbor.
func bypassed(n manet.Neighborhood, y *manet.Neighbor) bool {
	direct := rankOf(n.Self, y.Link)
	for _, yz := range y.Links {
		z := n.Neighbor(yz.ID)
		if z == nil || !rankOf(n.Self, z.Link).beats(direct) {
			continue
		}
		if zy, ok := z.LinkTo(y.ID); ok {
			if yz.Back = zy.Cost; rankOf(y.ID, yz).beats(direct) {
				return true
			}
		}
	}
	return false
}

// rank orders links strictly, and the same way at each router. Were a tie enough to drop a link, as the paper's
// formula has it, all three of a triangle could go.
type rank struct {
	cost      uint16
	high, low packet.RouterID
}

func rankOf(from packet.RouterID, l manet.Link) rank {
	return rank{max(l.Cost, l.Back), max(from, l.ID), min(from, l.ID)}
}

func (r rank) beats(o rank) bool {
	return cmp.Or(cmp.Compare(r.cost, o.cost), cmp.Compare(o.high, r.high), cmp.Compare(o.low, r.low)) < 0
}
