package ospf_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

var epoch = time.Unix(1e9, 0)

// during returns a key for sending, and accepting, between two times after the start. Zero is no bound.
func during(id uint32, from, until time.Duration) ospf.Key {
	k := ospf.Key{AuthKey: packet.AuthKey{ID: id, Algorithm: packet.HMACSHA256, Secret: packet.Secret{byte(id)}}}
	if from != 0 {
		k.SendFrom, k.AcceptFrom = epoch.Add(start+from), epoch.Add(start+from)
	}
	if until != 0 {
		k.SendUntil, k.AcceptUntil = epoch.Add(start+until), epoch.Add(start+until)
	}
	return k
}

func withKeys(port ospf.Interface, keys ...ospf.Key) ospf.Interface {
	port.Keys = keys
	return port
}

func TestRFC2328_D_3_WhichKeyIsSentAndWhichAreAccepted(t *testing.T) {
	for name, c := range map[string]struct {
		keys   []ospf.Key
		v2, v3 string // the key sent, those accepted, and whether there is a problem
	}{
		"the one that started last": {[]ospf.Key{during(1, -9, 0), during(2, -1, 1), during(3, -5, 0), during(4, 1, 0)}, "[2] [1 2 3] false", "[2] [1 2 3] false"},
		"the last to expire":        {[]ospf.Key{during(1, 0, -9), during(2, 0, -1), during(3, 0, -5), during(4, 1, 9)}, "[2] [2] true", "[] [] true"},
		"not beside a valid one":    {[]ospf.Key{during(1, 0, 9), during(2, 0, -1)}, "[1] [1] false", "[1] [1] false"},
		"none has begun":            {[]ospf.Key{during(1, 1, 0)}, "[] [] true", "[] [] true"},
	} {
		for f, text := range map[testnet.Family]string{testnet.V2: c.v2, testnet.V3: c.v3} {
			s := newSolo(t, f, ospf.Config{Epoch: epoch}, withKeys(slowLAN, c.keys...))
			var sent, accepted []uint32
			for _, e := range s.out {
				id, _, _ := e.Crypto()
				sent = append(sent, id)
			}
			problem := s.causes() != ""
			for _, k := range c.keys {
				p := s.peer(1, 10+packet.RouterID(k.ID))
				if p.key = &k.AuthKey; p.greet().state() > overlay.Down {
					accepted = append(accepted, k.ID)
				}
			}
			want(t, fmt.Sprint(name, " on ", f), fmt.Sprint(sent, accepted, problem), text)
		}
	}
}

func TestARefusedPacketIsBlamedOnTheSameCauseInAnyOrderOfKeys(t *testing.T) {
	early, valid := during(2, 9, 0), during(1, 0, 0)
	for _, keys := range [][]ospf.Key{{early, valid}, {valid, early}} {
		for id, words := range map[uint32]string{0: "has none, and we expect cryptographic", 2: "key 2 is not accepted at this time", 3: "key ID 3, which we lack"} {
			s := newSolo(t, testnet.V2, ospf.Config{Epoch: epoch}, withKeys(slowLAN, keys...))
			p := s.peer(1, 10)
			if id != 0 {
				p.key = new(during(id, 0, 0).AuthKey)
			}
			p.greet()
			s.wantProblem(words)
		}
	}
}

