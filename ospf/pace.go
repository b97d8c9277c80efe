package ospf

import (
	"time"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/timers"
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
	i     *iface
	timer timers.Timer
	ready []*lsdb.Entry
	// paced is when the packets sent so far would have left, at one each paceGap.
	paced time.Duration
	// settled is when a backlog's last LSAs can have been acknowledged.
	settled time.Duration
}

func (q *updateQueue) init(i *iface) { q.i, q.timer = i, timers.New(phaseSend, q.send) }

func (q *updateQueue) clear() {
	q.i.e.timers.Stop(&q.timer)
	q.ready = nil
}

func (q *updateQueue) add(entry *lsdb.Entry) {
	i := q.i
	q.ready = append(q.ready, entry)
	if !q.timer.Running() {
		i.e.after(&q.timer, i.e.jitter(i.hooks.Flooding.Jitter))
	}
}

// mayPace reports whether an update may leave now.
func (q *updateQueue) mayPace(now time.Duration) bool { return q.paced < now+paceBurst*paceGap }

// resumeAt is when half a burst may leave again.
func (q *updateQueue) resumeAt() time.Duration { return q.paced - paceBurst/2*paceGap }

func (q *updateQueue) send() {
	i, e := q.i, q.i.e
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
