package fsls

import (
	"strings"
	"testing"
	"time"
)

// The marks are released, and must never change.
func TestMarksOnTheWire(t *testing.T) {
	const s = time.Second
	for _, c := range []struct {
		mark    mark
		elapsed time.Duration
		want    int
	}{
		{0x00, 0, everywhere},
		{0x04, time.Hour, 4},
		{0x7f, 0, 127},
		{0xc5, -s, 2}, // tick 5 of 6 s
		{0xc5, 5 * s, 2},
		{0xc5, 6 * s, 4},
		{0xc5, 17 * s, 4},
		{0xc5, 18 * s, 16},
		{0xc5, 66 * s, everywhere},
		{0x80, 0, everywhere},
	} {
		if got := c.mark.radius(c.elapsed); got != c.want {
			t.Errorf("mark %#x after %s has radius %d, want %d", c.mark, c.elapsed, got, c.want)
		}
	}
	if m := frontierMark(6*s, 21); m != 0xc5 {
		t.Errorf("the mark of tick 21 is %#x", m)
	}
	if after, ok := mark(0xc5).passes(4); !ok || after != 18*s {
		t.Errorf("mark 0xc5 passes 4 hops after %s", after)
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	for _, c := range []struct {
		spec Spec
		want string
	}{
		{Spec{Scope: 9}, "unknown scope"},
		{Spec{Scope: HSLS, Interval: -time.Second}, "scope-interval"},
		{Spec{Scope: AFHSLS, Interval: 5 * time.Second}, "scope-interval"},
		{Spec{Scope: HSLS, Refresh: time.Second}, "scope-refresh"},
		{Spec{Scope: HSLS, Refresh: time.Hour}, "scope-refresh"},
		{Spec{Scope: HSLS, Radii: []int{4, 2}}, "scope-radii"},
		{Spec{Scope: HSLS, Radii: []int{0}}, "scope-radii"},
		{Spec{Scope: HSLS, Radii: []int{128}}, "scope-radii"},
		{Spec{Scope: NSLS, Radii: []int{2, 4}}, "scope-radii"},
		{Spec{Scope: DLS, Radii: []int{2}}, "scope-radii"},
	} {
		if err := c.spec.Validate(); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%#v: got %v, want an error about %s", c.spec, err, c.want)
		}
	}
}
