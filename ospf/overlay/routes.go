package overlay

import (
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// This file has the advanced hooks for the route calculation.

// GraphEditor changes the graph before each SPF run. Edits last for that run.
type GraphEditor interface {
	EditGraph(Graph)
}

// Graph is what SPF is about to run on: the links that both ends advertise, and this router's links
// to its Full neighbors that advertise a link back. A path leads only to routers with a router-LSA.
type Graph interface {
	// UseNeighbor makes a neighbor in 2-Way or higher a first hop at this cost, with no link-back test.
	UseNeighbor(n Neighbor, cost uint32)
	// UseUnheard makes a first hop of a router that hears us over a one-way link. ARP and neighbor
	// discovery cannot cross such a link, so the route carries the router's link-layer address.
	UseUnheard(l Link, id packet.RouterID, addr netip.Addr, hardware HardwareAddr, cost uint32)
	// AvoidNeighbor takes away a first hop that plain OSPF would use. UseNeighbor can put it back.
	AvoidNeighbor(Neighbor)
	// Add adds a link in one direction between two other routers, with no link-back test.
	Add(from, to packet.RouterID, cost uint32)
	// Mask takes away the advertised links from one router to another.
	Mask(from, to packet.RouterID)
	// MaskAll takes away all the point-to-point links that a router advertises.
	MaskAll(from packet.RouterID)
	// AddOneSided has SPF use, at this much extra cost, the point-to-point links that fail the link-back test.
	AddOneSided(penalty uint32)
}

// RouteWatcher is called after each SPF run, when [Area.Reach] has new answers.
type RouteWatcher interface {
	RoutesComputed()
}

// SPFPacer spares a large, moving network an SPF run for each far link that changes. It is asked after each run.
type SPFPacer interface {
	// SPFGap is how long a change in only the links of another router may wait after that run.
	SPFGap() time.Duration
}
