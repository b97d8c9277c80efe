package mdrospf

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/radiotest"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const self = host.Self

type rig struct {
	radiotest.Rig
	sequence map[packet.RouterID]uint16
}

func using(o Options) func(*radio.Iface) {
	o.TwoHopRefresh, o.BackupWait, o.AckInterval = cmp.Or(o.TwoHopRefresh, 1), 500*time.Millisecond, cmp.Or(o.AckInterval, time.Second)
	return func(on *radio.Iface) { Use(on, o) }
}

// pastWaiting lets a new interface leave the state Waiting.
func pastWaiting(r radiotest.Rig) rig {
	r.Area.Pass(r.Set.Hello)
	return rig{r, map[packet.RouterID]uint16{}}
}

func newRig(o Options) rig { return pastWaiting(radiotest.New(packet.V3, using(o))) }

func (r rig) addRadio(o Options) rig { return pastWaiting(r.AddRadio(using(o))) }

func connectivity(c mdr.Connectivity) Options { return Options{Options: mdr.Options{Connectivity: c}} }

// says is a neighbor's Hello.
type says struct {
	hello
	parent, backup packet.ID
	priority       uint8
}

// lists returns a full Hello with these bidirectional neighbors, and the DR and Backup DR fields.
func lists(parent, backup packet.ID, ids ...packet.RouterID) says {
	s := says{parent: parent, backup: backup, priority: 1}
	for _, id := range ids {
		s.entries = append(s.entries, entry{id, listOther, 1})
	}
	return s
}

// as moves the first entry to another list.
func (s says) as(l list) says {
	s.entries[0].list = l
	return s
}

func (r rig) hear(from packet.RouterID, s says) overlay.IncomingHello {
	r.sequence[from] += cmp.Or(s.sequence, 1)
	s.sequence = r.sequence[from]
	ids, tlvs := s.wire()
	return r.Hear(from, overlay.IncomingHello{Neighbors: ids, TLVs: tlvs, DR: s.parent, BDR: s.backup, Priority: s.priority})
}

func (r rig) announced() *hello {
	h := new(hello)
	out := r.Hello()
	if err := h.parse(out.Neighbors, out.TLVs); err != nil {
		panic(err)
	}
	return h
}

func (r rig) fact(name string) string {
	return strings.ReplaceAll(host.Fact(r.On.Router.Report().Links[r.Set.Index-1].Facts, name), "0.0.0.", "")
}

// selected sends a Hello, and returns the level, the parents and the Dependent Neighbors.
func (r rig) selected() string {
	r.Hello()
	return r.fact("mdr-level") + "; " + r.fact("parents") + "; " + r.fact("dependent-neighbors")
}

func TestRFC5614_6_1_ARouterWaitsForTwoHopRefreshHellos(t *testing.T) {
	r := newRig(Options{TwoHopRefresh: 3})
	r.hear(1, lists(0, 0, self))
	r.Area.Pass(4*time.Second - 1)
	host.Want(t, "waiting", fmt.Sprint(r.selected(), r.Hello().DR), "waiting; none; none0.0.0.0")
	r.Area.Pass(1)
	host.Want(t, "then", fmt.Sprint(r.selected(), r.Hello().DR), "mdr; none; none0.0.0.5")
}

func TestRFC5614_4_2_EachChangeInAHelloHasTheSelectionRunAgain(t *testing.T) {
	r := newRig(Options{})
	r.hear(7, lists(7, 0, self, 8, 9))
	r.hear(8, lists(7, 0, self, 7, 9))
	r.hear(9, lists(7, 0, self, 7, 8))
	r.Hear(1, overlay.IncomingHello{Neighbors: []packet.RouterID{self}}) // plain OSPF takes no part
	lower := lists(9, 0, self, 7, 8)
	lower.priority = 0
	for _, c := range []struct {
		name string
		do   func()
		want string
	}{
		{"a clique", func() {}, "other; 7; none"},
		{"a new MDR", func() { r.hear(9, lists(9, 0, self, 7, 8)) }, "other; 9; none"},
		{"an adjacency with the old", func() { r.Move(overlay.Exchange, 7) }, "other; 7; none"},
		{"its end", func() { r.Move(overlay.ExStart, 7) }, "other; 9; none"},
		{"a lower priority", func() { r.hear(9, lower) }, "backup; 7; none"},
		{"a link less", func() { r.hear(9, lists(9, 0, self, 8)) }, "mdr; 9; 7 9"},
	} {
		c.do()
		r.Hello()
		host.Want(t, c.name, r.selected(), c.want)
	}
	report := r.On.Router.Report().Links[0]
	host.Want(t, "relays", host.Numbers(report.Relays, report.RelayFor), "[7 9] [1 7 8 9]")
	r.Move(overlay.Down, 9)
	host.Want(t, "a lost neighbor counts at once", r.fact("mdr-level"), "backup")
	r.Set.Priority = 2
	host.Want(t, "a higher priority of our own", r.selected(), "mdr; none; 7")
	r.On.Peer(7).SetIncompatible(true)
	host.Want(t, "a neighbor with another overlay", r.selected(), "mdr; none; none")
}

