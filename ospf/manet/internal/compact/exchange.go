package compact

import (
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// How long digests must differ before an exchange. The wait is short if this router is the odd one out.
	// Otherwise it is long and random, so that the other end goes first, and not all its neighbors at once.
	shortPatience = 1500 * time.Millisecond
	longPatience  = 6 * time.Second
	// maxBackoff bounds the doublings of the wait, when exchanges with a peer do not make the digests agree.
	maxBackoff = 5
)

// syncState is a link's part in database exchanges.
type syncState struct {
	busyUntil time.Duration // no exchange starts before this
}

// peerSync is a peer's part. An adjacency is formed when digests differ, and ends once it has been idle.
type peerSync struct {
	stranger bool // it was out of reach when first heard
	known    bool // contents is set
	contents uint32
	still    bool // its last Hello had a digest of the topology

	differs  bool
	since    time.Duration
	patience time.Duration
	failures int

	wanted   bool
	activeAt time.Duration
	sentSums bool    // a DD after the initial one has carried our buckets
	delta    buckets // theirs less ours: zero where they agree
}

// compareDigests starts an exchange if the peer's database has differed for too long.
func (l *link) compareDigests(p *peer, m *message) {
	a, s, now := l.area, &p.sync, l.area.Now()
	if !m.hasContents {
		return
	}
	stranger := s.stranger
	if stranger && !s.known && l.drawn(len(m.greetings), 1) { // all whom it greets are as new to it
		l.owed = len(l.origins.all)
	}
	s.known, s.contents, s.still = true, m.contents, m.hasTopology
	if !a.digests.contentsValid && now >= a.digests.summedAt+sumGap {
		a.sumUp()
	}
	sameContents := m.contents == a.digests.contents
	if sameContents && (!m.hasTopology || !a.still() || m.topology == a.digests.topology) {
		s.differs, s.stranger, s.failures = false, false, 0
		return
	}
	if !s.differs {
		s.differs, s.since, s.patience = true, now, longPatience+a.upTo(longPatience)
	}
	patience := s.patience
	lead := l.lead(m.contents)
	switch {
	case stranger && lead >= 0:
		patience = 0
	case !sameContents && lead > 0:
		patience = shortPatience
	case stranger:
		patience /= 3
	}
	if now >= s.since+patience<<s.failures && now >= l.sync.busyUntil && l.mayExchange(lead) {
		l.startExchange(p)
	}
}

// lead returns how many more routers here have another digest than have ours.
func (l *link) lead(theirs uint32) int {
	lead := -1
	for p := range l.eachPeer {
		switch {
		case !p.sync.known || p.overdue:
		case p.sync.contents == theirs:
			lead++
		case p.sync.contents == l.area.digests.contents:
			lead--
		}
	}
	return lead
}

func (l *link) startExchange(p *peer) {
	s := &p.sync
	if p.State() > overlay.TwoWay {
		if p.State() < overlay.Full {
			return
		}
		p.Resynchronize()
	}
	s.wanted, s.activeAt, s.differs, s.stranger = true, l.area.Now(), false, false
	s.failures = min(s.failures+1, maxBackoff)
	l.sync.busyUntil = l.area.Now() + l.Settings().Retransmit
	l.sent.exchanges++
}

// exchangeMoved follows a peer's change of state.
func (l *link) exchangeMoved(p *peer, was overlay.State) {
	s, now := &p.sync, l.area.Now()
	switch state := p.State(); {
	case state == overlay.ExStart:
		s.sentSums, s.activeAt = false, now
		if was > overlay.ExStart {
			s.delta = nil
		}
	case state == overlay.Full:
		// Judge all peers afresh, once what the exchange brought has been passed on.
		s.delta = nil
		l.sync.busyUntil = now + l.channel.interval
		for other := range l.eachPeer {
			other.sync.differs = false
			other.sync.stranger = other.sync.stranger && other != p && other.sync.contents != s.contents
		}
	case state < overlay.ExStart:
		s.delta = nil
	}
}

func (l *link) Synchronize(n overlay.Neighbor) bool {
	p := l.peerOf(n)
	if p == nil {
		return false
	}
	// The idle time lets flushes be retransmitted, and the other end finish loading.
	idle := 2*l.Settings().Retransmit + time.Second
	p.sync.wanted = p.sync.wanted && l.area.Now() < p.sync.activeAt+idle
	return p.plain || p.sync.wanted
}

func (l *link) AcceptExchange(n overlay.Neighbor) bool {
	p := l.peerOf(n)
	if p != nil {
		p.sync.wanted, p.sync.activeAt = true, l.area.Now()
	}
	return p != nil
}

// KeepsAlive only watches the exchange: Hellos alone tell whether a link works.
func (l *link) KeepsAlive(n overlay.Neighbor, t packet.Type) bool {
	if t == packet.TypeDD || t == packet.TypeRequest {
		if p := l.peerOf(n); p != nil {
			p.sync.activeAt = l.area.Now()
		}
	}
	return false
}

// WriteDD sends our buckets until the other end must have seen them: the master may miss the slave's initial DD.
func (l *link) WriteDD(n overlay.Neighbor, initial bool) []packet.TLV {
	p := l.peerOf(n)
	if p == nil || p.plain || !initial && (p.sync.sentSums || p.id < l.area.self) {
		return nil
	}
	p.sync.sentSums = !initial
	count := 1
	for count < maxBuckets && count*lsasPerBucket < l.area.digests.others && 16*count <= l.Settings().HelloRoom {
		count *= 2
	}
	value := l.area.buckets(count).append(private.Append(nil, kindBuckets))
	return []packet.TLV{{Type: private.Type, Value: value}}
}

func (l *link) ReadDD(n overlay.Neighbor, _ bool, tlvs []packet.TLV) {
	p := l.peerOf(n)
	payload, ok := private.Find(tlvs, kindBuckets)
	if p == nil || !ok {
		return
	}
	if p.sync.delta = parseBuckets(payload); p.sync.delta != nil {
		for i, ours := range l.area.buckets(len(p.sync.delta)) {
			p.sync.delta[i] -= ours
		}
	}
}

func (l *link) Describe(n overlay.Neighbor, h packet.LSAHeader) bool {
	p := l.peerOf(n)
	if p == nil || p.sync.delta == nil || h.Key == l.area.keyOf(h.Adv) || h.Type.Scope(l.area.version) == packet.ScopeLink {
		return true
	}
	return p.sync.delta[p.sync.delta.index(h.Key)] != 0
}
