package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Pacing lets an interface send paceBurst updates at once, and then one each paceGap. A burst fits
// a peer's default socket buffer.
const (
	paceBurst = 32
	paceGap   = 250 * time.Microsecond
)

// updateQueue holds the LSAs that an interface is about to flood.
type updateQueue struct {
	timer timers.Timer
	ready []*lsdb.Entry
	// paced is when the packets sent so far would have left, at one each paceGap.
	paced time.Duration
	// settled is when a backlog's last LSAs can have been acknowledged.
	settled time.Duration

	heldTimer timers.Timer
	held      []heldRelay

	deliveryTimer timers.Timer
	delivered     []delivery
}

// heldRelay is an LSA that the overlay wants relayed later.
type heldRelay struct {
	entry *lsdb.Entry
	from  *neighbor
	at    time.Duration
	// The overlay's own Flood calls need no second thought, and may renew the retransmission lists.
	ordered, reliably bool
}

func (q *updateQueue) init(i *iface) {
	q.timer = timers.New(phaseSend, i.sendUpdates)
	q.heldTimer = timers.New(phaseOriginate, i.releaseRelays)
	q.deliveryTimer = timers.New(phaseElect, i.receiveDelivered)
}

func (q *updateQueue) clear(e *Engine) {
	e.timers.Stop(&q.timer, &q.heldTimer, &q.deliveryTimer)
	q.ready, q.held, q.delivered = nil, nil, nil
}

// floodOf describes an instance to a hook.
func (e *Engine) floodOf(entry *lsdb.Entry, from *neighbor) *overlay.Flood {
	f := &e.scratch.flood
	*f = overlay.Flood{LSAHeader: entry.HeaderAt(e.now), LSA: entry.LSA}
	if from != nil {
		f.From = from
	}
	return f
}

// flood is §13.3 for one interface. It reports whether the LSA goes out without delay.
func (i *iface) flood(s *scope, entry *lsdb.Entry, from *neighbor) bool {
	passed, needed := i.passesOn(s, entry), false
	for _, n := range i.neighbors { // step 1
		switch {
		case n.state < overlay.Exchange:
		case n.holdsAsNew(entry), n == from, !passed:
		case i.pair && from != nil && n.id == from.id: // the sender again, over a parallel link
		case n.expectAck(entry, from):
			needed = true
		}
		needed = needed || passed && n != from && i.hooks.Flooding.FromTwoWay && n.listens()
	}
	switch {
	case !needed: // step 2
		return false
	case i.hooks.Relay != nil:
		return i.relay(entry, from, i.hooks.Relay.Relay(i.e.floodOf(entry, from)))
	case from != nil && from.iface == i && (from.is(i.dr) || from.is(i.bdr) || i.state == InterfaceBackup):
		return false // steps 3 and 4
	}
	i.enqueue(entry) // step 5
	return true
}

// holdsAsNew is step 1b: it reports whether the neighbor has described this instance or a newer one.
func (n *neighbor) holdsAsNew(entry *lsdb.Entry) bool {
	theirs, ok := n.requests.wanted[entry.Key]
	if !ok {
		return false
	}
	order := entry.Compare(theirs.LSAHeader)
	if order >= 0 {
		n.unwant(entry.Key)
	}
	return order <= 0
}

// expectAck is step 1d. It reports whether the LSA went on the neighbor's retransmission list.
func (n *neighbor) expectAck(entry *lsdb.Entry, from *neighbor) bool {
	i := n.iface
	if !n.understands(entry.Type) || n.ackedEarly(entry) {
		return false
	}
	if i.hooks.Owes != nil && !i.hooks.Owes.Owes(n, i.e.floodOf(entry, from)) {
		return false
	}
	n.owe(entry, i.e.now+i.retransmitInterval())
	return true
}

func (i *iface) relay(entry *lsdb.Entry, from *neighbor, r overlay.Relay) bool {
	switch {
	case !r.Send:
		return false
	case r.After > 0:
		i.hold(heldRelay{entry: entry, from: from, at: i.e.now + r.After})
		return false
	}
	i.enqueue(entry)
	return true
}

func (i *iface) hold(h heldRelay) {
	i.updates.held = append(i.updates.held, h)
	i.e.timers.SetBy(&i.updates.heldTimer, h.at)
}