func TestRFC5614_7_2_And7_3_WhoIsAdjacent(t *testing.T) {
	all := lists(9, 0, self, 1, 2, 3, 4, 7, 8, 9)
	allAdjacent := all
	allAdjacent.allAdjacent = true
	r := newRig(Options{})
	r.hear(9, lists(9, 0, self, 1, 2, 3, 4, 7, 8))
	r.hear(8, lists(9, 8, self, 1, 2, 3, 4, 7, 9).as(listDependent))
	r.hear(7, all)
	r.hear(1, lists(packet.ID(self), 0, self, 7, 8, 9))
	r.hear(2, lists(9, packet.ID(self), self, 7, 8, 9))
	r.hear(3, allAdjacent)
	r.hear(4, lists(9, 0, self, 7, 8, 9).as(listDependent))
	host.Want(t, "an MDR Other", r.selected()+r.Adjacent(), "other; 9; none[3 9]")
	r.Move(overlay.ExStart, 3, 9)
	r.Area.Changes()
	r.Hello()
	host.Want(t, "nothing is missing", r.Area.Changes()&overlay.ChangedAdjacencies, 0)
	r.Move(overlay.ExStart, 8)
	r.Hello()
	host.Want(t, "a needless one in ExStart ends", fmt.Sprint(r.Area.Changes()&overlay.ChangedAdjacencies, r.Adjacent()), "1[3 9]")
	r.Move(overlay.Exchange, 7, 8)
	host.Want(t, "one with the backbone is kept", r.Adjacent(), "[3 8 9]")
	host.Want(t, "but would not be formed", r.Hooks.Adjacency.AcceptExchange(r.Peer(8)), false)

	r.Move(overlay.TwoWay, 8)
	r.Set.Priority = 2
	host.Want(t, "an MDR", r.selected()+r.Adjacent(), "mdr; none; 9[1 2 3 7 8 9]")
	r.hear(9, lists(0, 0, self))
	host.Want(t, "a Dependent Neighbor that leaves the backbone", r.Adjacent(), "[1 2 3 7 8]")
	r.On.Peer(4).SetIncompatible(true)
	host.Want(t, "another overlay", r.Adjacent(), "[1 2 3 4 7 8]")

	full := newRig(connectivity(mdr.FullyConnected))
	full.hear(9, lists(0, 0, self))
	host.Want(t, "without reduction", fmt.Sprint(full.announced().allAdjacent, full.Adjacent()), "true[9]")
}

func TestRFC5614_7_5_AnInitialDDTellsTheParents(t *testing.T) {
	r := newRig(Options{})
	r.hear(1, lists(0, 0, self))
	r.hear(2, lists(0, 0, self))
	r.hear(3, lists(0, 0, self))
	r.Hear(4, overlay.IncomingHello{Neighbors: []packet.RouterID{self}})
	r.Hello()
	dd := r.Hooks.Exchange
	host.Want(t, "ours", fmt.Sprint(dd.WriteDD(r.Peer(1), true), dd.WriteDD(r.Peer(1), false)), "[{15 [0 0 0 5 0 0 0 0]}] []")
	accepts := func(from packet.RouterID, value ...byte) bool {
		dd.ReadDD(r.Peer(from), true, []packet.TLV{{Type: typeDD, Value: value}})
		return r.Hooks.Adjacency.AcceptExchange(r.Peer(from))
	}
	host.Want(t, "cut short", accepts(1, 0, 0, 0, 5, 0, 0, 0), false)
	host.Want(t, "a child", accepts(1, 0, 0, 0, 5, 0, 0, 0, 0), true)
	host.Want(t, "another's child", accepts(2, 0, 0, 0, 9, 0, 0, 0, 0), false)
	host.Want(t, "a backup", accepts(3, 0, 0, 0, 9, 0, 0, 0, 3), true)
	host.Want(t, "a router without the Hello TLV", accepts(4, 0, 0, 0, 5, 0, 0, 0, 0), false)
	host.Want(t, "everything is described", dd.Describe(r.Peer(1), packet.LSAHeader{}), true)
}

