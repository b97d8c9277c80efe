package compact

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// statuses describes those of the next Hello, such as "ask 1, heard 2".
func (s *station) statuses() string {
	var words []string
	for _, status := range s.said().statuses {
		words = append(words, fmt.Sprintf("%s %d", [...]string{"ask", "heard", "lost"}[status.code], status.to))
	}
	slices.Sort(words)
	return strings.Join(words, ", ")
}

// steady has neighbors send so many Hellos, one a second, none of which is lost.
func (s *station) steady(hellos int, ids ...packet.RouterID) {
	m := telling(linkHeard)
	m.next = time.Second
	for range hellos {
		s.host.Pass(time.Second)
		each(ids, func(id packet.RouterID) { s.hear(id, m) })
		s.said()
	}
}

func TestTheHandshakeOfALink(t *testing.T) {
	for _, extended := range []bool{false, true} {
		s := newStation(Spec{})
		tell := func(code linkCode) bool { m := telling(code); m.extended = extended; return s.hear(1, m).ListsUs }
		s.hear(1, message{extended: extended})
		host.Want(t, "a new neighbor is asked", s.statuses()+"; "+s.statuses(), "ask 1; ask 1")
		host.Want(t, "its question is an answer too", tell(linkAsk), true)
		tell(linkHeard)
		host.Want(t, "and gets one", s.statuses()+"; "+s.statuses(), "heard 1; ")
		host.Want(t, "an answer gets none", fmt.Sprint(tell(linkHeard), s.statuses()), "true")
		s.host.Clock += confirmEvery/2 - 1
		host.Want(t, "for half a minute", s.statuses(), "")
		s.host.Clock += confirmEvery / 2
		for range leastAsks {
			host.Want(t, "then it is asked again", s.statuses(), "ask 1")
		}
		host.Want(t, "which it may leave unanswered for a while", s.hear(1, message{extended: extended}).ListsUs, true)
		s.said()
		host.Want(t, "but no longer", s.hear(1, message{extended: extended}).ListsUs, false)
		host.Want(t, "it has lost us", [2]bool{tell(linkHeard), tell(linkLost)}, [2]bool{true, false})
		host.Want(t, "its release", s.fact("neighbors of the first release") == "[0.0.0.1]", !extended)

		s.know(1, 1)
		s.Move(overlay.Down, 1)
		host.Want(t, "we have lost it", s.statuses()+"; "+s.statuses()+"; "+s.statuses(), "lost 1; lost 1; ")
		tell(linkHeard)
		s.Move(overlay.Down, 1)
		tell(linkHeard)
		host.Want(t, "unless it is back", strings.Contains(s.statuses(), "lost"), false)
	}
}

func TestWhenANeighborIsAskedOrToldAgain(t *testing.T) {
	for name, c := range map[string]struct {
		do   func(*station)
		want string
	}{
		"nothing has changed":         {func(*station) {}, ""},
		"it has restarted":            {func(s *station) { s.hear(1, message{extended: true, count: 12}) }, "ask 1"},
		"its Hellos were lost":        {func(s *station) { s.hear(1, message{extended: true, count: 11}) }, "heard 1"},
		"more of them, in more time":  {func(s *station) { s.host.Clock += 3 * time.Second; s.hear(1, message{extended: true, count: 17}) }, "heard 1"},
		"version 1 has no reports":    {func(s *station) { s.hear(1, message{count: 5}) }, ""},
		"nor has a crowd":             {func(s *station) { s.crowd(); s.hear(1, message{extended: true, count: 5}) }, ""},
		"it withdraws its link to us": {func(s *station) { s.know(1, 2) }, "ask 1"},
		"but reports that it hears us": {func(s *station) {
			s.know(1, 2)
			s.said()
			s.hear(1, message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, quality: 1}}})
		}, ""},
		"though poorly, and may not know that we hear it": {func(s *station) {
			s.know(1, 2)
			s.said()
			s.hear(1, message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, quality: 0.5}}})
		}, "heard 1"},
		"poorly, but it knows": {func(s *station) {
			s.hear(1, message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, quality: 0.5}}})
		}, ""},
		"it is overdue":   {func(s *station) { s.hear(1, telling(linkAsk)); s.Hear(1, overlay.IncomingHello{}) }, ""},
		"a lossy channel": {func(s *station) { s.fade(false) }, "heard 1"},
	} {
		s := newStation(Spec{})
		s.know(1, 1, 5)
		s.steady(3, 1)
		c.do(s)
		got := slices.DeleteFunc(strings.Split(s.statuses(), ", "), func(word string) bool { return !strings.HasSuffix(word, " 1") })
		host.Want(t, name, strings.Join(got, ""), c.want)
	}
}

