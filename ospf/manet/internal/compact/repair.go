package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

const (
	// havesPerHello is how many router-LSAs each Hello tells of in turn, while the network moves.
	havesPerHello = 2
	// quietRound is the Hellos in which all are told of, when the network rests but digests cannot show it.
	quietRound = 4
	// youngCount is the count of Hellos below which their sender may have just started.
	youngCount = 8
	maxWants   = 256
	// unsureCost is the least cost of a path over a link that only one end advertises.
	unsureCost = 1 << 16
)

// want is a router-LSA of which a peer has a newer instance.
type want struct {
	request
	held packet.SeqNum // ours at the time
}

// want has the next Hello ask for a router-LSA, unless it has come by then.
func (l *link) want(id packet.RouterID, from *peer, update bool) {
	w := want{request: request{origin: id, of: from.id, update: update}, held: l.held(id)}
	i := slices.IndexFunc(l.wants, func(w want) bool { return w.origin == id })
	switch {
	case !from.twoWay:
	case i >= 0:
		w.update = update || l.wants[i].update && l.wants[i].held == w.held
		l.wants[i] = w
	case len(l.wants) < maxWants:
		l.wants = append(l.wants, w)
	}
}

// held returns the sequence number of a router's LSA, or one that is never used.
func (l *link) held(id packet.RouterID) packet.SeqNum {
	if o := l.origins.find(id); o != nil {
		return o.seq
	}
	return packet.InitialSeq - 1
}

// writeWants asks for what others have left of the budget, and always for something. The rest waits.
func (l *link) writeWants(w *writer, room int) {
	allowance := max((wantBudget-l.wantsHeard)/2, 1)
	l.wantsHeard = 0
	l.wants = slices.DeleteFunc(l.wants, func(want want) bool {
		if p := l.byID[want.of]; p == nil || !p.usable() || l.held(want.origin) != want.held {
			return true
		}
		if allowance <= 0 || len(w.b) >= room {
			return false
		}
		allowance -= want.cost()
		w.request(want.request)
		l.sent.repairs++
		return true
	})
}

func (l *link) readWants(requests []request) {
	for _, r := range requests {
		if l.wantsHeard += r.cost(); r.of != l.area.self {
			l.overhearWant(r)
			continue
		}
		switch o := l.origins.find(r.origin); {
		case o == nil:
		case r.update:
			l.Flood(l.area.keyOf(r.origin), false)
			l.floodPrefixes(r.origin)
		default:
			o.asked = true
			l.enqueue(o)
		}
	}
}

// overhearWant drops a want of ours if we will hear the answer to another's.
func (l *link) overhearWant(r request) {
	if p := l.byID[r.of]; p != nil && p.usable() {
		l.wants = slices.DeleteFunc(l.wants, func(w want) bool { return w.origin == r.origin && (r.update || !w.update) })
	}
}

// meet prepares for a new peer. One that was out of reach may have missed anything.
func (l *link) meet(p *peer) {
	r, ok := l.area.Reach(p.id)
	p.sync.stranger = !ok || r.Cost >= unsureCost
}

// writeHaves tells of a few router-LSAs in turn, so that a lost last update is noticed; or of all, for a stranger.
func (l *link) writeHaves(w *writer, room int) {
	for p := range l.eachPeer { // one that has just started may not know its last instance (RFC 2328 §13.4)
		if p.young && len(w.b) < room {
			if o := l.origins.find(p.id); o != nil && o.marked {
				w.have(o.have())
			}
			p.young = false
		}
	}
	n := l.owed
	switch {
	case l.allStill():
	case l.area.quiet():
		n = max(n, havesPerHello, len(l.origins.all)/quietRound+1)
	case l.owed == 0:
		n = havesPerHello
		l.turn = l.area.Rand().IntN(max(len(l.origins.all), 1)) // neighbors then tell of different ones
	}
	for n = min(n, len(l.origins.all)); n > 0 && len(w.b) < room; n-- {
		l.turn = (l.turn + 1) % len(l.origins.all)
		if o := &l.origins.all[l.turn]; l.owed > 0 || !l.scoped(o) {
			w.have(o.have())
		}
		l.owed = max(l.owed-1, 0)
	}
	l.owed = min(l.owed, len(l.origins.all))
}

func (o *origin) have() have { return have{o.id, uint16(o.seq), uint8(o.check)} }

func (l *link) scoped(o *origin) bool {
	if !o.marked {
		return false
	}
	lsa, h, ok := l.area.Lookup(l.area.keyOf(o.id))
	return ok && l.area.Now() < l.area.scopedUntil(lsa, h)
}

// allStill reports whether digests of the topology are being compared with every peer.
func (l *link) allStill() bool {
	for p := range l.eachPeer {
		if !p.sync.still {
			return false
		}
	}
	return l.area.still()
}

func (l *link) readHaves(p *peer, haves []have) {
	for _, h := range haves {
		switch o := l.origins.find(h.origin); {
		case o == nil || o.ahead(h.seq, 16) > 0:
			l.want(h.origin, p, o == nil)
		case uint16(o.seq) == h.seq && uint8(o.check) != h.check:
			l.settleRivals(o, p)
		}
	}
}

// settleRivals swaps two instances with one sequence number, as a router that has restarted can leave them.
// RFC 2328 §13.1 then picks one, and the originator outbids it if it is stale.
func (l *link) settleRivals(o *origin, with *peer) {
	if with.twoWay {
		l.Flood(l.area.keyOf(o.id), false)
		l.want(o.id, with, true)
	}
}
