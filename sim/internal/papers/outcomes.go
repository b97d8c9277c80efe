package papers

import (
	"fmt"
	"math"
	"strings"

	"github.com/gospf/gospf/sim/internal/chart"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// valueOf returns what a key was set to.
func valueOf(o sweep.Outcome, key string) string {
	for _, s := range o.Given {
		if s.Key == key {
			return s.Value
		}
	}
	return ""
}

// where returns the outcomes in which a key had a value.
func where(outcomes []sweep.Outcome, key, value string) (chosen []sweep.Outcome) {
	for _, o := range outcomes {
		if valueOf(o, key) == value {
			chosen = append(chosen, o)
		}
	}
	return chosen
}

// ratios divides a measure of each of some outcomes by that of its counterpart.
func ratios(some, others []sweep.Outcome, measure string) (all []float64) {
	for i := range some {
		all = append(all, some[i].Of(measure).Mean/others[i].Of(measure).Mean)
	}
	return all
}

// percentLess is by how much each of some outcomes falls below its counterpart.
func percentLess(some, others []sweep.Outcome, measure string) (all []float64) {
	for _, r := range ratios(some, others, measure) {
		all = append(all, 100*(1-r))
	}
	return all
}

// measureOf takes a key that is known to exist.
func measureOf(key string) sweep.Measure {
	m, _ := sweep.FindMeasure(key)
	return m
}

// mean writes a measure without its margin.
func mean(o sweep.Outcome, key string) string {
	return measureOf(key).Format(sweep.Estimate{Mean: o.Of(key).Mean, Margin: math.NaN()})
}

// bySize draws a measure against the number of routers, with a line for each value of a key.
func bySize(outcomes []sweep.Outcome, key, measure string) chart.Lines {
	lines := chart.Lines{Title: measureOf(measure).Title, XLabel: "routers"}
	for _, o := range outcomes {
		e := o.Of(measure)
		lines.Add(valueOf(o, key), chart.Point{X: float64(o.Scenario.Nodes), Y: e.Mean, Margin: e.Margin})
	}
	return lines
}

func list(format string, values []float64) string {
	var parts []string
	for _, v := range values {
		parts = append(parts, fmt.Sprintf(format, v))
	}
	return strings.Join(parts, ", ")
}
