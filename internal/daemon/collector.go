package daemon

import (
	"runtime"
	"runtime/debug"
	"time"
)

const (
	// sweepTime is long enough for the runtime to sweep a small heap.
	sweepTime = 100 * time.Millisecond

	// A heap of largeHeap bytes or more that fills with what stays, as when a database is learned, has little to
	// collect. It may grow by fillingPercent, for fillingTime after each collection that finds it so.
	largeHeap      = 4 << 20
	fillingPercent = 100
	fillingTime    = time.Second
)

// paceCollector sets the heap's growth, now and after each collection.
func paceCollector() {
	// The runtime works out its next goal before it has swept, and so allows at least 1 MiB, which is most of a radio
	// daemon's heap again. Setting the percentage once more, a little later, lifts that floor.
	settle := time.AfterFunc(0, func() { debug.SetGCPercent(gcPercent) })
	var collected func(before uint64)
	collected = func(before uint64) {
		now := liveHeap()
		percent, lasts := growth(before, now)
		settle.Reset(lasts)
		if percent != gcPercent {
			debug.SetGCPercent(percent)
		}
		garbage := new(*byte) // With a pointer in it, it shares its block with nothing that lives.
		runtime.AddCleanup(garbage, collected, now)
	}
	collected(0)
}

// liveHeap sets the usual percentage, and works out from the next goal what the last collection kept. Package
// runtime/metrics would tell, but takes memory that the small build cannot spare.
func liveHeap() uint64 {
	debug.SetGCPercent(gcPercent)
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.NextGC * 100 / (100 + gcPercent)
}

// growth gives the percentage by which the heap may grow, and for how long, from its live bytes at two collections.
func growth(before, now uint64) (percent int, lasts time.Duration) {
	if now >= largeHeap && now > before+before*gcPercent/100/2 {
		return fillingPercent, fillingTime
	}
	return gcPercent, sweepTime
}
