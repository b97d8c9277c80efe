package cases

import (
	"net/netip"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// nssaPeer makes area 1 an NSSA, and returns a silent neighbor in it with network 200.
func nssaPeer(t *T) *Peer {
	t.Area(1).Type = target.NSSA
	a := peerIn(t, 1)
	a.Stub(t.Net(200), 5)
	return a
}

// inside returns two fully adjacent neighbors of a router that is inside an NSSA.
func inside(t *T) (a, b *Peer) {
	a, b = nssaPeer(t), peerIn(t, 1)
	full(a, b)
	return a, b
}

// bordering returns a fully adjacent neighbor in an NSSA, and one in the backbone.
func bordering(t *T) (a, backbone *Peer) {
	a, backbone = nssaPeer(t), peerIn(t, 0)
	full(a, backbone)
	return a, backbone
}

// gateway is an address in nssaPeer's network.
func gateway(t *T) netip.Addr { return t.Net(200).Addr().Next() }

// translatable returns an NSSA-LSA with the P bit and a forwarding address.
func translatable(a *Peer, n int, metric uint32) LSA {
	return a.NSSA(a.T().Net(n), metric).Propagated().Via(gateway(a.T()))
}

// untranslated checks that of two NSSA-LSAs announced together only the second is translated.
func untranslated(a, backbone *Peer, l LSA) {
	a.Announce(l, translatable(a, 300, 20))
	backbone.Sees(external(a.T().Net(300)))
	backbone.NeverSees(external(l.Prefix))
}

// RFC 3101 §2: inside an NSSA.
var nssaCases = []Case{
	must("3101-2.1-options", both, "Hellos in an NSSA have the N bit set and the E bit clear.", func(t *T) {
		equal(t, "the N and E bits", nssaPeer(t).Expect(hello).Hello.Options&(packet.OptN|packet.OptE), packet.OptN)
	}),
	must("3101-2.1-n-bit-clear", both, "In an NSSA, a Hello without the N bit is dropped.", func(t *T) {
		ignoresHellos(nssaPeer(t), func(v *Voice) { v.Options &^= packet.OptN })
	}),
	must("3101-2.1-e-bit-set", both, "In an NSSA, a Hello with the E bit is dropped.", func(t *T) {
		ignoresHellos(nssaPeer(t), func(v *Voice) { v.Options |= packet.OptE })
	}),
	must("3101-2.1-n-bit-in-stub", both, "In a stub area, a Hello with the N bit is dropped.", func(t *T) {
		t.Area(1).Type = target.Stub
		ignoresHellos(peerIn(t, 1), func(v *Voice) { v.Options |= packet.OptN })
	}),
	must("3101-2.1-no-type-5-out", both, "AS-external-LSAs are neither flooded nor described into an NSSA.", func(t *T) {
		a, backbone := bordering(t)
		l := backbone.External(t.Net(1), 20)
		confines(backbone, a, l)
		lacks(a, l)
	}),
	must("3101-2.1-no-type-5-in", both, "An AS-external-LSA that arrives in an NSSA is discarded.", func(t *T) {
		a, backbone := bordering(t)
		discards(a, a.External(t.Net(1), 20))
		lacks(backbone, a.External(t.Net(1), 20))
	}),
	must("3101-2.3-flooding", both, "An NSSA-LSA is flooded and described inside its NSSA.", func(t *T) {
		a, b := inside(t)
		relays(a, b, a.NSSA(t.Net(1), 20))
		holds(b, a.NSSA(t.Net(1), 20))
	}),
	must("3101-2.3-stays-inside", both, "An NSSA-LSA is not flooded into another NSSA or the backbone.", func(t *T) {
		t.Area(2).Type = target.NSSA
		other := peerIn(t, 2)
		a, backbone := bordering(t)
		other.Full()
		confines(a, backbone, a.NSSA(t.Net(1), 20))
		other.Never(update(a.NSSA(t.Net(1), 20)))
	}),
	reading("3101-2.3-outside-nssa", both, "An NSSA-LSA that arrives in a normal area is not flooded.", func(t *T) {
		a, b := two(t)
		l := a.NSSA(t.Net(1), 20)
		a.Flood(l)
		b.Never(update(l))
	}),
	must("3101-2.3-origination", both, "An AS boundary router inside an NSSA sets bit E, and originates NSSA-LSAs in place of AS-external-LSAs.", func(t *T) {
		importing(t)
		a, _ := inside(t)
		t.Import(t.Net(1))
		a.Sees(costing(type7(t.Net(1)), 33))
		a.Sees(flagged(packet.FlagE))
		a.NeverSees(external(t.Net(1)))
	}),
	must("3101-2.4-p-bit", both, "An internal router's NSSA-LSA has the P bit, and one of its addresses in the NSSA as forwarding address.", func(t *T) {
		importing(t)
		a, b := inside(t)
		t.Import(t.Net(1))
		a.Sees(type7(t.Net(1)).Where("with the P bit and the router's address", func(l LSA) bool {
			return l.Propagates() && (l.Forward == a.Link.Address.Addr() || l.Forward == b.Link.Address.Addr())
		}))
	}),
	should("3101-2.3-prefers-loopback", both, "A loopback address in the NSSA is preferred as forwarding address.", func(t *T) {
		importing(t)
		a := nssaPeer(t)
		loopback := t.Link(target.Loopback, 1).Address.Addr()
		a.Full()
		t.Import(t.Net(1))
		a.Sees(type7(t.Net(1)).Where("forwarded to the loopback", func(l LSA) bool { return l.Forward == loopback }))
	}),
	must("3101-2.3-forwarding-address-down", both, "When the interface of a forwarding address goes down, another address is chosen.", func(t *T) {
		importing(t)
		lost, kept := inside(t)
		t.Import(t.Net(1))
		if kept.Sees(type7(t.Net(1))).Forward == kept.Link.Address.Addr() {
			lost, kept = kept, lost
		}
		lost.Link.SetCarrier(false)
		kept.Sees(type7(t.Net(1)).Where("forwarded to the other link", func(l LSA) bool { return l.Forward == kept.Link.Address.Addr() }))
	}),
	must("3101-2.4-border-p-bit", both, "A border router that originates an AS-external-LSA sets no P bit in an NSSA-LSA for the same network.", func(t *T) {
		importing(t)
		a, backbone := bordering(t)
		t.Import(t.Net(1))
		backbone.Sees(external(t.Net(1)))
		a.NeverSees(type7(t.Net(1)).Where("with the P bit", LSA.Propagates))
	}),
	must("3101-2.4-default", both, "A border router that imports summaries gives the NSSA an NSSA-LSA for the default, with the P bit clear.", func(t *T) {
		a, _ := bordering(t)
		a.Sees(type7(t.Default()).Where("with the P bit clear", func(l LSA) bool { return !l.Propagates() }))
	}),
	must("3101-2.7-summaries", both, "Summaries are imported into an NSSA, but not one for the default.", func(t *T) {
		a, backbone := bordering(t)
		a.Sees(summary(backbone.Link.Subnet()))
		a.NeverSees(summary(t.Default()))
	}),
	must("3101-2.7-backbone-default", both, "A default route that is announced inside the backbone is not imported as a summary.", func(t *T) {
		a, backbone := bordering(t)
		backbone.Stub(t.Default(), 1)
		backbone.Announce(offering(backbone, t.Net(1), 1))
		a.Sees(summary(t.Net(1)))
		a.NeverSees(summary(t.Default()))
	}),
	should("3101-2.7-no-summaries", both, "Without ImportSummaries, the NSSA gets a default summary and no other.", func(t *T) {
		t.Area(1).NoSummary = true
		a, backbone := bordering(t)
		a.Sees(summary(t.Default()))
		a.NeverSees(summary(backbone.Link.Subnet()))
	}),
	should("3101-1.3-no-asbr-summary", both, "A border router does not announce AS boundary routers into an NSSA.", func(t *T) {
		a, backbone := bordering(t)
		a.Sees(summary(backbone.Link.Subnet()))
		a.NeverSees(asbrSummary(backbone.ID))
	}),
	must("3101-2.5-route", both, "An NSSA-LSA gives a route through its AS boundary router.", func(t *T) {
		a, _ := inside(t)
		unrouted(a, a.NSSA(t.Net(1), packet.LSInfinity), a.NSSA(t.Net(2), 20))
	}),
	must("3101-2.5-forwarding-address", both, "Traffic goes towards the forwarding address of an NSSA-LSA.", func(t *T) {
		a, b := inside(t)
		b.Announce(b.NSSA(t.Net(1), 20).Via(gateway(t)))
		t.Route(t.Net(1), a)
	}),
	must("3101-2.5-forwarding-address-outside", both, "The forwarding address of an NSSA-LSA must be reached inside that NSSA.", func(t *T) {
		a, backbone := bordering(t)
		backbone.Announce(offering(backbone, t.Net(3), 1))
		unrouted(a, a.NSSA(t.Net(1), 20).Via(t.Net(3).Addr().Next()), a.NSSA(t.Net(2), 20))
	}),
	must("3101-2.5-origin-outside", both, "The origin of an NSSA-LSA must be reached inside that NSSA.", func(t *T) {
		a, backbone := bordering(t)
		unrouted(a, backbone.NSSA(t.Net(1), 20), a.NSSA(t.Net(2), 20))
	}),
	must("3101-2.5-type-5-through-nssa", both, "The forwarding address of an AS-external-LSA must not be reached through an NSSA.", func(t *T) {
		_, backbone := bordering(t)
		unrouted(backbone, backbone.External(t.Net(1), 20).Via(gateway(t)), backbone.External(t.Net(2), 20))
	}),
	must("3101-2.5-default-inside", both, "A router inside an NSSA uses a default NSSA-LSA.", func(t *T) {
		a, _ := inside(t)
		a.Announce(a.NSSA(t.Default(), 20))
		t.Route(t.Default(), a)
	}),
	must("3101-2.5-default-at-border", both, "A border router uses a default NSSA-LSA only if it has the P bit.", func(t *T) {
		a, _ := bordering(t)
		l := a.NSSA(t.Default(), 20)
		unrouted(a, l, a.NSSA(t.Net(2), 20))
		a.Announce(l.Next().Propagated().Via(gateway(t)))
		t.Route(t.Default(), a)
	}),
	must("3101-2.5-default-without-summaries", both, "A border router that imports no summaries uses no default NSSA-LSA.", func(t *T) {
		t.Area(1).NoSummary = true
		a, _ := bordering(t)
		unrouted(a, a.NSSA(t.Default(), 20).Propagated().Via(gateway(t)), translatable(a, 1, 20))
	}),
	must("3101-2.5-comparable", both, "The metrics of NSSA-LSAs and AS-external-LSAs are compared alike.", func(t *T) {
		a, backbone := bordering(t)
		prefers(t.Net(1), a, a.NSSA(t.Net(1), 20), backbone, backbone.External(t.Net(1), 19))
		a.Announce(a.NSSA(t.Net(1), 18).Next())
		t.Route(t.Net(1), a)
	}),
}

// rival brings up another border router of the NSSA, and returns its two sides with an internal router.
func rival(t *T, rank tester.Rank, flags packet.RouterFlags) (a, border, backbone *Peer) {
	a = nssaPeer(t)
	border, backbone = t.Link(target.PointToPoint, 1).Peer(rank), peerIn(t, 0)
	border.Flags, backbone.ID = packet.FlagB|packet.FlagE|flags, border.ID
	full(border, backbone, a)
	return a, border, backbone
}

// outvoted checks that the router does not translate, once the TranslatorStabilityInterval of a start alone is over.
func outvoted(a, _, backbone *Peer) {
	t := a.T()
	t.Sleep(50 * second)
	a.Announce(translatable(a, 1, 20))
	t.Route(t.Net(1), a)
	backbone.NeverSees(external(t.Net(1)))
}

// RFC 3101 §3: translation.
var translationCases = []Case{
	must("3101-3.1-bit-e", both, "An NSSA's border router sets bit E in the backbone, even with nothing to translate.", func(t *T) {
		_, backbone := bordering(t)
		backbone.Sees(flagged(packet.FlagE))
	}),
	must("3101-3.1-elected", both, "A candidate with the highest router ID translates, and leaves bit Nt clear.", func(t *T) {
		a, _, backbone := rival(t, low, 0)
		a.Announce(translatable(a, 1, 20))
		backbone.Sees(external(t.Net(1)))
		a.NeverSees(flagged(packet.FlagNt))
	}),
	must("3101-3.1-higher-id", both, "A candidate does not translate if another border router has a higher ID.", func(t *T) {
		outvoted(rival(t, high, 0))
	}),
	must("3101-3.1-bit-nt", both, "A candidate does not translate if another border router sets bit Nt.", func(t *T) {
		outvoted(rival(t, low, packet.FlagNt))
	}),
	must("3101-3.1-takes-over", both, "A candidate starts to translate when the elected translator is no longer a border router.", func(t *T) {
		a, border, backbone := rival(t, high, 0)
		a.Announce(translatable(a, 1, 20))
		t.Route(t.Net(1), a)
		border.Flags = packet.FlagE
		border.Publish()
		backbone.Sees(external(t.Net(1)))
	}),
	must("3101-3.1-unreachable-rival", both, "A border router that is not reachable outside the NSSA takes no part in the election.", func(t *T) {
		a, _, backbone := rival(t, high, 0)
		backbone.Cost = 0
		backbone.Publish()
		a.Announce(translatable(a, 1, 20))
		t.Sleep(45 * second)
		backbone.Sees(external(t.Net(1)))
	}),
	must("3101-3.1-stability", both, "A translator that is supplanted goes on for TranslatorStabilityInterval, which is 40 s by default.", func(t *T) {
		a, border, backbone := rival(t, low, 0)
		a.Announce(translatable(a, 1, 20))
		backbone.Sees(external(t.Net(1)))
		border.Flags |= packet.FlagNt
		border.Publish()
		backbone.Keeps(30*second, external(t.Net(1)))
	}),
	must("3101-3.1-always", both, "A router whose role is Always sets bit Nt, and translates whoever else does.", func(t *T) {
		t.Area(1).AlwaysTranslate = true
		a, _, backbone := rival(t, high, 0)
		a.Announce(translatable(a, 1, 20))
		backbone.Sees(external(t.Net(1)))
		a.Sees(flagged(packet.FlagNt))
	}),
	must("3101-3.2-copy", both, "A translation keeps the network, path type, metric, forwarding address and tag.", func(t *T) {
		a, backbone := bordering(t)
		a.Announce(translatable(a, 1, 77).Type1().With(func(l *LSA) { l.Tag = 4711 }))
		l := backbone.Sees(external(t.Net(1)))
		t.Check(l.Metric == 77 && !l.Type2 && l.Forward == gateway(t) && l.Tag == 4711, "type 1, metric 77, the gateway and tag 4711", l)
	}),
	must("3101-3.2-p-bit-clear", both, "An NSSA-LSA without the P bit is not translated.", func(t *T) {
		a, backbone := bordering(t)
		untranslated(a, backbone, a.NSSA(t.Net(1), 20).Via(gateway(t)))
	}),
	must("3101-3.2-no-forwarding-address", both, "An NSSA-LSA without a forwarding address is not translated.", func(t *T) {
		a, backbone := bordering(t)
		untranslated(a, backbone, a.NSSA(t.Net(1), 20).Propagated())
	}),
	must("3101-3.2-not-installed", both, "An NSSA-LSA that gives no route is not translated.", func(t *T) {
		a, backbone := bordering(t)
		untranslated(a, backbone, translatable(a, 1, 20).Via(t.Net(201).Addr().Next()))
	}),
	must("3101-3.2-change", both, "A translation follows a change of metric.", func(t *T) {
		a, backbone := bordering(t)
		a.Announce(translatable(a, 1, 20))
		backbone.Sees(costing(external(t.Net(1)), 20))
		a.Announce(translatable(a, 1, 30).Next())
		backbone.Sees(costing(external(t.Net(1)), 30))
	}),
	must("3101-3.2-range-type-2", both, "A range with a type 2 route has type 2, the highest such metric plus 1, and no forwarding address.", func(t *T) {
		t.Area(1).NSSARanges = ranges(t.Prefix("172.16.0.0/20"), false)
		a, backbone := bordering(t)
		a.Announce(translatable(a, 1, 50).Type1(), translatable(a, 2, 5), translatable(a, 3, 4))
		l := backbone.Sees(costing(external(t.Prefix("172.16.0.0/20")), 6))
		t.Check(l.Type2 && !l.Forward.IsValid(), "type 2 and no forwarding address", l)
		backbone.NeverSees(external(t.Net(2)))
	}),
	must("3101-3.2-range-type-1", both, "A range of type 1 routes has type 1, and the cost of its costliest route.", func(t *T) {
		t.Area(1).NSSARanges = ranges(t.Prefix("172.16.0.0/20"), false)
		a, backbone := bordering(t)
		a.Announce(translatable(a, 1, 10).Type1(), translatable(a, 2, 11).Type1())
		const toGateway = 15
		l := backbone.Sees(costing(external(t.Prefix("172.16.0.0/20")), toGateway+11))
		t.Check(!l.Type2, "type 1", l)
	}),
	must("3101-3.2-range-hidden", both, "Nothing is translated in a DoNotAdvertise range.", func(t *T) {
		t.Area(1).NSSARanges = ranges(t.Prefix("172.16.0.0/20"), true)
		a, backbone := bordering(t)
		untranslated(a, backbone, translatable(a, 1, 20))
		equal(t, "the number of LSAs for the range", len(backbone.Has(external(t.Prefix("172.16.0.0/20")))), 0)
	}),
	must("3101-3.3-flush", both, "A translation is flushed with its NSSA-LSA.", func(t *T) {
		a, backbone := bordering(t)
		a.Announce(translatable(a, 1, 20))
		backbone.Sees(external(t.Net(1)))
		a.Announce(translatable(a, 1, 20).Flushed())
		backbone.Loses(external(t.Net(1)))
	}),
	must("3101-3.3-unreachable", both, "A translation is flushed when its forwarding address becomes unreachable.", func(t *T) {
		a, backbone := bordering(t)
		a.Announce(translatable(a, 1, 20))
		backbone.Sees(external(t.Net(1)))
		a.Stubs = nil
		a.Publish()
		backbone.Loses(external(t.Net(1)))
	}),
}
