package ospf_test

import (
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

// patient is an overlay that only lets SPF wait.
type patient struct{}

func (p patient) New(overlay.Area) overlay.Overlay { return p }
func (patient) String() string                     { return "patient" }
func (p patient) Hooks() overlay.AreaHooks         { return overlay.AreaHooks{Patience: p} }
func (patient) Detach(overlay.Link)                {}
func (patient) SPFGap() time.Duration              { return time.Minute }

func (patient) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{}, nil
}

func TestAnOverlayMayLetAFarLinkWaitButNotOurOwn(t *testing.T) {
	eachScene(t, 3, func(s scene) {
		links := s.chain(wire, s.r...)
		links[0].Ports[0].Overlay = patient{}
		s.Until(3*time.Minute, s.Converged)

		links[0].Ports[0].Cost = 11
		s.Run(time.Second)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 21 via 2")
		links[1].Ports[0].Cost = 12
		s.Run(55 * time.Second)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 21 via 2")
		s.Run(6 * time.Second)
		s.wantRoute(s.r[0], s.r[2].Prefix(), "intra-area 23 via 2")
	})
}
