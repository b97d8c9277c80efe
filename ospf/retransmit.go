package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
)

const (
	// retransmitSlack lets LSAs that fall due close together share a packet.
	retransmitSlack = 20 * time.Millisecond
	// Each acknowledgment lets this many more packets of a long list go (§13.6).
	packetsPerAck = 4
)

// retransmitList is the list of §10, in the order that its LSAs fall due. An LSA is on it while its
// Unacked set has the neighbor's slot, so an acknowledgment need not search the queue.
type retransmitList struct {
	timer  timers.Timer
	queue  []rxmtEntry
	count  int // of those still owed
	opened time.Duration
	// credit is the packets that may go beyond the one for each firing. It grows while stalled.
	credit  int
	stalled bool
}

type rxmtEntry struct {
	entry *lsdb.Entry
	due   time.Duration
}

func (n *neighbor) openRetransmitList() {
	e := n.iface.e
	if n.slot = slices.Index(e.slots, nil); n.slot < 0 {
		n.slot, e.slots = len(e.slots), append(e.slots, nil)
	}
	e.slots[n.slot], n.rxmt.opened = n, e.now
}

func (n *neighbor) closeRetransmitList() {
	e, r := n.iface.e, &n.rxmt
	for _, o := range r.queue {
		o.entry.Unacked.Remove(n.slot)
	}
	e.timers.Stop(&r.timer)
	*r = retransmitList{timer: r.timer}
	e.slots[n.slot] = nil
	e.ageing.sweepSoon()
}

func (i *iface) retransmitInterval() time.Duration {
	if i.e.stop.begun {
		return min(i.cfg.Retransmit, shutdownRetransmit)
	}
	return i.cfg.Retransmit + i.e.jitter(i.hooks.Flooding.RetransmitJitter)
}

func (n *neighbor) onRxmtList(entry *lsdb.Entry) bool {
	return n.state >= overlay.Exchange && entry.Unacked.Has(n.slot)
}

func (n *neighbor) addToRxmtList(entry *lsdb.Entry, due time.Duration) {
	if n.onRxmtList(entry) {
		return
	}
	entry.Unacked.Add(n.slot)
	n.rxmt.count++
	n.rxmt.queue = append(n.rxmt.queue, rxmtEntry{entry, due})
	if !n.rxmt.timer.Running() {
		n.iface.e.timers.Set(&n.rxmt.timer, due)
	}
}

// restartRetransmission gives the neighbor a whole interval from now to acknowledge an LSA, if it is on the list.
func (n *neighbor) restartRetransmission(entry *lsdb.Entry) {
	if r := &n.rxmt; n.onRxmtList(entry) {
		r.queue = slices.DeleteFunc(r.queue, func(o rxmtEntry) bool { return o.entry == entry })
		r.queue = append(r.queue, rxmtEntry{entry, n.iface.e.now + n.iface.retransmitInterval()})
	}
}

// acknowledged takes an LSA off the list, and reports whether it was there.
func (n *neighbor) acknowledged(entry *lsdb.Entry) bool {
	if n.state < overlay.Exchange || !entry.Unacked.Remove(n.slot) {
		return false
	}
	if entry.Flushed() {
		n.iface.e.ageing.sweepSoon()
	}
	r := &n.rxmt
	if r.count--; r.count == 0 { // an empty list has no timer
		clear(r.queue)
		r.queue, r.credit, r.stalled = r.queue[:0], 0, false
		n.iface.e.timers.Stop(&r.timer)
	}
	return true
}

// removeFromRxmtLists takes an instance off all retransmission lists.
func (e *Engine) removeFromRxmtLists(entry *lsdb.Entry) {
	for slot := range entry.Unacked.All {
		e.slots[slot].acknowledged(entry)
	}
}

// ackArrived lets a stalled list go on.
func (n *neighbor) ackArrived() {
	if r := &n.rxmt; r.stalled {
		r.credit += packetsPerAck
		n.iface.e.soon(&r.timer)
	}
}

// retransmit is §13.6.
func (n *neighbor) retransmit() {
	i, e, r := n.iface, n.iface.e, &n.rxmt
	if wait := i.updates.settled; wait > e.now && !e.stop.begun {
		e.timers.Set(&r.timer, wait)
		return
	}
	u := i.newUpdate(n)
	if i.hooks.Flooding.MulticastRetransmit {
		u.to = nil
	}
	horizon, again := e.now+retransmitSlack, e.now+max(i.retransmitInterval(), 2*retransmitSlack)
	r.credit = max(r.credit, 1)
	done := 0
	for ; ; done++ { // it ends at the latest on an LSA that it has put back
		o := r.queue[done]
		if !n.onRxmtList(o.entry) {
			continue
		}
		if o.due > horizon {
			r.credit, r.stalled = 0, false
			e.timers.Set(&r.timer, o.due)
			break
		}
		if !u.fits(o.entry) {
			u.send()
			if r.credit--; r.credit == 0 || !i.updates.mayPace(e.now) {
				n.stall(again)
				break
			}
		}
		r.queue = append(r.queue, rxmtEntry{o.entry, again})
		// A multicast for another neighbor serves this one too.
		if u.to != nil || !o.entry.WasSent || e.now-o.entry.Sent > i.cfg.Retransmit/2 {
			u.add(o.entry)
			e.counters.Retransmissions++
		}
	}
	u.send()
	if 4*done >= len(r.queue) {
		r.queue = slices.Delete(r.queue, 0, done) // cheap enough, and keeps the memory
	} else {
		clear(r.queue[:done])
		r.queue = r.queue[done:]
	}
}

// stall waits for the pacer, or else for an acknowledgment or the next interval.
func (n *neighbor) stall(again time.Duration) {
	r := &n.rxmt
	if r.stalled = true; r.credit > 0 {
		again = n.iface.updates.resumeAt()
	}
	n.iface.e.timers.Set(&r.timer, again)
}

// retransmissions returns the LSAs on the list.
func (n *neighbor) retransmissions(visit func(*lsdb.Entry) bool) {
	for _, o := range n.rxmt.queue {
		if n.onRxmtList(o.entry) && !visit(o.entry) {
			return
		}
	}
}
