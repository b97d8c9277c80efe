// Package overlay is the contract between the OSPF engine and its plug-ins.
//
// An overlay changes some of the engine's decisions: what rides in a Hello, whom to synchronize with, whether
// to relay and how to acknowledge, which links to advertise, how far an update goes and what a link costs. Each
// decision is one small interface, held in [LinkHooks] or [AreaHooks]. A nil hook leaves it to plain OSPF.
//
// The engine calls hooks from one goroutine. A hook may call any method of [Area], [Link] and [Neighbor]:
// those that change something only take note, and the engine acts after the hook returns. Slices and pointers
// that the engine passes or returns are valid only until the hook returns. To keep simulations repeatable,
// take time and randomness from [Area], and let no result depend on the order of a map.
package overlay

import (
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Spec is an overlay as an interface's configuration names it. The engine compares specs with
// reflect.DeepEqual, and restarts an interface whose spec or retransmission interval has changed.
type Spec interface {
	// New starts the overlay of an area, when the first of its interfaces that has a spec comes up.
	New(Area) Overlay
	// String names the overlay for operators.
	String() string
}

// Defaulter is a [Spec] that has defaults of its own for an interface. A spec that wraps another should pass them on.
type Defaulter interface {
	Defaults() Defaults
}

// Defaults apply where the configuration gives no value. A zero field leaves the engine's default.
type Defaults struct {
	Cost          uint16
	MinLSInterval time.Duration // it can only lengthen the engine's
}

// DefaultsOf returns those of a spec, which may be nil or have none.
func DefaultsOf(s Spec) Defaults {
	if d, ok := s.(Defaulter); ok {
		return d.Defaults()
	}
	return Defaults{}
}

// Overlay is one object for each instance and area, since an area has one router-LSA.
type Overlay interface {
	// Hooks returns the decisions for the whole area. It is called once, after the first Attach.
	Hooks() AreaHooks
	// Attach adds an interface, or says why its spec does not go with those already attached.
	Attach(Link, Spec) (LinkHooks, error)
	// Detach removes an interface, after its neighbors have gone Down.
	Detach(Link)
}

// AreaHooks are the decisions and notices that concern a whole area.
type AreaHooks struct {
	Wake    Waker
	Scope   Scoper
	Graph   GraphEditor
	Routes  RouteWatcher
	SPFPace SPFPacer
	Install InstallWatcher
	Measure Measurer
	Report  Reporter
}

// LinkHooks are the decisions and notices that concern one interface.
type LinkHooks struct {
	Admit      Admitter
	WriteHello HelloWriter
	ReadHello  HelloReader
	KeepAlive  KeepAliver
	Neighbors  NeighborWatcher
	Adjacency  Synchronizer
	Exchange   Exchanger
	Relay      Relayer
	Pushback   Reconsiderer
	Owes       AckExpecter
	Ack        Acker
	Overhear   Overhearer
	Advertise  Advertiser
	Cost       Coster
	Sense      Sensor
	Repeat     Repeater
	Flooding   FloodRules
	// NoLinkLSA is LinkLSASuppression of RFC 5340 §C.3.
	NoLinkLSA bool
	// ChecksumLLS sends OSPFv3 packets with [packet.Packet.ChecksumLLS].
	ChecksumLLS bool
	// NeighborPerAddress makes a router that has several radios on the link as many neighbors, with one ID.
	NeighborPerAddress bool
}

// Waker is called at the time given to [Area.WakeAt].
type Waker interface {
	Wake()
}

// Measurer takes what the radio or the host knows about a link.
type Measurer interface {
	Measure(Link, Measurement)
}

// Measurement is a reading from outside the protocol. Nil fields were not measured, and keep their last values.
// Readings about a neighbor end with it, so give them again when it returns.
type Measurement struct {
	Neighbor packet.RouterID // zero for this router itself
	Position *Position
	Signal   *float64 // received level in dBm
	Cost     *uint16  // overrides the cost of the link to Neighbor; 0 ends the override

	// These three raise the cost of a slow or lossy link, unless the user has fixed it. Zero is unknown.
	BitRate  *uint64 // towards Neighbor, in bit/s
	Latency  *time.Duration
	Delivery *float64 // the share of frames that Neighbor gets
	// Source names who measured them, such as "wifi" or "dlep".
	Source string
	// Gone takes Neighbor Down at once (LLDown of RFC 2328 §10.2).
	Gone bool
}

// Position is a place in meters, in a frame that all routers share.
type Position struct {
	X, Y, Z float64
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

// Admitter decides whether a Hello from an unknown router makes a neighbor.
type Admitter interface {
	Admit(id packet.RouterID, from netip.Addr) bool
}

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

// KeepAliver decides whether a valid packet other than a Hello restarts the neighbor's inactivity timer.
type KeepAliver interface {
	KeepsAlive(Neighbor, packet.Type) bool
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

// Exchanger takes part in the database exchange.
type Exchanger interface {
	// WriteDD returns TLVs for the next DD packet.
	WriteDD(n Neighbor, initial bool) []packet.TLV
	// ReadDD sees the TLVs of each DD packet before the engine acts on it.
	ReadDD(n Neighbor, initial bool, tlvs []packet.TLV)
	// Describe says whether an LSA goes on the summary list. Describing none skips the exchange.
	Describe(Neighbor, packet.LSAHeader) bool
}

// Repeater says how long a DD or a request waits for its answer, in place of RxmtInterval.
type Repeater interface {
	RepeatAfter(Neighbor) time.Duration
}

// Coster gives the cost of the link to a neighbor, from 1 to 65535.
type Coster interface {
	Cost(Neighbor) uint16
}

// Advertiser chooses the links of the router-LSA. It is asked about each neighbor in 2-Way or higher, after any
// change of state and after [ChangedLinks]. Flags is the byte after a link's type, which only OSPFv3 has.
type Advertiser interface {
	Advertise(Neighbor) (flags uint8, ok bool)
}
