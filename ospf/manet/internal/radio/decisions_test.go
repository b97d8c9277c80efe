package radio

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	adjacencies = overlay.ChangedAdjacencies
	costs       = overlay.ChangedLinks | overlay.ChangedGraph
)

// rig is one interface with the baseline's decisions.
type rig struct {
	*host.Link
	area *host.Area
	on   *Iface
}

func newRig(v packet.Version) rig {
	area := host.NewArea(v)
	r := NewRouter(area)
	area.Hooks = r.Hooks()
	return addRadio(area, r)
}

func addRadio(area *host.Area, r *Router) rig {
	link := area.AddLink()
	on := r.Add(link)
	link.Hooks = on.Hooks()
	return rig{link, area, on}
}

// afterHello returns the decisions that a Hello has the engine take again.
func (r rig) afterHello() overlay.Change {
	r.area.Changes()
	r.Hello()
	return r.area.Changes()
}

func only(ids ...packet.RouterID) func(*Peer) bool {
	return func(p *Peer) bool { return slices.Contains(ids, p.ID) }
}

func TestAnAdjacencyOutlastsItsReasonByTwoDeadIntervals(t *testing.T) {
	r := newRig(packet.V3)
	r.Move(overlay.TwoWay, 1, 2, 3, 4)
	r.Move(overlay.Init, 6)
	r.on.Adjacency.Wants = only(1, 6)
	host.Want(t, "wanted", r.Adjacent(), "[1]")
	host.Want(t, "while it is yet to form", r.afterHello(), adjacencies)
	r.Move(overlay.ExStart, 1, 2) // 2 has a reason of its own
	host.Want(t, "accepted", r.Hooks.Adjacency.AcceptExchange(r.Peer(2)), true)
	host.Want(t, "once it has begun", r.afterHello(), 0)

	r.area.Pass(time.Second)
	r.Move(overlay.Exchange, 2)
	r.Hello()
	r.on.Adjacency.Wants = only()
	r.area.Pass(11*time.Second - 1)
	host.Want(t, "just before 12 s", r.Adjacent(), "[1 2]")
	r.area.Pass(1)
	host.Want(t, "12 s after 2 began", r.Adjacent(), "[1]")
	r.area.Pass(time.Second)
	host.Want(t, "12 s after 1 was last wanted", r.Adjacent(), "[]")
	host.Want(t, "when they are to end", r.afterHello(), adjacencies)

	r.on.Adjacency.Persistent = true
	host.Want(t, "persistent", r.Adjacent(), "[1 2]")
	r.on.Peer(3).SetIncompatible(true)
	host.Want(t, "with another overlay", r.Adjacent(), "[1 2 3]")
}

func TestALinkOutlastsItsNeed(t *testing.T) {
	r := newRig(packet.V3)
	r.Move(overlay.Full, 1, 2)
	r.on.Topology.Needs = only(1)
	host.Want(t, "before it is advertised", r.afterHello(), overlay.ChangedLinks)
	host.Want(t, "needed", r.Advertised(), "[1]")
	host.Want(t, "once it is", r.afterHello(), 0)
	r.on.Topology.Needs = only()
	r.area.Pass(6*time.Second - 1)
	host.Want(t, "within a dead interval", r.Advertised(), "[1]")
	r.area.Pass(12 * time.Second)
	host.Want(t, "within three", r.afterHello(), 0)
	r.area.Pass(1)
	host.Want(t, "after three", r.afterHello(), overlay.ChangedLinks)

	r.on.Topology.Needs = only(1)
	r.Advertised()
	r.on.Topology.Needs = only()
	r.area.Pass(6 * time.Second)
	host.Want(t, "in a router-LSA that goes out anyway", r.Advertised(), "[]")

	r.on.Topology.Needs = only(1)
	r.Advertised()
	r.on.Topology.Needs = only()
	r.Move(overlay.Init, 1)
	r.Move(overlay.Full, 1)
	host.Want(t, "after a break", r.Advertised(), "[]")
	r.on.Peer(2).SetIncompatible(true)
	host.Want(t, "with another overlay", r.Advertised(), "[2]")
}

