// Package virtual is the bench that runs gospf's engine on a virtual clock, without sockets.
package virtual

import (
	"errors"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf"
)

const (
	// latency is how long a packet takes to reach the engine.
	latency = 100 * time.Microsecond
	// maxRuns bounds the engine's runs at one instant, so that one that spins fails instead of hanging.
	maxRuns = 1000

	gracePeriod = 2 * time.Minute

	internetworkControl = 0xc0
	defaultHopLimit     = 64
)

// Bench stands in for the daemon and the kernel. The IP header of a packet is what they would give it.
// The zero value is ready to use.
type Bench struct {
	setup    target.Setup
	engine   *ospf.Engine
	now      time.Duration
	deadline time.Duration
	authSeq  uint32
	resuming bool
	down     map[int]bool
	routes   map[netip.Prefix]tester.Route
	queue    []*tester.Datagram
}

// Start makes the engine.
func (b *Bench) Start(setup target.Setup) error {
	if setup.Needs(target.BFD) {
		return tester.Skip("BFD runs in the daemon, outside the engine")
	}
	b.setup, b.down = setup, map[int]bool{}
	return b.Restart()
}

// Restart replaces the engine. Only the cryptographic sequence number is kept, as the daemon keeps it on disk.
func (b *Bench) Restart() error {
	b.routes = map[netip.Prefix]tester.Route{}
	return b.start(ospf.Restart{})
}

// RestartGracefully suspends the engine. Once that has stopped, another takes over.
func (b *Bench) RestartGracefully() error {
	b.engine.Suspend(b.now, gracePeriod)
	return b.run()
}

func (b *Bench) start(restart ospf.Restart) error {
	cfg, err := configOf(b.setup, b.down)
	if err != nil {
		return err
	}
	cfg.AuthSequence, cfg.Restart, cfg.Epoch = b.authSeq+1, restart, time.Unix(0, 0)
	if b.engine, err = ospf.New(b.now, cfg); err != nil {
		return err
	}
	b.resuming = restart.Period > 0
	return b.run()
}

// run lets the engine do all that is due.
func (b *Bench) run() error {
	for range maxRuns {
		out := b.engine.Run(b.now)
		for _, p := range out.Packets {
			b.transmit(p)
		}
		if b.resuming && len(out.Routes) > 0 { // The restart has ended, and these replace the routes from before it.
			b.routes, b.resuming = map[netip.Prefix]tester.Route{}, false
		}
		for _, r := range out.Routes {
			b.install(r)
		}
		b.authSeq = max(b.authSeq, out.AuthSequence)
		if b.engine.Stopped() {
			return b.start(ospf.Restart{Period: gracePeriod})
		}
		if b.deadline = out.Deadline; b.deadline > b.now {
			return nil
		}
	}
	return errors.New("the engine's deadline does not advance")
}

func (b *Bench) transmit(p ospf.Datagram) {
	d := &tester.Datagram{At: b.now, Link: p.Interface - 1, Src: p.Src, Dst: p.Dst, TTL: 1, TOS: internetworkControl, Payload: slices.Clone(p.Payload)}
	if p.Routed {
		d.TTL = defaultHopLimit
	}
	b.queue = append(b.queue, d)
}

func (b *Bench) install(r ospf.Route) {
	if r.Type == ospf.Unreachable || r.Connected {
		delete(b.routes, r.Prefix)
		return
	}
	route := tester.Route{Prefix: r.Prefix}
	for _, h := range r.NextHops {
		route.Hops = append(route.Hops, tester.Hop{Link: h.Interface - 1, Gateway: h.Gateway})
	}
	b.routes[r.Prefix] = route
}

// Now returns the virtual time.
func (b *Bench) Now() time.Duration { return b.now }

// Send gives the engine a packet.
func (b *Bench) Send(d tester.Datagram) error {
	if b.down[d.Link] {
		return nil
	}
	b.now += latency
	b.engine.Receive(b.now, ospf.Datagram{Interface: d.Link + 1, Src: d.Src, Dst: d.Dst, Payload: d.Payload})
	return b.run()
}

// Receive moves the clock on to the engine's next packet.
func (b *Bench) Receive(until time.Duration) (*tester.Datagram, error) {
	for len(b.queue) == 0 {
		if b.deadline > until {
			b.now = max(b.now, until)
			return nil, nil
		}
		b.now = b.deadline
		if err := b.run(); err != nil {
			return nil, err
		}
	}
	d := b.queue[0]
	b.queue = b.queue[1:]
	return d, nil
}

// Routes returns the routes that the engine has asked for.
func (b *Bench) Routes() ([]tester.Route, error) { return slices.Collect(maps.Values(b.routes)), nil }

// SetCarrier takes an interface out of the engine's configuration, or puts it back.
func (b *Bench) SetCarrier(link int, on bool) error {
	b.down[link] = !on
	cfg, err := configOf(b.setup, b.down)
	if err != nil {
		return err
	}
	return errors.Join(b.engine.Configure(b.now, cfg), b.run())
}

// AddStatic announces an external route.
func (b *Bench) AddStatic(prefix netip.Prefix, via tester.Hop) error {
	r := b.setup.Redistribute
	return errors.Join(b.engine.Announce(b.now, ospf.External{Prefix: prefix, Metric: r.Metric, Type1: r.Type1, Tag: r.Tag, Gateway: via.Gateway}), b.run())
}

// DeleteStatic withdraws it.
func (b *Bench) DeleteStatic(prefix netip.Prefix) error {
	b.engine.Withdraw(b.now, prefix)
	return b.run()
}
