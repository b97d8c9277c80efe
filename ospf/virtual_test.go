package ospf_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// virtualChain joins the routers in a row in area 1, and the two at its ends by a virtual link.
func (s scene) virtualChain() []*testnet.Link {
	first, last := s.r[0], s.r[len(s.r)-1]
	s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: last.ID, Timers: quick}}}, first)
	s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: first.ID, Timers: quick}}}, last)
	return s.chain(inArea(wire, 1), s.r...)
}

func TestRFC2328_12_4_1_1_ALinkWithPeerAddressesIsNumbered(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	for _, l := range s.virtualChain() {
		a, b := l.Ports[0].Addr(), l.Ports[1].Addr()
		l.Ports[0].Addrs = []ospf.Address{{Prefix: netip.PrefixFrom(a, 32), Peer: b}}
		l.Ports[1].Addrs = []ospf.Address{{Prefix: netip.PrefixFrom(b, 32), Peer: a}}
	}
	s.Run(2 * settle)
	s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 20 via 2") // the far end's address comes from its Link Data
}

func TestRFC2328_8_2_AVirtualLinkMayEndOnASecondSubnet(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	port := s.virtualChain()[1].Ports[1]
	first := *port
	first.Area, first.Addrs = 2, []ospf.Address{{Prefix: s.Prefix("192.0.2.1/24")}}
	s.r[2].Ports = slices.Insert(s.r[2].Ports, 1, &first)
	s.Run(2 * settle)
	s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 20 via 2")
}

func TestRFC2328_A_1_PacketsOfAVirtualLinkFitAnyPath(t *testing.T) {
	for f, want := range map[testnet.Family]int{testnet.V2: 576 - 20, testnet.V3: 1280 - 40} {
		s := newScene(t, f, 2)
		s.virtualChain()
		for k := range 100 {
			s.r[0].Config.Stubs = append(s.r[0].Config.Stubs, ospf.Stub{Area: 2, Prefix: s.Prefix(fmt.Sprintf("172.16.%d.0/24", k))})
		}
		longest := 0
		s.Tap = func(_ *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			if d.Routed {
				longest = max(longest, len(d.Payload))
			}
			if d.Routed && p.Type == packet.TypeDD && p.DD.MTU != 0 { // §10.8
				t.Errorf("%s: a DD with MTU %d", f, p.DD.MTU)
			}
			return true
		}
		s.Run(2 * settle)
		if longest > want || longest < want-packet.LSAHeaderLen {
			t.Errorf("%s: the longest packet has %d bytes, want about %d", f, longest, want)
		}
	}
}

func TestRFC2328_12_4_3_ARouteThroughATransitAreaIsNotSummarizedIntoIt(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	s.virtualChain()
	s.r[1].Loopback.Area = 1
	s.Run(2 * settle)
	s.wantLSAs(s.r[1], packet.KindSummary, s.r[0], s.r[2]) // each its own loopback
}

func TestRFC2328_16_3_ATransitAreaMayGiveAShorterPath(t *testing.T) {
	for _, f := range []testnet.Family{testnet.V2, testnet.V3} { // Figure 17
		s := newScene(t, f, 5)
		s.chain(inArea(wire, 1), s.r[3], s.r[1], s.r[0], s.r[2], s.r[4])
		n1 := s.Connect(lan, s.r[3], s.r[4])
		n1.Ports[0].Cost, n1.Ports[1].Cost = 100, 20
		s.r[1].Loopback.Area, s.r[2].Loopback.Area = 1, 1
		s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 4, Timers: quick}}}, s.r[0])
		s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 1, Timers: quick}}}, s.r[3])
		s.Run(2 * settle)
		s.wantRoute(s.r[0], n1.Subnet, "intra-area 40 via 3")
		s.r[1].Crash()
		s.Run(settle)
		s.wantRoute(s.r[0], n1.Subnet, "inter-area 40 via 3")
	}
}

func TestAVirtualLinkIsQuietWhateverAddressItsHellosComeFrom(t *testing.T) {
	s := newScene(t, testnet.V2, 2)
	s.Connect(inArea(wire, 1), s.r...)
	for k, r := range s.r {
		s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: s.r[1-k].ID, Timers: quick}}}, r)
	}
	s.Tap = func(from *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
		if d.Routed && from == s.r[1] {
			d.Src = from.Prefix().Addr()
			s.r[0].Receive(s.Now, d)
			return false
		}
		return true
	}
	s.Run(2 * settle)
	s.wantRoute(s.r[0], s.r[1].Prefix(), "intra-area 10 via 2")
	runs := s.r[0].Counters().SPFRuns
	if s.Run(settle); s.r[0].Counters().SPFRuns > runs {
		t.Errorf("SPF ran %d times", s.r[0].Counters().SPFRuns-runs)
	}
}

func TestRFC2328_12_4_3_BackboneRangesApplyAgainWhenAnAreaStopsBeingTransit(t *testing.T) {
	s := newScene(t, testnet.V2, 4)
	s.twoAreas()
	s.Connect(inArea(wire, 1), s.r[2], s.r[3])
	s.r[0].AddPassive("172.16.1.1/24")
	whole := s.Prefix("172.16.0.0/16")
	s.r[1].Config.Areas = []ospf.Area{{Ranges: []ospf.Range{{Prefix: whole}}}, {ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 4, Timers: quick}}}}
	s.setArea(ospf.Area{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 2, Timers: quick}}}, s.r[3])
	s.Run(settle)
	s.wantRoute(s.r[2], whole, "none")
	s.r[3].Config.Areas = nil
	s.Run(settle)
	s.wantRoute(s.r[2], whole, "inter-area 30 via 2")
	s.wantRoute(s.r[2], s.Prefix("172.16.1.0/24"), "none")
}
