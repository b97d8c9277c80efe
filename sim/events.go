package sim

import (
	"math"
	"slices"
	"time"
)

// maxSkew keeps any number of jumps from overflowing a router's clock.
const maxSkew = 100 * 365 * 24 * time.Hour

func (n *network) scheduleEvents() {
	for _, e := range n.Events {
		n.schedule(e)
	}
	if n.Settle > 0 {
		n.schedule(Event{Kind: Calm, At: n.Duration, For: n.Settle})
	}
}

func (n *network) schedule(e Event) {
	switch e.Kind {
	case Crash:
		r := n.routers[e.Router-1]
		n.agenda.add(e.At, func() { n.crash(r) })
		n.agenda.add(e.At+e.For, func() { n.start(r) })
	case Partition:
		n.agenda.add(e.At, func() { n.world.partition(1) })
		n.agenda.add(e.At+e.For, func() { n.world.partition(-1) })
	case ClockJump:
		r := n.routers[e.Router-1]
		n.agenda.add(e.At, func() {
			r.skew = min(r.skew+e.For, maxSkew)
			n.wake(r)
		})
	case Calm:
		c := &calm{start: e.At, goodSince: notGood}
		n.agenda.add(e.At, func() { n.calms, n.world.calms = append(n.calms, c), n.world.calms+1 })
		n.agenda.add(min(e.At+e.For, n.end()), func() { n.endCalm(c) })
	}
}

// calm is one that is in force.
type calm struct {
	start     time.Duration
	goodSince time.Duration // since when all routes have arrived
}

const notGood = -1

func (n *network) watchCalms() {
	if len(n.calms) == 0 {
		return
	}
	var v verdict
	n.judge.addTo(&v)
	for _, c := range n.calms {
		switch {
		case v.fates[arrives] < v.pairs:
			c.goodSince = notGood
		case c.goodSince == notGood:
			c.goodSince = n.now
		}
	}
}

func (n *network) endCalm(c *calm) {
	outcome := Convergence{Start: c.start, Took: math.NaN(), Agree: n.databasesAgree()}
	if c.goodSince != notGood {
		outcome.Took = (c.goodSince - c.start).Seconds()
	}
	n.meter.calms = append(n.meter.calms, outcome)
	n.calms = slices.DeleteFunc(n.calms, func(other *calm) bool { return other == c })
	n.world.calms--
}
