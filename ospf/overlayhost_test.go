package ospf_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/challenge"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// steered is an overlay whose every answer a test sets.
type steered struct {
	rules             overlay.FloodRules
	relay, reconsider overlay.Relay
	ack               overlay.Ack
	adjacent, excused bool
	refusal           error
	tlvs              []packet.TLV
	repeat, gap       time.Duration
	perAddress        bool
	edit              func(overlay.Graph)
	area              overlay.Area
	links             []overlay.Link
	receipts          []overlay.Receipt
	log               []string
}

func (o *steered) note(format string, args ...any) {
	o.log = append(o.log, fmt.Sprintf(format, args...))
}

// told returns the notes with a first word, and forgets all.
func (o *steered) told(word string) string {
	log := slices.DeleteFunc(o.log, func(line string) bool { return !strings.HasPrefix(line, word) })
	o.log = nil
	return strings.Join(log, ", ")
}

func (*steered) String() string                       { return "steered" }
func (o *steered) New(a overlay.Area) overlay.Overlay { o.area = a; o.note("life new"); return o }
func (o *steered) Detach(l overlay.Link)              { o.note("life detach %s", l.Name()) }
func (o *steered) Hooks() overlay.AreaHooks {
	o.note("life hooks")
	return overlay.AreaHooks{Wake: o, Report: o, Graph: o, Install: o, Measure: o, SPFPace: o, Routes: o}
}

func (o *steered) Attach(l overlay.Link, _ overlay.Spec) (overlay.LinkHooks, error) {
	o.links = append(o.links, l)
	hooks := overlay.LinkHooks{Flooding: o.rules, Relay: o, Pushback: o, Ack: o, Owes: o, Overhear: o, Adjacency: o, Exchange: o, Sense: o, Neighbors: o, NeighborPerAddress: o.perAddress}
	if o.repeat != 0 {
		hooks.Repeat = o
	}
	return hooks, o.refusal
}

func (o *steered) Wake()                 { o.note("wake %s", o.area.Now()-start) }
func (*steered) Report() overlay.Report  { return overlay.Report{Facts: make([]overlay.Fact, 1)} }
func (o *steered) RoutesComputed()       { o.note("spf") }
func (o *steered) SPFGap() time.Duration { return o.gap }
func (o *steered) Installed(f *overlay.Flood, old packet.LSA) {
	o.note("installed %d %t", f.Adv, old != nil)
}
func (o *steered) Measure(l overlay.Link, _ overlay.Measurement) { o.note("measure %s", l.Name()) }
func (o *steered) Relay(*overlay.Flood) overlay.Relay            { return o.relay }
func (o *steered) Owes(overlay.Neighbor, *overlay.Flood) bool    { return !o.excused }
func (o *steered) Synchronize(n overlay.Neighbor) bool           { return o.adjacent }
func (o *steered) AcceptExchange(overlay.Neighbor) bool          { return o.adjacent }
func (o *steered) RepeatAfter(overlay.Neighbor) time.Duration    { return o.repeat }
func (*steered) Sense(overlay.Neighbor) overlay.Sensed {
	return overlay.Sensed{In: 0.554, Out: 0.256, CostFrom: "test"}
}
func (*steered) Describe(_ overlay.Neighbor, h packet.LSAHeader) bool { return h.Adv != 98 }
func (o *steered) ReadDD(_ overlay.Neighbor, initial bool, _ []packet.TLV) {
	o.note("dd read %t", initial)
}
func (o *steered) OverhearAck(n overlay.Neighbor, h packet.LSAHeader) {
	o.note("overheard %d %d", n.ID(), h.Age)
}

func (o *steered) NeighborChanged(n overlay.Neighbor, was overlay.State) {
	o.note("state %d %s>%s", n.ID(), was, n.State())
}

func (o *steered) WriteDD(_ overlay.Neighbor, initial bool) []packet.TLV {
	o.note("dd write %t", initial)
	return o.tlvs
}

func (o *steered) Ack(r *overlay.Receipt) overlay.Ack {
	o.receipts = append(o.receipts, *r)
	return o.ack
}

func (o *steered) Reconsider(_ *overlay.Flood, waiting []overlay.Neighbor) overlay.Relay {
	o.note("waiting %d", len(waiting))
	return o.reconsider
}

func (o *steered) EditGraph(g overlay.Graph) {
	if o.edit != nil {
		o.edit(g)
	}
}

func (o *steered) port() ospf.Interface {
	port := slowRadio
	port.Overlay = o
	return port
}

// steer returns a settled engine with the overlay on one radio, where two neighbors are Full, and with further interfaces.
func steer(t *testing.T, f testnet.Family, o *steered, more ...ospf.Interface) (s *solo, a, b *peer) {
	o.adjacent = true
	s = newSolo(t, f, ospf.Config{}, append([]ospf.Interface{o.port()}, more...)...)
	a, b = s.peer(1, 8).full(), s.peer(1, 9).full()
	s.settled(a, b)
	o.log = nil
	return s, a, b
}