func TestRFC5614_4_2_2_ADifferentialHelloKeepsALinkThroughTwoLosses(t *testing.T) {
	differential := func(gap int, entries ...entry) says {
		return says{hello: hello{sequence: uint16(gap), differential: true, entries: entries}}
	}
	for name, c := range map[string]struct {
		says
		want bool
	}{
		"the next":                  {differential(1), true},
		"after two losses":          {differential(3), true},
		"after three":               {differential(4), false},
		"after three, naming us":    {differential(4, entry{self, listInit, 1}), true},
		"we are lost":               {differential(1, entry{self, listDown, 1}), false},
		"in one that was overtaken": {differential(-3, entry{self, listDown, 1}), true},
		"in one from a restart":     {differential(-4, entry{self, listDown, 1}), false},
		"a full one without us":     {says{hello: hello{sequence: 1}}, false},
		"even with an older number": {says{hello: hello{sequence: math.MaxUint16}}, false},
	} {
		r := newRig(Options{})
		r.sequence[1] = 100
		r.hear(1, lists(0, 0, self))
		host.Want(t, name, r.hear(1, c.says).ListsUs, c.want)
	}
	r := newRig(Options{})
	host.Want(t, "a first Hello that is differential", r.hear(1, differential(-1, entry{self, listInit, 1})).ListsUs, true)
	r.hear(2, lists(0, 0))
	host.Want(t, "it makes no link", r.hear(2, differential(1)).ListsUs, false)
	host.Want(t, "a damaged LLS block", r.Hear(1, overlay.IncomingHello{DR: 1}).ListsUs, true)
	host.Want(t, "and with a list", r.Hear(1, overlay.IncomingHello{Neighbors: []packet.RouterID{9}}).ListsUs, true)
	host.Want(t, "a malformed TLV", r.Hear(1, overlay.IncomingHello{TLVs: []packet.TLV{{Type: typeHello}}}).Refuse, errHelloTLV)
	host.Want(t, "a last Hello", r.Hear(1, overlay.IncomingHello{}).ListsUs, false)
	r.On.Peer(1).SetIncompatible(true)
	host.Want(t, "a change to plain OSPF", r.Hear(1, overlay.IncomingHello{Neighbors: []packet.RouterID{self}}).ListsUs, true)
}

func TestANewNeighborBringsTheHelloForward(t *testing.T) {
	r := newRig(Options{})
	due := func(from packet.RouterID, s says) time.Duration {
		r.HelloDue = r.Area.Clock - 1
		r.hear(from, s)
		return r.HelloDue - r.Area.Clock
	}
	r.Hello()
	host.Want(t, "an eighth of an interval after the last", due(1, lists(0, 0)), 250*time.Millisecond)
	r.Area.Pass(time.Second)
	host.Want(t, "still one-way", due(1, lists(0, 0)), -1)
	wait := due(1, lists(0, 0, self))
	host.Want(t, "two-way", wait >= 0 && wait <= 32*time.Millisecond, true)
	host.Want(t, "still two-way", due(1, lists(0, 0, self)), -1)
	r.Move(overlay.Init, 1)
	r.On.Peer(1).SetWeak(true)
	host.Want(t, "a weak link", due(1, lists(0, 0, self)), -1)
}

