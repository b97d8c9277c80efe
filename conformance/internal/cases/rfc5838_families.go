package cases

import (
	"net/netip"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// overV3 makes the instance one of IPv4 over OSPFv3.
func overV3(t *T) *T {
	t.Family, t.InstanceID = target.IPv4, 64
	return t
}

// RFC 5838: address families.
var familyCases = []Case{
	must("5838-2.1-instance-id", v3, "An IPv4 instance does not take the packets of the IPv6 instance.", func(t *T) {
		ignoresHellos(bystander(overV3(t)), func(v *Voice) { v.Instance = 0 })
	}),
	must("5838-2.2-af-bit", v3, "Hellos, DDs and LSAs have the AF bit.", func(t *T) {
		a := peerIn(overV3(t), 0)
		a.Hello()
		bit(t, "the Hello's AF bit", a.Expect(hello).Options(), packet.OptAF, true)
		bit(t, "the DD's AF bit", a.Expect(dd).Options(), packet.OptAF, true)
		bit(t, "the router-LSA's AF bit", a.Sees(routerLSA).Options, packet.OptAF, true)
		bit(t, "the link-LSA's AF bit", a.Sees(linkLSA).Options, packet.OptAF, true)
	}),
	must("5838-2.2-v6-bit", v3, "The V6 bit is ignored for IPv4: routers without it are used.", func(t *T) {
		behind(overV3(t))
	}),
	must("5838-2.3-own-prefixes", v3, "The router announces its IPv4 prefixes in the usual LSAs.", func(t *T) {
		l := overV3(t).Link(target.Passive, 0)
		a, b := across(t, 0, 1)
		a.Sees(stub(t, l.Subnet(), l.Cost))
		b.Sees(summary(l.Subnet()))
	}),
	must("5838-2.3-routes", v3, "Inter-area and external IPv4 prefixes are routed.", func(t *T) {
		a := one(overV3(t))
		a.Announce(a.Summary(t.Net(1), 5), a.External(t.Net(2), 5))
		t.Route(t.Net(1), a)
		t.Route(t.Net(2), a)
	}),
	must("5838-2.3-foreign-prefix", v3, "A prefix that is too long for IPv4 is not routed.", func(t *T) {
		a := one(overV3(t))
		l := a.Summary(t.Net(1), 5)
		l.Body = []byte{0, 0, 0, 5, 64, 0, 0, 0, 172, 16, 1, 1, 0, 0, 0, 0}
		a.Flood(l)
		a.Announce(a.Summary(t.Net(2), 5))
		t.Route(t.Net(2), a)
		t.NoRoute(t.Prefix("172.16.1.1/32"))
		t.NoRoute(netip.MustParsePrefix("ac10:101::/64"))
	}),
	must("5838-2.4-af-bit-clear", v3, "An IPv4 instance discards Hellos without the AF bit.", func(t *T) {
		ignoresHellos(bystander(overV3(t)), func(v *Voice) { v.Options &^= packet.OptAF })
	}),
	must("5838-2.4-ipv6-multicast", v3, "An IPv6 multicast instance discards Hellos without the AF bit.", func(t *T) {
		t.Require(target.IPv6Multicast)
		t.InstanceID = 32
		a := bystander(t)
		a.Options |= packet.OptAF
		ignoresHellos(a, func(v *Voice) { v.Options &^= packet.OptAF })
	}),
	must("5838-2.4-ipv6-exempt", v3, "The IPv6 unicast instance accepts Hellos with or without the AF bit.", func(t *T) {
		a := bystander(t)
		b := a.Link.Peer(high)
		b.Options |= packet.OptAF
		heedsHellos(a)
		heedsHellos(b)
	}),
	must("5838-2.5-link-lsa", v3, "The link-LSA has the IPv4 address in its first 32 bits, and zeros after it.", func(t *T) {
		a := one(overV3(t))
		var want [16]byte
		copy(want[:], a.Link.Address.Addr().AsSlice())
		equal(t, "the address field", [16]byte(a.Sees(linkLSA).Body[4:]), want)
	}),
	must("5838-2.5-next-hop", v3, "The next hop is the IPv4 address in the neighbor's link-LSA.", func(t *T) {
		n := lanAsBackup(overV3(t), target.Broadcast)
		n.dr.Stub(t.Net(1), 1)
		t.Route(t.Net(1), n.up().dr)
		equal(t, "the gateway", t.Hops(t.Net(1))[0].Gateway, n.dr.Host)
	}),
	must("5838-2.6-forwarding-address", v3, "An IPv4 forwarding address is read from the first 32 bits.", func(t *T) {
		a, b := withNetworks(overV3(t), 0, 0)
		a.Announce(a.External(t.Net(9), 20).Via(t.Net(1).Addr().Next()))
		t.Route(t.Net(9), b)
	}),
	must("5838-2.6-own-forwarding-address", v3, "The router writes an IPv4 forwarding address in the first 32 bits, with zeros after it.", func(t *T) {
		importing(overV3(t))
		a := nssaPeer(t)
		a.Full()
		t.Import(t.Net(1))
		var want [16]byte
		copy(want[:], a.Link.Address.Addr().AsSlice())
		l := a.Sees(type7(t.Net(1)).Where("with a forwarding address", func(l LSA) bool { return l.Forward.IsValid() }))
		equal(t, "the address field", [16]byte(l.Body[12:]), want)
	}),
	should("5838-2.7-m6-bit", v3, "With one MTU for both families, a DD gives it and leaves the M6 bit clear.", func(t *T) {
		a := peerIn(overV3(t), 0)
		a.Hello()
		d := a.Expect(dd).DD
		equal(t, "the MTU", d.MTU, 1500)
		bit(t, "the M6 bit", d.Flags, packet.DDM6, false)
	}),
	should("5838-2.7-m6-bit-received", v3, "A DD with the M6 bit and no IPv6 MTU TLV is accepted.", func(t *T) {
		a := peerIn(overV3(t), 0)
		edited(packet.TypeDD, func(p *packet.Packet) { p.DD.Flags |= packet.DDM6 })(&a.Voice)
		a.Full()
		a.Sees(linkTo(a))
	}),
	should("5838-2.7-ipv6-mtu", v3, "A DD whose IPv6 MTU TLV exceeds the interface's is rejected.", func(t *T) {
		const tlvMTU = 17
		a := peerIn(overV3(t), 0)
		inExStart(a)
		signaling(packet.TLV{Type: tlvMTU, Value: be.AppendUint32(nil, 9000)})(&a.Voice)
		a.DD(first|packet.DDM6, masterSeq)
		a.Never(numbered(masterSeq))
		signaling(packet.TLV{Type: tlvMTU, Value: be.AppendUint32(nil, 1400)})(&a.Voice)
		a.DD(first|packet.DDM6, masterSeq)
		a.Expect(numbered(masterSeq))
	}),
}