func TestTheLifeOfAnOverlay(t *testing.T) {
	o := &steered{refusal: errors.New("not now")}
	s := newSolo(t, testnet.V2, ospf.Config{}, o.port(), o.port(), slowWire, ospf.Interface{Passive: true})
	s.wantProblem("overlay steered: not now")
	want(t, "refused", fmt.Sprint(o.told("life"), " ", s.Interfaces()[0].State, s.Overlays()), "life new, life new down []")
	o.refusal = nil
	s.change(func(*ospf.Config) {})
	want(t, "accepted", o.told("life")+s.causes(), "life new, life hooks")
	want(t, "its status", fmt.Sprint(s.Interfaces()[1].Overlay, len(s.Overlays()[0].Facts), len(o.area.Links())), "steered1 3")
	for index, text := range map[int]string{2: "<nil> measure eth2", 3: "interface 3 has no overlay that takes measurements "} {
		want(t, "a measurement", fmt.Sprint(s.Measure(s.now, index, overlay.Measurement{}), " ", o.told("measure")), text)
	}
	want(t, "of an unknown interface", s.Measure(s.now, 9, overlay.Measurement{Gone: true}) != nil, true)

	o.area.WakeAt(0)
	s.pass(0)
	want(t, "never within the same run", o.told("wake"), "")
	s.pass(second)
	o.area.WakeAt(s.now + second)
	o.area.WakeAt(s.now + 2*second)
	s.pass(5 * second)
	want(t, "wake-ups", o.told("wake"), "wake 1ns, wake 3s")

	s.change(func(c *ospf.Config) { c.Interfaces[1].Retransmit = second })
	want(t, "another retransmission interval restarts its interface", o.told("life"), "life detach eth2")
	o.area.WakeAt(s.now + second)
	s.change(func(c *ospf.Config) { c.Interfaces = c.Interfaces[2:] })
	s.pass(2 * second)
	want(t, "its end", fmt.Sprint(o.log, s.Overlays()), "[life detach eth1 life detach eth2] []")
}

func TestWhatAnOverlayIsToldOfItsInterface(t *testing.T) {
	sha := []ospf.Key{{AuthKey: packet.AuthKey{ID: 1, Algorithm: packet.HMACSHA256, Secret: packet.Secret("k")}}}
	for _, c := range []struct {
		testnet.Family
		keys []ospf.Key
		room int
	}{{testnet.V2, nil, 1500 - 20 - 44 - 4}, {testnet.V2, sha, 1432 - 32 - 40 - challenge.LeastRoom}, {testnet.V3, sha, 1500 - 40 - 36 - 4 - 48 - challenge.LeastRoom}} {
		o := new(steered)
		port := ospf.Interface{Network: ospf.MANET, Overlay: o, Keys: c.keys}
		s := newSolo(t, c.Family, ospf.Config{}, port)
		settings := overlay.Settings{
			Cost: 10, Hello: 2 * second, Dead: 6 * second, Retransmit: 5 * second, MinLSInterval: 2 * second,
			Index: 1, Addr: s.addr(1, us), HelloRoom: c.room, Overlaid: true, IPv4: c.IPv4,
		}
		want(t, "by default", o.links[0].Settings(), settings)
		s.change(func(cfg *ospf.Config) {
			cfg.NoTransit, cfg.Interfaces[0].Cost, cfg.Interfaces[0].Timers = true, 10, ospf.Timers{Hello: 2 * second, Dead: 6 * second, Retransmit: 5 * second}
		})
		settings.StubRouter, settings.CostSet, settings.HelloSet, settings.DeadSet, settings.RetransmitSet = true, true, true, true, true
		want(t, "given", o.links[0].Settings(), settings)
	}
	o := new(steered)
	s, a, _ := steer(t, testnet.V3, o)
	want(t, "what it senses", fmt.Sprint(a.status().QualityIn, a.status().QualityOut, a.status().CostFrom), "0.55 0.26test")
	o.links[0].Warn(8, errors.New("look"))
	want(t, "a warning", fmt.Sprint(s.Problems()[0].Addr, s.Problems()[0].Message), "fe80::1:8look")
	for _, text := range []string{"[0s]", "[1ms]"} {
		o.links[0].HelloBy(0)
		want(t, "an early Hello", s.times(packet.TypeHello, ms*time.Duration(len(text)-4)), text)
	}
	refused := s.peer(1, 7)
	refused.hello.Dead++
	refused.greet()
	want(t, "a neighbor that is refused is Down for it", o.told("state"), "state 7 down>down")
	a.hello.Dead++
	a.greet()
	want(t, "unless it was up", o.told("state"), "")
}

