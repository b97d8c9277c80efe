package compact

import (
	"math"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
)

const (
	// confirmEvery is how often a link is checked to be two-way, in case word of its loss was itself lost.
	confirmEvery = time.Minute
	// leastAsks go unanswered before a clean link counts as one-way, and up to mostAsks on a weak one.
	leastAsks, mostAsks = 6, 90
	// lostRepeats is the number of Hellos that tell of a lost neighbor.
	lostRepeats = 2

	// A neighbor is overdue when loss is less likely to explain its silence than a broken link is. The
	// chance of the latter is kept within bounds.
	leastDoubt, mostDoubt = 0.002, 0.04
	// rareChance is how seldom bad luck may end a neighbor, or a link that has no detour.
	rareChance = 0.0001
	// abruptRun is the most Hellos in a row that a link may have been losing, if its end is to count as a break.
	abruptRun = 2
	// longestLife bounds how long loss may keep a silent neighbor.
	longestLife = 90 // Hellos

	minSlack, maxSlack = 100 * time.Millisecond, time.Second
	// lossy is the share of lost Hellos from which a channel needs repeats and reports.
	lossy = 0.04
	// reportStep is how far a link's quality moves before the neighbor is told.
	reportStep = 0.05
)

// sensor is link sensing: which neighbors are heard, how well, and whether they hear us.
type sensor struct {
	env
	neighbors *neighbors
	channel   *quality.Channel
	// changed is called when a neighbor becomes overdue, or ceases to be.
	changed func(*neighbor)

	lost   []lostNeighbor
	slack  time.Duration // how late Hellos have lately been
	breaks rate          // of good links that end without fading first
	turn   int           // the slot of the last neighbor that got a report unasked
}

// sensed is the sensor's state for a neighbor.
type sensed struct {
	link *quality.Link // nil until its first message

	twoWay    bool
	refused   bool          // the metric holds the link at one-way
	confirmAt time.Duration // when to ask again whether it hears us
	asked     int           // questions since its last answer
	answer    bool          // it has asked us

	heard    time.Duration
	count    uint8
	interval time.Duration // within which it has promised its next Hello
	missing  int           // Hellos that have fallen due since
	due      time.Duration // when the next one will
	overdue  bool
	leaving  bool // its last Hello had no message, though earlier ones did
}

type lostNeighbor struct {
	quality.Radio
	extended bool
	told     int
}

// otherRadio reports whether a message is from a second radio that has the address of one that works.
func (s *sensed) otherRadio(m *message) bool {
	return s.link != nil && s.twoWay && !s.overdue && s.link.To.Number != m.radio && s.link.To.Number != 0 && m.radio != 0
}

// hear takes note of a Hello, and returns how long the neighbor may now stay silent and remain one.
func (s *sensor) hear(n *neighbor, m *message) time.Duration {
	state, now := &n.sensed, s.Now()
	if radio := (quality.Radio{Router: n.id, Number: m.radio}); state.link == nil || state.link.To != radio {
		s.open(n, radio)
	}
	lost, gap := int(m.count-state.count-1), now-state.heard
	switch {
	case state.interval == 0: // its first
	case lost > 2*int(gap/state.interval)+10: // it has restarted, and may not have heard us since
		state.link.Arrived(0, state.missing)
		state.confirmAt = 0
	default:
		state.link.Arrived(lost, state.missing)
		if lost == 0 {
			s.slack = max(s.slack, min(gap-state.interval, maxSlack))
		}
	}
	state.heard, state.count, state.interval, state.missing, state.leaving = now, m.count, m.next, 0, false
	s.expect(n)
	s.setOverdue(n, false)
	return span(m.next, min(state.link.Lifetime(rareChance, !s.neighbors.hasDetour(n)), longestLife)+1) + minSlack
}

// open starts to measure a radio. If another had the neighbor's address before, nothing carries over.
func (s *sensor) open(n *neighbor, radio quality.Radio) {
	state := &n.sensed
	if old := state.link; old != nil {
		if old.Close(); old.To.Number != 0 && radio.Number != 0 {
			state.twoWay, state.interval = false, 0
		}
	}
	state.link = s.channel.Open(radio)
	s.lost = slices.DeleteFunc(s.lost, func(gone lostNeighbor) bool { return gone.Radio == radio })
}

// reset forgets a neighbor that is Down, or that has changed its protocol.
func (s *sensor) reset(n *neighbor) {
	if link := n.sensed.link; link != nil {
		if link.Tolerated(leastDoubt) <= abruptRun {
			s.breaks.add(1)
		}
		s.lost = append(s.lost, lostNeighbor{Radio: link.To, extended: n.extended})
		link.Close()
	}
	if n.sensed.overdue {
		s.neighbors.overdue--
	}
	n.sensed = sensed{due: never}
}

// leave takes a Hello without a message from a neighbor that has sent some. One such is a goodbye, or has a damaged
// LLS block. It returns false for a second, which shows a plain OSPF router.
func (s *sensor) leave(n *neighbor) bool {
	state := &n.sensed
	if state.link == nil || state.leaving {
		return false
	}
	state.leaving, state.due = true, never
	s.setOverdue(n, true)
	return true
}

// span returns the longest that a neighbor can take to send its next Hello and so many more, if it is slowing down.
func span(interval time.Duration, more int) time.Duration {
	const slowing = 3 // Hellos
	steps := float64(min(more, slowing))
	sum := (math.Pow(greatestSlowdown, steps+1) - 1) / (greatestSlowdown - 1)
	return scale(interval, sum+float64(max(more-slowing, 0)))
}

func (s *sensor) expect(n *neighbor) {
	state := &n.sensed
	state.due = state.heard + span(state.interval, state.missing) + minSlack + s.slack
	s.wakeBy(state.due)
}

