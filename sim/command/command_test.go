package command

import (
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/cli"
)

const smallSim = "--nodes 4 --area 400x10 --mobility grid --range 100 --duration 30 --warmup 0 --profile mpr-ospf "

func runSim(t *testing.T, args string) (stdout string, status int) {
	t.Helper()
	var out strings.Builder
	cmd := New()
	cmd.SetArgs(strings.Fields(args))
	cmd.SetOut(&out)
	cmd.SetErr(io.Discard)
	status = cli.Run(cmd)
	return out.String(), status
}

func TestSimWritesEveryPacketThatItCounts(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, protocol := range []string{"v2", "v3-ipv4"} {
		stdout, status := runSim(t, smallSim+"--json --pcap out.pcap --report out.html --protocol "+protocol)
		var got struct {
			Updates int `json:"update-packets"`
		}
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || status != 0 || got.Updates == 0 {
			t.Fatalf("status %d, %v:\n%s", status, err, stdout)
		}
		if files, _ := filepath.Glob("*"); strings.Join(files, " ") != "out.html out.pcap" {
			t.Errorf("it left %q", files)
		}
		if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") != "true" {
			t.Skip(err)
		}
		frames, err := exec.Command("tshark", "-n", "-r", "out.pcap", "-Y", "ospf.msg == 4 && !_ws.malformed").Output()
		if count := strings.Count(string(frames), "LS Update"); err != nil || count != got.Updates {
			t.Errorf("%s: Wireshark finds %d updates of %d: %v", protocol, count, got.Updates, err)
		}
	}
}

func TestSimRefusesWrongUseAndKeepsOldFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("old.html", []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]int{
		"--nodes many": 2, "--loss 10": 2, "--profile olsr": 2, "--nodes 4,": 2, "--runs 0": 2, "--measures joy": 2, "--json --csv": 2,
		"--nodes 4,5 --pcap x": 2, "papers none": 2,
		"--movement none.ns": 1, "none.toml": 1, smallSim + "--report old.html --pcap none/x": 1,
	} {
		if stdout, status := runSim(t, args); status != want || stdout != "" {
			t.Errorf("%s: status %d, want %d\n%s", args, status, want, stdout)
		}
	}
	files, _ := filepath.Glob("*")
	if old, _ := os.ReadFile("old.html"); len(files) != 1 || string(old) != "old" {
		t.Errorf("it left %q, and the old report reads %.20q", files, old)
	}
}

func TestSimRunsTheManualsScenarioWithFlagsOverIt(t *testing.T) {
	manual, err := os.ReadFile("../../docs/simulator.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile("s.toml", regexp.MustCompile("(?s)```toml\n(.*?)```").FindSubmatch(manual)[1], 0o600); err != nil {
		t.Fatal(err)
	}
	stdout, status := runSim(t, "s.toml --runs 1 --profile slot-u,or-sp --csv --measures converged")
	if want := "profile,converged\nslot-u,1\nor-sp,1\n"; stdout != want || status != 0 {
		t.Errorf("status %d:\n%s", status, stdout)
	}
}
