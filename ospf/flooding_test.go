package ospf_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// forged returns another instance of a router-LSA, with no links.
func (s scene) forged(l ospf.LSAStatus, seq packet.SeqNum) packet.LSA {
	h := l.Header
	h.Seq = seq
	return packet.NewLSA(s.Version, h, (&packet.RouterLSA{}).Append(nil, s.Version))
}

func TestRFC2328_13_Step5a_TooSoonIsDropped(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		links := s.chain(wire, s.r...)
		s.Run(settle)
		links[1].SetDown(true)
		s.Run(settle)
		l := s.routerLSA(s.r[0], s.r[2])
		for _, step := range []struct {
			wait       time.Duration
			sent, held packet.SeqNum
		}{{0, 1, 1}, {900 * time.Millisecond, 2, 1}, {200 * time.Millisecond, 3, 3}} {
			s.Run(step.wait)
			s.inject(links[0].Ports[1], links[0].Ports[0], s.forged(l, l.Header.Seq+step.sent))
			if got := s.routerLSA(s.r[0], s.r[2]).Header.Seq - l.Header.Seq; got != step.held {
				s.t.Errorf("after instance %d it holds %d, want %d", step.sent, got, step.held)
			}
		}
	})
}

func TestRFC2328_13_4_AQuickRestartOutbidsOrFlushesTheOldLSAs(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.chain(wire, s.r...)
		for metric := range uint32(4) {
			s.announce(s.r[0], "172.16.1.0/24", ospf.External{Metric: metric})
			s.announce(s.r[0], "172.16.2.0/24", ospf.External{Metric: metric})
			s.announce(s.r[0], "172.16.3.0/24", ospf.External{Metric: metric})
			s.Run(10 * time.Second)
		}
		s.r[0].Withdraw(s.Now, s.Prefix("172.16.1.0/24"))
		s.Run(2 * time.Millisecond) // the flush is still in the neighbor's database
		s.r[0].Restart()
		s.announce(s.r[0], "172.16.1.0/24", ospf.External{Metric: 7})
		s.announce(s.r[0], "172.16.2.0/24", ospf.External{Metric: 7})
		s.Run(settle)
		s.Until(0, s.Converged)
		s.wantRoute(s.r[2], s.Prefix("172.16.1.0/24"), "external-2 20/7 via 2")
		s.wantRoute(s.r[2], s.Prefix("172.16.2.0/24"), "external-2 20/7 via 2")
		s.wantRoute(s.r[2], s.Prefix("172.16.3.0/24"), "none")
	})
}

func TestRFC2328_14_1_TheInstanceReceivedIsTheOneFlushed(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		l := s.Connect(wire, s.r...)
		s.Run(settle)
		var stale []packet.LSA
		for other := range packet.RouterID(2) {
			h := packet.LSAHeader{Key: packet.Key{Type: packet.KindNetwork.Type(s.Version), ID: 9, Adv: 1}, Seq: packet.InitialSeq}
			stale = append(stale, packet.NewLSA(s.Version, h, (&packet.NetworkLSA{Routers: []packet.RouterID{1, 5 + other}}).Append(nil, s.Version)))
		}
		slices.SortFunc(stale, func(a, b packet.LSA) int { return a.Header(s.Version).Compare(b.Header(s.Version)) })
		var flushed []uint16
		s.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			for _, lsa := range p.LSAs {
				if h := lsa.Header(s.Version); from == s.r[0] && h.Age == packet.MaxAge {
					flushed = append(flushed, h.Checksum)
				}
			}
			return true
		}
		// The first is still held at MaxAge when the second comes, with the same number and a larger checksum.
		for _, lsa := range stale {
			s.inject(l.Ports[1], l.Ports[0], lsa)
			s.Run(0)
		}
		s.Run(settle)
		if want := []uint16{stale[0].Header(s.Version).Checksum, stale[1].Header(s.Version).Checksum}; !slices.Equal(flushed, want) {
			s.t.Errorf("flushed checksums %x, want %x", flushed, want)
		}
		s.Until(0, s.Converged)
	})
}

func TestRFC2328_13_4_TheNewOwnerOfAnAddressFlushesItsNetworkLSA(t *testing.T) {
	s := newScene(t, testnet.V2, 3)
	l := s.Connect(lan, s.r...)
	l.Ports[0].Priority = 0
	s.Run(settle)
	s.wantLSAs(s.r[0], packet.KindNetwork, s.r[2])
	s.r[2].Crash()
	l.Ports[1].Addrs, l.Ports[2].Addrs = l.Ports[2].Addrs, l.Ports[1].Addrs
	s.Run(settle)
	s.wantLSAs(s.r[0], packet.KindNetwork, s.r[1])
	s.r[2].Restart()
	s.Run(settle)
	s.Until(0, s.Converged)
	if got := len(s.r[0].Database()); got != 4 {
		t.Errorf("%d LSAs, want three routers and one network", got)
	}
}

