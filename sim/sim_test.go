package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/sim"
)

func run(t testing.TB, s sim.Scenario, o sim.Options) *sim.Result {
	t.Helper()
	r, err := sim.Run(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func with(t testing.TB, s sim.Scenario, settings profile.Settings) sim.Scenario {
	t.Helper()
	var err error
	if s.Overlay, err = profile.New(settings); err != nil {
		t.Fatal(err)
	}
	s.Positions = settings.NeedsPosition()
	return s
}

// everyOverlay returns each profile, and two cases with scopes, tuned timers and a metric.
func everyOverlay() []profile.Settings {
	cases := []profile.Settings{
		{Profile: profile.MPROSPF, Scope: profile.ScopeHSLS, Timers: profile.TimersAIAMD},
		{Profile: profile.SlotU, Scope: profile.ScopeAFHSLS, Metric: profile.MetricETX},
	}
	for _, name := range profile.Names() {
		cases = append(cases, profile.Settings{Profile: name})
	}
	return cases
}

// chain returns routers in a row, each in range of the next.
func chain(nodes int) sim.Scenario {
	s := sim.Default()
	s.Nodes, s.Mobility, s.Width, s.Height, s.Radio.Range = nodes, sim.Grid, 100*float64(nodes), 1, 100
	s.Duration = 100 * time.Second
	return s
}

func TestChainGivesKnownMeasures(t *testing.T) {
	for protocol, ipHeader := range map[sim.Protocol]int{sim.V2: 20, sim.V3IPv4: 40, sim.V3IPv6: 40} {
		s := chain(5)
		s.Protocol, s.Flows.Count = protocol, 3
		bytes := 0
		r := run(t, s, sim.Options{Packet: func(now time.Duration, _ int, d ospf.Datagram) {
			var p packet.Packet
			if err := errors.Join(p.Parse(d.Payload), p.Verify(d.Payload, d.Src, d.Dst, nil)); err != nil {
				t.Error(err)
			}
			if now >= s.Warmup && now < s.Duration {
				bytes += 14 + ipHeader + len(d.Payload)
			}
		}})
		control := float64(bytes) * 8 / 1000 / 60
		got := []float64{r.Control, r.Hello, r.TotalOverhead, r.Delivery, r.DataDelivery, r.Stretch, r.Hops, r.Power, r.Adjacencies, r.Advertised, r.AdjacencyLifetime}
		if want := []float64{control, control, control, 1, 1, 1, 2, 2, 1.6, 1.6, 60}; !slices.Equal(got, want) || len(r.Problems) > 0 {
			t.Errorf("%s: got %v, want %v; problems: %v", protocol, got, want, r.Problems)
		}
		// Each router's last LSA dates from the first seconds, and the samples center on 70 s.
		if len(r.ViewAge) != 4 || slices.Min(r.ViewAge) < 55 || slices.Max(r.ViewAge) > 71 {
			t.Errorf("%s: views are %v s old", protocol, r.ViewAge)
		}
	}
}

func TestOneSeedGivesOneResultOnAnyNumberOfCores(t *testing.T) {
	for _, rate := range []float64{0, 11_000} {
		s := with(t, sim.Default(), profile.Settings{Profile: profile.MPROSPF})
		s.Nodes, s.Width, s.Duration, s.Warmup = 50, 2400, 10*time.Second, 5*time.Second
		s.Radio.Loss, s.Radio.Rate, s.Flows.Count, s.Gateways = 0.1, rate, 5, 2
		s.Positions = true // which runs all routers in one tick
		describe := func(o sim.Options) string { return fmt.Sprintf("%+v", run(t, s, o)) }
		alone := describe(sim.Options{})
		if watched := describe(sim.Options{Cores: 4, Snapshot: func(*sim.Snapshot) bool { return true }}); watched != alone {
			t.Errorf("rate %g:\n one core: %s\nfour cores: %s", rate, alone, watched)
		}
		if s.Seed++; describe(sim.Options{}) == alone {
			t.Error("another seed gives the same result")
		}
	}
}

func TestEveryOverlayRepeats(t *testing.T) {
	for _, settings := range everyOverlay() {
		s := with(t, sim.Default(), settings)
		s.Nodes, s.Width, s.Height, s.Speed, s.Duration, s.Radio.Loss = 12, 900, 200, 20, 60*time.Second, 0.1
		if a, b := fmt.Sprint(run(t, s, sim.Options{})), fmt.Sprint(run(t, s, sim.Options{})); a != b {
			t.Errorf("%s gives two results:\n%s\n%s", s.Overlay, a, b)
		}
	}
}

func TestScopedViewsAgeWithDistance(t *testing.T) {
	farOverNear := func(scope profile.Scope) float64 {
		s := with(t, sim.Default(), profile.Settings{Profile: profile.SlotU, Scope: scope})
		s.Nodes, s.Width, s.Height, s.Mobility, s.Duration = 30, 1200, 50, sim.Walk, 100*time.Second
		ages := run(t, s, sim.Options{}).ViewAge
		return ages[4] / ages[0]
	}
	if plain, scoped := farOverNear(profile.ScopeNone), farOverNear(profile.ScopeNSLS); scoped < 2*plain {
		t.Errorf("a view of five hops is %.1f times as old as one of one hop, and %.1f times under NSLS", plain, scoped)
	}
}

func TestGatewaysJoinRadiosThatAreOutOfRange(t *testing.T) {
	for _, protocol := range []sim.Protocol{sim.V2, sim.V3IPv4, sim.V3IPv6} {
		s := chain(3)
		s.Protocol, s.Radio.Range, s.Gateways, s.Wires = protocol, 10, 2, []sim.Wire{{A: 3, B: 4}}
		r := run(t, s, sim.Options{})
		if r.Delivery != 1 || r.Hops != 1.5 || r.Wired == 0 || r.Adjacencies != 0 {
			t.Errorf("%s: %+v", protocol, r)
		}
	}
}

func TestCrashAndPartitionCutRoutesUntilTheyEnd(t *testing.T) {
	s := chain(4)
	s.Settle = 30 * time.Second
	s.Events = []sim.Event{
		{Kind: sim.Crash, Router: 2, At: 45 * time.Second, For: 15 * time.Second},
		{Kind: sim.Partition, At: 85 * time.Second, For: 15 * time.Second},
	}
	tables := map[int][]int{}
	r := run(t, s, sim.Options{Snapshot: func(s *sim.Snapshot) bool {
		tables[int(s.At.Seconds())] = s.Routers[0].NextHop
		return true
	}})
	for second, want := range map[int][]int{44: {0, 2, 2, 2}, 59: {0, 0, 0, 0}, 84: {0, 2, 2, 2}, 99: {0, 2, 0, 0}, 129: {0, 2, 2, 2}} {
		if !slices.Equal(tables[second], want) {
			t.Errorf("at %d s router 1 has next hops %v, want %v", second, tables[second], want)
		}
	}
	if len(r.Calms) != 1 || !r.Calms[0].Agree || !(r.Calms[0].Took > 1 && r.Calms[0].Took < 15) {
		t.Errorf("calms: %+v", r.Calms)
	}
}

func TestACalmThatIsTooShortDoesNotConverge(t *testing.T) {
	s := chain(4)
	s.Radio.Loss, s.Settle = 1, time.Second
	r := run(t, s, sim.Options{})
	if r.Delivery != 0 || r.NoRoute != 1 || r.Calms[0].Agree || !math.IsNaN(r.Calms[0].Took) {
		t.Errorf("%+v", r)
	}
}

func TestAClockJumpExpiresNeighbors(t *testing.T) {
	s := chain(2)
	s.Events = []sim.Event{{Kind: sim.ClockJump, Router: 1, At: 50 * time.Second, For: 2 * time.Hour}}
	s.Settle = 10 * time.Second
	if r := run(t, s, sim.Options{}); r.AdjacencyChanges == 0 || !r.Calms[0].Agree || r.Calms[0].Took > 1 {
		t.Errorf("%+v", r)
	}
}

func TestControlTrafficCostsDeliveryOnASlowChannel(t *testing.T) {
	deliver := func(hello time.Duration) *sim.Result {
		s := chain(4)
		s.Radio.Rate, s.Flows.Count, s.Flows.Rate, s.Timers.Hello, s.Timers.Dead = 100, 3, 2, hello, 30*time.Second
		return run(t, s, sim.Options{})
	}
	quiet, chatty := deliver(2*time.Second), deliver(25*time.Millisecond)
	if !(quiet.DataDelivery > chatty.DataDelivery+0.1 && quiet.Collisions < chatty.Collisions) {
		t.Errorf("quiet: %+v\nchatty: %+v", quiet, chatty)
	}
}

func TestRunStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := chain(3)
	s.Duration = 24 * time.Hour
	var reached time.Duration
	_, err := sim.Run(ctx, s, sim.Options{Progress: func(now time.Duration) {
		if reached = now; now == 5*time.Second {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || reached > time.Minute {
		t.Errorf("stopped at %v with %v", reached, err)
	}
}

func Example() {
	s := sim.Default()
	s.Nodes, s.Mobility, s.Width, s.Height, s.Radio.Range = 9, sim.Grid, 300, 300, 100
	var err error
	if s.Overlay, err = profile.New(profile.Settings{Profile: profile.MPROSPF}); err != nil {
		panic(err)
	}
	r, err := sim.Run(context.Background(), s, sim.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Delivery, r.Hops)
	// Output: 1 2
}

// Collisions cause repairs, and repairs collisions. A crowd must get out of that on its own.
func TestACrowdOnASlowChannelRecoversFromItsStart(t *testing.T) {
	s := with(t, sim.Default(), profile.Settings{})
	s.Nodes, s.Width, s.Height, s.Radio.Range, s.Radio.Rate = 60, 500, 500, 250, 500
	s.Warmup, s.Duration = 45*time.Second, 55*time.Second
	if r := run(t, s, sim.Options{}); r.Control > 100 || r.Delivery < 0.85 || r.Stretch > 1.2 { // seeds deliver 0.85 to 0.94, and a collapse 0.2
		t.Errorf("%.0f kbit/s of control traffic, delivery of %.3f, and stretch of %.2f", r.Control, r.Delivery, r.Stretch)
	}
}
