package autotune

import "time"

// controller is the paper's Algorithm 1, kept between bounds and free of jitter.
type controller struct {
	interval, min, max time.Duration
	last, beforeLast   float64 // link changes a second in the last two periods
}

// period is what happened between two Hellos.
type period struct {
	length       time.Duration
	linkChanges  int
	routeChanges int
	routes       int
}

func (c *controller) step(p period) {
	r, rate := c.interval.Seconds(), float64(p.linkChanges)/p.length.Seconds()
	rise, earlierRise := rate-c.last, c.last-c.beforeLast
	switch {
	case rise > 0 && rise > earlierRise:
		r /= 2
	case rise > 0:
		r -= 1 / (float64(max(p.routes, 1)) * r)
	case rate == 0: // the paper's ratio of rates has no value here
		r += 1 / (float64(max(p.routeChanges, 1)) * r)
	case rise < 0:
		r += c.last / rate / (float64(max(p.routeChanges, 1)) * r)
	}
	c.interval = time.Duration(min(max(r, c.min.Seconds()), c.max.Seconds()) * float64(time.Second))
	c.last, c.beforeLast = rate, c.last
}
