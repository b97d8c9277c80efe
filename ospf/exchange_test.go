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
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// asSlave answers the engine's last DD, which needs an ID below 5.
func (p *peer) asSlave(flags packet.DDFlags, lsas ...packet.LSA) {
	dds := p.s.take(packet.TypeDD)
	p.dd(flags, dds[len(dds)-1].DD.Seq, lsas...)
}

func TestRFC2328_10_8_WhenDDsAreRepeatedAndGivenUp(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire)
	a := s.peer(1, 1).greet()
	s.pass(40 * ms)
	a.dd(ddInitial, 7)
	want(t, "the slave's own first DD may have crossed ours", s.times(packet.TypeDD, second), "[-40ms 60ms]")
	a.dd(ddInitial, 7)
	a.dd(packet.DDInit, 7)
	want(t, "a later one has not", s.times(packet.TypeDD, 6*second), "[0s 5s]")
	s.pass(time.Minute)
	want(t, "ExStart has no limit", s.causes(), "")
	a.asSlave(packet.DDMore)
	s.pass(30 * second)
	a.asSlave(packet.DDMore)
	want(t, "in Exchange, eight times for each", s.times(packet.TypeDD, 44*second), "[0s 5s 10s 15s 20s 25s 30s 35s 40s]")
	s.pass(second)
	want(t, "and then it starts again", a.state(), overlay.ExStart)
	s.wantProblem("it has stopped sending DD packets")

	for dead, limit := range map[time.Duration]time.Duration{10 * second: 20 * second, 30 * second: 30 * second} {
		s = newSolo(t, testnet.V2, ospf.Config{}, ospf.Interface{Network: ospf.PointToPoint, Timers: ospf.Timers{Hello: second, Dead: dead}})
		a = s.peer(1, 9).begin()
		for range limit/second - 1 {
			s.pass(second)
			a.greet()
		}
		want(t, "a slave waits, and repeats nothing", fmt.Sprint(a.state(), len(s.take(packet.TypeDD))), "exchange 2")
		s.pass(second)
		want(t, "until its limit", a.state(), overlay.ExStart)
	}
}

func TestRFC2328_10_6_WhyAnExchangeStartsAgain(t *testing.T) {
	stubArea := ospf.Config{Areas: []ospf.Area{{ID: 1, Type: ospf.StubArea}}}
	offer := func(typ packet.LSType) func(*peer) {
		return func(p *peer) {
			p.dd(packet.DDMaster|packet.DDMore, p.ddSeq+1, packet.NewLSA(p.s.Version, packet.LSAHeader{Key: packet.Key{Type: typ}}, nil))
		}
	}
	for name, c := range map[string]struct {
		testnet.Family
		do    func(*peer)
		state overlay.State
		words string
	}{
		"a new start is no fault": {testnet.V2, func(p *peer) { p.dd(packet.DDInit|packet.DDMaster, 7) }, overlay.ExStart, ""},
		"the master bit":          {testnet.V2, func(p *peer) { p.dd(0, p.ddSeq+1) }, overlay.ExStart, "wrong master bit"},
		"the options":             {testnet.V2, func(p *peer) { p.hello.Options = 1; p.dd(packet.DDMaster, p.ddSeq+1) }, overlay.ExStart, "from 0x40 to 0x41"},
		"the number":              {testnet.V2, func(p *peer) { p.dd(packet.DDMaster, p.ddSeq+2) }, overlay.ExStart, "number 102, not 101"},
		"after the end":           {testnet.V2, func(p *peer) { p.describe().dd(packet.DDMaster, p.ddSeq+1) }, overlay.ExStart, "after the exchange had ended"},
		"the last again": {testnet.V2, func(p *peer) {
			p.describe().s.pass(15000 * second)
			p.greet().s.pass(5000 * second)
			p.dd(packet.DDMaster, p.ddSeq)
		}, overlay.Full, ""},
		"too late": {testnet.V2, func(p *peer) {
			p.describe().s.pass(15000 * second)
			p.greet().s.pass(5000*second + 1)
			p.dd(packet.DDMaster, p.ddSeq)
		}, overlay.ExStart, "had ended"},
		"an external LSA":          {testnet.V3, offer(packet.V3External), overlay.ExStart, "type 0x4005"},
		"an unknown type":          {testnet.V2, offer(12), overlay.ExStart, "type 0xc"},
		"a stale ASBR summary":     {testnet.V2, offer(packet.V2ASBRSummary), overlay.Exchange, ""},
		"OSPFv3 skips an NSSA-LSA": {testnet.V3, offer(packet.V3NSSA), overlay.Exchange, ""},
		"a request for nothing":    {testnet.V2, func(p *peer) { p.send(packet.Packet{Type: packet.TypeRequest, Requests: []packet.Key{{Type: 5}}}) }, overlay.ExStart, "which we do not hold"},
	} {
		s := newSolo(t, c.Family, stubArea, inArea(slowWire, 1))
		a := s.peer(1, 9).begin()
		c.do(a)
		want(t, name, fmt.Sprint(a.state(), s.causes() != ""), fmt.Sprint(c.state, c.words != ""))
		if c.words != "" {
			s.wantProblem(c.words)
		}
	}
}