func TestRFC5820_3_5_4_AnUnsynchronizedLinkIsAdvertisedOnceItsEndIsReachable(t *testing.T) {
	r := newRig(packet.V3)
	r.Move(overlay.Full, 1)
	r.Move(overlay.TwoWay, 2, 3, 4)
	r.Move(overlay.Init, 6)
	r.on.Adjacency.Wants = only()
	r.on.Peer(4).SetIncompatible(true)
	computed := func() overlay.Change { r.area.Changes(); r.on.Router.RoutesComputed(); return r.area.Changes() }
	r.area.Reached[2] = overlay.Reach{}
	host.Want(t, "where that is not allowed", fmt.Sprint(computed(), r.Advertised()), "0[1]")
	r.on.Topology.Unsynchronized, r.area.Reached[6] = true, overlay.Reach{}
	host.Want(t, "first reached", computed(), overlay.ChangedLinks)
	host.Want(t, "reached again", computed(), 0)
	delete(r.area.Reached, 2)
	r.area.Reached[4] = overlay.Reach{}
	host.Want(t, "advertised", r.Advertised(), "[1 2]")

	flags := func(id packet.RouterID) uint8 { f, _ := r.Hooks.Advertise.Advertise(r.Peer(id)); return f }
	host.Want(t, "unmarked", flags(2), 0)
	r.on.Topology.MarksSynced = true
	host.Want(t, "U bits", [2]uint8{flags(1), flags(2)}, [2]uint8{0, 1})
	r.on.Topology.Needs = only()
	r.area.Pass(time.Minute)
	host.Want(t, "a synchronized link is always told", r.Advertised(), "[1]")

	r.on.Topology.Needs = only(2)
	r.Move(overlay.Init, 2)
	r.Move(overlay.TwoWay, 2)
	host.Want(t, "after a break it must be reached anew", r.Advertised(), "[1]")

	computed()
	r.on.Adjacency.Wants = only(1, 6)
	host.Want(t, "no adjacency is missing", computed(), 0)
	r.on.Adjacency.Wants = only(3)
	host.Want(t, "one is", computed(), adjacencies)
	r.on.TakeOver = func(*overlay.LinkHooks) {}
	host.Want(t, "another part decides", computed()|r.afterHello(), 0)
}

func TestRFC5449_5_7_TwoWayNeighborsAreFirstHops(t *testing.T) {
	r := newRig(packet.V3)
	r.Move(overlay.TwoWay, 1)
	host.Want(t, "without the option", fmt.Sprint(r.area.Changes(), r.area.Edits()), "0")
	r.on.Topology.RoutesOverTwoWay = true
	r.Move(overlay.Init, 2)
	r.Move(overlay.Full, 1)
	host.Want(t, "no link comes or goes", r.area.Changes(), 0)
	r.Move(overlay.TwoWay, 3)
	host.Want(t, "one comes", r.area.Changes(), overlay.ChangedGraph)
	host.Want(t, "edits", r.area.Edits(), "use 1 at 10, use 3 at 10")
}

func TestWhatIsRelayed(t *testing.T) {
	r := newRig(packet.V3)
	wire := r.area.AddLink()
	r.Move(overlay.TwoWay, 1, 2)
	r.on.Peer(2).SetIncompatible(true)
	relays := func(from overlay.Neighbor, typ packet.LSType) bool {
		return r.Hooks.Relay.Relay(&overlay.Flood{LSAHeader: packet.LSAHeader{Key: packet.Key{Type: typ}}, From: from}).Send
	}
	host.Want(t, "the baseline", relays(r.Peer(1), packet.V3Router), true)
	host.Want(t, "another's link-LSA", relays(r.Peer(1), packet.V3Link), false) // RFC 5449 §5.4.1 step 3
	r.on.Flooding.Relays = func(*Peer, *Iface, *overlay.Flood) overlay.Relay { return overlay.Relay{} }
	host.Want(t, "what the part declines", relays(r.Peer(1), packet.V3Router), false)
	host.Want(t, "from another overlay", relays(r.Peer(2), packet.V3Router), true)
	host.Want(t, "from a wire", relays(wire.Peer(3), packet.V3Router), true)
	host.Want(t, "our own", relays(nil, packet.V3Link), true)
}

