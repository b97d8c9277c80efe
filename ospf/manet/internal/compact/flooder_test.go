package compact

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// line returns a station between routers 1 and 2, which do not hear each other, and a far router 9.
func line() *station {
	s := newStation(Spec{})
	s.know(1, 1, 5)
	s.know(2, 1, 5)
	s.know(9, 1, 7)
	s.join(1, 2)
	return s
}

func TestWhichInstancesGoAsDiffs(t *testing.T) {
	for name, c := range map[string]struct {
		do   func(*station) overlay.Relay
		want string // nothing for an LS Update
	}{
		"a link more":            {func(s *station) overlay.Relay { return s.flood(1, 9, 2, 7, 8) }, "9#2 +8"},
		"a link less":            {func(s *station) overlay.Relay { return s.flood(1, 9, 2) }, "9#2 -7"},
		"two before a Hello":     {func(s *station) overlay.Relay { s.flood(1, 9, 2, 7, 8); return s.flood(1, 9, 3, 6, 7, 8) }, "9#3 +6 +8"},
		"a first link":           {func(s *station) overlay.Relay { s.know(9, 2); return s.flood(1, 9, 3, 8) }, "9#3* +8"},
		"and then another":       {func(s *station) overlay.Relay { s.know(9, 2); s.flood(1, 9, 3, 8); return s.flood(1, 9, 4, 7, 8) }, "9#4* +7 +8"},
		"more edits than links":  {func(s *station) overlay.Relay { s.know(9, 2, 6, 7, 8, 10, 11); return s.flood(1, 9, 3, 6) }, "9#3* +6"},
		"hardly more":            {func(s *station) overlay.Relay { s.know(9, 2, 6, 7, 8, 10); return s.flood(1, 9, 3, 6) }, "9#3 -7 -8 -10"},
		"the longest leap":       {func(s *station) overlay.Relay { return s.flood(1, 9, 1+seqMask/2, 7) }, "9#4096"},
		"a longer one":           {func(s *station) overlay.Relay { return s.flood(1, 9, 2+seqMask/2, 7) }, ""},
		"the same number":        {func(s *station) overlay.Relay { return s.flood(1, 9, 1, 8) }, ""},
		"a new router":           {func(s *station) overlay.Relay { return s.flood(1, 10, 1, 7) }, ""},
		"while its update waits": {func(s *station) overlay.Relay { s.flood(1, 10, 1, 7); return s.flood(1, 10, 2, 7, 8) }, ""},
		"beside plain OSPF":      {func(s *station) overlay.Relay { s.joinPlain(3); return s.flood(1, 9, 2, 7, 8) }, ""},
		"after it has left":      {func(s *station) overlay.Relay { s.joinPlain(3); s.Move(overlay.Down, 3); return s.flood(1, 9, 2, 7, 8) }, "9#2 +8"},
		"other flags": {func(s *station) overlay.Relay {
			h, body := s.instance(9, 2, 7)
			body.Flags = packet.FlagE
			return s.Hooks.Relay.Relay(s.store(1, h, body))
		}, ""},
		"a flush, after a diff": {func(s *station) overlay.Relay {
			s.flood(1, 9, 2, 7, 8)
			h, body := s.instance(9, 2, 7, 8)
			h.Age = packet.MaxAge
			return s.Hooks.Relay.Relay(s.store(1, h, body))
		}, ""},
	} {
		s := line()
		host.Want(t, name+": in an LS Update", c.do(s).Send, c.want == "")
		host.Want(t, name, s.diffs(), c.want)
		host.Want(t, name+": once", s.diffs(), "")
		host.Want(t, name+": counted", s.fact("differences sent") == "1", c.want != "")
	}
}

func TestADiffGivesItsAgeOnlyWhereThatMatters(t *testing.T) {
	for _, c := range []struct {
		age, want uint16
		mark      uint8
		asked     bool
	}{{staleAge - 1, youngAge, 0, false}, {staleAge, staleAge + 1, 0, false}, {3, 4, 2, false}, {3, 4, 0, true}, {packet.MaxAge - 1, packet.MaxAge - 1, 0, false}} {
		s := line()
		h, body := s.instance(9, 2, 7, 8)
		h.Age, body.Spare = c.age, c.mark
		s.Hooks.Relay.Relay(s.store(1, h, body))
		if c.asked {
			s.hear(2, message{requests: []request{{origin: 9, of: me}}})
		}
		d := s.said().diffs[0]
		host.Want(t, fmt.Sprint(c), fmt.Sprint(d.age, d.mark, d.whole), fmt.Sprint(c.want, c.mark, c.asked))
	}
}

