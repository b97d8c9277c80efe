package cases

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// RFC 2328 §14: aging.
var agingCases = []Case{
	must("2328-14-age", both, "An LSA ages by one each second in the database.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20).Aged(500)
		a.Flood(l)
		at := t.Now()
		t.Sleep(12 * second)
		a.Request(l.Key)
		s := a.Expect(update(l))
		want, age := 501+(s.At-at).Seconds(), float64(s.Copy(l.Key).Age)
		t.Check(age > want-4 && age < want+2, fmt.Sprintf("an age of about %.0f", want), age)
	}),
	must("2328-14-max-age-flood", both, "An LSA that reaches MaxAge is flooded again, to its sender too.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20).Aged(packet.MaxAge - 6)
		relays(a, b, l)
		b.Within(90*second, flush(l))
		a.Expect(flush(l))
	}),
	must("2328-14-max-age-route", both, "An LSA that reaches MaxAge no longer gives a route.", func(t *T) {
		a := peerIn(t, 0)
		a.Stub(t.Net(2), 1)
		a.Full()
		t.Route(t.Net(2), a)
		a.Announce(a.External(t.Net(1), 20).Aged(packet.MaxAge - 12))
		t.Route(t.Net(1), a)
		t.Sleep(10 * second)
		t.NoRoute(t.Net(1))
	}),
	must("2328-14-not-early", both, "The router does not flush another router's LSA before MaxAge, even when that router is gone.", func(t *T) {
		a, b := two(t)
		a.OneWay = true
		a.Hello()
		b.Loses(linkTo(a))
		b.NotFor(7*second, flush(a.RouterLSA()))
		holds(b, a.RouterLSA())
	}),
	must("2328-14-kept-until-acknowledged", both, "A MaxAge LSA is kept and retransmitted until it is acknowledged.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		b.NoAck = true
		a.Flood(l.Flushed())
		b.Several(4, flush(l))
	}),
	must("2328-14-removal", both, "A MaxAge LSA is removed once acknowledged, so that a lower sequence number is accepted again.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l.Next())
		relays(a, b, l.Next().Flushed())
		t.Sleep(6 * second)
		relays(a, b, l)
	}),
	must("2328-14-kept-during-exchange", both, "A MaxAge LSA is kept while a neighbor is in Exchange, so that it can be requested.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		l := a.External(t.Net(1), 20)
		a.Full()
		a.Announce(l)
		relays(a, asSlave(b), l.Flushed())
		t.Sleep(4 * second)
		b.Request(l.Key)
		b.Expect(flush(l))
	}),
	must("2328-14-not-described", both, "A new neighbor is sent a MaxAge LSA by retransmission, and not in a DD.", func(t *T) {
		a, b, c := peerIn(t, 0), peerIn(t, 0), peerIn(t, 0)
		full(a, b)
		l := unacknowledged(a, b)
		a.Announce(l.Flushed())
		c.Exchange()
		t.Check(!slices.ContainsFunc(c.Described, l.Flushed().Is), "no MaxAge LSA in a DD", c.Described)
		c.Expect(flush(l))
	}),
	must("2328-14.1-sequence-number", both, "Premature aging leaves the sequence number alone.", func(t *T) {
		a := imports(t, []netip.Prefix{t.Net(1)})
		t.Settle()
		l := a.Sees(external(t.Net(1)))
		t.Withdraw(t.Net(1))
		equal(t, "the sequence number", a.Expect(flush(l)).Copy(l.Key).Seq, l.Seq)
	}),
}