func TestRFC5614_4_1_WhatOurHellosList(t *testing.T) {
	r := newRig(Options{TwoHopRefresh: 100})
	listed := func() string { h := r.announced(); return fmt.Sprintf("%t %d", h.differential, h.entries) }
	r.hear(1, lists(0, 0, self))
	r.hear(2, lists(0, 0))
	r.hear(3, lists(0, 0, self).as(listInit))
	host.Want(t, "the first", listed(), "false [{2 1 1} {1 4 10} {3 4 10}]")
	listed()
	host.Want(t, "a change is told three times", listed(), "true [{2 1 1} {1 4 10} {3 4 10}]")
	host.Want(t, "and on to a neighbor that does not know", listed(), "true [{3 4 10}]")
	r.hear(3, lists(0, 0, self))
	r.Move(overlay.Down, 2)
	host.Want(t, "a loss", listed(), "true [{2 0 1}]")
	r.Set.HelloRoom = 22 + 3*6
	host.Want(t, "while there is room for it", listed(), "true [{2 0 1}]")
	r.Set.HelloRoom--
	host.Want(t, "and when there is not", listed(), "false [{1 4 10} {3 4 10}]")
	r.Set.HelloRoom = 1400
	r.On.Peer(3).SetIncompatible(true)
	host.Want(t, "beside another overlay", listed(), "false [{1 4 10} {3 4 10}]")
	r.Move(overlay.Down, 3)
	r.Hear(4, overlay.IncomingHello{})
	r.Set.Cost = 1
	host.Want(t, "beside plain OSPF", listed(), "false [{4 1 1} {1 4 1}]")
	host.Want(t, "costs of 1 need no TLV", len(r.Hello().TLVs), 1)
	r.On.Peer(1).SetCost(7)
	host.Want(t, "the default cost is a neighbor's", fmt.Sprintf("%x", r.Hello().TLVs[1].Value), "00070001")
	r.Set.StubRouter = true
	r.Area.Pass(time.Hour)
	host.Want(t, "a stub router", r.announced().bidirectional()[0].cost, math.MaxUint16)
}

func TestRFC5614_9_WhichLinksAreAdvertised(t *testing.T) {
	for name, c := range map[string]struct {
		Options
		priority    uint8
		hybrid, odd bool
		want        string
	}{
		"minimal":                      {Options: Options{Fullness: Minimal}, hybrid: true, odd: true, want: "[3 4 9]"},
		"full":                         {Options: Options{Fullness: Full}, want: "[1 2 3 4 9]"},
		"mdr-full at another router":   {Options: Options{Fullness: MDRFull}, want: "[3 4 9]"},
		"mdr-full at an MDR":           {Options: Options{Fullness: MDRFull}, priority: 2, want: "[1 2 3 4 9]"},
		"minimal at an MDR":            {Options: Options{Fullness: Minimal}, priority: 2, want: "[3 4 9]"},
		"min-cost":                     {want: "[3 4 9]"},
		"min-cost at a hybrid":         {hybrid: true, want: "[1 2 3 4 9]"},
		"min-cost beside another kind": {odd: true, want: "[1 2 3 4 9]"},
		"no reduction":                 {Options: connectivity(mdr.FullyConnected), want: "[4]"},
	} {
		r := newRig(c.Options)
		r.Set.Priority = max(c.priority, 1)
		wire := r.Area.AddLink()
		for _, id := range []packet.RouterID{1, 2, 3, 4, 6, 9} {
			s := lists(9, 0, slices.DeleteFunc([]packet.RouterID{self, 1, 2, 3, 4, 6, 9}, func(other packet.RouterID) bool { return other == id })...)
			if id == 3 {
				s = s.as(listSelected)
			}
			r.hear(id, s)
			if id != 6 {
				r.Area.Reached[id] = overlay.Reach{}
			}
		}
		r.Move(overlay.Full, 4)
		if c.hybrid {
			wire.Move(overlay.Full, 20)
		}
		if c.odd {
			r.Move(overlay.TwoWay, 7)
			r.On.Peer(7).SetIncompatible(true)
		}
		r.Hello()
		host.Want(t, name, r.Advertised(), c.want)
	}
}

func TestRFC5614_9_4_WhenANewRouterLSAIsNeeded(t *testing.T) {
	const links, graph = overlay.ChangedLinks, overlay.ChangedGraph
	r := newRig(Options{Fullness: Minimal})
	r.Hello()
	computed := r.On.Router.RoutesComputed
	for _, c := range []struct {
		name              string
		do                func()
		changes           overlay.Change
		advertised, edits string
	}{
		{"out of reach", func() { r.hear(1, lists(0, 0, self).as(listSelected)); computed() }, 0, "[]", ""},
		{"in reach", func() { r.Area.Reached[1] = overlay.Reach{}; computed() }, links | graph, "[1]", "use 1 at 10"},
		{"no change", computed, 0, "[1]", "use 1 at 10"},
		{"one that has yet to see the link", func() {
			r.Area.Reached[2] = overlay.Reach{}
			r.hear(2, lists(0, 0, self).as(listInit))
		}, 0, "[1]", "use 1 at 10"},
		{"and sees it", func() { r.hear(2, lists(0, 0, self)) }, graph, "[1]", "use 1 at 10, use 2 at 10"},
		{"no longer selected", func() { r.hear(1, lists(0, 0, self)) }, 0, "[1]", "use 1 at 10, use 2 at 10"},
		{"another is", func() { r.hear(2, lists(0, 0, self).as(listSelected)) }, links, "[2]", "use 1 at 10, use 2 at 10"},
		{"an adjacency", func() { r.Move(overlay.Full, 3) }, links, "[2 3]", "use 1 at 10, use 2 at 10, use 3 at 10"},
		{"a link is lost", func() { r.Move(overlay.Init, 2) }, links, "[3]", "use 1 at 10, use 3 at 10"},
		{"a cost", func() { r.On.Peer(3).SetCost(7); r.Area.Changes(); computed() }, links, "[3]", "use 1 at 10, use 3 at 7"},
	} {
		r.Area.Changes()
		c.do()
		host.Want(t, c.name, fmt.Sprint(r.Area.Changes()&(links|graph), r.Advertised(), r.Area.Edits()), fmt.Sprint(c.changes, c.advertised, c.edits))
	}
	host.Want(t, "the report", r.fact("advertised-neighbors")+" "+r.fact("routable-neighbors"), "3 1")
}

