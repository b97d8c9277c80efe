package daemon

import "testing"

func TestOnlyALargeHeapThatFillsMayGrowFaster(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		name        string
		before, now uint64
		want        int
	}{
		{"a database being learned", 8 * mib, 10 * mib, fillingPercent},
		{"a database being refreshed", 20 * mib, 21 * mib, gcPercent},
		{"a database being flushed", 20 * mib, 10 * mib, gcPercent},
		{"a radio router starting", mib, 2 * mib, gcPercent},
	} {
		if got, _ := growth(c.before, c.now); got != c.want {
			t.Errorf("%s: %d%%, want %d%%", c.name, got, c.want)
		}
	}
}
