// Package linux is the router's view of a Linux host: raw OSPF sockets, links and their addresses,
// other programs' routes, the forwarding table and the sysctls that matter to routing.
//
// Each constructor opens its sockets in the calling thread's network namespace, and a blocked call
// returns [net.ErrClosed] after Close. On other systems the constructors return
// [errors.ErrUnsupported].
package linux

import (
	"net"
	"net/netip"

	"github.com/gospf/gospf/ospf"
)

const (
	// DefaultProtocol marks our kernel routes. It is not RTPROT_OSPF, because FRR's zebra deletes
	// routes with that number that it does not own.
	DefaultProtocol = 89
	// DefaultMetric loses to connected and static routes, which on IPv6 have 256 and 1024.
	DefaultMetric = 2000

	// MainTable is the routing table that Linux uses unless a rule says otherwise.
	MainTable = 254
)

// Link is a network interface.
type Link struct {
	Index int
	Name  string
	MTU   int
	// Up means that it is enabled and has a carrier.
	Up                                bool
	Loopback, PointToPoint, Multicast bool
	// Speed is in Mbit/s, or 0 if the driver does not tell.
	Speed        uint64
	HardwareAddr net.HardwareAddr
	// Addrs are the usable addresses, the most stable first, without those of host scope and those that
	// have not passed duplicate address detection.
	Addrs []ospf.Address
	// VRF names the VRF that the link is in, and Table is that VRF's. The VRF's own device counts as its loopback.
	VRF   string
	Table uint32
	// Port marks a part of a bridge or a bond, which takes all that the link receives.
	Port bool
}

// HostRoute is another program's route, identified by Prefix and Static. Of several such routes the
// one with the lowest metric stands for all.
type HostRoute struct {
	Prefix netip.Prefix
	// Static marks a route that an administrator added, as opposed to a daemon or a DHCP client.
	Static bool
	// Gateway is invalid unless the route has exactly one.
	Gateway   netip.Addr
	Interface int
	Metric    uint32
	Withdrawn bool
	// NoCarrier marks a withdrawn default route that the kernel still holds, and may still use.
	NoCarrier bool
}

// FIBConfig says where routes go. A zero field takes its default.
type FIBConfig struct {
	Table    uint32
	Protocol uint8
	Metric   uint32
	// VRF says that Table is a VRF's, and that the links outside that VRF are another FIB's.
	VRF bool
	// Inherit keeps the routes that an earlier run left behind, until they are replaced or [FIB.RemoveStale].
	Inherit bool
	// OnError is told, from the FIB's goroutine, of a failure that outlasted a retry. It is not told
	// the same thing twice in a row.
	OnError func(error)
}

// FIBStats counts a FIB's routes and what has happened to them.
type FIBStats struct {
	Installed int    // routes that the kernel holds as wanted
	Pending   int    // changes that wait to be written
	Failed    int    // routes that the kernel refused, and that will be tried again
	Repairs   uint64 // installed routes found missing or altered
}

// Use says what is routed over an interface.
type Use struct {
	Name       string
	IPv4, IPv6 bool
	MANET      bool
	// Unnumbered means that neighbors lie outside the interface's IPv4 subnets.
	Unnumbered bool
}

// Finding is a kernel setting that gets in the way of routing.
type Finding struct {
	Setting   string
	Interface string // empty if the setting is not about one
	Message   string
	Fix       string // a shell command
}
