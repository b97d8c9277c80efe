package ospf_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

func (s scene) setArea(settings ospf.Area, routers ...*testnet.Router) {
	for _, r := range routers {
		r.Config.Areas = []ospf.Area{settings}
	}
}

func (s scene) defaultRoute() netip.Prefix {
	return netip.PrefixFrom(s.Prefix("0.0.0.0/0").Addr(), 0).Masked()
}

// twoAreas is 1 - 2 in the backbone, and 2 - 3 in area 1.
func (s scene) twoAreas() {
	s.Connect(wire, s.r[0], s.r[1])
	s.Connect(inArea(wire, 1), s.r[1], s.r[2])
	s.r[2].Loopback.Area = 1
}

func TestARunningAreaBecomesAStubOrAnNSSA(t *testing.T) {
	for _, c := range []struct {
		area              ospf.Area
		summary, fallback string
	}{
		{ospf.Area{Type: ospf.StubArea, DefaultCost: 5}, "inter-area 20 via 2", "inter-area 15 via 2"},
		{ospf.Area{Type: ospf.StubArea, NoSummary: true}, "none", "inter-area 11 via 2"},
		{ospf.Area{Type: ospf.NSSA}, "inter-area 20 via 2", "external-2 10/1 via 2"},
		{ospf.Area{Type: ospf.NSSA, NoSummary: true}, "none", "inter-area 11 via 2"},
	} {
		eachScene(t, 3, func(s scene) {
			s.twoAreas()
			s.announce(s.r[0], "172.16.0.0/24", ospf.External{Metric: 4})
			s.Run(settle)
			s.wantRoute(s.r[2], s.Prefix("172.16.0.0/24"), "external-2 20/4 via 2")
			s.wantLSAs(s.r[2], packet.KindASBRSummary, s.r[1])

			c.area.ID = 1
			s.setArea(c.area, s.r[1:]...)
			s.Run(settle)
			s.Until(0, s.Quiet)
			s.wantRoute(s.r[2], s.Prefix("172.16.0.0/24"), "none")
			s.wantRoute(s.r[2], s.r[0].Prefix(), c.summary)
			s.wantRoute(s.r[2], s.defaultRoute(), c.fallback)
			s.wantRoute(s.r[0], s.r[2].Prefix(), "inter-area 20 via 2")
			s.wantLSAs(s.r[2], packet.KindASBRSummary)
			s.wantLSAs(s.r[2], packet.KindExternal)
		})
	}
}

func TestRFC2328_12_4_3_RangesCondenseOrHide(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.twoAreas()
		for address, cost := range map[string]uint16{"192.168.1.1/24": 1, "192.168.2.1/24": 7, "192.168.200.1/24": 90} {
			p := s.r[2].AddPassive(address)
			p.Area, p.Cost = 1, cost
		}
		whole := s.Prefix("192.168.0.0/16")
		s.setArea(ospf.Area{ID: 1, Ranges: []ospf.Range{{Prefix: whole}, {Prefix: s.Prefix("192.168.128.0/17"), Hide: true}}}, s.r[1])
		s.Run(settle)
		s.wantRoute(s.r[0], whole, "inter-area 27 via 2")
		s.wantRoute(s.r[1], whole, "discard 17")
		for _, hidden := range []string{"192.168.1.0/24", "192.168.128.0/17", "192.168.200.0/24"} {
			s.wantRoute(s.r[0], s.Prefix(hidden), "none")
		}
		s.r[2].Crash()
		s.Run(settle)
		s.wantRoute(s.r[0], whole, "none")
		s.wantRoute(s.r[1], whole, "none")
	})
}

func TestRFC3509_ARouterOutsideTheBackboneUsesAllSummaries(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.twoAreas()
		s.Connect(inArea(wire, 2), s.r[2], s.r[3])
		s.r[3].Loopback.Area = 2
		s.Run(settle)
		s.wantRoute(s.r[2], s.r[0].Prefix(), "inter-area 20 via 2")
		s.wantLSAs(s.r[3], packet.KindSummary)

		// With a backbone interface but no neighbor on it, it is a border router for its own areas alone.
		s.r[2].AddPassive("192.0.2.1/24")
		s.Run(settle)
		s.wantRoute(s.r[2], s.r[0].Prefix(), "inter-area 20 via 2")
		s.wantRoute(s.r[3], s.r[2].Prefix(), "inter-area 10 via 3")
		s.wantRoute(s.r[3], s.r[0].Prefix(), "none")
	})
}

