package mdr_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/packet"
)

var seeds = flag.Uint64("seeds", 12, "random networks for each property")

// Router 1 hears routers 2 and 3, which do not hear each other. No one else can join them, so it must be an MDR.
func ExampleSelect() {
	neighbors := []mdr.Neighbor{
		{Router: mdr.Router{ID: 2}, FullHello: true, Links: []mdr.Link{{ID: 1}}},
		{Router: mdr.Router{ID: 3, Level: mdr.MDR}, FullHello: true, Links: []mdr.Link{{ID: 1}}},
	}
	s := mdr.Select(mdr.Router{ID: 1}, neighbors, mdr.Options{})
	fmt.Println(s.Level, "adjacent to", s.Dependent)
	// Output: mdr adjacent to [0.0.0.3]
}

// network has each router of a graph apply the rules to what the others chose last.
type network struct {
	graphtest.Graph
	options  mdr.Options
	priority []uint8
	chosen   []mdr.Selection
	selected [][]packet.RouterID
}

func settled(t *testing.T, r *rand.Rand, g graphtest.Graph, o mdr.Options) *network {
	n := &network{g, o, make([]uint8, len(g)), make([]mdr.Selection, len(g)), make([][]packet.RouterID, len(g))}
	for a := range g {
		n.priority[a] = uint8(r.IntN(5) / 4)
	}
	for range 50 {
		before := fmt.Sprint(n.chosen, n.selected)
		for _, a := range r.Perm(len(g)) {
			n.chosen[a] = mdr.Select(n.router(a), n.view(a), o)
			n.selected[a] = mdr.MinCost(n.router(a), n.view(a), o.Connectivity)
		}
		if fmt.Sprint(n.chosen, n.selected) == before {
			return n
		}
	}
	t.Fatalf("the selection does not settle on %v", g)
	return nil
}

func (n *network) router(a int) mdr.Router {
	return mdr.Router{Priority: n.priority[a], Level: n.chosen[a].Level, ID: graphtest.ID(a)}
}

func (n *network) view(a int) (neighbors []mdr.Neighbor) {
	for b, cost := range n.Graph[a] {
		if cost == 0 {
			continue
		}
		v := mdr.Neighbor{
			Router: n.router(b), Parent: n.chosen[b].Parent, BackupParent: n.chosen[b].BackupParent, FullHello: true,
			Cost: cost, Adjacent: n.adjacent(a, b), Backbone: n.adjacent(a, b), Selected: n.selects(a, b),
		}
		for c, cost := range n.Graph[b] {
			if cost != 0 {
				v.Links = append(v.Links, mdr.Link{ID: graphtest.ID(c), Cost: cost, Dependent: n.depends(b, c), Selected: n.selects(b, c)})
			}
		}
		neighbors = append(neighbors, v)
	}
	return neighbors
}

func (n *network) depends(a, b int) bool {
	return slices.Contains(n.chosen[a].Dependent, graphtest.ID(b))
}
func (n *network) selects(a, b int) bool { return slices.Contains(n.selected[a], graphtest.ID(b)) }

// adjacent is §7.2.
func (n *network) adjacent(a, b int) bool {
	leans := func(a, b int) bool {
		s, id := n.chosen[a], graphtest.ID(b)
		return n.chosen[b].Level != mdr.Other && (n.depends(a, b) || s.Parent == id || s.BackupParent == id)
	}
	return leans(a, b) || leans(b, a)
}

// part returns the links that pass a test.
func part(g graphtest.Graph, keep func(a, b int) bool) graphtest.Graph {
	sub := graphtest.New(len(g))
	for a := range g {
		for b, cost := range g[a] {
			if cost != 0 && keep(a, b) {
				sub[a][b] = cost
			}
		}
	}
	return sub
}

func without(g graphtest.Graph, lost int) graphtest.Graph {
	return part(g, func(a, b int) bool { return a != lost && b != lost })
}

// hinges reports whether a router's neighbors are joined only through the highest of them, and that is the one lost.
// Step 3.2 counts paths that start at Rmax, so it misses this case; the next selection mends it.
func (n *network) hinges(a, lost int) bool {
	view := n.view(a)
	outranks := func(v mdr.Neighbor) bool { return v.Outranks(n.router(lost)) }
	if n.Graph[a][lost] == 0 || slices.ContainsFunc(view, outranks) {
		return false
	}
	through := func(b int) bool { return b != lost && n.Graph[a][b] != 0 && n.router(b).Outranks(n.router(a)) }
	labels := part(n.Graph, func(b, c int) bool { return through(b) && through(c) }).Components()
	var parts []int
	for b, label := range labels {
		if through(b) {
			parts = append(parts, label)
		}
	}
	return len(parts) > 0 && slices.Min(parts) != slices.Max(parts)
}

