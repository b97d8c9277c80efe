package ospf

import (
	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/packet"
)

// deferLinks leaves a change in only the links of another router to the next SPF run, while the overlay lets
// such changes wait. Reading many at once, into a graph that is in the cache, costs a fraction.
func (a *area) deferLinks(old, entry *lsdb.Entry) bool {
	e, t := a.e, &a.topology
	mayWait := t.deferring && (t.stale || e.now < t.deferUntil)
	if !mayWait || old == nil || entry == nil || entry.Adv == e.id {
		return false
	}
	if !sameRoles(e.version, old.LSA, entry.LSA) {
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

// sameRoles reports whether two router-LSAs have the same flags and options (RFC 2328 A.4.2, RFC 5340 A.4.3).
func sameRoles(v packet.Version, a, b packet.LSA) bool {
	const flagsAt, optionsAt = 0, 2 // in the body; OSPFv2 has its number of links in place of options
	x, y := a.Body(), b.Body()
	if x[flagsAt] != y[flagsAt] {
		return false
	}
	return v == packet.V2 || [2]byte(x[optionsAt:]) == [2]byte(y[optionsAt:])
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
