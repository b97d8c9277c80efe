package papers

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gospf/gospf/ospf/fsls"
	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/chart"
	"github.com/gospf/gospf/sim/internal/mobility"
	"github.com/gospf/gospf/sim/internal/sweep"
)

const frontierFlags = "--nodes 50 --area 1200x400 --duration 900 --profile slot-u --scope hsls,afhsls --scope-interval 6 " +
	"--scope-refresh 48 --speed 20 --min-speed 0 --pause 0,80,300 --warmup 100"

// The second sweep is the first with the paper's refresh.
var frontier = Experiment{
	Name: "afhsls", Title: "HSLS with an active frontier",
	sweeps: []string{frontierFlags, frontierFlags},
	adjust: func(sweep int, s *sim.Scenario) {
		if spec, ok := s.Overlay.(fsls.Spec); ok {
			spec.SoftState = sweep == 1
			s.Overlay = spec
		}
	},
	read: readFrontier,
}

const frontierClaim = "16 to 42% fewer routing packets"

func readFrontier(f *Findings, outcomes [][]sweep.Outcome) {
	lines := chart.Lines{Title: "LS Updates that AFHSLS saves against HSLS, %", XLabel: "pause, s"}
	f.table("refresh", "pause, s", "LS Updates, HSLS", "AFHSLS", "change", "in bytes", "delivery, HSLS", "AFHSLS")
	var lost []float64
	for n, refresh := range []string{"gospf's", "the paper's"} {
		active, plain := where(outcomes[n], "scope", "afhsls"), where(outcomes[n], "scope", "hsls")
		saved, bytes := percentLess(active, plain, "update-packets"), percentLess(active, plain, "update-kbit-s")
		for i, o := range plain {
			f.row(refresh, valueOf(o, "pause"), mean(o, "update-packets"), mean(active[i], "update-packets"),
				fmt.Sprintf("%+.0f%%", -saved[i]), fmt.Sprintf("%+.0f%%", -bytes[i]), mean(o, "delivery"), mean(active[i], "delivery"))
			lines.Add(refresh+" refresh", chart.Point{X: o.Scenario.Pause.Seconds(), Y: saved[i]})
			lost = append(lost, 100*(o.Of("delivery").Mean-active[i].Of("delivery").Mean))
		}
		f.claim(frontierClaim, slices.Min(saved) >= 16, "with %s refresh, from %+.0f to %+.0f%%", refresh, -slices.Max(saved), -slices.Min(saved))
	}
	f.Charts["afhsls.svg"] = lines.SVG()
	f.claim("Delivery within 5 points", slices.Max(lost) <= 5, "at most %.1f points less", slices.Max(lost))
}

var frontierAlone = Experiment{Name: "frontier", Title: "The active frontier without OSPF", read: readFrontierAlone}

func readFrontierAlone(f *Findings, _ [][]sweep.Outcome) {
	const runs = 6 // as in the paper
	f.table("routers", "pause, s", "intervals without a change", "updates, HSLS", "AFHSLS", "change", "if frontiers sent nothing")
	var saved []float64
	for _, size := range []struct {
		nodes         int
		width, height float64
	}{{50, 1200, 400}, {100, 1500, 640}} {
		for _, pause := range []float64{0, 80, 300, 600} {
			var c modelCount
			for run := range uint64(runs) {
				field := mobility.Field{Width: size.width, Height: size.height, MaxSpeed: modelSpeed, Pause: pause}
				runModel(rand.New(rand.NewPCG(run, 1)), size.nodes, field, &c)
			}
			saved = append(saved, 100-percent(c.afhsls, c.hsls))
			f.row(fmt.Sprint(size.nodes), fmt.Sprint(pause), fmt.Sprintf("%.0f%%", percent(c.calm, c.ticks)),
				fmt.Sprint(c.hsls/runs), fmt.Sprint(c.afhsls/runs), fmt.Sprintf("%+.0f%%", percent(c.afhsls, c.hsls)-100),
				fmt.Sprintf("%+.0f%%", percent(c.afhsls-c.byFrontiers, c.hsls)-100))
		}
	}
	f.claim(frontierClaim, slices.Min(saved) >= 16, "from %+.0f to %+.0f%%", -slices.Max(saved), -slices.Min(saved))
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(whole) }
