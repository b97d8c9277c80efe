package cases

import (
	"fmt"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// lanAndFar brings up a LAN, and a neighbor on another link.
func lanAndFar(t *T, n *lan) (*lan, *Peer) {
	far := peerIn(t, 0)
	n.up()
	far.Full()
	return n, far
}

// patient keeps the router from retransmitting on a LAN during the case.
func patient(n *lan) *lan {
	n.Retransmit = longRetransmit
	return n
}

// RFC 2328 §13.3 and §13.6: flooding and retransmission.
var floodingCases = []Case{
	must("2328-13.3-all-interfaces", both, "An LSA is flooded at once on every other interface of its area.", func(t *T) {
		a, b, c := peerIn(t, 0), peerIn(t, 0), peerIn(t, 0)
		b.Link.Retransmit, c.Link.Retransmit = longRetransmit, longRetransmit
		full(a, b, c)
		l := a.Summary(t.Net(1), 5)
		a.Flood(l)
		b.Within(5*second, update(l))
		c.Within(5*second, update(l))
	}),
	must("2328-13.3-area-scope", both, "An LSA of one area is not flooded into another.", func(t *T) {
		a, b := across(t, 0, 1)
		confines(a, b, a.Summary(t.Net(1), 5))
	}),
	must("2328-13.3-external-scope", both, "An AS-external-LSA is flooded into other areas.", func(t *T) {
		a, b := across(t, 1, 0)
		relays(a, b, a.External(t.Net(1), 20))
	}),
	must("2328-13.3-external-not-into-stub", both, "An AS-external-LSA is not flooded into a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := across(t, 0, 1)
		confines(a, b, a.External(t.Net(1), 20))
	}),
	must("2328-13.3-unreachable-origin", both, "An LSA is flooded whether or not its origin can be reached.", func(t *T) {
		a, b := two(t)
		relays(a, b, t.Node(low, 0).Summary(t.Net(1), 5))
	}),
	must("2328-13.3-step1a-below-exchange", both, "A neighbor below state Exchange takes no part in flooding.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		inExStart(b)
		confines(a, b, a.External(t.Net(1), 20))
	}),
	must("2328-13.3-step1a-in-exchange", both, "A neighbor in state Exchange is flooded to.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		relays(a, asSlave(b), a.External(t.Net(1), 20))
	}),
	must("2328-13.3-step1b-same", both, "The instance on a neighbor's request list, arriving from elsewhere, ends the request and is not sent to it.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		l := a.External(t.Net(1), 20)
		a.Full()
		inLoading(b, l)
		confines(a, b, l)
		a.Sees(linkTo(b))
	}),
	must("2328-13.3-step1b-newer", both, "A newer instance than the one on a neighbor's request list ends the request and is sent to it.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		l := a.External(t.Net(1), 20)
		a.Full()
		inLoading(b, l)
		relays(a, b, l.Next())
		a.Sees(linkTo(b))
	}),
	must("2328-13.3-step1b-older", both, "An older instance than the one on a neighbor's request list is not sent to it, and the request stays.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		l := a.External(t.Net(1), 20)
		a.Full()
		inLoading(b, l.Next())
		confines(a, b, l)
		b.Next(request(l))
	}),
	must("2328-13.3-step1c-not-to-sender", both, "An LSA is not sent back on the point-to-point link that it came from.", func(t *T) {
		a := one(t)
		confines(a, a, a.External(t.Net(1), 20))
	}),
	must("2328-13.3-step3-from-dr", both, "An LSA from the DR is not flooded back onto its link.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		l := n.dr.External(t.Net(1), 20)
		n.dr.Announce(l)
		n.Never(multicast(update(l)))
	}),
	must("2328-13.3-step3-from-backup", both, "An LSA from the backup is not flooded back onto its link.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		l := n.bdr.External(t.Net(1), 20)
		n.bdr.Announce(l)
		n.Never(multicast(update(l)))
	}),
	must("2328-13.3-step4-backup", both, "The backup leaves flooding to the DR, but retransmits if the DR stays silent.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		l := n.x.External(t.Net(1), 20)
		n.x.Flood(l)
		n.Expect(update(l).To(n.dr.Addr))
		n.Never(multicast(update(l)))
	}),
	must("2328-13.3-step5-dr", both, "The DR floods an LSA back onto its link, to AllSPFRouters.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		equal(t, "the destination", relays(n.x, n.y, n.x.External(t.Net(1), 20)).Dst, t.AllSPF())
	}),
	must("2328-13.3-step5-backup", both, "The backup floods LSAs from elsewhere to AllSPFRouters.", func(t *T) {
		n, far := lanAndFar(t, lanAsBackup(t, target.Broadcast))
		equal(t, "the destination", relays(far, n.x, far.External(t.Net(1), 20)).Dst, t.AllSPF())
	}),
	must("2328-13.3-step5-other", both, "Any other router floods to AllDRouters.", func(t *T) {
		n, far := lanAndFar(t, lanAsOther(t, target.Broadcast))
		equal(t, "the destination", relays(far, n.dr, far.External(t.Net(1), 20)).Dst, t.AllDR())
	}),
	must("2328-13.3-step5-nbma", both, "On NBMA each adjacent neighbor gets its own copy.", func(t *T) {
		n, far := lanAndFar(t, patient(lanAsOther(t, target.NBMA)))
		l := far.External(t.Net(1), 20)
		far.Flood(l)
		n.Within(5*second, update(l).To(n.dr.Addr))
		n.Within(5*second, update(l).To(n.bdr.Addr))
		n.Never(update(l).To(n.x.Addr))
	}),
	must("2328-13.3-point-to-multipoint", both, "On point-to-multipoint an LSA is flooded to the other neighbors of the same interface.", func(t *T) {
		l := t.Link(target.PointToMultipoint, 0)
		a, b := l.Peer(high), l.Peer(low)
		full(a, b)
		relays(a, b, a.External(t.Net(1), 20))
	}),
	must("2328-13.3-step5-age", both, "Flooding adds InfTransDelay to the age.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		b.Link.TransmitDelay = 40
		full(a, b)
		l := a.External(t.Net(1), 20).Aged(100)
		age := relays(a, b, l).Copy(l.Key).Age
		t.Check(age >= 140 && age <= 145, "an age of about 140", age)
	}),
	must("2328-13.3-step5-age-limit", both, "Adding InfTransDelay does not take the age past MaxAge.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		b.Link.TransmitDelay = 40
		full(a, b)
		l := a.External(t.Net(1), 20).Aged(packet.MaxAge - 30)
		a.Flood(l)
		equal(t, "the age", b.Expect(flush(l)).Copy(l.Key).Age, packet.MaxAge)
	}),

	must("2328-13.6-interval", both, "An unacknowledged LSA is sent again every RxmtInterval, unless that grows as RFC 4222 advises.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		b.Link.Retransmit = 3
		full(a, b)
		t.Settle()
		l := unacknowledged(a, b)
		if sent := b.Several(3, update(l)); !backsOff(sent, 3*second) {
			paced(t, b.Several(5, update(l))[1:], 3*second)
		}
	}),
	must("2328-13.6-own-lsa", both, "The router's own LSAs are retransmitted too.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		a.NoAck = true
		b.Hello()
		a.Several(3, update(a.Sees(linkTo(b))))
	}),
	must("2328-13.6-directly", both, "On a broadcast link a retransmission goes straight to the neighbor that has not acknowledged.", func(t *T) {
		n, far := lanAndFar(t, lanAsDR(t, target.Broadcast))
		l := unacknowledged(far, n.x)
		equal(t, "the destination", n.x.Next(update(l)).Dst, n.x.Addr)
		stops(n.y, update(l))
	}),
	must("2328-13.6-age", both, "A retransmission carries the LSA's present age plus InfTransDelay.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		b.Link.TransmitDelay = 40
		full(a, b)
		l := unacknowledged(a, b)
		all := b.Several(4, update(l))
		want := 41 + (all[3].At - all[0].At).Seconds()
		age := float64(all[3].Copy(l.Key).Age)
		t.Check(age > want-2 && age < want+3, fmt.Sprintf("an age of about %.0f", want), age)
	}),
	must("2328-13.6-neighbor-down", both, "Retransmissions end with the adjacency.", func(t *T) {
		a, b := peerIn(t, 0), mortal(t)
		full(a, b)
		l := unacknowledged(a, b)
		b.Mute()
		b.Expect(omitting(b))
		stops(b, update(l))
	}),
}