func TestRFC2328_12_1_6_AForgedCopyIsFoughtBackEvenAtTheHighestNumber(t *testing.T) {
	for _, seq := range []packet.SeqNum{5, packet.MaxSeq - 1, packet.MaxSeq} {
		eachScene(t, 3, func(s scene) {
			links := s.chain(wire, s.r...)
			s.Run(settle)
			s.inject(links[1].Ports[1], links[1].Ports[0], s.forged(s.routerLSA(s.r[1], s.r[0]), seq))
			s.Run(settle)
			links[0].Ports[0].Cost = 3
			s.Run(settle)
			s.Until(0, s.Converged)
			s.wantRoute(s.r[2], s.r[0].Prefix(), "intra-area 20 via 2")
			if got := s.routerLSA(s.r[2], s.r[0]).Header.Seq; seq == 5 && got != 7 || seq > 5 && got > packet.InitialSeq+1 {
				s.t.Errorf("after %#x the number is %#x", seq, uint32(got))
			}
		})
	}
}

func TestADistantDuplicateRouterIDIsReported(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.chain(wire, s.r...)
		s.r[3].Config.RouterID = s.r[0].ID
		s.Run(settle)
		s.wantProblem(s.r[0], ospf.CauseDuplicateID, "0.0.0.1")
	})
}

func TestRFC2328_14_LSAsAreRefreshedOrAgeOut(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		s.chain(ospf.Interface{Network: ospf.PointToPoint}, s.r...)
		s.Run(time.Minute)
		s.r[2].Crash()
		s.Run(time.Minute)
		before, runs := s.routerLSA(s.r[1], s.r[0]).Header, s.r[1].Counters().SPFRuns
		s.Run(50 * time.Minute)
		s.wantLSAs(s.r[0], packet.KindRouter, s.r...)
		if after := s.routerLSA(s.r[1], s.r[0]).Header; after.Seq != before.Seq+1 || s.r[1].Counters().SPFRuns != runs {
			s.t.Errorf("%v became %v, with %d SPF runs", before, after, s.r[1].Counters().SPFRuns-runs)
		}
		s.Run(10 * time.Minute)
		if slices.ContainsFunc(s.r[0].Database(), func(l ospf.LSAStatus) bool { return l.Header.Adv == s.r[2].ID }) {
			s.t.Error("the lost router's LSAs are still held")
		}
		s.Until(0, s.Converged)
	})
}

func TestOpaqueAndUnknownLSAsAreFloodedByScope(t *testing.T) {
	eachScene(t, 5, func(s scene) {
		s.chain(wire, s.r[:3]...)
		s.Connect(inArea(wire, 1), s.r[2], s.r[3])
		s.Connect(inArea(wire, 2), s.r[2], s.r[4])
		for _, r := range s.r {
			r.Config.Areas = []ospf.Area{{ID: 2, Type: ospf.StubArea}}
		}
		s.Run(settle)
		types, kind := []packet.LSType{packet.V2OpaqueLink, packet.V2OpaqueArea, packet.V2OpaqueAS}, packet.KindOpaque
		if s.Version == packet.V3 {
			types, kind = []packet.LSType{0x2070, 0xa070, 0xc070}, packet.KindUnknown // the first lacks the U bit
		}
		for _, body := range [][]byte{{1, 2, 3, 4}, nil} {
			for _, lsType := range types {
				if err := s.r[0].Originate(s.Now, ospf.Opaque{Type: lsType, ID: 200 << 24, Interface: 2, Body: body}); err != nil {
					s.t.Fatal(err)
				}
			}
			s.Run(settle)
			for k, held := range []int{3, 3, 2, 1, 0} {
				s.wantLSAs(s.r[k], kind, slices.Repeat(s.r[:1], held*len(body)/4)...)
			}
		}
	})
}

func TestFloodingIsPacedAndHellosGoFirst(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(wire, s.r...)
		s.Run(settle)
		for k := range 10_000 {
			route := ospf.External{Prefix: s.Prefix(fmt.Sprintf("172.16.%d.%d/32", k>>8, k&255))}
			if err := s.r[0].Announce(s.Now, route); err != nil {
				s.t.Fatal(err)
			}
		}
		bursts := map[time.Duration]int{}
		s.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			if len(d.Payload) > 1480 {
				s.t.Errorf("a packet of %d bytes", len(d.Payload))
			}
			if from == s.r[0] && p.Type == packet.TypeUpdate {
				bursts[s.Now]++
			} else if from == s.r[0] && bursts[s.Now] > 0 {
				s.t.Errorf("a %s packet came after updates", p.Type)
			}
			return true
		}
		s.Run(10 * time.Second)
		for at, count := range bursts {
			if count > 32 {
				s.t.Errorf("%d updates at %s", count, at)
			}
		}
		if got, again := len(s.lsas(s.r[1], packet.KindExternal)), s.r[0].Counters().Retransmissions; got != 10_000 || again > 0 {
			s.t.Errorf("%d arrived, with %d retransmissions", got, again)
		}
	})
}