func TestRFC2328_A_1_PacketsAreFilledUpToTheMTU(t *testing.T) {
	md5 := []ospf.Key{{AuthKey: packet.AuthKey{ID: 1, Algorithm: packet.MD5, Secret: packet.Secret("k")}}}
	for _, c := range []struct {
		testnet.Family
		mtu                      int
		keys                     []ospf.Key
		dd, request, update, ack int
	}{
		{testnet.V2, 20 + 32 + 400, nil, 20, 34, 11, 20},
		{testnet.V2, 20 + 32 + 399, nil, 19, 33, 11, 20},
		{testnet.V2, 20 + 28 + 16 + 360, md5, 17, 30, 10, 18},
		{testnet.V3, 40 + 20 + 440, nil, 21, 37, 10, 22},
		{testnet.V2, 68, nil, 6, 10, 3, 6}, // IP must fragment
	} {
		port := slowWire
		port.MTU, port.Keys = c.mtu, c.keys
		s := newSolo(t, c.Family, ospf.Config{}, port, port)
		a, b, lsas := s.peer(1, 8), s.peer(2, 9), s.externals(60)
		if c.keys != nil {
			a.key, b.key = &c.keys[0].AuthKey, &c.keys[0].AuthKey
		}
		a.begin().describe(lsas...)
		request := len(s.take(packet.TypeRequest)[0].Requests)
		a.update(lsas...)
		gathered := len(s.take(packet.TypeAck)[0].Acks)
		s.rest()
		a.update(lsas...)
		direct := len(s.take(packet.TypeAck)[0].Acks)
		b.begin()
		dd := len(s.take(packet.TypeDD)[1].DD.Headers)
		b.describe().ackAll()
		s.take(packet.TypeUpdate)
		a.update(s.externals(100)[60:]...)
		want(t, fmt.Sprint(c.Family, " with MTU ", c.mtu), []int{dd, request, len(s.take(packet.TypeUpdate)[0].LSAs), gathered, direct}, []int{c.dd, c.request, c.update, c.ack, c.ack})
	}
}

func TestRFC2328_10_8_ADDDescribesTheDatabaseAsItIsThen(t *testing.T) {
	port := slowWire
	port.MTU = 52 + 10*20
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, port)
	a, lsas := s.peer(1, 8).full(), s.externals(15)
	a.update(lsas...)
	s.settled(a)
	b := s.peer(2, 9).begin()
	s.take(packet.TypeDD)
	a.update(s.newer(lsas[10], 1), s.aged(lsas[11], packet.MaxAge))
	b.describe(lsas[12], s.newer(lsas[13], 1), s.edited(lsas[14], func(h *packet.LSAHeader) { h.Age = 1000 }))
	var described []string
	for _, h := range s.take(packet.TypeDD)[0].DD.Headers {
		described = append(described, fmt.Sprintf("%d#%d", h.ID&255, h.Seq-packet.InitialSeq))
	}
	want(t, "described", strings.Join(described, " "), "9#0 10#1 14#0")
}

