package cases

import "github.com/gospf/gospf/conformance/internal/tester"

func relayed(l LSA) tester.Match { return multicast(update(l)) }

// RFC 5614 §8: flooding.
var mdrFloodingCases = []Case{
	must("5614-8.1-mdr", v3, "An MDR relays to AllSPFRouters, and does not acknowledge what it relays.", func(t *T) {
		a, b := asMDR(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		b.Expect(update(l).To(t.AllSPF()))
		a.NotFor(6*second, ack(l))
	}),
	must("5614-8.1-covered", v3, "An MDR does not relay if all its neighbors heard the sender.", func(t *T) {
		a, b := asMDR(t)
		inRange(a, b)
		greet(a, b)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		a.Expect(ack(l))
		b.NotFor(second, relayed(l))
	}),
	must("5614-8.1-unicast-covers-nobody", v3, "An MDR relays a new LSA that came by unicast, whoever is in the sender's range.", func(t *T) {
		a, b := asMDR(t)
		inRange(a, b)
		greet(a, b)
		l := a.External(t.Net(1), 20)
		a.Unicast(l)
		b.Expect(relayed(l))
	}),
	must("5614-8.1-other", v3, "An MDR Other does not relay.", func(t *T) {
		parent, _, _ := asMDROther(t)
		l := parent.External(t.Net(1), 20)
		parent.Unicast(l)
		parent.Expect(ack(l))
		parent.NotFor(second, relayed(l))
	}),
	must("5614-8.1-from-wired", v3, "Even an MDR Other floods an LSA that came from a wired link.", func(t *T) {
		wired := peerIn(t, 0)
		parent, _, _ := asMDROther(t)
		wired.Full()
		l := wired.External(t.Net(1), 20)
		wired.Flood(l)
		parent.Expect(relayed(l))
	}),
	must("5614-8.1.2-backup", v3, "A Backup MDR relays after BackupWaitInterval, if a neighbor is still not covered.", func(t *T) {
		_, x, y := asBackupMDR(t)
		l := x.External(t.Net(1), 20)
		sent := t.Now()
		x.Flood(l)
		waited := y.Expect(relayed(l)).At - sent
		t.Check(waited >= second*4/10, "a wait of half a second", waited)
	}),
	must("5614-8-backup-not-needed", v3, "A Backup MDR does not relay once another's relay has covered its neighbors.", func(t *T) {
		parent, x, y := asBackupMDR(t)
		l := x.External(t.Net(1), 20)
		x.Flood(l)
		parent.FloodNow(l)
		y.Expect(ack(l))
		y.NotFor(second, relayed(l))
	}),
	must("5614-8-from-two-way", v3, "An LSA from a neighbor in state 2-Way is installed.", func(t *T) {
		parent, x, _ := asMDROther(t)
		l := x.External(t.Net(1), 20)
		x.Announce(l)
		holds(parent.Peer, l)
	}),
	must("5614-8-no-send-back", v3, "An older instance is answered only if the neighbor is adjacent.", func(t *T) {
		parent, x, _ := asMDROther(t)
		l := parent.External(t.Net(1), 20)
		parent.Announce(l.Next())
		x.Flood(l)
		x.Never(update(l.Next()))
		parent.Flood(l)
		parent.Expect(update(l.Next()))
	}),
	should("5614-8.2-delay", v3, "A new LSA is acknowledged to AllSPFRouters, shortly before RxmtInterval is over.", func(t *T) {
		parent, _, _ := asMDROther(t)
		l := parent.External(t.Net(1), 20)
		sent := t.Now()
		parent.Flood(l)
		waited := parent.Expect(ack(l).To(t.AllSPF())).At - sent
		t.Check(waited > 3*second && waited < 5*second, "a wait of 3.5 to 4.5 s", waited)
	}),
	must("5614-8.2-multicast-duplicate", v3, "A duplicate that comes by multicast is not acknowledged.", func(t *T) {
		a, _ := asMDR(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		a.Flood(l)
		a.NotFor(6*second, ack(l))
	}),
	must("5614-8.2-unicast-duplicate", v3, "An MDR acknowledges a duplicate that comes by unicast at once, and by multicast.", func(t *T) {
		a, _ := asMDR(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		t.Sleep(2 * second)
		a.Unicast(l)
		a.Within(2*second, ack(l).To(t.AllSPF()))
	}),
	must("5614-8.3-retransmission", v3, "An LSA is retransmitted by unicast to an adjacent neighbor that stays silent.", func(t *T) {
		a, b := asMDR(t)
		b.Several(2, update(unacknowledged(a.Peer, b.Peer)).To(b.Addr))
	}),
	must("5614-8.4-early-ack", v3, "An acknowledgment counts even if it came before the LSA.", func(t *T) {
		a, b := asMDR(t)
		l := a.External(t.Net(1), 20)
		b.NoAck = true
		b.Ack(l)
		a.Announce(l)
		b.NotFor(8*second, update(l).To(b.Addr))
	}),
}
