package linux

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// netlinkBuffer is the most that the kernel puts in one datagram of a dump, unless a single message is longer.
const netlinkBuffer = 32 << 10

var (
	errEmpty       = errors.New("no netlink message waits")
	errOverrun     = errors.New("netlink messages were lost")
	errInterrupted = errors.New("the kernel's tables changed while they were read")
)

// rtnetlink is a netlink socket, as a rule for routing. It is for one goroutine.
type rtnetlink struct {
	*socket
	port uint32
	seq  uint32
	buf  []byte
}

// openRtnetlink opens a socket for requests or, given groups, one for notices. The filter sees only
// the first message of a datagram, so it must not be used with dumps.
func openRtnetlink(filter []bpf.Instruction, groups ...int) (*rtnetlink, error) {
	return openNetlink(unix.NETLINK_ROUTE, filter, groups...)
}

func openNetlink(protocol int, filter []bpf.Instruction, groups ...int) (*rtnetlink, error) {
	c := &rtnetlink{buf: make([]byte, netlinkBuffer)}
	var err error
	c.socket, err = openSocket(unix.AF_NETLINK, protocol, func(fd int) error {
		growBuffer(fd, unix.SO_RCVBUFFORCE, unix.SO_RCVBUF, 1<<20)
		for _, option := range []int{unix.NETLINK_CAP_ACK, unix.NETLINK_EXT_ACK, unix.NETLINK_GET_STRICT_CHK} {
			_ = unix.SetsockoptInt(fd, unix.SOL_NETLINK, option, 1) // Old kernels work without them.
		}
		if filter != nil {
			if err := attachFilter(fd, filter); err != nil {
				return err
			}
		}
		return c.bind(fd, groups)
	})
	if err != nil {
		return nil, fmt.Errorf("open a netlink socket: %w", err)
	}
	return c, nil
}

func (c *rtnetlink) bind(fd int, groups []int) error {
	addr := &unix.SockaddrNetlink{Family: unix.AF_NETLINK}
	for _, g := range groups {
		addr.Groups |= 1 << (g - 1)
	}
	if err := unix.Bind(fd, addr); err != nil {
		return os.NewSyscallError("bind", err)
	}
	name, err := unix.Getsockname(fd)
	if bound, ok := name.(*unix.SockaddrNetlink); ok {
		c.port = bound.Pid
	}
	return os.NewSyscallError("getsockname", err)
}

// send hands requests to the kernel, which has carried them out when send returns.
func (c *rtnetlink) send(b []byte) (err error) {
	closed := c.write(func(fd uintptr) bool {
		_, err = unix.Write(int(fd), b)
		return true
	})
	if closed != nil {
		return closed
	}
	return os.NewSyscallError("netlink send", err)
}

// receive returns a datagram that is valid until the next call. Unless it may wait, it returns
// errEmpty if there is none.
func (c *rtnetlink) receive(wait bool) ([]byte, error) {
	var n int
	var err error
	closed := c.read(func(fd uintptr) bool {
		n, err = c.readWhole(int(fd))
		return !wait || !errors.Is(err, unix.EAGAIN)
	})
	switch {
	case closed != nil:
		return nil, closed
	case err == nil:
		return c.buf[:n], nil
	case errors.Is(err, unix.EAGAIN):
		return nil, errEmpty
	case errors.Is(err, unix.ENOBUFS):
		return nil, errOverrun
	}
	return nil, os.NewSyscallError("netlink receive", err)
}

// readWhole first makes room for the next datagram, since a read discards what does not fit (recv(2)).
func (c *rtnetlink) readWhole(fd int) (int, error) {
	size, _, err := unix.Recvfrom(fd, nil, unix.MSG_PEEK|unix.MSG_TRUNC)
	if err != nil {
		return 0, err
	}
	if size > len(c.buf) {
		c.buf = make([]byte, size)
	}
	return unix.Read(fd, c.buf)
}

// notices waits for a message, and passes it to each with those that follow at once. It reports
// whether the kernel dropped any.
func (c *rtnetlink) notices(each func(message)) (lost bool, err error) {
	const most = 4096 // so that a storm does not keep the caller from acting
	for i := 0; i < most || lost && i < 16*most; i++ {
		b, err := c.receive(i == 0)
		switch {
		case errors.Is(err, errEmpty):
			return lost, nil
		case errors.Is(err, errOverrun):
			lost = true
		case err != nil:
			return lost, err
		}
		for m := range messages(b) {
			each(m)
		}
	}
	return lost, nil
}

// request sends a request with NLM_F_DUMP or NLM_F_ACK, and passes the answers to each.
func (c *rtnetlink) request(kind, flags uint16, body []byte, each func(message)) error {
	c.seq++
	b := append(appendHeader(nil, kind, flags, c.seq), body...)
	endMessage(b)
	if err := c.send(b); err != nil {
		return err
	}
	var outcome error
	for {
		b, err := c.receive(true)
		if err != nil {
			return err
		}
		for m := range messages(b) {
			if m.seq != c.seq {
				continue
			}
			if m.flags&unix.NLM_F_DUMP_INTR != 0 {
				outcome = errInterrupted
			}
			if m.kind == unix.NLMSG_DONE || m.kind == unix.NLMSG_ERROR {
				return errors.Join(outcome, m.err())
			}
			each(m)
		}
	}
}

// settle waits until the kernel has finished any change of a link or an address. It announces one
// before it removes the routes that depend on it, and a dump of routes does not wait for that.
// A request for a link does, since it takes the same lock.
func (c *rtnetlink) settle() error {
	const loopbackIndex = 1
	body := make([]byte, unix.SizeofIfInfomsg)
	native.PutUint32(body[4:], loopbackIndex)
	return c.request(unix.RTM_GETLINK, unix.NLM_F_ACK, body, func(message) {})
}
