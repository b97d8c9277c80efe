package profile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/challenge"
	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

var meshKey = ospf.Key{AuthKey: packet.AuthKey{ID: 1, Algorithm: packet.HMACSHA256, Secret: packet.Secret("secret")}}

// keyedAir is a channel with a key, and an outsider who hears all of it and can send to anyone.
type keyedAir struct {
	*air
	tape []frame
}

type frame struct {
	ospf.Datagram
	from int
	kind packet.Type
}

func newKeyedAir(t testing.TB, f testnet.Family, seed uint64, g graphtest.Graph, s settings) *keyedAir {
	a := &keyedAir{air: newAir(t, f, seed, g, s)}
	for _, p := range a.radio.Ports {
		p.Keys = []ospf.Key{meshKey}
	}
	a.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		a.tape = append(a.tape, frame{d, index(from), p.Type})
		return true
	}
	return a
}

// keyedProfiles has one for each form of Hello.
var keyedProfiles = []settings{{}, mprOSPF, orSP, {Profile: profile.Classic}, {Profile: profile.MDR}}

func eachKeyedProfile(t *testing.T, g func() graphtest.Graph, test func(*testing.T, *keyedAir)) {
	for _, s := range keyedProfiles {
		for _, f := range versions {
			t.Run(fmt.Sprint(s.Profile, "/", f), func(t *testing.T) { test(t, newKeyedAir(t, f, 1, g(), s)) })
		}
	}
}

func (a *keyedAir) play(to int, f frame) {
	if r := a.Routers[to]; r.Engine != nil {
		f.Interface = a.radio.Ports[to].Index
		r.Receive(a.Now, f.Datagram)
	}
}

// hellosOf returns those that a router has sent so far.
func (a *keyedAir) hellosOf(r int) []frame {
	return slices.DeleteFunc(slices.Clone(a.tape), func(f frame) bool { return f.from != r || f.kind != packet.TypeHello })
}

// restart loses a router's state. Its sequence numbers start where they did before, as without a clock.
func (a *keyedAir) restart(r int) {
	a.Routers[r].Config.Seed = a.Rand.Uint64()
	a.Routers[r].Restart()
}

// cutBeforeLLS leaves an OSPFv2 packet and its digest.
func cutBeforeLLS(f frame) frame {
	f.Payload = f.Payload[:min(len(f.Payload), int(f.Payload[2])<<8|int(f.Payload[3])+meshKey.Overhead(packet.V2))]
	return f
}

func (a *air) problem(r int, cause ospf.Cause) string {
	var text []string
	for _, p := range a.Routers[r].Problems() {
		if p.Cause == cause {
			text = append(text, p.Message)
		}
	}
	return strings.Join(text, "\n")
}

func (a *air) neighborLosses() (count int) {
	for _, r := range a.Routers {
		for _, ev := range r.Events {
			if ev.Kind == ospf.NeighborChanged && ev.Was >= overlay.TwoWay && ev.State < overlay.TwoWay {
				count++
			}
		}
	}
	return count
}

func ringOfFour() graphtest.Graph {
	g := line(4)
	g.Join(0, 3, 10)
	return g
}

func TestRecordedHellosMakeNoLinkWhoeverHasRestarted(t *testing.T) {
	eachKeyedProfile(t, ringOfFour, func(t *testing.T, a *keyedAir) {
		a.Run(40 * time.Second)
		a.wantPath(0, 3, 3)
		recorded := a.hellosOf(3)
		a.graph.Join(0, 3, 0)
		for _, restarted := range []int{-1, 0, 3} {
			if restarted >= 0 {
				a.restart(restarted)
			}
			a.settle(a.allArrive, func() error {
				if s := a.state(0, 3); s != overlay.Down {
					return fmt.Errorf("the router that has left is in %s", s)
				}
				return nil
			})
			for _, f := range recorded {
				a.play(0, f)
				if a.Run(time.Second); a.state(0, 3) != overlay.Down {
					t.Fatalf("after a restart of %d, a recorded Hello made a neighbor", restarted)
				}
			}
			a.wantPath(0, 3, 1, 2, 3)
			if a.problem(0, ospf.CauseUnanswered) == "" {
				t.Errorf("problems %+v", a.Routers[0].Problems())
			}
		}
	})
}

