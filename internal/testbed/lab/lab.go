// Package lab builds a network of wired and radio routers in Linux namespaces, checks it with pings, and removes it.
// docs/lab.md describes the file that lays a network out.
package lab

import (
	"context"
	_ "embed"
	"io"
	"time"
)

// Example is the file of the built-in lab.
//
//go:embed example.toml
var Example string

// Options say which lab to run, and how. The zero value runs the built-in lab in silence.
type Options struct {
	File       string        // the lab's description; empty for Example
	Profile    string        // replaces the radio's profile
	Scope      string        // replaces the radio's scope
	Loss       *float64      // replaces the radio's loss
	WithoutFRR bool          // act as if FRR were not installed
	Pcap       string        // a file to write every frame to
	Logs       string        // a folder to write each router's log to
	Timeout    time.Duration // for all pairs to connect, at the start and after each step; the default is 45 s
	Keep       bool          // after the steps, run until the context ends, and serve Exec
	Name       string        // by which Exec finds a kept lab

	Results, Progress io.Writer
}

// Run runs a lab, and returns an error if any pair of routers failed to connect. If the user may not make
// namespaces, it runs the whole program again in a user namespace, and exits with that program's status.
func Run(ctx context.Context, o Options) error {
	for _, w := range []*io.Writer{&o.Results, &o.Progress} {
		if *w == nil {
			*w = io.Discard
		}
	}
	if o.Timeout <= 0 {
		o.Timeout = 45 * time.Second
	}
	return run(ctx, o)
}

// Exec runs a command inside a router of the kept lab of this name, on this process's standard streams.
// It returns the command's exit status.
func Exec(lab, router string, command []string) (int, error) { return execute(lab, router, command) }
