package cases

import (
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// transitPeer returns a silent neighbor in area 1, which is the DR of a broadcast link of cost 13.
func transitPeer(t *T) *Peer {
	l := t.Link(target.Broadcast, 1)
	l.Cost, l.Priority = 13, 0
	p := l.Peer(high)
	p.Priority, p.DR = 1, p.Self()
	return p
}

// virtual returns a neighbor in area 1, its end of a virtual link, and a neighbor in the backbone. None has started.
func virtual(t *T) (transit, v, backbone *Peer) {
	transit = transitPeer(t)
	return transit, transit.Virtual(), peerIn(t, 0)
}

// virtualUp brings all three up.
func virtualUp(t *T) (transit, v, backbone *Peer) {
	transit, v, backbone = virtual(t)
	full(transit, backbone)
	v.Expect(hello)
	v.Full()
	return transit, v, backbone
}

// distant brings up a virtual link to a router that lies behind a neighbor, at a distance of 17.
func distant(t *T) (transit, v, backbone *Peer) {
	transit, backbone = peersIn(t, 1, 0)
	far := t.Node(high, 1)
	between := transit.Transit(t.Net(50), 7, far)
	v = transit.VirtualTo(far, t.Net(50).Addr().Next().Next())
	full(transit, backbone)
	transit.Announce(between...)
	transit.Publish(far)
	v.Expect(hello)
	v.Full()
	return transit, v, backbone
}

func virtualLink(v *Peer) tester.Want { return withLink(packet.LinkVirtual, packet.ID(v.ID)) }

// RFC 2328 §15 and §16.3: virtual links and transit areas.
var virtualLinkCases = []Case{
	must("2328-15-hello", both, "Once the far end is reachable in the transit area, backbone Hellos are unicast to it.", func(t *T) {
		transit, v, _ := virtual(t)
		transit.Full()
		s := v.Expect(hello)
		equal(t, "the destination", s.Dst, transit.Host)
		equal(t, "the source", s.Src, transit.Link.Address.Addr())
	}),
	must("2328-15-distant", both, "Packets to a far end beyond the link have a TTL that lets them be forwarded.", func(t *T) {
		_, v, _ := distant(t)
		everyPacket(t, "have a TTL above 1 if it is for the far end", func(s *Seen) bool { return s.Dst != v.Addr || s.TTL > 1 })
	}),
	must("2328-15-point-to-point", both, "A virtual link may end at a point-to-point neighbor.", func(t *T) {
		transit, backbone := peersIn(t, 1, 0)
		v := transit.Virtual()
		full(transit, backbone)
		v.Expect(hello)
	}),
	must("2328-15-unreachable", both, "A virtual link is down while its far end is unreachable in the transit area.", func(t *T) {
		transit, v, _ := virtual(t)
		transit.Cost = 0
		transit.Full()
		transit.Sees(withLink(packet.LinkTransit, transit.Self()))
		v.Hello()
		v.Never(hello)
		v.Never(dd)
	}),
	must("2328-9.5-virtual-mask", v2, "Hellos on a virtual link have the mask 0.0.0.0.", func(t *T) {
		transit, v, _ := virtual(t)
		transit.Full()
		equal(t, "the mask", v.Expect(hello).Hello.Mask, 0)
	}),
	must("2328-10.8-virtual-mtu", both, "DDs on a virtual link have an MTU of 0.", func(t *T) {
		transit, v, _ := virtual(t)
		transit.Full()
		v.Hello()
		equal(t, "the MTU", v.Expect(dd).DD.MTU, 0)
	}),
	must("2328-12.4.1.3-link", both, "A virtual link is announced in the backbone at the cost of the path through the transit area.", func(t *T) {
		transit, v, backbone := virtualUp(t)
		link := seesLink(backbone, packet.LinkVirtual, packet.ID(v.ID))
		equal(t, "the cost", link.Metric, 13)
		t.Check(!t.V2() || link.Data == transit.Link.Self(), "the interface's address as Link Data", link.Data)
	}),
	must("2328-12.4.1-bit-v", both, "Bit V is set in the transit area when the virtual link is Full, and not before.", func(t *T) {
		transit, v, backbone := virtual(t)
		full(transit, backbone)
		v.Expect(hello)
		transit.NeverSees(flagged(packet.FlagV))
		v.Full()
		transit.Sees(flagged(packet.FlagV))
		equal(t, "the number of backbone LSAs with bit V", len(backbone.Has(flagged(packet.FlagV))), 0)
	}),
	must("2328-15-flooding", both, "Backbone LSAs are flooded over a virtual link in both directions.", func(t *T) {
		_, v, backbone := virtualUp(t)
		relays(backbone, v, backbone.Summary(t.Net(1), 5))
		relays(v, backbone, v.Summary(t.Net(2), 5))
	}),
	must("2328-15-no-external-flooding", both, "AS-external-LSAs are not flooded over a virtual link.", func(t *T) {
		transit, v, backbone := virtualUp(t)
		l := backbone.External(t.Net(1), 20)
		relays(backbone, transit, l)
		v.Never(update(l))
	}),
	must("2328-15-no-external-description", both, "AS-external-LSAs are not described over a virtual link.", func(t *T) {
		_, v, backbone := virtualUp(t)
		l := backbone.External(t.Net(1), 20)
		backbone.Announce(l)
		lacks(v, l)
	}),
	must("2328-15-route", both, "Backbone routes across a virtual link take the transit area's next hop.", func(t *T) {
		transit, v, _ := virtualUp(t)
		v.Announce(offering(v, t.Net(1), 5))
		transit.Announce(transit.Summary(t.Net(1), 5))
		t.Route(t.Net(1), transit)
	}),
	must("2328-15-makes-border-router", both, "A router whose only way to the backbone is a virtual link summarizes its areas over it.", func(t *T) {
		transit, far := transitPeer(t), peerIn(t, 2)
		v := transit.Virtual()
		far.Stub(t.Net(1), 5)
		full(transit, far)
		v.Expect(hello)
		v.Full()
		v.Sees(costing(summary(t.Net(1)), 15))
	}),
	must("2328-16.7-virtual-link-down", both, "A virtual link goes down as soon as its far end becomes unreachable.", func(t *T) {
		transit, v, backbone := virtualUp(t)
		backbone.Sees(virtualLink(v))
		transit.Cost = 0
		transit.Publish()
		backbone.Loses(virtualLink(v))
	}),
	must("2328-16.7-virtual-link-cost", both, "The cost of a virtual link follows the path through the transit area.", func(t *T) {
		transit, v, backbone := distant(t)
		equal(t, "the cost", seesLink(backbone, packet.LinkVirtual, packet.ID(v.ID)).Metric, 17)
		transit.Links[0].Metric = 30
		transit.Publish()
		backbone.Sees(routerLSA.Where("with the virtual link at cost 40", func(l LSA) bool {
			link, _ := findLink(l, packet.LinkVirtual, packet.ID(v.ID))
			return link.Metric == 40
		}))
	}),
	must("2328-12.4.3-transit-ignores-ranges", both, "The backbone's ranges are not applied towards a transit area.", func(t *T) {
		t.Area(0).Ranges = ranges(testRange(t), false)
		transit, _, backbone := virtualUp(t)
		backbone.Announce(offering(backbone, t.Net(1), 5))
		transit.Sees(summary(t.Net(1)))
	}),
	must("2328-16.3-shorter-path", both, "A summary in a transit area improves a backbone route.", func(t *T) {
		transit, _, backbone := virtualUp(t)
		prefers(t.Net(1), backbone, offering(backbone, t.Net(1), 100), transit, transit.Summary(t.Net(1), 1))
	}),
	must("2328-16.3-no-new-route", both, "A summary in a transit area does not make a network reachable by itself.", func(t *T) {
		transit, _, backbone := virtualUp(t)
		transit.Announce(transit.Summary(t.Net(1), 1))
		backbone.Announce(backbone.Summary(t.Net(2), 1))
		t.Route(t.Net(2), backbone)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.3-unresolved", both, "A route across a virtual link is discarded while no summary of the transit area gives it a next hop.", func(t *T) {
		transit, v, _ := virtualUp(t)
		v.Stub(t.Net(1), 5)
		v.Announce(offering(v, t.Net(2), 5))
		transit.Announce(transit.Summary(t.Net(2), 5))
		t.Route(t.Net(2), transit)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.3-costlier-summary", both, "A summary that costs more than the route across the virtual link gives it no next hop.", func(t *T) {
		transit, v, _ := virtualUp(t)
		v.Stub(t.Net(1), 5)
		v.Announce(offering(v, t.Net(2), 5))
		transit.Announce(transit.Summary(t.Net(1), 50), transit.Summary(t.Net(2), 5))
		t.Route(t.Net(2), transit)
		t.NoRoute(t.Net(1))
	}),
	must("2328-16.3-backbone-only", both, "A summary in a transit area does not change the route to another area's network.", func(t *T) {
		other := peerIn(t, 2)
		transit, _, backbone := virtualUp(t)
		other.Stub(t.Net(1), 100)
		other.Full()
		backbone.Announce(offering(backbone, t.Net(2), 100))
		transit.Announce(transit.Summary(t.Net(1), 1), transit.Summary(t.Net(2), 1))
		t.Route(t.Net(2), transit)
		t.Route(t.Net(1), other)
	}),
	must("2328-12.4.3-split-horizon", both, "A route is not summarized into the area that its next hops lie in.", func(t *T) {
		transit, _, backbone := virtualUp(t)
		backbone.Announce(offering(backbone, t.Net(1), 100))
		transit.Sees(summary(t.Net(1)))
		transit.Announce(transit.Summary(t.Net(1), 1))
		transit.Loses(summary(t.Net(1)))
	}),
	must("2328-12.4.3-split-horizon-asbr", both, "An AS boundary router is not announced into the area that its next hops lie in.", func(t *T) {
		transit, _, backbone := virtualUp(t)
		asbr := backbone.Remote(100)
		backbone.Publish(asbr)
		transit.Sees(asbrSummary(asbr.ID))
		transit.Announce(transit.ASBRSummary(asbr, 1))
		transit.Loses(asbrSummary(asbr.ID))
	}),
}
