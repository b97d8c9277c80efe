package compact_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

var wire = ospf.Interface{Network: ospf.PointToPoint, Timers: ospf.Timers{Hello: time.Second}}

func radio(t testing.TB, s profile.Settings) ospf.Interface {
	t.Helper()
	spec, err := profile.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return ospf.Interface{Network: ospf.MANET, Overlay: spec}
}

func standard(t testing.TB) ospf.Interface { return radio(t, profile.Settings{}) }

func eachVersion(t *testing.T, test func(*testing.T, *testnet.Net)) {
	for _, f := range []testnet.Family{testnet.V2, testnet.V3} {
		t.Run(f.String(), func(t *testing.T) { test(t, testnet.New(t, f, 1)) })
	}
}

// rest runs until the network has converged, and its first adjacencies have ended.
func rest(f *testnet.Field) {
	f.Run(time.Minute)
	f.Until(0, f.Converged)
}

// traffic is what was sent, by packet type.
type traffic struct {
	packets, bytes map[packet.Type]int
	described      int // LSA headers in DDs
}

func measure(n *testnet.Net, run func()) traffic {
	sent, outer := traffic{packets: map[packet.Type]int{}, bytes: map[packet.Type]int{}}, n.Tap
	n.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		sent.packets[p.Type]++
		sent.bytes[p.Type] += len(d.Payload)
		if p.Type == packet.TypeDD {
			sent.described += len(p.DD.Headers)
		}
		return outer == nil || outer(from, d, p)
	}
	run()
	n.Tap = outer
	return sent
}

// untilHello runs until a router has sent its next Hello, which is lost unless it is to be delivered.
func untilHello(n *testnet.Net, r *testnet.Router, deliver bool) {
	outer, sent := n.Tap, false
	n.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
		mine := from == r && p.Type == packet.TypeHello
		sent = sent || mine
		return deliver || !mine
	}
	for !sent {
		n.Run(10 * time.Millisecond)
	}
	n.Tap = outer
}

func setCost(t *testing.T, f *testnet.Field, from, to int, cost uint16) {
	t.Helper()
	m := overlay.Measurement{Neighbor: f.Routers[to].ID, Cost: &cost}
	if err := f.Routers[from].Measure(f.Now, f.Radio.Ports[from].Index, m); err != nil {
		t.Fatal(err)
	}
}

func announce(t *testing.T, n *testnet.Net, r *testnet.Router, prefix string) {
	t.Helper()
	if err := r.Announce(n.Now, ospf.External{Prefix: n.Prefix(prefix)}); err != nil {
		t.Fatal(err)
	}
}

// routed checks that each router but the prefix's own has a route to it, or that none has.
func routed(n *testnet.Net, owner *testnet.Router, prefix string, want bool) func() error {
	return func() error {
		for _, r := range n.Routers {
			if _, ok := r.FIB[n.Prefix(prefix)]; r != owner && ok != want {
				return fmt.Errorf("%s has a route to %s: %t", r.ID, prefix, ok)
			}
		}
		return nil
	}
}

func hops(from, to *testnet.Router) int {
	path, in := from.Trace(to.Prefix().Addr())
	if in == nil {
		return -1
	}
	return len(path)
}

func fact(r *testnet.Router, name string) string {
	for _, f := range r.Overlays()[0].Links[0].Facts {
		if f.Name == name {
			return f.Value
		}
	}
	return ""
}

// triangle returns three routers that all hear each other.
func triangle(n *testnet.Net, like ospf.Interface) *testnet.Field {
	f := n.Scatter(3, 1, 1, like)
	f.At = []complex128{0, 0.9, 0.5 + 0.3i}
	return f
}

// allArrive checks that packets get from each router to each that links lead to, by whatever path.
func allArrive(f *testnet.Field) func() error {
	return func() error {
		for from, reachable := range f.Distances(nil) {
			for to := range reachable {
				if from != to && hops(from, to) < 0 {
					return fmt.Errorf("no path from %s to %s", from.ID, to.ID)
				}
			}
		}
		return nil
	}
}
