package compact_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func TestAStillNetworkSendsOnlySmallSlowHellos(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Scatter(20, 2, 2, standard(t))
		rest(f)
		sent := measure(n, func() { f.Run(time.Minute) })
		hellos := sent.packets[packet.TypeHello]
		if size := sent.bytes[packet.TypeHello] / hellos; len(sent.packets) != 1 || hellos > 20*23 || size > 76 {
			t.Errorf("sent %v, with Hellos of %d bytes", sent.packets, size)
		}
		for _, s := range f.Routers[0].Neighbors() {
			if s.State != overlay.TwoWay {
				t.Errorf("%s is %s", s.RouterID, s.State)
			}
		}
	})
}

func TestHellosQuickenOnTheMoveUnlessTheIntervalIsGiven(t *testing.T) {
	for given, want := range map[time.Duration][2]int{0: {40, 100}, 3 * time.Second: {20, 23}} {
		like := standard(t)
		like.Hello = given
		f := testnet.New(t, testnet.V3, 1).Scatter(10, 3, 1, like)
		f.Roam(20*time.Second, 0.1)
		sent := measure(f.Net, func() { f.Roam(time.Minute, 0.1) })
		if each := sent.packets[packet.TypeHello] / 10; each < want[0] || each > want[1] {
			t.Errorf("with hello-interval %s a router sends %d Hellos a minute", given, each)
		}
	}
}

func TestAnOverdueNeighborIsRoutedAroundBeforeItIsDead(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := triangle(n, standard(t))
		a, b := f.Routers[0], f.Routers[1]
		rest(f)
		untilHello(n, b, true)
		hears := f.Radio.Hears
		f.Radio.Hears = func(from, to *testnet.Router) bool { return from != b || to != a }
		f.Run(3200 * time.Millisecond)
		if hops(a, b) != 2 || a.State(b) != overlay.TwoWay {
			t.Fatalf("the path has %d hops, and the neighbor is %s", hops(a, b), a.State(b))
		}
		f.Radio.Hears = hears
		untilHello(n, b, true)
		if f.Run(time.Second / 2); hops(a, b) != 1 {
			t.Errorf("after its next Hello the path has %d hops", hops(a, b))
		}
	})
}

func TestALostHelloChangesNothingOnALossyChannelOrWithoutADetour(t *testing.T) {
	for name, build := range map[string]func(*testnet.Net) *testnet.Field{
		"lossy": func(n *testnet.Net) *testnet.Field {
			f := triangle(n, radio(t, profile.Settings{Metric: profile.MetricFixed}))
			f.Loss = 0.1
			f.Run(10 * time.Minute)
			f.Loss = 0
			return f
		},
		"no detour": func(n *testnet.Net) *testnet.Field {
			return n.Line(2, radio(t, profile.Settings{Metric: profile.MetricFixed}))
		},
	} {
		f := build(testnet.New(t, testnet.V3, 1))
		f.Run(20 * time.Second)
		a, b := f.Routers[0], f.Routers[1]
		before := a.Counters().Originated
		untilHello(f.Net, b, false)
		for range 50 {
			if f.Run(100 * time.Millisecond); hops(a, b) != 1 || a.Counters().Originated != before {
				t.Fatalf("%s: one lost Hello made a router give up the link", name)
			}
		}
	}
}

func TestAOneWayLinkIsGivenUpEvenIfWordOfItIsLost(t *testing.T) {
	for _, wordLost := range []bool{false, true} {
		f := triangle(testnet.New(t, testnet.V2, 1), standard(t))
		a, b := f.Routers[0], f.Routers[1]
		for _, port := range f.Radio.Ports {
			port.Dead = 20 * time.Second
		}
		rest(f)
		f.Radio.Hears = func(from, to *testnet.Router) bool { return from != a || to != b }
		for b.State(a) != overlay.Down {
			f.Run(10 * time.Millisecond)
		}
		if got := hops(a, b); got != 2 { // its router-LSA has long told of it
			t.Errorf("the route has %d hops", got)
		}
		limit := 10 * time.Second
		if wordLost {
			untilHello(f.Net, b, false)
			untilHello(f.Net, b, false)
			limit = 20 * time.Second
		}
		f.Run(limit)
		if f.Until(0, f.Converged); a.State(b) != overlay.Init {
			t.Errorf("the neighbor is %s", a.State(b))
		}
	}
}

