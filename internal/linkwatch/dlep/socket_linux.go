package dlep

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

const singleHopTTL = 255 // §3

// control binds a socket to the interface, so that neither a route nor a zone is needed to reach the modem.
func (c Config) control(network, _ string, raw syscall.RawConn) error {
	level, sent, minimum, report := unix.IPPROTO_IP, []int{unix.IP_TTL, unix.IP_MULTICAST_TTL}, unix.IP_MINTTL, unix.IP_RECVTTL
	if strings.HasSuffix(network, "6") {
		level, sent = unix.IPPROTO_IPV6, []int{unix.IPV6_UNICAST_HOPS, unix.IPV6_MULTICAST_HOPS}
		minimum, report = unix.IPV6_MINHOPCOUNT, unix.IPV6_RECVHOPLIMIT
	}
	options := map[int]int{sent[0]: singleHopTTL}
	switch {
	case strings.HasPrefix(network, "udp"):
		options[sent[1]], options[report] = singleHopTTL, 1
	case c.CheckTTL:
		options[minimum] = singleHopTTL
	}
	var failure error
	err := raw.Control(func(fd uintptr) {
		failure = unix.BindToDevice(int(fd), c.Interface)
		for name, value := range options {
			failure = cmp.Or(failure, unix.SetsockoptInt(int(fd), level, name, value))
		}
	})
	if failure != nil {
		return fmt.Errorf("use the interface %s: %w", c.Interface, failure)
	}
	return err
}

// singleHop reads a datagram's control message, which is its TTL.
func singleHop(control []byte) bool {
	return len(control) >= unix.CmsgLen(4) && binary.NativeEndian.Uint32(control[unix.CmsgLen(0):]) == singleHopTTL
}
