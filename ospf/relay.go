package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
)

// relayQueue holds the LSAs that an interface's overlay wants relayed later.
type relayQueue struct {
	i     *iface
	timer timers.Timer
	held  []heldRelay
}

type heldRelay struct {
	entry *lsdb.Entry
	from  *neighbor
	at    time.Duration
	// The overlay's own Flood calls need no second thought, and may renew the retransmission lists.
	ordered, reliably bool
}

func (q *relayQueue) init(i *iface) { q.i, q.timer = i, timers.New(phaseOriginate, q.releaseDue) }

func (q *relayQueue) clear() {
	q.i.e.timers.Stop(&q.timer)
	q.held = nil
}

// relay carries out the overlay's decision. It reports whether the LSA goes out without delay.
func (q *relayQueue) relay(entry *lsdb.Entry, from *neighbor, r overlay.Relay) bool {
	i := q.i
	switch {
	case !r.Send:
		return false
	case r.After > 0:
		q.hold(heldRelay{entry: entry, from: from, at: i.e.now + r.After})
		return false
	}
	i.updates.add(entry)
	return true
}

func (q *relayQueue) hold(h heldRelay) {
	q.held = append(q.held, h)
	q.i.e.timers.SetBy(&q.timer, h.at)
}

func (q *relayQueue) releaseDue() {
	i := q.i
	count := len(q.held) // hooks may add more
	kept := 0
	for n := range count {
		switch h := q.held[n]; {
		case h.entry.Replaced:
		case h.at <= i.e.now:
			q.release(h)
		default:
			q.held[kept] = h
			kept++
			i.e.timers.SetBy(&q.timer, h.at)
		}
	}
	q.held = slices.Delete(q.held, kept, count)
}

func (q *relayQueue) release(h heldRelay) {
	i := q.i
	if h.ordered {
		for _, n := range i.neighbors {
			if h.reliably && n.state >= overlay.Exchange {
				n.expectAck(h.entry, nil)
			}
		}
		if !slices.Contains(i.updates.ready, h.entry) {
			i.updates.add(h.entry)
		}
		return
	}
	var waiting []overlay.Neighbor
	for _, n := range i.neighbors {
		if n.onRxmtList(h.entry) {
			waiting = append(waiting, n)
		}
	}
	r := overlay.Relay{Send: len(waiting) > 0}
	if i.hooks.Pushback != nil {
		r = i.hooks.Pushback.Reconsider(i.e.floodOf(h.entry, h.from), waiting)
	}
	if q.relay(h.entry, h.from, r) && i.hooks.Flooding.AckHold > 0 { // RFC 5614 §8.1.2
		i.acks.held.cancel(h.entry.HeaderAt(i.e.now))
		for _, n := range i.neighbors {
			n.restartRetransmission(h.entry)
		}
	}
}
