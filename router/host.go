package router

import (
	"context"
	"net"
	"net/netip"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Link is one of the host's interfaces.
type Link struct {
	Index        int // above zero; a link that is made anew gets another
	Name         string
	MTU          int
	Up           bool
	Loopback     bool
	PointToPoint bool
	Multicast    bool
	Speed        uint64 // in Mbit/s; 0 if unknown
	// HardwareAddr, if there is one, serves one-way links, and tells whose automatic router ID a saved one is.
	HardwareAddr net.HardwareAddr
	// Addrs are the usable addresses, the most stable first. OSPFv3 needs a link-local one.
	Addrs []ospf.Address
	// VRF names the VRF that the link is in, and Table is that VRF's routing table. The VRF's own device is its loopback.
	VRF   string
	Table uint32
	// Port marks a part of a bridge or a bond, which takes all that the link receives. Only its exact name selects it.
	Port bool
}

// Transport gives a router its links, and carries its packets.
type Transport interface {
	// WatchLinks calls update with all links, at once and after each change, until ctx ends. The router keeps
	// the list. Returning before ctx ends stops the router.
	WatchLinks(ctx context.Context, update func([]Link)) error
	// Open starts to receive the packets of one version on a link: those sent to its addresses, and to
	// both of OSPF's groups. It must not call the router. If it fails, it is tried again.
	Open(Link, packet.Version) (Conn, error)
}

// Conn carries the packets of one OSPF version on one link.
type Conn interface {
	// Read waits for a packet, and may use buf for its payload. After an error the link is opened anew.
	Read(buf []byte) (ospf.Datagram, error)
	// Write sends a packet or drops it. It must not wait, keep the payload or call the router.
	Write(ospf.Datagram) error
	// Close makes Read return.
	Close() error
}

// FIB is a forwarding table. It may have two more methods, which must be safe for concurrent use:
// Installed(netip.Prefix) bool sets [Route.Installed], and an error from Err() error is one of [Router.Problems].
type FIB interface {
	// Apply replaces routes, and removes those of type [ospf.Unreachable], which it may never have had. It is
	// called from one goroutine and may take its time: changes merge meanwhile. After an error they are offered
	// again. It must not keep the slice.
	Apply(changes []ospf.Route) error
	// Close removes all of the router's routes. It is called once, after the last Apply.
	Close() error
}

// HostRoute is a route from outside OSPF. Its prefix and its source identify it.
type HostRoute struct {
	Prefix    netip.Prefix
	Source    config.Source
	Gateway   netip.Addr
	Tag       uint32
	Withdrawn bool
}

// RouteSource offers routes to redistribute. Connected ones need none, since the router knows its links.
type RouteSource interface {
	// WatchRoutes calls update with all routes and then with changes, until ctx ends. It is called only once
	// the configuration needs such routes. Returning before ctx ends stops the router.
	WatchRoutes(ctx context.Context, update func([]HostRoute)) error
}
