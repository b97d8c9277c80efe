package quality

import "math"

const (
	// A channel's loss has eased if, over about reliefMemory Hellos of ours, it was under half of what the links'
	// estimates foretold, and less by reliefErrors standard errors.
	reliefMemory, reliefErrors = 2.0, 3.0
)

// relief compares the Hellos lately lost on all links with those that the estimates foretold.
type relief struct{ lost, foretold float64 }

func (r *relief) count(l *Link, lost int) {
	if l.count >= seasoned/2 {
		r.lost += float64(lost)
		r.foretold += float64(lost+1) * (1 - l.atLast.with(0, 0))
	}
}

// relieve scales down the loss that all links remember, when the collisions or the noise that caused it have passed.
// Many links together show that within a Hello or two, where each alone would take half a minute.
func (c *Channel) relieve() {
	r := &c.relief
	if c.Fades() || 2*r.lost >= r.foretold || r.foretold-r.lost < reliefErrors*math.Sqrt(r.foretold) {
		r.lost, r.foretold = r.lost*(1-1/reliefMemory), r.foretold*(1-1/reliefMemory)
		return
	}
	left := r.lost / r.foretold
	c.mean.scaleLoss(left)
	for _, l := range c.links {
		l.atLast.scaleLoss(left)
		if l.silence == 0 {
			l.heard.scaleLoss(left)
			l.recent.scaleLoss(left)
		}
		if l.reported != 0 {
			l.Report(1 - (1-l.reported)*left)
		}
	}
	*r = relief{}
}

func (a *average) scaleLoss(by float64) { a.arrived = a.all - (a.all-a.arrived)*by }
