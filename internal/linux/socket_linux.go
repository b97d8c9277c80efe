package linux

import (
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// socket is a non-blocking socket that waits in the runtime's poller.
type socket struct {
	file *os.File
	raw  syscall.RawConn
}

// openSocket makes a socket, and lets setup prepare it.
func openSocket(family, protocol int, setup func(fd int) error) (*socket, error) {
	fd, err := unix.Socket(family, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, protocol)
	if err != nil {
		return nil, err
	}
	if err := setup(fd); err != nil {
		unix.Close(fd)
		return nil, err
	}
	s := &socket{file: os.NewFile(uintptr(fd), "socket")}
	if s.raw, err = s.file.SyscallConn(); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// read calls try, and again whenever there is new input, until it returns true.
func (s *socket) read(try func(fd uintptr) bool) error {
	if s.raw.Read(try) != nil {
		return net.ErrClosed // No deadline is ever set.
	}
	return nil
}

// write calls send, which must return true.
func (s *socket) write(send func(fd uintptr) bool) error {
	if s.raw.Write(send) != nil {
		return net.ErrClosed
	}
	return nil
}

func (s *socket) close() { _ = s.file.Close() }

// growBuffer sets a buffer's size, beyond the host's limit if we are allowed to.
func growBuffer(fd, forced, plain, size int) {
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, forced, size) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, plain, size) // A small buffer still works.
	}
}

func attachFilter(fd int, program []bpf.Instruction) error {
	raw, err := bpf.Assemble(program)
	if err != nil {
		return err
	}
	filter := make([]unix.SockFilter, len(raw))
	for i, r := range raw {
		filter[i] = unix.SockFilter{Code: r.Op, Jt: r.Jt, Jf: r.Jf, K: r.K}
	}
	prog := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	return os.NewSyscallError("attach filter", unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &prog))
}

// needs adds the name of the missing capability to a refusal.
func needs(capability string, err error) error {
	if !errors.Is(err, os.ErrPermission) {
		return err
	}
	return fmt.Errorf("%w: this needs %s; run as root, or grant it with "+
		"\"setcap cap_net_raw,cap_net_admin+ep\" on the program", err, capability)
}

// MissingCapabilities names the capabilities that a router needs and this process lacks.
func MissingCapabilities() []string {
	var sets [2]unix.CapUserData
	_ = unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0]) // A failure leaves them empty.
	var missing []string
	if sets[0].Effective&(1<<unix.CAP_NET_RAW) == 0 {
		missing = append(missing, "CAP_NET_RAW")
	}
	if sets[0].Effective&(1<<unix.CAP_NET_ADMIN) == 0 {
		missing = append(missing, "CAP_NET_ADMIN")
	}
	return missing
}
