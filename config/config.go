// Package config describes a router, as a TOML file or as Go values. The field tags are the file's keys, and a zero
// field takes its default. docs/config.md is the reference.
package config

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Config is a whole router.
type Config struct {
	// RouterID is taken from an address if it is zero.
	RouterID  packet.RouterID `toml:"router-id,nonzero"`
	FIB       FIB             `toml:"fib"`
	Kernel    Kernel          `toml:"kernel"`
	Zebra     Zebra           `toml:"zebra"`
	Log       Log             `toml:"log"`
	Metrics   Metrics         `toml:"metrics"`
	Limits    Limits          `toml:"limits"`
	KeyChains []KeyChain      `toml:"key-chain"`
	Instances []Instance      `toml:"instance"`
}

// Kernel says how the router uses Linux.
type Kernel struct {
	Table    uint32 `toml:"table,nonzero"`    // the default is the main table
	Protocol uint8  `toml:"protocol,nonzero"` // marks our routes; the default is 89
	Metric   uint32 `toml:"metric,nonzero"`   // of every route; the default is 2000
	// Source is the address from which the host sends its own packets over our routes.
	Source PreferredSource `toml:"source,list"`
	// KeepRedirects leaves ICMP redirects alone on MANET interfaces.
	KeepRedirects bool `toml:"keep-redirects"`
}

// Zebra says where FRR's zebra is.
type Zebra struct {
	Socket string `toml:"socket"`
}

// Log says how the daemon logs.
type Log struct {
	Level string `toml:"level"` // debug, info, warn or error
	JSON  bool   `toml:"json"`
}

// Metrics says where the daemon serves Prometheus metrics and its health check.
type Metrics struct {
	// Listen is "host:port", or a port on the loopback. Nothing is served if it is empty.
	Listen string `toml:"listen,short"`
}

// Limits bound what other routers can make this one do.
type Limits struct {
	LSAs       uint32 `toml:"lsas,nonzero"`        // for each instance; the default is 2,000,000
	Neighbors  uint32 `toml:"neighbors,nonzero"`   // for each interface; the default is 1000
	PacketRate uint32 `toml:"packet-rate,nonzero"` // a second, for each sender on an interface; the default is 50,000
}

// Instance is one OSPF process.
type Instance struct {
	// Name defaults to what [Instance.String] returns.
	Name       string          `toml:"name"`
	RouterID   packet.RouterID `toml:"router-id,nonzero"`
	Version    packet.Version  `toml:"version"`
	Family     Family          `toml:"family"`
	InstanceID uint8           `toml:"instance-id"`
	// VRF names the Linux VRF whose interfaces and table the instance uses.
	VRF string `toml:"vrf"`

	Areas      []Area      `toml:"area"`
	Interfaces []Interface `toml:"interface"`

	Announce     []Stub         `toml:"announce"`
	Externals    []External     `toml:"external"`
	Redistribute []Redistribute `toml:"redistribute"`
	DefaultRoute DefaultRoute   `toml:"default-route"`
	// Accept selects the learned routes that are installed.
	Accept Filter `toml:"accept"`

	// AnnounceOnly installs no routes and attracts no transit traffic.
	AnnounceOnly bool `toml:"announce-only"`
	// StubRouter makes this router the last resort for transit traffic (RFC 6987).
	StubRouter    bool   `toml:"stub-router"`
	RFC1583       bool   `toml:"rfc1583-compatibility"`
	RestartHelper *bool  `toml:"graceful-restart-helper"` // the default is true
	MaxPaths      uint16 `toml:"max-paths,nonzero"`
	// GracefulRestart lets the next process resume where this one ends.
	GracefulRestart *GracefulRestart `toml:"graceful-restart"`
	// LABit marks OSPFv3 host addresses as local, as RFC 5340 asks. FRR 8's border routers mishandle that.
	LABit bool `toml:"la-bit"`
	// ReferenceBandwidth, in Mbit/s, is divided by a link's speed to give its default cost.
	ReferenceBandwidth uint32  `toml:"reference-bandwidth,nonzero"`
	SPF                Backoff `toml:"spf"`
}

const firstIPv4InstanceID = 64 // RFC 5838 §2.1

// IPv4 reports whether the instance routes IPv4, and not IPv6.
func (in *Instance) IPv4() bool { return in.Version == packet.V2 || in.Family == IPv4 }

// String returns the instance's name. The default is "ospfv2", "ospfv3" or "ospfv3-ipv4", followed by the instance
// ID if that is not the family's first, and by the VRF if there is one.
func (in *Instance) String() string {
	name, first := fmt.Sprintf("ospfv%d", in.Version), uint8(0)
	if in.Version == packet.V3 && in.IPv4() {
		name, first = "ospfv3-ipv4", firstIPv4InstanceID
	}
	if in.InstanceID != 0 && in.InstanceID != first {
		name = fmt.Sprintf("%s-%d", name, in.InstanceID)
	}
	if in.VRF != "" {
		name += "-" + in.VRF
	}
	return cmp.Or(in.Name, name)
}

// Backoff delays the route calculation (RFC 8405).
type Backoff struct {
	Initial     time.Duration `toml:"initial-delay,nonzero"`
	Short       time.Duration `toml:"short-delay,nonzero"`
	Long        time.Duration `toml:"long-delay,nonzero"`
	TimeToLearn time.Duration `toml:"time-to-learn,nonzero"`
	HoldDown    time.Duration `toml:"hold-down,nonzero"`
}

