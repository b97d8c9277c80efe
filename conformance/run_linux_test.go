package conformance

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/google/gopacket/pcapgo"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

func TestMain(m *testing.M) { netnstest.Main(m) }

// sample has a case for each thing that the bench can do. None depends on how fast the router is.
var sample = []string{
	"2328-8.1-source", "2328-8.1-dd-unicast", "2328-8.2-checksum", "2328-9.3-up", "2328-12.4.4-withdrawal",
	"2328-13-step1-checksum", "2328-16.8-equal-paths", "2328-A.1-ttl", "2328-D.4.3-md5",
}

func play(t *testing.T, router target.Target, options Options, ids ...string) *Report {
	t.Helper()
	return playFiltered(t, router, options, Filter{IDs: ids})
}

func playFiltered(t *testing.T, router target.Target, options Options, filter Filter) *Report {
	t.Helper()
	ids := filter.IDs
	selected, err := Select(filter)
	netnstest.Must(t, err)
	netnstest.New(t, "probe") // It skips the test where namespaces cannot be made.
	report, err := Run(t.Context(), router, selected, options)
	netnstest.Must(t, err)
	if len(report.Cases) != len(ids) {
		t.Fatalf("%d results for %d cases", len(report.Cases), len(ids))
	}
	return report
}

func builtin(t *testing.T, name string) target.Target {
	t.Helper()
	router, err := Builtin(name)
	netnstest.Must(t, err)
	_, err = router.Version()
	netnstest.Require(t, err)
	return router
}

func wantAll(t *testing.T, report *Report, want Result) {
	t.Helper()
	for _, c := range report.Cases {
		if c.Result != want {
			t.Errorf("%s: want %s, got %+v", c.ID, want, c.Runs)
		}
	}
}

func TestSampleOnRealSockets(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup // They mostly wait, so they run at once however few the cores.
	defer all.Wait()
	for name, ids := range map[string][]string{
		"gospf": append([]string{"5449-5.7-two-way-next-hop", "5820-3.3.2-only-path", "7166-4.1-restart", "5881-5-ttl"}, sample...),
		"bird":  sample,
		"frr":   {"2328-8.2-area", "2328-13-step1-checksum", "2328-16.8-equal-paths"},
	} {
		all.Go(func() {
			t.Run(name, func(t *testing.T) { wantAll(t, play(t, builtin(t, name), Options{}, ids...), Passed) })
		})
	}
}

func TestMissingFeatureIsASkip(t *testing.T) {
	report := play(t, builtin(t, "bird"), Options{}, "7474-6-digest", "5449-5.2-tlvs")
	wantAll(t, report, Skipped)
	if reason := report.Cases[1].Runs[0].Message; !strings.Contains(reason, "extended sequence") {
		t.Errorf("the reason is %q", reason)
	}
}

// misconfigured is a router whose interfaces have another priority than the case asked for.
type misconfigured struct {
	target.Target
	t *testing.T
}

func (m misconfigured) Start(host target.Host, setup target.Setup) (target.Router, error) {
	setup.Interfaces[0].Priority = 3
	router, err := m.Target.Start(host, setup)
	if err == nil { // its first Hello ends the case, and may overtake its log
		netnstest.Eventually(m.t, func() error {
			if !strings.Contains(router.Log(), "Started") {
				return errors.New("it has not logged its start")
			}
			return nil
		})
	}
	return router, err
}

func TestFailureLeavesEvidence(t *testing.T) {
	var progress []string
	options := Options{Artifacts: filepath.Join(t.TempDir(), "new"), Progress: func(c CaseResult) { progress = append(progress, c.ID) }}
	report := play(t, misconfigured{builtin(t, "bird"), t}, options, "2328-9.5-priority")
	run := report.Cases[0].Runs[0]
	if report.MustFailures() != 1 || run.Message != "expected the priority to be 201; saw 3" || len(progress) != 1 {
		t.Fatalf("got %+v, and progress %v", report, progress)
	}
	data, err := os.ReadFile(run.Pcap)
	netnstest.Must(t, err)
	pcap, err := pcapgo.NewReader(bytes.NewReader(data))
	netnstest.Must(t, err)
	if frame, _, err := pcap.ReadPacketData(); err != nil || !bytes.Contains(frame, []byte{5, 5, 5, 5}) {
		t.Errorf("the first frame is %x, %v; want the router's Hello", frame, err)
	}
	if log, _ := os.ReadFile(strings.TrimSuffix(run.Pcap, "pcap") + "log"); !bytes.Contains(log, []byte("Started")) {
		t.Errorf("the log is %q", log)
	}
}

func TestExampleExecutable(t *testing.T) {
	t.Parallel()
	needPrograms(t, "python3")
	router := Executable("./example/bird.py")
	wantAll(t, play(t, router, Options{}, "2328-16.4-route"), Passed)
	report := play(t, router, Options{}, "2328-D.4.3-md5")
	if run := report.Cases[0].Runs[0]; run.Result != Skipped || !strings.Contains(run.Message, "keys") {
		t.Errorf("got %+v, want a skip for the keys", run)
	}
	text, err := json.Marshal(report)
	netnstest.Must(t, err)
	if again, err := ParseReport(text); err != nil || again.Target != "bird" || again.Skipped != 1 {
		t.Errorf("read back %+v, %v", again, err)
	}
}

func TestInterruptKeepsFinishedCases(t *testing.T) {
	netnstest.New(t, "probe")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	selected, _ := Select(Filter{IDs: []string{"2328-9.5-mask", "2328-12.4-refresh-router"}, Slow: true})
	report, err := Run(ctx, builtin(t, "gospf"), selected, Options{Progress: func(CaseResult) { cancel() }})
	if !errors.Is(err, context.Canceled) || report.Passed != 1 || len(report.Cases) != 1 {
		t.Errorf("got %+v, %v; want the quick case alone", report, err)
	}
}