func TestRFC2328_10_9_RequestsGoOnePacketAtATime(t *testing.T) {
	port := slowWire
	port.MTU = 44 + 11*12
	s := newSolo(t, testnet.V2, ospf.Config{}, port)
	lsas := s.externals(25)
	a := s.peer(1, 9).begin()
	asked := func() (ids []packet.ID) {
		for _, e := range s.take(packet.TypeRequest) {
			ids = append(ids, e.Requests[0].ID&255, packet.ID(len(e.Requests)))
		}
		return ids
	}
	a.ddSeq++
	a.dd(packet.DDMaster|packet.DDMore, a.ddSeq, lsas[:12]...)
	want(t, "at once, during the exchange", asked(), []packet.ID{0, 11})
	a.describe(lsas...)
	a.update(slices.Concat(lsas[:10], lsas[11:13])...)
	want(t, "while one is outstanding", asked(), nil)
	s.pass(5 * second)
	want(t, "a repeat is filled up", asked(), []packet.ID{10, 11})
	a.update(slices.Concat(lsas[10:11], lsas[13:23])...)
	want(t, "the next, at once", asked(), []packet.ID{23, 2})
	s.pass(31 * second)
	a.update(lsas[23])
	s.take(packet.TypeRequest)
	want(t, "eight repeats after the last progress", s.times(packet.TypeRequest, 43*second), "[4s 9s 14s 19s 24s 29s 34s 39s]")
	s.pass(second)
	want(t, "then it starts again", fmt.Sprint(a.state(), a.status().Requests), "exstart 0")
	s.wantProblem("does not send the LSAs that it described")
}

func TestARequestedLSAThatIsUnusableDoesNotHoldUpTheAdjacency(t *testing.T) {
	for words, spoil := range map[string]func(*solo, packet.LSA) packet.LSA{
		"do not add up": func(s *solo, l packet.LSA) packet.LSA { return packet.NewLSA(2, l.Header(2), l.Body()[:8]) },
		"reserved":      func(s *solo, l packet.LSA) packet.LSA { return s.newer(l, -1) },
		"checksum":      func(_ *solo, l packet.LSA) packet.LSA { l[25]++; return l },
	} {
		s := newSolo(t, testnet.V2, ospf.Config{}, slowWire)
		bad := spoil(s, s.externals(1)[0])
		a := s.peer(1, 9).begin().describe(bad)
		a.update(bad)
		s.wantProblem(words)
		want(t, words+": Full, unless another copy may be sound", a.state() == overlay.Full, words != "checksum")
		want(t, words+": held", s.holds(bad), false)
	}
}

