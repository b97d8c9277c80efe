package cases

import (
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

func asHost(t *T) *T {
	t.Require(target.HostRouters)
	t.HostRouter = true
	return t
}

// hostCapability wants a Router Information LSA (RFC 7770 §2) whose first TLV has bit 7, "OSPF Host Router".
var hostCapability = tester.Want{Kind: packet.V2OpaqueArea.Kind(packet.V2), What: "a Router Information LSA with the Host Router capability",
	Test: func(l LSA) bool {
		const routerInformation, capabilities, hostRouter = 4 << 24, 1, 0x01
		return l.Type == packet.V2OpaqueArea && l.ID == routerInformation &&
			len(l.Body) > 4 && be.Uint16(l.Body) == capabilities && l.Body[4]&hostRouter != 0
	}}

// RFC 8770: host routers.
var hostRouterCases = []Case{
	must("8770-3-h-bit", v2, "A host router sets the H bit, and announces its links to routers at MaxLinkMetric.", func(t *T) {
		a := one(asHost(t))
		l := a.Sees(linkTo(a))
		bit(t, "the H bit", l.Flags, packet.FlagH, true)
		shunned(t, l)
	}),
	must("8770-3-every-area", v2, "A border router sets the H bit in all its areas.", func(t *T) {
		a, b := across(asHost(t), 0, 1)
		a.Sees(flagged(packet.FlagH))
		b.Sees(flagged(packet.FlagH))
	}),
	must("8770-3-own-summaries", v2, "A border router with the H bit summarizes its own prefixes, and no others.", func(t *T) {
		a, b := across(asHost(t), 0, 1)
		b.Announce(offering(b, t.Net(1), 1))
		a.Sees(summary(b.Link.Subnet()))
		a.NeverSees(summary(t.Net(1)))
	}),
	must("8770-5-partial-deployment", v2, "While some router announces no support, a router with the H bit is still used for transit.", func(t *T) {
		a, _ := behind(t)
		a.Flags |= packet.FlagH
		a.Publish()
		t.KeepsRoute(tester.Quiet, t.Net(1), a)
	}),
	should("8770-5-capability", v2, "A router that supports the H bit says so in a Router Information LSA.", func(t *T) {
		a := capable(peerIn(asHost(t), 0))
		a.Full()
		a.Sees(hostCapability)
	}),
	must("8770-6-host-externals", v2, "A host router announces no type 2 route at a metric below LSInfinity.", func(t *T) {
		importing(asHost(t))
		a := one(t)
		t.Import(t.Net(1))
		a.NeverSees(external(t.Net(1)).Where("that is usable", func(l LSA) bool { return l.Metric < packet.LSInfinity }))
	}),
	must("8770-6-stub-router", v2, "A stub router announces its type 2 routes at LSInfinity - 1.", func(t *T) {
		t.Require(target.HostRouters)
		t.StubRouter = true
		importing(t)
		a := one(t)
		t.Import(t.Net(1))
		a.Sees(costing(external(t.Net(1)), packet.LSInfinity-1))
	}),
}
