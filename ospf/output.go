package ospf

import (
	"math"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Never is the deadline of an engine that has no timer running.
const Never = time.Duration(math.MaxInt64)

// Datagram is an OSPF packet with what IP says about it.
type Datagram struct {
	Interface int
	Src, Dst  netip.Addr // without zones
	Payload   []byte
	// Routed marks an outgoing packet of a virtual link. It follows the host's routes with a full
	// hop limit. Any other goes straight out of Interface with a hop limit of 1.
	Routed bool
}

// Output is what the caller must now carry out. It and its slices, payloads included, are valid until the
// engine's next call. A route's next hops are never changed, and may be kept.
type Output struct {
	// Packets has Hellos and acknowledgments first (RFC 4222).
	Packets []Datagram
	// Routes are changes to the routing table, at most one for each prefix.
	Routes []Route
	Events []Event
	// Deadline is when to call [Engine.Run] again, if no input comes first.
	Deadline time.Duration
	// AuthSequence is the last cryptographic sequence number used, or 0 if none has been.
	AuthSequence uint32
	// AuthBootCount is the high half of that number where it has 64 bits.
	AuthBootCount uint32
}

// RouteType is the kind of path that a route takes (RFC 2328 §11).
type RouteType uint8

// The route types. Those from IntraArea to External2 are in order of preference.
const (
	Unreachable RouteType = iota // the route is withdrawn
	IntraArea
	InterArea
	External1
	External2
	Discard // an active range: drop what matches no longer prefix
)

// Route is an entry of the routing table.
type Route struct {
	Prefix netip.Prefix `json:"prefix"`
	Type   RouteType    `json:"route-type"`
	// Connected marks a prefix of this router's own, for which the host needs no route.
	Connected bool          `json:"connected,omitempty"`
	Area      packet.AreaID `json:"area"`
	Cost      uint32        `json:"metric"`
	Type2Cost uint32        `json:"type-2-metric,omitempty"`
	Tag       uint32        `json:"route-tag,omitempty"`
	NextHops  []NextHop     `json:"next-hops"`
}

// NextHop is where a route sends packets.
type NextHop struct {
	Interface int `json:"interface-index"`
	// Gateway is invalid on a connected network. An IPv4 route over OSPFv3 may have an IPv6 one.
	Gateway netip.Addr `json:"next-hop,omitzero"`
	// OnLink marks an IPv4 gateway outside the interface's subnets.
	OnLink bool `json:"onlink,omitempty"`
	// HardwareAddr is the gateway's, if the host cannot resolve it because the link is one-way.
	HardwareAddr overlay.HardwareAddr `json:"-"`
}

// EventKind is what an event tells of.
type EventKind uint8

// The kinds of event.
const (
	InterfaceChanged EventKind = iota + 1 // InterfaceState is set
	NeighborChanged                       // Neighbor, Addr, Was and State are set
	ProblemSeen                           // Problem is set; repeats come at most once a minute
	DatabaseChanged                       // LSA is set; only after [Engine.WatchDatabase]
)

// Event is something that happened in the engine.
type Event struct {
	Kind           EventKind
	Interface      string
	Area           packet.AreaID
	InterfaceState InterfaceState
	Neighbor       packet.RouterID
	Addr           netip.Addr
	Was, State     NeighborState
	Problem        *Problem
	LSA            *LSAStatus // MaxAge if it was flushed
}

// Cause is a stable name for a kind of problem.
type Cause string

// The causes of problems.
const (
	CauseMalformed      Cause = "malformed"
	CauseChecksum       Cause = "checksum"
	CauseAuthentication Cause = "authentication"
	CauseReplay         Cause = "replay"
	CauseArea           Cause = "area"
	CauseAreaType       Cause = "area-type"
	CauseSubnet         Cause = "subnet"
	CauseTimers         Cause = "timers"
	CauseMTU            Cause = "mtu"
	CauseFamily         Cause = "address-family"
	CauseDuplicateID    Cause = "duplicate-router-id"
	CauseNoAddress      Cause = "no-address"
	CauseOverlay        Cause = "overlay"
	CauseExchange       Cause = "exchange"
	CauseLimit          Cause = "limit"
	CauseLinkStateID    Cause = "link-state-id"

	// These three may be intended, and stop no traffic that could pass.
	CauseUnanswered  Cause = "unanswered-challenge" // a sender's packets are not shown to be fresh
	CauseNoChallenge Cause = "no-challenge"         // a radio neighbor takes no challenges, so its packets may be replayed
	CauseUnsigned    Cause = "accept-unsigned"      // packets without authentication are let in
)

// Problem is a fault that an operator may need to mend, counted by cause, interface and sender.
type Problem struct {
	Cause     Cause           `json:"cause"`
	Interface string          `json:"interface,omitempty"`
	Router    packet.RouterID `json:"router-id,omitempty"`
	Addr      netip.Addr      `json:"address,omitzero"`
	// Message gives the values at odds and the fix.
	Message string `json:"message"`
	Count   uint64 `json:"count"`
	// Ago is the time since it last happened.
	Ago Seconds `json:"seconds-ago"`
}

// Seconds is a duration in a status.
type Seconds float64
