package ospf_test

import (
	"cmp"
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

// solo is one engine among scripted neighbors, for tests of exactly what it sends and when.
// Its router ID is 5. On interface i, router r has 10.0.i.r or fe80::i:r.
type solo struct {
	*ospf.Engine
	testnet.Family
	t      *testing.T
	cfg    ospf.Config
	now    time.Duration
	due    time.Duration
	out    []emitted
	events []ospf.Event
	fib    map[netip.Prefix]ospf.Route
}

type emitted struct {
	*packet.Packet
	ospf.Datagram
	at time.Duration
}

const (
	ms     = time.Millisecond
	second = time.Second
	us     = packet.RouterID(5)
	start  = 1000 * second
)

// Interfaces whose Hellos are too far apart to matter.
var (
	slow      = ospf.Timers{Hello: 5000 * second}
	slowWire  = ospf.Interface{Network: ospf.PointToPoint, Timers: slow}
	slowLAN   = ospf.Interface{Network: ospf.Broadcast, Timers: slow, Priority: 1}
	slowRadio = ospf.Interface{Network: ospf.MANET, Timers: slow}
)

func newSolo(t *testing.T, f testnet.Family, cfg ospf.Config, interfaces ...ospf.Interface) *solo {
	t.Helper()
	s := &solo{Family: f, t: t, now: start, cfg: cfg, fib: map[netip.Prefix]ospf.Route{}}
	s.cfg.RouterID, s.cfg.Version, s.cfg.IPv4 = us, f.Version, f.IPv4
	for k, i := range interfaces {
		i.Index, i.Name = k+1, fmt.Sprint("eth", k+1)
		if i.Addrs == nil {
			i.Addrs = []ospf.Address{{Prefix: f.Prefix(fmt.Sprintf("10.0.%d.5/24", k+1))}, {Prefix: netip.PrefixFrom(linkLocal(k+1, us), 64)}}
		}
		s.cfg.Interfaces = append(s.cfg.Interfaces, i)
	}
	var err error
	if s.Engine, err = ospf.New(s.now, s.cfg); err != nil {
		t.Fatal(err)
	}
	s.pass(0)
	return s
}

func linkLocal(index int, of packet.RouterID) netip.Addr {
	return netip.MustParseAddr(fmt.Sprintf("fe80::%d:%x", index, uint32(of)))
}

func (s *solo) addr(index int, of packet.RouterID) netip.Addr {
	if s.Version == packet.V2 {
		return netip.AddrFrom4([4]byte{10, 0, byte(index), byte(of)})
	}
	return linkLocal(index, of)
}

// pass runs the engine now, and at each of its deadlines within the time.
func (s *solo) pass(d time.Duration) {
	end := s.now + d
	for s.due = s.now; s.due <= end; {
		s.now = s.due
		out := s.Run(s.now)
		for _, d := range out.Packets {
			e := emitted{new(packet.Packet), d, s.now}
			e.Payload = slices.Clone(d.Payload)
			if err := e.Parse(e.Payload); err != nil {
				s.t.Fatal(err)
			}
			s.out = append(s.out, e)
		}
		for _, r := range out.Routes {
			s.fib[r.Prefix] = r
		}
		s.due, s.events = out.Deadline, append(s.events, out.Events...)
	}
	s.now = end
}

// rest lets the engine settle, and forgets what it has sent.
func (s *solo) rest() {
	s.pass(20 * second)
	s.out, s.events = nil, nil
}

// change reconfigures the engine.
func (s *solo) change(edit func(*ospf.Config)) {
	s.t.Helper()
	s.cfg.Interfaces, s.cfg.Areas = slices.Clone(s.cfg.Interfaces), slices.Clone(s.cfg.Areas)
	edit(&s.cfg)
	if err := s.Configure(s.now, s.cfg); err != nil {
		s.t.Fatal(err)
	}
	s.pass(0)
}

// take returns the packets of a type that were sent since the last call for it.
func (s *solo) take(typ packet.Type) (list []emitted) {
	s.out = slices.DeleteFunc(s.out, func(e emitted) bool {
		if e.Type == typ {
			list = append(list, e)
		}
		return e.Type == typ
	})
	return list
}

// times lets time pass, and returns how long from now each packet of a type was sent.
func (s *solo) times(typ packet.Type, d time.Duration) string {
	from := s.now
	s.pass(d)
	var list []time.Duration
	for _, e := range s.take(typ) {
		list = append(list, e.at-from)
	}
	return fmt.Sprint(list)
}

// causes returns those of the engine's problems.
func (s *solo) causes() string {
	var list []string
	for _, p := range s.Problems() {
		list = append(list, string(p.Cause))
	}
	return strings.Join(list, " ")
}

func (s *solo) wantProblem(words string) {
	s.t.Helper()
	if !slices.ContainsFunc(s.Problems(), func(p ospf.Problem) bool { return strings.Contains(p.Message, words) }) {
		s.t.Errorf("no problem says %q: %+v", words, s.Problems())
	}
}

// own returns our live LSAs of a kind.
func (s *solo) own(kind packet.Kind) []ospf.LSAStatus {
	return slices.DeleteFunc(s.Database(), func(l ospf.LSAStatus) bool {
		return l.Header.Adv != us || l.Header.Type.Kind(s.Version) != kind || l.Header.Age == packet.MaxAge
	})
}

func (s *solo) routerLSA() (body packet.RouterLSA) {
	_ = body.Decode(s.Version, s.own(packet.KindRouter)[0].LSA)
	return body
}

func (s *solo) holds(l packet.LSA) bool {
	return slices.ContainsFunc(s.Database(), func(held ospf.LSAStatus) bool {
		return held.Header.Key == l.Header(s.Version).Key && held.Header.Seq == l.Header(s.Version).Seq
	})
}

type lsaBody interface {
	Append([]byte, packet.Version) []byte
}

func (s *solo) lsa(kind packet.Kind, adv packet.RouterID, id packet.ID, body lsaBody) packet.LSA {
	h := packet.LSAHeader{Key: packet.Key{Type: kind.Type(s.Version), ID: id, Adv: adv}, Seq: packet.InitialSeq}
	return packet.NewLSA(s.Version, h, body.Append(nil, s.Version))
}

// externals returns LSAs of router 99, for 20.0.0.0/32 and on.
func (s *solo) externals(count int) (list []packet.LSA) {
	for id := packet.ID(20 << 24); len(list) < count; id++ {
		list = append(list, s.lsa(packet.KindExternal, 99, id, &packet.ExternalLSA{Prefix: s.Prefix(id.String() + "/32"), Metric: 1}))
	}
	return list
}

// edited returns a copy of an LSA with another header.
func (s *solo) edited(l packet.LSA, edit func(*packet.LSAHeader)) packet.LSA {
	h := l.Header(s.Version)
	edit(&h)
	return packet.NewLSA(s.Version, h, l.Body())
}

func (s *solo) newer(l packet.LSA, by packet.SeqNum) packet.LSA {
	return s.edited(l, func(h *packet.LSAHeader) { h.Seq += by })
}

func (s *solo) aged(l packet.LSA, age uint16) packet.LSA {
	return s.edited(l, func(h *packet.LSAHeader) { h.Age = age })
}

func (s *solo) headers(lsas ...packet.LSA) (list []packet.LSAHeader) {
	for _, l := range lsas {
		list = append(list, l.Header(s.Version))
	}
	return list
}

// peer is a scripted neighbor. It sends only what it is told to.
type peer struct {
	s        *solo
	id       packet.RouterID
	index    int
	addr, to netip.Addr
	area     packet.AreaID
	hello    packet.Hello
	mtu      uint16
	key      *packet.AuthKey
	authSeq  uint64
	ddSeq    uint32
	lsaSeq   packet.SeqNum
}

// peer returns a neighbor whose Hellos fit the interface, and list us.
func (s *solo) peer(index int, id packet.RouterID) *peer {
	i := s.cfg.Interfaces[index-1]
	timers := i.WithDefaults(i.Network)
	p := &peer{s: s, id: id, index: index, addr: s.addr(index, id), to: packet.AllSPFRouters(s.Version), area: i.Area, mtu: uint16(cmp.Or(i.MTU, 1500))}
	p.hello = packet.Hello{
		Mask: packet.MaskOf(24), InterfaceID: 1, Options: packet.OptE, Neighbors: []packet.RouterID{us},
		Interval: uint16(timers.Hello / second), Dead: uint32(timers.Dead / second),
	}
	for _, a := range s.cfg.Areas {
		if a.ID == i.Area {
			p.hello.Options = [...]packet.Options{packet.OptE, 0, packet.OptN}[a.Type]
		}
	}
	if s.Version == packet.V3 {
		p.hello.Options |= packet.OptV6 | packet.OptR | packet.OptAF
	}
	return p
}

func (p *peer) datagram(pkt packet.Packet) ospf.Datagram {
	pkt.Version, pkt.RouterID, pkt.Area = p.s.Version, p.id, p.area
	if p.s.Family == testnet.V3IPv4 {
		pkt.InstanceID = 64
	}
	p.authSeq++
	return ospf.Datagram{Interface: p.index, Src: p.addr, Dst: p.to, Payload: pkt.Seal(nil, p.addr, p.to, p.key, p.authSeq)}
}

func (p *peer) send(pkt packet.Packet) {
	p.s.Receive(p.s.now, p.datagram(pkt))
	p.s.pass(0)
}

func (p *peer) greet() *peer {
	p.send(packet.Packet{Type: packet.TypeHello, Hello: p.hello})
	return p
}

func (p *peer) dd(flags packet.DDFlags, seq uint32, lsas ...packet.LSA) {
	options := p.hello.Options
	if p.s.Version == packet.V2 {
		options |= packet.OptV2O
	}
	p.send(packet.Packet{Type: packet.TypeDD, DD: packet.DD{MTU: p.mtu, Options: options, Flags: flags, Seq: seq, Headers: p.s.headers(lsas...)}})
}

const ddInitial = packet.DDInit | packet.DDMore | packet.DDMaster

// begin starts an exchange as master, which needs an ID above 5.
func (p *peer) begin() *peer {
	p.ddSeq += 100
	p.greet().dd(ddInitial, p.ddSeq)
	return p
}

// describe ends the exchange, in which it has offered these LSAs.
func (p *peer) describe(lsas ...packet.LSA) *peer {
	for ; p.state() == overlay.Exchange; lsas = nil {
		p.ddSeq++
		p.dd(packet.DDMaster, p.ddSeq, lsas...)
	}
	return p
}

// full forms an adjacency.
func (p *peer) full() *peer { return p.begin().describe() }

func (p *peer) status() ospf.NeighborStatus {
	for _, n := range p.s.Neighbors() {
		if n.RouterID == p.id && n.Addr == p.addr {
			return n
		}
	}
	return ospf.NeighborStatus{}
}

func (p *peer) state() overlay.State { return p.status().State }

func (p *peer) update(lsas ...packet.LSA) { p.send(packet.Packet{Type: packet.TypeUpdate, LSAs: lsas}) }

func (p *peer) ack(lsas ...packet.LSA) {
	p.send(packet.Packet{Type: packet.TypeAck, Acks: p.s.headers(lsas...)})
}

// ackAll acknowledges the whole database.
func (p *peer) ackAll() {
	var all []packet.LSAHeader
	for _, l := range p.s.Database() {
		all = append(all, l.Header)
	}
	p.send(packet.Packet{Type: packet.TypeAck, Acks: all})
}

// advertise floods the neighbor's next router-LSA, with a link to us and these.
func (p *peer) advertise(flags packet.RouterFlags, links ...packet.RouterLink) packet.LSA {
	p.lsaSeq++
	l := p.s.newer(p.s.routerOf(p.id, flags, append(links, linkTo(us, 10))...), p.lsaSeq)
	p.update(l)
	return l
}

func (s *solo) routerOf(id packet.RouterID, flags packet.RouterFlags, links ...packet.RouterLink) packet.LSA {
	body := &packet.RouterLSA{Flags: flags, Options: packet.OptV6 | packet.OptR | packet.OptE, Links: links}
	if s.Version == packet.V2 {
		return s.lsa(packet.KindRouter, id, packet.ID(id), body)
	}
	return s.lsa(packet.KindRouter, id, 0, body)
}

func linkTo(id packet.RouterID, cost uint16) packet.RouterLink {
	return packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(id), Metric: cost}
}

