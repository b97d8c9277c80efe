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