func TestRFC5449_5_4_2_AndRFC5820_3_3_9_Acknowledgments(t *testing.T) {
	const none, here, all, prompt = overlay.NoAck, overlay.GatherAck, overlay.GatherEverywhere, overlay.PromptAck
	r := newRig(packet.V3)
	r.Move(overlay.ExStart, 1)
	r.Move(overlay.TwoWay, 2)
	held, flushed := packet.LSAHeader{Key: r.area.RouterKey(8)}, packet.LSAHeader{Key: r.area.RouterKey(9), Age: packet.MaxAge}
	r.area.Install(held, nil, nil)
	r.area.Install(flushed, nil, nil)
	for name, c := range map[string]struct {
		overlay.Receipt
		rfc5449, rfc5820 overlay.Ack
		duplicates       int
	}{
		"new":                   {overlay.Receipt{}, all, all, 0},
		"new and relayed":       {overlay.Receipt{Relayed: true}, none, none, 0},
		"new, retransmitted":    {overlay.Receipt{Unicast: true}, prompt, all, 0},
		"new, requested":        {overlay.Receipt{Unicast: true, Requested: true}, all, all, 0},
		"a copy":                {overlay.Receipt{Arrival: overlay.Duplicate}, all, none, 1},
		"an implied one":        {overlay.Receipt{Arrival: overlay.ImpliedAck}, all, none, 1},
		"a copy, retransmitted": {overlay.Receipt{Arrival: overlay.Duplicate, Unicast: true, LSAHeader: flushed}, prompt, here, 0},
		"an unwanted flush":     {overlay.Receipt{Arrival: overlay.Unwanted}, all, here, 0},
		"older":                 {overlay.Receipt{Arrival: overlay.Older, Unicast: true, LSAHeader: held}, prompt, here, 0},
		"older than a flush":    {overlay.Receipt{Arrival: overlay.Older, Unicast: true, LSAHeader: flushed}, none, none, 0},
	} {
		duplicates := 0
		ack := func(from packet.RouterID, adjacentOnly bool) overlay.Ack {
			c.From, r.on.Flooding.AckAdjacent = r.Peer(from), adjacentOnly
			return r.Hooks.Ack.Ack(&c.Receipt)
		}
		r.on.Flooding.Duplicate = func(*Peer, *overlay.Receipt) { duplicates++ }
		host.Want(t, name+", RFC 5449", ack(1, true), c.rfc5449)
		host.Want(t, name+", duplicates told", duplicates, c.duplicates)
		host.Want(t, name+", RFC 5449 and not adjacent", ack(2, true), none)
		host.Want(t, name+", RFC 5820", ack(2, false), c.rfc5820)
	}
}

func TestBaselineTimersFitInsideTheRetransmissionInterval(t *testing.T) {
	for _, c := range []struct{ hello, retransmit, jitter time.Duration }{{1000, 5000, 50}, {2000, 1000, 20}, {10000, 10000, 100}} {
		const ms = time.Millisecond
		want := overlay.FloodRules{FromTwoWay: true, RememberAcks: 2 * c.retransmit * ms, AckDelay: c.retransmit * ms / 5, Jitter: c.jitter * ms}
		host.Want(t, "rules", baselineRules(overlay.Settings{Hello: c.hello * ms, Retransmit: c.retransmit * ms}), want)
	}
}

// sized is a part that only takes room.
type sized struct{ fixed, each int }

func (s sized) Size() (fixed, each int)               { return s.fixed, s.each }
func (sized) WriteHello(*overlay.OutgoingHello)       {}
func (sized) ReadHello(*Peer, *overlay.IncomingHello) {}

func TestNeighborsAreAdmittedWhileEachRadiosHelloHasRoom(t *testing.T) {
	r := newRig(packet.V3)
	host.Want(t, "IDs alone", r.on.Capacity(), 350)
	r.on.HelloParts = []HelloPart{sized{40, 1}}
	host.Want(t, "with counts of one byte", r.on.Capacity(), 255)
	second := addRadio(r.area, r.on.Router)
	second.on.HelloParts, second.Set.HelloRoom = []HelloPart{sized{10, 2}, sized{20, 4}}, 60
	second.Move(overlay.Init, 1)
	r.Move(overlay.Init, 2)
	host.Want(t, "the third", r.on.Admit(3, netip.Addr{}) && r.Warnings() == "", true)
	r.Move(overlay.Init, 3)
	host.Want(t, "the fourth", r.on.Admit(4, netip.Addr{}), false)
	host.Want(t, "warned", strings.Contains(r.Warnings(), "room for only 3 neighbors"), true)
	r.Move(overlay.Down, 3)
	host.Want(t, "after one has left", r.on.Admit(4, netip.Addr{}), true)
	r.Move(overlay.Init, 3)
	r.on.Router.Detach(second.Link)
	r.Set.HelloRoom = 40 + 3*5
	host.Want(t, "after the other radio has gone", r.on.Admit(4, netip.Addr{}), true)
}

