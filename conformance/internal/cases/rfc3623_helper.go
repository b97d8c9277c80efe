package cases

import (
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// outage is long enough for the inactivity timer to fire, and for the router to say so.
const outage = (shortDead + 6) * second

// grace returns a neighbor's grace-LSA. OSPFv3's is that of RFC 5187.
func grace(a *Peer, period uint32) LSA {
	const planned, opaqueType = 1, 3
	body := packet.GraceLSA{Period: period, Reason: planned}
	if !a.T().V2() {
		return a.Raw(packet.V3Grace, packet.ID(a.InterfaceID), body.Append(nil, packet.V3)...)
	}
	body.Addr = a.Addr
	return a.Raw(packet.V2OpaqueLink, opaqueType<<24, body.Append(nil, packet.V2)...)
}

// restarter returns a neighbor with network 1 that is about to restart, and another that watches. All is calm.
func restarter(t *T, area packet.AreaID) (a, watcher *Peer) {
	l := t.Link(target.PointToPoint, area)
	l.Dead = shortDead
	a, watcher = l.Peer(high), peerIn(t, area)
	a.Stub(t.Net(1), 1)
	full(graceful(a), watcher)
	watcher.Sees(linkTo(a))
	t.Settle()
	return a, watcher
}

func graceful(p *Peer) *Peer {
	if p.T().V2() {
		capable(p)
	}
	return p
}

// goesDown has the neighbor announce a grace-LSA and fall silent.
func goesDown(a *Peer, l LSA) {
	a.Announce(l)
	a.Mute()
}

// helped returns a neighbor that has been down for longer than RouterDeadInterval, and is being helped.
func helped(t *T, period uint32) (a, watcher *Peer) {
	a, watcher = restarter(t, 0)
	goesDown(a, grace(a, period))
	watcher.Keeps(outage, linkTo(a))
	return a, watcher
}

// RFC 3623 §3: helping a neighbor through a graceful restart.
var helperCases = []Case{
	must("3623-3-keeps-adjacency", both, "The helper goes on announcing the adjacency after RouterDeadInterval.", func(t *T) {
		helped(t, 120)
	}),
	must("3623-3-keeps-routes", both, "The helper goes on forwarding through the restarting neighbor.", func(t *T) {
		a, _ := restarter(t, 0)
		a.Announce(a.External(t.Net(2), 20))
		t.Route(t.Net(2), a)
		goesDown(a, grace(a, 120))
		t.KeepsRoute(outage, t.Net(1), a)
		t.KeepsRoute(second, t.Net(2), a)
	}),
	must("3623-3-during-exchange", both, "The helper announces the adjacency while the neighbor's Hellos omit it, and while the databases are exchanged again.", func(t *T) {
		a, watcher := restarter(t, 0)
		a.Announce(grace(a, 120))
		a.OneWay, a.Manual = true, true
		watcher.Keeps(3*second, linkTo(a))
		a.OneWay = false
		a.DD(first, masterSeq)
		watcher.Keeps(7*second, linkTo(a))
	}),
	must("3623-3-keeps-dr", both, "A restarting DR stays DR.", func(t *T) {
		n := lanAsBackup(t, target.Broadcast)
		n.Dead, n.dr.Dead, n.x.Dead = shortDead, shortDead, shortDead
		graceful(n.dr)
		n.up()
		t.Settle()
		goesDown(n.dr, grace(n.dr, 120))
		n.NotFor(outage, withDR(n.Self()))
	}),
	must("3623-3-keeps-network-lsa", both, "A DR that helps keeps the neighbor in its network-LSA.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		graceful(n.x)
		n.up().y.Sees(attaching(n.x, n.y))
		t.Settle()
		goesDown(n.x, grace(n.x, 120))
		n.y.Keeps(outage, attaching(n.x, n.y))
	}),
	must("3623-3.1-not-full", both, "A neighbor that is not Full is not helped.", func(t *T) {
		a, watcher := graceful(mortal(t)), peerIn(t, 0)
		watcher.Full()
		inLoading(a, a.External(t.Net(1), 20))
		a.Flood(grace(a, 120))
		a.Mute()
		watcher.NeverSees(linkTo(a))
		a.Expect(omitting(a))
	}),
	must("3623-3.1-pending-change", both, "A neighbor that has not acknowledged a changed LSA is not helped.", func(t *T) {
		a, watcher := restarter(t, 0)
		unacknowledged(watcher, a)
		a.Flood(grace(a, 120))
		a.Mute()
		watcher.Loses(linkTo(a))
	}),
	must("3623-3.1-already-expired", both, "A grace-LSA that is older than its period is not honored.", func(t *T) {
		a, watcher := restarter(t, 0)
		a.Flood(grace(a, 120).Aged(121))
		a.Mute()
		watcher.Loses(linkTo(a))
	}),
	should("3623-3.1-new-period", both, "A new grace-LSA sets a new grace period.", func(t *T) {
		a, watcher := restarter(t, 0)
		a.Announce(grace(a, 9))
		goesDown(a, grace(a, 120).Next())
		watcher.Keeps(outage+3*second, linkTo(a))
	}),
	must("3623-3.2-success", both, "After the neighbor flushes its grace-LSA, it is an ordinary neighbor again.", func(t *T) {
		a, watcher := helped(t, 120)
		a.Hello()
		a.Database()
		a.Announce(grace(a, 120).Flushed())
		watcher.Keeps(3*second, linkTo(a))
		a.Mute()
		watcher.Loses(linkTo(a))
	}),
	must("3623-3.2-period-ends", both, "Help ends with the grace period.", func(t *T) {
		a, watcher := helped(t, 18)
		watcher.Loses(linkTo(a))
	}),
	must("3623-3.2-topology-change", both, "Help ends when an LSA that the neighbor would have been sent changes.", func(t *T) {
		a, watcher := helped(t, 120)
		watcher.Announce(watcher.Summary(t.Net(2), 5))
		watcher.Loses(linkTo(a))
	}),
	must("3623-3.2-refresh", both, "A refresh with the same contents does not end the help.", func(t *T) {
		a, watcher := restarter(t, 0)
		goesDown(a, grace(a, 120))
		watcher.Announce(watcher.RouterLSA().Next())
		watcher.Keeps(outage, linkTo(a))
	}),
	must("3623-3.2-change-elsewhere", both, "A change that would not have reached the neighbor does not end the help.", func(t *T) {
		t.Area(1).Type = target.Stub
		backbone := peerIn(t, 0)
		a, watcher := restarter(t, 1)
		backbone.Full()
		t.Settle()
		goesDown(a, grace(a, 120))
		backbone.Announce(backbone.External(t.Net(2), 20))
		watcher.Keeps(outage, linkTo(a))
	}),
	must("3623-3.2-network-change", both, "Help ends when a network-LSA changes.", func(t *T) {
		a, watcher := restarter(t, 0)
		network := watcher.Transit(t.Net(2), 5)[0]
		watcher.Announce(network)
		t.Settle()
		goesDown(a, grace(a, 120))
		watcher.Keeps(outage, linkTo(a))
		network.Routers = append(network.Routers, t.Node(low, 0).ID)
		watcher.Announce(network.Next())
		watcher.Loses(linkTo(a))
	}),
}
