package ospf_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func TestStatusOfAnAdjacency(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire)
	a := s.peer(1, 9)
	a.hello.Priority = 7
	lsas := s.externals(2)
	a.begin().describe(lsas...)
	s.pass(1500 * ms)
	s.pass(0)
	want(t, "loading", a.status(), ospf.NeighborStatus{
		RouterID: 9, Addr: a.addr, Interface: "eth1", State: overlay.Loading, InState: 1.5, Priority: 7, Cost: 10, DeadIn: 19998.5, Requests: 2, CostFrom: "interface",
	})
	a.update(lsas...)
	s.pass(9 * second)
	want(t, "advertised, and not acknowledged", fmt.Sprint(a.status().Advertised, a.status().Retransmissions), "true 1")
	a.ackAll()
	a.send(packet.Packet{Type: packet.TypeRequest, Requests: []packet.Key{s.headers(lsas...)[0].Key}})
	var bytes uint64
	for _, e := range s.out {
		bytes += uint64(len(e.Payload))
	}
	i := s.Interfaces()[0]
	want(t, "sent", i.Sent, ospf.Traffic{Hellos: 2, DDs: 3, Requests: 1, Updates: 3, Acks: 1, Bytes: bytes})
	want(t, "received", i.Received, ospf.Traffic{Hellos: 1, DDs: 2, Requests: 1, Updates: 1, Acks: 1, Bytes: 48 + 32 + 72 + 36 + 100 + 84})
	want(t, "counters", s.Counters(), ospf.Counters{LSAs: 3, Routes: 1, SPFRuns: 2, Originated: 2, Received: 2, Retransmissions: 1})

	var events []string
	for _, e := range s.events {
		events = append(events, fmt.Sprint(e.Interface, " ", e.InterfaceState, " ", e.Was, ">", e.State))
	}
	want(t, "events", strings.Join(events, ", "),
		"eth1 point-to-point down>down, eth1 down down>init, eth1 down init>2-way, eth1 down 2-way>exstart, eth1 down exstart>exchange, eth1 down exchange>loading, eth1 down loading>full")
}

func TestTheDatabaseIsListedInOrderAndCanBeWatched(t *testing.T) {
	s := newSolo(t, testnet.V3, ospf.Config{}, inArea(slowWire, 1), slowWire)
	a := s.peer(1, 9).full()
	s.settled(a)
	lsas := s.externals(3)
	a.update(lsas[2])
	s.WatchDatabase(true)
	a.update(lsas[1], lsas[0], s.lsa(packet.KindLink, 9, 1, &packet.LinkLSA{}))
	var listed []string
	for _, l := range s.Database() {
		if l.Header.Adv != us || l.Scope == packet.ScopeLink {
			listed = append(listed, fmt.Sprintf("%s %d %s %d", l.Scope, l.Area, l.Interface, l.Header.ID&255))
		}
	}
	want(t, "listed", strings.Join(listed, ", "), "link 0 eth2 2, link 1 eth1 1, link 1 eth1 1, as 0  0, as 0  1, as 0  2")
	s.pass(2 * second)
	a.update(s.newer(lsas[0], 1), s.aged(lsas[1], packet.MaxAge))
	var told []string
	for _, e := range s.events {
		told = append(told, fmt.Sprintf("%d %s %d %d", e.Area, e.Interface, e.LSA.Header.ID&255, e.LSA.Header.Age))
	}
	want(t, "told, but for the refresh", strings.Join(told, ", "), "0  1 0, 0  0 0, 1 eth1 1 0, 0  1 3600")
}

func TestRoutesAndBorderRoutersAreListedInOrder(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, inArea(slowWire, 1), slowWire)
	a, b := s.peer(1, 7).full(), s.peer(2, 9).full()
	a.advertise(packet.FlagE, stubLink("9.0.0.0/8", 1))
	b.advertise(packet.FlagB, linkTo(20, 1))
	b.update(s.routerOf(20, 0, linkTo(9, 1)), s.routerOf(21, packet.FlagB, stubLink("8.0.0.0/8", 1)), s.lsa(packet.KindASBRSummary, 9, 8, &packet.ASBRSummaryLSA{Metric: 3}))
	s.rest()
	var listed []string
	for _, r := range s.BorderRouters() {
		listed = append(listed, fmt.Sprintf("%d in %d: %s %d %t %t %s", r.RouterID, r.Area, r.Type, r.Cost, r.ABR, r.ASBR, r.NextHops[0].Gateway))
	}
	want(t, "routers", strings.Join(listed, ", "), "8 in 0: inter-area 13 false true 10.0.2.9, 9 in 0: intra-area 10 true false 10.0.2.9, 7 in 1: intra-area 10 false true 10.0.1.7")
	listed = nil
	for _, r := range s.Routes() {
		same, _ := s.Route(r.Prefix)
		want(t, "looked up", same, r)
		listed = append(listed, fmt.Sprint(r.Prefix, r.Connected, r.NextHops[0].Interface))
	}
	want(t, "routes", strings.Join(listed, ", "), "9.0.0.0/8 false 1, 10.0.1.0/24 true 1, 10.0.2.0/24 true 2")
	for _, prefix := range []string{"8.0.0.0/8", "7.0.0.0/8"} {
		_, ok := s.Route(s.Prefix(prefix))
		want(t, prefix, ok, false)
	}
}