func TestWhatAnOverlaySeesOfTheDatabase(t *testing.T) {
	o, stub := new(steered), new(steered)
	s := newSolo(t, testnet.V2, ospf.Config{Areas: []ospf.Area{{ID: 1, Type: ospf.StubArea}}}, o.port(), inArea(stub.port(), 1))
	o.adjacent = true
	a := s.peer(1, 8).full()
	a.advertise(0, packet.RouterLink{Type: packet.LinkTransit, ID: 77, Metric: 3}, linkTo(30, 4))
	s.settled(a)
	o.log, stub.log = nil, nil
	external := s.externals(1)[0]
	a.update(external, s.lsa(packet.KindNetwork, 8, 77, &packet.NetworkLSA{Routers: []packet.RouterID{8, 20}}), s.routerOf(20, 0, packet.RouterLink{Type: packet.LinkTransit, ID: 77}))
	s.pass(second)
	a.update(s.newer(external, 1))
	want(t, "installs", o.told("installed")+"; "+stub.told("installed 99"), "installed 99 false, installed 8 false, installed 20 false, installed 99 true; ")
	want(t, "routers", host.Numbers(slices.Sorted(slices.Values(o.area.Routers()))), "[5 8 20]")
	want(t, "edges", host.Numbers(o.area.Edges(nil, 8), o.area.Edges(nil, 77)), "[{20 3 0} {30 4 0} {5 10 0}] []")
	reach := func(a overlay.Area, id packet.RouterID) string { return fmt.Sprint(a.Reach(id)) }
	want(t, "reach", reach(o.area, 20)+reach(o.area, 30)+reach(o.area, 31)+reach(stub.area, us), "{13 2} true{0 0} false{0 0} false{0 0} true")
	for area, held := range map[overlay.Area]bool{o.area: true, stub.area: false} {
		_, _, found := area.Lookup(external.Header(2).Key)
		_, _, own := area.Lookup(s.routerOf(us, 0).Header(2).Key)
		visited := map[packet.RouterID]bool{}
		area.EachLSA(func(_ packet.LSA, h packet.LSAHeader) { visited[h.Adv] = true })
		want(t, "AS scope", [4]bool{found, visited[99], own, visited[us]}, [4]bool{held, held, true, true})
	}
	s.rest()
	want(t, "an LSA of another scope", o.area.Originate(packet.V2OpaqueAS, 1, []byte{}) != nil, true)
	want(t, "its own", o.area.Originate(packet.V2OpaqueArea, 1, make([]byte, 4)), nil)
	s.pass(0)
	want(t, "is originated", len(s.own(packet.KindOpaque)), 1)
}

func TestEachWayToAcknowledge(t *testing.T) {
	for how, text := range map[overlay.Ack]string{
		overlay.NoAck: "", overlay.DirectAck: "1 direct 0s, 1 direct 0s", overlay.GatherAck: "1 all 1s",
		overlay.GatherEverywhere: "1 all 1s, 2 all 1s", overlay.GatherElsewhere: "2 all 1s",
		overlay.PromptAck: "1 all 0s, 1 all 0s, 2 all 1s", overlay.PromptAckHere: "1 all 0s, 1 all 0s",
	} {
		o := &steered{rules: overlay.FloodRules{AckDelay: second}, ack: how}
		s, a, _ := steer(t, testnet.V3, o, o.port(), slowWire)
		acks := func(l packet.LSA) string {
			from := s.now
			a.update(l)
			a.update(l)
			s.pass(2 * second)
			var sent []string
			for _, e := range s.take(packet.TypeAck) {
				want(t, "entries", len(e.Acks), 1)
				sent = append(sent, fmt.Sprint(e.Interface, map[bool]string{true: " all ", false: " direct "}[e.Dst.IsMulticast()], e.at-from))
			}
			slices.Sort(sent)
			return strings.Join(sent, ", ")
		}
		want(t, fmt.Sprint("way ", how), acks(s.externals(1)[0]), text)
		want(t, "a link-LSA stays on its link", strings.Contains(acks(s.lsa(packet.KindLink, 8, 1, &packet.LinkLSA{})), "2 all"), false)
	}
}

