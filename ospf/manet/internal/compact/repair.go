package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// headersPerHello is how many router-LSAs each Hello tells of in turn, while the network moves.
	headersPerHello = 2
	// quietRound is the Hellos in which all are told of, when the network rests but digests cannot show it.
	quietRound = 4
	// youngCount is the count of Hellos below which their sender may have just started.
	youngCount = 8
	// vectorDigits is how many router-LSAs a vector tells of at least, and half as many as a thorough one does.
	vectorDigits = 16
	maxRequests  = 256
)

// repairer finds the router-LSAs that flooding has missed. It lists what it holds, and requests what others hold.
type repairer struct {
	env
	host      overlay.Link
	db        *database
	neighbors *neighbors
	origins   *origins

	requests []pendingRequest
	heard    int // the cost of what others have requested since our last Hello
	sent     int // requests

	turn       int               // the last origin that a Hello told of
	vectorTurn int               // the first that the next vector will
	owed       int               // how many to tell of at once, for a newcomer
	restarted  []packet.RouterID // neighbors that may not know their own last instance (RFC 2328 §13.4)
}

// pendingRequest is a router-LSA of which a neighbor has a newer instance.
type pendingRequest struct {
	request
	from *neighbor
	held packet.SeqNum // ours at the time
}

// lack has the next Hello request a router-LSA, unless it has come by then.
func (r *repairer) lack(from *neighbor, id packet.RouterID, kind gap) {
	if !from.sensed.twoWay || !from.cost.direct || id == unknownRouter {
		return
	}
	if kind == conflicting { // RFC 2328 §13.1 picks one of the two, and the originator replaces it if it is stale
		r.host.Flood(r.db.keyOf(id), false)
	}
	p := pendingRequest{request{origin: id, of: from.id, update: kind != needsDiff}, from, r.held(id)}
	i := slices.IndexFunc(r.requests, func(p pendingRequest) bool { return p.origin == id })
	if i < 0 {
		if len(r.requests) < maxRequests {
			r.requests = append(r.requests, p)
		}
		return
	}
	if old := r.requests[i]; old.held == p.held {
		if p.update = p.update || old.update; old.from.usable() && old.from.sensed.better(&from.sensed) {
			p.of, p.from = old.of, old.from
		}
	}
	r.requests[i] = p
}

// better reports whether a request and its answer are likelier to cross this link than another.
func (s *sensed) better(other *sensed) bool {
	return s.link != nil && s.link.In()*s.link.Out() > other.link.In()*other.link.Out()
}

// held returns the sequence number of a router's LSA, or one that is never used.
func (r *repairer) held(id packet.RouterID) packet.SeqNum {
	if o := r.origins.find(id); o != nil {
		return o.seq
	}
	return packet.InitialSeq - 1
}

// writeRequests asks for what others have left of the budget, and always for something. The rest waits.
func (r *repairer) writeRequests(w *writer, room int) {
	allowance := max((requestBudget-r.heard)/2, 1)
	r.heard = 0
	r.requests = slices.DeleteFunc(r.requests, func(p pendingRequest) bool {
		if !p.from.usable() || r.held(p.origin) != p.held {
			return true
		}
		if allowance <= 0 || len(w.b) >= room {
			return false
		}
		allowance -= p.cost()
		w.request(p.request)
		r.sent++
		return true
	})
}

// readRequests calls answer for those that are meant for us, and drops ours if we will hear the answer to another's.
func (r *repairer) readRequests(from *neighbor, requests []request, answer func(*neighbor, request)) {
	for _, theirs := range requests {
		r.heard += theirs.cost()
		if theirs.of == r.RouterID() {
			answer(from, theirs)
		} else if n := r.neighbors.byID[theirs.of]; n != nil && n.usable() && n.cost.direct {
			r.requests = slices.DeleteFunc(r.requests, func(ours pendingRequest) bool {
				return ours.origin == theirs.origin && (theirs.update || !ours.update)
			})
		}
	}
}