// atLevel returns a router at a level, among the neighbors 7, 8 and 9, of which 7 does not hear 1.
func atLevel(level mdr.Level, o Options) rig {
	r := newRig(o)
	r.hear(1, lists(9, 0, self, 8, 9))
	r.hear(7, lists(9, 0, self, 8, 9))
	r.hear(8, lists(9, 8, self, 1, 7, 9))
	r.hear(9, lists(9, 0, self, 1, 7, 8))
	r.Move(overlay.Init, 2)
	switch level {
	case mdr.Backup:
		r.hear(1, lists(9, 0, self, 9))
	case mdr.MDR:
		r.Set.Priority = 2
	}
	r.Hello()
	return r
}

func relayOf(r overlay.Relay) string {
	switch {
	case r == overlay.Relay{}:
		return "no"
	case r == overlay.Relay{Send: true}:
		return "now"
	case r.Send && r.After >= 500*time.Millisecond && r.After <= time.Second:
		return "later"
	}
	return fmt.Sprint(r)
}

func TestRFC5614_8_1_WhoRelays(t *testing.T) {
	for level, want := range map[mdr.Level]string{
		mdr.Other:  "now no no no now no later now now now",
		mdr.Backup: "now no later later now no later now now now",
		mdr.MDR:    "now no now now now no now now now now",
	} {
		r := atLevel(level, Options{})
		host.Want(t, "level", r.fact("mdr-level"), level.String())
		second, wire := r.addRadio(Options{}), r.Area.AddLink()
		second.hear(8, lists(0, 0, self))
		second.hear(1, lists(0, 0, self))
		second.hear(9, lists(0, 0))
		second.hear(20, lists(0, 0, self, 1, 7, 8, 9))
		second.hear(21, lists(0, 0, self, 8))
		second.hear(22, lists(0, 0, self, 7, 9)) // which we do not hear on that radio
		second.hear(23, lists(0, 0, self, 1))    // which is below us
		var got []string
		for _, f := range []overlay.Flood{
			{}, {From: r.Peer(9)}, {From: r.Peer(9), Unicast: true}, {From: r.Peer(7)}, {From: wire.Peer(9)},
			{From: second.Peer(20)}, {From: second.Peer(21)}, {From: second.Peer(21), Unicast: true}, {From: second.Peer(22)}, {From: second.Peer(23)},
		} {
			got = append(got, relayOf(r.Hooks.Relay.Relay(&f)))
		}
		host.Want(t, level.String(), strings.Join(got, " "), want)
	}
}

