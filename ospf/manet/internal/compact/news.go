package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// staleAge is the age in seconds from which news gives it.
const staleAge = 30

// origin is what a link has yet to say about one router's router-LSA.
type origin struct {
	id      packet.RouterID
	seq     packet.SeqNum // of the instance held
	marked  bool          // its scope is limited
	rebuilt *byte         // the last instance that was made from news

	changed []packet.ID // routers whose links differ from those of the last instance that was passed on
	whole   bool        // changed is not enough
	update  bool        // nor is any news: only an LS Update will do

	queued   bool
	relay    bool      // the instance is to be passed on, if a neighbor lacks it
	asked    bool      // a neighbor has asked for it
	coverage *coverage // while relay is set
}

func (l *link) origin(id packet.RouterID) *origin {
	o := l.origins[id]
	if o == nil {
		o = &origin{id: id}
		l.origins[id], l.order = o, append(l.order, o)
	}
	return o
}

// ahead returns how far a sequence number, given by its low bits, is ahead of the one held.
func (o *origin) ahead(seq uint16, bits int) int {
	unused := 16 - bits
	return int(int16((seq-uint16(o.seq))<<unused) >> unused)
}

func (a *area) Installed(f *overlay.Flood, old packet.LSA) {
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
	changed, whole, ok := a.editor.compare(a.version, old, f.LSA, a.cameAsNews(f))
	for _, l := range a.links {
		o := l.origins[f.Adv]
		first := o == nil
		if first {
			o, a.digests.contentsValid = l.origin(f.Adv), false
		}
		o.update = o.update || first || l.waiting[f.Key] != nil || !ok || f.Seq <= o.seq || int64(f.Seq)-int64(o.seq) > seqMask/2
		o.seq, o.marked, o.relay, o.whole = f.Seq, f.LSA.Body()[1] != 0, false, o.whole || whole
		o.note(changed)
		if p := l.byID[f.Adv]; p != nil {
			p.reachValid = false
		}
	}
}

func (a *area) cameAsNews(f *overlay.Flood) bool {
	for _, l := range a.links {
		if o := l.origins[f.Adv]; o != nil && o.rebuilt == &f.LSA[0] {
			return true
		}
	}
	return false
}

// maxChanged bounds what is remembered of instances that are not passed on.
const maxChanged = 64

func (o *origin) note(changed []packet.ID) {
	if o.whole = o.whole || len(o.changed) > maxChanged; o.whole {
		return
	}
	for _, id := range changed {
		o.changed = addID(o.changed, id)
	}
}

// told takes note that the neighbors have the instance.
func (o *origin) told() {
	o.changed, o.whole, o.update, o.relay, o.asked = o.changed[:0], false, false, false, false
}

func (l *link) forget(id packet.RouterID) {
	is := func(o *origin) bool { return o.id == id }
	delete(l.origins, id)
	l.order, l.queue = slices.DeleteFunc(l.order, is), slices.DeleteFunc(l.queue, is)
}

func (l *link) enqueue(o *origin) {
	if !o.queued {
		o.queued, l.queue = true, append(l.queue, o)
	}
}

// relayAsNews has the next Hello pass an instance on, unless others have done so by then.
func (l *link) relayAsNews(o *origin, from *peer) {
	if o.coverage == nil {
		o.coverage = l.area.newCoverage()
	}
	*o.coverage, o.relay = coverage{}, true
	l.coverFirst(o.coverage, o.id, from)
	l.enqueue(o)
}

func (l *link) readNews(p *peer, n *news) {
	a, o := l.area, l.origins[n.origin]
	if o == nil {
		l.want(n.origin, p, true)
		return
	}
	ahead := o.ahead(n.seq, seqBits)
	if ahead == 0 && o.relay {
		l.cover(o.coverage, p)
	}
	if ahead <= 0 {
		return
	}
	base, _, _ := a.Lookup(a.keyOf(n.origin))
	lsa := a.editor.apply(a.version, base, o.seq+packet.SeqNum(ahead), n)
	if lsa == nil || o.seq+packet.SeqNum(ahead) < o.seq {
		l.want(n.origin, p, n.whole)
		return
	}
	o.rebuilt = &lsa[0]
	l.Deliver(p.Neighbor, lsa)
}

func (l *link) writeNews(w *writer, room int) {
	audience, start, done := l.audience(), len(w.b), 0
	for _, o := range l.queue {
		if o.asked || o.relay && l.needed(o.coverage, &audience) {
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
		if o.coverage != nil {
			l.area.spare, o.coverage = append(l.area.spare, o.coverage), nil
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
