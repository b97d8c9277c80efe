package cases

import (
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// diamond puts a router with network 1 behind both neighbors, at these costs from them.
func diamond(t *T, costA, costB uint16) (a, b *Peer, far *tester.Node) {
	a, b = peersIn(t, 0, 0)
	far = a.Remote(costA).Stub(t.Net(1), 1)
	b.Join(far, costB)
	full(a, b)
	a.Publish(far)
	return a, b, far
}

// behind returns a fully adjacent neighbor, and a router behind it whose network 1 is in the forwarding table.
func behind(t *T) (*Peer, *tester.Node) {
	a := peerIn(t, 0)
	far := a.Remote(5).Stub(t.Net(1), 1)
	a.Full(far)
	t.Route(t.Net(1), a)
	return a, far
}

// RFC 2328 §16.1: intra-area routes.
var intraAreaCases = []Case{
	must("2328-16.1-stub", both, "A neighbor's stub network is routed through it.", func(t *T) {
		a := one(t)
		a.Announce(offering(a, t.Net(1), 1))
		t.Route(t.Net(1), a)
	}),
	must("2328-16.1-host-routes", both, "Stub links may be host routes, and may nest.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		host := hostRoute(t.Net(1).Addr().Next())
		a.Stub(testRange(t), 1).Stub(host, 1)
		b.Stub(t.Net(1), 1)
		full(a, b)
		t.Route(host, a)
		t.Route(t.Net(1), b)
		t.Route(testRange(t), a)
	}),
	must("2328-16.1-long-path", both, "A network many routers away inherits the first hop.", func(t *T) {
		a := peerIn(t, 0)
		chain := []*tester.Node{a.Remote(1)}
		for i := range 30 {
			chain = append(chain, t.Node(low, 0))
			chain[i].Join(chain[i+1], 1)
		}
		chain[30].Stub(t.Net(1), 1)
		a.Full(chain...)
		t.Route(t.Net(1), a)
	}),
	must("2328-16.1-shortest", both, "The cheaper path wins.", func(t *T) {
		_, b, _ := diamond(t, 6, 5)
		t.Route(t.Net(1), b)
	}),
	must("2328-16.1-cost-not-hops", both, "A cheaper path wins over one with fewer hops.", func(t *T) {
		a, b, far := diamond(t, 10, 50)
		t.Route(t.Net(1), a)
		middle := b.Remote(2)
		middle.Join(far, 2)
		b.Publish(middle, far)
		t.Route(t.Net(1), b)
	}),
	must("2328-16.1-own-cost", both, "The router's own interface costs count.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Link.Cost = 30
		a.Stub(t.Net(1), 1)
		b.Stub(t.Net(1), 15)
		full(a, b)
		t.Route(t.Net(1), b)
	}),
	must("2328-16.1-direction", both, "Only the costs in the direction of travel count.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		far := t.Node(low, 0).Stub(t.Net(1), 1)
		a.LinkTo(far, 5)
		far.LinkTo(a.Node, 900)
		b.Join(far, 6)
		a.Cost = 900
		full(a, b)
		a.Publish(far)
		t.Route(t.Net(1), a)
	}),
	must("2328-16.1-large-costs", both, "Path costs do not overflow at 16 bits.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		far := a.Remote(40000).Stub(t.Net(1), 40000)
		b.Stub(t.Net(1), 30000)
		full(a, b)
		a.Publish(far)
		t.Route(t.Net(1), b)
	}),
	must("2328-16.1-cost-change", both, "The route moves when a cost changes.", func(t *T) {
		a, b, _ := diamond(t, 5, 6)
		t.Route(t.Net(1), a)
		a.Links[0].Metric = 7
		a.Publish()
		t.Route(t.Net(1), b)
	}),
	must("2328-16.1-link-back", both, "A link is used only if the far router announces a link back.", func(t *T) {
		a, far := behind(t)
		far.Links = nil
		a.Publish(far)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.1-link-back-to-root", both, "A neighbor is used only if it announces a link back to the router.", func(t *T) {
		a, _ := behind(t)
		a.Cost = 0
		a.Publish()
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.1-max-age", both, "A router whose LSA is at MaxAge is unreachable.", func(t *T) {
		a, far := behind(t)
		a.Announce(far.RouterLSA().Flushed())
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.1-stub-withdrawn", both, "A stub network that is no longer announced loses its route.", func(t *T) {
		a, far := behind(t)
		far.Stubs = nil
		a.Publish(far)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.1-failover", both, "When a neighbor is lost, the route moves to the next best path.", func(t *T) {
		a, b, _ := diamond(t, 5, 6)
		t.Route(t.Net(1), a)
		a.OneWay = true
		a.Hello()
		t.Route(t.Net(1), b)
	}),
	must("2328-16.1-stub-cost", both, "Of two routers that announce a stub network, the one with the lower total cost wins.", func(t *T) {
		a, b := two(t)
		prefers(t.Net(1), a, offering(a, t.Net(1), 9), b, offering(b, t.Net(1), 8))
	}),
	must("2328-16.1-transit", both, "A distant transit network is routed, and so is what lies behind it.", func(t *T) {
		a, far := one(t), t.Node(low, 0).Stub(t.Net(1), 1)
		a.Announce(a.Transit(t.Net(2), 5, far)...)
		a.Publish(far)
		t.Route(t.Net(2), a)
		t.Route(t.Net(1), a)
	}),
	must("2328-16.1-transit-link-back", both, "A router that a network-LSA lists is unreachable unless it links back to the network.", func(t *T) {
		a, far := one(t), t.Node(low, 0).Stub(t.Net(1), 1)
		a.Announce(a.Transit(t.Net(2), 5, far)...)
		far.Links = nil
		a.Publish(far)
		t.Route(t.Net(2), a)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.1-transit-not-listed", both, "A transit network is unreachable from a router that its LSA does not list.", func(t *T) {
		a, dr := one(t), t.Node(low, 0)
		network := dr.Transit(t.Net(2), 5, a.Node)
		a.Announce(network...)
		a.Publish(dr)
		t.Route(t.Net(2), a)
		a.Announce(network[0].Next().With(func(l *LSA) { l.Routers = []packet.RouterID{dr.ID, dr.ID + 1} }))
		t.NoRoute(t.Net(2))
	}),
	must("2328-16.1-networks-first", both, "A path through a transit network is found when it ties with a point-to-point one.", func(t *T) {
		a, b := two(t)
		far := a.Remote(5).Stub(t.Net(1), 1)
		b.Announce(b.Transit(t.Net(2), 5, far)...)
		a.Publish(far)
		b.Publish()
		t.Route(t.Net(1), a, b)
	}),
	must("2328-16.1-step4-tie", v2, "Of two network-LSAs for one network at one distance, only the one with the larger Link State ID is used.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		smaller, larger := a.Transit(t.Net(1), 5), b.Transit(t.Net(1), 5)
		larger[0].ID++
		b.Links[0].ID, b.Links[0].Data = larger[0].ID, larger[0].ID
		full(a, b)
		prefers(t.Net(1), a, smaller[0], b, larger[0])
	}),
	must("2328-16.1-areas-apart", both, "Each area's routes come from that area's own tree.", func(t *T) {
		a, b := across(t, 0, 1)
		far := a.Remote(5).Stub(t.Net(1), 1)
		a.Stub(t.Net(2), 1)
		a.Publish()
		b.Publish(far)
		t.Route(t.Net(2), a)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.1.1-broadcast", both, "On a broadcast link the next hop is the announcing router, even if it is not adjacent.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		n.x.Stub(t.Net(1), 1)
		n.dr.Announce(n.x.Changes()...)
		t.Route(t.Net(1), n.x)
	}),
	must("2328-16.1.1-as-dr", both, "The DR routes through each attached router's own address.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		n.x.Stub(t.Net(1), 1)
		n.y.Stub(t.Net(2), 1)
		n.up()
		t.Route(t.Net(1), n.x)
		t.Route(t.Net(2), n.y)
	}),
	must("2328-16.1.1-point-to-multipoint", both, "On point-to-multipoint the next hop is each neighbor's own address.", func(t *T) {
		l := t.Link(target.PointToMultipoint, 0)
		a, b := l.Peer(high), l.Peer(low)
		a.Stub(t.Net(1), 1)
		b.Stub(t.Net(2), 1)
		full(a, b)
		t.Route(t.Net(1), a)
		t.Route(t.Net(2), b)
	}),
	should("2328-16.8-equal-paths", both, "Equal-cost paths to one router all become next hops.", func(t *T) {
		a, b, _ := diamond(t, 5, 5)
		t.Route(t.Net(1), a, b)
	}),
	should("2328-16.8-equal-stubs", both, "A stub network announced by two routers at one distance gets both next hops.", func(t *T) {
		a, b := two(t)
		a.Announce(offering(a, t.Net(1), 4))
		b.Announce(offering(b, t.Net(1), 4))
		t.Route(t.Net(1), a, b)
	}),
	should("2328-16.8-one-path-lost", both, "When one of two equal paths is lost, external routes lose that next hop too.", func(t *T) {
		a, b, far := diamond(t, 5, 5)
		a.Announce(far.External(t.Net(2), 20))
		t.Route(t.Net(2), a, b)
		a.OneWay = true
		a.Hello()
		t.Route(t.Net(2), b)
	}),
}

