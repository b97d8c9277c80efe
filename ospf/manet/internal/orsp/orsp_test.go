package orsp

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/radiotest"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

type ids = []packet.RouterID

const self = host.Self

type rig struct{ radiotest.Rig }

func newRig(use func(*radio.Iface)) rig { return rig{radiotest.New(packet.V3, use)} }

func (r rig) addRadio(use func(*radio.Iface)) rig { return rig{r.AddRadio(use)} }

func hellos(o Options) func(*radio.Iface) {
	o.Willingness = cmp.Or(o.Willingness, 3)
	return func(on *radio.Iface) { UseHellos(on, o) }
}

var (
	withRelays = hellos(Options{Relays: true})
	withBoth   = hellos(Options{Relays: true, IncrementalHellos: true})
)

// The Extended Options TLV with the F bit, and with the I bit too.
const whole, partial = "1=00000008 ", "1=0000000c "

// hear gives a Hello whose TLVs are written as "type=hex".
func (r rig) hear(from packet.RouterID, tlvs string, listed ...packet.RouterID) overlay.IncomingHello {
	h := overlay.IncomingHello{Neighbors: listed}
	for word := range strings.FieldsSeq(tlvs) {
		var t packet.TLV
		if _, err := fmt.Sscanf(word, "%d=%x", &t.Type, &t.Value); err != nil {
			panic(err)
		}
		h.TLVs = append(h.TLVs, t)
	}
	return r.Hear(from, h)
}

// written returns the neighbors of the next Hello, and its TLVs in that form.
func (r rig) written() string {
	h := r.Hello()
	text := host.Numbers(h.Neighbors)
	for _, t := range h.TLVs {
		text += fmt.Sprintf(" %d=%x", t.Type, t.Value)
	}
	return text
}

// join makes a neighbor Full, with a router-LSA that has these further links.
func (r rig) join(id packet.RouterID, tlvs string, links ...packet.RouterID) {
	r.hear(id, tlvs, self)
	r.Move(overlay.Full, id)
	r.Area.Advertise(id, append(links, self)...)
}

func (r rig) relays() string {
	r.Hello()
	return host.Numbers(r.On.IDs(func(p *radio.Peer) bool { return p.Relay }))
}

func TestRFC5820_3_3_6_WillingnessOnTheWire(t *testing.T) {
	for willingness, want := range map[int]string{1: "10=00400000 11=00000000", 2: "10=00000000 11=40000000", 3: "10=00000000", 6: "10=00800000 11=ff000000"} {
		host.Want(t, fmt.Sprint("willingness ", willingness), newRig(hellos(Options{Relays: true, Willingness: willingness})).written(), "[] "+whole+want)
	}
}

func TestRFC5820_3_3_4_RelaysFollowWhatNeighborsSay(t *testing.T) {
	r := newRig(withRelays)
	r.join(1, whole, 9)
	r.join(2, whole, 9)
	r.join(3, whole)
	r.hear(4, whole, self)
	r.Area.Advertise(4, self, 8) // It is not adjacent, so it does not count.
	for _, c := range []struct {
		name       string
		from       packet.RouterID
		tlvs, want string
	}{
		{"a tie", 1, whole, "[2]"},
		{"more willing", 1, whole + "11=81", "[1]"},
		{"a Hello without its LLS block", 1, "", "[1]"},
		{"the default again", 1, whole, "[2]"},
		{"the least willingness", 1, whole + "11=00", "[2]"},
		{"is above the N bit", 2, whole + "10=00400000", "[1]"},
		{"which ends with its TLV", 2, whole, "[2]"},
		{"the A bit", 3, whole + "10=00800000", "[2 3]"},
		{"a TLV that is cut short", 3, whole + "10=000000", "[2 3]"},
		{"one that counts too many", 3, whole + "10=01000000", "[2 3]"},
		{"no A bit", 3, whole + "10=00000000", "[2]"},
		{"no F bit", 3, "1=00000000", "[2 3]"}, // §3.3.12
	} {
		r.hear(c.from, c.tlvs, self)
		host.Want(t, c.name, r.relays(), c.want)
	}
	r.On.Peer(2).SetWeak(true)
	host.Want(t, "a weak link", r.relays(), "[1 3]")
	r.Area.Advertise(1, self)
	host.Want(t, "a new router-LSA", r.relays(), "[2 3]")
	r.Area.Advertise(2, self, 1)
	host.Want(t, "another of the same length", r.relays(), "[3]")

	r.Area.Advertise(2, self, 9)
	second := r.addRadio(withRelays)
	second.join(9, whole)
	second.join(3, "1=00000000")
	host.Want(t, "a neighbor on another radio needs no relay", r.relays()+second.relays(), "[3][3]") // §3.3.2
	second.Move(overlay.Down, 9)
	r.addRadio(hellos(Options{IncrementalHellos: true})).join(9, whole)
	host.Want(t, "unless that radio has no relays", r.relays(), "[2 3]")
}

