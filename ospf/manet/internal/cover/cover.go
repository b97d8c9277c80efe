// Package cover chooses few neighbors that together reach a set of routers. It is the greedy heuristic that
// RFC 5449 appendix A and RFC 5820 §3.3.4 share.
package cover

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/packet"
)

// Rule says whether a neighbor counts as reaching the far end of one of its links.
type Rule func(*manet.Neighbor, manet.Link) bool

// TwoHops is the rule of flooding: each strict two-hop neighbor is to be reached.
func TwoHops(n manet.Neighborhood) Rule {
	return func(_ *manet.Neighbor, l manet.Link) bool { return l.ID != n.Self && n.Neighbor(l.ID) == nil }
}

type candidate struct {
	*manet.Neighbor
	covers set
	degree int
	chosen bool
}

// Select returns, by rising ID, neighbors that reach all that any neighbor reaches under the rule.
func Select(n manet.Neighborhood, rule Rule) []packet.RouterID {
	candidates, words := index(n, rule)
	once, twice := make(set, words), make(set, words)
	tally(candidates, once, twice, func(*candidate) bool { return true })

	covered := make(set, words)
	for i := range candidates {
		if c := &candidates[i]; c.Always || c.covers.countOutside(twice) > 0 {
			c.chosen = true
			covered.add(c.covers)
		}
	}
	for c := best(candidates, covered); c != nil; c = best(candidates, covered) {
		c.chosen = true
		covered.add(c.covers)
	}
	return prune(candidates, once, twice)
}

// index numbers the routers to be reached, and gives each neighbor the set that it reaches.
func index(n manet.Neighborhood, rule Rule) (candidates []candidate, words int) {
	type pair struct{ candidate, target int }
	numbers := make(map[packet.RouterID]int, 64)
	pairs := make([]pair, 0, 256)
	for i := range n.Neighbors {
		for _, l := range n.Neighbors[i].Links {
			if !rule(&n.Neighbors[i], l) {
				continue
			}
			number, ok := numbers[l.ID]
			if !ok {
				number = len(numbers)
				numbers[l.ID] = number
			}
			pairs = append(pairs, pair{i, number})
		}
	}
	words = (len(numbers) + 63) / 64
	storage := make(set, words*len(n.Neighbors))
	candidates = make([]candidate, len(n.Neighbors))
	for i := range candidates {
		candidates[i] = candidate{Neighbor: &n.Neighbors[i], covers: storage[i*words : (i+1)*words]}
	}
	for _, p := range pairs {
		candidates[p.candidate].covers[p.target/64] |= 1 << (p.target % 64)
		candidates[p.candidate].degree++
	}
	return candidates, words
}

// best returns the next neighbor to choose, or nil once all is covered. The highest ID wins a full tie.
func best(candidates []candidate, covered set) (winner *candidate) {
	most := 0
	for i := range candidates {
		c := &candidates[i]
		reach := c.covers.countOutside(covered)
		if reach == 0 {
			continue
		}
		if winner == nil || cmp.Or(c.Willingness-winner.Willingness, reach-most,
			c.Preference-winner.Preference, c.degree-winner.degree) >= 0 {
			winner, most = c, reach
		}
	}
	return winner
}

// prune takes out, least willing first, each chosen neighbor that the others make needless.
func prune(candidates []candidate, once, twice set) (ids []packet.RouterID) {
	chosen := slices.DeleteFunc(candidates, func(c candidate) bool { return !c.chosen })
	slices.SortStableFunc(chosen, func(a, b candidate) int {
		return cmp.Or(a.Willingness-b.Willingness, a.Preference-b.Preference, a.degree-b.degree)
	})
	for i := range chosen {
		tally(chosen, once, twice, func(c *candidate) bool { return c.chosen })
		c := &chosen[i]
		if c.chosen = c.Always || c.covers.countOutside(twice) > 0; c.chosen {
			ids = append(ids, c.ID)
		}
	}
	slices.Sort(ids)
	return ids
}

// tally finds the routers that the counted candidates reach at least once, and at least twice.
func tally(candidates []candidate, once, twice set, counted func(*candidate) bool) {
	clear(once)
	clear(twice)
	for i := range candidates {
		if !counted(&candidates[i]) {
			continue
		}
		for w, word := range candidates[i].covers {
			twice[w] |= once[w] & word
			once[w] |= word
		}
	}
}

type set []uint64

func (s set) add(other set) {
	for w, word := range other {
		s[w] |= word
	}
}

func (s set) countOutside(other set) (n int) {
	for w, word := range s {
		n += bits.OnesCount64(word &^ other[w])
	}
	return n
}
