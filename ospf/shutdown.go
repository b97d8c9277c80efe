package ospf

import (
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
)

const (
	shutdownLimit = 2500 * time.Millisecond
	// A quick retransmission draws a direct acknowledgment, so we need not wait for a delayed one.
	shutdownRetransmit = 300 * time.Millisecond
)

type shutdown struct {
	begun, done bool
	limit       timers.Timer
	finish      func()
}

// Shutdown flushes this router's LSAs, and then ends its adjacencies. Keep calling [Engine.Receive] and
// [Engine.Run] until [Engine.Stopped], which takes at most 2.5 s.
func (e *Engine) Shutdown(now time.Duration) {
	if !e.beginStop(now, e.sendLastHello) {
		return
	}
	for _, n := range e.slots {
		if n != nil {
			n.closeRetransmitList() // the flushes must not queue behind what is owed
			n.openRetransmitList()
		}
	}
	e.restart.end(RestartTopologyChanged)
	for s := range e.eachScope {
		for _, entry := range s.db.All() {
			s.withdraw(entry.Key)
		}
	}
	for _, o := range e.pending.list {
		o.body = nil // it may have no instance yet
	}
}

// beginStop returns false if the engine is already stopping.
func (e *Engine) beginStop(now time.Duration, finish func()) bool {
	e.tick(now)
	if e.stop.begun {
		return false
	}
	e.stop = shutdown{begun: true, finish: finish, limit: timers.New(phaseSend, finish)}
	e.after(&e.stop.limit, shutdownLimit)
	return true
}

// Stopped reports whether a shutdown is complete.
func (e *Engine) Stopped() bool { return e.stop.done }

// finishShutdown ends once every flush has been sent and acknowledged.
func (e *Engine) finishShutdown() {
	if !e.stop.begun || e.stop.done {
		return
	}
	listeners := false
	for i := range e.eachIface {
		if len(i.updates.ready) > 0 {
			return
		}
		for _, n := range i.neighbors {
			listeners = listeners || n.takesPartInFlooding()
			for entry := range n.retransmissions {
				if entry.Adv == e.id {
					return
				}
			}
		}
	}
	for _, o := range e.pending.list {
		if listeners && o.due && !e.restart.active() && usable(o.scope.db.Get(o.key)) != nil {
			return
		}
	}
	e.stop.finish()
}

// sendLastHello ends the adjacencies, after all that is waiting to be sent.
func (e *Engine) sendLastHello() {
	e.outbox.keepOrder()
	for i := range e.eachIface {
		if i.active() {
			i.hello.sendLast()
		}
	}
	e.stop.done = true
}
