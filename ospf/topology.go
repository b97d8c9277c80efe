package ospf

import (
	"cmp"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

// topology is an area's graph. It follows the database LSA by LSA, so that SPF parses nothing.
type topology struct {
	graph spf.Graph
	nodes []node // beside graph.Vertices
	root  spf.Index
	stale bool // SPF must run
	// Until deferUntil, the overlay lets changes of links wait.
	deferring  bool
	deferUntil time.Duration
	deferTimer timers.Timer
	// deferred holds the routers whose newest links are not yet in the graph.
	deferred []packet.RouterID
	// transit is TransitCapability (§16.1).
	transit bool
	// asbrSummaries holds what the area's type-4 LSAs say.
	asbrSummaries map[packet.Key]packet.ASBRSummaryLSA

	links   []spf.Link        // scratch
	routers []packet.RouterID // scratch
	firstHops
	surveyed NextHop // see node.viaExit
}

// node is what the engine adds to a vertex.
type node struct {
	lsas    []*lsdb.Entry // an OSPFv3 router may have several; so may an OSPFv2 network, for a while
	flags   packet.RouterFlags
	options packet.Options

	// The result of the last SPF run, as routes use it.
	reached bool
	moved   bool // that run changed it
	cost    uint32
	viaExit uint32 // the cost by way of the default route's next hop, if that was surveyed
	hops    []NextHop
	border  packet.RouterFlags // flags at that time
}

func routerVertex(id packet.RouterID) spf.Key { return spf.Key{Router: id} }

// networkVertex names a network by its network-LSA (§16.1, RFC 5340 §4.8.1).
func (e *Engine) networkVertex(id packet.ID, dr packet.RouterID) spf.Key {
	if e.v2() {
		dr = 0
	}
	return spf.Key{Network: true, ID: id, Router: dr}
}

// vertexOf returns the vertex that a router-LSA or network-LSA describes.
func (e *Engine) vertexOf(key packet.Key) (spf.Key, bool) {
	switch key.Type.Kind(e.version) {
	case packet.KindRouter:
		return routerVertex(key.Adv), !e.v2() || key.ID == packet.ID(key.Adv)
	case packet.KindNetwork:
		return e.networkVertex(key.ID, key.Adv), true
	}
	return spf.Key{}, false
}

// transitNetwork returns the interface's network, if we are fully adjacent to its DR or as its DR (§12.4.1.2).
func (i *iface) transitNetwork() (spf.Key, bool) {
	id, ok := packet.ID(i.id), i.state == InterfaceDR && i.hasAdjacency()
	for _, n := range i.neighbors {
		if i.elects && n.is(i.dr) {
			id, ok = packet.ID(n.interfaceID), n.full()
		}
	}
	if i.e.v2() {
		id = i.dr.name
	}
	return i.e.networkVertex(id, i.dr.id), ok
}

func (a *area) hold(key spf.Key) spf.Index {
	t := &a.topology
	v := t.graph.Hold(key)
	t.growNodes()
	return v
}

// growNodes follows the graph. A reused node needs no clearing, since the next SPF run comes before its first use.
func (t *topology) growNodes() {
	for len(t.nodes) < len(t.graph.Vertices) {
		t.nodes = append(t.nodes, node{})
	}
}

// router returns the node of a router that the last SPF run reached, or nil.
func (a *area) router(id packet.RouterID) *node {
	t := &a.topology
	if v, ok := t.graph.Find(routerVertex(id)); ok && t.nodes[v].reached {
		return &t.nodes[v]
	}
	return nil
}

// graphChanged schedules SPF.
func (a *area) graphChanged() {
	a.topology.stale = true
	a.e.scheduleSPF()
}

// learnVertex replaces one of a vertex's LSAs. Either instance may be nil.
func (a *area) learnVertex(old, entry *lsdb.Entry) {
	t, lsaKey := &a.topology, cmp.Or(old, entry).Key
	key, ok := a.e.vertexOf(lsaKey)
	if !ok || !key.Network && a.deferLinks(old, entry) {
		return
	}
	v := a.hold(key) // one hold for each LSA, and this one for the call
	lsas := slices.DeleteFunc(t.nodes[v].lsas, func(l *lsdb.Entry) bool { return l.Key == lsaKey })
	if entry != nil {
		lsas = append(lsas, entry)
		a.hold(key)
	}
	if old != nil {
		t.graph.Release(v)
	}
	slices.SortFunc(lsas, func(x, y *lsdb.Entry) int { return cmp.Or(cmp.Compare(x.ID, y.ID), cmp.Compare(x.Adv, y.Adv)) })
	t.nodes[v].lsas = lsas
	if a.rebuildVertex(v) && v != t.root { // the root's links come from its interfaces
		a.graphChanged()
	}
	t.graph.Release(v)
}

// sameContents lets go of an instance that a refresh has replaced.
func (s *floodScope) sameContents(old, entry *lsdb.Entry) {
	key, ok := s.e.vertexOf(entry.Key)
	if !ok {
		return
	}
	t := &s.area.topology
	if v, ok := t.graph.Find(key); ok {
		if n := slices.Index(t.nodes[v].lsas, old); n >= 0 {
			t.nodes[v].lsas[n] = entry
		}
	}
}

// rebuildVertex reads a vertex's LSAs, and reports whether SPF would see a difference.
func (a *area) rebuildVertex(v spf.Index) bool {
	e, t := a.e, &a.topology
	lsas := t.nodes[v].lsas
	var flags packet.RouterFlags
	var options packet.Options
	live, leaf := len(lsas) > 0, false
	t.links = t.links[:0]
	if t.graph.Vertices[v].Key.Network {
		a.readNetwork(lsas)
	} else if flags, options = a.readRouter(lsas); !e.v2() {
		// RFC 5340 §4.8.1 with erratum 2078, and RFC 5838 §2.2.
		live, leaf = live && (e.ipv4 || options&packet.OptV6 != 0), options&packet.OptR == 0
	}
	relinked := t.graph.SetLinks(v, t.links)
	t.growNodes()
	vertex, n := &t.graph.Vertices[v], &t.nodes[v]
	changed := vertex.Live != live || vertex.Leaf != leaf || n.flags != flags || n.options != options
	vertex.Live, vertex.Leaf, n.flags, n.options = live, leaf, flags, options
	return changed || relinked
}

// readNetwork joins the lists of all network-LSAs with one ID: the link-back test weeds out a stale one's.
func (a *area) readNetwork(lsas []*lsdb.Entry) {
	t, body := &a.topology, &a.e.scratch.network
	for _, entry := range lsas {
		if body.Decode(a.e.version, entry.LSA) != nil {
			continue
		}
		for _, id := range body.Routers {
			t.links = append(t.links, spf.Link{To: routerVertex(id)})
		}
	}
}

// readRouter takes the flags and options from the LSA with the lowest ID (RFC 5340 §4.8.1).
func (a *area) readRouter(lsas []*lsdb.Entry) (flags packet.RouterFlags, options packet.Options) {
	e, t, body := a.e, &a.topology, &a.e.scratch.router
	for n, entry := range lsas {
		if body.Decode(e.version, entry.LSA) != nil {
			continue
		}
		if n == 0 {
			flags, options = body.Flags, body.Options
		}
		for _, l := range body.Links {
			to := routerVertex(packet.RouterID(l.ID))
			switch {
			case l.Type == packet.LinkTransit && e.v2():
				to = e.networkVertex(l.ID, 0)
			case l.Type == packet.LinkTransit:
				to = e.networkVertex(packet.ID(l.NeighborInterface), packet.RouterID(l.ID))
			case l.Type != packet.LinkPointToPoint && (l.Type != packet.LinkVirtual || a.id != packet.Backbone):
				continue
			}
			t.links = append(t.links, spf.Link{To: to, Data: l.Data, Cost: l.Metric, Flags: l.Flags})
		}
	}
	return flags, options
}
