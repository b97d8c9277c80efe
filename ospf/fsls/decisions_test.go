package fsls

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// rig is a router with one radio, in a network whose farthest router is 20 hops away.
type rig struct {
	*host.Link
	area    *host.Area
	overlay overlay.Overlay
	last    packet.RouterLSA
}

func newRig(s Spec) *rig {
	r := &rig{area: host.NewArea(packet.V3), last: linksTo(1)}
	r.area.Reached[99] = overlay.Reach{Hops: 20}
	r.Link, r.overlay = r.area.AddLink(), s.New(r.area)
	r.Hooks, _ = r.overlay.Attach(r.Link, s)
	r.area.Hooks = r.overlay.Hooks()
	return r
}

func linksTo(ids ...packet.ID) (body packet.RouterLSA) {
	for _, id := range ids {
		body.Links = append(body.Links, packet.RouterLink{Type: packet.LinkPointToPoint, ID: id, Metric: uint16(id)})
	}
	return body
}

// install stores an instance of a router-LSA that came from router 1.
func (r *rig) install(of packet.RouterID, m mark, age uint16, body packet.RouterLSA) *overlay.Flood {
	body.Spare = uint8(m)
	var from overlay.Neighbor
	if of != host.Self {
		r.Move(overlay.Full, 1)
		from = r.Peer(1)
	}
	return r.area.Install(packet.LSAHeader{Key: r.area.RouterKey(of), Age: age}, body.Append(nil, packet.V3), from)
}

// offer offers a router-LSA as the engine does, and returns its radius: "all", a number, or "-" if it is held.
func (r *rig) offer(next packet.RouterLSA) string {
	m, send := r.area.Hooks.Scope.Release(&r.last, &next)
	if !send {
		return "-"
	}
	r.last = next
	if r.install(host.Self, mark(m), 0, next); mark(m) == global {
		return "all"
	}
	return fmt.Sprint(mark(m).radius(0))
}

// play passes a second for each letter of the script, where x changes a link. It returns what is sent, with its time.
func (r *rig) play(script string) string {
	var sent []string
	next := r.last
	for second, step := range script {
		if step == 'x' {
			next = linksTo(next.Links[0].ID + 1)
		}
		if asked := r.area.Reoriginated > 0; asked || step == 'x' {
			r.area.Reoriginated = 0
			if radius := r.offer(next); radius != "-" {
				sent = append(sent, fmt.Sprint(second, ":", radius))
			}
		}
		r.area.Pass(time.Second)
	}
	return strings.Join(sent, " ")
}

func (r *rig) facts() string {
	var lines []string
	for _, f := range r.area.Hooks.Report.Report().Facts[1:] {
		lines = append(lines, f.Name+": "+f.Value)
	}
	return strings.Join(lines, "; ")
}

