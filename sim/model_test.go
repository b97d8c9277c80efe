package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
)

// These tests check the simulator's own parts against values worked out by hand. No engine runs in them.

// along returns a scenario whose routers stand on a line, with a range of 100 m.
func along(t *testing.T, xs ...float64) Scenario {
	t.Helper()
	var text strings.Builder
	for i, x := range xs {
		fmt.Fprintf(&text, "$node_(%d) set X_ %g\n$node_(%[1]d) set Y_ 0\n", i, x)
	}
	s := Default()
	s.Warmup, s.Duration, s.Radio.Range = 0, 10*time.Second, 100
	var err error
	if s.Movement, err = ParseMovement(text.String()); err != nil {
		t.Fatal(err)
	}
	return s
}

// inert returns a network whose routers are up, with an empty agenda and no engines.
func inert(s Scenario) *network {
	n := newNetwork(s.resolved(), Options{})
	n.agenda = agenda{}
	n.world.advance(0)
	for i := range n.routers {
		n.world.setUp(i, true)
	}
	return n
}

func (n *network) drain() {
	for len(n.agenda.entries) > 0 {
		n.now = n.agenda.next()
		n.agenda.take().do()
	}
}

// route sets next hops by router number: a row for each router, a column for each destination.
func (n *network) route(table ...[]uint16) {
	for i, row := range table {
		for dst, number := range row {
			n.routers[i].routes[dst] = hop{number: number}
		}
	}
}

func TestAgendaKeepsTimeAndThenOrderOfAdding(t *testing.T) {
	var a agenda
	var got []int
	for i := range 500 {
		at := i * 7919 % 50
		a.add(time.Duration(at), func() { got = append(got, 1000*at+i) })
	}
	for len(a.entries) > 0 {
		a.take().do()
	}
	if len(got) != 500 || !slices.IsSorted(got) {
		t.Errorf("done in the order %v", got)
	}
}

