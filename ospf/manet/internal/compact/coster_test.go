package compact

import (
	"cmp"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// These tests give the rules by which costs and intervals change, and leave their values free to be tuned.

// measuring returns a station whose neighbor 1 has been heard without loss for long.
func measuring() *station {
	s := newStation(Spec{ByQuality: true})
	s.Set.Cost = 100
	s.steady(40, 1)
	s.join(1)
	return s
}

// report has a neighbor tell what share of our Hellos it hears, and returns the link's cost after our next one.
func (s *station) report(from packet.RouterID, share float64) uint16 {
	s.hear(from, message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, quality: share}}})
	s.link.review()
	return s.Peer(from).Cost()
}

// advertise installs our router-LSA with the link to router 1 at its present cost.
func (s *station) advertise() {
	h, body := s.instance(me, 1, 1)
	body.Links[0].Metric = s.Peer(1).Cost()
	s.store(0, h, body)
}

func TestACostFollowsQualityInStepsAndAtMostOnceInMinLSInterval(t *testing.T) {
	const both = overlay.ChangedLinks | overlay.ChangedGraph
	s := measuring()
	s.know(1, 1, 5)
	host.Want(t, "a clean link", s.report(1, 1), 100)
	host.Want(t, "nearly clean", s.report(1, 0.98), 100)
	s.advertise()
	s.host.Changes()
	s.host.Clock += s.Set.MinLSInterval - 1
	host.Want(t, "too soon", fmt.Sprint(s.report(1, 0.5), s.host.Changes()), "100 0")
	s.host.Clock++
	lossy := s.report(1, 0.5)
	host.Want(t, "half is lost", fmt.Sprint(lossy, s.host.Changes()), fmt.Sprint(math.Round(100*s.of(1).sensed.link.Hops()), both))
	host.Want(t, "a small change", fmt.Sprint(s.report(1, 0.48), s.host.Changes()), fmt.Sprint(lossy, 0))
	host.Want(t, "what is sensed", fmt.Sprintf("%.1f", s.Hooks.Sense.Sense(s.Peer(1)).Out)+s.Hooks.Sense.Sense(s.Peer(1)).CostFrom, "0.5hellos")

	s.said()
	host.Want(t, "a rise counts for routes only once it is told", s.host.Edits(), "use 1 at 100")
	s.advertise()
	s.host.Changes()
	s.said()
	host.Want(t, "then", fmt.Sprint(s.host.Edits(), " ", s.host.Changes()), fmt.Sprint("use 1 at ", lossy, overlay.ChangedGraph))
	s.said()
	host.Want(t, "once", s.host.Changes(), 0)
	s.host.Clock += s.Set.MinLSInterval
	host.Want(t, "a fall counts at once", fmt.Sprint(s.report(1, 1), s.host.Edits()), "100use 1 at 100")

	s.Set.Cost = math.MaxUint16
	host.Want(t, "the highest", s.report(1, 0.1), maxCost)
	s.hear(1, telling(linkLost))
	host.Want(t, "a one-way link", fmt.Sprint(s.Hooks.Sense.Sense(s.Peer(1)).Out, s.host.Edits()), "0avoid 1")
}

func TestLargerNetworksAndCrowdsTakeLargerSteps(t *testing.T) {
	step := func(prepare func(*station)) float64 {
		s := measuring()
		s.report(1, 0.6)
		prepare(s)
		n := s.of(1)
		by := 0.0
		for !s.link.coster.differs(n, n.cost.hops/math.Exp(by)) && by < 10 {
			by += 0.001
		}
		up := by / math.Sqrt(max(float64(len(s.link.flooder.origins.all))/manyRouters, 1))
		host.Want(t, "up, whatever the size", []bool{
			s.link.coster.differs(n, n.cost.hops*math.Exp(up-0.002)), s.link.coster.differs(n, n.cost.hops*math.Exp(up+0.002)),
		}, []bool{false, true})
		return by
	}
	usual := step(func(*station) {})
	large := step(func(s *station) {
		for id := range packet.RouterID(4 * manyRouters) {
			s.link.flooder.origins.add(id)
		}
	})
	crowded := step(func(s *station) { s.link.neighbors.load.perSecond = 3 * crowdLoad })
	noisy := step(func(s *station) { s.of(1).sensed.link.Report(0.05) })
	host.Want(t, "steps", fmt.Sprintf("%t %.1f %.1f %t", usual > 0.01 && usual < 1, large/usual, crowded/usual, noisy > usual), "true 2.0 3.0 true")

	s := measuring()
	alone := s.link.coster.leastHops()
	s.link.neighbors.load.perSecond = 2 * crowdLoad
	host.Want(t, "what counts as clean in a crowd", s.link.coster.leastHops(), 4*alone)

	s.fade(true)
	for id := range packet.RouterID(3) {
		clean := s.link.sensor.channel.Open(quality.Radio{Router: 900 + id})
		for range 20 {
			clean.Arrived(0, 0)
		}
	}
	for range 50 {
		s.link.sensor.channel.Sent()
	}
	host.Want(t, "clean links on a fading channel show that it has room", s.link.coster.leastHops(), alone)
}

