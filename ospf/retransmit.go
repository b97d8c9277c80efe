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
// Owed set has the neighbor's slot, so an acknowledgment need not search the queue.
type retransmitList struct {
	timer timers.Timer
	queue []owed
	// credit is the packets that may go beyond the one for each firing. It grows while stalled.
	credit  int
	stalled bool
	early   earlyAcks
}

type owed struct {
	entry *lsdb.Entry
	due   time.Duration
}

func (n *neighbor) openRetransmitList() {
	e := n.iface.e
	if n.slot = slices.Index(e.slots, nil); n.slot < 0 {
		n.slot, e.slots = len(e.slots), append(e.slots, nil)
	}
	e.slots[n.slot] = n
}

func (n *neighbor) closeRetransmitList() {
	e, r := n.iface.e, &n.rxmt
	for _, o := range r.queue {
		o.entry.Owed.Remove(n.slot)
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
	return i.cfg.Retransmit
}

func (n *neighbor) owes(entry *lsdb.Entry) bool {
	return n.state >= overlay.Exchange && entry.Owed.Has(n.slot)
}

func (n *neighbor) owe(entry *lsdb.Entry, due time.Duration) {
	if n.owes(entry) {
		return
	}
	entry.Owed.Add(n.slot)
	n.rxmt.queue = append(n.rxmt.queue, owed{entry, due})
	if !n.rxmt.timer.Running() {
		n.iface.e.timers.Set(&n.rxmt.timer, due)
	}
}

// acknowledged takes an LSA off the list, and reports whether it was there.
func (n *neighbor) acknowledged(entry *lsdb.Entry) bool {
	if n.state < overlay.Exchange || !entry.Owed.Remove(n.slot) {
		return false
	}
	if entry.Flushed() {
		n.iface.e.ageing.sweepSoon()
	}
	return true
}

// trimRetransmitList drops acknowledged LSAs from the head, so that an empty list has no timer.
func (n *neighbor) trimRetransmitList() {
	r := &n.rxmt
	done := 0
	for done < len(r.queue) && !n.owes(r.queue[done].entry) {
		done++
	}
	clear(r.queue[:done])
	if done < len(r.queue) {
		r.queue = r.queue[done:]
		return
	}
	r.queue, r.credit, r.stalled = r.queue[:0], 0, false
	n.iface.e.timers.Stop(&r.timer)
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
	if n.trimRetransmitList(); len(r.queue) == 0 {
		return
	}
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
	for len(r.queue) > 0 && r.queue[0].due <= horizon {
		entry := r.queue[0].entry
		if n.owes(entry) && !u.fits(entry) {
			u.send()
			if r.credit--; r.credit == 0 || !i.updates.mayPace(e.now) {
				n.stall(again)
				return
			}
		}
		r.queue[0] = owed{}
		r.queue = r.queue[1:]
		if n.owes(entry) {
			r.queue = append(r.queue, owed{entry, again})
			if u.to != nil || !entry.WasSent || e.now-entry.Sent > i.cfg.Retransmit/2 {
				u.add(entry)
				e.counters.Retransmissions++
			}
		}
	}
	u.send()
	r.credit, r.stalled = 0, false
	if n.trimRetransmitList(); len(r.queue) > 0 {
		e.timers.Set(&r.timer, r.queue[0].due)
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
		if n.owes(o.entry) && !visit(o.entry) {
			return
		}
	}
}
