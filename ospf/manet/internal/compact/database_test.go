package compact_test

import (
	"flag"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

var seeds = flag.Int("seeds", 24, "networks for the property test")

func noneLingers(f *testnet.Field) func() error {
	return func() error {
		for _, r := range f.Routers {
			for _, n := range r.Neighbors() {
				if n.QualityIn > 0 && n.QualityIn < 0.9 {
					return fmt.Errorf("%s hears %.2f of %s", r.ID, n.QualityIn, n.RouterID)
				}
			}
		}
		return nil
	}
}

func TestConvergesAfterMovementLossRestartsAndPartitions(t *testing.T) {
	for seed := range *seeds {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			like := standard(t)
			if seed%4 == 0 {
				like.Keys = []ospf.Key{{AuthKey: packet.AuthKey{ID: 1, Algorithm: packet.HMACSHA256, Secret: []byte("secret")}}}
			}
			n := testnet.New(t, testnet.Families[seed%3], uint64(seed))
			f := n.Scatter(8+seed%17, float64(2+seed%5), 1.5, like)
			core := n.AddRouters(1)[0]
			for _, gateway := range f.Routers[:seed%4] {
				n.Connect(wire, gateway, core)
			}
			f.Loss, f.Duplicate, f.Reorder = float64(seed%7)*0.05, 0.01, 5*time.Millisecond
			for round := range 6 {
				f.Shake(10*time.Second, 0.05)
				for _, r := range n.Routers {
					r.Config.AuthSequence = uint32(f.Now / time.Millisecond)
				}
				announce(t, n, core, fmt.Sprintf("10.8.%d.0/24", round))
				core.Withdraw(n.Now, n.Prefix(fmt.Sprintf("10.8.%d.0/24", max(round, 2)-2)))
				n.Routers[round].AddPassive(fmt.Sprintf("10.9.%d.1/24", round))
			}
			f.Loss = 0
			f.Run(time.Minute)
			f.Until(0, allArrive(f))
			f.Settle(3*time.Minute, f.Converged)    // costs take a while to forget the loss
			f.Settle(3*time.Minute, noneLingers(f)) // and a neighbor that left over a weak link lives long
			f.Run(15 * time.Second)
			if sent := measure(n, func() { f.Run(time.Minute) }); len(sent.packets) != 1 {
				t.Errorf("at rest it still sends %v", sent.packets)
			}
		})
	}
}

func TestDatabasesAgreeWhileLossGoesOn(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Scatter(16, 4, 1, radio(t, profile.Settings{Metric: profile.MetricFixed})) // measured costs never come to rest
		f.Loss = 0.2
		f.Shake(time.Minute, 0.05)
		f.Settle(3*time.Minute, f.Converged) // links keep being doubted, so the moments of rest are far apart
	})
}

func TestMovementNeedsAlmostNothingButHellos(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Scatter(20, 2, 2, standard(t))
		f.Roam(30*time.Second, 0.04)
		sent := measure(n, func() { f.Roam(time.Minute, 0.04) })
		others := sent.bytes[packet.TypeUpdate] + sent.bytes[packet.TypeDD] + sent.bytes[packet.TypeAck]
		if size := sent.bytes[packet.TypeHello] / sent.packets[packet.TypeHello]; others > sent.bytes[packet.TypeHello]/100 || size > 100 {
			t.Errorf("sent %v bytes, with Hellos of %d", sent.bytes, size)
		}
	})
}

func TestOnlyRoutersThatReachSomeoneNewRelay(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Scatter(12, 0.5, 0.5, standard(t))
		f.At[0], f.At[1] = -0.5+0.25i, 1+0.25i // they cannot hear each other, but most of the rest
		rest(f)
		told := func() int { return sum(f, "differences sent") }
		before := told()
		setCost(t, f, 2, 3, 11)
		f.Run(10 * time.Second)
		if f.Until(0, f.SameDatabases); told()-before > 3 {
			t.Errorf("a difference was sent %d times", told()-before)
		}
		f.Routers[0].Config.Stubs = []ospf.Stub{{Prefix: n.Prefix("10.7.0.0/24")}}
		sent := measure(n, func() { f.Run(time.Second) })
		if f.Until(0, routed(n, nil, "10.7.0.0/24", true)); sent.packets[packet.TypeUpdate] > 4 || sent.packets[packet.TypeAck] > 0 {
			t.Errorf("a prefix took %v", sent.packets)
		}
	})
}

