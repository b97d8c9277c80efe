// Package spf keeps an area's graph on dense indexes, and finds its shortest paths (RFC 2328 §16.1).
package spf

import (
	"math"

	"github.com/gospf/gospf/ospf/internal/index"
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

// Vertex is a router or a transit network.
type Vertex struct {
	// The result of the last run.
	Dist   uint32
	Hops   int32
	Parent Index

	Live bool // it has a usable LSA
	Leaf bool // paths may end here but not pass through

	done, maskAll bool
	Key           Key
	edges         span
	holds         int32
	added         int32 // one more than the index of its first added edge
}

// Graph is an area's topology. The zero value is empty.
type Graph struct {
	Vertices []Vertex

	edges               []Edge
	routers             index.Routers
	networks            map[Key]Index
	free                []Index
	newEdges, goneEdges []Edge // scratch
	warmth              Index
	run
}

// Find looks a vertex up.
func (g *Graph) Find(k Key) (Index, bool) {
	if k.Network {
		i, ok := g.networks[k]
		return i, ok
	}
	i, ok := g.routers.Get(k.Router)
	return Index(i), ok
}

// Hold finds or makes a vertex, and keeps it until [Graph.Release]. It may move Vertices.
func (g *Graph) Hold(k Key) Index {
	i, ok := g.Find(k)
	if !ok {
		i = g.add(k)
	}
	g.Vertices[i].holds++
	return i
}

func (g *Graph) add(k Key) (i Index) {
	if n := len(g.free); n > 0 {
		i, g.free = g.free[n-1], g.free[:n-1]
	} else {
		i, g.Vertices = Index(len(g.Vertices)), append(g.Vertices, Vertex{})
	}
	g.Vertices[i] = Vertex{Key: k, Dist: Unreached}
	if !k.Network {
		g.routers.Set(k.Router, int(i))
		return i
	}
	if g.networks == nil {
		g.networks = map[Key]Index{}
	}
	g.networks[k] = i
	return i
}

// Release undoes one Hold.
func (g *Graph) Release(i Index) {
	v := &g.Vertices[i]
	if v.holds--; v.holds > 0 {
		return
	}
	if v.Key.Network {
		delete(g.networks, v.Key)
	} else {
		g.routers.Delete(v.Key.Router)
	}
	*v = Vertex{Dist: Unreached}
	g.free = append(g.free, i)
}