func TestRFC2328_10_6_AndRFC5838_2_7_MTUs(t *testing.T) {
	tlv := func(typ uint16, value ...byte) []packet.TLV { return []packet.TLV{{Type: typ, Value: value}} }
	ignoring := slowWire
	ignoring.MTUIgnore = true
	for name, c := range map[string]struct {
		testnet.Family
		port       ospf.Interface
		ours       int
		theirs     uint16
		flags      packet.DDFlags
		lls        []packet.TLV
		answeredAt uint16 // the MTU in our answer, if there is one
	}{
		"ignored":             {testnet.V2, ignoring, 1400, 1500, 0, nil, 1400},
		"an IPv6 MTU":         {testnet.V3IPv4, slowWire, 1400, 1400, packet.DDM6, tlv(17, 0, 0, 5, 220), 0},
		"that fits":           {testnet.V3IPv4, slowWire, 1500, 1400, packet.DDM6, tlv(17, 0, 0, 5, 220), 1500},
		"without the M6 bit":  {testnet.V3IPv4, slowWire, 1400, 1400, 0, tlv(17, 0, 0, 5, 220), 1400},
		"in an IPv6 instance": {testnet.V3, slowWire, 1400, 1400, packet.DDM6, tlv(17, 0, 0, 5, 220), 1400},
		"on OSPFv2":           {testnet.V2, slowWire, 1200, 1200, packet.DDM6, nil, 1200},
		"another TLV":         {testnet.V3IPv4, slowWire, 1400, 1400, packet.DDM6, tlv(18, 0, 0, 5, 220), 1400},
		"a short one":         {testnet.V3IPv4, slowWire, 1279, 1200, packet.DDM6, tlv(17, 0), 0},
		"a larger on a radio": {testnet.V2, slowRadio, 1400, 1500, 0, nil, 1400},
		"a smaller":           {testnet.V2, slowRadio, 1400, 256, 0, nil, 256},
		"too small to follow": {testnet.V2, slowRadio, 1400, 255, 0, nil, 1400},
		"beyond 16 bits":      {testnet.V2, slowWire, 70000, 1500, 0, nil, 65535},
	} {
		c.port.MTU = c.ours
		s := newSolo(t, c.Family, ospf.Config{}, c.port)
		a := s.peer(1, 9).greet()
		s.take(packet.TypeDD)
		a.send(packet.Packet{Type: packet.TypeDD, LLS: c.lls, DD: packet.DD{MTU: c.theirs, Flags: ddInitial | c.flags, Options: a.hello.Options | packet.OptL(c.Version)}})
		var got uint16
		for _, e := range s.take(packet.TypeDD) {
			got = e.DD.MTU
		}
		want(t, name, got, c.answeredAt)
	}
}

func TestWhichChangesRestartAnInterface(t *testing.T) {
	type port = ospf.Interface
	other := func(i *port, n int, addr string) {
		i.Addrs = slices.Clone(i.Addrs)
		i.Addrs[n].Prefix = netip.MustParsePrefix(addr)
	}
	for name, c := range map[string]struct {
		edit   func(*port)
		v2, v3 overlay.State
	}{
		"the cost":            {func(i *port) { i.Cost = 7 }, overlay.Full, overlay.Full},
		"the retransmissions": {func(i *port) { i.Retransmit = second }, overlay.Full, overlay.Full},
		"the MTU":             {func(i *port) { i.MTU = 1400 }, overlay.ExStart, overlay.ExStart},
		"one that is ignored": {func(i *port) { i.MTU, i.MTUIgnore = 1400, true }, overlay.Full, overlay.Full},
		"the index":           {func(i *port) { i.Index = 7 }, overlay.Down, overlay.Down},
		"the name":            {func(i *port) { i.Name = "wan" }, overlay.Down, overlay.Down},
		"the area":            {func(i *port) { i.Area = 1 }, overlay.Down, overlay.Down},
		"the type":            {func(i *port) { i.Network = ospf.PointToMultipoint }, overlay.Down, overlay.Down},
		"passive":             {func(i *port) { i.Passive = true }, overlay.Down, overlay.Down},
		"unicast":             {func(i *port) { i.Unicast = true }, overlay.Down, overlay.Down},
		"an overlay":          {func(i *port) { i.Overlay = new(probe) }, overlay.Down, overlay.Down},
		"the IPv4 address":    {func(i *port) { other(i, 0, "10.0.1.6/24") }, overlay.Down, overlay.Full},
		"the link-local one":  {func(i *port) { other(i, 1, "fe80::6/64") }, overlay.Full, overlay.Down},
		"another before it": {func(i *port) {
			i.Addrs = slices.Concat([]ospf.Address{{Prefix: netip.MustParsePrefix("10.0.1.6/24")}, {Prefix: netip.MustParsePrefix("fe80::6/64")}}, i.Addrs)
		}, overlay.Down, overlay.Full},
	} {
		for f, state := range map[testnet.Family]overlay.State{testnet.V2: c.v2, testnet.V3IPv4: c.v3} {
			s := newSolo(t, f, ospf.Config{}, slowWire)
			a := s.peer(1, 9).full()
			s.change(func(cfg *ospf.Config) { c.edit(&cfg.Interfaces[0]) })
			want(t, fmt.Sprint(name, " on ", f), a.state(), state)
		}
	}
}

