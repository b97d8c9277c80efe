// Package compact is the overlay behind the default profile. Routers advertise each link that a shortest path may
// take, at a cost that follows its measured quality, and a change of a router-LSA crosses the air as a few bytes
// inside a Hello. Nothing is acknowledged and no adjacency stands: Hellos show who lacks what.
//
// Each interface has these parts, which hello.go joins:
//
//   - sensor (sensing.go) finds out which neighbors are heard, how well, and whether they hear us;
//   - coster (costs.go) chooses the links and costs of the router-LSA;
//   - flooder (diff.go, update.go) passes LSAs on, as differential updates where it can;
//   - repairer (repair.go) requests the router-LSAs that were missed;
//   - synchronizer (exchange.go) starts a database exchange when digests differ;
//   - pacer (pace.go) chooses the Hello interval.
//
// docs/overlay-wire.md specifies the protocol.
package compact

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	never = time.Duration(math.MaxInt64)
	// flushHold is how long a flush is kept, for neighbors that missed it.
	flushHold   = 2 * time.Minute
	floodJitter = 20 * time.Millisecond
)

// Spec is the overlay's configuration.
type Spec struct {
	// FixedInterval keeps to the Hello interval of the interface, or of an overlay that wraps this one.
	FixedInterval bool
	// ByQuality raises the cost of a link that loses Hellos. With UnlessCostSet, a cost that the user has set stays fixed.
	ByQuality, UnlessCostSet bool
	// MarkLife is the age by which a global instance must have followed a scoped one. Zero means a minute.
	MarkLife time.Duration
	// Metric is the overlay that gives links their costs before that. It takes part in Hellos and learns of
	// neighbors and measurements, but decides nothing else.
	Metric overlay.Spec
}

// String implements [overlay.Spec].
func (Spec) String() string { return "default" }

// New implements [overlay.Spec].
func (s Spec) New(host overlay.Area) overlay.Overlay {
	return &area{
		env: newEnv(host), metric: s.Metric.New(host),
		db: database{Area: host, version: host.Version(), markLife: cmp.Or(s.MarkLife, time.Minute)},
	}
}

// env is the area as each part sees it. They share its one wake-up.
type env struct {
	overlay.Area
	wakeAt *time.Duration
}

func newEnv(host overlay.Area) env { return env{host, new(never)} }

// wakeBy asks for a call of each part's wake, at this time or sooner. Each must then ask again.
func (e env) wakeBy(at time.Duration) {
	if at < *e.wakeAt {
		*e.wakeAt = at
		e.WakeAt(at)
	}
}

// upTo returns a random time below d.
func (e env) upTo(d time.Duration) time.Duration {
	return time.Duration(e.Rand().Int64N(int64(max(d, 1))))
}

type area struct {
	env
	db          database
	links       []*link
	metric      overlay.Overlay
	metricHooks overlay.AreaHooks
	hello       message // a buffer
}

// link is the overlay of one interface.
type link struct {
	overlay.Link
	area   *area
	metric overlay.LinkHooks

	neighbors    neighbors
	sensor       sensor
	coster       coster
	flooder      flooder
	repairer     repairer
	synchronizer synchronizer
	pacer        pacer

	count    uint8 // of Hellos sent
	reviewAt time.Duration
	buf      []byte
}

func (a *area) Hooks() overlay.AreaHooks {
	a.metricHooks = a.metric.Hooks()
	return overlay.AreaHooks{Wake: a, Graph: a, Install: a, Report: a, SPFPace: a, Measure: a}
}

func (a *area) Attach(host overlay.Link, spec overlay.Spec) (overlay.LinkHooks, error) {
	s, ok := spec.(Spec)
	if !ok {
		return overlay.LinkHooks{}, fmt.Errorf("overlay %q cannot share an area with the default profile", spec)
	}
	metric, err := a.metric.Attach(host, s.Metric)
	if err != nil {
		return metric, err
	}
	l := a.newLink(host, s, metric)
	a.links = append(a.links, l)
	return overlay.LinkHooks{
		Admit: l, WriteHello: l, ReadHello: l, Neighbors: l, Ack: l,
		Advertise: &l.coster, Cost: &l.coster, Sense: &l.coster,
		Relay: &l.flooder, Pushback: &l.flooder, Owes: &l.flooder,
		Adjacency: &l.synchronizer, Exchange: &l.synchronizer, KeepAlive: &l.synchronizer, Repeat: &l.synchronizer,
		NeighborPerAddress: true,
		Flooding: overlay.FloodRules{
			FromTwoWay: true, Jitter: floodJitter, NoSendBack: true, NoMinArrival: true, KeepFlushes: flushHold,
		},
	}, nil
}

func (a *area) newLink(host overlay.Link, s Spec, metric overlay.LinkHooks) *link {
	l := &link{Link: host, area: a, metric: metric, reviewAt: never}
	table, channel := &l.neighbors, overlay.SharedValue[quality.Channel](host.Settings().Shared)
	l.neighbors = neighbors{area: a.Area, channel: channel, byID: map[packet.RouterID]*neighbor{}, goodCost: math.MaxUint16}
	l.sensor = sensor{env: a.env, neighbors: table, channel: channel, changed: l.usabilityChanged}
	l.coster = coster{env: a.env, neighbors: table, host: host, channel: channel, origins: &l.flooder.origins, metric: metric, spec: s}
	l.flooder = flooder{env: a.env, neighbors: table, host: host, db: &a.db, channel: channel}
	l.flooder.updates.waiting = map[packet.Key]*coverage{}
	l.repairer = repairer{env: a.env, neighbors: table, host: host, db: &a.db, origins: &l.flooder.origins}
	l.synchronizer = synchronizer{env: a.env, neighbors: table, host: host, db: &a.db}
	l.pacer = pacer{env: a.env, neighbors: table, fixed: s.FixedInterval}
	for _, id := range a.Routers() {
		if lsa, h, ok := a.Lookup(a.db.keyOf(id)); ok {
			o := l.flooder.origins.add(id)
			o.seq, o.check = h.Seq, checkOf(lsa)
		}
	}
	return l
}

