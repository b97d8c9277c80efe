package quality

import "math"

const (
	// A channel fades if, over about fadingMemory Hellos, it has had fadingLinks more clean links than cleanMargin times
	// those that an even loss would leave.
	fadingMemory, fadingLinks, cleanMargin = 16, 1.0, 3
)

// Fades reports whether the channel's loss is that of distance and obstacles, which spare some links. The collisions of
// a full channel spare none.
func (c *Channel) Fades() bool { return c.clean > fadingLinks }

func (c *Channel) countClean() {
	surplus := -cleanMargin * float64(len(c.links)) * math.Pow(1-c.Loss(), cleanRun)
	for _, l := range c.links {
		if l.Clean() {
			surplus++
		}
	}
	c.clean += (max(surplus, -fadingLinks) - c.clean) / fadingMemory
}
