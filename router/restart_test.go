package router_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

const graceful = "router-id = 1\n" + v2 + "graceful-restart = true\n" + wires

func TestOnlyARestartOnTheSameHostAndInTimeIsResumed(t *testing.T) {
	suspend, crash := (*router.Router).Suspend, (*router.Router).Close
	for name, c := range map[string]struct {
		stop    func(*router.Router) error
		restore func(running, stopped string) string // gives the file that the next start finds
		away    time.Duration
		config  string
		want    ospf.RestartState
	}{
		"planned":         {stop: suspend, away: time.Minute, want: ospf.RestartCompleted},
		"too late":        {stop: suspend, away: 3 * time.Minute},
		"an orderly stop": {stop: (*router.Router).Close},
		"another boot":    {stop: suspend, restore: func(_, s string) string { return strings.Replace(s, `"host":"`, `"host":"x`, 1) }},
		"an old file":     {stop: suspend, restore: func(_, _ string) string { return `{"version":1,"auth-sequence":7}` }},
		// The stand-in for a crash has flushed its LSAs, so the neighbor cannot help.
		"a crash": {stop: crash, restore: func(r, _ string) string { return r }, want: ospf.RestartTopologyChanged},
		"a crash, with unplanned off": {
			stop: crash, restore: func(r, _ string) string { return r },
			config: strings.Replace(graceful, "graceful-restart = true", "graceful-restart.unplanned = false", 1),
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				a, b := pair(t)
				a.opts.FIB, a.opts.StateDir = nil, t.TempDir()
				file := filepath.Join(a.opts.StateDir, "0.0.0.1.json")
				a.start(graceful)
				b.start(v2 + wires)
				time.Sleep(2 * time.Minute)
				running, err := os.ReadFile(file)
				must(t, err)
				must(t, c.stop(a.Router))
				if stopped, _ := os.ReadFile(file); c.restore != nil {
					must(t, os.WriteFile(file, []byte(c.restore(string(running), string(stopped))), 0o600))
				}
				time.Sleep(c.away + 10*time.Second)
				if c.config == "" {
					c.config = graceful
				}
				a.start(c.config)
				time.Sleep(2 * time.Minute)
				if got := a.Status().Instances[0].Restart; got != c.want || a.complains(router.CauseState) {
					t.Errorf("the restart is %q, want %q; problems: %v", got, c.want, a.Problems())
				}
				b.gets("10.0.0.1/32", ospf.IntraArea)
			})
		})
	}
}

func TestWhatAProgramsOwnHostCannotDoIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, _ := pair(t)
		a.opts.StateDir = t.TempDir()
		a.start(graceful + "bfd = true\ndlep = true\n")
		if !a.complains(router.CauseRestart) || !a.complains(router.CauseBFD) || !a.complains(router.CauseDLEP) {
			t.Errorf("the problems are %v", a.Problems())
		}
	})
}
