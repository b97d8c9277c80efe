package papers

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/slot"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/sim/internal/sweep"
)

var slotDensity = Experiment{Name: "slot", Title: "SLOT's density", read: readSlot}

// Theorems 1 and 2 of "Wired/Wireless Compound Networking": links per router, by routers in a square of
// side the radio range.
var slotTheorems = []struct{ density, unit, distance float64 }{
	{2, 2.566, 2.339}, {5, 3.169, 2.552}, {10, 3.387, 2.558}, {20, 3.495, 2.558},
}

// The theorems are about a plane without a border, so each trial is one router in the middle of a Poisson field.
const slotTrials = 50_000

func readSlot(f *Findings, _ [][]sweep.Outcome) {
	rng := rand.New(rand.NewPCG(1, 1))
	f.table("density", "SLOT-U, Theorem 1", "gospf", "SLOT-D, Theorem 2", "gospf")
	worst := 0.0
	for _, want := range slotTheorems {
		unit, distance := slotLinks(rng, want.density, slotTrials)
		f.row(fmt.Sprint(want.density), fmt.Sprint(want.unit), fmt.Sprintf("%.3f", unit), fmt.Sprint(want.distance), fmt.Sprintf("%.3f", distance))
		worst = max(worst, math.Abs(unit/want.unit-1), math.Abs(distance/want.distance-1))
	}
	f.claim("The theorems give the links per router", worst <= 0.03, "within %.1f%%", 100*worst)
}

// slotLinks returns the mean number of adjacencies that the overlay's own rule picks under SLOT-U and SLOT-D.
func slotLinks(rng *rand.Rand, density float64, trials int) (unit, distance float64) {
	for range trials {
		// The areas of the discs through the nearest routers are the arrivals of a Poisson process.
		places := []complex128{0}
		for area := rng.ExpFloat64() / density; area < math.Pi; area += rng.ExpFloat64() / density {
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			places = append(places, complex(math.Sqrt(area/math.Pi), 0)*complex(cos, sin))
		}
		rng.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
		n := neighborhoodOfOrigin(places)
		distance += float64(len(slot.Adjacencies(n)))
		equalizeCosts(n)
		unit += float64(len(slot.Adjacencies(n)))
	}
	return unit / float64(trials), distance / float64(trials)
}

// neighborhoodOfOrigin gives routers IDs in the order of their places, and links the square of their length for a cost.
func neighborhoodOfOrigin(places []complex128) (n manet.Neighborhood) {
	link := func(from complex128, to int) (manet.Link, bool) {
		d := from - places[to]
		squared := real(d)*real(d) + imag(d)*imag(d)
		cost := uint16(1 + min(squared, 1)*60_000)
		return manet.Link{ID: packet.RouterID(to + 1), Cost: cost, Back: cost}, squared <= 1 && d != 0
	}
	for i, at := range places {
		direct, ok := link(0, i)
		if !ok {
			n.Self = direct.ID
			continue
		}
		neighbor := manet.Neighbor{Link: direct, Links: make([]manet.Link, 0, len(places))}
		for j := range places {
			if l, ok := link(at, j); ok {
				neighbor.Links = append(neighbor.Links, l)
			}
		}
		n.Neighbors = append(n.Neighbors, neighbor)
	}
	return n
}

func equalizeCosts(n manet.Neighborhood) {
	for i := range n.Neighbors {
		neighbor := &n.Neighbors[i]
		neighbor.Cost, neighbor.Back = 1, 1
		for j := range neighbor.Links {
			neighbor.Links[j].Cost, neighbor.Links[j].Back = 1, 1
		}
	}
}