func TestWhenAndHowFarChangesGo(t *testing.T) {
	const second = time.Second
	one, busy := "x"+strings.Repeat(".", 39), strings.Repeat("x", 14)
	for name, c := range map[string]struct {
		Spec
		script, want string
	}{
		"DLS":                            {Spec{Scope: DLS, Interval: 4 * second}, "xx...x..........", "4:all 8:all"},
		"NSLS":                           {Spec{Scope: NSLS, Refresh: 10 * second}, "x....x..........", "1:2 5:2 10:all"},
		"NSLS with a radius":             {Spec{Scope: NSLS, Radii: []int{5}, Refresh: 10 * second}, one, "1:5 10:all"},
		"HSLS, until a ring holds all":   {Spec{Scope: HSLS}, one, "1:2 2:4 4:8 8:16 16:all"},
		"HSLS, until the refresh":        {Spec{Scope: HSLS, Refresh: 6 * second}, busy, "1:2 2:4 3:2 4:8 5:2 6:all 7:2 8:4 9:2 10:8 11:2 12:all 13:2"},
		"HSLS with radii":                {Spec{Scope: HSLS, Radii: []int{3, 3, 19}}, one, "1:3 4:19 8:all"},
		"a ring that just holds all":     {Spec{Scope: HSLS, Radii: []int{20}}, one, "1:all"},
		"a small network":                {Spec{Scope: HSLS, Small: 20}, one, "1:all"},
		"one that is not":                {Spec{Scope: HSLS, Small: 19}, "x..", "1:2 2:4"},
		"an idle one":                    {Spec{Scope: HSLS, Busy: 1}, one, "1:all"},
		"AFHSLS leaves the rest":         {Spec{Scope: AFHSLS, Refresh: 12 * second}, one, "1:2 12:all"},
		"AFHSLS starts at a tick's ring": {Spec{Scope: AFHSLS}, "...x.......", "4:8"},
		"adaptive, undecided":            {Spec{Scope: Adaptive}, ".......x....", "7:2 8:4 10:8"},
		"adaptive, after 8 quiet s":      {Spec{Scope: Adaptive}, "........x..x..", "8:all 11:2 12:4"},
		"adaptive in a small network":    {Spec{Scope: Adaptive, Small: 20}, "xx..", "0:all 1:all"},
		"soft state":                     {Spec{Scope: NSLS, SoftState: true, Refresh: 10 * second}, "x....x" + one[1:22], "1:2 5:2 15:all 25:all"},
		"soft state with a frontier":     {Spec{Scope: AFHSLS, SoftState: true, Refresh: 10 * second}, one, "1:2 26:all 36:all"},
	} {
		c.Interval = cmp.Or(c.Interval, second)
		r := newRig(c.Spec)
		if c.SoftState {
			r.install(host.Self, global, 0, r.last) // Its refresh counts from an instance.
		}
		host.Want(t, name, r.play(c.script), c.want)
	}
}

func TestChangesThatGoEverywhereAtOnce(t *testing.T) {
	withNetwork := linksTo(1)
	withNetwork.Links = append(withNetwork.Links, packet.RouterLink{Type: packet.LinkTransit})
	for name, change := range map[string]func(*rig) packet.RouterLSA{
		"flags":        func(r *rig) packet.RouterLSA { return packet.RouterLSA{Flags: packet.FlagE, Links: r.last.Links} },
		"options":      func(r *rig) packet.RouterLSA { return packet.RouterLSA{Options: packet.OptR, Links: r.last.Links} },
		"a network":    func(*rig) packet.RouterLSA { return withNetwork },
		"a first link": func(r *rig) packet.RouterLSA { r.last = linksTo(); return linksTo(1) },
		"a wired neighbor": func(r *rig) packet.RouterLSA {
			r.area.Links()[1].(*host.Link).Move(overlay.Full, 7)
			return linksTo(1, 7)
		},
	} {
		r := newRig(Spec{Scope: HSLS, Interval: time.Second})
		wire := r.area.AddLink()
		wire.Set.Overlaid = false
		wire.Move(overlay.Loading, 7)
		r.Move(overlay.Full, 2)
		host.Want(t, "a link on the radio", r.offer(linksTo(1, 2)), "-")
		host.Want(t, name, r.offer(change(r)), "all")
		changed := func(metric uint16) string {
			next := r.last
			next.Links = slices.Clone(next.Links)
			next.Links[0].Metric = metric
			return r.offer(next)
		}
		r.area.Pass(settleTime - 1)
		host.Want(t, name+": and what follows within 10 s", changed(50), "all")
		r.area.Pass(1)
		host.Want(t, name+": but no later", changed(60), "-")
	}
}

func TestTicksThatTheHostSleptThroughStillCount(t *testing.T) {
	for sleep, want := range map[time.Duration]string{3: "4", 5: "8", 11: "all", 1000: "all"} {
		r := newRig(Spec{Scope: HSLS, Interval: time.Second, Refresh: 10 * time.Second})
		r.offer(linksTo(2))
		r.area.Clock += sleep * time.Second
		r.area.Hooks.Wake.Wake()
		host.Want(t, fmt.Sprint("after ", int(sleep), " s"), r.offer(linksTo(2)), want)
	}
}

func TestAnIdleScheduleStopsItsTimer(t *testing.T) {
	r := newRig(Spec{Scope: HSLS, Interval: time.Second, Refresh: 4 * time.Second})
	r.play("x..........")
	host.Want(t, "the alarm", r.area.Alarm, 0)
}