func TestWhichAddressesOSPFv2RunsOnAndAnnounces(t *testing.T) {
	with := func(i ospf.Interface, addrs ...string) ospf.Interface {
		i.Addrs = []ospf.Address{}
		for _, text := range addrs {
			own, far, _ := strings.Cut(text, " ")
			peer, _ := netip.ParseAddr(far)
			i.Addrs = append(i.Addrs, ospf.Address{Prefix: netip.MustParsePrefix(own), Peer: peer})
		}
		return i
	}
	loopback, passive := with(ospf.Interface{Loopback: true}, "127.0.0.1/8", "9.0.0.1/24", "9.0.0.2/32"), with(ospf.Interface{Passive: true}, "8.0.0.1/24", "8.0.0.2/24")
	const lo, pa = "9.0.0.1/32@0 9.0.0.2/32@0", "8.0.0.0/24@10"
	for name, c := range map[string]struct {
		ports          []ospf.Interface
		sources, stubs string
	}{
		"each subnet once":    {[]ospf.Interface{with(slowLAN, "1.0.0.1/32", "2.0.0.1/24", "3.0.0.1/24", "2.0.0.2/24")}, "2.0.0.1/24 3.0.0.1/24", "2.0.0.0/24@10 1.0.0.1/32@10 3.0.0.0/24@10"},
		"only host addresses": {[]ospf.Interface{with(slowWire, "1.0.0.1/32", "1.0.0.2/32")}, "1.0.0.1/0", "1.0.0.1/32@10 1.0.0.2/32@10"},
		"a peer":              {[]ospf.Interface{with(slowWire, "1.0.0.1/32 1.0.0.9")}, "1.0.0.1/32", "1.0.0.9/32@10"},
		"a radio runs once":   {[]ospf.Interface{with(slowRadio, "2.0.0.1/24", "3.0.0.1/24")}, "2.0.0.1/24", "2.0.0.1/32@0 3.0.0.1/32@0"},
		"a passive radio":     {[]ospf.Interface{with(ospf.Interface{Network: ospf.MANET, Passive: true}, "2.0.0.1/24")}, "", "2.0.0.0/24@10"},
		"borrowed":            {[]ospf.Interface{with(slowWire), passive, loopback}, "9.0.0.1/0", pa + " " + lo},
		"without a loopback":  {[]ospf.Interface{with(slowWire), passive, with(ospf.Interface{Loopback: true}, "127.0.0.1/8")}, "8.0.0.1/0", pa},
		"not on a LAN":        {[]ospf.Interface{with(slowLAN), loopback}, "", lo},
	} {
		s := newSolo(t, testnet.V2, ospf.Config{}, c.ports...)
		s.pass(1300 * second)
		var sources, stubs []string
		for _, e := range s.take(packet.TypeHello) {
			bits, _ := e.Hello.Mask.MaskBits()
			if e.Dst.IsMulticast() {
				sources = append(sources, fmt.Sprint(e.Src, "/", bits))
			}
		}
		for _, l := range s.routerLSA().Links {
			bits, _ := l.Data.MaskBits()
			stubs = append(stubs, fmt.Sprint(l.ID, "/", bits, "@", l.Metric))
		}
		want(t, name, strings.Join(sources, " ")+"; "+strings.Join(stubs, " "), c.sources+"; "+c.stubs)
	}
	s := newSolo(t, testnet.V3, ospf.Config{}, slowWire)
	s.change(func(c *ospf.Config) { c.Interfaces = append(c.Interfaces, c.Interfaces[0]) })
	want(t, "OSPFv3 runs once on a link", len(s.Interfaces()), 1)
}

