// Package quality estimates the share of frames that cross a radio link, from the Hellos that arrive and those that
// are missing. All instances on a router count into the same estimate, so each Hello is a probe for all of them.
package quality

import (
	"cmp"
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

const (
	// An estimate rests on about shortMemory Hellos where routers move, and on longMemory where they rest. The memory
	// grows by one with each Hello that we send. When a good link comes or goes, it is cut to memoryCut of itself, and
	// grows by only movingGrowth until it is full again.
	shortMemory, longMemory = 10.0, 64.0
	memoryCut, movingGrowth = 0.45, 0.5
	// A link is good once it has had this share over seasoned Hellos, and has ended when so many in a row are missing.
	good, seasoned = 0.75, 8
	// startup is the Hellos of ours within which we meet the neighbors that were there before us.
	startup = 12

	// A link has failed, and its past is forgotten, when its last shortMemory Hellos fall short of the estimate by
	// failErrors standard errors. It has healed when a run without loss had less than luckyChance.
	failErrors, luckyChance = 3.5, 0.002
	// cleanRun is the least length of such a run. At rest it is restingRun, since fading gives a weak link good spells.
	cleanRun, restingRun = 12, 24

	// A new link starts with priorWeight Hellos of the channel's mean to the power priorPower. It is thus trusted
	// at once where links are perfect or absent, and slowly where they fade.
	priorWeight, priorPower = 4.0, 2.5
	channelMemory           = 400.0
	// cautiousWeight is how many Hellos the channel's mean counts for in judging whether a silence is just bad luck.
	cautiousWeight = 30.0
	// least bounds an estimate from below.
	least = 0.03
)

// average is a share of Hellos that arrived, with a fading memory.
type average struct{ arrived, all float64 }

func (a *average) add(arrived, memory float64) {
	keep := 1 - 1/memory
	a.arrived, a.all = a.arrived*keep+arrived, a.all*keep+1
}

// with returns the share, with so many Hellos of another share mixed in.
func (a average) with(share, weight float64) float64 {
	return min(max((a.arrived+weight*share)/(a.all+weight), least), 1)
}

// Radio names a neighbor's radio. Number tells apart those of one router.
type Radio struct {
	Router packet.RouterID
	Number uint8
}

// Channel holds the links of one of our radios. The zero value is ready for use.
type Channel struct {
	links  []*Link
	mean   average
	prior  float64 // the share that a new link is taken to have; zero is one
	memory float64
	moving bool    // the memory has been cut, and is not yet full again
	clean  float64 // a moving average of the links that are clean, beyond what chance explains
	sent   int     // Hellos of ours
	relief relief
}

// Loss returns the share of all neighbors' Hellos that are lost.
func (c *Channel) Loss() float64 { return 1 - c.mean.with(1, 1) }

// Memory returns how many Hellos an estimate now rests on.
func (c *Channel) Memory() float64 { return max(c.memory, shortMemory) }

// Rest runs from 0, where good links keep coming and going, to 1, where none has for long.
func (c *Channel) Rest() float64 { return (c.Memory() - shortMemory) / (longMemory - shortMemory) }

// Sent takes note of a Hello of ours.
func (c *Channel) Sent() {
	c.sent++
	growth := 1.0
	if c.moving {
		growth = movingGrowth
	}
	c.memory = min(c.Memory()+growth, longMemory)
	c.moving = c.moving && c.memory < longMemory
	c.prior = max(math.Pow(1-c.Loss(), priorPower), least)
	c.healAll()
	c.relieve()
	c.countClean()
}

// healAll forgets a loss that has ended on all links at once. Together they show that sooner than each would.
func (c *Channel) healAll() {
	luck := 1.0
	for _, l := range c.links {
		if luck *= l.luck; !l.Clean() {
			return
		}
	}
	if luck < luckyChance {
		for _, l := range c.links {
			l.heal()
		}
	}
}

// moved takes note of a good link that has come or gone.
func (c *Channel) moved() { c.memory, c.moving = c.memory*memoryCut, true }

// Open returns the link to a radio, which lasts until each Open has had its Close.
func (c *Channel) Open(to Radio) *Link {
	i := slices.IndexFunc(c.links, func(l *Link) bool { return l.To == to })
	if i < 0 {
		i, c.links = len(c.links), append(c.links, &Link{channel: c, To: to, late: c.sent > startup})
	}
	c.links[i].users++
	return c.links[i]
}

// Link is what is known of the link to one radio.
type Link struct {
	To Radio
	// Told is the share that we last reported to the far end.
	Told float64

	channel      *Channel
	users        int
	heard        average
	recent       average // the same with shortMemory
	run          int     // Hellos that have arrived in a row
	before, luck float64 // the estimate before them, and their chance by it
	atLast       average // heard, as it was after the last Hello that arrived
	count        int     // Hellos until then
	silence      int     // Hellos missing since then
	wasGood      bool
	late         bool // it came after we had started, and has yet to be good

	reported float64 // by the far end; zero if it has not
	inThen   float64 // In at that time
}

// Close ends a use.
func (l *Link) Close() {
	if l.users--; l.users == 0 {
		l.channel.links = slices.DeleteFunc(l.channel.links, func(other *Link) bool { return other == l })
	}
}

// add counts one Hello: 1 if it arrived, and otherwise 0.
func (l *Link) add(arrived float64) {
	if arrived == 0 {
		l.run = 0
	} else if l.run++; l.run == 1 {
		l.luck, l.before = 1, l.In()
	}
	l.luck *= l.before
	l.heard.add(arrived, l.channel.Memory())
	l.recent.add(arrived, shortMemory)

	const leastVariance = 0.05 // so that one or two losses on a clean link are no change
	share := l.heard.with(0, 0)
	standardError := math.Sqrt(max(share*(1-share), leastVariance) / (2 * shortMemory))
	switch {
	case l.luck < luckyChance && (l.run >= restingRun || l.run >= cleanRun && l.channel.moving):
		l.heal()
	case share-l.recent.with(0, 0) > failErrors*standardError:
		l.Forget()
	}
}

func (l *Link) heal() { l.heard.arrived = l.heard.all }

// Forget leaves the estimate only its last few Hellos, for a link that has changed.
func (l *Link) Forget() { l.heard = l.recent }

// Clean reports whether the link has lost nothing of late.
func (l *Link) Clean() bool { return l.run >= cleanRun }

// Flawless reports whether the link had shown, until its present silence, that it loses next to nothing.
func (l *Link) Flawless() bool {
	const enough, nearlyAll = 3, 0.95
	return l.count >= enough && l.atLast.with(0, 0) > nearlyAll
}

// Missing counts a Hello that is due and has not come.
func (l *Link) Missing() {
	l.add(0)
	if l.silence++; l.wasGood && l.silence >= seasoned {
		l.wasGood = false
		l.channel.moved()
	}
}

// Arrived counts a Hello. Its number shows how many were lost before it, of which so many were counted as missing.
// A neighbor's first Hello must not be counted: however poor a link is, that one has arrived.
func (l *Link) Arrived(lost, counted int) {
	c := l.channel
	c.relief.count(l, lost)
	for range lost - counted {
		l.add(0)
	}
	if late := counted - lost; late > 0 {
		l.heard.arrived = min(l.heard.arrived+float64(late), l.heard.all)
		l.recent.arrived = min(l.recent.arrived+float64(late), l.recent.all)
	}
	l.add(1)
	l.atLast, l.silence, l.count = l.heard, 0, l.count+lost+1
	if l.count > seasoned && l.In() > good {
		if l.late {
			c.moved()
		}
		l.wasGood, l.late = true, false
	}
	// A silence that never ends is a neighbor that has left, and says nothing of the channel.
	for range lost {
		c.mean.add(0, channelMemory)
	}
	c.mean.add(1, channelMemory)
}

// Report takes the share of our Hellos that the far end hears.
func (l *Link) Report(out float64) { l.reported, l.inThen = max(out, least), l.In() }

// In returns the share of frames that arrive from the far end.
func (l *Link) In() float64 { return l.share(l.heard) }

// share mixes in the prior, which fades as if it were the link's first Hellos.
func (l *Link) share(a average) float64 {
	c := l.channel
	return a.with(cmp.Or(c.prior, 1), priorWeight*max(1-float64(l.count)/(2*c.Memory()), 0))
}

// Out returns the share that arrive there. Between reports it falls with In, since the two directions fade together,
// and a link that has faded brings no more reports.
func (l *Link) Out() float64 {
	if l.reported == 0 {
		return l.In()
	}
	return min(max(l.reported*min(l.In()/l.inThen, 1), least), 1)
}

// Silence returns how many Hellos have been missing since the last that arrived.
func (l *Link) Silence() int { return l.silence }

// Tolerated returns the longest run of missing Hellos that loss explains with at least this chance.
func (l *Link) Tolerated(chance float64) int {
	return Run(min(l.share(l.atLast), l.atLast.with(1-l.channel.Loss(), cautiousWeight)), chance)
}

// Lifetime is Tolerated for a link that must not be given up by mistake. It allows for one that is too new to have
// shown its loss, and, if it is the sole way to the far end, for one that is weaker than it has seemed.
func (l *Link) Lifetime(chance float64, sole bool) int {
	const unseenLosses = 3
	share := l.share(l.atLast)
	if sole {
		share *= share
	}
	if l.count < seasoned {
		share = min(share, float64(l.count+1)/float64(l.count+1+unseenLosses))
	}
	return max(l.Tolerated(chance), Run(share, chance))
}

// Run returns the longest run of failures that has at least this chance, if a share of tries succeed.
func Run(share, chance float64) int {
	if share >= 1 {
		return 0
	}
	return int(math.Log(chance) / math.Log1p(-max(share, least*least)))
}
