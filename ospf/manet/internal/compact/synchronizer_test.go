package compact

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func holding(contents uint32) message {
	return message{extended: true, hasContents: true, contents: contents}
}

// exchangeAfter repeats a neighbor's message, and returns when an exchange with it starts, to a tenth of a second.
func (s *station) exchangeAfter(id packet.RouterID, m message) time.Duration {
	started, start := s.link.synchronizer.started, s.host.Clock
	for ; s.host.Clock-start < 15*time.Minute; s.host.Clock += 100 * time.Millisecond {
		if s.hear(id, m); s.link.synchronizer.started > started {
			return s.host.Clock - start
		}
	}
	return never
}

// acquainted returns a station with these neighbors, which were in reach before they were heard.
func acquainted(ids ...packet.RouterID) *station {
	s := newStation(Spec{})
	s.know(9, 1, 7)
	for _, id := range ids {
		s.host.Reached[id] = overlay.Reach{Cost: unsureCost - 1}
		s.join(id)
	}
	return s
}

func TestHowLongDigestsDifferBeforeAnExchange(t *testing.T) {
	const tick = 100 * time.Millisecond
	other := holding(77)
	other.statuses = telling(linkHeard).statuses
	topology := message{extended: true, hasTopology: true, topology: 77}
	for name, c := range map[string]struct {
		prepare     func(*station)
		from        packet.RouterID
		message     message
		least, most time.Duration
	}{
		"the other is the odd one out":     {func(*station) {}, 1, other, longWait, 2*longWait + tick},
		"a tie":                            {func(s *station) { s.Move(overlay.Down, 2, 3) }, 1, other, longWait, 2*longWait + tick},
		"we are":                           {func(s *station) { s.hear(2, other); s.hear(3, other) }, 1, other, shortWait, shortWait + tick},
		"a third opinion counts for none":  {func(s *station) { s.hear(2, other); s.hear(3, holding(78)) }, 1, other, shortWait, shortWait + tick},
		"nor does a one-way neighbor":      {func(s *station) { s.hear(2, other); s.hear(3, telling(linkLost)) }, 1, other, shortWait, shortWait + tick},
		"nor one that is overdue":          {func(s *station) { s.hear(2, other); s.Hear(3, overlay.IncomingHello{}) }, 1, other, shortWait, shortWait + tick},
		"we meet a network":                {func(s *station) { s.Move(overlay.Down, 1, 2, 3) }, 4, other, 0, 0},
		"reached only as a last resort":    {func(s *station) { s.Move(overlay.Down, 1, 2, 3); s.host.Reached[4] = overlay.Reach{Cost: unsureCost} }, 4, other, 0, 0},
		"a newcomer meets ours":            {func(*station) {}, 4, other, longWait / 3, 2*longWait/3 + tick},
		"one that has agreed is not new":   {func(s *station) { s.join(4) }, 4, other, longWait, 2*longWait + tick},
		"topologies, once ours is at rest": {func(*station) {}, 1, topology, quietAfter + longWait, quietAfter + 2*longWait + tick},
		"a scoped instance that is stale":  {func(s *station) { s.knowScoped(9, 2, 60) }, 1, topology, quietAfter + longWait, quietAfter + 2*longWait + tick},
		"one that is not":                  {func(s *station) { s.knowScoped(9, 2, 0); s.area.db.markLife = time.Hour }, 1, topology, never, never},
		"a poor link":                      {func(s *station) { s.of(1).cost.direct = false }, 1, other, never, never},
		"an exchange under way":            {func(s *station) { s.Move(overlay.Loading, 1) }, 1, other, never, never},
	} {
		s := acquainted(1, 2, 3)
		c.prepare(s)
		if got := s.exchangeAfter(c.from, c.message); got < c.least || got > c.most {
			t.Errorf("%s: after %s, want %s to %s", name, got, c.least, c.most)
		}
	}
}

func TestExchangesThatDoNotHelpComeEverMoreSeldom(t *testing.T) {
	s := acquainted(1, 2)
	s.Set.Retransmit = time.Second
	s.hear(2, holding(77))
	for failures := range maxBackoff + 2 {
		host.Want(t, fmt.Sprint("after ", failures), s.exchangeAfter(1, holding(77)), shortWait<<min(failures, maxBackoff))
	}
	s.join(1)
	s.Move(overlay.Full, 1)
	s.host.Pass(time.Minute)
	host.Want(t, "after the digests have agreed", s.exchangeAfter(1, holding(77)), shortWait)
	host.Want(t, "an adjacency starts again", s.Peer(1).Resynchronized, 1)
	host.Want(t, "counted", s.fact("exchanges started"), fmt.Sprint(maxBackoff+3))
}

