// Package wire is the bench of real sockets: the router runs in a Linux network namespace, and the tester
// sends and captures Ethernet frames on the far ends of its veth links.
package wire

import "github.com/gospf/gospf/conformance/internal/tester"

// Bench is a tester's bench that must be closed.
type Bench interface {
	tester.Bench
	// Log returns what the router has logged.
	Log() string
	// Stalled reports whether the machine held the tester up for so long that a failure proves nothing.
	Stalled() bool
	Close()
}
