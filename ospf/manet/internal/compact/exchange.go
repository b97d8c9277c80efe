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
	shortWait = 1500 * time.Millisecond
	longWait  = 6 * time.Second
	// maxBackoff bounds the doublings of the wait, when exchanges with a neighbor do not make the digests agree.
	maxBackoff = 5

	// Where fewer than weakRoundTrip of questions get their answer, a DD or request is repeated after quickRepeat.
	weakRoundTrip = 0.7
	quickRepeat   = 500 * time.Millisecond
)

// synchronizer forms an adjacency when digests differ, and ends it once it has been idle.
type synchronizer struct {
	env
	host      overlay.Link
	db        *database
	neighbors *neighbors

	busyUntil time.Duration // no exchange starts before this
	started   int           // exchanges
}

// neighborSync is the synchronizer's state for a neighbor.
type neighborSync struct {
	newcomer bool // it was out of reach when first heard, and so may have missed anything
	met      bool // its digests have been compared
	contents uint32
	stable   bool // its last Hello had a digest of the topology

	differs  bool
	since    time.Duration
	wait     time.Duration
	failures int

	wanted   bool
	activeAt time.Duration
	sentSums bool    // a DD after the initial one has carried our buckets
	delta    buckets // theirs less ours: zero where they agree
}

func (s *synchronizer) add(n *neighbor) {
	r, ok := s.Reach(n.id)
	n.sync.newcomer = !ok || r.Cost >= unsureCost
}

// readContents notes a neighbor's digests, and reports whether it has the same contents, and so knows the same routers.
func (s *synchronizer) readContents(n *neighbor, m *message) bool {
	d := &s.db.digests
	n.sync.contents, n.sync.stable = m.contents, m.hasTopology
	if !d.contentsValid && s.Now() >= d.summedAt+sumGap {
		s.db.sumUp()
	}
	return m.hasContents && m.contents == d.contents
}

// meets reports whether we are among the few to list all router-LSAs for a newcomer. All that it names are as new to it.
func (s *synchronizer) meets(n *neighbor, m *message) bool {
	first := !n.sync.met
	n.sync.met = true
	return first && n.sync.newcomer && s.drawn(len(m.statuses), 1)
}

// comparesTopology reports whether digests of the topology are being compared with every neighbor.
func (s *synchronizer) comparesTopology() bool {
	for n := range s.neighbors.all {
		if !n.sync.stable && n.cost.direct {
			return false
		}
	}
	return s.db.stable()
}

// compare starts an exchange if the neighbor's database has differed for too long.
func (s *synchronizer) compare(n *neighbor, m *message) {
	state, now, ours := &n.sync, s.Now(), &s.db.digests
	if !m.hasContents {
		return
	}
	sameContents := m.contents == ours.contents
	if sameContents && (!m.hasTopology || !s.db.stable() || m.topology == ours.topology) {
		state.differs, state.newcomer, state.failures = false, false, 0
		return
	}
	if !state.differs {
		state.differs, state.since, state.wait = true, now, longWait+s.upTo(longWait)
	}
	wait, lead := state.wait, s.lead(m.contents)
	switch {
	case state.newcomer && lead >= 0:
		wait = 0
	case !sameContents && lead > 0:
		wait = shortWait
	case state.newcomer:
		wait /= 3
	}
	if now >= state.since+wait<<state.failures && now >= s.busyUntil && s.mayExchange(lead) {
		s.start(n)
	}
}

// lead returns how many more routers here have another digest than have ours.
func (s *synchronizer) lead(theirs uint32) int {
	lead := -1
	for n := range s.neighbors.all {
		switch {
		case !n.sensed.twoWay || n.sensed.overdue:
		case n.sync.contents == theirs:
			lead++
		case n.sync.contents == s.db.digests.contents:
			lead--
		}
	}
	return lead
}

func (s *synchronizer) start(n *neighbor) {
	state := &n.sync
	if n.State() > overlay.TwoWay {
		if n.State() < overlay.Full {
			return
		}
		n.Resynchronize()
	}
	state.wanted, state.activeAt, state.differs, state.newcomer = true, s.Now(), false, false
	state.failures = min(state.failures+1, maxBackoff)
	s.busyUntil = s.Now() + s.host.Settings().Retransmit
	s.started++
}

