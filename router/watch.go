package router

import (
	"context"
	"iter"
	"slices"

	"go.uber.org/zap"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
)

// maxBacklog is how many events may wait for a watcher before it is reset.
const maxBacklog = 1 << 16

// Kind is what an event tells of.
type Kind string

// The kinds of event.
const (
	// Reset makes all earlier events void. The whole state follows as changes, and then Synced.
	Reset  Kind = "reset"
	Synced Kind = "synced"

	InterfaceChanged Kind = "interface" // only its name, area and state are sure to be set
	NeighborChanged  Kind = "neighbor"  // only its ID, address, interface, area and state; Down if it is gone
	RouteChanged     Kind = "route"     // of type [ospf.Unreachable] if it is gone
	LSAChanged       Kind = "lsa"       // at MaxAge if it is flushed
)

// Event is a change. The field that its kind names is set, and is shared among watchers.
type Event struct {
	Kind      Kind       `json:"kind"`
	Interface *Interface `json:"interface,omitempty"`
	Neighbor  *Neighbor  `json:"neighbor,omitempty"`
	Route     *Route     `json:"route,omitempty"`
	LSA       *LSA       `json:"lsa,omitempty"`
}

// watcher is guarded by the router's lock.
type watcher struct {
	kinds  []Kind
	wake   chan struct{}
	queue  []Event
	behind bool // it needs a reset, and nothing is queued until then
}

// watchers queues events for those who watch.
type watchers []*watcher

func (w *watcher) wants(k Kind) bool { return len(w.kinds) == 0 || slices.Contains(w.kinds, k) }

// Watch yields changes of these kinds, or of all if none is given, until ctx ends or the router has stopped. It
// begins with [Reset], the present state and [Synced]. The router never waits for a watcher: one that falls far
// behind gets that sequence again, as do all when an instance is removed. The loop's body may call the router.
func (r *Router) Watch(ctx context.Context, kinds ...Kind) iter.Seq[Event] {
	return func(yield func(Event) bool) {
		w := &watcher{kinds: kinds, wake: make(chan struct{}, 1), behind: true}
		if r.change(func() error { r.watchers = append(r.watchers, w); r.watchDatabase(); return nil }) != nil {
			return
		}
		defer r.unwatch(w)
		for {
			for _, e := range r.take(w) {
				if ctx.Err() != nil || !yield(e) {
					return
				}
			}
			select {
			case <-w.wake:
			case <-ctx.Done():
				return
			case <-r.done:
				return
			}
		}
	}
}

func (r *Router) unwatch(w *watcher) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.watchers = slices.DeleteFunc(r.watchers, func(other *watcher) bool { return other == w })
	r.watchDatabase()
}

func (ws watchers) want(k Kind) bool {
	return slices.ContainsFunc(ws, func(w *watcher) bool { return w.wants(k) })
}

func (r *Router) watchDatabase() {
	for _, in := range r.instances {
		in.engine.WatchDatabase(r.watchers.want(LSAChanged))
	}
}

func (r *Router) take(w *watcher) []Event {
	r.mu.Lock()
	defer r.mu.Unlock()
	events := w.queue
	if w.behind {
		events = []Event{{Kind: Reset}}
		for _, in := range r.instances {
			events = w.appendState(events, in, r.links)
		}
		events = append(events, Event{Kind: Synced})
	}
	w.queue, w.behind = nil, false
	return events
}

func (w *watcher) appendState(events []Event, in *instance, links []Link) []Event {
	if w.wants(InterfaceChanged) {
		for _, s := range in.engine.Interfaces() {
			events = append(events, Event{Kind: InterfaceChanged, Interface: &Interface{in.name, s}})
		}
	}
	if w.wants(NeighborChanged) {
		for _, s := range in.engine.Neighbors() {
			events = append(events, Event{Kind: NeighborChanged, Neighbor: &Neighbor{in.name, s}})
		}
	}
	if w.wants(LSAChanged) {
		for _, s := range in.engine.Database() {
			events = append(events, Event{Kind: LSAChanged, LSA: &LSA{in.name, in.version, s}})
		}
	}
	if w.wants(RouteChanged) {
		var names namer
		for _, route := range in.engine.Routes() {
			events = append(events, routeEvent(in, route, &names, links))
		}
	}
	return events
}

func routeEvent(in *instance, route ospf.Route, names *namer, links []Link) Event {
	return Event{Kind: RouteChanged, Route: &Route{Instance: in.name, Route: route, Interfaces: names.of(route.NextHops, links)}}
}

func (ws watchers) reset() {
	for _, w := range ws {
		w.queue, w.behind = nil, true
		signal(w.wake)
	}
}

func (ws watchers) publish(e Event) {
	for _, w := range ws {
		if w.behind || !w.wants(e.Kind) {
			continue
		}
		if w.queue = append(w.queue, e); len(w.queue) > maxBacklog {
			w.queue, w.behind = nil, true
		}
		signal(w.wake)
	}
}

func (ws watchers) publishRoutes(in *instance, routes []ospf.Route, links []Link) {
	if ws.want(RouteChanged) {
		var names namer
		for _, route := range routes {
			ws.publish(routeEvent(in, route, &names, links))
		}
	}
}

// report logs and publishes an engine's events.
func (r *Router) report(in *instance, events []ospf.Event) {
	for _, e := range events {
		switch e.Kind {
		case ospf.InterfaceChanged:
			r.log.Info("interface changed", zap.String("instance", in.name), zap.String("interface", e.Interface), zap.Stringer("state", e.InterfaceState))
			r.watchers.publish(Event{Kind: InterfaceChanged, Interface: &Interface{in.name, ospf.InterfaceStatus{
				Name: e.Interface, Area: e.Area, State: e.InterfaceState,
			}}})
		case ospf.NeighborChanged:
			r.bfd.stale = true
			r.stations.neighborChanged(in, e)
			r.logNeighbor(in, e)
			r.watchers.publish(Event{Kind: NeighborChanged, Neighbor: &Neighbor{in.name, ospf.NeighborStatus{
				RouterID: e.Neighbor, Addr: e.Addr, Interface: e.Interface, Area: e.Area, State: e.State,
			}}})
		case ospf.ProblemSeen:
			logProblem(r.log, Problem{in.name, *e.Problem})
		case ospf.DatabaseChanged:
			r.watchers.publish(Event{Kind: LSAChanged, LSA: &LSA{in.name, in.version, *e.LSA}})
		}
	}
}

func (r *Router) logNeighbor(in *instance, e ospf.Event) {
	level := zap.DebugLevel
	if e.State == overlay.Full || e.Was == overlay.Full {
		level = zap.InfoLevel
	}
	if entry := r.log.Check(level, "neighbor changed"); entry != nil {
		entry.Write(zap.String("instance", in.name), zap.String("interface", e.Interface),
			zap.Stringer("neighbor", e.Neighbor), zap.Stringer("was", e.Was), zap.Stringer("state", e.State))
	}
}
