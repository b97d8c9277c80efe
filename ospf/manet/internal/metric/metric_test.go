package metric

import (
	"math"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

func TestCosts(t *testing.T) {
	for name, c := range map[string]struct{ got, want uint16 }{
		"ETX of a perfect link":          {ETX(10, 1, 1), 10},
		"ETX counts both directions":     {ETX(10, 0.5, 0.8), 25},
		"ETX of a dead link":             {ETX(10, 0, 1), maxCost},
		"distance rounds up":             {Distance(10, 0.41), 5},
		"no cost is zero":                {Distance(10, 0), 1},
		"power at half the range":        {Power(10, 0.5), 10},
		"twice as far needs 16 times it": {Power(10, 1), 160},
		"power does not wrap":            {Power(60000, 2), maxCost},
		"a length that is no number":     {Power(10, math.NaN()), maxCost},
		"10 dB is a tenth of the power":  {Power(100, shareAt(10.001)), 160},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %d, want %d", name, c.got, c.want)
		}
	}
}

func TestRFC7779_9_3_LossComesFromGapsInTheNumbers(t *testing.T) {
	for name, c := range map[string]struct {
		heard []uint16
		want  float64
	}{
		"none lost":                   {[]uint16{7, 8, 9}, 1},
		"two of five lost":            {[]uint16{7, 8, 11}, 0.6},
		"over the wrap":               {[]uint16{65534, 1}, 0.5},
		"a restart is no loss":        {[]uint16{5000, 5001, 1, 2}, 1},
		"copies and stragglers":       {[]uint16{7, 7, 10, 9}, 0.5},
		"old Hellos leave the window": {[]uint16{1, 2, 3, 100, 101}, 2.0 / window},
	} {
		var h history
		for _, sequence := range c.heard {
			h.add(sequence)
		}
		if got := h.share(); got != c.want {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}

func TestALossyLinkGetsMoreTimeWithinALimit(t *testing.T) {
	h := &overlay.IncomingHello{Interval: 2 * time.Second, Dead: 6 * time.Second}
	for share, want := range map[float64]time.Duration{1: 6, 0.98: 6, 0.75: 14, 0.05: 24} {
		if got := patience(h, share); got != want*time.Second {
			t.Errorf("at %g: got %v, want %d s", share, got, want)
		}
	}
}
