package ospf_test

import (
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// history is a network of three areas that goes through random changes.
type history struct {
	scene
	rng       *rand.Rand
	links     []*testnet.Link
	externals map[*testnet.Router]map[netip.Prefix]ospf.External
}

func newHistory(t *testing.T, seed uint64) history {
	h := history{scene: newScene(t, testnet.Families[seed%3], 6), rng: rand.New(rand.NewPCG(seed, 9))}
	for range 9 {
		like, order := inArea(wire, h.anyArea()), h.rng.Perm(6)
		members := []*testnet.Router{h.r[order[0]], h.r[order[1]]}
		if like.Hello = 5 * time.Second; h.rng.IntN(3) == 0 {
			like.Network, like.Priority, members = ospf.Broadcast, 1, append(members, h.r[order[2]])
		}
		h.links = append(h.links, h.Connect(like, members...))
	}
	h.externals = map[*testnet.Router]map[netip.Prefix]ospf.External{}
	for _, r := range h.r {
		r.Config.Areas = []ospf.Area{{ID: 0}, {ID: 1}, {ID: 2, Type: ospf.NSSA, AlwaysTranslate: true}}
		r.Loopback.Area = r.Ports[len(r.Ports)-1].Area
		h.externals[r] = map[netip.Prefix]ospf.External{}
	}
	return h
}

func (h history) anyArea() packet.AreaID { return packet.AreaID(h.rng.IntN(3)) }

func (h history) anyPrefix(choices ...string) netip.Prefix {
	return h.Prefix(choices[h.rng.IntN(len(choices))])
}

func (h history) change() {
	g := h.rng
	r, l := h.r[g.IntN(len(h.r))], h.links[g.IntN(len(h.links))]
	prefix := h.anyPrefix("50.0.0.0/8", "50.0.0.0/16", "50.1.0.0/16", "60.0.0.0/16")
	switch g.IntN(11) {
	case 0:
		l.SetDown(g.IntN(2) == 0)
	case 1:
		l.Ports[0].Cost = uint16(5 * (1 + g.IntN(4)))
	case 2, 3, 4:
		route := ospf.External{Prefix: prefix, Metric: g.Uint32N(2), Type1: g.IntN(2) == 0}
		if g.IntN(2) == 0 {
			route.Gateway = l.Ports[1].Addr()
		}
		h.externals[r][prefix] = route
	case 5:
		if delete(h.externals[r], prefix); r.Engine != nil {
			r.Withdraw(h.Now, prefix)
		}
	case 6:
		r.Config.Areas[h.anyArea()].Ranges = []ospf.Range{{Prefix: h.anyPrefix("20.0.0.0/14", "10.0.0.0/8"), Hide: g.IntN(4) == 0}}[:g.IntN(2)]
	case 7:
		r.Config.Areas[2].NSSARanges = []ospf.Range{{Prefix: h.Prefix("50.0.0.0/8")}}[:g.IntN(2)]
	case 8:
		area := h.anyArea()
		for _, p := range l.Ports {
			p.Area = area
		}
	case 9:
		kind := ospf.AreaType(g.IntN(3))
		for _, each := range h.r {
			each.Config.Areas[2].Type = kind
		}
	case 10:
		if peer := h.r[g.IntN(len(h.r))]; peer != r && h.Family != testnet.V3IPv4 {
			r.Config.Areas[1].VirtualLinks = []ospf.VirtualLink{{Peer: peer.ID}}
			peer.Config.Areas[1].VirtualLinks = []ospf.VirtualLink{{Peer: r.ID}}
		}
	}
}

func (h history) run(d time.Duration) {
	h.Run(0)
	for r, routes := range h.externals {
		for _, route := range routes {
			if err := r.Announce(h.Now, route); err != nil {
				h.t.Fatal(err)
			}
		}
	}
	h.Run(d)
}

// Routes are calculated piece by piece, so a missed dependency would show as a trace of the past.
func TestRoutesDoNotDependOnHistory(t *testing.T) {
	pauses := []time.Duration{0, 5 * time.Millisecond, 300 * time.Millisecond, 3 * time.Second, 30 * time.Second}
	for seed := range uint64(*seeds) {
		lived, fresh := newHistory(t, seed), newHistory(t, seed)
		for range 40 {
			lived.change()
			fresh.change()
			lived.run(pauses[lived.Rand.IntN(len(pauses))])
		}
		lived.run(5 * time.Minute)
		fresh.run(5 * time.Minute)
		for k, r := range lived.r {
			for _, fib := range []map[netip.Prefix]ospf.Route{r.FIB, fresh.r[k].FIB} {
				for prefix := range fib {
					if got, want := route(r, prefix), route(fresh.r[k], prefix); got != want {
						t.Errorf("seed %d: %s to %s: %s, but %s in a fresh network", seed, r.ID, prefix, got, want)
					}
				}
			}
		}
		before := lived.r[0].Counters()
		if lived.Run(100 * time.Second); lived.r[0].Counters() != before {
			t.Errorf("seed %d: the network is not at rest: %+v became %+v", seed, before, lived.r[0].Counters())
		}
	}
}
