package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// staleAge is the age in seconds from which a diff gives it.
const staleAge = 30

// flooder is differential flooding: it passes router-LSAs on as diffs in Hellos, and all else in LS Updates.
type flooder struct {
	env
	host      overlay.Link
	db        *database
	neighbors *neighbors
	channel   *quality.Channel

	origins origins
	queue   []packet.RouterID // those with a diff to pass on
	updates updates
	sent    int // diffs
	heard   []heardDiff
	unicast []packet.Key // for the sender of the Hello that is being read
}

// change is how a new instance of a router-LSA differs from the last.
type change struct {
	check   uint16
	links   []packet.ID // the routers whose links differ
	whole   bool        // a diff must name every link
	encodes bool        // a diff can tell it
}

// gap is a router-LSA that a neighbor's Hello shows us to lack.
type gap uint8

const (
	needsDiff   gap = iota // a whole diff will mend it
	needsUpdate            // only an LS Update will
	conflicting            // the neighbor holds another instance with our sequence number
)

// installed takes note of a live instance of a router-LSA.
func (f *flooder) installed(h *overlay.Flood, c change) {
	o := f.origins.find(h.Adv)
	first := o == nil
	if first {
		o = f.origins.add(h.Adv)
	}
	if first || !c.encodes || !o.follows(h.Seq) || f.updates.waiting[h.Key] != nil {
		o.update = true
	}
	o.last, o.lastWhole = append(o.last[:0], c.links...), c.whole || !c.encodes || h.Seq != o.seq+1
	o.seq, o.check, o.marked = h.Seq, c.check, markOf(h.LSA) != 0
	o.first, o.relay = first, false
	o.whole = o.whole || c.whole
	o.note(c.links)
}

// flushed forgets a router.
func (f *flooder) flushed(id packet.RouterID) {
	f.origins.remove(id)
	f.queue = slices.DeleteFunc(f.queue, func(queued packet.RouterID) bool { return queued == id })
}

// rebuilt reports whether this link made an instance from a diff.
func (f *flooder) rebuilt(id packet.RouterID, check uint16) bool {
	o := f.origins.find(id)
	return o != nil && o.rebuilt == check
}

func (f *flooder) enqueue(o *origin) {
	if !o.queued {
		o.queued, f.queue = true, append(f.queue, o.id)
	}
}

// relayAsDiff has the next Hello pass an instance on, unless others have done so by then. It returns false for one
// that needs an LS Update.
func (f *flooder) relayAsDiff(h *overlay.Flood, from *neighbor) bool {
	o := f.origins.find(h.Adv)
	if o == nil || !f.db.diffable(h.Key) {
		return false
	}
	if o.update || f.neighbors.plain > 0 {
		o.told()
		return false
	}
	o.coverage.clear()
	o.relay = true
	f.neighbors.coverFirst(&o.coverage, o.id, from)
	f.enqueue(o)
	return true
}

// answer sends a router-LSA that a neighbor has requested.
func (f *flooder) answer(from *neighbor, r request) {
	switch o := f.origins.find(r.origin); {
	case o == nil:
	case f.mendsByUnicast(from):
		f.addUnicast(r.origin, r.update)
	case r.update:
		f.host.Flood(f.db.keyOf(r.origin), false)
		f.floodPrefixes(r.origin)
	default:
		o.asked = true
		f.enqueue(o)
	}
}

// lags has the next Hello repeat an instance for a neighbor that is so many behind.
func (f *flooder) lags(n *neighbor, o *origin, by int) {
	if by == 0 && o.lagging == n {
		o.lagging, o.lag = nil, 0
	}
	if by == 0 && o.relay {
		o.coverage.holds(n)
	}
	if by >= unicastLag && f.mendsByUnicast(n) && !f.neighbors.hasDetour(n) {
		f.addUnicast(o.id, false)
	} else if by > 1 || by == 1 && (!o.relay || thorough(f.channel)) {
		o.lagging, o.lag = n, max(o.lag, by)
		f.enqueue(o)
	}
}

// heardDiff is how a diff compares with the instance held.
type heardDiff struct {
	origin *origin
	ahead  int
}

// readDiffs hands newer instances to the engine, and calls lack for those that it cannot rebuild.
// It makes three short passes, since most are known, and the cache misses of a short loop overlap.
func (f *flooder) readDiffs(from *neighbor, diffs []diff, lack func(*neighbor, packet.RouterID, gap)) {
	heard := f.heard[:0]
	for i := range diffs {
		heard = append(heard, heardDiff{origin: f.origins.find(diffs[i].origin)})
	}
	for i, h := range heard {
		if h.origin != nil {
			heard[i].ahead = h.origin.ahead(diffs[i].seq, seqBits)
		}
	}
	for i, h := range heard {
		switch o, d := h.origin, &diffs[i]; {
		case o == nil:
			lack(from, d.origin, needsUpdate)
		case h.ahead > 0 && f.rebuild(from, o, d, h.ahead):
		case h.ahead > 0 && d.whole:
			lack(from, d.origin, needsUpdate)
		case h.ahead > 0:
			lack(from, d.origin, needsDiff)
		case h.ahead < -vectorBase/2 && from.cost.direct && !o.marked && !f.neighbors.crowded(): // a vector has made it think that we lag
			f.lags(from, o, -h.ahead)
		case h.ahead == 0 && o.check != d.check:
			lack(from, d.origin, conflicting)
		case h.ahead == 0:
			if o.relay {
				f.neighbors.cover(&o.coverage, from)
			}
			if o.lagging != nil && (d.whole || o.lag == 1) && (from == o.lagging || f.neighbors.viewOf(from).reach.has(o.lagging.slot)) {
				o.lagging, o.lag = nil, 0
			}
		}
	}
	f.heard = heard
}

// rebuild makes a newer instance from a diff, and reports whether that worked.
func (f *flooder) rebuild(from *neighbor, o *origin, d *diff, ahead int) bool {
	base, _, _ := f.Lookup(f.db.keyOf(d.origin))
	seq := o.seq + packet.SeqNum(ahead)
	lsa := f.db.editor.apply(f.db.version, base, seq, d)
	if lsa == nil || seq < o.seq {
		return false
	}
	o.rebuilt = d.check
	f.host.Deliver(from.Neighbor, lsa)
	return true
}

func (f *flooder) writeDiffs(w *writer, room int) {
	audience, start, done := f.neighbors.audience(), len(w.b), 0
	for _, id := range f.queue {
		o := f.origins.find(id)
		if o.asked || o.lagging != nil || o.relay && f.neighbors.needed(&o.coverage, &audience) {
			before := *w
			if f.writeOrigin(w, o); len(w.b) > room {
				if *w = before; len(w.b) > start {
					break
				}
				f.host.Flood(f.db.keyOf(o.id), false) // too long for any Hello
			}
			f.sent++
		}
		if o.asked || o.relay || o.lagging != nil {
			o.told()
		}
		o.queued = false
		done++
	}
	f.queue = slices.Delete(f.queue, 0, done)
}

func (f *flooder) writeOrigin(w *writer, o *origin) {
	lsa, h, ok := f.Lookup(f.db.keyOf(o.id))
	if !ok {
		return
	}
	if o.lagging != nil {
		o.note(o.last)
		o.whole = o.whole || o.lag > 1 || o.lastWhole
	}
	d := f.db.editor.encode(f.db.version, lsa, o.changed, o.whole || o.asked)
	if d.whole || d.mark != 0 || h.Age >= staleAge {
		d.age = min(h.Age+1, packet.MaxAge-1)
	}
	w.diff(&d)
}
