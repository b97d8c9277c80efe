package ospf_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

func TestRFC2328_9_5_EachPointToMultipointNeighborGetsHellosOfItsOwn(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		l := s.Connect(ospf.Interface{Network: ospf.PointToMultipoint, Timers: quick}, s.r...)
		s.Run(settle)
		s.Until(0, s.Converged)
		sent := map[netip.Addr]int{}
		s.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			if from == s.r[0] && p.Type == packet.TypeHello {
				sent[d.Dst]++
			}
			return true
		}
		s.Run(10 * time.Second)
		if sent[l.Ports[1].Source()] != 10 || sent[l.Ports[2].Source()] != 10 || sent[packet.AllSPFRouters(s.Version)] != 10 {
			s.t.Errorf("Hellos by destination: %v", sent)
		}
	})
}
