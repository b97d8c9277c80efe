// Package papers repeats, in the simulator, the experiments of the papers that gospf's overlays come from.
package papers

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// Experiment is a few sweeps, and the reading of their outcomes.
type Experiment struct {
	Name, Title string
	// sweeps are flags of `gospf sim`, each with a value.
	sweeps []string
	// adjust, if set, changes a sweep's scenarios in a way that no flag can.
	adjust func(sweep int, s *sim.Scenario)
	// read gets the outcomes of each sweep.
	read func(f *Findings, outcomes [][]sweep.Outcome)
}

// Experiments lists them all.
var Experiments = []Experiment{slotDensity, compound, lifetimes, clusters, growth, frontier, frontierAlone, selfTuning, besideMDR}

// Findings are what an experiment gave.
type Findings struct {
	// Charts holds SVG pictures by file name.
	Charts map[string]string

	title    string
	commands []string
	tables   [][][]string
	claims   [][]string
}

// Run runs the experiment's cases through run. Each flag of extra, such as "--runs 10", overrides the experiment's own.
func (e Experiment) Run(extra string, run func([]sweep.Case) ([]sweep.Outcome, error)) (*Findings, error) {
	f := &Findings{Charts: map[string]string{}, title: e.Title}
	var cases []sweep.Case
	var counts []int
	for n, flags := range e.sweeps {
		flags = strings.TrimSpace(flags + " " + extra)
		more, err := casesOf(flags)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Name, err)
		}
		for k := 0; e.adjust != nil && k < len(more); k++ {
			e.adjust(n, &more[k].Scenario)
		}
		f.commands = slices.Compact(append(f.commands, "gospf sim "+flags))
		cases, counts = append(cases, more...), append(counts, len(more))
	}
	all, err := run(cases)
	if err != nil {
		return nil, err
	}
	var outcomes [][]sweep.Outcome
	for _, count := range counts {
		outcomes, all = append(outcomes, all[:count]), all[count:]
	}
	e.read(f, outcomes)
	return f, nil
}

func casesOf(flags string) ([]sweep.Case, error) {
	var plan sweep.Plan
	for _, flag := range strings.Split(flags, "--")[1:] {
		key, value, _ := strings.Cut(strings.Replace(flag, "=", " ", 1), " ")
		var err error
		if key == "runs" {
			_, err = fmt.Sscan(value, &plan.Runs)
		} else {
			err = plan.SetList(key, value)
		}
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", key, err)
		}
	}
	return plan.Cases()
}

// table starts a table, to which row adds.
func (f *Findings) table(header ...string) { f.tables = append(f.tables, [][]string{header}) }

func (f *Findings) row(cells ...string) {
	last := &f.tables[len(f.tables)-1]
	*last = append(*last, cells)
}

// measures adds a table with a row for each outcome: the values of some keys, and then some measures.
func (f *Findings) measures(outcomes []sweep.Outcome, keys []string, measures ...string) {
	f.table(slices.Concat(keys, measures)...)
	for _, o := range outcomes {
		var cells []string
		for _, key := range keys {
			cells = append(cells, valueOf(o, key))
		}
		for _, key := range measures {
			cells = append(cells, measureOf(key).Format(o.Of(key)))
		}
		f.row(cells...)
	}
}

// claim sets what a paper says beside what was measured.
func (f *Findings) claim(paper string, holds bool, format string, args ...any) {
	verdict := "**no**"
	if holds {
		verdict = "yes"
	}
	f.claims = append(f.claims, []string{paper, fmt.Sprintf(format, args...), verdict})
}

// WriteMarkdown writes the commands, the tables, and whether each claim holds.
func (f *Findings) WriteMarkdown(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "## %s\n\n", f.title)
	for _, command := range f.commands {
		fmt.Fprintf(&b, "    %s\n", command)
	}
	for _, rows := range f.tables {
		writeTable(&b, rows)
	}
	if len(f.claims) > 0 {
		writeTable(&b, append([][]string{{"The paper", "gospf", "Holds"}}, f.claims...))
	}
	_, err := fmt.Fprintln(w, strings.ReplaceAll(b.String(), "\n\n\n", "\n\n"))
	return err
}

func writeTable(b *strings.Builder, rows [][]string) {
	b.WriteString("\n")
	for i, row := range rows {
		fmt.Fprintf(b, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(b, "%s|\n", strings.Repeat("|---", len(row)))
		}
	}
}
