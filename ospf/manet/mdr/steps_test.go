package mdr_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/packet"
)

// view reads neighbors such as "9M 8B* 7", with M or B for a level and * for an adjacency, and their links, such as "9-8 8-7".
func view(routers, links string) (list []mdr.Neighbor) {
	for word := range strings.FieldsSeq(routers) {
		n := mdr.Neighbor{Router: mdr.Router{ID: packet.RouterID(word[0] - '0')}, FullHello: true, Cost: 1, Adjacent: strings.Contains(word, "*")}
		n.Level = mdr.Level(strings.Count(word, "B") + 2*strings.Count(word, "M"))
		for other := byte('1'); other <= '9'; other++ {
			if other == '5' || strings.Contains(links, string([]byte{word[0], '-', other})) || strings.Contains(links, string([]byte{other, '-', word[0]})) {
				n.Links = append(n.Links, mdr.Link{ID: packet.RouterID(other - '0'), Cost: 1})
			}
		}
		list = append(list, n)
	}
	slices.SortFunc(list, func(a, b mdr.Neighbor) int { return cmp.Compare(a.ID, b.ID) })
	return list
}

func TestRFC5614_5_EachStepOfTheSelection(t *testing.T) {
	const clique = "9-8-7-9"
	bi, full := mdr.Options{Connectivity: mdr.Biconnected}, mdr.Options{Connectivity: mdr.FullyConnected}
	for name, c := range map[string]struct {
		was            mdr.Level
		routers, links string
		mdr.Options
		want string // level, whether it floods, parents, and Dependent Neighbors
	}{
		"alone":                             {mdr.MDR, "", "", mdr.Options{}, "other false 0 0 []"},
		"2.2: the highest":                  {mdr.MDR, "1M 2B 3", "", mdr.Options{}, "mdr true 5 0 [1]"},
		"2.2, biconnected":                  {mdr.MDR, "1M 2B 3", "", bi, "mdr true 5 0 [1 2]"},
		"2.2, fully connected":              {mdr.MDR, "1M 2B 3", "", full, "mdr true 5 0 []"},
		"2.5: three hops are near enough":   {mdr.Other, "9M 8M 7M 6M", "9-8-7-6", mdr.Options{}, "backup false 9 5 []"},
		"2.5: an MDR steps down":            {mdr.MDR, "9M 8M 7M 6M", "9-8-7-6", mdr.Options{}, "backup false 9 5 []"},
		"2.6: they are too many for 2":      {mdr.Other, "9M 8M 7M 6M", "9-8-7-6", mdr.Options{Constraint: 2}, "mdr true 5 9 [6 9]"},
		"2.6: a lower router is no path":    {mdr.Other, "9B 1 7", "9-1-7", mdr.Options{}, "mdr true 5 0 [9]"},
		"2.6: Rmax is no backbone router":   {mdr.Other, "9 7", "", mdr.Options{}, "mdr true 5 0 []"},
		"3.3: two paths to each":            {mdr.Backup, "9M 8B 7B", clique, mdr.Options{}, "other false 9 0 []"},
		"3.3: a ring":                       {mdr.Other, "9M 8 7 6", "9-8-7-6-9", mdr.Options{}, "other false 9 0 []"},
		"3.4: the second is by a lower one": {mdr.Other, "9M 8 1", "9-8-1-9", mdr.Options{}, "backup false 9 5 []"},
		"3.4: all pass through one":         {mdr.Other, "9M 8B 7B 6", "9-8-7-6-8", bi, "backup false 9 5 [7 8 9]"},
		"3.4: only those cut off depend":    {mdr.Other, "9M 8B 7B 6B", clique + " 7-6", bi, "backup false 9 5 [6 9]"},
		"3.1: a biconnected MDR goes on":    {mdr.MDR, "9M 8M 7B", "9-8", bi, "mdr true 5 9 [7 8 9]"},
		"4: an adjacent MDR stays parent":   {mdr.Other, "9M 8M* 7M* 6B*", clique + " 8-6-9", mdr.Options{}, "other false 8 0 []"},
		"4: an adjacent backup does not":    {mdr.Other, "9M 8B* 7", clique, mdr.Options{}, "other false 9 0 []"},
		"4: but is the backup parent":       {mdr.Other, "9M* 8M 7B*", clique, bi, "other false 9 7 []"},
		"4: or else the next highest":       {mdr.Other, "9M 8B 7*", clique, bi, "other false 9 8 []"},
		"5: lower MDRs reach all":           {mdr.MDR, "9M 2M 1M 7", "9-2-1-7", mdr.Options{}, "mdr false 5 9 [1 9]"},
		"5: but not near enough":            {mdr.MDR, "9M 2M 1M 7", "9-2-1-7", mdr.Options{Constraint: 2}, "mdr true 5 9 [1 9]"},
		"5: a backup does not count":        {mdr.MDR, "9M 2B 7", "9-2-7", mdr.Options{}, "mdr true 5 9 [9]"},
		"5: nor a higher MDR":               {mdr.MDR, "9M 8M 1M 7", "9-8-1-7", mdr.Options{}, "mdr true 5 9 [9]"},
	} {
		s := mdr.Select(mdr.Router{ID: 5, Level: c.was}, view(c.routers, c.links), c.Options)
		host.Want(t, name, fmt.Sprintf("%s %t %d %d %d", s.Level, s.Floods, s.Parent, s.BackupParent, s.Dependent), c.want)
	}
}

