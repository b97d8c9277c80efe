package overlay

import (
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// This file has the advanced hooks for flooding.

// FloodRules are the fixed settings of flooding on an interface. The zero value is plain OSPF.
type FloodRules struct {
	// FromTwoWay accepts updates and acknowledgments from neighbors that are not adjacent, and
	// multicasts an LSA that is relayed even if no adjacent neighbor needs it.
	FromTwoWay bool
	// RememberAcks keeps, for this long, an acknowledgment that comes before its LSA.
	RememberAcks time.Duration
	// AckDelay is how long acknowledgments are gathered; zero for the default.
	AckDelay time.Duration
	// AckHold is how long each acknowledgment waits before it is gathered. It is dropped if a newer instance comes
	// meanwhile, or if a delayed relay takes its place; such a relay also restarts retransmissions (RFC 5614 §8.2, §8.1.2).
	AckHold time.Duration
	// Jitter is the longest random wait before an update is multicast (RFC 5148). LSAs that
	// become ready during the wait share its packet.
	Jitter time.Duration
	// RetransmitJitter is the longest random time by which a retransmission is put off (RFC 5148).
	RetransmitJitter time.Duration
	// MulticastRetransmit sends a retransmission once to all neighbors, not to each in turn.
	MulticastRetransmit bool
	// KeepFlushes holds a flushed LSA in the database for at least this long, for an overlay that
	// has no retransmission lists to do so.
	KeepFlushes time.Duration
	// NoSendBack omits RFC 2328 §13 step 8, the reply to an older instance.
	NoSendBack bool
	// SendBackAdjacent omits that reply only to neighbors that are not adjacent.
	SendBackAdjacent bool
	// RelayLinkLSAs floods and describes other routers' link-LSAs on a MANET too, so that they cross all of it.
	RelayLinkLSAs bool
	// NoMinArrival omits step 5a, for an overlay in which nothing would retransmit the instance that it drops.
	NoMinArrival bool
}

// Reconsiderer decides again when a delayed relay is due, if the instance is still the newest.
// Waiting holds the neighbors that have not acknowledged it. Without this hook it is sent if there are any.
type Reconsiderer interface {
	Reconsider(f *Flood, waiting []Neighbor) Relay
}

// AckExpecter decides whether an LSA goes on an adjacent neighbor's retransmission list.
type AckExpecter interface {
	Owes(Neighbor, *Flood) bool
}

// Arrival is how a received LSA compares with the database.
type Arrival uint8

// The kinds of arrival.
const (
	Newer      Arrival = iota // installed
	Duplicate                 // the instance already held
	ImpliedAck                // the same, from a neighbor whose acknowledgment we awaited
	Older
	Unwanted // a flush of an LSA that is not held (RFC 2328 §13 step 4)
)

// Receipt is an LSA received in an update.
type Receipt struct {
	packet.LSAHeader
	LSA       packet.LSA
	From      Neighbor
	Arrival   Arrival
	Unicast   bool // the packet was addressed to this router alone
	Requested bool // it was on the sender's request list
	Relayed   bool // it is being multicast back out of the same interface without delay
}

// Ack is a way to acknowledge.
type Ack uint8

// The ways to acknowledge. Gathered acknowledgments are multicast, once for each instance.
const (
	NoAck            Ack = iota
	DirectAck            // to the sender, at once
	GatherAck            // on this interface, within AckDelay
	GatherEverywhere     // the same, on each interface of the area that has an Acker
	PromptAck            // GatherEverywhere, but this interface sends what it has gathered at once
	PromptAckHere        // PromptAck, on this interface only
	GatherElsewhere      // GatherEverywhere, but not on this interface
)

// Acker decides how to acknowledge, in place of RFC 2328 §13.5.
type Acker interface {
	Ack(*Receipt) Ack
}

// Overhearer learns of each entry in a received acknowledgment packet.
type Overhearer interface {
	OverhearAck(Neighbor, packet.LSAHeader)
}

// InstallWatcher learns of each instance that enters the database of the area, of one of its interfaces or
// (in a normal area) of the AS, own ones and flushes too, before it is flooded.
// Old is nil for a first instance.
type InstallWatcher interface {
	Installed(f *Flood, old packet.LSA)
}

// Scoper decides when this router's router-LSA is sent, and marks how far it is meant to go.
// Relays enforce the mark through [Relayer] and [AckExpecter].
type Scoper interface {
	// Release is asked when the router-LSA should differ from its last instance and MinLSInterval has
	// passed, and after [Area.Reoriginate]. If it holds the update back, it is asked again after
	// [ChangedLinks] or the next change. The mark goes in [packet.RouterLSA.Spare]. Instances that
	// OSPF itself demands (the first, a refresh, a reply to a stale copy) go out unasked, with mark 0.
	Release(last, next *packet.RouterLSA) (mark uint8, send bool)
}