func TestRFC5614_8_1_2_ABackupRelaysOnlyIfSomeoneMayStillLackTheLSA(t *testing.T) {
	h, older := packet.LSAHeader{Seq: 2}, packet.LSAHeader{Seq: 1}
	copied := func(r rig, from packet.RouterID, unicast bool) {
		r.Hooks.Ack.Ack(&overlay.Receipt{LSAHeader: h, From: r.Peer(from), Arrival: overlay.Duplicate, Unicast: unicast})
	}
	for name, c := range map[string]struct {
		meanwhile func(rig)
		want      bool
	}{
		"nothing is heard":           {func(r rig) { r.Area.Pass(time.Second); r.Hello() }, true},
		"it acknowledges":            {func(r rig) { r.Hooks.Overhear.OverhearAck(r.Peer(1), h) }, false},
		"an older instance":          {func(r rig) { r.Hooks.Overhear.OverhearAck(r.Peer(1), older) }, true},
		"another acknowledges":       {func(r rig) { r.Hooks.Overhear.OverhearAck(r.Peer(8), h) }, true},
		"its neighbor relays":        {func(r rig) { copied(r, 9, false) }, false},
		"its neighbor retransmits":   {func(r rig) { copied(r, 9, true) }, true},
		"it becomes one-way":         {func(r rig) { r.Move(overlay.Init, 1) }, false},
		"it is lost":                 {func(r rig) { r.Move(overlay.Down, 1) }, false},
		"the list has been given up": {func(r rig) { r.Area.Pass(2 * time.Second); r.Hello() }, false},
	} {
		r := atLevel(mdr.Backup, Options{})
		f := &overlay.Flood{LSAHeader: h, From: r.Peer(7)}
		r.Hooks.Relay.Relay(f)
		c.meanwhile(r)
		host.Want(t, name, r.Hooks.Pushback.Reconsider(f, nil).Send, c.want)
		host.Want(t, name+", and only once", r.Hooks.Pushback.Reconsider(f, nil).Send, false)
	}
}

func TestRFC5614_8_2_Acknowledgments(t *testing.T) {
	for _, c := range []struct {
		level         mdr.Level
		connectivity  mdr.Connectivity
		retransmitted overlay.Ack
	}{
		{mdr.Other, mdr.Uniconnected, overlay.GatherAck},
		{mdr.Backup, mdr.Uniconnected, overlay.GatherAck},
		{mdr.MDR, mdr.Uniconnected, overlay.PromptAckHere},
		{mdr.Other, mdr.Biconnected, overlay.GatherAck},
		{mdr.Backup, mdr.Biconnected, overlay.PromptAckHere},
		{mdr.Other, mdr.FullyConnected, overlay.PromptAckHere},
	} {
		r := atLevel(c.level, connectivity(c.connectivity))
		var got []overlay.Ack
		for _, receipt := range []overlay.Receipt{
			{}, {Relayed: true}, {Arrival: overlay.Unwanted}, {Arrival: overlay.Older, Unicast: true},
			{Arrival: overlay.Duplicate}, {Arrival: overlay.Duplicate, Unicast: true},
		} {
			receipt.From = r.Peer(9)
			got = append(got, r.Hooks.Ack.Ack(&receipt))
		}
		host.Want(t, fmt.Sprint(c), got, []overlay.Ack{overlay.GatherEverywhere, overlay.GatherElsewhere, overlay.GatherAck, overlay.NoAck, overlay.NoAck, c.retransmitted})
	}
	for interval, want := range map[time.Duration]string{time.Second: "1s 3.5s", time.Minute: "2.5s 2s"} {
		rules := newRig(Options{AckInterval: interval}).Hooks.Flooding
		host.Want(t, "the wait", fmt.Sprint(rules.AckDelay, rules.AckHold), want)
	}
}

func TestRFC5614_A_2_TLVsThatDoNotFitTheListAreRefused(t *testing.T) {
	for _, c := range []struct {
		counts, metric string
		want           error
	}{
		{"00010000" + "00010100", "00010000" + "0002", nil},
		{"00010000" + "00010100", "00010000" + "00", errMetricTLV},
		{"00010000" + "00000000", "00010000" + "0002", errMetricTLV},
		{"00010000" + "00020000", "00010000", nil},
		{"00010000" + "00020000", "000100", errMetricTLV},
		{"00010000" + "00010101", "00010001", errHelloTLV},
		{"00010000" + "01000000", "00010001", errHelloTLV}, // §4.2.1: a full Hello has no lost neighbors
		{"00010001" + "01000000", "00010001", nil},
		{"00010000" + "000000", "00010001", errHelloTLV},
	} {
		counts, _ := hex.DecodeString(c.counts)
		metric, _ := hex.DecodeString(c.metric)
		host.Want(t, c.counts+" "+c.metric, new(hello).parse([]packet.RouterID{1, 2}, []packet.TLV{{Type: typeHello, Value: counts}, {Type: typeMetric, Value: metric}}), c.want)
	}
	var many hello
	for id := range packet.RouterID(maxLinks + 1) {
		many.entries = append(many.entries, entry{id, listOther, 1})
	}
	host.Want(t, "the most links of a neighbor", len(many.apply(nil, nil)), maxLinks)
}