func stubLink(prefix string, cost uint16) packet.RouterLink {
	p := netip.MustParsePrefix(prefix)
	return packet.RouterLink{Type: packet.LinkStub, ID: packet.IDFrom(p.Addr()), Data: packet.MaskOf(p.Bits()), Metric: cost}
}

// settled lets the engine rest, with all that it floods acknowledged by these neighbors.
func (s *solo) settled(peers ...*peer) {
	for range 3 {
		s.pass(5 * second)
		for _, p := range peers {
			p.ackAll()
		}
	}
	s.rest()
}

// route describes the route to a prefix as "type cost[/type 2 cost] via routers", as the engine has put it out.
func (s *solo) route(prefix string) string {
	r := s.fib[s.Prefix(prefix)]
	if r.Type == ospf.Unreachable {
		return "none"
	}
	text := fmt.Sprint(r.Type, " ", r.Cost)
	if r.Type == ospf.External2 {
		text += fmt.Sprint("/", r.Type2Cost)
	}
	for k, hop := range r.NextHops {
		if b := hop.Gateway.AsSlice(); b != nil {
			text += fmt.Sprint([]string{" via ", ","}[min(k, 1)], b[len(b)-1])
		}
	}
	return text
}

func want[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	host.Want(t, what, got, want)
}
