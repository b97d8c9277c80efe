package ospf_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func (p *peer) grace(period uint32, age uint16, addr netip.Addr) {
	s, body := p.s, &packet.GraceLSA{Period: period, Addr: addr}
	p.lsaSeq++
	h := packet.LSAHeader{Age: age, Key: packet.Key{Type: packet.V3Grace, Adv: p.id}, Seq: packet.InitialSeq + p.lsaSeq}
	if s.Version == packet.V2 {
		h.Type, h.ID = packet.V2OpaqueLink, 3<<24
	}
	p.update(packet.NewLSA(s.Version, h, body.Append(nil, s.Version)))
}

func TestRFC3623_3_HowLongANeighborIsHelped(t *testing.T) {
	later := func(do func(s *solo, a, b *peer)) func(*solo, *peer, *peer) {
		return func(s *solo, a, b *peer) { a.grace(60, 0, a.addr); s.pass(second); do(s, a, b) }
	}
	for name, c := range map[string]struct {
		do   func(s *solo, a, b *peer)
		left time.Duration
	}{
		"its period, less its age": {func(s *solo, a, b *peer) { a.grace(60, 10, a.addr) }, 50 * second},
		"an hour at most":          {func(s *solo, a, b *peer) { a.grace(9999, 0, netip.Addr{}) }, time.Hour},
		"one that is over":         {func(s *solo, a, b *peer) { a.grace(60, 60, a.addr) }, 0},
		"for another's address":    {func(s *solo, a, b *peer) { a.grace(60, 0, b.addr) }, 0},
		"for an unknown address":   {func(s *solo, a, b *peer) { a.grace(60, 0, s.addr(1, 77)) }, 0},
		"not Full":                 {func(s *solo, a, b *peer) { a.dd(ddInitial, 1); a.begin().grace(60, 0, a.addr) }, 0},
		"it owes a change":         {func(s *solo, a, b *peer) { b.advertise(0); a.grace(60, 0, a.addr) }, 0},
		"it owes only a refresh":   {func(s *solo, a, b *peer) { b.advertise(0); s.settled(a); b.advertise(0); a.grace(60, 0, a.addr) }, time.Minute},
		"or an opaque LSA": {func(s *solo, a, b *peer) {
			b.update(s.lsa(packet.KindOpaque, 9, 1, &packet.GraceLSA{}))
			a.grace(60, 0, a.addr)
		}, time.Minute},
		"a new period":               {later(func(s *solo, a, b *peer) { a.grace(90, 0, a.addr) }), 90 * second},
		"that is over":               {later(func(s *solo, a, b *peer) { a.grace(5, 5, a.addr) }), 0},
		"one that cannot be read":    {later(func(s *solo, a, b *peer) { a.update(unreadableGrace(a)) }), 59 * second},
		"its own change":             {later(func(s *solo, a, b *peer) { a.advertise(0) }), 59 * second},
		"and then another's":         {later(func(s *solo, a, b *peer) { a.advertise(0); b.advertise(0) }), 0},
		"a change in another area":   {later(func(s *solo, a, b *peer) { s.peer(2, 7).begin().update(s.routerOf(7, 0)) }), 59 * second},
		"an opaque LSA is no change": {later(func(s *solo, a, b *peer) { b.update(s.lsa(packet.KindOpaque, 9, 1, &packet.GraceLSA{})) }), 59 * second},
	} {
		port := ospf.Interface{Network: ospf.PointToMultipoint, Timers: slow}
		s := newSolo(t, testnet.V2, ospf.Config{}, port, inArea(slowWire, 1))
		a, b := s.peer(1, 8).full(), s.peer(1, 9).full()
		s.settled(a, b)
		c.do(s, a, b)
		if c.left > 0 {
			s.pass(c.left - 1)
			want(t, name+": until then", a.status().Restarting, true)
			s.pass(1)
		}
		want(t, name, a.status().Restarting || b.status().Restarting, false)
	}
}

