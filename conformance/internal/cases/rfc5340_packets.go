package cases

import (
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// LS types that no RFC defines, by their U bit and scope (RFC 5340 A.4.2.1).
const (
	unknownLink     packet.LSType = 0x8fe0
	unknownArea     packet.LSType = 0xafe0
	unknownAS       packet.LSType = 0xcfe0
	unknownReserved packet.LSType = 0xefe0
	unknownLocal    packet.LSType = 0x2fe0 // area scope, but the U bit is clear
)

func unknown(from *Peer, typ packet.LSType) LSA { return from.Raw(typ, 1, 1, 2, 3, 4) }

func linkLSAOf(p *Peer) LSA {
	l := p.T().LSA(packet.V3Link, 999, p.ID)
	l.Options, l.Addr = p.LSAOptions, p.Addr
	return l
}

// RFC 5340 §4.2 and §4.5: packets and flooding on OSPFv3.
var v3PacketCases = []Case{
	must("5340-4.2.1-instance-id", v3, "Every packet carries the interface's Instance ID.", func(t *T) {
		t.InstanceID = 9
		converse(peerIn(t, 0))
		everyPacket(t, "have Instance ID 9", func(s *Seen) bool { return s.InstanceID == 9 })
	}),
	must("5340-4.2.1.1-interface-id", v3, "Each interface has an Interface ID of its own, which its Hellos carry.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		ids := []uint32{a.Expect(hello).Hello.InterfaceID, b.Expect(hello).Hello.InterfaceID}
		t.Check(ids[0] != ids[1], "two different Interface IDs", ids)
		equal(t, "the Interface ID later on", a.Next(hello).Hello.InterfaceID, ids[0])
	}),
	must("5340-4.2.1.1-options", v3, "In a normal area, Hellos have the V6, E and R bits, and not the N bit.", func(t *T) {
		const usual = packet.OptV6 | packet.OptE | packet.OptR
		equal(t, "the V6, E, R and N bits", peerIn(t, 0).Expect(hello).Hello.Options&(usual|packet.OptN), usual)
	}),
	should("5340-4.2.2-instance-id", v3, "A packet for another Instance ID is discarded.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Instance = 1 })
	}),
	must("5340-4.2.2-pseudo-header", v3, "The checksum covers the IPv6 pseudo-header.", func(t *T) {
		a := bystander(t)
		ignoresHellos(a, movedSource(a))
	}),
	should("5340-4.2.2-own-source", v3, "A packet from the router's own address is not processed.", func(t *T) {
		a := bystander(t)
		ignoresHellos(a, func(v *Voice) { v.From = a.Link.Addr() })
	}),
	must("5340-4.2.2-unknown-type-in-dd", v3, "An LSA of unknown type in a DD is requested like any other.", func(t *T) {
		a := peerIn(t, 0)
		a.Describes = []LSA{unknown(a, unknownArea)}
		a.Exchange()
		a.Expect(request(a.Describes[0]))
		a.Sees(linkTo(a))
	}),
	must("5340-4.2.2.1-by-router-id", v3, "A neighbor is known by its router ID, and its address follows its Hellos.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		n.dr.Addr = n.dr.Addr.Next().Next().Next()
		n.dr.Hello()
		n.dr.Request(n.dr.RouterLSA().Key)
		n.Expect(update(n.dr.RouterLSA()))
		n.Never(exStart)
		n.dr.Initiate()
		n.Expect(dd.To(n.dr.Addr))
	}),
	must("5340-A.3.1-reserved", v3, "The reserved byte of the header is ignored on receipt.", func(t *T) {
		a := bystander(t)
		patched(instanceAt, func(word uint16) uint16 { return word | 0x5a })(&a.Voice)
		heedsHellos(a)
	}),
	should("5340-A.3.1-reserved-sent", v3, "The reserved byte of the header is sent as 0.", func(t *T) {
		converse(peerIn(t, 0))
		everyPacket(t, "have 0 in the reserved byte", func(s *Seen) bool { return s.Payload[instanceAt+1] == 0 })
	}),
	reading("5340-2.5-global-source", v3, "Outside virtual links, a Hello whose source is not link-local is discarded.", func(t *T) {
		a := bystander(t)
		ignoresHellos(a, func(v *Voice) { v.From = a.Host })
	}),
	should("5340-4.9-standby", v3, "Of two interfaces on one link, only one goes on sending Hellos.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		twin := l.Twin()
		t.Sleep(8 * second)
		t.Mark()
		t.Sleep(5 * second)
		sent := [2]int{len(l.All(hello)), len(twin.All(hello))}
		t.Check((sent[0] == 0) != (sent[1] == 0), "Hellos from just one of the interfaces", sent)
	}),
	must("5340-4.5.1-as-scope-in-stub", v3, "Any LSA of AS scope that arrives in a stub area is discarded.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, _ := across(t, 1, 0)
		discards(a, unknown(a, unknownAS))
	}),
	must("5340-4.5.1-reserved-scope", v3, "An LSA of the reserved scope is discarded.", func(t *T) {
		a := one(t)
		discards(a, unknown(a, unknownReserved))
	}),
	must("5340-4.5.2-link-lsa", v3, "A link-LSA is neither flooded nor described on another link.", func(t *T) {
		a, b := two(t)
		confines(a, b, linkLSAOf(a))
		lacks(b, linkLSAOf(a))
		holds(a, linkLSAOf(a))
	}),
	must("5340-4.5.2-link-lsa-on-link", v3, "The DR floods a link-LSA to the other routers of its link.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		relays(n.x, n.y, linkLSAOf(n.x))
	}),
	must("5340-4.5.2-u-bit-clear", v3, "An unknown LSA without the U bit is kept, but treated as of link scope.", func(t *T) {
		a, b := two(t)
		confines(a, b, unknown(a, unknownLocal))
		holds(a, unknown(a, unknownLocal))
	}),
	must("5340-4.5.2-u-bit-link", v3, "An unknown LSA with the U bit and link scope stays on its link.", func(t *T) {
		a, b := two(t)
		confines(a, b, unknown(a, unknownLink))
	}),
	must("5340-4.5.2-u-bit-area", v3, "An unknown LSA with the U bit and area scope is flooded in its area only.", func(t *T) {
		other := peerIn(t, 1)
		a, b := two(t)
		other.Full()
		relays(a, b, unknown(a, unknownArea))
		other.Never(update(unknown(a, unknownArea)))
	}),
	must("5340-4.5.2-u-bit-as", v3, "An unknown LSA with the U bit and AS scope is flooded into other areas.", func(t *T) {
		a, b := across(t, 0, 1)
		relays(a, b, unknown(a, unknownAS))
	}),
	must("5340-3.4-unknown-in-stub", v3, "An unknown LSA with the U bit and area scope is flooded in a stub area too.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := across(t, 1, 1)
		relays(a, b, unknown(a, unknownArea))
	}),
	must("5340-4.7-as-scope", v3, "No LSA of AS scope is flooded over a virtual link.", func(t *T) {
		transit, v, backbone := virtualUp(t)
		relays(backbone, transit, unknown(backbone, unknownAS))
		v.Never(update(unknown(backbone, unknownAS)))
	}),
	should("5340-4.7-no-link-lsa", v3, "No link-LSA is originated for a virtual link.", func(t *T) {
		_, v, _ := virtualUp(t)
		v.Sees(virtualLink(v))
		v.NeverSees(linkLSA)
	}),
}