func TestTheReportGivesEachRingsNextTick(t *testing.T) {
	r := newRig(Spec{Scope: HSLS, Interval: 2 * time.Second, Refresh: 14 * time.Second, Radii: []int{2, 2, 8, 9}})
	r.play("x....")
	host.Want(t, "after the inner ring", r.facts(), "scope mode: sending in rings; ring of 2 hops: next in 1.0 s, nothing to send; "+
		"ring of 8 hops: next in 3.0 s, update waiting; whole area: next in 9.0 s, update waiting")
	r.play(strings.Repeat(".", 32))
	r.offer(linksTo(9))
	host.Want(t, "late in a later cycle", r.facts(), "scope mode: sending in rings; ring of 2 hops: next in 1.0 s, update waiting; "+
		"ring of 8 hops: next in 5.0 s, update waiting; whole area: next in 5.0 s, update waiting")
	host.Want(t, "without a scope", newRig(Spec{}).facts(), "scope mode: sending at once")
}

func TestLoadIsAveragedOverTwentySeconds(t *testing.T) {
	var l load
	for range 40 {
		l.add(time.Minute)
	}
	host.Want(t, "at once, and 20 s later", fmt.Sprintf("%.3f %.3f", l.at(time.Minute), l.at(80*time.Second)), "2.000 0.736")

	r := newRig(Spec{Scope: DLS, Busy: 1})
	schedule := &r.overlay.(*fisheye).schedule
	for id := range packet.RouterID(21) {
		r.install(10+id, global, 0, linksTo())
	}
	host.Want(t, "first instances are no load", schedule.widen(2), everywhere)
	for range 21 {
		r.install(10, global, 0, linksTo())
	}
	host.Want(t, "further ones are", schedule.widen(2), 2)
}

func TestWhereAnInstanceStops(t *testing.T) {
	for name, c := range map[string]struct {
		of           packet.RouterID
		first        bool
		hops         int
		mark         mark
		age          uint16
		stops, spare bool // spare: a settled neighbor is not told of it
	}{
		"inside its radius":          {9, false, 2, 3, 2, false, false},
		"inside, but not near":       {9, false, 3, 4, 3, false, true},
		"at its edge":                {9, false, 2, 2, 2, true, true},
		"a first one, at its edge":   {9, true, 2, 2, 2, true, true},
		"a global one":               {9, false, 50, global, 50, false, false},
		"a flush":                    {9, false, 5, 2, packet.MaxAge, false, false},
		"our own":                    {host.Self, false, 5, 2, 5, false, false},
		"a neighbor's":               {1, false, 4, 2, 1, false, true},
		"a neighbor's, of one hop":   {1, false, 0, 1, 1, true, true},
		"a new neighbor's":           {1, true, 0, 1, 1, false, true},
		"out of reach, by its age":   {9, false, 0, 2, 2, true, true},
		"out of reach, and young":    {9, false, 0, 2, 1, false, false},
		"of a router that is new":    {9, true, 0, 2, 9, false, true},
		"younger than a refresh":     {9, false, 5, 2, 59, true, true},
		"from before a restart":      {9, false, 5, 2, 60, false, false},
		"a frontier that is not due": {9, false, 2, frontierMark(15*time.Second, 1), 16, true, true},
		"one that has widened":       {9, false, 2, frontierMark(15*time.Second, 1), 17, false, false},
		"and outlasts a refresh":     {9, false, 9, frontierMark(15*time.Second, 1), 70, true, true},
	} {
		r := newRig(Spec{})
		if c.hops > 0 {
			r.area.Reached[c.of] = overlay.Reach{Hops: c.hops}
		}
		if !c.first {
			r.install(c.of, global, 0, linksTo())
		}
		f := r.install(c.of, c.mark, c.age, linksTo())
		host.Want(t, name+": relayed, and owed", [2]bool{r.Hooks.Relay.Relay(f).Send, r.Hooks.Owes.Owes(r.Peer(2), f)}, [2]bool{!c.stops, !c.stops})
		r.area.Reached[2] = overlay.Reach{}
		r.Hooks.Exchange.ReadDD(r.Peer(2), true, []packet.TLV{settledTLV})
		host.Want(t, name+": described", r.Hooks.Exchange.Describe(r.Peer(2), f.LSAHeader), !c.spare)
	}
}

