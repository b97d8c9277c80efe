package linux

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

const ipv4Header = 20

// receiver holds the arguments of one receive, so that none is allocated. It has no buffer: packets wait in the
// kernel, and one buffer can serve any number of interfaces.
type receiver struct {
	mu      sync.Mutex
	receive func(fd uintptr)
	length  int
	errno   unix.Errno

	header unix.Msghdr
	vector unix.Iovec
	source unix.RawSockaddrInet6
	info   controlMessage[unix.Inet6Pktinfo]
}

// recvmsg cannot block, so it spares the scheduler the news of a system call.
func (r *receiver) recvmsg(fd uintptr) {
	r.header = unix.Msghdr{
		Iov: &r.vector, Iovlen: 1,
		Name: (*byte)(unsafe.Pointer(&r.source)), Namelen: unix.SizeofSockaddrInet6,
		Control: (*byte)(unsafe.Pointer(&r.info)),
	}
	r.header.SetControllen(int(unsafe.Sizeof(r.info)))
	n, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&r.header)), 0)
	r.length, r.errno = int(n), errno
}

// datagram parses the packet just received. Only an IPv4 one comes with its IP header.
func (r *receiver) datagram(b []byte, ipv6 bool) (ospf.Datagram, bool) {
	if r.header.Flags&unix.MSG_TRUNC != 0 {
		return ospf.Datagram{}, false
	}
	if ipv6 {
		src, dst := netip.AddrFrom16(r.source.Addr), netip.AddrFrom16(r.info.data.Addr)
		return ospf.Datagram{Src: src, Dst: dst, Payload: b}, r.header.Controllen > 0
	}
	if len(b) < ipv4Header || len(b) < int(b[0]&0x0f)*4 {
		return ospf.Datagram{}, false
	}
	src, dst := netip.AddrFrom4([4]byte(b[12:])), netip.AddrFrom4([4]byte(b[16:]))
	return ospf.Datagram{Src: src, Dst: dst, Payload: b[int(b[0]&0x0f)*4:]}, true
}

func readable(fd uintptr) bool {
	var nowhere unix.Msghdr
	_, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&nowhere)), unix.MSG_PEEK)
	return errno != unix.EAGAIN
}

// WaitReadable waits until a packet has arrived.
func (c *Conn) WaitReadable() error { return c.link.read(readable) }

// ReadNow reads a packet into buf, and reports whether there was one. A packet that does not fit is dropped.
func (c *Conn) ReadNow(buf []byte) (ospf.Datagram, bool, error) {
	r := &c.in
	r.mu.Lock()
	defer r.mu.Unlock()
	r.vector.Base = unsafe.SliceData(buf)
	r.vector.SetLen(len(buf))
	for {
		if err := c.link.control(r.receive); err != nil || r.errno == unix.EAGAIN {
			return ospf.Datagram{}, false, err
		}
		if r.errno != 0 {
			return ospf.Datagram{}, false, fmt.Errorf("%s: receive: %w", c.name, r.errno)
		}
		if d, ok := r.datagram(buf[:r.length], c.ipv6); ok {
			d.Interface = c.index
			return d, true, nil
		}
	}
}

// Read waits for a packet, and reads it like [Conn.ReadNow].
func (c *Conn) Read(buf []byte) (ospf.Datagram, error) {
	for {
		if d, ok, err := c.ReadNow(buf); ok || err != nil {
			return d, err
		}
		if err := c.WaitReadable(); err != nil {
			return ospf.Datagram{}, err
		}
	}
}

// control calls f at once, even while another goroutine waits in read.
func (s *socket) control(f func(fd uintptr)) error {
	if s.raw.Control(f) != nil {
		return net.ErrClosed
	}
	return nil
}