func TestRFC5614_8_2_HeldAcknowledgments(t *testing.T) {
	begin := func() (*steered, *solo, *peer, []packet.LSA) {
		o := &steered{rules: overlay.FloodRules{AckDelay: second, AckHold: 3 * second}, ack: overlay.GatherAck}
		s, a, _ := steer(t, testnet.V2, o)
		return o, s, a, s.externals(1100)
	}
	acked := func(s *solo, d time.Duration) string {
		from := s.now
		s.pass(d)
		var sent []string
		for _, e := range s.take(packet.TypeAck) {
			for _, h := range e.Acks {
				sent = append(sent, fmt.Sprintf("%s:%d#%d", e.at-from, h.ID&0xffff, h.Seq-packet.InitialSeq))
			}
		}
		return strings.Join(sent, " ")
	}
	_, s, a, lsas := begin()
	a.update(lsas[0], lsas[1], s.aged(lsas[4], packet.MaxAge), s.aged(lsas[5], packet.MaxAge))
	s.pass(second)
	a.update(s.newer(lsas[1], 1), s.newer(lsas[5], 1))
	s.pass(ms)
	a.update(lsas[0], lsas[2])
	want(t, "in few packets, each once, and not what is replaced", acked(s, 10*second), "2.999s:0#0 2.999s:4#0 2.999s:5#0 2.999s:1#1 2.999s:5#1 4s:2#0")

	o, s, a, lsas := begin()
	a.update(lsas[0], lsas[1])
	o.ack = overlay.PromptAckHere
	a.update(lsas[0])
	want(t, "a prompt one takes its place", acked(s, 10*second), "0s:0#0 4s:1#0")

	o, s, a, lsas = begin()
	o.relay, o.reconsider = overlay.Relay{Send: true, After: second}, overlay.Relay{Send: true}
	a.update(lsas[0])
	want(t, "so does a delayed relay, which restarts retransmissions", s.carried(7*second)+acked(s, 0), "1s:1 6s:1")

	_, s, a, lsas = begin()
	a.update(lsas[:1025]...)
	want(t, "past 1024 they are not held", acked(s, second), "1s:1024#0")
	s.change(func(c *ospf.Config) { c.Interfaces[0].Name = "other" })
	want(t, "they end with the interface", acked(s, 10*second), "")
}

func TestDelayedRelaysAreReconsidered(t *testing.T) {
	o := &steered{relay: overlay.Relay{Send: true, After: 2 * second}, reconsider: overlay.Relay{Send: true}}
	s, a, b := steer(t, testnet.V2, o)
	lsas := s.externals(4)
	a.update(lsas[0], lsas[1])
	s.pass(second)
	a.update(lsas[2], s.newer(lsas[1], 1))
	b.ack(lsas[2])
	want(t, "each at its time, unless it is replaced", s.carried(2*second), "1s:1 2s:2")
	want(t, "with those that have not acknowledged", o.told("waiting"), "waiting 1, waiting 0, waiting 1")
	want(t, "retransmissions keep their time", s.carried(2*second), "2s:1")
	b.ackAll()
	o.reconsider = overlay.Relay{Send: true, After: second}
	a.update(lsas[3])
	s.pass(2 * second)
	o.reconsider = overlay.Relay{}
	want(t, "put off, and then dropped", s.carried(2*second)+o.told("waiting"), "waiting 1, waiting 1")

	p := &probe{hooks: overlay.LinkHooks{Relay: o}}
	port := slowRadio
	port.Overlay = p
	s = newSolo(t, testnet.V2, ospf.Config{}, port)
	a, b = s.peer(1, 8).full(), s.peer(1, 9).full()
	s.settled(a, b)
	a.update(lsas[0], lsas[1])
	b.ack(lsas[1])
	want(t, "without the hook, if anyone waits", s.carried(3*second), "2s:1")
}

func TestAnOverlaysOwnFloods(t *testing.T) {
	o := &steered{excused: true}
	s, a, b := steer(t, testnet.V3, o)
	l := s.externals(1)[0]
	key := l.Header(3).Key
	o.links[0].Flood(key, true)
	a.update(l)
	want(t, "neither relayed nor owed", s.carried(6*second), "")
	o.excused, o.adjacent = false, false
	s.peer(1, 7).greet()
	o.links[0].Flood(key, false)
	o.links[0].Flood(key, false)
	want(t, "once", s.carried(6*second), "0s:1")
	o.links[0].Flood(key, true)
	s.pass(0)
	b.ack(l)
	want(t, "reliably", s.carried(6*second), "0s:1 5s:1")
	a.ack(l)
	o.links[0].FloodLinkLSA()
	s.pass(0)
	want(t, "our link-LSA", s.take(packet.TypeUpdate)[0].LSAs[0].Header(3).Key, packet.Key{Type: packet.V3Link, ID: 1, Adv: us})
}

