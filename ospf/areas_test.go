package ospf_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// oneNSSA is 1 - 2 in the backbone, and 2 - 3 in an NSSA with these ranges.
func (s scene) oneNSSA(ranges ...ospf.Range) {
	s.twoAreas()
	s.setArea(ospf.Area{ID: 1, Type: ospf.NSSA, NSSARanges: ranges}, s.r[1:3]...)
}

func TestRFC3101_2_5_Step3_TheForwardingAddressIsOneThatIsAnnounced(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.oneNSSA()
		s.r[2].Loopback.Down = true
		uplink := s.r[2].AddPassive("100.64.0.5/32")
		uplink.Area, uplink.Addrs[0].Peer = 1, s.Prefix("100.64.0.1/32").Addr()
		s.announce(s.r[2], "172.16.0.0/24", ospf.External{})
		s.Run(settle)
		s.wantRoute(s.r[0], s.Prefix("172.16.0.0/24"), "external-2 20/0 via 2")
	})
}

func TestRFC3101_3_2_Step3_AnAggregateTakesInOurOwnRouteToItsPrefix(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		whole := s.Prefix("172.16.0.0/16")
		s.oneNSSA(ospf.Range{Prefix: whole})
		s.r[0].AddPassive("192.0.2.1/24")
		s.r[1].AddPassive("192.0.2.2/24").Cost = 50
		s.announce(s.r[1], "172.16.0.0/16", ospf.External{Metric: 1, Gateway: s.Prefix("192.0.2.9/32").Addr()})
		s.announce(s.r[2], "172.16.1.0/24", ospf.External{Metric: 5})
		s.Run(settle)
		s.wantRoute(s.r[0], whole, "external-2 10/6 via 2")
		s.wantRoute(s.r[1], whole, "none") // the host has its own
		s.r[1].Withdraw(s.Now, whole)
		s.Run(settle)
		s.wantRoute(s.r[1], whole, "discard 6")
	})
}

func TestRFC3101_3_2_Step2_ATranslationIsComparedWithItsDistance(t *testing.T) {
	for own, want := range map[uint32]string{20: "external-1 30 via 2", 111: "external-1 120 via 2"} {
		eachScene(t, 3, func(s scene) {
			s.oneNSSA()
			s.r[1].Ports[2].Cost = 100
			s.announce(s.r[1], "172.16.0.0/24", ospf.External{Type1: true, Metric: own})
			s.announce(s.r[2], "172.16.0.0/24", ospf.External{Type1: true, Metric: 10})
			s.Run(settle)
			s.wantRoute(s.r[0], s.Prefix("172.16.0.0/24"), want)
		})
	}
}

func TestAnNSSARangeHasADiscardRouteWhileItIsAnnounced(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		whole := s.Prefix("172.16.0.0/16")
		s.oneNSSA(ospf.Range{Prefix: whole})
		s.announce(s.r[2], "172.16.1.0/24", ospf.External{Metric: 5})
		s.Run(settle)
		s.wantRoute(s.r[1], whole, "discard 6")

		s.announce(s.r[2], "172.16.0.0/16", ospf.External{Metric: 5})
		s.Run(settle)
		s.wantRoute(s.r[1], whole, "external-2 10/5 via 3")

		s.r[2].Withdraw(s.Now, whole)
		s.Run(settle)
		s.wantRoute(s.r[1], whole, "discard 6")
		s.r[2].Crash()
		s.Run(settle)
		s.wantRoute(s.r[1], whole, "none")
	})
}

func TestRFC3101_2_7_ADefaultOfTheBackboneEntersAnNSSAOnlyAsType7(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.oneNSSA()
		s.r[0].Config.Stubs = []ospf.Stub{{Prefix: s.defaultRoute()}}
		s.Run(settle)
		s.wantRoute(s.r[1], s.defaultRoute(), "intra-area 10 via 1")
		s.wantRoute(s.r[2], s.defaultRoute(), "external-2 10/1 via 2")
	})
}

