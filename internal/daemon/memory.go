package daemon

import (
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

const (
	// startupTime is how long the router's goroutines are given for their first work, after it has begun to run.
	startupTime = time.Second
	// sweepTime is long enough for the runtime to sweep a small heap.
	sweepTime = 100 * time.Millisecond
)

// tuneRuntime keeps the heap near what is live, unless the environment says otherwise. The packet path makes no
// garbage, so collections stay rare.
func tuneRuntime() {
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
	if os.Getenv("GOMAXPROCS") == "" {
		// One loop does the work, and the kernel's part of it runs beside that all the same. Each further processor
		// would keep memory of its own, and spin in search of work after each packet.
		runtime.GOMAXPROCS(1)
	}
}

// paceCollector sets the heap's growth, now and after each collection. The runtime works out its next goal before
// it has swept, and so allows at least 1 MiB, which is most of a radio daemon's heap again. A later call lifts that floor.
func paceCollector() {
	debug.SetGCPercent(gcPercent)
	garbage := new(*byte) // With a pointer in it, it shares its block with nothing that lives.
	runtime.AddCleanup(garbage, func(wait time.Duration) { time.AfterFunc(wait, paceCollector) }, sweepTime)
}
