package ospf

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// This file is the engine's side of package overlay, which documents the exported methods.

var (
	_ overlay.Area     = (*area)(nil)
	_ overlay.Link     = (*iface)(nil)
	_ overlay.Neighbor = (*neighbor)(nil)
	_ overlay.Graph    = graphEdit{}
)

func (i *iface) attachOverlay() error {
	a, spec := i.area, i.cfg.Overlay
	if spec == nil {
		return nil
	}
	first := a.overlay == nil
	if first {
		a.overlay = spec.New(a)
	}
	hooks, err := a.overlay.Attach(i, spec)
	if err != nil {
		if first {
			a.overlay = nil
		}
		return fmt.Errorf("overlay %s: %w", spec, err)
	}
	i.hooks, i.overlaid = hooks, true
	i.e.forgetProblems(func(k problemKey) bool { return k.iface == i })
	if first {
		a.hooks = a.overlay.Hooks()
	}
	return nil
}

func (i *iface) detachOverlay() {
	if !i.overlaid {
		return
	}
	a := i.area
	a.overlay.Detach(i)
	i.hooks, i.overlaid = overlay.LinkHooks{}, false
	if !slices.ContainsFunc(a.ifaces, func(j *iface) bool { return j.overlaid }) {
		a.overlay, a.hooks = nil, overlay.AreaHooks{}
	}
}

func (a *area) wakeOverlay() {
	if a.hooks.Wake != nil {
		a.hooks.Wake.Wake()
	}
}

// Measure hands a reading from outside the protocol to an interface's overlay.
func (e *Engine) Measure(now time.Duration, index int, m overlay.Measurement) error {
	e.tick(now)
	if m.Gone && len(e.ifaces[index]) > 0 {
		for _, i := range e.ifaces[index] { // on OSPFv2, one for each subnet
			for i.neighbor(m.Neighbor) != nil {
				i.neighbor(m.Neighbor).kill()
				e.timers.SetBy(&e.backoff.timer, e.now+e.cfg.SPF.Initial) // traffic is being lost, so SPF does not back off
			}
		}
		return nil
	}
	for _, i := range e.ifaces[index] {
		if hook := i.area.hooks.Measure; i.overlaid && hook != nil {
			hook.Measure(i, m)
			return nil
		}
	}
	return fmt.Errorf("interface %d has no overlay that takes measurements", index)
}

func (a *area) ID() packet.AreaID         { return a.id }
func (a *area) RouterID() packet.RouterID { return a.e.id }
func (a *area) Version() packet.Version   { return a.e.version }
func (a *area) Now() time.Duration        { return a.e.now }
func (a *area) Rand() *rand.Rand          { return a.e.rand }

func (a *area) Links() []overlay.Link {
	links := make([]overlay.Link, 0, len(a.ifaces))
	for _, i := range a.ifaces {
		if i.active() {
			links = append(links, i)
		}
	}
	return links
}

func (a *area) Routers() []packet.RouterID {
	t := &a.topology
	t.routers = t.routers[:0]
	for n := range t.graph.Vertices {
		if v := &t.graph.Vertices[n]; v.Live && !v.Key.Network {
			t.routers = append(t.routers, v.Key.Router)
		}
	}
	return t.routers
}

func (a *area) Edges(to []overlay.Edge, of packet.RouterID) []overlay.Edge {
	g := &a.topology.graph
	v, ok := g.Find(routerVertex(of))
	if !ok {
		return to
	}
	if len(a.topology.deferred) > 0 {
		a.readDeferredVertex(v)
	}
	for _, e := range g.Edges(v) {
		far := &g.Vertices[e.To]
		if !far.Key.Network {
			to = append(to, overlay.Edge{To: far.Key.Router, Cost: e.Cost, Flags: e.Flags})
			continue
		}
		for _, member := range g.Edges(e.To) {
			if member.To != v {
				to = append(to, overlay.Edge{To: g.Vertices[member.To].Key.Router, Cost: e.Cost})
			}
		}
	}
	return to
}

