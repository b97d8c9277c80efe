package bfd

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	firstSourcePort = 49152 // RFC 5881 §4
	sourcePorts     = 1<<16 - firstSourcePort
	portTries       = 100

	networkControl      = 0xc0 // DSCP CS6
	priorityInteractive = 6    // ahead of users' traffic
)

type option struct{ level, name, value int }

// openUDP returns a socket that is bound to an interface, and that never waits.
func openUDP(index int, ipv6 bool, options ...option) (int, error) {
	family := unix.AF_INET
	if ipv6 {
		family, options = unix.AF_INET6, append(options, option{unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 1})
	}
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return -1, os.NewSyscallError("socket", err)
	}
	err = bindToInterface(fd, index)
	for _, o := range options {
		err = cmp.Or(err, unix.SetsockoptInt(fd, o.level, o.name, o.value))
	}
	if err != nil {
		unix.Close(fd)
		return -1, os.NewSyscallError("setsockopt", err)
	}
	return fd, nil
}

func bindToInterface(fd, index int) error {
	err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_BINDTOIFINDEX, index)
	if !errors.Is(err, unix.ENOPROTOOPT) {
		return err
	}
	request, _ := unix.NewIfreq("") // before Linux 5.0, only a name will do
	request.SetUint32(uint32(index))
	if err := unix.IoctlIfreq(fd, unix.SIOCGIFNAME, request); err != nil {
		return err
	}
	return unix.BindToDevice(fd, request.Name())
}

// socketAddress takes an invalid address for the wildcard.
func socketAddress(ipv6 bool, index int, addr netip.Addr, port uint16) unix.Sockaddr {
	if ipv6 {
		return &unix.SockaddrInet6{Addr: addr.As16(), Port: int(port), ZoneId: uint32(index)}
	}
	sa := &unix.SockaddrInet4{Port: int(port)}
	if addr.Is4() {
		sa.Addr = addr.As4()
	}
	return sa
}

// sender is a session's own socket, which gives it its own source port.
type sender struct {
	fd   int
	port uint16
	to   unix.Sockaddr
}

// openSender uses the port if it is given and free, and otherwise any in the range.
func openSender(p Peer, port uint16) (*sender, error) {
	ipv6 := p.Addr.Is6()
	options := []option{{unix.IPPROTO_IP, unix.IP_TTL, singleHop}, {unix.IPPROTO_IP, unix.IP_TOS, networkControl}}
	if ipv6 {
		options = []option{{unix.IPPROTO_IPV6, unix.IPV6_UNICAST_HOPS, singleHop}, {unix.IPPROTO_IPV6, unix.IPV6_TCLASS, networkControl}}
	}
	fd, err := openUDP(p.Interface, ipv6, append(options,
		option{unix.SOL_SOCKET, unix.SO_PRIORITY, priorityInteractive},
		option{unix.SOL_SOCKET, unix.SO_DONTROUTE, 1}, // on a radio, the route to a neighbor may lead through another
		option{unix.SOL_SOCKET, unix.SO_RCVBUF, 0},
	)...)
	if err != nil {
		return nil, err
	}
	for range portTries {
		port = cmp.Or(port, firstSourcePort+uint16(rand.N(sourcePorts)))
		if err = unix.Bind(fd, socketAddress(ipv6, p.Interface, p.Source, port)); !errors.Is(err, unix.EADDRINUSE) {
			break
		}
		port = 0
	}
	if err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("bind a source port: %w", err)
	}
	return &sender{fd, port, socketAddress(ipv6, p.Interface, p.Addr, Port)}, nil
}

func (s *sender) send(b []byte) error {
	return os.NewSyscallError("send", unix.Sendto(s.fd, b, 0, s.to))
}

func (s *sender) close() { unix.Close(s.fd) }

// receiver holds the BFD port on one interface. Waiting and reading are apart, so that a timer can read too.
type receiver struct {
	file    *os.File
	raw     syscall.RawConn
	control [64]byte
}

func openReceiver(index int, ipv6 bool) (*receiver, error) {
	reportTTL := option{unix.IPPROTO_IP, unix.IP_RECVTTL, 1}
	if ipv6 {
		reportTTL = option{unix.IPPROTO_IPV6, unix.IPV6_RECVHOPLIMIT, 1}
	}
	fd, err := openUDP(index, ipv6, reportTTL)
	if err != nil {
		return nil, err
	}
	if err = unix.Bind(fd, socketAddress(ipv6, index, netip.Addr{}, Port)); errors.Is(err, unix.EADDRINUSE) {
		err = fmt.Errorf("another program holds UDP port %d, as FRR's bfdd and BIRD's bfd protocol do: "+
			"stop it (bfdd=no in /etc/frr/daemons), or remove bfd from this interface", Port)
	}
	if err != nil {
		unix.Close(fd)
		return nil, err
	}
	r := &receiver{file: os.NewFile(uintptr(fd), "bfd")}
	if r.raw, err = r.file.SyscallConn(); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

// wait returns true once a packet can be read, and false once the receiver is closed.
func (r *receiver) wait() bool {
	return r.raw.Read(func(fd uintptr) bool {
		_, _, err := unix.Recvfrom(int(fd), nil, unix.MSG_PEEK)
		return !errors.Is(err, unix.EAGAIN)
	}) == nil
}

// read returns the next packet, if one is waiting.
func (r *receiver) read(buf []byte) (payload []byte, from netip.Addr, ttl int, ok bool) {
	_ = r.raw.Control(func(fd uintptr) { // a closed socket has none
		n, controlLen, _, source, err := unix.Recvmsg(int(fd), buf, r.control[:], 0)
		if err != nil {
			return
		}
		switch sa := source.(type) {
		case *unix.SockaddrInet4:
			from = netip.AddrFrom4(sa.Addr)
		case *unix.SockaddrInet6:
			from = netip.AddrFrom16(sa.Addr)
		}
		if controlLen >= unix.CmsgLen(4) { // the TTL is all that was asked for
			ttl = int(binary.NativeEndian.Uint32(r.control[unix.CmsgLen(0):]))
		}
		payload, ok = buf[:n], true
	})
	return payload, from, ttl, ok
}

func (r *receiver) close() { _ = r.file.Close() }
