package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// staleAge is the age in seconds from which news gives it.
const staleAge = 30

func (a *area) Installed(f *overlay.Flood, old packet.LSA) {
	a.replaced = old != nil
	if f.Key != a.keyOf(f.Adv) {
		a.digests.contentsValid = false
		return
	}
	a.digests.topologyValid, a.digests.movedAt = false, a.Now()
	if f.Age >= packet.MaxAge {
		a.digests.contentsValid = false
		for _, l := range a.links {
			l.forget(f.Adv)
		}
		return
	}
	check := checkOf(f.LSA)
	changed, whole, ok := a.editor.compare(a.version, old, f.LSA, f.From != nil && a.cameAsNews(f.Adv, check))
	for _, l := range a.links {
		o := l.origins.find(f.Adv)
		first := o == nil
		if first {
			o, a.digests.contentsValid = l.origins.add(f.Adv), false
		}
		o.update = o.update || first || l.waiting[f.Key] != nil || !ok || f.Seq <= o.seq || int64(f.Seq)-int64(o.seq) > seqMask/2
		o.seq, o.check, o.marked, o.relay, o.whole = f.Seq, check, f.LSA.Body()[1] != 0, false, o.whole || whole
		o.note(changed)
		if p := l.byID[f.Adv]; p != nil {
			p.reachValid = false
		}
	}
}

func (a *area) cameAsNews(id packet.RouterID, check uint16) bool {
	for _, l := range a.links {
		if o := l.origins.find(id); o != nil && o.rebuilt == check {
			return true
		}
	}
	return false
}

func (l *link) forget(id packet.RouterID) {
	l.origins.remove(id)
	l.queue = slices.DeleteFunc(l.queue, func(queued packet.RouterID) bool { return queued == id })
}

func (l *link) enqueue(o *origin) {
	if !o.queued {
		o.queued, l.queue = true, append(l.queue, o.id)
	}
}

// relayAsNews has the next Hello pass an instance on, unless others have done so by then.
func (l *link) relayAsNews(o *origin, from *peer) {
	o.coverage.clear()
	o.relay = true
	l.coverFirst(&o.coverage, o.id, from)
	l.enqueue(o)
}

// readNews makes three short passes, since most records are known, and the cache misses of a short loop overlap.
func (l *link) readNews(p *peer, records []news) {
	heard := l.area.heard[:0]
	for i := range records {
		heard = append(heard, heardNews{origin: l.origins.find(records[i].origin)})
	}
	for i, h := range heard {
		if h.origin != nil {
			heard[i].ahead = h.origin.ahead(records[i].seq, seqBits)
		}
	}
	for i, h := range heard {
		switch o := h.origin; {
		case o == nil:
			l.want(records[i].origin, p, true)
		case h.ahead > 0:
			l.rebuild(p, o, &records[i], h.ahead)
		case h.ahead == 0 && o.check != records[i].check:
			l.settleRivals(o, p)
		case h.ahead == 0 && o.relay:
			l.cover(&o.coverage, p)
		}
	}
	l.area.heard = heard
}

// heardNews is how a record compares with the instance held.
type heardNews struct {
	origin *origin
	ahead  int
}

// rebuild makes a newer instance from news, and hands it to the engine.
func (l *link) rebuild(p *peer, o *origin, n *news, ahead int) {
	a := l.area
	base, _, _ := a.Lookup(a.keyOf(n.origin))
	lsa := a.editor.apply(a.version, base, o.seq+packet.SeqNum(ahead), n)
	if lsa == nil || o.seq+packet.SeqNum(ahead) < o.seq {
		l.want(n.origin, p, n.whole)
		return
	}
	o.rebuilt = n.check
	l.Deliver(p.Neighbor, lsa)
}

func (l *link) writeNews(w *writer, room int) {
	audience, start, done := l.audience(), len(w.b), 0
	for _, id := range l.queue {
		o := l.origins.find(id)
		if o.asked || o.relay && l.needed(&o.coverage, &audience) {
			before := *w
			if l.writeOrigin(w, o); len(w.b) > room {
				if *w = before; len(w.b) > start {
					break
				}
				l.Flood(l.area.keyOf(o.id), false) // too long for any Hello
			}
			l.sent.differences++
		}
		if o.asked || o.relay {
			o.told()
		}
		o.queued = false
		done++
	}
	l.queue = slices.Delete(l.queue, 0, done)
}

func (l *link) writeOrigin(w *writer, o *origin) {
	a := l.area
	lsa, h, ok := a.Lookup(a.keyOf(o.id))
	if !ok {
		return
	}
	n := a.editor.describe(a.version, lsa, o.changed, o.whole || o.asked)
	if n.whole || n.mark != 0 || h.Age >= staleAge {
		n.age = min(h.Age+1, packet.MaxAge-1)
	}
	w.news(&n)
}
