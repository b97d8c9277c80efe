package ospf_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func TestRFC2328_10_6_LargerMTUIsRejectedAlsoAfterFull(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(wire, s.r...)
		s.Until(settle, s.Converged)
		l.Ports[0].MTU = 1400
		s.Run(settle)
		s.wantState(s.r[0], s.r[1], overlay.ExStart)
		s.wantProblem(s.r[0], ospf.CauseMTU, "1500", "1400", "mtu-ignore")
		l.Ports[0].MTUIgnore = true
		s.Until(settle, s.Converged)
		if problems := s.r[0].Problems(); len(problems) > 0 {
			s.t.Errorf("problems remain: %+v", problems)
		}
	})
}

func TestRFC2328_10_5_MismatchedHellosAreDroppedAndExplained(t *testing.T) {
	for _, c := range []struct {
		cause  ospf.Cause
		change func(*testnet.Port)
		words  []string
	}{
		{ospf.CauseTimers, func(p *testnet.Port) { p.Hello = 3 * time.Second }, []string{"hello-interval", "3 s", "1 s"}},
		{ospf.CauseTimers, func(p *testnet.Port) { p.Dead = 9 * time.Second }, []string{"dead-interval", "9 s", "4 s"}},
		{ospf.CauseArea, func(p *testnet.Port) { p.Area = 7 }, []string{"0.0.0.7", "0.0.0.1"}},
		{ospf.CauseAreaType, func(p *testnet.Port) { p.Router.Config.Areas = []ospf.Area{{ID: 1, Type: ospf.NSSA}} }, []string{"nssa", "normal"}},
		{ospf.CauseDuplicateID, func(p *testnet.Port) { p.Router.Config.RouterID = 1 }, []string{"0.0.0.1"}},
	} {
		eachScene(t, 2, func(s scene) {
			c.change(s.Connect(inArea(lan, 1), s.r...).Ports[1])
			s.Run(settle)
			s.wantProblem(s.r[0], c.cause, c.words...)
			if n := s.r[0].Neighbors(); len(n) > 0 || s.r[0].Interfaces()[1].Dropped == 0 {
				s.t.Errorf("%s: neighbors %+v, and %d packets dropped", c.cause, n, s.r[0].Interfaces()[1].Dropped)
			}
		})
	}
}

func TestRFC2328_10_8_AnyOneLostDDIsRepaired(t *testing.T) {
	eachFamily(t, func(t *testing.T, f testnet.Family) {
		for lost, sent := 1, 1; lost <= sent; lost++ {
			s := newScene(t, f, 2)
			slow := wire
			slow.Dead = 20 * time.Second
			for k := range 200 {
				s.announce(s.r[k%2], fmt.Sprintf("172.16.%d.0/24", k), ospf.External{})
			}
			s.Connect(slow, s.r...)
			sent = 0
			s.Tap = func(_ *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
				if p.Type == packet.TypeDD {
					sent++
					return sent != lost
				}
				return true
			}
			s.Until(15*time.Second, s.Converged)
			if restarts := adjacencyLosses(s.r...); restarts > 0 || sent < 6 {
				t.Errorf("losing DD %d of %d restarted the exchange %d times", lost, sent, restarts)
			}
		}
	})
}

func TestRFC2328_13_3_Step1b_TwoExchangesAtOnceNeedNoRestart(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.Connect(wire, s.r[0], s.r[1])
		for k := range 250 {
			s.announce(s.r[0], fmt.Sprintf("172.16.%d.0/24", k), ospf.External{})
		}
		s.Run(settle)
		s.chain(wire, s.r[0], s.r[2], s.r[1])
		s.Until(settle, s.Converged)
		if got := len(s.lsas(s.r[2], packet.KindExternal)); got != 250 || len(s.r[2].Problems()) > 0 {
			s.t.Errorf("%d externals, and problems %+v", got, s.r[2].Problems())
		}
	})
}

func TestRFC5243_WhatTheNeighborDescribedIsNotDescribedBack(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(wire, s.r...)
		for k := range 250 {
			s.announce(s.r[0], fmt.Sprintf("172.16.%d.0/24", k), ospf.External{})
		}
		s.Run(settle)
		described := 0
		s.Tap = func(_ *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			if p.Type == packet.TypeDD {
				described += len(p.DD.Headers)
			}
			return true
		}
		s.Connect(wire, s.r...)
		s.Run(settle)
		if described < 250 || described > 270 {
			s.t.Errorf("%d headers described, want each of about 255 once", described)
		}
	})
}