func TestOnlyASettledNeighborOfOurOwnNetworkIsSparedLimitedInstances(t *testing.T) {
	r := newRig(Spec{Scope: HSLS})
	dd := r.Hooks.Exchange
	limited := r.install(99, 2, 20, linksTo()).LSAHeader
	other := r.area.Install(packet.LSAHeader{Key: packet.Key{Type: packet.V3External, Adv: 99}}, []byte{0, 2, 0, 0}, nil).LSAHeader
	described := func(tlvs ...packet.TLV) bool {
		dd.ReadDD(r.Peer(2), true, tlvs)
		return dd.Describe(r.Peer(2), limited)
	}
	host.Want(t, "out of reach", described(settledTLV), true)
	r.area.Reached[2] = overlay.Reach{Cost: lastResort}
	host.Want(t, "reached as a last resort", described(settledTLV), true)
	r.area.Reached[2] = overlay.Reach{Cost: lastResort - 1}
	host.Want(t, "settled", described(settledTLV), false)
	host.Want(t, "other LSAs, and other neighbors", dd.Describe(r.Peer(2), other) && dd.Describe(r.Peer(3), limited), true)
	host.Want(t, "no longer settled", described(), true)

	says := func(r *rig, wait time.Duration) int {
		r.area.Pass(wait)
		return len(r.Hooks.Exchange.WriteDD(r.Peer(2), true))
	}
	host.Want(t, "we say so after 10 s", [2]int{says(r, settleTime-1), says(r, 1)}, [2]int{0, 1})
	r.last = linksTo()
	r.offer(linksTo(1))
	host.Want(t, "with a link", says(r, 0), 0)
	host.Want(t, "and with a scope", says(newRig(Spec{}), time.Minute), 0)
}

func TestTheFrontierRelaysWhenItsRingIsDue(t *testing.T) {
	r := newRig(Spec{})
	keep := func(of packet.RouterID, hops int, m mark, age uint16) {
		r.area.Reached[of] = overlay.Reach{Hops: hops}
		r.Hooks.Relay.Relay(r.install(of, m, age, linksTo()))
	}
	relayed := func(wait time.Duration) (ids []packet.RouterID) {
		r.Flooded = nil
		r.area.Pass(wait)
		for _, key := range r.Flooded {
			ids = append(ids, key.Adv)
			r.area.Database[key].SetAge(1000)
		}
		return ids
	}
	first := frontierMark(4*time.Second, 1) // 4 hops after 4 s, and 8 after 12 s
	for _, id := range []packet.RouterID{12, 11, 13, 14} {
		keep(id, 2, first, 3) // a second old, so 3 s and a guard of 1.5 s are left
	}
	keep(20, 4, first, 4) // 12 s and a guard of 2 s
	keep(21, 2, 2, 2)     // a plain radius does not widen
	r.install(13, global, 2, linksTo())
	delete(r.area.Database, r.area.RouterKey(14))
	for _, lsa := range r.area.Database {
		lsa.SetAge(lsa.Header(packet.V3).Age + 14)
	}
	host.Want(t, "before their time", relayed(4500*time.Millisecond-1), nil)
	host.Want(t, "the inner ring, but for what was replaced", relayed(1), []packet.RouterID{11, 12})
	host.Want(t, "between", relayed(9500*time.Millisecond-1), nil)
	host.Want(t, "the outer", relayed(1), []packet.RouterID{20})
	host.Want(t, "nothing more", relayed(time.Hour), nil)
}