func (a *area) Detach(host overlay.Link) {
	a.links = slices.DeleteFunc(a.links, func(l *link) bool { return l.Link == host })
	a.metric.Detach(host)
}

func (a *area) Wake() {
	*a.wakeAt = never
	for _, l := range a.links {
		l.sensor.wake()
		l.flooder.wake()
		if a.Now() >= l.reviewAt {
			l.review()
		}
		a.wakeBy(l.reviewAt)
	}
}

func (a *area) EditGraph(g overlay.Graph) {
	for _, l := range a.links {
		l.coster.editGraph(g)
	}
}

func (a *area) Measure(host overlay.Link, m overlay.Measurement) {
	a.metricHooks.Measure.Measure(host, m)
	for _, l := range a.links {
		for n := range l.neighbors.all {
			if l.Link == host && n.id == m.Neighbor && m.Cost != nil && n.cost.overridden != (*m.Cost != 0) {
				n.cost.overridden = *m.Cost != 0
				a.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
			}
		}
	}
}

func (a *area) Installed(f *overlay.Flood, old packet.LSA) {
	a.db.installed(f, len(a.links) > 0 && a.links[0].flooder.origins.find(f.Adv) != nil)
	switch {
	case !a.db.diffable(f.Key):
		return
	case f.Age >= packet.MaxAge:
		for _, l := range a.links {
			l.flooder.flushed(f.Adv)
		}
		return
	}
	c := change{check: checkOf(f.LSA)}
	cameAsDiff := f.From != nil && slices.ContainsFunc(a.links, func(l *link) bool { return l.flooder.rebuilt(f.Adv, c.check) })
	c.links, c.whole, c.encodes = a.db.editor.compare(a.db.version, old, f.LSA, cameAsDiff)
	for _, l := range a.links {
		l.flooder.installed(f, c)
		l.neighbors.advertised(f.Adv)
		if f.Adv == a.RouterID() {
			l.coster.originated = a.Now()
		}
	}
}

// SPFGap spaces out the route calculations of a large network, in which updates never stop coming.
// A change of this router's own links is still acted on at once.
func (a *area) SPFGap() time.Duration {
	const small, each, longest = 150, 1500 * time.Microsecond, 2 * time.Second
	if len(a.links) == 0 {
		return 0
	}
	return min(time.Duration(max(len(a.links[0].flooder.origins.all)-small, 0))*each, longest)
}

// Admit implements [overlay.Admitter].
func (l *link) Admit(id packet.RouterID, _ netip.Addr) bool {
	if l.neighbors.count >= maxNeighbors {
		l.Warn(id, fmt.Errorf("the default profile serves at most %d neighbors on an interface", maxNeighbors))
	}
	return l.neighbors.count < maxNeighbors
}

func (l *link) addNeighbor(on overlay.Neighbor) *neighbor {
	n := l.neighbors.add(on)
	n.sensed.due = never
	l.synchronizer.add(n)
	l.pacer.churn.add(1)
	return n
}

// setPlain starts over with a neighbor that has changed its protocol.
func (l *link) setPlain(n *neighbor, plain bool) {
	l.sensor.reset(n)
	l.neighbors.setPlain(n, plain)
	n.cost.advertised = false
	l.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
}

func (l *link) usabilityChanged(n *neighbor) {
	l.coster.review(n)
	l.area.Changed(overlay.ChangedGraph)
}

// NeighborChanged implements [overlay.NeighborWatcher]. The metric knows only one radio of each router.
func (l *link) NeighborChanged(on overlay.Neighbor, was overlay.State) {
	n, oldest := l.neighbors.find(on), l.neighbors.byID[on.ID()]
	if n == oldest {
		l.metric.Neighbors.NeighborChanged(on, was)
	}
	if n == nil {
		return
	}
	l.synchronizer.stateChanged(n, was, l.pacer.interval)
	if n.State() != overlay.Down {
		if (was >= overlay.TwoWay) != (n.State() >= overlay.TwoWay) || n.plain {
			l.usabilityChanged(n)
		}
		return
	}
	l.sensor.reset(n)
	l.neighbors.remove(n)
	l.pacer.churn.add(1)
	if next := l.neighbors.byID[n.id]; next != nil && n == oldest {
		l.metric.Neighbors.NeighborChanged(next.Neighbor, overlay.Down)
	}
}

// Ack implements [overlay.Acker]. It acknowledges only what the sender would retransmit.
func (l *link) Ack(r *overlay.Receipt) overlay.Ack {
	n := l.neighbors.find(r.From)
	if n == nil {
		return overlay.NoAck
	}
	l.neighbors.load.add(len(r.LSA))
	l.flooder.received(n, r)
	switch {
	case r.Requested:
		l.synchronizer.active(n)
	case r.Unicast:
		return overlay.DirectAck
	case n.plain:
		return overlay.GatherAck
	}
	return overlay.NoAck
}
