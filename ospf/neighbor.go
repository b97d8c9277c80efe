package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// neighbor is the data structure of §10. One that goes Down is forgotten.
type neighbor struct {
	id    packet.RouterID
	state overlay.State
	slot  int // its number in lsdb.Entry.Unacked, from Exchange on
	iface *iface
	addr  netip.Addr
	since time.Duration

	// From its last Hello.
	interfaceID uint32
	priority    uint8
	dr, bdr     packet.ID
	dead        time.Duration

	inactivity, grace, overlayEvents timers.Timer
	// The events that the overlay has raised, until they are carried out.
	resync, drop bool
	kept         keptLink // while it restarts

	replay   replayGuard
	exchange exchange
	requests requestList
	rxmt     retransmitList
}

func (i *iface) newNeighbor(id packet.RouterID, addr netip.Addr) *neighbor {
	n := &neighbor{id: id, iface: i, addr: addr}
	n.inactivity = timers.New(phaseTimer, n.inactive)
	n.grace = timers.New(phaseTimer, n.stopHelping)
	n.overlayEvents = timers.New(phaseElect, n.applyOverlayEvents)
	n.exchange = exchange{timer: timers.New(phaseSend, n.ddTimeout), seq: i.e.rand.Uint32N(1 << 30)}
	n.requests.timer = timers.New(phaseAdjacency, n.request)
	n.rxmt.timer = timers.New(phaseSend, n.retransmit)
	return n
}

// neighborEvent is one of §10.2. The state Attempt belongs to configured addresses: see hello.go.
type neighborEvent uint8

const (
	helloReceived neighborEvent = iota
	twoWayReceived
	oneWayReceived
	negotiationDone
	exchangeDone
	loadingDone
	adjOK
	seqNumberMismatch // also BadLSReq
)

// handle is the state machine of §10.3. What a state needs on entry is in setState.
func (n *neighbor) handle(ev neighborEvent) {
	switch s := n.state; {
	case ev == helloReceived:
		n.iface.e.after(&n.inactivity, n.dead)
		if s == overlay.Down {
			n.setState(overlay.Init)
		}
	case ev == twoWayReceived && s == overlay.Init:
		n.setState(overlay.TwoWay)
		n.handle(adjOK)
	case ev == oneWayReceived && s >= overlay.TwoWay:
		n.setState(overlay.Init)
	case ev == negotiationDone && s == overlay.ExStart:
		n.setState(overlay.Exchange)
	case ev == exchangeDone && s == overlay.Exchange && n.requests.len() > 0:
		n.setState(overlay.Loading)
	case ev == exchangeDone && s == overlay.Exchange, ev == loadingDone && s == overlay.Loading:
		n.setState(overlay.Full)
	case ev == adjOK && s == overlay.TwoWay && n.wantsAdjacency():
		n.setState(overlay.ExStart)
	case ev == adjOK && s >= overlay.ExStart && !n.wantsAdjacency():
		n.setState(overlay.TwoWay)
	case ev == seqNumberMismatch && s >= overlay.Exchange:
		n.setState(overlay.ExStart)
	}
}

// kill is the events KillNbr and LLDown.
func (n *neighbor) kill() {
	e := n.iface.e
	if n.restarting() {
		e.timers.Stop(&n.grace)
		n.adjacencyChanged()
		n.iface.neighborChange()
	}
	e.restart.neighborLost = e.restart.neighborLost || n.state == overlay.Full
	e.timers.Stop(&n.inactivity, &n.overlayEvents)
	n.setState(overlay.Down)
}

// inactive is the event InactivityTimer. A restarting neighbor has until its grace period ends.
func (n *neighbor) inactive() {
	if n.restarting() {
		n.replay.short = 0 // as if it were Down (§D.3), since it may have lost its number (RFC 3623 §2.1)
	} else {
		n.kill()
	}
}

func (n *neighbor) setState(s overlay.State) {
	i, e, was := n.iface, n.iface.e, n.state
	n.state, n.since = s, e.now
	n.enter(was)

	if (was >= overlay.TwoWay) != (s >= overlay.TwoWay) {
		i.neighborChange()
		if i.area.hooks.Graph != nil {
			i.area.graphChanged()
		}
	}
	if was == overlay.Full || s == overlay.Full {
		n.adjacencyChanged()
	}
	if i.hooks.Advertise != nil {
		i.area.linksChanged()
	}
	if s == overlay.Full && e.restart.active() {
		e.restart.synchronized[i.area] = true
	}
	if s == overlay.Full {
		e.forgetProblems(func(k problemKey) bool { return k.iface == i && k.addr == n.addr && k.cause.blocksAdjacency() })
	}
	e.event(Event{Kind: NeighborChanged, Interface: i.cfg.Name, Area: i.area.id, Neighbor: n.id, Addr: n.addr, Was: was, State: s})
	if i.hooks.Neighbors != nil {
		i.hooks.Neighbors.NeighborChanged(n, was)
	}
}

func exchanging(s overlay.State) bool { return s == overlay.Exchange || s == overlay.Loading }

// enter sets up and clears the lists that go with the new state.
func (n *neighbor) enter(was overlay.State) {
	i, e, s := n.iface, n.iface.e, n.state
	if exchanging(was) {
		e.exchanging--
		e.ageing.sweepSoon()
	}
	if exchanging(s) {
		e.exchanging++
	}
	if was >= overlay.ExStart && s <= overlay.ExStart {
		n.endExchange()
		n.clearRequests()
	}
	if was >= overlay.Exchange && s < overlay.Exchange {
		n.closeRetransmitList()
	}
	switch s {
	case overlay.Down:
		at := slices.Index(i.neighbors, n)
		i.neighbors, i.view = slices.Delete(i.neighbors, at, at+1), slices.Delete(i.view, at, at+1)
	case overlay.Init:
		if was == overlay.Down {
			at, _ := i.search(n.id)
			at += len(i.neighborsWith(n.id))
			i.neighbors, i.view = slices.Insert(i.neighbors, at, n), slices.Insert(i.view, at, overlay.Neighbor(n))
		}
	case overlay.ExStart:
		n.startExchange()
	case overlay.Exchange:
		n.openRetransmitList()
		n.fillSummaryList()
	}
}

// full reports whether LSAs and SPF treat the neighbor as fully adjacent (RFC 3623 §3).
func (n *neighbor) full() bool { return n.state == overlay.Full || n.restarting() }

// adjacencyChanged follows up a change in what full reports, or in how the neighbor is reached.
func (n *neighbor) adjacencyChanged() {
	i := n.iface
	i.area.linksChanged()
	i.area.graphChanged()
	if transit := i.e.area(i.cfg.transit); i.virtual() && transit != nil {
		transit.linksChanged() // the V bit
		transit.graphChanged() // TransitCapability
	}
	i.e.updateRoles()
}

// wantsAdjacency is §10.4.
func (n *neighbor) wantsAdjacency() bool {
	i := n.iface
	if i.hooks.Adjacency != nil {
		return i.hooks.Adjacency.Synchronize(n)
	}
	return !i.elects || i.designated() || n.is(i.dr) || n.is(i.bdr)
}

func (i *iface) reviewAdjacencies() {
	for _, n := range i.neighbors {
		n.handle(adjOK)
	}
}

// takesPartInFlooding reports whether updates and acknowledgments pass between us and the neighbor.
func (n *neighbor) takesPartInFlooding() bool {
	return n.state >= overlay.Exchange || n.state >= overlay.TwoWay && n.iface.hooks.Flooding.FromTwoWay
}
