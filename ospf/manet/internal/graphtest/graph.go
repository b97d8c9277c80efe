// Package graphtest makes graphs for the tests of selection rules, and finds paths in them without the engine.
package graphtest

import (
	"math"
	"math/rand/v2"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/packet"
)

// Graph holds the cost of the link from each router to each other, or zero. Router i has the ID i+1.
type Graph [][]uint16

// ID returns a router's ID.
func ID(i int) packet.RouterID { return packet.RouterID(i + 1) }

// Index is the inverse of [ID].
func Index(id packet.RouterID) int { return int(id) - 1 }

// New returns a graph without links.
func New(n int) Graph {
	g := make(Graph, n)
	for i := range g {
		g[i] = make([]uint16, n)
	}
	return g
}

// Join adds a link of the same cost in both directions.
func (g Graph) Join(a, b int, cost uint16) { g[a][b], g[b][a] = cost, cost }

// Random returns a connected graph: a random tree, and each other link with probability p. Each direction of a
// link has its own cost, from 1 to maxCost.
func Random(r *rand.Rand, n int, p float64, maxCost int) Graph {
	g, order := New(n), r.Perm(n)
	for i, a := range order {
		parent := r.IntN(max(i, 1))
		for j, b := range order[:i] {
			if j == parent || r.Float64() < p {
				g[a][b], g[b][a] = uint16(1+r.IntN(maxCost)), uint16(1+r.IntN(maxCost))
			}
		}
	}
	return g
}

// Torus places routers at random on a square without borders, density of them to a square of the radio's range.
// A link costs its length, in steps to the range.
func Torus(r *rand.Rand, n int, density float64, steps int) Graph {
	side := math.Sqrt(float64(n) / density)
	g, x, y := New(n), make([]float64, n), make([]float64, n)
	for a := range g {
		x[a], y[a] = r.Float64()*side, r.Float64()*side
		for b := range a {
			dx, dy := math.Abs(x[a]-x[b]), math.Abs(y[a]-y[b])
			if dx, dy = min(dx, side-dx), min(dy, side-dy); dx*dx+dy*dy <= 1 {
				g.Join(a, b, uint16(max(math.Ceil(math.Hypot(dx, dy)*float64(steps)), 1)))
			}
		}
	}
	return g
}

// Neighborhoods returns what each router knows within two hops.
func (g Graph) Neighborhoods() []manet.Neighborhood {
	links := make([][]manet.Link, len(g))
	for a := range g {
		for b, cost := range g[a] {
			if cost != 0 {
				links[a] = append(links[a], manet.Link{ID: ID(b), Cost: cost, Back: g[b][a]})
			}
		}
	}
	all := make([]manet.Neighborhood, len(g))
	for a := range g {
		all[a].Self = ID(a)
		for _, l := range links[a] {
			all[a].Neighbors = append(all[a].Neighbors, manet.Neighbor{Link: l, Links: links[Index(l.ID)]})
		}
	}
	return all
}

// Unreachable is the distance to a router that no path leads to.
const Unreachable = math.MaxInt32

// Distances returns the cost of the cheapest path to each router, by Bellman and Ford.
func (g Graph) Distances(from int) []int {
	d := make([]int, len(g))
	for i := range d {
		d[i] = Unreachable
	}
	d[from] = 0
	for changed := true; changed; {
		changed = false
		for a := range g {
			for b, cost := range g[a] {
				if cost != 0 && d[a] != Unreachable && d[a]+int(cost) < d[b] {
					d[b], changed = d[a]+int(cost), true
				}
			}
		}
	}
	return d
}

// Components labels each router with the lowest one that it is connected to.
func (g Graph) Components() []int {
	labels := make([]int, len(g))
	for a := range labels {
		labels[a] = a
	}
	for a := range g {
		if labels[a] != a {
			continue
		}
		for b, d := range g.Distances(a) {
			if d != Unreachable {
				labels[b] = a
			}
		}
	}
	return labels
}