func TestDeliveredLSAsAreCheckedButNotAcknowledged(t *testing.T) {
	o := &steered{ack: overlay.DirectAck}
	s, _, b := steer(t, testnet.V2, o, o.port())
	link, lsas := o.links[0], s.externals(5)
	damaged := slices.Clone(lsas[1])
	damaged[25]++
	for _, l := range []packet.LSA{s.aged(lsas[0], packet.DoNotAge|7), s.newer(lsas[0], 2), s.newer(lsas[0], 2), s.newer(lsas[0], 1), damaged, lsas[2][:19], s.lsa(packet.KindNSSA, 9, 0, &packet.ExternalLSA{})} {
		link.Deliver(link.Neighbor(8), l)
	}
	link.Deliver(nil, lsas[2])
	o.links[1].Deliver(link.Neighbor(8), lsas[2])
	link.Deliver(link.Neighbor(8), s.aged(lsas[3], packet.DoNotAge|7))
	link.Deliver(link.Neighbor(9), lsas[4])
	want(t, "gone", s.Measure(s.now, 1, overlay.Measurement{Neighbor: b.id, Gone: true}), nil)
	s.pass(0)
	want(t, "taken", fmt.Sprint(s.Counters().Received, s.holds(s.newer(lsas[0], 2)), s.Database()[2].Header.Age, len(s.take(packet.TypeAck)), s.causes()), "3 true 7 0checksum")
}

func TestRFC5449_5_4_2_AnAcknowledgmentThatComesBeforeItsLSACounts(t *testing.T) {
	for name, c := range map[string]struct {
		before func(s *solo, a, b *peer, l packet.LSA)
		owed   bool
	}{
		"of that instance":    {func(s *solo, a, b *peer, l packet.LSA) { b.ack(l); s.pass(10 * second) }, false},
		"too long ago":        {func(s *solo, a, b *peer, l packet.LSA) { b.ack(l); s.pass(10*second + 1) }, true},
		"and again":           {func(s *solo, a, b *peer, l packet.LSA) { b.ack(l); s.pass(11 * second); b.ack(l) }, false},
		"another's is old":    {func(s *solo, a, b *peer, l packet.LSA) { b.ack(l); s.pass(11 * second); a.ack(l) }, true},
		"another's is new":    {func(s *solo, a, b *peer, l packet.LSA) { b.ack(l); s.pass(10 * second); a.ack(l) }, false},
		"of a newer one":      {func(s *solo, a, b *peer, l packet.LSA) { a.ack(s.newer(l, -1)); b.ack(s.newer(l, 1)) }, false},
		"of an older one":     {func(s *solo, a, b *peer, l packet.LSA) { b.ack(s.newer(l, -1)) }, true},
		"before another's":    {func(s *solo, a, b *peer, l packet.LSA) { b.ack(s.newer(l, -1)); a.ack(l) }, true},
		"after another's":     {func(s *solo, a, b *peer, l packet.LSA) { a.ack(l); b.ack(s.newer(l, -1)) }, true},
		"of a flush":          {func(s *solo, a, b *peer, l packet.LSA) { b.ack(s.aged(l, packet.MaxAge)) }, true},
		"of an old adjacency": {func(s *solo, a, b *peer, l packet.LSA) { b.ack(l); b.dd(ddInitial, 1); b.full() }, true},
		"over an instance that we hold": {func(s *solo, a, b *peer, l packet.LSA) {
			a.update(s.newer(l, -2))
			b.ack(l)
			a.ack(l)
			s.pass(second)
			a.update(s.newer(l, -1))
			s.pass(second)
		}, false},
		"an update that came too soon": {func(s *solo, a, b *peer, l packet.LSA) { a.update(s.newer(l, -1)); b.update(l); s.pass(second) }, false},
		"when the memory is full":      {func(s *solo, a, b *peer, l packet.LSA) { ackMany(a, 4096); b.ack(l) }, true},
		"or nearly":                    {func(s *solo, a, b *peer, l packet.LSA) { ackMany(a, 4095); b.ack(l) }, false},
		"of old ones":                  {func(s *solo, a, b *peer, l packet.LSA) { ackMany(a, 4096); s.pass(11 * second); b.ack(l) }, false},
		"but for this": {func(s *solo, a, b *peer, l packet.LSA) {
			ackMany(a, 1)
			s.pass(6 * second)
			b.ack(l)
			s.pass(6 * second)
			ackMany(a, 2)
		}, false},
	} {
		s, a, b := steer(t, testnet.V2, &steered{rules: overlay.FloodRules{RememberAcks: 10 * second}})
		l := s.newer(s.externals(1)[0], 5)
		c.before(s, a, b, l)
		a.update(l)
		s.take(packet.TypeUpdate)
		s.pass(5 * second)
		want(t, name, slices.ContainsFunc(s.take(packet.TypeUpdate), func(e emitted) bool {
			return slices.ContainsFunc(e.LSAs, func(sent packet.LSA) bool { return sent.Header(2).Adv == 99 })
		}), c.owed)
	}
}

func ackMany(p *peer, count int) {
	var headers []packet.LSAHeader
	for id := range packet.ID(count) {
		headers = append(headers, packet.LSAHeader{Key: packet.Key{Type: packet.V2External, ID: id, Adv: 77}})
	}
	for part := range slices.Chunk(headers, 2000) {
		p.send(packet.Packet{Type: packet.TypeAck, Acks: part})
	}
}