func TestADiffIsRelayedOnlyIfANeighborMayLackIt(t *testing.T) {
	copyFrom := func(s *station, id packet.RouterID) { s.hear(id, s.diffTo(9, 2, []packet.ID{8}, 7, 8)) }
	update := func(s *station, r overlay.Receipt) {
		r.Key, r.From = cmp.Or(r.Key, s.host.RouterKey(9)), s.Peer(2)
		s.Hooks.Ack.Ack(&r)
	}
	for name, c := range map[string]struct {
		before, after func(*station)
		relayed       bool
	}{
		"it may":                       {nil, nil, true},
		"the sender reaches it":        {func(s *station) { s.know(1, 2, 2, 5) }, nil, false},
		"only once, on a fading link":  {func(s *station) { s.know(1, 2, 2, 5); s.fade(true) }, nil, true},
		"which on the move is enough":  {func(s *station) { s.know(1, 2, 2, 5); s.fade(false) }, nil, false},
		"and a second sender does too": {func(s *station) { s.know(1, 2, 2, 3, 5); s.know(3, 1, 2); s.join(3); s.fade(true) }, func(s *station) { copyFrom(s, 3) }, false},
		"it sends the diff itself":     {nil, func(s *station) { copyFrom(s, 2) }, false},
		"or an update":                 {nil, func(s *station) { update(s, overlay.Receipt{Arrival: overlay.Duplicate}) }, false},
		"to us alone":                  {nil, func(s *station) { update(s, overlay.Receipt{Arrival: overlay.Duplicate, Unicast: true}) }, true},
		"an older one":                 {nil, func(s *station) { update(s, overlay.Receipt{Arrival: overlay.Older}) }, true},
		"another LSA of that router": {nil, func(s *station) {
			update(s, overlay.Receipt{Arrival: overlay.Duplicate, LSAHeader: s.external(0, 9, 1).LSAHeader})
		}, true},
		"its vector has it":             {nil, func(s *station) { s.hear(2, message{extended: true, vector: vector{2, []byte{0x2f}}}) }, false},
		"it has left":                   {nil, func(s *station) { s.Hear(2, overlay.IncomingHello{}) }, false},
		"the last instance was covered": {func(s *station) { s.know(9, 0, 7); s.flood(2, 9, 1, 7) }, nil, true},
	} {
		s := line()
		for _, step := range []func(*station){c.before, func(s *station) { s.flood(1, 9, 2, 7, 8) }, c.after} {
			if step != nil {
				step(s)
			}
		}
		host.Want(t, name, s.diffs() != "", c.relayed)
	}
	s := line()
	s.flood(1, 2, 2, 5, 8)
	host.Want(t, "its originator has it", s.diffs(), "")
	s.flood(0, 9, 2, 7, 8)
	s.flood(0, 1, 2, 5, 8)
	host.Want(t, "from another interface", s.diffs(), "9#2 +8 1#2 +8")
}

func TestCoverageCountsNeighborsBeyondItsFirstWord(t *testing.T) {
	s := newStation(Spec{})
	var all []packet.ID
	for id := range packet.RouterID(140) {
		s.join(10 + id)
		all = append(all, packet.ID(10+id))
	}
	s.know(9, 1, 7)
	s.know(10, 1, all...)
	for seq, lacking := range []packet.ID{0, 149, 0, 80} {
		s.know(10, packet.SeqNum(2+seq), slices.DeleteFunc(slices.Clone(all), func(id packet.ID) bool { return id == lacking })...)
		s.flood(10, 9, packet.SeqNum(2+seq), 7)
		host.Want(t, fmt.Sprint("without ", lacking), s.diffs() != "", lacking != 0)
	}
}

func TestAfterManySendersOnlyTheLowestNeighborsServe(t *testing.T) {
	for name, c := range map[string]struct {
		senders int
		links   []packet.ID // of the neighbor that lacks it
		relayed bool
	}{
		"few senders":            {crowdSenders - 1, []packet.ID{1, 2, 5}, true},
		"two lower ones hold it": {crowdSenders, []packet.ID{1, 2, 5}, false},
		"one does":               {crowdSenders, []packet.ID{1, 5, 7}, true},
		"it has no link to us":   {crowdSenders, []packet.ID{1}, false},
	} {
		s := line()
		s.know(1, 2, 2, 5, 7)
		s.know(20, 1, c.links...)
		s.join(7, 20)
		s.flood(1, 9, 2, 7, 8)
		for range c.senders - 1 {
			s.hear(1, s.diffTo(9, 2, []packet.ID{8}, 7, 8))
		}
		host.Want(t, name, s.diffs() != "", c.relayed)
	}
}

