package compact

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func listing(headers ...header) message { return message{extended: true, headers: headers} }

func asking(requests ...request) message { return message{extended: true, requests: requests} }

func TestWhatIsRequestedAndOfWhom(t *testing.T) {
	newer := listing(header{origin: 9, seq: 2})
	rival := func(s *station) message {
		return listing(header{9, 1, s.link.flooder.origins.find(9).header().check + 1})
	}
	weaken := func(s *station, id packet.RouterID) { s.hear(id, message{extended: true, count: 5}) }
	for name, c := range map[string]struct {
		do   func(*station)
		want string
	}{
		"the one held":             {func(s *station) { s.hear(1, listing(s.link.flooder.origins.find(9).header())) }, ""},
		"an older one":             {func(s *station) { s.hear(1, listing(header{origin: 9})) }, ""},
		"its rival":                {func(s *station) { s.hear(1, rival(s)) }, "9! of 1"},
		"no router":                {func(s *station) { s.hear(1, listing(header{})) }, ""},
		"of a one-way neighbor":    {func(s *station) { s.hear(3, s.diffTo(10, 1, nil)) }, ""},
		"of a poor link":           {func(s *station) { s.of(1).cost.direct = false; s.hear(1, s.diffTo(10, 1, nil)) }, ""},
		"of one that then leaves":  {func(s *station) { s.hear(1, newer); s.Move(overlay.Init, 1) }, ""},
		"of the last to offer":     {func(s *station) { s.hear(1, newer); s.hear(2, newer) }, "9 of 2"},
		"of the better link":       {func(s *station) { weaken(s, 2); s.hear(1, newer); s.hear(2, newer) }, "9 of 1"},
		"of the less weak":         {func(s *station) { weaken(s, 1); weaken(s, 2); weaken(s, 2); s.hear(1, newer); s.hear(2, newer) }, "9 of 1"},
		"unless that has left":     {func(s *station) { weaken(s, 2); s.hear(1, newer); s.Move(overlay.Init, 1); s.hear(2, newer) }, "9 of 2"},
		"an update stays needed":   {func(s *station) { s.hear(1, rival(s)); s.hear(2, newer) }, "9! of 2"},
		"or becomes so":            {func(s *station) { s.hear(1, newer); s.hear(2, rival(s)) }, "9! of 2"},
		"but not past an instance": {func(s *station) { s.hear(1, rival(s)); s.know(9, 2, 7); s.hear(2, listing(header{origin: 9, seq: 3})) }, "9 of 2"},
		"another asks for it":      {func(s *station) { s.hear(1, newer); s.hear(2, asking(request{9, 1, false})) }, ""},
		"for another":              {func(s *station) { s.hear(1, newer); s.hear(2, asking(request{8, 1, false})) }, "9 of 1"},
		"of a router we miss":      {func(s *station) { s.hear(1, newer); s.hear(2, asking(request{9, 7, false})) }, "9 of 1"},
		"or hear one way":          {func(s *station) { s.hear(3, message{}); s.hear(1, newer); s.hear(2, asking(request{9, 3, false})) }, "9 of 1"},
		"or hear poorly": {func(s *station) {
			s.hear(1, newer)
			s.of(1).cost.direct = false
			s.hear(2, asking(request{9, 1, false}))
		}, "9 of 1"},
		"for less than we need": {func(s *station) { s.hear(1, rival(s)); s.hear(2, asking(request{9, 1, false})) }, "9! of 1"},
		"for as much":           {func(s *station) { s.hear(1, rival(s)); s.hear(2, asking(request{9, 1, true})) }, ""},
	} {
		s := line()
		c.do(s)
		host.Want(t, name, s.requests(), c.want)
		host.Want(t, name+": once", s.requests(), "")
		host.Want(t, name+": counted", s.fact("repairs asked for") == "1", c.want != "")
	}
}