func TestReportsTakeTurnsAndAShortHelloStarvesNoOne(t *testing.T) {
	s := newStation(Spec{})
	each([]packet.RouterID{1, 2, 3}, func(id packet.RouterID) { s.know(id, 1, 5) })
	s.steady(100, 1, 2, 3)
	s.fade(false)
	s.said()
	turns := []string{s.statuses(), s.statuses(), s.statuses()}
	slices.Sort(turns)
	host.Want(t, "one in each Hello", turns, []string{"heard 1", "heard 2", "heard 3"})

	s = newStation(Spec{})
	s.Set.HelloRoom = reserve + 40
	asked := map[packet.RouterID]bool{}
	for id := range packet.RouterID(20) {
		s.hear(1000+id, message{})
	}
	for range 20 {
		statuses := s.said().statuses
		each(statuses, func(status linkStatus) { asked[status.to] = true })
		host.Want(t, "they take about half the room", len(statuses) > 3 && len(statuses) < 10, true)
	}
	host.Want(t, "asked", len(asked), 20)
}

// overdueAfter returns how long neighbor 1 may now stay silent before routes avoid it, to 10 ms.
func (s *station) overdueAfter() time.Duration {
	start := s.host.Clock
	for !s.of(1).sensed.overdue && s.host.Clock-start < 10*time.Minute {
		s.host.Pass(10 * time.Millisecond)
	}
	return s.host.Clock - start
}

func TestHowLongANeighborMayBeSilent(t *testing.T) {
	after := func(detour bool, prepare func(*station)) time.Duration {
		s := newStation(Spec{})
		if s.know(2, 1, 5); detour {
			s.know(2, 2, 1, 5)
		}
		s.steady(40, 1, 2)
		s.join(2)
		prepare(s)
		s.host.Changes()
		wait := s.overdueAfter()
		host.Want(t, "routes", fmt.Sprint(s.host.Changes()&overlay.ChangedGraph, " ", strings.HasPrefix(s.host.Edits(), "avoid 1")), "4 true")
		host.Want(t, "the report", fmt.Sprint(s.fact("overdue neighbors"), s.link.neighbors.overdue), "[0.0.0.1]1")
		s.join(1)
		host.Want(t, "once it is back", fmt.Sprint(s.fact("overdue neighbors"), s.link.neighbors.overdue, strings.HasPrefix(s.host.Edits(), "use 1")), "[]0 true")
		s.Hear(1, overlay.IncomingHello{})
		s.Move(overlay.Down, 1)
		host.Want(t, "once it is gone", s.link.neighbors.overdue, 0)
		return wait
	}
	near := func(what string, got, want time.Duration) {
		t.Helper()
		if got < want || got > want+10*time.Millisecond {
			t.Errorf("%s: %s, want %s", what, got, want)
		}
	}
	late := func(by time.Duration, count uint8) func(*station) {
		return func(s *station) {
			s.host.Clock += time.Second + by
			s.hear(1, message{extended: true, next: time.Second, count: count})
		}
	}
	nothing := func(*station) {}
	near("a clean link with a detour", after(true, nothing), time.Second+minSlack)
	near("without", after(false, nothing), time.Second+scale(time.Second, greatestSlowdown)+minSlack)
	near("a detour that is not two-way", after(true, func(s *station) { s.Move(overlay.Init, 2) }), after(false, nothing))
	near("after a late Hello", after(true, late(maxSlack/2, 1)), time.Second+minSlack+maxSlack/2)
	near("a very late one", after(true, late(3*maxSlack, 1)), time.Second+minSlack+maxSlack)
	near("long ago", after(true, func(s *station) { late(maxSlack/2, 1)(s); s.steady(100, 1); s.join(2) }), time.Second+minSlack)
	lossy := func(s *station) {
		for range 10 {
			late(time.Second, 2)(s)
		}
	}
	host.Want(t, "a lossy link gets longer, and a sole one longer still", after(true, lossy) > 3*time.Second && after(false, lossy) > 2*after(true, lossy), true)

	var sum float64
	for more, step := range []float64{1, greatestSlowdown, greatestSlowdown * greatestSlowdown, greatestSlowdown * greatestSlowdown * greatestSlowdown, 1, 1} {
		sum += step
		host.Want(t, "the span of a neighbor that slows down", math.Abs(span(time.Second, more).Seconds()-sum) < 1e-6, true)
	}
}

func TestLossLengthensTheDeadIntervalUnlessItIsGiven(t *testing.T) {
	dead := func(count uint8, given bool) time.Duration {
		s := newStation(Spec{})
		s.Set.DeadSet = given
		var h overlay.IncomingHello
		for range 30 {
			s.host.Clock += time.Duration(count) * time.Second
			h = s.hear(1, message{count: count, next: time.Second})
		}
		return h.Dead
	}
	host.Want(t, "clean, or given", [2]time.Duration{dead(1, false), dead(4, true)}, [2]time.Duration{6 * time.Second, 6 * time.Second})
	host.Want(t, "the longest", dead(20, false), span(time.Second, longestLife+1)+minSlack)
	host.Want(t, "for a long interval", newStation(Spec{}).hear(1, message{}).Dead, longestLife*2*time.Second)
}