func TestWhatIsDoneWithADiffThatIsHeard(t *testing.T) {
	for name, c := range map[string]struct {
		heard                       func(*station) message
		delivered                   int
		requests, flooded, answered string
	}{
		"the next":           {heard: func(s *station) message { return s.diffTo(9, 21, []packet.ID{8}, 7, 8) }, delivered: 1},
		"after a missed one": {heard: func(s *station) message { return s.diffTo(9, 22, []packet.ID{8}, 6, 7, 8) }, requests: "9 of 1"},
		"a whole one":        {heard: func(s *station) message { return s.diffTo(9, 22, nil, 6, 7, 8) }, delivered: 1},
		"that fails":         {heard: func(s *station) message { m := s.diffTo(9, 22, nil, 6); m.diffs[0].check++; return m }, requests: "9! of 1"},
		"of a new router":    {heard: func(s *station) message { return s.diffTo(10, 1, nil, 7) }, requests: "10! of 1"},
		"the one held":       {heard: func(s *station) message { return s.diffTo(9, 20, nil, 7) }},
		"its rival":          {heard: func(s *station) message { return s.diffTo(9, 20, nil, 8) }, requests: "9! of 1", flooded: "router 9"},
		"an older one":       {heard: func(s *station) message { return s.diffTo(9, 20-vectorBase/2, nil, 8) }},
		"a much older one":   {heard: func(s *station) message { return s.diffTo(9, 19-vectorBase/2, nil, 8) }, answered: "9#20* +7"},
		"in a crowd":         {heard: func(s *station) message { s.crowd(); return s.diffTo(9, 1, nil, 8) }},
		"than a scoped one":  {heard: func(s *station) message { s.knowScoped(9, 21, 0); return s.diffTo(9, 1, nil, 8) }},
		"from a poor link":   {heard: func(s *station) message { s.of(1).cost.direct = false; return s.diffTo(9, 1, nil, 8) }},
		"past the last number": {heard: func(s *station) message {
			s.know(9, packet.MaxSeq, 7)
			return s.diffTo(9, packet.InitialSeq, nil, 7)
		}, requests: "9! of 1"},
	} {
		s := line()
		s.know(9, 20, 7)
		s.hear(1, c.heard(s))
		host.Want(t, name+": delivered", len(s.Delivered), c.delivered)
		host.Want(t, name+": flooded", s.flooded(), c.flooded)
		if c.requests != "" {
			host.Want(t, name+": requests", s.requests(), c.requests)
		} else {
			host.Want(t, name+": answer", fmt.Sprint(len(s.link.repairer.requests), s.diffs()), "0"+c.answered)
		}
	}
}

func TestANeighborThatLagsIsServedUnlessAnotherHasDoneSo(t *testing.T) {
	holds := func(seq byte) message { return message{extended: true, vector: vector{2, []byte{seq<<4 | vectorSkip}}} }
	last := func(s *station) message { return s.diffTo(9, 3, []packet.ID{8}, 7, 8) }
	for name, c := range map[string]struct {
		seq  byte
		then func(*station)
		want string
	}{
		"one behind":               {2, func(*station) {}, "9#3 +8"},
		"two behind":               {1, func(*station) {}, "9#3* +7 +8"},
		"two, and another one":     {1, func(s *station) { s.hear(1, holds(2)) }, "9#3* +7 +8"},
		"ahead":                    {4, func(*station) {}, ""},
		"it catches up":            {2, func(s *station) { s.hear(2, holds(3)) }, ""},
		"another is level":         {2, func(s *station) { s.hear(1, holds(3)) }, "9#3 +8"},
		"it sends the diff":        {2, func(s *station) { s.hear(2, last(s)) }, ""},
		"one out of its reach":     {2, func(s *station) { s.hear(1, last(s)) }, "9#3 +8"},
		"one within it":            {2, func(s *station) { s.know(1, 2, 2); s.hear(1, last(s)) }, ""},
		"whose diff is too short":  {1, func(s *station) { s.know(1, 2, 2); s.hear(1, last(s)) }, "9#3* +7 +8"},
		"or is whole":              {1, func(s *station) { s.know(1, 2, 2); s.hear(1, s.diffTo(9, 3, nil, 7, 8)) }, ""},
		"the last instance leaped": {0, func(s *station) { s.know(9, 5, 6, 7, 8); s.hear(2, holds(4)) }, "9#5* +6 +7 +8"},
		"it gave the first link":   {0, func(s *station) { s.know(9, 4); s.know(9, 5, 6); s.hear(2, holds(4)) }, "9#5* +6"},
		"no diff could tell it": {0, func(s *station) {
			h, body := s.instance(9, 4, 7, 8)
			body.Flags = packet.FlagE
			s.Hooks.Relay.Relay(s.store(0, h, body))
			s.hear(2, holds(3))
		}, "9#4* +7 +8"},
		"one behind what is about to be relayed": {0, func(s *station) {
			s.know(1, 2, 2)
			s.flood(1, 9, 4, 7)
			s.hear(2, holds(3))
		}, ""},
		"on a channel that fades": {0, func(s *station) {
			s.know(1, 2, 2)
			s.flood(1, 9, 4, 7)
			s.fade(true)
			s.hear(2, holds(3))
			s.link.flooder.origins.find(9).relay = false
		}, "9#4 -8"},
	} {
		s := line()
		s.know(9, 2, 7)
		s.know(9, 3, 7, 8)
		if c.seq != 0 {
			s.hear(2, holds(c.seq))
		}
		c.then(s)
		host.Want(t, name, s.diffs(), c.want)
		host.Want(t, name+": once", s.diffs(), "")
	}
}

