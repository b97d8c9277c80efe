package sweep

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/gospf/gospf/sim"
)

// memoryBudget bounds the sum of the squares of the router counts of the runs under way.
const memoryBudget = 1500 * 1500

// From a run of largeWeight on, the heap may grow by only largeGCPercent between collections, not double.
const largeWeight, largeGCPercent = 500 * 500, 40

// Outcome is a case with the result of each of its runs.
type Outcome struct {
	Case
	Results []*sim.Result
}

// Runner runs cases on all cores.
type Runner struct {
	// Watch, if set, adds observers to the first run of the i-th case.
	Watch func(i int, o *sim.Options)

	done, total atomic.Int64
}

// Progress returns the share of the work that is done. It may be called during [Runner.Run].
func (r *Runner) Progress() float64 { return float64(r.done.Load()) / float64(max(r.total.Load(), 1)) }

// weight is about the memory of a run, and the work of each of its seconds.
func (c Case) weight() int64 {
	routers := int64(c.Scenario.Nodes + c.Scenario.WiredNodes)
	return routers * routers
}

// Run runs each case with the seeds that follow its own.
func (r *Runner) Run(ctx context.Context, cases []Case) ([]Outcome, error) {
	runs := 0
	for _, c := range cases {
		runs += c.Runs
		r.total.Add(int64(c.Runs) * c.weight() * int64((c.Scenario.Duration+c.Scenario.Settle)/time.Second))
	}
	if slices.ContainsFunc(cases, func(c Case) bool { return c.weight() >= largeWeight }) && os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(largeGCPercent))
	}
	cores, memory := runtime.GOMAXPROCS(0), semaphore.NewWeighted(memoryBudget)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cores)
	outcomes := make([]Outcome, len(cases))
	for i, c := range cases {
		outcomes[i] = Outcome{c, make([]*sim.Result, c.Runs)}
		for run := range c.Runs {
			scenario, options := c.Scenario, sim.Options{Cores: cores / min(runs, cores), Progress: r.tracker(c)}
			scenario.Seed += uint64(run)
			if run == 0 && r.Watch != nil {
				r.Watch(i, &options)
			}
			group.Go(func() (err error) {
				need := min(c.weight(), memoryBudget)
				if err := memory.Acquire(ctx, need); err != nil {
					return err
				}
				defer memory.Release(need)
				outcomes[i].Results[run], err = sim.Run(ctx, scenario, options)
				return err
			})
		}
	}
	return outcomes, group.Wait()
}

func (r *Runner) tracker(c Case) func(time.Duration) {
	var counted int64
	return func(now time.Duration) {
		seconds := int64(now / time.Second)
		r.done.Add(c.weight() * (seconds - counted))
		counted = seconds
	}
}
