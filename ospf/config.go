package ospf

import (
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Config is all that an instance is told. A zero field takes its default. The engine keeps the
// slices, so the caller must not change them afterwards.
type Config struct {
	// These four are fixed for the life of an engine.
	RouterID packet.RouterID
	Version  packet.Version
	IPv4     bool   // OSPFv3 carries IPv4 (RFC 5838)
	Seed     uint64 // for all randomness; with keys on a MANET, draw a new one for each start

	// InstanceID tells apart instances on one link (on OSPFv2 by RFC 6549). With IPv4 over OSPFv3 the default is 64.
	InstanceID uint8
	// Areas lists those that have settings; any other is a normal area.
	Areas []Area
	// Interfaces lists those that are up now.
	Interfaces []Interface
	// Stubs are prefixes announced inside an area without an interface.
	Stubs []Stub

	// StubRouter advertises links to other routers at the maximum metric (RFC 6987).
	StubRouter bool
	// NoTransit also clears the R bit on OSPFv3, and sets the H bit on OSPFv2 (RFC 8770). As a border
	// router it then tells each area only of its own prefixes.
	NoTransit bool
	// RFC1583 turns off the preferences among external paths of RFC 2328 §16.4.1.
	RFC1583 bool
	// LABit marks our host addresses in OSPFv3 as RFC 5340 §4.4.3.9 says. It is off by default because
	// an FRR 8 border router copies the bit into its summaries, which FRR routers then ignore. The
	// address of a virtual link always has it.
	LABit bool
	// NoRestartHelper refuses to help neighbors through a graceful restart (RFC 3623, 5187).
	NoRestartHelper bool
	// MaxPaths bounds the next hops of a route. The default is 64.
	MaxPaths int
	// MaxLSAs bounds the LSAs of other routers that are held. The default is 2,000,000.
	MaxLSAs int
	// MaxNeighbors bounds the neighbors on an interface. The default is 1000.
	MaxNeighbors int
	// SPF is the back-off of the route calculation.
	SPF Backoff

	// Epoch is the wall-clock time at which the engine's clock read zero. Key lifetimes and grace-LSAs use it.
	Epoch time.Time
	// AuthSequence is where cryptographic sequence numbers start. It must exceed each
	// [Output.AuthSequence] of an earlier run. Only [New] reads it.
	AuthSequence uint32
	// AuthBootCount is the least high half of 64-bit sequence numbers (RFC 7474 §2, RFC 7166 §4.1). It must exceed each
	// [Output.AuthBootCount] of an earlier run. It matters once AuthSequence has wrapped. Only [New] reads it.
	AuthBootCount uint32
	// Restart resumes after a graceful restart. Only [New] reads it.
	Restart Restart
}

// Backoff holds the parameters of RFC 8405. The defaults are 10 ms, 50 ms, 200 ms, 500 ms and 2 s
// (or twice TimeToLearn, if that is more). HoldDown must be longer than TimeToLearn.
type Backoff struct {
	Initial, Short, Long, TimeToLearn, HoldDown time.Duration
}

// AreaType says which external routes an area carries.
type AreaType uint8

// The area types.
const (
	NormalArea AreaType = iota
	StubArea
	NSSA
)

// Area holds the settings of an area.
type Area struct {
	ID   packet.AreaID
	Type AreaType
	// NoSummary keeps all summaries but the default out of a stub area or an NSSA.
	NoSummary bool
	// DefaultCost is that of the default route that a border router gives a stub area or an NSSA.
	// The default is 1.
	DefaultCost uint32
	// AlwaysTranslate makes an NSSA's border router a translator without election (RFC 3101 §3.1).
	AlwaysTranslate bool
	// Ranges condense the area's networks in summaries.
	Ranges []Range
	// NSSARanges condense type-7 LSAs when they are translated (RFC 3101 §3.2).
	NSSARanges []Range
	// VirtualLinks cross this area.
	VirtualLinks []VirtualLink
}

// Range is an address range.
type Range struct {
	Prefix netip.Prefix
	Hide   bool   // advertise neither the range nor its parts
	Cost   uint32 // the default is that of the costliest part
}

// VirtualLink joins the backbone to another border router (RFC 2328 §15).
type VirtualLink struct {
	Peer packet.RouterID
	Timers
	Keys []Key
}

// Stub is a prefix announced in this router's own name.
type Stub struct {
	Area   packet.AreaID
	Prefix netip.Prefix
	Cost   uint16
}

// Network is an interface's type.
type Network uint8

// The network types.
const (
	Broadcast Network = iota
	PointToPoint
	PointToMultipoint
	NBMA
	MANET
)

// Interface is an interface that is up, with its settings. On OSPFv2 each of its subnets runs as an
// OSPF interface of its own, except on a MANET. An index may be listed more than once, with different addresses.
type Interface struct {
	Index    int // the host's number for it, above zero
	Name     string
	MTU      int // the default is 1500
	Loopback bool
	// HardwareAddr is needed only by overlays that use one-way links.
	HardwareAddr overlay.HardwareAddr
	// Addrs are its usable addresses of both families, link-local ones too, primary ones first.
	Addrs []Address

	Area    packet.AreaID
	Network Network
	Passive bool
	// Cost defaults to 10, and to 0 on a loopback.
	Cost uint16
	// Priority is taken as given: 0 is never DR.
	Priority uint8
	Timers
	MTUIgnore bool
	// QuickElection ends the state Waiting a second after a two-way neighbor has shown that it knows of no DR.
	QuickElection bool
	// BitRate is that of a slow radio, in bit/s. The default timers grow so that routing takes under a tenth of it.
	BitRate uint32
	// Unicast sends no multicast, but a copy to each neighbor. NBMA always does.
	Unicast bool
	// Neighbors are sent Hellos without having been heard, where there is no multicast.
	Neighbors []StaticNeighbor
	// Keys turn authentication on.
	Keys []Key
	// Overlay changes the engine's decisions here; nil is plain OSPF.
	Overlay overlay.Spec
	// Shared, if the same is given to each instance on the link, lets their overlays measure it together.
	Shared *overlay.Shared
}

// Address is an interface's address.
type Address struct {
	Prefix netip.Prefix // the address, with the length of its subnet
	Peer   netip.Addr   // the far end, if one is configured
}

// StaticNeighbor is a configured neighbor.
type StaticNeighbor struct {
	Addr     netip.Addr
	Eligible bool   // on NBMA: it may become DR
	Cost     uint16 // on point-to-multipoint: the default is the interface's
}

// Timers are an interface's intervals. Hello and Dead are rounded up to seconds on the wire.
type Timers struct {
	Hello         time.Duration // default 10 s; 30 s on NBMA and point-to-multipoint; 2 s on a MANET
	Dead          time.Duration // default 4 × Hello; 3 × on a MANET
	Retransmit    time.Duration // default 5 s
	TransmitDelay time.Duration // default 1 s
	Poll          time.Duration // default 120 s, or Dead if that is less
	MinLSInterval time.Duration // default 5 s; 2 s on a MANET. An area takes the least of its interfaces'
	MinLSArrival  time.Duration // default 1 s; 0.5 s on a MANET. Likewise
}

// Key is an authentication key with its lifetimes. A zero time sets no bound. Of the keys that may be
// sent, the one that started last is used.
type Key struct {
	packet.AuthKey
	SendFrom, SendUntil     time.Time
	AcceptFrom, AcceptUntil time.Time
	// AcceptUnsigned, on any key of an interface, is for bringing in a first key. Packets without authentication
	// are taken too, and sent as copies while a neighbor needs them.
	AcceptUnsigned bool
}

// External is a route from outside the instance.
type External struct {
	Prefix netip.Prefix
	Metric uint32
	Type1  bool // the metric adds to OSPF's own; otherwise it is of type 2
	Tag    uint32
	// Gateway becomes the forwarding address while it lies on a shared network that OSPF runs on.
	Gateway netip.Addr
}

// Opaque is an LSA whose body means nothing to the engine: an opaque LSA on OSPFv2 (RFC 5250), one of
// an unknown type on OSPFv3. Its type gives its scope.
type Opaque struct {
	Type      packet.LSType
	ID        packet.ID
	Area      packet.AreaID // for area scope
	Interface int           // for link scope
	Body      []byte
}
