package radio

import (
	"cmp"
	"math"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

// Names for what a cost rests on.
const (
	FromHellos = "hellos"
	// FromProgram is a cost that a program has set outright.
	FromProgram = "program"
	fromRadio   = "radio"
)

// JoinSources names two things that a cost rests on. Either may be empty.
func JoinSources(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + "+" + b
}

// A reading raises a cost in proportion to the airtime of a frame, as the metrics of RFC 7779 and 802.11s do.
const (
	frameBits     = 8000
	frameOverhead = 100e-6 // seconds
	// fastBitRate is the rate from which a link has the interface's cost.
	fastBitRate = 300e6
	// latencyPerHop is the delay that is as bad as one more hop.
	latencyPerHop = 10 * time.Millisecond
	leastDelivery = 0.05
	// readingSlack is the factor by which readings must move before the cost follows.
	readingSlack = 1.3
	maxCost      = 0xfffe
)

// readings are what the radio last reported of a link.
type readings struct {
	bitRate  uint64
	latency  time.Duration
	delivery float64
	source   string
	factor   float64 // the one in use; zero is one
}

// take merges a measurement in, and reports whether the cost changes.
func (r *readings) take(m overlay.Measurement) bool {
	if m.BitRate == nil && m.Latency == nil && m.Delivery == nil {
		return false
	}
	r.bitRate, r.latency, r.delivery = *cmp.Or(m.BitRate, &r.bitRate), *cmp.Or(m.Latency, &r.latency), *cmp.Or(m.Delivery, &r.delivery)
	if r.source = cmp.Or(m.Source, fromRadio); r.bitRate == 0 && r.latency == 0 && r.delivery == 0 {
		r.source = ""
	}
	held, now := max(r.factor, 1), r.slowness()
	if now == held || now > 1 && max(now/held, held/now) < readingSlack {
		return false
	}
	r.factor = now
	return true
}

// slowness is how many fast, clean hops the link is worth.
func (r *readings) slowness() float64 {
	airtime := func(bitRate float64) float64 { return frameOverhead + frameBits/bitRate }
	factor := 1.0
	if r.bitRate > 0 {
		factor = max(airtime(float64(r.bitRate))/airtime(fastBitRate), 1)
	}
	if r.delivery > 0 && r.delivery < 1 {
		factor /= max(r.delivery, leastDelivery)
	}
	return factor + float64(max(r.latency, 0)/latencyPerHop)
}

func (r *readings) raise(cost uint16) uint16 {
	if r.factor <= 1 {
		return cost
	}
	return uint16(min(math.Round(float64(cost)*r.factor), maxCost))
}