func TestRFC3101_2_5_Step3_ABorderRouterThatSuppressesSummariesTakesNoType7Default(t *testing.T) {
	for suppress, want := range map[bool]string{false: "external-2 10/0 via 3", true: "none"} {
		eachScene(t, 3, func(s scene) {
			s.oneNSSA()
			s.r[1].Config.Areas[0].NoSummary = suppress
			s.Run(0)
			if err := s.r[2].Announce(s.Now, ospf.External{Prefix: s.defaultRoute()}); err != nil {
				s.t.Fatal(err)
			}
			s.Run(settle)
			s.wantRoute(s.r[1], s.defaultRoute(), want)
		})
	}
}

func TestRFC3101_3_1_ABorderRouterThatTheNSSADoesNotReachIsNotElected(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.nssaWithTwoBorders()
		s.r[2].AddPassive("192.0.2.1/24").Area = 1 // so that it stays a border router
		s.Run(2 * settle)                          // until router 2, which began as translator, has stood down
		s.r[2].Ports[1].Link.SetDown(true)
		s.announce(s.r[3], "172.16.0.0/24", ospf.External{})
		s.Run(settle)
		s.wantLSAs(s.r[0], packet.KindExternal, s.r[1])
	})
}

func TestRFC3101_3_1_ABorderRouterThatTheBackboneDoesNotReachIsNotElected(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		backbone := s.nssaWithTwoBorders()
		s.r[2].AddPassive("192.0.2.1/24") // so that it stays a border router
		s.Run(2 * settle)                 // until router 2, which began as translator, has stood down
		backbone[1].SetDown(true)
		s.announce(s.r[3], "172.16.0.0/24", ospf.External{})
		s.Run(settle)
		s.wantLSAs(s.r[0], packet.KindExternal, s.r[1])
	})
}

func eachVirtualScene(t *testing.T, routers int, test func(scene)) {
	for _, f := range []testnet.Family{testnet.V2, testnet.V3} {
		t.Run(f.String(), func(t *testing.T) { test(newScene(t, f, routers)) })
	}
}

func TestRFC6987_2_AStubRouterKeepsItsVirtualLink(t *testing.T) {
	eachVirtualScene(t, 3, func(s scene) {
		s.virtualChain()
		s.r[1].Loopback.Area, s.r[2].Config.StubRouter = 1, true
		s.r[2].AddPassive("192.0.2.1/24").Area = 2
		inBackbone := s.AddRouters(1)[0]
		s.Connect(wire, inBackbone, s.r[0])
		s.Run(2 * settle)
		s.wantRoute(inBackbone, s.Prefix("192.0.2.0/24"), "inter-area 40 via 1")
		s.wantRoute(s.r[2], s.r[0].Prefix(), "intra-area 65545 via 2")
	})
}

func TestRFC2328_15_AVirtualLinkThatCostsTooMuchIsReported(t *testing.T) {
	eachVirtualScene(t, 3, func(s scene) {
		s.virtualChain()
		s.r[1].Loopback.Area, s.r[1].Config.StubRouter = 1, true
		s.Run(2 * settle)
		s.wantState(s.r[0], s.r[2], overlay.Down)
		s.wantProblem(s.r[0], ospf.CauseLimit, "65535", "stub-router")
		s.r[1].Config.StubRouter = false
		s.Run(settle)
		s.wantState(s.r[0], s.r[2], overlay.Full)
		if problems := s.r[0].Problems(); len(problems) > 0 {
			s.t.Errorf("problems %+v", problems)
		}
	})
}

