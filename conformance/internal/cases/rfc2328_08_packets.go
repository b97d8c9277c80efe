package cases

import (
	"fmt"
	"net/netip"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// RFC 2328 §8: sending and receiving packets.
var packetCases = []Case{
	must("2328-8.1-header", both, "Every packet carries the version, the router's ID and the interface's area.", func(t *T) {
		converse(peerIn(t, 7))
		everyPacket(t, "have the version, router ID 5.5.5.5 and area 0.0.0.7", func(s *Seen) bool {
			return s.Version == t.Version && s.RouterID == self && s.Area == 7
		})
	}),
	must("2328-8.1-length", both, "The length field covers the header and the body, and nothing follows them.", func(t *T) {
		converse(peerIn(t, 0))
		everyPacket(t, "be as long as its header says", func(s *Seen) bool {
			return ownLength(s.Payload) == len(s.Payload) || s.Options()&packet.OptL(t.Version) != 0
		})
	}),
	must("2328-8.1-checksum", both, "Every packet has a correct checksum.", func(t *T) {
		converse(peerIn(t, 0))
		sound(t)
	}),
	must("2328-8.1-source", both, "Packets come from the interface's address, which on OSPFv3 is its link-local one.", func(t *T) {
		a := peerIn(t, 0)
		converse(a)
		everyPacket(t, fmt.Sprint("come from ", a.Link.Addr()), func(s *Seen) bool { return s.Src == a.Link.Addr() })
	}),
	should("2328-8.1-point-to-point-destination", both, "On a point-to-point link every packet goes to AllSPFRouters.", func(t *T) {
		converse(peerIn(t, 0))
		everyPacket(t, "go to AllSPFRouters", func(s *Seen) bool { return s.Dst == t.AllSPF() })
	}),
	must("2328-8.1-dd-unicast", both, "On a broadcast link, Database Description packets go to the neighbor's address.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		everyPacket(t, "be unicast if it is a DD", func(s *Seen) bool {
			return s.Type != packet.TypeDD || s.Dst == n.dr.Addr || s.Dst == n.x.Addr
		})
	}),
	must("2328-8.1-request-unicast", both, "On a broadcast link, requests go to the neighbor's address.", func(t *T) {
		dr := lanAsBackup(t, target.Broadcast).dr
		dr.Describes = externals(t, dr.Node, 1)
		dr.Hello()
		equal(t, "the destination", dr.Link.Expect(anyRequest).Dst, dr.Addr)
	}),
	must("2328-8.1-nbma-unicast", both, "Nothing is multicast on an NBMA network.", func(t *T) {
		n := lanAsBackup(t, target.NBMA).up()
		n.dr.Sees(withLink(packet.LinkTransit, n.dr.Self()))
		everyPacket(t, "be unicast", func(s *Seen) bool { return !s.Dst.IsMulticast() })
	}),

	must("2328-8.2-version", both, "A packet of another OSPF version is discarded.", func(t *T) {
		ignoresHellos(bystander(t), patched(0, func(word uint16) uint16 { return word ^ 0x0100 }))
	}),
	must("2328-8.2-checksum", both, "A packet with a wrong checksum is discarded.", func(t *T) {
		ignoresHellos(bystander(t), flipped(checksumAt))
	}),
	must("2328-8.2-area", both, "A packet for another area is discarded.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Area = 1 })
	}),
	must("2328-8.2-area-of-update", both, "An update from a neighbor is discarded if it names another area.", func(t *T) {
		ignoresUpdate(one(t), func(v *Voice) { v.Area = 1 })
	}),
	must("2328-8.2-backbone-without-virtual-link", both, "A backbone packet on another area's link is discarded unless a virtual link is configured.", func(t *T) {
		a, _ := peersIn(t, 1, 0)
		ignoresHellos(a, func(v *Voice) { v.Area = 0 })
	}),
	must("2328-8.2-destination", both, "A packet to an address that is neither the interface's nor an OSPF group is discarded.", func(t *T) {
		allNodes := map[bool]string{true: "224.0.0.1", false: "ff02::1"}[t.V2()]
		ignoresHellos(bystander(t), func(v *Voice) { v.To = netip.MustParseAddr(allNodes) })
	}),
	must("2328-8.2-own-address", both, "A Hello sent to the interface's own address is accepted.", func(t *T) {
		a := bystander(t)
		a.To = a.Link.Addr()
		heedsHellos(a)
	}),
	must("2328-8.2-source-subnet", v2, "On a broadcast link, a packet from outside the subnet is discarded.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.From = t.Net(1).Addr().Next() })
	}),
	should("2328-8.2-point-to-point-source", v2, "On a point-to-point link, the source need not lie in the interface's subnet.", func(t *T) {
		a := peerIn(t, 0)
		a.From = t.Net(1).Addr().Next()
		heedsHellos(a)
	}),
	must("2328-8.2-alldrouters-as-other", both, "A router that is neither DR nor backup ignores packets to AllDRouters.", func(t *T) {
		ignoresUpdate(lanAsOther(t, target.Broadcast).up().dr, func(v *Voice) { v.To = t.AllDR() })
	}),
	must("2328-8.2-alldrouters-as-backup", both, "The backup accepts packets to AllDRouters.", func(t *T) {
		n, far := lanAsBackup(t, target.Broadcast), peerIn(t, 0)
		n.up()
		far.Full()
		relays(n.x, far, n.x.External(t.Net(1), 20))
	}),
	must("2328-8.2-unknown-neighbor", both, "Packets other than Hellos are discarded unless they come from a known neighbor.", func(t *T) {
		a := peerIn(t, 0)
		l := a.External(t.Net(1), 20)
		a.DD(first, masterSeq)
		a.Never(dd)
		a.Flood(l)
		a.Never(anyAck)
		a.Full()
		lacks(a, l)
	}),
	must("2328-8.2-sender-by-address", v2, "On a broadcast link the source address identifies the neighbor.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		ignoresUpdate(n.dr, func(v *Voice) { v.From = n.Host(99) })
	}),
	must("2328-8.2-sender-by-router-id", both, "On a point-to-point link the router ID identifies the neighbor.", func(t *T) {
		ignoresUpdate(one(t), edited(packet.TypeUpdate, func(p *packet.Packet) { p.RouterID++ }))
	}),
}