func TestSequenceNumbersStartAboveTheLastRunsAndOnlyThoseAreOurOwn(t *testing.T) {
	for _, c := range []struct {
		testnet.Family
		low, boots uint32
		first      uint64
	}{
		{testnet.V3, 7, 0, 7<<32 | 8}, {testnet.V3, 7, 9, 9<<32 | 8}, {testnet.V3, math.MaxUint32 - 1, 0, (1<<32-1<<20)<<32 | math.MaxUint32}, {testnet.V2, 7, 9, 8},
	} {
		k := during(1, 0, 0)
		s := newSolo(t, c.Family, ospf.Config{AuthSequence: c.low, AuthBootCount: c.boots}, withKeys(slowLAN, k))
		_, first, _ := s.out[0].Crypto()
		out := s.Run(s.now)
		want(t, "the first", [3]uint64{first, uint64(out.AuthSequence), uint64(out.AuthBootCount)}, [3]uint64{c.first, c.first & math.MaxUint32, max(c.first>>32, uint64(c.boots))})
		twin := s.peer(1, 9)
		twin.id, twin.key, twin.authSeq = us, &k.AuthKey, first-2
		for _, shared := range []bool{false, false, true} {
			twin.greet()
			want(t, "a packet in our name", s.SharesID(), shared)
		}
	}
	password := ospf.Key{AuthKey: packet.AuthKey{Algorithm: packet.Simple, Secret: packet.Secret("p")}}
	s := newSolo(t, testnet.V2, ospf.Config{}, withKeys(slowRadio, password))
	s.pass(1300 * second)
	want(t, "a password has no numbers and no challenges", fmt.Sprint(s.Run(s.now).AuthSequence, s.out[0].LLS), "0 []")
}

func TestHellosAndAcknowledgmentsGoFirstUnlessPacketsAreNumbered(t *testing.T) {
	for signed, order := range map[bool]string{false: "[LS Ack Hello LS Update]", true: "[LS Update LS Ack Hello]"} {
		port, k := slowWire, during(1, 0, 0)
		if signed {
			port.Keys = []ospf.Key{k}
		}
		s := newSolo(t, testnet.V2, ospf.Config{}, port)
		a, l := s.peer(1, 9), s.externals(1)
		if signed {
			a.key = &k.AuthKey
		}
		a.full().update(l...)
		s.settled(a)
		s.Receive(s.now, a.datagram(packet.Packet{Type: packet.TypeRequest, Requests: []packet.Key{s.headers(l...)[0].Key}}))
		s.Receive(s.now, a.datagram(packet.Packet{Type: packet.TypeUpdate, LSAs: l}))
		s.change(func(c *ospf.Config) { c.Interfaces[0].Priority = 2 })
		var types []packet.Type
		for _, e := range s.out {
			types = append(types, e.Type)
		}
		want(t, "RFC 4222 §2", fmt.Sprintf("%v", types), order)
	}
}

func TestUnsignedCopiesGoOnWhileANeighborMayNeedThem(t *testing.T) {
	k := during(1, 0, 0)
	k.AcceptUnsigned = true
	port := withKeys(ospf.Interface{Network: ospf.PointToPoint, Timers: ospf.Timers{Hello: 5 * second}}, k)
	s := newSolo(t, testnet.V3, ospf.Config{}, port, port)
	a := s.peer(1, 9)
	copies := func(after time.Duration) int {
		for ; after > 0; after -= 5 * second {
			s.out = nil
			s.pass(5 * second)
			a.greet()
		}
		return len(slices.DeleteFunc(s.take(packet.TypeHello), func(e emitted) bool { return e.Interface != 1 }))
	}
	want(t, "alone", fmt.Sprint(copies(0), s.causes()), "1accept-unsigned accept-unsigned")
	a.greet()
	want(t, "with a neighbor that does not sign", copies(10*second), 2)
	s.wantProblem("it does not sign its packets yet")
	a.key = &k.AuthKey
	want(t, "for 30 s after its last such packet", [2]int{copies(25 * second), copies(10 * second)}, [2]int{2, 1})
	a.key, a.hello.Neighbors = nil, nil
	want(t, "its own copies are ignored", fmt.Sprint(a.greet().state(), " ", s.causes()), "exstart accept-unsigned accept-unsigned")
	s.change(func(c *ospf.Config) { c.Interfaces[0].Keys = []ospf.Key{during(1, 0, 0)} })
	want(t, "turned off on one", s.Problems()[0].Interface+s.causes(), "eth2accept-unsigned")

	port.Unicast, port.Neighbors = true, []ospf.StaticNeighbor{{Addr: a.addr}}
	s = newSolo(t, testnet.V3, ospf.Config{}, port)
	want(t, "a neighbor that speaks only when spoken to", len(s.out), 2)
	a = s.peer(1, 9)
	a.key = &k.AuthKey
	a.greet()
	want(t, "needs only Hellos", len(s.take(packet.TypeDD)), 1)
}