func TestRFC5820_3_2_6_IncrementalHellosTellEachChangeOnce(t *testing.T) {
	r := newRig(withBoth)
	full := partial + "6=00014000"
	r.join(1, full, 8)
	r.join(2, full)
	r.Area.Pass(6*time.Second - 1)
	host.Want(t, "for a dead interval", r.written(), "[1 2] "+whole+"10=0100000000000001")
	r.Area.Pass(1)
	for _, c := range []struct {
		name string
		do   func()
		want string
	}{
		{"the first", nil, "[1 2] " + partial + "6=00014000 10=0100000000000001"},
		{"no change", nil, "[] " + partial + "6=00012000 10=00000000"},
		{"a new neighbor", func() { r.join(3, full) }, "[3] " + partial + "6=00020000 10=00000000"},
		{"a new relay", func() { r.Area.Advertise(2, self, 9) }, "[] " + partial + "6=00030000 10=0100000000000002"},
		{"a relay less", func() { r.Area.Advertise(1, self) }, "[] " + partial + "6=00040000 10=0000000000000001"},
		{"a neighbor less", func() { r.Move(overlay.Down, 3) }, "[] " + partial + "6=00050000 7=00000003 10=00000000"},
		{"that is back", func() { r.join(3, full) }, "[3] " + partial + "6=00060000 10=00000000"},
		{"one in ExStart", func() { r.Move(overlay.ExStart, 3) }, "[3] " + partial + "6=00062000 10=00000000"},
		{"and in Exchange", func() { r.Move(overlay.Exchange, 3) }, "[] " + partial + "6=00062000 10=00000000"},
		{"a request of another", func() { r.hear(1, partial+"6=0001a000 8=00000009") }, "[] " + partial + "6=00062000 10=00000000"},
		{"a request of us", func() {
			r.Area.Advertise(2, self)
			r.Area.Advertise(1, self, 8)
			r.hear(1, partial+"6=0001a000 8=0000000900000005")
		}, "[1 2 3] " + partial + "6=00074000 10=0100000000000001"},
		{"a request of all", func() { r.hear(1, partial+"6=0001a000") }, "[1 2 3] " + partial + "6=00074000 10=0100000000000001"},
		{"a gap", func() { r.hear(2, partial+"6=00092000") }, "[] " + partial + "6=0007a000 8=00000002 10=00000000"},
		{"a relay that reads no changes", func() { r.hear(2, full, self); r.hear(1, whole, self) }, "[1] " + partial + "6=00072000 10=0100000000000001"},
	} {
		if c.do != nil {
			c.do()
		}
		host.Want(t, c.name, r.written(), c.want)
	}
	host.Want(t, "numbers skip zero", next(math.MaxUint16), 1)
}