func TestRFC2328_16_8_ADeadNeighborLeavesInterAreaAndExternalRoutes(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.twoAreas()
		second := s.Connect(wire, s.r[0], s.r[1])
		s.announce(s.r[2], "172.16.0.0/24", ospf.External{Type1: true, Metric: 1})
		for _, via := range []string{"2,2", "2"} {
			s.Run(settle)
			s.wantRoute(s.r[0], s.r[2].Prefix(), "inter-area 20 via "+via)
			s.wantRoute(s.r[0], s.Prefix("172.16.0.0/24"), "external-1 21 via "+via)
			second.Hears = func(_, _ *testnet.Router) bool { return false }
		}
		if hops := s.r[0].FIB[s.r[2].Prefix()].NextHops; hops[0].Interface != 2 {
			s.t.Errorf("next hops %+v", hops)
		}
	})
}

func TestRFC2328_16_4_ForwardingAddressesAreSetAndResolvedOnlyInsideOSPF(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.chain(wire, s.r[1], s.r[0], s.r[2])
		shared := s.r[1].AddPassive("192.0.2.1/24")
		inside, prefix := s.Prefix("192.0.2.9/32").Addr(), s.Prefix("172.16.0.0/24")
		forward := func(gateway netip.Addr) netip.Addr {
			s.announce(s.r[1], "172.16.0.0/24", ospf.External{Gateway: gateway})
			s.Run(settle)
			body := packet.ExternalLSA{IPv4: s.IPv4}
			if err := body.Decode(s.Version, s.lsas(s.r[0], packet.KindExternal)[0].LSA); err != nil {
				s.t.Fatal(err)
			}
			return body.Forward
		}
		for _, outside := range []netip.Addr{s.Prefix("198.51.100.1/32").Addr(), netip.MustParseAddr("fe80::9")} {
			if got := forward(outside); got.IsValid() {
				s.t.Errorf("gateway %s gives forwarding address %s", outside, got)
			}
		}
		if got := forward(inside); got != inside {
			s.t.Errorf("forwarding address %s, want %s", got, inside)
		}
		s.wantRoute(s.r[0], prefix, "external-2 20/0 via 2")

		// A better route to the address moves the external route, and an external one does not.
		s.announce(s.r[2], "192.0.2.8/30", ospf.External{})
		s.Run(settle)
		s.wantRoute(s.r[0], prefix, "external-2 20/0 via 2")
		s.r[2].AddPassive("192.0.2.2/24").Cost = 1
		s.Run(settle)
		s.wantRoute(s.r[0], prefix, "external-2 11/0 via 3")
		s.wantRoute(s.r[2], prefix, "external-2 1/0 via "+inside.String())

		shared.Down = true
		s.Run(settle)
		s.wantRoute(s.r[0], prefix, "external-2 10/0 via 2")
	})
}

func TestRFC2328_16_4_1_NonBackbonePathsArePreferredUnlessRFC1583(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	s.twoAreas()
	s.r[1].Ports[2].Cost = 50
	for _, r := range []*testnet.Router{s.r[0], s.r[2]} {
		s.announce(r, "172.16.0.0/24", ospf.External{})
	}
	s.Run(settle)
	s.wantRoute(s.r[1], s.Prefix("172.16.0.0/24"), "external-2 50/0 via 3")
	s.r[1].Config.RFC1583 = true
	s.Run(time.Second)
	s.wantRoute(s.r[1], s.Prefix("172.16.0.0/24"), "external-2 10/0 via 1")
}

// orders returns every order of the items.
func orders(items []string) [][]string {
	if len(items) < 2 {
		return [][]string{items}
	}
	var all [][]string
	for k, first := range items {
		for _, rest := range orders(slices.Delete(slices.Clone(items), k, k+1)) {
			all = append(all, append([]string{first}, rest...))
		}
	}
	return all
}