// With the network kept moving, digests of the topology cannot help.
func TestAMissedDifferenceIsRepairedWithinHellos(t *testing.T) {
	for name, another := range map[string]bool{"shown by the next": true, "the last": false} {
		t.Run(name, func(t *testing.T) {
			like := standard(t)
			like.Dead = time.Minute
			f := testnet.New(t, testnet.V3, 1).Line(3, like)
			rest(f)
			setCost(t, f, 1, 0, 11)
			untilHello(f.Net, f.Routers[1], false)
			if another {
				setCost(t, f, 1, 2, 12)
			}
			sent := measure(f.Net, func() {
				for cost := range uint16(10) {
					setCost(t, f, 0, 1, 20+cost)
					f.Run(2 * time.Second)
				}
			})
			if cost := f.Routers[2].FIB[f.Routers[0].Prefix()].Cost; cost != 21 || len(sent.packets) != 1 {
				t.Errorf("the cost is %d after %v", cost, sent.packets)
			}
		})
	}
}

// A router that holds a scoped instance sends no digest of the topology, so the others must notice in another way.
func TestAMissedLastGlobalUpdateIsRepaired(t *testing.T) {
	like := radio(t, profile.Settings{Scope: profile.ScopeNSLS, ScopeRefresh: 5 * time.Minute})
	like.Hello = 10 * time.Second // so that the others are still by their next Hello
	f := testnet.New(t, testnet.V3, 1).Line(5, like)
	f.At[4] = f.At[1] + 0.9i
	f.Run(11 * time.Minute)
	setCost(t, f, 0, 1, 11)
	f.Run(30 * time.Second)
	hears, before := f.Radio.Hears, f.Routers[1].Counters().Received
	for f.Routers[1].Counters().Received == before {
		f.Run(10 * time.Millisecond)
	}
	f.Radio.Hears = func(from, to *testnet.Router) bool { return to != f.Routers[4] && hears(from, to) }
	untilHello(f.Net, f.Routers[1], true)
	f.Radio.Hears = hears
	if f.Run(time.Second); f.SameDatabases() == nil {
		t.Fatal("the update was not missed")
	}
	f.Settle(3*time.Minute, f.SameDatabases)
}

func dropUpdates(n *testnet.Net, from *testnet.Router, run func()) {
	n.Tap = func(sender *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
		return sender != from || p.Type != packet.TypeUpdate
	}
	run()
	n.Tap = nil
}

func TestAMissedUpdateIsRepairedByAnExchangeOfItsBucket(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(4, standard(t))
		f.Run(0)
		for i := range 1000 {
			announce(t, n, f.Routers[0], fmt.Sprintf("10.%d.%d.0/24", 100+i/256, i%256))
		}
		rest(f)
		announce(t, n, f.Routers[0], "10.8.0.0/24")
		dropUpdates(n, f.Routers[1], func() { f.Run(time.Second) })
		sent := measure(n, func() { f.Until(20*time.Second, routed(n, f.Routers[0], "10.8.0.0/24", true)) })
		if sent.described == 0 || sent.described > 50 {
			t.Errorf("the exchange described %d LSAs", sent.described)
		}
	})
}

