package capture

import (
	"encoding/binary"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

var be = binary.BigEndian

// linkType is a LINKTYPE_ value of tcpdump.org.
type linkType uint16

const (
	linkNull       linkType = 0
	linkEthernet   linkType = 1
	linkPPP        linkType = 9
	linkRawLinux   linkType = 12
	linkRawBSD     linkType = 14
	linkPPPSerial  linkType = 50
	linkRaw        linkType = 101
	linkCiscoHDLC  linkType = 104
	linkFrameRelay linkType = 107
	linkLoop       linkType = 108
	linkCooked     linkType = 113
	linkRadiotap   linkType = 127
	linkIPv4       linkType = 228
	linkIPv6       linkType = 229
	linkCooked2    linkType = 276
)

// start returns the first layer of a frame that gopacket can read, and its data.
func (l linkType) start(b []byte) (first gopacket.LayerType, data []byte, known bool) {
	switch l {
	case linkEthernet:
		first, data = layers.LayerTypeEthernet, b
	case linkRadiotap:
		first, data = layers.LayerTypeRadioTap, b
	case linkRaw, linkRawLinux, linkRawBSD, linkIPv4, linkIPv6:
		first, data = rawIP(b)
	case linkNull, linkLoop: // the address family's value depends on the system
		first, data = rawIP(skip(b, 4))
	case linkCooked:
		first, data = cooked(b, 14, 2, 16)
	case linkCooked2:
		first, data = cooked(b, 0, 8, 20)
	case linkCiscoHDLC, linkPPP, linkPPPSerial:
		first, data = serial(b)
	case linkFrameRelay:
		first, data = frameRelay(b)
	default:
		return gopacket.LayerTypeZero, nil, false
	}
	return first, data, true
}

func skip(b []byte, n int) []byte { return b[min(n, len(b)):] }

func rawIP(b []byte) (gopacket.LayerType, []byte) {
	switch {
	case len(b) > 0 && b[0]>>4 == 4:
		return layers.LayerTypeIPv4, b
	case len(b) > 0 && b[0]>>4 == 6:
		return layers.LayerTypeIPv6, b
	}
	return gopacket.LayerTypeZero, nil
}

// etherType reads a header of n bytes that has an Ethernet type at the given offset.
func etherType(b []byte, at, n int) (gopacket.LayerType, []byte) {
	if len(b) < n {
		return gopacket.LayerTypeZero, nil
	}
	return layers.EthernetType(be.Uint16(b[at:])).LayerType(), b[n:]
}

// cooked reads a Linux cooked header. On a multipoint GRE device, the frame
// keeps its outer IP header, whatever the protocol field says.
func cooked(b []byte, protocolAt, deviceAt, n int) (gopacket.LayerType, []byte) {
	const ipGRE, ip6GRE = 778, 823
	if len(b) >= n {
		if device := be.Uint16(b[deviceAt:]); device == ipGRE || device == ip6GRE {
			return rawIP(b[n:])
		}
	}
	return etherType(b, protocolAt, n)
}

// serial reads Cisco HDLC or PPP, which captures often label as each other.
func serial(b []byte) (gopacket.LayerType, []byte) {
	const ciscoUnicast, ciscoMulticast = 0x0f, 0x8f
	if len(b) > 0 && (b[0] == ciscoUnicast || b[0] == ciscoMulticast) {
		return etherType(b, 2, 4)
	}
	if len(b) > 0 && b[0] == 0xff { // address and control (RFC 1662)
		b = skip(b, 2)
	}
	if len(b) > 0 && b[0] == 0 { // the protocol is not compressed
		b = b[1:]
	}
	const pppIPv4, pppIPv6 = 0x21, 0x57
	if len(b) > 0 && (b[0] == pppIPv4 || b[0] == pppIPv6) {
		return rawIP(b[1:])
	}
	return gopacket.LayerTypeZero, nil
}

// frameRelay reads the encapsulation of RFC 2427, or Cisco's.
func frameRelay(b []byte) (gopacket.LayerType, []byte) {
	for len(b) > 0 && b[0]&1 == 0 { // the address ends with an odd byte
		b = b[1:]
	}
	const unnumbered, nlpidIPv4, nlpidIPv6, nlpidSNAP = 0x03, 0xcc, 0x8e, 0x80
	if b = skip(b, 1); len(b) < 3 || b[0] != unnumbered {
		return etherType(b, 0, 2)
	}
	if b = b[1:]; b[0] == 0 { // padding
		b = b[1:]
	}
	switch b[0] {
	case nlpidIPv4, nlpidIPv6:
		return rawIP(b[1:])
	case nlpidSNAP:
		return layers.LayerTypeSNAP, b[1:]
	}
	return gopacket.LayerTypeZero, nil
}

// mpls skips a label stack.
func mpls(b []byte) (gopacket.LayerType, []byte) {
	for len(b) >= 4 && b[2]&1 == 0 {
		b = b[4:]
	}
	return rawIP(skip(b, 4))
}