func TestRFC5250_3_OpaqueLSAsAreKeptFromANeighborWithoutTheOBit(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	l := s.Connect(wire, s.r...)
	originate := func(id packet.ID) {
		if err := s.r[0].Originate(s.Now, ospf.Opaque{Type: packet.V2OpaqueArea, ID: id, Body: []byte{1, 2, 3, 4}}); err != nil {
			t.Fatal(err)
		}
	}
	s.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if from == s.r[1] && p.Type == packet.TypeDD {
			p.DD.Options &^= packet.OptV2O
			copy(d.Payload, p.Seal(nil, d.Src, d.Dst, nil, 0))
		}
		return true
	}
	l.SetDown(true)
	s.Run(0)
	originate(1)
	l.SetDown(false)
	s.Run(settle)
	originate(2)
	s.Run(settle)
	s.wantState(s.r[0], s.r[1], overlay.Full)
	s.wantLSAs(s.r[0], packet.KindOpaque, s.r[0], s.r[0])
	s.wantLSAs(s.r[1], packet.KindOpaque)
}

func TestRunningTimersTakeNewValuesAtOnce(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(lan, s.r...)
		set := func(timers ospf.Timers) {
			for _, p := range l.Ports {
				p.Timers = timers
			}
		}
		set(ospf.Timers{Hello: 65535 * time.Second})
		s.Run(10 * time.Second)
		if state := s.r[0].Interfaces()[1].State; state != ospf.InterfaceWaiting {
			s.t.Fatalf("the interface is in %s", state)
		}
		set(ospf.Timers{Hello: time.Second, Dead: 12 * time.Second})
		s.Run(4 * time.Second)
		s.wantState(s.r[0], s.r[1], overlay.Full)

		s.r[1].Crash()
		set(quick)
		s.Run(5 * time.Second)
		s.wantState(s.r[0], s.r[1], overlay.Down)
	})
}

func TestRFC2328_9_4_TheDRIsNotPreemptedAndItsBackupTakesOver(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		l := s.Connect(lan, s.r...)
		l.Ports[0].Priority, l.Ports[3].Priority, l.Ports[3].Down = 0, 200, true
		want := func(dr, bdr packet.RouterID) {
			s.t.Helper()
			s.Run(settle)
			if i := s.r[0].Interfaces()[1]; i.DR != dr || i.BDR != bdr {
				s.t.Errorf("DR %s and backup %s, want %s and %s", i.DR, i.BDR, dr, bdr)
			}
		}
		want(3, 2)
		l.Ports[3].Down = false
		want(3, 2)
		s.wantState(s.r[0], s.r[3], overlay.TwoWay)
		s.r[2].Crash()
		want(2, 4)
		s.Until(0, s.Converged)
	})
}

func TestUnnumberedLinksUseOnLinkNextHops(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	for _, p := range s.Connect(wire, s.r...).Ports {
		p.Addrs = []ospf.Address{{Prefix: p.Router.Prefix()}}
	}
	s.Until(settle, s.Converged)
	want := ospf.NextHop{Interface: 2, Gateway: s.r[1].Prefix().Addr(), OnLink: true}
	if got := s.r[0].FIB[s.r[1].Prefix()].NextHops; !slices.Equal(got, []ospf.NextHop{want}) {
		t.Errorf("next hops %+v, want %+v", got, want)
	}
}

func TestEachSubnetOfALinkHasItsOwnAdjacency(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	l := s.Connect(lan, s.r...)
	l.Ports[1].Addrs = append(l.Ports[1].Addrs, ospf.Address{Prefix: netip.MustParsePrefix("192.0.2.2/24")})
	l.Ports[2].Addrs = []ospf.Address{{Prefix: netip.MustParsePrefix("192.0.2.3/24")}}
	s.Run(settle)
	s.wantState(s.r[0], s.r[2], overlay.Down)
	s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 20 via 2")
}

func TestLinksWithoutMulticastNeedOneConfiguredNeighbor(t *testing.T) {
	for _, network := range []ospf.Network{ospf.PointToPoint, ospf.PointToMultipoint} {
		eachScene(t, 2, func(s scene) {
			l := s.Connect(ospf.Interface{Network: network, Unicast: true, Timers: quick}, s.r...)
			l.Ports[0].Neighbors = []ospf.StaticNeighbor{{Addr: l.Ports[1].Source()}}
			s.Tap = func(_ *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
				if d.Dst.IsMulticast() {
					s.t.Errorf("a packet to %s", d.Dst)
				}
				return true
			}
			s.Until(settle, s.Converged)
		})
	}
}

