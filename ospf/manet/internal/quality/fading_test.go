package quality

import (
	"slices"
	"testing"
)

func TestFadingIsToldFromAnEvenLoss(t *testing.T) {
	links := func(count int, share float64) []float64 { return slices.Repeat([]float64{share}, count) }
	for name, c := range map[string]struct {
		shares []float64
		fades  bool
	}{
		"near and far links": {append(links(4, 0.99), links(26, 0.4)...), true},
		"no loss":            {links(30, 1), false},
		"some collisions":    {links(30, 0.9), false},
		"many collisions":    {links(60, 0.7), false},
		"a full channel":     {links(60, 0.3), false},
	} {
		a := newAir(c.shares...)
		a.run(4 * fadingMemory)
		for hello := range 200 {
			if a.run(1); a.Fades() != c.fades {
				t.Fatalf("%s: after %d Hellos, fading is %v", name, hello, a.Fades())
			}
		}
	}
}
