package compact

import (
	"errors"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// reserve is the room in a Hello that is left to TLV and section headers, and to overlays that wrap this one.
	reserve = 56
	// spillDelay is the wait before a Hello that carries what the last had no room for.
	spillDelay = 100 * time.Millisecond
	// reviewLead is how long before a Hello costs are reviewed, so that the router-LSA is ready for it.
	reviewLead = 3 * time.Millisecond
)

var (
	errMalformed = errors.New("its Hello has a malformed TLV of the default profile")
	errPlain     = errors.New("it does not have the default profile, so plain OSPF is used with it, " +
		"which takes more airtime: give both routers the same profile")
)

// Spoken reports whether a Hello with these TLVs comes from this overlay.
func Spoken(tlvs []packet.TLV) bool {
	_, ok := private.Find(tlvs, kindHello)
	return ok
}

// WriteHello implements [overlay.HelloWriter].
func (l *link) WriteHello(h *overlay.OutgoingHello) {
	if l.reviewAt != never { // the Hello is early
		l.review()
	}
	l.listNeighbors(h)
	s := l.Settings()
	room := s.HelloRoom - reserve - 4*len(h.Neighbors)
	for _, t := range h.TLVs {
		room -= t.Len()
	}

	l.count++
	l.writeMessage(l.pacer.pace(h, s, l.sensor.channel), room)
	h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: l.buf})

	if len(l.flooder.queue) > 0 && s.BitRate == 0 {
		wait := max(spillDelay, l.neighbors.round())
		h.Next = min(h.Next, wait+l.area.upTo(wait))
	}
	l.coster.told()
	l.reviewAt = l.area.Now() + h.Next - reviewLead
	l.area.wakeBy(l.reviewAt)
}

// writeMessage fills the buffer with the Hello's TLV. Version 1 serves wherever short names might be misread.
func (l *link) writeMessage(next time.Duration, room int) {
	w := newWriter(private.Append(l.buf[:0], kindHello), l.area.RouterID())
	w.start(l.count, next)
	w.section(tagDigest, func() { l.area.db.writeDigests(&w) })
	statuses := func() { l.sensor.writeStatuses(&w, len(w.b)+(room-len(w.b))/2, l.area.db.digests.contents) }
	w.section(tagStatuses, statuses)
	compared, short := l.synchronizer.comparesTopology(), l.neighbors.readShortNames(l.area.db.digests.contents)
	vector := !compared && l.sensor.channel.Loss() > lossy && !l.neighbors.crowded()
	database := func(room int) {
		w.section(tagRequests, func() { l.repairer.writeRequests(&w, room*3/4) })
		w.section(tagDiffs, func() { l.flooder.writeDiffs(&w, room) })
		w.section(tagHeaders, func() { l.repairer.writeHeaders(&w, room, compared, vector && short) })
	}
	if !short {
		database(room - room/16)
	}
	w.extended(l.radio().Number, &l.flooder.origins.names, func() {
		if w.section(tagStatuses, statuses); short {
			database(room)
		}
		if vector {
			w.section(tagVector, func() { l.repairer.writeVector(&w, room, thorough(l.sensor.channel)) })
		}
	})
	l.buf = w.b
}

// review takes the decisions that the next Hello tells of.
func (l *link) review() {
	l.reviewAt = never
	l.neighbors.load.update(l.area.Now())
	l.sensor.prepare()
	l.coster.reviewAll()
}

// radio names this radio to neighbors, which may hear another of ours on the same channel.
func (l *link) radio() quality.Radio {
	r := quality.Radio{Router: l.area.RouterID()}
	if len(l.area.links) > 1 {
		r.Number = uint8(l.Settings().Index%255 + 1)
	}
	return r
}

// listNeighbors lets the metric write, and leave out the neighbors that it refuses. Of the rest, the
// Hello's own list keeps only plain OSPF routers.
func (l *link) listNeighbors(h *overlay.OutgoingHello) {
	next, all := h.Next, len(h.Neighbors)
	l.metric.WriteHello.WriteHello(h)
	h.Next = next
	for n := range l.neighbors.all {
		n.sensed.refused = len(h.Neighbors) < all && !slices.Contains(h.Neighbors, n.id)
	}
	h.Neighbors = h.Neighbors[:0]
	for n := range l.neighbors.all {
		if n.plain && !n.sensed.refused {
			h.Neighbors = append(h.Neighbors, n.id)
		}
	}
}

// ReadHello implements [overlay.HelloReader].
func (l *link) ReadHello(from overlay.Neighbor, h *overlay.IncomingHello) {
	payload, ours := private.Find(h.TLVs, kindHello)
	m := &l.area.hello
	l.neighbors.load.add(frameBytes + len(payload))
	if ours {
		h.Refuse = nil
		if !m.parse(payload, from.ID(), &l.flooder.origins.names) {
			h.Refuse = errMalformed
		}
	}
	if h.Refuse != nil {
		return
	}
	n := l.neighbors.find(from)
	if n == nil {
		n = l.addNeighbor(from)
	}
	if !ours && l.sensor.leave(n) || ours && n.sensed.otherRadio(m) {
		h.ListsUs = n.sensed.twoWay
		return
	}
	if n.plain == ours {
		l.setPlain(n, !ours)
	}
	if n.plain {
		l.Warn(n.id, errPlain)
	} else {
		l.readMessage(n, m, h)
	}
	if l.neighbors.byID[n.id] == n {
		l.metric.ReadHello.ReadHello(from, h)
	}
}

func (l *link) readMessage(n *neighbor, m *message, h *overlay.IncomingHello) {
	n.extended = m.extended
	s, wasTwoWay := l.Settings(), n.sensed.twoWay
	isNew := n.sensed.link == nil
	if dead := l.sensor.hear(n, m); !s.DeadSet {
		h.Dead = max(h.Dead, min(dead, longestLife*s.Hello))
	}
	sameRouters := l.synchronizer.readContents(n, m)
	l.sensor.readStatuses(n, m.statuses, l.radio(), sameRouters)
	if h.ListsUs = n.sensed.twoWay; isNew {
		l.coster.review(n)
	}
	if s.BitRate != 0 && (isNew || n.sensed.twoWay && !wasTwoWay) { // Hellos are far apart
		l.HelloBy(l.area.Now() + l.area.upTo(s.Hello/8))
	}

	defer l.flooder.sendUnicast(n)
	l.flooder.readDiffs(n, m.diffs, l.repairer.lack)
	if !n.sensed.twoWay {
		return
	}
	l.repairer.readCount(n, m.count)
	l.repairer.readRequests(n, m.requests, l.flooder.answer)
	if !n.cost.direct {
		return
	}
	l.repairer.readHeaders(n, m.headers)
	if sameRouters && !l.neighbors.crowded() {
		l.repairer.readVector(n, m.vector, l.flooder.lags)
	}
	if l.synchronizer.meets(n, m) {
		l.repairer.listAll()
	}
	l.synchronizer.compare(n, m)
}
