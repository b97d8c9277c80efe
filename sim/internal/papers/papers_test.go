package papers

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/sweep"
)

func TestSlotFollowsItsTheorems(t *testing.T) {
	want := slotTheorems[1]
	unit, distance := slotLinks(rand.New(rand.NewPCG(2, 2)), want.density, 20_000)
	if math.Abs(unit/want.unit-1) > 0.03 || math.Abs(distance/want.distance-1) > 0.03 {
		t.Errorf("got %.3f and %.3f, want %+v", unit, distance, want)
	}
}

// byLaw stands in for the simulator, with results that follow the FSLS paper's laws exactly, but in which DLS is no help.
func byLaw(cases []sweep.Case) (outcomes []sweep.Outcome, err error) {
	for _, c := range cases {
		o := sweep.Outcome{Case: c}
		power, ok := map[string]float64{"hsls": 1.5, "nsls": 1.8}[valueOf(o, "scope")]
		if !ok {
			power = 2
		}
		size := math.Pow(float64(c.Scenario.Nodes), power)
		o.Results = []*sim.Result{{Control: size, TotalOverhead: size, Update: size, Description: 1, UpdatePackets: int(size), Delivery: 1}}
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}

func TestClaimsFollowTheOutcomes(t *testing.T) {
	f, err := growth.Run("--runs 7", byLaw)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := f.WriteMarkdown(&text); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"--runs 7\n", "| 100 | 10000.0 | 10000.0 | 3981.1 | 1000.0 |\n",
		"N^2 | N^2.00;", "N^1.5 | N^1.50;",
	} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("no %q in\n%s", want, text.String())
		}
	}
	var verdicts []string
	for _, claim := range f.claims {
		verdicts = append(verdicts, claim[2])
	}
	if !slices.Equal(verdicts, []string{"yes", "yes", "**no**", "yes", "yes"}) {
		t.Errorf("verdicts are %q", verdicts)
	}
}

func TestManualHasEachCommandAndChart(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range Experiments {
		if e.sweeps == nil {
			continue
		}
		f, err := e.Run("", byLaw)
		if err != nil {
			t.Fatal(err)
		}
		wanted := f.commands
		for name := range f.Charts {
			wanted = append(wanted, "(img/"+name+")")
		}
		for _, want := range wanted {
			if !strings.Contains(string(manual), want) {
				t.Errorf("the manual lacks %s", want)
			}
		}
	}
}