func unreadableGrace(p *peer) packet.LSA {
	return packet.NewLSA(2, packet.LSAHeader{Key: packet.Key{Type: packet.V2OpaqueLink, ID: 3 << 24, Adv: p.id}}, nil)
}

func TestRFC3623_3_ARestartingDRKeepsItsRoleAndItsLink(t *testing.T) {
	for name, end := range map[string]func(*solo, *peer){
		"its period ends": func(s *solo, _ *peer) { s.pass(time.Minute) },
		"its link fails":  func(s *solo, a *peer) { _ = s.Measure(s.now, 1, overlay.Measurement{Neighbor: a.id, Gone: true}) },
	} {
		s := newSolo(t, testnet.V2, ospf.Config{}, slowLAN)
		a := s.peer(1, 9)
		a.hello.Priority, a.hello.DR = 1, packet.IDFrom(a.addr)
		s.settled(a.full())
		a.grace(60, 0, a.addr)
		a.hello.DR, a.hello.Neighbors = 0, nil
		a.greet()
		state := func() string {
			s.pass(6 * second)
			return fmt.Sprint(s.Interfaces()[0].DR, " ", s.routerLSA().Links[0].Type)
		}
		want(t, "meanwhile", state(), "0.0.0.9 transit")
		end(s, a)
		want(t, name, state(), "0.0.0.5 stub")
	}
}

func TestRFC3623_2_1_OurGraceLSAs(t *testing.T) {
	graces := func(s *solo) (sent []string) {
		for _, e := range s.out {
			for _, l := range e.LSAs {
				var body packet.GraceLSA
				if h := l.Header(s.Version); h.IsGrace(s.Version) && body.Decode(s.Version, l) == nil {
					sent = append(sent, fmt.Sprint("eth", e.Interface, " ", body, " ", h.Age >= packet.MaxAge))
				}
			}
		}
		return sent
	}
	s, a, b := steer(t, testnet.V2, &steered{ack: overlay.GatherAck}, slowWire, ospf.Interface{Passive: true})
	c := s.peer(2, 7).full()
	s.settled(a, b, c)
	stale := s.edited(unreadableGrace(&peer{id: us}), func(h *packet.LSAHeader) { h.Seq = 1 << 30 })
	c.update(stale, s.externals(1)[0])
	s.out = nil
	s.Suspend(s.now, 89500*ms)
	s.Suspend(s.now, time.Hour)
	s.pass(0)
	want(t, "what we owe is acknowledged first", s.out[0].Type, packet.TypeAck)
	const onRadio = "eth1 {90 1 10.0.1.5} false"
	want(t, "three copies where nothing would repeat it", graces(s), []string{onRadio, onRadio, onRadio, "eth2 {90 1 10.0.2.5} false"})
	want(t, "above an old one", s.take(packet.TypeUpdate)[3].LSAs[0].Header(2).Seq, 1<<30+1)

	var seqs []packet.SeqNum
	for _, later := range []time.Duration{0, time.Minute} {
		epoch := time.Unix(1e9, 0).Add(later)
		s = newSolo(t, testnet.V3, ospf.Config{Epoch: epoch, Restart: ospf.Restart{Period: 30 * second, Unplanned: true}}, slowWire)
		const unplanned = "eth1 {30 0 invalid IP} false"
		want(t, "§5: before the first Hello", fmt.Sprint(graces(s), s.out[3].Type), fmt.Sprint([]string{unplanned, unplanned, unplanned}, packet.TypeHello))
		seqs = append(seqs, s.out[0].LSAs[0].Header(3).Seq)
	}
	want(t, "its number follows the clock", seqs[1]-seqs[0], 600)
	s.out = nil
	s.pass(time.Minute)
	want(t, "nobody needs its flush", graces(s), nil)
	want(t, "a planned restart has sent its own", graces(newSolo(t, testnet.V3, ospf.Config{Restart: ospf.Restart{Period: 30 * second}}, slowWire)), nil)
}