func TestAnAreaOutlivesItsLastInterfaceByTwoMinutes(t *testing.T) {
	for name, c := range map[string]struct {
		after time.Duration
		stubs bool
		held  bool
	}{"just before": {2*time.Minute - 1, false, true}, "then": {2 * time.Minute, false, false}, "with a prefix of its own": {10 * time.Minute, true, true}} {
		s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, inArea(slowWire, 1))
		l := s.peer(2, 9).full().advertise(0)
		s.rest()
		both := s.cfg.Interfaces
		s.change(func(cfg *ospf.Config) { cfg.Interfaces = both[:1] })
		s.pass(time.Minute)
		s.change(func(cfg *ospf.Config) { cfg.Interfaces = both })
		s.change(func(cfg *ospf.Config) {
			if cfg.Interfaces = both[:1]; c.stubs {
				cfg.Stubs = []ospf.Stub{{Area: 1, Prefix: s.Prefix("30.0.0.0/8")}}
			}
		})
		s.pass(time.Minute)
		s.change(func(*ospf.Config) {})
		s.pass(c.after - time.Minute)
		want(t, name, s.holds(l), c.held)
		want(t, name+": a border router", s.routerLSA().Flags == packet.FlagB, c.stubs)
		want(t, name+": counted", s.Counters().LSAs, len(s.Database()))
	}
}

func TestWhenHellosAreSent(t *testing.T) {
	port := lan
	port.Timers = ospf.Timers{Hello: 10 * second}
	s := newSolo(t, testnet.V2, ospf.Config{}, port)
	s.pass(30 * ms)
	a := s.peer(1, 9).greet()
	want(t, "for a new neighbor, 100 ms after the last", s.times(packet.TypeHello, second), "[-30ms 70ms]")
	a.greet()
	want(t, "not for a known one", s.times(packet.TypeHello, second), "[]")
	a.hello.Neighbors = nil
	a.greet()
	want(t, "at once for one that has lost us", s.times(packet.TypeHello, second), "[0s]")
	a.greet()
	s.change(func(c *ospf.Config) { c.Interfaces[0].Cost = 7 })
	want(t, "but only once", s.times(packet.TypeHello, second), "[]")
	for name, edit := range map[string]func(*ospf.Interface){
		"priority":  func(i *ospf.Interface) { i.Priority = 2 },
		"timers":    func(i *ospf.Interface) { i.Poll = second },
		"neighbors": func(i *ospf.Interface) { i.Neighbors = []ospf.StaticNeighbor{{Addr: a.addr}} },
	} {
		s.change(func(c *ospf.Config) { edit(&c.Interfaces[0]) })
		want(t, "for other "+name, s.times(packet.TypeHello, second), "[0s]")
	}
	a.greet()
	s.pass(32 * second)
	s.take(packet.TypeHello)
	want(t, "for a new DR", s.times(packet.TypeHello, second), "[970ms]")

	s = newSolo(t, testnet.V2, ospf.Config{}, ospf.Interface{Network: ospf.MANET})
	for range 200 {
		s.pass(second)
		s.peer(1, 9).greet()
	}
	hellos := s.take(packet.TypeHello)
	want(t, "RFC 5148 §5.1: the first on a radio", hellos[0].at > start && hellos[0].at < start+500*ms, true)
	var gaps []time.Duration
	for k, e := range hellos[1:] {
		gaps = append(gaps, (e.at - hellos[k].at).Round(100*ms))
	}
	want(t, "and the later ones", fmt.Sprint(slices.Min(gaps), slices.Max(gaps)), "1.5s 2s")
}

