package conformance

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

const reportFormat = 1

// Result is the verdict on a case.
type Result string

// The results.
const (
	Passed Result = "pass"
	// Skipped means that there is no verdict: the router lacks a feature that the case needs, or did not start.
	Skipped Result = "skip"
	Failed  Result = "fail"
)

// Report holds the results of one target. Its JSON form is stable.
type Report struct {
	// Format is the version of the JSON form.
	Format  int          `json:"format"`
	Target  string       `json:"target"`
	Version string       `json:"version"`
	Seconds float64      `json:"seconds"`
	Passed  int          `json:"passed"`
	Failed  int          `json:"failed"`
	Skipped int          `json:"skipped"`
	Cases   []CaseResult `json:"cases"`
}

// CaseResult is the outcome of a case. It fails if any run fails, and passes only if every run passes.
type CaseResult struct {
	Case
	Result Result      `json:"result"`
	Runs   []RunResult `json:"runs"`
}

// RunResult is the outcome of a case on one version of OSPF.
type RunResult struct {
	Version int    `json:"version"`
	Result  Result `json:"result"`
	// Message says what was expected and what was seen, or why the run was skipped.
	Message string  `json:"message,omitempty"`
	Pcap    string  `json:"pcap,omitempty"`
	Seconds float64 `json:"seconds"`
	// SetupError marks a run that was skipped because the router did not start. Message has the target's words.
	SetupError bool `json:"setup-error,omitempty"`
}

// ParseReport reads a report's JSON form.
func ParseReport(data []byte) (*Report, error) {
	var r Report
	switch err := json.Unmarshal(data, &r); {
	case err != nil:
		return nil, fmt.Errorf("not a conformance report: %w", err)
	case r.Format == 0 || r.Target == "":
		return nil, errors.New("not a conformance report: it names no format and target")
	case r.Format != reportFormat:
		return nil, fmt.Errorf("the report has format %d, and this version reads %d", r.Format, reportFormat)
	}
	return &r, nil
}

// MustFailures counts the failed cases of level MUST.
func (r *Report) MustFailures() (n int) {
	for _, c := range r.Cases {
		if c.Result == Failed && c.Level == Must {
			n++
		}
	}
	return n
}

func (r *Report) add(c CaseResult) {
	r.Cases = append(r.Cases, c)
	switch c.Result {
	case Passed:
		r.Passed++
	case Failed:
		r.Failed++
	case Skipped:
		r.Skipped++
	}
}

// add records a run, and reports whether it was the last.
func (c *CaseResult) add(run RunResult) bool {
	if c.Runs = append(c.Runs, run); len(c.Runs) < len(c.Versions) {
		return false
	}
	slices.SortFunc(c.Runs, func(a, b RunResult) int { return a.Version - b.Version })
	for _, worst := range []Result{Passed, Skipped, Failed} {
		if slices.ContainsFunc(c.Runs, func(r RunResult) bool { return r.Result == worst }) {
			c.Result = worst
		}
	}
	return true
}
