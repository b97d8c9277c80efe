package radio

import (
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// unsynchronizedBit marks a link in an OSPFv3 router-LSA (RFC 5820 §3.5.4.1). OSPFv2 has no room for it, so
// there a router that would set it lists its synchronized neighbors in an LSA of their own.
const unsynchronizedBit = 0x01

// Synced is the graph of the links that are advertised as synchronized (RFC 5820 §3.5.4.2). It reads a router's
// links only when a search gets there, and searches only as far as a question needs.
type Synced struct {
	router *Router
	nodes  map[packet.RouterID]*node
	// The search under way puts its number on the nodes that it finds, and has left those of queue before next.
	search    uint64
	searching bool
	queue     []*node
	next      int

	installs  uint64
	edges     []overlay.Edge
	published []byte
}

type node struct {
	id      packet.RouterID
	links   []*node
	current bool
	transit bool // it is no stub router (RFC 6987)
	search  uint64
}

// forgetAfter is the number of LSAs after which the cache starts afresh, to shed routers that have left.
const forgetAfter = 4096

func (s *Synced) restart() { s.searching = false }

func (s *Synced) installed(f *overlay.Flood) {
	if len(s.nodes) == 0 {
		return
	}
	v := s.router.Version()
	switch s.installs++; {
	case f.Type == packet.KindNetwork.Type(v) || s.installs%forgetAfter == 0:
		clear(s.nodes)
	case f.Type == packet.KindRouter.Type(v) || f.Key == OwnKey(v, KindSynced, f.Adv):
		if n := s.nodes[f.Adv]; n != nil {
			n.current = false
		}
	default:
		return
	}
	s.restart()
}

// Reaches reports whether a path of links that both ends advertise as synchronized leads to a router.
func (s *Synced) Reaches(id packet.RouterID) bool {
	if !s.searching {
		s.start()
	}
	goal := s.node(id)
	for ; goal.search != s.search && s.next < len(s.queue); s.next++ {
		from := s.queue[s.next]
		for _, to := range s.linksOf(from) {
			s.visit(from, to)
		}
	}
	return goal.search == s.search
}

// start takes the first hops from the neighbors' states, since our own router-LSA may lag behind them.
func (s *Synced) start() {
	s.search++
	s.searching, s.queue, s.next = true, s.queue[:0], 0
	root := s.node(s.router.RouterID())
	root.search = s.search
	for _, link := range s.router.Links() {
		least := overlay.Full
		if s.router.iface(link) == nil {
			least = overlay.TwoWay // a Designated Router may stand between us
		}
		for _, n := range link.Neighbors() {
			if n.State() >= least {
				s.visit(root, s.node(n.ID()))
			}
		}
	}
}

func (s *Synced) visit(from, to *node) {
	if to.search != s.search && slices.Contains(s.linksOf(to), from) {
		to.search = s.search
		if to.transit {
			s.queue = append(s.queue, to)
		}
	}
}

// Lists reports whether one router advertises a synchronized link to another.
func (s *Synced) Lists(from, to packet.RouterID) bool {
	return slices.Contains(s.linksOf(s.node(from)), s.node(to))
}

// AppendLinks appends the links that a router advertises as synchronized, without their costs.
func (s *Synced) AppendLinks(links []manet.Link, of packet.RouterID) []manet.Link {
	for _, n := range s.linksOf(s.node(of)) {
		links = append(links, manet.Link{ID: n.id})
	}
	return links
}

func (s *Synced) node(id packet.RouterID) *node {
	n := s.nodes[id]
	if n == nil {
		n = &node{id: id}
		s.nodes[id] = n
	}
	return n
}

func (s *Synced) linksOf(n *node) []*node {
	if n.current {
		return n.links
	}
	n.current, n.transit, n.links = true, false, n.links[:0]
	var list IDs
	if s.router.Version() == packet.V2 {
		list = s.router.OwnLSA(KindSynced, n.id)
	}
	s.edges = s.router.Edges(s.edges[:0], n.id)
	for _, e := range s.edges {
		if e.Flags&unsynchronizedBit == 0 && (list == nil || list.Contains(e.To)) {
			n.links = append(n.links, s.node(e.To))
			n.transit = n.transit || e.Cost < math.MaxUint16
		}
	}
	return n.links
}

// publish keeps our OSPFv2 list of synchronized neighbors up to date, while an interface needs one.
func (s *Synced) publish() {
	r := s.router
	if r.Version() != packet.V2 {
		return
	}
	var body []byte
	if slices.ContainsFunc(r.Ifaces, func(i *Iface) bool { return i.MarksSynced && i.Unsynchronized }) {
		body = StartLSA(KindSynced)
		for _, id := range s.synchronized() {
			body = AppendID(body, id)
		}
	}
	r.Publish(KindSynced, &s.published, body)
}

// synchronized returns our Full peers, and all that we reach by wire.
func (s *Synced) synchronized() (ids []packet.RouterID) {
	for _, link := range s.router.Links() {
		wired := s.router.iface(link) == nil
		for _, n := range link.Neighbors() {
			if n.State() == overlay.Full || wired && n.State() >= overlay.TwoWay {
				ids = append(ids, n.ID())
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
