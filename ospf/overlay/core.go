package overlay

import (
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// This file has the core hooks.

// HelloWriter edits a Hello before it is sent.
type HelloWriter interface {
	WriteHello(*OutgoingHello)
}

// OutgoingHello comes filled in as plain OSPF would send it.
type OutgoingHello struct {
	Neighbors      []packet.RouterID // may be reordered or cut
	TLVs           []packet.TLV      // sent in an LLS block
	Interval, Dead time.Duration     // rounded up to seconds on the wire
	DR, BDR        packet.ID         // the Designated Router fields, which mean nothing to the engine on a MANET
	Next           time.Duration     // the wait until the next Hello; the place for jitter
	Sent           uint64            // the bytes of all OSPF packets sent on the interface so far
}

// HelloReader sees each Hello before the neighbor's state machine does. A new neighbor is still Down.
type HelloReader interface {
	ReadHello(Neighbor, *IncomingHello)
}

// IncomingHello is a received Hello. The engine acts on ListsUs, Dead and Refuse as the hook leaves them.
type IncomingHello struct {
	Neighbors []packet.RouterID
	TLVs      []packet.TLV // empty if the LLS block was absent or damaged
	Priority  uint8
	DR, BDR   packet.ID
	Interval  time.Duration
	Dead      time.Duration // how long the neighbor now lives without another sign of life
	ListsUs   bool          // whether the link counts as two-way
	// Refuse drops the Hello, and tells the operator why. It comes set if the intervals differ from ours
	// (RFC 2328 §10.5); an overlay that accepts a neighbor's own intervals clears it.
	Refuse error
}

// NeighborWatcher learns of each change of state. A neighbor that is Down is gone for good.
type NeighborWatcher interface {
	NeighborChanged(n Neighbor, was State)
}

// Synchronizer decides whom to be adjacent with (RFC 2328 §10.4).
type Synchronizer interface {
	// Synchronize says whether to form an adjacency with a neighbor in 2-Way, or to keep one that is
	// further on. It is asked after each of the neighbor's Hellos, and after [ChangedAdjacencies].
	Synchronize(Neighbor) bool
	// AcceptExchange says whether an initial DD from a neighbor in 2-Way starts an exchange.
	AcceptExchange(Neighbor) bool
}

// Relayer decides whether an LSA is multicast on its interface. Whatever it says, adjacent neighbors
// that have not acknowledged the LSA get it by retransmission, unless the [AckExpecter] excuses them.
type Relayer interface {
	Relay(*Flood) Relay
}

// Flood is a new instance of an LSA on its way out of an interface.
type Flood struct {
	packet.LSAHeader
	LSA  packet.LSA // its age field is not kept current
	From Neighbor   // on any interface; nil if this router originated or flushed it
	// Unicast is whether it came in a packet to this router alone, which other neighbors did not hear.
	Unicast bool
}

// Relay says when to multicast an LSA. The zero value is never.
type Relay struct {
	Send  bool
	After time.Duration // if not zero, wait, and then ask the [Reconsiderer]
}

// Advertiser chooses the links of the router-LSA. It is asked about each neighbor in 2-Way or higher, after any
// change of state and after [ChangedLinks]. Flags is the byte after a link's type, which only OSPFv3 has.
type Advertiser interface {
	Advertise(Neighbor) (flags uint8, ok bool)
}

// Coster gives the cost of the link to a neighbor, from 1 to 65535.
type Coster interface {
	Cost(Neighbor) uint16
}

// Waker is called at the time given to [Area.WakeAt].
type Waker interface {
	Wake()
}

// Reporter describes the overlay to operators and to the simulator.
type Reporter interface {
	Report() Report
}

// Report is the state of an overlay.
type Report struct {
	Facts []Fact       `json:"facts,omitempty"`
	Links []LinkReport `json:"interfaces,omitempty"`
}

// LinkReport is the state of an overlay on one interface.
type LinkReport struct {
	Name     string            `json:"name"`
	Relays   []packet.RouterID `json:"relays"`    // neighbors that relay for this router
	RelayFor []packet.RouterID `json:"relay-for"` // neighbors that this router relays for
	Facts    []Fact            `json:"facts,omitempty"`
}

// Fact is a line for people to read.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}
