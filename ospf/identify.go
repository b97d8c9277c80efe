package ospf

import (
	"net/netip"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// sender returns the neighbor that a packet comes from (§8.2), or nil if it is new. It returns false for a packet
// from a neighbor's second radio on the link, which must not take the place of the one that works.
func (i *iface) sender(id packet.RouterID, from netip.Addr) (*neighbor, bool) {
	if i.byAddress() {
		return i.neighborAt(from), true
	}
	n := i.neighbor(id)
	switch {
	case n == nil || n.addr == from:
		return n, true
	case i.hooks.NeighborPerAddress:
		for _, other := range i.neighborsWith(id) {
			if other.addr == from {
				return other, true
			}
		}
		return nil, true
	}
	return n, !i.keepsAddress || n.state < overlay.TwoWay || n.missedHello()
}

// missedHello reports whether the neighbor has been silent for half its dead interval.
func (n *neighbor) missedHello() bool { return n.inactivity.At()-n.iface.e.now < n.dead/2 }

// neighborsWith returns those with a router ID, oldest first.
func (i *iface) neighborsWith(id packet.RouterID) []*neighbor {
	first, _ := i.search(id)
	end := first
	for end < len(i.neighbors) && i.neighbors[end].id == id {
		end++
	}
	return i.neighbors[first:end]
}
