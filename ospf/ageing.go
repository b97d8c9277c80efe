package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	lsRefreshTime = 1800 // §B, in seconds
	// Past this many flushed LSAs, sweeps are spaced out, so that a mass flush takes linear time.
	manyFlushed = 256
	sweepGap    = 250 * time.Millisecond
)

// ageing is §14. One timer serves all LSAs: it scans the databases when the first of them falls due.
type ageing struct {
	e           *Engine
	scan, sweep timers.Timer
	flushed     []flushedLSA
}

type flushedLSA struct {
	scope *floodScope
	entry *lsdb.Entry
}

func (a *ageing) init(e *Engine) {
	a.e = e
	a.scan = timers.New(phaseTimer, a.expire)
	a.sweep = timers.New(phaseOriginate, a.removeFlushed)
}

// due is when an instance must be refreshed, if it is ours, or else flushed.
func (a *ageing) due(entry *lsdb.Entry) time.Duration {
	if entry.Adv == a.e.id {
		return entry.Reaches(lsRefreshTime)
	}
	return entry.Reaches(packet.MaxAge)
}

func (a *ageing) track(s *floodScope, entry *lsdb.Entry) {
	if entry.Flushed() {
		a.flushed = append(a.flushed, flushedLSA{s, entry})
		a.sweepSoon()
		return
	}
	a.e.timers.SetBy(&a.scan, max(a.due(entry), a.e.now+time.Second))
}

func (a *ageing) expire() {
	for s := range a.e.eachScope {
		for _, entry := range s.db.All() {
			switch {
			case entry.Flushed():
			case a.due(entry) > a.e.now:
				a.track(s, entry)
			case s.own[entry.Key] != nil:
				s.own[entry.Key].forceNewInstance()
			default:
				s.flush(entry)
			}
		}
	}
}

// flush floods the instance at MaxAge (§14, §14.1).
func (s *floodScope) flush(entry *lsdb.Entry) {
	aged := &lsdb.Entry{LSA: entry.LSA, LSAHeader: entry.LSAHeader}
	aged.Age = packet.MaxAge
	s.install(aged, nil)
}

func (a *ageing) sweepSoon() {
	switch count := len(a.flushed); {
	case count > manyFlushed:
		a.e.timers.SetBy(&a.sweep, a.e.now+sweepGap)
	case count > 0:
		a.e.soon(&a.sweep)
	}
}

// removeFlushed drops the flushed LSAs that no neighbor still needs.
func (a *ageing) removeFlushed() {
	e := a.e
	a.flushed = slices.DeleteFunc(a.flushed, func(f flushedLSA) bool {
		if f.entry.Replaced {
			return true
		}
		if e.exchanging > 0 || !f.entry.Unacked.Empty() {
			return false
		}
		if until := f.entry.Installed + f.scope.keepsFlush(f.entry.LSAHeader); until > e.now {
			e.timers.SetBy(&a.sweep, max(until, e.now+sweepGap))
			return false
		}
		f.scope.db.Delete(f.entry.Key)
		e.counters.LSAs--
		if o := f.scope.own[f.entry.Key]; o != nil {
			o.removed()
		}
		return true
	})
	if len(a.flushed) == 0 {
		a.flushed = nil
	}
	e.recoverFromLimit()
}

func (s *floodScope) keepsFlush(h packet.LSAHeader) (longest time.Duration) {
	for i := range s.eachIface {
		longest = max(longest, i.keepsFlush(h))
	}
	return longest
}

// keepsFlush is how long the overlay has a flush held. A sequence number that wraps cannot wait (§12.1.6).
func (i *iface) keepsFlush(h packet.LSAHeader) time.Duration {
	if h.Seq == packet.MaxSeq {
		return 0
	}
	return i.hooks.Flooding.KeepFlushes
}