func TestProblemsAreCountedAndToldOnceAMinute(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, ospf.Interface{Addrs: []ospf.Address{}})
	s.events = nil
	a := s.peer(1, 9)
	fault := func(after time.Duration, interval uint16) string {
		s.pass(after)
		a.hello.Interval = interval
		a.greet()
		p := s.Problems()[0]
		return fmt.Sprint(p.Count, " ", strings.Fields(p.Message)[3], " ", len(s.events))
	}
	want(t, "the first", fault(0, 1), "1 1 1")
	want(t, "its event", *s.events[0].Problem, ospf.Problem{
		Cause: ospf.CauseTimers, Interface: "eth1", Router: 9, Addr: a.addr, Count: 1, Message: "its hello-interval is 1 s, ours is 5000 s: set the same on both ends",
	})
	want(t, "its words stay for a second", fault(second-1, 2), "2 1 1")
	want(t, "and no longer", fault(1, 3), "3 3 1")
	want(t, "within a minute", fault(59*second-1, 4), "4 4 1")
	want(t, "after it", fault(1, 5), "5 4 2")
	want(t, "and not at once again", fault(second, 6), "6 6 2")
	s.pass(10 * time.Minute)
	s.Run(s.now)
	want(t, "for ten minutes", fmt.Sprint(s.causes(), s.Problems()[0].Ago, s.Problems()[1].Ago, s.Interfaces()[0].Dropped), "timers no-address600 0 6")
	s.Run(s.now + 1)
	want(t, "only one that stands is left", s.causes(), "no-address")
}

func TestAFloodOfSendersIsCountedAsOne(t *testing.T) {
	s := newSolo(t, testnet.V3, ospf.Config{}, slowWire)
	junk := func(from, count int) {
		for k := range count {
			s.Receive(s.now, ospf.Datagram{Interface: 1, Src: linkLocal(1, packet.RouterID(from+k)), Dst: packet.AllSPFRouters(3), Payload: []byte{1}})
		}
	}
	junk(10, 300)
	junk(10, 1)
	want(t, "problems", fmt.Sprint(len(s.Problems()), s.Problems()[0].Count), "257 2")
	s.now += 11 * time.Minute
	junk(1000, 3)
	want(t, "old ones make room", len(s.Problems()), 3)
}

func TestAnAdjacencyEndsOnlyTheProblemsThatHeldItUp(t *testing.T) {
	s := newSolo(t, testnet.V3, ospf.Config{}, slowWire, slowWire)
	a, b, twin := s.peer(1, 9), s.peer(1, 8), s.peer(2, 7)
	twin.addr = a.addr
	for _, p := range []*peer{a, b, twin} {
		p.area = 1
		p.greet().area = 0
	}
	damaged := a.datagram(packet.Packet{Type: packet.TypeAck})
	damaged.Payload[13]++
	s.Receive(s.now, damaged)
	a.full()
	want(t, "left", s.causes(), "area checksum area")
	s.change(func(c *ospf.Config) { c.Interfaces = c.Interfaces[:1] })
	want(t, "and those of an interface end with it", s.causes(), "area checksum")
}

