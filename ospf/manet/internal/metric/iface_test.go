package metric

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/radiotest"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const self = host.Self

type rig struct {
	radiotest.Rig
	length func(*radio.Peer) (float64, bool)
}

func newRig(o Options) (r rig) {
	o.Range, o.SignalFloor = 200, -90
	r.Rig = radiotest.New(packet.V3, func(on *radio.Iface) { r.length = Use(on, o) })
	return r
}

func tlvOf(kind uint8, payload []byte) []packet.TLV {
	return []packet.TLV{{Type: private.Type, Value: append(private.Append(nil, kind), payload...)}}
}

// numbered gives a Hello that lists us, with pairs of a router and its entry.
func (r rig) numbered(from packet.RouterID, sequence uint16, entries ...byte) overlay.IncomingHello {
	b := binary.BigEndian.AppendUint16(nil, sequence)
	for pair := range slices.Chunk(entries, 2) {
		b = append(radio.AppendID(b, packet.RouterID(pair[0])), pair[1])
	}
	return r.Hear(from, overlay.IncomingHello{Neighbors: []packet.RouterID{self}, TLVs: tlvOf(radio.KindQuality, b)})
}

func (r rig) cost(to packet.RouterID) uint16 {
	r.Hello()
	return r.Peer(to).Cost()
}

func (r rig) fact(name string) string { return host.Fact(r.On.Router.Report().Links[0].Facts, name) }

const us = byte(self)

func TestETXFollowsLargeChangesInEitherDirection(t *testing.T) {
	r := newRig(Options{Cost: ByETX})
	r.Set.Cost = 100
	r.Hear(2, overlay.IncomingHello{TLVs: tlvOf(radio.KindQuality, []byte{1})})
	host.Want(t, "nothing is known", r.cost(2), 100)
	r.numbered(1, 1, us, 50)
	host.Want(t, "a new link has its cost at once", r.Peer(1).Cost(), 200)
	r.numbered(1, 2, us, 25)
	host.Want(t, "a two-way one at our Hello", r.Peer(1).Cost(), 200)
	for k, c := range []struct {
		out  byte
		want uint16
	}{{50, 200}, {40, 200}, {39, 256}, {50, 256}, {90, 111}, {100, 100}, {127, 100}} {
		r.numbered(1, uint16(3+k), 9, 1, us, c.out)
		host.Want(t, fmt.Sprint(c.out, "% out"), r.cost(1), c.want)
	}
	r.numbered(3, 1)
	h := r.numbered(3, 4)
	host.Want(t, "an unknown way out is like the way in", r.cost(3), 400)
	host.Want(t, "its dead interval", h.Dead, 24*time.Second)
	r.numbered(3, 4, us, 80)
	host.Want(t, "both ways", r.cost(3), 250)
	host.Want(t, "what is sensed", r.On.Sense(r.Peer(3)), overlay.Sensed{In: 0.5, Out: 0.8, CostFrom: "hellos"})
	host.Want(t, "no lengths", r.length == nil, true)
}

func TestAWeakLinkCostsFourTimesAsMuchUntilItIsClearlyBetter(t *testing.T) {
	r := newRig(Options{LeastQuality: 0.6})
	for k, c := range []struct {
		out  byte
		want uint16
	}{{10, 10}, {10, 10}, {10, 40}, {69, 40}, {70, 10}, {60, 10}, {59, 40}} { // the first two are on probation
		r.numbered(1, uint16(k+1), us, c.out)
		host.Want(t, fmt.Sprint("Hello ", k+1), r.cost(1), c.want)
	}
	host.Want(t, "reported", r.fact("weak-links"), "0.0.0.1")
	host.Want(t, "without a limit nothing is sent", len(newRig(Options{}).Hello().TLVs), 0)
}

func TestALinkIsHeldBackOnlyWhereTwoStrongOnesLeadThere(t *testing.T) {
	const strong = flagStrong | 100
	for name, c := range map[string]struct {
		usToRelay, relayToFar, farToRelay byte
		lost, gated                       bool
	}{
		"a strong detour":         {100, strong, strong, false, true},
		"our link to it is weak":  {10, strong, strong, false, false},
		"or is not yet confirmed": {0, strong, strong, false, false},
		"or has become one-way":   {100, strong, strong, true, false},
		"its own link is weak":    {100, 100, strong, false, false},
		"or is seen so from afar": {100, strong, 100, false, false},
	} {
		r := newRig(Options{LeastQuality: 0.5})
		for k := range uint16(3) {
			r.numbered(1, k, us, c.usToRelay, 2, c.relayToFar)
		}
		if c.lost {
			r.Move(overlay.Init, 1)
		}
		host.Want(t, name+": two-way", r.numbered(2, 1, us, 100, 1, c.farToRelay).ListsUs, !c.gated)
		host.Want(t, name+": listed", slices.Contains(r.Hello().Neighbors, 2), !c.gated)
		host.Want(t, name+": reported", r.fact("unused-links") == "0.0.0.2", c.gated)
		r.numbered(2, 2, us, 100, 1, c.farToRelay)
		host.Want(t, name+": once it is strong itself", r.numbered(2, 3, us, 100, 1, c.farToRelay).ListsUs, true)
	}
}

