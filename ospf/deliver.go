package ospf

import (
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// deliveryQueue holds the LSAs that an overlay has carried by its own means, until its hook has returned.
type deliveryQueue struct {
	e       *Engine
	timer   timers.Timer
	waiting []delivery
}

type delivery struct {
	from *neighbor
	lsa  packet.LSA
}

func (q *deliveryQueue) init(e *Engine) { q.e, q.timer = e, timers.New(phaseElect, q.receive) }

func (q *deliveryQueue) clear() {
	q.e.timers.Stop(&q.timer)
	q.waiting = nil
}

func (q *deliveryQueue) add(from *neighbor, lsa packet.LSA) {
	q.waiting = append(q.waiting, delivery{from, lsa})
	q.e.soon(&q.timer)
}

// receive installs those that are newer than ours (§13 step 5).
func (q *deliveryQueue) receive() {
	for k := 0; k < len(q.waiting); k++ { // hooks may add more
		n, lsa := q.waiting[k].from, q.waiting[k].lsa
		h := lsa.Header(q.e.version)
		h.Age = plainAge(h.Age)
		s := n.iface.scopeOf(h.Type)
		if s == nil || n.state == overlay.Down {
			continue
		}
		held := s.db.Get(h.Key)
		newer := held == nil || h.Compare(held.HeaderAt(q.e.now)) > 0
		if newer && n.validLSA(lsa, h) {
			n.receiveNewer(s, held, &overlay.Receipt{LSAHeader: h, LSA: lsa}, false)
		}
	}
	clear(q.waiting)
	q.waiting = q.waiting[:0]
}
