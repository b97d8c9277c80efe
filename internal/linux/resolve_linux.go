package linux

import (
	"net"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"
)

// Resolve returns the link-layer addresses that the kernel knows for these neighbors on an interface. It has the
// kernel ask for the others by ARP or neighbor discovery, so that a later call may find them.
func Resolve(index int, addrs []netip.Addr) (map[netip.Addr]net.HardwareAddr, error) {
	c, err := openRtnetlink(nil)
	if err != nil {
		return nil, err
	}
	defer c.close()
	known := map[netip.Addr]net.HardwareAddr{}
	err = c.request(unix.RTM_GETNEIGH, unix.NLM_F_DUMP, make([]byte, unix.SizeofNdMsg), func(m message) {
		e := parseNeighbor(m.body)
		if e.index != index || !slices.Contains(addrs, e.addr) {
			return
		}
		for kind, value := range attributes(m.body[unix.SizeofNdMsg:]) {
			if kind == unix.NDA_LLADDR && len(value) > 0 {
				known[e.addr] = slices.Clone(value)
			}
		}
	})
	for _, addr := range addrs {
		if known[addr] == nil && err == nil {
			err = c.solicit(index, addr)
		}
	}
	return known, needs("CAP_NET_ADMIN", err)
}

// solicit marks a neighbor as in use, as a packet for it would.
func (c *rtnetlink) solicit(index int, addr netip.Addr) error {
	const flagsAt = 10
	b := make([]byte, unix.SizeofNdMsg)
	b[0], b[flagsAt] = familyOf(addr.Is6()), unix.NTF_USE
	native.PutUint32(b[4:], uint32(index))
	return c.request(unix.RTM_NEWNEIGH, unix.NLM_F_CREATE|unix.NLM_F_ACK, appendAttribute(b, unix.NDA_DST, addr.AsSlice()), func(message) {})
}
