package overlay

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Area is the engine as an overlay sees it. Only the engine implements Area, Link, Neighbor and Graph,
// so they may gain methods.
type Area interface {
	ID() packet.AreaID
	RouterID() packet.RouterID
	Version() packet.Version
	// Now is the engine's monotonic clock.
	Now() time.Duration
	Rand() *rand.Rand
	// Links returns the area's interfaces that are up and not passive, with or without an overlay.
	Links() []Link

	// Routers returns those with a live router-LSA in the area, reachable or not.
	Routers() []packet.RouterID
	// Edges appends a router's advertised links to other routers, with no link-back test.
	// A transit network gives an edge to each of its other routers.
	Edges(to []Edge, of packet.RouterID) []Edge
	// Reach returns what the last SPF run found about a router.
	Reach(packet.RouterID) (Reach, bool)
	// Lookup returns an area-scope or AS-scope LSA, and its header with the current age.
	Lookup(packet.Key) (packet.LSA, packet.LSAHeader, bool)
	// EachLSA calls f with each area-scope and AS-scope LSA of the area.
	EachLSA(f func(packet.LSA, packet.LSAHeader))

	// WakeAt asks for one call of the [Waker], at this time. It replaces any earlier request.
	WakeAt(time.Duration)
	// Changed has the engine ask for these decisions again.
	Changed(Change)
	// Reoriginate has the engine offer the [Scoper] a new router-LSA, even if nothing in it differs.
	Reoriginate()
	// Originate sets the body of an area-scope LSA of the overlay's own; nil flushes it. On OSPFv2
	// its type must be opaque, and on OSPFv3 one that the engine does not know.
	Originate(t packet.LSType, id packet.ID, body []byte) error
}

// Change is a set of decisions that may have new answers.
type Change uint8

// The decisions that the engine caches.
const (
	ChangedAdjacencies Change = 1 << iota // Synchronizer
	ChangedLinks                          // Advertiser, Coster and Scoper
	ChangedGraph                          // GraphEditor and Coster
)

// Link is an interface.
type Link interface {
	Name() string
	Settings() Settings
	// Neighbors returns those that are not Down, by rising router ID.
	Neighbors() []Neighbor
	// Neighbor returns the oldest with an ID, or nil.
	Neighbor(packet.RouterID) Neighbor

	// HelloBy brings the next Hello forward to this time, if it was due later.
	HelloBy(time.Duration)
	// Flood multicasts the held instance of an LSA here. If reliably is set, the [AckExpecter] is asked
	// again about each adjacent neighbor.
	Flood(key packet.Key, reliably bool)
	// FloodLinkLSA multicasts our link-LSA, if the version has one.
	FloodLinkLSA()
	// Deliver takes an LSA that reached us by the overlay's own means, as if the neighbor had multicast
	// it. There is no acknowledgment, reply or MinLSArrival. The engine keeps the slice.
	Deliver(from Neighbor, lsa packet.LSA)
	// Warn tells the operator of a problem with a neighbor, or with the interface if the ID is zero.
	Warn(about packet.RouterID, problem error)
}

// Settings are an interface's values in force.
type Settings struct {
	Cost                    uint16
	Priority                uint8
	Hello, Dead, Retransmit time.Duration
	// HelloSet and DeadSet are whether the user chose those intervals.
	HelloSet, DeadSet bool
	// CostSet and RetransmitSet say the same of Cost and Retransmit.
	CostSet, RetransmitSet bool
	MinLSInterval          time.Duration
	// BitRate is that of a slow radio in bit/s, or zero.
	BitRate uint32
	// Index is the host's number for the link.
	Index int
	// Shared may be nil.
	Shared *Shared
	// Addr is the source of our packets.
	Addr         netip.Addr
	HardwareAddr HardwareAddr
	// HelloRoom is the bytes left in a Hello for neighbor IDs and TLVs with their headers.
	HelloRoom int
	// Overlaid is whether the interface has an overlay.
	Overlaid bool
	// StubRouter is whether this router asks not to carry transit traffic.
	StubRouter bool
	// IPv4 is whether the instance routes IPv4.
	IPv4 bool
}

// HardwareAddr is a 48-bit link-layer address. The zero value is none.
type HardwareAddr [6]byte

// Neighbor is a router heard on an interface. Values are comparable, and may be kept until it is Down.
type Neighbor interface {
	ID() packet.RouterID
	Addr() netip.Addr
	State() State
	Link() Link
	// Cost is that of the link to the neighbor: the [Coster]'s answer, or else the interface's.
	Cost() uint16
	// Resynchronize takes an adjacency back to 2-Way, and asks the [Synchronizer] whether to form it anew.
	Resynchronize()
	// Drop takes the neighbor Down.
	Drop()
}

// State is a neighbor's state (RFC 2328 §10.1).
type State uint8

// The states, in rising order.
const (
	Down State = iota
	Attempt
	Init
	TwoWay
	ExStart
	Exchange
	Loading
	Full
)

var stateNames = []string{"down", "attempt", "init", "2-way", "exstart", "exchange", "loading", "full"}

// String returns the name that RFC 9129 uses.
func (s State) String() string {
	if int(s) >= len(stateNames) {
		return fmt.Sprintf("state %d", uint8(s))
	}
	return stateNames[s]
}

// MarshalText implements encoding.TextMarshaler.
func (s State) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *State) UnmarshalText(text []byte) error {
	i := slices.Index(stateNames, string(text))
	if i < 0 {
		return fmt.Errorf("%q is not a neighbor state", text)
	}
	*s = State(i)
	return nil
}

// Edge is a link from one router to another.
type Edge struct {
	To    packet.RouterID
	Cost  uint16
	Flags uint8 // see Advertiser
}

// Reach is the shortest path to a router.
type Reach struct {
	Cost uint32
	Hops int // the fewest among paths of that cost
}
