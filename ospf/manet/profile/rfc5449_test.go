package profile_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

var mprOSPF = settings{Profile: profile.MPROSPF}

// kite is a triangle 0-1-2 with a tail 2-3-4.
func kite() graphtest.Graph {
	return graphOf(5, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 2}, [2]int{2, 3}, [2]int{3, 4})
}

// calm returns a network that has converged, and has since let go of what it chose on the way.
func calm(t *testing.T, f testnet.Family, g graphtest.Graph, s settings) *air {
	t.Helper()
	a := newAir(t, f, 1, g, s)
	a.Run(time.Minute)
	a.settle(a.Quiet, a.SameDatabases, a.allArrive)
	return a
}

func TestRFC5449_5_2_HelloOnTheWire(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := newAir(t, f, 1, kite(), mprOSPF)
		a.graph[4][0] = 10 // one way
		a.radio.Ports[1].Cost = 7
		a.Run(time.Minute)
		hello := a.nextHello(0)
		if got, want := fmt.Sprint(hello.Hello.Neighbors), "[0.0.0.3 0.0.0.2 0.0.0.5]"; got != want {
			t.Errorf("neighbors %s, want the relay, the other symmetric one, then the heard one: %s", got, want)
		}
		want := []packet.TLV{
			{Type: 3, Value: []byte{3, 2, 1, 0}},
			{Type: 4, Value: []byte{0, 2, 0, 10}},
			{Type: 5, Value: []byte{2, 1, 1, 0, 0, 0, 0, 3, 0, 0, 0, 2, 0, 10, 0, 7}},
		}
		if fmt.Sprint(hello.LLS) != fmt.Sprint(want) {
			t.Errorf("TLVs\n%v, want\n%v", hello.LLS, want)
		}
	})
}

func TestRFC5148_5_1_HellosComeEarlyByAVaryingTime(t *testing.T) {
	a := newAir(t, testnet.V3, 1, line(1), mprOSPF)
	log := a.record(packet.TypeHello, time.Minute)
	var gaps []time.Duration
	for i := 1; i < len(log); i++ {
		gaps = append(gaps, log[i].at-log[i-1].at)
	}
	if low, high := slices.Min(gaps), slices.Max(gaps); low < 1500*time.Millisecond || high > 2*time.Second || high-low < 100*time.Millisecond {
		t.Errorf("gaps run from %v to %v", low, high)
	}
}

func TestRFC5449_5_4_OnlyRelaysRelayAndOnlyPathLinksAreAdvertised(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := calm(t, f, kite(), mprOSPF)
		if n := a.neighbor(0, 1); n.State != overlay.TwoWay || n.Advertised {
			t.Errorf("the link that no one needs is %s, advertised %t", n.State, n.Advertised)
		}
		a.wantPath(0, 1, 1) // §5.7
		a.stir(0)
		if got := senders(a.record(packet.TypeUpdate, 20*time.Second)); !slices.Equal(got, []int{0, 2, 3}) {
			t.Errorf("updates came from %v, want one each from the originator and the two relays", got)
		}
		a.stir(0)
		for _, ack := range a.record(packet.TypeAck, 20*time.Second) {
			if !ack.multicast {
				t.Errorf("%d acknowledged by unicast", ack.from)
			}
		}
	})
}

func TestRFC5449_5_3_2_AnAdjacencyOutlivesItsReason(t *testing.T) {
	a := calm(t, testnet.V3, line(4), mprOSPF)
	a.graph = clique(4)
	a.Run(time.Minute)
	if n := a.neighbor(0, 1); n.State != overlay.Full || n.Advertised {
		t.Errorf("the link is %s, advertised %t", n.State, n.Advertised)
	}
	if got := a.state(0, 2); got != overlay.TwoWay {
		t.Errorf("a new link that no one needs is %s", got)
	}
}

// dropBriefly has one router time another out, and hear it again before it has told it so.
func (a *air) dropBriefly(by, lost int) {
	a.Tap = func(from *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
		return index(from) != by || p.Type != packet.TypeHello || slices.Contains(p.Hello.Neighbors, graphtest.ID(lost))
	}
	a.graph[lost][by] = 0
	for a.state(by, lost) != overlay.Down {
		a.Run(100 * time.Millisecond)
	}
	a.graph[lost][by] = 10
}

func TestAnAdjacencyThatOneEndHasLostEnds(t *testing.T) {
	for _, name := range []profile.Name{profile.MPROSPF, profile.MPRSP, profile.ORSP} {
		eachVersion(t, func(t *testing.T, f testnet.Family) {
			a := calm(t, f, line(4), settings{Profile: name})
			a.graph = clique(4)
			a.Run(time.Minute)
			a.dropBriefly(0, 1)
			a.settle(func() error { _, _, err := a.synchronized(); return err }, a.Quiet, a.allArrive)
		})
	}
}

func TestRFC5449_5_6_TheHighestReachableRouterSynchronizesAClique(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := calm(t, f, clique(6), mprOSPF)
		if _, links, _ := a.synchronized(); links != 5 || a.fact(5, "synch-router") != "yes" || a.nextHello(5).tlv(5)[3]&1 == 0 {
			t.Errorf("%d adjacencies, and the highest router reports %v", links, a.report(5))
		}
		a.Routers[5].Crash() // its LSA stays for an hour
		a.Run(30 * time.Second)
		a.settle(a.Quiet, a.allArrive)
		if a.fact(4, "synch-router") != "yes" || a.state(0, 4) != overlay.Full {
			t.Errorf("no one took over: %v", a.report(4))
		}
	})
}

