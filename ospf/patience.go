package ospf

import (
	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/spf"
)

// putOff leaves a change in only the links of another router to the next SPF run, while the overlay lets
// such changes wait. Reading many at once, into a graph that is in the cache, costs a fraction.
func (a *area) putOff(old, entry *lsdb.Entry) bool {
	e, t := a.e, &a.topology
	if !t.patient || old == nil || entry == nil || entry.Adv == e.id || !t.stale && e.now >= t.patientUntil {
		return false
	}
	was, is := old.LSA.Body(), entry.LSA.Body()
	if was[0] != is[0] || !e.v2() && [2]byte(was[2:]) != [2]byte(is[2:]) { // the flags and the options
		return false
	}
	if len(t.behind) > len(t.nodes) {
		a.catchUp()
	}
	t.behind = append(t.behind, entry.Adv)
	if !t.stale {
		t.stale = true
		e.timers.Set(&t.patience, t.patientUntil)
	}
	return true
}

func (a *area) catchUp() {
	t := &a.topology
	for _, id := range t.behind {
		if v, ok := t.graph.Find(routerVertex(id)); ok {
			a.catchUpWith(v)
		}
	}
	t.behind = t.behind[:0]
}

// catchUpWith reads the instances of one vertex that were put off.
func (a *area) catchUpWith(v spf.Index) {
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
