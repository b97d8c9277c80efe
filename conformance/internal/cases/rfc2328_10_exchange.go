package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// finishAsSlave ends the exchange that asSlave began, and returns the router's last DD.
func finishAsSlave(a *Peer) *Seen {
	for seq := uint32(masterSeq + 1); ; seq++ {
		a.DD(master, seq)
		if s := a.Expect(numbered(seq)); s.DD.Flags&more == 0 {
			return s
		}
	}
}

// repeats checks that the router sends a DD again.
func repeats(a *Peer, was *Seen) {
	again := a.Expect(numbered(was.DD.Seq))
	same := slices.EqualFunc(again.DD.Headers, was.DD.Headers, func(x, y packet.LSAHeader) bool { return x.Key == y.Key })
	a.T().Check(same && again.DD.Flags == was.DD.Flags, fmt.Sprint("a copy of the DD ", was), again)
}

// RFC 2328 §10.6 and §10.8: Database Description packets.
var exchangeCases = []Case{
	must("2328-10.6-larger-mtu", both, "A DD that announces a larger MTU than the interface's is rejected.", func(t *T) {
		a := peerIn(t, 0)
		inExStart(a)
		a.MTU++
		a.DD(first, masterSeq)
		a.Never(numbered(masterSeq))
		a.MTU--
		a.DD(first, masterSeq)
		a.Expect(numbered(masterSeq))
	}),
	must("2328-10.6-smaller-mtu", both, "A DD that announces a smaller MTU is accepted.", func(t *T) {
		a := peerIn(t, 0)
		a.MTU = 1400
		asSlave(a)
	}),
	must("2328-10.6-init", both, "A DD from a neighbor in state Init counts as 2-WayReceived, and is processed.", func(t *T) {
		a := peerIn(t, 0)
		a.OneWay, a.Manual = true, true
		heedsHellos(a)
		a.Mute()
		a.DD(first, masterSeq)
		a.Within(10*second, numbered(masterSeq))
	}),
	must("2328-10.6-two-way", both, "A DD from a neighbor in state 2-Way is ignored.", func(t *T) {
		a := bystander(t)
		heedsHellos(a)
		a.DD(first, masterSeq)
		a.Never(dd)
	}),
	must("2328-10.6-slave", both, "Facing a higher router ID, the router becomes slave and takes the master's sequence number.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		bit(t, "the MS bit", a.Expect(numbered(masterSeq)).DD.Flags, master, false)
	}),
	must("2328-10.6-master", both, "When a lower router ID echoes its number, the router becomes master and counts on.", func(t *T) {
		a, seq := asMaster(t)
		bit(t, "the MS bit", a.Expect(numbered(seq)).DD.Flags, master, true)
	}),
	must("2328-10.6-lower-id-claims-master", both, "In ExStart, a lower router ID's claim to be master is ignored.", func(t *T) {
		a := t.Link(target.PointToPoint, 0).Peer(low)
		inExStart(a)
		a.DD(first, masterSeq)
		a.Never(numbered(masterSeq))
		a.Next(exStart)
	}),
	must("2328-10.6-higher-id-plays-slave", both, "In ExStart, a higher router ID's offer to be slave is ignored.", func(t *T) {
		a := peerIn(t, 0)
		seq := inExStart(a)
		a.DD(more, seq)
		a.Never(numbered(seq + 1))
		a.Next(exStart)
	}),
	must("2328-10.6-wrong-echo", both, "In ExStart, a slave's DD with the wrong sequence number is ignored.", func(t *T) {
		a := t.Link(target.PointToPoint, 0).Peer(low)
		seq := inExStart(a)
		a.DD(more, seq+5)
		a.Never(dd.Where("past ExStart", func(s *Seen) bool { return !exStart.Holds(s) }))
		a.DD(more, seq)
		a.Expect(numbered(seq + 1))
	}),
	must("2328-10.6-first-not-empty", both, "In ExStart, a master's first DD is ignored unless it is empty.", func(t *T) {
		a := peerIn(t, 0)
		inExStart(a)
		a.DD(first, masterSeq, a.External(t.Net(1), 20))
		a.Never(numbered(masterSeq))
	}),
	must("2328-10.6-first-without-more", both, "In ExStart, a master's first DD is ignored unless it has the M bit.", func(t *T) {
		a := peerIn(t, 0)
		inExStart(a)
		a.DD(first&^more, masterSeq)
		a.Never(numbered(masterSeq))
	}),
	must("2328-10.6-slave-duplicate", both, "In Exchange, the slave answers a duplicate with its last DD.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.DD(master|more, masterSeq+1)
		was := a.Expect(numbered(masterSeq + 1))
		a.DD(master|more, masterSeq+1)
		repeats(a, was)
	}),
	must("2328-10.6-master-duplicate", both, "In Exchange, the master discards a duplicate.", func(t *T) {
		a, seq := asMaster(t)
		a.DD(more, seq-1)
		a.Never(dd.Where("other than the outstanding one", func(s *Seen) bool { return !numbered(seq).Holds(s) }))
		a.DD(more, seq)
		a.Expect(numbered(seq + 1))
	}),
	must("2328-10.6-master-bit-clear", both, "In Exchange, a master's DD without the MS bit restarts the exchange.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.DD(more, masterSeq+1)
		restarts(a)
	}),
	must("2328-10.6-master-bit-set", both, "In Exchange, a slave's DD with the MS bit restarts the exchange.", func(t *T) {
		a, seq := asMaster(t)
		a.DD(master|more, seq)
		restarts(a)
	}),
	must("2328-10.6-init-bit", both, "In Exchange, a new DD with the I bit restarts the exchange.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.DD(first, masterSeq+1)
		restarts(a)
	}),
	must("2328-10.6-options-change", both, "In Exchange, a change of options restarts the exchange.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.Options |= packet.OptDC
		a.DD(master|more, masterSeq+1)
		restarts(a)
	}),
	must("2328-10.6-slave-sequence", both, "A slave restarts the exchange when the master skips a sequence number.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.DD(master|more, masterSeq+2)
		restarts(a)
	}),
	must("2328-10.6-master-sequence", both, "A master restarts the exchange when the slave answers with a wrong number.", func(t *T) {
		a, seq := asMaster(t)
		a.DD(more, seq+1)
		restarts(a)
	}),
	must("2328-10.6-full-new-dd", both, "In state Full, a DD that is no duplicate restarts the exchange.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.DD(master, finishAsSlave(a).DD.Seq+1)
		restarts(a)
	}),
	must("2328-10.6-full-duplicate-slave", both, "In state Full, the slave still answers a duplicate with its last DD.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		last := finishAsSlave(a)
		t.Sleep(3 * second)
		a.DD(master, last.DD.Seq)
		repeats(a, last)
	}),
	must("2328-10.6-full-duplicate-master", both, "In state Full, the master discards a duplicate.", func(t *T) {
		a, seq := asMaster(t)
		a.DD(0, seq)
		a.Sees(linkTo(a))
		a.DD(0, seq)
		a.Never(dd)
	}),
	must("2328-10.6-loading-new-dd", both, "In state Loading, a DD that is no duplicate restarts the exchange.", func(t *T) {
		a := peerIn(t, 0)
		inLoading(a, a.External(t.Net(1), 20))
		a.Initiate()
		restarts(a)
	}),
	must("2328-10.6-unknown-type", v2, "A DD that describes an unknown LS type restarts the exchange.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		a.DD(master|more, masterSeq+1, a.Raw(99, 1, 0, 0, 0, 0))
		restarts(a)
	}),
	must("2328-10.6-external-in-stub", both, "In a stub area, a DD that describes an AS-external-LSA restarts the exchange.", func(t *T) {
		t.Area(1).Type = target.Stub
		a := asSlave(peerIn(t, 1))
		a.DD(master|more, masterSeq+1, a.External(t.Net(1), 20))
		restarts(a)
	}),
	must("2328-10.6-master-polls", both, "The master goes on asking for as long as the slave sets the M bit.", func(t *T) {
		a, seq := asMaster(t)
		for next := range uint32(4) {
			a.DD(more, seq+next)
			a.Expect(numbered(seq + next + 1))
		}
	}),
	must("2328-10.6-sequence-wraps", both, "The DD sequence number is 32 bits, and may wrap during an exchange.", func(t *T) {
		a := peerIn(t, 0)
		inExStart(a)
		a.DD(first, 0xffffffff)
		a.Expect(numbered(0xffffffff))
		a.DD(master, 0)
		a.Expect(numbered(0))
	}),

	must("2328-10.8-mtu", both, "A DD carries the interface's MTU.", func(t *T) {
		l := t.Link(target.PointToPoint, 0)
		l.MTU = 1380
		a := l.Peer(high)
		a.Hello()
		equal(t, "the MTU", a.Expect(dd).DD.MTU, 1380)
	}),
	must("2328-10.8-e-bit", both, "The E bit of a DD is set in a normal area, and clear in a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := peersIn(t, 0, 1)
		a.Hello()
		bit(t, "the backbone's E bit", a.Expect(dd).DD.Options, packet.OptE, true)
		b.Hello()
		bit(t, "the stub area's E bit", b.Expect(dd).DD.Options, packet.OptE, false)
	}),
	must("2328-10.8-steady-options", both, "The router keeps its options the same throughout an exchange.", func(t *T) {
		a := peerIn(t, 0)
		a.Describes = externals(t, a.Node, 50)
		a.Exchange()
		all := a.Several(4, dd)
		for _, s := range all {
			equal(t, "the options", s.DD.Options, all[0].DD.Options)
		}
	}),
	must("2328-10.8-exstart-retransmission", both, "In ExStart the first DD is sent again every RxmtInterval.", func(t *T) {
		a := peerIn(t, 0)
		a.Link.Retransmit = 3
		seq := inExStart(a)
		all := a.Several(4, exStart)
		paced(t, all, 3*second)
		equal(t, "the sequence number", all[3].DD.Seq, seq)
	}),
	must("2328-10.8-master-retransmission", both, "The master sends an unanswered DD again every RxmtInterval.", func(t *T) {
		a, seq := asMaster(t)
		paced(t, a.Several(5, numbered(seq)), 2*second)
	}),
	must("2328-10.8-slave-is-passive", both, "The slave sends a DD only in answer to one.", func(t *T) {
		a := asSlave(peerIn(t, 0))
		t.Mark()
		a.NotFor(6*second, dd)
	}),
	must("2328-10.8-whole-database", both, "The router describes every LSA that it holds, over as many DDs as that takes.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		lsas := append(externals(t, a.Node, 200), a.Summary(t.Net(1), 5))
		a.Full()
		a.Announce(lsas...)
		b.Exchange()
		for _, l := range append(lsas, a.RouterLSA()) {
			t.Check(slices.ContainsFunc(b.Described, l.Is), fmt.Sprint("a description of ", l.Header()), "none")
		}
	}),
	must("2328-10.3-summary-list-area", both, "The router does not describe the LSAs of another area.", func(t *T) {
		a, b := across(t, 0, 1)
		lacks(b, a.RouterLSA())
		holds(a, a.RouterLSA())
	}),
	must("2328-10.3-summary-list-stub", both, "The router does not describe AS-external-LSAs in a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := across(t, 0, 1)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		lacks(b, l)
	}),
}