func (a *area) Reach(id packet.RouterID) (overlay.Reach, bool) {
	g := &a.topology.graph
	v, ok := g.Find(routerVertex(id))
	if !ok || g.Vertices[v].Dist == spf.Unreached {
		return overlay.Reach{}, id == a.e.id
	}
	return overlay.Reach{Cost: g.Vertices[v].Dist, Hops: int(g.Vertices[v].Hops)}, true
}

func (a *area) Lookup(key packet.Key) (packet.LSA, packet.LSAHeader, bool) {
	entry := a.scope.db.Get(key)
	if entry == nil && a.normal() {
		entry = a.e.as.db.Get(key)
	}
	if entry == nil {
		return nil, packet.LSAHeader{}, false
	}
	return entry.LSA, entry.HeaderAt(a.e.now), true
}

func (a *area) EachLSA(f func(packet.LSA, packet.LSAHeader)) {
	for _, s := range [...]*floodScope{&a.scope, &a.e.as} {
		if s.area == nil && !a.normal() {
			return
		}
		for _, entry := range s.db.All() {
			f(entry.LSA, entry.HeaderAt(a.e.now))
		}
	}
}

// WakeAt never wakes within the same Run, which could then go on forever.
func (a *area) WakeAt(at time.Duration) { a.e.timers.Set(&a.wake, max(at, a.e.now+1)) }

func (a *area) Changed(c overlay.Change) {
	if c&overlay.ChangedAdjacencies != 0 {
		for _, i := range a.ifaces {
			if i.overlaid {
				a.e.soon(&i.adjacencies)
			}
		}
	}
	if c&overlay.ChangedLinks != 0 {
		a.linksChanged()
	}
	if c&overlay.ChangedGraph != 0 {
		a.graphChanged()
	}
}

func (a *area) Reoriginate() {
	a.self.reoriginate = true
	a.linksChanged()
}

func (a *area) Originate(t packet.LSType, id packet.ID, body []byte) error {
	if err := a.scope.checkOpaque(t, body); err != nil {
		return err
	}
	a.self.opaque = append(a.self.opaque, Opaque{Type: t, ID: id, Body: slices.Clone(body)})
	a.linksChanged()
	return nil
}

func (i *iface) Name() string { return i.cfg.Name }

func (i *iface) Settings() overlay.Settings {
	return overlay.Settings{
		Cost: i.cfg.Cost, Priority: i.cfg.Priority, Hello: i.cfg.Hello, Dead: i.cfg.Dead, Retransmit: i.cfg.Retransmit,
		HelloRoom: i.room(packet.TypeHello) - i.llsOverhead(), Overlaid: i.cfg.Overlay != nil, IPv4: i.e.ipv4,
		HelloSet: i.cfg.given.Hello != 0, DeadSet: i.cfg.given.Dead != 0, Addr: i.addr(), HardwareAddr: i.cfg.HardwareAddr,
		StubRouter: i.e.stubRouter(), CostSet: i.cfg.costGiven, RetransmitSet: i.cfg.given.Retransmit != 0,
		MinLSInterval: i.cfg.MinLSInterval, BitRate: i.cfg.BitRate, Index: i.cfg.Index, Shared: i.cfg.Shared,
	}
}

func (i *iface) Neighbors() []overlay.Neighbor { return i.view }

func (i *iface) Neighbor(id packet.RouterID) overlay.Neighbor {
	if n := i.neighbor(id); n != nil {
		return n
	}
	return nil
}

func (i *iface) HelloBy(at time.Duration) {
	if i.active() {
		i.hello.sendBy(max(at, i.hello.last+time.Millisecond))
	}
}

func (i *iface) Flood(key packet.Key, reliably bool) {
	if entry := i.lookup(key); entry != nil && i.active() {
		i.relays.hold(heldRelay{entry: entry, at: i.e.now, ordered: true, reliably: reliably})
	}
}

func (i *iface) FloodLinkLSA() {
	if !i.e.v2() {
		i.Flood(i.e.key(packet.KindLink, packet.ID(i.id)), false)
	}
}

func (i *iface) Deliver(from overlay.Neighbor, lsa packet.LSA) {
	if n, ours := from.(*neighbor); ours && n.iface == i && len(lsa) >= packet.LSAHeaderLen {
		i.deliveries.add(n, lsa)
	}
}