func TestOnlyLinksThatAShortestPathMayTakeAreAdvertised(t *testing.T) {
	for name, c := range map[string]struct {
		share, best                float64 // best is the path's cost, as a multiple of the link's
		theirs                     uint16
		justOriginated             bool
		advertised, direct, wanted bool
	}{
		"the only way":                   {0.3, 0, 0, true, true, true, true},
		"the best way":                   {0.3, 1, 0, false, true, true, true},
		"which waits for MinLSInterval":  {0.3, 1, 0, true, false, true, true},
		"unless it is clean":             {1, 1, 0, true, true, true, true},
		"nearly the best":                {0.3, 0.99, 0, false, true, false, true},
		"a much worse way":               {0.3, 1.01 / wantedMargin, 0, false, false, false, true},
		"a useless one":                  {0.3, 0.99 / wantedMargin, 0, false, false, false, false},
		"that the far end has a use for": {0.3, 0.99 / wantedMargin, 10, false, true, false, true},
		"or has not":                     {0.3, 0.99 / wantedMargin, 60000, false, false, false, false},
	} {
		s := newStation(Spec{ByQuality: true})
		s.Set.Cost = 100
		if c.justOriginated {
			s.know(me, 1)
		}
		if c.theirs != 0 {
			h, body := s.instance(1, 1, 5)
			body.Links[0].Metric = c.theirs
			s.store(0, h, body)
		}
		s.hear(1, message{extended: true})
		s.of(1).sensed.link.Report(c.share)
		s.host.Reached[1] = overlay.Reach{Cost: cmp.Or(uint32(c.best*float64(s.Peer(1).Cost())), unsureCost)}
		s.join(1)
		s.link.coster.reviewAll()
		state := s.of(1).cost
		host.Want(t, name, [3]bool{s.Advertised() == "[1]", state.direct, state.wanted}, [3]bool{c.advertised, c.direct, c.wanted})
		s.host.Clock += confirmEvery
		host.Want(t, name+": kept two-way", s.statuses() == "ask 1", c.wanted)
	}
}

func TestALinkThatNoPathTakesIsLeftAsItWas(t *testing.T) {
	for best, inUse := range map[uint32]bool{100: true, 20: false} {
		s := measuring()
		s.host.Reached[1] = overlay.Reach{Cost: best}
		host.Want(t, "its cost follows", s.report(1, 0.1) > 100, inUse)
		host.Want(t, "it is relied on until the rise is told", s.of(1).cost.direct, inUse)
		host.Want(t, "heard well, it gets reports that could show it healed", s.of(1).cost.wanted, true)
		s.of(1).sensed.link.Missing()
		s.link.coster.reviewAll()
		host.Want(t, "but not while it loses Hellos", s.of(1).cost.wanted, false)

		s = measuring()
		s.host.Reached[1] = overlay.Reach{Cost: best}
		s.link.sensor.setOverdue(s.of(1), true)
		host.Want(t, "overdue, it is withdrawn", s.Advertised() == "[]", inUse)
		s.Hear(1, overlay.IncomingHello{})
		s.link.review()
		host.Want(t, "and after a goodbye in any case", s.Advertised(), "[]")
	}
}

