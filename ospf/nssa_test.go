package ospf_test

import (
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// nssaWithTwoBorders has 1 in the backbone, the border routers 2 and 3, and 4 in the NSSA.
func (s scene) nssaWithTwoBorders() (backbone []*testnet.Link) {
	s.chain(inArea(wire, 1), s.r[1], s.r[3], s.r[2])
	s.setArea(ospf.Area{ID: 1, Type: ospf.NSSA}, s.r[1:]...)
	for _, r := range s.r[1:] {
		r.Loopback.Area = 1
	}
	return s.chain(wire, s.r[1], s.r[0], s.r[2])
}

func TestRFC3101_3_1_TheOtherBorderRouterTakesOverTranslation(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		backbone := s.nssaWithTwoBorders()
		s.announce(s.r[3], "172.16.0.0/24", ospf.External{Metric: 3, Tag: 99})
		s.Run(2 * settle)
		s.wantLSAs(s.r[0], packet.KindExternal, s.r[2])
		s.wantRoute(s.r[0], s.Prefix("172.16.0.0/24"), "external-2 20/3 via 2,3")
		if tag := s.r[0].FIB[s.Prefix("172.16.0.0/24")].Tag; tag != 99 {
			s.t.Errorf("tag %d", tag)
		}

		backbone[1].SetDown(true)
		s.Run(settle)
		s.wantLSAs(s.r[1], packet.KindExternal, s.r[1], s.r[2]) // the flush could not get out
		s.wantLSAs(s.r[2], packet.KindExternal)
		s.wantRoute(s.r[0], s.Prefix("172.16.0.0/24"), "external-2 20/3 via 2")

		backbone[1].SetDown(false)
		s.Run(2 * settle)
		s.wantLSAs(s.r[0], packet.KindExternal, s.r[2])
	})
}

func TestRFC3101_3_2_RangesAggregateTranslations(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.nssaWithTwoBorders()
		whole := s.Prefix("172.16.0.0/16")
		s.setArea(ospf.Area{ID: 1, Type: ospf.NSSA, AlwaysTranslate: true, NSSARanges: []ospf.Range{{Prefix: whole}}}, s.r[1])
		s.announce(s.r[3], "172.16.1.0/24", ospf.External{Type1: true, Metric: 10})
		s.announce(s.r[3], "172.16.2.0/24", ospf.External{Type1: true, Metric: 11})
		s.Run(2 * settle)
		s.wantRoute(s.r[0], whole, "external-1 31 via 2")
		s.announce(s.r[3], "172.16.3.0/24", ospf.External{Metric: 5})
		s.Run(settle)
		s.wantRoute(s.r[0], whole, "external-2 10/6 via 2")
		s.wantRoute(s.r[0], s.Prefix("172.16.3.0/24"), "none")

		s.announce(s.r[3], "172.17.0.0/24", ospf.External{}) // so that it stays a boundary router
		for _, step := range [][2]string{{"3", "external-1 31 via 2"}, {"2", "external-1 30 via 2"}, {"1", "none"}} {
			s.r[3].Withdraw(s.Now, s.Prefix("172.16."+step[0]+".0/24"))
			s.Run(settle)
			s.wantRoute(s.r[0], whole, step[1])
		}
	})
}

func TestRFC3101_2_3_WithoutAForwardingAddressARouteIsHeldBackAndReported(t *testing.T) {
	s := newScene(t, testnet.V3, 2)
	s.setArea(ospf.Area{ID: 1, Type: ospf.NSSA}, s.r...)
	for _, p := range s.Connect(inArea(wire, 1), s.r...).Ports {
		p.Addrs, p.Router.Loopback.Area, p.Router.Loopback.Down = p.Addrs[1:], 1, true
	}
	s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
	s.Run(settle)
	s.wantLSAs(s.r[1], packet.KindNSSA)
	s.wantProblem(s.r[0], ospf.CauseNoAddress, "0.0.0.1", "forwarding address")
	s.r[0].Loopback.Down = false
	s.Run(settle)
	s.wantRoute(s.r[1], s.Prefix("172.16.0.0/24"), "external-2 10/0 via 1")
}

func TestRFC3101_2_4_ABorderRoutersOwnType7LSAsAreNeitherTranslatedNorAnothersDefault(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.nssaWithTwoBorders()
		s.announce(s.r[1], "172.16.0.0/24", ospf.External{})
		s.Run(2 * settle)
		s.wantRoute(s.r[3], s.Prefix("172.16.0.0/24"), "external-2 10/0 via 2")
		s.wantLSAs(s.r[0], packet.KindExternal, s.r[1])
		s.wantRoute(s.r[3], s.defaultRoute(), "external-2 10/1 via 2,3")
		s.wantRoute(s.r[1], s.defaultRoute(), "none")
	})
}
