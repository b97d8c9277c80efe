package spf

import (
	"math/rand/v2"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

// BenchmarkRun is a full SPF run on a random graph of 10,000 routers and 40,000 two-way links.
func BenchmarkRun(b *testing.B) {
	const routers, pairs = 10_000, 40_000
	rng := rand.New(rand.NewPCG(1, 1))
	links := make([][]Link, routers)
	for k := range pairs {
		ends := [2]int{rng.IntN(routers), rng.IntN(routers)}
		if k < routers-1 {
			ends = [2]int{k, k + 1}
		}
		for n, from := range ends {
			links[from] = append(links[from], Link{To: Key{Router: packet.RouterID(ends[1-n])}, Cost: uint16(1 + rng.IntN(100))})
		}
	}
	var g Graph
	for id := range links {
		v := g.Hold(Key{Router: packet.RouterID(id)})
		g.SetLinks(v, links[id])
		g.Vertices[v].Live = true
	}
	var first []FirstHop
	for _, e := range g.Edges(0) {
		first = append(first, FirstHop{To: e.To, Cost: uint32(e.Cost)})
	}
	for b.Loop() {
		g.Run(0, first)
	}
	for _, v := range g.Vertices {
		if v.Dist == Unreached {
			b.Fatalf("%s was not reached", v.Key.Router)
		}
	}
}
