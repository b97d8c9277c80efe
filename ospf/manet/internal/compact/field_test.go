package compact_test

import (
	"fmt"
	"math"
	"net/netip"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// These are situations from the field: links that lose frames, and radios that are not all alike.

// weaken lets only a share of frames pass between two routers, each way. A unicast frame has four tries.
func weaken(f *testnet.Field, a, b *testnet.Router, share float64) {
	hears, chance := f.Radio.Hears, share
	f.Tap = func(_ *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
		if chance = share; !d.Dst.IsMulticast() {
			chance = 1 - math.Pow(1-share, 4)
		}
		return true
	}
	f.Radio.Hears = func(from, to *testnet.Router) bool {
		between := from == a && to == b || from == b && to == a
		return hears(from, to) && (!between || f.Rand.Float64() < chance)
	}
}

// firstHop returns the router that gets packets from one for another, or nil.
func firstHop(f *testnet.Field, from, to *testnet.Router) *testnet.Router {
	for _, hop := range from.FIB[to.Prefix()].NextHops {
		for _, port := range f.Radio.Ports {
			if port.Source() == hop.Gateway {
				return port.Router
			}
		}
	}
	return nil
}

// secondsOf counts the seconds in which something holds.
func secondsOf(n *testnet.Net, seconds int, holds func() bool) (count int) {
	for range seconds {
		if n.Run(time.Second); holds() {
			count++
		}
	}
	return count
}

func neighborStatus(at, of *testnet.Router) ospf.NeighborStatus {
	for _, s := range at.Neighbors() {
		if s.RouterID == of.ID {
			return s
		}
	}
	return ospf.NeighborStatus{}
}

func TestTwoCleanHopsBeatALossyOne(t *testing.T) {
	for name, clean := range map[string]time.Duration{"from the start": 0, "after a long clean time": 10 * time.Minute} {
		t.Run(name, func(t *testing.T) {
			eachVersion(t, func(t *testing.T, n *testnet.Net) {
				f := triangle(n, standard(t))
				a, b, c := f.Routers[0], f.Routers[1], f.Routers[2]
				f.Run(clean)
				hears := f.Radio.Hears
				weaken(f, a, c, 0.6)
				f.Run(40 * time.Second)
				if around := secondsOf(n, 300, func() bool { return firstHop(f, a, c) == b && firstHop(f, c, a) == b }); around < 295 {
					t.Errorf("both ways go round for %d s of 300", around)
				}
				s := neighborStatus(a, c)
				if s.QualityIn < 0.4 || s.QualityIn > 0.8 || s.QualityOut < 0.4 || s.QualityOut > 0.8 || s.Cost <= 20 || s.CostFrom != "hellos" {
					t.Errorf("the link shows as %+v", s)
				}
				f.Radio.Hears = hears
				f.Settle(2*time.Minute, f.Converged)
			})
		})
	}
}

func TestAFixedMetricOrAGivenCostIgnoresLoss(t *testing.T) {
	given := standard(t)
	given.Cost = 25
	for want, like := range map[uint16]ospf.Interface{10: radio(t, profile.Settings{Metric: profile.MetricFixed}), 25: given} {
		f := triangle(testnet.New(t, testnet.V2, 1), like)
		a, c := f.Routers[0], f.Routers[2]
		weaken(f, a, c, 0.6)
		f.Run(3 * time.Minute)
		direct := secondsOf(f.Net, 100, func() bool { return firstHop(f, a, c) == c })
		if s := neighborStatus(a, c); direct < 90 || s.Cost != want || s.CostFrom != "interface" || s.QualityIn > 0.8 {
			t.Errorf("the direct link was used for %d s of 100, and shows as %+v", direct, s)
		}
	}
}

func TestACostWithTheQualityMetricIsThatOfACleanLink(t *testing.T) {
	like := radio(t, profile.Settings{Metric: profile.MetricQuality})
	like.Cost = 25
	f := triangle(testnet.New(t, testnet.V2, 1), like)
	a, b, c := f.Routers[0], f.Routers[1], f.Routers[2]
	weaken(f, a, c, 0.6)
	if f.Run(3 * time.Minute); neighborStatus(a, b).Cost != 25 || neighborStatus(a, c).Cost < 50 {
		t.Errorf("the links cost %d and %d", neighborStatus(a, b).Cost, neighborStatus(a, c).Cost)
	}
}

func TestFixedTimersFixTheHelloInterval(t *testing.T) {
	f := testnet.New(t, testnet.V3, 1).Line(2, radio(t, profile.Settings{Timers: profile.TimersFixed}))
	if rest(f); fact(f.Routers[0], "hello interval") != "2s" {
		t.Errorf("at rest the interval is %s", fact(f.Routers[0], "hello interval"))
	}
}

func TestTheOnlyLinkIsKeptHoweverWeakAndDoesNotShakeTheRest(t *testing.T) {
	for _, share := range []float64{0.12, 0.25} {
		eachVersion(t, func(t *testing.T, n *testnet.Net) {
			f := n.Line(4, standard(t))
			first, last := f.Routers[0], f.Routers[3]
			weaken(f, f.Routers[2], last, share)
			routed := func() bool { return firstHop(f, first, last) != nil && firstHop(f, last, first) != nil }
			f.Run(3 * time.Minute)
			before := first.Counters().Received
			if up := secondsOf(n, 600, routed); up < 590 {
				t.Errorf("with %v of frames, there were routes for %d s of 600", share, up)
			}
			if updates := first.Counters().Received - before; updates > 60 {
				t.Errorf("with %v of frames, the far router got %d updates in ten minutes", share, updates)
			}
			last.Crash()
			f.Until(4*time.Minute, noRoute(first, last))
		})
	}
}

func noRoute(from, gone *testnet.Router) func() error {
	return func() error {
		if _, ok := from.FIB[gone.Prefix()]; ok {
			return fmt.Errorf("%s still has a route to %s", from.ID, gone.ID)
		}
		return nil
	}
}

func TestADatabaseBeyondAWeakLinkKeepsUpWithChanges(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(4, standard(t))
		first, last := f.Routers[0], f.Routers[3]
		weaken(f, f.Routers[2], last, 0.3)
		f.Run(2 * time.Minute)
		seqAt := func(r *testnet.Router) (seq packet.SeqNum) {
			for _, lsa := range r.Database() {
				if h := lsa.Header; h.Adv == first.ID && h.Type.Kind(n.Version) == packet.KindRouter {
					seq = h.Seq
				}
			}
			return seq
		}
		const changes, far = 300, 6
		behind := 0
		for change := range changes {
			setCost(t, f, 0, 1, uint16(20+change))
			if f.Run(4 * time.Second); seqAt(first)-seqAt(last) >= far {
				behind++
			}
		}
		if behind > changes/30 {
			t.Errorf("it was %d instances behind or more after %d changes of %d", far, behind, changes)
		}
	})
}

