package daemon

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// With Hellos a minute apart, there comes a time in which no thread of the daemon runs. Any polling would prevent that.
func TestAnIdleDaemonSleeps(t *testing.T) {
	const quiet = 3 * time.Second
	const keys = "redistribute = 'static'\n[[instance.interface]]\nname = 'lo'\n[[instance.interface]]\nname = 'eth0'\n" +
		"network = 'point-to-point'\nhello-interval = 60\nretransmit-interval = 1\nmin-ls-interval = 0.1\nmin-ls-arrival = 0.01\n"
	a, b := pair(t)
	for _, h := range []*host{a, b} {
		h.start("metrics.listen = 9589\n[[instance]]\nversion = 2\n" + keys + "[[instance]]\nversion = 3\n" + keys)
	}
	a.routes("10.0.0.2/32", true)
	a.routes("fd00::2/128", true)

	last, since := switches(t, a.process.PID()), time.Now()
	netnstest.Eventually(t, func() error {
		if now := switches(t, a.process.PID()); !slices.Equal(now, last) {
			last, since = now, time.Now()
		}
		if time.Since(since) < quiet {
			return fmt.Errorf("the daemon never sleeps for %v: %q", quiet, last)
		}
		return nil
	})
}

// switches returns the kernel's counts of how often each thread of a process has left the CPU.
func switches(t *testing.T, pid int) (counts []string) {
	threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid))
	must(t, err)
	for _, name := range threads {
		status, _ := os.ReadFile(name) // the thread may have ended
		counts = append(counts, regexp.MustCompile(`\w+_ctxt_switches:\s+\d+`).FindAllString(string(status), -1)...)
	}
	if len(counts) == 0 {
		t.Fatal("the kernel counts no switches")
	}
	return counts
}
