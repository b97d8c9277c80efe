// Package report writes the simulator's results as one HTML page that needs no other file.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"

	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// maxReplays is how many cases, from the first, get a replay.
const maxReplays = 8

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	style string
	//go:embed replay.js
	script string
)

// Report gathers replays while a sweep runs.
type Report struct {
	replays []*replay
}

// Record adds a replay of a case, if there is room, through the options of its first run.
func (r *Report) Record(c sweep.Case, o *sim.Options) {
	if len(r.replays) < maxReplays {
		next := newReplay(c)
		r.replays, o.Snapshot = append(r.replays, next), next.add
	}
}

// Write writes the page.
func (r *Report) Write(w io.Writer, outcomes []sweep.Outcome) error {
	page, err := template.New("").Parse(pageText)
	if err != nil {
		return err
	}
	first := outcomes[0]
	measures := sweep.Taken(outcomes, false)
	main := sweep.Rows(outcomes, measures)
	for i, m := range measures {
		main[0][len(first.Varied)+i] = m.Title
	}
	return page.Execute(w, struct {
		Style       template.CSS
		Script      template.JS
		Shared      []sweep.Setting
		Runs        int
		Main, Every [][]string
		Charts      []template.HTML
		Replays     []*replay
	}{
		Style: template.CSS(style), Script: template.JS(script),
		Shared: shared(first.Case),
		Runs:   first.Runs,
		Main:   main,
		Every:  transpose(sweep.Rows(outcomes, sweep.Taken(outcomes, true))),
		Charts: charts(outcomes), Replays: r.replays,
	})
}

// shared returns what all cases have in common: what the user set, and the defaults that matter most.
func shared(c sweep.Case) (settings []sweep.Setting) {
	notable := []string{"seed", "duration", "range", "protocol"}
	if c.Scenario.Movement == nil {
		notable = append(notable, "nodes", "area", "mobility", "speed")
	}
	for _, key := range sweep.Keys() {
		i := slices.IndexFunc(c.Given, func(s sweep.Setting) bool { return s.Key == key.Name })
		switch {
		case i >= 0 && !slices.Contains(c.Varied, c.Given[i]):
			settings = append(settings, c.Given[i])
		case i < 0 && slices.Contains(notable, key.Name):
			settings = append(settings, sweep.Setting{Key: key.Name, Value: key.Default})
		}
	}
	return settings
}

func transpose(rows [][]string) [][]string {
	columns := make([][]string, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			columns[i] = append(columns[i], cell)
		}
	}
	return columns
}
