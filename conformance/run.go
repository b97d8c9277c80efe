package conformance

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gospf/gospf/conformance/internal/cases"
	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/internal/wire"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	defaultParallel = 40
	// attempts bounds the repeats of a run that failed while the tester itself was held up.
	attempts = 3
)

// ErrSetup is wrapped by the error of a run in which the target failed to start a router.
var ErrSetup = errors.New("set-up error")

// Options adjust a run.
type Options struct {
	// Parallel is how many routers run at once. They mostly wait, so the default is 40.
	Parallel int
	// Artifacts is the folder for the pcap and the router's log of each failure. If empty, none are kept.
	Artifacts string
	// Progress is called with each case as it ends, by one goroutine at a time.
	Progress func(CaseResult)
	// Interfaces names interfaces of this machine that are cabled to the router's eth1, eth2 and so on. With them the
	// suite makes no namespaces, plays one case at a time, and skips the cases that need more links.
	Interfaces []string
}

// Run plays cases from [Select] against a target. If the context ends or the machine fails, it returns
// the error together with a report of the cases that were finished.
//
// A router that fails to start gives [ErrSetup], never a failed case. That ends the run at once, unless the target has
// already started other routers.
func Run(ctx context.Context, t target.Target, selected []Case, options Options) (*Report, error) {
	version, err := t.Version()
	if err != nil {
		return nil, err
	}
	if len(options.Interfaces) > 0 {
		options.Parallel = 1
	}
	r := &runner{target: t, options: options, slots: make(chan struct{}, cmp.Or(max(options.Parallel, 0), defaultParallel))}
	ctx, r.abort = context.WithCancelCause(ctx)
	defer r.abort(nil)
	start := time.Now()
	results := r.playAll(ctx, selected)
	report := &Report{Format: reportFormat, Target: t.Name(), Version: version, Seconds: seconds(time.Since(start)), Cases: []CaseResult{}}
	for _, c := range results {
		report.add(c)
	}
	return report, cmp.Or(context.Cause(ctx), r.setupErr)
}

type runner struct {
	target  target.Target
	options Options
	slots   chan struct{}
	abort   context.CancelCauseFunc
	running sync.WaitGroup
	works   atomic.Bool // some router of the target has sent a packet

	mu       sync.Mutex // guards the results, setupErr, and calls of Progress
	setupErr error      // the first
}

// playAll returns the results of the cases that ended, in the order given.
func (r *runner) playAll(ctx context.Context, selected []Case) []CaseResult {
	results := make([]CaseResult, len(selected))
	for _, slow := range []bool{true, false} { // The slow ones start first, so that the rest fit into their wait.
		for i, c := range selected {
			if c.Slow == slow {
				results[i].Case = c
				r.launch(ctx, &results[i])
			}
		}
	}
	r.running.Wait()
	return slices.DeleteFunc(results, func(c CaseResult) bool { return c.Result == "" })
}

func (r *runner) launch(ctx context.Context, c *CaseResult) {
	script, ok := cases.Find(c.ID)
	if !ok {
		r.abort(fmt.Errorf("there is no case %q", c.ID))
	}
	for _, version := range c.Versions {
		if r.slots <- struct{}{}; ctx.Err() != nil {
			<-r.slots
			return
		}
		r.running.Go(func() {
			defer func() { <-r.slots }()
			run, err := r.play(ctx, script, packet.Version(version))
			if err != nil {
				r.abort(fmt.Errorf("%s: %w", c.ID, err))
				return
			}
			r.mu.Lock()
			defer r.mu.Unlock()
			if run.SetupError && r.setupErr == nil {
				r.setupErr = fmt.Errorf("%s: %w%s", c.ID, ErrSetup, strings.TrimPrefix(run.Message, ErrSetup.Error()))
			}
			if c.add(run) && r.options.Progress != nil {
				r.options.Progress(*c)
			}
		})
	}
}

func (r *runner) play(ctx context.Context, c cases.Case, version packet.Version) (RunResult, error) {
	for attempt := 1; ; attempt++ {
		bench, err := wire.New(r.target, wire.Options{Interfaces: r.options.Interfaces, Heard: &r.works})
		if err != nil {
			return RunResult{}, err
		}
		run, err := r.playOn(ctx, bench, c, version)
		if err != nil || run.Result != Failed || !bench.Stalled() || attempt == attempts {
			return run, err
		}
	}
}

func (r *runner) playOn(ctx context.Context, bench wire.Bench, c cases.Case, version packet.Version) (RunResult, error) {
	defer bench.Close()
	start := time.Now()
	packets, err := tester.Run(ctx, bench, c.RFC, version, c.Script)
	run := RunResult{Version: int(version), Result: Passed, Seconds: seconds(time.Since(start))}
	failure, failed := errors.AsType[*tester.Failure](err)
	if failed && failure.Silent {
		err = &wire.StartError{Cause: fmt.Errorf("it sent no OSPF packet in %.0f s", run.Seconds), Log: bench.Log()}
	}
	_, notStarted := errors.AsType[*wire.StartError](err)
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		run.Result, run.Message = Skipped, err.Error()
		return run, nil
	case notStarted:
		err = fmt.Errorf("%w: %s did not start: %w", ErrSetup, r.target.Name(), err)
		if r.works.Load() {
			run.Result, run.Message, run.SetupError, err = Skipped, err.Error(), true, nil
		}
	case failed:
		run.Result, run.Message = Failed, failure.Error()
		if t, ok := r.target.(interface{ Explain(id string) string }); ok && t.Explain(c.ID) != "" {
			run.Message += ". Known departure: " + t.Explain(c.ID)
		}
		run.Pcap, err = r.keep(fmt.Sprintf("%s-v%d", c.ID, version), start, packets, bench.Log())
	}
	return run, err
}

// keep saves the evidence of a failure, and returns the path of the pcap.
func (r *runner) keep(name string, start time.Time, packets []tester.Datagram, log string) (string, error) {
	if r.options.Artifacts == "" {
		return "", nil
	}
	var pcap bytes.Buffer
	w := capture.NewWriter(&pcap)
	for _, d := range packets { // Flush reports any error.
		if d.DstPort != 0 && d.Frame == nil {
			d.Frame, _ = capture.UDPFrame(netip.AddrPortFrom(d.Src, d.SrcPort), netip.AddrPortFrom(d.Dst, d.DstPort), d.TTL, d.Payload)
		}
		if d.Frame != nil {
			_ = w.WriteFrame(start.Add(d.At), d.Frame)
		} else {
			_ = w.WriteOSPF(start.Add(d.At), d.Src, d.Dst, d.Payload)
		}
	}
	base := filepath.Join(r.options.Artifacts, r.target.Name()+"-"+name)
	return base + ".pcap", errors.Join(w.Flush(), os.MkdirAll(r.options.Artifacts, 0o755),
		os.WriteFile(base+".pcap", pcap.Bytes(), 0o644), os.WriteFile(base+".log", []byte(log), 0o644))
}

func seconds(d time.Duration) float64 { return math.Round(d.Seconds()*10) / 10 }
