package ospf

import (
	"cmp"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// areaLinger is how long an area outlives its last interface, so that a link that bounces
// finds the database and our sequence numbers still there.
const areaLinger = 2 * time.Minute

// area is the data structure of §6.
type area struct {
	e      *Engine
	id     packet.AreaID
	cfg    Area
	ifaces []*iface
	scope  floodScope
	linger timers.Timer

	topology  topology
	self      ownLSAs
	local     []localPrefix // as offered to the routing table
	summaries summaries
	nssa      nssa

	overlay overlay.Overlay
	hooks   overlay.AreaHooks
	wake    timers.Timer
}

func (e *Engine) area(id packet.AreaID) *area {
	if n, ok := e.searchArea(id); ok {
		return e.areas[n]
	}
	return nil
}

func (e *Engine) searchArea(id packet.AreaID) (int, bool) {
	return slices.BinarySearchFunc(e.areas, id, func(a *area, id packet.AreaID) int { return cmp.Compare(a.id, id) })
}

func (e *Engine) ensureArea(id packet.AreaID) *area {
	n, ok := e.searchArea(id)
	if ok {
		return e.areas[n]
	}
	a := &area{e: e, id: id, cfg: e.cfg.area(id)}
	a.scope = floodScope{e: e, kind: packet.ScopeArea, area: a}
	a.linger = timers.New(phaseTimer, a.remove)
	a.wake = timers.New(phaseTimer, a.wakeOverlay)
	a.topology.deferTimer = timers.New(phaseTimer, a.graphChanged)
	a.self.timer = timers.New(phaseOriginate, a.originate)
	a.summaries.prefixes.init(&a.scope, packet.KindSummary)
	a.nssa.init(a)
	a.topology.root = a.hold(routerVertex(e.id))
	e.areas = slices.Insert(e.areas, n, a)
	return a
}

func (a *area) remove() {
	e := a.e
	for len(a.ifaces) > 0 {
		a.ifaces[0].remove()
	}
	a.setLocal(nil)
	a.setActiveRanges(nil)
	a.scope.discard()
	e.timers.Stop(&a.linger, &a.wake, &a.topology.deferTimer, &a.self.timer, &a.nssa.stability)
	e.areas = slices.DeleteFunc(e.areas, func(b *area) bool { return b == a })
	e.table.bordersStale = true
}

// reconfigured brings the area in line with its settings and interfaces.
func (a *area) reconfigured() {
	if len(a.ifaces) > 0 || a.hasStubs() {
		a.e.timers.Stop(&a.linger)
	} else if !a.linger.Running() {
		a.e.after(&a.linger, areaLinger)
	}
	a.offerLocal()
	a.flushStaleNetworkLSAs()
	a.linksChanged()
	a.graphChanged()
}

func (a *area) hasStubs() bool {
	return slices.ContainsFunc(a.e.cfg.Stubs, func(s Stub) bool { return s.Area == a.id })
}

// attached is "actively attached" of RFC 3509 §2.1.
func (a *area) attached() bool {
	return a.hasStubs() || slices.ContainsFunc(a.ifaces, func(i *iface) bool { return i.state != InterfaceDown })
}

// normal reports whether the area carries AS-scope LSAs.
func (a *area) normal() bool { return a.cfg.Type == NormalArea }

// options are those of our packets and LSAs in the area (§A.2, RFC 5340 §4.4.3.1, RFC 5838 §2.2).
func (a *area) options() packet.Options {
	var o packet.Options
	switch a.cfg.Type {
	case NormalArea:
		o = packet.OptE
	case NSSA:
		o = packet.OptN
	}
	if a.e.v2() {
		return o
	}
	o |= packet.OptAF
	if !a.e.ipv4 {
		o |= packet.OptV6
	}
	if !a.e.cfg.NoTransit {
		o |= packet.OptR
	}
	return o
}

// headerOptions go in an OSPFv2 LSA's header, where the N bit has another meaning.
func (a *area) headerOptions() packet.Options { return a.options() & packet.OptE }

// updateRoles settles whether we are a border router, by the first definition of RFC 3509 §2.1, and
// whether we have an active backbone connection.
func (e *Engine) updateRoles() {
	attached := 0
	for _, a := range e.areas {
		if a.attached() {
			attached++
		}
	}
	backbone := e.area(packet.Backbone)
	abr := attached > 1 && backbone != nil && backbone.attached()
	connected := abr && slices.ContainsFunc(backbone.ifaces, (*iface).hasAdjacency)
	if abr == e.abr && connected == e.table.backboneOnly {
		return
	}
	e.abr, e.table.backboneOnly = abr, connected
	e.flagsChanged()
	e.table.reviewAll()
	e.soon(&e.externals.review)
}

// flagsChanged has each router-LSA built again.
func (e *Engine) flagsChanged() {
	for _, a := range e.areas {
		a.linksChanged()
	}
}
