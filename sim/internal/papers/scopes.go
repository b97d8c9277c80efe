package papers

import (
	"fmt"
	"math"
	"slices"

	"github.com/gospf/gospf/sim/internal/report"
	"github.com/gospf/gospf/sim/internal/sweep"
)

var growth = Experiment{Name: "fsls", Title: "Fuzzy-sighted link state", sweeps: growthSweeps(), read: readGrowth}

var growthSizes = []int{50, 100, 200, 400, 800}

// growthSweeps keeps 9600 m² for each router, and a flow for every fifth. The time measured is one global refresh.
// Where there are no rings the traffic is steady, so in the costly sizes a shorter time does.
func growthSweeps() (sweeps []string) {
	for _, nodes := range growthSizes {
		add := func(scopes string, duration int) {
			sweeps = append(sweeps, fmt.Sprintf("--nodes %d --area %[2]dx%[2]d --flows %d --runs %d --scope %s --duration %d ",
				nodes, int(math.Sqrt(9600*float64(nodes))), nodes/5, max(1, 200/nodes), scopes, duration)+
				"--warmup 25 --profile slot-u --scope-interval 4 --scope-refresh 64 "+
				"--mobility walk --speed 3 --min-speed 3 --flow-rate 1 --flow-bytes 256")
		}
		if nodes < 200 {
			add("none,dls,nsls,hsls", 25+64)
		} else {
			add("none,dls", 25+12)
			add("nsls,hsls", 25+64)
		}
	}
	return sweeps
}

func readGrowth(f *Findings, outcomes [][]sweep.Outcome) {
	all := slices.Concat(outcomes...)
	largest := where(all, "nodes", fmt.Sprint(slices.Max(growthSizes)))
	lines := bySize(all, "scope", "total-overhead-kbit-s")
	lines.Log = true
	f.Charts["fsls-growth.svg"] = lines.SVG()
	f.Charts["fsls-view-age.svg"] = report.ViewAges(largest).SVG()

	f.table("routers", "`none`", "`dls`", "`nsls`", "`hsls`")
	for _, nodes := range growthSizes {
		row := []string{fmt.Sprint(nodes)}
		for _, o := range where(all, "nodes", row[0]) {
			row = append(row, mean(o, "total-overhead-kbit-s"))
		}
		f.row(row...)
	}
	f.measures(largest, []string{"nodes", "scope"}, "update-kbit-s", "ack-kbit-s", "description-kbit-s", "hello-kbit-s", "delivery", "stretch", "loops")

	for _, c := range []struct {
		scope, name string
		want        float64
	}{{"none", "plain flooding", 2}, {"hsls", "HSLS", 1.5}} {
		some := where(all, "scope", c.scope)
		got := exponent(some, "total-overhead-kbit-s")
		f.claim(fmt.Sprintf("Under %s, total overhead grows as N^%g", c.name, c.want), math.Abs(got-c.want) <= 0.15,
			"N^%.2f; updates N^%.2f, descriptions N^%.2f", got, exponent(some, "update-kbit-s"), exponent(some, "description-kbit-s"))
	}
	for i, name := range []string{"DLS beats plain flooding", "NSLS beats DLS", "HSLS beats NSLS"} {
		r := ratios(largest[i+1:i+2], largest[i:], "total-overhead-kbit-s")[0]
		f.claim("In a large network, "+name, r < 1, "%.2f times the total overhead, and delivery of %s against %s",
			r, mean(largest[i+1], "delivery"), mean(largest[i], "delivery"))
	}
}

// exponent fits a power of the number of routers to a measure, by least squares on their logarithms.
func exponent(outcomes []sweep.Outcome, measure string) float64 {
	var sumX, sumY, sumXX, sumXY float64
	for _, o := range outcomes {
		x, y := math.Log(float64(o.Scenario.Nodes)), math.Log(o.Of(measure).Mean)
		sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
	}
	n := float64(len(outcomes))
	return (n*sumXY - sumX*sumY) / (n*sumXX - sumX*sumX)
}
