// Package testnet runs engines against each other on a virtual clock, for tests.
package testnet

import (
	"container/heap"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// TB is the part of testing.TB, and of rapid.T, that a network needs.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Family is a version with its address family.
type Family struct {
	Version packet.Version
	IPv4    bool
}

// The three families.
var (
	V2       = Family{packet.V2, true}
	V3       = Family{packet.V3, false}
	V3IPv4   = Family{packet.V3, true}
	Families = []Family{V2, V3, V3IPv4}
)

func (f Family) String() string {
	if f == V3IPv4 {
		return "v3-ipv4"
	}
	return fmt.Sprintf("v%d", f.Version)
}

// Prefix turns an IPv4 prefix into the family's own, so that one test serves all.
func (f Family) Prefix(text string) netip.Prefix {
	p := netip.MustParsePrefix(text)
	if f.IPv4 {
		return p
	}
	b := p.Addr().As4()
	return netip.PrefixFrom(netip.AddrFrom16([16]byte{0xfd, 12: b[0], b[1], b[2], b[3]}), 96+p.Bits())
}

// Net is a network of routers. Its fields may be changed between runs.
type Net struct {
	Family
	Now     time.Duration
	Rand    *rand.Rand
	Routers []*Router
	// Each copy of a packet is lost or duplicated with these chances, and delayed by 1 ms plus up to Reorder.
	Loss, Duplicate float64
	Reorder         time.Duration
	// Tap sees each packet sent, and drops it by returning false. It may keep the packet.
	Tap func(from *Router, d ospf.Datagram, p *packet.Packet) bool

	t       TB
	links   int
	flying  flights
	sent    uint64
	garbler *garbler
}

// New returns an empty network.
func New(t TB, f Family, seed uint64) *Net {
	return &Net{Family: f, t: t, Rand: rand.New(rand.NewPCG(seed, 0))}
}

// flight is a packet on its way.
type flight struct {
	at    time.Duration
	order uint64
	to    *Router
	ospf.Datagram
}

type flights []flight

func (f flights) Len() int      { return len(f) }
func (f flights) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f flights) Less(i, j int) bool {
	return f[i].at < f[j].at || f[i].at == f[j].at && f[i].order < f[j].order
}
func (f *flights) Push(x any) { *f = append(*f, x.(flight)) }
func (f *flights) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// Run moves the clock on. Routers take up changes to their Config first.
func (n *Net) Run(d time.Duration) {
	n.t.Helper()
	for _, r := range n.Routers {
		r.configure()
	}
	n.advance(n.Now + d)
}

// Pass is Run at half the cost, for when no Config has changed and no router has restarted.
func (n *Net) Pass(d time.Duration) {
	n.t.Helper()
	for _, r := range n.Routers {
		r.deadline = n.Now
	}
	n.advance(n.Now + d)
}

// Until runs until check returns nil, trying it every 100 ms, and fails the test with its error after the limit.
func (n *Net) Until(limit time.Duration, check func() error) {
	n.t.Helper()
	end := n.Now + limit
	n.Run(0)
	for err := check(); err != nil; err = check() {
		if n.Now >= end {
			n.t.Fatalf("%s, after %s: %v", n.Family, limit, err)
		}
		n.advance(n.Now + 100*time.Millisecond)
	}
}

func (n *Net) advance(end time.Duration) {
	const spinLimit = 1_000_000
	for spins := 0; ; spins++ {
		var due *Router
		at := ospf.Never
		for _, r := range n.Routers {
			if r.Engine != nil && r.deadline < at {
				due, at = r, r.deadline
			}
		}
		if len(n.flying) > 0 && n.flying[0].at <= at {
			due, at = nil, n.flying[0].at
		}
		if at > end {
			n.Now = end
			return
		}
		if at > n.Now {
			n.Now, spins = at, 0
		} else if spins > spinLimit {
			n.t.Fatalf("the clock is stuck at %s", n.Now)
		}
		if due == nil {
			f := heap.Pop(&n.flying).(flight)
			if due = f.to; due.Engine == nil {
				continue
			}
			due.Receive(n.Now, f.Datagram)
		}
		due.step()
	}
}

func (n *Net) transmit(from *Router, d ospf.Datagram) {
	d.Payload = slices.Clone(d.Payload)
	if n.Tap != nil {
		p := new(packet.Packet)
		if err := p.Parse(d.Payload); err != nil {
			n.t.Fatalf("%s sent a malformed packet: %v", from.ID, err)
		}
		if !n.Tap(from, d, p) {
			return
		}
	}
	if n.garbler != nil {
		if d = n.garbler.strike(from, d); d.Payload == nil {
			return
		}
	}
	if d.Routed {
		if _, in := from.Trace(d.Dst); in != nil {
			n.launch(in, d)
		}
		return
	}
	out := from.port(d.Interface)
	if out == nil {
		return
	}
	for _, in := range out.Link.Ports {
		if out.reaches(in) && (d.Dst.IsMulticast() || in.has(d.Dst)) {
			n.launch(in, d)
		}
	}
}

func (n *Net) launch(in *Port, d ospf.Datagram) {
	copies := 1
	if n.Duplicate > 0 && n.Rand.Float64() < n.Duplicate {
		copies++
	}
	for range copies {
		if n.Loss > 0 && n.Rand.Float64() < n.Loss {
			continue
		}
		n.sent++
		d.Interface = in.Index
		delay := time.Millisecond + time.Duration(n.Rand.Int64N(int64(n.Reorder)+1))
		heap.Push(&n.flying, flight{n.Now + delay, n.sent, in.Router, d})
	}
}
