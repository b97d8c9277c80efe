package report

import (
	"cmp"
	"html/template"
	"math"
	"slices"
	"strconv"

	"github.com/gospf/gospf/sim/internal/chart"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// charts compares the cases by each main measure, and then shows their traffic by type and the age of their views.
func charts(outcomes []sweep.Outcome) []template.HTML {
	var all []template.HTML
	add := func(svg string) { all = append(all, template.HTML(svg)) } // package chart escapes its text
	if len(outcomes) > 1 {
		axis := numericAxis(outcomes)
		for _, m := range sweep.Taken(outcomes, false) {
			if axis >= 0 {
				add(against(outcomes, axis, m).SVG())
			} else {
				add(sideBySide(outcomes, m).SVG())
			}
		}
	}
	add(byType(outcomes).SVG())
	add(ViewAges(outcomes).SVG())
	return all
}

func nameOf(c sweep.Case) string { return cmp.Or(c.Name(), c.Scenario.Overlay.String()) }

// numericAxis returns the first varied key that is a quantity, or -1.
func numericAxis(outcomes []sweep.Outcome) int {
	for i, s := range outcomes[0].Varied {
		if s.Key != "seed" && !slices.ContainsFunc(outcomes, func(o sweep.Outcome) bool { return math.IsNaN(numberAt(o, i)) }) {
			return i
		}
	}
	return -1
}

func numberAt(o sweep.Outcome, axis int) float64 {
	v, err := strconv.ParseFloat(o.Varied[axis].Value, 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

// against draws a line for each combination of the other keys.
func against(outcomes []sweep.Outcome, axis int, m sweep.Measure) chart.Lines {
	lines := chart.Lines{Title: m.Title, XLabel: outcomes[0].Varied[axis].Key}
	if slices.Contains([]string{"delivery", "data-delivery", "converged"}, m.Key) {
		lines.Ceiling = 1
	}
	for _, o := range outcomes {
		name := sweep.NameOf(slices.Delete(slices.Clone(o.Varied), axis, axis+1))
		e := o.Estimate(m)
		lines.Add(name, chart.Point{X: numberAt(o, axis), Y: e.Mean, Margin: e.Margin})
	}
	return lines
}

func sideBySide(outcomes []sweep.Outcome, m sweep.Measure) chart.Bars {
	bars := chart.Bars{Title: m.Title}
	for _, o := range outcomes {
		e := o.Estimate(m)
		bars.Bars = append(bars.Bars, chart.Bar{Name: nameOf(o.Case), Values: []float64{e.Mean}, Margin: e.Margin})
	}
	return bars
}

func byType(outcomes []sweep.Outcome) chart.Bars {
	bars := chart.Bars{Title: "Control traffic by packet type, kbit/s", Parts: []string{"hello", "description", "request", "update", "ack"}}
	for _, o := range outcomes {
		bar := chart.Bar{Name: nameOf(o.Case)}
		for _, part := range bars.Parts {
			bar.Values = append(bar.Values, o.Of(part+"-kbit-s").Mean)
		}
		bars.Bars = append(bars.Bars, bar)
	}
	return bars
}

// ViewAges draws how old a router's view is against distance.
func ViewAges(outcomes []sweep.Outcome) chart.Lines {
	lines := chart.Lines{Title: "Age of a router's view, s", XLabel: "hops to the router seen"}
	for _, o := range outcomes {
		for i, age := range o.ViewAge() {
			lines.Add(nameOf(o.Case), chart.Point{X: float64(i + 1), Y: age})
		}
	}
	return lines
}
