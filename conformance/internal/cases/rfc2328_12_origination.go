package cases

import (
	"bytes"
	"fmt"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// refreshes checks that an unchanged LSA is originated again after LSRefreshTime, and well before MaxAge.
func refreshes(a *Peer, w tester.Want) {
	a.Sees(w)
	a.T().Settle()
	l := a.Sees(w)
	a.NotFor(20*time.Minute, successor(l))
	fresh := a.Within(12*time.Minute, successor(l)).Copy(l.Key)
	a.T().Check(bytes.Equal(fresh.Body, l.Body), fmt.Sprint("the contents of ", l), fresh)
}

// RFC 2328 §12.1 to §12.4.2: the LSA header, router-LSAs and network-LSAs.
var originationCases = []Case{
	must("2328-12.1.2-e-bit", both, "The E bit of a router-LSA's options is set in a normal area, and clear in a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := across(t, 0, 1)
		bit(t, "the backbone's E bit", a.Sees(linkTo(a)).Options, packet.OptE, true)
		bit(t, "the stub area's E bit", b.Sees(linkTo(b)).Options, packet.OptE, false)
	}),
	must("2328-12.1.4-router-id", v2, "The Link State ID of a router-LSA is the router's ID.", func(t *T) {
		equal(t, "the Link State ID", one(t).Sees(routerLSA).ID, packet.ID(self))
	}),
	must("2328-12.1.6-initial", both, "The first instance of an LSA has InitialSequenceNumber.", func(t *T) {
		importing(t)
		a := one(t)
		t.Import(t.Net(1))
		equal(t, "the sequence number", a.Sees(external(t.Net(1))).Seq, packet.InitialSeq)
	}),
	must("2328-12.1.6-increment", both, "Each new instance has the next sequence number.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		t.Settle()
		was := a.Sees(linkTo(a))
		b.Hello()
		equal(t, "the sequence number", a.Expect(successor(was)).Copy(was.Key).Seq, was.Seq+1)
	}),
	must("2328-12.1.6-wrap", both, "After MaxSequenceNumber the LSA is flushed, and then starts again at InitialSequenceNumber.", func(t *T) {
		a := one(t)
		t.Settle()
		last := a.Sees(linkTo(a)).Numbered(packet.MaxSeq)
		a.Flood(last)
		flushed := a.Expect(flush(last))
		fresh := a.Within(90*second, instance(last.Key, "at InitialSequenceNumber", func(l LSA) bool { return l.Seq == packet.InitialSeq && l.Live() }))
		t.Check(fresh.At >= flushed.At, "the flush to come first", fresh)
	}),
	must("2328-12.1.6-wrap-waits", both, "The sequence number does not start again until the flush has been acknowledged.", func(t *T) {
		a := one(t)
		t.Settle()
		last := a.Sees(linkTo(a)).Numbered(packet.MaxSeq)
		a.NoAck = true
		a.Flood(last)
		a.Expect(flush(last))
		a.NotFor(8*second, instance(last.Key, "started again", func(l LSA) bool { return l.Seq != packet.MaxSeq }))
	}),
	must("2328-12.1.7-checksum", both, "Each LSA that the router originates has a correct checksum and length.", func(t *T) {
		importing(t)
		n, far := lanAsDR(t, target.Broadcast), peerIn(t, 1)
		t.Import(t.Net(1))
		n.up()
		far.Full()
		n.x.Sees(networkLSA)
		far.Sees(summary(n.Subnet()))
		far.Sees(external(t.Net(1)))
		sound(t)
	}),

	must("2328-12.4-age", both, "A new instance starts at age 0, and so leaves with InfTransDelay.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		t.Settle()
		b.Hello()
		age := a.Sees(linkTo(b)).Age
		t.Check(age >= 1 && age <= 4, "an age of about 1", age)
	}),
	must("2328-12.4-min-interval", both, "Two instances of an LSA are at least MinLSInterval apart.", func(t *T) {
		a, b, c := peerIn(t, 0), peerIn(t, 0), peerIn(t, 0)
		a.Full()
		t.Settle()
		b.Hello()
		was := a.Sees(linkTo(b))
		at := a.Expect(update(was)).At
		c.Hello()
		gap := a.Expect(successor(was)).At - at
		t.Check(gap > 3500*time.Millisecond, "5 s between instances", gap)
	}),
	must("2328-12.4-only-on-change", both, "An event that leaves an LSA's contents the same does not cause a new instance.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		t.Settle()
		was := a.Sees(linkTo(a))
		b.OneWay = true
		heedsHellos(b)
		a.NotFor(7*second, successor(was))
	}),
	slow(must("2328-12.4-refresh-router", both, "A router-LSA is originated again every LSRefreshTime.", func(t *T) {
		a := one(t)
		refreshes(a, linkTo(a))
	})),
	slow(must("2328-12.4-refresh-network", both, "A network-LSA is originated again every LSRefreshTime.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		n.Dead, n.x.Dead, n.y.Dead = 15, 15, 15
		refreshes(n.up().x, attaching(n.x, n.y))
	})),

	must("2328-12.4.1-each-area", both, "Each area gets a router-LSA with the links in that area alone.", func(t *T) {
		a, b := across(t, 0, 1)
		a.Sees(linkTo(a))
		b.Sees(linkTo(b))
		a.NeverSees(linkTo(b))
		equal(t, "the number of links across areas", len(b.Has(linkTo(a))), 0)
	}),
	must("2328-12.4.1-internal-router", both, "A router inside one area, with no external routes, sets none of the bits B, E and V.", func(t *T) {
		a := one(t)
		equal(t, "the flags", a.Sees(linkTo(a)).Flags, 0)
	}),
	must("2328-12.4.1-bit-b", both, "An area border router sets bit B in every area.", func(t *T) {
		a, b := across(t, 0, 1)
		a.Sees(flagged(packet.FlagB))
		b.Sees(flagged(packet.FlagB))
	}),
	should("2328-12.4.1-bit-b-without-backbone", both, "A router in two areas outside the backbone sets bit B, or else acts as RFC 3509 allows and uses their summaries.", func(t *T) {
		a, _ := across(t, 1, 2)
		a.Announce(a.Summary(t.Net(1), 5))
		t.Settle()
		if len(a.Has(flagged(packet.FlagB))) == 0 {
			t.Route(t.Net(1), a)
		}
	}),
	must("2328-12.4.1-bit-e", both, "An AS boundary router sets bit E.", func(t *T) {
		importing(t)
		t.Link(target.Passive, 0)
		a := one(t)
		t.Import(t.Net(1))
		a.Sees(flagged(packet.FlagE))
	}),
	must("2328-12.4.1-bit-e-in-stub", both, "Bit E is never set in a stub area.", func(t *T) {
		importing(t)
		t.Area(1).Type = target.Stub
		a, b := across(t, 0, 1)
		t.Import(t.Net(1))
		a.Sees(flagged(packet.FlagE))
		b.NeverSees(flagged(packet.FlagE))
	}),
	must("2328-12.4.1-interface-down", both, "The prefix of an interface that goes down is withdrawn.", func(t *T) {
		l := t.Link(target.Passive, 0)
		a := one(t)
		a.Sees(stub(t, l.Subnet(), l.Cost))
		l.SetCarrier(false)
		a.Loses(stub(t, l.Subnet(), l.Cost))
	}),
	must("2328-12.4.1-loopback", both, "A loopback address is announced as a host route of cost 0.", func(t *T) {
		l := t.Link(target.Loopback, 0)
		one(t).Sees(stub(t, l.Address, 0))
	}),
	must("2328-12.4.1.1-link", v2, "A point-to-point link has the neighbor's ID, the interface's address and its cost.", func(t *T) {
		a := peerIn(t, 0)
		a.Link.Cost = 777
		a.Full()
		link := seesLink(a, packet.LinkPointToPoint, packet.ID(a.ID))
		equal(t, "the Link Data", link.Data, a.Link.Self())
		equal(t, "the cost", link.Metric, 777)
	}),
	must("2328-12.4.1.1-stub", both, "A point-to-point link's subnet is announced whatever the neighbor's state.", func(t *T) {
		l := t.Link(target.PointToPoint, 0)
		l.Cost = 42
		one(t).Sees(stub(t, l.Subnet(), 42))
	}),
	must("2328-12.4.1.1-not-full", both, "A point-to-point neighbor is not announced before it is Full.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		a.Full()
		asSlave(b)
		a.Sees(linkTo(a))
		a.NeverSees(linkTo(b))
	}),
	must("2328-12.4.1.1-neighbor-dies", both, "The link to a neighbor that dies is withdrawn.", func(t *T) {
		a, b := mortal(t), peerIn(t, 0)
		full(a, b)
		b.Sees(linkTo(a))
		a.Mute()
		b.Loses(linkTo(a))
	}),
	must("2328-12.4.1.2-waiting", both, "A broadcast link in state Waiting is announced as a stub network.", func(t *T) {
		l := waiting(t)
		one(t).Sees(stub(t, l.Subnet(), l.Cost))
	}),
	must("2328-12.4.1.2-transit", v2, "A link to a fully adjacent DR is a transit link, with the DR's address, the router's own and the cost.", func(t *T) {
		n := lanAsOther(t, target.Broadcast)
		n.Cost = 55
		link := seesLink(n.up().dr, packet.LinkTransit, n.dr.Self())
		equal(t, "the Link Data", link.Data, n.Self())
		equal(t, "the cost", link.Metric, 55)
	}),
	must("2328-12.4.1.2-transit-replaces-stub", both, "A transit network is no longer announced as a stub network.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).up()
		n.dr.Sees(withLink(packet.LinkTransit, n.dr.Self()))
		n.dr.Loses(stub(t, n.Subnet(), n.Cost))
	}),
	must("2328-12.4.1.2-dr-not-full", both, "A broadcast link stays a stub network until the adjacency with its DR is Full.", func(t *T) {
		n := lanAsOther(t, target.Broadcast)
		n.dr.Manual = true
		n.elect().bdr.Full()
		n.bdr.NeverSees(withLink(packet.LinkTransit, n.dr.Self()))
		n.bdr.Sees(stub(t, n.Subnet(), n.Cost))
	}),
	must("2328-12.4.1.2-own-dr", both, "A DR with an adjacent neighbor announces a transit link to itself.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		n.x.Sees(withLink(packet.LinkTransit, n.Self()))
	}),
	must("2328-12.4.1.2-new-dr", both, "The transit link follows a change of DR.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).up()
		n.bdr.Sees(withLink(packet.LinkTransit, n.dr.Self()))
		n.dr.Priority = 0
		n.agree(n.bdr.Self(), 0)
		hellos(n.dr, n.bdr)
		n.bdr.Sees(withLink(packet.LinkTransit, n.bdr.Self()))
	}),
	must("2328-12.4.1.4-host-route", both, "A point-to-multipoint interface announces its own address as a host route of cost 0.", func(t *T) {
		a := t.Link(target.PointToMultipoint, 0).Peer(high)
		a.Full()
		a.Sees(stub(t, hostRoute(a.Link.Address.Addr()), 0))
	}),
	must("2328-12.4.1.4-links", v2, "A point-to-multipoint link has the interface's address and cost.", func(t *T) {
		l := t.Link(target.PointToMultipoint, 0)
		l.Cost = 31
		a := l.Peer(high)
		a.Full()
		link := seesLink(a, packet.LinkPointToPoint, packet.ID(a.ID))
		equal(t, "the Link Data", link.Data, l.Self())
		equal(t, "the cost", link.Metric, 31)
	}),

	must("2328-12.4.2-routers", both, "The DR's network-LSA lists the DR and every fully adjacent router.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		n.x.Sees(attaching(n.x, n.y))
	}),
	must("2328-12.4.2-id-and-mask", v2, "A network-LSA has the DR's address as its ID, and the network's mask.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		l := n.x.Sees(networkLSA)
		equal(t, "the Link State ID", l.ID, n.Self())
		equal(t, "the mask", l.Mask, n.x.Mask)
	}),
	must("2328-12.4.2-not-full", both, "A router that is not Full is left out of the network-LSA.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		n.y.Manual = true
		n.elect().x.Full()
		n.x.Sees(attaching(n.x))
		n.x.NeverSees(attaching(n.x, n.y))
	}),
	must("2328-12.4.2-alone", both, "A DR with no adjacent router originates no network-LSA.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		a := one(t)
		n.Expect(withDR(n.Self()))
		a.NeverSees(networkLSA)
	}),
	must("2328-12.4.2-only-dr", both, "The backup originates no network-LSA.", func(t *T) {
		lanAsBackup(t, target.Broadcast).up().dr.NeverSees(networkLSA)
	}),
	must("2328-12.4.2-router-leaves", both, "A router that dies is taken out of the network-LSA.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		n.x.Sees(attaching(n.x, n.y))
		n.y.Mute()
		n.x.Sees(attaching(n.x))
	}),
	must("2328-12.4.2-last-router-leaves", both, "The network-LSA is flushed when the last adjacency ends.", func(t *T) {
		n, far := lanAsDR(t, target.Broadcast), peerIn(t, 0)
		n.up()
		far.Full()
		far.Sees(networkLSA)
		n.x.Mute()
		n.y.Mute()
		far.Loses(networkLSA)
	}),
	must("2328-12.4.2-no-longer-dr", both, "A router that is no longer DR flushes its network-LSA.", func(t *T) {
		n := lanAsDR(t, target.Broadcast).up()
		n.y.Sees(networkLSA)
		n.x.Priority, n.x.DR = 200, n.x.Self()
		n.x.Hello()
		n.y.Loses(networkLSA)
	}),
}
