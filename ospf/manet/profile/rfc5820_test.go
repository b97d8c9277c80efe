package profile_test

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

var (
	orSP        = settings{Profile: profile.ORSP}
	overlapping = settings{Profile: profile.ORSP, Adjacency: profile.AdjacencyAll}
	incremental = settings{Profile: profile.ORSP, IncrementalHellos: true}
)

// diamond has two ways from 0 to 3.
func diamond() graphtest.Graph {
	return graphOf(4, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 3}, [2]int{2, 3})
}

func TestRFC5820_3_5_3_NoAdjacencyWithARouterAlreadyReached(t *testing.T) {
	for name, c := range map[string]struct {
		settings
		path []int
	}{
		"or-sp":                {orSP, []int{1, 2, 3, 4}},
		"unsynchronized links": {settings{Profile: profile.ORSP, Topology: profile.TopologyAll}, []int{1, 4}},
		"mpr-sp":               {settings{Profile: profile.MPRSP}, []int{1, 4}},
	} {
		t.Run(name, func(t *testing.T) {
			eachVersion(t, func(t *testing.T, f testnet.Family) {
				a := calm(t, f, line(5), c.settings)
				a.graph.Join(1, 4, 10)
				a.Run(30 * time.Second)
				a.wantPath(0, 4, c.path...)
				if got := a.state(1, 4); got != overlay.TwoWay {
					t.Errorf("the shortcut is %s", got)
				}
				a.graph.Join(2, 3, 0) // §3.5.4.2: the advertised shortcut must not hide this
				a.Run(15 * time.Second)
				if got := a.state(1, 4); got != overlay.Full {
					t.Errorf("the only link left is %s", got)
				}
			})
		})
	}
}

func TestRFC5820_3_5_4_1_AnUnsynchronizedLinkHasTheUBit(t *testing.T) {
	a := calm(t, testnet.V3, line(3), settings{Profile: profile.ORSP, Topology: profile.TopologyAll})
	a.graph = clique(3)
	a.Run(30 * time.Second)
	flags := map[packet.ID]uint8{}
	for _, l := range a.Routers[1].Database() {
		var r packet.RouterLSA
		if l.Header.Adv == 1 && l.Header.Type == packet.V3Router && r.Decode(packet.V3, l.LSA) == nil {
			for _, link := range r.Links {
				flags[link.ID] = link.Flags
			}
		}
	}
	if len(flags) != 2 || flags[2] != 0 || flags[3] != 1 {
		t.Errorf("the links have flags %v", flags)
	}
}

func TestRFC5820_3_3_8_ANonActiveRelayStepsInOnlyWhenNeeded(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := calm(t, f, diamond(), overlapping)
		if got := a.report(0).Relays; !slices.Equal(got, []packet.RouterID{3}) {
			t.Fatalf("the active relays are %v, want the higher ID", got)
		}
		a.stir(0)
		if log := a.record(packet.TypeUpdate, 20*time.Second); slices.Contains(senders(log), 1) {
			t.Errorf("updates came from %v, though the active relay did its work", senders(log))
		}

		a.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			return index(from) != 2 || p.Type != packet.TypeUpdate
		}
		a.stir(0)
		log := a.record(packet.TypeUpdate, 4*time.Second)
		at := slices.IndexFunc(log, func(s sent) bool { return s.from == 1 })
		if at < 0 {
			t.Fatal("the other relay did not step in")
		}
		if wait := log[at].at - log[0].at; wait < 1500*time.Millisecond || wait > 2500*time.Millisecond || !log[at].multicast {
			t.Errorf("it waited %v, multicast %t", wait, log[at].multicast)
		}
	})
}

func TestWillingnessDecidesWhoRelays(t *testing.T) {
	for _, s := range []settings{overlapping, mprOSPF} {
		for _, c := range []struct{ router, willingness, want int }{{2, 1, 1}, {2, 2, 1}, {1, 4, 1}, {1, 6, 1}, {1, 2, 2}} {
			a := newAir(t, testnet.V3, 1, diamond(), s)
			other := s
			other.Willingness = c.willingness
			a.radio.Ports[c.router].Overlay = manetPort(t, other).Overlay
			a.Run(30 * time.Second)
			if got := a.report(0).Relays; !slices.Equal(got, []packet.RouterID{graphtest.ID(c.want)}) {
				t.Errorf("%s, %+v: the relays are %v", s.Profile, c, got)
			}
		}
	}
}

