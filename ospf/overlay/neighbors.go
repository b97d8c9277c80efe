package overlay

import (
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// This file has the advanced hooks for neighbors and their database exchange.

// Admitter decides whether a Hello from an unknown router makes a neighbor.
type Admitter interface {
	Admit(id packet.RouterID, from netip.Addr) bool
}

// KeepAliver decides whether a valid packet other than a Hello restarts the neighbor's inactivity timer.
type KeepAliver interface {
	KeepsAlive(Neighbor, packet.Type) bool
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