func TestRFC2328_8_2_WhatIsIgnoredAndWhatIsReported(t *testing.T) {
	for name, c := range map[string]struct {
		testnet.Family
		spoil func(*peer, *ospf.Datagram)
		words string
	}{
		"empty":                   {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Payload = nil }, ""},
		"no source":               {testnet.V3, func(_ *peer, d *ospf.Datagram) { d.Src = netip.Addr{} }, ""},
		"an IPv6 source":          {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Src, d.Payload = linkLocal(1, 9), []byte{1} }, ""},
		"an IPv6 destination":     {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Dst, d.Payload = linkLocal(1, 5), []byte{1} }, ""},
		"another instance's junk": {testnet.V3, func(_ *peer, d *ospf.Datagram) { d.Payload = append(d.Payload[:14], 7) }, ""},
		"another OSPFv2 instance": {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Payload[14] = 7 }, ""},
		"a passive interface":     {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Interface, d.Payload = 2, []byte{1} }, ""},
		"our own address":         {testnet.V2, func(p *peer, d *ospf.Datagram) { d.Src = p.s.addr(1, us) }, ""},
		"our other interface":     {testnet.V2, func(p *peer, d *ospf.Datagram) { d.Src, d.Payload[7] = p.s.addr(2, us), byte(us) }, ""},
		"another's address":       {testnet.V2, func(p *peer, d *ospf.Datagram) { d.Dst = p.s.addr(1, 8) }, ""},
		"too short for that":      {testnet.V3, func(_ *peer, d *ospf.Datagram) { d.Payload = d.Payload[:14] }, "too few for a header"},
		"no router ID":            {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Payload[7] = 0 }, "its router ID is 0.0.0.0"},
		"another version":         {testnet.V2, func(_ *peer, d *ospf.Datagram) { d.Payload[0] = 3 }, "it sent version 3"},
		"another subnet":          {testnet.V2, func(p *peer, d *ospf.Datagram) { d.Src = p.s.addr(3, 9) }, "outside our subnet 10.0.1.0/24"},
		"a global source":         {testnet.V3, func(_ *peer, d *ospf.Datagram) { d.Src = netip.MustParseAddr("fd00::9") }, "not link-local"},
		"a stub area":             {testnet.V2, regreet(func(p *peer) { p.hello.Options = 0 }), "is stub, ours is normal"},
		"an NSSA":                 {testnet.V2, regreet(func(p *peer) { p.hello.Options = packet.OptN }), "is nssa, ours is normal"},
		"another mask":            {testnet.V2, regreet(func(p *peer) { p.hello.Mask <<= 1 }), "mask 255.255.254.0, ours is 255.255.255.0"},
		"another dead interval":   {testnet.V2, regreet(func(p *peer) { p.hello.Dead = 7 }), "dead-interval is 7 s, ours is 20000 s"},
		"no AF bit":               {testnet.V3IPv4, regreet(func(p *peer) { p.hello.Options &^= packet.OptAF }), "lacks the AF bit"},
		"our router ID":           {testnet.V2, regreet(func(p *peer) { p.id = us }), "it uses our router ID"},
	} {
		s := newSolo(t, c.Family, ospf.Config{}, slowLAN, ospf.Interface{Passive: true})
		p := s.peer(1, 9)
		d := p.datagram(packet.Packet{Type: packet.TypeHello, Hello: p.hello})
		c.spoil(p, &d)
		s.Receive(s.now, d)
		want(t, name+": neighbors, and problems", [2]int{len(s.Neighbors()), len(s.Problems())}, [2]int{0, min(len(c.words), 1)})
		want(t, name+": shares our ID", s.SharesID(), name == "our router ID")
		if c.words != "" {
			s.wantProblem(c.words)
		}
	}
}

func regreet(edit func(*peer)) func(*peer, *ospf.Datagram) {
	return func(p *peer, d *ospf.Datagram) {
		edit(p)
		*d = p.datagram(packet.Packet{Type: packet.TypeHello, Hello: p.hello})
	}
}

func TestClaimantsAreReachableRoutersThatAnnounceAnAddress(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, slowWire, slowRadio)
	a, b, c := s.peer(1, 7).full(), s.peer(2, 8).full(), s.peer(3, 9).full()
	claims := []packet.RouterLink{stubLink("10.0.1.5/32", 0), stubLink("10.0.3.5/32", 0)}
	a.advertise(0, claims[:1]...) // as §12.4.1.1 lets it
	b.advertise(packet.FlagB, slices.Clip(claims[:1])...)
	c.advertise(0, stubLink("10.0.3.5/32", 0))
	b.update(s.routerOf(20, 0, stubLink("10.0.1.5/32", 0)), s.lsa(packet.KindSummary, 8, 0x0a000305, &packet.SummaryLSA{Prefix: s.Prefix("10.0.3.5/32")}))
	s.rest()
	want(t, "claimants", host.Numbers(s.Claimants(s.addr(1, us)), s.Claimants(s.addr(3, us)), s.Claimants(s.addr(2, us))), "[8] [9] []")
	want(t, "our address stays our own", s.fib[s.Prefix("10.0.1.5/32")].Connected, true)
}

func TestRFC2328_13_4_ThreeForeignCopiesInAMinuteShowADuplicateRouterID(t *testing.T) {
	for gap, shared := range map[time.Duration]bool{30 * second: true, 30*second + 1: false} {
		s := newSolo(t, testnet.V2, ospf.Config{}, slowWire)
		a := s.peer(1, 9).full()
		for k := range packet.SeqNum(3) {
			want(t, "before", s.SharesID(), false)
			s.pass(gap)
			a.update(s.newer(s.routerOf(us, 0), 10*k+10), s.newer(s.lsa(packet.KindSummary, us, 0, &packet.SummaryLSA{}), k))
		}
		want(t, fmt.Sprint(gap, " apart"), fmt.Sprint(s.SharesID(), s.causes() != ""), fmt.Sprint(shared, shared))
	}
}
