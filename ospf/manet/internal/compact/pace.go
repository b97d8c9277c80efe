package compact

import (
	"math"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

const (
	// The Hello interval is the configured one at referenceChurn changes for each link and second, and varies
	// with the inverse square root, which balances the cost of Hellos against that of late news.
	referenceChurn     = 0.012
	fastest, slowest   = 0.5, 1.5
	churnMemory        = 10 * time.Second
	greatestSlowdown   = 1.1 // from one Hello to the next
	helloJitter        = 0.15
	minSlack, maxSlack = 100 * time.Millisecond, time.Second

	// A neighbor is overdue when loss is less likely to explain its silence than a broken link is. The
	// chance of the latter is kept within bounds.
	leastDoubt, mostDoubt = 0.002, 0.04
	maxTolerated          = 5

	// How many Hellos the estimates of loss remember, and how many of its own a neighbor needs to stand out.
	peerMemory, channelMemory, channelWeight = 100.0, 400.0, 30.0
)

// channel is what a link has learned about its radio.
type channel struct {
	loss     ratio
	slack    time.Duration // how late Hellos have lately been
	changes  int           // neighbors that came or went since the last Hello
	churn    float64       // changes a second
	lastSent time.Duration
	interval time.Duration
}

// ratio is a share of Hellos lost, with a fading memory.
type ratio struct {
	lost, all float64
}

func (r *ratio) add(lost int, memory float64) {
	keep := max(1-float64(lost+1)/memory, 0)
	r.lost, r.all = r.lost*keep+float64(lost), r.all*keep+float64(lost+1)
}

func (r ratio) share() float64 { return r.lost / max(r.all, 1) }

// pace sets the wait until the next Hello, and returns the longest that it can be.
func (l *link) pace(h *overlay.OutgoingHello) time.Duration {
	c, now := &l.channel, l.area.Now()
	c.churn = c.churn*math.Exp(-float64(now-c.lastSent)/float64(churnMemory)) + float64(c.changes)/churnMemory.Seconds()
	c.slack -= c.slack / 16
	c.changes, c.lastSent = 0, now

	interval := h.Next
	if s := l.Settings(); !s.HelloSet && !l.spec.Paced {
		interval = l.chooseInterval(s)
	}
	c.interval = interval
	h.Next = interval - l.area.upTo(scale(interval, helloJitter))
	return interval
}

func (l *link) chooseInterval(s overlay.Settings) time.Duration {
	c := &l.channel
	factor := fastest // while alone, so as to be found soon
	if len(l.byID) > 0 || c.interval > 0 {
		factor = math.Sqrt(referenceChurn * float64(max(len(l.byID), 1)) / c.churn)
	}
	interval := scale(s.Hello, min(max(factor, fastest), slowest))
	if c.interval > 0 {
		interval = min(interval, scale(c.interval, greatestSlowdown))
	}
	if s.DeadSet || l.plainPeers > 0 || c.loss.share() > lossy {
		interval = min(interval, s.Hello)
	}
	return interval
}

func scale(d time.Duration, by float64) time.Duration { return time.Duration(float64(d) * by) }

// hear takes note of a peer's Hello, and returns how long the peer may now stay silent and remain a neighbor.
func (l *link) hear(p *peer, m *message) time.Duration {
	c, now := &l.channel, l.area.Now()
	if p.promise > 0 {
		l.learn(p, int(m.count-p.count-1), now-p.heard)
	}
	p.heard, p.count, p.promise = now, m.count, m.promise
	l.watch(p, now+p.promise+minSlack+c.slack)
	if p.overdue {
		p.overdue = false
		l.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
	}
	return span(p.promise, l.tolerated(p, leastDoubt)+1) + minSlack
}

// learn takes in the gap between two Hellos.
func (l *link) learn(p *peer, missed int, gap time.Duration) {
	c := &l.channel
	switch {
	case missed > 2*maxTolerated: // it has restarted, and may not have heard us since
		p.confirmAt = 0
		return
	case missed == 0:
		c.slack = max(c.slack, min(gap-p.promise, maxSlack))
	}
	p.loss.add(missed, peerMemory)
	c.loss.add(missed, channelMemory)
}

// tolerated returns how many of a peer's Hellos may be missing before the chance of that falls below doubt.
func (l *link) tolerated(p *peer, doubt float64) int {
	loss := (p.loss.lost + channelWeight*l.channel.loss.share()) / (p.loss.all + channelWeight)
	n := 0
	for chance := loss; chance > doubt && n < maxTolerated; chance *= loss {
		n++
	}
	return n
}

// span returns the longest that a peer can take to send its next Hello and so many more, if it is slowing down.
func span(promise time.Duration, more int) time.Duration {
	return scale(promise, (math.Pow(greatestSlowdown, float64(more+1))-1)/(greatestSlowdown-1))
}

func (l *link) watch(p *peer, due time.Duration) {
	if p.due = due; due < l.area.wake {
		l.area.wake = due
		l.area.WakeAt(due)
	}
}

// Wake stops using the peers whose Hellos are overdue, long before they are declared dead.
func (a *area) Wake() {
	a.wake = never
	for _, l := range a.links {
		for p := range l.eachPeer {
			if p.due <= a.Now() {
				l.judge(p)
			}
			a.wake = min(a.wake, p.due)
		}
	}
	if a.wake != never {
		a.WakeAt(a.wake)
	}
}

func (l *link) judge(p *peer) {
	doubt := min(max(l.channel.churn/float64(len(l.byID))*p.promise.Seconds(), leastDoubt), mostDoubt)
	missing := l.tolerated(p, doubt)
	if !l.hasDetour(p) {
		missing++
	}
	p.due = p.heard + span(p.promise, missing) + minSlack + l.channel.slack
	if p.due <= l.area.Now() {
		p.due, p.overdue = never, true
		l.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
	}
}

// hasDetour reports whether another peer advertises a link to this one.
func (l *link) hasDetour(to *peer) bool {
	for p := range l.eachPeer {
		if p != to && p.usable() && l.reachOf(p).has(to.slot) {
			return true
		}
	}
	return false
}
