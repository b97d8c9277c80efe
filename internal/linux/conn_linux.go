package linux

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

const (
	ipProtocolOSPF = 89
	networkControl = 0xc0 // the precedence of RFC 2328 A.1
	routedHops     = 64
	// socketBuffer holds a neighbor's burst of some 100,000 LSAs. Memory is used only while it is filled.
	socketBuffer = 8 << 20
)

// AllSPFRouters and AllDRouters.
var (
	groups4 = []netip.Addr{netip.MustParseAddr("224.0.0.5"), netip.MustParseAddr("224.0.0.6")}
	groups6 = []netip.Addr{netip.MustParseAddr("ff02::5"), netip.MustParseAddr("ff02::6")}
)

// Conn carries OSPF packets of one IP version on one interface. With a socket for each interface, a
// flood on one fills no other's buffer, and the limit on a socket's group memberships is never met.
// It is safe for concurrent use.
type Conn struct {
	index int
	name  string
	ipv6  bool
	link  *socket
	// routed only sends. It is bound to no interface, so its packets follow the routing table.
	routed *socket

	in  receiver
	out sender
}

// OpenConn opens an interface for OSPFv2, or with ipv6 for OSPFv3, and joins both OSPF groups.
func OpenConn(index int, name string, ipv6 bool) (*Conn, error) {
	c := &Conn{index: index, name: name, ipv6: ipv6}
	if err := c.open(); err != nil {
		return nil, fmt.Errorf("%s: open an OSPF socket: %w", name, needs("CAP_NET_RAW", err))
	}
	c.in.receive, c.out.send = c.in.recvmsg, c.out.sendmsg
	c.out.header = unix.Msghdr{Iov: &c.out.vector, Iovlen: 1}
	return c, nil
}

func (c *Conn) open() (err error) {
	family := unix.AF_INET
	if c.ipv6 {
		family = unix.AF_INET6
	}
	if c.link, err = openSocket(family, ipProtocolOSPF, c.setUpLink); err != nil {
		return err
	}
	if c.routed, err = openSocket(family, ipProtocolOSPF, c.setUpRouted); err != nil {
		c.link.close()
	}
	return err
}

func (c *Conn) setUpLink(fd int) error {
	err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_BINDTOIFINDEX, c.index)
	if errors.Is(err, unix.ENOPROTOOPT) { // before Linux 5.0
		err = unix.BindToDevice(fd, c.name)
	}
	if err != nil {
		return os.NewSyscallError("bind to the interface", err)
	}
	// Until it was bound, the socket took packets from every interface.
	for {
		if _, _, err := unix.Recvfrom(fd, nil, 0); err != nil {
			break
		}
	}
	growBuffer(fd, unix.SO_RCVBUFFORCE, unix.SO_RCVBUF, socketBuffer)
	if err := c.setOptions(fd, 1); err != nil {
		return err
	}
	return c.join(fd)
}

func (c *Conn) setUpRouted(fd int) error {
	if err := attachFilter(fd, dropAll); err != nil {
		return err
	}
	return c.setOptions(fd, routedHops)
}

// RouteIn has routed packets follow the table of a VRF.
func (c *Conn) RouteIn(vrf string) (err error) {
	closed := c.routed.write(func(fd uintptr) bool {
		err = unix.BindToDevice(int(fd), vrf)
		return true
	})
	if err = errors.Join(closed, err); err != nil {
		return fmt.Errorf("%s: bind a socket to VRF %s: %w", c.name, vrf, err)
	}
	return nil
}

// setOptions leaves IPV6_CHECKSUM off: the kernel would sum the LLS block and the authentication
// trailer too, which RFC 5340 A.3.1 excludes.
func (c *Conn) setOptions(fd, hops int) error {
	level, options := unix.IPPROTO_IP, [][2]int{
		{unix.IP_TOS, networkControl},
		{unix.IP_TTL, hops},
		{unix.IP_MULTICAST_TTL, 1},
		{unix.IP_MULTICAST_LOOP, 0},
		{unix.IP_MTU_DISCOVER, unix.IP_PMTUDISC_DONT}, // A large LSA needs fragments.
	}
	if c.ipv6 {
		level, options = unix.IPPROTO_IPV6, [][2]int{
			{unix.IPV6_TCLASS, networkControl},
			{unix.IPV6_UNICAST_HOPS, hops},
			{unix.IPV6_MULTICAST_HOPS, 1},
			{unix.IPV6_MULTICAST_LOOP, 0},
			{unix.IPV6_RECVPKTINFO, 1},
		}
	}
	for _, o := range options {
		if err := unix.SetsockoptInt(fd, level, o[0], o[1]); err != nil {
			return fmt.Errorf("set socket option %d: %w", o[0], err)
		}
	}
	growBuffer(fd, unix.SO_SNDBUFFORCE, unix.SO_SNDBUF, socketBuffer)
	// Queue ahead of users' traffic. This comes last, as IP_TOS resets it.
	const priorityInteractive = 6
	return os.NewSyscallError("set priority", unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_PRIORITY, priorityInteractive))
}

