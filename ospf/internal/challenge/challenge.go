// Package challenge tells a neighbor's fresh signed packets from recorded ones, without a clock or stored state.
// It follows the challenge and index of RFC 8967 §4.3. docs/security.md gives the reasons and the wire format.
//
// An interface draws a random index when it starts. Its packets carry that index and a rising sequence number.
// A sender is believed once it has answered a nonce of ours, and then for as long as its index stays, its
// numbers rise and it remains a neighbor.
package challenge

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

const (
	// A nonce is given up or renewed when it has been sent in nonceHellos Hellos, and is nonceLifetime old.
	nonceHellos, nonceLifetime = 16, 30 * time.Second
	// overdueHellos is how many Hellos carry a challenge before the lack of an answer is worth telling.
	overdueHellos = 6
	// answerHellos is how many Hellos carry an answer, unless the asker is seen to have stopped asking.
	answerHellos = 8
	// downgradeMemory is how long a router that has answered is expected to go on sending an index.
	downgradeMemory = time.Hour
)

// Sender is one interface of a router.
type Sender struct {
	ID   packet.RouterID
	Addr netip.Addr
}

// Table is an interface's side of the exchange.
type Table struct {
	self   Sender
	index  uint32
	limit  int
	random func() uint64

	proofs     []*proof
	challenges []*challenge // ours, one for each router, in the order in which they are to be sent
	asks       []*ask       // those of others, likewise
}

// proof is what is known of a sender that has answered.
type proof struct {
	Sender
	index   uint32
	heard   time.Duration
	last    [packet.TypeAck + 1]uint32 // sequence numbers by packet type, since types may overtake each other
	highest uint64                     // under any index
}

type challenge struct {
	to     Sender
	nonce  uint64
	drawn  time.Duration
	sent   int  // Hellos that have carried it, under any nonce
	left   int  // Hellos that are yet to carry this nonce
	wanted bool // the router has been heard since the nonce was drawn
}

// ask is a challenge to us. Each index of an asker has its own, so that a recorded one cannot displace a live one.
type ask struct {
	from       packet.RouterID
	index, seq uint32
	nonce      uint64
	left       int
}

// New returns a table whose lists hold at most limit entries each. Random must not repeat those of an earlier run.
func New(self Sender, limit int, random func() uint64) *Table {
	t := &Table{self: self, limit: limit, random: random}
	for t.Mark() == 0 {
		t.index = uint32(random())
	}
	return t
}

// Mark is the part of our index that every packet carries. It is never zero.
func (t *Table) Mark() uint16 { return uint16(t.index) }

// Verdict is what a packet is found to be.
type Verdict uint8

// The verdicts. Only the first two let a packet in.
const (
	Fresh      Verdict = iota
	Restarted          // fresh, and the first under its index
	Replayed           // its number has been passed
	Unproven           // its sender has yet to answer
	Unanswered         // and has had time to
	Malformed
)

// Arrival is a signed packet that has a mark, with what the engine knows of its sender.
type Arrival struct {
	*packet.Packet
	From netip.Addr
	Now  time.Duration
	// A proof lapses once its sender is no neighbor, and has been silent for Dead.
	Neighbor bool
	Dead     time.Duration
}

// after compares sequence numbers that may have wrapped (RFC 1982).
func after(a, b uint32) bool { return int32(a-b) > 0 }

// Check judges a packet, and takes note of the challenges and answers in a Hello.
func (t *Table) Check(a Arrival) Verdict {
	from := Sender{a.RouterID, a.From}
	_, seq, _ := a.Crypto()
	known := find(t.proofs, func(p *proof) bool { return p.Sender == from })
	live := known != nil && (a.Neighbor || a.Now-known.heard < a.Dead)
	if a.Type != packet.TypeHello {
		if !live || uint16(known.index) != a.AuthReserved {
			return Unproven
		}
		return known.advance(a, seq)
	}
	if len(a.LLS) == 0 { // a copy for routers that take no challenges
		return Unproven
	}
	m, ok := parse(a.Packet)
	if !ok {
		return Malformed
	}
	if live && known.index == m.index {
		verdict := known.advance(a, seq)
		if verdict == Fresh {
			t.noteAsk(from.ID, m.index, uint32(seq), m.challenges)
		}
		return verdict
	}
	t.noteAsk(from.ID, m.index, uint32(seq), m.challenges)

	c := t.challengeTo(from, a.Now)
	lapsed := known != nil && known.index == m.index
	if lapsed && c.drawn < known.heard { // the answer could be one that we have had
		t.draw(c, a.Now)
	}
	switch {
	case m.answers(answer(c.nonce, m.index, from.Addr)):
	case c.sent >= overdueHellos:
		return Unanswered
	default:
		return Unproven
	}
	t.challenges = slices.DeleteFunc(t.challenges, func(other *challenge) bool { return other == c })
	t.prove(known, proof{Sender: from, index: m.index, heard: a.Now, highest: seq})
	if lapsed {
		return Fresh
	}
	return Restarted
}

