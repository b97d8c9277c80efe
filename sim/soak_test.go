package sim_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/sim"
)

var (
	soakTime = flag.Duration("soak", 40*time.Minute, "simulated time for each profile in TestSoak; 24h is the full soak")
	soakSeed = flag.Uint64("soak-seed", 1, "random seed of TestSoak")
)

// A soak is a series of rounds, each a storm and then a calm. A calm outlasts twice the global refresh of scoped updates.
const (
	storm = 5 * time.Minute
	calm  = 5 * time.Minute
	round = storm + calm
)

func soakScenario(seed uint64) sim.Scenario {
	s := sim.Default()
	s.Seed, s.Duration = seed, max(soakTime.Truncate(round), 4*round)
	s.Nodes, s.Gateways, s.Width, s.Height, s.Radio.Loss = 10, 2, 700, 250, 0.15
	rng := rand.New(rand.NewPCG(seed, 0))
	upTo := func(d time.Duration) time.Duration { return time.Second + time.Duration(rng.Int64N(int64(d))) }
	for start := time.Duration(0); start < s.Duration; start += round {
		at := func() time.Duration { return start + upTo(storm-time.Minute) }
		s.Events = append(s.Events,
			sim.Event{Kind: sim.Partition, At: at(), For: upTo(time.Minute)},
			sim.Event{Kind: sim.Crash, At: at(), For: upTo(time.Minute), Router: 1 + rng.IntN(11)},
			sim.Event{Kind: sim.Crash, At: at(), For: upTo(time.Second), Router: 1 + rng.IntN(11)},
			sim.Event{Kind: sim.ClockJump, At: at(), For: upTo(10 * time.Second), Router: 1 + rng.IntN(11)},
			sim.Event{Kind: sim.ClockJump, At: at(), For: upTo(2 * time.Hour), Router: 1 + rng.IntN(11)},
			sim.Event{Kind: sim.Calm, At: start + storm, For: calm},
		)
	}
	return s
}

func liveHeap() uint64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return m.HeapAlloc
}

// TestSoak measures the process's heap, so it cannot run in parallel with other tests.
func TestSoak(t *testing.T) {
	for i, settings := range everyOverlay() {
		s := with(t, soakScenario(*soakSeed+uint64(i)), settings)
		s.Protocol = []sim.Protocol{sim.V3IPv4, sim.V2, sim.V3IPv6}[s.Seed%3]
		t.Run(fmt.Sprintf("%s,%s,%s", settings.Profile, cmp.Or(settings.Scope, "own-scope"), s.Protocol), func(t *testing.T) { soak(t, s) })
	}
}

func soak(t *testing.T, s sim.Scenario) {
	rounds := int(s.Duration / round)
	heaps := make([]uint64, 0, rounds)
	before := liveHeap()
	r := run(t, s, sim.Options{Progress: func(now time.Duration) {
		if now%round == round-time.Second {
			heaps = append(heaps, max(liveHeap(), before)-before)
		}
	}})
	var slowest sim.Convergence
	for _, c := range r.Calms {
		if c.Took > slowest.Took {
			slowest = c
		}
		if math.IsNaN(c.Took) || !c.Agree {
			t.Errorf("the calm at %v: routes converged after %v s, databases agree: %v", c.Start, c.Took, c.Agree)
		}
	}
	if len(r.Calms) != rounds || r.Delivery == 1 {
		t.Errorf("%d of %d calms ended, and delivery through the storms was %v", len(r.Calms), rounds, r.Delivery)
	}
	// Buffers grow to the largest burst so far, so the first half is the yardstick.
	early, late := slices.Max(heaps[:rounds/2]), slices.Max(heaps[rounds/2:])
	if late > early+early/4+64<<10 {
		t.Errorf("the heap grew from %d to %d bytes", early, late)
	}
	t.Logf("%d calms, the slowest %.1f s at %v; heap %d KiB in the first half, %d KiB in the second", rounds, slowest.Took, slowest.Start, early>>10, late>>10)
}
