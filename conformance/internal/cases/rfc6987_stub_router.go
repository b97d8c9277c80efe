package cases

import (
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

const maxLinkMetric = 0xffff

// RFC 6987: stub routers.
var stubRouterCases = []Case{
	must("6987-2-point-to-point", both, "A stub router announces its point-to-point links at MaxLinkMetric, or on OSPFv3 clears the R bit.", func(t *T) {
		t.StubRouter = true
		a := one(t)
		shunned(t, a.Sees(linkTo(a)))
	}),
	must("6987-2-transit", both, "A stub router does the same with its transit links.", func(t *T) {
		t.StubRouter = true
		n := lanAsBackup(t, target.Broadcast).up()
		shunned(t, n.dr.Sees(withLink(packet.LinkTransit, n.dr.Self())))
	}),
	must("6987-2-own-networks", both, "A stub router's own networks keep their cost.", func(t *T) {
		t.StubRouter = true
		l := t.Link(target.Passive, 0)
		one(t).Sees(stub(t, l.Subnet(), l.Cost))
	}),
	reading("6987-2-still-routes", both, "A stub router still has routes through its neighbors.", func(t *T) {
		t.StubRouter = true
		behind(t)
	}),
	must("6987-2-avoided", both, "Routes go around a stub router.", func(t *T) {
		a, b, _ := diamond(t, 5, 500)
		t.Route(t.Net(1), a)
		a.Links[0].Metric = maxLinkMetric
		a.Publish()
		t.Route(t.Net(1), b)
	}),
	must("6987-3-last-resort", both, "A link at MaxLinkMetric is still used where there is no other path.", func(t *T) {
		a := peerIn(t, 0)
		a.Full(a.Remote(maxLinkMetric).Stub(t.Net(1), 1))
		t.Route(t.Net(1), a)
	}),
}

func shunned(t *T, l LSA) {
	usable := slices.ContainsFunc(l.Links, func(k packet.RouterLink) bool { return k.Type != packet.LinkStub && k.Metric != maxLinkMetric })
	t.Check(!usable || !t.V2() && l.Options&packet.OptR == 0, "MaxLinkMetric on every link to a router or transit network", l)
}
