// Package compact is the overlay behind the default profile. Routers advertise all their links, and a change
// of a router-LSA crosses the air as a difference of a few bytes inside a Hello. Nothing is acknowledged and no
// adjacency stands: Hellos show who lacks what. docs/default-profile.md specifies the protocol.
package compact

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// flushHold is how long a flush is kept, for neighbors that missed it.
	flushHold   = 2 * time.Minute
	floodJitter = 20 * time.Millisecond
)

// Spec is the overlay's configuration.
type Spec struct {
	// Paced leaves the Hello interval to an overlay that wraps this one.
	Paced bool
	// MarkLife is the age by which a global instance must have followed a scoped one. Zero means a minute.
	MarkLife time.Duration
	// Metric is the overlay that gives links their costs. It takes part in Hellos and learns of neighbors
	// and measurements, but decides nothing else.
	Metric overlay.Spec
}

// String implements [overlay.Spec].
func (Spec) String() string { return "default" }

// New implements [overlay.Spec].
func (s Spec) New(a overlay.Area) overlay.Overlay {
	return &area{
		Area: a, self: a.RouterID(), version: a.Version(), wake: never,
		markLife: cmp.Or(s.MarkLife, time.Minute), metric: s.Metric.New(a),
	}
}

type area struct {
	overlay.Area
	self           packet.RouterID
	version        packet.Version
	links          []*link
	wake, markLife time.Duration
	digests        digests
	replaced       bool // the last LSA installed was not the first instance
	metric         overlay.Overlay
	metricReport   overlay.Reporter

	// Buffers.
	editor editor
	hello  message
	edges  []overlay.Edge
	heard  []heardNews
}

// link is the overlay of one interface.
type link struct {
	overlay.Link
	area   *area
	spec   Spec
	metric overlay.LinkHooks

	peers      []*peer // by slot; nil where a slot is free
	byID       map[packet.RouterID]*peer
	plainPeers int
	lost       []lostPeer
	channel    channel
	count      uint8 // of Hellos sent

	origins origins
	turn    int               // the last of them that a Hello told of
	owed    int               // how many to tell of at once, for a newcomer
	queue   []packet.RouterID // those with news to pass on

	wants      []want
	wantsHeard int // the cost of what others have asked for since our last Hello

	waiting map[packet.Key]*coverage // LSAs that wait to be relayed in an update
	relayAt time.Duration
	sync    syncState
	sent    counters
	buf     []byte
}

type counters struct {
	differences, repairs, exchanges int
}

func (a *area) Hooks() overlay.AreaHooks {
	metric := a.metric.Hooks()
	a.metricReport = metric.Report
	return overlay.AreaHooks{Wake: a, Graph: a, Install: a, Report: a, SPFPace: a, Measure: metric.Measure}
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
	l := &link{
		Link: host, area: a, spec: s, metric: metric,
		byID:    map[packet.RouterID]*peer{},
		waiting: map[packet.Key]*coverage{},
	}
	for _, id := range a.Routers() {
		if lsa, h, ok := a.Lookup(a.keyOf(id)); ok {
			o := l.origins.add(id)
			o.seq, o.check = h.Seq, checkOf(lsa)
		}
	}
	a.links = append(a.links, l)
	return overlay.LinkHooks{
		Admit: l, WriteHello: l, ReadHello: l, KeepAlive: l, Neighbors: l, Adjacency: l, Exchange: l,
		Relay: l, Pushback: l, Owes: l, Ack: l, Advertise: l, Cost: metric.Cost,
		Flooding: overlay.FloodRules{
			FromTwoWay: true, Jitter: floodJitter, NoSendBack: true, NoMinArrival: true, KeepFlushes: flushHold,
		},
	}, nil
}

func (a *area) Detach(host overlay.Link) {
	a.links = slices.DeleteFunc(a.links, func(l *link) bool { return l.Link == host })
	a.metric.Detach(host)
}

// SPFGap spaces out the route calculations of a large network, in which news never stops coming.
// A change of this router's own links is still acted on at once.
func (a *area) SPFGap() time.Duration {
	const small, each, longest = 150, 1500 * time.Microsecond, 2 * time.Second
	if len(a.links) == 0 {
		return 0
	}
	return min(time.Duration(max(len(a.links[0].origins.all)-small, 0))*each, longest)
}

// keyOf returns the key of a router's router-LSA, or of its first if it has several.
func (a *area) keyOf(id packet.RouterID) packet.Key {
	if a.version == packet.V2 {
		return packet.Key{Type: packet.V2Router, ID: packet.ID(id), Adv: id}
	}
	return packet.Key{Type: packet.V3Router, Adv: id}
}

func (a *area) Report() overlay.Report {
	r := a.metricReport.Report()
	for i, l := range a.links {
		r.Links[i] = overlay.LinkReport{
			Name: l.Name(), Relays: []packet.RouterID{}, RelayFor: []packet.RouterID{},
			Facts: append(r.Links[i].Facts, l.facts()...),
		}
	}
	return r
}

func (l *link) facts() []overlay.Fact {
	var overdue, plain []packet.RouterID
	for p := range l.eachPeer {
		if p.overdue {
			overdue = append(overdue, p.id)
		}
		if p.plain {
			plain = append(plain, p.id)
		}
	}
	return []overlay.Fact{
		{Name: "hello interval", Value: l.channel.interval.Round(promiseUnit).String()},
		{Name: "hello loss", Value: fmt.Sprintf("%.0f%%", 100*l.channel.loss.share())},
		{Name: "overdue neighbors", Value: fmt.Sprint(overdue)},
		{Name: "plain OSPF neighbors", Value: fmt.Sprint(plain)},
		{Name: "differences sent", Value: fmt.Sprint(l.sent.differences)},
		{Name: "repairs asked for", Value: fmt.Sprint(l.sent.repairs)},
		{Name: "exchanges started", Value: fmt.Sprint(l.sent.exchanges)},
	}
}
