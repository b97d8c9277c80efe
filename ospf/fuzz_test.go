package ospf_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// busyScene has every kind of LSA and link: a LAN and an NSSA on either side of a border router, and a virtual link.
func busyScene(t *testing.T, f testnet.Family) scene {
	s := newScene(t, f, 4)
	s.Connect(lan, s.r[0], s.r[1])
	s.Connect(inArea(ospf.Interface{Network: ospf.MANET}, 1), s.r[1], s.r[2])
	s.Connect(inArea(wire, 2), s.r[1], s.r[3])
	s.r[2].Loopback.Area = 1
	nssa := ospf.Area{ID: 1, Type: ospf.NSSA, Ranges: []ospf.Range{{Prefix: s.Prefix("10.255.0.0/16")}}}
	s.r[1].Config.Areas, s.r[2].Config.Areas = []ospf.Area{nssa}, []ospf.Area{nssa}
	if f != testnet.V3IPv4 {
		s.r[1].Config.Areas = append(s.r[1].Config.Areas, ospf.Area{ID: 2, VirtualLinks: []ospf.VirtualLink{{Peer: 4, Timers: quick}}})
		s.r[3].Config.Areas = []ospf.Area{{ID: 2, VirtualLinks: []ospf.VirtualLink{{Peer: 2, Timers: quick}}}}
	}
	s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
	s.announce(s.r[2], "172.17.0.0/24", ospf.External{})
	return s
}

// mutate overwrites a byte of a packet, and then mends its checksums so that the engine reads on.
func mutate(d ospf.Datagram, place int, value byte) {
	b := slices.Clone(d.Payload)
	b[place%len(b)] = value
	var p packet.Packet
	if p.Parse(b) == nil {
		for k, lsa := range p.LSAs {
			p.LSAs[k] = packet.NewLSA(p.Version, lsa.Header(p.Version), lsa.Body())
		}
		b = p.Seal(nil, d.Src, d.Dst, nil, 0)
	}
	copy(d.Payload, b)
}

// FuzzEngine damages the packets of a starting network. Each four bytes of the script say how many packets
// to let pass, and where and what to write in the next. No engine may panic or stall, and each adjacency
// must come to rest.
func FuzzEngine(f *testing.F) {
	rng := rand.New(rand.NewPCG(1, 2))
	for k := range 30 {
		script := make([]byte, 4*60)
		for n := range script {
			script[n] = byte(rng.Uint32() >> (24 + rng.IntN(8)))
		}
		f.Add(uint8(k), script)
	}
	f.Fuzz(func(t *testing.T, family uint8, script []byte) {
		s := busyScene(t, testnet.Families[int(family)%len(testnet.Families)])
		passed := byte(0)
		s.Tap = func(_ *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			if len(script) >= 4 && (p.Type != packet.TypeHello || script[1]%8 == 0) {
				if passed++; passed > script[0]%4 {
					mutate(d, int(script[1]/8)<<8|int(script[2]), script[3])
					script, passed = script[4:], 0
				}
			}
			return true
		}
		s.Run(time.Minute)
		s.Tap = nil
		s.Until(2*time.Minute, s.Quiet)
		for _, r := range s.r {
			if table := r.Routes(); len(table) != len(r.FIB) || len(r.Database()) != r.Counters().LSAs {
				t.Errorf("%s has %d routes and put out %d; it has %d LSAs and counts %d", r.ID, len(table), len(r.FIB), len(r.Database()), r.Counters().LSAs)
			}
		}
	})
}
