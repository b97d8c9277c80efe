package ospf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// between returns a settled engine with a Full neighbor on each of two wires.
func between(t *testing.T) (s *solo, a, b *peer) {
	s = newSolo(t, testnet.V2, ospf.Config{}, slowWire, slowWire)
	a, b = s.peer(1, 8).full(), s.peer(2, 9).full()
	s.settled(a, b)
	return s, a, b
}

// carried lets time pass, and returns when updates were sent and how many LSAs each time took, such as "5s:2".
func (s *solo) carried(d time.Duration) string {
	from := s.now
	s.pass(d)
	var times []time.Duration
	counts := map[time.Duration]int{}
	for _, e := range s.take(packet.TypeUpdate) {
		if counts[e.at] == 0 {
			times = append(times, e.at)
		}
		counts[e.at] += len(e.LSAs)
	}
	var words []string
	for _, at := range times {
		words = append(words, fmt.Sprint(at-from, ":", counts[at]))
	}
	return strings.Join(words, " ")
}

func TestRFC2328_13_6_LSAsThatFallDueTogetherShareARetransmission(t *testing.T) {
	s, a, b := between(t)
	lsas := s.externals(4)
	for k, gap := range []time.Duration{0, 20 * ms, ms, second} {
		s.pass(gap)
		a.update(lsas[k])
	}
	s.take(packet.TypeUpdate)
	b.ack(lsas[3])
	want(t, "retransmissions", s.carried(10*second), "3.979s:2 4s:1 8.979s:2 9s:1")
	b.ack(lsas...)
	s.pass(time.Minute)
	want(t, "an empty list has no timer", fmt.Sprint(s.carried(0), s.due > s.now+time.Minute), "true")
}

func TestRFC2328_13_6_EachAcknowledgmentLetsFourMorePacketsGo(t *testing.T) {
	s, a, b := between(t)
	lsas := s.externals(1000) // 40 to a packet
	a.update(lsas...)
	s.take(packet.TypeUpdate)
	b.ack(lsas[999])
	want(t, "a silent neighbor", s.carried(10*second), "5s:40 10s:40")
	b.ack(s.newer(lsas[0], 1))
	want(t, "a useless acknowledgment", s.carried(second), "")
	b.ack(lsas[0])
	want(t, "a useful one", s.carried(second), "0s:160")
	for k := range 4 {
		s.Receive(s.now, b.datagram(packet.Packet{Type: packet.TypeAck, Acks: s.headers(lsas[1+k])}))
	}
	want(t, "four together", s.carried(second), "0s:640")
	b.ack(lsas[5])
	want(t, "the rest of what is due", s.carried(second), "0s:153")
	b.ack(lsas[6])
	want(t, "and no more", s.carried(0), "")
	want(t, "until the next is due", s.carried(second), "1s:40")
}

func TestUpdatesArePacedAfterABurst(t *testing.T) {
	s, a, b := between(t)
	lsas := s.externals(70 * 40)
	flood := func(by packet.SeqNum) {
		for part := range slices.Chunk(lsas, 400) {
			for k := range part {
				part[k] = s.newer(part[k], by)
			}
			s.Receive(s.now, a.datagram(packet.Packet{Type: packet.TypeUpdate, LSAs: part}))
		}
	}
	flood(0)
	s.pass(0)
	s.Receive(s.now, a.datagram(packet.Packet{Type: packet.TypeUpdate, LSAs: s.externals(len(lsas) + 1)[len(lsas):]}))
	want(t, "32 packets, and then 16 each 4 ms", s.carried(second), "0s:1280 4ms:640 8ms:640 12ms:241")
	s.pass(4 * second)
	s.take(packet.TypeUpdate)
	for k := range 15 {
		s.Receive(s.now, b.datagram(packet.Packet{Type: packet.TypeAck, Acks: s.headers(lsas[k])}))
	}
	want(t, "retransmissions too", s.carried(second), "0s:1240 4ms:640 8ms:520")

	s, a, _ = between(t)
	a.update(s.routerOf(20, 0))
	s.pass(4 * second)
	s.take(packet.TypeUpdate)
	flood(1)
	s.pass(100 * ms)
	s.take(packet.TypeUpdate)
	want(t, "none until a backlog can have been acknowledged", s.carried(3*second), "2.408s:1")
}

func TestRFC2328_13_5_AcknowledgmentsAreGatheredBriefly(t *testing.T) {
	for retransmit, delay := range map[time.Duration]string{5 * second: "[150ms]", 800 * ms: "[100ms]"} {
		port := slowWire
		port.Retransmit = retransmit
		s := newSolo(t, testnet.V2, ospf.Config{}, port)
		a, lsas := s.peer(1, 9).full(), s.externals(74)
		a.update(lsas[0])
		s.pass(100 * ms)
		a.update(lsas[1])
		want(t, "from the first", s.times(packet.TypeAck, second), delay)
		a.update(lsas[2:]...)
		want(t, "a full packet goes at once", s.times(packet.TypeAck, second), "[0s]")
	}
}