func TestRequestsAreAnsweredOverTwoWayLinks(t *testing.T) {
	s := line()
	s.hear(3, asking(request{1, me, false}))
	s.hear(1, asking(request{9, me, false}, request{2, me, true}, request{8, me, true}, request{1, 2, false}))
	host.Want(t, "answers", s.diffs()+"; "+s.flooded(), "9#1* +7; router 2, intra-area-prefix 2")
}

func TestRequestsShareABudgetWithOthers(t *testing.T) {
	s := line()
	s.Set.HelloRoom = 9000
	var unknown []header
	var others []request
	for id := range packet.RouterID(maxRequests + 10) {
		unknown = append(unknown, header{origin: 100 + id})
		others = append(others, request{origin: 1000 + id, of: 1})
	}
	s.hear(1, listing(unknown...))
	total := 0
	for _, heard := range []int{0, requestBudget / 2, requestBudget, 0} {
		s.hear(2, asking(others[:heard]...))
		got := len(s.said().requests)
		total += got
		host.Want(t, fmt.Sprint("after ", heard), got, max((requestBudget-heard)/2/diffsPerUpdate, 1))
	}
	s.Set.HelloRoom = reserve + 60
	got := len(s.said().requests)
	host.Want(t, "in a short Hello", got > 0 && got < 15, true)
	host.Want(t, "the rest wait", total+got+len(s.link.repairer.requests), maxRequests)
}

// populous returns a station that knows 40 routers, of which 11 is scoped and 12 was so long ago.
func populous() *station {
	s := newStation(Spec{})
	for id := range packet.RouterID(40) {
		s.know(10+id, packet.SeqNum(id), 7)
	}
	s.knowScoped(11, 31, 0)
	s.knowScoped(12, 32, 60)
	s.host.Reached[1] = overlay.Reach{}
	s.join(1)
	return s
}

func TestHellosListRouterLSAsInTurnWhereNothingElseWouldShowALoss(t *testing.T) {
	listed := func(s *station, hellos int) (count int, distinct map[packet.RouterID]bool) {
		distinct = map[packet.RouterID]bool{}
		for range hellos {
			for _, h := range s.said().headers {
				count, distinct[h.origin] = count+1, true
			}
		}
		return count, distinct
	}
	s := populous()
	count, distinct := listed(s, 10)
	host.Want(t, "on the move, a few at random", count > 8*headersPerHello && count <= 10*headersPerHello && len(distinct) > 8, true)
	s.host.Pass(quietAfter)
	count, distinct = listed(s, quietRound)
	host.Want(t, "at rest, all but the scoped", fmt.Sprint(len(distinct), distinct[11], count > 40 && count <= 40+quietRound), "39 false true")

	s.know(11, 40, 7)
	s.host.Pass(quietAfter)
	s.area.db.sumUp()
	s.hear(1, message{extended: true, hasTopology: true, topology: s.area.db.digests.topology})
	count, _ = listed(s, 1)
	host.Want(t, "where digests are compared", count, 0)

	for quiet, want := range map[time.Duration]int{0: 0, quietAfter: 1} {
		s = populous()
		s.fade(false)
		s.host.Pass(quiet)
		s.link.repairer.turn = 20
		count, _ = listed(s, 1)
		host.Want(t, "beside a vector", count, want)
	}

	s = populous()
	s.Set.HelloRoom = reserve + 120
	s.join(2) // which is out of reach
	count, distinct = listed(s, 2)
	host.Want(t, "for a newcomer, all, as they fit", [2]int{count, len(distinct)}, [2]int{40, 40})
	s.join(2)
	count, _ = listed(s, 1)
	host.Want(t, "and only once", count <= headersPerHello, true)

	for helloCount, want := range map[uint8]int{youngCount - 1: 1, youngCount: 0} {
		s = populous()
		s.fade(false)
		for _, id := range []packet.RouterID{10, 11, 11, 99} {
			s.host.Reached[id], s.counts[id] = overlay.Reach{}, helloCount-101
			s.join(id)
		}
		count, _ = listed(s, 2)
		host.Want(t, "a scoped instance, for its originator that has just started", count, want)
	}
}

