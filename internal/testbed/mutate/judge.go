package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// suiteDir holds the conformance suite. It catches so much for its cost that -each never leaves it out.
const suiteDir = "conformance"

type verdict string

const (
	caught verdict = "caught"
	// unreached means that no test comes to where the mutant makes a difference.
	unreached verdict = "unreached"
	survived  verdict = "survived"
	// outOfTime means that the mutant survived the tests that -each had time for.
	outOfTime verdict = "survived in the time allowed"
)

// test is a top-level test, example or fuzz target.
type test struct {
	Dir, Name string
	CPU       time.Duration
	// Reaches lists the mutants that would change something in it.
	Reaches []int
}

// run reports whether the test passes. One that uses far more CPU time or memory than it does without a mutant fails.
func (t test) run(env string) (passed bool, cpu time.Duration, err error) {
	const kilobytes = 2 << 20
	seconds := "unlimited"
	if t.CPU > 0 {
		seconds = fmt.Sprint(int(3*t.CPU.Seconds()) + 2)
	}
	limits := fmt.Sprintf(`ulimit -c 0; ulimit -t %s; ulimit -d %d; exec "$@"`, seconds, kilobytes)
	cmd := exec.Command("sh", "-c", limits, "sh", binaryOf(t.Dir), "-test.failfast", "-test.timeout=10m", "-test.run=^"+t.Name+"$")
	cmd.Dir, cmd.Env = t.Dir, append(os.Environ(), env, "GOMAXPROCS=1", "GOGC=400")
	err = cmd.Run()
	if _, failed := errors.AsType[*exec.ExitError](err); err != nil && !failed {
		return false, 0, err
	}
	return err == nil, cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), nil
}

// survey runs each test without a mutant, for its cost and for the mutants that it reaches.
func survey(packages []goPackage) (tests []test, err error) {
	for _, p := range packages {
		if !p.tested() {
			continue
		}
		fmt.Fprintln(os.Stderr, "Surveying", p.dir())
		pattern := "^(Test|Example|Fuzz)"
		if p.dir() == suiteDir {
			pattern = "^TestEngine$" // The others test the suite, or run in real time.
		}
		names, err := exec.Command(binaryOf(p.dir()), "-test.list", pattern).Output()
		if err != nil {
			return nil, fmt.Errorf("list the tests of %s: %w", p.dir(), err)
		}
		for name := range strings.FieldsSeq(string(names)) {
			t := test{Dir: p.dir(), Name: name}
			if passed, err := t.survey(); err != nil || !passed {
				return nil, cmp.Or(err, fmt.Errorf("%s of %s fails without a mutant: mend that first", name, t.Dir))
			}
			tests = append(tests, t)
		}
	}
	return tests, nil
}

func (t *test) survey() (passed bool, err error) {
	log := filepath.Join(*dir, "reached")
	if err := os.WriteFile(log, nil, 0o644); err != nil {
		return false, err
	}
	if passed, t.CPU, err = t.run("GOSPF_MUTANT_LOG=" + log); err != nil {
		return false, err
	}
	text, err := os.ReadFile(log)
	for word := range strings.FieldsSeq(string(text)) {
		id, _ := strconv.Atoi(word)
		t.Reaches = append(t.Reaches, id)
	}
	return passed, err
}

// judge runs the tests that reach the mutant until one fails. The cheapest go first, and those of its own package count
// as cheaper, since they are likelier to notice.
func judge(m *mutant, tests []test) error {
	const ownPackageBonus = 4
	cost := func(t test) time.Duration {
		if t.Dir == filepath.Dir(m.File) {
			return t.CPU / ownPackageBonus
		}
		return t.CPU
	}
	tests = slices.DeleteFunc(slices.Clone(tests), func(t test) bool { return !slices.Contains(t.Reaches, m.ID) })
	slices.SortFunc(tests, func(a, b test) int { return cmp.Compare(cost(a), cost(b)) })
	result := unreached
	for _, t := range tests {
		if *each > 0 && m.CPU+t.CPU > *each && t.Dir != suiteDir {
			result = outOfTime
			continue
		}
		passed, cpu, err := t.run(fmt.Sprint("GOSPF_MUTANT=", m.ID))
		if err != nil {
			return err
		}
		if m.CPU += cpu; !passed {
			result, m.By = caught, t.Dir+"."+t.Name
			break
		}
		if result != outOfTime {
			result = survived
		}
	}
	m.Verdict = result
	return nil
}
