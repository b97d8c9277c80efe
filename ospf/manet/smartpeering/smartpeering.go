// Package smartpeering decides whom to be adjacent with by Smart Peering, from RFC 5820 §3.5. Two routers that a
// path of adjacencies already joins have the same database, so a new adjacency between them would cost an exchange
// and bring nothing. A router therefore forms one only with a neighbor that no such path leads to, and keeps it for
// as long as the link lasts. The optional heuristics of §3.5.3.2, for cheaper or redundant paths, are not used.
//
// This package is the rule alone. Package ospf/manet/internal/orsp applies it to an interface, beside the other two
// parts of RFC 5820, and ospf/manet/internal/radio reads the [Graph] from router-LSAs. The profiles "or-sp" and
// "mpr-sp" of package [github.com/gospf/gospf/ospf/manet/profile] turn it on.
package smartpeering

import (
	"slices"

	"github.com/gospf/gospf/ospf/internal/index"
	"github.com/gospf/gospf/ospf/packet"
)

// Graph holds the links of an area that are synchronized (§3.5.4.2).
type Graph interface {
	// Synchronized returns the routers that a router says it is fully adjacent to, and whether paths may lead
	// through it. They may not lead through a stub router (RFC 6987).
	Synchronized(router packet.RouterID) (with []packet.RouterID, transit bool)
}

// Adjacencies returns those of a router's two-way neighbors that it should form a new adjacency with.
func Adjacencies(g Graph, self packet.RouterID, neighbors []packet.RouterID) (ids []packet.RouterID) {
	var paths Paths
	paths.Reset(g, self)
	for _, id := range neighbors {
		if NeedsAdjacency(&paths, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// NeedsAdjacency is the rule of [Adjacencies] for one neighbor (§3.5.3.1).
func NeedsAdjacency(paths *Paths, neighbor packet.RouterID) bool { return !paths.Reach(neighbor) }

// Paths are those that start at one router, over links that both ends list as synchronized. They are found by a
// breadth-first search that goes only as far as the questions so far have needed. Call Reset first.
type Paths struct {
	graph Graph
	found index.Routers
	queue []packet.RouterID // the transit routers found
	next  int               // the first of queue whose links have not been followed
}

// Reset starts afresh from a router. It must be called again when the graph changes.
func (p *Paths) Reset(g Graph, from packet.RouterID) {
	p.graph, p.queue, p.next = g, append(p.queue[:0], from), 0
	p.found.Clear()
	p.found.Set(from, 0)
}

// Reach reports whether a path leads to a router.
func (p *Paths) Reach(router packet.RouterID) bool {
	for ; !p.has(router) && p.next < len(p.queue); p.next++ {
		from := p.queue[p.next]
		links, _ := p.graph.Synchronized(from)
		for _, to := range links {
			p.follow(from, to)
		}
	}
	return p.has(router)
}

func (p *Paths) has(router packet.RouterID) bool {
	_, ok := p.found.Get(router)
	return ok
}

// follow takes a link if it passes the link-back test of RFC 2328 §16.1.
func (p *Paths) follow(from, to packet.RouterID) {
	if p.has(to) {
		return
	}
	back, transit := p.graph.Synchronized(to)
	if !slices.Contains(back, from) {
		return
	}
	p.found.Set(to, 0)
	if transit {
		p.queue = append(p.queue, to)
	}
}