func (p *proof) advance(a Arrival, seq uint64) Verdict {
	if !after(uint32(seq), p.last[a.Type]) {
		return Replayed
	}
	if a.Type == packet.TypeHello { // nothing is overtaken by two Hellos, unless someone has held it back
		previous := p.last[packet.TypeHello]
		for kind, last := range p.last {
			if after(previous, last) {
				p.last[kind] = previous
			}
		}
	}
	p.last[a.Type], p.heard, p.highest = uint32(seq), a.Now, max(p.highest, seq)
	return Fresh
}

// prove records a new proof, in the place of the sender's old one or, if there is no room, of the stalest.
func (t *Table) prove(old *proof, p proof) {
	for kind := range p.last {
		p.last[kind] = uint32(p.highest)
	}
	switch {
	case old != nil:
		p.highest = max(p.highest, old.highest)
		*old = p
	case len(t.proofs) < t.limit:
		t.proofs = append(t.proofs, &p)
	default:
		*slices.MinFunc(t.proofs, func(a, b *proof) int { return cmp.Compare(a.heard, b.heard) }) = p
	}
}

// Downgrades reports whether a signed packet without a mark is in the name of a router that has lately
// answered. One that has really gone back to an older release has been away, and its numbers have risen.
func (t *Table) Downgrades(a Arrival) bool {
	_, seq, _ := a.Crypto()
	its := func(p *proof) bool { return p.ID == a.RouterID }
	for _, p := range t.proofs {
		if its(p) && a.Now-p.heard < downgradeMemory && (a.Neighbor || seq <= p.highest) {
			return true
		}
	}
	t.proofs = slices.DeleteFunc(t.proofs, its)
	return false
}

func (t *Table) challengeTo(to Sender, now time.Duration) *challenge {
	c := find(t.challenges, func(c *challenge) bool { return c.to.ID == to.ID })
	if c == nil {
		c = new(challenge)
		t.draw(c, now)
		t.challenges = insert(t, t.challenges, c)
	} else {
		c.wanted = true
	}
	c.to = to
	return c
}

func (t *Table) draw(c *challenge, now time.Duration) {
	c.nonce, c.drawn, c.left, c.wanted = t.random(), now, nonceHellos, false
}

// expire renews the old nonces of routers that are still heard, and drops the rest.
func (t *Table) expire(now time.Duration) {
	t.challenges = slices.DeleteFunc(t.challenges, func(c *challenge) bool {
		old := c.left <= 0 && now-c.drawn >= nonceLifetime
		if old && c.wanted {
			t.draw(c, now)
			return false
		}
		return old
	})
	t.asks = slices.DeleteFunc(t.asks, func(a *ask) bool { return a.left <= 0 })
}

// noteAsk starts or ends our answer to a router, by whether its latest challenges name us.
func (t *Table) noteAsk(from packet.RouterID, index, seq uint32, list challenges) {
	nonce, asked := list.nonceFor(t.self.ID)
	a := find(t.asks, func(a *ask) bool { return a.from == from && a.index == index })
	switch {
	case a != nil && !after(seq, a.seq):
	case a != nil && asked:
		*a = ask{from, index, seq, nonce, answerHellos}
	case a != nil && len(list) == 0: // a list without us may only have lacked room
		a.seq, a.left = seq, 0
	case asked:
		t.asks = insert(t, t.asks, &ask{from, index, seq, nonce, answerHellos})
	}
}

// Challenged yields the addresses of the routers that owe us an answer.
func (t *Table) Challenged(yield func(netip.Addr) bool) {
	for _, c := range t.challenges {
		if !yield(c.to.Addr) {
			return
		}
	}
}

func find[T any](list []*T, match func(*T) bool) *T {
	if at := slices.IndexFunc(list, match); at >= 0 {
		return list[at]
	}
	return nil
}

// insert adds to a list. In a full one it takes a random place, so that no order of arrival keeps an entry out.
func insert[T any](t *Table, list []*T, entry *T) []*T {
	if len(list) < t.limit {
		return append(list, entry)
	}
	list[t.random()%uint64(len(list))] = entry
	return list
}
