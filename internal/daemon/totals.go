//go:build !small

package daemon

import (
	"maps"
	"sync"
)

// maxTotals bounds the series of interfaces and neighbors that are long gone.
const maxTotals = 10_000

// totals makes counters of counts that fall when the router forgets something. Each adds up the rises from scrape to scrape.
type totals struct {
	mu         sync.Mutex
	last, sums samples
}

// update takes a reading, and returns it with the sums in place of its counts.
// Readings do not overlap, so none is older than the one before.
func (t *totals) update(read func(samples)) samples {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := samples{}
	read(now)
	if t.sums == nil {
		t.sums = samples{}
	}
	for at, count := range now {
		if at.metric.counter() {
			t.sums[at] += max(count-t.last[at], 0)
		}
	}
	if t.last = now; len(t.sums) > maxTotals {
		maps.DeleteFunc(t.sums, func(at sample, _ float64) bool { return now[at] == 0 })
	}
	all := maps.Clone(now)
	maps.Copy(all, t.sums)
	return all
}
