package quality

import (
	"math"
	"slices"
	"testing"
)

func TestACrowdSoonForgetsCollisionsThatHavePassed(t *testing.T) {
	a := newAir(slices.Repeat([]float64{0.5}, 40)...)
	a.run(30)
	for i, l := range a.all {
		l.Report(0.5)
		a.shares[i] = 0.95
	}
	a.run(6)
	var in, out float64
	for _, l := range a.all {
		in, out = in+l.In()/40, out+l.Out()/40
	}
	if in < 0.75 || out < 0.75 || a.Loss() > 0.25 {
		t.Errorf("links pass %.2f in and %.2f out, and the channel loses %.2f", in, out, a.Loss())
	}
}

func TestASteadyLossIsNotForgotten(t *testing.T) {
	for _, share := range []float64{0.3, 0.6, 0.9} {
		a := newAir(slices.Repeat([]float64{share}, 40)...)
		a.run(30)
		for hello := range 500 {
			a.run(1)
			in := 0.0
			for _, l := range a.all {
				in += l.In() / 40
			}
			if math.Abs(in-share) > 0.06 {
				t.Fatalf("after %d Hellos, a share of %v is taken for %.2f", hello, share, in)
			}
		}
	}
}