func TestJudgeTellsEachFate(t *testing.T) {
	n := inert(along(t, 0, 50, 100, 200, 900)) // 1, 2 and 3 hear each other, 4 hears 3, and 5 is alone
	n.route(
		[]uint16{0, 2, 2, 2}, // to 3 by a detour; to 4 in a loop with 2
		[]uint16{1, 0, 3, 1},
		[]uint16{0, 2, 0, 4}, // no route to 1, which fails 4's too
		[]uint16{3, 2, 3, 0}, // 2 is out of range
	)
	var got verdict
	n.judge.addTo(&got)
	want := verdict{pairs: 12, fates: [fates]int{arrives: 7, circles: 2, noRoute: 2, deadLink: 1}, hops: 8, fewest: 7, power: 2 + 6.0/16, chance: 7}
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestOneWayLinkShortensPathsButConnectsNobody(t *testing.T) {
	n := inert(along(t, 0, 40, 80, 170))
	n.world.reach[2] = 50 * 50 // 3 hears 1 and 4, but reaches only 2
	if got := n.world.hopsTo(2); !slices.Equal(got, []int16{1, 1, 0, 1}) {
		t.Errorf("hops to 3: %v", got)
	}
	if got := n.world.hopsTo(0); !slices.Equal(got, []int16{0, 1, 2, 3}) {
		t.Errorf("hops to 1: %v", got)
	}
	if !n.world.connected(0, 2) || n.world.connected(3, 2) {
		t.Error("1 and 3 must count as connected, and 3 and 4 must not")
	}
}

func TestLoss(t *testing.T) {
	s := along(t, 0, 50, 100)
	s.Radio.Loss, s.Radio.EdgeLoss = 0.2, 0.8
	n := inert(s)
	for _, c := range []struct {
		to, tries int
		want      float64
	}{{1, 1, 0.8 * 0.95}, {2, 1, 0.8 * 0.2}, {2, unicastTries, 1 - math.Pow(0.84, 7)}} {
		through := 0
		for range 20_000 {
			if n.survives(0, c.to, c.tries) {
				through++
			}
		}
		if got := ratio(through, 20_000); math.Abs(got-c.want) > 0.01 {
			t.Errorf("%d tries to router %d: %.3f get through, want %.3f", c.tries, c.to+1, got, c.want)
		}
	}
}

func TestTotalOverheadCountsDetoursAndLoops(t *testing.T) {
	n := inert(along(t, 0, 50, 100))
	n.route([]uint16{0, 2, 2}, []uint16{3, 0, 3}, []uint16{2, 2, 0})
	n.meter.data.sent = 2
	n.forward(&dataPacket{dst: 2, fewest: 1}, 0) // one hop too many
	n.forward(&dataPacket{dst: 0, fewest: 1}, 2) // 64 in vain
	r := n.result()
	if want := 65 * (512 + 8 + 20 + 14) * 8 / 1000.0 / 10; r.TotalOverhead != want || r.DataDelivery != 0.5 || r.DataHops != 2 {
		t.Errorf("overhead %g kbit/s (want %g), delivery %g, hops %g", r.TotalOverhead, want, r.DataDelivery, r.DataHops)
	}
}

func sharedChannel(t *testing.T, xs ...float64) *network {
	s := along(t, xs...)
	s.Radio.Rate, s.Radio.Queue = 1000, 200
	return inert(s)
}

func TestChannelTakesTimeAndDropsWhenTheQueueIsFull(t *testing.T) {
	n := sharedChannel(t, 0, 50)
	n.route([]uint16{0, 2})
	for range 250 {
		n.forward(&dataPacket{dst: 1, fewest: 1}, 0)
	}
	n.drain()
	if n.meter.data.arrived != 201 || n.meter.queueDrops != 49 {
		t.Errorf("%d arrived and %d were dropped", n.meter.data.arrived, n.meter.queueDrops)
	}
	// 576 bytes at 1 Mbit/s, the preamble, the ACK, DIFS and a mean of 15.5 slots.
	if each, want := n.now/201, (4608+192+314+50+310)*time.Microsecond; (each - want).Abs() > 40*time.Microsecond {
		t.Errorf("a frame takes %v, want %v", each, want)
	}
}

func TestOnlyHiddenStationsCollideMuch(t *testing.T) {
	collisions := func(xs ...float64) float64 {
		n := sharedChannel(t, xs...)
		for range 200 {
			for _, from := range []int{0, 2} {
				n.channel.enqueue(from, frame{to: everyone, size: 500, routing: &ospf.Datagram{}})
			}
		}
		n.drain()
		return n.result().Collisions
	}
	if sensed, hidden := collisions(0, 40, 80), collisions(0, 80, 160); sensed == 0 || sensed > 0.12 || hidden < 0.95 {
		t.Errorf("%.3f collide when the senders hear each other, and %.3f when they do not", sensed, hidden)
	}
}

func TestChannelRetriesUnicast(t *testing.T) {
	n := sharedChannel(t, 0, 50)
	n.world.radio.Loss = 0.5
	n.route([]uint16{0, 2})
	for range 200 {
		n.forward(&dataPacket{dst: 1, fewest: 1}, 0)
	}
	n.drain()
	if arrived, tries := n.meter.data.arrived, n.meter.receptions; arrived < 194 || tries < 340 || tries > 460 {
		t.Errorf("%d of 200 arrived in %d tries", arrived, tries)
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(*Scenario){
		"nodes is 2001":           func(s *Scenario) { s.Nodes = 2001 },
		"number of routers is 1":  func(s *Scenario) { s.Nodes = 1 },
		"not a percentage) is 10": func(s *Scenario) { s.Radio.Loss = 10 },
		"range is NaN":            func(s *Scenario) { s.Radio.Range = math.NaN() },
		"shorten the warmup":      func(s *Scenario) { s.Duration = 30 * time.Second },
		"min-speed is 20":         func(s *Scenario) { s.MinSpeed = 20 },
		`mobility is "fly"`:       func(s *Scenario) { s.Mobility = "fly" },
		`protocol is ""`:          func(s *Scenario) { s.Protocol = "" },
		"wire 1: its second end":  func(s *Scenario) { s.Wires = []Wire{{A: 1, B: 51}} },
		"router 3 at both ends":   func(s *Scenario) { s.Wires = []Wire{{A: 3, B: 3}} },
		"event 1: router is 0":    func(s *Scenario) { s.Events = []Event{{Kind: Crash, For: time.Second}} },
		"leave out the router":    func(s *Scenario) { s.Events = []Event{{Kind: Calm, For: time.Second, Router: 1}} },
		"flow-rate is 0":          func(s *Scenario) { s.Flows = Flows{Count: 1} },
		"gateways is 51":          func(s *Scenario) { s.Gateways = 51 },
		"step is 0s":              func(s *Scenario) { s.Step = 0 },
	} {
		s := Default()
		spoil(&s)
		if _, err := Run(t.Context(), s, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