func (c *Conn) join(fd int) error {
	groups, limits := groups4, "net.ipv4.igmp_max_memberships and net.core.optmem_max"
	if c.ipv6 {
		groups, limits = groups6, "net.core.optmem_max"
	}
	for _, g := range groups {
		var err error
		if c.ipv6 {
			err = unix.SetsockoptIPv6Mreq(fd, unix.IPPROTO_IPV6, unix.IPV6_JOIN_GROUP,
				&unix.IPv6Mreq{Multiaddr: g.As16(), Interface: uint32(c.index)})
		} else {
			err = unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP,
				&unix.IPMreqn{Multiaddr: g.As4(), Ifindex: int32(c.index)})
		}
		if errors.Is(err, unix.ENOBUFS) || errors.Is(err, unix.ENOMEM) {
			return fmt.Errorf("join %s: %w: raise %s", g, err, limits)
		}
		if err != nil {
			return fmt.Errorf("join %s: %w", g, err)
		}
	}
	return nil
}

// Close ends a blocked Read.
func (c *Conn) Close() error {
	c.link.close()
	c.routed.close()
	return nil
}

// sender holds the arguments of one send, so that none is allocated.
type sender struct {
	mu      sync.Mutex
	send    func(fd uintptr) bool
	header  unix.Msghdr
	vector  unix.Iovec
	flags   uintptr
	errno   unix.Errno
	backlog backlog

	to4   unix.RawSockaddrInet4
	to6   unix.RawSockaddrInet6
	info4 controlMessage[unix.Inet4Pktinfo]
	info6 controlMessage[unix.Inet6Pktinfo]
}

// controlMessage is ancillary data as the kernel lays it out.
type controlMessage[T any] struct {
	unix.Cmsghdr
	data T
}

// attach makes this a message's ancillary data.
func (m *controlMessage[T]) attach(to *unix.Msghdr, level, kind int32, data T) {
	m.Level, m.Type, m.data = level, kind, data
	m.SetLen(unix.CmsgLen(int(unsafe.Sizeof(data))))
	to.Control = (*byte)(unsafe.Pointer(m))
	to.SetControllen(int(unsafe.Sizeof(*m)))
}

// sendmsg cannot block, so it does not tell the scheduler, which would wake its monitor thread for each packet.
func (s *sender) sendmsg(fd uintptr) bool {
	_, _, s.errno = unix.RawSyscall(unix.SYS_SENDMSG, fd, uintptr(unsafe.Pointer(&s.header)), s.flags)
	return true
}

// address sets the destination, the source and the interface, which may be 0.
func (s *sender) address(src, dst netip.Addr, index int) {
	if dst.Is6() {
		s.to6 = unix.RawSockaddrInet6{Family: unix.AF_INET6, Addr: dst.As16(), Scope_id: uint32(index)}
		s.header.Name, s.header.Namelen = (*byte)(unsafe.Pointer(&s.to6)), unix.SizeofSockaddrInet6
		s.info6.attach(&s.header, unix.IPPROTO_IPV6, unix.IPV6_PKTINFO, unix.Inet6Pktinfo{Addr: src.As16(), Ifindex: uint32(index)})
		return
	}
	info := unix.Inet4Pktinfo{Ifindex: int32(index)}
	if src.IsValid() {
		info.Spec_dst = src.As4()
	}
	s.to4 = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: dst.As4()}
	s.header.Name, s.header.Namelen = (*byte)(unsafe.Pointer(&s.to4)), unix.SizeofSockaddrInet4
	s.info4.attach(&s.header, unix.IPPROTO_IP, unix.IP_PKTINFO, info)
}

// Write sends a packet, or fails if the interface's queue is full. It never blocks. It also reports a queue that never drains.
func (c *Conn) Write(d ospf.Datagram) error {
	if !d.Dst.IsValid() || d.Dst.Is6() != c.ipv6 || d.Src.IsValid() && d.Src.Is6() != c.ipv6 {
		return fmt.Errorf("%s: send from %s to %s: wrong address family", c.name, d.Src, d.Dst)
	}
	// With MSG_DONTROUTE the kernel ignores routes through a gateway, so a packet reaches a neighbor
	// directly even while the best path to its address is through another.
	via, index, flags := c.link, c.index, unix.MSG_DONTROUTE
	if d.Routed {
		via, index, flags = c.routed, 0, 0
	}
	s := &c.out
	s.mu.Lock()
	defer s.mu.Unlock()
	full := s.backlog.check(time.Now(), c.link)
	s.address(d.Src, d.Dst, index)
	s.vector.Base, s.flags = unsafe.SliceData(d.Payload), uintptr(flags)
	s.vector.SetLen(len(d.Payload))
	err := via.write(s.send)
	s.vector.Base = nil
	if err == nil && s.errno != 0 {
		err = s.errno
	}
	if err != nil {
		return fmt.Errorf("%s: send to %s: %w", c.name, d.Dst, err)
	}
	return full
}
