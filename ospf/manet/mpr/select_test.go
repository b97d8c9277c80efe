package mpr_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/mpr"
	"github.com/gospf/gospf/ospf/packet"
)

// star returns router 1's neighborhood, in which neighbors 2, 3, ... reach the given routers.
func star(reaches ...[]packet.RouterID) manet.Neighborhood {
	n := manet.Neighborhood{Self: 1}
	for i, ids := range reaches {
		x := manet.Neighbor{Link: manet.Link{ID: packet.RouterID(i + 2), Cost: 1, Back: 1}}
		for _, id := range ids {
			x.Links = append(x.Links, manet.Link{ID: id, Cost: 1, Back: 1})
		}
		n.Neighbors = append(n.Neighbors, x)
	}
	return n
}

type ids = []packet.RouterID

func TestRFC5449_A_FloodingRelays(t *testing.T) {
	willing := func(n manet.Neighborhood, levels ...int) manet.Neighborhood {
		for i, level := range levels {
			n.Neighbors[i].Willingness = level
		}
		return n
	}
	for name, c := range map[string]struct {
		n    manet.Neighborhood
		want ids
	}{
		"a clique needs none":                {star(ids{1, 3}, ids{1, 2}), nil},
		"step 2, the only way is taken":      {willing(star(ids{10, 11}, ids{10}), 1, 6), ids{2}},
		"step 3, willingness before reach":   {willing(star(ids{10, 11}, ids{10}, ids{11}), 3, 4, 4), ids{3, 4}},
		"step 3, then reach":                 {star(ids{10, 11}, ids{10}, ids{11}), ids{2}},
		"step 3, then degree":                {star(ids{10, 11}, ids{10, 12}, ids{12}), ids{2, 3}},
		"step 4, a needless one is left out": {willing(star(ids{10}, ids{10, 11}, ids{11}), 6, 5, 1), ids{3}},
	} {
		if got := mpr.FloodingRelays(c.n); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestFloodingRelaysCoverTwoHopsAndNoneIsNeedless(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 30 {
		g := graphtest.Random(r, 10+r.IntN(110), r.Float64()/6, 1)
		for self, n := range g.Neighborhoods() {
			relays := mpr.FloodingRelays(n)
			needed := map[packet.RouterID]bool{}
			for far := range g {
				var all, chosen ids
				for _, x := range n.Neighbors {
					if far != self && g[self][far] == 0 && g[graphtest.Index(x.ID)][far] != 0 {
						if all = append(all, x.ID); slices.Contains(relays, x.ID) {
							chosen = append(chosen, x.ID)
						}
					}
				}
				if len(all) > 0 && len(chosen) == 0 {
					t.Fatalf("relays %v of %v miss %v", relays, n.Self, graphtest.ID(far))
				}
				if len(chosen) == 1 {
					needed[chosen[0]] = true
				}
			}
			if len(needed) != len(relays) {
				t.Fatalf("%v has relays %v, but needs only %v", n.Self, relays, needed)
			}
		}
	}
}

func TestRFC5449_B_CoverageCountsOnlyShortestPaths(t *testing.T) {
	const a, b, c, y = 0, 1, 2, 3
	g := graphtest.New(4)
	g.Join(a, b, 1)
	g.Join(a, c, 1)
	g[y][b], g[b][y] = 1, 5
	g[y][c], g[c][y] = 5, 1
	if got := mpr.PathRelays(g.Neighborhoods()[a]); !slices.Equal(got, ids{graphtest.ID(b)}) {
		t.Errorf("got %v, want the neighbor on the cheapest path towards the selector", got)
	}
}

func TestPathRelaysKeepAllShortestPaths(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	links, kept := 0, 0
	for range 300 {
		g := graphtest.Random(r, 5+r.IntN(20), r.Float64()*0.6, 1+r.IntN(20))
		advertised := graphtest.New(len(g))
		for self, n := range g.Neighborhoods() {
			links += len(n.Neighbors)
			for _, id := range mpr.PathRelays(n) {
				x := graphtest.Index(id)
				advertised[x][self] = g[x][self]
				kept++
			}
		}
		for source := range g {
			known := slices.Clone(advertised)
			known[source] = g[source]
			if got, want := known.Distances(source), g.Distances(source); !slices.Equal(got, want) {
				t.Fatalf("from %d in %v: distances %v, want %v", source, g, got, want)
			}
		}
	}
	if kept*4 > links*3 {
		t.Errorf("%d of %d links are kept, which is hardly a reduction", kept, links)
	}
}

func BenchmarkSelection(b *testing.B) {
	all := graphtest.Torus(rand.New(rand.NewPCG(3, 0)), 400, 7, 1).Neighborhoods() // 22 neighbors each
	for i := 0; b.Loop(); i++ {
		mpr.FloodingRelays(all[i%len(all)])
		mpr.PathRelays(all[i%len(all)])
	}
}