func TestLinksOfFarRoutersAreRememberedForThreeQuartersOfARefresh(t *testing.T) {
	r := newRig(Spec{Refresh: 64 * time.Second})
	r.area.Reached[8], r.area.Reached[9] = overlay.Reach{Hops: 2}, overlay.Reach{Hops: 3}
	edits := func() string { return strings.ReplaceAll(r.area.Edits(), " at 1310", " at +") } // the costs lie above 131072
	r.install(9, global, 0, linksTo(4))
	r.install(9, global, 0, linksTo(1, 5, 20, 10, 13))
	host.Want(t, "while no update is limited", edits(), "")
	r.install(8, 4, 0, linksTo(1))
	r.install(8, 4, 0, linksTo(2))
	const oneSided = "one-sided at 65536"
	host.Want(t, "a near router", edits(), oneSided)

	next := linksTo(10, 12, 20, 21)
	next.Links[3].Type = packet.LinkTransit
	r.install(9, 4, 0, next)
	const changed = oneSided + ", add 9-1 at +73, add 12-9 at +84, add 9-13 at +85"
	host.Want(t, "a far one, but for links to us, and those that only change places", edits(), changed)
	r.area.Pass(8 * time.Second)
	r.install(30, 4, 0, linksTo(6, 7))
	r.install(30, 4, 0, linksTo())
	r.install(6, 4, packet.MaxAge, linksTo())
	r.area.Pass(40*time.Second - 1)
	host.Want(t, "one out of reach, but for a router that has left", fmt.Sprint(edits(), r.area.Changes()), fmt.Sprint(changed+", add 30-7 at +79", overlay.ChangedGraph))
	r.area.Pass(1)
	host.Want(t, "after 48 s", fmt.Sprint(edits(), r.area.Changes()), fmt.Sprint(oneSided+", add 30-7 at +79", overlay.ChangedGraph))
	r.area.Pass(time.Second)
	r.install(31, global, 0, linksTo(1, 7))
	r.install(31, global, 0, linksTo())
	r.area.Pass(23*time.Second - 1)
	host.Want(t, "a later link replaces an earlier", edits(), oneSided+", add 31-7 at +79, add 31-1 at +73")
	r.area.Changes()
	r.area.Pass(1)
	host.Want(t, "a refresh after the last limited update", fmt.Sprint(edits(), r.area.Changes(), r.area.Alarm), fmt.Sprint(overlay.ChangedGraph, " 0s"))
}

// inner is a wrapped overlay that declines everything, and notes what reaches it.
type inner struct {
	area  overlay.Area
	calls []string
}

func (i *inner) note(call string) bool { i.calls = append(i.calls, call); return false }

func (i *inner) New(a overlay.Area) overlay.Overlay { i.area = a; return i }
func (*inner) String() string                       { return "inner" }
func (i *inner) Hooks() overlay.AreaHooks {
	return overlay.AreaHooks{Wake: i, Install: i, Graph: i, Report: i, Scope: i}
}
func (i *inner) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{Relay: i, Owes: i, Exchange: i}, nil
}
func (i *inner) Detach(overlay.Link)                              { i.note("detach") }
func (i *inner) Wake()                                            { i.note("wake") }
func (i *inner) Installed(*overlay.Flood, packet.LSA)             { i.note("installed") }
func (i *inner) EditGraph(overlay.Graph)                          { i.note("graph") }
func (i *inner) Report() overlay.Report                           { return overlay.Report{Facts: make([]overlay.Fact, 1)} }
func (i *inner) Release(_, _ *packet.RouterLSA) (uint8, bool)     { return 0, i.note("release") }
func (i *inner) Relay(*overlay.Flood) overlay.Relay               { return overlay.Relay{Send: i.note("relay")} }
func (i *inner) Owes(overlay.Neighbor, *overlay.Flood) bool       { return i.note("owes") }
func (i *inner) WriteDD(overlay.Neighbor, bool) []packet.TLV      { return make([]packet.TLV, 1) }
func (i *inner) ReadDD(overlay.Neighbor, bool, []packet.TLV)      { i.note("dd") }
func (i *inner) Describe(overlay.Neighbor, packet.LSAHeader) bool { return i.note("describe") }

func TestTheInnerOverlayHasItsSay(t *testing.T) {
	in := new(inner)
	r := newRig(Spec{Inner: in, Scope: DLS})
	f, n := r.install(9, global, 0, linksTo()), r.Peer(1)
	r.Hooks.Exchange.ReadDD(n, true, nil)
	host.Want(t, "its refusals", r.Hooks.Relay.Relay(f).Send || r.Hooks.Owes.Owes(n, f) || r.Hooks.Exchange.Describe(n, f.LSAHeader), false)
	host.Want(t, "its TLV, and its fact", fmt.Sprint(len(r.Hooks.Exchange.WriteDD(n, true)), strings.HasPrefix(r.facts(), "scope: dls")), "1 true")
	r.area.Edits()
	in.area.WakeAt(r.area.Clock + time.Second)
	host.Want(t, "an update that we hold", r.offer(linksTo(2)), "-")
	r.area.Pass(time.Second)
	in.note("1s")
	r.area.Pass(3 * time.Second)
	host.Want(t, "one that it holds", r.offer(linksTo(2)), "-")
	host.Want(t, "one without a change of links", r.offer(packet.RouterLSA{Flags: packet.FlagE, Links: r.last.Links}), "all")
	r.overlay.Detach(r.Link)
	host.Want(t, "calls", strings.Join(in.calls, " "), "installed dd relay owes describe graph wake 1s release installed detach")
}

