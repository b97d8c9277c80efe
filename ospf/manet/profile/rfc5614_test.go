package profile_test

import (
	"fmt"
	"math/rand/v2"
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

var mdrProfile = settings{Profile: profile.MDR}

func twoRelays() graphtest.Graph {
	return graphOf(4, [2]int{0, 2}, [2]int{0, 3}, [2]int{1, 2}, [2]int{1, 3}, [2]int{2, 3})
}

// withBackup returns a network in which 0 and 1 are joined by the MDR 3, and by its backup 2.
func withBackup(t *testing.T, f testnet.Family) *air {
	a := newAir(t, f, 1, twoRelays(), mdrProfile)
	a.radio.Ports[2].Priority, a.radio.Ports[3].Priority = 1, 2
	a.Run(time.Minute)
	a.settle(a.Quiet, a.SameDatabases, a.allArrive)
	if got := a.fact(3, "mdr-level") + " " + a.fact(2, "mdr-level"); got != "mdr backup" {
		t.Fatalf("the levels are %s", got)
	}
	return a
}

// traffic returns the updates and acknowledgments that are sent while the clock moves on, but for those that lose drops.
func (a *air) traffic(d time.Duration, lose func(sent) bool) (updates, acks []sent) {
	a.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		s := sent{p, index(from), a.Now, d.Dst.IsMulticast()}
		switch {
		case lose != nil && lose(s):
			return false
		case p.Type == packet.TypeUpdate:
			updates = append(updates, s)
		case p.Type == packet.TypeAck:
			acks = append(acks, s)
		}
		return true
	}
	a.Run(d)
	a.Tap = nil
	return updates, acks
}

func TestRFC5614_8_1_OnlyTheMDRRelays_AndAcksComeJustBeforeRetransmission(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := withBackup(t, f)
		a.stir(0)
		updates, acks := a.traffic(20*time.Second, nil)
		if !slices.Equal(senders(updates), []int{0, 3}) || !slices.Equal(senders(acks), []int{1, 2}) {
			t.Fatalf("updates from %v, and acknowledgments from %v", senders(updates), senders(acks))
		}
		for _, ack := range acks {
			if wait := ack.at - updates[0].at; !ack.multicast || wait < 3500*time.Millisecond || wait > 4700*time.Millisecond {
				t.Errorf("%d acknowledges after %s", ack.from, wait)
			}
		}
	})
}

func TestRFC5614_8_1_2_TheBackupRelaysIfTheMDRIsNotHeard(t *testing.T) {
	a := withBackup(t, testnet.V3)
	a.stir(0)
	updates, acks := a.traffic(4900*time.Millisecond, func(s sent) bool { return s.Type == packet.TypeUpdate && s.from == 3 })
	if !slices.Equal(senders(updates), []int{0, 2}) || slices.Contains(senders(acks), 2) {
		t.Fatalf("updates from %v, and acknowledgments from %v", senders(updates), senders(acks))
	}
	if wait := updates[1].at - updates[0].at; !updates[1].multicast || wait < 500*time.Millisecond || wait > 1200*time.Millisecond {
		t.Errorf("the backup relays after %s", wait)
	}
}

func TestRFC5614_8_1_2_ABackupsRelayRestartsItsRetransmissions(t *testing.T) {
	a := calm(t, testnet.V3, twoRelays(), settings{Profile: profile.MDR, AdjacencyConnectivity: profile.Biconnected})
	backup := 2
	if a.fact(2, "mdr-level") != "backup" {
		backup = 3
	}
	a.stir(0)
	updates, _ := a.traffic(8*time.Second, func(s sent) bool {
		return s.Type == packet.TypeAck || s.Type == packet.TypeUpdate && s.from != 0 && s.from != backup
	})
	updates = slices.DeleteFunc(updates, func(s sent) bool { return s.from != backup })
	if len(updates) < 2 || updates[1].multicast || updates[1].at-updates[0].at < 4850*time.Millisecond {
		t.Errorf("the backup sent %v", updates)
	}
}

func TestRFC5614_8_2_AnInstanceThatIsReplacedIsNotAcknowledged(t *testing.T) {
	a := withBackup(t, testnet.V3)
	a.radio.Ports[0].MinLSInterval = time.Second
	a.stir(0)
	a.Run(2 * time.Second)
	a.stir(0)
	if _, acks := a.traffic(20*time.Second, nil); len(acks) != 2 || len(acks[0].Acks)+len(acks[1].Acks) != 2 {
		t.Errorf("acknowledgments from %v", senders(acks))
	}
}

