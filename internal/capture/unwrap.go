package capture

import (
	"net/netip"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// maxLayers bounds the headers before OSPF.
const maxLayers = 32

// unwrapper walks through link headers and tunnels. It reads only layers that
// can lead to OSPF, so other traffic costs little and cannot trip a decoder.
type unwrapper struct {
	decoders  gopacket.DecodingLayerContainer
	fragments reassembler
	encrypted int
	bfd       bool
}

func newUnwrapper() *unwrapper {
	u := &unwrapper{decoders: gopacket.DecodingLayerMap{}}
	for _, l := range []gopacket.DecodingLayer{
		&layers.Ethernet{}, &layers.Dot1Q{}, &layers.LLC{}, &layers.SNAP{},
		&layers.GRE{}, &layers.UDP{}, &layers.VXLAN{},
		&layers.RadioTap{}, &layers.Dot11{}, &layers.Dot11Data{}, &layers.Dot11DataQOSData{},
	} {
		u.decoders = u.decoders.Put(l)
	}
	return u
}

// find returns the OSPF datagram that a frame carries or completes.
func (u *unwrapper) find(next gopacket.LayerType, b []byte, now time.Time) (d Datagram, ok bool) {
	var ignored error // a frame that gopacket cannot read holds no OSPF for us
	defer catch(&ignored)
	d.Time = now
	for range maxLayers {
		switch next {
		case LayerTypeOSPF:
			d.Payload = b
			return d, true
		case layers.LayerTypeBFD:
			d.Payload, d.BFD = b, true
			return d, u.bfd
		case layers.LayerTypeIPv4:
			next, b = u.ipv4(&d, b)
		case layers.LayerTypeIPv6:
			next, b = u.ipv6(&d, b)
		case layers.LayerTypeMPLS:
			next, b = mpls(b)
		default:
			l, known := u.decoders.Decoder(next)
			if !known || l.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
				return d, false
			}
			next, b = l.NextLayerType(), l.LayerPayload()
		}
	}
	return d, false
}

func (u *unwrapper) ipv4(d *Datagram, b []byte) (gopacket.LayerType, []byte) {
	var ip layers.IPv4
	if ip.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
		return gopacket.LayerTypeZero, nil
	}
	d.Src, d.Dst, d.Short = addr(ip.SrcIP), addr(ip.DstIP), len(b) < int(ip.Length)
	b = ip.Payload
	if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset != 0 {
		if b = u.fragments.add(d, ip.Protocol, uint32(ip.Id), fragment{8 * int(ip.FragOffset), more, b}); b == nil {
			return gopacket.LayerTypeZero, nil
		}
	}
	return u.extensions(d, ip.Protocol, b)
}

func (u *unwrapper) ipv6(d *Datagram, b []byte) (gopacket.LayerType, []byte) {
	const headerLen = 40
	if len(b) < headerLen {
		return gopacket.LayerTypeZero, nil
	}
	end := headerLen + int(be.Uint16(b[4:]))
	d.Src, d.Dst, d.Short = addr(b[8:24]), addr(b[24:40]), len(b) < end
	return u.extensions(d, layers.IPProtocol(b[6]), b[headerLen:min(end, len(b))])
}

// extensions skips IPv6 extension headers (RFC 8200 §4) and IPsec AH (RFC 4302).
func (u *unwrapper) extensions(d *Datagram, next layers.IPProtocol, b []byte) (gopacket.LayerType, []byte) {
	for len(b) >= 8 {
		after := layers.IPProtocol(b[0])
		switch next {
		case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
			b = skip(b, 8+8*int(b[1]))
		case layers.IPProtocolAH:
			b = skip(b, 8+4*int(b[1]))
		case layers.IPProtocolIPv6Fragment:
			f := fragment{int(be.Uint16(b[2:]) &^ 7), b[3]&1 != 0, b[8:]}
			if b = u.fragments.add(d, after, be.Uint32(b[4:]), f); b == nil {
				return gopacket.LayerTypeZero, nil
			}
		case layers.IPProtocolESP:
			u.encrypted++
			return gopacket.LayerTypeZero, nil
		default:
			return next.LayerType(), b
		}
		next = after
	}
	return next.LayerType(), b
}

func addr(b []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(b)
	return a
}
