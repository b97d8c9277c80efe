package ospf

import (
	"cmp"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const defaultAckDelay = 250 * time.Millisecond

// ackQueue holds an interface's acknowledgments until they are sent.
type ackQueue struct {
	i        *iface
	timer    timers.Timer
	gathered []packet.LSAHeader
	direct   []packet.LSAHeader // for the sender of the update being received
	held     heldAcks
}

func (q *ackQueue) init(i *iface) {
	q.i, q.timer = i, timers.New(phaseSend, q.send)
	q.held.init(i)
}

func (q *ackQueue) clear() {
	q.i.e.timers.Stop(&q.timer)
	q.gathered, q.direct = nil, nil
	q.held.clear()
}

// perPacket is how many acknowledgments fit in one packet.
func (q *ackQueue) perPacket() int { return q.i.room(packet.TypeAck) / packet.LSAHeaderLen }

// acknowledge is §13.5.
func (n *neighbor) acknowledge(r *overlay.Receipt) {
	i := n.iface
	how := n.plainAck(r)
	if i.hooks.Ack != nil {
		how = i.hooks.Ack.Ack(r)
	}
	switch how {
	case overlay.DirectAck:
		i.acks.direct = append(i.acks.direct, r.LSAHeader)
	case overlay.GatherAck:
		i.acks.delay(r.LSAHeader)
	case overlay.GatherEverywhere, overlay.GatherElsewhere, overlay.PromptAck:
		everywhere := r.Type.Scope(i.e.version) != packet.ScopeLink
		for _, j := range i.area.ifaces {
			if j == i && how == overlay.GatherEverywhere || j != i && everywhere && j.hooks.Ack != nil {
				j.acks.delay(r.LSAHeader)
			}
		}
	}
	if how == overlay.PromptAck || how == overlay.PromptAckHere {
		i.acks.held.cancel(r.LSAHeader)
		i.acks.gather(r.LSAHeader)
		i.acks.sendSoon()
	}
}

// plainAck is Table 19.
func (n *neighbor) plainAck(r *overlay.Receipt) overlay.Ack {
	backup := n.iface.state == InterfaceBackup
	switch {
	case r.Arrival == overlay.Duplicate, r.Arrival == overlay.Unwanted:
		return overlay.DirectAck
	case r.Relayed, r.Arrival == overlay.Older:
		return overlay.NoAck
	case backup && n.is(n.iface.dr), !backup && r.Arrival == overlay.Newer:
		return overlay.GatherAck
	}
	return overlay.NoAck
}

// delay adds a delayed acknowledgment.
func (q *ackQueue) delay(h packet.LSAHeader) {
	if !q.held.hold(h) {
		q.gather(h)
	}
}

func (q *ackQueue) sendSoon() {
	if len(q.gathered) > 0 {
		q.i.e.soon(&q.timer)
	}
}

// gather adds an acknowledgment to the next packet.
func (q *ackQueue) gather(h packet.LSAHeader) {
	i := q.i
	// Only an overlay gathers duplicates.
	if i.hooks.Ack != nil && slices.ContainsFunc(q.gathered, func(g packet.LSAHeader) bool {
		return g.Key == h.Key && g.Compare(h) == 0
	}) {
		return
	}
	q.gathered = append(q.gathered, h)
	if len(q.gathered) >= q.perPacket() {
		q.send()
	} else if !q.timer.Running() {
		i.e.after(&q.timer, cmp.Or(i.hooks.Flooding.AckDelay, min(defaultAckDelay, i.cfg.Retransmit/4)))
	}
}

func (q *ackQueue) send() {
	p := q.i.newPacket(packet.TypeAck)
	p.Acks = q.gathered
	q.i.sendToAll(p)
	q.gathered = q.gathered[:0]
	q.i.e.timers.Stop(&q.timer)
}

// sendDirect answers the sender of the update that was just received.
func (q *ackQueue) sendDirect(to *neighbor) {
	if len(q.direct) == 0 {
		return
	}
	for acks := range slices.Chunk(q.direct, q.perPacket()) {
		p := q.i.newPacket(packet.TypeAck)
		p.Acks = acks
		to.send(p)
	}
	q.direct = q.direct[:0]
}

// receiveAcks is §13.7.
func (n *neighbor) receiveAcks(acks []packet.LSAHeader) {
	if !n.takesPartInFlooding() {
		return
	}
	i, useful := n.iface, false
	for _, h := range acks {
		h.Age = plainAge(h.Age)
		if i.hooks.Overhear != nil {
			i.hooks.Overhear.OverhearAck(n, h)
		}
		if n.state < overlay.Exchange {
			continue
		}
		s := i.scopeOf(h.Type)
		if s == nil {
			continue
		}
		held, order := s.db.Get(h.Key), 1
		if held != nil {
			order = h.Compare(held.HeaderAt(i.e.now))
		}
		if order == 0 && n.acknowledged(held) {
			useful = true
		} else if order > 0 {
			n.rememberAck(s, held, h)
		}
	}
	if useful {
		n.ackArrived()
	}
}
