package netns

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

var errClosed = errors.New("the namespace is closed")

// Namespace is a host: a network namespace with lo up and forwarding on, and a mount namespace
// in which /run and /var/lib/gospf are its own and start empty. It is safe for concurrent use.
type Namespace struct {
	name     string
	tid      int
	net, mnt *os.File
	netlink  *netlink.Handle
	calls    chan func() // run by the thread that holds the namespace
	closed   chan struct{}
	once     sync.Once

	mu        sync.Mutex
	processes []*Process
}

// hostSettings undo what a new namespace may inherit from the machine, and spare tests the wait for DAD.
var hostSettings = [][2]string{
	{"net/ipv4/ip_forward", "1"},
	{"net/ipv4/conf/all/rp_filter", "0"},
	{"net/ipv4/conf/default/rp_filter", "0"},
	{"net/ipv6/conf/all/forwarding", "1"},
	{"net/ipv6/conf/all/accept_dad", "0"},
	{"net/ipv6/conf/default/accept_dad", "0"},
}

// New makes a namespace. The name appears only in errors.
func New(name string) (*Namespace, error) { return newWith(name, hostSettings) }

func newWith(name string, settings [][2]string) (*Namespace, error) {
	n := &Namespace{name: name, calls: make(chan func()), closed: make(chan struct{})}
	ready := make(chan error)
	onOwnThread(func() {
		err := n.create()
		ready <- err
		for err == nil {
			select {
			case call := <-n.calls:
				call()
			case <-n.closed:
				return
			}
		}
	})
	if err := <-ready; err != nil {
		n.Close()
		return nil, fmt.Errorf("create namespace %s: %w", name, err)
	}
	for _, s := range settings {
		if err := n.Sysctl(s[0], s[1]); err != nil {
			n.Close()
			return nil, err
		}
	}
	if err := n.SetUp("lo", true); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

// onOwnThread runs f on a thread that ends with it. That is never the main thread, which Go cannot end.
func onOwnThread(f func()) {
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != unix.Getpid() {
			f()
			return
		}
		moved := make(chan struct{})
		onOwnThread(func() {
			close(moved)
			f()
		})
		<-moved
		runtime.UnlockOSThread()
	}()
}

func (n *Namespace) create() (err error) {
	if err := unix.Unshare(unix.CLONE_NEWNET | unix.CLONE_NEWNS); err != nil {
		return err
	}
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return fmt.Errorf("make mounts private: %w", err)
	}
	n.tid = unix.Gettid()
	if n.net, err = os.Open("/proc/thread-self/ns/net"); err != nil {
		return err
	}
	if n.mnt, err = os.Open("/proc/thread-self/ns/mnt"); err != nil {
		return err
	}
	if n.netlink, err = netlink.NewHandle(unix.NETLINK_ROUTE); err != nil {
		return err
	}
	return errors.Join(emptyDir("/run"), emptyDir("/var/lib/gospf"))
}

// Name returns the name given to New.
func (n *Namespace) Name() string { return n.name }

// Path returns the name by which this process reaches a file or Unix socket of the namespace.
func (n *Namespace) Path(inside string) string {
	return fmt.Sprintf("/proc/%d/root%s", n.tid, inside)
}

// WriteFile writes a file inside the namespace, making its folder.
func (n *Namespace) WriteFile(path, text string) error {
	return n.Do(func() error {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		return os.WriteFile(path, []byte(text), 0o600)
	})
}

// Do runs f on a thread inside the namespace. Sockets that f opens stay in the namespace and work from any
// goroutine. Goroutines that f starts run outside it.
func (n *Namespace) Do(f func() error) error {
	result := make(chan error, 1)
	onOwnThread(func() {
		err := errors.New("the function ended its goroutine")
		defer func() { result <- err }()
		if entered := n.enter(); entered != nil {
			err = fmt.Errorf("enter namespace %s: %w", n.name, entered)
			return
		}
		err = f()
	})
	return <-result
}

func (n *Namespace) enter() error {
	dir, _ := unix.Getwd()
	if err := unix.Unshare(unix.CLONE_FS); err != nil {
		return err
	}
	if err := errors.Join(setns(n.net, unix.CLONE_NEWNET), setns(n.mnt, unix.CLONE_NEWNS)); err != nil {
		return err
	}
	_ = unix.Chdir(dir) // A folder that is hidden inside leaves us at the root.
	return nil
}

func setns(f *os.File, kind int) error {
	raw, err := f.SyscallConn()
	if err != nil {
		return err
	}
	if raw.Control(func(fd uintptr) { err = unix.Setns(int(fd), kind) }) != nil {
		return errClosed
	}
	return err
}

// onHolder runs f, which must not block, on the thread that holds the namespace.
func (n *Namespace) onHolder(f func() error) error {
	result := make(chan error)
	select {
	case n.calls <- func() { result <- f() }:
		return <-result
	case <-n.closed:
		return errClosed
	}
}

// Sysctl sets a kernel setting, named by its path under /proc/sys, such as "net/ipv4/ip_forward".
func (n *Namespace) Sysctl(key, value string) error {
	err := n.onHolder(func() error { return os.WriteFile("/proc/sys/"+key, []byte(value), 0) })
	return n.wrap("set "+key, err)
}

// Close kills the namespace's processes and lets go of it.
func (n *Namespace) Close() {
	n.once.Do(func() {
		n.mu.Lock()
		processes := slices.Clone(n.processes)
		n.mu.Unlock()
		for _, p := range processes {
			p.Kill()
		}
		close(n.closed)
		if n.netlink != nil {
			// A closed handle works on its caller's namespace, which may be the machine's. Closing a copy
			// leaves this one with dead sockets instead.
			handle := *n.netlink
			handle.Close()
		}
		n.net.Close()
		n.mnt.Close()
	})
}

func (n *Namespace) wrap(action string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s: %w", n.name, action, err)
}
