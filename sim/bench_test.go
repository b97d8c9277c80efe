package sim_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/sweep"
)

func benchmark(b *testing.B, s sim.Scenario, limit time.Duration) {
	var r *sim.Result
	for b.Loop() {
		outcomes, err := new(sweep.Runner).Run(b.Context(), []sweep.Case{{Scenario: s, Runs: 1}}) // as the command does
		if err != nil {
			b.Fatal(err)
		}
		r = outcomes[0].Results[0]
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	b.ReportMetric(float64(m.Sys>>20), "peak-MiB")
	b.ReportMetric(r.Control, "kbit/s")
	b.ReportMetric(r.Delivery, "delivery")
	if took := b.Elapsed() / time.Duration(b.N); took > limit || m.Sys > 4<<30 {
		b.Errorf("took %v and %d MiB; the targets are %v and 4 GiB", took, m.Sys>>20, limit)
	}
}

// Benchmark100Routers has its target for one core: run it with -cpu 1.
func Benchmark100Routers(b *testing.B) {
	s := with(b, sim.Default(), profile.Settings{Profile: profile.MPROSPF})
	s.Nodes, s.Width, s.Height, s.Duration = 100, 1500, 640, 900*time.Second
	benchmark(b, s, 2*time.Minute)
}

func Benchmark1000Routers(b *testing.B) {
	s := with(b, sim.Default(), profile.Settings{})
	s.Nodes, s.Width, s.Height, s.Duration = 1000, 5400, 1800, 120*time.Second
	benchmark(b, s, 5*time.Minute)
}
