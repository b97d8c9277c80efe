package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/overlay"
)

// heldRelay is an LSA that the overlay wants relayed later.
type heldRelay struct {
	entry *lsdb.Entry
	from  *neighbor
	at    time.Duration
	// The overlay's own Flood calls need no second thought, and may renew the retransmission lists.
	ordered, reliably bool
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
		if n.onRxmtList(h.entry) {
			waiting = append(waiting, n)
		}
	}
	r := overlay.Relay{Send: len(waiting) > 0}
	if i.hooks.Pushback != nil {
		r = i.hooks.Pushback.Reconsider(i.e.floodOf(h.entry, h.from), waiting)
	}
	i.relay(h.entry, h.from, r)
}
