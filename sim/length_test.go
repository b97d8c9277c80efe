package sim

import (
	"math"
	"testing"
)

func TestLongFramesAreLostMoreOften(t *testing.T) {
	s := along(t, 0, 50)
	s.Radio.Loss, s.Radio.LossBytes = 0.36, 200
	n := inert(s)
	for _, c := range []struct {
		size int
		want float64
	}{{100, 0.8}, {200, 0.64}, {400, 0.64 * 0.64}} {
		through := 0
		for range 20_000 {
			if n.frameSurvives(0, 1, 1, c.size) {
				through++
			}
		}
		if got := ratio(through, 20_000); math.Abs(got-c.want) > 0.01 {
			t.Errorf("%.3f of the frames of %d bytes get through, want %.3f", got, c.size, c.want)
		}
	}
}