func TestRFC5820_3_3_9_AcknowledgmentsKeepANeighborAlive(t *testing.T) {
	for _, c := range []struct {
		settings
		want overlay.State
	}{
		{orSP, overlay.Full},
		{settings{Profile: profile.MPRSP}, overlay.Down},
		{settings{Profile: profile.MPRSP, AnyPacketKeepsAlive: true}, overlay.Full},
	} {
		s, want := c.settings, c.want
		a := calm(t, testnet.V3, line(2), s)
		a.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
			return index(from) != 1 || p.Type != packet.TypeHello
		}
		for range 5 {
			a.stir(0)
			a.Run(3 * time.Second)
		}
		if got := a.state(0, 1); got != want {
			t.Errorf("%+v: %s, want %s", s, got, want)
		}
	}
}

const requestBit, fullStateBit, incompleteBit = 0x8000, 0x4000, 0x2000

func (s sent) stateCheck() (sequence, flags uint16) {
	return binary.BigEndian.Uint16(s.tlv(6)), binary.BigEndian.Uint16(s.tlv(6)[2:])
}

func TestRFC5820_3_2_10_HellosStartWholeAndThenShrink(t *testing.T) {
	a := newAir(t, testnet.V3, 1, line(3), incremental)
	hello := a.nextHello(0)
	for ; hello.tlv(6) == nil; hello = a.nextHello(0) {
		if hello.tlv(1)[3]&4 != 0 {
			t.Fatal("the I bit came without a sequence number")
		}
	}
	if sequence, flags := hello.stateCheck(); hello.at < 6*time.Second || sequence != 1 || flags != fullStateBit {
		t.Errorf("at %v: number %d, flags %#x", hello.at, sequence, flags)
	}
	a.Run(time.Minute)
	a.settle(a.Converged)
	if hello = a.nextHello(0); len(hello.Hello.Neighbors) > 0 || len(hello.tlv(10)) != 4 || len(a.report(1).RelayFor) != 2 {
		t.Errorf("a steady Hello has %v and %v; the relay reports %v", hello.Hello.Neighbors, hello.LLS, a.report(1))
	}
}

func TestRFC5820_3_2_6_2_ADropIsSaidThreeTimes(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := calm(t, f, line(2), incremental)
		a.graph[1][0] = 0
		var flags []uint16
		for _, hello := range a.record(packet.TypeHello, 20*time.Second) {
			if _, f := hello.stateCheck(); hello.from == 0 && hello.tlv(7) != nil {
				flags = append(flags, f)
			}
		}
		if !slices.Equal(flags, []uint16{0, incompleteBit, incompleteBit}) || a.state(1, 0) != overlay.Init {
			t.Errorf("drops had flags %x, and the dropped router is in %s", flags, a.state(1, 0))
		}
	})
}

func TestRFC5820_3_2_8_AMissedChangeIsAskedFor(t *testing.T) {
	g := line(3)
	g.Join(1, 2, 0)
	a := calm(t, testnet.V3, g, incremental)
	lost := false
	a.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
		choosesRelay := index(from) == 0 && len(sent{Packet: p}.tlv(10)) > 4 && !lost
		lost = lost || choosesRelay
		return !choosesRelay
	}
	a.graph.Join(1, 2, 10)
	var asked, answered bool
	for _, hello := range a.record(packet.TypeHello, 30*time.Second) {
		_, flags := hello.stateCheck()
		asked = asked || lost && hello.from == 1 && flags&requestBit != 0 && slices.Equal(hello.tlv(8), []byte{0, 0, 0, 1})
		answered = answered || asked && hello.from == 0 && flags&fullStateBit != 0
	}
	if !answered || !slices.Contains(a.report(1).RelayFor, 1) {
		t.Errorf("lost %t, asked %t, answered %t: %v", lost, asked, answered, a.report(1))
	}
}

func TestRFC5820_3_2_9_ANeighborWithoutIncrementalHellosIsAlwaysNamed(t *testing.T) {
	a := newAir(t, testnet.V3, 1, line(3), incremental)
	a.radio.Ports[1].Overlay = manetPort(t, orSP).Overlay
	a.Run(time.Minute)
	a.settle(a.Converged)
	if hello := a.nextHello(0); len(hello.Hello.Neighbors) != 1 || len(hello.tlv(10)) != 8 || len(a.Routers[0].Problems()) > 0 {
		t.Errorf("its Hello has %v and %v; problems: %v", hello.Hello.Neighbors, hello.LLS, a.Routers[0].Problems())
	}
}
