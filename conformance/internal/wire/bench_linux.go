package wire

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
)

const (
	// stall is the longest that the tester may go without running before it distrusts the run.
	stall = 1500 * time.Millisecond
	// queued is how many packets may wait for the tester. More are dropped, as by a socket.
	queued = 1 << 12
)

// starts keeps routers that start at once from starving those that run.
var starts = make(chan struct{}, runtime.NumCPU())

type bench struct {
	target  target.Target
	options Options
	setup   target.Setup
	router  target.Router

	cables []*net.Interface
	host   *Host            // the router's namespace, unless it is cabled
	far    *netns.Namespace // the tester's
	stayed bool             // the router's interfaces were found in host after it had started
	ports  []*port
	taps   []*netns.Tap

	packets chan *tester.Datagram
	probes  chan forwarded
	round   uint32 // numbers the probes
	static  []netip.Prefix

	zero     time.Time
	launched time.Duration
	spoke    atomic.Bool   // the router has sent an OSPF packet since it was launched
	ran      time.Duration // when the tester last asked for a packet
	stalled  bool

	restarting sync.WaitGroup
	restartErr chan error
}

// New returns a bench for one run of a case.
func New(t target.Target, options Options) (Bench, error) {
	cables, err := findCables(options.Interfaces)
	if err != nil {
		return nil, err
	}
	return &bench{target: t, options: options, cables: cables, zero: time.Now(),
		packets: make(chan *tester.Datagram, queued), probes: make(chan forwarded, queued), restartErr: make(chan error, 1)}, nil
}

func (b *bench) Start(setup target.Setup) error {
	for _, f := range setup.Features {
		if t, ok := b.target.(target.Extensible); !ok || !t.Supports(f) {
			return tester.Skip(fmt.Sprintf("%s does not support %s", b.target.Name(), f))
		}
	}
	starts <- struct{}{}
	defer func() { <-starts }()
	b.setup, b.zero = setup, time.Now()
	b.setup.Interfaces = slices.Clone(setup.Interfaces)
	for link, i := range setup.Interfaces {
		if i.Network != target.Loopback {
			b.ports = append(b.ports, &port{Interface: i, link: link, pending: fragments{}})
		}
	}
	build := b.buildNamespaces
	if b.cables != nil {
		build = b.plugIn
	}
	if err := build(); err != nil {
		return err
	}
	return b.launch()
}

func (b *bench) launch() error {
	var host target.Host = noHost{}
	if b.host != nil {
		host = b.host
	}
	b.spoke.Store(false)
	router, err := b.target.Start(host, b.setup)
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		return err
	case err != nil:
		return &StartError{Cause: err}
	}
	b.router, b.launched, b.ran = router, b.Now(), b.Now()
	return nil
}

func (b *bench) Restart() error {
	moved := b.host != nil && !b.inNamespace()
	b.router.Kill()
	b.router = nil
	if moved {
		if err := b.reconnect(); err != nil {
			return err
		}
	}
	return b.launch()
}

func (b *bench) RestartGracefully() error {
	router, ok := b.router.(target.GracefulRestarter)
	if !ok {
		return tester.Skip("the target cannot restart its router gracefully")
	}
	b.restarting.Go(func() {
		if err := router.RestartGracefully(); err != nil {
			offer[error](b.restartErr, &StartError{Cause: err})
		}
	})
	return nil
}

// handle runs on a tap's goroutine.
func (b *bench) handle(frame netns.Frame) {
	n := slices.IndexFunc(b.ports, func(p *port) bool { return p.index == frame.Index })
	if frame.Outgoing || n < 0 {
		return
	}
	p := b.ports[n]
	f := p.read(frame.Data)
	d := f.datagram
	if d == nil {
		return
	}
	if probe, ok := p.probeOf(d, f.to); ok {
		offer(b.probes, probe)
	} else if isOSPF(d) || d.DstPort == tester.BFDPort {
		b.spoke.Store(true)
		b.options.Heard.Store(true)
		d.At, d.Link = b.Now(), p.link
		offer(b.packets, d)
	}
}

func offer[E any](queue chan E, e E) {
	select {
	case queue <- e:
	default:
	}
}

func (b *bench) port(link int) *port {
	return b.ports[slices.IndexFunc(b.ports, func(p *port) bool { return p.link == link })]
}

func (b *bench) Now() time.Duration { return time.Since(b.zero) }

func (b *bench) Send(d tester.Datagram) error { return b.port(d.Link).send(d) }

func (b *bench) Receive(until time.Duration) (*tester.Datagram, error) {
	defer func() {
		b.stalled = b.stalled || b.Now()-b.ran > stall
		b.ran = b.Now()
	}()
	if len(b.packets) > 0 {
		return <-b.packets, nil
	}
	if b.host != nil && !b.spoke.Load() {
		if err := b.host.gaveUp(b.Now() - b.launched); err != nil {
			return nil, err
		}
	}
	select {
	case d := <-b.packets:
		return d, nil
	case err := <-b.restartErr:
		return nil, err
	case <-time.After(until - b.Now()):
		return nil, nil
	}
}

func (b *bench) SetCarrier(link int, on bool) error {
	p := b.port(link)
	p.cut = !on
	if done, err := viaTarget(b.router, func(r target.CarrierSetter) error { return r.SetCarrier(p.Name, on) }); done {
		return err
	}
	if !p.direct() {
		return tester.Skip("the target cannot cut a link, and the router's interface is not the suite's veth")
	}
	return b.far.SetUp(p.Name, on)
}

func (b *bench) Log() string {
	b.restarting.Wait()
	if b.router == nil {
		return ""
	}
	return b.router.Log()
}

func (b *bench) Stalled() bool { return b.stalled }

func (b *bench) closeTaps() {
	for _, tap := range b.taps {
		tap.Close()
	}
	b.taps = nil
}

func (b *bench) Close() {
	b.restarting.Wait()
	if b.router != nil {
		b.router.Kill()
	}
	b.closeTaps()
	if b.host != nil {
		b.host.Close()
	}
	if b.far != nil {
		b.far.Close()
	}
}
