package wire

import (
	"errors"
	"os/exec"
	"path"
	"slices"
	"sync"
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// backgroundGrace is how long a router may stay silent after its program has ended with success. The program may have
// left it in the background.
const backgroundGrace = 10 * time.Second

// Host is the namespace that a target is given.
type Host struct {
	*netns.Namespace

	mu      sync.Mutex
	started []*netns.Process
}

// Start runs a program in the namespace.
func (h *Host) Start(cmd *exec.Cmd) (target.Router, error) {
	p, err := h.Namespace.Start(cmd)
	if err != nil {
		return nil, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.started = append(h.started, p)
	return p, nil
}

// NetworkPath returns the file by which another program can enter the network namespace.
func (h *Host) NetworkPath() string { return path.Join(path.Dir(h.Path("")), "ns/net") }

// gaveUp says why a router that has been silent for this long will never speak, or returns nil if it still may.
func (h *Host) gaveUp(silent time.Duration) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.started) == 0 || slices.ContainsFunc(h.started, func(p *netns.Process) bool { return !p.Exited() }) {
		return nil
	}
	last := h.started[len(h.started)-1]
	if exit, failed := errors.AsType[*exec.ExitError](last.Wait()); failed {
		return &StartError{exit, last.Log()}
	}
	if silent > backgroundGrace {
		return &StartError{errors.New("its program ended, and no OSPF packet came"), last.Log()}
	}
	return nil
}

// noHost is what the target of a cabled router is given. It refuses, so that a target that was written for a namespace
// does not start a router on the machine itself.
type noHost struct{}

var errNoHost = errors.New("a cabled router has no namespace: its program needs the verbs start and stop")

func (noHost) Start(*exec.Cmd) (target.Router, error) { return nil, errNoHost }
func (noHost) WriteFile(string, string) error         { return errNoHost }
func (noHost) Do(func() error) error                  { return errNoHost }