func TestALinkThatTheFarEndMayNotUseIsALastResort(t *testing.T) {
	lastResort := func(s *station) bool {
		return s.host.Edits() == fmt.Sprint("use 1 at ", unsureCost+uint32(s.Peer(1).Cost()))
	}
	s := measuring()
	host.Want(t, "a clean one", lastResort(s), false)
	s.report(1, 0.1)
	host.Want(t, "a lossy one", lastResort(s), true)
	s.know(1, 1, 5)
	host.Want(t, "that it advertises", lastResort(s), false)
	s.report(1, 1)
	s.know(1, 2, 7)
	host.Want(t, "a clean one that it has withdrawn", lastResort(s), true)

	s = newStation(Spec{ByQuality: true})
	s.host.Reached[1] = overlay.Reach{Cost: 1}
	s.join(1)
	host.Want(t, "one that we do not advertise", lastResort(s), true)
}

func TestCostsThatAreNotMeasured(t *testing.T) {
	s := measuring()
	s.report(1, 0.3)
	set := func(l *host.Link, id packet.RouterID, cost *uint16) overlay.Change {
		s.host.Changes()
		s.area.Measure(l, overlay.Measurement{Neighbor: id, Cost: cost})
		return s.host.Changes()
	}
	lossy := s.Peer(1).Cost()
	second := attachRadio(s.host, s.area, Spec{})
	host.Want(t, "others' costs", set(second.Link, 1, new(uint16(7)))|set(s.Link, 2, new(uint16(7)))|set(s.Link, 1, nil)|set(s.Link, 1, new(uint16(0))), 0)
	set(s.Link, 1, new(uint16(7)))
	host.Want(t, "a program's", fmt.Sprint(s.Peer(1).Cost(), s.Hooks.Sense.Sense(s.Peer(1)).CostFrom), "7program")
	set(s.Link, 1, new(uint16(0)))
	host.Want(t, "its end", s.Peer(1).Cost(), lossy)
	host.Want(t, "a stranger's", fmt.Sprint(s.Peer(9).Cost(), s.Hooks.Sense.Sense(s.Peer(9))), "100 {0 0 }")

	s = measuring()
	wire := s.host.AddLink()
	wire.Set.Overlaid = false
	for _, c := range []struct {
		state      overlay.State
		cost, want uint16
		changes    bool
	}{{overlay.Loading, 100, 100, false}, {overlay.Full, 100, 101, true}, {overlay.Full, 100, 101, false}, {overlay.Full, 99, 100, true}} {
		wire.Move(c.state, 1)
		wire.Set.Cost = c.cost
		s.host.Changes()
		host.Want(t, "a cable wins a tie", fmt.Sprint(s.report(1, 1), s.host.Changes() != 0), fmt.Sprint(c.want, c.changes))
	}
}

func TestAMulticastIsNotCountedOnToCrossAPoorLink(t *testing.T) {
	for cost, relayed := range map[uint16]bool{goodHops * 100: false, goodHops*100 + 1: true} {
		s := measuring()
		s.join(2)
		s.link.review()
		h, body := s.instance(1, 1, 2)
		body.Links[0].Metric = cost
		s.store(0, h, body)
		s.know(9, 1, 7)
		s.flood(1, 9, 2, 7, 8)
		host.Want(t, fmt.Sprint("at cost ", cost), s.diffs() != "", relayed)
	}
}

func TestCostsAreReviewedJustBeforeEachHello(t *testing.T) {
	s := measuring()
	next := s.Hello().Next
	s.hear(1, message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, quality: 0.3}}})
	s.host.Pass(next - reviewLead - 1)
	s.area.Wake()
	host.Want(t, "before", s.Peer(1).Cost(), 100)
	s.host.Pass(1)
	host.Want(t, "then", s.Peer(1).Cost() > 100, true)
}