func TestRFC5614_8_2_Rule3_OnlyAnMDRAnswersARetransmissionAtOnce(t *testing.T) {
	a := withBackup(t, testnet.V3)
	own := a.Routers[0].Database()[slices.IndexFunc(a.Routers[0].Database(), func(l ospf.LSAStatus) bool { return l.Header.Adv == 1 })]
	update := packet.Packet{Version: packet.V3, Type: packet.TypeUpdate, RouterID: 1, LSAs: []packet.LSA{own.LSA}}
	for _, to := range []int{2, 3} {
		src, dst := a.radio.Ports[0].Source(), a.radio.Ports[to].Source()
		a.Routers[to].Receive(a.Now, ospf.Datagram{
			Interface: a.radio.Ports[to].Index, Src: src, Dst: dst, Payload: update.Seal(nil, src, dst, nil, 0),
		})
	}
	_, prompt := a.traffic(100*time.Millisecond, nil)
	_, late := a.traffic(5*time.Second, nil)
	if !slices.Equal(senders(prompt), []int{3}) || !prompt[0].multicast || !slices.Equal(senders(late), []int{2}) {
		t.Errorf("prompt from %v, and late from %v", senders(prompt), senders(late))
	}
}

func TestRFC5614_8_AnOlderInstanceIsAnsweredOnlyOverAnAdjacency(t *testing.T) {
	a := withBackup(t, testnet.V2)
	all := a.Routers[0].Database()
	old := all[slices.IndexFunc(all, func(l ospf.LSAStatus) bool { return l.Header.Adv == 1 })].LSA
	a.stir(0)
	a.Run(10 * time.Second)
	for _, to := range []int{2, 3} {
		a.inject(1, to, &packet.Packet{Version: packet.V2, Type: packet.TypeUpdate, RouterID: 2, LSAs: []packet.LSA{old}})
	}
	if updates, _ := a.traffic(time.Second, nil); !slices.Equal(senders(updates), []int{3}) || a.state(2, 1) != overlay.TwoWay {
		t.Errorf("answers from %v", senders(updates))
	}
}

func TestRFC5614_4_1_OneHelloInThreeIsFull(t *testing.T) {
	a := withBackup(t, testnet.V3)
	var lengths []int
	for range 6 {
		hello := a.nextHello(0)
		lengths = append(lengths, len(hello.Hello.Neighbors))
		if hello.Hello.DR != 4 || len(hello.LLS) != 1 {
			t.Errorf("its parent is %s, and its TLVs are %v", hello.Hello.DR, hello.LLS)
		}
	}
	if slices.Sort(lengths); !slices.Equal(lengths, []int{0, 0, 0, 0, 2, 2}) {
		t.Errorf("its Hellos list %v neighbors", lengths)
	}
}

func TestRFC5614_9_3_FullnessAndConnectivity(t *testing.T) {
	g := graphtest.Torus(rand.New(rand.NewPCG(1, 1)), 14, 3, 1)
	count := func(s settings) (adjacencies, links int) {
		s.Profile = profile.MDR
		a := calm(t, testnet.V3, g, s)
		if s.LSAFullness != profile.FullnessMinimal && s.LSAFullness != profile.FullnessMDRFull {
			a.settle(a.ShortestRoutes)
		}
		_, adjacencies, _ = a.synchronized()
		for r := range g {
			links += len(strings.Fields(a.fact(r, "advertised-neighbors")))
		}
		return adjacencies, links / 2
	}
	uni, minimal := count(settings{LSAFullness: profile.FullnessMinimal})
	_, mdrFull := count(settings{LSAFullness: profile.FullnessMDRFull})
	bi, minCost := count(settings{AdjacencyConnectivity: profile.Biconnected})
	_, full := count(settings{LSAFullness: profile.FullnessFull})
	all, partial := count(settings{AdjacencyConnectivity: profile.FullyConnected})
	if uni >= bi || bi >= all || all != full || minimal >= min(mdrFull, minCost) || max(mdrFull, minCost, partial) >= full {
		t.Errorf("adjacencies: %d, %d, %d; links: %d, %d, %d, %d, %d", uni, bi, all, minimal, mdrFull, minCost, partial, full)
	}
}

// §3.2: each router may set its parameters as it likes.
func TestRFC5614_3_2_RoutersNeedNotAgree(t *testing.T) {
	for seed := range 2 * *seeds {
		r := rand.New(rand.NewPCG(seed, 7))
		a := newAir(t, testnet.Families[seed%3], seed, graphtest.Random(r, 12, 0.3, 1), mdrProfile)
		for _, port := range a.radio.Ports {
			s := settings{
				Profile: profile.MDR, TwoHopRefresh: 1 + r.IntN(4), MDRConstraint: 2 + r.IntN(2),
				AdjacencyConnectivity: []profile.Connectivity{"uniconnected", "biconnected", "full"}[r.IntN(3)],
				LSAFullness:           []profile.Fullness{"minimal", "min-cost", "mdr-full", "full"}[r.IntN(4)],
			}
			if _, err := s.Resolve(); err != nil {
				s.LSAFullness = ""
			}
			port.Overlay, port.Priority = manetPort(t, s).Overlay, uint8(r.IntN(3))
		}
		a.Loss = 0.2
		a.Run(30 * time.Second)
		a.Loss = 0
		a.settle(a.Quiet, a.overlayConnected, a.SameDatabases, a.allArrive)
	}
}

func (a *air) linkLSAs(r int) (count int) {
	for _, l := range a.Routers[r].Database() {
		if l.Header.Type == packet.V3Link {
			count++
		}
	}
	return count
}

