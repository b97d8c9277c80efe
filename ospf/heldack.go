package ospf

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

// maxHeldAcks bounds the list. Beyond it acknowledgments go without the wait, as they fill packets anyway.
const maxHeldAcks = 1024

// heldAcks are the acknowledgments that wait out [overlay.FloodRules.AckHold], in case they become needless
// (RFC 5614 §8.2).
type heldAcks struct {
	i     *iface
	timer timers.Timer
	list  []heldAck // oldest first
}

type heldAck struct {
	packet.LSAHeader
	due time.Duration
}

func (q *heldAcks) init(i *iface) { q.i, q.timer = i, timers.New(phaseOriginate, q.releaseDue) }

func (q *heldAcks) clear() {
	q.i.e.timers.Stop(&q.timer)
	q.list = nil
}

// hold reports whether the acknowledgment is on the list. One that is there already keeps its time.
func (q *heldAcks) hold(h packet.LSAHeader) bool {
	e, rules := q.i.e, &q.i.hooks.Flooding
	if rules.AckHold <= 0 || len(q.list) >= maxHeldAcks {
		return false
	}
	if q.index(h) < 0 {
		q.list = append(q.list, heldAck{h, e.now + rules.AckHold})
	}
	if !q.timer.Running() {
		e.after(&q.timer, rules.AckHold+rules.AckDelay)
	}
	return true
}

func (q *heldAcks) index(h packet.LSAHeader) int {
	return slices.IndexFunc(q.list, func(a heldAck) bool { return a.Key == h.Key && a.Compare(h) == 0 })
}

func (q *heldAcks) cancel(h packet.LSAHeader) {
	if at := q.index(h); at >= 0 {
		q.list = slices.Delete(q.list, at, at+1)
	}
}

// releaseDue sends those that have waited long enough, unless a newer instance has come. It runs next when the
// oldest of the rest can wait no longer, so that packets are few.
func (q *heldAcks) releaseDue() {
	i, done := q.i, 0
	for ; done < len(q.list) && q.list[done].due <= i.e.now; done++ {
		h := q.list[done].LSAHeader
		if held := i.lookup(h.Key); held == nil || held.Seq <= h.Seq || h.Age == packet.MaxAge {
			i.acks.gather(h)
		}
	}
	if q.list = slices.Delete(q.list, 0, done); len(q.list) > 0 {
		i.e.timers.Set(&q.timer, q.list[0].due+i.hooks.Flooding.AckDelay)
	}
	i.acks.sendSoon()
}