func TestRFC3623_2_2_WhenAndWhyARestartEnds(t *testing.T) {
	const done, changed = ospf.RestartCompleted, ospf.RestartTopologyChanged
	link := func(to packet.RouterID, index int) packet.RouterLink {
		return packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(to), Data: 0x0a000005 | packet.ID(index)<<8, Metric: 10}
	}
	back := func(s *solo, id packet.RouterID) packet.LSA { return s.routerOf(id, 0, linkTo(us, 10)) }
	resume := func(s *solo, old ...packet.RouterLink) *peer {
		a := s.peer(1, 9).begin()
		a.update(s.routerOf(us, 0, append(old, stubLink("7.0.0.0/8", 1))...), back(s, 9), back(s, 8))
		return a.describe()
	}
	for name, c := range map[string]struct {
		do    func(*solo)
		after time.Duration
		want  ospf.RestartState
	}{
		"all is back":             {func(s *solo) { resume(s, link(9, 1)) }, 1100 * ms, done},
		"later":                   {func(s *solo) { s.pass(3 * second); resume(s, link(9, 1)) }, 4100 * ms, done},
		"an LSA is not":           {func(s *solo) { resume(s, link(9, 1)).update(s.lsa(packet.KindExternal, us, 0, &packet.ExternalLSA{})) }, 5 * second, done},
		"a grace-LSA need not be": {func(s *solo) { resume(s, link(9, 1)).update(unreadableGrace(&peer{id: us})) }, 1100 * ms, done},
		"nobody is there":         {func(*solo) {}, 51 * second, done},
		"a neighbor is missing":   {func(s *solo) { resume(s, link(9, 1), link(8, 2)); s.pass(30 * second); s.peer(1, 9).greet() }, 50 * second, changed},
		"or is on another link":   {func(s *solo) { resume(s, link(9, 2)); s.pass(30 * second); s.peer(1, 9).greet() }, 50 * second, changed},
		"an interface is gone":    {func(s *solo) { resume(s, link(9, 1), link(8, 7)) }, 100 * ms, changed},
		"no link back":            {func(s *solo) { resume(s, link(9, 1), link(7, 2)) }, 100 * ms, changed},
		"no old router-LSA":       {func(s *solo) { s.peer(1, 9).full() }, 100 * ms, changed},
		"a Full neighbor is lost": {func(s *solo) {
			resume(s, link(9, 1))
			_ = s.Measure(s.now, 1, overlay.Measurement{Neighbor: 9, Gone: true})
		}, 100 * ms, changed},
		"another is": {func(s *solo) {
			resume(s, link(9, 1))
			s.peer(2, 7).greet()
			_ = s.Measure(s.now, 2, overlay.Measurement{Neighbor: 7, Gone: true})
		}, 1100 * ms, done},
		"not during an exchange":    {func(s *solo) { s.peer(1, 9).full(); b := s.peer(2, 8).begin(); s.pass(2 * second); b.describe() }, 2100 * ms, changed},
		"which also delays its end": {func(s *solo) { resume(s, link(9, 1)); b := s.peer(2, 8).begin(); s.pass(2 * second); b.describe() }, 3100 * ms, done},
		"the period ends": {func(s *solo) {
			for range 5 {
				s.peer(1, 9).begin().dd(ddInitial, 100)
				s.peer(1, 9).begin()
				s.pass(11 * second)
			}
		}, time.Minute, ospf.RestartTimedOut},
	} {
		port := ospf.Interface{Network: ospf.PointToPoint}
		s := newSolo(t, testnet.V2, ospf.Config{Restart: ospf.Restart{Period: time.Minute}}, port, port, ospf.Interface{Passive: true, Area: 1, Timers: slow})
		c.do(s)
		for s.RestartState() == ospf.RestartInProgress {
			want(t, name+": routes meanwhile", len(s.fib), 0)
			s.pass(100 * ms)
		}
		want(t, name, fmt.Sprint(s.now-start, " ", s.RestartState(), " ", len(s.fib) > 0), fmt.Sprint(c.after, " ", c.want, " ", true))
	}
}

