package linux

import (
	"fmt"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// kernelRoute is a parsed route message. Parsing another reuses its slice.
type kernelRoute struct {
	prefix         netip.Prefix
	source         netip.Addr // the preferred one
	table, metric  uint32
	object         uint32 // the ID of its next-hop object, or 0
	protocol, kind uint8
	hops           []kernelHop
}

type kernelHop struct {
	ospf.NextHop
	down bool // its link has no carrier, or it is dead
	dead bool // the kernel does not use it
}

// parse reads any IP route, and reports whether it is an entry of a table that matches on the destination alone.
func (r *kernelRoute) parse(body []byte) bool {
	if len(body) < unix.SizeofRtMsg {
		return false
	}
	family, bits, sourceBits, tos, flags := body[0], int(body[1]), body[2], body[3], native.Uint32(body[8:])
	if family != unix.AF_INET && family != unix.AF_INET6 {
		return false
	}
	*r = kernelRoute{table: uint32(body[4]), protocol: body[5], kind: body[7], hops: r.hops[:0]}
	dst := netip.IPv4Unspecified()
	if family == unix.AF_INET6 {
		dst = netip.IPv6Unspecified()
	}
	only := hopWithFlags(uint8(flags))
	for kind, value := range attributes(body[unix.SizeofRtMsg:]) {
		switch kind {
		case unix.RTA_DST:
			dst = addrOf(value)
		case unix.RTA_PREFSRC:
			r.source = addrOf(value)
		case unix.RTA_TABLE:
			r.table = uint32Of(value)
		case unix.RTA_PRIORITY:
			r.metric = uint32Of(value)
		case rtaNextHopID:
			r.object = uint32Of(value)
		case unix.RTA_MULTIPATH:
			r.parseMultipath(value)
		default:
			only.parse(kind, value)
		}
	}
	if r.kind != unix.RTN_UNICAST {
		r.hops = r.hops[:0]
	} else if len(r.hops) == 0 {
		r.hops = append(r.hops, only)
	}
	r.prefix = netip.PrefixFrom(dst, bits)
	return r.prefix.IsValid() && sourceBits == 0 && tos == 0 && flags&unix.RTM_F_CLONED == 0
}

func (r *kernelRoute) parseMultipath(b []byte) {
	for len(b) >= unix.SizeofRtNexthop {
		n := int(native.Uint16(b))
		if n < unix.SizeofRtNexthop || n > len(b) {
			return
		}
		hop := hopWithFlags(b[2])
		hop.Interface = int(native.Uint32(b[4:]))
		for kind, value := range attributes(b[unix.SizeofRtNexthop:n]) {
			hop.parse(kind, value)
		}
		r.hops = append(r.hops, hop)
		b = b[min(align(n), len(b)):]
	}
}

func hopWithFlags(flags uint8) kernelHop {
	return kernelHop{
		NextHop: ospf.NextHop{OnLink: flags&unix.RTNH_F_ONLINK != 0},
		down:    flags&(unix.RTNH_F_DEAD|unix.RTNH_F_LINKDOWN) != 0,
		dead:    flags&unix.RTNH_F_DEAD != 0,
	}
}

func (h *kernelHop) parse(kind uint16, value []byte) {
	switch {
	case kind == unix.RTA_OIF:
		h.Interface = int(uint32Of(value))
	case kind == unix.RTA_GATEWAY:
		h.Gateway = addrOf(value)
	case kind == unix.RTA_VIA && len(value) > 2:
		h.Gateway = addrOf(value[2:])
	}
}

// dumpRoutes passes on the routes of a table: those of one protocol, or with 0 all.
func (c *rtnetlink) dumpRoutes(table uint32, protocol uint8, each func(*kernelRoute)) error {
	err := c.settle()
	var r kernelRoute
	for _, family := range []uint8{unix.AF_INET, unix.AF_INET6} {
		if err != nil {
			break
		}
		body := make([]byte, unix.SizeofRtMsg)
		body[0], body[5] = family, protocol
		err = c.request(unix.RTM_GETROUTE, unix.NLM_F_DUMP, body, func(m message) {
			// An old kernel ignores the protocol, and one without IPv6 the family.
			if r.parse(m.body) && m.body[0] == family && r.table == table && (protocol == 0 || r.protocol == protocol) {
				each(&r)
			}
		})
	}
	if err != nil {
		return fmt.Errorf("read the kernel's routes: %w", err)
	}
	return nil
}

// appendHops encodes the next hops of an IPv4 or IPv6 route.
func appendHops(b []byte, hops []ospf.NextHop, ipv6 bool) []byte {
	if len(hops) == 1 {
		return appendGateway(appendUint32(b, unix.RTA_OIF, uint32(hops[0].Interface)), hops[0].Gateway, ipv6)
	}
	var list []byte
	for _, h := range hops {
		gateway := appendGateway(nil, h.Gateway, ipv6)
		list = native.AppendUint16(list, uint16(unix.SizeofRtNexthop+len(gateway)))
		list = append(list, hopFlags(h), 0)
		list = native.AppendUint32(list, uint32(h.Interface))
		list = append(list, gateway...)
	}
	return appendAttribute(b, unix.RTA_MULTIPATH, list)
}

func appendGateway(b []byte, gateway netip.Addr, ipv6 bool) []byte {
	switch {
	case !gateway.IsValid():
		return b
	case gateway.Is6() && !ipv6:
		return appendAttribute(b, unix.RTA_VIA, append(native.AppendUint16(nil, unix.AF_INET6), gateway.AsSlice()...))
	}
	return appendAttribute(b, unix.RTA_GATEWAY, gateway.AsSlice())
}

func hopFlags(h ospf.NextHop) uint8 {
	if h.OnLink && h.Gateway.IsValid() {
		return unix.RTNH_F_ONLINK
	}
	return 0
}
