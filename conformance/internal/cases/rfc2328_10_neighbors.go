package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// RFC 2328 §10.5: receiving Hellos.
var helloCases = []Case{
	must("2328-10.5-mask", v2, "A Hello with another network mask is dropped.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Mask = packet.MaskOf(25) })
	}),
	must("2328-10.5-mask-on-point-to-point", v2, "The mask of a Hello is ignored on a point-to-point link.", func(t *T) {
		a := peerIn(t, 0)
		a.Mask = 0
		heedsHellos(a)
	}),
	must("2328-10.5-hello-interval", both, "A Hello with another HelloInterval is dropped.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Interval++ })
	}),
	must("2328-10.5-dead-interval", both, "A Hello with another RouterDeadInterval is dropped.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Dead++ })
	}),
	must("2328-10.5-e-bit-clear", both, "In a normal area, a Hello without the E bit is dropped.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Options &^= packet.OptE })
	}),
	must("2328-10.5-e-bit-in-stub", both, "In a stub area, a Hello with the E bit is dropped.", func(t *T) {
		t.Area(1).Type = target.Stub
		ignoresHellos(peerIn(t, 1), func(v *Voice) { v.Options |= packet.OptE })
	}),
	must("2328-10.5-other-options", both, "The other option bits of a Hello are ignored.", func(t *T) {
		a := bystander(t)
		a.Options |= unknownOption(t)
		heedsHellos(a)
	}),
	must("2328-10.5-long-list", both, "The router finds itself anywhere in a Hello's list of neighbors.", func(t *T) {
		a := peerIn(t, 0)
		edited(packet.TypeHello, func(p *packet.Packet) {
			for id := range packet.RouterID(200) {
				p.Hello.Neighbors = slices.Insert(p.Hello.Neighbors, 0, 1000+id)
			}
		})(&a.Voice)
		a.Hello()
		a.Expect(exStart)
	}),
	must("2328-10.5-mismatch-does-not-refresh", both, "A Hello that is dropped does not keep the neighbor alive.", func(t *T) {
		a := mortal(t)
		heedsHellos(a)
		a.Interval++
		a.Next(omitting(a))
	}),
}

// mortal returns a silent neighbor on a point-to-point link with a short RouterDeadInterval.
func mortal(t *T) *Peer {
	l := t.Link(target.PointToPoint, 0)
	l.Dead = shortDead
	return l.Peer(high)
}

// unacknowledged leaves an LSA from a on b's retransmission list.
func unacknowledged(a, b *Peer) LSA {
	l := a.External(a.T().Net(1), 20)
	b.NoAck = true
	relays(a, b, l)
	return l
}

