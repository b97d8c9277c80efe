package cases

import (
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// nearAndFar returns two fully adjacent neighbors, at distances 10 and 30.
func nearAndFar(t *T) (near, far *Peer) {
	near, far = peersIn(t, 0, 0)
	far.Link.Cost = 30
	full(near, far)
	return near, far
}

// inBothAreas returns neighbors in the backbone and in area 1, the second at a greater distance.
func inBothAreas(t *T) (backbone, other *Peer) {
	backbone, other = peersIn(t, 0, 1)
	other.Link.Cost = 30
	full(backbone, other)
	return backbone, other
}

// RFC 2328 §16.4 and §16.6: external routes.
var externalRouteCases = []Case{
	must("2328-16.4-route", both, "An AS-external-LSA gives a route through its AS boundary router.", func(t *T) {
		a, far := behind(t)
		a.Announce(far.External(t.Net(2), 20))
		t.Route(t.Net(2), a)
	}),
	must("2328-16.4-default", both, "An AS-external-LSA can give the default route.", func(t *T) {
		a := one(t)
		a.Announce(a.External(t.Default(), 20))
		t.Route(t.Default(), a)
	}),
	must("2328-16.4-infinity", both, "An external route with the metric LSInfinity is not used.", func(t *T) {
		a := one(t)
		unrouted(a, a.External(t.Net(1), packet.LSInfinity), a.External(t.Net(2), 20))
	}),
	must("2328-16.4-unreachable-origin", both, "An external route from an unreachable router is not used.", func(t *T) {
		a := one(t)
		unrouted(a, t.Node(low, 0).External(t.Net(1), 20), a.External(t.Net(2), 20))
	}),
	must("2328-16.4-needs-bit-e", both, "An external route from a router with neither bit E nor bit B is not used.", func(t *T) {
		a := peerIn(t, 0)
		far := a.Remote(1)
		far.Flags = 0
		a.Full(far)
		unrouted(a, far.External(t.Net(1), 20), a.External(t.Net(2), 20))
	}),
	must("2328-16.4-other-area", both, "An AS boundary router in another area is reached by its summary, for as long as that lasts.", func(t *T) {
		a, asbr := one(t), t.Node(low, 1)
		a.Announce(asbr.External(t.Net(1), 20))
		a.Announce(a.ASBRSummary(asbr, 5))
		t.Route(t.Net(1), a)
		a.Announce(a.ASBRSummary(asbr, 5).Flushed())
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.4-nearest-border-router", both, "Of two summaries for an AS boundary router, the cheaper gives the next hop.", func(t *T) {
		a, b := two(t)
		asbr := t.Node(low, 1)
		a.Announce(asbr.External(t.Net(1), 20))
		prefers(t.Net(1), a, a.ASBRSummary(asbr, 9), b, b.ASBRSummary(asbr, 8))
	}),
	must("2328-16.4-host-bits", v2, "The Link State ID of an AS-external-LSA is masked to find its network.", func(t *T) {
		a := one(t)
		a.Announce(a.External(t.Net(1), 5).With(func(l *LSA) { l.ID |= 0xff }))
		t.Route(t.Net(1), a)
	}),
	must("2328-16.4-forwarding-address", both, "Traffic goes towards the forwarding address, not the AS boundary router.", func(t *T) {
		a, b := withNetworks(t, 0, 0)
		a.Announce(a.External(t.Net(9), 20).Via(t.Net(1).Addr().Next()))
		t.Route(t.Net(9), b)
	}),
	must("2328-16.4-forwarding-address-on-link", both, "A forwarding address on an attached network is itself the next hop.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		n.dr.Announce(n.dr.External(t.Net(9), 20).Via(n.x.Host))
		t.Route(t.Net(9), n.x)
	}),
	must("2328-16.4-forwarding-address-inter-area", both, "A forwarding address may be reached by an inter-area route that comes later.", func(t *T) {
		a, b := two(t)
		unrouted(a, a.External(t.Net(9), 20).Via(t.Net(1).Addr().Next()), a.External(t.Net(8), 20))
		b.Announce(b.Summary(t.Net(1), 5))
		t.Route(t.Net(9), b)
	}),
	must("2328-16.4-forwarding-address-external", both, "A forwarding address is not resolved by an external route.", func(t *T) {
		a := one(t)
		unrouted(a, a.External(t.Net(9), 20).Via(t.Net(1).Addr().Next()), a.External(t.Net(1), 20))
	}),
	must("2328-16.4-forwarding-address-lost", both, "An external route goes when the route to its forwarding address does.", func(t *T) {
		a, b := withNetworks(t, 0, 0)
		a.Announce(a.External(t.Net(9), 20).Via(t.Net(1).Addr().Next()))
		t.Route(t.Net(9), b)
		b.Stubs = nil
		b.Publish()
		t.NoRoute(t.Net(9))
	}),
	must("2328-16.4-forwarding-address-needs-origin", both, "A forwarding address does not help if the AS boundary router is unreachable.", func(t *T) {
		_, b := withNetworks(t, 0, 0)
		unrouted(b, t.Node(low, 0).External(t.Net(9), 20).Via(t.Net(1).Addr().Next()), b.External(t.Net(8), 20))
	}),
	must("2328-16.4-internal-wins", both, "An intra-area route is preferred to a cheaper external one.", func(t *T) {
		a, b := two(t)
		prefers(t.Net(1), a, a.External(t.Net(1), 1).Type1(), b, offering(b, t.Net(1), 500))
	}),
	must("2328-16.4-type-1-wins", both, "A type 1 route is preferred to any type 2 route.", func(t *T) {
		near, far := nearAndFar(t)
		prefers(t.Net(1), near, near.External(t.Net(1), 1), far, far.External(t.Net(1), 5000).Type1())
	}),
	must("2328-16.4-type-1-sum", both, "Type 1 routes are compared by distance plus metric.", func(t *T) {
		near, far := nearAndFar(t)
		prefers(t.Net(1), far, far.External(t.Net(1), 1).Type1(), near, near.External(t.Net(1), 20).Type1())
	}),
	must("2328-16.4-type-2-metric", both, "Type 2 routes are compared by their metric, whatever the distance.", func(t *T) {
		near, far := nearAndFar(t)
		prefers(t.Net(1), near, near.External(t.Net(1), 6), far, far.External(t.Net(1), 5))
	}),
	must("2328-16.4-type-2-tie", both, "Type 2 routes of one metric are compared by distance.", func(t *T) {
		near, far := nearAndFar(t)
		prefers(t.Net(1), far, far.External(t.Net(1), 5), near, near.External(t.Net(1), 5))
	}),
	should("2328-16.4-equal-cost", both, "External routes of equal preference all give next hops.", func(t *T) {
		a, b := two(t)
		a.Announce(a.External(t.Net(1), 5))
		b.Announce(b.External(t.Net(1), 5))
		t.Route(t.Net(1), a, b)
	}),
	must("2328-16.4-largest-area", both, "Of equal paths to an AS boundary router in two areas, the one in the larger area ID is taken.", func(t *T) {
		backbone := peerIn(t, 0)
		a, b := peersIn(t, 2, 1)
		b.ID = a.ID
		full(backbone, a, b)
		a.Announce(a.External(t.Net(1), 20))
		t.Route(t.Net(1), a)
	}),
	must("2328-16.4.1-non-backbone-wins", both, "A path inside an area other than the backbone is preferred to a shorter backbone path.", func(t *T) {
		backbone, other := inBothAreas(t)
		prefers(t.Net(1), backbone, backbone.External(t.Net(1), 5), other, other.External(t.Net(1), 5))
	}),
	must("2328-16.4.1-same-router", both, "An AS boundary router that is reachable in two areas is reached outside the backbone.", func(t *T) {
		backbone, other := peersIn(t, 0, 1)
		other.Link.Cost, other.ID = 30, backbone.ID
		full(backbone, other)
		other.Announce(other.External(t.Net(1), 20))
		t.Route(t.Net(1), other)
	}),
	must("2328-16.4.1-metric-comes-first", both, "The type 2 metric is compared before the kind of path.", func(t *T) {
		backbone, other := inBothAreas(t)
		prefers(t.Net(1), other, other.External(t.Net(1), 6), backbone, backbone.External(t.Net(1), 5))
	}),
	must("2328-16.4.1-backbone-and-inter-area", both, "Backbone paths and inter-area paths are of equal preference, so cost decides.", func(t *T) {
		near, far := nearAndFar(t)
		asbr := t.Node(low, 1)
		near.Announce(near.ASBRSummary(asbr, 1))
		prefers(t.Net(1), far, far.External(t.Net(1), 5), near, asbr.External(t.Net(1), 5))
	}),
	must("2328-16.4.1-rfc1583", v2, "With RFC1583Compatibility, cost alone decides between paths.", func(t *T) {
		t.RFC1583 = true
		backbone, other := inBothAreas(t)
		prefers(t.Net(1), other, other.External(t.Net(1), 5), backbone, backbone.External(t.Net(1), 5))
	}),
	must("2328-16.6-flush", both, "When the best external route is flushed, the next best takes over.", func(t *T) {
		a, b := two(t)
		best := b.External(t.Net(1), 1)
		prefers(t.Net(1), a, a.External(t.Net(1), 9), b, best)
		b.Announce(best.Flushed())
		t.Route(t.Net(1), a)
	}),
	must("2328-16.6-worse-metric", both, "When the best external route gets a worse metric, the others are considered again.", func(t *T) {
		a, b := two(t)
		best := b.External(t.Net(1), 1)
		prefers(t.Net(1), a, a.External(t.Net(1), 9), b, best)
		b.Announce(best.Next().Costing(10))
		t.Route(t.Net(1), a)
	}),
}