func TestPacketsOfAnEarlierRunDoNotShutOutARestartedRouter(t *testing.T) {
	eachKeyedProfile(t, func() graphtest.Graph { return line(2) }, func(t *testing.T, a *keyedAir) {
		a.Run(2 * time.Minute)
		a.stir(1)
		a.Run(5 * time.Second)
		recorded := slices.DeleteFunc(slices.Clone(a.tape), func(f frame) bool { return f.from != 1 })
		a.restart(1)
		pester := func(seconds int) {
			for range seconds {
				for _, f := range recorded {
					a.play(0, f)
				}
				a.Run(time.Second)
			}
		}
		pester(25)
		losses := a.neighborLosses()
		a.stir(1)
		pester(10)
		if err := a.Converged(); err != nil || a.neighborLosses() > losses {
			t.Errorf("%d neighbors lost; %v", a.neighborLosses()-losses, err)
		}
	})
}

func TestAHelloCutOffBeforeItsLLSBlockChangesNothing(t *testing.T) {
	for _, s := range keyedProfiles {
		a := newKeyedAir(t, testnet.V2, 1, line(2), s)
		a.settle(a.Converged)
		a.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			if f := cutBeforeLLS(frame{Datagram: d}); p.Type == packet.TypeHello {
				a.play(1-index(from), f) // it even comes first
				a.play(1-index(from), f)
			}
			return true
		}
		for range 300 {
			if a.Run(100 * time.Millisecond); a.path(0, 1) == nil {
				t.Fatalf("%s: the route is lost", s.Profile)
			}
		}
		if a.neighborLosses() > 0 || !strings.Contains(a.problem(0, ospf.CauseAuthentication), "LLS block") {
			t.Errorf("%s: %d neighbors lost; problems %+v", s.Profile, a.neighborLosses(), a.Routers[0].Problems())
		}
	}
}

// An OSPFv2 digest does not cover the source address.
func TestFreshPacketsFromAnotherAddressMakeNoNextHop(t *testing.T) {
	a := newKeyedAir(t, testnet.V2, 1, line(2), settings{})
	a.Tap = func(from *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
		d.Src = a.Prefix("192.0.2.66/32").Addr()
		a.play(1-index(from), frame{Datagram: d})
		return true
	}
	for range 60 {
		a.Run(time.Second)
	}
	if n := a.Routers[0].Neighbors(); len(n) != 1 || n[0].Addr != a.radio.Ports[1].Addr() || a.Converged() != nil {
		t.Errorf("neighbors %+v", n)
	}
	for _, ev := range a.Routers[0].Events {
		if ev.Kind == ospf.NeighborChanged && ev.Addr != a.radio.Ports[1].Addr() {
			t.Fatalf("a neighbor was at %s", ev.Addr)
		}
	}
	if problem := a.problem(0, ospf.CauseDuplicateID); problem != "" {
		t.Error(problem)
	}
}

func TestOurOwnRecordedHellosAreNoDuplicateRouterIDButATwinIs(t *testing.T) {
	a := newKeyedAir(t, testnet.V2, 1, line(2), settings{})
	for range 30 {
		a.Run(time.Second)
		for _, f := range a.hellosOf(0) {
			f.Src = a.Prefix("192.0.2.66/32").Addr()
			a.play(0, f)
		}
	}
	if problem := a.problem(0, ospf.CauseDuplicateID); problem != "" {
		t.Error(problem)
	}
	a.Routers[1].Config.RouterID = a.Routers[0].ID
	a.restart(1)
	if a.Run(20 * time.Second); a.problem(0, ospf.CauseDuplicateID) == "" {
		t.Error("the twin is not reported")
	}
}

func TestAKeyedLinkFormsThoughHalfItsFramesAreLost(t *testing.T) {
	for seed := range uint64(10) {
		a := newKeyedAir(t, versions[seed%2], seed, line(2), settings{})
		a.Loss = 0.5
		a.Until(90*time.Second, a.allArrive)
	}
}

func TestAtRestTheChallengeTLVHasTwelveBytes(t *testing.T) {
	eachKeyedProfile(t, func() graphtest.Graph { return clique(5) }, func(t *testing.T, a *keyedAir) {
		a.Run(30 * time.Second)
		for _, s := range a.record(packet.TypeHello, 5*time.Second) {
			if payload, ok := private.Find(s.LLS, challenge.Kind); !ok || len(payload) != 2 {
				t.Errorf("its payload is %x", payload)
			}
		}
		if err := a.allArrive(); err != nil || len(a.Routers[0].Problems()) > 0 {
			t.Errorf("%v; problems %+v", err, a.Routers[0].Problems())
		}
	})
}