// RFC 2328 §10.3 and §10.4: the neighbor state machine.
var neighborCases = []Case{
	must("2328-10.3-init", both, "A neighbor that does not list the router is listed, and no exchange starts.", func(t *T) {
		a := peerIn(t, 0)
		a.OneWay = true
		heedsHellos(a)
		a.Never(dd)
	}),
	must("2328-10.3-exstart", both, "On 2-WayReceived the router sends an empty DD with the I, M and MS bits.", func(t *T) {
		a := peerIn(t, 0)
		a.Hello()
		d := a.Expect(dd).DD
		equal(t, "the flags", d.Flags, first)
		equal(t, "the number of headers", len(d.Headers), 0)
	}),
	must("2328-10.3-inactivity", both, "A neighbor is dropped after RouterDeadInterval of silence, and not before.", func(t *T) {
		l := t.Link(target.PointToPoint, 0)
		l.Dead = 9
		a := l.Peer(high)
		heedsHellos(a)
		a.Hello()
		a.Mute()
		a.NotFor(7*second, omitting(a))
		a.Within(8*second, omitting(a))
	}),
	must("2328-10.3-hello-restarts-timer", both, "Each Hello restarts the inactivity timer.", func(t *T) {
		a := mortal(t)
		a.Full()
		t.Mark()
		a.NotFor(2*shortDead*second, omitting(a))
		a.Never(exStart)
	}),
	must("2328-10.3-one-way", both, "A Hello that no longer lists the router ends the adjacency, and the neighbor stays listed.", func(t *T) {
		a, b := two(t)
		b.Sees(linkTo(a))
		a.OneWay = true
		a.Hello()
		b.Loses(linkTo(a))
		a.Next(listing(a))
	}),
	must("2328-10.3-one-way-clears-lists", both, "1-WayReceived clears the neighbor's retransmission list.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		b.OneWay = true
		b.Hello()
		stops(b, update(l))
	}),
	must("2328-10.3-mismatch-clears-lists", both, "SeqNumberMismatch clears the neighbor's retransmission list.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		b.Manual = true
		b.DD(master, 1)
		restarts(b)
		stops(b, update(l))
	}),
	must("2328-10.3-restart-clears-requests", both, "Restarting the exchange clears the neighbor's request list.", func(t *T) {
		a := peerIn(t, 0)
		l := a.External(t.Net(1), 20)
		inLoading(a, l)
		a.Database()
		a.Sees(linkTo(a))
		stops(a, request(l))
	}),
	must("2328-10.3-new-sequence-number", both, "A restarted exchange does not use the DD sequence number of the one before.", func(t *T) {
		a, seq := asMaster(t)
		a.DD(0, seq+100)
		again := a.Expect(exStart).DD.Seq
		t.Check(again != seq && again != seq-1, fmt.Sprint("a number other than ", seq-1, " and ", seq), again)
	}),
	must("2328-10.3-loading", both, "A neighbor is not Full while a request is unanswered.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		b.Full()
		inLoading(a, a.External(t.Net(1), 20))
		b.NeverSees(linkTo(a))
		a.NoAnswer = false
		b.Sees(linkTo(a))
	}),
	must("2328-10.3-adjacency-for-new-backup", both, "A 2-Way neighbor that becomes backup is made adjacent.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		n.x.Priority, n.x.BDR = 6, n.x.Self()
		n.x.Hello()
		n.x.Expect(exStart)
	}),
	must("2328-10.3-adjacency-ends-with-role", both, "An adjacency ends when neither router is DR or backup any longer.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		own := n.dr.Sees(routerLSA)
		n.x.Priority, n.bdr.Priority = 6, 0
		n.agree(n.dr.Self(), n.x.Self())
		hellos(n.x, n.bdr)
		n.Expect(electing(n.dr.Self(), n.x.Self()))
		n.bdr.Request(own.Key)
		n.Never(anyUpdate.To(n.bdr.Addr))
	}),

	must("2328-10.4-point-to-point-as-slave", both, "The router becomes adjacent to a point-to-point neighbor with a higher ID.", func(t *T) {
		a := one(t)
		a.Sees(linkTo(a))
	}),
	must("2328-10.4-point-to-point-as-master", both, "The router becomes adjacent to a point-to-point neighbor with a lower ID.", func(t *T) {
		a := t.Link(target.PointToPoint, 0).Peer(low)
		a.Full()
		a.Sees(linkTo(a))
	}),
	must("2328-10.4-point-to-multipoint", both, "The router becomes adjacent to every point-to-multipoint neighbor.", func(t *T) {
		l := t.Link(target.PointToMultipoint, 0)
		a, b := l.Peer(high), l.Peer(low)
		full(a, b)
		a.Sees(linkTo(b))
		b.Sees(linkTo(a))
	}),
	must("2328-10.4-dr", both, "The DR becomes adjacent to every neighbor.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).elect()
		n.x.Exchange()
		n.y.Exchange()
	}),
	must("2328-10.4-backup", both, "The backup becomes adjacent to every neighbor.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).elect()
		n.dr.Exchange()
		n.x.Exchange()
	}),
	must("2328-10.4-other", both, "Any other router becomes adjacent to the DR and backup only.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		n.Next(listing(n.x))
		everyPacket(t, "spare the 2-Way neighbor a DD", func(s *Seen) bool { return !dd.To(n.x.Addr).Holds(s) })
	}),
	must("2328-10.4-nbma", both, "On NBMA too, a router becomes adjacent to the DR and backup.", func(t *T) {
		n := lanAsOther(t, target.NBMA).up()
		n.bdr.Sees(withLink(packet.LinkTransit, n.dr.Self()))
	}),
}
