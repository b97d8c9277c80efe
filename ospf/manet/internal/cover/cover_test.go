package cover

import (
	"testing"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/packet"
)

func reaching(id packet.RouterID, willingness, preference int, targets ...packet.RouterID) manet.Neighbor {
	n := manet.Neighbor{Link: manet.Link{ID: id}, Willingness: willingness, Preference: preference}
	for _, target := range targets {
		n.Links = append(n.Links, manet.Link{ID: target})
	}
	return n
}

func TestRFC5449_A_TheOrderOfChoiceAndOfPruning(t *testing.T) {
	type neighbors = []manet.Neighbor
	for name, c := range map[string]struct {
		neighbors
		want string
	}{
		"neighbors and we need no cover": {neighbors{reaching(1, 1, 1, 2, 99), reaching(2, 1, 1, 1)}, "[]"},
		"the highest ID":                 {neighbors{reaching(1, 1, 1, 10), reaching(2, 1, 1, 10)}, "[2]"},
		"preference before that":         {neighbors{reaching(1, 1, 2, 10), reaching(2, 1, 1, 10)}, "[1]"},
		"degree before the ID":           {neighbors{reaching(1, 1, 1, 10, 11), reaching(2, 1, 1, 10), reaching(3, 1, 1, 11, 12)}, "[1 3]"},
		"preference before degree":       {neighbors{reaching(1, 1, 1, 10, 11), reaching(2, 1, 2, 10), reaching(3, 1, 1, 11, 12)}, "[2 3]"},
		"reach before preference":        {neighbors{reaching(1, 1, 1, 10, 11), reaching(2, 1, 2, 10), reaching(3, 1, 2, 11)}, "[1]"},
		"willingness before reach":       {neighbors{reaching(1, 1, 1, 10, 11), reaching(2, 2, 1, 10), reaching(3, 2, 1, 11)}, "[2 3]"},
		"a sole cover comes first":       {neighbors{reaching(1, 1, 1, 10, 11), reaching(2, 2, 1, 10, 12), reaching(3, 2, 1, 12, 13), reaching(4, 2, 1, 13, 14), reaching(5, 2, 2, 12)}, "[1 4 5]"},
		"a needless one is pruned":       {neighbors{reaching(1, 1, 1, 10, 11), reaching(2, 2, 1, 10), reaching(3, 0, 1, 11)}, "[1]"},
		"the least willing is pruned first": {neighbors{
			reaching(1, 3, 1, 10, 11), reaching(2, 2, 1, 10, 12), reaching(3, 1, 1, 11, 12, 13), reaching(4, 0, 1, 13),
		}, "[1 3]"},
		"in any order of IDs": {neighbors{
			reaching(1, 2, 1, 10, 12), reaching(2, 3, 1, 10, 11), reaching(3, 1, 1, 11, 12, 13), reaching(4, 0, 1, 13),
		}, "[2 3]"},
		"then the least preferred": {neighbors{
			reaching(1, 2, 2, 10, 11), reaching(2, 2, 1, 10, 12), reaching(3, 1, 1, 11, 12, 13), reaching(4, 0, 1, 13),
		}, "[1 3]"},
		"then the least degree": {neighbors{
			reaching(1, 2, 1, 10, 11, 14), reaching(2, 2, 1, 10, 12), reaching(3, 1, 1, 11, 12, 13, 14), reaching(4, 0, 1, 13),
		}, "[1 3]"},
		"one that always relays": {neighbors{{Link: manet.Link{ID: 1}, Always: true, Links: []manet.Link{{ID: 10}}}, reaching(2, 6, 1, 10), {Link: manet.Link{ID: 3}, Always: true}}, "[1 3]"},
	} {
		n := manet.Neighborhood{Self: 99, Neighbors: c.neighbors}
		host.Want(t, name, host.Numbers(Select(n, TwoHops(n))), c.want)
	}
}

func TestMoreRoutersThanOneWordHolds(t *testing.T) {
	n := manet.Neighborhood{Self: 999}
	for id := range packet.RouterID(130) {
		n.Neighbors = append(n.Neighbors, reaching(id+1, 1, 1, 200+id))
	}
	host.Want(t, "relays", len(Select(n, TwoHops(n))), 130)
}