func (i *iface) Warn(about packet.RouterID, problem error) {
	var addr netip.Addr
	if n := i.neighbor(about); n != nil {
		addr = n.addr
	}
	i.e.problem(CauseOverlay, i, about, addr, "%v", problem)
}

func (n *neighbor) ID() packet.RouterID  { return n.id }
func (n *neighbor) Addr() netip.Addr     { return n.addr }
func (n *neighbor) State() overlay.State { return n.state }
func (n *neighbor) Link() overlay.Link   { return n.iface }

func (n *neighbor) Cost() uint16 {
	i := n.iface
	if i.hooks.Cost != nil {
		return max(i.hooks.Cost.Cost(n), 1)
	}
	for _, s := range i.cfg.Neighbors {
		if s.Addr == n.addr && s.Cost != 0 {
			return s.Cost
		}
	}
	return i.cfg.Cost
}

func (n *neighbor) Resynchronize() {
	n.resync = true
	n.iface.e.soon(&n.overlayEvents)
}

func (n *neighbor) Drop() {
	n.drop = true
	n.iface.e.soon(&n.overlayEvents)
}

// applyOverlayEvents carries out Resynchronize and Drop, once the hook that called them has returned.
func (n *neighbor) applyOverlayEvents() {
	resync := n.resync
	switch n.resync = false; {
	case n.drop && n.state != overlay.Down:
		n.kill()
	case resync && n.state >= overlay.ExStart:
		n.setState(overlay.TwoWay)
		n.handle(adjOK)
	}
}

// graphEdit is an area during EditGraph.
type graphEdit struct{ *area }

func (g graphEdit) find(id packet.RouterID) (spf.Index, bool) {
	return g.topology.graph.Find(routerVertex(id))
}

func (g graphEdit) UseNeighbor(on overlay.Neighbor, cost uint32) {
	n, ours := on.(*neighbor)
	if v, ok := g.find(on.ID()); ok && ours && n.iface.area == g.area && n.state >= overlay.TwoWay {
		if n.full() {
			g.AvoidNeighbor(n)
		}
		n.addHops(v, max(cost, 1))
	}
}

func (g graphEdit) UseUnheard(l overlay.Link, id packet.RouterID, addr netip.Addr, hardware overlay.HardwareAddr, cost uint32) {
	i, ours := l.(*iface)
	if v, ok := g.find(id); ok && ours && i.area == g.area && addr.IsValid() && addr.Is4() == g.e.v2() {
		hop := i.nextHop(addr)
		hop.HardwareAddr = hardware
		g.topology.add(spf.FirstHop{To: v, From: g.topology.root, Cost: max(cost, 1)}, hop)
	}
}

func (g graphEdit) AvoidNeighbor(on overlay.Neighbor) {
	t := &g.topology
	n, ours := on.(*neighbor)
	if ours && n.restarting() {
		return // it is silent, and still forwards
	}
	v, ok := g.find(on.ID())
	for k := len(t.first) - 1; ok && ours && k >= 0; k-- {
		if t.first[k].To == v && n.isNextHop(t.hops[k]) {
			t.first, t.hops = slices.Delete(t.first, k, k+1), slices.Delete(t.hops, k, k+1)
		}
	}
}

func (n *neighbor) isNextHop(h NextHop) bool {
	return h.Interface == n.iface.cfg.Index && (h.Gateway == n.addr || !n.iface.hooks.NeighborPerAddress)
}

func (g graphEdit) Add(from, to packet.RouterID, cost uint32) {
	v, known := g.find(from)
	if w, ok := g.find(to); ok && known {
		g.topology.graph.Add(v, w, max(cost, 1))
	}
}

func (g graphEdit) Mask(from, to packet.RouterID) {
	v, known := g.find(from)
	if w, ok := g.find(to); ok && known {
		g.topology.graph.Mask(v, w)
	}
}

func (g graphEdit) MaskAll(from packet.RouterID) {
	if v, ok := g.find(from); ok {
		g.topology.graph.MaskAll(v)
	}
}

func (g graphEdit) AddOneSided(penalty uint32) { g.topology.graph.AllowOneSided(penalty) }