func TestACableBesideTheRadioCarriesTheTrafficWithinSeconds(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(2, standard(t))
		cable := n.Connect(ospf.Interface{Priority: 1, QuickElection: true}, f.Routers...)
		onCable := func() error {
			for i, from := range f.Routers {
				if hops := from.FIB[f.Routers[1-i].Prefix()].NextHops; len(hops) != 1 || hops[0].Interface != cable.Ports[i].Index {
					return fmt.Errorf("%s has the next hops %v", from.ID, hops)
				}
			}
			return nil
		}
		f.Until(10*time.Second, onCable)
		if held := secondsOf(n, 60, func() bool { return onCable() == nil }); held != 60 {
			t.Errorf("it did so for %d s of 60", held)
		}
		cable.SetDown(true)
		f.Settle(10*time.Second, f.ShortestRoutes)
	})
}

// secondRadio gives a router another radio on the same channel.
func secondRadio(f *testnet.Field, r *testnet.Router, like ospf.Interface) *testnet.Port {
	port := f.Connect(like, r).Ports[0]
	port.Link, f.Radio.Ports = f.Radio, append(f.Radio.Ports, port)
	return port
}

func TestARouterHeardTwiceIsTwoLinks(t *testing.T) {
	for name, c := range map[string]struct {
		profile    profile.Name
		deaf, mute bool
	}{
		"one radio is deaf":            {deaf: true},
		"one radio is not heard":       {mute: true},
		"one is deaf, under mpr-ospf":  {profile: profile.MPROSPF, deaf: true},
		"one is deaf, under plain too": {profile: profile.Classic, deaf: true},
	} {
		for bad := range 2 {
			t.Run(fmt.Sprint(name, bad), func(t *testing.T) {
				eachVersion(t, func(t *testing.T, n *testnet.Net) {
					like := radio(t, profile.Settings{Profile: c.profile})
					f := n.Line(2, like)
					a, b := f.Routers[0], f.Routers[1]
					radios := []*testnet.Port{f.Radio.Ports[1], secondRadio(f, b, like)}
					radios[bad].Deaf = c.deaf
					n.Tap = func(from *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
						return !c.mute || from != b || d.Interface != radios[bad].Index
					}
					f.Run(30 * time.Second)
					good, runs := radios[1-bad], a.Counters().SPFRuns
					right := secondsOf(n, 120, func() bool {
						there, back := a.FIB[b.Prefix()].NextHops, b.FIB[a.Prefix()].NextHops
						return len(there) == 1 && there[0].Gateway == good.Source() && len(back) == 1 && back[0].Interface == good.Index
					})
					if runs = a.Counters().SPFRuns - runs; right != 120 || runs > 0 {
						t.Errorf("the routes were right for %d s of 120, and computed %d times", right, runs)
					}
				})
			})
		}
	}
}