// RFC 2328 §13.5 and §13.7: acknowledgments.
var acknowledgmentCases = []Case{
	must("2328-13.5-in-time", both, "A delayed acknowledgment comes within RxmtInterval.", func(t *T) {
		a := peerIn(t, 0)
		a.Link.Retransmit = 6
		a.Full()
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		a.Within(6*second, ack(l))
	}),
	must("2328-13.5-flooded-back", both, "The DR does not acknowledge an LSA that it floods back.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		l := n.x.External(t.Net(1), 20)
		relays(n.x, n.y, l)
		n.Never(ack(l))
	}),
	must("2328-13.5-delayed-as-other", both, "A router that is neither DR nor backup sends delayed acknowledgments to AllDRouters.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		l := n.dr.External(t.Net(1), 20)
		n.dr.Flood(l)
		equal(t, "the destination", n.Expect(ack(l)).Dst, t.AllDR())
	}),
	must("2328-13.5-backup-from-dr", both, "The backup acknowledges the DR's LSA to AllSPFRouters.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		l := n.dr.External(t.Net(1), 20)
		n.dr.Flood(l)
		equal(t, "the destination", n.Expect(ack(l)).Dst, t.AllSPF())
	}),
	must("2328-13.5-backup-from-other", both, "The backup does not acknowledge a new LSA from a router other than the DR.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		l := n.x.External(t.Net(1), 20)
		n.x.Flood(l)
		n.Expect(update(l))
		n.Never(ack(l))
	}),
	must("2328-13.5-backup-implied", both, "The backup acknowledges when the DR floods an LSA that it already has from another router.", func(t *T) {
		n := patient(lanAsBackup(t, target.Broadcast))
		n.dr.NoAck = true
		l := n.up().x.External(t.Net(1), 20)
		n.x.FloodNow(l)
		n.dr.FloodNow(l)
		n.Expect(ack(l).To(t.AllSPF()))
	}),
	must("2328-13.5-implied", both, "A duplicate that serves as an acknowledgment is not itself acknowledged.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		b.FloodNow(l)
		b.Never(ack(l))
	}),
	must("2328-13.5-duplicate", both, "Any other duplicate is acknowledged straight to the neighbor.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		l := n.x.External(t.Net(1), 20)
		n.x.Flood(l)
		n.Expect(update(l))
		n.x.Flood(l)
		equal(t, "the destination", n.Expect(ack(l)).Dst, n.x.Addr)
	}),
	must("2328-13.5-unknown-flush", both, "A flush of an LSA that the router does not hold is acknowledged straight to the neighbor.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		l := n.dr.External(t.Net(1), 20).Flushed()
		n.dr.Flood(l)
		equal(t, "the destination", n.Expect(ack(l)).Dst, n.dr.Addr)
	}),
	must("2328-13.5-nbma", both, "On NBMA a delayed acknowledgment is sent to each adjacent neighbor.", func(t *T) {
		n := lanAsOther(t, target.NBMA).up()
		l := n.dr.External(t.Net(1), 20)
		n.dr.Flood(l)
		n.Expect(ack(l).To(n.dr.Addr))
		n.Expect(ack(l).To(n.bdr.Addr))
	}),

	must("2328-13.7-ends-retransmission", both, "An acknowledgment ends the retransmission of that LSA, and of no other.", func(t *T) {
		a, b := two(t)
		lsas := externals(t, a.Node, 2)
		b.NoAck = true
		a.Announce(lsas...)
		b.Expect(update(lsas[0]))
		b.Ack(lsas[0])
		stops(b, update(lsas[0]))
		b.Expect(update(lsas[1]))
	}),
	must("2328-13.7-older-instance", both, "An acknowledgment of an older instance does not end the retransmission.", func(t *T) {
		a, b := two(t)
		l := a.External(t.Net(1), 20)
		b.NoAck = true
		relays(a, b, l.Next())
		b.Ack(l)
		b.Several(2, update(l.Next()))
	}),
	must("2328-13.7-newer-instance", both, "An acknowledgment of a newer instance does not end the retransmission.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		b.Ack(l.Next())
		b.Several(2, update(l))
	}),
	must("2328-13.7-other-neighbor", both, "One neighbor's acknowledgment does not count for another.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		a.Ack(l)
		b.Several(2, update(l))
	}),
	must("2328-13.7-unknown-lsa", both, "An acknowledgment of an LSA that is on no list is passed over, and the next one counts.", func(t *T) {
		a, b := two(t)
		l := unacknowledged(a, b)
		b.Ack(a.External(t.Net(2), 20), l)
		b.Never(exStart)
		stops(b, update(l))
	}),
}