func TestAMissedFlushDoesNotBringTheRouteBack(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(4, standard(t))
		f.Run(0)
		announce(t, n, f.Routers[0], "10.8.0.0/24")
		announce(t, n, f.Routers[0], "10.9.0.0/24")
		rest(f)
		f.Routers[0].Withdraw(n.Now, n.Prefix("10.8.0.0/24"))
		dropUpdates(n, f.Routers[1], func() { f.Run(time.Second) })
		gone := routed(n, f.Routers[0], "10.8.0.0/24", false)
		f.Until(30*time.Second, func() error {
			if _, back := f.Routers[1].FIB[n.Prefix("10.8.0.0/24")]; back {
				t.Fatal("the route came back")
			}
			return gone()
		})
	})
}

// Nothing would retransmit an instance that MinLSArrival dropped.
func TestAnUpdateRightAfterAnotherIsTaken(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(3, standard(t))
		first, prefix := f.Routers[0], n.Prefix("10.7.0.0/24")
		f.Radio.Ports[0].MinLSInterval, f.Radio.Ports[0].MinLSArrival = 300*time.Millisecond, 100*time.Millisecond
		f.Run(0)
		announce(t, n, first, "10.8.0.0/24")
		rest(f)
		for metric := range uint32(2) {
			if err := first.Announce(n.Now, ospf.External{Prefix: prefix, Metric: 7 + metric}); err != nil {
				t.Fatal(err)
			}
			f.Run(350 * time.Millisecond)
		}
		if got := f.Routers[2].FIB[prefix].Type2Cost; got != 8 {
			t.Errorf("the metric is %d, want 8", got)
		}
	})
}

func TestALateJoinerSynchronizesOnceAndRelaysNothing(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Scatter(12, 0.7, 0.7, standard(t))
		late := f.Routers[11]
		late.Crash()
		f.Run(time.Minute)
		late.Restart()
		sent := measure(n, func() { f.Until(10*time.Second, f.Converged) })
		if sent.described > 4*len(late.Database()) || sent.packets[packet.TypeUpdate] > 12 {
			t.Errorf("it took %v, which described %d LSAs", sent.packets, sent.described)
		}
	})
}

func TestALongNetworkScopesItsUpdatesAndAShortOneDoesNot(t *testing.T) {
	for count, want := range map[int]bool{8: false, 30: true} {
		f := testnet.New(t, testnet.V3, 1).Line(count, radio(t, profile.Settings{Scope: profile.ScopeAdaptive}))
		f.Run(3 * time.Minute)
		marked := false
		for cost := range uint16(5) {
			setCost(t, f, 0, 1, 11+cost)
			f.Run(2 * time.Second)
			for _, l := range f.Routers[0].Database() {
				marked = marked || l.Header.Type == packet.V3Router && l.LSA.Body()[1] != 0
			}
		}
		if setCost(t, f, 0, 1, 0); marked != want {
			t.Errorf("with %d routers in a row, updates are scoped: %t", count, marked)
		}
		f.Settle(2*time.Minute, f.Converged)
	}
}

func TestByDefaultOnlyABusyAreaScopesItsUpdates(t *testing.T) {
	for changing, want := range map[int]bool{2: false, 29: true} {
		like := standard(t)
		like.Hello, like.MinLSInterval = 300*time.Millisecond, 300*time.Millisecond
		f := testnet.New(t, testnet.V3, 1).Line(30, like)
		f.Run(15 * time.Second)
		marked := false
		for cost := uint16(0); cost < 100 && !marked; cost++ {
			for i := range changing {
				setCost(t, f, i, i+1, 11+cost)
			}
			f.Run(like.MinLSInterval)
			for _, l := range f.Routers[0].Database() {
				marked = marked || l.Header.Type == packet.V3Router && l.LSA.Body()[1] != 0
			}
		}
		if marked != want {
			t.Errorf("with %d routers changing, updates are scoped: %t", changing, marked)
		}
	}
}

func BenchmarkMovingNetwork(b *testing.B) {
	f := testnet.New(b, testnet.V3, 1).Scatter(50, 6.7, 2.2, radio(b, profile.Settings{}))
	f.Roam(30*time.Second, 0.03)
	b.ReportAllocs()
	for b.Loop() {
		f.Roam(time.Second, 0.03)
	}
}
