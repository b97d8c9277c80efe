package ospf_test

import (
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// grace returns a grace-LSA for 120 s.
func (s scene) grace(from *testnet.Port) packet.LSA {
	key := packet.Key{Type: packet.V3Grace, ID: packet.ID(from.Index), Adv: from.Router.ID}
	grace := packet.GraceLSA{Period: 120}
	if s.Version == packet.V2 {
		key.Type, key.ID, grace.Addr = packet.V2OpaqueLink, 3<<24, from.Addr()
	}
	return packet.NewLSA(s.Version, packet.LSAHeader{Key: key, Seq: packet.InitialSeq}, grace.Append(nil, s.Version))
}

// restartScene has router 1 announce a grace period of 120 s to its helper 2 and vanish. It is their link's DR, a
// border router and a boundary router. Router 3 lies beyond the helper. The function reports whether 3's routes hold.
func restartScene(s scene, help bool) (routesHold func() bool) {
	l := s.Connect(lan, s.r[0], s.r[1])
	l.Ports[0].Priority = 9
	s.Connect(wire, s.r[1], s.r[2])
	s.r[0].AddPassive("192.0.2.1/24").Area = 1
	s.r[1].Config.NoRestartHelper = !help
	s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
	s.Run(1750 * time.Second) // so that refreshes fall in the grace period

	s.r[0].Crash()
	s.inject(l.Ports[0], l.Ports[1], s.grace(l.Ports[0]))
	return func() bool {
		for _, r := range s.r[1:] {
			for _, prefix := range []string{"10.255.0.1/32", "192.0.2.0/24", "172.16.0.0/24"} {
				if _, ok := r.FIB[s.Prefix(prefix)]; !ok {
					return false
				}
			}
		}
		return true
	}
}

func TestRFC3623_3_RoutesHoldThroughSPFAndRefreshesUntilTheGracePeriodEnds(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		routesHold := restartScene(s, true)
		s.Run(30 * time.Second)
		runs := s.r[1].Counters().SPFRuns
		s.r[1].Config.MaxPaths = 8 // runs SPF, and changes no LSA
		s.Run(85 * time.Second)
		if !routesHold() || s.r[1].Counters().SPFRuns == runs || !s.r[1].Neighbors()[0].Restarting {
			s.t.Errorf("routes hold: %t; neighbors %+v", routesHold(), s.r[1].Neighbors())
		}
		s.Run(10 * time.Second)
		s.wantRoute(s.r[2], s.r[0].Prefix(), "none")
	})
}

func TestRFC3623_3_2_ATopologyChangeEndsTheHelp(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		routesHold := restartScene(s, true)
		s.Run(10 * time.Second)
		s.r[2].Ports[1].Cost = 3
		if s.Run(5 * time.Second); routesHold() {
			s.t.Error("the routes still hold")
		}
	})
}

func TestRFC3623_3_1_PolicyMayRefuseToHelp(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	routesHold := restartScene(s, false)
	if s.Run(5 * time.Second); routesHold() {
		t.Error("the routes still hold")
	}
}

func TestRFC3623_2_1_ARouterThatLostItsSequenceNumberIsHeardAfterTheDeadInterval(t *testing.T) {
	s, k := newScene(t, testnet.V2, 2), key(1, "secret")
	l := s.Connect(keyed(k), s.r...)
	s.Run(settle)
	p := packet.Packet{Version: packet.V2, Type: packet.TypeUpdate, RouterID: s.r[0].ID, LSAs: []packet.LSA{s.grace(l.Ports[0])}}
	d := ospf.Datagram{Interface: l.Ports[1].Index, Src: l.Ports[0].Source(), Dst: l.Ports[1].Source()}
	d.Payload = p.Seal(nil, d.Src, d.Dst, &k.AuthKey, 1000)
	s.r[1].Receive(s.Now, d)
	s.r[0].Restart()
	s.Run(2 * time.Second)
	s.wantProblem(s.r[1], ospf.CauseReplay)
	s.Run(10 * time.Second)
	s.wantState(s.r[0], s.r[1], overlay.Full)
}

func TestRFC3623_3_2_FlushingTheGraceLSAEndsTheHelp(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		routesHold := restartScene(s, true)
		s.Run(10 * time.Second)
		flush := s.grace(s.r[0].Ports[1]).Header(s.Version)
		flush.Age, flush.Seq = packet.MaxAge, flush.Seq+1
		s.inject(s.r[0].Ports[1], s.r[1].Ports[1], packet.NewLSA(s.Version, flush, nil))
		if s.Run(5 * time.Second); routesHold() {
			s.t.Error("the routes still hold")
		}
	})
}

func TestRFC3623_3_1_ARouterThatHasMissedAChangeIsNotHelped(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(wire, s.r...)
		s.Run(settle)
		s.r[0].Crash()
		s.r[1].Loopback.Cost++
		s.Run(time.Second)
		if s.inject(l.Ports[0], l.Ports[1], s.grace(l.Ports[0])); s.r[1].Neighbors()[0].Restarting {
			s.t.Error("it is helped")
		}
	})
}
