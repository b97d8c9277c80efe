package spf

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

// model is a random graph, with the edges that a run may use as a plain list.
type model struct {
	first  []FirstHop
	usable []modelEdge
}

type modelEdge struct {
	from, to Index
	cost     uint32
}

const modelRouters, modelVertices = 12, 16

func modelKey(v Index) Key { return Key{Network: v >= modelRouters, Router: packet.RouterID(v)} }

// reroll gives a graph new links and edits. Vertex 0 is the root.
func reroll(g *Graph, rng *rand.Rand) (m model) {
	links := make([][]Link, modelVertices)
	for range 30 {
		a, b := Index(1+rng.IntN(modelRouters-1)), Index(1+rng.IntN(modelVertices-1))
		if a != b && rng.IntN(6) > 0 {
			links[a] = append(links[a], Link{To: modelKey(b), Cost: uint16(1 + rng.IntN(3))})
		}
		if a != b && rng.IntN(6) > 0 {
			links[b] = append(links[b], Link{To: modelKey(a), Cost: map[bool]uint16{true: 1}[b < modelRouters]})
		}
	}
	for v := range Index(modelVertices) {
		g.SetLinks(v, links[v])
		g.Vertices[v].Live, g.Vertices[v].Leaf = rng.IntN(12) > 0, v < modelRouters && rng.IntN(12) == 0
	}
	lenient, maskedAll, masked := rng.IntN(2) == 0, Index(rng.IntN(modelRouters)), Index(rng.IntN(modelRouters))
	if g.MaskAll(maskedAll); lenient {
		g.AllowOneSided(2)
	}
	for v := range Index(modelVertices) {
		g.Mask(v, masked)
		for _, l := range links[v] {
			e := modelEdge{v, Index(l.To.Router), uint32(l.Cost)}
			back := slices.ContainsFunc(links[e.to], func(b Link) bool { return b.To == modelKey(v) })
			if !back {
				e.cost += 2
			}
			if (back || lenient && max(v, e.to) < modelRouters) && e.to != masked && (v != maskedAll || l.To.Network) {
				m.usable = append(m.usable, e)
			}
		}
	}
	for range 3 {
		e := modelEdge{Index(1 + rng.IntN(3)), Index(1 + rng.IntN(modelRouters-1)), uint32(1 + rng.IntN(3))}
		g.Add(e.from, e.to, e.cost)
		m.usable = append(m.usable, e)
	}
	for range []int{3, 70}[rng.IntN(2)] {
		m.first = append(m.first, FirstHop{To: Index(1 + rng.IntN(4)), Cost: uint32(1 + rng.IntN(3))})
	}
	return m
}

// paths is Bellman-Ford through one first hop. It returns each vertex's cost above its number of hops.
func (m model) paths(g *Graph, first FirstHop) []uint64 {
	best := slices.Repeat([]uint64{Unreached << 32}, modelVertices)
	if g.Vertices[first.To].Live {
		best[first.To] = uint64(first.Cost)<<32 | 1
	}
	for range modelVertices {
		for _, e := range m.usable {
			if best[e.from]>>32 != Unreached && g.Vertices[e.to].Live && !g.Vertices[e.from].Leaf {
				best[e.to] = min(best[e.to], best[e.from]+uint64(e.cost)<<32+map[bool]uint64{true: 1}[e.to < modelRouters])
			}
		}
	}
	return best
}

func TestRFC2328_16_1_RunsAgreeWithBellmanFord(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var g Graph
	for v := range Index(modelVertices) {
		g.Hold(modelKey(v))
	}
	for round := range 60 {
		m := reroll(&g, rng)
		g.Run(0, m.first)
		var through [][]uint64
		for _, first := range m.first {
			through = append(through, m.paths(&g, first))
		}
		if root := g.Vertices[0]; root.Dist != 0 || root.Hops != 0 {
			t.Fatalf("the root is at %+v", root)
		}
		for v := Index(1); v < modelVertices; v++ {
			best := slices.MinFunc(through, func(a, b []uint64) int { return cmp.Compare(a[v], b[v]) })[v]
			via := make([]uint64, len(m.first)/64+1)
			for k := range through {
				if through[k][v]>>32 == best>>32 && best>>32 != Unreached {
					via[k/64] |= 1 << (k % 64)
				}
			}
			if got := g.Vertices[v]; got.Dist != uint32(best>>32) || got.Dist != Unreached && got.Hops != int32(best) || !slices.Equal(g.Via(v), via) {
				t.Fatalf("round %d: vertex %d is at %d, %d hops, via %x; want %d, %d, %x", round, v, got.Dist, got.Hops, g.Via(v), best>>32, int32(best), via)
			}
		}
	}
}

func TestACostThatCouldWrapIsNoPath(t *testing.T) {
	var g Graph
	root, far := g.Hold(modelKey(0)), g.Hold(modelKey(1))
	g.Vertices[far].Live = true
	for cost, want := range map[uint32]uint32{Unreached/2 - 1: Unreached/2 - 1, Unreached / 2: Unreached} {
		if g.Run(root, []FirstHop{{To: far, Cost: cost}}); g.Vertices[far].Dist != want {
			t.Errorf("a cost of %d gives %d", cost, g.Vertices[far].Dist)
		}
	}
}

func TestAVertexThatNothingHoldsIsForgottenAndItsPlaceReused(t *testing.T) {
	var g Graph
	root := g.Hold(modelKey(0))
	for v := Index(1); v < 100; v++ {
		g.SetLinks(root, []Link{{To: modelKey(v)}, {To: modelKey(v + 1)}, {To: modelKey(200 + v)}})
		if _, found := g.Find(modelKey(v - 1)); found != (v == 1) || len(g.Vertices) > 6 {
			t.Fatalf("vertex %d is found: %t, among %d", v-1, found, len(g.Vertices))
		}
	}
}

func TestTheHeapGivesTheLeastFirst(t *testing.T) {
	var r run
	for _, x := range rand.New(rand.NewPCG(1, 1)).Perm(200) {
		r.push(uint64(x))
	}
	for want := range uint64(200) {
		if got := r.pop(); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	}
}
