package compact

import (
	"math/bits"

	"github.com/gospf/gospf/ospf/packet"
)

// lossy is the share of lost Hellos from which a neighbor must have had two chances to hear an LSA.
const lossy = 0.04

// set holds peers by slot.
type set [maxPeers / 64]uint64

func (s *set) add(slot int)      { s[slot/64] |= 1 << (slot % 64) }
func (s *set) has(slot int) bool { return s[slot/64]&(1<<(slot%64)) != 0 }

// coverage holds the peers that have been within reach of a transmission of an instance.
// A router relays the instance only if some peer has not.
type coverage struct {
	senders int
	first   reached
	rest    *[len(set{}) - 1]reached // few routers have that many neighbors
}

// reached is a word of two sets: the peers that were within reach of one sender, and of two.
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

func (c *coverage) holds(p *peer) {
	w := c.word(p.slot / 64)
	w.once |= 1 << (p.slot % 64)
	w.twice |= 1 << (p.slot % 64)
}

// coverFirst takes note of how an instance came. From is nil unless it came over this link.
func (l *link) coverFirst(c *coverage, originator packet.RouterID, from *peer) {
	if p := l.byID[originator]; p != nil {
		c.holds(p)
	}
	if from != nil {
		l.cover(c, from)
	}
}

// cover takes note that a peer has sent the instance.
func (l *link) cover(c *coverage, sender *peer) {
	for i, reach := range l.reachOf(sender)[:l.words()] {
		w := c.word(i)
		w.twice |= w.once & reach
		w.once |= reach
	}
	c.holds(sender)
	c.senders++
}

// words returns how much of a set is in use.
func (l *link) words() int { return (len(l.peers) + 63) / 64 }

// audience holds the peers that a relay serves, and those of them whose ID is lower than ours.
type audience struct{ all, lower set }

func (l *link) audience() (a audience) {
	for p := range l.eachPeer {
		if !p.overdue && !p.plain {
			a.all.add(p.slot)
			if p.id < l.area.self {
				a.lower.add(p.slot)
			}
		}
	}
	return a
}

func (l *link) needed(c *coverage, audience *audience) bool {
	for i := range l.words() {
		served := c.word(i).once
		if l.channel.loss.share() > lossy {
			served = c.word(i).twice
		}
		for left := audience.all[i] &^ served; left != 0; left &= left - 1 {
			if c.senders < crowdSenders || l.serves(l.peers[64*i+bits.TrailingZeros64(left)], c, audience) {
				return true
			}
		}
	}
	return false
}
