package compact

import (
	"math"
	"math/bits"
	"time"
)

// This file keeps a crowd of routers from filling the channel that they share.

const (
	// turnPerNeighbor is the airtime of a full packet at about 1 Mbit/s.
	turnPerNeighbor = 10 * time.Millisecond
	// A channel counts as crowded from so many bytes a second of one instance, or from so many neighbors.
	crowdLoad, crowdNeighbors = 4000, 22
	// A channel that fades takes fadingCrowd times as much. Most of its neighbors are distant, and its clean links show
	// that it is not full.
	fadingCrowd = 4
	// frameBytes is about what a Hello takes besides its message.
	frameBytes = 100
	// crowdSenders is the number of senders of an instance after which most routers leave it to others.
	crowdSenders = 4
	// servers is how many of a neighbor's own neighbors then still relay for it.
	servers = 2
	// handful is how many routers with the same need may each act on it without regard to the others.
	handful = 6
	// An LS Update costs about as much as diffsPerUpdate whole diffs. In one Hello interval, all routers
	// here together request about requestBudget such diffs.
	diffsPerUpdate, requestBudget = 4, 256
)

// round is the time in which each router here could send one packet.
func (t *neighbors) round() time.Duration { return time.Duration(t.count) * turnPerNeighbor }

// crowding is the routing traffic or the neighbors that we hear, as a multiple of a crowd's. Traffic alone would not
// tell, since little gets through a channel that is full.
func (t *neighbors) crowding() float64 {
	crowding := max(t.load.perSecond/crowdLoad, float64(t.count-t.overdue)/crowdNeighbors)
	if t.channel.Fades() {
		return crowding / fadingCrowd
	}
	return crowding
}

// crowded reports whether loss is likely to be collisions of routing traffic. What mends the loss of a fading link,
// such as repeats and reports, would then only add to it.
func (t *neighbors) crowded() bool { return t.crowding() > 1 }

// drawn picks a handful out of so many routers. With a higher power it picks fewer, the more there are.
func (e env) drawn(among int, power float64) bool {
	return among <= handful || e.Rand().Float64() < math.Pow(handful/float64(among), power)
}

// mayExchange holds back most exchanges while a crowd has no common database, when all would start them with all.
// Lead is that of the other end's database over ours.
func (s *synchronizer) mayExchange(lead int) bool {
	if 2*lead >= s.neighbors.count {
		return true
	}
	unlike := 0
	for n := range s.neighbors.all {
		if !n.sensed.overdue && (n.sync.differs || !n.sensed.twoWay || n.sync.contents != s.db.digests.contents) {
			unlike++
		}
	}
	return s.drawn(unlike, 3)
}

func (r request) cost() int {
	if r.update {
		return diffsPerUpdate
	}
	return 1
}

// serves reports whether this router has one of the lowest IDs among a neighbor's neighbors that hold an instance.
// One that does not yet advertise its link to us is left to repair.
func (t *neighbors) serves(n *neighbor, c *coverage, audience *audience) bool {
	before, view := 0, t.viewOf(n)
	for i := range t.words() {
		before += bits.OnesCount64(view.reach[i] & c.word(i).once & audience.lower[i])
	}
	return view.costToUs != 0 && before < servers
}
