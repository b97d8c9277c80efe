package cases

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// withNetworks gives b the networks 1 and 2, at distances 15 and 40 from the router, and brings a and b up.
func withNetworks(t *T, areaA, areaB packet.AreaID) (a, b *Peer) {
	a, b = peersIn(t, areaA, areaB)
	b.Stub(t.Net(1), 5).Stub(t.Net(2), 30)
	full(a, b)
	return a, b
}

// testRange holds the test networks.
func testRange(t *T) netip.Prefix { return t.Prefix("172.16.0.0/16") }

// nested returns three prefixes with one address, from the longest.
func nested(t *T) []netip.Prefix {
	return []netip.Prefix{t.Prefix("172.16.0.0/24"), t.Prefix("172.16.0.0/20"), t.Prefix("172.16.0.0/16")}
}

// RFC 2328 §12.4.3: summary-LSAs.
var summaryCases = []Case{
	must("2328-12.4.3-into-backbone", both, "An area's networks are summarized into the backbone at their routing table cost.", func(t *T) {
		a, _ := withNetworks(t, 0, 1)
		a.Sees(costing(summary(t.Net(1)), 15))
		a.Sees(costing(summary(t.Net(2)), 40))
	}),
	must("2328-12.4.3-from-backbone", both, "The backbone's networks are summarized into the other areas.", func(t *T) {
		a, _ := withNetworks(t, 1, 0)
		a.Sees(costing(summary(t.Net(1)), 15))
	}),
	must("2328-12.4.3-own-network", both, "The router's own networks are summarized at the interface's cost.", func(t *T) {
		l := t.Link(target.Passive, 1)
		l.Cost = 23
		a, _ := across(t, 0, 1)
		a.Sees(costing(summary(l.Subnet()), 23))
	}),
	must("2328-12.4.3-between-areas", both, "One area's networks are summarized into another that is not the backbone.", func(t *T) {
		backbone := peerIn(t, 0)
		a, _ := withNetworks(t, 1, 2)
		backbone.Full()
		a.Sees(costing(summary(t.Net(1)), 15))
	}),
	must("2328-12.4.3-inter-area", both, "An inter-area route is passed on to the other areas at its full cost, and never back to the backbone.", func(t *T) {
		a, b := across(t, 0, 1)
		a.Announce(a.Summary(t.Net(1), 7))
		b.Sees(costing(summary(t.Net(1)), 17))
		a.NeverSees(summary(t.Net(1)))
	}),
	must("2328-12.4.3-not-into-own-area", both, "A network is not summarized into its own area.", func(t *T) {
		a, b := withNetworks(t, 0, 1)
		a.Sees(summary(t.Net(1)))
		b.NeverSees(summary(t.Net(1)))
	}),
	must("2328-12.4.3-internal-router", both, "A router inside one area originates no summaries.", func(t *T) {
		a, b := withNetworks(t, 1, 1)
		t.Route(t.Net(1), b)
		a.NeverSees(tester.Want{Kind: packet.KindSummary, What: "any summary-LSA"})
	}),
	must("2328-12.4.3-no-externals", both, "External routes are not summarized.", func(t *T) {
		a, b := across(t, 0, 1)
		a.Announce(a.External(t.Net(1), 20).Type1())
		t.Route(t.Net(1), a)
		b.NeverSees(summary(t.Net(1)))
	}),
	must("2328-12.4.3-infinity", both, "A route whose cost reaches LSInfinity is not summarized.", func(t *T) {
		a, b := across(t, 0, 1)
		a.Announce(a.Summary(t.Net(1), packet.LSInfinity-5), a.Summary(t.Net(2), 7))
		b.Sees(summary(t.Net(2)))
		b.NeverSees(summary(t.Net(1)))
	}),
	must("2328-12.4.3-cost-change", both, "A summary follows the cost of its route.", func(t *T) {
		a, b := withNetworks(t, 0, 1)
		a.Sees(costing(summary(t.Net(1)), 15))
		b.Stubs[0].Metric = 90
		b.Publish()
		a.Sees(costing(summary(t.Net(1)), 100))
	}),
	must("2328-12.4.3-unreachable", both, "The summary of a network that becomes unreachable is flushed.", func(t *T) {
		a, b := withNetworks(t, 0, 1)
		l := a.Sees(summary(t.Net(1)))
		b.Stubs = b.Stubs[1:]
		b.Publish()
		a.Expect(flush(l))
	}),
	must("2328-12.4.3-becomes-inter-area", both, "A summary is flushed from the backbone when its route becomes an inter-area one.", func(t *T) {
		a, b := withNetworks(t, 0, 1)
		a.Announce(a.Summary(t.Net(1), 7))
		a.Sees(summary(t.Net(1)))
		b.Stubs = b.Stubs[1:]
		b.Publish()
		t.Route(t.Net(1), a)
		a.Loses(summary(t.Net(1)))
	}),
	must("2328-12.4.3-asbr", both, "An AS boundary router is announced to other areas at its distance.", func(t *T) {
		a, b := across(t, 0, 1)
		asbr := b.Remote(6)
		b.Publish(asbr)
		b.Announce(asbr.External(t.Net(1), 20))
		a.Sees(costing(asbrSummary(asbr.ID), 16))
	}),
	must("2328-12.4.3-asbr-inter-area", both, "An AS boundary router known from the backbone's summaries is announced to the other areas.", func(t *T) {
		a, b := across(t, 0, 1)
		asbr := t.Node(low, 2)
		a.Announce(a.ASBRSummary(asbr, 8), asbr.External(t.Net(1), 20))
		b.Sees(costing(asbrSummary(asbr.ID), 18))
	}),
	must("2328-12.4.3-not-for-border-router", both, "An area border router that is no AS boundary router gets no summary.", func(t *T) {
		a, b := peersIn(t, 0, 1)
		b.Flags = packet.FlagB
		full(a, b)
		b.Sees(asbrSummary(a.ID))
		a.NeverSees(asbrSummary(b.ID))
	}),
	must("2328-12.4.3-asbr-no-longer", both, "The summary of an AS boundary router is flushed when it clears bit E.", func(t *T) {
		a, b := across(t, 0, 1)
		a.Sees(asbrSummary(b.ID))
		b.Flags &^= packet.FlagE
		b.Publish()
		a.Loses(asbrSummary(b.ID))
	}),
	must("2328-12.4.3-range", both, "One summary for a range stands for the networks inside it.", func(t *T) {
		t.Area(1).Ranges = ranges(testRange(t), false)
		a, _ := withNetworks(t, 0, 1)
		a.Sees(summary(testRange(t)))
		a.NeverSees(summary(t.Net(1)))
	}),
	must("2328-12.4.3-range-cost", both, "A range costs as much as its costliest network.", func(t *T) {
		t.Area(1).Ranges = ranges(testRange(t), false)
		a, b := withNetworks(t, 0, 1)
		a.Sees(costing(summary(testRange(t)), 40))
		b.Stubs = b.Stubs[:1]
		b.Publish()
		a.Sees(costing(summary(testRange(t)), 15))
	}),
	must("2328-12.4.3-range-hidden", both, "Neither a DoNotAdvertise range nor its networks are announced.", func(t *T) {
		t.Area(1).Ranges = ranges(t.Prefix("172.16.0.0/23"), true)
		a, _ := withNetworks(t, 0, 1)
		a.Sees(summary(t.Net(2)))
		a.NeverSees(summary(t.Net(1)))
		a.NeverSees(summary(t.Prefix("172.16.0.0/23")))
	}),
	must("2328-12.4.3-range-empty", both, "A range is flushed when its last network goes.", func(t *T) {
		t.Area(1).Ranges = ranges(testRange(t), false)
		a, b := withNetworks(t, 0, 1)
		a.Sees(summary(testRange(t)))
		b.Stubs = nil
		b.Publish()
		a.Loses(summary(testRange(t)))
	}),
	must("2328-12.4.3-range-of-other-area", both, "A range condenses the networks of its own area only.", func(t *T) {
		t.Area(1).Ranges = ranges(testRange(t), false)
		inRange := peerIn(t, 1)
		a, _ := withNetworks(t, 0, 2)
		inRange.Full()
		a.Sees(summary(t.Net(1)))
		a.NeverSees(summary(testRange(t)))
	}),
	must("2328-12.4.3.1-default", both, "A border router gives a stub area a default summary at StubDefaultCost.", func(t *T) {
		area := t.Area(1)
		area.Type, area.DefaultCost = target.Stub, 44
		_, b := across(t, 0, 1)
		b.Sees(costing(summary(t.Default()), 44))
	}),
	must("2328-12.4.3.1-no-asbr", both, "AS boundary routers are not announced into a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := withNetworks(t, 1, 0)
		a.Sees(summary(t.Net(1)))
		a.NeverSees(asbrSummary(b.ID))
	}),
	should("2328-12.4.3.1-default-only", both, "A stub area can be given the default summary and no others.", func(t *T) {
		area := t.Area(1)
		area.Type, area.NoSummary = target.Stub, true
		a, b := withNetworks(t, 1, 0)
		t.Route(t.Net(1), b)
		a.Sees(summary(t.Default()))
		a.NeverSees(summary(t.Net(1)))
	}),
	must("2328-E-summaries", both, "Networks with one address and different masks each get a summary-LSA.", func(t *T) {
		a, b := across(t, 0, 1)
		for _, prefix := range nested(t) {
			b.Announce(offering(b, prefix, 5))
			a.Sees(summary(prefix))
		}
		for _, prefix := range nested(t) {
			a.Sees(summary(prefix))
		}
	}),
	slow(must("2328-12.4-refresh-summary", both, "A summary-LSA is originated again every LSRefreshTime.", func(t *T) {
		a, b := across(t, 0, 1)
		refreshes(a, summary(b.Link.Subnet()))
	})),
}