// RFC 2328 §16.2 and §16.5: inter-area routes.
var interAreaCases = []Case{
	must("2328-16.2-route", both, "A summary-LSA gives a route through its border router.", func(t *T) {
		a := one(t)
		a.Announce(a.Summary(t.Net(1), 5))
		t.Route(t.Net(1), a)
	}),
	must("2328-16.2-in-other-area", both, "A router inside one area uses that area's summaries, the default among them.", func(t *T) {
		t.Area(1).Type = target.Stub
		a := peerIn(t, 1)
		a.Full()
		a.Announce(a.Summary(t.Default(), 5))
		t.Route(t.Default(), a)
	}),
	must("2328-16.2-backbone-only", both, "A border router uses only the backbone's summaries.", func(t *T) {
		a, b := across(t, 0, 1)
		b.Announce(b.Summary(t.Net(1), 5))
		a.Announce(a.Summary(t.Net(2), 5))
		t.Route(t.Net(2), a)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.2-infinity", both, "A summary with the metric LSInfinity gives no route.", func(t *T) {
		a := one(t)
		unrouted(a, a.Summary(t.Net(1), packet.LSInfinity), a.Summary(t.Net(2), 5))
	}),
	must("2328-16.2-unreachable-origin", both, "A summary from an unreachable router gives no route.", func(t *T) {
		a := one(t)
		unrouted(a, t.Node(low, 0).Summary(t.Net(1), 5), a.Summary(t.Net(2), 5))
	}),
	must("2328-16.2-not-a-border-router", both, "A summary from a router with neither bit B nor bit E gives no route.", func(t *T) {
		a := peerIn(t, 0)
		far := a.Remote(1)
		far.Flags = 0
		a.Full(far)
		unrouted(a, far.Summary(t.Net(1), 5), a.Summary(t.Net(2), 5))
	}),
	must("2328-16.2-own-range", both, "A summary that equals one of the router's active ranges is ignored.", func(t *T) {
		t.Area(1).Ranges = ranges(testRange(t), false)
		a, _ := withNetworks(t, 0, 1)
		a.Sees(summary(testRange(t)))
		unrouted(a, a.Summary(testRange(t), 1), a.Summary(t.Net(300), 1))
	}),
	must("2328-16.2-inactive-range", both, "A summary that equals an inactive range is used.", func(t *T) {
		t.Area(1).Ranges = ranges(testRange(t), false)
		a, _ := across(t, 0, 1)
		a.Announce(a.Summary(testRange(t), 1))
		t.Route(testRange(t), a)
	}),
	must("2328-16.2-host-bits", v2, "The Link State ID of a summary is masked to find its network.", func(t *T) {
		a := one(t)
		a.Announce(a.Summary(t.Net(1), 5).With(func(l *LSA) { l.ID |= 0xff }))
		t.Route(t.Net(1), a)
	}),
	must("2328-16.2-intra-area-wins", both, "An intra-area route is preferred to a cheaper inter-area one.", func(t *T) {
		a, b := two(t)
		prefers(t.Net(1), a, a.Summary(t.Net(1), 1), b, offering(b, t.Net(1), 500))
	}),
	must("2328-16.2-total-cost", both, "Summaries are compared by the distance to the border router plus their metric.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Link.Cost = 30
		full(a, b)
		prefers(t.Net(1), a, a.Summary(t.Net(1), 1), b, b.Summary(t.Net(1), 15))
	}),
	should("2328-16.2-equal-cost", both, "Summaries of equal total cost all give next hops.", func(t *T) {
		a, b := two(t)
		a.Announce(a.Summary(t.Net(1), 5))
		b.Announce(b.Summary(t.Net(1), 5))
		t.Route(t.Net(1), a, b)
	}),
	must("2328-16.5-flush", both, "When the best summary is flushed, the next best takes over.", func(t *T) {
		a, b := two(t)
		best := b.Summary(t.Net(1), 1)
		prefers(t.Net(1), a, a.Summary(t.Net(1), 9), b, best)
		b.Announce(best.Flushed())
		t.Route(t.Net(1), a)
	}),
	must("2328-16.5-falls-back-to-external", both, "When a summary goes, an external route to the same network takes over.", func(t *T) {
		a, b := two(t)
		l := b.Summary(t.Net(1), 500)
		prefers(t.Net(1), a, a.External(t.Net(1), 1).Type1(), b, l)
		b.Announce(l.Next().Costing(packet.LSInfinity))
		t.Route(t.Net(1), a)
	}),
	must("2328-16.5-prefix-change", both, "When an LSA comes to describe another prefix, the old prefix loses its route.", func(t *T) {
		a := one(t)
		l := a.Summary(nested(t)[0], 5)
		a.Announce(l)
		t.Route(l.Prefix, a)
		a.Announce(l.Next().With(func(l *LSA) { l.Prefix = testRange(t) }))
		t.Route(testRange(t), a)
		t.NoRoute(l.Prefix)
	}),
}
