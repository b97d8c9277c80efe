package target

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Format is the version of [Setup]'s JSON form. Fields may be added without a change to it.
const Format = 1

// Setup is what a case needs of the router: one OSPF instance, in terms of the RFCs.
// Times are in seconds.
//
// Every setup also expects that the router installs its routes, with all equal-cost next hops, that it
// helps restarting neighbors (RFC 3623), that it floods opaque LSAs on OSPFv2 (RFC 5250), and that
// RFC1583Compatibility is disabled unless RFC1583 is set.
type Setup struct {
	Format int `json:"format"`
	// RFC is the document that the case is about. A router that does not implement it should say so.
	RFC      int             `json:"rfc"`
	Version  packet.Version  `json:"version"`
	Family   Family          `json:"family"`
	RouterID packet.RouterID `json:"router-id"`
	// InstanceID is 0 on OSPFv2, except with the feature [V2Instances].
	InstanceID uint8 `json:"instance-id"`
	// Features lists what the case needs beyond what every target is asked for. See [Extensible].
	Features []Feature `json:"features,omitempty"`

	Interfaces []Interface `json:"interfaces"`
	// Areas lists the areas that have settings. Any other is a normal area.
	Areas []Area `json:"areas,omitempty"`
	// Redistribute, if set, makes external routes of the static routes that the suite adds to the kernel.
	Redistribute *Redistribution `json:"redistribute,omitempty"`
	// StubRouter asks for RFC 6987's MaxLinkMetric.
	StubRouter bool `json:"stub-router,omitempty"`
	RFC1583    bool `json:"rfc1583,omitempty"`
	// HostRouter asks for the H bit. It comes only with the feature [HostRouters].
	HostRouter bool `json:"host-router,omitempty"`
}

// Feature is a capability that a target has to declare before it is given a setup that needs it.
type Feature string

// The features.
const (
	// V2Instances is an Instance ID on OSPFv2 (RFC 6549).
	V2Instances Feature = "v2-instance-id"
	// HostRouters is RFC 8770.
	HostRouters Feature = "host-router"
	// GracefulRestart asks the router to be ready to restart gracefully (RFC 3623, RFC 5187), with a grace period
	// of about two minutes. Its Router is a [GracefulRestarter].
	GracefulRestart Feature = "graceful-restart"
	// BFD asks for a session with each neighbor on every interface (RFC 5881), with [BFDInterval] and [BFDMultiplier].
	BFD Feature = "bfd"
	// IPv6Multicast is an OSPFv3 instance with an ID from 32 to 63 (RFC 5838 §2.1).
	IPv6Multicast Feature = "ipv6-multicast"
	// MANETDesignatedRouters is the network type [MDR].
	MANETDesignatedRouters Feature = "mdr"
)

// The router's BFD timers. The interval is both the desired one for sending and the required one for receiving.
const (
	BFDInterval   = 500 * time.Millisecond
	BFDMultiplier = 3
)

// Needs reports whether the setup lists a feature.
func (s Setup) Needs(f Feature) bool { return slices.Contains(s.Features, f) }

// Family is the kind of address that the instance routes.
type Family string

// The families. OSPFv3 with IPv4 is RFC 5838.
const (
	IPv4 Family = "ipv4"
	IPv6 Family = "ipv6"
)

// Network is an interface's type.
type Network string

// The network types.
const (
	Broadcast         Network = "broadcast"
	PointToPoint      Network = "point-to-point"
	PointToMultipoint Network = "point-to-multipoint"
	NBMA              Network = "nbma"
	// Passive is announced as a stub network, and carries no OSPF packets.
	Passive  Network = "passive"
	Loopback Network = "loopback"
	// MPR is the MANET interface of RFC 5449.
	MPR Network = "manet-mpr"
	// Relays is the MANET interface of RFC 5820, with overlapping relays and Smart Peering.
	Relays Network = "manet-relays"
	// MDR is the MANET interface of RFC 5614, with uniconnected adjacencies and min-cost LSAs.
	MDR Network = "manet-mdr"
)