func TestRFC5820_3_2_8_WhatAnIncrementalHelloMeans(t *testing.T) {
	const relayUs, dropUs = " 10=0100000000000005", " 7=00000005"
	for name, c := range map[string]struct {
		last, tlvs             string
		listed                 ids
		twoWay, relay, request bool
	}{
		"no change":                     {"0007", "6=00072000", nil, true, true, false},
		"the next, with a neighbor":     {"0007", "6=00080000", ids{9}, true, true, false},
		"the next, with a drop":         {"0007", "6=00080000 7=00000009", nil, true, true, false},
		"the next, with a relay":        {"0007", "6=00080000 10=0100000000000009", nil, true, true, false},
		"the next drops us as a relay":  {"0007", "6=00080000 10=0000000000000005", nil, true, false, false},
		"the next, without its changes": {"0007", "6=00080000 10=00000000", nil, true, true, true},
		"the next, incomplete":          {"0007", "6=00082000", ids{9}, true, true, true},
		"a gap":                         {"0007", "6=00090000", ids{9}, true, true, true},
		"a number that is cut short":    {"0007", "6=000700", nil, true, true, true},
		"we are dropped":                {"0007", "6=00080000" + dropUs, nil, false, true, true}, // §3.2.7
		"full state without us":         {"0007", "6=00094000 10=00000000", ids{9}, false, false, false},
		"full state for us":             {"0007", "6=00094000 9=00000005", ids{self}, true, false, false},
		"full state for another":        {"0007", "6=00074000 9=00000009", ids{9}, true, true, false},
		"a restart":                     {"0007", "6=00010000", nil, false, false, false},
		"a restart that we missed":      {"0007", "6=00012000", nil, true, true, true},
		"a restart, told to another":    {"0007", "6=00014000 9=00000009", nil, true, true, true},
		"number 1 again":                {"0001", "6=00010000", nil, true, true, false},
		"numbers wrap":                  {"ffff", "6=00010000", ids{9}, true, true, false},
	} {
		r := newRig(withBoth)
		r.Area.Pass(time.Minute)
		r.hear(1, partial+"6="+c.last+"4000"+relayUs, self)
		host.Want(t, name+": two-way", r.hear(1, partial+c.tlvs, c.listed...).ListsUs, c.twoWay)
		host.Want(t, name+": we relay", r.On.Peer(1).RelayFor, c.relay)
		host.Want(t, name+": we ask", strings.Contains(r.written(), " 8=00000001"), c.request)
	}

	r := newRig(withBoth)
	r.Area.Pass(time.Minute)
	asks := func(tlvs string, listed ...packet.RouterID) bool {
		r.hear(1, tlvs, listed...)
		return strings.Contains(r.written(), " 8=")
	}
	host.Want(t, "without any full state", asks(partial+"6=00000000", self), true)
	host.Want(t, "a whole Hello", asks(whole, self), false)
	host.Want(t, "full state", asks(partial+"6=00024000", self), false)
	host.Want(t, "then a gap", asks(partial+"6=00042000"), true)
	host.Want(t, "which an old number does not fill", asks(partial+"6=00022000"), true)
	host.Want(t, "but full state does", asks(partial+"6=00044000", self), false)
	host.Want(t, "the next", asks(partial+"6=00050000", 9), false)
	host.Want(t, "and the one after", asks(partial+"6=00060000", 8), false)
}

func TestRFC5820_3_3_7_WillingnessLastsThroughIncrementalHellos(t *testing.T) {
	r := newRig(withBoth)
	r.join(1, partial+"6=00014000 11=ff", 9)
	r.join(2, partial+"6=00022000", 9) // without full state, so that it has the default
	r.hear(1, partial+"6=00012000")
	host.Want(t, "kept", r.relays(), "[1]")
	r.hear(1, partial+"6=00012000 11=7f")
	host.Want(t, "below the default", r.relays(), "[2]")
}

