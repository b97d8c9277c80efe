package main

import (
	"fmt"
	"testing"
	"time"
)

func TestAMutantMeetsTheTestsThatReachItInBatches(t *testing.T) {
	m := &mutant{ID: 9, File: "a/x.go", Line: 10}
	s := state{Mutants: []*mutant{m, {File: m.File, Line: 12, Verdict: caught, By: "b.TestCostly/v2"}}}
	for _, each := range []test{
		{Dir: "b", Name: "TestCostly", Sub: "v2", CPU: 100}, {Dir: "b", Name: "TestCostly", Sub: "v3.x", CPU: 100},
		{Dir: "a", Name: "TestOwn", CPU: 30}, {Dir: "b", Name: "TestCheap", CPU: 20}, {Dir: "b", Name: "TestElsewhere"},
	} {
		if each.CPU > 0 {
			each.reach(m.ID)
		}
		s.Tests = append(s.Tests, each)
	}
	ranked := s.ranked(m)
	if got, want := fmt.Sprint(ranked), "[b.TestCostly/v2 a.TestOwn b.TestCheap b.TestCostly/v3.x]"; got != want {
		t.Errorf("the order is %s, want %s", got, want)
	}
	for room, want := range map[time.Duration]string{0: "^TestCostly$/^(v2)$ 3", 220: `^TestCostly$/^(v2|v3\.x)$|^TestCheap$ 1`} {
		if batch, rest := nextBatch(ranked, room); fmt.Sprint(pattern(batch), " ", len(rest)) != want {
			t.Errorf("in %d the batch is %s, and %d are left; want %s", room, pattern(batch), len(rest), want)
		}
	}
	if got := culprit(ranked, "--- FAIL: TestCostly (0.1s)\n    --- FAIL: TestCostly/v3.x (0.1s)"); got != "b.TestCostly/v3.x" {
		t.Errorf("the culprit is %s", got)
	}
}
