package linux

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// arpProbeHeader asks for an IPv4 address on Ethernet (RFC 826). The sender's two addresses follow, and then the target's.
var arpProbeHeader = []byte{0, 1, 8, 0, 6, 4, 0, 1}

// Offsets in such a message.
const (
	arpSenderHardware = 8
	arpSenderAddress  = 14
	arpTargetHardware = 18
	arpLen            = 28
)

// WhoElseHas sends an ARP probe for one of a link's own addresses (RFC 5227 §2.1.1), and returns the stations that answer
// in time. Nothing else shows such a neighbor, since the kernel drops each packet that comes from an address of the host's.
func WhoElseHas(l Link, addr netip.Addr, wait time.Duration) (stations []net.HardwareAddr, err error) {
	if len(l.HardwareAddr) != arpSenderAddress-arpSenderHardware || !addr.Is4() {
		return nil, nil
	}
	everyone := &unix.SockaddrLinklayer{Protocol: uint16(loaded16(unix.ETH_P_ARP)), Ifindex: l.Index, Halen: 6}
	copy(everyone.Addr[:], bytes.Repeat([]byte{0xff}, 6))
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("open a packet socket: %w", err)
	}
	defer unix.Close(fd)
	if err = unix.Bind(fd, everyone); err == nil {
		err = unix.Sendto(fd, slices.Concat(arpProbeHeader, l.HardwareAddr, make([]byte, 4+6), addr.AsSlice()), 0, everyone)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: send an ARP probe: %w", l.Name, err)
	}
	time.Sleep(wait)
	const most = 1000
	for range most {
		var b [arpLen]byte
		n, err := unix.Read(fd, b[:])
		if err != nil {
			break
		}
		if n == arpLen && addrOf(b[arpSenderAddress:arpTargetHardware]) == addr {
			stations = append(stations, b[arpSenderHardware:arpSenderAddress])
		}
	}
	return stations, nil
}
