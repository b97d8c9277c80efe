// Package target is the contract between the conformance suite and a router under test.
//
// For each case the suite makes a Linux network namespace with the interfaces and addresses of a [Setup].
// A [Target] starts its router there. From then on the suite sees only the router's packets and the
// namespace's main routing table.
package target

import "os/exec"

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
// Only the suite implements it, and it may gain methods.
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