func TestRFC5838_2_5_TheLinkLSAIsOfferedTwiceADeadIntervalApart(t *testing.T) {
	for name, c := range map[string]struct {
		version       packet.Version
		ipv4, enabled bool
		state         overlay.State
		want          string
	}{
		"IPv4 over OSPFv3":   {packet.V3, true, true, overlay.TwoWay, "[1 1 1 2 2 2 2 2]"},
		"not enabled":        {packet.V3, true, false, overlay.TwoWay, "[0 0 0 0 0 0 0 0]"},
		"IPv6":               {packet.V3, false, true, overlay.TwoWay, "[0 0 0 0 0 0 0 0]"},
		"OSPFv2":             {packet.V2, true, true, overlay.TwoWay, "[0 0 0 0 0 0 0 0]"},
		"an exchange has it": {packet.V3, true, true, overlay.Full, "[0 0 0 0 0 0 0 0]"},
	} {
		r := newRig(c.version)
		r.area.Clock, r.Set.IPv4, r.on.LinkLSA.Enabled = time.Second, c.ipv4, c.enabled
		r.Move(c.state, 1, 2)
		var sent []int
		for k := range 8 {
			if k == 6 {
				r.Move(overlay.Down, 2) // which is no reason for one
			}
			r.Hello()
			r.area.Pass(2 * time.Second)
			sent = append(sent, r.LinkLSAs)
		}
		host.Want(t, name, fmt.Sprint(sent), c.want)
	}
}

func TestAPartsStateEndsWithItsPeer(t *testing.T) {
	r := newRig(packet.V3)
	var table Table[int]
	for round := range 3 {
		r.Move(overlay.Init, 3, 1, 2)
		for _, p := range r.on.Peers {
			*table.Of(p) += int(p.ID)
		}
		host.Want(t, "states", [3]int{*table.Of(r.on.Peer(1)), *table.Of(r.on.Peer(2)), *table.Of(r.on.Peer(3))}, [3]int{1, 2 * (round + 1), 3})
		r.Move(overlay.Down, 1, 3)
	}
	host.Want(t, "rows, which are reused", len(table.rows), 3)
}

func TestTheReportNamesRelaysAndAdjacencies(t *testing.T) {
	r := newRig(packet.V3)
	r.Move(overlay.Full, 1)
	r.Move(overlay.TwoWay, 2, 3, 4)
	r.Move(overlay.Init, 6)
	relays := func() string { l := r.on.Router.Report().Links[0]; return host.Numbers(l.Relays, l.RelayFor) }
	host.Want(t, "the baseline", relays(), "[1 2 3 4] [1 2 3 4]")
	r.on.Peer(1).Relay, r.on.Peer(2).RelayFor, r.on.Peer(6).Relay, r.on.Peer(6).RelayFor = true, true, true, true
	r.on.Peer(3).SetIncompatible(true)
	r.on.TakeOver = func(*overlay.LinkHooks) {}
	host.Want(t, "taken over", relays(), "[1] [2 3]")
	r.on.TakeOver, r.on.Flooding.Relays = nil, func(*Peer, *Iface, *overlay.Flood) overlay.Relay { return overlay.Relay{} }
	host.Want(t, "with relays", relays(), "[1] [2 3]")
	r.on.Describers = append(r.on.Describers, func() []overlay.Fact {
		return []overlay.Fact{ListFact("some", []packet.RouterID{1, 2}), ListFact("others", nil)}
	})
	host.Want(t, "facts", fmt.Sprint(r.on.Router.Report().Links[0].Facts), "[{some 0.0.0.1 0.0.0.2} {others none} {adjacencies 1}]")
}

