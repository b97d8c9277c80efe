package wire

import (
	"encoding/binary"

	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/ospf/packet"
)

// fragments holds the start of each unfinished datagram on a link, by its IP identification. A router may leave large
// packets to IP fragmentation (RFC 2328 §A.1). Its kernel sends the fragments in order.
type fragments map[uint32][]byte

func (f fragments) ipv4(ip *layers.IPv4, frame []byte) *tester.Datagram {
	d := &tester.Datagram{Src: addr(ip.SrcIP), Dst: addr(ip.DstIP), TTL: ip.TTL, TOS: ip.TOS, Payload: ip.Payload, Frame: frame}
	if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset != 0 {
		return f.join(d, uint32(ip.Id), 8*int(ip.FragOffset), more)
	}
	return d
}

func (f fragments) ipv6(ip *layers.IPv6, frame []byte) *tester.Datagram {
	const headerLen = 8 // RFC 8200 §4.5
	b := ip.Payload
	d := &tester.Datagram{Src: addr(ip.SrcIP), Dst: addr(ip.DstIP), TTL: ip.HopLimit, TOS: ip.TrafficClass, Payload: b, Frame: frame}
	switch {
	case ip.NextHeader == packet.Protocol:
		return d
	case ip.NextHeader == layers.IPProtocolIPv6Fragment && len(b) >= headerLen && b[0] == packet.Protocol:
		d.Payload = b[headerLen:]
		return f.join(d, binary.BigEndian.Uint32(b[4:]), int(binary.BigEndian.Uint16(b[2:])&^7), b[3]&1 != 0)
	}
	return nil
}

// join returns the whole datagram once the fragment d completes it, and nil until then.
func (f fragments) join(d *tester.Datagram, id uint32, offset int, more bool) *tester.Datagram {
	start := f[id]
	delete(f, id)
	if offset != len(start) {
		return nil // A fragment is lost.
	}
	start = append(start, d.Payload...)
	if more {
		f[id] = start
		return nil
	}
	d.Payload, d.Frame = start, nil
	return d
}
