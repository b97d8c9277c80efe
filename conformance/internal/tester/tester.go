package tester

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// RouterID is that of the router under test.
const RouterID packet.RouterID = 0x05050505

const (
	// Patience is how long the router may take over what it must do. It allows for MinLSInterval twice
	// over, and for a busy machine.
	Patience = 25 * time.Second
	// Quiet is how long the router is watched for what it must not do: longer than RxmtInterval.
	Quiet = 3500 * time.Millisecond

	startPatience = time.Minute
	tick          = 250 * time.Millisecond
)

// Failure is the error of a router that broke a rule.
type Failure struct {
	Expected, Seen string
	// Silent says that the router never sent a packet, so it may not have started.
	Silent bool
}

func (f *Failure) Error() string { return "expected " + f.Expected + "; saw " + f.Seen }

// T is one run of a case. The script may change Setup until it first sends or waits; that starts the router.
type T struct {
	target.Setup

	ctx     context.Context
	bench   Bench
	started bool
	links   []*Link
	areas   []*target.Area
	serial  int                        // numbers the scripted routers
	ids     map[netip.Prefix]packet.ID // OSPFv3's Link State IDs
	sentAt  map[packet.Key]time.Duration
	named   []netip.Prefix // every prefix that the script has made

	seen    []*Seen
	mark    int // where in seen the script last acted
	capture []Datagram
}

// abort carries an error from a script to Run.
type abort struct{ error }

// Run plays a script, and returns the packets of both directions. The error is a *Failure if the router broke a
// rule, and otherwise what the bench or the context returned.
func Run(ctx context.Context, bench Bench, rfc int, version packet.Version, script func(*T)) (capture []Datagram, err error) {
	t := &T{ctx: ctx, bench: bench, ids: map[netip.Prefix]packet.ID{}, sentAt: map[packet.Key]time.Duration{}}
	t.Setup = target.Setup{Format: target.Format, RFC: rfc, Version: version, Family: target.IPv6, RouterID: RouterID}
	if version == packet.V2 {
		t.Family = target.IPv4
	}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.error
		default:
			panic(r)
		}
		capture = t.capture
	}()
	script(t)
	return nil, nil
}

// Fail ends the case.
func (t *T) Fail(expected, seen string) { panic(abort{&Failure{expected, seen, len(t.seen) == 0}}) }

// Check ends the case unless ok.
func (t *T) Check(ok bool, expected string, seen any) {
	if !ok {
		t.Fail(expected, fmt.Sprint(seen))
	}
}

