package spf

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/packet"
)

// Vertices grow and shrink at random, so that spans move and the slice is repacked many times.
func TestEdgesFollowTheLinksThatWereSet(t *testing.T) {
	const routers = 24
	rng := rand.New(rand.NewPCG(1, 1))
	key := func(n int) Key { return Key{Router: packet.RouterID(n)} }
	var g Graph
	for n := range routers {
		g.Hold(key(n))
	}
	want := make([][]Link, routers)
	for step := range 3000 {
		from, most := rng.IntN(routers), rng.IntN(routers)
		var links []Link
		for range rng.IntN(most + 1) {
			links = append(links, Link{To: key(rng.IntN(routers + 8)), Cost: uint16(rng.IntN(2))})
		}
		if differ := g.SetLinks(Index(from), links); differ == slices.Equal(links, want[from]) {
			t.Fatalf("step %d: %v after %v is a change: %t", step, links, want[from], differ)
		}
		want[from] = links
		for v := range Index(routers) {
			var got []Link
			for _, e := range g.Edges(v) {
				got = append(got, Link{To: g.Vertices[e.To].Key, Cost: e.Cost})
				if back := g.Linked(e.To, v); e.To != v && back != (e.state&oneSided == 0) {
					t.Fatalf("step %d: %d to %d has a link back: %t", step, v, e.To, back)
				}
			}
			if !slices.Equal(got, want[v]) {
				t.Fatalf("step %d: vertex %d has %v, want %v", step, v, got, want[v])
			}
		}
	}
	if most := 2 * routers * routers; cap(g.edges) > most {
		t.Errorf("the graph keeps room for %d edges", cap(g.edges))
	}
}
