package linux

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"os"

	"golang.org/x/sys/unix"
)

// ICMP's types of message (RFC 792, RFC 4443).
const (
	echoRequest4, echoReply4 = 8, 0
	echoRequest6, echoReply6 = 128, 129
)

// Offsets in an echo message.
const (
	echoChecksum   = 2
	echoIdentifier = 4
	echoSequence   = 6
	echoData       = 8
	echoLen        = echoData + 8
)

// Pinger sends echo requests out of one interface, whatever other routes there are. One goroutine may send while another awaits.
type Pinger struct {
	*socket
	ipv6     bool
	request  [echoLen]byte // with a random identifier and data
	sequence uint16
}

// OpenPinger opens a socket on the interface with this index.
func OpenPinger(index int, ipv6 bool) (*Pinger, error) {
	p := &Pinger{ipv6: ipv6, request: [echoLen]byte{echoRequest4}}
	family, protocol := unix.AF_INET, unix.IPPROTO_ICMP
	if ipv6 {
		family, protocol, p.request[0] = unix.AF_INET6, unix.IPPROTO_ICMPV6, echoRequest6
	}
	_, _ = rand.Read(p.request[echoIdentifier:]) // It never fails.
	var err error
	p.socket, err = openSocket(family, protocol, func(fd int) error {
		return os.NewSyscallError("bind to the interface", unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_BINDTOIFINDEX, index))
	})
	if err != nil {
		return nil, fmt.Errorf("open an ICMP socket: %w", needs("CAP_NET_RAW", err))
	}
	return p, nil
}

// Send sends one request. It never blocks.
func (p *Pinger) Send(to netip.Addr) (err error) {
	b := p.request
	p.sequence++
	binary.BigEndian.PutUint16(b[echoSequence:], p.sequence)
	var where unix.Sockaddr = &unix.SockaddrInet6{Addr: to.As16()} // The kernel fills in ICMPv6's checksum.
	if !p.ipv6 {
		where = &unix.SockaddrInet4{Addr: to.As4()}
		binary.BigEndian.PutUint16(b[echoChecksum:], internetChecksum(b[:]))
	}
	closed := p.write(func(fd uintptr) bool {
		err = unix.Sendto(int(fd), b[:], 0, where)
		return true
	})
	return errors.Join(closed, err)
}

// internetChecksum is that of RFC 1071, for a short message of even length.
func internetChecksum(b []byte) uint16 {
	var sum uint32
	for ; len(b) > 1; b = b[2:] {
		sum += uint32(binary.BigEndian.Uint16(b))
	}
	sum = sum>>16 + sum&0xffff
	return ^uint16(sum + sum>>16)
}

// Await waits for an answer to any request, and returns its sender.
func (p *Pinger) Await() (from netip.Addr, err error) {
	var buf [128]byte
	err = p.read(func(fd uintptr) bool {
		for {
			n, sender, err := unix.Recvfrom(int(fd), buf[:], 0)
			if errors.Is(err, unix.EAGAIN) {
				return false
			}
			if err != nil || !p.answers(buf[:n]) {
				continue
			}
			switch sender := sender.(type) {
			case *unix.SockaddrInet4:
				from = netip.AddrFrom4(sender.Addr)
			case *unix.SockaddrInet6:
				from = netip.AddrFrom16(sender.Addr)
			}
			return true
		}
	})
	return from, err
}

// answers reports whether a packet ends in a reply with our data. On IPv4 its IP header comes first.
func (p *Pinger) answers(b []byte) bool {
	if len(b) < echoLen {
		return false
	}
	kind, b := byte(echoReply4), b[len(b)-echoLen:]
	if p.ipv6 {
		kind = echoReply6
	}
	return b[0] == kind && bytes.Equal(b[echoData:], p.request[echoData:])
}

// Close ends a blocked Await.
func (p *Pinger) Close() error {
	p.close()
	return nil
}
