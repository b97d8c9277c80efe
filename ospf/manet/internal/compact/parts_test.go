package compact

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// These tests run each part alone, on an area that is only a clock and one router-LSA.

const self, other, far packet.RouterID = 1, 2, 3

type bareArea struct {
	overlay.Area
	now time.Duration
	lsa packet.LSA
}

func (*bareArea) RouterID() packet.RouterID                                 { return self }
func (a *bareArea) Now() time.Duration                                      { return a.now }
func (*bareArea) Rand() *rand.Rand                                          { return rand.New(rand.NewPCG(1, 2)) }
func (*bareArea) WakeAt(time.Duration)                                      {}
func (*bareArea) Edges(to []overlay.Edge, _ packet.RouterID) []overlay.Edge { return to }

func (a *bareArea) Lookup(packet.Key) (packet.LSA, packet.LSAHeader, bool) {
	return a.lsa, a.lsa.Header(packet.V3), true
}

type bareNeighbor struct{ overlay.Neighbor }

func (bareNeighbor) ID() packet.RouterID  { return other }
func (bareNeighbor) State() overlay.State { return overlay.TwoWay }

// bare returns an area with one neighbor that relies on us.
func bare() (*bareArea, *neighbors, *neighbor) {
	a := new(bareArea)
	table := &neighbors{area: a, channel: new(quality.Channel), byID: map[packet.RouterID]*neighbor{}}
	n := table.add(bareNeighbor{})
	n.cost.direct, n.cost.wanted, n.extended = true, true, true
	return a, table, n
}

// written returns what a part writes in a section of version 1.
func written(t *testing.T, tag uint64, write func(*writer)) *message {
	t.Helper()
	w, m := newWriter(nil, self), new(message)
	w.start(1, time.Second)
	if w.section(tag, func() { write(&w) }); !m.parse(w.b, self, nil) {
		t.Fatalf("cannot read % x", w.b)
	}
	return m
}

func TestSensorAsksUntilAnsweredAndThenMissesHellos(t *testing.T) {
	a, table, n := bare()
	s := sensor{env: newEnv(a), neighbors: table, channel: table.channel, changed: func(*neighbor) {}}
	for count := range uint8(20) {
		a.now += time.Second
		s.hear(n, &message{count: count, next: time.Second})
	}
	if code, due := s.statusFor(n); !due || code != linkAsk {
		t.Errorf("before an answer its status is %d, %t", code, due)
	}
	for _, c := range []struct {
		status linkStatus
		want   bool
	}{
		{linkStatus{to: far, code: linkHeard}, false},
		{linkStatus{to: self, code: linkHeard, radio: 9}, false},
		{linkStatus{to: self, code: linkHeard, short: true}, false}, // it knows other routers, so that may be another's name
		{linkStatus{to: self, code: linkHeard, radio: 4, quality: 0.5}, true},
	} {
		if s.readStatuses(n, []linkStatus{c.status}, quality.Radio{Router: self, Number: 4}, false); n.sensed.twoWay != c.want {
			t.Errorf("after %+v the link is two-way: %t", c.status, !c.want)
		}
	}
	for missing, want := range []bool{false, true} { // one is allowed, since there is no detour
		a.now = n.sensed.due
		if s.wake(); n.sensed.overdue != want || n.sensed.link.Out() >= 0.5 {
			t.Errorf("with %d missing it is overdue: %t, and out is %v", missing+1, !want, n.sensed.link.Out())
		}
	}
}

func TestFlooderRepeatsADiffForANeighborThatLags(t *testing.T) {
	a, table, n := bare()
	f := flooder{env: newEnv(a), db: &database{version: packet.V3}, neighbors: table, channel: table.channel}
	install := func(seq packet.SeqNum, changed ...packet.ID) {
		a.lsa = routerLSA(packet.V3, seq, packet.RouterLSA{Links: []packet.RouterLink{p2p(7, 10), p2p(8, uint16(seq))}})
		f.installed(&overlay.Flood{LSAHeader: a.lsa.Header(packet.V3), LSA: a.lsa}, change{links: changed, encodes: true})
		f.origins.all[0].told()
	}
	install(1)
	install(2, 8)
	for lag, want := range []int{0, 1, 2} { // none, the last edit, and every link
		f.lags(n, &f.origins.all[0], lag)
		edits := 0
		for _, d := range written(t, tagDiffs, func(w *writer) { f.writeDiffs(w, 1000) }).diffs {
			edits += len(d.edits)
		}
		if edits != want {
			t.Errorf("a neighbor that is %d behind gets %d edits", lag, edits)
		}
	}
}

func TestRepairerRequestsWhatIsStillMissing(t *testing.T) {
	a, table, n := bare()
	n.sensed.twoWay = true
	r := repairer{env: newEnv(a), neighbors: table, origins: new(origins)}
	r.origins.add(far).seq, r.origins.add(4).seq, r.origins.add(5).seq = 10, 10, 10
	r.readHeaders(n, []header{{origin: far, seq: 11}, {origin: 4, seq: 11}, {origin: 5, seq: 9}, {origin: 6, seq: 1}})
	r.origins.find(4).seq = 11
	got := written(t, tagRequests, func(w *writer) { r.writeRequests(w, 1000) }).requests
	if want := []request{{origin: far, of: other}, {origin: 6, of: other, update: true}}; !slices.Equal(got, want) {
		t.Errorf("it requests %v, want %v", got, want)
	}
}

func TestRepairerFindsWhoLagsInAVector(t *testing.T) {
	a, table, n := bare()
	r := repairer{env: newEnv(a), neighbors: table, origins: new(origins)}
	for id := range packet.RouterID(4) {
		r.origins.add(id + 1).seq = 16
	}
	lags := map[packet.RouterID]int{}
	r.readVector(n, vector{first: 3, digits: []byte{0xe1, 0x3f}}, func(_ *neighbor, o *origin, by int) { lags[o.id] = by })
	if len(lags) != 2 || lags[4] != 2 || lags[1] != 0 {
		t.Errorf("it finds %v", lags)
	}
}
