package sim

import (
	"fmt"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
)

// router is the host of one engine, or of two.
type router struct {
	index  int
	ports  []port
	engine *ospf.Engine  // nil while the router is down
	second *ospf.Engine  // the IPv6 instance of [DualStack]
	skew   time.Duration // its clock less the network's
	faults int           // reasons to be down

	isReady  bool
	deadline time.Duration // the engine's, on the network's clock
	alarm    time.Duration // the earliest call of ring on the agenda
	ring     func()

	inbox []arrival
	// Receivers read one outbox in the tick in which the router fills the other.
	outbox, lastOutbox outbox
	events             []ospf.Event

	routes  []hop    // by destination
	history *history // nil unless it is one of those whose age in others' views is measured
	// neighbors and adjacencies count those on the radio.
	neighbors, adjacencies int
}

// hop is the first next hop of a route. The zero value is no route.
type hop struct {
	number uint16
	wired  bool
}

type arrival struct {
	datagram *ospf.Datagram
	on       int
}

type outbox struct {
	packets []ospf.Datagram
	bytes   []byte
}

func (o *outbox) add(d ospf.Datagram) {
	start := len(o.bytes)
	o.bytes = append(o.bytes, d.Payload...)
	d.Payload = o.bytes[start:len(o.bytes):len(o.bytes)]
	o.packets = append(o.packets, d)
}

// addRouter adds a router that starts within the first second.
func (n *network) addRouter(index int) {
	r := &router{
		index: index, ports: n.world.ports[index], faults: 1,
		deadline: ospf.Never, alarm: ospf.Never, routes: make([]hop, n.Scenario.routers()),
	}
	r.ring = func() {
		if r.alarm != n.now {
			return // an earlier alarm took this one's place
		}
		r.alarm = ospf.Never
		n.setAlarm(r)
	}
	n.routers = append(n.routers, r)
	n.agenda.add(time.Duration(n.starts.Int64N(int64(time.Second))), func() { n.start(r) })
}

func (n *network) start(r *router) {
	if r.faults--; r.faults > 0 {
		return
	}
	var engines [2]*ospf.Engine
	shared := new(overlay.Shared)
	for i, protocol := range n.protocols() {
		cfg := n.config(protocol, r.index, r.ports)
		cfg.Seed = n.starts.Uint64()
		for j := range cfg.Interfaces {
			if cfg.Interfaces[j].Index == radioIndex {
				cfg.Interfaces[j].Shared = shared
			}
		}
		if i == 0 && n.isSubject(r) {
			r.history = &history{version: cfg.Version, self: cfg.RouterID}
		}
		if engines[i], n.err = ospf.New(n.now, cfg); n.err != nil {
			n.err = fmt.Errorf("router %d: %w", r.index+1, n.err)
			return
		}
	}
	r.engine, r.second, r.skew = engines[0], engines[1], 0
	n.world.setUp(r.index, true)
	n.wake(r)
}

func (n *network) crash(r *router) {
	r.faults++
	r.engine, r.second, r.inbox, r.deadline = nil, nil, nil, ospf.Never
	clear(r.routes)
	n.countNeighbors(r, -r.neighbors, -r.adjacencies)
	n.world.setUp(r.index, false)
	if n.channel != nil {
		n.channel.flush(r.index)
	}
}

func (n *network) tellPosition(r *router) {
	if r.engine == nil || n.err != nil {
		return
	}
	at := n.world.places[r.index]
	m := overlay.Measurement{Position: &overlay.Position{X: at.X, Y: at.Y}}
	if n.err = r.engine.Measure(n.now+r.skew, radioIndex, m); n.err == nil && r.second != nil {
		n.err = r.second.Measure(n.now+r.skew, radioIndex, m)
	}
	n.wake(r)
}

// deliver hands a router a packet, which must stay unchanged until the next tick is over.
func (n *network) deliver(to int, d *ospf.Datagram, on int) {
	if r := n.routers[to]; r.engine != nil {
		r.inbox = append(r.inbox, arrival{d, on})
		n.wake(r)
	}
}

// work runs the engine. It touches nothing that another router's work does.
func (r *router) work(now time.Duration) {
	r.isReady = false
	r.outbox, r.lastOutbox = outbox{r.lastOutbox.packets[:0], r.lastOutbox.bytes[:0]}, r.outbox
	r.events = r.events[:0]
	if r.engine == nil {
		return
	}
	clock := now + r.skew
	for _, a := range r.inbox {
		d := *a.datagram
		d.Interface = a.on
		if r.second != nil && d.Dst.Is6() {
			r.second.Receive(clock, d)
		} else {
			r.engine.Receive(clock, d)
		}
	}
	r.inbox = r.inbox[:0]

	out := r.engine.Run(clock)
	for _, d := range out.Packets {
		r.outbox.add(d)
	}
	for i := range out.Routes {
		r.install(&out.Routes[i])
	}
	r.events = append(r.events, out.Events...)
	if r.deadline = out.Deadline; r.second != nil {
		out = r.second.Run(clock)
		for _, d := range out.Packets {
			r.outbox.add(d)
		}
		r.deadline = min(r.deadline, out.Deadline)
	}
	if r.deadline != ospf.Never {
		r.deadline = roundUp(r.deadline - r.skew)
	}
	if r.history != nil {
		r.history.note(now, r.engine)
	}
}

func (r *router) install(route *ospf.Route) {
	dst, ok := ownerOf(route.Prefix)
	switch {
	case !ok:
	case route.Type == ospf.Unreachable || route.Connected || len(route.NextHops) == 0:
		r.routes[dst] = hop{}
	case route.NextHops[0].Interface == radioIndex:
		r.routes[dst] = hop{number: uint16(indexOfAddr(route.NextHops[0].Gateway) + 1)}
	default:
		r.routes[dst] = hop{number: uint16(r.ports[route.NextHops[0].Interface-firstWireIndex].peer + 1), wired: true}
	}
}

// commit carries out what a router's work has left.
func (n *network) commit(r *router) {
	for i := range r.outbox.packets {
		n.send(r, &r.outbox.packets[i])
	}
	for i := range r.events {
		n.noteEvent(r, &r.events[i])
	}
	n.setAlarm(r)
}

// setAlarm sees to it that the router runs at its deadline.
func (n *network) setAlarm(r *router) {
	switch {
	case r.deadline <= n.now:
		n.wake(r)
	case r.deadline < r.alarm:
		r.alarm = r.deadline
		n.agenda.add(r.alarm, r.ring)
	}
}