// wake counts the Hellos that are due and missing.
func (s *sensor) wake() {
	for n := range s.neighbors.all {
		if state := &n.sensed; state.due <= s.Now() {
			state.missing++
			state.link.Missing()
			s.expect(n)
			s.judge(n)
		}
		s.wakeBy(n.sensed.due)
	}
}

// judge stops using a neighbor whose silence is too long for loss, well before it is dead. The Hellos of other
// instances count too.
func (s *sensor) judge(n *neighbor) {
	state := &n.sensed
	if state.link == nil || state.leaving {
		return
	}
	if state.link.Silence() == 0 {
		s.setOverdue(n, false)
		return
	}
	doubt := 2 * s.breaks.perSecond / float64(s.neighbors.count) * state.interval.Seconds()
	tolerated := state.link.Tolerated(min(max(doubt, leastDoubt), mostDoubt))
	if state.link.Silence() > tolerated && !s.neighbors.hasDetour(n) {
		if tolerated++; !state.link.Flawless() {
			// The link stays, but at once costs more, so that a longer way round is taken if there is one.
			tolerated = max(tolerated, state.link.Lifetime(rareChance, true))
			state.link.Forget()
		}
	}
	s.setOverdue(n, state.overdue || state.link.Silence() > tolerated)
}

func (s *sensor) setOverdue(n *neighbor, overdue bool) {
	if n.sensed.overdue != overdue {
		if n.sensed.overdue = overdue; overdue {
			s.neighbors.overdue++
		} else {
			s.neighbors.overdue--
		}
		s.changed(n)
	}
}

// readStatuses keeps track of whether the neighbor hears us. A short name may be another's unless it knows the
// same routers as we do, so only then can one make a link two-way.
func (s *sensor) readStatuses(n *neighbor, statuses []linkStatus, self quality.Radio, sameRouters bool) {
	state := &n.sensed
	for _, status := range statuses {
		otherRadio := status.radio != 0 && self.Number != 0 && status.radio != self.Number
		if status.to != self.Router || otherRadio || status.code > linkLost || status.short && !sameRouters && !state.twoWay {
			continue
		}
		state.twoWay, state.asked = status.code != linkLost, 0
		state.answer = state.answer || status.code == linkAsk
		state.confirmAt = s.Now() + confirmEvery/2 + s.upTo(confirmEvery/2)
		if status.quality > 0 {
			state.link.Report(status.quality)
			n.view.reachedUs = n.view.costToUs != 0 // it hears us, whether or not it has a use for the link
		}
	}
	if state.asked > leastAsks && state.asked > min(quality.Run(state.link.In()*state.link.Out(), rareChance), mostAsks) {
		state.twoWay = false
	}
}

// prepare is called before each Hello.
func (s *sensor) prepare() {
	s.slack -= s.slack / 16
	s.breaks.update(s.Now())
	s.channel.Sent()
	for n := range s.neighbors.all {
		s.judge(n)
	}
}

// writeStatuses writes those for the neighbors of the writer's version. Contents is our digest.
func (s *sensor) writeStatuses(w *writer, room int, contents uint32) {
	extended, slots := w.names != nil, s.neighbors.slots
	unasked := extended && s.channel.Loss() > lossy // in turn, since a report may be lost
	for i, first := 0, s.turn+1; i < len(slots) && len(w.b) <= room; i++ {
		n := slots[(first+i)%len(slots)] // so that a short Hello starves no one
		if n == nil || n.sensed.link == nil || s.inVersion2(n, contents) != extended {
			continue
		}
		code, due := s.statusFor(n)
		if !due && unasked && n.cost.direct && n.usable() {
			code, due, unasked, s.turn = linkHeard, true, false, n.slot
		}
		if link := n.sensed.link; due {
			link.Told = link.In()
			w.status(linkStatus{to: n.id, code: code, radio: link.To.Number, quality: link.Told, short: n.sync.contents == contents})
		}
	}
	if len(w.b) > room {
		s.turn++
	}
	for i := range s.lost {
		if gone := &s.lost[i]; gone.extended == extended {
			if gone.told++; len(w.b) <= room {
				w.status(linkStatus{to: gone.Router, code: linkLost, radio: gone.Number, short: true})
			}
		}
	}
	s.lost = slices.DeleteFunc(s.lost, func(gone lostNeighbor) bool { return gone.told >= lostRepeats })
}

// inVersion2 reports how a neighbor gets its status. Without a short name version 1's is shorter, which a crowd needs
// more than a report.
func (s *sensor) inVersion2(n *neighbor, contents uint32) bool {
	return n.extended && (n.sync.contents == contents || n.sensed.link.To.Number != 0 || !s.neighbors.crowded())
}

// statusFor returns what a neighbor must be told now, if anything, and takes it as told.
func (s *sensor) statusFor(n *neighbor) (code linkCode, due bool) {
	state := &n.sensed
	answer := state.answer
	state.answer = false
	switch {
	case state.refused:
		due, state.twoWay = state.twoWay || answer, false
		return linkLost, due
	case state.overdue, !n.cost.wanted && !answer:
		return 0, false
	case n.cost.wanted && (!state.twoWay || s.Now() >= state.confirmAt || s.neighbors.doubtsUs(n)):
		state.asked++
		return linkAsk, true
	}
	// Over a weak link, one answer may not be enough for the far end to take it up.
	unheard := n.cost.advertised && n.cost.direct && s.neighbors.viewOf(n).costToUs == 0 && state.link.Out() < 1-lossy
	change := math.Abs(state.link.In() - state.link.Told)
	changed := change >= reportStep || state.link.Clean() && change >= reportStep/4
	return linkHeard, answer || (unheard || n.extended && changed) && !s.neighbors.crowded()
}