func TestRFC2328_E_PrefixesThatShareAnAddressComeAndGoInAnyOrder(t *testing.T) {
	all := orders([]string{"11.0.0.0/8", "11.0.0.0/16", "11.0.0.0/24", "11.0.0.0/32", "11.0.0.255/32"})
	for k, arrivals := range all {
		// The first router's prefixes are externals to the second, and summaries to the third.
		s := newScene(t, testnet.V2, 3)
		s.twoAreas()
		held := map[string]bool{}
		for _, prefix := range slices.Concat(arrivals, all[k*7%len(all)]) {
			if held[prefix] = !held[prefix]; held[prefix] {
				s.announce(s.r[2], prefix, ospf.External{})
			} else {
				s.r[2].Withdraw(s.Now, s.Prefix(prefix))
			}
			s.r[2].Config.Stubs = nil
			for p, on := range held {
				if on {
					s.r[2].Config.Stubs = append(s.r[2].Config.Stubs, ospf.Stub{Area: 1, Prefix: s.Prefix("1" + p)})
				}
			}
			s.Run(25 * time.Second)
			for p, on := range held {
				_, external := s.r[0].FIB[s.Prefix(p)]
				if _, summary := s.r[0].FIB[s.Prefix("1"+p)]; external != on || summary != on {
					t.Fatalf("order %v at %s: %s has an external route %t, a summary %t", arrivals, prefix, p, external, summary)
				}
			}
		}
	}
}

func TestRFC2328_E_AClashIsReportedAndEndsByItself(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	s.Connect(wire, s.r...)
	for _, prefix := range []string{"11.0.0.0/31", "11.0.0.0/32", "11.0.0.1/32"} {
		s.announce(s.r[0], prefix, ospf.External{})
	}
	s.Run(settle)
	s.wantProblem(s.r[0], ospf.CauseLinkStateID, "11.0.0.0/31")
	s.r[0].Withdraw(s.Now, s.Prefix("11.0.0.0/32"))
	s.Run(settle)
	s.wantRoute(s.r[1], s.Prefix("11.0.0.0/31"), "external-2 10/0 via 1")
}

func TestRFC6987_AStubRouterCarriesTransitOnlyAsALastResort(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		links := s.chain(wire, s.r[0], s.r[1], s.r[2], s.r[3], s.r[0])
		s.r[1].Config.StubRouter = true
		s.Run(settle)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 20 via 4")
		s.wantRoute(s.r[0], s.r[1].Prefix(), "intra-area 10 via 2")
		s.wantRoute(s.r[1], s.r[0].Prefix(), "intra-area 65535 via 1")
		links[2].SetDown(true)
		s.Run(settle)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 65545 via 2")

		s.r[1].Config.NoTransit = true
		s.Run(settle)
		s.wantRoute(s.r[0], s.r[1].Prefix(), "intra-area 10 via 2")
		if s.Version == packet.V3 {
			s.wantRoute(s.r[0], s.r[2].Prefix(), "none")
		}
	})
}

func TestAPrefixChangeDoesNotRunSPF(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.chain(wire, s.r...)
		s.announce(s.r[2], "172.16.0.0/24", ospf.External{})
		s.Run(settle)
		runs := s.r[0].Counters().SPFRuns
		s.r[2].AddPassive("192.0.2.1/24")
		s.announce(s.r[2], "172.16.1.0/24", ospf.External{})
		s.Run(settle)
		s.wantRoute(s.r[0], s.Prefix("192.0.2.0/24"), "intra-area 30 via 2")
		s.wantRoute(s.r[0], s.Prefix("172.16.1.0/24"), "external-2 20/0 via 2")
		if more := s.r[0].Counters().SPFRuns - runs; more > 0 {
			s.t.Errorf("SPF ran %d times", more)
		}
	})
}

func TestRFC8405_SPFIsQuickAtFirstAndThenBacksOff(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	port := s.Connect(wire, s.r...).Ports[0]
	s.r[0].Config.SPF = ospf.Backoff{Initial: 20 * time.Millisecond, Short: 200 * time.Millisecond, Long: time.Second,
		TimeToLearn: 300 * time.Millisecond, HoldDown: 3 * time.Second}
	s.Run(settle)
	for _, step := range []struct{ quiet, delay time.Duration }{{0, 20}, {0, 200}, {100, 1000}, {1900, 1000}, {2100, 20}} {
		s.Run(step.quiet * time.Millisecond)
		port.Cost += 20
		began := s.Now
		for s.r[0].FIB[s.r[1].Prefix()].Cost != uint32(port.Cost) {
			s.Run(10 * time.Millisecond)
		}
		if took := s.Now - began; took != step.delay*time.Millisecond {
			t.Errorf("SPF ran after %s, want %d ms", took, step.delay)
		}
	}
}

