// Package tester plays scripted neighbors against one router, and judges its packets and routes.
//
// A case runs on one goroutine. Time passes, and the neighbors do their routine work, only while the
// script waits for something, so the same script runs on real sockets and on a virtual clock.
// The package shares the codec with gospf's engine, and none of its protocol logic.
package tester

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/gospf/gospf/conformance/target"
)

// Bench holds the router under test, its links and its clock.
type Bench interface {
	// Start builds the links and starts the router. Link numbers index setup.Interfaces.
	Start(setup target.Setup) error
	// Restart kills the router and starts it again.
	Restart() error
	// RestartGracefully begins a graceful restart, which goes on while the tester waits for packets.
	RestartGracefully() error
	Now() time.Duration
	Send(d Datagram) error
	// Receive returns the router's next packet, or nil once the clock has reached until.
	Receive(until time.Duration) (*Datagram, error)
	// Routes returns the routes that the router has installed. A bench that returns ErrNoTable is a Prober.
	Routes() ([]Route, error)
	SetCarrier(link int, on bool) error
	// AddStatic gives the router a route to redistribute. Without a gateway it leads outside OSPF's links.
	AddStatic(prefix netip.Prefix, via Hop) error
	DeleteStatic(prefix netip.Prefix) error
}

// ErrNoTable says that the router's forwarding table cannot be read.
var ErrNoTable = errors.New("the router's routes cannot be read")

// Prober is a Bench that can send packets through the router.
type Prober interface {
	// Probe returns the next hops over which the router forwards packets for an address.
	Probe(dst netip.Addr) ([]Hop, error)
}

// Skip is the error of a case that cannot be run on this router. It holds the reason.
type Skip string

func (s Skip) Error() string { return string(s) }

func (Skip) Unwrap() error { return errors.ErrUnsupported }

// Datagram is an OSPF packet on a link, or a UDP packet if it has ports.
type Datagram struct {
	At       time.Duration
	Link     int
	Src, Dst netip.Addr
	TTL, TOS uint8
	Payload  []byte

	SrcPort, DstPort uint16
	// Frame is the whole Ethernet frame, if there was one.
	Frame []byte
}

// Route is an entry of the forwarding table. One that discards has no hops.
type Route struct {
	Prefix netip.Prefix
	Hops   []Hop
}

// Hop is a next hop.
type Hop struct {
	Link    int
	Gateway netip.Addr
}

func (h Hop) String() string { return fmt.Sprintf("%v on link %d", h.Gateway, h.Link+1) }