// Area holds the settings of an area.
type Area struct {
	ID              packet.AreaID `toml:"id"`
	Type            ospf.AreaType `toml:"type"`
	Summary         *bool         `toml:"summary"` // the default is true
	DefaultCost     uint32        `toml:"default-cost,nonzero"`
	AlwaysTranslate bool          `toml:"always-translate"`
	Ranges          []Range       `toml:"ranges"`
	NSSARanges      []Range       `toml:"nssa-ranges"`
	VirtualLinks    []VirtualLink `toml:"virtual-links"`
}

// Range condenses the prefixes within it.
type Range struct {
	Prefix    netip.Prefix `toml:"prefix,short"`
	Advertise *bool        `toml:"advertise"` // the default is true
	Cost      uint32       `toml:"cost,nonzero"`
}

// VirtualLink joins the backbone to another border router across an area.
type VirtualLink struct {
	RouterID packet.RouterID `toml:"router-id,short"`
	Intervals
	Authentication *Authentication `toml:"authentication"`
}

// Interface selects the host's interfaces by name, by address or by both, and gives their settings.
// An entry with an exact name comes before the others; among those the first that fits applies.
type Interface struct {
	Name  string         `toml:"name"` // may be a pattern, as for [path.Match]
	Match []netip.Prefix `toml:"match"`

	Area packet.AreaID `toml:"area"`
	// Network defaults to point-to-point on a tunnel, and otherwise to broadcast.
	Network  *ospf.Network `toml:"network"`
	Passive  bool          `toml:"passive"`
	Cost     uint16        `toml:"cost,nonzero"`
	Priority *uint8        `toml:"priority"` // the default is 1
	Intervals
	MTUIgnore bool `toml:"mtu-ignore"`
	// QuickElection elects a DR as soon as a neighbor shows that there is none, not after the dead interval.
	// It defaults to true in an instance that has a MANET interface.
	QuickElection *bool `toml:"quick-election"`
	// BitRate is that of a slow radio, in bit/s. Routing then takes at most a tenth of it.
	BitRate uint32 `toml:"bit-rate,nonzero"`
	// Unicast sends no multicast. It defaults to true where there are Neighbors and the link has no multicast.
	Unicast        *bool           `toml:"unicast"`
	Neighbors      []Neighbor      `toml:"neighbors"`
	Authentication *Authentication `toml:"authentication"`
	BFD            *BFD            `toml:"bfd"`
	DLEP           *DLEP           `toml:"dlep"`

	// Settings choose the overlay of a MANET interface.
	profile.Settings
	// Overlay is a program's own overlay, used in place of Settings.
	Overlay overlay.Spec `toml:"-"`
}

func (i *Interface) isMANET() bool { return i.Network != nil && *i.Network == ospf.MANET }

// Intervals are the timers of an interface or a virtual link, with the defaults of [ospf.Timers].
type Intervals struct {
	Hello         time.Duration `toml:"hello-interval,nonzero"`
	Dead          time.Duration `toml:"dead-interval,nonzero"`
	Retransmit    time.Duration `toml:"retransmit-interval,nonzero"`
	TransmitDelay time.Duration `toml:"transmit-delay,nonzero"`
	Poll          time.Duration `toml:"poll-interval,nonzero"`
	MinLSInterval time.Duration `toml:"min-ls-interval,nonzero"`
	MinLSArrival  time.Duration `toml:"min-ls-arrival,nonzero"`
}

// Neighbor is a router that is sent Hellos by unicast.
type Neighbor struct {
	Addr     netip.Addr `toml:"address,short"`
	Eligible *bool      `toml:"eligible"` // it may become DR; the default is true
	Cost     uint16     `toml:"cost,nonzero"`
}

// Stub is a prefix announced inside an area, without an interface.
type Stub struct {
	Prefix netip.Prefix `toml:"prefix,short"`
	// Area defaults to that of the instance's first interface.
	Area *packet.AreaID `toml:"area"`
	Cost uint16         `toml:"cost"`
}

// Attributes are what an external route is announced with.
type Attributes struct {
	Metric *uint32 `toml:"metric"`       // the default is 20, and 10 for the default route
	Type   uint8   `toml:"type,nonzero"` // 1 or 2, the default
	Tag    uint32  `toml:"tag"`
}

// External is an external route that is always announced.
type External struct {
	Prefix  netip.Prefix `toml:"prefix,short"`
	Gateway netip.Addr   `toml:"gateway"`
	Attributes
}

// Redistribute announces the routes of a source as external ones. The first entry that takes a route applies.
type Redistribute struct {
	Source Source `toml:"source,short"`
	// Instance names the instance whose routes are taken. It implies [SourceOSPF].
	Instance string `toml:"instance"`
	// Table is the kernel table to read. The default is the one that the instance installs its routes in.
	Table    uint32 `toml:"table,nonzero"`
	Prefixes Filter `toml:"prefixes"`
	// DenyTags refuses routes with these tags, such as those that another border router has brought across.
	DenyTags []uint32 `toml:"deny-tags"`
	Attributes
}

// DefaultRoute announces a default route as an external one.
type DefaultRoute struct {
	When When `toml:"when,short"`
	// Probe holds the route back while the uplink leads nowhere. It implies [Conditional].
	Probe *Probe `toml:"probe"`
	Attributes
}
