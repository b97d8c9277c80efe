// Package mdrospf runs OSPF-MDR on radio interfaces, with the selection rules of package mdr. Sections cited are those
// of RFC 5614. Where NRL's daemon departs from it, docs/mdr.md says what is done to work with both.
package mdrospf

import (
	"slices"
	"strconv"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Options are the interface parameters of §3.2.
type Options struct {
	mdr.Options
	Fullness      Fullness
	TwoHopRefresh int
	BackupWait    time.Duration
	AckInterval   time.Duration
}

// iface is RFC 5614 on one interface.
type iface struct {
	*radio.Iface
	options Options
	states  radio.Table[state]

	self      mdr.Router
	selection mdr.Selection
	inputs    inputs // of the last selection
	stale     bool   // MDRNeighborChange, and any other change in what the rules read of a neighbor

	announcer announcer
	flooder   flooder
	heard     hello          // reused
	view      []mdr.Neighbor // reused
	present   []telling      // reused
	links     []mdr.Link     // reused
}

// inputs are those of the selection that do not come from Hellos.
type inputs struct {
	revision   uint64
	priority   uint8
	stubRouter bool
	hybrid     bool
}

// state is what §3.3 adds to a neighbor.
type state struct {
	mdr.Neighbor
	speaks      bool // a Hello with the MDR-Hello TLV has come from it
	sequence    uint16
	allAdjacent bool // its A bit

	// How its Hellos list us.
	hearsUs           bool // we are in its Bidirectional Neighbor Set
	dependentSelector bool
	selector          bool // we are in its Selected Advertised Neighbor Set

	routable   bool
	advertised bool
	cost       uint16 // as advertised
}

// Use has an interface run OSPF-MDR. It takes over flooding, adjacencies and the choice of links.
func Use(on *radio.Iface, o Options) {
	i := &iface{Iface: on, options: o, self: mdr.Router{ID: on.Router.RouterID()}}
	i.flooder = flooder{iface: i, waits: map[packet.Key]*backupWait{}}
	on.HelloParts = append(on.HelloParts, i)
	on.Describers = append(on.Describers, i.describe)
	on.Notices.PeerChanged, on.Notices.RoutesComputed = i.peerChanged, i.reviewLinks
	on.Notices.EditGraph = append(on.Notices.EditGraph, i.editGraph)
	on.TakeOver = func(h *overlay.LinkHooks) {
		h.Adjacency, h.Exchange, h.Advertise = i, i, i
		h.Relay, h.Pushback, h.Ack, h.Overhear = &i.flooder, &i.flooder, &i.flooder, &i.flooder
		h.Flooding = i.flooder.rules(h.Flooding)
		h.ChecksumLLS = true
		h.NoLinkLSA = !on.Link.Settings().IPv4 // an IPv6 next hop is the source of the Hellos
	}
}

// waiting is the interface state Waiting, in which a router learns its neighborhood before it selects (§6.1).
func (i *iface) waiting() bool {
	return i.Router.Now()-i.Started < time.Duration(i.options.TwoHopRefresh)*i.Link.Settings().Hello
}

// inOverlay reports whether a peer is a bidirectional neighbor that runs OSPF-MDR.
func (i *iface) inOverlay(p *radio.Peer) bool {
	return p.TwoWay() && i.states.Of(p).speaks && !p.Incompatible()
}

// update selects again if anything that the rules read has changed, and has the engine follow (§5, §9.4).
func (i *iface) update() {
	s := i.Link.Settings()
	now := inputs{i.Router.Revision, s.Priority, s.StubRouter, i.hybrid()}
	if !i.waiting() && (i.stale || now != i.inputs) {
		i.stale, i.inputs, i.self.Priority = false, now, s.Priority
		i.selectBackbone()
		i.selectLinks()
	}
	for _, p := range i.Peers {
		p.Relay, p.RelayFor = i.states.Of(p).Level == mdr.MDR, i.selection.Floods
		if p.TwoWay() && i.synchronize(p) != p.Adjacent() {
			i.Router.Changed(overlay.ChangedAdjacencies)
		}
	}
	i.reviewLinks()
}

func (i *iface) selectBackbone() {
	i.selection = mdr.Select(i.self, i.gatherView(), i.options.Options)
	i.stale = i.selection.Level != i.self.Level // steps 2.7 and 3.5
	i.self.Level = i.selection.Level
}

// gatherView returns the neighbors as the rules take them.
func (i *iface) gatherView() []mdr.Neighbor {
	i.view = i.view[:0]
	for _, p := range i.Peers {
		if i.inOverlay(p) {
			n := i.states.Of(p).Neighbor
			n.Cost, n.Adjacent, n.Backbone = i.cost(p), p.State >= overlay.Exchange, i.backbone(p)
			i.view = append(i.view, n)
		}
	}
	return i.view
}

// peerChanged selects at once when a neighbor is lost (§5), and otherwise leaves that to the next Hello.
func (i *iface) peerChanged(p *radio.Peer, was overlay.State) {
	if (was >= overlay.Exchange) != (p.State >= overlay.Exchange) {
		i.stale = true
	}
	if was < overlay.TwoWay || p.TwoWay() {
		i.reviewLinks()
		return
	}
	s := i.states.Of(p)
	s.routable, s.Selected = false, false
	i.update()
}

func (i *iface) describe() []overlay.Fact {
	level := i.self.Level.String()
	switch {
	case i.waiting():
		level = "waiting"
	case i.self.Level == mdr.MDR && !i.selection.Floods:
		level = "mdr, non-flooding"
	}
	parents := slices.DeleteFunc([]packet.RouterID{i.selection.Parent, i.selection.BackupParent},
		func(id packet.RouterID) bool { return id == 0 || id == i.self.ID })
	return []overlay.Fact{
		{Name: "mdr-level", Value: level},
		radio.ListFact("parents", parents),
		radio.ListFact("dependent-neighbors", i.selection.Dependent),
		radio.ListFact("advertised-neighbors", i.IDs(func(p *radio.Peer) bool { return i.states.Of(p).advertised })),
		{Name: "routable-neighbors", Value: strconv.Itoa(len(i.IDs(func(p *radio.Peer) bool { return i.states.Of(p).routable })))},
	}
}
