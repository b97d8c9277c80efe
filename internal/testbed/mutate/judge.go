package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

type verdict string

const (
	caught verdict = "caught"
	// unreached means that no test comes to where the mutant makes a difference.
	unreached verdict = "unreached"
	survived  verdict = "survived"
	// outOfTime means that the mutant survived the tests that -each had time for.
	outOfTime verdict = "survived in the time allowed"
)

// judge runs the tests that reach the mutant, in batches that grow, until one fails.
func (s *state) judge(m *mutant) error {
	const firstBatch = 5 * time.Millisecond
	m.Verdict = unreached
	for tests := s.ranked(m); len(tests) > 0; {
		if *each > 0 && m.CPU >= *each {
			m.Verdict = outOfTime
			break
		}
		var batch []test
		batch, tests = nextBatch(tests, firstBatch+m.CPU/2)
		o, err := runSteadily(batch, fmt.Sprint("GOSPF_MUTANT=", m.ID))
		if err != nil {
			return err
		}
		if m.CPU += o.cpu; !o.passed {
			m.Verdict, m.By = caught, culprit(batch, o.output)
			break
		}
		m.Verdict = survived
	}
	return nil
}

// ranked returns the tests that reach the mutant, the cheapest first. Those of its own package count as cheaper, and so
// do those that caught mutants near it, since they are likelier to notice.
func (s *state) ranked(m *mutant) (tests []test) {
	const ownPackage, sameFile, nearby, nearLines = 3, 2, 20, 12
	merit := map[string]time.Duration{}
	for _, other := range s.Mutants {
		if other.File != m.File || other.Verdict != caught {
			continue
		}
		if merit[other.By] += sameFile; max(other.Line-m.Line, m.Line-other.Line) <= nearLines {
			merit[other.By] += nearby
		}
	}
	type entry struct {
		test
		cost time.Duration
	}
	var entries []entry
	for _, t := range s.Tests {
		if !t.reaches(m.ID) {
			continue
		}
		cost := t.CPU / (1 + merit[t.String()])
		if t.Dir == filepath.Dir(m.File) {
			cost /= ownPackage
		}
		entries = append(entries, entry{t, cost})
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.cost, b.cost) })
	for _, e := range entries {
		tests = append(tests, e.test)
	}
	return tests
}

// nextBatch takes the first test, and the next ones of its package while they fit in the time.
func nextBatch(tests []test, room time.Duration) (batch, rest []test) {
	for n, t := range tests {
		if t.Dir == tests[0].Dir {
			room -= t.CPU
		}
		if n == 0 || t.Dir == tests[0].Dir && room >= 0 {
			batch = append(batch, t)
		} else {
			rest = append(rest, t)
		}
	}
	return batch, rest
}

// runSteadily repeats a run that failed while the machine stood still, since a time-out then says nothing of the mutant.
func runSteadily(tests []test, env string) (outcome, error) {
	const pause = 5 * time.Second
	o, err := runTests(tests, env)
	if err == nil && !o.passed && o.wall > 4*o.cpu+pause {
		return runTests(tests, env)
	}
	return o, err
}

// culprit names the test that failed, or only the package if the process was ended for its CPU time or memory.
func culprit(batch []test, output string) string {
	for _, t := range batch {
		name := "--- FAIL: " + strings.TrimPrefix(t.String(), t.Dir+".")
		if strings.Contains(output, name+" ") || strings.Contains(output, name+"/") {
			return t.String()
		}
	}
	return batch[0].Dir
}
