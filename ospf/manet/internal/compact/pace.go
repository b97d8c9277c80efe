package compact

import (
	"math"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
)

const (
	// The Hello interval is the configured one at referenceChurn changes for each link and second, and varies
	// with the inverse square root, which balances the cost of Hellos against that of late updates.
	referenceChurn   = 0.012
	fastest, slowest = 0.5, 1.5
	rateMemory       = 10 * time.Second
	greatestSlowdown = 1.1 // from one Hello to the next
	// Where more than fadingLoss of Hellos are lost, they are probes above all. Links then come and go all the time,
	// and the interval is fadingPace of the configured one.
	fadingLoss, fadingPace = 0.2, 0.8
	helloJitter            = 0.15

	// airShare is the part of a slow radio's bit rate that one instance may take. Two stay under a tenth.
	airShare = 0.045
	// airPerByte is the bits on the air for each byte of OSPF, of which small packets need as much again in headers.
	airPerByte = 16
)

// rate counts events a second, with a fading memory.
type rate struct {
	perSecond float64
	events    int // since the last update
	updated   time.Duration
}

func (r *rate) add(events int) { r.events += events }

func (r *rate) update(now time.Duration) {
	r.perSecond = r.perSecond*math.Exp(-float64(now-r.updated)/float64(rateMemory)) + float64(r.events)/rateMemory.Seconds()
	r.events, r.updated = 0, now
}

// pacer chooses the Hello interval.
type pacer struct {
	env
	neighbors *neighbors
	fixed     bool // the interval is the configured one, or that of an overlay that wraps this one

	churn    rate // of neighbors that come or go
	interval time.Duration
	sent     uint64        // bytes, as of the last Hello
	paidAt   time.Duration // on a slow radio: when its share of the air will have covered them
}

// pace sets the wait until the next Hello, and returns the longest that it can be.
func (p *pacer) pace(h *overlay.OutgoingHello, s overlay.Settings, c *quality.Channel) time.Duration {
	p.churn.update(p.Now())
	interval := h.Next
	if !s.HelloSet && !p.fixed {
		if interval = p.choose(s, c); s.BitRate != 0 {
			interval = max(interval, p.afford(s, h.Sent))
		}
		if p.interval > 0 {
			interval = min(interval, scale(p.interval, greatestSlowdown))
		}
	}
	p.interval = interval
	h.Next = interval - p.upTo(scale(interval, helloJitter))
	return interval
}

func (p *pacer) choose(s overlay.Settings, c *quality.Channel) time.Duration {
	factor := fastest // while alone, so as to be found soon
	if p.neighbors.count > 0 || p.interval > 0 {
		factor = math.Sqrt(referenceChurn * float64(max(p.neighbors.count, 1)) / p.churn.perSecond)
	}
	switch loss := c.Loss(); {
	case loss > fadingLoss && !p.neighbors.crowded():
		factor = fadingPace
	case loss > lossy:
		factor = min(factor, 1)
	}
	if s.DeadSet || p.neighbors.plain > 0 {
		factor = min(factor, 1)
	}
	return scale(s.Hello, min(max(factor, fastest), slowest))
}

// afford returns the least interval on a slow radio. It grows while other packets are being paid off.
func (p *pacer) afford(s overlay.Settings, sent uint64) time.Duration {
	const instalments, longest = 8, 3
	takes := func(bytes uint64) time.Duration {
		return scale(time.Second, float64(bytes)*airPerByte/(airShare*float64(s.BitRate)))
	}
	const helloBytes = 76
	least := takes(helloBytes)
	p.paidAt, p.sent = max(p.paidAt, p.Now()-least)+takes(sent-p.sent), sent
	return least + min(max(p.paidAt-p.Now(), 0)/instalments, longest*least)
}

func scale(d time.Duration, by float64) time.Duration { return time.Duration(float64(d) * by) }
