package radio

import (
	"testing"

	"github.com/gospf/gospf/ospf/overlay"
)

func TestTheCostFollowsOnlyLargeChangesOfAReadingOrItsRecovery(t *testing.T) {
	var r readings
	for _, step := range []struct {
		delivery float64
		follows  bool
	}{{1, false}, {0.9, false}, {0.5, true}, {0.45, false}, {0.55, false}, {0.8, true}, {1, true}, {1, false}} {
		if got := r.take(overlay.Measurement{Delivery: &step.delivery}); got != step.follows {
			t.Errorf("at a delivery of %v, the cost follows: %v", step.delivery, got)
		}
	}
}
