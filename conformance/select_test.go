package conformance

import (
	"slices"
	"strings"
	"testing"
)

func TestSelect(t *testing.T) {
	for name, tc := range map[string]struct {
		filter     Filter
		has, lacks string
	}{
		"slow left out":      {Filter{}, "2328-12.4-age", "2328-12.4-refresh-router"},
		"slow let in":        {Filter{Slow: true, RFCs: []int{2328}}, "2328-12.4-refresh-router", "3101-2.1-options"},
		"subsections":        {Filter{Sections: []string{"12.4"}}, "2328-12.4.1-bit-b", "2328-12.1.6-wrap"},
		"whole numbers":      {Filter{Sections: []string{"1"}}, "3101-1.3-no-asbr-summary", "2328-13-step5-new"},
		"appendix, any case": {Filter{Sections: []string{"§d.5"}}, "2328-D.5.3-replay", "2328-D.4.3-md5"},
		"pattern, any case":  {Filter{IDs: []string{"2328-e-*"}}, "2328-E-withdrawal", "2328-14-age"},
		"version":            {Filter{Versions: []int{3}}, "2328-14-age", "2328-D.4.3-md5"},
	} {
		picked, err := Select(tc.filter)
		has := func(id string) bool { return slices.ContainsFunc(picked, func(c Case) bool { return c.ID == id }) }
		if err != nil || !has(tc.has) || has(tc.lacks) {
			t.Errorf("%s: want %s and not %s; error %v", name, tc.has, tc.lacks, err)
		}
	}
}

func TestSelectNamesABadPattern(t *testing.T) {
	for _, pattern := range []string{"2328-14-agee", "2328-["} {
		if _, err := Select(Filter{IDs: []string{"2328-14-age", pattern}}); err == nil || !strings.Contains(err.Error(), pattern) {
			t.Errorf("%s: got %v", pattern, err)
		}
	}
}

func TestACasePassesOnlyIfEveryRunDoes(t *testing.T) {
	for _, tc := range [][3]Result{{Passed, Passed, Passed}, {Passed, Skipped, Skipped}, {Failed, Skipped, Failed}, {Passed, Failed, Failed}} {
		c := CaseResult{Case: Case{Versions: []int{2, 3}}}
		if c.add(RunResult{Version: 3, Result: tc[1]}) || !c.add(RunResult{Version: 2, Result: tc[0]}) || c.Result != tc[2] {
			t.Errorf("%v: got %+v", tc, c)
		}
	}
}

func TestParseReportRefusesOtherFiles(t *testing.T) {
	for text, want := range map[string]string{"": "not a conformance report", "{}": "no format", `{"format":2,"target":"x"}`: "format 2"} {
		if _, err := ParseReport([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
