package papers

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/gospf/gospf/sim/internal/mobility"
)

// This file is the AFHSLS paper's own protocol (§2 and §3), without OSPF: each router within an update's TTL relays
// it once, nothing is lost, and a router knows its links at once. It tells what that protocol can save at all.

// The paper's Table I, in meters and seconds.
const (
	modelRange    = 180
	modelSpeed    = 20
	modelDuration = 900
	modelStep     = 0.5 // its Hello interval
	modelTe       = 12  // in steps
	modelTb       = 96  // in steps
)

// modelCount is what the routers of one run did.
type modelCount struct {
	hsls, afhsls int // packets
	byFrontiers  int // those of afhsls that a frontier started
	ticks, calm  int // intervals of te, and those in which the router's links did not change
}

// modelRouter is the schedule of one source, which is the same under both protocols, and its last update under AFHSLS.
type modelRouter struct {
	phase, counter    int
	changedAt, sentAt int    // steps
	holders, frontier []bool // who has the update, and who has it but has not relayed it
	ttl               int    // how far it has gone
}

// runModel moves routers by random waypoint, and counts the updates of both protocols over the same movement.
func runModel(rng *rand.Rand, nodes int, field mobility.Field, c *modelCount) {
	tracks, routers := make([]mobility.Track, nodes), make([]modelRouter, nodes)
	for i := range routers {
		tracks[i], routers[i] = field.Waypoint(rng), modelRouter{phase: rng.IntN(modelTe)}
	}
	links := make([][]int, nodes)
	for step := range int(modelDuration / modelStep) {
		before := links
		links = linksAt(tracks, float64(step)*modelStep)
		for i := range routers {
			r := &routers[i]
			if !slices.Equal(before[i], links[i]) {
				r.changedAt = step
			}
			if step%modelTe == r.phase {
				r.tick(i, step, links, c)
			}
		}
	}
}

func linksAt(tracks []mobility.Track, t float64) [][]int {
	links, places := make([][]int, len(tracks)), make([]mobility.Point, len(tracks))
	for a, track := range tracks {
		places[a] = track(t)
		for b := range a {
			if places[a].Squared(places[b]) <= modelRange*modelRange {
				links[a], links[b] = append(links[a], b), append(links[b], a)
			}
		}
	}
	return links
}

func (r *modelRouter) tick(self, step int, links [][]int, c *modelCount) {
	r.counter++
	ring := bits.TrailingZeros(uint(r.counter))
	ttl, quiet := 2<<ring, step-r.changedAt
	changed := quiet < modelTe
	if c.ticks++; !changed {
		c.calm++
	}
	refresh := step-r.sentAt >= modelTb
	if quiet >= modelTe<<ring && !refresh {
		return
	}
	source := func() []bool { only := make([]bool, len(links)); only[self] = true; return only }
	if _, farthest := spread(links, source(), source(), math.MaxInt); refresh || ttl > farthest {
		ttl, r.counter = math.MaxInt, 0
	}
	holders, frontier := source(), source()
	packets, _ := spread(links, holders, frontier, ttl)
	c.hsls += packets
	if changed || refresh {
		r.holders, r.frontier = holders, frontier
	} else {
		packets, _ = spread(links, r.holders, r.frontier, ttl-r.ttl)
		c.byFrontiers += packets
	}
	c.afhsls += packets
	r.ttl, r.sentAt = ttl, step
}

// spread has the frontier relay an update for so many hops, and leaves the new frontier in its place. It returns the
// packets sent, and the hops after which the last router got it.
func spread(links [][]int, holders, frontier []bool, ttl int) (packets, farthest int) {
	for hop := 1; hop <= ttl && slices.Contains(frontier, true); hop++ {
		senders := slices.Clone(frontier)
		clear(frontier)
		for from, sends := range senders {
			if !sends {
				continue
			}
			packets++
			for _, to := range links[from] {
				if !holders[to] {
					holders[to], frontier[to], farthest = true, true, hop
				}
			}
		}
	}
	return packets, farthest
}