// imports gives the router static routes one by one, and checks that each keeps an LSA.
func imports(t *T, prefixes []netip.Prefix) *Peer {
	importing(t)
	a := one(t)
	for _, prefix := range prefixes {
		t.Import(prefix)
		a.Sees(external(prefix))
	}
	for _, prefix := range prefixes {
		a.Sees(external(prefix))
	}
	return a
}

// RFC 2328 §12.4.4 and Appendix E: AS-external-LSAs.
var externalCases = []Case{
	must("2328-12.4.4-type-2", both, "An external route is announced with its type 2 metric, and no forwarding address for a gateway outside OSPF.", func(t *T) {
		l := imports(t, []netip.Prefix{t.Net(1)}).Sees(costing(external(t.Net(1)), 33))
		t.Check(l.Type2 && !l.Forward.IsValid(), "a type 2 metric and no forwarding address", l)
	}),
	must("2328-12.4.4-type-1", both, "An external route is announced with its type 1 metric.", func(t *T) {
		importing(t).Type1 = true
		a := one(t)
		t.Import(t.Net(1))
		a.Sees(costing(external(t.Net(1)), 33).Where("of type 1", func(l LSA) bool { return !l.Type2 }))
	}),
	must("2328-12.4.4-tag", both, "An external route is announced with its tag.", func(t *T) {
		importing(t).Tag = 0x7eadbeef
		a := one(t)
		t.Import(t.Net(1))
		a.Sees(external(t.Net(1)).Where("with the tag", func(l LSA) bool { return l.Tag == 0x7eadbeef }))
	}),
	must("2328-12.4.4-all-areas", both, "The router's external routes reach every area but the stub areas.", func(t *T) {
		importing(t)
		t.Area(2).Type = target.Stub
		a, b, c := peerIn(t, 0), peerIn(t, 1), peerIn(t, 2)
		full(a, b, c)
		t.Import(t.Net(1))
		a.Sees(external(t.Net(1)))
		b.Sees(external(t.Net(1)))
		c.NeverSees(external(t.Net(1)))
	}),
	must("2328-12.4.4-withdrawal", both, "The LSA of an external route that goes away is flushed.", func(t *T) {
		a := imports(t, []netip.Prefix{t.Net(1)})
		l := a.Sees(external(t.Net(1)))
		t.Withdraw(t.Net(1))
		a.Expect(flush(l))
	}),
	must("2328-12.4.4-return", both, "An external route that comes back before its flush is acknowledged gets a newer instance.", func(t *T) {
		a := imports(t, []netip.Prefix{t.Net(1)})
		l := a.Sees(external(t.Net(1)))
		a.NoAck = true
		t.Withdraw(t.Net(1))
		a.Expect(flush(l))
		t.Import(t.Net(1))
		again := a.Sees(external(t.Net(1)))
		t.Check(again.Key != l.Key || again.Seq > l.Seq, fmt.Sprint("an instance newer than ", l.Seq), again)
	}),
	should("2328-12.4.4.1-forwarding-address", v2, "A gateway on a shared OSPF network is given as the forwarding address.", func(t *T) {
		importing(t)
		n := lanAsBackup(t, target.Broadcast).up()
		t.ImportVia(t.Net(1), n.Link, n.Host(99))
		n.dr.Sees(external(t.Net(1)).Where("forwarded to the gateway", func(l LSA) bool { return l.Forward == n.Host(99) }))
	}),
	must("2328-E-network-address", v2, "Where nothing conflicts, the Link State ID is the network's address.", func(t *T) {
		l := imports(t, []netip.Prefix{t.Net(1)}).Sees(external(t.Net(1)))
		equal(t, "the Link State ID", l.ID.Addr(), t.Net(1).Addr())
	}),
	must("2328-E-longer-first", both, "External routes with one address each get an LSA, when the longest comes first.", func(t *T) {
		imports(t, nested(t))
	}),
	must("2328-E-shorter-first", both, "External routes with one address each get an LSA, when the shortest comes first.", func(t *T) {
		prefixes := nested(t)
		slices.Reverse(prefixes)
		imports(t, prefixes)
	}),
	must("2328-E-withdrawal", both, "Withdrawing one of the routes that share an address leaves the others.", func(t *T) {
		prefixes := nested(t)
		a := imports(t, prefixes)
		t.Withdraw(prefixes[2])
		a.Loses(external(prefixes[2]))
		t.Settle()
		a.Sees(external(prefixes[0]))
		a.Sees(external(prefixes[1]))
	}),
	slow(must("2328-12.4-refresh-external", both, "An AS-external-LSA is originated again every LSRefreshTime.", func(t *T) {
		refreshes(imports(t, []netip.Prefix{t.Net(1)}), external(t.Net(1)))
	})),
}