func TestRFC3623_2_2_ADRWaitsForEachRouterOfItsOldNetworkLSA(t *testing.T) {
	transit := packet.RouterLink{Type: packet.LinkTransit, ID: 0x0a000105, Data: 0x0a000105}
	for name, c := range map[string]struct {
		linksBack, returns bool
		want               ospf.RestartState
	}{"it returns": {true, true, ospf.RestartCompleted}, "it does not": {true, false, ospf.RestartInProgress}, "it has left": {false, false, ospf.RestartTopologyChanged}} {
		s := newSolo(t, testnet.V2, ospf.Config{Restart: ospf.Restart{Period: time.Minute}}, slowLAN)
		a, b := s.peer(1, 9), s.peer(1, 8)
		a.hello.DR, b.hello.DR = transit.ID, transit.ID
		a.begin().update(s.routerOf(us, 0, transit), s.routerOf(9, 0, transit), s.lsa(packet.KindNetwork, us, transit.ID, &packet.NetworkLSA{Mask: packet.MaskOf(24), Routers: []packet.RouterID{us, 8, 9}}))
		if c.linksBack {
			a.update(s.routerOf(8, 0, transit))
		}
		a.describe()
		if b.greet(); c.returns {
			b.full()
		}
		s.pass(2 * second)
		want(t, name, s.RestartState(), c.want)
	}
}

func TestRFC5187_3_1_PrefixesKeepTheirIDsOverARestart(t *testing.T) {
	s := newSolo(t, testnet.V3, ospf.Config{Restart: ospf.Restart{Period: time.Minute}}, slowWire)
	old := func(adv packet.RouterID, id packet.ID, prefix string) packet.LSA {
		return s.lsa(packet.KindExternal, adv, id, &packet.ExternalLSA{Prefix: s.Prefix(prefix), Type2: true})
	}
	for _, prefix := range []string{"1.0.0.0/8", "2.0.0.0/8", "3.0.0.0/8", "4.0.0.0/8"} {
		want(t, "accepted", s.Announce(s.now, ospf.External{Prefix: s.Prefix(prefix)}), nil)
	}
	a := s.peer(1, 9).begin()
	a.update(old(us, 1, "3.0.0.0/8"), old(us, 7, "1.0.0.0/8"), old(us, 9, "5.0.0.0/8"), s.aged(old(us, 20, "2.0.0.0/8"), packet.MaxAge), old(9, 30, "4.0.0.0/8"))
	a.describe()
	s.rest()
	var got []string
	for _, l := range s.own(packet.KindExternal) {
		got = append(got, fmt.Sprintf("%d:%d", l.Header.ID, l.LSA.Body()[20]))
	}
	want(t, "IDs", strings.Join(got, " "), "1:3 7:1 10:2 11:4")
}

func TestRFC3623_3_1_WhoIsNamedByAGraceLSAAndWhoMayHelp(t *testing.T) {
	for name, c := range map[string]struct {
		ospf.Restart
		helped bool
	}{"on a wire its router ID names it": {ospf.Restart{}, true}, "not while we restart": {ospf.Restart{Period: time.Minute}, false}} {
		s := newSolo(t, testnet.V2, ospf.Config{Restart: c.Restart}, slowWire)
		a := s.peer(1, 9).full()
		a.ackAll()
		a.grace(30000, 0, ip("9.9.9.9"))
		want(t, name, a.status().Restarting, c.helped)
	}
	s := newSolo(t, testnet.V2, ospf.Config{}, ospf.Interface{Network: ospf.PointToPoint})
	a := s.peer(1, 9).full()
	s.settled(a)
	a.grace(60, 0, a.addr)
	s.pass(time.Minute - 1)
	want(t, "past its dead interval", a.state(), overlay.Full)
	s.pass(1)
	want(t, "and its grace period", a.state(), overlay.Down)
}
