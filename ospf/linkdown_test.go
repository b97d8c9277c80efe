package ospf_test

import (
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
)

func TestRFC2328_10_2_LLDownReroutesAtOnceWhileSPFBacksOff(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		l := s.Connect(wire, s.r[0], s.r[1])
		s.chain(wire, s.r[0], s.r[2], s.r[1])
		s.Run(settle)
		for range 4 {
			s.r[0].Config.MaxPaths++ // runs SPF
			s.Run(400 * time.Millisecond)
		}
		if err := s.r[0].Measure(s.Now, l.Ports[0].Index, overlay.Measurement{Neighbor: s.r[1].ID, Gone: true}); err != nil {
			s.t.Fatal(err)
		}
		l.Hears = func(_, _ *testnet.Router) bool { return false }
		s.Run(20 * time.Millisecond)
		s.wantRoute(s.r[0], s.r[1].Prefix(), "intra-area 20 via 3")
	})
}
