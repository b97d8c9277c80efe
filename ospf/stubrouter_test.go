package ospf_test

import (
	"testing"

	"github.com/gospf/gospf/ospf"
)

func TestRFC8770_6_AStubRouterDrainsItsType2Routes(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		const prefix = "192.0.2.0/24"
		s.chain(wire, s.r[0], s.r[1], s.r[2])
		s.announce(s.r[0], prefix, ospf.External{Metric: 5})
		s.announce(s.r[2], prefix, ospf.External{Metric: 50})
		s.Run(settle)
		s.wantRoute(s.r[1], s.Prefix(prefix), "external-2 10/5 via 1")
		s.r[0].Config.StubRouter = true
		s.Run(settle)
		s.wantRoute(s.r[1], s.Prefix(prefix), "external-2 10/50 via 3")
		s.r[0].Config.NoTransit = true // a host
		s.Run(settle)
		s.wantRoute(s.r[1], s.Prefix(prefix), "external-2 10/5 via 1")
	})
}
