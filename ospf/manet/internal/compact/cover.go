package compact

import "github.com/gospf/gospf/ospf/packet"

// lossy is the share of lost Hellos from which a neighbor must have had two chances to hear an LSA.
const lossy = 0.04

// set holds peers by slot.
type set [maxPeers / 64]uint64

func (s *set) add(slot int)      { s[slot/64] |= 1 << (slot % 64) }
func (s *set) has(slot int) bool { return s[slot/64]&(1<<(slot%64)) != 0 }

// coverage holds the peers that have been within reach of a transmission of an instance.
// A router relays the instance only if some peer has not.
type coverage struct {
	once, twice set
}

func (c *coverage) holds(p *peer) {
	c.once.add(p.slot)
	c.twice.add(p.slot)
}

func (a *area) newCoverage() *coverage {
	if len(a.spare) == 0 {
		return new(coverage)
	}
	c := a.spare[len(a.spare)-1]
	a.spare = a.spare[:len(a.spare)-1]
	return c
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
	for i, reached := range l.reachOf(sender)[:l.words()] {
		c.twice[i] |= c.once[i] & reached
		c.once[i] |= reached
	}
	c.holds(sender)
}

// words returns how much of a set is in use.
func (l *link) words() int { return (len(l.peers) + 63) / 64 }

// audience returns the peers that a relay serves.
func (l *link) audience() (s set) {
	for p := range l.eachPeer {
		if !p.overdue && !p.plain {
			s.add(p.slot)
		}
	}
	return s
}

func (l *link) needed(c *coverage, audience *set) bool {
	served := &c.once
	if l.channel.loss.share() > lossy {
		served = &c.twice
	}
	for i := range l.words() {
		if audience[i]&^served[i] != 0 {
			return true
		}
	}
	return false
}
