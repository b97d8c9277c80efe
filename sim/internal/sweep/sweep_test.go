package sweep

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/gospf/gospf/sim"
)

const scenarioFile = `# Two sizes, two profiles
profile = ["classic", "mpr-ospf"]
nodes = [4, 6]
area = "300x200"
duration = 30
warmup = "20s"
wired-nodes = 1
runs = 2

[[wire]]
ends = [1, 2]
cost = 5

[[event]]
kind = "crash"
router = 3
at = 22
for = 1.5
`

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(path string) ([]Case, error) {
	p, err := Load(path)
	if err != nil {
		return nil, err
	}
	return p.Cases()
}

func casesOf(t *testing.T, text string) []Case {
	t.Helper()
	cases, err := load(write(t, "s.toml", text))
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func outcomesOf(t *testing.T, text string) []Outcome {
	t.Helper()
	var r Runner
	outcomes, err := r.Run(t.Context(), casesOf(t, text))
	if err != nil || r.Progress() != 1 {
		t.Fatalf("ended at %g of the work, with %v", r.Progress(), err)
	}
	return outcomes
}

func TestFileGivesEveryCombination(t *testing.T) {
	cases := casesOf(t, scenarioFile)
	var names []string
	for _, c := range cases {
		names = append(names, c.Name())
	}
	if want := []string{"nodes 4, classic", "nodes 4, mpr-ospf", "nodes 6, classic", "nodes 6, mpr-ospf"}; !slices.Equal(names, want) {
		t.Errorf("cases are %q", names)
	}
	want := sim.Default()
	want.Nodes, want.Width, want.Height, want.WiredNodes = 6, 300, 200, 1
	want.Duration, want.Warmup, want.Overlay = 30*time.Second, 20*time.Second, cases[3].Scenario.Overlay
	want.Wires = []sim.Wire{{A: 1, B: 2, Cost: 5}}
	want.Events = []sim.Event{{Kind: sim.Crash, Router: 3, At: 22 * time.Second, For: 1500 * time.Millisecond}}
	if got := cases[3].Scenario; !reflect.DeepEqual(got, want) || cases[3].Runs != 2 {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(scenarioFile)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := casesOf(t, scenarioFile)
	for name, text := range map[string]string{
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(scenarioFile, "\n", "\r\n"),
		"UTF-16":       string(wide),
		"upper case":   strings.ToUpper(scenarioFile),
		"tabs":         "# größer\n" + strings.ReplaceAll(scenarioFile, " ", "\t "),
	} {
		if got := casesOf(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	thousand := "[" + strings.Repeat("5,", 1000) + "]"
	for text, want := range map[string]string{
		"nodse = 5":                         `s.toml:1: nodse: unknown key: did you mean "nodes"?`,
		"\narea = 500":                      `s.toml:2: area: "500" is not a width and a height`,
		"nodes = []":                        "nodes: needs from 1",
		"nodes = 2.5":                       "not a whole number",
		"profile = 'olsr'":                  "olsr",
		"version = 2":                       "reads version 1",
		"loss = [0, 10]":                    "with loss 10: loss (a share, not a percentage)",
		"movement = 'none.ns'":              "none.ns",
		"[[wire]]\nends = [1]":              "needs a list of 2",
		"runs = 11\nseed = " + thousand:     "more than 10000 runs",
		"runs = 9223372036854775807":        "more than 10000 runs",
		"[[event]]\nkind = 'fire'\nfor = 1": `kind is "fire"`,
	} {
		if _, err := load(write(t, "s.toml", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want %q", text, err, want)
		}
	}
}

func TestMovementIsFoundBesideItsScenario(t *testing.T) {
	moves := write(t, "Two, still.ns", "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 9\n$node_(1) set Y_ 0\n")
	for extra, want := range map[string]string{"": "", "nodes = 2": "", "nodes = 3": "moves 2"} {
		path := filepath.Join(filepath.Dir(moves), "s.toml")
		if err := os.WriteFile(path, []byte("movement = 'Two, still.ns'\n"+extra), 0o600); err != nil {
			t.Fatal(err)
		}
		cases, err := load(path)
		if err == nil && (want != "" || cases[0].Scenario.Nodes != 2) || err != nil && (want == "" || !strings.Contains(err.Error(), want)) {
			t.Errorf("with %q: %v, want %q", extra, err, want)
		}
	}
	var p Plan
	if err := errors.Join(p.SetList("movement", moves), p.Set("speed", "3")); err != nil {
		t.Fatal(err)
	}
	if cases, err := p.Cases(); err != nil || len(cases) != 1 || !slices.Equal(cases[0].Ignored, []string{"speed"}) {
		t.Errorf("a file with a comma in its name gives %+v and %v", cases, err)
	}
}

func TestAShortRunStillMeasures(t *testing.T) {
	o := outcomesOf(t, "nodes = 2\narea = '9x9'\nduration = 2")[0]
	if o.Scenario.Warmup != time.Second || math.IsNaN(o.Results[0].Delivery) {
		t.Errorf("a warm-up of %v, and a delivery of %v", o.Scenario.Warmup, o.Results[0].Delivery)
	}
}

func TestEstimate(t *testing.T) {
	of := func(values ...float64) Estimate { return estimate(values, func(v float64) float64 { return v }) }
	if got := of(2, 4, math.NaN(), 9); got.Mean != 5 || math.Abs(got.Margin-8.957) > 0.001 {
		t.Errorf("2, 4 and 9 give %+v", got)
	}
	if one, none := of(3), of(); one.Mean != 3 || !math.IsNaN(one.Margin) || !math.IsNaN(none.Mean) {
		t.Errorf("one value gives %+v, and none %+v", one, none)
	}
	for freedom, want := range map[int]float64{10: 2.228, 20: 2.086, 120: 1.980} {
		if got := studentT(freedom); math.Abs(got-want) > 0.001 {
			t.Errorf("t(%d) = %g, want %g", freedom, got, want)
		}
	}
}

func TestSweepIsTheSameOnAnyNumberOfCores(t *testing.T) {
	output := func(cores int) string {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		var text strings.Builder
		if err := WriteJSON(&text, outcomesOf(t, scenarioFile)); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	if one, many := output(1), output(8); one != many {
		t.Errorf("one core:\n%s\neight:\n%s", one, many)
	}
}

func TestOutputs(t *testing.T) {
	outcomes := outcomesOf(t, scenarioFile)
	outcomes[0].Varied[1].Value = "=cmd()"
	first := outcomes[0].Results
	mean := (first[0].Control + first[1].Control) / 2

	var table, sheet, object strings.Builder
	if err := errors.Join(WriteTable(&table, outcomes, nil), WriteCSV(&sheet, outcomes, nil), WriteJSON(&object, outcomes[:1])); err != nil {
		t.Fatal(err)
	}
	if lines := strings.Split(table.String(), "\n"); len(lines) != 6 || !strings.HasPrefix(lines[0], "nodes  profile   control-kbit-s") ||
		!strings.Contains(lines[1], " ± ") || strings.Contains(lines[0], "data-delivery") {
		t.Errorf("table:\n%s", table.String())
	}
	rows, err := csv.NewReader(strings.NewReader(sheet.String())).ReadAll()
	if err != nil || len(rows) != 5 || rows[0][3] != "control-kbit-s-ci95" || !slices.Equal(rows[1][:3], []string{"4", "'=cmd()", number(mean).String()}) {
		t.Errorf("CSV: %v\n%s", err, sheet.String())
	}
	var got map[string]any
	if err := json.Unmarshal([]byte(object.String()), &got); err != nil {
		t.Fatal(err)
	}
	for _, key := range []string{"control-kbit-s", "delivery", "stretch", "adjacencies-per-node", "adjacency-lifetime-s", "update-packets", "version"} {
		if _, ok := got[key].(float64); !ok {
			t.Errorf("JSON has %v for %s", got[key], key)
		}
	}
	if got["data-delivery"] != nil {
		t.Errorf("JSON has a data delivery of %v without flows", got["data-delivery"])
	}
}

func TestBar(t *testing.T) {
	if got, want := bar(0.25, 10*time.Second), "[=======                       ]  25%  about 30s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestManualNamesEveryMeasureAndOwnKey(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/simulator.md")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, m := range Measures {
		names = append(names, m.Key)
	}
	for _, f := range reflect.VisibleFields(reflect.TypeFor[settings]()) {
		if len(f.Index) == 1 && !f.Anonymous {
			names = append(names, f.Tag.Get("toml"))
		}
	}
	for _, name := range names {
		if !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("the manual does not name %s", name)
		}
	}
}

func FuzzScenario(f *testing.F) {
	f.Add([]byte(scenarioFile))
	f.Add([]byte("mobility = 'groups'\nloss = [0, 0.5]\nscope = 'hsls'\nrate = 2000\nflows = 3\nflow-shuffle = true"))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := parse("s.toml", text)
		if err != nil || slices.ContainsFunc(p.axes, func(a axis) bool { return a.key.Name == "movement" }) {
			return // a movement would be read from the file system
		}
		cases, _ := p.Cases()
		for _, c := range cases {
			if err := c.Scenario.Validate(); err != nil || c.Runs < 1 || c.Runs*len(cases) > maxRuns {
				t.Fatalf("accepted %d cases of %d runs: %v", len(cases), c.Runs, err)
			}
		}
	})
}
