package fsls

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// A mark is the radius of a router-LSA, as it travels in [packet.RouterLSA.Spare]:
//
//	0000 0000   everywhere
//	0rrr rrrr   r hops
//	1iii tttt   active frontier: sent at tick t of a schedule whose interval is frontierIntervals[i]
type mark uint8

const (
	global      mark = 0
	frontierBit mark = 0x80

	markAt = 1 // in the body of a router-LSA

	everywhere    = math.MaxInt
	maxRadius     = 127
	doublingRings = 6 // 2 to 64 hops
	frontierRings = 4 // 2 to 16 hops
	frontierTicks = 1 << frontierRings
)

var frontierIntervals = [8]time.Duration{
	1 * time.Second, 2 * time.Second, 3 * time.Second, 4 * time.Second,
	6 * time.Second, 8 * time.Second, 10 * time.Second, 15 * time.Second,
}

// markOf returns the mark of any LSA. Only a live router-LSA can have one.
func markOf(v packet.Version, h packet.LSAHeader, lsa packet.LSA) mark {
	body := lsa.Body()
	if h.Type != packet.KindRouter.Type(v) || h.Age&^packet.DoNotAge >= packet.MaxAge || len(body) <= markAt {
		return global
	}
	return mark(body[markAt])
}

func frontierMark(interval time.Duration, tick int) mark {
	return frontierBit | mark(slices.Index(frontierIntervals[:], interval)<<4|tick%frontierTicks)
}

// ringOf returns the widest ring that is due at a tick.
func ringOf(tick int) int { return bits.TrailingZeros(uint(tick)) }

// radius returns how far an instance may go, so long after it was originated.
func (m mark) radius(elapsed time.Duration) int {
	switch {
	case m == global:
		return everywhere
	case m&frontierBit == 0:
		return int(m)
	}
	radius := 0
	for after, r := range m.rings {
		if after > max(elapsed, 0) {
			break
		}
		radius = r
	}
	return radius
}

// passes returns how long after its origination an instance goes beyond a distance, if it ever does.
func (m mark) passes(hops int) (time.Duration, bool) {
	if m&frontierBit != 0 {
		for after, radius := range m.rings {
			if radius > hops {
				return after, true
			}
		}
	}
	return 0, false
}

// rings yields the widening rings of an active frontier, each with its time from the origination.
func (m mark) rings(yield func(after time.Duration, radius int) bool) {
	interval, first := frontierIntervals[m>>4&7], int(m)%frontierTicks
	tick := first
	for ; tick%frontierTicks != 0; tick += tick & -tick {
		if !yield(time.Duration(tick-first)*interval, 2<<ringOf(tick)) {
			return
		}
	}
	yield(time.Duration(tick-first)*interval, everywhere)
}