func TestOnAKeyedRadioANeighborWithoutChallengesGetsHellosWithoutLLS(t *testing.T) {
	k := during(1, 0, 0)
	for f, text := range map[testnet.Family]string{testnet.V2: "[224.0.0.5 1 true]", testnet.V3: "[ff02::5 1 true fe80::1:9 0 false]"} {
		s := newSolo(t, f, ospf.Config{}, withKeys(ospf.Interface{Network: ospf.MANET}, k))
		a := s.peer(1, 9)
		a.key = &k.AuthKey
		a.greet()
		s.pass(500 * ms)
		var sent []any
		for _, e := range s.take(packet.TypeHello) {
			sent = append(sent, e.Dst, min(len(e.LLS), 1), e.Options()&packet.OptL(f.Version) != 0)
		}
		want(t, "sent", fmt.Sprint(sent)+s.causes(), text+"no-challenge")
		a.send(packet.Packet{Type: packet.TypeHello, Hello: a.hello, AuthReserved: 1})
		a.hello.Options |= packet.OptL(f.Version)
		a.send(packet.Packet{Type: packet.TypeHello, Hello: a.hello, AuthReserved: 1, LLS: []packet.TLV{{Type: 7}}})
		s.wantProblem("lacks a whole challenge TLV")
		want(t, "dropped", s.Interfaces()[0].Dropped, 2)
	}
}

func TestASignedHelloWithoutItsLLSBlockIsIgnoredOnlyWhereTheBlockMatters(t *testing.T) {
	overlaid, password := slowWire, ospf.Key{AuthKey: packet.AuthKey{Algorithm: packet.Simple, Secret: packet.Secret("p")}}
	overlaid.Overlay = new(probe)
	for name, c := range map[string]struct {
		port  ospf.Interface
		taken bool
	}{
		"a wire": {withKeys(slowWire, during(1, 0, 0)), true}, "a radio": {withKeys(slowRadio, during(1, 0, 0)), false},
		"an overlay": {withKeys(overlaid, during(1, 0, 0)), false}, "a password": {withKeys(slowRadio, password), true},
	} {
		s := newSolo(t, testnet.V2, ospf.Config{}, c.port)
		a := s.peer(1, 9)
		a.key, a.hello.Options = &c.port.Keys[0].AuthKey, packet.OptE|packet.OptV2L
		want(t, name, a.greet().state() > overlay.Down, c.taken)
	}
}

func TestOnlyAKnownNeighborsUnsignedHelloIsReported(t *testing.T) {
	k := during(1, 0, 0)
	k.AcceptUnsigned = true
	s := newSolo(t, testnet.V2, ospf.Config{}, withKeys(slowWire, k))
	a := s.peer(1, 9).greet()
	a.dd(ddInitial, 1)
	want(t, "a first Hello, and a DD", len(s.Problems()), 1)
	a.greet()
	want(t, "a second Hello", len(s.Problems()), 2)
}

func TestRFC7166_4_1_EachPacketTypeHasItsOwnRisingNumber(t *testing.T) {
	k := during(1, 0, 0)
	s := newSolo(t, testnet.V3, ospf.Config{}, withKeys(slowWire, k))
	a := s.peer(1, 9)
	a.key, a.authSeq = &k.AuthKey, 9
	a.greet()
	for _, c := range []struct {
		typ     packet.Type
		seq     uint64
		dropped uint64
	}{{packet.TypeAck, 5, 0}, {packet.TypeAck, 5, 1}, {packet.TypeAck, 6, 1}, {packet.TypeHello, 10, 2}, {packet.TypeAck, math.MaxUint64, 2}, {packet.TypeAck, 7, 3}} {
		a.authSeq = c.seq - 1
		a.send(packet.Packet{Type: c.typ, Hello: a.hello})
		want(t, fmt.Sprint(c.typ, c.seq), s.Interfaces()[0].Dropped, c.dropped)
	}
}
