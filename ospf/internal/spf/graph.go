// Package spf keeps an area's graph on dense indexes, and finds its shortest paths (RFC 2328 §16.1).
package spf

import (
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Index is a vertex's place in its graph. It is reused once nothing holds the vertex.
type Index int32

// Unreached is the distance of a vertex that has no path.
const Unreached = math.MaxUint32

// Key names a vertex. A router has only Router. A network has its Link State ID, and on OSPFv3 its DR.
type Key struct {
	Network bool
	Router  packet.RouterID
	ID      packet.ID
}

func (k Key) packed() uint64 { return uint64(k.Router)<<32 | uint64(k.ID) }

// Edge is an advertised link.
type Edge struct {
	To    Index
	Data  packet.ID // the link's own address or interface ID
	Cost  uint16
	Flags uint8

	back   bool // the far end advertises a link to this one
	masked bool
}

// Vertex is a router or a transit network.
type Vertex struct {
	Edges []Edge

	// The result of the last run.
	Dist   uint32
	Hops   int32
	Parent Index

	Live bool // it has a usable LSA
	Leaf bool // paths may end here but not pass through

	done, maskAll bool
	Key           Key
	holds         int32
	added         int32 // one more than the index of its first added edge
}

// Graph is an area's topology. The zero value is empty.
type Graph struct {
	Vertices []Vertex

	routers, networks map[uint64]Index
	free              []Index
	run
}

func (g *Graph) table(k Key) map[uint64]Index {
	if k.Network {
		return g.networks
	}
	return g.routers
}

// Find looks a vertex up.
func (g *Graph) Find(k Key) (Index, bool) {
	i, ok := g.table(k)[k.packed()]
	return i, ok
}

// Hold finds or makes a vertex, and keeps it until [Graph.Release]. It may move Vertices.
func (g *Graph) Hold(k Key) (i Index, known bool) {
	if i, known = g.Find(k); !known {
		if g.routers == nil {
			g.routers, g.networks = map[uint64]Index{}, map[uint64]Index{}
		}
		if n := len(g.free); n > 0 {
			i, g.free = g.free[n-1], g.free[:n-1]
		} else {
			i, g.Vertices = Index(len(g.Vertices)), append(g.Vertices, Vertex{})
		}
		g.Vertices[i] = Vertex{Key: k, Dist: Unreached}
		g.table(k)[k.packed()] = i
	}
	g.Vertices[i].holds++
	return i, known
}

// Release undoes one Hold.
func (g *Graph) Release(i Index) {
	v := &g.Vertices[i]
	if v.holds--; v.holds == 0 {
		delete(g.table(v.Key), v.Key.packed())
		*v = Vertex{Dist: Unreached}
		g.free = append(g.free, i)
	}
}

// SetEdges copies in a vertex's edges, and takes over a Hold of each one's far end.
// It reports whether they differ from those before.
func (g *Graph) SetEdges(i Index, edges []Edge) bool {
	v := &g.Vertices[i]
	changed := !slices.EqualFunc(v.Edges, edges, func(a, b Edge) bool { a.back = b.back; return a == b })
	for _, e := range v.Edges {
		if changed && e.back {
			g.markBack(e.To, i, false)
		}
		g.Release(e.To)
	}
	if changed {
		v.Edges = append(v.Edges[:0], edges...)
		for n, e := range edges {
			v.Edges[n].back = g.markBack(e.To, i, true)
		}
	}
	return changed
}

// markBack notes whether the edges from one vertex to another have a link back, and reports if there are any.
func (g *Graph) markBack(from, to Index, back bool) (found bool) {
	edges := g.Vertices[from].Edges
	for n := range edges {
		if edges[n].To == to {
			edges[n].back, found = back, true
		}
	}
	return found
}

// Linked reports whether one vertex advertises a link to another.
func (g *Graph) Linked(from, to Index) bool {
	for _, e := range g.Vertices[from].Edges {
		if e.To == to {
			return true
		}
	}
	return false
}