// stateChanged follows a neighbor's state machine.
func (s *synchronizer) stateChanged(n *neighbor, was overlay.State, helloInterval time.Duration) {
	state := &n.sync
	switch now := n.State(); {
	case now == overlay.ExStart:
		state.sentSums, state.activeAt = false, s.Now()
		if was > overlay.ExStart {
			state.delta = nil
		}
	case now == overlay.Full:
		// Judge all neighbors afresh, once what the exchange brought has been passed on.
		state.delta = nil
		s.busyUntil = s.Now() + helloInterval
		for other := range s.neighbors.all {
			other.sync.differs = false
			other.sync.newcomer = other.sync.newcomer && other != n && other.sync.contents != state.contents
		}
	case now < overlay.ExStart:
		state.delta = nil
	}
}

// active notes that an exchange has moved on.
func (s *synchronizer) active(n *neighbor) { n.sync.activeAt = s.Now() }

// Synchronize implements [overlay.Synchronizer].
func (s *synchronizer) Synchronize(on overlay.Neighbor) bool {
	n := s.neighbors.find(on)
	if n == nil {
		return false
	}
	// The idle time lets flushes be retransmitted, and the other end finish loading.
	idle := 2*s.host.Settings().Retransmit + time.Second
	n.sync.wanted = n.sync.wanted && s.Now() < n.sync.activeAt+idle
	return n.plain || n.sync.wanted
}

// AcceptExchange implements [overlay.Synchronizer].
func (s *synchronizer) AcceptExchange(on overlay.Neighbor) bool {
	n := s.neighbors.find(on)
	if n != nil {
		n.sync.wanted, n.sync.activeAt = true, s.Now()
	}
	return n != nil
}

// RepeatAfter implements [overlay.Repeater]. An exchange goes step by step, and over a weak link many steps fail.
func (s *synchronizer) RepeatAfter(on overlay.Neighbor) time.Duration {
	settings, n := s.host.Settings(), s.neighbors.find(on)
	if n == nil || n.sensed.link == nil || settings.RetransmitSet || settings.BitRate != 0 || s.neighbors.crowded() {
		return settings.Retransmit
	}
	if link := n.sensed.link; link.In()*link.Out() < weakRoundTrip {
		return min(quickRepeat+4*s.neighbors.round(), settings.Retransmit)
	}
	return settings.Retransmit
}

// KeepsAlive implements [overlay.KeepAliver], only to watch the exchange: Hellos alone tell whether a link works.
func (s *synchronizer) KeepsAlive(on overlay.Neighbor, t packet.Type) bool {
	if t == packet.TypeDD || t == packet.TypeRequest {
		if n := s.neighbors.find(on); n != nil {
			s.active(n)
		}
	}
	return false
}

// WriteDD sends our buckets until the other end must have seen them: the master may miss the slave's initial DD.
func (s *synchronizer) WriteDD(on overlay.Neighbor, initial bool) []packet.TLV {
	n := s.neighbors.find(on)
	if n == nil || n.plain || !initial && (n.sync.sentSums || n.id < s.RouterID()) {
		return nil
	}
	n.sync.sentSums = !initial
	count := 1
	for count < maxBuckets && count*lsasPerBucket < s.db.digests.others && 16*count <= s.host.Settings().HelloRoom {
		count *= 2
	}
	value := s.db.buckets(count).append(private.Append(nil, kindBuckets))
	return []packet.TLV{{Type: private.Type, Value: value}}
}

// ReadDD implements [overlay.Exchanger].
func (s *synchronizer) ReadDD(on overlay.Neighbor, _ bool, tlvs []packet.TLV) {
	n := s.neighbors.find(on)
	payload, ok := private.Find(tlvs, kindBuckets)
	if n == nil || !ok {
		return
	}
	if n.sync.delta = parseBuckets(payload); n.sync.delta != nil {
		for i, ours := range s.db.buckets(len(n.sync.delta)) {
			n.sync.delta[i] -= ours
		}
	}
}

// Describe implements [overlay.Exchanger].
func (s *synchronizer) Describe(on overlay.Neighbor, h packet.LSAHeader) bool {
	n := s.neighbors.find(on)
	if n == nil || n.sync.delta == nil || s.db.diffable(h.Key) || h.Type.Scope(s.db.version) == packet.ScopeLink {
		return true
	}
	return n.sync.delta[n.sync.delta.index(h.Key)] != 0
}
