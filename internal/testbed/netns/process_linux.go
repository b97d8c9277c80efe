package netns

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	stopGrace = 15 * time.Second // between SIGTERM and SIGKILL
	maxLog    = 4 << 20          // bytes of a process's latest output that are kept

	// The output of a process that has ended is read for so long, since its children may hold the pipes open.
	logDrain    = time.Second
	resultDrain = time.Minute // for Run, whose output must be whole however busy the machine is
)

// Process is a program that runs in a namespace.
type Process struct {
	cmd  *exec.Cmd
	log  tail
	done chan struct{}
	err  error
}

// Start runs cmd in the namespace, in a session of its own. Output that cmd does not direct elsewhere
// goes to Log. The kernel kills the process when this one ends, provided that it keeps its user ID.
func (n *Namespace) Start(cmd *exec.Cmd) (*Process, error) { return n.start(cmd, logDrain) }

func (n *Namespace) start(cmd *exec.Cmd, drain time.Duration) (*Process, error) {
	p := &Process{cmd: cmd, done: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout = &p.log
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &p.log
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
	cmd.WaitDelay = drain
	if err := n.onHolder(cmd.Start); err != nil {
		return nil, n.wrap("start "+cmd.Args[0], err)
	}
	n.mu.Lock()
	n.processes = append(n.processes, p)
	n.mu.Unlock()
	go func() {
		if p.err = cmd.Wait(); drain == logDrain && errors.Is(p.err, exec.ErrWaitDelay) {
			p.err = nil // It succeeded, and only the end of its log may be missing.
		}
		n.mu.Lock()
		n.processes = slices.DeleteFunc(n.processes, func(q *Process) bool { return q == p })
		n.mu.Unlock()
		close(p.done)
	}()
	return p, nil
}

// Run runs cmd in the namespace to its end, and returns its standard output. An error quotes its other output.
func (n *Namespace) Run(cmd *exec.Cmd) (string, error) {
	var out bytes.Buffer
	cmd.Stdout = &out
	p, err := n.start(cmd, resultDrain)
	if err != nil {
		return "", err
	}
	if err := p.Wait(); err != nil {
		return out.String(), n.wrap(strings.Join(cmd.Args, " "), fmt.Errorf("%w: %s", err, strings.TrimSpace(p.Log())))
	}
	return out.String(), nil
}

// PID returns the process ID.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Log returns what the process has written so far.
func (p *Process) Log() string { return p.log.String() }

// Signal sends sig to the process.
func (p *Process) Signal(sig syscall.Signal) error { return p.cmd.Process.Signal(sig) }

// SignalGroup sends sig to the process and its children, if it still runs.
func (p *Process) SignalGroup(sig syscall.Signal) {
	if !p.Exited() {
		_ = syscall.Kill(-p.PID(), sig)
	}
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait waits for the process to end, and returns what exec.Cmd.Wait does.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Stop sends SIGTERM and returns what Wait does. It kills a process that ignores the signal.
func (p *Process) Stop() error {
	_ = p.Signal(syscall.SIGTERM) // It may have ended already.
	select {
	case <-p.done:
		return p.err
	case <-time.After(stopGrace):
		p.Kill()
		return fmt.Errorf("%s did not stop within %v of SIGTERM", p.cmd.Args[0], stopGrace)
	}
}

// Kill sends SIGKILL to the process and its children, and waits for it.
func (p *Process) Kill() {
	p.SignalGroup(syscall.SIGKILL)
	<-p.done
}

// Await polls until ready returns nil. It gives up when the process ends or the time is over, and then quotes the log.
func (p *Process) Await(limit time.Duration, ready func() error) error {
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		err := ready()
		if err == nil {
			return nil
		}
		if p.Exited() {
			err = errors.New(p.cmd.ProcessState.String())
		} else if time.Since(start) < limit {
			continue
		}
		return fmt.Errorf("%s did not start: %w\n%s", p.cmd.Args[0], err, strings.TrimSpace(p.Log()))
	}
}

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, b...)
	if len(t.text) > 2*maxLog {
		t.text = slices.Clone(t.text[len(t.text)-maxLog:])
	}
	return len(b), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}
