package fsls

import (
	"fmt"
	"math/bits"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// settleTime is how long updates stay global after a change that must go everywhere. A limited instance that
// followed sooner would take that change off retransmission lists.
const settleTime = 10 * time.Second

// schedule decides when the router's own changes go out, and how far. Time is counted in ticks of one
// interval from the last global update; no timer runs while the whole area knows everything.
type schedule struct {
	area overlay.Area
	spec Spec

	epoch   time.Duration // tick 0
	wake    time.Duration
	held    bool // a change is waiting for a tick
	reached int  // the radius that the last instance has been sent to
	due     int  // the radius that a tick has granted to the next instance, or 0
	dueTick int

	lastSent time.Duration // when the last ring was served, by us or by a frontier
	load     load

	lastGlobal  time.Duration
	settleUntil time.Duration
	joinedAt    time.Duration // when the router last had no link
	wired       []wiredLink   // as last advertised

	farthest   int
	farthestAt time.Duration
}

type wiredLink struct {
	to   packet.RouterID
	cost uint16
}

func newSchedule(area overlay.Area, spec Spec) schedule {
	now := area.Now()
	return schedule{
		area: area, spec: spec, wake: never, reached: everywhere,
		epoch: now, lastGlobal: now, joinedAt: now, farthestAt: now - spec.Interval,
	}
}

// decide answers the engine's offer of a new router-LSA.
func (s *schedule) decide(last, next *packet.RouterLSA) (m mark, send bool) {
	now := s.area.Now()
	s.held = !slices.Equal(last.Links, next.Links)
	if !slices.ContainsFunc(last.Links, toRouter) {
		s.joinedAt = now
	}
	leftToFrontier := s.spec.Scope == AFHSLS && s.dueTick > 0
	switch {
	case !sameBesidesLinks(last, next), s.held && (joins(last, next) || !slices.Equal(s.wired, s.wiredLinks())):
		s.settleUntil = now + settleTime
		return global, true
	case s.held && now < s.settleUntil, s.softRefreshDue():
		return global, true
	case s.held && s.due > 0, s.due > s.reached && !leftToFrontier:
		return s.markFor(s.due, s.dueTick), true
	case s.held && s.mode() == quiet:
		return global, true
	case s.held && s.mode() == undecided:
		s.epoch = now - s.spec.Interval
		return s.markFor(s.widen(s.spec.radius(0)), 1), true
	}
	if s.spec.SoftState && leftToFrontier && s.due > s.reached {
		s.served(s.due)
	}
	s.due = 0
	if s.held || s.reached != everywhere {
		s.plan()
	}
	return global, false
}

func (s *schedule) softRefreshDue() bool {
	return s.spec.SoftState && s.area.Now()-s.lastSent >= s.spec.Refresh
}

// served takes note that our last instance has gone to a radius. A global one starts the ticks again.
func (s *schedule) served(radius int) {
	s.reached, s.lastSent = radius, s.area.Now()
	if radius == everywhere {
		s.lastGlobal, s.epoch = s.lastSent, s.lastSent
	}
}

// sent takes note of an instance that has gone out, whether or not the schedule asked for it.
func (s *schedule) sent(m mark) {
	s.held, s.due, s.wired = false, 0, s.wiredLinks()
	s.served(m.radius(0))
	s.plan() // the engine tells of no change during MinLSInterval, so the next tick must ask
}

func (s *schedule) markFor(radius, tick int) mark {
	switch {
	case radius == everywhere:
		return global
	case s.spec.Scope == AFHSLS:
		return frontierMark(s.spec.Interval, tick)
	}
	return mark(radius)
}

// period is the number of ticks from one refresh to the next.
func (s *schedule) period() int { return int(s.spec.Refresh / s.spec.Interval) }

// ticks returns the number of the last tick.
func (s *schedule) ticks() int { return int((s.area.Now() - s.epoch) / s.spec.Interval) }

func (s *schedule) at(tick int) time.Duration { return s.epoch + time.Duration(tick)*s.spec.Interval }

// plan sets the timer for the next tick, unless one is due.
func (s *schedule) plan() {
	if s.wake > s.area.Now() {
		s.wake = s.at(s.ticks() + 1)
	}
}

func (s *schedule) tick() {
	first := max(int((s.wake-s.epoch)/s.spec.Interval), 1)
	for n := first; n <= s.ticks() && n <= first+s.period(); n++ { // more than one if the host was suspended
		if s.spec.SoftState {
			s.grant(n)
		} else {
			s.grant(n % s.period())
		}
	}
	s.area.Reoriginate()
	if s.wake = never; s.held || s.reached != everywhere || s.due == 0 || s.spec.SoftState {
		s.plan()
	}
}

// grant lets the ring of a tick go out. Tick 0 is the refresh.
func (s *schedule) grant(tick int) {
	radius := everywhere
	if tick > 0 {
		radius = s.widen(s.spec.radius(ringOf(tick)))
	}
	if radius > s.due || tick == 0 {
		s.due, s.dueTick = radius, tick
	}
}

// widen makes a radius that reaches the farthest router global, and any radius in a small network.
func (s *schedule) widen(radius int) int {
	if radius == everywhere || max(radius, s.spec.Small) >= s.farthestHops() || s.load.at(s.area.Now()) < float64(s.spec.Busy) {
		return everywhere
	}
	return radius
}

// limits reports whether the schedule has rings that leave anyone out.
func (s *schedule) limits() bool {
	return s.spec.Scope != None && s.widen(s.spec.radius(0)) != everywhere
}

// farthestHops measures the network, at most once in an interval.
func (s *schedule) farthestHops() int {
	if now := s.area.Now(); now >= s.farthestAt+s.spec.Interval {
		s.farthest, s.farthestAt = 0, now
		for _, id := range s.area.Routers() {
			if r, ok := s.area.Reach(id); ok {
				s.farthest = max(s.farthest, r.Hops)
			}
		}
	}
	return s.farthest
}

type mode string

const (
	quiet     mode = "sending at once"
	undecided mode = "undecided"
	ringed    mode = "sending in rings"
)

// mode follows the adaptive form: after a global update it is undecided, and it is quiet once
// R·te/2 has passed without a change, where R is the greatest power of two below the farthest distance.
func (s *schedule) mode() mode {
	switch {
	case s.spec.Scope == None:
		return quiet
	case s.spec.Scope != Adaptive:
		return ringed
	case !s.limits():
		return quiet
	case s.wake != never:
		return ringed
	}
	r := time.Duration(1) << (bits.Len(uint(s.farthestHops()-1)) - 1)
	if s.area.Now() >= s.lastGlobal+r*s.spec.Interval/2 {
		return quiet
	}
	return undecided
}

// wiredLinks returns the adjacencies on interfaces without an overlay. A change to them is never limited.
func (s *schedule) wiredLinks() []wiredLink {
	var links []wiredLink
	for _, l := range s.area.Links() {
		if l.Settings().Overlaid {
			continue
		}
		for _, n := range l.Neighbors() {
			if n.State() == overlay.Full {
				links = append(links, wiredLink{n.ID(), n.Cost()})
			}
		}
	}
	return links
}

func toRouter(l packet.RouterLink) bool { return l.Type == packet.LinkPointToPoint }

// joins reports whether the router is getting its first link.
func joins(last, next *packet.RouterLSA) bool {
	return !slices.ContainsFunc(last.Links, toRouter) && slices.ContainsFunc(next.Links, toRouter)
}

// sameBesidesLinks reports whether two instances differ only in their point-to-point links.
func sameBesidesLinks(a, b *packet.RouterLSA) bool {
	rest := func(r *packet.RouterLSA) []packet.RouterLink {
		return slices.DeleteFunc(slices.Clone(r.Links), toRouter)
	}
	return a.Flags == b.Flags && a.Options == b.Options && slices.Equal(rest(a), rest(b))
}

// facts gives the mode, and when each ring is next due.
func (s *schedule) facts() []overlay.Fact {
	facts := []overlay.Fact{{Name: "scope", Value: s.spec.Scope.String()}, {Name: "scope mode", Value: string(s.mode())}}
	if s.mode() == quiet {
		return facts
	}
	last := s.ticks()
	listed := 0
	for ring := 0; listed != everywhere; ring++ {
		radius, step := everywhere, s.period()
		if 1<<ring < step {
			radius, step = s.widen(s.spec.radius(ring)), 1<<ring
		}
		if radius > listed {
			inCycle := last % s.period()
			next := last - inCycle + min((inCycle/step+1)*step, s.period())
			facts = append(facts, s.ringFact(radius, s.at(next)))
			listed = radius
		}
	}
	return facts
}

func (s *schedule) ringFact(radius int, at time.Duration) overlay.Fact {
	name, pending := fmt.Sprintf("ring of %d hops", radius), "nothing to send"
	if radius == everywhere {
		name = "whole area"
	}
	if s.held || radius > s.reached {
		pending = "update waiting"
	}
	return overlay.Fact{Name: name, Value: fmt.Sprintf("next in %.1f s, %s", (at - s.area.Now()).Seconds(), pending)}
}
