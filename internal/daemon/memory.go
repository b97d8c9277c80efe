package daemon

import (
	"os"
	"runtime"
	"time"
)

// startupTime is how long the router's goroutines are given for their first work, after it has begun to run.
const startupTime = time.Second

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