func TestDiffsThatDoNotFitWaitForAnEarlyHello(t *testing.T) {
	s := line()
	s.Set.HelloRoom = 200
	var many []packet.ID
	for id := range packet.ID(200) {
		many = append(many, 1000+id)
	}
	for id := range packet.RouterID(8) {
		s.know(20+id, 1, 7)
		s.flood(1, 20+id, 2, append([]packet.ID{7}, many[:8]...)...)
	}
	for sent := 0; sent < 8; {
		h, m := s.Hello(), new(message)
		m.parse(h.TLVs[0].Value[6:], me, &s.link.flooder.origins.names)
		sent += len(m.diffs)
		if len(m.diffs) == 0 || len(h.TLVs[0].Value) > 200-reserve+8 || h.Next < spillDelay || h.Next < 2*spillDelay != (sent < 8) {
			t.Fatalf("after %d diffs, in %d bytes, the next Hello comes in %s", sent, len(h.TLVs[0].Value), h.Next)
		}
	}
	s.flood(1, 9, 2, append([]packet.ID{7}, many...)...)
	host.Want(t, "one that fits no Hello", s.diffs()+s.flooded(), "router 9")
}

func TestUpdatesWaitSoThatOthersMayMakeThemNeedless(t *testing.T) {
	s := line()
	first, second := s.external(1, 9, 1), s.external(1, 9, 2)
	wait := s.Hooks.Relay.Relay(first)
	host.Want(t, "the wait", wait.Send && wait.After >= minRelayWait && wait.After < maxRelayWait, true)
	s.host.Pass(time.Millisecond)
	host.Want(t, "a second shares its packet", s.Hooks.Relay.Relay(second).After, wait.After-time.Millisecond)
	s.Hooks.Ack.Ack(&overlay.Receipt{LSAHeader: second.LSAHeader, From: s.Peer(2), Arrival: overlay.Duplicate})
	s.host.Pass(wait.After)
	s.area.Wake()
	again := func(f *overlay.Flood) bool { return s.Hooks.Pushback.Reconsider(f, nil).Send }
	host.Want(t, "sent, and overheard", [2]bool{again(first), again(second)}, [2]bool{true, false})
	host.Want(t, "one that we no longer know of", again(second), true)
	s.Hooks.Relay.Relay(s.external(1, 2, 1))
	s.host.Pass(2 * time.Second)
	s.area.Wake()
	host.Want(t, "what was never reconsidered is forgotten", len(s.link.flooder.updates.waiting), 0)

	for _, requested := range []bool{false, true} {
		f := s.external(1, 9, 3)
		s.join(1, 2)
		s.Hooks.Relay.Relay(f)
		s.Hooks.Ack.Ack(&overlay.Receipt{LSAHeader: f.LSAHeader, From: s.Peer(1), Requested: requested})
		host.Want(t, "those with the sender's database have what an exchange brought", again(f), !requested)
	}

	now := overlay.Relay{Send: true}
	host.Want(t, "our first router-LSA, with its prefixes", fmt.Sprint(s.flood(0, me, 1, 1), s.flooded()), fmt.Sprint(now, "intra-area-prefix 5"))
	s.joinPlain(3)
	host.Want(t, "beside plain OSPF", s.Hooks.Relay.Relay(s.external(1, 9, 4)), now)
	host.Want(t, "which alone acknowledges", [3]bool{s.Hooks.Owes.Owes(s.Peer(3), nil), s.Hooks.Owes.Owes(s.Peer(1), nil), s.Hooks.Owes.Owes(s.Peer(4), nil)}, [3]bool{true})
	ack := func(from packet.RouterID, r overlay.Receipt) overlay.Ack {
		r.From = s.Peer(from)
		return s.Hooks.Ack.Ack(&r)
	}
	host.Want(t, "acknowledgments", []overlay.Ack{
		ack(1, overlay.Receipt{}), ack(1, overlay.Receipt{Unicast: true}), ack(1, overlay.Receipt{Unicast: true, Requested: true}), ack(3, overlay.Receipt{}), ack(4, overlay.Receipt{Unicast: true}),
	}, []overlay.Ack{overlay.NoAck, overlay.DirectAck, overlay.NoAck, overlay.GatherAck, overlay.NoAck})
	alone := newStation(Spec{})
	host.Want(t, "without neighbors", alone.Hooks.Relay.Relay(alone.external(0, me, 1)).Send, false)
}