func TestRFC5449_5_5_AHybridAdvertisesAllItsNeighbors(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := newAir(t, f, 1, clique(4), mprOSPF)
		a.Connect(ospf.Interface{Network: ospf.PointToPoint}, a.Routers[0], a.AddRouters(1)[0])
		a.Run(time.Minute)
		a.settle(a.Converged)
		if got := a.fact(0, "path-mprs"); got != "0.0.0.2 0.0.0.3 0.0.0.4" {
			t.Errorf("its Path-MPRs are %s", got)
		}
	})
}

func TestTwoRadiosOnOneRouter(t *testing.T) {
	for _, name := range profile.Names() {
		eachVersion(t, func(t *testing.T, f testnet.Family) {
			s := settings{Profile: name}
			a := newAir(t, f, 1, kite(), s)
			a.Connect(manetPort(t, s), append(a.AddRouters(3), a.Routers[1], a.Routers[2])...)
			a.Run(time.Minute)
			a.settle(a.Quiet, a.SameDatabases, a.allArrive)
			a.Routers[2].Ports[2].Down = true
			a.stir(7)
			a.settle(a.Quiet, a.SameDatabases, a.allArrive)
		})
	}
}

func TestAHelloWithoutItsLLSBlockChangesNothing(t *testing.T) {
	a := calm(t, testnet.V3, kite(), mprOSPF)
	hello := a.nextHello(0)
	hello.LLS = nil
	a.inject(0, 2, hello.Packet)
	if got := a.report(2).RelayFor; !slices.Contains(got, graphtest.ID(0)) || len(a.Routers[2].Problems()) > 0 {
		t.Errorf("it relays for %v, with problems %v", got, a.Routers[2].Problems())
	}
}

// inject hands one router a packet, as if another had multicast it.
func (a *air) inject(from, to int, p *packet.Packet) {
	src, dst := a.radio.Ports[from].Source(), packet.AllSPFRouters(a.Version)
	a.Routers[to].Receive(a.Now, ospf.Datagram{
		Interface: a.radio.Ports[to].Index, Src: src, Dst: dst, Payload: p.Seal(nil, src, dst, nil, 0),
	})
}

func TestNeighborsAreCappedSoThatHellosFit(t *testing.T) {
	const mtu, crowd = 576, 60
	g := graphtest.New(crowd)
	for r := 1; r < crowd; r++ {
		g.Join(0, r, uint16(r))
	}
	a := newAir(t, testnet.V2, 1, g, mprOSPF)
	for r, port := range a.radio.Ports {
		port.MTU, port.Cost = mtu, uint16(1+r)
	}
	a.Run(8 * time.Second)
	if size := 20 + len(a.nextHello(0).Append(nil)); size > mtu || size < mtu*3/4 {
		t.Errorf("its Hello takes %d bytes of %d", size, mtu)
	}
	if problems := fmt.Sprint(a.Routers[0].Problems()); !strings.Contains(problems, "room for only") {
		t.Errorf("problems: %s", problems)
	}
}

func TestIPv4OverV3OffersTheLinkLSAToTwoWayNeighbors(t *testing.T) {
	a := calm(t, testnet.V3IPv4, kite(), mprOSPF)
	if !slices.ContainsFunc(a.Routers[1].Database(), func(l ospf.LSAStatus) bool {
		return l.Header.Type == packet.V3Link && l.Header.Adv == graphtest.ID(0)
	}) || a.state(1, 0) != overlay.TwoWay {
		t.Error("a neighbor in 2-Way lacks the link-LSA")
	}
}

func TestAnUnchangedHelloCostsNoAllocationAndNoSPF(t *testing.T) {
	for _, name := range profile.Names()[1:] {
		a := calm(t, testnet.V3, kite(), settings{Profile: name})
		src, dst := a.radio.Ports[2].Source(), packet.AllSPFRouters(a.Version)
		d := ospf.Datagram{Interface: a.radio.Ports[0].Index, Src: src, Dst: dst, Payload: a.nextHello(2).Seal(nil, src, dst, nil, 0)}
		r := a.Routers[0]
		if n := testing.AllocsPerRun(20, func() { r.Receive(a.Now, d) }); n > 0 {
			t.Errorf("%s: %g allocations", name, n)
		}
		before := r.Counters()
		if a.Run(time.Minute); r.Counters() != before {
			t.Errorf("%s: in a still network %+v became %+v", name, before, r.Counters())
		}
	}
}

func TestRFCProfilesSendOnlyTheirRFCsTLVs(t *testing.T) {
	for name, want := range map[profile.Name][]byte{profile.Classic: {}, profile.MPROSPF: {3, 4, 5}, profile.ORSP: {1, 10}} {
		var got []byte
		for _, tlv := range calm(t, testnet.V3, kite(), settings{Profile: name}).nextHello(0).LLS {
			got = append(got, byte(min(tlv.Type, 255)))
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s sends %v, want %v", name, got, want)
		}
	}
}