func TestTheHelloIntervalFollowsChurnLossAndWhatIsGiven(t *testing.T) {
	churn := func(perLink float64) func(*station) {
		return func(s *station) {
			s.link.pacer.churn = rate{perSecond: 4 * perLink * referenceChurn, updated: s.host.Clock}
		}
	}
	loss := func(s *station) {
		for range 30 {
			s.hear(1, message{count: 2})
			s.steady(8, 1)
		}
		s.link.pacer.interval = 0
	}
	for name, c := range map[string]struct {
		prepare []func(*station)
		factor  float64
	}{
		"the reference":       {[]func(*station){churn(1)}, 1},
		"by the square root":  {[]func(*station){churn(1.44)}, 1 / 1.2},
		"the fastest":         {[]func(*station){churn(1000)}, fastest},
		"the slowest":         {[]func(*station){churn(0)}, slowest},
		"alone at the start":  {[]func(*station){func(s *station) { s.Move(overlay.Down, 1, 2, 3, 4) }, churn(0)}, fastest},
		"alone later":         {[]func(*station){func(s *station) { s.Move(overlay.Down, 1, 2, 3, 4); s.link.pacer.interval = time.Hour }, churn(0)}, slowest},
		"slowing by steps":    {[]func(*station){churn(0), func(s *station) { s.link.pacer.interval = s.Set.Hello }}, greatestSlowdown},
		"a Hello interval":    {[]func(*station){churn(1000), func(s *station) { s.Set.HelloSet = true }}, 1},
		"a dead interval":     {[]func(*station){churn(0), func(s *station) { s.Set.DeadSet = true }}, 1},
		"beside plain OSPF":   {[]func(*station){func(s *station) { s.joinPlain(7) }, churn(0)}, 1},
		"some loss":           {[]func(*station){loss, churn(0)}, 1},
		"fading, on the move": {[]func(*station){func(s *station) { s.fade(false) }, churn(1000)}, fadingPace},
		"fading, at rest":     {[]func(*station){func(s *station) { s.fade(true) }, churn(1000)}, fadingPace},
		"collisions":          {[]func(*station){func(s *station) { s.fade(true); s.crowd() }, churn(1000)}, fastest},
	} {
		s := newStation(Spec{})
		s.join(1, 2, 3, 4)
		each(c.prepare, func(do func(*station)) { do(s) })
		next, interval := s.Hello().Next, s.link.pacer.interval
		if want := scale(s.Set.Hello, c.factor); (interval-want).Abs() > time.Microsecond || next >= interval || next < scale(interval, 1-helloJitter) {
			t.Errorf("%s: the next comes in %s of %s, want %s", name, next, interval, want)
		}
	}
}

func TestChurnAndLoadAreCountedWithAFadingMemory(t *testing.T) {
	s := newStation(Spec{})
	s.said()
	s.Hear(1, overlay.IncomingHello{})
	s.Hooks.Ack.Ack(&overlay.Receipt{From: s.Peer(1), LSA: make([]byte, 60)})
	s.Move(overlay.Down, 1)
	rates := func() string {
		s.said()
		return fmt.Sprintf("%.2f %.2f", s.link.pacer.churn.perSecond*rateMemory.Seconds(), s.link.neighbors.load.perSecond*rateMemory.Seconds())
	}
	host.Want(t, "at once", rates(), fmt.Sprintf("2.00 %.2f", frameBytes+60.0))
	s.host.Clock += rateMemory
	host.Want(t, "later", rates(), fmt.Sprintf("%.2f %.2f", 2/math.E, (frameBytes+60)/math.E))
}

func TestASlowRadioPaysOffWhatItHasSent(t *testing.T) {
	s := newStation(Spec{})
	s.Set.BitRate = 1200
	p := &s.link.pacer
	least := p.afford(s.Set, 0)
	host.Want(t, "a Hello takes its share of the air", math.Round(least.Seconds()*airShare*1200/airPerByte), 76)
	host.Want(t, "and is paid for by the next", p.afford(s.Set, 76), least)
	host.Want(t, "more is paid in instalments", (p.afford(s.Set, 9*76)-2*least).Abs() < time.Millisecond, true)
	s.host.Clock += 4 * least
	host.Want(t, "which shrink", (p.afford(s.Set, 9*76)-3*least/2).Abs() < time.Millisecond, true)
	host.Want(t, "and are bounded", p.afford(s.Set, 1e6), 4*least)

	early := func(m message) bool {
		s.HelloDue = 0
		s.hear(1, m)
		return s.HelloDue >= s.host.Clock && s.HelloDue < s.host.Clock+s.Set.Hello/8
	}
	host.Want(t, "a new link is answered early", []bool{early(message{}), early(message{}), early(telling(linkAsk)), early(telling(linkAsk))}, []bool{true, false, true, false})
	s.Set.BitRate = 0
	s.Move(overlay.Down, 1)
	host.Want(t, "but only there", early(message{}), false)
}
