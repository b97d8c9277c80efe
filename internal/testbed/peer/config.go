// Package peer describes a router in terms that gospf, FRR and BIRD share, and the questions that each can answer.
package peer

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// Config describes a router. A zero field takes the implementation's default unless it says otherwise.
// Areas, timers and keys are the engine's own types. FRR and BIRD take only whole seconds.
type Config struct {
	RouterID  netip.Addr // the zero Addr lets the router choose
	Instances []Instance
}

// Protocol is an OSPF version with an address family.
type Protocol string

// The protocols.
const (
	V2     Protocol = "v2"
	V3     Protocol = "v3"
	V3IPv4 Protocol = "v3-ipv4" // RFC 5838
)

// IPv4 reports whether p routes IPv4.
func (p Protocol) IPv4() bool { return p != V3 }

// Carries reports whether p routes a's family.
func (p Protocol) Carries(a netip.Addr) bool { return a.Is4() == p.IPv4() }

// Instance is one OSPF process.
type Instance struct {
	Protocol     Protocol
	InstanceID   uint8
	Interfaces   []Interface
	Areas        []ospf.Area // only those with settings
	Redistribute []Redistribution
	DefaultRoute DefaultRoute
	StubRouter   bool // RFC 6987
	RFC1583      bool
	// NSSADefault has a peer give its NSSAs with summaries a type-7 default route, as gospf always does.
	NSSADefault bool
	// LABit has gospf mark its host addresses with the LA bit of OSPFv3. The peers have no such setting.
	LABit bool
	// ReferenceMbps makes the cost of an interface without one depend on its speed.
	ReferenceMbps int
	// AnnounceOnly makes gospf a host router (RFC 8770).
	AnnounceOnly bool
	// GracefulRestart lets the router restart gracefully. Every router helps.
	GracefulRestart bool
}

// DefaultRoute says when a router originates an external default route, of type 2 and metric 1.
type DefaultRoute string

// The choices other than never.
const (
	DefaultAlways      DefaultRoute = "always"
	DefaultConditional DefaultRoute = "conditional" // while the kernel has a static default route
)

// Source is where redistributed routes come from.
type Source string

// The sources.
const (
	Connected     Source = "connected"
	Static        Source = "static"   // kernel routes of protocol "static", as netns.AddRoute adds them
	OtherInstance Source = "instance" // the router's other instance of the same family
)

// Redistribution turns routes into AS-external ones.
type Redistribution struct {
	Source   Source
	Prefixes []netip.Prefix // only routes within these; none means all
	Metric   uint32         // 0 means 20
	Type1    bool
	Tag      uint32
}

// Cost returns the metric, with its default filled in.
func (r Redistribution) Cost() uint32 { return cmp.Or(r.Metric, 20) }

// Interface holds an interface's settings.
type Interface struct {
	Name    string
	Area    packet.AreaID
	Network ospf.Network
	Passive bool
	Cost    int  // 0 means 10, unless the instance has a reference bandwidth or this is lo
	Prio    *int // nil means 1
	ospf.Timers
	MTUIgnore bool
	// BFD, unless zero, is the interval of a BFD session with each neighbor. The multiplier is 3.
	// With [DefaultBFD] the timers are the implementation's own.
	BFD time.Duration
	// Neighbors are sent unicast Hellos: on NBMA, and on other networks instead of multicast ones.
	Neighbors []ospf.StaticNeighbor
	Keys      []ospf.Key
	// Match selects interfaces by address, in place of Name.
	Match []netip.Prefix
	// Radio holds gospf's settings for a MANET.
	Radio profile.Settings
}

// DefaultBFD is an [Interface.BFD] that sets no timers.
const DefaultBFD time.Duration = -1

// Priority returns the router priority, with its default filled in.
func (i Interface) Priority() int {
	if i.Prio == nil {
		return 1
	}
	return *i.Prio
}

// CostIn returns the cost to configure in an instance, or 0 to configure none.
func (i Interface) CostIn(in Instance) int {
	if in.ReferenceMbps != 0 || i.Name == "lo" {
		return i.Cost
	}
	return cmp.Or(i.Cost, 10)
}

// Key returns a key that is always in use.
func Key(id uint32, algorithm packet.Algorithm, secret string) ospf.Key {
	return ospf.Key{AuthKey: packet.AuthKey{ID: id, Algorithm: algorithm, Secret: packet.Secret(secret)}}
}

// WholeSeconds reports whether each of the timers is a number of seconds.
func WholeSeconds(t ospf.Timers) bool {
	return !slices.ContainsFunc([]time.Duration{t.Hello, t.Dead, t.Retransmit, t.TransmitDelay, t.Poll},
		func(d time.Duration) bool { return d%time.Second != 0 })
}

// Lacks returns the error of an implementation that cannot do what a Config asks. It wraps errors.ErrUnsupported.
func Lacks(who, feature string) error { return lacking{fmt.Sprintf("%s has no %s", who, feature)} }

type lacking struct{ text string }

func (l lacking) Error() string { return l.text }
func (l lacking) Unwrap() error { return errors.ErrUnsupported }
