package router

import (
	"context"
	"errors"
	"maps"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// CauseTunnel is the cause of a tunnel whose own packets are routed into it.
const CauseTunnel ospf.Cause = "tunnel"

const (
	tunnelCheckDelay = 500 * time.Millisecond // for the FIB to write, and for changes to gather
	tunnelMemory     = 2 * time.Minute
)

// tunnelWatch notices a tunnel that is routed through itself. Such a tunnel dies, loses the route and comes
// back, over and over. So it is checked after routes change, and remembered. It has its own lock.
type tunnelWatch struct {
	log     *zap.Logger
	changed chan struct{}
	none    atomic.Bool // the host had no tunnel when its links last changed

	mu    sync.Mutex
	loops map[string]tunnelLoop
}

type tunnelLoop struct {
	Finding
	seen time.Time
}

func (t *tunnelWatch) routesChanged() {
	if !t.none.Load() {
		signal(t.changed)
	}
}

// forget follows a change of configuration, which may have mended them.
func (t *tunnelWatch) forget() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.loops = nil
}

func (t *tunnelWatch) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.changed:
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(tunnelCheckDelay):
		}
		if kernel, err := linux.OpenInspector(); err == nil {
			_ = t.check(kernel) // an examination checks again, and reports failures
			kernel.Close()
		}
	}
}

func (t *tunnelWatch) check(kernel *linux.Inspector) error {
	t.none.Store(true) // first, so that a change of links meanwhile is not lost
	tunnels, some, err := kernel.Tunnels()
	if some || err != nil {
		t.none.Store(false)
	}
	for _, tunnel := range tunnels {
		way, failure := kernel.Way(tunnel.Endpoint, tunnel.Underlay, tunnel.Mark)
		if err = errors.Join(err, failure); way.Interface == tunnel.Index {
			t.remember(fault(CauseTunnel, "", tunnel.Name, "the tunnel is routed through itself: the route to %s leads its packets for the far end %s "+
				`back into it; keep that route out with accept = ["deny %[1]s exact"], or add a route to %[2]s over the real link`, way.Prefix, tunnel.Endpoint))
		}
	}
	return err
}

func (t *tunnelWatch) remember(f Finding) {
	t.mu.Lock()
	defer t.mu.Unlock()
	maps.DeleteFunc(t.loops, func(_ string, l tunnelLoop) bool { return time.Since(l.seen) > tunnelMemory })
	if _, known := t.loops[f.Interface]; !known {
		logProblem(t.log, f.Problem)
	}
	if t.loops == nil {
		t.loops = map[string]tunnelLoop{}
	}
	t.loops[f.Interface] = tunnelLoop{f, time.Now()}
}

func (t *tunnelWatch) findings() (findings []Finding) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, l := range t.loops {
		if ago := time.Since(l.seen); ago <= tunnelMemory {
			l.Ago = ospf.Seconds(ago.Seconds())
			findings = append(findings, l.Finding)
		}
	}
	sort.Slice(findings, func(i, j int) bool { return findings[i].Interface < findings[j].Interface })
	return findings
}
