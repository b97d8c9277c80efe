package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
)

const nobody = 65534

var must = netnstest.Must

// session is a run of the real command, with its output in a file.
type session struct {
	*exec.Cmd
	t   *testing.T
	out *os.File
}

func gospf(t *testing.T, args ...string) *session {
	out, err := os.CreateTemp(t.TempDir(), "")
	must(t, err)
	s := &session{exec.CommandContext(t.Context(), "/proc/self/exe", args...), t, out}
	s.Args[0], s.Dir, s.Stdout, s.Stderr = "gospf", "/", out, out
	t.Cleanup(func() { out.Close() })
	return s
}

// hasOtherUsers is false in the user namespace that the tests enter without root.
func hasOtherUsers() bool {
	ranges, _ := os.ReadFile("/proc/self/uid_map")
	return os.Geteuid() == 0 && !strings.HasSuffix(string(ranges), " 1\n")
}

// unprivileged makes the command run as a user other than root.
func (s *session) unprivileged() *session {
	if hasOtherUsers() {
		s.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		s.Env = append(s.Environ(), peer.TreeEnv+"=") // That user cannot read root's unpacked peers.
	}
	return s
}

func (s *session) text() string {
	text, _ := os.ReadFile(s.out.Name())
	return string(text)
}

func (s *session) skipWithoutNamespaces() {
	if text := s.text(); strings.Contains(text, "cannot make network namespaces") {
		if s.SysProcAttr != nil {
			s.t.Skip(text) // Some systems forbid user namespaces to all but root.
		}
		netnstest.Require(s.t, errors.New(text))
	}
}

// ends runs the command to its end, and checks its status and output.
func (s *session) ends(status int, patterns ...string) {
	s.t.Helper()
	if s.Process == nil {
		must(s.t, s.Start())
	}
	_ = s.Wait() // The status is checked below.
	s.skipWithoutNamespaces()
	for _, pattern := range patterns {
		if s.ProcessState.ExitCode() != status || !regexp.MustCompile(pattern).MatchString(s.text()) {
			s.t.Fatalf("%v: want status %d and %q, got %v and:\n%s", s.Args[1:], status, pattern, s.ProcessState, s.text())
		}
	}
}

func (s *session) startAndAwait(text string) {
	must(s.t, s.Start())
	netnstest.Eventually(s.t, func() error {
		if s.skipWithoutNamespaces(); !strings.Contains(s.text(), text) {
			return fmt.Errorf("no %q in:\n%s", text, s.text())
		}
		return nil
	})
}

// writeLab saves a file that any user may read.
func writeLab(t *testing.T, text string) string {
	f, err := os.CreateTemp("", "lab-*.toml")
	must(t, err)
	t.Cleanup(func() { os.Remove(f.Name()) })
	_, err = f.WriteString(text)
	must(t, err, f.Chmod(0o644), f.Close())
	return f.Name()
}

func TestBuiltInLabWithoutFRR(t *testing.T) {
	t.Parallel()
	pcap, logs := filepath.Join(t.TempDir(), "lab.pcap"), t.TempDir()
	gospf(t, "lab", "--without-frr", "--timeout", "90s", "--pcap", pcap, "--logs", logs).ends(0,
		"w1 runs gospf: FRR is turned off", `m3 +v2 +m1 +- +m1\n`, "Connected in .* all 84 pings", "m3 moves", "Repaired in", "PASS")
	gospf(t, "decode", pcap).ends(0, "OSPFv2", "OSPFv3", "fmpr")
	if log, err := os.ReadFile(filepath.Join(logs, "m3.log")); !strings.Contains(string(log), "radio0") {
		t.Errorf("m3's log is %q, %v", log, err)
	}
}

func TestKeptLabInAUserNamespace(t *testing.T) {
	t.Parallel()
	netnstest.Require(t, errors.Join(testbed.FRR.Missing(), testbed.BIRD.Missing()))
	name := fmt.Sprint("--name=test", os.Getpid())
	lab := gospf(t, "lab", name, "--keep", "--timeout", "90s", writeLab(t, `
		router = [{name = "f", kind = "frr"}, {name = "g"}, {name = "b", kind = "bird"}]
		link = [{routers = ["f", "g"]}, {routers = ["g", "b"], area = 1}]
		area = {id = 1, type = "stub"}`)).unprivileged()
	lab.startAndAwait("keeps running")

	inside := func(args ...string) *session {
		return gospf(t, append([]string{"lab", "exec", name}, args...)...).unprivileged()
	}
	inside("g", "gospf", "show", "neighbors").ends(0, `10\.255\.0\.1`, `10\.255\.0\.3`)
	inside("f", "sh", "-c", "cat /proc/net/dev; exit 7").ends(7, "eth1")
	inside("nobody", "true").ends(1, "use one of f, g, b")
	gospf(t, "lab", name, "--keep").unprivileged().ends(1, "running already")
	if hasOtherUsers() {
		gospf(t, "lab", "exec", name, "g", "true").ends(1, "another user")
	}

	started := descendants(lab.Process.Pid)
	must(t, lab.Process.Signal(os.Interrupt))
	lab.ends(0, "f +frr", "b +bird", "PASS")
	awaitGone(t, started, 5)
	inside("g", "true").ends(1, "no such lab")
}

func TestLabLeavesNothingAfterCtrlCOrKill(t *testing.T) {
	t.Parallel()
	for sig, status := range map[syscall.Signal]int{syscall.SIGINT: 1, syscall.SIGKILL: -1} {
		lab := gospf(t, "lab")
		lab.startAndAwait("Waiting")
		started := descendants(lab.Process.Pid)
		must(t, lab.Process.Signal(sig))
		lab.ends(status, "Topology")
		awaitGone(t, started, 7)
	}
}

func descendants(pid int) (all []int) {
	lists, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range lists {
		if child, _, parent := readStat(path); parent == pid {
			all = append(append(all, child), descendants(child)...)
		}
	}
	return all
}

func readStat(path string) (pid int, state string, parent int) {
	text, _ := os.ReadFile(path)
	_, _ = fmt.Sscan(string(text), &pid) // A process that is gone gives zeros.
	_, _ = fmt.Sscan(string(text[strings.LastIndex(string(text), ")")+1:]), &state, &parent)
	return pid, state, parent
}

func awaitGone(t *testing.T, pids []int, atLeast int) {
	if len(pids) < atLeast {
		t.Fatalf("the lab had only the processes %v", pids)
	}
	netnstest.Eventually(t, func() error {
		for _, pid := range pids {
			if _, state, _ := readStat(fmt.Sprintf("/proc/%d/stat", pid)); state != "" && state != "Z" {
				return fmt.Errorf("process %d still runs", pid)
			}
		}
		return nil
	})
}

func TestLabFailsIfAPairDoes(t *testing.T) {
	t.Parallel()
	apart := writeLab(t, `router = [{name = "a", position = [0, 0]}, {name = "b", position = [251, 0]}]`)
	gospf(t, "lab", "--timeout", "1s", apart).ends(1, "a +- +FAIL", "4 of 4 pings still fail")
}

func TestLabRefusesWrongUse(t *testing.T) {
	t.Parallel()
	gospf(t, "lab", "--profile", "slot").ends(2, "slot-u")
	gospf(t, "lab", "--loss", "10").ends(2, "from 0 to 1")
	gospf(t, "lab", "exec", "a").ends(2, "--help")
}
