package metric

import (
	"encoding/binary"
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// From RFC 7779 §7.1: the Hellos that loss is averaged over, and the gap that means a restart.
	window     = 64
	restartGap = 256

	probation = 3 // Hellos before a link is judged
	// A lossy link's dead interval is stretched, at most maxPatience times, until chance ends it this rarely.
	falseDeaths = 0.0001
	maxPatience = 4

	maxHistories = 1024
	entryLen     = 5 // an ID and a byte: flagStrong, and the percentage that arrives
	flagStrong   = 0x80
)

// quality numbers our Hellos, counts the neighbors' that are lost, and tells each what we counted.
type quality struct {
	*radio.Iface
	least     float64
	sequence  uint16
	histories map[packet.RouterID]*history // they outlive a neighbor, or a weak link would return as new
	states    radio.Table[verdict]
	tlv       []byte
}

// history has a bit for each of a neighbor's last Hellos, set if it arrived.
type history struct {
	arrived uint64
	count   int
	last    uint16
	heardAt time.Duration
}

func (h *history) add(sequence uint16) {
	gap := int(sequence - h.last)
	switch {
	case h.count == 0 || gap > restartGap && gap < math.MaxUint16-probation:
		gap = 1
	case gap == 0 || gap > restartGap: // a copy, or one that was overtaken
		return
	}
	h.arrived, h.count, h.last = h.arrived<<gap|1, min(h.count+gap, window), sequence
}

func (h *history) share() float64 { return float64(bits.OnesCount64(h.arrived)) / float64(h.count) }

type verdict struct {
	in, out float64 // the shares that arrive; zero if not known
	entries []byte  // what it said of its neighbors
	strong  bool
	gated   bool
}

// Size implements [radio.HelloPart].
func (q *quality) Size() (fixed, each int) { return radio.PrivateOverhead + 2, entryLen }

// WriteHello leaves gated neighbors out of the list, so that they too see the link as one-way.
func (q *quality) WriteHello(h *overlay.OutgoingHello) {
	q.sequence++
	q.tlv = binary.BigEndian.AppendUint16(private.Append(q.tlv[:0], radio.KindQuality), q.sequence)
	for _, p := range q.Peers {
		v := q.states.Of(p)
		entry := byte(math.Round(100 * v.in))
		if v.strong {
			entry |= flagStrong
		}
		q.tlv = append(radio.AppendID(q.tlv, p.ID), entry)
	}
	h.TLVs = append(h.TLVs, packet.TLV{Type: private.Type, Value: q.tlv})
	h.Neighbors = slices.DeleteFunc(h.Neighbors, func(id packet.RouterID) bool {
		p := q.Peer(id)
		return p != nil && !p.TwoWay() && q.states.Of(p).gated
	})
	expired := q.Router.Now() - (maxPatience+2)*q.Dead()
	maps.DeleteFunc(q.histories, func(_ packet.RouterID, h *history) bool { return h.heardAt < expired })
}

// ReadHello implements [radio.HelloPart].
func (q *quality) ReadHello(p *radio.Peer, h *overlay.IncomingHello) {
	v := q.states.Of(p)
	b, _ := private.Find(h.TLVs, radio.KindQuality)
	if past := q.historyOf(p.ID); len(b) >= 2 && past != nil {
		past.add(binary.BigEndian.Uint16(b))
		past.heardAt = q.Router.Now()
		v.entries = append(v.entries[:0], b[2:]...)
		v.in, v.out = past.share(), min(float64(entryFor(v.entries, q.Router.RouterID())&^flagStrong)/100, 1)
		q.judge(p, v, past.count >= probation)
		h.Dead = patience(h, v.in)
	}
	h.ListsUs = h.ListsUs && !v.gated
}

func (q *quality) historyOf(id packet.RouterID) *history {
	past := q.histories[id]
	if past == nil && len(q.histories) < maxHistories {
		past = &history{heardAt: q.Router.Now()}
		q.histories[id] = past
	}
	return past
}

func entryFor(entries []byte, id packet.RouterID) byte {
	for ; len(entries) >= entryLen; entries = entries[entryLen:] {
		if radio.ID(entries) == id {
			return entries[4]
		}
	}
	return 0
}

// shares returns both directions. One that is not known is taken to be like the other.
func (v *verdict) shares() (out, in float64) {
	switch {
	case v.in == 0:
		return 1, 1
	case v.out == 0:
		return v.in, v.in
	}
	return v.out, v.in
}

// judge holds a link that is weak or new at one-way, if two strong links lead to the same router. Strong links
// are never held, so this cannot cut anyone off.
func (q *quality) judge(p *radio.Peer, v *verdict, seasoned bool) {
	bar := q.least
	if p.Weak() {
		bar += (1 - bar) / 4
	}
	out, in := v.shares()
	p.SetWeak(seasoned && min(out, in) < bar)
	v.strong = seasoned && v.out > 0 && !p.Weak()
	v.gated = !v.strong && slices.ContainsFunc(q.Peers, func(other *radio.Peer) bool {
		via := q.states.Of(other)
		return via.strong && other.TwoWay() && entryFor(via.entries, p.ID)&entryFor(v.entries, other.ID)&flagStrong != 0
	})
}

// patience returns the dead interval for a neighbor of whose Hellos this share arrives.
func patience(h *overlay.IncomingHello, share float64) time.Duration {
	if share >= 1 {
		return h.Dead
	}
	losses := math.Ceil(math.Log(falseDeaths) / math.Log(1-share))
	return min(max(h.Dead, time.Duration(losses)*h.Interval), maxPatience*h.Dead)
}

func (q *quality) describe() []overlay.Fact {
	return []overlay.Fact{
		radio.ListFact("weak-links", q.IDs((*radio.Peer).Weak)),
		radio.ListFact("unused-links", q.IDs(func(p *radio.Peer) bool { return q.states.Of(p).gated })),
	}
}
