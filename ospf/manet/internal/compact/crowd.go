package compact

import (
	"math"
	"math/bits"
	"time"
)

// This file keeps a crowd of routers from filling the channel that they share.

const (
	// turnPerPeer is the airtime of a full packet at about 1 Mbit/s.
	turnPerPeer = 10 * time.Millisecond
	// crowdSenders is the number of senders of an instance after which most routers leave it to others.
	crowdSenders = 4
	// servers is how many of a peer's neighbors then still relay for it.
	servers = 2
	// handful is how many routers with the same need may each act on it without regard to the others.
	handful = 6
	// An LS Update costs about as much as newsPerUpdate records of whole news. In one Hello interval, all routers
	// here together ask for about wantBudget such records.
	newsPerUpdate, wantBudget = 4, 256
)

// round is the time in which each router here could send one packet.
func (l *link) round() time.Duration { return time.Duration(len(l.byID)) * turnPerPeer }

// drawn picks a handful out of so many routers. With a higher power it picks fewer, the more there are.
func (l *link) drawn(among int, power float64) bool {
	return among <= handful || l.area.Rand().Float64() < math.Pow(handful/float64(among), power)
}

// mayExchange holds back most exchanges while a crowd has no common database, when all would start them with all.
// Lead is that of the other end's database over ours.
func (l *link) mayExchange(lead int) bool {
	if 2*lead >= len(l.byID) {
		return true
	}
	unlike := 0
	for p := range l.eachPeer {
		if p.sync.differs || !p.sync.known || p.sync.contents != l.area.digests.contents {
			unlike++
		}
	}
	return l.drawn(unlike, 3)
}

func (r request) cost() int {
	if r.update {
		return newsPerUpdate
	}
	return 1
}

// serves reports whether this router has one of the lowest IDs among a peer's neighbors that hold an instance.
// A peer that does not yet advertise its link to us is left to repair.
func (l *link) serves(p *peer, c *coverage, audience *audience) bool {
	before, reach := 0, l.reachOf(p)
	for i := range l.words() {
		before += bits.OnesCount64(reach[i] & c.word(i).once & audience.lower[i])
	}
	return p.reachesUs && before < servers
}
