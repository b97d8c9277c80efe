package cluster

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/packet"
)

func TestHead(t *testing.T) {
	head := func(id packet.RouterID, cost uint16) Neighbor { return Neighbor{ID: id, Head: id, Cost: cost} }
	const self = 5
	for name, c := range map[string]struct {
		current   packet.RouterID
		neighbors []Neighbor
		want      packet.RouterID
	}{
		"hearing no head, it becomes one":    {0, []Neighbor{{ID: 1, Head: 2}, {ID: 3}}, self},
		"a newcomer does not unseat a head":  {0, []Neighbor{head(9, 1)}, 9},
		"it joins the cheapest head":         {0, []Neighbor{head(1, 7), head(9, 3)}, 9},
		"a member stays with its head":       {9, []Neighbor{head(1, 1), head(9, 7)}, 9},
		"a member whose head resigns moves":  {9, []Neighbor{head(8, 7), {ID: 9, Head: 2}}, 8},
		"of two heads the higher ID resigns": {self, []Neighbor{head(4, 1)}, 4},
		"and the lower stays":                {self, []Neighbor{head(6, 1)}, self},
	} {
		if got := Head(self, c.current, c.neighbors); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestGatewaysPreferADirectLinkAndThenTheLeastCost(t *testing.T) {
	got := Gateways(1, []Neighbor{
		{ID: 2, Head: 1, Cost: 1, Nearby: []Nearby{{Head: 8, Cost: 1}, {Head: 9, Cost: 9}}},
		{ID: 3, Head: 1, Cost: 1, Nearby: []Nearby{{Head: 8, Cost: 9, Direct: true}, {Head: 9, Cost: 2}}},
		{ID: 4, Head: 8, Cost: 4, Nearby: []Nearby{{Head: 8, Cost: 4, Direct: true}, {Head: 1, Cost: 4, Direct: true}}},
	}, nil)
	if want := []Gateway{{4, 8}, {3, 9}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHeadsAndGatewaysFormAConnectedBackbone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		g := graphtest.Random(r, 5+r.IntN(40), r.Float64()/5, 5)
		said := make([]announcement, len(g))
		view := func(a int) (neighbors []Neighbor) {
			for b, cost := range g[a] {
				if cost != 0 {
					neighbors = append(neighbors, Neighbor{graphtest.ID(b), cost, said[b].head, said[b].nearby})
				}
			}
			return neighbors
		}
		for range 2 {
			for _, a := range r.Perm(len(g)) {
				said[a].head = Head(graphtest.ID(a), said[a].head, view(a))
				said[a].nearby = appendNearby(nil, view(a))
			}
		}
		backbone := graphtest.New(len(g))
		for a := range g {
			if head := graphtest.Index(said[a].head); head != a {
				backbone.Join(a, head, 1)
				continue
			}
			for _, gateway := range Gateways(graphtest.ID(a), view(a), nil) {
				via := graphtest.Index(gateway.ID)
				backbone.Join(a, via, 1)
				backbone.Join(via, graphtest.Index(stepToward(gateway.Toward, view(via), nil).ID), 1)
			}
		}
		if slices.Max(backbone.Components()) != 0 {
			t.Fatalf("the backbone splits %v", g)
		}
	}
}

func FuzzAnnouncement(f *testing.F) {
	f.Add((&announcement{1, []Nearby{{2, 3, true}}, []Gateway{{4, 5}}}).append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		var first, second announcement
		if first.parse(b) && (!second.parse(first.append(nil)) || !reflect.DeepEqual(first, second)) {
			t.Fatalf("%+v comes back as %+v", first, second)
		}
	})
}