func TestMoreThan64EqualPaths(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	for range 70 {
		s.Connect(wire, s.r[0], s.r[1])
	}
	s.Connect(wire, s.r[1], s.r[2])
	for _, paths := range []int{100, 4} {
		s.r[0].Config.MaxPaths = paths
		s.Run(settle)
		if got := len(s.r[0].FIB[s.r[2].Prefix()].NextHops); got != min(paths, 70) {
			t.Errorf("%d next hops with a limit of %d", got, paths)
		}
	}
	s.Until(0, s.Converged)
}

func TestHostAddressesHaveTheLABitOnlyOnRequest(t *testing.T) {
	s := newScene(t, testnet.V3, 1)
	for _, want := range []packet.PrefixOptions{0, packet.PrefixLA} {
		s.r[0].Config.LABit = want != 0
		s.Run(settle)
		var body packet.IntraAreaPrefixLSA
		if err := body.Decode(s.Version, s.lsas(s.r[0], packet.KindIntraAreaPrefix)[0].LSA); err != nil || body.Prefixes[0].Options != want {
			t.Errorf("prefixes %+v, error %v, want options %v", body.Prefixes, err, want)
		}
	}
}

func TestABorderRouterPassesOnALargeTable(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	s.twoAreas()
	s.setArea(ospf.Area{ID: 1, Type: ospf.NSSA}, s.r[1:]...)
	s.announce(s.r[2], "172.17.0.0/24", ospf.External{})
	s.Run(settle)
	for k := range 5000 {
		_ = s.r[2].Announce(s.Now, ospf.External{Prefix: s.Prefix(fmt.Sprintf("172.16.%d.%d/32", k>>8, k&255))})
	}
	if s.Run(time.Second); len(s.lsas(s.r[0], packet.KindExternal)) != 5001 {
		t.Errorf("%d translations", len(s.lsas(s.r[0], packet.KindExternal)))
	}
}

func TestRFC5340_2_7_ABorderRouterWithoutTransitAnnouncesOnlyItsOwnPrefixes(t *testing.T) {
	for _, kind := range []ospf.AreaType{ospf.NormalArea, ospf.StubArea, ospf.NSSA} {
		eachScene(t, 3, func(s scene) {
			s.twoAreas()
			s.setArea(ospf.Area{ID: 1, Type: kind}, s.r[1:]...)
			s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
			s.announce(s.r[2], "172.17.0.0/24", ospf.External{})
			s.Run(settle)
			s.r[1].Config.NoTransit = true
			s.Run(settle)
			s.wantRoute(s.r[2], s.r[1].Prefix(), "inter-area 10 via 2")
			for _, beyond := range []netip.Prefix{s.r[0].Prefix(), s.Prefix("172.16.0.0/24"), s.defaultRoute()} {
				s.wantRoute(s.r[2], beyond, "none")
			}
			s.wantRoute(s.r[0], s.r[2].Prefix(), "none")
			s.wantRoute(s.r[0], s.Prefix("172.17.0.0/24"), "none")
		})
	}
}

func TestRFC2328_16_4_Step6b_TheTypeAndThenTheType2MetricCountBeforeDistance(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.chain(wire, s.r...)
		s.announce(s.r[1], "172.16.0.0/24", ospf.External{Metric: 5})
		for want, far := range map[string]ospf.External{
			"external-2 20/4 via 2": {Metric: 4},
			"external-2 10/5 via 2": {Metric: 6},
			"external-1 920 via 2":  {Metric: 900, Type1: true},
		} {
			s.announce(s.r[2], "172.16.0.0/24", far)
			s.Run(settle)
			s.wantRoute(s.r[0], s.Prefix("172.16.0.0/24"), want)
		}
	})
}

func TestRFC2328_12_4_4_1_OfEquivalentExternalsTheHigherRouterIDsStays(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		gateway := s.Connect(lan, s.r...).Ports[2].Addr().Next()
		s.announce(s.r[0], "172.16.0.0/24", ospf.External{Gateway: gateway})
		s.announce(s.r[1], "172.16.0.0/24", ospf.External{Gateway: gateway})
		s.Run(settle)
		s.wantLSAs(s.r[2], packet.KindExternal, s.r[1])
		s.r[1].Crash()
		s.Run(settle)
		s.wantLSAs(s.r[2], packet.KindExternal, s.r[0], s.r[1])
	})
}
