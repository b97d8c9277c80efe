// Mutate measures how many small faults the tests catch. It draws a seeded sample of mutants of the engine, the codec and
// the overlays, and runs the tests against each. docs/mutation.md describes the method.
//
//	go run ./internal/testbed/mutate -seed 1 -n 300
package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	seed   = flag.Uint64("seed", 1, "chooses the sample")
	size   = flag.Int("n", 300, "how many mutants to draw")
	within = flag.String("in", "", "draw only from files whose path matches this regular expression")
	also   = flag.String("also", "./config ./internal/show/decode", "the `packages` whose tests take part, besides those under ospf and the conformance suite")
	dir    = flag.String("dir", "", "the `folder` for binaries and results; a second run resumes from it (default: one for each seed, in the temporary folder)")
	each   = flag.Duration("each", 0, "the CPU time for the tests of one mutant (default: run every test that reaches it)")
	budget = flag.Duration("budget", 0, "stop once the tests of mutants have used this much CPU time")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "mutate:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	if *dir == "" {
		*dir = filepath.Join(os.TempDir(), fmt.Sprint("gospf-mutate-", *seed))
	}
	if *dir, err = filepath.Abs(*dir); err != nil {
		return err
	}
	s, err := resume()
	if errors.Is(err, fs.ErrNotExist) {
		s, err = prepare()
	}
	if err != nil {
		return err
	}
	var spent time.Duration
	for _, m := range s.Mutants {
		if m.Verdict != "" {
			continue
		}
		if *budget > 0 && spent >= *budget {
			break
		}
		if err := s.judge(m); err != nil {
			return err
		}
		if err := record(m); err != nil {
			return err
		}
		spent += m.CPU
		fmt.Fprintf(os.Stderr, "[%d/%d] %s %v\n", m.ID, len(s.Mutants), m.Verdict, m)
	}
	fmt.Print(s.report())
	return nil
}

// prepare draws the sample, builds it into the test binaries, and finds which tests reach which mutant.
func prepare() (*state, error) {
	filter, err := regexp.Compile(*within)
	if err != nil {
		return nil, err
	}
	packages, err := list(append(strings.Fields(*also), "./ospf/...", "./"+suiteDir)...)
	if err != nil {
		return nil, err
	}
	sites, err := sitesOf(packages)
	if err != nil {
		return nil, err
	}
	sites = slices.DeleteFunc(sites, func(m *mutant) bool { return !filter.MatchString(m.File) })
	s := &state{Seed: *seed, Sites: len(sites), Mutants: draw(sites, *seed, *size)}
	if err := build(s.Mutants, packages); err != nil {
		return nil, err
	}
	if s.Tests, err = survey(packages); err != nil {
		return nil, err
	}
	return s, s.save()
}

// draw numbers the mutants in a random order, so that the first few of a sample are a sample too.
func draw(sites []*mutant, seed uint64, n int) []*mutant {
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
	sample := sites[:max(0, min(n, len(sites)))]
	for i, m := range sample {
		m.ID = i + 1
	}
	return sample
}

// report lists the survivors by file, and then the totals.
func (s *state) report() string {
	var survivors []string
	var cpu time.Duration
	counts, judged := map[verdict]int{}, 0
	for _, m := range s.Mutants {
		if m.Verdict == "" {
			continue
		}
		judged++
		counts[m.Verdict]++
		cpu += m.CPU
		if m.Verdict != caught {
			survivors = append(survivors, fmt.Sprintf("%v (mutant %d, %s)\n", m, m.ID, m.Verdict))
		}
	}
	slices.Sort(survivors)
	text := strings.Join(survivors, "")
	text += fmt.Sprintf("seed %d: %d of %d mutants judged, from %d possible, in %.0f CPU-seconds\n", s.Seed, judged, len(s.Mutants), s.Sites, cpu.Seconds())
	for _, v := range slices.Sorted(maps.Keys(counts)) {
		text += fmt.Sprintf("%5d %s (%.1f%%)\n", counts[v], v, 100*float64(counts[v])/float64(judged))
	}
	return text
}
