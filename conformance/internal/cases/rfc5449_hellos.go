package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// RFC 5449 §5.2, §5.3, §5.5, §5.6 and §6: Hellos, selection and adjacencies.
var mprHelloCases = []Case{
	must("5449-5.2-tlvs", v3, "Hellos have the L bit, and the FMPR, METRIC-MPR and PMPR TLVs.", func(t *T) {
		a, _ := mprPeers(t)
		a.Hello()
		s := a.Expect(listing(a.Peer))
		t.Check(tlv(s, tlvFMPR) != nil && tlv(s, tlvMetric) != nil && tlv(s, tlvPMPR) != nil, "TLVs 3, 4 and 5", s)
	}),
	should("5449-6.1-willingness", v3, "The default willingness is 3, and the reserved byte is 0.", func(t *T) {
		equal(t, "the FMPR TLV", fmt.Sprintf("%x", tlv(radio(t, target.MPR).Expect(hello), tlvFMPR)), "03000000")
	}),
	must("5449-5.2.1-only-path", v3, "A neighbor that alone reaches a 2-hop neighbor is a Flooding-MPR.", func(t *T) {
		a, b := mprPeers(t)
		b.twoHop = strangers(t, 1)
		hellos(a.Peer, b.Peer)
		a.Expect(relayingBy(b))
	}),
	must("5449-5.2.1-coverage", v3, "The Flooding-MPRs together reach every 2-hop neighbor.", func(t *T) {
		l, far := radio(t, target.MPR), strangers(t, 7)
		reach := map[packet.RouterID][]packet.RouterID{}
		for _, m := range []*mpr{mprPeer(l, high), mprPeer(l, high), mprPeer(l, high), mprPeer(l, high), mprPeer(l, high)} {
			m.twoHop = far[len(reach) : len(reach)+3]
			reach[m.ID] = m.twoHop
			heedsHellos(m.Peer)
		}
		l.Next(selecting("whose Flooding-MPRs cover all seven", func(s selection) bool {
			return !slices.ContainsFunc(far, func(x packet.RouterID) bool {
				return !slices.ContainsFunc(s.floods, func(m packet.RouterID) bool { return slices.Contains(reach[m], x) })
			})
		}))
	}),
	should("5449-5.2.1-no-needless-relay", v3, "Neighbors that hear only each other are not Flooding-MPRs.", func(t *T) {
		a, b := mprPeers(t)
		a.twoHop, b.twoHop = []packet.RouterID{b.ID}, []packet.RouterID{a.ID}
		hellos(a.Peer, b.Peer)
		a.Expect(selecting("with two symmetric neighbors and no Flooding-MPR", func(s selection) bool { return len(s.symmetric) == 2 && len(s.floods) == 0 }))
	}),
	must("5449-5.1.2-symmetric-only", v3, "A neighbor covers only the routers that it lists as symmetric.", func(t *T) {
		a, b := mprPeers(t)
		far := strangers(t, 2)
		a.twoHop, b.twoHop, b.heard = far[:1], far[1:], far[:1]
		hellos(a.Peer, b.Peer)
		a.Expect(relayingBy(b))
		a.Next(relayingBy(a))
	}),
	must("5449-5.1.2-one-way-neighbor", v3, "A router that is heard over a one-way link is still a 2-hop neighbor.", func(t *T) {
		a, b := mprPeers(t)
		a.twoHop, b.OneWay = []packet.RouterID{b.ID}, true
		heedsHellos(b.Peer)
		a.Hello()
		a.Expect(relayingBy(a))
	}),
	must("5449-5.2.3-order", v3, "A Hello lists Flooding-MPRs, then other symmetric neighbors, then the rest.", func(t *T) {
		oneWay, plain := mprPeers(t)
		relay := mprPeer(plain.Link, high)
		oneWay.OneWay, relay.twoHop = true, strangers(t, 1)
		hellos(oneWay.Peer, plain.Peer, relay.Peer)
		want := []packet.RouterID{relay.ID, plain.ID, oneWay.ID}
		plain.Expect(relayingBy(relay).Where(fmt.Sprint("that lists ", want, ", two as symmetric"), func(s *Seen) bool {
			return slices.Equal(s.Hello.Neighbors, want) && len(selectionOf(s).symmetric) == 2
		}))
	}),
	must("5449-5.2.4-costs", v3, "The METRIC-MPR TLV gives the cost of the link to each symmetric neighbor.", func(t *T) {
		a, b := mprPeers(t)
		a.Link.Cost = 77
		hellos(a.Peer, b.Peer)
		a.Expect(selecting("with cost 77 to both", func(s selection) bool { return s.costsTo[a.ID] == 77 && s.costsTo[b.ID] == 77 }))
	}),
	must("5449-6.3-neighbor-costs", v3, "The PMPR TLV gives each neighbor's own cost towards the router.", func(t *T) {
		a, b := mprPeers(t)
		a.Cost, b.Cost = 21, 34
		hellos(a.Peer, b.Peer)
		a.Expect(costFrom(a, 21))
		a.Expect(costFrom(b, 34))
	}),
	must("5449-6.3-unknown-cost", v3, "A cost that the neighbor has not told is given as 0xFFFF.", func(t *T) {
		a, _ := mprPeers(t)
		a.metric = []byte{}
		a.Hello()
		a.Expect(costFrom(a, 0xffff))
	}),
	must("5449-6.2-uniform", v3, "With the U flag, one cost holds for all of a neighbor's links.", func(t *T) {
		a, _ := mprPeers(t)
		a.twoHop, a.metric = strangers(t, 2), []byte{0, flagUniform, 0, 55}
		a.Hello()
		a.Expect(costFrom(a, 55))
	}),
	must("5449-6.2-reverse", v3, "Costs with the R flag are not taken as the neighbor's own.", func(t *T) {
		a, _ := mprPeers(t)
		a.metric = []byte{0, flagReverse, 0, 55}
		a.Hello()
		a.Expect(costFrom(a, 0xffff))
	}),
	reading("5449-6.2-wide-cost", v3, "Costs have 16 bits, as the figures show, and padding may be counted in a TLV's length.", func(t *T) {
		a, _ := mprPeers(t)
		a.twoHop, a.metric = strangers(t, 1), []byte{0, 0, 0x12, 0x34, 0, 9, 0, 0}
		a.Hello()
		a.Expect(costFrom(a, 0x1234))
	}),
	reading("5449-6.1-counts-too-large", v3, "TLVs whose counts exceed their lists are not acted on, and the neighbor is kept.", func(t *T) {
		a, _ := mprPeers(t)
		signaling(packet.TLV{Type: tlvFMPR, Value: []byte{3, 200, 100, 0}}, packet.TLV{Type: tlvPMPR, Value: []byte{200, 100, 50, 0}})(&a.Voice)
		heedsHellos(a.Peer)
		a.Never(relayingBy(a))
	}),
	must("5449-5.2.5-shortest-path", v3, "The neighbor on the cheapest path from a 2-hop neighbor is a Path-MPR.", func(t *T) {
		a, b := mprPeers(t)
		a.twoHop = strangers(t, 1)
		b.twoHop, a.farCost, b.farCost = a.twoHop, 1, 5
		b.Hello()
		a.Hello()
		a.Expect(costFrom(b, b.Cost))
		a.Next(pathThrough(a))
	}),
	must("5449-5.2.7-cost-change", v3, "Path-MPRs are chosen again when a cost changes.", func(t *T) {
		a, b := mprPeers(t)
		a.twoHop = strangers(t, 1)
		b.twoHop, b.Cost = a.twoHop, 20
		hellos(a.Peer, b.Peer)
		a.Expect(pathThrough(a))
		a.Cost = 30
		a.Next(pathThrough(b))
	}),
	must("5449-5.2.6-order", v3, "The PMPR TLV lists Path-MPRs, then other adjacent neighbors, then the rest.", func(t *T) {
		plain, selector := mprPeers(t)
		path := mprPeer(plain.Link, high)
		plain.Manual, selector.paths, path.twoHop = true, true, strangers(t, 1)
		plain.Hello()
		full(selector.Peer, path.Peer)
		want := []packet.RouterID{path.ID, selector.ID, plain.ID}
		plain.Next(selecting(fmt.Sprint("whose PMPR TLV lists ", want), func(s selection) bool {
			return slices.Equal(s.all, want) && len(s.paths) == 1 && len(s.adjacent) >= 2
		}))
	}),
	must("5449-5.2.6-all-interfaces", v3, "The PMPR TLV lists the symmetric neighbors of all MANET interfaces.", func(t *T) {
		a, b := mprPeer(radio(t, target.MPR), high), mprPeer(radio(t, target.MPR), high)
		hellos(a.Peer, b.Peer)
		a.Expect(selecting("with both in the PMPR TLV and one in the Hello", func(s selection) bool { return len(s.all) == 2 && len(s.symmetric) == 1 }))
	}),
	must("5449-5.2.7-two-hop-lost", v3, "A 2-hop neighbor that a Hello no longer lists is removed at once.", func(t *T) {
		a, b := mprPeers(t)
		far := strangers(t, 2)
		a.twoHop, b.twoHop = far, far[:1]
		hellos(a.Peer, b.Peer)
		a.Expect(relayingBy(a))
		a.twoHop = far[1:]
		a.Next(relayingBy(b))
	}),
	must("5449-5.2.7-two-hop-in-pmpr", v3, "Routers that only a PMPR TLV lists are 2-hop neighbors too.", func(t *T) {
		a, _ := mprPeers(t)
		a.elsewhere = strangers(t, 1)
		a.Hello()
		a.Expect(pathThrough(a))
	}),
	must("5449-5.2.7-synch-neighbor", v3, "A Hello with the S bit starts an exchange.", func(t *T) {
		a, _ := mprPeers(t)
		a.synch = true
		a.Hello()
		a.Expect(exStart)
	}),
	reading("5449-5.2.7-synch-one-way", v3, "The S bit starts no exchange over a one-way link.", func(t *T) {
		a, _ := mprPeers(t)
		a.synch, a.OneWay = true, true
		heedsHellos(a.Peer)
		a.Never(dd)
	}),

	must("5449-5.3-with-mpr", v3, "The router becomes adjacent to its MPRs.", func(t *T) {
		a, _ := mprPeers(t)
		a.twoHop = strangers(t, 1)
		a.Exchange()
	}),
	must("5449-5.3-with-flooding-selector", v3, "The router becomes adjacent to a neighbor that chooses it as Flooding-MPR.", func(t *T) {
		a, _ := mprPeers(t)
		a.chooses().Exchange()
	}),
	must("5449-5.3-with-path-selector", v3, "The router becomes adjacent to a neighbor that chooses it as Path-MPR.", func(t *T) {
		a, _ := mprPeers(t)
		a.paths = true
		a.Exchange()
	}),
	reading("5449-5.3-dd-in-two-way", v3, "A first DD from a neighbor in state 2-Way starts the exchange.", func(t *T) {
		a, _ := mprPeers(t)
		heedsHellos(a.Peer)
		a.Database()
	}),
	must("5449-5.3.2-kept", v3, "An adjacency is kept when the neighbor no longer chooses the router.", func(t *T) {
		a, _ := mprPeers(t)
		a.paths = true
		a.Full()
		a.paths, a.adjacent = false, true
		a.Hello()
		a.Never(notAdjacent(a))
		a.Never(exStart)
	}),
	must("5449-5.3.2-back-to-two-way", v3, "A neighbor that stops listing the router as adjacent, and is no MPR or selector, goes to 2-Way.", func(t *T) {
		a, _ := mprPeers(t)
		a.paths = true
		a.Full()
		a.paths = false
		a.Hello()
		a.Expect(notAdjacent(a))
	}),
	must("5449-5.3.2-back-to-exstart", v3, "A selector that stops listing the router as adjacent goes to ExStart.", func(t *T) {
		a, _ := mprPeers(t)
		a.adjacent = true
		a.chooses().Full()
		a.Hello()
		a.adjacent = false
		a.Hello()
		restarts(a.Peer)
	}),
	reading("5449-5.3.2-not-yet-listed", v3, "An adjacency is not reset because the neighbor's Hellos have yet to list it.", func(t *T) {
		a, _ := mprPeers(t)
		a.chooses().Full()
		a.Never(exStart)
	}),

	must("5449-5.5-all-path-mprs", v3, "A hybrid router makes every MANET neighbor a Path-MPR.", func(t *T) {
		wired := peerIn(t, 0)
		a, b := mprPeers(t)
		full(wired, a.Peer, b.Peer)
		a.Next(pathThrough(a))
		a.Next(pathThrough(b))
	}),
	must("5449-5.5-wired-links", v3, "A hybrid router's router-LSA has its wired and its MANET adjacencies.", func(t *T) {
		wired := peerIn(t, 0)
		a, _ := mprPeers(t)
		full(wired, a.Peer)
		a.Sees(linkTo(wired))
		wired.Sees(linkTo(a.Peer))
	}),
	reading("5449-5.5-s-bit", v3, "A hybrid router sets the S bit.", func(t *T) {
		wired := peerIn(t, 0)
		a, _ := mprPeers(t)
		full(wired, a.Peer)
		a.Next(asSynch)
	}),
	must("5449-5.6-synch-router", v3, "Where no other router is one, the router is a Synch router: it sets the S bit and is adjacent to all.", func(t *T) {
		l := radio(t, target.MPR)
		a, b := mprPeer(l, low), mprPeer(l, low)
		full(a.Peer, b.Peer)
		a.Next(asSynch)
	}),
	reading("5449-5.6-unreachable-rival", v3, "The router-LSA of an unreachable router with a higher ID does not keep the router from being a Synch router.", func(t *T) {
		a := mprPeer(radio(t, target.MPR), low)
		a.Full(t.Node(high, 0))
		t.Sleep(3 * second)
		a.Next(asSynch)
	}),
}