func TestRFC2328_13_MinLSArrivalAtItsBounds(t *testing.T) {
	s, a, b := between(t)
	l := s.externals(1)[0]
	a.update(l)
	s.pass(second - 1)
	a.update(s.newer(l, 1))
	want(t, "step 5a: too soon", s.holds(l), true)
	b.update(s.edited(l, func(h *packet.LSAHeader) { h.Age = 1000 }))
	want(t, "step 8: too soon", s.carried(1), "-999.999999ms:1")
	b.update(s.edited(l, func(h *packet.LSAHeader) { h.Age = 1000 }))
	want(t, "in time", s.carried(0), "0s:1")
	a.update(s.newer(l, 1))
	want(t, "step 5a: in time", s.holds(l), false)
}

func TestRFC2328_14_1_AFlushAndItsSuccessorKeepClearOfMinLSArrival(t *testing.T) {
	port := slowWire
	port.MinLSInterval = 100 * ms
	s := newSolo(t, testnet.V2, ospf.Config{}, port)
	a := s.peer(1, 9).full()
	announce := func(prefix string) {
		want(t, "accepted", s.Announce(s.now, ospf.External{Prefix: s.Prefix(prefix)}), nil)
	}
	announce("31.0.0.0/8")
	s.settled(a)
	request := func() {
		a.send(packet.Packet{Type: packet.TypeRequest, Requests: []packet.Key{{Type: packet.V2External, ID: 30 << 24, Adv: us}}})
		s.take(packet.TypeUpdate)
	}
	announce("30.0.0.0/8")
	s.pass(0)
	s.Withdraw(s.now, s.Prefix("30.0.0.0/8"))
	s.Withdraw(s.now, s.Prefix("32.0.0.0/8"))
	want(t, "the flush", s.carried(1100*ms), "0s:1 1.1s:1")
	a.ackAll()
	announce("30.0.0.0/8")
	want(t, "its successor", s.carried(1100*ms), "1.1s:1")
	want(t, "which goes on from its number", s.own(packet.KindExternal)[0].Header.Seq, packet.InitialSeq+1)

	s.pass(500 * ms)
	request()
	s.Withdraw(s.now, s.Prefix("30.0.0.0/8"))
	s.pass(second)
	request()
	s.pass(second)
	request()
	want(t, "sending it again puts the flush off, but not for good", s.carried(second), "600ms:1")
}

func TestRFC2328_14_LSAsFallDueToTheSecond(t *testing.T) {
	s, a, b := between(t)
	lsas := s.externals(3)
	a.update(s.aged(lsas[0], packet.MaxAge-10), s.aged(lsas[1], packet.DoNotAge|(packet.MaxAge-20)), s.aged(lsas[2], packet.MaxAge-1))
	b.ackAll()
	s.take(packet.TypeUpdate)
	for _, after := range []time.Duration{second, 9 * second, 10 * second} {
		want(t, "the flush, on both wires", s.carried(after), fmt.Sprint(after, ":2"))
		a.ackAll()
		b.ackAll()
	}
	want(t, "they are gone", s.Counters().LSAs, 1)
	age := time.Duration(s.own(packet.KindRouter)[0].Header.Age) * second
	want(t, "our own is refreshed", s.carried(1800*second-age), fmt.Sprint(1800*second-age, ":2"))

	s, a, b = between(t)
	lsas = s.externals(300)
	a.update(lsas...)
	s.settled(a, b)
	for k := range lsas {
		lsas[k] = s.aged(lsas[k], packet.MaxAge)
	}
	a.update(lsas...)
	b.ackAll()
	s.pass(250*ms - 1)
	want(t, "a mass flush is swept less often", s.Counters().LSAs, 301)
	s.pass(1)
	want(t, "but is swept", s.Counters().LSAs, 1)
}

func TestRFC8405_5_TheDelaysOfEachState(t *testing.T) {
	s, a, _ := between(t)
	id := packet.RouterID(20)
	delay := func(after time.Duration) time.Duration {
		s.pass(after)
		id++
		a.update(s.routerOf(id, 0))
		from := s.now
		for runs := s.Counters().SPFRuns; s.Counters().SPFRuns == runs && s.now < from+second; {
			s.pass(10 * ms)
		}
		return s.now - from
	}
	want(t, "QUIET, SHORT_WAIT until 500 ms, LONG_WAIT, and QUIET again after 2 s",
		fmt.Sprint(delay(0), delay(440*ms), delay(0), delay(1800*ms-1), delay(1800*ms), delay(490*ms-1)), "10ms 50ms 200ms 200ms 10ms 50ms")
	s.rest()
	runs := s.Counters().SPFRuns
	a.update(s.newer(s.routerOf(id, 0, stubLink("9.0.0.0/8", 1)), 1), s.newer(s.routerOf(id-1, 0), 1), s.externals(1)[0])
	s.rest()
	want(t, "a prefix, a refresh and an external route need none", s.Counters().SPFRuns, runs)
}