func TestVectorsGoRoundAllRoutersOnALossyChannel(t *testing.T) {
	s := populous()
	vector := func() string { v := s.said().vector; return fmt.Sprintf("%d %x", v.first, v.digits) }
	host.Want(t, "a clean channel", vector(), "0 ")
	s.fade(false)
	host.Want(t, "the first, which skips a scoped instance", vector(), "0 0f23456789abcde0")
	host.Want(t, "the second", vector(), "16 123456789abcde01")
	host.Want(t, "the third wraps", vector(), "32 234567890f234567")
	s.fade(true)
	host.Want(t, "at rest", len(s.said().vector.digits), vectorDigits)
	s.crowd()
	host.Want(t, "in a crowd", vector(), "0 ")

	s = line()
	s.fade(false)
	host.Want(t, "an odd number", vector(), "0 111f")
	s = newStation(Spec{})
	s.fade(false)
	host.Want(t, "no routers", vector(), "0 ")
}

func TestAVectorCountsOnlyFromANeighborWithTheSameRouters(t *testing.T) {
	behind := message{extended: true, vector: vector{0, []byte{0xe0, 0x1f}}} // by one for 10, 11 and 12
	s := populous()
	s.hear(1, behind)
	host.Want(t, "but for the scoped", s.diffs(), "10#0* +7 12#32* +50")
	behind.hasContents = true
	s.hear(1, behind)
	host.Want(t, "other contents", s.diffs(), "")
	behind.hasContents = false
	s.crowd()
	s.hear(1, behind)
	host.Want(t, "a crowd", s.diffs(), "")
	for digit, want := range map[byte]string{7: "", 8: "10#0* +7"} {
		s = populous()
		s.hear(1, message{extended: true, vector: vector{0, []byte{digit<<4 | vectorSkip}}})
		host.Want(t, "half way round", s.diffs(), want)
	}
}

func TestNoVectorIsNeededWhereDigestsAreCompared(t *testing.T) {
	s := line()
	s.fade(false)
	s.host.Clock += quietAfter
	s.area.db.sumUp()
	stable := message{extended: true, hasTopology: true, topology: s.area.db.digests.topology}
	s.hear(1, stable)
	host.Want(t, "while one neighbor has none", len(s.said().vector.digits), 2)
	s.hear(2, stable)
	host.Want(t, "with all", len(s.said().vector.digits), 0)
	s.hear(2, message{extended: true})
	s.link.review()
	s.of(2).cost.direct = false
	host.Want(t, "with all that rely on us", s.link.synchronizer.comparesTopology(), true)
}

func TestShortNamesAreUsedOnlyWhereAllWhoListenCanReadThem(t *testing.T) {
	for name, c := range map[string]struct {
		do   func(*station)
		want bool
	}{
		"the same routers":  {func(*station) {}, true},
		"version 1":         {func(s *station) { s.hear(2, message{}) }, false},
		"other routers":     {func(s *station) { s.hear(2, holding(77)) }, false},
		"but it is overdue": {func(s *station) { s.hear(2, holding(77)); s.Hear(2, overlay.IncomingHello{}) }, true},
		"plain OSPF":        {func(s *station) { s.joinPlain(3) }, true},
	} {
		s := line()
		c.do(s)
		host.Want(t, name, s.link.neighbors.readShortNames(s.area.db.digests.contents), c.want)
	}
	var known names
	each([]packet.RouterID{1, 1 + oneByteNames, 1 + oneByteNames*twoByteNames, 256}, known.add)
	for _, id := range []packet.RouterID{1, 1 + oneByteNames, 256} {
		got, _ := known.read(&reader{b: known.append(nil, id, 9), sender: 9})
		host.Want(t, "a name, read back", got, id)
	}
	each([]packet.RouterID{1, 1 + oneByteNames, 1 + oneByteNames*twoByteNames, 256}, known.remove)
	host.Want(t, "nothing is kept of routers that have left", known, names{two: map[uint16]bearers{}})
}
