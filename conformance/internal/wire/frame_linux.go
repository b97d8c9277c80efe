package wire

import (
	"bytes"
	"net"
	"net/netip"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf/packet"
)

// frameOf wraps a datagram. Every address of the tester's has a MAC address of its own, which [capture.MAC] gives.
func frameOf(d tester.Datagram, routerMAC net.HardwareAddr) (frame []byte, err error) {
	if d.DstPort != 0 {
		frame, err = capture.UDPFrame(netip.AddrPortFrom(d.Src, d.SrcPort), netip.AddrPortFrom(d.Dst, d.DstPort), d.TTL, d.Payload)
	} else {
		frame, err = capture.Frame(d.Src, d.Dst, d.Payload)
	}
	if err == nil && !d.Dst.IsMulticast() {
		copy(frame, routerMAC)
	}
	return frame, err
}

// dissected is what the tester takes from a frame.
type dissected struct {
	from, to net.HardwareAddr
	// datagram is the OSPF or UDP packet that the frame holds or completes.
	datagram *tester.Datagram
	// reply answers a frame that asks for a neighbor's MAC address.
	reply []byte
	// resolves is the address whose MAC address the frame gives in answer to the tester.
	resolves netip.Addr
}

func dissect(frame []byte, pending fragments) (out dissected) {
	var (
		eth      layers.Ethernet
		arp      layers.ARP
		ip4      layers.IPv4
		ip6      layers.IPv6
		udp      layers.UDP
		icmp     layers.ICMPv6
		solicit  layers.ICMPv6NeighborSolicitation
		advert   layers.ICMPv6NeighborAdvertisement
		contents []gopacket.LayerType
	)
	parser := gopacket.NewDecodingLayerParser(layers.LayerTypeEthernet, &eth, &arp, &ip4, &ip6, &udp, &icmp, &solicit, &advert)
	if parser.IgnoreUnsupported = true; parser.DecodeLayers(frame, &contents) != nil || len(contents) == 0 {
		return out
	}
	out.from, out.to = eth.SrcMAC, eth.DstMAC
	switch last := contents[len(contents)-1]; {
	case last == layers.LayerTypeIPv4 && ip4.Protocol == packet.Protocol:
		out.datagram = pending.ipv4(&ip4, frame)
	case last == layers.LayerTypeIPv6:
		out.datagram = pending.ipv6(&ip6, frame)
	case last == layers.LayerTypeUDP:
		d := &tester.Datagram{Src: addr(ip4.SrcIP), Dst: addr(ip4.DstIP), TTL: ip4.TTL, Frame: frame}
		if eth.EthernetType == layers.EthernetTypeIPv6 {
			d.Src, d.Dst, d.TTL = addr(ip6.SrcIP), addr(ip6.DstIP), ip6.HopLimit
		}
		d.SrcPort, d.DstPort, d.Payload = uint16(udp.SrcPort), uint16(udp.DstPort), udp.Payload
		out.datagram = d
	case last == layers.LayerTypeARP && arp.Operation == layers.ARPReply:
		out.resolves = addr(arp.SourceProtAddress)
	case last == layers.LayerTypeARP && !checksOwnAddress(arp):
		out.reply = answerARP(eth, arp)
	case last == layers.LayerTypeICMPv6NeighborAdvertisement:
		out.resolves = addr(advert.TargetAddress)
	case last == layers.LayerTypeICMPv6NeighborSolicitation && !ip6.SrcIP.IsUnspecified():
		out.reply = advertise(eth, ip6.SrcIP, solicit.TargetAddress)
	}
	return out
}

func addr(ip net.IP) netip.Addr {
	a, _ := netip.AddrFromSlice(ip)
	return a
}

// checksOwnAddress reports whether the request is a probe or an announcement of RFC 5227.
func checksOwnAddress(arp layers.ARP) bool {
	return bytes.Equal(arp.SourceProtAddress, arp.DstProtAddress) || addr(arp.SourceProtAddress).IsUnspecified()
}

func answerARP(eth layers.Ethernet, arp layers.ARP) []byte {
	mac := capture.MAC(addr(arp.DstProtAddress))
	arp.Operation = layers.ARPReply
	arp.SourceHwAddress, arp.DstHwAddress = mac, arp.SourceHwAddress
	arp.SourceProtAddress, arp.DstProtAddress = arp.DstProtAddress, arp.SourceProtAddress
	return serialize(&layers.Ethernet{SrcMAC: mac, DstMAC: eth.SrcMAC, EthernetType: layers.EthernetTypeARP}, &arp)
}

// advertise answers a Neighbor Solicitation (RFC 4861 §7.2.4).
func advertise(eth layers.Ethernet, asker, wanted net.IP) []byte {
	const routerSolicitedOverride = 0xe0
	return discovery(wanted, asker, eth.SrcMAC, layers.ICMPv6TypeNeighborAdvertisement,
		&layers.ICMPv6NeighborAdvertisement{Flags: routerSolicitedOverride, TargetAddress: wanted,
			Options: layers.ICMPv6Options{{Type: layers.ICMPv6OptTargetAddress, Data: capture.MAC(addr(wanted))}}})
}

// solicitation asks for the MAC address of wanted, by ARP or as RFC 4861 §7.2.2 says.
func solicitation(asker, wanted netip.Addr) []byte {
	mac := capture.MAC(asker)
	if wanted.Is4() {
		return serialize(&layers.Ethernet{SrcMAC: mac, DstMAC: layers.EthernetBroadcast, EthernetType: layers.EthernetTypeARP},
			&layers.ARP{AddrType: layers.LinkTypeEthernet, Protocol: layers.EthernetTypeIPv4, Operation: layers.ARPRequest,
				SourceHwAddress: mac, SourceProtAddress: asker.AsSlice(), DstHwAddress: make([]byte, len(mac)), DstProtAddress: wanted.AsSlice()})
	}
	const groupPrefixLen = 13 // bytes
	group := net.ParseIP("ff02::1:ff00:0")
	copy(group[groupPrefixLen:], wanted.AsSlice()[groupPrefixLen:])
	return discovery(asker.AsSlice(), group, capture.MAC(addr(group)), layers.ICMPv6TypeNeighborSolicitation,
		&layers.ICMPv6NeighborSolicitation{TargetAddress: wanted.AsSlice(),
			Options: layers.ICMPv6Options{{Type: layers.ICMPv6OptSourceAddress, Data: mac}}})
}

func discovery(src, dst net.IP, to net.HardwareAddr, typ uint8, body gopacket.SerializableLayer) []byte {
	ip := &layers.IPv6{Version: 6, HopLimit: 255, NextHeader: layers.IPProtocolICMPv6, SrcIP: src, DstIP: dst}
	icmp := &layers.ICMPv6{TypeCode: layers.CreateICMPv6TypeCode(typ, 0)}
	if icmp.SetNetworkLayerForChecksum(ip) != nil {
		return nil
	}
	return serialize(&layers.Ethernet{SrcMAC: capture.MAC(addr(src)), DstMAC: to, EthernetType: layers.EthernetTypeIPv6}, ip, icmp, body)
}

func serialize(contents ...gopacket.SerializableLayer) []byte {
	buf, options := gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if gopacket.SerializeLayers(buf, options, contents...) != nil {
		return nil
	}
	return buf.Bytes()
}
