package slot_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/slot"
)

// overlayOf returns the links that their first end chooses.
func overlayOf(g graphtest.Graph) (chosen graphtest.Graph, links int) {
	chosen = graphtest.New(len(g))
	for a, n := range g.Neighborhoods() {
		for _, id := range slot.Adjacencies(n) {
			chosen[a][graphtest.Index(id)] = 1
			links++
		}
	}
	return chosen, links
}

func TestEqualCostsDropALinkForACommonNeighborWithAHigherID(t *testing.T) {
	g := graphtest.Random(rand.New(rand.NewPCG(1, 0)), 40, 0.2, 1)
	chosen, _ := overlayOf(g)
	for x := range g {
		for y := range g {
			want := g[x][y]
			for z := max(x, y) + 1; z < len(g); z++ {
				if g[x][z] != 0 && g[y][z] != 0 {
					want = 0
				}
			}
			if chosen[x][y] != want {
				t.Errorf("link %d-%d: got %d, want %d", x, y, chosen[x][y], want)
			}
		}
	}
}

func TestBothEndsAgreeAndTheOverlayIsConnected(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 60 {
		// Few distinct costs make many ties, and the two directions differ.
		for _, g := range []graphtest.Graph{graphtest.Random(r, 30, r.Float64(), 3), graphtest.Torus(r, 60, 6, 10)} {
			chosen, _ := overlayOf(g)
			for a := range g {
				for b := range a {
					if chosen[a][b] != chosen[b][a] {
						t.Fatalf("%d and %d disagree", a, b)
					}
				}
			}
			if !slices.Equal(chosen.Components(), g.Components()) {
				t.Fatalf("the overlay splits %v", g)
			}
		}
	}
}

// The values are those of theorems 1 and 2 in "Wired/Wireless Compound Networking".
func TestLinksPerRouterMatchTheTheorems(t *testing.T) {
	const routers, runs = 800, 8
	r := rand.New(rand.NewPCG(3, 0))
	for _, c := range []struct{ density, u, d float64 }{
		{2, 2.566, 2.339}, {5, 3.169, 2.552}, {10, 3.387, 2.558}, {20, 3.495, 2.558},
	} {
		for _, rule := range []struct {
			name  string
			steps int
			want  float64
		}{{"SLOT-U", 1, c.u}, {"SLOT-D", 200, c.d}} {
			total := 0
			for range runs {
				_, links := overlayOf(graphtest.Torus(r, routers, c.density, rule.steps))
				total += links
			}
			got := float64(total) / (routers * runs)
			t.Logf("%s at density %2g: %.3f, by theory %.3f", rule.name, c.density, got, rule.want)
			if math.Abs(got/rule.want-1) > 0.03 {
				t.Errorf("%s at density %g is more than 3%% off", rule.name, c.density)
			}
		}
	}
}
