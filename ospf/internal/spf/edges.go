package spf

import (
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Link is an edge as an LSA gives it.
type Link struct {
	To    Key
	Data  packet.ID
	Cost  uint16
	Flags uint8
}

// Edge is an advertised link.
type Edge struct {
	To    Index
	Data  packet.ID // the link's own address or interface ID
	Cost  uint16
	Flags uint8
	state edgeState
}

type edgeState uint8

const (
	oneSided edgeState = 1 << iota // the far end advertises no link back
	masked
)

// span is a vertex's part of the one slice that holds all edges, so that a run reads memory that lies together.
type span struct{ start, count, room int32 }

// matchWindow is how far SetLinks looks ahead for a link that a vertex already has.
const matchWindow = 8

// Edges returns a vertex's edges, which are valid until the next SetLinks.
func (g *Graph) Edges(i Index) []Edge { return g.edgesIn(g.Vertices[i].edges) }

func (g *Graph) edgesIn(s span) []Edge { return g.edges[s.start : s.start+s.count] }

// SetLinks replaces a vertex's edges, and reports whether they differ. Most links outlast an LSA's
// instance, and those cost no lookup. It may move Vertices.
func (g *Graph) SetLinks(i Index, links []Link) bool {
	old, edges, gone := g.Edges(i), g.newEdges[:0], g.goneEdges[:0]
	for _, l := range links {
		e := Edge{Data: l.Data, Cost: l.Cost, Flags: l.Flags}
		if n := g.match(old, l.To); n >= 0 {
			e.To, e.state = old[n].To, old[n].state
			gone, old = append(gone, old[:n]...), old[n+1:]
		} else if e.To = g.Hold(l.To); !g.markBack(e.To, i, 0) {
			e.state = oneSided
		}
		edges = append(edges, e)
	}
	gone = append(gone, old...)
	g.newEdges, g.goneEdges = edges, gone
	differ := !slices.Equal(edges, g.Edges(i))
	g.store(i, edges)
	for _, e := range gone {
		if e.state&oneSided == 0 && !g.Linked(i, e.To) {
			g.markBack(e.To, i, oneSided)
		}
		g.Release(e.To)
	}
	return differ
}

func (g *Graph) match(edges []Edge, to Key) int {
	for n, e := range edges[:min(len(edges), matchWindow)] {
		if g.Vertices[e.To].Key == to {
			return n
		}
	}
	return -1
}

// store puts a vertex's edges in its span, or in a new one at the end.
func (g *Graph) store(i Index, edges []Edge) {
	s, count := &g.Vertices[i].edges, int32(len(edges))
	if count > s.room {
		*s = span{}
		room := roomFor(count)
		if len(g.edges)+int(room) > cap(g.edges) {
			g.repack(room)
		}
		s.start, s.room = int32(len(g.edges)), room
		g.edges = g.edges[:s.start+room]
	}
	s.count = count
	copy(g.edgesIn(*s), edges)
}

func roomFor(count int32) int32 { return count + (count+7)/8 }

// repack moves the edges to a new slice without the abandoned spans, and with room for more.
func (g *Graph) repack(more int32) {
	need := int(more)
	for i := range g.Vertices {
		need += int(roomFor(g.Vertices[i].edges.count))
	}
	packed := make([]Edge, 0, need+max(need, len(g.Vertices))/3)
	for i := range g.Vertices {
		s := &g.Vertices[i].edges
		start, room := int32(len(packed)), roomFor(s.count)
		packed = append(packed, g.edgesIn(*s)...)[:start+room]
		s.start, s.room = start, room
	}
	g.edges = packed
}

// markBack sets the state of the edges from one vertex to another, and reports if there are any.
func (g *Graph) markBack(from, to Index, state edgeState) (found bool) {
	edges := g.Edges(from)
	for n := range edges {
		if edges[n].To == to {
			edges[n].state, found = state, true
		}
	}
	return found
}

// Linked reports whether one vertex advertises a link to another.
func (g *Graph) Linked(from, to Index) bool {
	for _, e := range g.Edges(from) {
		if e.To == to {
			return true
		}
	}
	return false
}

// Warm reads through the graph in order, ahead of work that jumps about in it. If the graph has left
// the processor's cache, that is many times faster than missing line by line.
func (g *Graph) Warm() {
	const edgesPerLine = 5
	var sum Index
	for i := range g.Vertices {
		sum += g.Vertices[i].Parent
	}
	for i := 0; i < len(g.edges); i += edgesPerLine {
		sum += g.edges[i].To
	}
	g.warmth = sum // or the compiler would drop the loops
}
