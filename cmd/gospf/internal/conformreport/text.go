// Package conformreport writes the conformance suite's results as text, JUnit XML and HTML.
package conformreport

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gospf/gospf/conformance"
)

// List writes a line for each case.
func List(w io.Writer, cases []conformance.Case) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, c := range cases {
		var notes []string
		for _, v := range c.Versions {
			notes = append(notes, fmt.Sprint("v", v))
		}
		if c.Slow {
			notes = append(notes, "slow")
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", c.ID, c.Level, strings.Join(notes, ","), c.Rule)
	}
	return table.Flush()
}

// Text writes each failure, the reasons for skips, and the totals.
func Text(w io.Writer, r *conformance.Report) error {
	var out strings.Builder
	skips := map[string]int{}
	var reasons []string
	for _, c := range r.Cases {
		if c.Result == conformance.Failed {
			writeFailure(&out, c)
		} else if i := slices.IndexFunc(c.Runs, skipped); i >= 0 {
			reason := c.Runs[i].Message
			if skips[reason]++; skips[reason] == 1 {
				reasons = append(reasons, reason)
			}
		}
	}
	for _, reason := range reasons {
		fmt.Fprintf(&out, "SKIP %3d: %s\n", skips[reason], reason)
	}
	fmt.Fprintln(&out, summary(r))
	_, err := io.WriteString(w, out.String())
	return err
}

func skipped(r conformance.RunResult) bool { return r.Result == conformance.Skipped }

func writeFailure(w io.Writer, c conformance.CaseResult) {
	fmt.Fprintf(w, "FAIL %s (%s, RFC %d §%s)\n  %s\n", c.ID, c.Level, c.RFC, c.Section, c.Rule)
	for _, run := range c.Runs {
		if run.Result == conformance.Failed {
			fmt.Fprintf(w, "  v%d: %s\n", run.Version, run.Message)
		}
		if run.Pcap != "" {
			fmt.Fprintf(w, "      %s\n", run.Pcap)
		}
	}
	fmt.Fprintln(w)
}

func summary(r *conformance.Report) string {
	return fmt.Sprintf("%s %s: %d passed, %d failed (%d MUST), %d skipped, in %.0f s",
		r.Target, r.Version, r.Passed, r.Failed, r.MustFailures(), r.Skipped, r.Seconds)
}

// row is a case with its result in each report, or nil where it was not run.
type row struct {
	conformance.Case
	Results []*conformance.CaseResult
}

// Differs reports whether any target failed or skipped the case.
func (r row) Differs() bool {
	return slices.ContainsFunc(r.Results, func(c *conformance.CaseResult) bool { return c != nil && c.Result != conformance.Passed })
}

func rowsOf(reports []*conformance.Report) (rows []row) {
	index := map[string]int{}
	for column, r := range reports {
		for i, c := range r.Cases {
			if _, ok := index[c.ID]; !ok {
				index[c.ID] = len(rows)
				rows = append(rows, row{c.Case, make([]*conformance.CaseResult, len(reports))})
			}
			rows[index[c.ID]].Results[column] = &r.Cases[i]
		}
	}
	return rows
}

// verdict gives a case's result, and that of each version if they differ.
func verdict(c *conformance.CaseResult) string {
	if c == nil {
		return "not run"
	}
	if !slices.ContainsFunc(c.Runs, func(r conformance.RunResult) bool { return r.Result != c.Result }) {
		return string(c.Result)
	}
	var parts []string
	for _, run := range c.Runs {
		parts = append(parts, fmt.Sprintf("v%d %s", run.Version, run.Result))
	}
	return strings.Join(parts, ", ")
}

// Compare writes the cases that not every target passed side by side, and then the totals.
func Compare(w io.Writer, reports []*conformance.Report) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "CASE\tLEVEL")
	for _, r := range reports {
		fmt.Fprint(table, "\t", r.Target)
	}
	for _, row := range rowsOf(reports) {
		if row.Differs() {
			fmt.Fprint(table, "\n", row.ID, "\t", row.Level)
			for _, c := range row.Results {
				fmt.Fprint(table, "\t", verdict(c))
			}
		}
	}
	fmt.Fprint(table, "\n\n")
	for _, r := range reports {
		fmt.Fprintln(table, summary(r))
	}
	return table.Flush()
}
