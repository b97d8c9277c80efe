package cases

import (
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// withOutsider returns a fully adjacent neighbor, and one in state 2-Way that never answers a DD.
func withOutsider(t *T) (a, outsider *mpr) {
	a, outsider = mprPeers(t)
	a.paths, outsider.Manual, outsider.NoAck = true, true, true
	a.Full()
	heedsHellos(outsider.Peer)
	return a, outsider
}

// RFC 5449 §5.4 and §5.7: LSAs, flooding, acknowledgments and routes.
var mprFloodingCases = []Case{
	must("5449-5.4-path-mpr-link", v3, "The router-LSA has a point-to-point link to each Path-MPR.", func(t *T) {
		a, _ := mprPeers(t)
		a.twoHop = strangers(t, 1)
		a.Full()
		a.Sees(linkTo(a.Peer))
	}),
	must("5449-5.4-selector-link", v3, "The router-LSA has a link to each Path-MPR selector, for as long as it is adjacent.", func(t *T) {
		a, b := selectors(t)
		a.Sees(linkTo(b.Peer))
		b.OneWay, b.paths = true, false
		b.Hello()
		a.Loses(linkTo(b.Peer))
	}),
	reading("5449-5.4-later-selection", v3, "An old adjacency is announced when the neighbor comes to choose the router as Path-MPR.", func(t *T) {
		a, _ := mprPeers(t)
		a.chooses().Full()
		t.Settle()
		a.paths = true
		a.Sees(linkTo(a.Peer))
	}),
	reading("5449-5.4-full-only", v3, "A selector is not announced before it is Full.", func(t *T) {
		a, b := withOutsider(t)
		b.paths = true
		b.Hello()
		a.NeverSees(linkTo(b.Peer))
	}),
	must("5449-5.4.1-relay", v3, "An LSA from a Flooding-MPR selector is relayed to AllSPFRouters, older by InfTransDelay.", func(t *T) {
		a, b := selectors(t)
		l := a.External(t.Net(1), 20).Aged(100)
		s := relays(a.chooses(), b.Peer, l)
		t.Check(s.Dst == t.AllSPF() && s.Copy(l.Key).Age > 100, "a multicast with an age above 100", s)
	}),
	must("5449-5.4.1-no-relay", v3, "An LSA from any other neighbor is installed, and not relayed.", func(t *T) {
		a, b := selectors(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		b.Never(multicast(update(l)))
		holds(b.Peer, l)
	}),
	must("5449-5.2.7-selector-leaves", v3, "The router stops relaying for a neighbor that no longer chooses it.", func(t *T) {
		a, b := selectors(t)
		relays(a.chooses(), b.Peer, a.External(t.Net(1), 20))
		a.floods = false
		a.Hello()
		a.Flood(a.External(t.Net(2), 20))
		b.Never(multicast(update(a.External(t.Net(2), 20))))
	}),
	must("5449-5.4.1-once", v3, "A duplicate is not relayed again.", func(t *T) {
		a, b := selectors(t)
		l := a.External(t.Net(1), 20)
		relays(a.chooses(), b.Peer, l)
		b.chooses().Flood(l)
		a.Never(multicast(update(l)))
	}),
	must("5449-5.4.1-link-scope", v3, "An LSA of link scope is not relayed.", func(t *T) {
		a, b := selectors(t)
		a.chooses().Flood(linkLSAOf(a.Peer))
		b.Never(multicast(update(linkLSAOf(a.Peer))))
	}),
	must("5449-5.4.1-one-way", v3, "An update from a neighbor that is not symmetric is discarded.", func(t *T) {
		a, b := mprPeers(t)
		a.paths, b.OneWay = true, true
		a.Full()
		heedsHellos(b.Peer)
		b.Flood(b.External(t.Net(1), 20))
		t.Sleep(second)
		lacks(a.Peer, b.External(t.Net(1), 20))
	}),
	must("5449-5.3.1-two-way", v3, "An LSA from a symmetric neighbor is installed even if it is not adjacent.", func(t *T) {
		a, outsider := withOutsider(t)
		outsider.Flood(outsider.External(t.Net(1), 20))
		t.Sleep(second)
		holds(a.Peer, outsider.External(t.Net(1), 20))
	}),
	reading("5449-5.4.1-checksum", v3, "An LSA with a wrong checksum is discarded on a MANET too.", func(t *T) {
		a, _ := selectors(t)
		discards(a.Peer, a.External(t.Net(1), 20).Corrupt())
	}),
	must("5449-5.4.1-to-wired", v3, "An LSA from the radio is flooded on wired links whoever sent it.", func(t *T) {
		wired := peerIn(t, 0)
		a, _ := mprPeers(t)
		full(wired, a.Peer)
		relays(a.Peer, wired, a.External(t.Net(1), 20))
	}),
	must("5449-5.4.1-from-wired", v3, "An LSA from a wired link is flooded on the radio.", func(t *T) {
		wired := peerIn(t, 0)
		a, _ := mprPeers(t)
		full(wired, a.Peer)
		equal(t, "the destination", relays(wired, a.Peer, wired.External(t.Net(1), 20)).Dst, t.AllSPF())
	}),
	must("5449-5.4.1-all-radios", v3, "A selector's LSA is relayed on the other MANET interfaces too.", func(t *T) {
		a, b := mprPeer(radio(t, target.MPR), high), mprPeer(radio(t, target.MPR), high)
		b.paths = true
		full(a.chooses(), b.Peer)
		equal(t, "the destination", relays(a.Peer, b.Peer, a.External(t.Net(1), 20)).Dst, t.AllSPF())
	}),

	must("5449-5.4.2-not-adjacent", v3, "An LSA from a neighbor that is not adjacent is not acknowledged.", func(t *T) {
		_, outsider := withOutsider(t)
		outsider.Flood(outsider.External(t.Net(1), 20))
		outsider.Never(ack(outsider.External(t.Net(1), 20)))
	}),
	must("5449-5.4.2-not-relayed", v3, "A new LSA that is not relayed is acknowledged to AllSPFRouters.", func(t *T) {
		a, _ := selectors(t)
		a.Flood(a.External(t.Net(1), 20))
		equal(t, "the destination", a.Expect(ack(a.External(t.Net(1), 20))).Dst, t.AllSPF())
	}),
	must("5449-5.4.2-relayed", v3, "A new LSA that is relayed is not acknowledged.", func(t *T) {
		a, b := selectors(t)
		relays(a.chooses(), b.Peer, a.External(t.Net(1), 20))
		a.Never(ack(a.External(t.Net(1), 20)))
	}),
	must("5449-5.4.2-duplicate", v3, "A duplicate from an adjacent neighbor is acknowledged to AllSPFRouters.", func(t *T) {
		a, b := selectors(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		b.Flood(l)
		equal(t, "the destination", b.Expect(ack(l)).Dst, t.AllSPF())
	}),
	must("5449-5.4.2-all-radios", v3, "Acknowledgments go out on every MANET interface.", func(t *T) {
		a, b := mprPeer(radio(t, target.MPR), high), mprPeer(radio(t, target.MPR), high)
		a.paths, b.paths = true, true
		full(a.Peer, b.Peer)
		a.Flood(a.External(t.Net(1), 20))
		b.Expect(ack(a.External(t.Net(1), 20)))
	}),
	must("5449-5.4.2-retransmission", v3, "A relayed LSA is retransmitted to an adjacent neighbor that stays silent.", func(t *T) {
		a, b := selectors(t)
		b.Several(3, update(unacknowledged(a.chooses(), b.Peer)))
	}),
	must("5449-5.4.2-retransmission-without-relay", v3, "An LSA that was not relayed is still retransmitted to a silent adjacent neighbor.", func(t *T) {
		a, b := selectors(t)
		unacknowledged(a.Peer, b.Peer)
	}),
	must("5449-5.4.2-implied", v3, "A neighbor's own relay of an LSA counts as its acknowledgment.", func(t *T) {
		a, b := selectors(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		b.FloodNow(l)
		b.NotFor(11*second, update(l))
	}),
	reading("5449-5.4.2-early-ack", v3, "An acknowledgment counts even if it came before the LSA.", func(t *T) {
		a, b := selectors(t)
		l := a.External(t.Net(1), 20)
		b.Ack(l)
		a.Announce(l)
		b.NotFor(11*second, update(l))
	}),
	must("5449-5.7-two-way-next-hop", v3, "A neighbor in state 2-Way is used as next hop, though no LSA announces that link.", func(t *T) {
		a, outsider := withOutsider(t)
		a.Join(outsider.Stub(t.Net(1), 1), 10)
		a.Publish(outsider.Node)
		outsider.Flood(linkLSAOf(outsider.Peer).With(func(l *LSA) { l.ID = packet.ID(outsider.InterfaceID) }))
		t.Route(t.Net(1), outsider.Peer)
	}),
}