func TestOneExchangeAtATimeServesAllWithTheSameDatabase(t *testing.T) {
	for contents, want := range map[uint32]time.Duration{77: shortWait, 78: 0} {
		s := acquainted()
		s.Hello()
		first, second := holding(77), holding(contents)
		first.statuses, second.statuses = telling(linkHeard).statuses, telling(linkHeard).statuses
		s.hear(1, first)
		s.hear(2, second)
		host.Want(t, "at first", s.Adjacent(), "[1]")
		s.Move(overlay.Full, 1)
		s.host.Clock += s.link.pacer.interval - 1
		s.hear(2, second)
		host.Want(t, "within a Hello interval of its end", s.Adjacent(), "[1]")
		s.host.Clock++
		host.Want(t, "the next, which is no newcomer if it has the same", s.exchangeAfter(2, second), want)
	}
}

func TestACrowdWithoutACommonDatabaseStartsFewExchanges(t *testing.T) {
	for name, c := range map[string]struct {
		unlike, lead int
		least, most  int
	}{
		"a handful":                   {handful, 0, 400, 400},
		"twice that":                  {2 * handful, 0, 25, 75},
		"unless half have one digest": {2 * handful, 2 * handful, 400, 400},
	} {
		s := acquainted()
		for k := range packet.RouterID(4 * handful) {
			s.host.Reached[10+k] = overlay.Reach{}
			s.join(10 + k)
			switch n := s.of(10 + k); {
			case int(k) >= c.unlike:
				n.sensed.overdue, n.sync.differs = k%2 == 0, k%2 == 0
			case k%3 == 0:
				n.sync.differs = true
			case k%3 == 1:
				n.sync.contents++
			default:
				n.sensed.twoWay = false
			}
		}
		allowed := 0
		for range 400 {
			if s.link.synchronizer.mayExchange(c.lead) {
				allowed++
			}
		}
		if allowed < c.least || allowed > c.most {
			t.Errorf("%s: %d of 400", name, allowed)
		}
	}
}

func TestAnAdjacencyEndsOnceItHasBeenIdle(t *testing.T) {
	const idle = 11 * time.Second
	for name, c := range map[string]struct {
		do    func(*station)
		keeps bool
	}{
		"a DD":           {func(s *station) { s.Hooks.KeepAlive.KeepsAlive(s.Peer(1), packet.TypeDD) }, true},
		"a request":      {func(s *station) { s.Hooks.KeepAlive.KeepsAlive(s.Peer(1), packet.TypeRequest) }, true},
		"an answer":      {func(s *station) { s.Hooks.Ack.Ack(&overlay.Receipt{From: s.Peer(1), Requested: true}) }, true},
		"a new start":    {func(s *station) { s.Move(overlay.ExStart, 1) }, true},
		"another update": {func(s *station) { s.Hooks.KeepAlive.KeepsAlive(s.Peer(1), packet.TypeUpdate) }, false},
	} {
		s := acquainted(1, 2)
		s.joinPlain(3)
		host.Want(t, "accepted", [2]bool{s.Hooks.Adjacency.AcceptExchange(s.Peer(1)), s.Hooks.Adjacency.AcceptExchange(s.Peer(4))}, [2]bool{true})
		s.host.Clock += idle - 1
		host.Want(t, name+": before", s.Adjacent(), "[1 3]")
		c.do(s)
		s.host.Clock++
		host.Want(t, name, s.Adjacent() == "[1 3]", c.keeps)
		s.host.Clock += idle
		s.Adjacent()
		c.do(s)
		host.Want(t, name+": afterwards", s.Adjacent(), "[3]")
	}
	s := acquainted(1)
	host.Want(t, "only Hellos show life", s.Hooks.KeepAlive.KeepsAlive(s.Peer(1), packet.TypeDD) || s.Hooks.Adjacency.Synchronize(s.Peer(4)), false)
}

func TestQuestionsAreRepeatedQuicklyOnlyOverAWeakLink(t *testing.T) {
	for name, c := range map[string]struct {
		prepare func(*station)
		to      packet.RouterID
		quick   bool
	}{
		"a weak link":       {func(*station) {}, 1, true},
		"a weak way out":    {func(s *station) { s.of(2).sensed.link.Report(0.3) }, 2, true},
		"a clean one":       {func(*station) {}, 2, false},
		"a stranger":        {func(*station) {}, 4, false},
		"plain OSPF":        {func(s *station) { s.joinPlain(3) }, 3, false},
		"an interval given": {func(s *station) { s.Set.RetransmitSet = true }, 1, false},
		"a slow radio":      {func(s *station) { s.Set.BitRate = 9600 }, 1, false},
		"a crowd":           {(*station).crowd, 1, false},
	} {
		s := acquainted(1, 2)
		s.hear(1, message{count: 6})
		c.prepare(s)
		host.Want(t, name, s.Hooks.Repeat.RepeatAfter(s.Peer(c.to)), map[bool]time.Duration{true: quickRepeat + 8*turnPerNeighbor, false: s.Set.Retransmit}[c.quick])
	}
}