func TestShutdownEndsOnceItsFlushesAreAcknowledgedOrAtItsLimit(t *testing.T) {
	for _, answered := range []bool{true, false} {
		s, a, b := between(t)
		a.update(s.externals(1)...)
		s.take(packet.TypeUpdate)
		s.Shutdown(s.now)
		s.pass(0)
		s.Shutdown(s.now + second/10)
		s.now += second / 10
		a.ackAll()
		a.update(s.externals(2)[1])
		s.change(func(c *ospf.Config) { c.Interfaces = nil })
		want(t, "nothing new is announced", s.Announce(s.now, ospf.External{Prefix: s.Prefix("30.0.0.0/8")}), nil)
		want(t, "the flush is repeated quickly", s.carried(250*ms), "-100ms:2 0s:1 200ms:1")
		want(t, "before the end", fmt.Sprint(s.Stopped(), len(s.take(packet.TypeHello))), "false 0")
		if answered {
			b.ack(s.aged(s.Database()[0].LSA, packet.MaxAge))
		} else {
			s.pass(2150 * ms)
		}
		hellos := s.take(packet.TypeHello)
		want(t, "the end", fmt.Sprint(s.Stopped(), len(hellos), hellos[0].at == s.now, hellos[0].Hello.Neighbors, s.due == ospf.Never), "true 2 true [] true")
		s.out = nil
		received := s.Counters().Received
		a.update(s.externals(3)[2])
		s.pass(time.Hour)
		s.Run(s.now)
		want(t, "afterwards", fmt.Sprint(len(s.Run(s.now+time.Hour).Packets), len(s.out), s.Counters().Received-received), "0 0 0")
	}
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, ospf.Interface{Passive: true})
	s.take(packet.TypeHello)
	s.Shutdown(s.now)
	s.pass(0)
	want(t, "without neighbors, at once", fmt.Sprint(s.Stopped(), len(s.take(packet.TypeHello))), "true 1")

	s = newSolo(t, testnet.V2, ospf.Config{}, slowWire)
	a := s.peer(1, 9).full()
	s.pass(5 * second)
	a.ackAll()
	s.take(packet.TypeUpdate)
	s.Shutdown(s.now)
	want(t, "it waits for a flush that is held back", s.carried(1100*ms), "1.1s:1")
}

func TestRFC2328_13_Step5a_OnlyAFloodedInstanceHoldsOffTheNext(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, slowWire)
	lsas := s.externals(2)
	other := s.peer(2, 8).full()
	a := s.peer(1, 9).begin().describe(lsas[0], s.newer(lsas[1], 1))
	other.update(lsas[1])
	a.update(lsas[0], s.newer(lsas[1], 1))
	a.update(s.newer(lsas[0], 1))
	want(t, "after one that was requested, and one that is", [2]bool{s.holds(s.newer(lsas[0], 1)), s.holds(s.newer(lsas[1], 1))}, [2]bool{true, true})
}

func TestALostLinkHasSPFRunAfterTheInitialDelayWhateverItsState(t *testing.T) {
	s, a, b := between(t)
	b.advertise(0)
	s.pass(second)
	runs := s.Counters().SPFRuns
	want(t, "gone", s.Measure(s.now, 1, overlay.Measurement{Neighbor: a.id, Gone: true}), nil)
	after := func(d time.Duration) uint64 { s.pass(d); return s.Counters().SPFRuns - runs }
	want(t, "runs", [2]uint64{after(10*ms - 1), after(1)}, [2]uint64{0, 1})
}

func TestOurOwnPrefixesLeaveTheTableWithTheirAddresses(t *testing.T) {
	s := newSolo(t, testnet.V3, ospf.Config{Areas: []ospf.Area{{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 9}}}}}, inArea(slowWire, 1))
	routes := func() string { s.rest(); return s.route("10.0.1.0/24") + ", " + s.route("10.0.1.5/32") }
	want(t, "a subnet, and the address of a virtual link", routes(), "intra-area 10, intra-area 0")
	s.change(func(c *ospf.Config) { c.Interfaces[0].Addrs = c.Interfaces[0].Addrs[1:] })
	want(t, "without the address", routes(), "none, none")
}