func TestFloodRules(t *testing.T) {
	const twoWay, full = overlay.TwoWay, overlay.Full
	for name, c := range map[string]struct {
		overlay.FloodRules
		state         overlay.State
		taken, answer bool
	}{
		"plain, from 2-Way":             {overlay.FloodRules{}, twoWay, false, false},
		"FromTwoWay":                    {overlay.FloodRules{FromTwoWay: true}, twoWay, true, true},
		"which is not Init":             {overlay.FloodRules{FromTwoWay: true}, overlay.Init, false, false},
		"SendBackAdjacent, to 2-Way":    {overlay.FloodRules{FromTwoWay: true, SendBackAdjacent: true}, twoWay, true, false},
		"SendBackAdjacent, in Exchange": {overlay.FloodRules{SendBackAdjacent: true}, overlay.Exchange, true, true},
		"NoSendBack":                    {overlay.FloodRules{NoSendBack: true}, full, true, false},
	} {
		o := &steered{rules: c.FloodRules, adjacent: c.state > twoWay, relay: overlay.Relay{Send: true}}
		s := newSolo(t, testnet.V2, ospf.Config{}, o.port())
		a, l := s.peer(1, 9), s.externals(1)[0]
		switch c.state {
		case overlay.Init:
			a.hello.Neighbors = nil
			a.greet()
		case full:
			a.full()
		default:
			a.begin()
		}
		a.update(s.newer(l, 1))
		a.update(l)
		a.ack(s.aged(l, packet.DoNotAge|3))
		want(t, name, [3]bool{s.Counters().Received == 1, s.carried(0) == "0s:1", o.told("overheard") == "overheard 9 3"}, [3]bool{c.taken, c.answer, c.taken})
	}

	o := &steered{rules: overlay.FloodRules{KeepFlushes: time.Minute, NoMinArrival: true, Jitter: second, RetransmitJitter: second}, relay: overlay.Relay{Send: true}}
	s, a, b := steer(t, testnet.V2, o)
	lsas := s.externals(3)
	last := s.edited(lsas[2], func(h *packet.LSAHeader) { h.Seq, h.Age = packet.MaxSeq, packet.MaxAge })
	from := s.now
	a.update(lsas[0], s.newer(lsas[0], 1), s.aged(lsas[1], packet.MaxAge), last)
	s.pass(6 * second)
	sent := s.take(packet.TypeUpdate)
	want(t, "Jitter, with what is ready in one packet", sent[0].at > from && sent[0].at < from+second && len(sent[0].LSAs) == 2, true)
	want(t, "RetransmitJitter", sent[1].at > from+5*second, true)
	b.ackAll()
	s.pass(54*second - 1)
	want(t, "NoMinArrival, and KeepFlushes but for a wrap", [3]bool{s.holds(s.newer(lsas[0], 1)), s.holds(lsas[1]), s.holds(last)}, [3]bool{true, true, false})
	s.pass(1)
	want(t, "until its time", s.holds(lsas[1]), false)
}

func TestWhatAReceiptSays(t *testing.T) {
	o := &steered{relay: overlay.Relay{Send: true}}
	s, a, b := steer(t, testnet.V2, o)
	lsas := s.externals(3)
	c := s.peer(1, 10).begin().describe(s.newer(lsas[0], 5), s.newer(lsas[2], 1))
	a.update(s.newer(lsas[0], 1), s.aged(lsas[1], packet.MaxAge))
	b.to = s.addr(1, us)
	b.update(s.newer(lsas[0], 1), s.newer(lsas[0], 1))
	c.update(lsas[0])
	want(t, "on a radio an older multicast is no bad answer", c.state(), overlay.Loading)
	var got []string
	for _, r := range o.receipts {
		got = append(got, fmt.Sprint(r.Arrival, r.Unicast, r.Requested, r.Relayed))
	}
	want(t, "receipts", got, []string{"0 false false true", "0 false false true", "2 true false false", "1 true false false", "3 false true false"})
	c.to = b.to
	c.update(lsas[0], lsas[2])
	want(t, "a unicast is, and ends its packet", fmt.Sprint(c.state(), s.holds(lsas[2])), "exstart false")
}