func TestUpdatesAreRepeatedOverALossyChannel(t *testing.T) {
	heard := func(s *station, f *overlay.Flood, from packet.RouterID, arrival overlay.Arrival) {
		s.Hooks.Ack.Ack(&overlay.Receipt{LSAHeader: f.LSAHeader, From: s.Peer(from), Arrival: arrival})
	}
	for name, c := range map[string]struct {
		before func(*station)
		after  func(*station, *overlay.Flood)
		want   int
	}{
		"up to a limit":           {want: mostSends - 1},
		"not in a crowd":          {before: (*station).crowd},
		"nor once there is one":   {after: func(s *station, _ *overlay.Flood) { s.crowd() }},
		"nor on a slow radio":     {before: func(s *station) { s.Set.BitRate = 9600 }},
		"until it is heard":       {after: func(s *station, f *overlay.Flood) { heard(s, f, 2, overlay.Duplicate) }},
		"an older one is not it":  {after: func(s *station, f *overlay.Flood) { heard(s, f, 2, overlay.Older) }, want: mostSends - 1},
		"nor is another LSA":      {after: func(s *station, _ *overlay.Flood) { heard(s, s.external(0, 9, 2), 2, overlay.Duplicate) }, want: mostSends - 1},
		"or the neighbor is gone": {after: func(s *station, _ *overlay.Flood) { s.Move(overlay.Init, 2) }},
		"or relies on others":     {after: func(s *station, _ *overlay.Flood) { s.of(2).cost.direct = false }},
		"or it is replaced":       {after: func(s *station, f *overlay.Flood) { s.Hooks.Relay.Relay(f) }},
		"one sender counts once": {after: func(s *station, f *overlay.Flood) {
			for range crowdSenders {
				heard(s, f, 1, overlay.Duplicate)
			}
		}, want: mostSends - 1},
		"many are enough": {after: func(s *station, f *overlay.Flood) {
			for id := range packet.RouterID(crowdSenders - 1) {
				s.join(20 + id)
				heard(s, f, 20+id, overlay.Duplicate)
			}
		}},
	} {
		s := line()
		if s.fade(false); c.before != nil {
			c.before(s)
		}
		f := s.external(1, 9, 1)
		s.Hooks.Relay.Relay(f)
		if s.Hooks.Pushback.Reconsider(f, nil); c.after != nil {
			c.after(s, f)
		}
		s.host.Pass(maxRelayWait)
		s.area.Wake()
		host.Want(t, name+": at once", len(s.Flooded), 0)
		s.host.Pass(maxRelayWait)
		host.Want(t, name+": after a wait", len(s.Flooded), min(c.want, 1))
		s.host.Pass(mostSends * 2 * maxRelayWait)
		host.Want(t, name, len(s.Flooded), c.want)
	}
	for _, fading := range []bool{false, true} {
		s := line()
		if fading {
			s.fade(false)
		}
		for id := range packet.ID(2 * maxRepeats) {
			s.Hooks.Relay.Relay(s.external(0, me, id))
		}
		s.host.Pass(2 * maxRelayWait)
		host.Want(t, "a batch of our own", len(s.Flooded), map[bool]int{true: maxRepeats}[fading])
	}
}
