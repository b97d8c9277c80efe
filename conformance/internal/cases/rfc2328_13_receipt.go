package cases

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// rivals returns two instances of an LSA that differ only in contents, the one with the smaller checksum first.
// The checksums differ in their top bit, so a signed comparison gets the order wrong.
func rivals(a *Peer) (smaller, larger LSA) {
	const top = 0x8000
	smaller = a.External(a.T().Net(1), 1)
	for smaller.Header().Checksum >= top {
		smaller.Metric++
	}
	for larger = smaller; larger.Header().Checksum < top; {
		larger.Metric++
	}
	return smaller, larger
}

// supersedes checks that the second instance replaces the first, and that the first does not come back.
func supersedes(a, b *Peer, older, newer LSA) {
	a.Announce(older)
	relays(a, b, newer)
	a.T().Sleep(2 * second)
	a.Flood(older)
	a.Expect(update(newer))
	b.Never(update(older))
}

// RFC 2328 §13, §13.1 and §13.4: receiving updates.
var receiptCases = []Case{
	must("2328-13-below-exchange", both, "An update from a neighbor below state Exchange is dropped.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		l := a.External(t.Net(1), 20)
		b.Full()
		inExStart(a)
		a.Flood(l)
		a.Never(ack(l))
		lacks(b, l)
	}),
	must("2328-13-in-exchange", both, "An update from a neighbor in state Exchange is processed.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		b.Full()
		relays(asSlave(a), b, a.External(t.Net(1), 20))
	}),
	must("2328-13-step1-checksum", both, "An LSA with a wrong checksum is discarded, and the rest of the packet is processed.", func(t *T) {
		a := one(t)
		discards(a, a.External(t.Net(1), 20).Corrupt())
	}),
	must("2328-13-step2-unknown-type", v2, "An LSA of an unknown type is discarded, and the rest of the packet is processed.", func(t *T) {
		a := one(t)
		discards(a, a.Raw(99, 1, 0, 0, 0, 0))
	}),
	must("2328-13-step3-external-in-stub", both, "An AS-external-LSA that arrives in a stub area is discarded.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := across(t, 1, 0)
		l := a.External(t.Net(1), 20)
		discards(a, l)
		lacks(b, l)
	}),
	must("2328-13-step4-unknown-flush", both, "A MaxAge LSA that the router does not hold is acknowledged, and goes no further.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20).Flushed()
		a.Flood(l)
		a.Expect(ack(l))
		b.Never(update(l))
	}),
	must("2328-13-step4-during-exchange", both, "While a neighbor is in Exchange, a MaxAge LSA is flooded even if the router does not hold it.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		relays(a, asSlave(b), a.External(t.Net(1), 20).Flushed())
	}),
	must("2328-13-step5-new", both, "A new LSA is installed, acknowledged and flooded.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		relays(a, b, l)
		a.Expect(ack(l))
		holds(b, l)
	}),
	must("2328-13-step5-several", both, "Every LSA of an update is processed.", func(t *T) {
		a, b := two(t)
		lsas := append(externals(t, a.Node, 15), a.Summary(t.Net(1), 5))
		a.Flood(lsas...)
		for _, l := range lsas {
			a.Expect(ack(l))
			b.Expect(update(l))
		}
	}),
	must("2328-13-step5a-too-soon", both, "An instance that follows another within MinLSArrival is discarded unacknowledged.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20)
		a.FloodNow(l)
		a.FloodNow(l.Next())
		a.Never(ack(l.Next()))
		holds(a, l)
	}),
	must("2328-13-step5a-after-interval", both, "An instance that comes after MinLSArrival is accepted.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		relays(a, b, l.Next())
		holds(b, l.Next())
	}),
	must("2328-13-step5c-replaces-on-list", both, "A new instance takes the old one off every retransmission list.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		a.Announce(l.Next())
		stops(b, update(l))
		b.Expect(update(l.Next()))
	}),
	must("2328-13-step6-bad-request", both, "An answer to a request that is older than the router's copy restarts the exchange.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		l := a.External(t.Net(1), 20)
		a.Full()
		a.Announce(l.Next())
		inLoading(b, l.Next().Next())
		b.Flood(l)
		restarts(b)
	}),
	must("2328-13-step7-duplicate", both, "A duplicate is not flooded again.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		a.Flood(l)
		a.Expect(ack(l))
		b.Never(update(l))
	}),
	must("2328-13-step7a-implied-ack", both, "A duplicate from a neighbor takes the LSA off its retransmission list.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		b.FloodNow(l)
		stops(b, update(l))
	}),
	must("2328-13-step8-send-back", both, "An older instance is answered with the database's copy, and is not acknowledged.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Next())
		a.Flood(l)
		a.Expect(update(l.Next()))
		a.Never(ack(l))
	}),
	must("2328-13-step8-directly", both, "On a broadcast link the newer copy goes straight to the neighbor.", func(t *T) {
		dr := lanAsOther(t, target.Broadcast).up().dr
		l := dr.External(t.Net(1), 20)
		dr.Announce(l.Next())
		dr.Flood(l)
		equal(t, "the destination", dr.Link.Expect(update(l.Next())).Dst, dr.Addr)
	}),
	must("2328-13-step8-no-retransmission", both, "The copy that is sent back is not retransmitted.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Next())
		a.NoAck = true
		a.Flood(l)
		a.Expect(update(l.Next()))
		stops(a, update(l.Next()))
	}),
	must("2328-13-step8-rate", both, "The database's copy is sent back at most once in MinLSArrival.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Next())
		a.Flood(l)
		a.Expect(update(l.Next()))
		a.FloodNow(l, l, l, l)
		t.Sleep(tester.Quiet)
		copies := 0
		for _, s := range a.All(update(l.Next())) {
			copies += len(slices.DeleteFunc(slices.Clone(s.Carried), func(c LSA) bool { return c.Key != l.Key }))
		}
		t.Check(copies <= 1, "at most one more copy for four older instances", copies)
	}),
	must("2328-13-step8-wrapping", both, "While a MaxSequenceNumber LSA is being flushed, lower instances are discarded without an answer.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Numbered(packet.MaxSeq))
		b.NoAck = true
		a.Announce(l.Numbered(packet.MaxSeq).Flushed())
		a.Flood(l)
		a.Never(ack(l))
		a.Never(instance(l.Key, "in any form", func(LSA) bool { return true }))
	}),

	must("2328-13.1-sequence", both, "The higher sequence number is newer.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		supersedes(a, b, l, l.Numbered(l.Seq+1000).Aged(2000))
	}),
	must("2328-13.1-sequence-is-signed", both, "Sequence numbers compare as signed numbers.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		supersedes(a, b, l.Numbered(-2), l.Numbered(2))
	}),
	must("2328-13.1-checksum", both, "With equal sequence numbers, the larger unsigned checksum is newer.", func(t *T) {
		a, b := two(t)
		smaller, larger := rivals(a)
		supersedes(a, b, smaller, larger)
	}),
	must("2328-13.1-max-age", both, "Of two instances that are otherwise the same, the one at MaxAge is newer.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		relays(a, b, l.Flushed())
	}),
	must("2328-13.1-older-flush", both, "A flush with a lower sequence number does not remove a newer instance.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Next())
		a.Flood(l.Flushed())
		a.Expect(update(l.Next()))
		holds(a, l.Next())
	}),
	must("2328-13.1-age-difference", both, "An instance that is younger by more than MaxAgeDiff is newer.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Aged(1000))
		a.Flood(l)
		b.Expect(instance(l.Key, "at a low age", func(c LSA) bool { return c.Age < 100 }))
	}),
	must("2328-13.1-age-within-limit", both, "Instances whose ages differ by less than MaxAgeDiff are the same.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Aged(800))
		a.Flood(l)
		a.Expect(ack(l))
		b.Never(update(l))
	}),
	must("2328-13.1-identity", both, "LSAs that differ in type or in advertising router are different LSAs.", func(t *T) {
		a := one(t)
		lsas := []LSA{a.External(t.Net(1), 20), a.Summary(t.Net(1), 20), t.Node(low, 0).External(t.Net(1), 20)}
		a.Announce(lsas...)
		for _, l := range lsas {
			holds(a, l)
		}
	}),

	must("2328-13.4-router-lsa", both, "Given a newer instance of its own router-LSA, the router originates the true one with the next number.", func(t *T) {
		a := one(t)
		t.Settle()
		own := a.Sees(linkTo(a))
		stale := own.With(func(l *LSA) { l.Seq, l.Body, l.Links = l.Seq+50, nil, nil })
		a.Flood(stale)
		fresh := a.Expect(successor(stale)).Copy(own.Key)
		t.Check(fresh.Seq == stale.Seq+1 && linkTo(a).Holds(fresh), fmt.Sprint("the true links, numbered ", stale.Seq+1), fresh)
	}),
	must("2328-13.4-premature-flush", both, "A router whose router-LSA is flushed by another originates it again.", func(t *T) {
		a := one(t)
		t.Settle()
		own := a.Sees(linkTo(a))
		a.Flood(own.Flushed())
		a.Expect(successor(own))
	}),
	must("2328-13.4-in-exchange", both, "A router that finds its old router-LSA during an exchange moves past its number.", func(t *T) {
		a := peerIn(t, 0)
		id := map[bool]packet.ID{true: packet.ID(self)}[t.V2()]
		stale := t.LSA(packet.KindRouter.Type(t.Version), id, self).Numbered(500)
		stale.Options = a.LSAOptions
		a.Describes = []LSA{stale}
		a.Exchange()
		a.Expect(successor(stale))
	}),
	must("2328-13.4-wanted-external", both, "Given a newer instance of an external route that it still has, the router moves past it.", func(t *T) {
		a := imports(t, []netip.Prefix{t.Net(1)})
		t.Settle()
		stale := a.Sees(external(t.Net(1))).With(func(l *LSA) { l.Seq, l.Body, l.Metric = l.Seq+9, nil, 1 })
		a.Flood(stale)
		equal(t, "the metric", a.Expect(successor(stale)).Copy(stale.Key).Metric, 33)
	}),
	must("2328-13.4-unwanted-external", both, "The router flushes an AS-external-LSA in its name for a route that it does not have.", func(t *T) {
		a := one(t)
		stale := formerSelf(t, 0).External(t.Net(1), 20)
		a.Flood(stale)
		a.Expect(flush(stale))
	}),
	must("2328-13.4-unwanted-summary", both, "The router flushes a summary-LSA in its name for a route that it does not have.", func(t *T) {
		a := one(t)
		stale := formerSelf(t, 0).Summary(t.Net(1), 20)
		a.Flood(stale)
		a.Expect(flush(stale))
	}),
	must("2328-13.4-unwanted-network", both, "The router flushes a network-LSA in its name for a link where it is not DR.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		stale := networkOf(t, n, self)
		n.dr.Flood(stale)
		n.Expect(flush(stale))
	}),
	must("2328-13.4-former-router-id", v2, "The router flushes a network-LSA that has its interface address and another router ID.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		stale := networkOf(t, n, self+1)
		n.dr.Flood(stale)
		n.Expect(flush(stale))
	}),
	must("2328-13.4-restart", both, "After a restart, the router takes up its router-LSA's sequence numbers where they were.", func(t *T) {
		a := one(t)
		t.Settle()
		own := a.Sees(linkTo(a)).Numbered(90)
		a.Describes = []LSA{own}
		t.Restart()
		a.Expect(successor(own))
	}),
}

// networkOf returns a network-LSA for the router's interface on a LAN.
func networkOf(t *T, n *lan, adv packet.RouterID) LSA {
	id := n.Self()
	if !t.V2() {
		id = packet.ID(n.InterfaceID())
	}
	l := t.LSA(packet.KindNetwork.Type(t.Version), id, adv)
	l.Options, l.Mask, l.Routers = n.dr.LSAOptions, n.dr.Mask, []packet.RouterID{adv, n.dr.ID}
	return l
}
