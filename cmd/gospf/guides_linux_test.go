package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/daemon"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// TestMain lets the test binary stand in for both programs, so that the guides run without a build.
func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "gospf":
		main()
	case "gospfd":
		os.Exit(daemon.Main(os.Args[1:]))
	}
	if err := flag.Set("test.parallel", "12"); err != nil { // The guides mostly wait for protocol timers.
		log.Panic(err)
	}
	netnstest.Main(m)
}

// machine is a namespace in which a reader types a guide's commands.
type machine struct {
	*netns.Namespace
	t   *testing.T
	dir string // the working folder, which also holds the programs
}

func newMachine(t *testing.T, name string) machine {
	m := machine{netnstest.New(t, name), t, t.TempDir()}
	self, err := os.Executable()
	must(t, err, os.Symlink(self, m.dir+"/gospf"), os.Symlink(self, m.dir+"/gospfd"))
	return m
}

func (m machine) shell(script string) *exec.Cmd {
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir, cmd.Env = m.dir, []string{"PATH=" + m.dir + ":" + os.Getenv("PATH") + ":/usr/sbin:/sbin"}
	return cmd
}

func (m machine) save(name, text string) {
	must(m.t, os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o600))
}

// try runs a script, which must succeed and print each pattern.
func (m machine) try(script string, patterns ...string) error {
	out, err := m.Run(m.shell(script))
	for _, pattern := range patterns {
		if err == nil && !regexp.MustCompile(pattern).MatchString(out) {
			err = fmt.Errorf("%s: the output lacks %q", script, pattern)
		}
	}
	if err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

// await repeats try until it succeeds.
func (m machine) await(script string, patterns ...string) {
	m.t.Helper()
	netnstest.Eventually(m.t, func() error { return m.try(script, patterns...) })
}

// start runs a script whose last command stays in the foreground.
func (m machine) start(script string) *netns.Process {
	p, err := m.Start(m.shell(script))
	must(m.t, err)
	m.t.Cleanup(func() {
		if m.t.Failed() {
			m.t.Logf("%s:\n%s", m.Name(), p.Log())
		}
	})
	return p
}

// awaitPings waits until the loopback addresses that end in two numbers reach each other, in both families.
func (m machine) awaitPings(from, to int) {
	m.t.Helper()
	for _, form := range []string{"10.200.0.%d", "fd00:200::%d"} {
		netnstest.Eventually(m.t, func() error {
			_, err := m.Ping(netip.MustParseAddr(fmt.Sprintf(form, from)), netip.MustParseAddr(fmt.Sprintf(form, to)), time.Second)
			return err
		})
	}
}

func requirePrograms(t *testing.T, names ...string) {
	netnstest.Require(t, newMachine(t, "probe").try("for p in "+strings.Join(names, " ")+"; do command -v $p; done"))
}

// patient gives a lab time enough for a loaded machine.
func patient(script string) string {
	return regexp.MustCompile(`(?m)^gospf lab `).ReplaceAllString(script, "gospf lab --timeout 90s ")
}

func TestLabGuideRunsTheBuiltInLab(t *testing.T) {
	t.Parallel()
	script := manualtest.Blocks(t, "lab.md", "sh", 3)[0]
	must(t, newMachine(t, "desk").try(patient(script), "profile or-sp", "Repaired in", "PASS", "OSPFv3 LS Update"))
}

func TestLabGuideWithFRR(t *testing.T) {
	t.Parallel()
	netnstest.Require(t, testbed.FRR.Missing())
	sh, desk := manualtest.Blocks(t, "lab.md", "sh", 3), newMachine(t, "desk")
	lab := desk.start(patient(sh[1]))
	must(t, lab.Await(2*netnstest.Patience, func() error {
		if !strings.Contains(lab.Log(), "PASS") {
			return errors.New("the lab has not passed")
		}
		return nil
	}))
	desk.await(sh[2], `10\.255\.0\.3 +1 Full`, `10\.255\.0\.7/32\s+Known via "ospf"`, `fd00:ff::1/128 .* yes`, "No faults found", `router-id = "10\.255\.0\.1"`)
	lab.SignalGroup(syscall.SIGINT)
	desk.await("! gospf lab exec m3 true 2>&1", "no such lab")
}

func TestLabGuideFile(t *testing.T) {
	t.Parallel()
	desk := newMachine(t, "desk")
	desk.save("mine.toml", manualtest.Blocks(t, "lab.md", "toml", 1)[0])
	must(t, desk.try(patient("gospf lab mine.toml"), "rover moves", "PASS"))
}
