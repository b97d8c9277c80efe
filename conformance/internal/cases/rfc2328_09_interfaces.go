package cases

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// waiting returns a broadcast link on which the router stays in state Waiting for the whole case.
func waiting(t *T) *tester.Link {
	l := t.Link(target.Broadcast, 0)
	l.Dead = 120
	return l
}

// RFC 2328 §9.3 and §9.5: the interface state machine, and sending Hellos.
var interfaceCases = []Case{
	must("2328-9.3-waiting", both, "An eligible router elects nobody until RouterDeadInterval has passed.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		l.Dead = 12
		l.Peer(low).Hello()
		elected := l.Expect(withDR(l.Self()))
		t.Check(elected.At-t.Packets()[0].At > 9*second, "no election in the first 12 s", elected)
	}),
	must("2328-9.3-wait-timer", both, "When the wait timer fires, a router that is alone becomes DR, with no backup.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		l.Dead = shortDead
		l.Within(3*shortDead*second, electing(l.Self(), 0))
	}),
	must("2328-9.3-ineligible-does-not-wait", both, "A router of priority 0 does not wait before it accepts a DR.", func(t *T) {
		l := waiting(t)
		l.Priority = 0
		dr := l.Peer(high)
		dr.Priority, dr.DR, dr.BDR = 1, dr.Self(), l.Peer(high).Self()
		dr.Hello()
		l.Expect(withDR(dr.Self()))
	}),
	must("2328-9.3-backup-seen", both, "A neighbor that declares itself backup ends the waiting.", func(t *T) {
		l := waiting(t)
		dr, bdr := l.Peer(high), l.Peer(high)
		dr.Priority, dr.DR, dr.BDR = 1, dr.Self(), bdr.Self()
		bdr.Priority, bdr.DR, bdr.BDR = 1, dr.Self(), bdr.Self()
		dr.Hello()
		bdr.Hello()
		l.Expect(electing(dr.Self(), bdr.Self()))
	}),
	must("2328-9.3-no-backup-seen", both, "A DR that declares no backup ends the waiting.", func(t *T) {
		l := waiting(t)
		dr := l.Peer(high)
		dr.Priority, dr.DR = 1, dr.Self()
		dr.Hello()
		l.Expect(electing(dr.Self(), l.Self()))
	}),
	must("2328-9.3-dr-with-unseen-backup", both, "A DR that names a backup which has not been heard does not end the waiting.", func(t *T) {
		l := waiting(t)
		dr := l.Peer(high)
		dr.Priority, dr.DR, dr.BDR = 1, dr.Self(), l.Peer(high).Self()
		heedsHellos(dr)
		l.Never(withDR(dr.Self()))
	}),
	must("2328-9.2-backup-seen-needs-two-way", both, "A DR that does not list the router does not end the waiting.", func(t *T) {
		l := waiting(t)
		dr := l.Peer(high)
		dr.Priority, dr.DR, dr.OneWay = 1, dr.Self(), true
		heedsHellos(dr)
		l.Never(withDR(dr.Self()))
	}),
	must("2328-9.3-down", both, "When an interface goes down, its neighbors go at once, and the routes through them.", func(t *T) {
		l := t.Link(target.PointToPoint, 0)
		l.Dead = 120
		a, b := l.Peer(high), peerIn(t, 0)
		a.Stub(t.Net(1), 1)
		full(a, b)
		t.Route(t.Net(1), a)
		l.SetCarrier(false)
		b.Loses(linkTo(a))
		t.NoRoute(t.Net(1))
	}),
	must("2328-9.3-up", both, "An interface that comes back up sends Hellos and forms its adjacencies again.", func(t *T) {
		a, b := two(t)
		b.Sees(linkTo(a))
		a.Link.SetCarrier(false)
		b.Loses(linkTo(a))
		a.Link.SetCarrier(true)
		b.Sees(linkTo(a))
	}),
	must("2328-9.3-down-resets", both, "An interface that has been down has forgotten its DR and its neighbors.", func(t *T) {
		n, far := lanAsBackup(t, target.Broadcast), peerIn(t, 0)
		n.up()
		far.Full()
		far.Sees(withLink(packet.LinkTransit, n.dr.Self()))
		n.SetCarrier(false)
		n.dr.Mute()
		far.Loses(withLink(packet.LinkTransit, n.dr.Self()))
		n.SetCarrier(true)
		s := n.Expect(hello)
		t.Check(electing(0, 0).Holds(s) && omitting(n.dr).Holds(s), "a Hello with no DR, and without the silent neighbor", s)
	}),

	must("2328-9.5-interval", both, "Hellos go out every HelloInterval.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		l.Hello = 3
		paced(t, l.Several(6, hello), 3*second)
	}),
	must("2328-9.5-timers", both, "A Hello carries the interface's HelloInterval and RouterDeadInterval.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		l.Hello, l.Dead = 2, 311
		h := l.Expect(hello).Hello
		equal(t, "HelloInterval", h.Interval, 2)
		equal(t, "RouterDeadInterval", h.Dead, 311)
	}),
	must("2328-9.5-priority", both, "A Hello carries the interface's Router Priority.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		l.Priority = 201
		equal(t, "the priority", l.Expect(hello).Hello.Priority, 201)
	}),
	must("2328-9.5-mask", v2, "A Hello carries the network's mask.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		l.Address = netip.PrefixFrom(l.Address.Addr(), 27)
		equal(t, "the mask", l.Expect(hello).Hello.Mask, packet.MaskOf(27))
	}),
	must("2328-9.5-e-bit", both, "The E bit of a Hello is set in a normal area, and clear in a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := peersIn(t, 0, 1)
		bit(t, "the backbone's E bit", a.Expect(hello).Hello.Options, packet.OptE, true)
		bit(t, "the stub area's E bit", b.Expect(hello).Hello.Options, packet.OptE, false)
	}),
	must("2328-9.5-destination", both, "On a broadcast link Hellos go to AllSPFRouters, whatever the router's role.", func(t *T) {
		lanAsOther(t, target.Broadcast).up()
		everyPacket(t, "go to AllSPFRouters if it is a Hello", func(s *Seen) bool { return !hello.Holds(s) || s.Dst == t.AllSPF() })
	}),
	must("2328-9.5-neighbors", both, "A Hello lists each router that has been heard on that link, once.", func(t *T) {
		a, elsewhere := bystander(t), peerIn(t, 0)
		b := a.Link.Peer(high)
		b.OneWay = true
		heedsHellos(elsewhere)
		heedsHellos(a)
		heedsHellos(b)
		listed := slices.Sorted(slices.Values(a.Next(hello).Hello.Neighbors))
		t.Check(slices.Equal(listed, []packet.RouterID{a.ID, b.ID}), fmt.Sprint("the neighbors ", a.ID, " and ", b.ID), listed)
	}),
	must("2328-9.5-no-dr-on-point-to-point", both, "No DR is elected on a point-to-point link.", func(t *T) {
		a := peerIn(t, 0)
		a.Priority, a.DR = 9, a.Self()
		a.Full()
		a.Next(electing(0, 0))
	}),
	must("2328-9.5-point-to-multipoint", both, "On point-to-multipoint each neighbor is sent Hellos of its own.", func(t *T) {
		l := t.Link(target.PointToMultipoint, 0)
		a, b := l.Peer(high), l.Peer(low)
		full(a, b)
		paced(t, a.Several(4, hello.To(a.Addr)), second)
		paced(t, b.Several(4, hello.To(b.Addr)), second)
	}),
	reading("2328-F-two-interfaces", v2, "With two interfaces on one subnet, by either method, both are in the router-LSA.", func(t *T) {
		l := t.Link(target.Broadcast, 0)
		twin := l.Twin()
		l.Priority, twin.Priority = 0, 0
		dr, again := l.Peer(high), twin.Peer(high) // one router, as each interface meets it
		again.ID = dr.ID
		for _, p := range []*Peer{dr, again} {
			p.Priority, p.DR = 1, dr.Self()
			p.Hello()
		}
		dr.Stub(t.Net(1), 1)
		dr.Full()
		for _, own := range []packet.ID{l.Self(), twin.Self()} {
			link := packet.RouterLink{Type: packet.LinkTransit, Metric: l.Cost, ID: dr.Self(), Data: own}
			dr.Sees(routerLSA.Where(fmt.Sprint("with a transit link from ", own), func(r LSA) bool { return slices.Contains(r.Links, link) }))
		}
	}),
	must("2328-9.5.1-eligible", both, "On NBMA an eligible router sends Hellos to the eligible neighbors only, while it waits.", func(t *T) {
		l := t.Link(target.NBMA, 0)
		l.Dead = 120
		eligible, other := l.Peer(high), l.Peer(high)
		eligible.Priority = 1
		l.Expect(hello.To(eligible.Addr))
		l.NotFor(8*second, hello.To(other.Addr))
	}),
	must("2328-9.5.1-dr", both, "On NBMA the DR sends Hellos to ineligible neighbors too.", func(t *T) {
		l := t.Link(target.NBMA, 0)
		l.Dead = shortDead
		eligible, other := l.Peer(high), l.Peer(high)
		eligible.Priority = 1
		l.Expect(withDR(l.Self()).To(other.Addr))
	}),
	must("2328-9.5.1-ineligible", both, "On NBMA an ineligible router sends regular Hellos to the DR and backup, and not to other ineligible ones.", func(t *T) {
		n := lanAsOther(t, target.NBMA)
		n.Priority = 0
		n.dr.Hello()
		n.bdr.Hello()
		n.Several(3, hello.To(n.dr.Addr))
		n.Several(3, hello.To(n.bdr.Addr))
		n.Never(hello.To(n.x.Addr))
	}),
	must("2328-9.5.1-reply", both, "On NBMA an ineligible router answers the Hello of an eligible neighbor.", func(t *T) {
		l := t.Link(target.NBMA, 0)
		l.Priority = 0
		a := l.Peer(high)
		a.Priority, a.OneWay = 1, true
		heedsHellos(a)
	}),
	must("2328-9.5.1-poll", both, "On NBMA a neighbor that is down gets a Hello every PollInterval.", func(t *T) {
		l := t.Link(target.NBMA, 0)
		l.Dead, l.Poll = 4, 5
		a := l.Peer(high)
		a.Priority = 1
		t.Sleep(7 * second)
		t.Mark()
		paced(t, a.Several(4, hello), 5*second)
	}),
}
