package ospf_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// bench is router 1 with an adjacency to a router 2 that the benchmark speaks for.
type bench struct {
	*testnet.Net
	engine *ospf.Engine
	ports  []*testnet.Port
	buf    []byte
}

func newBench(b *testing.B) *bench {
	n := testnet.New(b, testnet.V2, 1)
	r := n.AddRouters(2)
	patient := ospf.Interface{Network: ospf.PointToPoint, Timers: ospf.Timers{Hello: time.Hour, Dead: 1e6 * time.Hour}}
	l := n.Connect(patient, r...)
	n.Until(time.Minute, n.Converged)
	return &bench{Net: n, engine: r[0].Engine, ports: l.Ports}
}

func (s *bench) feed(lsas ...packet.LSA) {
	for part := range slices.Chunk(lsas, 40) {
		p := packet.Packet{Version: packet.V2, Type: packet.TypeUpdate, RouterID: 2, LSAs: part}
		d := ospf.Datagram{Interface: s.ports[0].Index, Src: s.ports[1].Addr(), Dst: s.ports[0].Addr()}
		s.buf = p.Seal(s.buf[:0], d.Src, d.Dst, nil, 0)
		d.Payload = s.buf
		s.engine.Receive(s.Now, d)
	}
}

// finish runs the engine for a second, and returns the number of route changes.
func (s *bench) finish() (routes int) {
	for end := s.Now + time.Second; s.Now < end; {
		out := s.engine.Run(s.Now)
		routes += len(out.Routes)
		s.Now = min(out.Deadline, end)
	}
	return routes
}

func routerLSA(id packet.RouterID, seq packet.SeqNum, links []packet.RouterLink) packet.LSA {
	h := packet.LSAHeader{Key: packet.Key{Type: packet.V2Router, ID: packet.ID(id), Adv: id}, Seq: seq}
	return packet.NewLSA(packet.V2, h, (&packet.RouterLSA{Flags: packet.FlagE, Links: links}).Append(nil, packet.V2))
}

// BenchmarkSPF changes the cost of a link next to the root in a random graph of 10,000 routers and 40,000
// two-way links, so that SPF runs and nearly each router's prefix gets a new cost.
func BenchmarkSPF(b *testing.B) {
	const routers, links = 10_000, 40_000
	s := newBench(b)
	of := make([][]packet.RouterLink, routers+2)
	join := func(x, y int) {
		of[x] = append(of[x], packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(y), Metric: uint16(1 + s.Rand.IntN(100))})
	}
	for k := range links {
		x, y := 3+s.Rand.IntN(routers-1), 3+s.Rand.IntN(routers-1)
		if k < routers-1 {
			x, y = k+2, k+3
		}
		join(x, y)
		join(y, x)
	}
	join(2, 1)
	s.Run(2 * time.Second)
	for id := 2; id < len(of); id++ {
		of[id] = append(of[id], packet.RouterLink{Type: packet.LinkStub, ID: packet.ID(11<<24 + id), Data: packet.MaskOf(32)})
		s.feed(routerLSA(packet.RouterID(id), 0, of[id]))
	}
	s.finish()
	s.finish()
	for seq := packet.SeqNum(1); b.Loop(); seq++ {
		of[2][0].Metric = uint16(200 + seq%2)
		s.feed(routerLSA(2, seq, of[2]))
		if changed := s.finish(); changed != routers-1 {
			b.Fatalf("%d routes changed", changed)
		}
	}
}

// BenchmarkFlooding receives, installs and acknowledges external LSAs, and puts out their routes.
func BenchmarkFlooding(b *testing.B) {
	for _, count := range []int{50_000, 500_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			lsas := []packet.LSA{routerLSA(2, 0, []packet.RouterLink{{Type: packet.LinkPointToPoint, ID: 1, Metric: 1}})}
			for k := range count {
				id := packet.ID(20<<24 + k<<8)
				body := packet.ExternalLSA{Metric: 20}
				body.Prefix, _ = id.Addr().Prefix(24)
				h := packet.LSAHeader{Key: packet.Key{Type: packet.V2External, ID: id, Adv: 2}}
				lsas = append(lsas, packet.NewLSA(packet.V2, h, body.Append(nil, packet.V2)))
			}
			b.ReportAllocs()
			for b.Loop() {
				s := newBench(b)
				s.Run(2 * time.Second)
				s.feed(lsas...)
				if changed := s.finish(); changed < count {
					b.Fatalf("%d routes changed", changed)
				}
			}
		})
	}
}

// BenchmarkDuplicate is the commonest packet on a radio: an update that brings nothing new.
func BenchmarkDuplicate(b *testing.B) {
	s := newBench(b)
	lsa := []packet.LSA{routerLSA(9, 0, nil)}
	b.ReportAllocs()
	for b.Loop() {
		s.feed(lsa...)
		s.engine.Run(s.Now)
	}
}
