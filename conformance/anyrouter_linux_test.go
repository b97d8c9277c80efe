package conformance

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

func needPrograms(t *testing.T, names ...string) {
	t.Helper()
	builtin(t, "bird")
	for _, name := range names {
		_, err := exec.LookPath(name)
		netnstest.Require(t, err)
	}
}

func script(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine")
	netnstest.Must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+text+"\n"), 0o700))
	return path
}

func wantSkip(t *testing.T, report *Report, reason string) {
	t.Helper()
	for _, c := range report.Cases {
		for _, run := range c.Runs {
			if run.Result != Skipped || !strings.Contains(run.Message, reason) {
				t.Errorf("%s: got %+v, want a skip that says %q", c.ID, run, reason)
			}
		}
	}
}

// together runs subtests at once however few the cores, since they mostly wait.
func together(t *testing.T, tests map[string]func(*testing.T)) {
	var all sync.WaitGroup
	defer all.Wait()
	for name, test := range tests {
		all.Go(func() { t.Run(name, test) })
	}
}

func TestRouterElsewhere(t *testing.T) {
	t.Parallel()
	needPrograms(t, "python3", "unshare", "nsenter", "ssh")
	nested := Executable("./testdata/nested.py")
	together(t, map[string]func(*testing.T){
		"forwarding is judged by packets": func(t *testing.T) {
			wantAll(t, play(t, nested, Options{}, "2328-16.8-equal-paths"), Passed)
		},
		"no static routes": func(t *testing.T) {
			report := playFiltered(t, nested, Options{}, Filter{IDs: []string{"2328-12.4.4-withdrawal"}, Versions: []int{2}})
			wantSkip(t, report, "cannot add static routes")
		},
		"no forwarding": func(t *testing.T) {
			path, _ := filepath.Abs("testdata/nested.py")
			link := filepath.Join(t.TempDir(), "no-forwarding")
			netnstest.Must(t, os.Symlink(path, link))
			report := playFiltered(t, Executable(link), Options{}, Filter{IDs: []string{"2328-16.4-route"}, Versions: []int{2}})
			wantSkip(t, report, "forwards no packets")
		},
		"container": func(t *testing.T) {
			state := t.TempDir()
			router := Executable(script(t, "IMAGE=bird ENGINE=$PWD/testdata/engine.sh ENGINE_DIR="+state+` exec example/container.py "$@"`))
			filter := Filter{IDs: []string{"2328-16.4-route", "2328-12.4.4-withdrawal"}, Versions: []int{3}}
			wantAll(t, playFiltered(t, router, Options{}, filter), Passed)
			if left, _ := os.ReadDir(state); len(left) > 0 {
				t.Errorf("the containers %v are left", left)
			}
		},
		"cabled": testCabledRouter,
	})
}

func TestRouterThatDoesNotStartIsASetupError(t *testing.T) {
	netnstest.New(t, "probe")
	selected, _ := Select(Filter{RFCs: []int{6987}})
	for name, text := range map[string]string{
		"check":       `[ $1 = version ] || { echo no licence; exit 1; }`,
		"run":         `[ $1 != run ] || { echo no licence >&2; exit 1; }`,
		"run, killed": `[ $1 != run ] || { echo no licence; kill -9 $$; }`,
		"start":       `case $1 in check) echo supports: start;; start) echo no licence; exit 1;; esac`,
	} {
		start := time.Now()
		report, err := Run(t.Context(), Executable(script(t, text)), selected, Options{Parallel: 2})
		if !errors.Is(err, ErrSetup) || !strings.Contains(err.Error(), "no licence") || len(report.Cases) != 0 {
			t.Errorf("%s: got %+v, %v; want the program's words and no results", name, report, err)
		}
		if took := time.Since(start); took > 50*time.Second {
			t.Errorf("%s: it waited %v for a Hello", name, took)
		}
	}
}

// refusing is a target that cannot start a router with a priority of 201.
type refusing struct{ target.Target }

func (r refusing) Start(host target.Host, setup target.Setup) (target.Router, error) {
	if setup.Interfaces[0].Priority == 201 {
		return nil, errors.New("priority out of range")
	}
	return r.Target.Start(host, setup)
}

func TestOneSetupErrorSparesTheOtherCases(t *testing.T) {
	netnstest.New(t, "probe")
	var selected []Case
	for _, id := range []string{"2328-9.5-mask", "2328-9.5-priority", "2328-9.5-mask"} {
		one, _ := Select(Filter{IDs: []string{id}, Versions: []int{2}})
		selected = append(selected, one...)
	}
	report, err := Run(t.Context(), refusing{builtin(t, "gospf")}, selected, Options{Parallel: 1})
	if !errors.Is(err, ErrSetup) || !strings.Contains(err.Error(), "2328-9.5-priority: set-up error: gospf did not start: priority out of range") {
		t.Errorf("got %v", err)
	}
	if report.Passed != 2 || report.Failed != 0 || !report.Cases[1].Runs[0].SetupError {
		t.Errorf("got %+v", report)
	}
}
