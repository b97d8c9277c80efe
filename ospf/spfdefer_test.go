package ospf_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
)

// patient is an overlay that only lets SPF wait.
type patient struct {
	gap  time.Duration
	area *overlay.Area // where to leave the engine's side, or nil
}

func (p patient) New(a overlay.Area) overlay.Overlay {
	if p.area != nil {
		*p.area = a
	}
	return p
}

func (patient) String() string             { return "patient" }
func (p patient) Hooks() overlay.AreaHooks { return overlay.AreaHooks{SPFPace: p} }
func (patient) Detach(overlay.Link)        {}
func (p patient) SPFGap() time.Duration    { return p.gap }

func (patient) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{}, nil
}

func TestAnOverlayMayLetAFarLinkWaitButNotOurOwn(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		var area overlay.Area
		links := s.chain(wire, s.r...)
		links[0].Ports[0].Overlay = patient{time.Minute, &area}
		s.Until(3*time.Minute, s.Converged)

		links[0].Ports[0].Cost = 11
		s.Run(time.Second)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 21 via 2")
		links[1].Ports[0].Cost = 12
		s.Run(55 * time.Second)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 21 via 2")
		if edges := area.Edges(nil, s.r[1].ID); len(edges) != 2 || edges[1].Cost != 12 {
			t.Errorf("the overlay sees the links %v", edges)
		}
		s.Run(6 * time.Second)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 23 via 2")
	})
}

func TestRandomGraphsConvergeWhileSPFWaits(t *testing.T) {
	eachFamily(t, func(t *testing.T, f testnet.Family) {
		for seed := range uint64(*seeds / 3) {
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				n, links := randomNetwork(t, f, seed)
				for _, r := range n.Routers {
					r.Ports[0].Overlay = patient{gap: 20 * time.Second}
				}
				for range 3 {
					for range 8 {
						n.Run(time.Duration(n.Rand.IntN(6000)) * time.Millisecond)
						disturb(n, links, n.Rand)
					}
					n.Settle(5*time.Minute, func() error {
						if err := n.Converged(); err != nil {
							return err
						}
						return allEqualPaths(n)
					})
				}
			})
		}
	})
}
