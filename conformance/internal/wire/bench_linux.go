package wire

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
)

const (
	// stall is the longest that the tester may go without running before it distrusts the run.
	stall = 1500 * time.Millisecond
	// outside is the interface, without OSPF, that static routes lead out of.
	outside = "outside"
)

// starts keeps routers that start at once from starving those that run.
var starts = make(chan struct{}, runtime.NumCPU())

// Host is the namespace that a target is given.
type Host struct{ *netns.Namespace }

// Start runs a program in the namespace.
func (h Host) Start(cmd *exec.Cmd) (target.Router, error) {
	p, err := h.Namespace.Start(cmd)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// port is the tester's end of a link.
type port struct {
	index     int
	routerMAC net.HardwareAddr
	pending   fragments // used on the tap's goroutine only
}

type bench struct {
	target      target.Target
	setup       target.Setup
	host, probe *netns.Namespace // the router's and the tester's
	router      target.Router
	ports       []port
	tap         *netns.Tap
	tapReady    chan struct{}
	packets     chan *tester.Datagram
	static      []netip.Prefix
	zero        time.Time
	ran         time.Duration // when the tester last asked for a packet
	stalled     bool
}

// New returns a bench for one run of a case.
func New(t target.Target) (Bench, error) {
	return &bench{target: t, zero: time.Now(), tapReady: make(chan struct{}), packets: make(chan *tester.Datagram, 1<<12)}, nil
}

func (b *bench) Start(setup target.Setup) (err error) {
	starts <- struct{}{}
	defer func() { <-starts }()
	b.setup = setup
	if err := b.build(); err != nil {
		return err
	}
	b.zero = time.Now()
	if b.tap, err = b.probe.Tap(b.handle); err != nil {
		return err
	}
	close(b.tapReady)
	return b.launch()
}

func (b *bench) launch() error {
	router, err := b.target.Start(Host{b.host}, b.setup)
	if err == nil {
		b.router = router
	}
	b.ran = b.Now()
	return err
}

func (b *bench) Restart() error {
	b.router.Kill()
	return b.launch()
}

func (b *bench) build() (err error) {
	if b.host, err = netns.New("router"); err != nil {
		return err
	}
	if b.probe, err = netns.New("tester"); err != nil {
		return err
	}
	// The tester's own kernel must say nothing on the links.
	if err := b.probe.Sysctl("net/ipv6/conf/default/disable_ipv6", "1"); err != nil {
		return err
	}
	// The router's addresses are those of the setup alone, and outlast a loss of carrier.
	if err := b.host.Sysctl("net/ipv6/conf/default/addr_gen_mode", "1"); err != nil {
		return err
	}
	for _, i := range b.setup.Interfaces {
		p, err := b.connect(i)
		if err != nil {
			return err
		}
		b.ports = append(b.ports, p)
	}
	if b.setup.Redistribute != nil {
		own, _ := b.outsideAddrs()
		_, err = b.connect(target.Interface{Name: outside, Address: own, MTU: 1500})
	}
	return err
}

func (b *bench) outsideAddrs() (own netip.Prefix, gateway netip.Addr) {
	own = netip.MustParsePrefix("2001:db8:ffff::1/64")
	if b.setup.Family == target.IPv4 {
		own = netip.MustParsePrefix("192.0.2.1/24")
	}
	return own, own.Addr().Next()
}

func (b *bench) connect(i target.Interface) (port, error) {
	if i.Network == target.Loopback {
		return port{}, b.host.AddAddress(i.Name, i.Address)
	}
	if err := netns.Wire(b.host, i.Name, b.probe, i.Name); err != nil {
		return port{}, err
	}
	addrs := []netip.Prefix{i.Address}
	if i.LinkLocal.IsValid() {
		addrs = append(addrs, netip.PrefixFrom(i.LinkLocal, 64))
	}
	near, nearErr := b.host.Link(i.Name)
	far, farErr := b.probe.Link(i.Name)
	if err := errors.Join(nearErr, farErr, b.host.SetMTU(i.Name, i.MTU), b.host.AddAddress(i.Name, addrs...)); err != nil {
		return port{}, err
	}
	return port{index: far.Index, routerMAC: near.HardwareAddr, pending: fragments{}}, nil
}

// handle runs on the tap's goroutine.
func (b *bench) handle(f netns.Frame) {
	link := slices.IndexFunc(b.ports, func(p port) bool { return p.index == f.Index })
	if f.Outgoing || link < 0 {
		return
	}
	d, reply := dissect(slices.Clone(f.Data), b.ports[link].pending)
	if reply != nil {
		<-b.tapReady
		_ = b.tap.Send(f.Index, reply) // The router asks again.
	}
	if d != nil {
		d.At, d.Link = b.Now(), link
		select {
		case b.packets <- d:
		default: // A full queue drops, as a socket's does.
		}
	}
}

func (b *bench) Now() time.Duration { return time.Since(b.zero) }

func (b *bench) Send(d tester.Datagram) error {
	p := b.ports[d.Link]
	frame, err := frameOf(d, p.routerMAC)
	if err == nil {
		err = b.tap.Send(p.index, frame)
	}
	if errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENOBUFS) {
		return nil // The cable is pulled.
	}
	return err
}

func (b *bench) Receive(until time.Duration) (*tester.Datagram, error) {
	defer func() {
		b.stalled = b.stalled || b.Now()-b.ran > stall
		b.ran = b.Now()
	}()
	if len(b.packets) > 0 {
		return <-b.packets, nil
	}
	select {
	case d := <-b.packets:
		return d, nil
	case <-time.After(until - b.Now()):
		return nil, nil
	}
}

func (b *bench) Routes() ([]tester.Route, error) {
	entries, err := b.host.Routes()
	var routes []tester.Route
	for _, e := range entries {
		if e.Protocol == unix.RTPROT_KERNEL || e.Protocol == unix.RTPROT_STATIC && slices.Contains(b.static, e.Prefix) {
			continue
		}
		r := tester.Route{Prefix: e.Prefix}
		for _, h := range e.NextHops {
			link := slices.IndexFunc(b.setup.Interfaces, func(i target.Interface) bool { return i.Name == h.Dev })
			r.Hops = append(r.Hops, tester.Hop{Link: link, Gateway: h.Gateway})
		}
		routes = append(routes, r)
	}
	return routes, err
}

func (b *bench) SetCarrier(link int, on bool) error {
	return b.probe.SetUp(b.setup.Interfaces[link].Name, on)
}

func (b *bench) AddStatic(prefix netip.Prefix, via tester.Hop) error {
	hop := netns.NextHop{Dev: b.setup.Interfaces[via.Link].Name, Gateway: via.Gateway}
	if !via.Gateway.IsValid() {
		hop.Dev = outside
		_, hop.Gateway = b.outsideAddrs()
	}
	b.static = append(b.static, prefix)
	return b.host.AddRoute(prefix, hop)
}

func (b *bench) DeleteStatic(prefix netip.Prefix) error {
	if !slices.Contains(b.static, prefix) {
		return fmt.Errorf("there is no static route to %v", prefix)
	}
	return b.host.DeleteRoute(prefix)
}

func (b *bench) Log() string {
	if b.router == nil {
		return ""
	}
	return b.router.Log()
}

func (b *bench) Stalled() bool { return b.stalled }

func (b *bench) Close() {
	if b.router != nil {
		b.router.Kill()
	}
	if b.tap != nil {
		b.tap.Close()
	}
	for _, ns := range []*netns.Namespace{b.host, b.probe} {
		if ns != nil {
			ns.Close()
		}
	}
}