// NRL's daemon needs a neighbor's link-LSA for an IPv4 next hop, and is not sent one when the neighbor appears.
func TestNRL_LinkLSAsCrossTheMeshForIPv4AndAreLeftOutForIPv6(t *testing.T) {
	for f, want := range map[testnet.Family]int{testnet.V3IPv4: 5, testnet.V3: 0} {
		a := calm(t, f, line(5), mdrProfile)
		a.Routers[0].Restart() // it now gets them by an exchange
		a.Run(30 * time.Second)
		if first, last := a.linkLSAs(0), a.linkLSAs(4); first != want || last != want {
			t.Errorf("%s: the ends hold %d and %d link-LSAs, want %d", f, first, last, want)
		}
	}
}

func TestNRL_TheLinkLSAOfOurOtherRadioIsNotFlushed(t *testing.T) {
	a := testnet.New(t, testnet.V3IPv4, 1)
	r := a.AddRouters(3)
	a.Connect(manetPort(t, mdrProfile), r[0], r[1], r[2], r[0])
	a.Run(time.Minute)
	before := a.Routers[0].Counters().Originated
	if a.Run(time.Minute); a.Routers[0].Counters().Originated != before {
		t.Errorf("it goes on originating: %d after %d", a.Routers[0].Counters().Originated, before)
	}
}

// NRL's daemon leaves the checksum to the kernel, and steps over TLVs without their padding.
func TestNRL_HellosAreWhatItCanRead(t *testing.T) {
	a := newAir(t, testnet.V3IPv4, 1, clique(4), settings{Profile: profile.MDR, Metric: profile.MetricETX, Timers: profile.TimersAIAMD})
	hellos := 0
	a.Tap = func(_ *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
		var p packet.Packet
		if p.Parse(d.Payload) != nil || p.Verify(d.Payload, d.Src, d.Dst, nil) != nil || p.ChecksumLLS != (len(p.LLS) > 0) {
			t.Fatalf("the checksum of %x is not the kernel's", d.Payload)
		}
		if p.Type == packet.TypeHello {
			hellos++
			unaligned := slices.IndexFunc(p.LLS, func(t packet.TLV) bool { return len(t.Value)%4 != 0 })
			if p.LLS[0].Type != 14 || len(p.LLS) < 3 || unaligned >= 0 && unaligned < len(p.LLS)-1 {
				t.Fatalf("the TLVs are %v", p.LLS)
			}
		}
		return true
	}
	if a.Run(30 * time.Second); hellos < 20 {
		t.Errorf("%d Hellos", hellos)
	}
}

func TestMDRHasNRLsDefaultsUnlessTheyAreSet(t *testing.T) {
	a := newAir(t, testnet.V3, 1, line(2), mdrProfile)
	a.radio.Ports[1].Cost = 7
	a.Run(10 * time.Second)
	if got := [2]uint16{a.Routers[0].Interfaces()[1].Cost, a.Routers[1].Interfaces()[1].Cost}; got != [2]uint16{1, 7} {
		t.Errorf("the costs are %v", got)
	}
	a.Run(10 * time.Second)
	a.stir(0)
	a.Run(time.Second)
	a.stir(0)
	if updates, _ := a.traffic(3500*time.Millisecond, nil); len(updates) > 0 {
		t.Error("a second instance came within 5 s")
	}
}

func TestAnMDRRouterThatShutsDownIsDroppedAtOnce(t *testing.T) {
	a := withBackup(t, testnet.V3)
	a.Routers[3].Shutdown(a.Now)
	if a.Run(3 * time.Second); a.state(0, 3) > overlay.Init {
		t.Errorf("it is still in %s", a.state(0, 3))
	}
	a.wantPath(0, 1, 2, 1)
}

func TestMDRSettingsThatCannotWork(t *testing.T) {
	for want, s := range map[string]settings{
		`lsa-fullness applies only to profile "mdr"`: {LSAFullness: "full"},
		`unknown lsa-fullness "most"`:                {Profile: profile.MDR, LSAFullness: "most"},
		`lsa-fullness "minimal" needs a backbone`:    {Profile: profile.MDR, LSAFullness: "minimal", AdjacencyConnectivity: "full"},
		"flooding cannot be replaced":                {Profile: profile.MDR, Flooding: "mpr"},
		"use two-hop-refresh":                        {Profile: profile.MDR, IncrementalHellos: true},
		"mdr-constraint is 1":                        {Profile: profile.MDR, MDRConstraint: 1},
		"two-hop-refresh is -1":                      {Profile: profile.MDR, TwoHopRefresh: -1},
		"ack-interval is -1s":                        {Profile: profile.MDR, AckInterval: -time.Second},
	} {
		if _, err := profile.New(s); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if err := profile.CheckArea(mdrProfile, mprOSPF); !strings.Contains(fmt.Sprint(err), `profile "mdr" and another "mpr-ospf"`) {
		t.Errorf("got %v", err)
	}
}
