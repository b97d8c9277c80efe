package compact

import (
	"errors"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// reserve is the room in a Hello that is left to TLV and section headers, and to overlays that wrap this one.
	reserve = 48
	// spillDelay is the wait before a Hello that carries what the last had no room for.
	spillDelay = 100 * time.Millisecond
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

func (l *link) WriteHello(h *overlay.OutgoingHello) {
	l.listNeighbors(h)
	room := l.Settings().HelloRoom - reserve - 4*len(h.Neighbors)
	for _, t := range h.TLVs {
		room -= t.Len()
	}

	l.count++
	w := newWriter(private.Append(l.buf[:0], kindHello), l.area.self)
	w.start(l.count, l.pace(h))
	w.section(tagDigest, func() { l.area.writeDigests(&w) })
	w.section(tagGreetings, func() { l.writeGreetings(&w, room/2) })
	w.section(tagWants, func() { l.writeWants(&w, room*3/4) })
	w.section(tagNews, func() { l.writeNews(&w, room) })
	w.section(tagHaves, func() { l.writeHaves(&w, room) })
	l.buf = w.b
	h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: w.b})

	if len(l.queue) > 0 {
		wait := max(spillDelay, l.round())
		h.Next = min(h.Next, wait+l.area.upTo(wait))
	}
	if l.area.Now() > l.relayAt+time.Second {
		clear(l.waiting) // of LSAs that left the database while they waited
	}
}

// listNeighbors lets the metric write, and leave out the neighbors that it shuns. Of the rest, the
// Hello's own list keeps only plain OSPF routers.
func (l *link) listNeighbors(h *overlay.OutgoingHello) {
	next, all := h.Next, len(h.Neighbors)
	l.metric.WriteHello.WriteHello(h)
	h.Next = next
	for p := range l.eachPeer {
		p.shunned = len(h.Neighbors) < all && !slices.Contains(h.Neighbors, p.id)
	}
	h.Neighbors = h.Neighbors[:0]
	for p := range l.eachPeer {
		if p.plain && !p.shunned {
			h.Neighbors = append(h.Neighbors, p.id)
		}
	}
}

func (l *link) ReadHello(n overlay.Neighbor, h *overlay.IncomingHello) {
	payload, ours := private.Find(h.TLVs, kindHello)
	m := &l.area.hello
	if ours {
		h.Refuse = nil
		if !m.parse(payload, n.ID()) {
			h.Refuse = errMalformed
		}
	}
	if h.Refuse != nil {
		return
	}
	p := l.byID[n.ID()]
	if p == nil {
		p = l.addPeer(n)
		l.meet(p)
	}
	if !ours && p.promise > 0 && !p.mute {
		// One such Hello is a goodbye, or has a damaged LLS block.
		p.mute, p.overdue, p.due, h.ListsUs = true, true, never, p.twoWay
		l.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
		return
	}
	if p.mute = false; p.plain == ours {
		l.setPlain(p, !ours)
	}
	if p.plain {
		l.Warn(p.id, errPlain)
	} else {
		l.readMessage(p, m, h)
	}
	l.metric.ReadHello.ReadHello(n, h)
}

func (l *link) readMessage(p *peer, m *message, h *overlay.IncomingHello) {
	l.readGreetings(p, m.greetings)
	h.ListsUs = p.twoWay
	if dead := l.hear(p, m); !l.Settings().DeadSet {
		h.Dead = max(h.Dead, min(dead, maxDeadFactor*h.Dead))
	}
	l.readNews(p, m.news)
	if p.twoWay {
		p.young = m.count < youngCount
		l.readHaves(p, m.haves)
		l.readWants(m.wants)
		l.compareDigests(p, m)
	}
}

// maxDeadFactor bounds how far loss may stretch the dead interval.
const maxDeadFactor = 4
