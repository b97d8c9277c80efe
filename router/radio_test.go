package router_test

import (
	"testing"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/router"
)

// spy is an overlay that passes on what each of its links shares.
type spy struct{ shared chan *overlay.Shared }

func (spy) String() string                     { return "spy" }
func (s spy) New(overlay.Area) overlay.Overlay { return s }
func (spy) Hooks() overlay.AreaHooks           { return overlay.AreaHooks{} }
func (spy) Detach(overlay.Link)                {}

func (s spy) Attach(link overlay.Link, _ overlay.Spec) (overlay.LinkHooks, error) {
	s.shared <- link.Settings().Shared
	return overlay.LinkHooks{}, nil
}

func TestInstancesMeasureEachRadioTogether(t *testing.T) {
	a, _ := pair(t)
	wire(a, newNode(t, 3))
	const radios = "[[instance.interface]]\nname = 'eth*'\nnetwork = 'manet'\n"
	s := spy{make(chan *overlay.Shared, 4)}
	a.opts.Config = parse(t, v2+radios+v3+radios)
	for _, in := range a.opts.Config.Instances {
		in.Interfaces[0].Overlay = s
	}
	r, err := router.Start(t.Context(), a.opts)
	must(t, err)
	defer func() { must(t, r.Close()) }()

	eventually(t, "both instances run on both radios", func() bool { return len(s.shared) == 4 })
	users := map[*overlay.Shared]int{}
	for range 4 {
		users[<-s.shared]++
	}
	for shared, n := range users {
		if shared == nil || n != 2 {
			t.Errorf("%d links have %p in common, want the two instances on one radio", n, shared)
		}
	}
}
