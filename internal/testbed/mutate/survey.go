package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// suiteDir holds the conformance suite.
const suiteDir = "conformance"

// test is a top-level test, example or fuzz target, or one subtest of it.
type test struct {
	Dir, Name, Sub string
	// CPU leaves out the start of the process.
	CPU time.Duration
	// Reaches has a bit for each mutant that would change something in it.
	Reaches []byte
}

func (t test) String() string { return strings.TrimSuffix(t.Dir+"."+t.Name+"/"+t.Sub, "/") }

func (t test) reaches(id int) bool { return id/8 < len(t.Reaches) && t.Reaches[id/8]&(1<<(id%8)) != 0 }

func (t *test) reach(id int) {
	for len(t.Reaches) <= id/8 {
		t.Reaches = append(t.Reaches, 0)
	}
	t.Reaches[id/8] |= 1 << (id % 8)
}

// pattern selects the tests, for -test.run.
func pattern(tests []test) string {
	var names []string
	subs := map[string][]string{}
	for _, t := range tests {
		if subs[t.Name] == nil {
			names = append(names, t.Name)
		}
		subs[t.Name] = append(subs[t.Name], regexp.QuoteMeta(t.Sub))
	}
	for n, name := range names {
		if names[n] = "^" + name + "$"; subs[name][0] != "" {
			names[n] += "/^(" + strings.Join(subs[name], "|") + ")$"
		}
	}
	return strings.Join(names, "|")
}

// outcome is that of one process.
type outcome struct {
	passed    bool
	output    string
	cpu, wall time.Duration
}

// runTests runs tests of one package in one process. It fails if it uses far more CPU time or memory than without a mutant.
func runTests(tests []test, env string, args ...string) (outcome, error) {
	const kilobytes = 2 << 20
	var usual time.Duration
	for _, t := range tests {
		usual += t.CPU
	}
	seconds := "unlimited"
	if usual > 0 {
		seconds = fmt.Sprint(math.Ceil(4*usual.Seconds() + 0.5))
	}
	limits := fmt.Sprintf(`ulimit -c 0; ulimit -t %s; ulimit -d %d; exec "$@"`, seconds, kilobytes)
	args = append([]string{"-c", limits, "sh", binaryOf(tests[0].Dir), "-test.failfast", "-test.timeout=30m", "-test.run=" + pattern(tests)}, args...)
	cmd := exec.Command("sh", args...)
	cmd.Dir, cmd.Env = tests[0].Dir, append(os.Environ(), env, "GOMAXPROCS=1", "GOGC=400")
	start := time.Now()
	output, err := cmd.Output()
	if _, failed := errors.AsType[*exec.ExitError](err); err != nil && !failed {
		return outcome{}, err
	}
	return outcome{err == nil, string(output), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), time.Since(start)}, nil
}

// survey runs each test without a mutant, for its cost and for the mutants that it reaches.
func survey(packages []goPackage) (tests []test, err error) {
	for _, p := range packages {
		if !p.tested() {
			continue
		}
		fmt.Fprintln(os.Stderr, "Surveying", p.dir())
		found, err := surveyPackage(p.dir())
		if err != nil {
			return nil, err
		}
		tests = append(tests, found...)
	}
	return tests, nil
}

func surveyPackage(packageDir string) (tests []test, err error) {
	wanted := "^(Test|Example|Fuzz)"
	if packageDir == suiteDir {
		wanted = "^TestEngine$" // The others test the suite, or run in real time.
	}
	list, err := runTests([]test{{Dir: packageDir}}, "", "-test.list="+wanted)
	if err != nil || !list.passed {
		return nil, errors.Join(fmt.Errorf("cannot list the tests of %s", packageDir), err)
	}
	for name := range strings.FieldsSeq(list.output) {
		t := test{Dir: packageDir, Name: name}
		output, err := t.survey(list.cpu)
		if err != nil {
			return nil, err
		}
		tests = append(tests, t.split(output)...)
	}
	for n := range tests {
		if t := &tests[n]; t.Sub != "" {
			if _, err := t.survey(list.cpu); err != nil {
				return nil, err
			}
		}
	}
	return tests, nil
}

// split returns the subtests that a costly test's output names, so that a mutant meets only those that reach it.
func (t test) split(output string) (parts []test) {
	const costly, worthAProcess = 100 * time.Millisecond, 10 * time.Millisecond
	for _, match := range regexp.MustCompile(`(?m)^=== RUN +`+t.Name+`/([^/\n]+)`).FindAllStringSubmatch(output, -1) {
		if !slices.ContainsFunc(parts, func(p test) bool { return p.Sub == match[1] }) {
			parts = append(parts, test{Dir: t.Dir, Name: t.Name, Sub: match[1]})
		}
	}
	if len(parts) < 2 || t.CPU < costly || t.CPU < time.Duration(len(parts))*worthAProcess {
		return []test{t}
	}
	return parts
}

func (t *test) survey(startup time.Duration) (output string, err error) {
	const least = 300 * time.Microsecond
	log := filepath.Join(*dir, "reached")
	if err := os.WriteFile(log, nil, 0o644); err != nil {
		return "", err
	}
	o, err := runTests([]test{*t}, "GOSPF_MUTANT_LOG="+log, "-test.v")
	if err != nil {
		return "", err
	}
	if !o.passed {
		return "", fmt.Errorf("%v fails without a mutant; mend that first:\n%s", t, o.output)
	}
	t.CPU = max(o.cpu-startup, least)
	text, err := os.ReadFile(log)
	for word := range strings.FieldsSeq(string(text)) {
		id, _ := strconv.Atoi(word)
		t.reach(id)
	}
	return o.output, err
}
