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

// testerMAC answers for every neighbor.
var testerMAC = net.HardwareAddr{2, 0, 0, 0, 0, 1}

func frameOf(d tester.Datagram, routerMAC net.HardwareAddr) ([]byte, error) {
	frame, err := capture.Frame(d.Src, d.Dst, d.Payload)
	if err == nil && !d.Dst.IsMulticast() {
		copy(frame, routerMAC)
	}
	return frame, err
}

// dissect returns the OSPF packet that a frame holds or completes, or the reply if the frame asks for a neighbor's
// MAC address.
func dissect(frame []byte, pending fragments) (d *tester.Datagram, reply []byte) {
	var (
		eth      layers.Ethernet
		arp      layers.ARP
		ip4      layers.IPv4
		ip6      layers.IPv6
		icmp     layers.ICMPv6
		solicit  layers.ICMPv6NeighborSolicitation
		contents []gopacket.LayerType
	)
	parser := gopacket.NewDecodingLayerParser(layers.LayerTypeEthernet, &eth, &arp, &ip4, &ip6, &icmp, &solicit)
	if parser.IgnoreUnsupported = true; parser.DecodeLayers(frame, &contents) != nil || len(contents) == 0 {
		return nil, nil
	}
	switch last := contents[len(contents)-1]; {
	case last == layers.LayerTypeIPv4 && ip4.Protocol == packet.Protocol:
		return pending.ipv4(&ip4, frame), nil
	case last == layers.LayerTypeIPv6:
		return pending.ipv6(&ip6, frame), nil
	case last == layers.LayerTypeARP && arp.Operation == layers.ARPRequest && !bytes.Equal(arp.SourceProtAddress, arp.DstProtAddress):
		return nil, answerARP(eth, arp)
	case last == layers.LayerTypeICMPv6NeighborSolicitation && !ip6.SrcIP.IsUnspecified():
		return nil, advertise(eth, ip6.SrcIP, solicit.TargetAddress)
	}
	return nil, nil
}

func addr(ip net.IP) netip.Addr {
	a, _ := netip.AddrFromSlice(ip)
	return a
}

func answerARP(eth layers.Ethernet, arp layers.ARP) []byte {
	arp.Operation = layers.ARPReply
	arp.SourceHwAddress, arp.DstHwAddress = testerMAC, arp.SourceHwAddress
	arp.SourceProtAddress, arp.DstProtAddress = arp.DstProtAddress, arp.SourceProtAddress
	return replyTo(eth, &arp)
}

// advertise answers a Neighbor Solicitation (RFC 4861 §7.2.4).
func advertise(eth layers.Ethernet, asker, wanted net.IP) []byte {
	const routerSolicitedOverride = 0xe0
	ip := &layers.IPv6{Version: 6, HopLimit: 255, NextHeader: layers.IPProtocolICMPv6, SrcIP: wanted, DstIP: asker}
	icmp := &layers.ICMPv6{TypeCode: layers.CreateICMPv6TypeCode(layers.ICMPv6TypeNeighborAdvertisement, 0)}
	if icmp.SetNetworkLayerForChecksum(ip) != nil {
		return nil
	}
	return replyTo(eth, ip, icmp, &layers.ICMPv6NeighborAdvertisement{Flags: routerSolicitedOverride, TargetAddress: wanted,
		Options: layers.ICMPv6Options{{Type: layers.ICMPv6OptTargetAddress, Data: testerMAC}}})
}

func replyTo(eth layers.Ethernet, contents ...gopacket.SerializableLayer) []byte {
	eth.SrcMAC, eth.DstMAC = testerMAC, eth.SrcMAC
	buf, options := gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if gopacket.SerializeLayers(buf, options, append([]gopacket.SerializableLayer{&eth}, contents...)...) != nil {
		return nil
	}
	return buf.Bytes()
}