func eachNetwork(t *testing.T, o mdr.Options, check func(*network) error) {
	for seed := range *seeds {
		r := rand.New(rand.NewPCG(seed, 1))
		g := graphtest.Random(r, 3+r.IntN(18), r.Float64()*0.7, 1+r.IntN(9))
		if seed%2 == 0 {
			g = graphtest.Torus(r, 24, 1.5+3*r.Float64(), 1+r.IntN(4))
		}
		o.Constraint = 2 + r.IntN(2)
		if err := check(settled(t, r, g, o)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestRFC5614_5_FloodingMDRsReachEveryone(t *testing.T) {
	eachNetwork(t, mdr.Options{}, func(n *network) error {
		for source := range n.Graph {
			relayed := part(n.Graph, func(a, _ int) bool { return a == source || n.chosen[a].Floods }).Distances(source)
			for to, d := range n.Distances(source) {
				if d != graphtest.Unreachable && relayed[to] == graphtest.Unreachable {
					return fmt.Errorf("a flood from %d misses %d", source, to)
				}
			}
		}
		return nil
	})
}

func TestRFC5614_5_3_BackupsMakeUpForAnyOneRouter(t *testing.T) {
	eachNetwork(t, mdr.Options{}, func(n *network) error {
		for lost := range n.Graph {
			g, source := without(n.Graph, lost), (lost+1)%len(n.Graph)
			relays := make([]bool, len(g))
			for a := range g {
				relays[a] = n.chosen[a].Level != mdr.Other || n.hinges(a, lost)
			}
			relayed := part(g, func(a, _ int) bool { return a == source || relays[a] }).Distances(source)
			for to, d := range g.Distances(source) {
				if d != graphtest.Unreachable && relayed[to] == graphtest.Unreachable {
					return fmt.Errorf("without %d, a flood from %d misses %d", lost, source, to)
				}
			}
		}
		return nil
	})
}

func TestRFC5614_7_2_AdjacenciesAreConnected(t *testing.T) {
	eachNetwork(t, mdr.Options{}, func(n *network) error {
		if got, want := part(n.Graph, n.adjacent).Components(), n.Components(); !slices.Equal(got, want) {
			return fmt.Errorf("their components are %v, want %v", got, want)
		}
		return nil
	})
}

func TestRFC5614_7_2_BiconnectedAdjacenciesOutlastAnyOneRouter(t *testing.T) {
	eachNetwork(t, mdr.Options{Connectivity: mdr.Biconnected}, func(n *network) error {
		for lost := range n.Graph {
			g, hinges := without(n.Graph, lost), make([]bool, len(n.Graph))
			for a := range g {
				hinges[a] = n.hinges(a, lost)
			}
			joined := func(a, b int) bool { return n.adjacent(a, b) || hinges[a] || hinges[b] }
			if got, want := part(g, joined).Components(), g.Components(); !slices.Equal(got, want) {
				return fmt.Errorf("without %d their components are %v, want %v", lost, got, want)
			}
		}
		return nil
	})
}

func TestRFC5614_C_MinCostLinksHoldAllShortestPaths(t *testing.T) {
	all, kept := 0, 0
	eachNetwork(t, mdr.Options{}, func(n *network) error {
		advertised := func(a, b int) bool { return n.adjacent(a, b) || n.selects(a, b) || n.selects(b, a) }
		part(n.Graph, func(a, b int) bool {
			if all++; advertised(a, b) {
				kept++
			}
			return true
		})
		for source := range n.Graph {
			known := part(n.Graph, func(a, b int) bool { return a == source || advertised(a, b) })
			if got, want := known.Distances(source), n.Distances(source); !slices.Equal(got, want) {
				return fmt.Errorf("from %d the distances are %v, want %v", source, got, want)
			}
		}
		return nil
	})
	if 10*kept > 9*all {
		t.Errorf("%d of %d links are advertised", kept, all)
	}
}

func TestRFC5614_5_ACliqueHasOneMDRAndTwoBackups(t *testing.T) {
	n := settled(t, rand.New(rand.NewPCG(1, 1)), graphtest.Random(rand.New(rand.NewPCG(1, 1)), 9, 1, 1), mdr.Options{})
	var count [mdr.MDR + 1]int
	for _, s := range n.chosen {
		count[s.Level]++
	}
	if count != [...]int{mdr.Other: 6, mdr.Backup: 2, mdr.MDR: 1} {
		t.Errorf("others, backups and MDRs: %v", count)
	}
}
