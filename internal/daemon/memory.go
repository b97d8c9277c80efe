package daemon

import (
	"os"
	"runtime"
	"runtime/debug"
)

// tuneRuntime keeps the heap near what is live, unless the environment says otherwise. The packet path makes no
// garbage, so collections stay rare.
func tuneRuntime() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(processors)
	}
}