func TestALongRetransmissionListDrains(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(wire, s.r...)
		s.Run(settle)
		s.Tap = func(_ *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool { return p.Type != packet.TypeUpdate }
		for k := range 5000 {
			_ = s.r[0].Announce(s.Now, ospf.External{Prefix: s.Prefix(fmt.Sprintf("172.16.%d.%d/32", k>>8, k&255))})
		}
		s.Run(21 * time.Second)
		if again := s.r[0].Counters().Retransmissions; again == 0 || again > 4*60 {
			s.t.Errorf("%d LSAs retransmitted to a silent neighbor, want one packet in each interval", again)
		}
		s.Tap = nil
		s.Until(10*time.Second, s.Converged)
	})
}

func TestAFullDatabaseKeepsAdjacenciesAndRecovers(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.r[1].Config.MaxLSAs = 50
		for k := range 100 {
			s.announce(s.r[0], fmt.Sprintf("172.16.%d.0/24", k), ospf.External{})
		}
		s.Connect(wire, s.r...)
		s.Run(settle)
		s.wantState(s.r[1], s.r[0], overlay.Full)
		s.wantProblem(s.r[1], ospf.CauseLimit, "50")
		s.wantRoute(s.r[1], s.r[0].Prefix(), "intra-area 10 via 1")
		if got := s.r[1].Counters().LSAs; got > 60 {
			s.t.Errorf("it holds %d LSAs", got)
		}
		for k := range 80 {
			s.r[0].Withdraw(s.Now, s.Prefix(fmt.Sprintf("172.16.%d.0/24", k)))
		}
		s.Run(settle)
		s.Until(0, s.Converged)
		s.wantRoute(s.r[1], s.Prefix("172.16.99.0/24"), "external-2 10/0 via 1")
	})
}

func TestNeighborsPastTheLimitAreRefused(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.r[0].Config.MaxNeighbors = 2
		s.Connect(ospf.Interface{Network: ospf.PointToMultipoint, Timers: quick}, s.r...)
		s.Run(settle)
		s.wantProblem(s.r[0], ospf.CauseLimit, "2")
		if got := len(s.r[0].Neighbors()); got != 2 || adjacencyLosses(s.r[0]) > 0 {
			s.t.Errorf("%d neighbors, %d lost", got, adjacencyLosses(s.r[0]))
		}
	})
}

func TestAnLSAThatComesBackAfterItsFlushNeedsNoRetransmission(t *testing.T) {
	for _, gap := range []time.Duration{50 * time.Millisecond, 600 * time.Millisecond} {
		s := newScene(t, testnet.V2, 3)
		s.chain(wire, s.r...)
		s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
		s.announce(s.r[0], "172.16.1.0/24", ospf.External{})
		s.Run(settle)
		s.r[0].Withdraw(s.Now, s.Prefix("172.16.0.0/24"))
		s.Run(gap)
		s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
		s.Run(1200*time.Millisecond - gap)
		s.wantRoute(s.r[2], s.Prefix("172.16.0.0/24"), "external-2 20/0 via 2")
	}
}

func TestRFC2328_12_4_TwoInstancesAreMinLSIntervalApart(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(wire, s.r...)
		s.Run(settle)
		before := s.r[0].Counters().Originated
		for second, want := range []uint64{1, 1, 1, 1, 2, 2} {
			s.r[0].Loopback.Cost++
			if s.Run(time.Second); s.r[0].Counters().Originated-before != want {
				s.t.Errorf("after %d s there are %d instances, want %d", second+1, s.r[0].Counters().Originated-before, want)
			}
		}
	})
}

func TestRFC2328_14_AFlushStaysWhileANeighborIsInExchange(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		late := s.chain(wire, s.r...)[1]
		late.SetDown(true)
		s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
		s.Run(settle)
		s.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			return from != s.r[2] || p.Type != packet.TypeDD || p.DD.Flags&packet.DDInit != 0
		}
		late.SetDown(false)
		s.Run(time.Second)
		s.r[0].Withdraw(s.Now, s.Prefix("172.16.0.0/24"))
		for _, want := range []bool{true, false} {
			s.Run(10 * time.Second)
			if got := slices.ContainsFunc(s.r[1].Database(), func(l ospf.LSAStatus) bool { return l.Scope == packet.ScopeAS }); got != want {
				s.t.Errorf("with a neighbor in %s, the flush is held: %t", s.r[1].State(s.r[2]), got)
			}
			s.Tap = nil
		}
	})
}

// A flush at the highest sequence number is not kept, so routers that relayed it again would pass it to and fro for good.
func TestRFC2328_12_1_6_ASequenceNumberWrapsOnEveryProfile(t *testing.T) {
	for _, name := range profile.Names() {
		s := radioScene(t, testnet.V2, name)
		s.Run(settle)
		s.inject(s.r[0].Ports[2], s.r[4].Ports[1], s.forged(s.routerLSA(s.r[0], s.r[4]), packet.MaxSeq))
		s.Run(2 * settle)
		s.Until(0, s.Converged)
		if err := s.idle(settle); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
