package overlay_test

import (
	"fmt"
	"testing"

	"github.com/gospf/gospf/ospf/overlay"
)

func TestSharedHoldsOneValueOfEachType(t *testing.T) {
	s := new(overlay.Shared)
	*overlay.SharedValue[int](s), *overlay.SharedValue[string](s), *overlay.SharedValue[int](nil) = 1, "a", 2
	if got := fmt.Sprint(*overlay.SharedValue[int](s), *overlay.SharedValue[string](s), *overlay.SharedValue[int](nil)); got != "1a0" {
		t.Errorf("got %s", got)
	}
}