func TestAnInterfaceWaitsForItsLinkLocalAddress(t *testing.T) {
	s := newScene(t, testnet.V3, 2)
	p := s.Connect(wire, s.r...).Ports[0]
	all := p.Addrs
	p.Addrs = all[:1]
	s.Run(settle)
	s.wantProblem(s.r[0], ospf.CauseNoAddress, "link-local")
	p.Addrs = all
	s.Until(settle, s.Converged)
	if problems := s.r[0].Problems(); len(problems) > 0 {
		t.Errorf("problems remain: %+v", problems)
	}
}

func TestReconfiguringLeavesOtherAdjacenciesUp(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		links := s.chain(lan, s.r...)
		s.Until(settle, s.Converged)
		links[0].Ports[1].Cost, links[1].Ports[0].Network = 77, ospf.PointToPoint
		links[1].Ports[1].Network = ospf.PointToPoint
		s.r[1].AddPassive("192.0.2.1/24")
		s.Run(settle)
		s.Until(0, s.Converged)
		s.wantRoute(s.r[0], s.Prefix("192.0.2.0/24"), "intra-area 20 via 2")
		if lost := adjacencyLosses(s.r[0]); lost > 0 {
			s.t.Errorf("the untouched adjacency was lost %d times", lost)
		}
	})
}

func TestShutdownFlushesOurLSAsAndEndsAdjacencies(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.chain(lan, s.r...)
		s.Run(settle)
		s.announce(s.r[2], "172.16.0.0/24", ospf.External{})
		s.Run(200 * time.Millisecond)
		s.r[2].Shutdown(s.Now)
		s.Run(2500 * time.Millisecond)
		if !s.r[2].Stopped() {
			s.t.Error("it has not stopped")
		}
		s.wantState(s.r[1], s.r[2], overlay.Init)
		s.wantLSAs(s.r[0], packet.KindRouter, s.r[0], s.r[1])
		s.wantLSAs(s.r[0], packet.KindExternal)
	})
}

func TestAnIdleEngineWakesOnlyForHellos(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(ospf.Interface{Network: ospf.PointToPoint}, s.r...)
		s.Run(time.Minute + time.Second)
		first := s.r[0].Run(s.Now).Deadline
		if next := s.r[0].Run(first).Deadline; next-first != 10*time.Second {
			s.t.Errorf("deadlines at %s and %s, want them one Hello interval apart", first, next)
		}
	})
}

func TestARequestThatRepeatsItselfIsAnsweredOnce(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(wire, s.r...)
		s.Run(settle)
		sent := 0
		s.Tap = func(_ *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			sent += len(p.LSAs)
			return true
		}
		keys := slices.Repeat([]packet.Key{s.routerLSA(s.r[0], s.r[0]).Header.Key}, 5000)
		s.injectPacket(l.Ports[1], l.Ports[0], l.Ports[0].Source(), packet.Packet{Type: packet.TypeRequest, Requests: keys})
		if s.Run(time.Second); sent != 1 {
			s.t.Errorf("%d copies sent", sent)
		}
	})
}

func TestAMasterWhoseSlaveFallsSilentStartsAgain(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	s.Connect(wire, s.r...)
	initial := 0
	s.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
		if from == s.r[1] && p.Type == packet.TypeDD && p.DD.Flags&packet.DDInit != 0 && s.Now > 10*time.Second {
			initial++
		}
		// The slave hears only initial DDs, and its own never arrive.
		return p.Type != packet.TypeDD || (p.DD.Flags&packet.DDInit != 0) == (from == s.r[1])
	}
	if s.Run(time.Minute); initial == 0 {
		t.Error("the master still repeats its DD")
	}
}

func TestRFC5340_2_5_OnlyALinkLocalSourceIsANeighbors(t *testing.T) {
	s := newScene(t, testnet.V3, 2)
	l := s.Connect(wire, s.r...)
	s.Run(settle)
	hello := packet.Packet{Version: packet.V3, Type: packet.TypeHello, RouterID: s.r[1].ID}
	hello.Hello = packet.Hello{Interval: 1, Dead: 4, Options: packet.OptE}
	d := ospf.Datagram{Interface: l.Ports[0].Index, Src: netip.MustParseAddr("2001:db8::1"), Dst: l.Ports[0].Addr()}
	d.Payload = hello.Seal(nil, d.Src, d.Dst, nil, 0)
	s.r[0].Receive(s.Now, d)
	s.wantState(s.r[0], s.r[1], overlay.Full)
	s.wantProblem(s.r[0], ospf.CauseSubnet, "link-local")
}