// listAll has the next Hellos tell of every router-LSA, for a neighbor that may have missed any.
func (r *repairer) listAll() { r.owed = len(r.origins.all) }

// readCount notices a neighbor that may have just started.
func (r *repairer) readCount(n *neighbor, count uint8) {
	if count < youngCount && !slices.Contains(r.restarted, n.id) {
		r.restarted = append(r.restarted, n.id)
	}
}

// writeHeaders tells of a few router-LSAs in turn, so that a lost last update is noticed. None are needed where
// digests or a vector do that.
func (r *repairer) writeHeaders(w *writer, room int, compared, vector bool) {
	for _, id := range r.restarted {
		if o := r.origins.find(id); o != nil && o.marked && len(w.b) < room {
			w.header(o.header())
		}
	}
	r.restarted = r.restarted[:0]
	n, all := r.owed, r.origins.all
	switch {
	case compared:
	case vector && r.db.quiet():
		n = max(n, 1)
	case vector:
	case r.db.quiet():
		n = max(n, headersPerHello, len(all)/quietRound+1)
	case r.owed == 0:
		n = headersPerHello
		r.turn = r.Rand().IntN(max(len(all), 1)) // neighbors then tell of different ones
	}
	for n = min(n, len(all)); n > 0 && len(w.b) < room; n-- {
		r.turn = (r.turn + 1) % len(all)
		if o := &all[r.turn]; r.owed > 0 || !r.scoped(o) {
			w.header(o.header())
		}
		r.owed = max(r.owed-1, 0)
	}
	r.owed = min(r.owed, len(all))
}

func (r *repairer) scoped(o *origin) bool {
	if !o.marked {
		return false
	}
	lsa, h, ok := r.Lookup(r.db.keyOf(o.id))
	return ok && r.Now() < r.db.scopedUntil(lsa, h)
}

func (r *repairer) readHeaders(from *neighbor, headers []header) {
	for _, h := range headers {
		switch o := r.origins.find(h.origin); {
		case o == nil:
			r.lack(from, h.origin, needsUpdate)
		case o.ahead(h.seq, 16) > 0:
			r.lack(from, h.origin, needsDiff)
		case uint16(o.seq) == h.seq && uint8(o.check) != h.check:
			r.lack(from, h.origin, conflicting)
		}
	}
}

// writeVector tells of many router-LSAs in few bytes, as a lossy channel needs.
func (r *repairer) writeVector(w *writer, room int, thorough bool) {
	ids, digits := r.origins.sorted, vectorDigits
	if thorough {
		digits *= 2
	}
	count := min(len(ids), max(digits, len(ids)/(2*quietRound)), 2*(room-len(w.b)))
	if count <= 0 {
		return
	}
	first := r.vectorTurn % len(ids)
	r.vectorTurn = first + count
	digit := func(i int) byte {
		if o := r.origins.find(ids[(first+i)%len(ids)]); i < count && !r.scoped(o) {
			return byte(uint32(o.seq) % vectorBase)
		}
		return vectorSkip
	}
	w.number(uint64(first))
	for i := 0; i < count; i += 2 {
		w.b = append(w.b, digit(i)<<4|digit(i+1))
	}
}

// readVector calls lags with each router-LSA of which the sender holds our instance or an older one. The sender must
// know the same routers as we do.
func (r *repairer) readVector(from *neighbor, v vector, lags func(*neighbor, *origin, int)) {
	ids := r.origins.sorted
	for i := range min(2*len(v.digits), len(ids)) {
		digit := uint32(v.digits[i/2]>>(4*(1-i%2))) & 0xf
		o := r.origins.find(ids[(v.first+i)%len(ids)])
		ahead := (digit + vectorBase - uint32(o.seq)%vectorBase) % vectorBase
		switch {
		case digit == vectorSkip:
		case ahead == 0:
			lags(from, o, 0)
		case ahead > vectorBase/2 && !r.scoped(o):
			lags(from, o, int(vectorBase-ahead))
		}
	}
}
