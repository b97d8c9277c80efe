package linux

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

const (
	readBatch   = 16
	maxDatagram = 1 << 16
	ipv4Header  = 20
)

// receiver reads packets in batches, and hands them out one by one.
type receiver struct {
	mu sync.Mutex
	// memory is mapped outside the heap, so only the pages that packets have touched cost anything.
	memory      []byte
	receive     func(fd uintptr) bool
	next, count int
	errno       unix.Errno

	headers [readBatch]struct {
		unix.Msghdr
		length uint32
	}
	vectors [readBatch]unix.Iovec
	sources [readBatch]unix.RawSockaddrInet6
	infos   [readBatch]controlMessage[unix.Inet6Pktinfo]
}

func (r *receiver) init() (err error) {
	r.memory, err = unix.Mmap(-1, 0, readBatch*maxDatagram, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return os.NewSyscallError("mmap", err)
	}
	_ = unix.Madvise(r.memory, unix.MADV_NOHUGEPAGE) // It fails on a kernel without huge pages.
	for i := range r.headers {
		r.vectors[i].Base = &r.memory[i*maxDatagram]
		r.vectors[i].SetLen(maxDatagram)
		h := &r.headers[i]
		h.Iov, h.Iovlen = &r.vectors[i], 1
		h.Name = (*byte)(unsafe.Pointer(&r.sources[i]))
		h.Control = (*byte)(unsafe.Pointer(&r.infos[i]))
	}
	r.receive = r.recvmmsg
	return nil
}

func (r *receiver) release() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	memory := r.memory
	if memory == nil {
		return nil
	}
	r.memory = nil
	return os.NewSyscallError("munmap", unix.Munmap(memory))
}

// recvmmsg cannot block, so it spares the scheduler the news of a system call.
func (r *receiver) recvmmsg(fd uintptr) bool {
	for i := range r.headers {
		r.headers[i].Namelen = unix.SizeofSockaddrInet6
		r.headers[i].SetControllen(int(unsafe.Sizeof(r.infos[i])))
	}
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&r.headers[0])), readBatch, 0, 0, 0)
	r.next, r.count, r.errno = 0, 0, errno
	if errno == 0 {
		r.count = int(n)
	}
	return errno != unix.EAGAIN
}

// Read waits for a packet and copies it to buf. One that does not fit is dropped.
func (c *Conn) Read(buf []byte) (ospf.Datagram, error) {
	r := &c.in
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.memory != nil {
		for r.next < r.count {
			d, ok := r.datagram(r.next, c.ipv6)
			r.next++
			if ok && len(d.Payload) <= len(buf) {
				d.Interface, d.Payload = c.index, buf[:copy(buf, d.Payload)]
				return d, nil
			}
		}
		if err := c.link.read(r.receive); err != nil {
			return ospf.Datagram{}, err
		}
		if r.errno != 0 && r.errno != unix.EINTR {
			return ospf.Datagram{}, fmt.Errorf("%s: receive: %w", c.name, r.errno)
		}
	}
	return ospf.Datagram{}, net.ErrClosed
}

// datagram parses packet i of the batch. Only an IPv4 one comes with its IP header.
func (r *receiver) datagram(i int, ipv6 bool) (ospf.Datagram, bool) {
	b := r.memory[i*maxDatagram:][:r.headers[i].length]
	if ipv6 {
		src, dst := netip.AddrFrom16(r.sources[i].Addr), netip.AddrFrom16(r.infos[i].data.Addr)
		return ospf.Datagram{Src: src, Dst: dst, Payload: b}, r.headers[i].Controllen > 0
	}
	if len(b) < ipv4Header || len(b) < int(b[0]&0x0f)*4 {
		return ospf.Datagram{}, false
	}
	src, dst := netip.AddrFrom4([4]byte(b[12:])), netip.AddrFrom4([4]byte(b[16:]))
	return ospf.Datagram{Src: src, Dst: dst, Payload: b[int(b[0]&0x0f)*4:]}, true
}
