// Package report writes the simulator's results as one HTML page that needs no other file.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"

	"github.com/gospf/gospf/internal/sim/sweep"
	"github.com/gospf/gospf/sim"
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
		Shared: slices.DeleteFunc(slices.Clone(first.Given), func(s sweep.Setting) bool { return slices.Contains(first.Varied, s) }),
		Runs:   first.Runs,
		Main:   sweep.Rows(outcomes, sweep.Taken(outcomes, false)),
		Every:  transpose(sweep.Rows(outcomes, sweep.Taken(outcomes, true))),
		Charts: charts(outcomes), Replays: r.replays,
	})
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
