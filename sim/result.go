package sim

import (
	"time"

	"github.com/gospf/gospf/ospf"
)

// Result holds the measures of a run, taken between its Warmup and its Duration. A measure that has
// nothing to go by, such as data delivery without flows, is NaN. Times are in seconds.
type Result struct {
	// Control is all routing traffic in the network in kbit/s, with IP headers and 14 bytes of Ethernet header.
	// A link layer's retries are not counted. With [Radio.Fading], address resolution is.
	Control float64
	// These five divide Control by packet type.
	Hello, Description, Request, Update, Ack float64
	// Wired is the part of Control that is sent on wires.
	Wired float64
	// PacketRate is routing packets a second.
	PacketRate float64
	// UpdatePackets is the number of LS Updates sent.
	UpdatePackets int

	// Delivery is the share of connected pairs whose routes, followed hop by hop over the true links, arrive.
	// Loops and NoRoute are the shares that circle and that end at a router without a route.
	// The rest take a link that is gone.
	Delivery, Loops, NoRoute float64
	// ExpectedDelivery is Delivery with each route weighed by the chance that a packet survives its links, given
	// their retries and no collisions.
	ExpectedDelivery float64
	// Hops is the mean length of the routes that arrive, and Stretch that over the fewest possible.
	Hops, Stretch float64
	// Power is the mean over those routes of the sum of (hop length / range)^4.
	Power float64

	// These are means for a router's radio: neighbors in 2-Way or higher, those that are Full,
	// those in its router-LSA, and those that relay for it.
	Neighbors, Adjacencies, Advertised, Relays float64
	// NeighborChanges and AdjacencyChanges count gains and losses, for each router and second.
	NeighborChanges, AdjacencyChanges float64
	// AdjacencyLifetime is the time spent in Full over the number of adjacencies that ended.
	// If none ended, it is the time measured.
	AdjacencyLifetime float64
	// ViewAge[h-1] is the mean time since the origination of the router-LSAs held of routers h hops away.
	ViewAge []float64

	// DataDelivery is the share of the flows' packets that arrive, whether or not their ends were connected.
	// DataHops and DataDelay are means over those packets.
	DataDelivery, DataHops, DataDelay float64
	// TotalOverhead, in kbit/s, is Control plus all data transmissions beyond those that the packets
	// that arrived would have needed on shortest paths.
	TotalOverhead float64
	// Airtime is the length of all transmissions on a channel with a rate, for each data packet that arrives.
	Airtime float64
	// Collisions is the share of receptions that another frame spoiled.
	Collisions float64
	// QueueDrops is the number of frames that found a full queue.
	QueueDrops int

	// Calms has an entry for each calm, in the order in which they ended.
	Calms []Convergence
	// Problems counts the engines' reports over the whole run.
	Problems map[ospf.Cause]int
}

// Convergence is how the network fared in a calm.
type Convergence struct {
	Start time.Duration
	// Took is the time, to a step, until the routes of all connected pairs arrived and went on doing so.
	// It is NaN if they did not.
	Took float64
	// Agree is whether connected routers ended with the same instances of each other's LSAs.
	Agree bool
}

// Snapshot is the network at one moment.
type Snapshot struct {
	At time.Duration
	// Control is the routing traffic of the last step, and Delivery that of this moment, as in [Result].
	Control, Delivery float64
	// Routers[i] is router i+1.
	Routers []RouterState
}

// RouterState is one router of a [Snapshot]. Its lists hold router numbers.
type RouterState struct {
	X, Y float64
	Down bool
	// HeardBy are in range of its radio, and Wired are at the far ends of its wires.
	HeardBy, Wired []int
	// Adjacent, Advertised and Relays are as in [Result], but for wires too.
	Adjacent, Advertised, Relays []int
	// NextHop[i] is where it sends packets for router i+1, or 0.
	NextHop []int
}