func TestALatecomerWithASmallerMTUGetsTheWholeDatabase(t *testing.T) {
	for _, name := range []profile.Name{profile.Default, profile.MPROSPF} {
		for late := range 2 { // as master and as slave
			eachVersion(t, func(t *testing.T, n *testnet.Net) {
				f := n.Line(2, radio(t, profile.Settings{Profile: name}))
				gateway, small := f.Routers[1-late], f.Radio.Ports[late]
				small.MTU, small.Down = 1400, true
				n.Tap = func(_ *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
					return len(d.Payload)+headers(d.Src) <= small.MTU+14
				}
				f.Run(0)
				for i := range 200 {
					announce(t, n, gateway, fmt.Sprintf("10.8.%d.0/24", i))
				}
				f.Run(time.Minute)
				small.Down = false
				f.Settle(20*time.Second, f.SameDatabases)
			})
		}
	}
}

func TestAMovingPrefixIsFollowedWithinSecondsUnderLoss(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		f := n.Line(5, standard(t))
		f.Loss = 0.15
		f.Run(time.Minute)
		prefix, slow := n.Prefix("10.8.0.1/32"), 0
		for move := range 60 {
			owner := f.Routers[move*3%5]
			announce(t, n, owner, "10.8.0.1/32")
			f.Run(3 * time.Second)
			for _, r := range f.Routers {
				if _, ok := r.FIB[prefix]; r != owner && (!ok || firstHop(f, r, owner) == nil ||
					r.FIB[prefix].NextHops[0] != r.FIB[owner.Prefix()].NextHops[0]) {
					slow++
					break
				}
			}
			f.Run(7 * time.Second)
			owner.Withdraw(n.Now, prefix)
		}
		if slow > 1 {
			t.Errorf("%d moves of 60 took over 3 s", slow)
		}
	})
}

func TestARadioWithoutIPv4BorrowsTheLoopbacks(t *testing.T) {
	f := testnet.New(t, testnet.V2, 1).Line(3, standard(t))
	for _, port := range f.Radio.Ports {
		port.Addrs = port.Addrs[1:]
	}
	f.Run(20 * time.Second)
	want := ospf.NextHop{Interface: f.Radio.Ports[0].Index, Gateway: f.Routers[1].Prefix().Addr(), OnLink: true}
	if got := f.Routers[0].FIB[f.Routers[2].Prefix()].NextHops; len(got) != 1 || got[0] != want {
		t.Errorf("the next hops are %v", got)
	}
}

func TestRoutingTakesATenthOfASlowRadio(t *testing.T) {
	const bitRate, measured = 1200, 10 * time.Minute
	bits := make([]int, 4)
	for _, family := range []testnet.Family{testnet.V2, testnet.V3} { // as one router runs both
		like := standard(t)
		like.BitRate = bitRate
		f := testnet.New(t, family, 1).Line(4, like)
		f.Settle(90*time.Second, allArrive(f))
		f.Tap = func(from *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
			bits[from.ID-1] += 8 * (len(d.Payload) + headers(d.Src))
			return true
		}
		for minute := range uint16(measured / time.Minute) {
			setCost(t, f, 1, 0, 20+minute)
			f.Run(time.Minute)
		}
		f.Until(0, allArrive(f))
	}
	for i, sent := range bits {
		if rate := float64(sent) / measured.Seconds(); rate > bitRate/10 {
			t.Errorf("router %d sends %.0f bit/s", i+1, rate)
		}
	}
}

// headers returns the bytes of Ethernet and IP before an OSPF packet.
func headers(src netip.Addr) int {
	if src.Is4() {
		return 14 + 20
	}
	return 14 + 40
}

func TestWhatTheRadioReportsRaisesCostsInEveryProfile(t *testing.T) {
	for _, name := range profile.Names() {
		f := triangle(testnet.New(t, testnet.V3, 1), radio(t, profile.Settings{Profile: name}))
		a, c := f.Routers[0], f.Routers[2]
		f.Run(time.Minute)
		measure := func(m overlay.Measurement) {
			m.Neighbor, m.Source = c.ID, "wifi"
			if err := a.Measure(f.Now, f.Radio.Ports[0].Index, m); err != nil {
				t.Fatal(err)
			}
		}
		usual := neighborStatus(a, c).Cost
		measure(overlay.Measurement{BitRate: new(uint64(300e6))})
		if s := neighborStatus(a, c); s.Cost != usual {
			t.Errorf("%s: at 300 Mbit/s the link costs %d", name, s.Cost)
		}
		measure(overlay.Measurement{BitRate: new(uint64(6e6))})
		if s := neighborStatus(a, c); s.Cost/usual != 11 || s.CostFrom != "wifi" && s.CostFrom != "hellos+wifi" {
			t.Errorf("%s: at 6 Mbit/s the link shows as %+v", name, s)
		}
		if measure(overlay.Measurement{Gone: true}); a.State(c) != overlay.Down {
			t.Errorf("%s: a station that is gone is %s", name, a.State(c))
		}
	}
}