func TestAHelloWithoutAMessageIsAGoodbyeAndASecondShowsPlainOSPF(t *testing.T) {
	s := newStation(Spec{})
	s.join(1)
	plain := overlay.IncomingHello{Neighbors: []packet.RouterID{me}}
	state := func() string {
		return fmt.Sprintf("%s %s %d %s", s.Advertised(), s.Adjacent(), s.Hello().Neighbors, s.fact("plain OSPF neighbors"))
	}
	host.Want(t, "at first", state()+s.host.Edits(), "[1] [] [] []use 1 at 10")
	host.Want(t, "the first", fmt.Sprint(s.Hear(1, overlay.IncomingHello{}).ListsUs, s.Warnings(), state(), s.host.Edits()), "true[] [] [] []avoid 1")
	s.join(1)
	s.Hear(1, plain)
	host.Want(t, "after a message it is a first again", s.Warnings(), "")
	s.host.Changes()
	s.Hear(1, plain)
	host.Want(t, "the second", fmt.Sprint(s.host.Changes(), s.Warnings()), "61: "+errPlain.Error())
	host.Want(t, "plain", state()+s.host.Edits(), "[] [1] [1] [0.0.0.1]")
	s.Move(overlay.Full, 1)
	host.Want(t, "and Full", s.Advertised(), "[1]")
	host.Want(t, "its intervals must fit", s.Hear(1, overlay.IncomingHello{Refuse: errPlain}).Refuse, errPlain)
	host.Want(t, "back", fmt.Sprint(s.hear(1, message{}).ListsUs, state(), s.link.neighbors.plain), "false[] [] [] []0")
}

func TestRadiosAreToldApartByTheirNumbers(t *testing.T) {
	from := func(radio uint8, code linkCode) message { m := telling(code); m.radio = radio; return m }
	for name, c := range map[string]struct {
		first, second uint8
		prepare       func(*station)
		twoWay        bool
		measured      uint8
	}{
		"a second radio at its address is ignored": {1, 2, func(*station) {}, true, 1},
		"unless the first is overdue":              {1, 2, func(s *station) { s.Hear(1, overlay.IncomingHello{}) }, false, 2},
		"or one-way":                               {1, 2, func(s *station) { s.hear(1, from(1, linkLost)) }, false, 2},
		"a radio gains a number":                   {0, 2, func(*station) {}, true, 2},
		"or loses it":                              {2, 0, func(*station) {}, true, 0},
	} {
		s := newStation(Spec{})
		s.hear(1, from(c.first, linkHeard))
		c.prepare(s)
		got := s.hear(1, message{extended: true, radio: c.second}).ListsUs
		host.Want(t, name, fmt.Sprint(got, s.of(1).sensed.link.To.Number), fmt.Sprint(c.twoWay, c.measured))
	}

	s := newStation(Spec{})
	hears := func(radio uint8) bool {
		s.hear(1, telling(linkLost))
		return s.hear(1, message{extended: true, statuses: []linkStatus{{to: me, code: linkHeard, radio: radio}}}).ListsUs
	}
	s.know(9, 7, 8)
	host.Want(t, "with one radio", fmt.Sprint(s.said().radio, hears(7)), "0 true")
	second := attachRadio(s.host, s.area, Spec{})
	host.Want(t, "with two", fmt.Sprint(s.said().radio, second.said().radio, hears(0), hears(2), hears(3)), "2 3 true true false")
	host.Want(t, "the second knows the database", second.link.flooder.origins.find(9).header(), s.link.flooder.origins.find(9).header())
	s.area.Detach(second.Link)
	host.Want(t, "with one again", fmt.Sprint(s.said().radio, len(s.area.Report().Links)), "0 1")
}

func TestTheOverlaysLimits(t *testing.T) {
	s := newStation(Spec{})
	for id := range packet.RouterID(maxNeighbors) {
		host.Want(t, "admitted", s.Hooks.Admit.Admit(10+id, netip.Addr{}) && s.Warnings() == "", true)
		s.hear(10+id, holding(0))
	}
	host.Want(t, "one more", s.Hooks.Admit.Admit(1, netip.Addr{}) || s.Warnings() == "", false)
	s.Move(overlay.Down, 10)
	host.Want(t, "after one has left", s.Hooks.Admit.Admit(1, netip.Addr{}), true)

	var gaps []time.Duration
	for id := range packet.RouterID(3000) {
		if s.link.flooder.origins.add(id); id == 20 || id == 400 || id == 800 || id == 2999 {
			gaps = append(gaps, s.area.SPFGap())
		}
	}
	host.Want(t, "SPF waits only in a large network, and at most 2 s", gaps[0] == 0 && gaps[1] > time.Millisecond && gaps[2] > gaps[1] && gaps[3] == 2*time.Second, true)
	_, err := s.area.Attach(s.host.AddLink(), plainCosts{})
	host.Want(t, "another overlay", fmt.Sprint(err), `overlay "plain" cannot share an area with the default profile`)
}