func TestRFC5820_3_3_8_PushbackWaitsForActiveRelays(t *testing.T) {
	const ms = time.Millisecond
	start := func() (rig, *overlay.Flood) {
		r := newRig(withRelays)
		r.join(1, whole)
		r.join(2, whole+"10=0100000000000005")
		f := &overlay.Flood{LSAHeader: packet.LSAHeader{Key: r.Area.RouterKey(9), Seq: 7}, From: r.Peer(1)}
		if got := r.Hooks.Relay.Relay(f); !got.Send || got.After < 1500*ms || got.After > 2000*ms {
			t.Errorf("a router that is not active gives %+v", got)
		}
		return r, f
	}
	copyFrom := func(r rig, id packet.RouterID, h packet.LSAHeader) {
		r.Hooks.Ack.Ack(&overlay.Receipt{LSAHeader: h, From: r.Peer(id), Arrival: overlay.Duplicate})
	}
	again := func(r rig, f *overlay.Flood) overlay.Relay {
		return r.Hooks.Pushback.Reconsider(f, []overlay.Neighbor{r.Peer(2)})
	}
	now := overlay.Relay{Send: true}

	r, f := start()
	host.Want(t, "§3.3.10", fmt.Sprint(r.Hooks.Flooding.AckDelay, r.Hooks.Flooding.NoSendBack), "500ms true")
	r.Area.Pass(500 * ms)
	copyFrom(r, 1, f.LSAHeader)
	host.Want(t, "a quick copy is an active relay's", again(r, f), now)
	copyFrom(r, 2, f.LSAHeader)
	host.Want(t, "a copy after the relay", len(r.Flooded), 0)

	r, f = start()
	r.Area.Pass(501 * ms)
	copyFrom(r, 1, f.LSAHeader)
	r.Hello()
	r.Area.Pass(time.Second)
	copyFrom(r, 1, f.LSAHeader)
	later := again(r, f)
	host.Want(t, "rule 2B: a late copy restarts the wait once", later.Send && later.After >= 500*ms && later.After <= time.Second, true)
	r.Area.Pass(later.After)
	host.Want(t, "at its end", again(r, f), now)

	r, f = start()
	r.Area.Pass(time.Second)
	copyFrom(r, 1, f.LSAHeader)
	host.Want(t, "rule 2A: all have it", r.Hooks.Pushback.Reconsider(f, nil), overlay.Relay{})

	r, f = start()
	copyFrom(r, 2, packet.LSAHeader{Key: f.Key, Seq: 6})
	copyFrom(r, 2, packet.LSAHeader{Key: r.Area.RouterKey(8)})
	host.Want(t, "copies of other instances", len(r.Flooded), 0)
	copyFrom(r, 2, f.LSAHeader)
	copyFrom(r, 2, f.LSAHeader)
	host.Want(t, "rule 1: a copy from a router that chose us", r.Flooded, []packet.Key{f.Key})
	host.Want(t, "it is not sent again", again(r, f), overlay.Relay{})

	r, f = start()
	r.Area.Pass(6*time.Second + 1)
	r.Hello()
	copyFrom(r, 2, f.LSAHeader)
	host.Want(t, "an LSA that was never reconsidered is forgotten", len(r.Flooded), 0)
	host.Want(t, "out of another radio", r.addRadio(withRelays).Hooks.Relay.Relay(f), now)
	f.From = r.Peer(2)
	host.Want(t, "as an active relay", r.Hooks.Relay.Relay(f), now)

	always := newRig(hellos(Options{Relays: true, Willingness: 6}))
	always.join(1, whole)
	f.From = always.Peer(1)
	host.Want(t, "with the A bit", always.Hooks.Relay.Relay(f), now)
}

func TestRFC5820_3_5_AnAdjacencyThatOnlyWeHoldEnds(t *testing.T) {
	r := newRig(UsePeering)
	r.Move(overlay.Full, 1, 2, 3)
	r.Move(overlay.Exchange, 4, 6)
	r.Move(overlay.ExStart, 7)
	r.On.Peer(3).SetIncompatible(true)
	r.Area.Advertise(1, self, 6, 7)
	r.Area.Advertise(6, 1)
	r.Area.Advertise(7, 1)
	ended := func(wait time.Duration) string {
		r.Area.Pass(wait)
		r.Hello()
		return host.Numbers(r.On.IDs(func(p *radio.Peer) bool { return r.Peer(p.ID).Resynchronized > 0 }))
	}
	host.Want(t, "for five dead intervals", ended(30*time.Second), "[]")
	host.Want(t, "then, but for an exchange that is needed", ended(1), "[2 6]")
	r.Area.Advertise(1)
	host.Want(t, "counted from when it last listed us", ended(30*time.Second), "[2 6]")
	host.Want(t, "at last", ended(1), "[1 2 6]")
}

func TestSizeBoundsAHelloInWhichEveryNeighborIsARelayAndIsAsked(t *testing.T) {
	for _, incremental := range []bool{false, true} {
		r := newRig(hellos(Options{Relays: true, IncrementalHellos: incremental, Willingness: 2}))
		r.Area.Pass(time.Minute)
		r.Set.HelloRoom = 400
		count := packet.RouterID(r.On.Capacity())
		for id := range count {
			r.join(10+id, partial+"6=00022000 10=00800000")
		}
		h := r.Hello()
		size := 4 * len(h.Neighbors)
		for _, tlv := range h.TLVs {
			size += tlv.Len()
		}
		if size > 400 || size < 280 {
			t.Errorf("%d neighbors take %d bytes of 400", count, size)
		}
	}
}

func TestRFC5820_3_3_2_NeighborsOfTwoRadiosAreTakenTogetherAndOnce(t *testing.T) {
	r := newRig(withRelays)
	second := r.addRadio(withRelays)
	r.join(7, whole, 1)
	r.join(8, whole, 2)
	r.join(9, whole, 20)
	second.join(1, whole)
	second.join(2, whole)
	second.join(9, whole, 20)
	host.Want(t, "relays", r.relays()+second.relays(), "[9][9]")
	second.Move(overlay.Loading, 9)
	host.Want(t, "only where it is Full", r.relays()+second.relays(), "[9][]")
}
