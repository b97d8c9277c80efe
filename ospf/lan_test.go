package ospf_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// calmLAN has router 1 as DR, 2 as its backup, and the others ineligible.
func (s scene) calmLAN() *testnet.Link {
	l := s.Connect(lan, s.r...)
	for k, p := range l.Ports {
		p.Priority = uint8(max(2-k, 0))
	}
	s.Run(settle)
	return l
}

// floodFrom has a router originate one LSA, and describes the updates and acknowledgments of the next second.
// Those of the muted router are lost.
func (s scene) floodFrom(r, muted *testnet.Router) (log []string) {
	s.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		to := "all"
		if d.Dst == packet.AllDRouters(s.Version) {
			to = "DRs"
		}
		switch {
		case p.Type < packet.TypeUpdate:
		case from == muted:
			return false
		case p.Type == packet.TypeUpdate:
			log = append(log, fmt.Sprintf("%d floods to %s at age %d", uint32(from.ID), to, p.LSAs[0].Header(s.Version).Age))
		default:
			log = append(log, fmt.Sprintf("%d acks to %s", uint32(from.ID), to))
		}
		return true
	}
	r.Loopback.Cost++
	s.Run(time.Second)
	s.Tap = nil
	s.Run(settle)
	slices.Sort(log)
	return log
}

func TestRFC2328_13_3_And13_5_OnALANOnlyTheDRRelays(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		s.calmLAN()
		want := []string{"1 floods to all at age 2", "2 acks to all", "3 floods to DRs at age 1", "4 acks to DRs"}
		if got := s.floodFrom(s.r[2], nil); !slices.Equal(got, want) {
			s.t.Errorf("got %q, want %q", got, want)
		}
		// The backup acknowledges only the DR's copy, so that the sender keeps trying.
		if got := s.floodFrom(s.r[2], s.r[0]); !slices.Equal(got, want[2:3]) {
			s.t.Errorf("without the DR: %q", got)
		}
		want = []string{"1 acks to all", "2 floods to all at age 1", "3 acks to DRs", "4 acks to DRs"}
		if got := s.floodFrom(s.r[1], nil); !slices.Equal(got, want) {
			s.t.Errorf("from the backup: got %q, want %q", got, want)
		}
	})
}

func TestRFC2328_8_2_OnlyTheDRAndItsBackupListenToAllDRouters(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		l := s.calmLAN()
		held := s.routerLSA(s.r[0], s.r[0])
		update := packet.Packet{Type: packet.TypeUpdate, LSAs: []packet.LSA{s.forged(held, held.Header.Seq+1)}}
		for k, want := range map[int]packet.SeqNum{1: held.Header.Seq + 1, 2: held.Header.Seq} {
			s.injectPacket(l.Ports[0], l.Ports[k], packet.AllDRouters(s.Version), update)
			if got := s.routerLSA(s.r[k], s.r[0]).Header.Seq; got != want {
				s.t.Errorf("%s holds %s, want %s", s.r[k].ID, got, want)
			}
		}
	})
}

func TestRFC2328_9_4_WithOneEligibleRouterThereIsNeverABackup(t *testing.T) {
	eachScene(t, 2, func(s scene) {
		s.Connect(lan, s.r...).Ports[1].Priority = 0
		s.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			if from == s.r[0] && p.Hello.BDR != 0 {
				s.t.Errorf("at %s it names %s as backup", s.Now, p.Hello.BDR)
			}
			return true
		}
		s.Until(settle, s.Converged)
	})
}

func TestRFC2328_9_2_ALatecomerThatSeesTheBackupStopsWaiting(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		late := s.Connect(lan, s.r...).Ports[2]
		late.Down = true
		s.Run(settle)
		late.Down = false
		s.Run(2 * time.Second) // half the wait
		if got := s.r[2].Interfaces()[1].State; got != ospf.InterfaceDROther {
			s.t.Errorf("it is in state %s", got)
		}
	})
}

func TestRFC5340_4_4_3_9_TheDRLeavesAHostAddressToItsOwner(t *testing.T) {
	s := newScene(t, testnet.V3, 2)
	port, host := s.calmLAN().Ports[1], s.Prefix("192.0.2.2/32")
	port.Addrs = slices.Insert(port.Addrs, 1, ospf.Address{Prefix: host})
	s.Run(settle)
	s.wantRoute(s.r[0], host, "intra-area 20 via 2")
}
