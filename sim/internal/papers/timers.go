package papers

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/sim/internal/chart"
	"github.com/gospf/gospf/sim/internal/sweep"
)

const tuningFlags = " --profile slot-u --nodes 20,50 --area 1000x1000 --range 250 --speed 2,20,60 --min-speed 0 --pause 5 --duration 140 --runs 2"

// The paper sets no bounds on the interval. Ours are half and twice the Hello interval, so two pairs are tried.
var selfTuning = Experiment{
	Name: "aiamd", Title: "Self-tuning timers",
	sweeps: []string{
		"--timers fixed --hello-interval 1" + tuningFlags,
		"--timers aiamd --hello-interval 1" + tuningFlags,
		"--timers aiamd --hello-interval 2" + tuningFlags,
	},
	read: readSelfTuning,
}

func readSelfTuning(f *Findings, outcomes [][]sweep.Outcome) {
	fixed := outcomes[0]
	lines := chart.Lines{Title: "Control traffic that AIAMD saves against 1 s, %", XLabel: "mean speed, m/s"}
	header := []string{"routers", "mean m/s", "fixed: kbit/s", "delivery"}
	var rows [][]string
	for _, o := range fixed {
		rows = append(rows, []string{valueOf(o, "nodes"), fmt.Sprint(o.Scenario.Speed / 2), mean(o, "control-kbit-s"), mean(o, "delivery")})
	}
	for i, bounds := range []string{"0.5 to 2 s", "1 to 4 s"} {
		saved, lost := percentLess(outcomes[i+1], fixed, "control-kbit-s"), percentLess(outcomes[i+1], fixed, "delivery")
		header = append(header, bounds+": traffic", "delivery")
		for j, o := range fixed {
			rows[j] = append(rows[j], fmt.Sprintf("%+.0f%%", -saved[j]), fmt.Sprintf("%+.1f%%", -lost[j]))
			lines.Add(valueOf(o, "nodes")+" routers, "+bounds, chart.Point{X: o.Scenario.Speed / 2, Y: saved[j]})
		}
		f.claim("15 to 20% less control traffic", slices.Min(saved) >= 15, "%s: from %+.0f to %+.0f%%", bounds, -slices.Max(saved), -slices.Min(saved))
		f.claim("At most 5% less delivered", slices.Max(lost) <= 5, "%s: from %+.1f to %+.1f%%", bounds, -slices.Max(lost), -slices.Min(lost))
	}
	f.tables = append(f.tables, append([][]string{header}, rows...))
	f.Charts["aiamd.svg"] = lines.SVG()
}