func (t *T) must(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// V2 reports whether this run is of OSPFv2.
func (t *T) V2() bool { return t.Version == packet.V2 }

// Start starts the router if it is not running, and waits until it has spoken on each link where it must.
func (t *T) Start() {
	if t.started {
		return
	}
	t.started = true
	for _, l := range t.links {
		t.Interfaces = append(t.Interfaces, l.describe())
	}
	for _, a := range t.areas {
		t.Areas = append(t.Areas, *a)
	}
	t.must(t.bench.Start(t.Setup))
	t.awaitHellos()
}

func (t *T) awaitHellos() {
	for _, l := range t.links {
		if !l.speaksFirst() {
			continue
		}
		t.until(startPatience, func() bool { return l.LastHello != nil || l.invalid > 2 })
		if l.LastHello == nil {
			t.Fail("a Hello on "+l.Name+" after the start", t.recent(0, l.reaches))
		}
	}
}

// Restart kills the router and starts it again. The neighbors carry on.
func (t *T) Restart() {
	t.must(t.bench.Restart())
	t.Mark()
	for _, l := range t.links {
		l.LastHello = nil
	}
	t.awaitHellos()
}

// RestartGracefully has the router begin a graceful restart.
func (t *T) RestartGracefully() {
	t.Mark()
	t.must(t.bench.RestartGracefully())
}

// Require makes the case one for targets that have a feature.
func (t *T) Require(f target.Feature) { t.Features = append(t.Features, f) }

// Now returns the bench's clock.
func (t *T) Now() time.Duration { return t.bench.Now() }

// Sleep lets time pass.
func (t *T) Sleep(d time.Duration) { t.until(d, func() bool { return false }) }

// Mark makes expectations ignore all packets so far. Whatever the script sends does so too.
func (t *T) Mark() {
	t.Start()
	for t.receive(t.Now()) {
	}
	t.mark = len(t.seen)
}

// Packets returns every packet that the router has sent, the faulty ones too.
func (t *T) Packets() []*Seen { return t.seen }

// until lets time pass until done, or for limit at most.
func (t *T) until(limit time.Duration, done func() bool) bool {
	t.Start()
	for end := t.Now() + limit; !done(); {
		t.must(t.ctx.Err())
		now := t.Now()
		if now >= end {
			for t.receive(now) {
			}
			return done()
		}
		wake := min(end, now+tick)
		for _, l := range t.links {
			for _, p := range l.peers {
				wake = min(wake, p.keepAlive(now), p.bfd.keepAlive(now))
			}
		}
		t.receive(wake)
	}
	return true
}

// receive handles the router's next packet, if one comes in time.
func (t *T) receive(until time.Duration) bool {
	d, err := t.bench.Receive(until)
	t.must(err)
	if d == nil {
		return false
	}
	l := t.links[d.Link]
	if d.DstPort == BFDPort {
		t.capture = append(t.capture, *d)
		l.hearBFD(*d)
		return true
	}
	if l.twin != nil && d.Dst.IsMulticast() {
		heard := *d
		heard.Link = l.twin.index
		t.must(t.bench.Send(heard))
	}
	s := l.decode(*d)
	t.capture, t.seen = append(t.capture, *d), append(t.seen, s)
	if s.Err == nil {
		l.hear(s)
	} else {
		l.invalid++
	}
	return true
}

// Area returns the settings of an area, for the script to change.
func (t *T) Area(id packet.AreaID) *target.Area {
	for _, a := range t.areas {
		if a.ID == id {
			return a
		}
	}
	a := &target.Area{ID: id, Type: target.Normal, DefaultCost: 1}
	t.areas = append(t.areas, a)
	return a
}

func (t *T) areaType(id packet.AreaID) target.AreaType {
	for _, a := range t.areas {
		if a.ID == id {
			return a.Type
		}
	}
	return target.Normal
}

// Prefix reads an IPv4 prefix. For IPv6 it returns the same bits placed after 2001:db8::/32, so that
// prefixes nest alike in both families.
func (t *T) Prefix(text string) netip.Prefix {
	p := t.inFamily(netip.MustParsePrefix(text))
	if !slices.Contains(t.named, p) {
		t.named = append(t.named, p)
	}
	return p
}

func (t *T) inFamily(p netip.Prefix) netip.Prefix {
	if t.Family == target.IPv4 {
		return p
	}
	if p.Bits() == 0 {
		return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
	}
	b := [16]byte{0x20, 0x01, 0x0d, 0xb8}
	copy(b[4:], p.Addr().AsSlice())
	return netip.PrefixFrom(netip.AddrFrom16(b), 32+p.Bits())
}

// Net returns the nth test network. Those up to 255 lie in Prefix("172.16.0.0/16").
func (t *T) Net(n int) netip.Prefix {
	return t.Prefix(fmt.Sprintf("172.%d.%d.0/24", 16+n/256, n%256))
}

// Default returns the default destination.
func (t *T) Default() netip.Prefix { return t.Prefix("0.0.0.0/0") }

// AllSPF returns AllSPFRouters.
func (t *T) AllSPF() netip.Addr { return packet.AllSPFRouters(t.Version) }

// AllDR returns AllDRouters.
func (t *T) AllDR() netip.Addr { return packet.AllDRouters(t.Version) }
