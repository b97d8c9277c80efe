package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

// backoff is the state machine of RFC 8405 §5, with its two timers kept as times.
type backoff struct {
	timer timers.Timer
	// busy is set by the first event. The state is QUIET again from holdDown on, and LONG_WAIT from learned.
	busy              bool
	learned, holdDown time.Duration
}

// scheduleSPF is an IGP event.
func (e *Engine) scheduleSPF() {
	b, cfg := &e.backoff, &e.cfg.SPF
	delay := cfg.Long
	switch {
	case !b.busy || e.now >= b.holdDown:
		b.busy, b.learned, delay = true, e.now+cfg.TimeToLearn, cfg.Initial
	case e.now < b.learned:
		delay = cfg.Short
	}
	b.holdDown = e.now + cfg.HoldDown
	if !b.timer.Running() {
		e.after(&b.timer, delay)
	}
}

// runSPF is §16.1 for each area that has changed. The backbone comes last, as its virtual links
// depend on the others.
func (e *Engine) runSPF() {
	var ran []*area
	for _, a := range slices.Backward(e.areas) {
		if a.id == packet.Backbone {
			e.updateVirtualLinks()
		}
		if a.topology.stale {
			a.shortestPaths()
			ran = append(ran, a)
		}
	}
	e.table.vertexesMoved()
	e.table.calculate()
	for _, a := range ran {
		if a.hooks.Routes != nil {
			a.hooks.Routes.RoutesComputed()
		}
	}
}

func (a *area) shortestPaths() {
	e, t := a.e, &a.topology
	e.counters.SPFRuns++
	t.graph.Warm()
	a.readDeferred()
	a.collectFirstHops()
	t.stale = false
	a.surveyExit()
	t.graph.Run(t.root, t.first)
	e.timers.Stop(&t.deferTimer)
	if t.deferUntil = e.now; a.hooks.SPFPace != nil {
		t.deferUntil += a.hooks.SPFPace.SPFGap()
	}
	t.deferring = t.deferUntil > e.now

	transit := a.routerFlags()&packet.FlagV != 0
	for v := range t.nodes {
		n, dist := &t.nodes[v], t.graph.Vertices[v].Dist
		if dist == spf.Unreached || spf.Index(v) == t.root {
			n.moved, n.reached, n.hops = n.reached, false, nil
		} else {
			hops := t.nextHops(t.graph.Via(spf.Index(v)), n.hops)
			n.moved = !n.reached || n.cost != dist || n.border != n.flags || !sameHops(n.hops, hops)
			n.reached, n.cost, n.hops = true, dist, hops
			transit = transit || n.flags&packet.FlagV != 0
		}
		if n.moved {
			e.table.moved = true
			e.table.bordersStale = e.table.bordersStale || n.border|n.flags != 0
		}
		n.border = n.flags
	}
	if transit = transit && a.id != packet.Backbone; transit != t.transit {
		t.transit = transit
		e.table.reviewAll()
	}
}