func TestRFC2328_9_5_1_ConfiguredNeighborsArePolled(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{})
	port := ospf.Interface{Network: ospf.NBMA, Priority: 1, Timers: ospf.Timers{Hello: 10 * second, Dead: 20 * second, Poll: 30 * second}, Neighbors: []ospf.StaticNeighbor{
		{Addr: s.addr(1, 7), Eligible: true}, {Addr: s.addr(1, 8)}, {Addr: s.addr(2, 9), Eligible: true}, // which is on no subnet of ours
	}}
	s = newSolo(t, testnet.V2, ospf.Config{}, port)
	states := func() (list []string) {
		for _, n := range s.Neighbors() {
			list = append(list, fmt.Sprint(n.Addr, " ", n.State))
		}
		return list
	}
	want(t, "at first", states(), []string{"10.0.1.7 attempt", "10.0.1.8 attempt"})
	s.pass(40 * second)
	want(t, "a dead interval after we became DR", states(), []string{"10.0.1.7 down", "10.0.1.8 down"})
	s.pass(60 * second)
	sent := map[byte][]time.Duration{}
	for _, e := range s.take(packet.TypeHello) {
		sent[e.Dst.As4()[3]] = append(sent[e.Dst.As4()[3]], (e.at - start).Round(second))
	}
	want(t, "Hellos", fmt.Sprint(sent), "map[7:[0s 10s 20s 30s 1m0s 1m30s] 8:[20s 30s 1m0s 1m30s]]")
	s.peer(1, 7).greet()
	want(t, "one is heard", states(), []string{"10.0.1.7 exstart", "10.0.1.8 down"})
}

func TestAUnicastWireFindsItsPeer(t *testing.T) {
	port := slowWire
	port.Unicast, port.Addrs = true, []ospf.Address{{Prefix: netip.MustParsePrefix("10.0.1.5/32"), Peer: netip.MustParseAddr("10.0.1.9")}}
	s := newSolo(t, testnet.V2, ospf.Config{}, port)
	s.pass(second)
	s.peer(1, 9).greet()
	var sent []string
	for _, e := range s.out {
		sent = append(sent, fmt.Sprint(e.Type, " ", e.Dst))
	}
	want(t, "sent", strings.Join(sent, ", "), "Hello 10.0.1.9, Hello 10.0.1.9, DD 10.0.1.9")
}

func TestARouterThatIsHeardFromAnotherAddress(t *testing.T) {
	for name, c := range map[string]struct {
		port  ospf.Interface
		after time.Duration
		moves bool
	}{
		"a wire follows it":                {slowWire, 0, true},
		"a radio keeps the one that works": {slowRadio, 7500 * second, false},
		"until half its dead interval":     {slowRadio, 7500*second + 1, true},
	} {
		s := newSolo(t, testnet.V3, ospf.Config{}, c.port)
		a, moved := s.peer(1, 9).full(), s.peer(1, 9)
		moved.addr = linkLocal(1, 0x77)
		s.pass(c.after)
		a.advertise(packet.FlagE)
		s.pass(0)
		moved.greet()
		want(t, name, [2]bool{a.state() == overlay.Full, moved.state() == overlay.Full}, [2]bool{!c.moves, c.moves})
		s.rest()
		want(t, name+": the next hop", s.BorderRouters()[0].NextHops[0].Gateway == moved.addr, c.moves)
	}
	s := newSolo(t, testnet.V2, ospf.Config{}, ospf.Interface{Network: ospf.PointToMultipoint, Timers: slow})
	a, successor := s.peer(1, 9).full(), s.peer(1, 8)
	successor.addr = a.addr
	successor.update(s.externals(1)...)
	want(t, "another router at its address is not heeded", s.Counters().Received, 0)
	successor.greet()
	want(t, "until its Hello", fmt.Sprint(a.state(), successor.state()), "down exstart")
}
