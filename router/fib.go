package router

import (
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/gospf/gospf/ospf"
)

// table is a FIB whose Apply never waits or fails, and that takes a connected route as a removal.
type table interface {
	FIB
	installer
}

type installer interface {
	Installed(netip.Prefix) bool
}

// routesChanged passes an engine's changes on to the FIB, to watchers and to redistribution.
func (r *Router) routesChanged(in *instance, routes []ospf.Route) {
	if len(routes) == 0 {
		return
	}
	r.publishRoutes(in, routes)
	rivals := slices.ContainsFunc(r.instances, func(other *instance) bool { return other != in && other.ipv4 == in.ipv4 })
	if !rivals {
		if !in.cfg.AnnounceOnly {
			r.install(routes)
		}
		return
	}
	r.changes = r.changes[:0]
	for _, route := range routes {
		best, _ := r.best(route.Prefix, true, func(of *instance) (ospf.Route, bool) {
			if of == in {
				return route, route.Type != ospf.Unreachable
			}
			return of.engine.Route(route.Prefix)
		})
		r.changes, r.touched = append(r.changes, best), append(r.touched, route.Prefix)
	}
	r.install(r.changes)
}

// best returns the preferred route to a prefix, and its instance: the best type wins, and then the first instance.
func (r *Router) best(p netip.Prefix, forFIB bool, routeOf func(*instance) (ospf.Route, bool)) (ospf.Route, *instance) {
	best, winner := ospf.Route{Prefix: p}, (*instance)(nil)
	for _, in := range r.instances {
		if in.ipv4 != p.Addr().Is4() || forFIB && in.cfg.AnnounceOnly {
			continue
		}
		if route, ok := routeOf(in); ok && (winner == nil || route.Type < best.Type) {
			best, winner = route, in
		}
	}
	return best, winner
}

func (r *Router) lookUp(p netip.Prefix, forFIB bool) (ospf.Route, *instance) {
	return r.best(p, forFIB, func(in *instance) (ospf.Route, bool) { return in.engine.Route(p) })
}

// reinstall chooses anew among the instances for these prefixes.
func (r *Router) reinstall(prefixes []netip.Prefix) {
	routes := make([]ospf.Route, len(prefixes))
	for i, p := range prefixes {
		routes[i], _ = r.lookUp(p, true)
	}
	r.install(routes)
}

func (r *Router) install(routes []ospf.Route) {
	if r.fib != nil && len(routes) > 0 {
		_ = r.fib.Apply(routes) // a table reports its own errors
	}
}

// fibQueue makes a table of a program's FIB, which may be slow.
type fibQueue struct {
	fib              FIB
	troubles         *troubles
	wake, stop, done chan struct{}

	mu               sync.Mutex
	pending, writing map[netip.Prefix]ospf.Route
}

func newFIBQueue(fib FIB, t *troubles) *fibQueue {
	q := &fibQueue{
		fib: fib, troubles: t, pending: map[netip.Prefix]ospf.Route{},
		wake: make(chan struct{}, 1), stop: make(chan struct{}), done: make(chan struct{}),
	}
	go q.run()
	return q
}

func (q *fibQueue) Apply(changes []ospf.Route) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, route := range changes {
		if route.Connected {
			route = ospf.Route{Prefix: route.Prefix}
		}
		q.pending[route.Prefix] = route
	}
	signal(q.wake)
	return nil
}

func (q *fibQueue) run() {
	defer close(q.done)
	wake, retry := q.wake, (<-chan time.Time)(nil)
	for {
		select {
		case <-q.stop:
			return
		case <-wake:
		case <-retry:
		}
		wake, retry = q.wake, nil
		if err := q.write(); err != nil {
			q.troubles.note(CauseFIB, "", err)
			wake, retry = nil, time.After(retryInterval)
		}
	}
}

func (q *fibQueue) write() (err error) {
	q.mu.Lock()
	q.writing, q.pending = q.pending, map[netip.Prefix]ospf.Route{}
	q.mu.Unlock()
	if len(q.writing) > 0 {
		err = q.fib.Apply(slices.AppendSeq(make([]ospf.Route, 0, len(q.writing)), maps.Values(q.writing)))
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if err != nil {
		maps.Copy(q.writing, q.pending)
		q.pending = q.writing
	}
	q.writing = nil
	return err
}

func (q *fibQueue) Installed(p netip.Prefix) bool {
	q.mu.Lock()
	_, pending := q.pending[p]
	_, writing := q.writing[p]
	q.mu.Unlock()
	own, knows := q.fib.(installer)
	return !pending && !writing && (!knows || own.Installed(p))
}

// fault returns what the FIB says is wrong with it now, if it can tell.
func (q *fibQueue) fault() error {
	if own, knows := q.fib.(interface{ Err() error }); knows {
		return own.Err()
	}
	return nil
}

func (q *fibQueue) Close() error {
	close(q.stop)
	<-q.done
	return q.fib.Close()
}
