// Package target is the contract between the conformance suite and a router under test.
//
// For each case the suite makes a Linux network namespace with the interfaces and addresses of a [Setup].
// A [Target] starts its router there, or passes the interfaces on to a container or a virtual machine. For a
// router that is cabled to this machine there is no namespace, and Start only configures it.
//
// From then on the suite judges the router's packets and its routes. It takes the routes from a [RouteReader], or else
// from the namespace's main table if the router uses that. Failing both, it sends packets through the router.
package target

import (
	"net/netip"
	"os/exec"
)

// Target is an implementation of OSPF. Its methods are called from many goroutines at once.
type Target interface {
	// Name is what reports call the router.
	Name() string
	// Version returns the router's version, or says why it cannot run on this machine.
	Version() (string, error)
	// Start configures and starts a router. It need not wait for the router to be ready. If the router
	// lacks a feature that the setup needs, the error wraps errors.ErrUnsupported and the case is skipped.
	// A case that restarts the router calls Start again with the same host.
	Start(host Host, setup Setup) (Router, error)
}

// Host is the namespace that a router runs in. It has an empty /run of its own, which lasts for one case.
// Only the suite implements it. For a cabled router, every method returns an error.
type Host interface {
	// Start runs a program in the namespace. It is killed when the case ends.
	Start(cmd *exec.Cmd) (Router, error)
	// WriteFile writes a file as the namespace sees it, making its folder.
	WriteFile(path, text string) error
	// Do runs f on a thread inside the namespace, so that a router in this process can open its sockets.
	Do(f func() error) error
}

// Router is a running router.
type Router interface {
	// Kill ends the router without a word to its neighbors, as a crash would.
	Kill()
	// Log returns what the router has logged. It is saved when a case fails.
	Log() string
}

// Extensible is a Target that knows some of the features that a [Setup] may list. Any other Target is spared the cases
// that need one.
type Extensible interface {
	Supports(Feature) bool
}

// Route is an entry of a forwarding table. One that discards packets has no next hops.
type Route struct {
	Prefix   netip.Prefix
	NextHops []NextHop
}

// NextHop is one way out for a route.
type NextHop struct {
	// Interface is a name from the setup.
	Interface string
	// Gateway may be the zero Addr on a point-to-point link.
	Gateway netip.Addr
}

// RouteReader is a Router that can list its routes.
type RouteReader interface {
	// Routes returns the routes that OSPF has installed, with all their next hops, and none that is connected or static.
	Routes() ([]Route, error)
}

// StaticRouter is a Router that can be given static routes to redistribute. Without it, the cases that need them are
// skipped, unless the router uses the namespace's main table.
type StaticRouter interface {
	// AddStatic adds a route with at most one next hop.
	AddStatic(Route) error
	DeleteStatic(netip.Prefix) error
}

// CarrierSetter is a Router whose links can be cut. Without it, the cases that pull a cable are skipped, unless the
// router's interfaces are the suite's own veths.
type CarrierSetter interface {
	// SetCarrier has the same effect on the named interface as plugging its cable in, or pulling it.
	SetCarrier(name string, on bool) error
}

// GracefulRestarter is a Router with the feature [GracefulRestart].
type GracefulRestarter interface {
	// RestartGracefully begins a planned restart (RFC 3623 §2.1), and returns when the router runs again. The suite
	// plays the helpers meanwhile, and may call Routes.
	RestartGracefully() error
}
