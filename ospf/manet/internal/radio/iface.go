package radio

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Iface is the overlay on one interface. Parts set its decisions before Hooks is called.
type Iface struct {
	Router  *Router
	Link    overlay.Link
	Started time.Duration // when it came up
	peerList

	Flooding  Flooding
	Adjacency Adjacency
	Topology  Topology
	LinkLSA   LinkLSAOffer
	Notices   Notices
	// TakeOver, if set, puts a part's own hooks in the place of Flooding, Adjacency and Topology.
	TakeOver func(*overlay.LinkHooks)

	HelloParts []HelloPart
	// Describers add to the report.
	Describers []func() []overlay.Fact
	// KeepsAliveBy holds the packet types that restart a two-way peer's inactivity timer.
	KeepsAliveBy []packet.Type

	// UsesReadings lets the radio's bit rate, latency and loss raise costs.
	UsesReadings bool
	// Sensed, if set, tells what the metric has measured of a link.
	Sensed func(*Peer) overlay.Sensed

	cost uint16 // the interface's, as last seen
}

// Notices are passed on to the parts that set them.
type Notices struct {
	PeerChanged    func(p *Peer, was overlay.State)
	EditGraph      []func(overlay.Graph)
	RoutesComputed func()
	Installed      func(*overlay.Flood)
	Detached       func()
}

// Add adds an interface that behaves as the classic baseline.
func (r *Router) Add(link overlay.Link) *Iface {
	s := link.Settings()
	everyone := func(*Peer) bool { return true }
	reachable := func(p *Peer) bool { _, ok := r.Reach(p.ID); return ok }
	i := &Iface{Router: r, Link: link, Started: r.Now(), cost: s.Cost}
	i.Flooding = Flooding{iface: i, Rules: baselineRules(s)}
	i.Adjacency = Adjacency{iface: i, Wants: everyone}
	i.Topology = Topology{iface: i, Needs: everyone, Reachable: reachable}
	r.Ifaces = append(r.Ifaces, i)
	r.Revision++
	return i
}

// Hooks returns the interface's decisions for the engine.
func (i *Iface) Hooks() overlay.LinkHooks {
	hooks := overlay.LinkHooks{
		Admit: i, WriteHello: i, ReadHello: i, Neighbors: i, Cost: i, Sense: i,
		Relay: &i.Flooding, Ack: &i.Flooding, Pushback: i.Flooding.Pushback, Flooding: i.Flooding.Rules,
		Adjacency: &i.Adjacency, Advertise: &i.Topology,
	}
	if len(i.KeepsAliveBy) > 0 {
		hooks.KeepAlive = i
	}
	if i.TakeOver != nil {
		i.TakeOver(&hooks)
	}
	return hooks
}

// Dead returns the dead interval in force.
func (i *Iface) Dead() time.Duration { return i.Link.Settings().Dead }

// Jitter returns a random time up to limit.
func (i *Iface) Jitter(limit time.Duration) time.Duration {
	return time.Duration(i.Router.Rand().Int64N(int64(max(limit, 0)) + 1))
}

// KeepsAlive implements [overlay.KeepAliver].
func (i *Iface) KeepsAlive(_ overlay.Neighbor, t packet.Type) bool {
	return slices.Contains(i.KeepsAliveBy, t)
}

// NeighborChanged implements [overlay.NeighborWatcher].
func (i *Iface) NeighborChanged(n overlay.Neighbor, _ overlay.State) {
	r, p := i.Router, i.peer(n)
	was := p.State
	p.State, p.Since = n.State(), r.Now()
	if p.TwoWay() != (was >= overlay.TwoWay) {
		i.twoWayChanged(p)
	}
	if (p.State == overlay.Full) != (was == overlay.Full) {
		r.Synced.restart()
		r.Synced.publish()
	}
	if was <= overlay.TwoWay && p.Adjacent() {
		p.wantedAt = r.Now()
	}
	if i.Notices.PeerChanged != nil {
		i.Notices.PeerChanged(p, was)
	}
	if p.State == overlay.Down {
		i.forget(p)
	}
}

func (i *Iface) twoWayChanged(p *Peer) {
	p.routable, p.advertised = false, false
	i.Router.Revision++
	if i.Topology.RoutesOverTwoWay {
		i.Router.Changed(overlay.ChangedGraph)
	}
	if p.TwoWay() {
		i.LinkLSA.peerAppeared()
	}
}

// review has the engine ask again where its last answers no longer hold.
func (i *Iface) review() {
	for _, p := range i.Peers {
		if !p.TwoWay() || i.TakeOver != nil {
			continue
		}
		if i.Adjacency.outdated(p) {
			i.Router.Changed(overlay.ChangedAdjacencies)
		}
		if i.Topology.outdated(p) {
			i.Router.Changed(overlay.ChangedLinks)
		}
	}
}

// Cost implements [overlay.Coster].
func (i *Iface) Cost(n overlay.Neighbor) uint16 {
	if p := i.Router.peers[n]; p != nil {
		return p.Cost()
	}
	return max(i.Link.Settings().Cost, 1)
}

// Sense implements [overlay.Sensor].
func (i *Iface) Sense(n overlay.Neighbor) (s overlay.Sensed) {
	p := i.Router.peers[n]
	if p == nil {
		return s
	}
	if i.Sensed != nil {
		s = i.Sensed(p)
	}
	if p.override != 0 {
		s.CostFrom = FromProgram
	} else {
		s.CostFrom = JoinSources(s.CostFrom, p.readings.source)
	}
	return s
}

// peer returns the record of a neighbor, which it makes on first sight.
func (i *Iface) peer(n overlay.Neighbor) *Peer {
	if p := i.Router.peers[n]; p != nil {
		return p
	}
	if stale := i.Peer(n.ID()); stale != nil {
		i.forget(stale)
	}
	p := &Peer{ID: n.ID(), Iface: i, Since: i.Router.Now(), neighbor: n}
	i.insert(p)
	i.Router.peers[n] = p
	return p
}

func (i *Iface) forget(p *Peer) {
	i.remove(p)
	delete(i.Router.peers, p.neighbor)
}