func TestOnlyAChangeHasSelectionsMadeAgain(t *testing.T) {
	r := newRig(packet.V3)
	r.Move(overlay.TwoWay, 1)
	r.Move(overlay.Init, 2)
	r.on.Adjacency.Wants, r.on.UsesReadings = only(), true
	p := r.on.Peer(1)
	measure := func(m overlay.Measurement) func() { return func() { r.on.Router.Measure(r.Link, m) } }
	for _, c := range []struct {
		name    string
		do      func()
		changes overlay.Change
		cost    uint16
		from    string
	}{
		{"the interface's cost", func() { r.Set.Cost = 20; r.Hello() }, costs, 20, ""},
		{"a measured cost", func() { p.SetCost(30) }, costs, 30, ""},
		{"a reading", measure(overlay.Measurement{Neighbor: 1, Delivery: new(0.5), Source: "wifi"}), costs, 60, "wifi"},
		{"a program's cost", measure(overlay.Measurement{Neighbor: 1, Cost: new(uint16(7))}), costs, 7, FromProgram},
		{"its end", measure(overlay.Measurement{Neighbor: 1, Cost: new(uint16(0))}), costs, 60, "wifi"},
		{"no more readings", measure(overlay.Measurement{Neighbor: 1, Delivery: new(0.0)}), costs, 30, ""},
		{"a weak link", func() { p.SetWeak(true) }, 0, 30, ""},
		{"another overlay", func() { p.SetIncompatible(true) }, adjacencies | overlay.ChangedLinks, 30, ""},
		{"a link that ends", func() { r.Move(overlay.Init, 1) }, 0, 30, ""},
	} {
		for _, again := range []bool{false, true} {
			before := r.on.Router.Revision
			r.area.Changes()
			if c.do(); again {
				c.changes = 0
			}
			host.Want(t, c.name+": revised", r.on.Router.Revision != before, !again)
			host.Want(t, c.name+": changes", r.area.Changes(), c.changes)
			host.Want(t, c.name+": cost", r.Peer(1).Cost(), c.cost)
			host.Want(t, c.name+": its source", r.on.Sense(r.Peer(1)).CostFrom, c.from)
		}
	}
	r.on.Peer(2).SetCost(99)
	measure(overlay.Measurement{Neighbor: 9, Cost: new(uint16(1))})()
	r.Set.CostSet = true
	measure(overlay.Measurement{Neighbor: 1, Delivery: new(0.5)})()
	host.Want(t, "a one-way link, a stranger, and a cost that the user has fixed", r.area.Changes(), 0)
	host.Want(t, "a stranger's cost", r.Peer(9).Cost(), 20)
	host.Want(t, "and what is known of it", r.on.Sense(r.Peer(9)), overlay.Sensed{})
}

func TestReadingsRaiseACostByAirtimeLossAndDelay(t *testing.T) {
	for name, c := range map[string]struct {
		overlay.Measurement
		want uint16
	}{
		"a fast link":           {overlay.Measurement{BitRate: new(uint64(1e9))}, 100},
		"8 Mbit/s":              {overlay.Measurement{BitRate: new(uint64(8e6))}, 868}, // 1100 µs against 126.7
		"half the frames":       {overlay.Measurement{Delivery: new(0.5)}, 200},
		"hardly any":            {overlay.Measurement{Delivery: new(0.001)}, 2000},
		"more than all":         {overlay.Measurement{Delivery: new(2.0), Latency: new(10 * time.Millisecond)}, 200},
		"a hop for each 10 ms":  {overlay.Measurement{Latency: new(35 * time.Millisecond)}, 400},
		"a modem of 1200 bit/s": {overlay.Measurement{BitRate: new(uint64(1200))}, maxCost},
	} {
		var r readings
		host.Want(t, name+": changed", r.take(c.Measurement), c.want != 100)
		host.Want(t, name+": a position is no reading", r.take(overlay.Measurement{Source: "gps"}), false)
		host.Want(t, name, fmt.Sprint(r.raise(100), r.source), fmt.Sprint(c.want, fromRadio))
	}
	host.Want(t, "sources", []string{JoinSources("a", "b"), JoinSources("a", ""), JoinSources("", "b")}, []string{"a+b", "a", "b"})
}

func TestATunedNeighborIsHeldToItsOwnDeadInterval(t *testing.T) {
	mismatch := errors.New("other intervals")
	for _, c := range []struct {
		value      []byte
		dead, want time.Duration
		refused    error
	}{
		{[]byte{0, 150}, 2 * time.Second, 1500 * time.Millisecond, nil},
		{[]byte{0, 0}, time.Hour, time.Hour, nil},
		{[]byte{1}, time.Second, time.Second, mismatch},
		{[]byte{0, 150}, 0, 0, mismatch},
	} {
		h := overlay.IncomingHello{Dead: c.dead, Refuse: mismatch, TLVs: []packet.TLV{{Type: private.Type, Value: append(private.Append(nil, KindDead), c.value...)}}}
		AcceptTuned(&h)
		host.Want(t, fmt.Sprintf("%v %v", c.value, c.dead), fmt.Sprint(h.Dead, h.Refuse), fmt.Sprint(c.want, c.refused))
	}
}
