package cases

import (
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// RFC 5614 §7, §9 and §10: adjacencies, router-LSAs and routes.
var mdrAdjacencyCases = []Case{
	must("5614-7.2-parent", v3, "An MDR Other becomes adjacent to its Parent, and to no other MDR Other.", func(t *T) {
		_, x, _ := asMDROther(t)
		t.Mark()
		x.NotFor(7*second, dd)
	}),
	must("5614-7.2-child", v3, "An MDR becomes adjacent to a neighbor once that names it as Parent.", func(t *T) {
		m := loner(t)
		m.Never(dd)
		m.DR = selfID
		m.Next(exStart)
	}),
	must("5614-7.2-dependent-selector", v3, "An MDR becomes adjacent to a Backup MDR once that lists it as Dependent.", func(t *T) {
		m := loner(t)
		m.Next(withDR(selfID))
		m.BDR = m.Self()
		m.Never(dd)
		m.list = listDependent
		m.Next(exStart)
	}),
	must("5614-7.2-a-bit", v3, "Any router becomes adjacent to a neighbor that sets the A bit.", func(t *T) {
		m := mdrPeer(mdrLink(t), low, 1)
		m.flags = mdrAllAdjacent * inBothBytes
		m.Exchange()
	}),
	must("5614-7.3-kept", v3, "An MDR keeps an adjacency with a neighbor that is no longer its child.", func(t *T) {
		a, b := asMDR(t)
		b.Sees(linkTo(a.Peer))
		a.DR, a.NoAck = 0, true
		a.Hello()
		t.Sleep(3 * second)
		l := b.External(t.Net(1), 20)
		b.Flood(l)
		a.Expect(update(l).To(a.Addr))
	}),
	must("5614-7.4-dd-tlv", v3, "The first DD has the L bit, and an MDR-DD TLV with the Hello's DR and Backup DR.", func(t *T) {
		m := loner(t)
		m.Next(electing(selfID, 0))
		m.DR = selfID
		s := m.Next(exStart)
		bit(t, "the L bit", s.DD.Options, packet.OptV3L, true)
		t.Check(slices.Equal(tlv(s, tlvMDRDD), appendIDs(nil, self, 0)), "the router's own ID and 0 in TLV 15", s)
	}),
	must("5614-7.5-child-by-dd", v3, "An MDR-DD TLV that names the router as Parent starts the exchange, before any Hello does.", func(t *T) {
		m := loner(t)
		m.Next(withDR(selfID))
		m.Mute()
		m.DR = selfID
		m.Initiate()
		m.Expect(dd)
	}),
	must("5614-9.2-full-neighbors", v3, "Each Full neighbor is a point-to-point link, and an MDR originates no network-LSA.", func(t *T) {
		a, b := asMDR(t)
		equal(t, "the cost", seesLink(a.Peer, packet.LinkPointToPoint, packet.ID(a.ID)).Metric, a.Link.Cost)
		a.Sees(linkTo(b.Peer))
		a.NeverSees(networkLSA)
	}),
	must("5614-9.4-symmetry", v3, "A neighbor that selects the router for its LSA is announced once it is routable, and not before.", func(t *T) {
		parent, x, _ := asMDROther(t)
		x.list = listAdvertised
		parent.NeverSees(linkTo(x.Peer))
		routable(parent, x)
		parent.Sees(linkTo(x.Peer))
	}),
	must("5614-10-routable", v3, "A routable neighbor is a next hop, though it is not adjacent and announces no link back.", func(t *T) {
		parent, x, _ := asMDROther(t)
		x.Stub(t.Net(1), 1)
		routable(parent, x)
		t.Route(t.Net(1), x.Peer)
	}),
}

// routable has the router's parent announce a path to x.
func routable(parent, x *mdr) {
	parent.Join(x.Node, 10)
	parent.Publish(x.Node)
}
