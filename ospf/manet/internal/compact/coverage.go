package compact

import (
	"math/bits"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/packet"
)

// set holds neighbors by slot.
type set [maxNeighbors / 64]uint64

func (s *set) add(slot int)      { s[slot/64] |= 1 << (slot % 64) }
func (s *set) has(slot int) bool { return s[slot/64]&(1<<(slot%64)) != 0 }

// coverage holds the neighbors that have been within reach of a transmission of an instance.
// A router relays the instance only if some neighbor has not.
type coverage struct {
	senders int
	first   reached
	rest    *[len(set{}) - 1]reached // few routers have that many neighbors
}

// reached is a word of two sets: the neighbors that were within reach of one sender, and of two.
type reached struct{ once, twice uint64 }

func (c *coverage) word(i int) *reached {
	if i == 0 {
		return &c.first
	}
	if c.rest == nil {
		c.rest = new([len(set{}) - 1]reached)
	}
	return &c.rest[i-1]
}

func (c *coverage) clear() {
	if c.senders, c.first = 0, (reached{}); c.rest != nil {
		clear(c.rest[:])
	}
}

func (c *coverage) holds(n *neighbor) {
	w := c.word(n.slot / 64)
	w.once |= 1 << (n.slot % 64)
	w.twice |= 1 << (n.slot % 64)
}

// chances returns how many senders have had a neighbor in reach, up to two.
func (c *coverage) chances(n *neighbor) int {
	w := c.word(n.slot / 64)
	return int(w.once>>(n.slot%64)&1 + w.twice>>(n.slot%64)&1)
}

// coverFirst takes note of how an instance came. From is nil unless it came over this link.
func (t *neighbors) coverFirst(c *coverage, originator packet.RouterID, from *neighbor) {
	if n := t.byID[originator]; n != nil {
		c.holds(n)
	}
	if from != nil {
		t.cover(c, from)
	}
}

// cover takes note that a neighbor has sent the instance.
func (t *neighbors) cover(c *coverage, sender *neighbor) {
	for i, reach := range t.viewOf(sender).reach[:t.words()] {
		w := c.word(i)
		w.twice |= w.once & reach
		w.once |= reach
	}
	c.holds(t.byID[sender.id])
	c.senders++
}

// words returns how much of a set is in use.
func (t *neighbors) words() int { return (len(t.slots) + 63) / 64 }

// audience holds the neighbors that a relay serves, and those of them whose ID is lower than ours.
// The oldest radio of a router stands for all of them.
type audience struct {
	all, lower set
	twice      bool // each must have had two chances to hear an LSA
}

// thorough reports whether flooding should spend more to miss less. On a lossy channel at rest updates are few, and
// one that is missed leaves a loop for long.
func thorough(c *quality.Channel) bool {
	const resting = 0.5
	return c.Loss() > lossy && c.Rest() > resting
}

func (t *neighbors) audience() (a audience) {
	a.twice = thorough(t.channel) || t.channel.Loss() > lossy && t.crowded() // a crowd has no vectors
	for n := range t.all {
		if !n.listens() {
			continue
		}
		if t.hasTwins() {
			n = t.byID[n.id]
		}
		if a.all.add(n.slot); n.id < t.area.RouterID() {
			a.lower.add(n.slot)
		}
	}
	return a
}

// listens reports whether a neighbor relies on our relaying.
func (n *neighbor) listens() bool { return !n.sensed.overdue && !n.plain && n.cost.direct }

// needed reports whether a relay would serve someone.
func (t *neighbors) needed(c *coverage, audience *audience) bool {
	for i := range t.words() {
		served := c.word(i).once
		if audience.twice {
			served = c.word(i).twice
		}
		for left := audience.all[i] &^ served; left != 0; left &= left - 1 {
			if c.senders < crowdSenders || t.serves(t.slots[64*i+bits.TrailingZeros64(left)], c, audience) {
				return true
			}
		}
	}
	return false
}
