package cases

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// asDRWith brings up a LAN whose DR is the router, with these prefixes in x's link-LSA.
func asDRWith(t *T, prefixes ...packet.Prefix) *lan {
	n := lanAsDR(t, target.Broadcast)
	n.x.LinkPrefixes = prefixes
	return n.up()
}

func prefixIn(l LSA, prefix netip.Prefix) (all []packet.Prefix) {
	return slices.DeleteFunc(slices.Clone(l.Prefixes), func(p packet.Prefix) bool { return p.Prefix != prefix })
}

// localAddress wants one of the router's addresses with the LA bit.
func localAddress(a netip.Addr) tester.Want {
	return prefixesOf(packet.V3Router).Where(fmt.Sprint("with ", a, "/128, the LA bit and metric 0"), func(l LSA) bool {
		return slices.Contains(l.Prefixes, packet.Prefix{Prefix: hostRoute(a), Options: packet.PrefixLA})
	})
}

var (
	networkPrefixes = prefixesOf(packet.V3Network)
	linkLocal       = netip.MustParsePrefix("fe80::/64")
)

// RFC 5340 §4.4: originating LSAs on OSPFv3.
var v3OriginationCases = []Case{
	should("5340-4.4.3.1-options", v3, "A router-LSA has the V6 and R bits, and the N bit just in an NSSA.", func(t *T) {
		const routing = packet.OptV6 | packet.OptR
		a, backbone := bordering(t)
		equal(t, "the backbone's V6, R and N bits", backbone.Sees(linkTo(backbone)).Options&(routing|packet.OptN), routing)
		equal(t, "the NSSA's V6, R and N bits", a.Sees(linkTo(a)).Options&(routing|packet.OptN), routing|packet.OptN)
	}),
	must("5340-4.4.3.2-point-to-point", v3, "A point-to-point link has the cost, both Interface IDs and the neighbor's router ID.", func(t *T) {
		a := peerIn(t, 0)
		a.Link.Cost = 777
		a.Full()
		equal(t, "the link", seesLink(a, packet.LinkPointToPoint, packet.ID(a.ID)), packet.RouterLink{Type: packet.LinkPointToPoint,
			Metric: 777, ID: packet.ID(a.ID), Data: packet.ID(a.Link.InterfaceID()), NeighborInterface: a.InterfaceID})
	}),
	must("5340-4.4.3.2-transit", v3, "A transit link has the DR's router ID and Interface ID.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		equal(t, "the link", seesLink(n.dr, packet.LinkTransit, n.dr.Self()), packet.RouterLink{Type: packet.LinkTransit,
			Metric: n.Cost, ID: n.dr.Self(), Data: packet.ID(n.InterfaceID()), NeighborInterface: n.dr.InterfaceID})
	}),
	must("5340-4.4.3.2-no-stub-links", v3, "Interfaces without a full adjacency are not in the router-LSA.", func(t *T) {
		t.Link(target.Passive, 0)
		bystander(t)
		a := one(t)
		equal(t, "the number of links", len(a.Sees(linkTo(a)).Links), 1)
	}),
	must("5340-4.4.3-interface-id-change", v3, "A change in a neighbor's Interface ID causes a new router-LSA.", func(t *T) {
		a := one(t)
		a.Sees(linkTo(a))
		a.InterfaceID = 4242
		a.Sees(linkTo(a).Where("and Interface ID 4242", func(l LSA) bool { return l.Links[0].NeighborInterface == 4242 }))
	}),
	must("5340-4.4.3.3-id", v3, "A network-LSA's Link State ID is the DR's Interface ID.", func(t *T) {
		n := asDRWith(t)
		equal(t, "the Link State ID", n.x.Sees(networkLSA).ID, packet.ID(n.InterfaceID()))
	}),
	must("5340-4.4.3.3-options", v3, "A network-LSA's options are the OR of those in the link-LSAs.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		n.x.LSAOptions |= packet.OptDC
		n.up().y.Sees(networkLSA.Where("with the DC bit", func(l LSA) bool { return l.Options&packet.OptDC != 0 }))
	}),
	must("5340-4.4.3.4-no-link-local", v3, "A link-local prefix is never put in an inter-area-prefix-LSA.", func(t *T) {
		a, b := peersIn(t, 0, 1)
		b.Stub(linkLocal, 1).Stub(t.Net(1), 1)
		full(a, b)
		equal(t, "the NU bit", a.Sees(summary(t.Net(1))).PrefixOptions&packet.PrefixNU, 0)
		a.NeverSees(summary(linkLocal))
	}),
	should("5340-4.4.3.5-options", v3, "An inter-area-router-LSA has the options of its destination's router-LSA.", func(t *T) {
		a, b := peersIn(t, 0, 1)
		b.LSAOptions |= packet.OptDC
		full(a, b)
		equal(t, "the options", a.Sees(asbrSummary(b.ID)).Options, b.LSAOptions)
	}),
	must("5340-4.4.3.6-optional-fields", v3, "The forwarding address and the tag are in an AS-external-LSA only with their bits.", func(t *T) {
		l := imports(t, []netip.Prefix{t.Net(1)}).Sees(external(t.Net(1)))
		const bitF, bitT, fixed = 2, 1, 8 + 8
		equal(t, "the length of the body", len(l.Body), fixed+16*int(l.Body[0]&bitF/bitF)+4*int(l.Body[0]&bitT))
		equal(t, "the Referenced LS Type", be.Uint16(l.Body[6:]), 0)
	}),
	must("5340-A.4.7-no-link-local-forwarding", v3, "A link-local gateway is not given as the forwarding address.", func(t *T) {
		importing(t)
		n := lanAsBackup(t, target.Broadcast).up()
		t.ImportVia(t.Net(1), n.Link, n.x.Addr)
		l := n.dr.Sees(external(t.Net(1)))
		t.Check(!l.Forward.IsLinkLocalUnicast(), "no link-local forwarding address", l)
	}),
	must("5340-4.4.3.8-link-lsa", v3, "A link-LSA has the Interface ID, the priority and the link-local address.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast)
		n.Priority = 3
		l := n.up().dr.Sees(linkLSA)
		t.Check(l.ID == packet.ID(n.InterfaceID()) && l.Priority == 3 && l.Addr == n.Addr(),
			fmt.Sprint("ID ", n.InterfaceID(), ", priority 3 and ", n.Addr()), l)
	}),
	must("5340-4.4.3.8-prefixes", v3, "Each link has its own link-LSA, with that link's prefixes.", func(t *T) {
		a, b := two(t)
		a.Sees(holding(linkLSA, a.Link.Subnet()))
		b.Sees(holding(linkLSA, b.Link.Subnet()))
		a.NeverSees(holding(linkLSA, b.Link.Subnet()))
	}),
	must("5340-4.4.3.9-router-reference", v3, "The router's own prefixes refer to its router-LSA with Link State ID 0.", func(t *T) {
		equal(t, "the reference", one(t).Sees(prefixesOf(packet.V3Router)).Ref, packet.Key{Type: packet.V3Router, Adv: self})
	}),
	must("5340-4.4.3.9-network-reference", v3, "The DR announces the link's prefixes at metric 0, with a reference to the network-LSA.", func(t *T) {
		n := asDRWith(t)
		l := n.x.Sees(holding(networkPrefixes, n.Subnet()))
		equal(t, "the reference", l.Ref, n.x.Sees(networkLSA).Key)
		equal(t, "the metric", prefixIn(l, n.Subnet())[0].Metric, 0)
	}),
	must("5340-4.4.3.9-from-link-lsas", v3, "The DR copies the prefixes of its neighbors' link-LSAs, and follows their changes.", func(t *T) {
		n := asDRWith(t, packet.Prefix{Prefix: t.Net(1)})
		n.y.Sees(holding(networkPrefixes, t.Net(1)))
		n.x.LinkPrefixes = nil
		n.x.Publish()
		n.y.Loses(holding(networkPrefixes, t.Net(1)))
	}),
	should("5340-4.4.3.9-nu-and-la", v3, "The DR does not copy prefixes with the NU or LA bit.", func(t *T) {
		host := hostRoute(t.Net(2).Addr().Next())
		n := asDRWith(t, packet.Prefix{Prefix: t.Net(1), Options: packet.PrefixNU}, packet.Prefix{Prefix: host, Options: packet.PrefixLA}, packet.Prefix{Prefix: t.Net(3)})
		l := n.y.Sees(holding(networkPrefixes, t.Net(3)))
		t.Check(len(prefixIn(l, t.Net(1)))+len(prefixIn(l, host)) == 0, "neither prefix", l)
	}),
	should("5340-4.4.3.9-link-local", v3, "The DR does not copy link-local prefixes.", func(t *T) {
		n := asDRWith(t, packet.Prefix{Prefix: linkLocal}, packet.Prefix{Prefix: t.Net(3)})
		l := n.y.Sees(holding(networkPrefixes, t.Net(3)))
		t.Check(len(prefixIn(l, linkLocal)) == 0, "no link-local prefix", l)
	}),
	should("5340-4.4.3.9-duplicates", v3, "The DR announces a prefix once, with the OR of its options.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		n.x.LinkPrefixes = []packet.Prefix{{Prefix: t.Net(1), Options: packet.PrefixP}, {Prefix: t.Net(2)}}
		n.y.LinkPrefixes = []packet.Prefix{{Prefix: t.Net(1), Options: packet.PrefixDN}, {Prefix: t.Net(3)}}
		l := n.up().y.Sees(holding(holding(networkPrefixes, t.Net(2)), t.Net(3)))
		merged := []packet.Prefix{{Prefix: t.Net(1), Options: packet.PrefixP | packet.PrefixDN}}
		t.Check(slices.Equal(prefixIn(l, t.Net(1)), merged), fmt.Sprint(merged), l)
	}),
	must("5340-4.4.3.9-neighbor-leaves", v3, "The DR withdraws the prefixes of a router that is no longer adjacent.", func(t *T) {
		n := asDRWith(t, packet.Prefix{Prefix: t.Net(1)})
		n.y.Sees(holding(networkPrefixes, t.Net(1)))
		n.x.Mute()
		n.y.Loses(holding(networkPrefixes, t.Net(1)))
	}),
	must("5340-4.4.3.9-loopback", v3, "A loopback address has the LA bit.", func(t *T) {
		l := t.Link(target.Loopback, 0)
		one(t).Sees(localAddress(l.Address.Addr()))
	}),
	must("5340-4.4.3.9-point-to-multipoint", v3, "The address of a point-to-multipoint interface has the LA bit.", func(t *T) {
		a := t.Link(target.PointToMultipoint, 0).Peer(high)
		a.Full()
		a.Sees(localAddress(a.Link.Address.Addr()))
	}),
	must("5340-4.4.3.9-virtual-link", v3, "A router with a virtual link announces a global address with the LA bit in the transit area.", func(t *T) {
		transit, _, _ := virtual(t)
		transit.Full()
		transit.Sees(localAddress(transit.Link.Address.Addr()))
	}),
}