// Interface is an interface that exists, with its addresses, before the router starts.
type Interface struct {
	Name string `json:"name"`
	// Address is the interface's address in the instance's family, with the length of its subnet.
	Address netip.Prefix `json:"address"`
	// LinkLocal is set on OSPFv3.
	LinkLocal netip.Addr `json:"link-local,omitzero"`
	MTU       int        `json:"mtu"`

	Area          packet.AreaID `json:"area"`
	Network       Network       `json:"network"`
	Cost          uint16        `json:"cost"`
	Priority      uint8         `json:"priority"`
	Hello         int           `json:"hello-interval"`
	Dead          int           `json:"dead-interval"`
	Retransmit    int           `json:"retransmit-interval"`
	TransmitDelay int           `json:"transmit-delay"`
	Poll          int           `json:"poll-interval"`
	// Neighbors are given on NBMA and point-to-multipoint networks.
	Neighbors []Neighbor `json:"neighbors,omitempty"`
	// Keys turn authentication on. The router accepts them all, and may send with any.
	Keys []Key `json:"keys,omitempty"`
	// IncrementalHellos turns on RFC 5820 §3.2.
	IncrementalHellos bool `json:"incremental-hellos,omitempty"`
	// UnsynchronizedLinks turns on RFC 5820 §3.5.4.
	UnsynchronizedLinks bool `json:"unsynchronized-links,omitempty"`
}

// Neighbor is a configured neighbor.
type Neighbor struct {
	Address netip.Addr `json:"address"`
	// Eligible says that it may become Designated Router.
	Eligible bool `json:"eligible"`
}

// Key is an authentication key.
type Key struct {
	ID        uint32           `json:"id"`
	Algorithm packet.Algorithm `json:"algorithm"`
	Secret    string           `json:"secret"`
	// Extended asks for the sequence numbers of RFC 7474.
	Extended bool `json:"extended-sequence,omitempty"`
}

// AreaType says which external routes an area carries.
type AreaType string

// The area types.
const (
	Normal AreaType = "normal"
	Stub   AreaType = "stub"
	NSSA   AreaType = "nssa"
)

// Area holds an area's settings.
type Area struct {
	ID   packet.AreaID `json:"id"`
	Type AreaType      `json:"type"`
	// NoSummary keeps all summaries but the default out of a stub area or an NSSA.
	NoSummary bool `json:"no-summary,omitempty"`
	// DefaultCost is that of the default route given to a stub area or an NSSA.
	DefaultCost uint32 `json:"default-cost"`
	// AlwaysTranslate sets NSSATranslatorRole to Always.
	AlwaysTranslate bool          `json:"always-translate,omitempty"`
	Ranges          []Range       `json:"ranges,omitempty"`
	NSSARanges      []Range       `json:"nssa-ranges,omitempty"`
	VirtualLinks    []VirtualLink `json:"virtual-links,omitempty"`
}

// Range is an address range.
type Range struct {
	Prefix netip.Prefix `json:"prefix"`
	Hide   bool         `json:"hide,omitempty"`
}

// VirtualLink crosses an area to another border router.
type VirtualLink struct {
	Peer       packet.RouterID `json:"router-id"`
	Hello      int             `json:"hello-interval"`
	Dead       int             `json:"dead-interval"`
	Retransmit int             `json:"retransmit-interval"`
}

// Redistribution holds the attributes of external routes.
type Redistribution struct {
	Metric uint32 `json:"metric"`
	Type1  bool   `json:"type-1,omitempty"`
	Tag    uint32 `json:"tag,omitempty"`
}

// Auth returns the key in the form that package packet uses.
func (k Key) Auth() packet.AuthKey {
	return packet.AuthKey{ID: k.ID, Algorithm: k.Algorithm, Secret: packet.Secret(k.Secret), ExtendedSequence: k.Extended}
}