func TestRFC2328_16_3_AnUnresolvedVirtualNextHopIsDiscarded(t *testing.T) {
	eachVirtualScene(t, 3, func(s scene) {
		s.virtualChain()
		s.r[1].Loopback.Area = 1
		// Router 3 tells only the backbone of the transit area's range, so router 2 could not carry packets to it.
		whole := s.Prefix("172.16.0.0/16")
		s.r[1].AddPassive("172.16.1.1/24").Area = 1
		s.r[2].Config.Areas[0].Ranges = []ospf.Range{{Prefix: whole}}
		s.Run(2 * settle)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 20 via 2")
		s.wantRoute(s.r[0], whole, "none")
		for _, b := range s.r[0].BorderRouters() {
			if len(b.NextHops) != 1 || s.r[0].Next(b.NextHops[0]) == nil {
				s.t.Errorf("border router %+v", b)
			}
		}
	})
}

func TestRFC2328_16_3_AFarEndThatPrefersACostlierPathStillResolvesTheNextHop(t *testing.T) {
	eachVirtualScene(t, 4, func(s scene) {
		first, far, other := s.r[0], s.r[2], s.r[3]
		s.chain(inArea(wire, 1), s.r[:3]...)
		s.r[1].Loopback.Area = 1
		s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: far.ID, Timers: quick}}}, first)
		s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: first.ID, Timers: quick}}}, far)
		s.Connect(wire, far, other)
		s.Connect(inArea(wire, 2), far, other).Ports[0].Cost = 100
		other.AddPassive("192.0.2.1/24").Area = 2
		s.announce(other, "172.16.0.0/24", ospf.External{})
		s.Run(2 * settle)
		s.wantRoute(first, s.Prefix("192.0.2.0/24"), "inter-area 130 via 2")
		s.wantRoute(first, s.Prefix("172.16.0.0/24"), "external-2 120/0 via 2")
	})
}

func TestRFC2328_16_3_Step3_ATransitAreaImprovesOnlyTheBackbonesRoutes(t *testing.T) {
	eachVirtualScene(t, 3, func(s scene) {
		s.virtualChain()
		s.r[1].Loopback.Area = 1
		s.Connect(inArea(wire, 2), s.r[0], s.r[2]).Ports[0].Cost = 100
		s.r[2].AddPassive("192.0.2.1/24").Area = 2
		s.Run(2 * settle)
		s.wantRoute(s.r[0], s.Prefix("192.0.2.0/24"), "intra-area 110 via 3")
	})
}

func TestRFC2328_16_1_Step4_OfTwoNetworkLSAsAtOneCostTheHigherIDWins(t *testing.T) {
	s := newScene(t, testnet.V2, 5)
	s.chain(wire, s.r[1], s.r[0], s.r[2])
	low, high := s.Connect(lan, s.r[1], s.r[3]), s.Connect(lan, s.r[2], s.r[4])
	for k, p := range slices.Concat(low.Ports, high.Ports) {
		p.Addrs = []ospf.Address{{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, byte(k + 1)}), 24)}}
	}
	s.Run(settle)
	s.wantRoute(s.r[0], s.Prefix("192.0.2.0/24"), "intra-area 20 via 3")
	low.Ports[0].Cost = 9
	s.Run(settle)
	s.wantRoute(s.r[0], s.Prefix("192.0.2.0/24"), "intra-area 19 via 2")
}

func TestRFC3623_3_2_AChangedNetworkLSAEndsTheHelp(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		routesHold := restartScene(s, true)
		s.Run(10 * time.Second)
		h := packet.LSAHeader{Key: packet.Key{Type: packet.KindNetwork.Type(s.Version), ID: 0xc0000263, Adv: s.r[2].ID + 1}, Seq: packet.InitialSeq}
		body := packet.NetworkLSA{Mask: packet.MaskOf(30), Routers: []packet.RouterID{4, 5}}
		s.inject(s.r[2].Ports[1], s.r[1].Ports[2], packet.NewLSA(s.Version, h, body.Append(nil, s.Version)))
		if s.Run(5 * time.Second); routesHold() {
			s.t.Error("the routes still hold")
		}
	})
}
