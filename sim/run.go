package sim

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gospf/gospf/ospf"
)

const (
	// tick is the grain of the engines' clocks, and the delay of a link that has no rate limit. Since nothing
	// that a router sends arrives within the same tick, the routers of one tick can run side by side.
	tick = time.Millisecond
	// workPerCore is the least work in a tick that is worth a core, as routers that run times routers
	// in the network, since each one's work grows with the network.
	workPerCore    = 1000
	stepsPerSample = 3
)

// Options say how to run and what to watch. None of them changes the result.
type Options struct {
	// Cores is how many goroutines may run the routers of a large network. The default is one.
	Cores int
	// Progress is called at each step.
	Progress func(now time.Duration)
	// Packet sees each routing packet as it is sent. The payload is valid only during the call.
	Packet func(now time.Duration, router int, d ospf.Datagram)
	// Snapshot is called at each step after the warm-up, until it returns false.
	Snapshot func(*Snapshot) bool
}

// Each use of randomness has a stream of its own, so that overlays compared under one seed meet the same
// movement and the same flows.
const (
	streamMovement = iota + 1
	streamRanges
	streamStarts
	streamLoss
	streamBackoff
	streamFlows
	streamShadows
	streamIDs
)

func (s *Scenario) random(stream, index int) *rand.Rand {
	var seed [32]byte
	for i, word := range []uint64{s.Seed, uint64(stream), uint64(index)} {
		for b := range 8 {
			seed[8*i+b] = byte(word >> (8 * b))
		}
	}
	return rand.New(rand.NewChaCha8(seed))
}

// network is a run in progress.
type network struct {
	Scenario
	options Options
	now     time.Duration
	agenda  agenda
	err     error

	routers  []*router
	ready    []*router // to run at nextTick
	running  []*router
	nextTick time.Duration

	world   *world
	channel medium // nil without a rate limit
	judge   *judge
	meter   meter
	calms   []*calm
	losses  *rand.Rand
	starts  *rand.Rand
}

// Run simulates a scenario. It stops early, with the context's error, if the context ends.
func Run(ctx context.Context, s Scenario, o Options) (*Result, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	n := newNetwork(s.resolved(), o)
	if err := n.run(ctx); err != nil {
		return nil, err
	}
	return n.result(), nil
}

func newNetwork(s Scenario, o Options) *network {
	n := &network{Scenario: s, options: o, losses: s.random(streamLoss, 0), starts: s.random(streamStarts, 0)}
	n.world = newWorld(&n.Scenario)
	for i := range s.routers() {
		n.addRouter(i)
	}
	n.judge = newJudge(n.world, n.routers)
	if s.Radio.Fading {
		n.channel = newWifi(n)
	} else if s.Radio.Rate > 0 {
		n.channel = newChannel(n)
	}
	n.scheduleEvents()
	n.agenda.add(0, n.step)
	n.scheduleFlows()
	return n
}

func (n *network) end() time.Duration { return n.Duration + n.Settle }

func (n *network) measuring() bool { return n.now >= n.Warmup && n.now < n.Duration }

func (n *network) run(ctx context.Context) error {
	for turn := 0; n.err == nil; turn++ {
		if turn%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		next := n.agenda.next()
		switch {
		case len(n.ready) > 0 && n.nextTick < next:
			n.now = n.nextTick
			n.runTick()
		case next > n.end():
			return nil
		default:
			n.now = next
			n.agenda.take().do()
		}
	}
	return n.err
}

// wake has a router run at the next tick.
func (n *network) wake(r *router) {
	if r.isReady {
		return
	}
	r.isReady = true
	n.ready = append(n.ready, r)
	n.nextTick = max(n.nextTick, roundUp(n.now))
}

func roundUp(t time.Duration) time.Duration { return (t + tick - 1) / tick * tick }

// runTick lets the ready routers work, each on its own state alone, and then carries out their output in order.
func (n *network) runTick() {
	n.running, n.ready = n.ready, n.running[:0]
	n.nextTick = n.now + tick
	if cores := min(n.options.Cores, len(n.running), len(n.running)*len(n.routers)/workPerCore); cores > 1 {
		n.workInParallel(cores)
	} else {
		for _, r := range n.running {
			r.work(n.now)
		}
	}
	for _, r := range n.running {
		n.commit(r)
	}
}

func (n *network) workInParallel(cores int) {
	var taken atomic.Int32
	work := func() {
		for i := int(taken.Add(1)); i <= len(n.running); i = int(taken.Add(1)) {
			n.running[i-1].work(n.now)
		}
	}
	var helpers sync.WaitGroup
	for range cores - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}

// step moves the routers, and schedules what is measured before the next step.
func (n *network) step() {
	n.world.advance(n.Step)
	if n.Positions {
		for _, r := range n.routers[:n.Nodes] {
			n.tellPosition(r)
		}
	}
	if n.options.Progress != nil {
		n.options.Progress(min(n.now, n.end()))
	}
	sampled := n.now/n.Step%stepsPerSample == 0
	n.agenda.add(n.now+n.Step*2/5, func() { n.observe(sampled) })
	n.agenda.add(n.now+n.Step, n.step)
}

func (n *network) observe(sampled bool) {
	lastChance := n.meter.samples == 0 && n.now+n.Step >= n.Duration
	if n.measuring() && (sampled || lastChance) {
		n.sample()
	}
	n.watchCalms()
	if n.options.Snapshot != nil && n.now >= n.Warmup && !n.options.Snapshot(n.snapshot()) {
		n.options.Snapshot = nil
	}
	n.meter.stepBytes = 0
}