func TestQualityOnTheWireAndItsMemory(t *testing.T) {
	r := newRig(Options{Cost: ByETX})
	written := func() string { b, _ := private.Find(r.Hello().TLVs, radio.KindQuality); return fmt.Sprintf("%x", b) }
	r.numbered(1, 1, us, 100)
	r.Area.Pass(time.Second)
	r.numbered(1, 4, us, 100)
	r.numbered(2, 1)
	host.Want(t, "the TLV", written(), "0001"+"00000001b2"+"0000000264")
	r.Move(overlay.Down, 1, 2)
	r.Area.Pass(36 * time.Second)
	r.Hello()
	r.numbered(1, 5)
	host.Want(t, "a neighbor that returns keeps its losses", written(), "0003"+"000000013c")
	r.Move(overlay.Down, 1)
	r.Area.Pass(36*time.Second + 1)
	r.Hello()
	r.numbered(1, 6)
	host.Want(t, "for six dead intervals", written(), "0005"+"0000000164")
	for id := range packet.RouterID(maxHistories) {
		r.numbered(10+id, 1)
		host.Want(t, "measured", r.On.Sense(r.Peer(10+id)).In > 0, id < maxHistories-1)
		r.Move(overlay.Down, 10+id)
	}
}

func TestRFC7779_9_3_AGapOfMoreThan256IsARestart(t *testing.T) {
	for next, want := range map[uint16]int{1000 + 256: window, 1000 + 257: 2, 1000 - 4: 1, 1000 - 5: 2} {
		var h history
		h.add(1000)
		h.add(next)
		host.Want(t, fmt.Sprint("Hellos counted after ", next), h.count, want)
	}
}

func TestLengthsComeFromPositionsOrSignals(t *testing.T) {
	here, there, signal := &overlay.Position{X: 10, Y: 20, Z: 30}, &overlay.Position{X: 30, Y: 50, Z: 90}, new(-90+40*math.Log10(1/0.795)) // 70 m and 159 m
	for name, c := range map[string]struct {
		basis       Basis
		here, there *overlay.Position
		signal      *float64
		want        uint16
	}{
		"positions":                   {ByDistance, here, there, nil, 4},
		"positions before the signal": {ByDistance, here, there, signal, 4},
		"the signal without ours":     {ByDistance, nil, there, signal, 8},
		"the signal without its":      {ByDistance, here, nil, signal, 8},
		"nothing":                     {ByDistance, here, nil, nil, 10},
		"at most twice the range":     {ByDistance, here, &overlay.Position{X: 1e6}, nil, 20},
		"power by position":           {ByPower, here, there, nil, 3},
		"the signal first for power":  {ByPower, here, there, signal, 64},
	} {
		r := newRig(Options{Cost: c.basis})
		r.Move(overlay.TwoWay, 1)
		r.On.Router.Measure(r.Link, overlay.Measurement{Position: c.here})
		r.On.Router.Measure(r.Link, overlay.Measurement{Neighbor: 1, Position: c.there, Signal: c.signal})
		host.Want(t, name, r.cost(1), c.want)
		_, known := r.length(r.On.Peer(1))
		host.Want(t, name+": known", known, name != "nothing")
		host.Want(t, name+": source", r.On.Sense(r.Peer(1)).CostFrom, "length")
	}
}

func TestAToldPositionCountsAndSmallMovesDoNot(t *testing.T) {
	r, far := newRig(Options{Cost: ByDistance}), newRig(Options{Lengths: true})
	r.On.Router.Measure(r.Link, overlay.Measurement{Position: &overlay.Position{}})
	tell := func(x float64) {
		far.On.Router.Measure(far.Link, overlay.Measurement{Position: &overlay.Position{X: x}})
		r.Hear(1, overlay.IncomingHello{Neighbors: []packet.RouterID{self}, TLVs: far.Hello().TLVs})
	}
	tell(15)
	host.Want(t, "at once", r.Peer(1).Cost(), 1)
	for _, c := range [][2]float64{{90, 5}, {109, 5}, {71, 5}, {111, 6}, {89, 5}} {
		tell(c[0])
		host.Want(t, fmt.Sprint(c[0], " m"), r.cost(1), uint16(c[1]))
	}
	tell(190)
	tell(100)
	host.Want(t, "only where it is at our Hello", r.cost(1), 5)
	r.Hear(2, overlay.IncomingHello{TLVs: tlvOf(radio.KindPosition, make([]byte, 11))})
	host.Want(t, "cut short", r.cost(2), 10)
}

func TestLengthsThatStayUnknownAreReported(t *testing.T) {
	r := newRig(Options{Lengths: true})
	warns := func() bool { r.Hello(); return r.Warnings() == "0: "+errUnmeasured.Error() }
	r.Move(overlay.TwoWay, 1, 2)
	r.Area.Pass(18 * time.Second)
	host.Want(t, "for three dead intervals", warns(), false)
	r.Area.Pass(1)
	host.Want(t, "then", warns(), true)
	r.On.Router.Measure(r.Link, overlay.Measurement{Neighbor: 1, Signal: new(-60.0)})
	host.Want(t, "once one is known", warns(), false)
	r.Move(overlay.Down, 1, 2)
	host.Want(t, "without neighbors", warns(), false)
}

func TestBothTLVsFitTheirHello(t *testing.T) {
	r := newRig(Options{Cost: ByETX, Lengths: true})
	host.Want(t, "neighbors, of 9 bytes each beside 40", r.On.Capacity(), (1400-40)/9)
}