func (i *iface) releaseRelays() {
	q := &i.updates
	count := len(q.held) // hooks may add more
	kept := 0
	for n := range count {
		switch h := q.held[n]; {
		case h.entry.Replaced:
		case h.at <= i.e.now:
			i.release(h)
		default:
			q.held[kept] = h
			kept++
			i.e.timers.SetBy(&q.heldTimer, h.at)
		}
	}
	q.held = slices.Delete(q.held, kept, count)
}

func (i *iface) release(h heldRelay) {
	if h.ordered {
		for _, n := range i.neighbors {
			if h.reliably && n.state >= overlay.Exchange {
				n.expectAck(h.entry, nil)
			}
		}
		if !slices.Contains(i.updates.ready, h.entry) {
			i.enqueue(h.entry)
		}
		return
	}
	var waiting []overlay.Neighbor
	for _, n := range i.neighbors {
		if n.owes(h.entry) {
			waiting = append(waiting, n)
		}
	}
	r := overlay.Relay{Send: len(waiting) > 0}
	if i.hooks.Pushback != nil {
		r = i.hooks.Pushback.Reconsider(i.e.floodOf(h.entry, h.from), waiting)
	}
	i.relay(h.entry, h.from, r)
}

func (i *iface) enqueue(entry *lsdb.Entry) {
	q := &i.updates
	q.ready = append(q.ready, entry)
	if !q.timer.Running() {
		i.e.after(&q.timer, i.e.jitter(i.hooks.Flooding.Jitter))
	}
}

// mayPace reports whether an update may leave now.
func (q *updateQueue) mayPace(now time.Duration) bool { return q.paced < now+paceBurst*paceGap }

// resumeAt is when half a burst may leave again.
func (q *updateQueue) resumeAt() time.Duration { return q.paced - paceBurst/2*paceGap }

func (i *iface) sendUpdates() {
	e, q := i.e, &i.updates
	u := i.newUpdate(nil)
	for n, entry := range q.ready {
		if entry.Replaced {
			continue
		}
		if !u.fits(entry) {
			u.send()
		}
		if u.empty() && !q.mayPace(e.now) {
			clear(q.ready[:n])
			q.ready, q.settled = q.ready[n:], e.now+i.cfg.Retransmit/2
			e.timers.Set(&q.timer, q.resumeAt())
			return
		}
		u.add(entry)
	}
	u.send()
	clear(q.ready)
	q.ready = q.ready[:0]
}

// updateWriter packs LSAs into updates of the interface's size. Only one is in use at a time.
type updateWriter struct {
	i    *iface
	to   *neighbor // nil for all
	room int
}

func (i *iface) newUpdate(to *neighbor) updateWriter {
	return updateWriter{i, to, i.room(packet.TypeUpdate)}
}

func (u *updateWriter) empty() bool { return len(u.i.e.scratch.out.LSAs) == 0 }

// fits is true of any LSA in an empty packet, which IP then fragments.
func (u *updateWriter) fits(entry *lsdb.Entry) bool {
	return u.empty() || len(u.i.e.scratch.lsaBytes)+len(entry.LSA) <= u.room
}

// add copies in an LSA, aged by InfTransDelay.
func (u *updateWriter) add(entry *lsdb.Entry) {
	if !u.fits(entry) {
		u.send()
	}
	e, s := u.i.e, &u.i.e.scratch
	start := len(s.lsaBytes)
	s.lsaBytes = append(s.lsaBytes, entry.LSA...)
	lsa := packet.LSA(s.lsaBytes[start:])
	lsa.SetAge(uint16(min(uint32(entry.HeaderAt(e.now).Age)+wholeSeconds(u.i.cfg.TransmitDelay), packet.MaxAge)))
	s.out.LSAs = append(s.out.LSAs, lsa)
	entry.Sent, entry.WasSent = e.now, true
}

func (u *updateWriter) send() {
	if u.empty() {
		return
	}
	i, s := u.i, &u.i.e.scratch
	if p := i.newPacket(packet.TypeUpdate); u.to != nil {
		u.to.send(p)
	} else {
		i.sendToAll(p)
	}
	i.updates.paced = max(i.updates.paced, i.e.now) + paceGap
	s.out.LSAs, s.lsaBytes = s.out.LSAs[:0], s.lsaBytes[:0]
}