func TestAnOverlayTakesPartInTheExchange(t *testing.T) {
	o := &steered{tlvs: []packet.TLV{{Type: 77, Value: make([]byte, 1000)}}, repeat: second}
	s, a, _ := steer(t, testnet.V2, o)
	a.update(append([]packet.LSA{s.routerOf(98, 0)}, s.externals(30)...)...)
	s.rest()
	o.log = nil
	s.peer(1, 10).full()
	var sizes []int
	for _, e := range s.take(packet.TypeDD) {
		want(t, "its TLV", e.LLS, o.tlvs)
		sizes = append(sizes, len(e.DD.Headers))
	}
	want(t, "headers beside it, but for those left out", sizes, []int{0, 22, 9})
	want(t, "calls", o.told("dd"), "dd write true, dd read true, dd write false, dd read false, dd write false")

	low := s.peer(1, 1).greet()
	low.asSlave(packet.DDMore)
	s.pass(40 * second)
	want(t, "quick repeats go on as long as eight slow ones", fmt.Sprint(len(s.take(packet.TypeDD)), low.state()), "41 exchange")
	o.repeat = 1
	s.pass(second)
	s.take(packet.TypeDD)
	want(t, "and are at least 100 ms apart", s.times(packet.TypeDD, 250*ms), "[100ms 200ms]")

	n := o.links[0].Neighbor(8)
	o.log = nil
	n.Resynchronize()
	s.pass(0)
	want(t, "Resynchronize", o.told("state"), "state 8 full>2-way, state 8 2-way>exstart")
	o.adjacent = false
	o.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
	s.pass(0)
	want(t, "other changes", a.state(), overlay.ExStart)
	o.area.Changed(overlay.ChangedAdjacencies)
	s.pass(0)
	want(t, "ChangedAdjacencies", a.state(), overlay.TwoWay)
	o.log = nil
	n.Resynchronize()
	a.dd(ddInitial, 1)
	want(t, "in 2-Way, with an exchange that is not accepted", o.told("state"), "")
	o.adjacent = true
	a.dd(packet.DDMaster, 1)
	want(t, "only an initial DD starts one", a.state(), overlay.TwoWay)
	a.dd(ddInitial, 1)
	want(t, "at once", a.state(), overlay.Exchange)
}

func TestEditsOfTheGraph(t *testing.T) {
	o := &steered{perAddress: true}
	s, a, b := steer(t, testnet.V2, o)
	a.advertise(0, stubLink("8.0.0.0/8", 0), linkTo(20, 1))
	b.advertise(0, stubLink("9.0.0.0/8", 0))
	a.update(s.routerOf(20, 0, stubLink("20.0.0.0/8", 0)), s.routerOf(7, 0, stubLink("7.0.0.0/8", 0)), s.routerOf(6, 0, stubLink("6.0.0.0/8", 0)))
	twin := s.peer(1, 9)
	twin.addr = s.addr(1, 19)
	twin.full()
	o.adjacent = false
	s.peer(1, 7).greet()
	oneWay := s.peer(1, 6)
	oneWay.hello.Neighbors = nil
	oneWay.greet()
	link := o.links[0]
	for name, c := range map[string]struct {
		edit         func(overlay.Graph)
		prefix, want string
	}{
		"two radios of one router": {nil, "9.0.0.0/8", "intra-area 10 via 9,19"},
		"one is avoided":           {func(g overlay.Graph) { g.AvoidNeighbor(link.Neighbor(9)) }, "9.0.0.0/8", "intra-area 10 via 19"},
		"another router is":        {func(g overlay.Graph) { g.AvoidNeighbor(link.Neighbor(8)) }, "8.0.0.0/8", "none"},
		"a higher cost":            {func(g overlay.Graph) { g.UseNeighbor(link.Neighbor(8), 50) }, "8.0.0.0/8", "intra-area 50 via 8"},
		"a neighbor in 2-Way":      {func(g overlay.Graph) { g.UseNeighbor(link.Neighbor(7), 0) }, "7.0.0.0/8", "intra-area 1 via 7"},
		"not one in Init":          {func(g overlay.Graph) { g.UseNeighbor(link.Neighbor(6), 1) }, "6.0.0.0/8", "none"},
		"an unheard router":        {func(g overlay.Graph) { g.UseUnheard(link, 6, s.addr(1, 6), overlay.HardwareAddr{}, 0) }, "6.0.0.0/8", "intra-area 1 via 6"},
		"that is of no use": {func(g overlay.Graph) {
			g.UseUnheard(link, 6, linkLocal(1, 6), overlay.HardwareAddr{}, 1)
			g.UseUnheard(nil, 6, s.addr(1, 6), overlay.HardwareAddr{}, 1)
			g.UseUnheard(link, 66, s.addr(1, 6), overlay.HardwareAddr{}, 1)
		}, "6.0.0.0/8", "none"},
		"added links":     {func(g overlay.Graph) { g.Add(8, 7, 0); g.Add(7, 6, 3); g.Add(7, 20, 3) }, "6.0.0.0/8", "intra-area 14 via 8"},
		"unknown routers": {func(g overlay.Graph) { g.Add(66, 6, 1); g.Add(8, 66, 1); g.Mask(66, 8); g.Mask(8, 66); g.MaskAll(66) }, "6.0.0.0/8", "none"},
		"one-sided links": {func(g overlay.Graph) { g.AddOneSided(100) }, "20.0.0.0/8", "intra-area 111 via 8"},
		"and without":     {nil, "20.0.0.0/8", "none"},
	} {
		o.edit, o.log = c.edit, nil
		o.area.Changed(overlay.ChangedGraph)
		s.pass(second)
		want(t, name, s.route(c.prefix)+", "+o.told("spf"), c.want+", spf")
	}
	s.rest()
	o.log = nil
	oneWay.hello.Neighbors = []packet.RouterID{us}
	oneWay.greet()
	s.pass(second)
	want(t, "a new two-way link has the graph edited again", o.told("spf"), "spf")
	want(t, "gone", s.Measure(s.now, 1, overlay.Measurement{Neighbor: 9, Gone: true}), nil)
	want(t, "both radios go", fmt.Sprint(b.state(), twin.state()), "down down")
}