func TestRFC5614_5_1_ALinkCountsIfNoFullHelloDeniesIt(t *testing.T) {
	for _, c := range []struct {
		full, lists [2]bool
		want        bool
	}{
		{[2]bool{true, true}, [2]bool{true, true}, true},
		{[2]bool{true, true}, [2]bool{true, false}, false},
		{[2]bool{true, true}, [2]bool{false, true}, false},
		{[2]bool{true, false}, [2]bool{true, false}, true},
		{[2]bool{false, true}, [2]bool{false, true}, true},
		{[2]bool{false, false}, [2]bool{true, true}, false},
	} {
		neighbors := view("8 9", "8-9")
		for k := range neighbors {
			if neighbors[k].FullHello = c.full[k]; !c.lists[k] {
				neighbors[k].Links = nil
			}
		}
		host.Want(t, fmt.Sprint(c), mdr.Select(mdr.Router{ID: 5}, neighbors, mdr.Options{}).Level != mdr.MDR, c.want)
		host.Want(t, fmt.Sprint(c, ", for min-cost LSAs"), mdr.MinCost(mdr.Router{ID: 5}, neighbors, mdr.Uniconnected) == nil, c.want)
	}
}

// Routers 1 and 2 reach each other through us, and through router 3. The question is whether we advertise the link to 2.
func TestRFC5614_C_TiesBetweenRelays(t *testing.T) {
	type routers struct{ k, j, u *mdr.Neighbor }
	link := func(from *mdr.Neighbor, to packet.RouterID) *mdr.Link {
		return &from.Links[slices.IndexFunc(from.Links, func(l mdr.Link) bool { return l.ID == to })]
	}
	for name, c := range map[string]struct {
		change func(routers)
		want   bool
	}{
		"the higher ID":                 {func(routers) {}, true},
		"the higher priority":           {func(r routers) { r.u.Priority = 1 }, false},
		"its link is advertised":        {func(r routers) { link(r.u, 2).Selected = true }, false},
		"ours is":                       {func(r routers) { r.u.Priority, r.j.Selected = 1, true }, true},
		"both are":                      {func(r routers) { link(r.u, 2).Selected, r.j.Selected = true, true }, true},
		"the far end selects the other": {func(r routers) { link(r.j, 3).Selected, r.j.Selected = true, true }, false},
		"it selects us":                 {func(r routers) { link(r.j, 5).Selected, link(r.u, 2).Selected = true, true }, true},
		"a Dependent Neighbor":          {func(r routers) { link(r.u, 2).Dependent = true }, false},
		"a parent":                      {func(r routers) { r.j.Parent = 3 }, false},
		"a backup parent":               {func(r routers) { r.u.BackupParent = 2 }, false},
		"our link is the backbone's":    {func(r routers) { r.j.Backbone = true }, false},
		"our link costs more":           {func(r routers) { r.j.Cost = 2 }, false},
		"the link to us does":           {func(r routers) { link(r.k, 5).Cost = 2 }, false},
		"or is taken to":                {func(r routers) { r.k.Links, r.k.Cost = r.k.Links[:1], 2 }, false},
		"theirs does":                   {func(r routers) { link(r.u, 2).Cost, r.j.Parent = 2, 3 }, true},
		"a direct link is as cheap": {func(r routers) {
			r.k.Links, r.j.Links = slices.Insert(r.k.Links, 0, mdr.Link{ID: 2, Cost: 2}), slices.Insert(r.j.Links, 0, mdr.Link{ID: 1, Cost: 9})
		}, false},
	} {
		n := view("1 2 3", "1-3-2")
		c.change(routers{&n[0], &n[1], &n[2]})
		host.Want(t, name, slices.Contains(mdr.MinCost(mdr.Router{ID: 5}, n, mdr.Uniconnected), 2), c.want)
	}
	n := view("1 2 3", "1-3-2")
	n[1].Parent = 3
	host.Want(t, "a parent means nothing without adjacency reduction", mdr.MinCost(mdr.Router{ID: 5}, n, mdr.FullyConnected), []packet.RouterID{1, 2})
}