func TestAGoodbyeEndsRoutesAtOnce(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(4, standard(t))
		rest(f)
		f.Routers[0].Shutdown(f.Now)
		f.Run(2 * time.Second)
		f.Routers[0].Crash()
		f.Until(0, f.ShortestRoutes)
		if got := fact(f.Routers[1], "plain OSPF neighbors"); got != "[]" {
			t.Errorf("taken for plain OSPF: %s", got)
		}
	})
}

func TestOtherOverlaysAreMetWithPlainOSPF(t *testing.T) {
	for _, other := range []profile.Name{"", profile.Classic, profile.MPROSPF, profile.ORSP} {
		eachVersion(t, func(t *testing.T, n *testnet.Net) {
			f := n.Line(6, standard(t))
			for _, port := range f.Radio.Ports[2:4] {
				if port.Overlay = nil; other != "" {
					port.Overlay = radio(t, profile.Settings{Profile: other}).Overlay
				}
			}
			rest(f)
			announce(t, n, f.Routers[0], "10.8.0.0/24")
			f.At[5] = f.At[0] + 0.9i
			f.Run(30 * time.Second)
			f.Until(0, f.Converged)
			if got := fact(f.Routers[1], "plain OSPF neighbors"); got != "[0.0.0.3]" {
				t.Errorf("beside %q the plain neighbors are %s", other, got)
			}
		})
	}
}

func TestAMalformedTLVIsRefusedAndReported(t *testing.T) {
	f := testnet.New(t, testnet.V3, 1).Line(2, standard(t))
	a, b := f.Routers[0], f.Routers[1]
	f.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if from == b && p.Type == packet.TypeHello {
			p.LLS = []packet.TLV{{Type: private.Type, Value: append(private.Append(nil, 17), 1, 20, 0xff)}}
			d.Payload = p.Seal(nil, d.Src, d.Dst, nil, 0)
			a.Receive(f.Now, d)
		}
		return from != b
	}
	f.Run(10 * time.Second)
	if p := a.Problems(); a.State(b) != overlay.Down || len(p) != 1 || !strings.Contains(p[0].Message, "malformed") {
		t.Errorf("the neighbor is %s, and the problems are %+v", a.State(b), p)
	}
}

func TestMetricsChooseTheRoutes(t *testing.T) {
	t.Run("power", func(t *testing.T) {
		f := triangle(testnet.New(t, testnet.V3, 1), radio(t, profile.Settings{Metric: profile.MetricPower, RadioRange: 100}))
		f.Run(0)
		for i, r := range f.Routers {
			m := overlay.Measurement{Position: &overlay.Position{X: 100 * real(f.At[i]), Y: 100 * imag(f.At[i])}}
			if err := r.Measure(f.Now, f.Radio.Ports[i].Index, m); err != nil {
				t.Fatal(err)
			}
		}
		if f.Run(time.Minute); hops(f.Routers[0], f.Routers[1]) != 2 {
			t.Error("two short hops did not beat a long one")
		}
	})
	t.Run("etx", func(t *testing.T) {
		f := triangle(testnet.New(t, testnet.V2, 1), radio(t, profile.Settings{Metric: profile.MetricETX}))
		a, b := f.Routers[0], f.Routers[1]
		f.Radio.Hears = func(from, to *testnet.Router) bool { return from.ID+to.ID != a.ID+b.ID || f.Rand.IntN(10) < 4 }
		f.Run(3 * time.Minute)
		for range 60 {
			f.Run(time.Second)
			if route := a.FIB[b.Prefix()]; route.Cost != 20 {
				t.Fatalf("at %s the route is %+v, want two good hops", f.Now, route)
			}
		}
	})
}

func TestHellosFitTheMTU(t *testing.T) {
	like := standard(t)
	like.MTU = 260
	f := testnet.New(t, testnet.V2, 1).Scatter(30, 2, 2, like)
	f.Tap = func(_ *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if p.Type == packet.TypeHello && len(d.Payload) > like.MTU-20 {
			t.Fatalf("a Hello of %d bytes", len(d.Payload))
		}
		return true
	}
	f.Roam(20*time.Second, 0.2)
	f.Settle(3*time.Minute, f.Converged)
}

func TestRoutersWithTwoRadios(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(4, standard(t))
		second := n.Connect(standard(t), f.Routers[0], f.Routers[1], f.Routers[3], n.AddRouters(1)[0])
		rest(f)
		second.Hears = func(from, to *testnet.Router) bool { return from.ID+to.ID != 5 }
		f.Settle(30*time.Second, func() error {
			if got := hops(f.Routers[0], f.Routers[3]); got != 2 {
				return fmt.Errorf("%d hops", got)
			}
			return f.Converged()
		})
	})
}