// RFC 2328 Appendix A: encapsulation and formats.
var formatCases = []Case{
	must("2328-A.1-ttl", both, "Multicast packets have a TTL or hop limit of 1.", func(t *T) {
		lanAsOther(t, target.Broadcast).up()
		everyPacket(t, "have a TTL of 1 if it is multicast", func(s *Seen) bool { return !s.Dst.IsMulticast() || s.TTL == 1 })
	}),
	should("2328-A.1-precedence", both, "Packets have the IP precedence Internetwork Control.", func(t *T) {
		converse(peerIn(t, 0))
		everyPacket(t, "have 0xc0 as its TOS byte or traffic class", func(s *Seen) bool { return s.TOS == 0xc0 })
	}),
	should("2328-A.1-no-fragments", both, "Long lists are split over several packets rather than left to IP fragmentation.", func(t *T) {
		a, l := peerIn(t, 0), t.Link(target.PointToPoint, 0)
		l.MTU = 1280
		b := l.Peer(high)
		b.Describes = externals(t, b.Node, 250)
		lsas := externals(t, a.Node, 250)
		a.Full()
		a.Announce(lsas[:150]...)
		b.Full()
		a.Announce(lsas[150:]...)
		b.Expect(update(lsas[249]))
		room := l.MTU - map[bool]int{true: 20, false: 40}[t.V2()]
		everyPacket(t, "fit the MTU", func(s *Seen) bool { return s.Err == nil && (s.Link == 0 || len(s.Payload) <= room) })
	}),
	must("2328-A.2-unknown-options-in-dd", both, "An unknown option in a neighbor's DDs is ignored, and is not echoed.", func(t *T) {
		a := peerIn(t, 0)
		a.Options |= unknownOption(t)
		a.Full()
		a.Sees(linkTo(a))
		everyPacket(t, "leave the unknown option clear", func(s *Seen) bool { return s.Options()&unknownOption(t) == 0 })
	}),
	must("2328-A.2-unknown-options-in-lsa", both, "An LSA with an unknown option is used and flooded as usual.", func(t *T) {
		a, b := two(t)
		a.LSAOptions |= unknownOption(t)
		a.Stub(t.Net(1), 1)
		a.Publish()
		b.Expect(update(a.RouterLSA()))
		t.Route(t.Net(1), a)
	}),
	must("2328-A.3.1-unknown-packet-type", both, "A packet of an unknown type is ignored, and the adjacency goes on.", func(t *T) {
		a := one(t)
		ignoresUpdate(a, patched(0, func(word uint16) uint16 { return word&0xff00 | 9 }))
		a.Never(exStart)
	}),
	must("2328-A.3.1-length-too-long", both, "A packet that is shorter than its length field says is discarded.", func(t *T) {
		ignoresHellos(bystander(t), patched(lengthAt, func(length uint16) uint16 { return length + 4 }))
	}),
	must("2328-A.3.1-length-too-short", both, "A packet whose length field is less than a header is discarded.", func(t *T) {
		ignoresHellos(bystander(t), patched(lengthAt, func(uint16) uint16 { return 12 }))
	}),
	must("2328-A.4.1-length", both, "An LSA whose length runs past the end of its packet is not accepted.", func(t *T) {
		a := one(t)
		l := a.External(t.Net(1), 20)
		edited(packet.TypeUpdate, func(p *packet.Packet) { p.LSAs[0] = p.LSAs[0][:len(p.LSAs[0])-4] })(&a.Voice)
		a.Flood(l)
		a.Edit = nil
		a.Never(ack(l))
		lacks(a, l)
	}),
	must("2328-A.4.2-tos-metrics", v2, "TOS metrics in a router-LSA are passed over.", func(t *T) {
		a := one(t)
		l := offering(a, t.Net(1), 1)
		const linkCountAt, firstLinkEnd = 13, 16
		l.Body = slices.Insert(l.Wire().Body(), firstLinkEnd, 8, 0, 0, 99)
		l.Body[linkCountAt] = 1
		a.Announce(l)
		t.Route(t.Net(1), a)
	}),
	must("2328-A.4.5-large-metric", both, "External metrics have 24 bits.", func(t *T) {
		a, b := two(t)
		prefers(t.Net(1), a, a.External(t.Net(1), 0x20001), b, b.External(t.Net(1), 0x1ffff))
	}),
}
