package cases

import (
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// The TLVs of a grace-LSA (RFC 3623 A).
const (
	gracePeriod = 1 + iota
	graceReason
	graceAddress
)

func graceLSA(t *T) tester.Want {
	typ := packet.V3Grace
	if t.V2() {
		typ = packet.V2OpaqueLink
	}
	return tester.Want{Kind: typ.Kind(t.Version), What: "a grace-LSA", Test: func(l LSA) bool { return l.Type == typ }}
}

// graceTLV returns the value of a TLV in a grace-LSA, or nil.
func graceTLV(l LSA, typ uint16) []byte {
	const headerLen = 4
	for b := l.Body; len(b) >= headerLen; {
		n := min(int(be.Uint16(b[2:])), len(b)-headerLen)
		if be.Uint16(b) == typ {
			return b[headerLen:][:n]
		}
		b = b[min(headerLen+(n+3)&^3, len(b)):]
	}
	return nil
}

func periodOf(t *T, l LSA) time.Duration {
	value := graceTLV(l, gracePeriod)
	t.Check(len(value) == 4, "a Grace Period TLV of 4 bytes", fmt.Sprintf("%x", l.Body))
	return time.Duration(be.Uint32(value)) * second
}

// helpers returns two calm, fully adjacent neighbors of a router that can restart. Network 1 lies behind the first.
func helpers(t *T, areaA, areaB packet.AreaID) (a, b *Peer) {
	t.Require(target.GracefulRestart)
	a, b = peersIn(t, areaA, areaB)
	a.Stub(t.Net(1), 1)
	full(graceful(a), graceful(b))
	t.Route(t.Net(1), a)
	t.Settle()
	return a, b
}

// help begins the restart, and has the neighbors hand back what they hold. It returns the first one's grace-LSA.
func help(peers ...*Peer) LSA {
	t := peers[0].T()
	t.RestartGracefully()
	for _, p := range peers {
		p.Sees(graceLSA(t))
		p.Describes, p.SendsBack = p.Holdings(), true
	}
	return peers[0].Sees(graceLSA(t))
}

// resynchronized waits for the restarted router's exchange with a neighbor.
func resynchronized(a *Peer) {
	a.Expect(exStart)
	a.Exchange()
}

// halfway holds the router in its restart: a is adjacent again, and b does not answer. It returns the router-LSA
// from before.
func halfway(t *T) (a, b *Peer, before LSA) {
	a, b = helpers(t, 0, 0)
	before, b.Manual = a.Sees(linkTo(b)), true
	help(a, b)
	resynchronized(a)
	return a, b, before
}

// replacing swaps a neighbor's copies of LSAs for new instances, as if they had changed while the router was away.
func replacing(a *Peer, changed ...LSA) {
	for _, l := range changed {
		a.Describes = append(slices.DeleteFunc(a.Describes, func(old LSA) bool { return old.Key == l.Key }), l)
	}
}

// RFC 3623 §2: the router's own graceful restart.
var restarterCases = []Case{
	must("3623-2.1-grace-lsa", both, "Before it restarts, the router sends a new grace-LSA with a period and a reason on each interface.", func(t *T) {
		a, b := helpers(t, 0, 1)
		help(a, b)
		for _, p := range []*Peer{a, b} {
			l := p.Sees(graceLSA(t))
			t.Check(periodOf(t, l) > 0 && l.Age < 10, "a young grace-LSA with a period", l)
			t.Check(len(graceTLV(l, graceReason)) == 1, "a reason TLV of 1 byte", fmt.Sprintf("%x", l.Body))
			t.Check(!t.V2() || l.ID == 3<<24, "opaque type 3 and ID 0", l)
		}
	}),
	must("3623-A-address", v2, "On a broadcast link the grace-LSA has the interface's address.", func(t *T) {
		t.Require(target.GracefulRestart)
		n := lanAsBackup(t, target.Broadcast)
		graceful(n.dr)
		n.up()
		t.Settle()
		address := graceTLV(help(n.dr), graceAddress)
		t.Check(slices.Equal(address, n.Addr().AsSlice()), fmt.Sprint("the address ", n.Addr()), address)
	}),
	should("3623-2.1-retransmitted", both, "A grace-LSA that is not acknowledged is sent again.", func(t *T) {
		a, b := helpers(t, 0, 0)
		a.NoAck, a.Manual = true, true
		l := help(a, b)
		a.Several(2, instance(l.Key, "again", LSA.Live))
	}),
	must("3623-2-no-origination", both, "Until all adjacencies are back, the router neither changes nor flushes its LSAs.", func(t *T) {
		a, _, before := halfway(t)
		a.NotFor(8*second, instance(before.Key, "in a new instance", func(l LSA) bool { return l.Seq != before.Seq || !l.Live() }))
		a.Keeps(second, graceLSA(t))
	}),
	must("3623-2-keeps-routes", both, "The router's routes stay in place throughout the restart.", func(t *T) {
		a, b := helpers(t, 0, 0)
		help(a, b)
		t.KeepsRoute(15*second, t.Net(1), a)
		a.Loses(graceLSA(t))
		t.KeepsRoute(5*second, t.Net(1), a)
	}),
	must("3623-2-dr-again", both, "A router that a neighbor's Hello names as DR takes that role again.", func(t *T) {
		t.Require(target.GracefulRestart)
		n := lanAsDR(t, target.Broadcast)
		graceful(n.x)
		graceful(n.y)
		n.up()
		n.y.Priority, n.y.BDR, n.x.BDR = 9, n.y.Self(), n.y.Self() // It would win a new election.
		n.Next(electing(n.Self(), n.y.Self()))
		t.Settle()
		help(n.x, n.y)
		resynchronized(n.y)
		n.Next(electing(n.Self(), n.y.Self()))
	}),
	must("3623-2.2-adjacencies-back", both, "The restart ends when the last adjacency is back, and the grace-LSAs are flushed.", func(t *T) {
		a, b, _ := halfway(t)
		b.Manual = false
		a.Loses(graceLSA(t))
		b.Loses(graceLSA(t))
	}),
	must("3623-2.2-inconsistent", both, "The restart ends when a neighbor's router-LSA has no link back to the router.", func(t *T) {
		a, b, _ := halfway(t)
		a.Cost = 0
		a.Publish()
		a.Loses(linkTo(b))
	}),
	must("3623-2.2-no-own-lsa", both, "The restart ends when an adjacency comes up without the router's earlier router-LSA.", func(t *T) {
		a, b := helpers(t, 0, 0)
		own := a.Sees(linkTo(b))
		b.Manual = true
		help(a, b)
		a.Describes = slices.DeleteFunc(a.Describes, func(l LSA) bool { return l.Key == own.Key })
		resynchronized(a)
		a.Loses(linkTo(b))
	}),
	must("3623-2.2-period-ends", both, "The restart ends with the grace period.", func(t *T) {
		a, b, _ := halfway(t)
		t.Sleep(periodOf(t, a.Sees(graceLSA(t))))
		a.Loses(linkTo(b))
	}),
	must("3623-2.3-router-lsa", both, "When the restart ends, the router-LSA is originated again with all its links.", func(t *T) {
		a, b, before := halfway(t)
		b.Manual = false
		a.Sees(linkTo(b).Where("in a new instance", func(l LSA) bool { return l.Seq > before.Seq }))
	}),
	must("3623-2.3-stale-route", both, "When the restart ends, a route that is no longer valid is removed.", func(t *T) {
		a, b := helpers(t, 0, 0)
		help(a, b)
		a.Stubs = nil
		a.Stub(t.Net(2), 1)
		replacing(a, a.Changes()...)
		a.Loses(graceLSA(t))
		t.Route(t.Net(2), a)
		t.NoRoute(t.Net(1))
	}),
	must("3623-2.3-stale-lsa", both, "When the restart ends, an LSA in the router's name that is no longer valid is flushed.", func(t *T) {
		a, b := helpers(t, 0, 0)
		stale := formerSelf(t, 0).External(t.Net(2), 20)
		help(a, b)
		replacing(a, stale)
		a.Expect(flush(stale))
	}),
}

// RFC 5187: what OSPFv3 adds.
var v3RestarterCases = []Case{
	must("5187-2.2-link-state-id", v3, "A grace-LSA's Link State ID is the Interface ID.", func(t *T) {
		a, b := helpers(t, 0, 0)
		id := a.Link.InterfaceID()
		equal(t, "the Link State ID", help(a, b).ID, packet.ID(id))
	}),
	must("5187-3.1-prefix-ids", v3, "Each summary keeps its Link State ID over a restart.", func(t *T) {
		a, b := helpers(t, 1, 0)
		for _, n := range []int{9, 5, 7} { // not in the order that a fresh start would number them in
			a.Announce(offering(a, t.Net(n), 1))
			b.Sees(summary(t.Net(n)))
		}
		t.Settle()
		before := b.Has(tester.Want{Kind: packet.KindSummary})
		help(a, b)
		b.Loses(graceLSA(t))
		t.Settle()
		for _, l := range before {
			after := b.Has(summary(l.Prefix))
			t.Check(len(after) == 1 && after[0].ID == l.ID, fmt.Sprint("one summary of ", l.Prefix, ", with the ID ", l.ID), after)
		}
	}),
	must("5187-3.2-interface-id", v3, "Each interface keeps its Interface ID over a restart.", func(t *T) {
		a, b := helpers(t, 0, 0)
		id := b.Link.InterfaceID()
		help(a, b)
		resynchronized(b)
		equal(t, "the Interface ID", b.Next(hello).Hello.InterfaceID, id)
	}),
}
