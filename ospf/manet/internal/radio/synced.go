package radio

import (
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/smartpeering"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// unsynchronizedBit marks a link in an OSPFv3 router-LSA (RFC 5820 §3.5.4.1). OSPFv2 has no room for it, so
// there a router that would set it lists its synchronized neighbors in an LSA of their own.
const unsynchronizedBit = 0x01

// Synced is the graph of the links that are advertised as synchronized (RFC 5820 §3.5.4.2). It reads a router's
// links only when a search gets there.
type Synced struct {
	router *Router
	nodes  map[packet.RouterID]*node
	paths  smartpeering.Paths
	// current is whether paths and own are for the graph as it is.
	current bool
	// own comes from the neighbors' states, since our own router-LSA may lag behind them.
	own []packet.RouterID

	installs  uint64
	edges     []overlay.Edge
	published []byte
}

type node struct {
	links   []packet.RouterID
	current bool
	transit bool // it is no stub router (RFC 6987)
}

// forgetAfter is the number of LSAs after which the cache starts afresh, to shed routers that have left.
const forgetAfter = 4096

func (s *Synced) restart() { s.current = false }

func (s *Synced) installed(f *overlay.Flood) {
	if len(s.nodes) == 0 && !s.current {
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

// Paths returns the paths from this router.
func (s *Synced) Paths() *smartpeering.Paths {
	if !s.current {
		s.current, s.own = true, s.appendOwn(s.own[:0])
		s.paths.Reset(s, s.router.RouterID())
	}
	return &s.paths
}

// Reaches reports whether a path of links that both ends advertise as synchronized leads to a router.
func (s *Synced) Reaches(id packet.RouterID) bool { return s.Paths().Reach(id) }

// Lists reports whether another router advertises a synchronized link to this one.
func (s *Synced) Lists(from packet.RouterID) bool {
	links, _ := s.Synchronized(from)
	return slices.Contains(links, s.router.RouterID())
}

// AppendLinks appends the links that another router advertises as synchronized, without their costs.
func (s *Synced) AppendLinks(links []manet.Link, of packet.RouterID) []manet.Link {
	ids, _ := s.Synchronized(of)
	for _, id := range ids {
		links = append(links, manet.Link{ID: id})
	}
	return links
}

// Synchronized implements [smartpeering.Graph].
func (s *Synced) Synchronized(id packet.RouterID) (with []packet.RouterID, transit bool) {
	if id == s.router.RouterID() {
		return s.own, true
	}
	n := s.nodes[id]
	if n == nil {
		n = new(node)
		s.nodes[id] = n
	}
	if !n.current {
		s.read(n, id)
	}
	return n.links, n.transit
}

func (s *Synced) read(n *node, id packet.RouterID) {
	*n = node{current: true, links: n.links[:0]}
	var list IDs
	if s.router.Version() == packet.V2 {
		list = s.router.OwnLSA(KindSynced, id)
	}
	s.edges = s.router.Edges(s.edges[:0], id)
	for _, e := range s.edges {
		if e.Flags&unsynchronizedBit == 0 && (list == nil || list.Contains(e.To)) {
			n.links = append(n.links, e.To)
			n.transit = n.transit || e.Cost < math.MaxUint16
		}
	}
}

// publish keeps our OSPFv2 list of synchronized neighbors up to date, while an interface needs one.
func (s *Synced) publish() {
	r := s.router
	if r.Version() != packet.V2 {
		return
	}
	var body []byte
	if slices.ContainsFunc(r.Ifaces, func(i *Iface) bool { return i.Topology.MarksSynced && i.Topology.Unsynchronized }) {
		body = StartLSA(KindSynced)
		ids := s.appendOwn(nil)
		slices.Sort(ids)
		for _, id := range slices.Compact(ids) {
			body = AppendID(body, id)
		}
	}
	r.Publish(KindSynced, &s.published, body)
}

// appendOwn appends our Full peers, and all two-way neighbors on a wire, where a Designated Router may stand between us.
func (s *Synced) appendOwn(ids []packet.RouterID) []packet.RouterID {
	for _, link := range s.router.Links() {
		wired := s.router.iface(link) == nil
		for _, n := range link.Neighbors() {
			if n.State() == overlay.Full || wired && n.State() >= overlay.TwoWay {
				ids = append(ids, n.ID())
			}
		}
	}
	return ids
}
