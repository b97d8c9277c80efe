package ospf

import (
	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/spf"
)

// deferLinks leaves a change in only the links of another router to the next SPF run, while the overlay lets
// such changes wait. Reading many at once, into a graph that is in the cache, costs a fraction.
func (a *area) deferLinks(old, entry *lsdb.Entry) bool {
	e, t := a.e, &a.topology
	if !t.deferring || old == nil || entry == nil || entry.Adv == e.id || !t.stale && e.now >= t.deferUntil {
		return false
	}
	was, is := old.LSA.Body(), entry.LSA.Body()
	if was[0] != is[0] || !e.v2() && [2]byte(was[2:]) != [2]byte(is[2:]) { // the flags and the options
		return false
	}
	if len(t.deferred) > len(t.nodes) {
		a.readDeferred()
	}
	t.deferred = append(t.deferred, entry.Adv)
	if !t.stale {
		t.stale = true
		e.timers.Set(&t.deferTimer, t.deferUntil)
	}
	return true
}

func (a *area) readDeferred() {
	t := &a.topology
	for _, id := range t.deferred {
		if v, ok := t.graph.Find(routerVertex(id)); ok {
			a.readDeferredVertex(v)
		}
	}
	t.deferred = t.deferred[:0]
}

// readDeferredVertex reads the instances of one vertex that were put off.
func (a *area) readDeferredVertex(v spf.Index) {
	lsas, behind := a.topology.nodes[v].lsas, false
	for n, entry := range lsas {
		if entry.Replaced {
			lsas[n], behind = a.scope.db.Get(entry.Key), true
		}
	}
	if behind {
		a.rebuildVertex(v)
	}
}
