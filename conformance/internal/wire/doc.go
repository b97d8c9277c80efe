// Package wire is the bench of real sockets. The tester sends and captures Ethernet frames, either on veths that lead
// into a network namespace, or on interfaces of this machine that are cabled to the router.
package wire

import (
	"strings"
	"sync/atomic"

	"github.com/gospf/gospf/conformance/internal/tester"
)

// Bench is a tester's bench that must be closed.
type Bench interface {
	tester.Bench
	// Log returns what the router has logged.
	Log() string
	// Stalled reports whether the machine held the tester up for so long that a failure proves nothing.
	Stalled() bool
	Close()
}

// Options adjust a bench.
type Options struct {
	// Interfaces, if any, are those of this machine that are cabled to the router.
	Interfaces []string
	// Heard is set when the router sends an OSPF packet.
	Heard *atomic.Bool
}

// StartError says that the target did not start its router.
type StartError struct {
	Cause error
	Log   string
}

// Error quotes the end of the log.
func (e *StartError) Error() string {
	const most = 12
	lines := strings.Split(strings.TrimSpace(e.Log), "\n")
	return strings.TrimSpace(e.Cause.Error() + "\n" + strings.Join(lines[max(0, len(lines)-most):], "\n"))
}

func (e *StartError) Unwrap() error { return e.Cause }
