package cases

import (
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
)

// candidates returns two neighbors of priority 5 on a link where the router has this priority and waits briefly.
// The second has the higher ID, and both are above the router's.
func candidates(t *T, priority uint8) (l *tester.Link, a, b *Peer) {
	l = t.Link(target.Broadcast, 0)
	l.Priority, l.Dead = priority, shortDead
	a, b = l.Peer(high), l.Peer(high)
	a.Priority, b.Priority = 5, 5
	return l, a, b
}

func hellos(peers ...*Peer) {
	for _, p := range peers {
		p.Hello()
	}
}

// RFC 2328 §9.4: electing the Designated Router.
var electionCases = []Case{
	must("2328-9.4-highest-priority", both, "With nobody declared, the highest priority becomes DR and the next one backup.", func(t *T) {
		l, a, b := candidates(t, 9)
		a.Priority = 6
		hellos(a, b)
		l.Expect(electing(l.Self(), a.Self()))
	}),
	must("2328-9.4-highest-id", both, "Among equal priorities, the highest router ID wins.", func(t *T) {
		l, a, b := candidates(t, 9)
		hellos(a, b)
		l.Expect(electing(l.Self(), b.Self()))
	}),
	must("2328-9.4-id-is-unsigned", both, "Router IDs compare as unsigned numbers.", func(t *T) {
		l, a, _ := candidates(t, 9)
		c := l.Peer(low)
		c.Priority = 5
		hellos(a, c)
		l.Expect(electing(l.Self(), a.Self()))
	}),
	must("2328-9.4-backup-fills-in", both, "If nobody declares itself DR, the neighbor elected backup is taken as DR too.", func(t *T) {
		l, a, _ := candidates(t, 1)
		a.Hello()
		l.Expect(electing(a.Self(), a.Self()))
	}),
	must("2328-9.4-no-preemption", both, "A better router does not displace a declared DR or backup.", func(t *T) {
		n := lanAsOther(t, target.Broadcast)
		n.Priority = 255
		n.elect()
		n.Never(withDR(n.Self()))
		n.Next(electing(n.dr.Self(), n.bdr.Self()))
	}),
	must("2328-9.4-dr-stays", both, "The router stays DR when a better one appears, and makes that one backup.", func(t *T) {
		l, a, _ := candidates(t, 1)
		l.Expect(electing(l.Self(), 0))
		a.Hello()
		l.Expect(electing(l.Self(), a.Self()))
	}),
	must("2328-9.4-two-drs-priority", both, "Of two declared DRs, the one of higher priority is elected.", func(t *T) {
		l, a, b := candidates(t, 0)
		a.Priority, a.DR, b.DR = 6, a.Self(), b.Self()
		heedsHellos(b)
		a.Hello()
		l.Expect(electing(a.Self(), 0))
	}),
	must("2328-9.4-two-drs-id", both, "Of two declared DRs of one priority, the higher router ID is elected.", func(t *T) {
		l, a, b := candidates(t, 0)
		a.DR, b.DR = a.Self(), b.Self()
		heedsHellos(a)
		b.Hello()
		l.Expect(electing(b.Self(), 0))
	}),
	must("2328-9.4-dr-yields", both, "When two networks merge, the router yields to a better declared DR and becomes its backup.", func(t *T) {
		l, a, _ := candidates(t, 1)
		l.Expect(electing(l.Self(), 0))
		a.DR = a.Self()
		a.Hello()
		l.Expect(electing(a.Self(), l.Self()))
	}),
	must("2328-9.4-declared-backup", both, "A declared backup is preferred to a better router that has not declared itself.", func(t *T) {
		n := lanAsOther(t, target.Broadcast)
		n.x.Priority = 200
		n.elect()
		n.Expect(listing(n.x))
		n.Next(electing(n.dr.Self(), n.bdr.Self()))
	}),
	must("2328-9.4-two-backups", both, "Of two declared backups, the one of higher priority is elected.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).elect()
		n.x.Priority, n.x.BDR = 6, n.x.Self()
		n.x.Hello()
		n.Expect(electing(n.dr.Self(), n.x.Self()))
	}),
	must("2328-9.4-ineligible-neighbor", both, "A neighbor of priority 0 is not elected, whatever it declares.", func(t *T) {
		l, a, b := candidates(t, 1)
		a.Priority, a.DR, b.Priority, b.BDR = 0, a.Self(), 0, b.Self()
		hellos(a, b)
		l.Expect(electing(l.Self(), 0))
		l.Never(withDR(a.Self()))
	}),
	must("2328-9.4-ineligible-router", both, "A router of priority 0 never elects itself.", func(t *T) {
		l, a, _ := candidates(t, 0)
		a.Priority = 0
		heedsHellos(a)
		t.Sleep((shortDead + 2) * second)
		equal(t, "the DR", l.LastHello.Hello.DR, 0)
		equal(t, "the backup", l.LastHello.Hello.BDR, 0)
	}),
	must("2328-9.4-one-way", both, "Neighbors below state 2-Way take no part in the election.", func(t *T) {
		l, a, _ := candidates(t, 1)
		a.DR, a.OneWay = a.Self(), true
		heedsHellos(a)
		l.Expect(electing(l.Self(), 0))
	}),
	must("2328-9.4-backup-takes-over", both, "When the DR dies, the router that was backup becomes DR and, by step 4, a new backup is chosen.", func(t *T) {
		l, dr, b := candidates(t, 9)
		dr.DR = dr.Self()
		hellos(dr, b)
		l.Expect(electing(dr.Self(), l.Self()))
		dr.Mute()
		l.Expect(electing(l.Self(), b.Self()))
	}),
	must("2328-9.4-backup-lost", both, "When the backup stops listing the router, a new backup is elected.", func(t *T) {
		n := lanAsOther(t, target.Broadcast).elect()
		n.bdr.OneWay = true
		n.bdr.Hello()
		n.Expect(electing(n.dr.Self(), n.Self()))
	}),
	must("2328-9.2-priority-change", both, "A change in a neighbor's priority runs the election again.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).elect()
		n.dr.Priority = 0
		n.dr.Hello()
		n.Expect(electing(n.Self(), 0))
	}),
	must("2328-9.2-dr-resigns", both, "A DR that stops declaring itself runs the election again.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast).elect()
		n.dr.DR = 0
		n.dr.Hello()
		n.Expect(electing(n.Self(), n.dr.Self()))
	}),
}