// fragment returns another router-LSA of a neighbor, with a link to a new router that has network 1.
func fragment(a *Peer) (l LSA, far *tester.Node) {
	far = a.Remote(5).Stub(a.T().Net(1), 1)
	l = a.RouterLSA().Numbered(packet.InitialSeq)
	l.ID, l.Links, a.Links = 7, a.Links, nil
	return l, far
}

func notUnicast(l LSA) LSA { return l.With(func(l *LSA) { l.PrefixOptions |= packet.PrefixNU }) }

// RFC 5340 §4.8: routes on OSPFv3.
var v3RouteCases = []Case{
	must("5340-4.8.1-fragments", v3, "Several router-LSAs of one router count as one.", func(t *T) {
		a := one(t)
		l, far := fragment(a)
		a.Publish(far)
		a.Announce(l)
		t.Route(t.Net(1), a)
		a.Announce(l.Flushed())
		t.NoRoute(t.Net(1))
	}),
	should("5340-4.8.1-fragment-options", v3, "Options and flags are taken from the router-LSA with the smallest Link State ID.", func(t *T) {
		a := one(t)
		l, far := fragment(a)
		l.Flags, l.Options = 0, packet.OptE
		a.Publish(far)
		a.Announce(l, a.External(t.Net(2), 20))
		t.Route(t.Net(2), a)
		t.Route(t.Net(1), a)
	}),
	must("5340-4.8.1-r-bit", v3, "A router without the R bit carries no transit traffic, but its own prefixes are routed (erratum 2078).", func(t *T) {
		a, _ := behind(t)
		a.Stub(t.Net(2), 1)
		a.LSAOptions &^= packet.OptR
		a.Publish()
		t.NoRoute(t.Net(1))
		t.Route(t.Net(2), a)
	}),
	should("5340-4.8.1-v6-bit", v3, "A router without the V6 bit is left out of the calculation.", func(t *T) {
		a, far := behind(t)
		far.LSAOptions &^= packet.OptV6
		a.Publish(far)
		t.NoRoute(t.Net(1))
	}),
	should("5340-4.8.1-nu-bit", v3, "An intra-area prefix with the NU bit is not routed.", func(t *T) {
		a := peerIn(t, 0)
		a.Stubs = []packet.Prefix{{Prefix: t.Net(1), Options: packet.PrefixNU}, {Prefix: t.Net(2)}}
		a.Full()
		t.Route(t.Net(2), a)
		t.NoRoute(t.Net(1))
	}),
	must("5340-4.8.1-several-prefix-lsas", v3, "All of a router's intra-area-prefix-LSAs are used.", func(t *T) {
		a := one(t)
		l := offering(a, t.Net(1), 1)
		a.Announce(l, l.With(func(l *LSA) { l.ID, l.Prefixes = 77, []packet.Prefix{{Prefix: t.Net(2)}} }))
		t.Route(t.Net(1), a)
		t.Route(t.Net(2), a)
	}),
	must("5340-4.8.1-dangling-reference", v3, "Prefixes that refer to a network which is not in the tree are not routed.", func(t *T) {
		a := one(t)
		l := offering(a, t.Net(1), 1)
		a.Announce(l, l.With(func(l *LSA) {
			l.ID, l.Ref, l.Prefixes = 77, packet.Key{Type: packet.V3Network, ID: 5, Adv: a.ID}, []packet.Prefix{{Prefix: t.Net(2)}}
		}))
		t.Route(t.Net(1), a)
		t.NoRoute(t.Net(2))
	}),
	must("5340-A.4.1-prefix-lengths", v3, "Prefixes of any length are read from their whole 32-bit words.", func(t *T) {
		a := peerIn(t, 0)
		for _, text := range []string{"2001:db8::/32", "2001:db8:8000::/33", "2001:db8:1:2:8000::/65", "2001:db8:1:3::2/127"} {
			a.Stub(netip.MustParsePrefix(text), 1)
		}
		a.Full()
		for _, s := range a.Stubs {
			t.Route(s.Prefix, a)
		}
	}),
	must("5340-4.8.2-next-hop", v3, "On NBMA the next hop is the link-local address in the link-LSA, even of a router that was never heard.", func(t *T) {
		n := lanAsOther(t, target.NBMA)
		n.x.Stub(t.Net(1), 1)
		hellos(n.dr, n.bdr)
		n.dr.Full()
		n.dr.Announce(n.x.Changes()...)
		t.Route(t.Net(1), n.x)
		equal(t, "the gateway", t.Hops(t.Net(1))[0].Gateway, n.x.Addr)
	}),
	should("5340-4.8.3-nu-bit", v3, "An inter-area prefix with the NU bit is not routed.", func(t *T) {
		a := one(t)
		unrouted(a, notUnicast(a.Summary(t.Net(1), 5)), a.Summary(t.Net(2), 5))
	}),
	must("5340-4.8.3-asbr-in-body", v3, "The destination of an inter-area-router-LSA is read from its body, not its Link State ID.", func(t *T) {
		a, asbr := one(t), t.Node(low, 1)
		a.Announce(a.ASBRSummary(asbr, 5).With(func(l *LSA) { l.ID = 3 }), asbr.External(t.Net(1), 20))
		t.Route(t.Net(1), a)
	}),
	should("5340-4.8.5-nu-bit", v3, "An external prefix with the NU bit is not routed.", func(t *T) {
		a := one(t)
		unrouted(a, notUnicast(a.External(t.Net(1), 5)), a.External(t.Net(2), 5))
	}),
	should("5340-4.4.3.6-referenced-type", v3, "A Referenced LS Type in an AS-external-LSA is ignored.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 5)
		l.Body = append(l.Wire().Body(), 0, 0, 0, 9)
		be.PutUint16(l.Body[6:], uint16(unknownAS))
		a.Announce(l)
		t.Route(t.Net(1), a)
	}),
}