func TestAKeyedCrowdOnASmallMTUConverges(t *testing.T) {
	const mtu = 400
	a := newKeyedAir(t, testnet.V2, 1, clique(16), settings{})
	for _, p := range a.radio.Ports {
		p.MTU = mtu
	}
	a.settle(a.allArrive)
	for _, f := range a.tape {
		if f.kind == packet.TypeHello && len(f.Payload)+20 > mtu {
			t.Fatalf("a Hello has %d bytes", len(f.Payload))
		}
	}
}

func TestAOneWayLinkIsProvenTheLongWayRound(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := newKeyedAir(t, f, 1, line(5), settings{Profile: profile.Cluster, OneWayLinks: true})
		a.graph[0][3] = 10
		a.wantPath(0, 4, 3, 4)
		a.graph[0][3] = 0
		a.wantPath(0, 4, 1, 2, 3, 4)
		for _, f := range a.hellosOf(0) {
			a.play(3, f)
			if a.Run(2 * time.Second); a.state(3, 0) != overlay.Down {
				t.Fatal("a recorded Hello made a neighbor")
			}
		}
	})
}

func TestARadioWithoutMulticastChallengesThoseItHears(t *testing.T) {
	a := newKeyedAir(t, testnet.V2, 1, line(2), mprOSPF)
	a.radio.Ports[0].Unicast, a.radio.Ports[1].Unicast = true, true
	a.radio.Ports[0].Neighbors = []ospf.StaticNeighbor{{Addr: a.radio.Ports[1].Source()}}
	a.settle(a.Converged)
}

// runOldRelease has a router speak plain OSPF with a key and no challenges, as point-to-multipoint does.
func (a *keyedAir) runOldRelease(r int, old bool) {
	p := a.radio.Ports[r]
	if p.Network, p.Overlay, p.Timers = ospf.MANET, a.radio.Ports[0].Overlay, (ospf.Timers{}); old {
		p.Network, p.Overlay, p.Timers = ospf.PointToMultipoint, nil, ospf.Timers{}.WithDefaults(ospf.MANET)
	}
	a.restart(r)
}

func TestARouterThatTakesNoChallengesIsServedNamedAndNotImpersonatedOnceUpgraded(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := newKeyedAir(t, f, 1, line(2), settings{Profile: profile.Classic})
		a.runOldRelease(1, true)
		a.settle(a.Converged)
		if !strings.Contains(a.problem(0, ospf.CauseNoChallenge), "recorded packets") {
			t.Errorf("problems %+v", a.Routers[0].Problems())
		}
		old := a.hellosOf(1)

		a.Routers[1].Config.AuthSequence = 1000
		a.runOldRelease(1, false)
		a.Run(20 * time.Second)
		a.settle(a.Converged)
		a.graph.Join(0, 1, 0)
		a.Run(20 * time.Second)
		for _, f := range old {
			a.play(0, f)
		}
		if a.state(0, 1) != overlay.Down || a.problem(0, ospf.CauseNoChallenge) != "" {
			t.Errorf("it is in %s; problems %+v", a.state(0, 1), a.Routers[0].Problems())
		}

		a.graph.Join(0, 1, 10)
		a.Routers[1].Config.AuthSequence = 2000
		a.runOldRelease(1, true) // it really goes back
		a.settle(a.Converged)
	})
}

func TestAFirstKeyComesInOneRouterAtATimeWithoutLosingANeighbor(t *testing.T) {
	eachKeyedProfile(t, func() graphtest.Graph { return line(4) }, func(t *testing.T, a *keyedAir) {
		for _, p := range a.radio.Ports {
			p.Keys = nil
		}
		a.settle(a.Converged)
		for _, lenient := range []bool{true, false} {
			for _, r := range []int{1, 3, 0, 2} {
				k := meshKey
				k.AcceptUnsigned = lenient
				a.radio.Ports[r].Keys = []ospf.Key{k}
				a.stir(r)
				a.Run(15 * time.Second)
				if said := a.problem(r, ospf.CauseUnsigned); strings.Contains(said, "accept-unsigned is on") != lenient {
					t.Errorf("with accept-unsigned %t, it says %q", lenient, said)
				}
				if err := a.Converged(); err != nil || a.neighborLosses() > 0 {
					t.Fatalf("after router %d with accept-unsigned %t, %d neighbors lost; %v", r, lenient, a.neighborLosses(), err)
				}
			}
			a.Run(30 * time.Second)
			for _, s := range a.record(packet.TypeHello, 5*time.Second) {
				if _, _, signed := s.Crypto(); !signed {
					t.Fatalf("router %d still sends unsigned copies", s.from)
				}
			}
		}
	})
}