func TestBucketsSpareAnExchangeWhatBothEndsHold(t *testing.T) {
	a, b := acquainted(1, 9), acquainted(1)
	a.joinPlain(7)
	count := func(to packet.RouterID, initial bool) int {
		a.said()
		payload, _ := private.Find(a.Hooks.Exchange.WriteDD(a.Peer(to), initial), kindBuckets)
		return len(parseBuckets(payload))
	}
	host.Want(t, "for a master, until it must have seen them", []int{count(9, true), count(9, true), count(9, false), count(9, false)}, []int{1, 1, 1, 0})
	a.Move(overlay.ExStart, 9)
	host.Want(t, "and anew in the next exchange", count(9, false), 1)
	host.Want(t, "a slave, plain OSPF and a stranger", []int{count(1, true), count(1, false), count(7, true), count(8, true)}, []int{1, 0, 0, 0})

	var headers []packet.LSAHeader
	grow := func(to int) int {
		for id := packet.ID(len(headers)); len(headers) < to; id++ {
			a.external(0, 9, id)
			headers = append(headers, b.external(0, 9, id).LSAHeader)
		}
		return count(1, true)
	}
	host.Want(t, "their number", []int{grow(2 * lsasPerBucket), grow(2*lsasPerBucket + 1), grow(2 * maxBuckets * lsasPerBucket)}, []int{2, 4, maxBuckets})
	a.Set.HelloRoom = 64
	host.Want(t, "in a short packet", count(1, true), 8)
	a.Set.HelloRoom = 9000
	host.Want(t, "in a long one", count(1, true), maxBuckets)

	extra := b.external(0, 8, 1).LSAHeader
	b.know(9, 2, 8)
	described := func() (n int) {
		each(headers, func(h packet.LSAHeader) { n += map[bool]int{true: 1}[b.Hooks.Exchange.Describe(b.Peer(1), h)] })
		return n
	}
	read := func() { b.Hooks.Exchange.ReadDD(b.Peer(1), true, a.Hooks.Exchange.WriteDD(a.Peer(1), true)) }
	host.Want(t, "without buckets", described(), len(headers))
	read()
	b.Hooks.Exchange.ReadDD(b.Peer(1), false, nil)
	b.Hooks.Exchange.ReadDD(b.Peer(4), true, a.Hooks.Exchange.WriteDD(a.Peer(1), true))
	b.Move(overlay.ExStart, 1)
	b.Move(overlay.Exchange, 1)
	host.Want(t, "with them", described() < 5*lsasPerBucket, true)
	for _, h := range []packet.LSAHeader{extra, {Key: b.host.RouterKey(9)}, {Key: packet.Key{Type: packet.V3Link}}} {
		host.Want(t, h.Key.String(), b.Hooks.Exchange.Describe(b.Peer(1), h), true)
	}
	for _, state := range []overlay.State{overlay.ExStart, overlay.Full, overlay.TwoWay} {
		read()
		b.Move(state, 1)
		host.Want(t, fmt.Sprint("forgotten in ", state), described(), len(headers))
	}
	for length, ok := range map[int]bool{0: false, 4: true, 6: false, 8: true, 12: false, 16: true} {
		host.Want(t, fmt.Sprint(length, " bytes"), parseBuckets(make([]byte, length)) != nil, ok)
	}
}

func TestWhichDigestFollowsWhichChange(t *testing.T) {
	s := acquainted(1)
	rested := func() *message { s.host.Clock += quietAfter; return s.said() }
	last := rested()
	for _, c := range []struct {
		name               string
		do                 func()
		contents, topology bool
	}{
		{"nothing", func() {}, false, false},
		{"a link", func() { s.know(9, 2, 8) }, false, true},
		{"another LSA", func() { s.external(0, 9, 1) }, true, false},
		{"a router", func() { s.know(8, 1) }, true, true},
		{"its flush", func() { h, body := s.instance(8, 1); h.Age = packet.MaxAge; s.store(0, h, body) }, true, true},
	} {
		c.do()
		s.host.Clock += quietAfter - 1
		soon := s.said()
		host.Want(t, c.name+": at once", [2]bool{soon.contents != last.contents, !soon.hasTopology}, [2]bool{c.contents, c.topology})
		s.host.Clock++
		now := s.said()
		host.Want(t, c.name+": at rest", [2]bool{now.topology != last.topology, now.hasTopology}, [2]bool{c.topology, true})
		last = now
	}
	s.knowScoped(9, 3, 20)
	host.Want(t, "while an instance is scoped", rested().hasTopology, false)
	s.host.Clock += 40*time.Second - 1
	host.Want(t, "until it is a minute old", s.said().hasTopology, false)
	s.host.Clock++
	host.Want(t, "then", s.said().hasTopology, true)

	before := s.area.db.digests.contents
	s.external(0, 9, 2)
	s.area.db.digests.summedAt = s.host.Clock
	for _, wait := range []time.Duration{sumGap - 1, 1} {
		s.host.Clock += wait
		s.hear(1, holding(0))
		host.Want(t, "a Hello that is heard has them summed up only now and then", s.area.db.digests.contents != before, wait == 1)
	}
}