func TestSpecsAtTheirLimits(t *testing.T) {
	for want, specs := range map[string][]Spec{
		"<nil>": {
			{Scope: Adaptive, Interval: minInterval, Refresh: minInterval}, {Refresh: maxRefresh}, {Interval: 2 * time.Minute},
			{Scope: HSLS, Radii: []int{1, maxRadius}}, {Scope: NSLS, Radii: []int{3}}, {Scope: HSLS, Interval: 5 * time.Second},
		},
		"unknown scope 6":     {{Scope: Adaptive + 1}},
		"scope-interval is":   {{Interval: minInterval - 1}, {Scope: AFHSLS, Interval: 5 * time.Second}},
		"scope-refresh is":    {{Refresh: defaultInterval - 1}, {Refresh: maxRefresh + 1}},
		"cannot be set":       {{Radii: []int{2}}, {Scope: DLS, Radii: []int{2}}, {Scope: AFHSLS, Radii: []int{2}}},
		"nsls has one radius": {{Scope: NSLS, Radii: []int{2, 4}}},
		"smallest first":      {{Scope: HSLS, Radii: []int{4, 2}}, {Scope: HSLS, Radii: []int{0, 2}}, {Scope: HSLS, Radii: []int{2, maxRadius + 1}}},
	} {
		for _, s := range specs {
			area := host.NewArea(packet.V3)
			if _, err := s.New(area).Attach(area.AddLink(), s); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%#v gives %v, want %s", s, err, want)
			}
		}
	}
	rings := func(scope Scope) (radii []int) {
		for ring := 0; (Spec{Scope: scope}).radius(ring) != everywhere; ring++ {
			radii = append(radii, Spec{Scope: scope}.radius(ring))
		}
		return radii
	}
	host.Want(t, "default rings", fmt.Sprint(rings(HSLS), rings(Adaptive), rings(AFHSLS), rings(DLS)), "[2 4 8 16 32 64] [2 4 8 16 32 64] [2 4 8 16] []")
	host.Want(t, "names", fmt.Sprint(Spec{}, "; ", Spec{Scope: HSLS}), "plain; plain, scope hsls")
}

func TestTheTimerRunsOnWhileAChangeIsHeldOrARingIsLeft(t *testing.T) {
	for name, c := range map[string]struct {
		Scope
		script string
		runs   bool
	}{"a change is held": {DLS, "x", true}, "a ring is left": {NSLS, "x.", true}, "nothing is": {DLS, "x.", false}} {
		r := newRig(Spec{Scope: c.Scope, Interval: time.Second, Refresh: 4 * time.Second})
		r.play(c.script)
		r.area.Pass(time.Minute) // in which the engine asks nothing
		host.Want(t, name, r.overlay.(*fisheye).schedule.wake != never, c.runs)
	}
}

func TestOnlyLinksToRoutersAreRememberedAndNoneBeyondTheLastLimitedUpdate(t *testing.T) {
	r := newRig(Spec{Refresh: 64 * time.Second})
	r.install(8, 4, 0, linksTo(1))
	r.area.Pass(time.Minute)
	network := linksTo(7)
	network.Links[0].Type = packet.LinkTransit
	r.install(9, global, 0, linksTo(7))
	r.install(9, global, 0, network)
	host.Want(t, "a network with the same ID", r.area.Edits(), "one-sided at 65536, add 9-7 at 131079")
	r.area.Pass(4 * time.Second)
	r.install(8, 4, 0, linksTo(1))
	host.Want(t, "when limits begin again", r.area.Edits(), "one-sided at 65536")
}
