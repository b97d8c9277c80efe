package spf

import "slices"

// FirstHop is a way out of the root. The caller knows it by its place in the list given to [Graph.Run].
type FirstHop struct {
	To   Index
	From Index // the root, or the attached network that To is on
	Cost uint32
}

// run is the working state of Dijkstra's algorithm.
type run struct {
	words  int      // in each vertex's set of first hops
	via    []uint64 // those sets
	direct []uint64 // the first hops that end on an attached network
	passed []uint64
	heap   []uint64

	extra   []addedEdge
	masked  []*Edge
	lenient bool // one-sided edges count
	penalty uint32
}

type addedEdge struct {
	to   Index
	cost uint32
	next int32
}

// Add gives the next run an edge that needs no link back.
func (g *Graph) Add(from, to Index, cost uint32) {
	v := &g.Vertices[from]
	g.extra = append(g.extra, addedEdge{to, cost, v.added})
	v.added = int32(len(g.extra))
}

// Mask hides from the next run the advertised edges from one vertex to another.
func (g *Graph) Mask(from, to Index) {
	edges := g.Edges(from)
	for i := range edges {
		if edges[i].To == to {
			edges[i].state |= masked
			g.masked = append(g.masked, &edges[i])
		}
	}
}

// MaskAll hides from the next run a vertex's advertised edges to routers.
func (g *Graph) MaskAll(from Index) { g.Vertices[from].maskAll = true }

// AllowOneSided has the next run use edges between routers that lack a link back, at an extra cost.
func (g *Graph) AllowOneSided(penalty uint32) { g.lenient, g.penalty = true, penalty }

// Via returns, as a bit set, the first hops of the shortest paths to a vertex that the last run reached.
func (g *Graph) Via(i Index) []uint64 { return g.via[int(i)*g.words:][:g.words] }

// Search finds all shortest paths from the root. The first hops stand in for the root's own edges.
func (g *Graph) Search(root Index, first []FirstHop) {
	g.start(root, first)
	for len(g.heap) > 0 {
		// Step 3: take the closest candidate.
		i := Index(g.pop() & (1<<31 - 1))
		if v := &g.Vertices[i]; !v.done {
			v.done = true
			if !v.Leaf {
				g.expand(i, v)
			}
		}
	}
}

// Run is Search, after which the edits made for this run are undone.
func (g *Graph) Run(root Index, first []FirstHop) {
	g.Search(root, first)
	for i := range g.Vertices {
		g.Vertices[i].added, g.Vertices[i].maskAll = 0, false
	}
	for _, e := range g.masked {
		e.state &^= masked
	}
	g.extra, g.masked, g.lenient = g.extra[:0], g.masked[:0], false
}

func zeroed(s []uint64, n int) []uint64 {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// start is step 1, and step 2 for the root.
func (g *Graph) start(root Index, first []FirstHop) {
	g.words = len(first)/64 + 1
	g.via = zeroed(g.via, g.words*len(g.Vertices))
	g.direct = zeroed(g.direct, g.words)
	for i := range g.Vertices {
		g.Vertices[i].Dist, g.Vertices[i].done = Unreached, false
	}
	r := &g.Vertices[root]
	r.Dist, r.Hops, r.Parent, r.done = 0, 0, root, true
	for n, hop := range first {
		g.passed = zeroed(g.passed, g.words)
		g.passed[n/64] = 1 << (n % 64)
		if g.Vertices[hop.To].Key.Network {
			g.direct[n/64] |= g.passed[n/64]
		}
		g.relax(hop.From, hop.To, uint64(hop.Cost), 0, g.passed)
	}
}

// expand is step 2.
func (g *Graph) expand(i Index, v *Vertex) {
	via := g.Via(i)
	if v.Key.Network {
		// The routers on an attached network are first hops of their own (§16.1.1).
		var rest uint64
		g.passed = g.passed[:0]
		for n, word := range via {
			g.passed = append(g.passed, word&^g.direct[n])
			rest |= g.passed[n]
		}
		if via = g.passed; rest == 0 {
			return
		}
	}
	for _, e := range g.edgesIn(v.edges) {
		w := &g.Vertices[e.To]
		dist := uint64(v.Dist) + uint64(e.Cost)
		if w.done || dist > uint64(w.Dist) || e.state&masked != 0 || v.maskAll && !w.Key.Network {
			continue
		}
		if e.state&oneSided != 0 { // step 2b
			if !g.lenient || v.Key.Network || w.Key.Network {
				continue
			}
			dist += uint64(g.penalty)
		}
		g.relax(i, e.To, dist, v.Hops, via)
	}
	for n := v.added; n != 0; n = g.extra[n-1].next {
		e := g.extra[n-1]
		g.relax(i, e.to, uint64(v.Dist)+uint64(e.cost), v.Hops, via)
	}
}

// relax is step 2d.
func (g *Graph) relax(from, to Index, dist uint64, hops int32, via []uint64) {
	w := &g.Vertices[to]
	if w.done || !w.Live || dist > uint64(w.Dist) || dist >= Unreached/2 {
		return
	}
	rank := uint64(to)
	if !w.Key.Network {
		hops++
		rank |= 1 << 31 // at one distance, networks come first
	}
	if dist == uint64(w.Dist) {
		own := g.Via(to)
		for n, word := range via {
			own[n] |= word
		}
		w.Hops = min(w.Hops, hops)
		return
	}
	copy(g.Via(to), via)
	w.Dist, w.Hops, w.Parent = uint32(dist), hops, from
	g.push(dist<<32 | rank)
}

// push and pop keep a binary heap. container/heap would allocate for each candidate.
func (r *run) push(x uint64) {
	r.heap = append(r.heap, x)
	h, i := r.heap, len(r.heap)-1
	for ; i > 0 && x < h[(i-1)/2]; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = x
}

func (r *run) pop() uint64 {
	h, last := r.heap, len(r.heap)-1
	top, x, i := h[0], h[last], 0
	for child := 1; child < last; child = 2*i + 1 {
		if child+1 < last && h[child+1] < h[child] {
			child++
		}
		if x <= h[child] {
			break
		}
		h[i], i = h[child], child
	}
	h[i], r.heap = x, h[:last]
	return top
}
