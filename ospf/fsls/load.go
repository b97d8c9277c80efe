package fsls

import (
	"math"
	"time"
)

// loadMemory is the time over which the load is averaged.
const loadMemory = 20 * time.Second

// load is how many new instances of router-LSAs arrive a second.
type load struct {
	perSecond float64
	updated   time.Duration
}

func (l *load) at(now time.Duration) float64 {
	if now != l.updated {
		l.perSecond, l.updated = l.perSecond*math.Exp(-float64(now-l.updated)/float64(loadMemory)), now
	}
	return l.perSecond
}

func (l *load) add(now time.Duration) { l.perSecond = l.at(now) + 1/loadMemory.Seconds() }
