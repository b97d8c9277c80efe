package show

import (
	"fmt"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/router"
)

const causePoorLink ospf.Cause = "poor-link"

// poorShare is the share of frames below which a link is poor.
const poorShare = 0.8

// share is a part of all frames. Zero is not measured.
type share float64

func (s share) String() string {
	if s == 0 {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100*s)
}

func (s share) poor() bool { return s > 0 && s < poorShare }

// poorLink describes a radio link that loses many frames, which explains whatever else is wrong with it.
func poorLink(n router.Neighbor) (message string, poor bool) {
	in, out := share(n.QualityIn), share(n.QualityOut)
	if !in.poor() && !out.poor() {
		return "", false
	}
	loss := fmt.Sprintf("%s of its frames reach us", in)
	if out != 0 {
		loss += fmt.Sprintf(", and %s of ours reach it", out)
	}
	use := fmt.Sprintf("It costs %d, and carries traffic only where no cheaper path exists", n.Cost)
	if n.State < overlay.TwoWay {
		use = "It is not in use"
	}
	return fmt.Sprintf("a poor link: %s. %s. If you need it, move or raise an antenna, or put a router in between", loss, use), true
}