func TestOnlyFarLinksWaitForTheSPFGap(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*solo, *peer)
		waits  bool
	}{
		"a cost": {func(s *solo, a *peer) { a.advertise(0, linkTo(20, 2)) }, true},
		"two": {func(s *solo, a *peer) {
			a.advertise(0, linkTo(20, 2))
			s.pass(second)
			a.advertise(0, linkTo(20, 2), linkTo(21, 1))
		}, true},
		"its flags": {func(s *solo, a *peer) { a.advertise(packet.FlagE, linkTo(20, 2)) }, false},
		"its options": {func(s *solo, a *peer) {
			a.update(s.newer(s.lsa(packet.KindRouter, 8, 0, &packet.RouterLSA{Options: packet.OptV6 | packet.OptR, Links: []packet.RouterLink{linkTo(20, 2), linkTo(us, 1)}}), 9))
		}, false},
		"a new router":  {func(s *solo, a *peer) { a.advertise(0, linkTo(20, 2)); a.update(s.routerOf(21, 0)) }, false},
		"after the gap": {func(s *solo, a *peer) { s.pass(time.Minute); a.advertise(0, linkTo(20, 2)) }, false},
	} {
		o := new(steered)
		s, a, _ := steer(t, testnet.V3, o)
		o.gap = 10 * second
		a.advertise(0, linkTo(20, 1))
		a.update(s.routerOf(20, 0, linkTo(8, 1)))
		s.pass(3 * second)
		c.change(s, a)
		cost := func() uint32 { r, _ := o.area.Reach(20); return r.Cost }
		s.pass(second)
		want(t, name+": waits", cost() == 11, c.waits)
		want(t, name+": the overlay sees it at once", o.area.Edges(nil, 8)[0].Cost, 2)
		s.pass(7 * second)
		want(t, name+": then", cost(), 12)
	}
}

func TestFarLinksWaitOnOSPFv2TooAndAllAreReadInTheEnd(t *testing.T) {
	o := &steered{rules: overlay.FloodRules{NoMinArrival: true}}
	s, a, b := steer(t, testnet.V2, o)
	o.gap = 10 * second
	a.advertise(0)
	b.advertise(0)
	a.update(s.routerOf(20, 0, linkTo(8, 1), linkTo(9, 1)))
	s.pass(3 * second)
	cost := func(after time.Duration) uint32 { s.pass(after); r, _ := o.area.Reach(20); return r.Cost }
	b.advertise(0, linkTo(20, 2))
	for metric := range uint16(20) {
		a.advertise(0, linkTo(20, 30-metric))
	}
	want(t, "more links", [2]uint32{cost(second), cost(7 * second)}, [2]uint32{0, 12})
	b.update(s.aged(b.advertise(0, linkTo(20, 2)), packet.MaxAge))
	want(t, "a flush does not wait", cost(second), 21)
}

func TestAMulticastRetransmissionIsLeftOutForHalfAnIntervalAfterAnotherCopy(t *testing.T) {
	for after, text := range map[time.Duration]string{2500 * ms: "", 2499 * ms: "2.501s:1"} {
		o := &steered{rules: overlay.FloodRules{MulticastRetransmit: true}}
		s, a, _ := steer(t, testnet.V2, o)
		l := s.externals(1)[0]
		a.update(l)
		s.pass(after)
		o.links[0].Flood(l.Header(2).Key, false)
		s.carried(0)
		want(t, fmt.Sprint("a copy after ", after), s.carried(3*second), text)
	}
}

func TestARunningEngineKeepsEachPartOfItsIdentity(t *testing.T) {
	s := newSolo(t, testnet.V3IPv4, ospf.Config{})
	for name, cfg := range map[string]ospf.Config{
		"router ID": {RouterID: 6, Version: 3, IPv4: true}, "version": {RouterID: us, Version: 2, InstanceID: 64}, "instance": {RouterID: us, Version: 3, IPv4: true, InstanceID: 65},
	} {
		want(t, name, s.Configure(s.now, cfg) != nil, true)
	}
}
