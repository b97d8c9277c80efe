package smartpeering_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf/manet/smartpeering"
	"github.com/gospf/gospf/ospf/packet"
)

// adjacencies lists the routers that each one is fully adjacent to.
type adjacencies map[packet.RouterID][]packet.RouterID

func (a adjacencies) Synchronized(router packet.RouterID) ([]packet.RouterID, bool) {
	return a[router], true
}

// Router 1 comes within range of routers 3 and 4. It already has a path to 3, through 2.
func ExampleAdjacencies() {
	graph := adjacencies{1: {2}, 2: {1, 3}, 3: {2}, 4: {5}, 5: {4}}
	fmt.Println(smartpeering.Adjacencies(graph, 1, []packet.RouterID{3, 4}))
	// Output: [0.0.0.4]
}

type withStub struct {
	adjacencies
	stub packet.RouterID
}

func (w withStub) Synchronized(router packet.RouterID) ([]packet.RouterID, bool) {
	return w.adjacencies[router], router != w.stub
}

func TestRFC5820_3_5_3_OnlyUsablePathsSpareAnAdjacency(t *testing.T) {
	chain := adjacencies{1: {2}, 2: {1, 3}, 3: {2, 4}, 4: {3}}
	for name, c := range map[string]struct {
		graph smartpeering.Graph
		want  []packet.RouterID
	}{
		"a chain":                   {chain, nil},
		"no adjacency yet":          {adjacencies{}, []packet.RouterID{4, 3}},
		"a link that one end lists": {adjacencies{1: {2}, 2: {1, 3}, 3: {2, 4}}, []packet.RouterID{4}},
		"a stub router on the way":  {withStub{chain, 3}, []packet.RouterID{4}},
		"we are a stub router":      {withStub{chain, 1}, nil},
	} {
		if got := smartpeering.Adjacencies(c.graph, 1, []packet.RouterID{4, 3}); !slices.Equal(got, c.want) {
			t.Errorf("%s: peers with %v, want %v", name, got, c.want)
		}
	}
}
