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
	added         int32  // one more than the index of its first added edge
	links         []Link // beside Edges
}

// Graph is an area's topology. The zero value is empty.
type Graph struct {
	Vertices []Vertex

	routers, networks   map[uint64]Index
	free                []Index
	newEdges, goneEdges []Edge // scratch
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
func (g *Graph) Hold(k Key) Index {
	i, ok := g.Find(k)
	if !ok {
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
	return i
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

// Link is an edge as an LSA gives it.
type Link struct {
	To    Key
	Data  packet.ID
	Cost  uint16
	Flags uint8
}

// matchWindow is how far SetLinks looks ahead for a link that a vertex already has.
const matchWindow = 8

// SetLinks replaces a vertex's edges, and reports whether they differ. Most links outlast an LSA's
// instance, and those cost no lookup. It may move Vertices.
func (g *Graph) SetLinks(i Index, links []Link) bool {
	was, old := g.Vertices[i].links, g.Vertices[i].Edges
	if slices.Equal(was, links) {
		return false
	}
	edges, gone := g.newEdges[:0], g.goneEdges[:0]
	for _, l := range links {
		e := Edge{Data: l.Data, Cost: l.Cost, Flags: l.Flags}
		if n := slices.IndexFunc(was[:min(len(was), matchWindow)], func(w Link) bool { return w.To == l.To }); n >= 0 {
			e.To, e.back = old[n].To, old[n].back
			gone, was, old = append(gone, old[:n]...), was[n+1:], old[n+1:]
		} else {
			e.To = g.Hold(l.To)
			e.back = g.markBack(e.To, i, true)
		}
		edges = append(edges, e)
	}
	gone = append(gone, old...)
	v := &g.Vertices[i]
	v.links, v.Edges = append(v.links[:0], links...), append(v.Edges[:0], edges...)
	for _, e := range gone {
		if e.back && !g.Linked(i, e.To) {
			g.markBack(e.To, i, false)
		}
		g.Release(e.To)
	}
	g.newEdges, g.goneEdges = edges, gone
	return true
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
