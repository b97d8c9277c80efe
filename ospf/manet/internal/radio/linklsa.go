package radio

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// linkLSARepeats is how often the link-LSA is multicast for a new peer, since nothing acknowledges it.
const linkLSARepeats = 2

// LinkLSAOffer multicasts our link-LSA for new peers that never get it in an exchange. Their IPv4 next hop may
// come from it (RFC 5838 §2.5).
type LinkLSAOffer struct {
	Enabled bool

	owed   int
	sentAt time.Duration
}

func (o *LinkLSAOffer) peerAppeared() {
	if o.Enabled {
		o.owed = linkLSARepeats
	}
}

// send sends at most one in a dead interval.
func (o *LinkLSAOffer) send(i *Iface) {
	now := i.Router.Now()
	tooSoon := o.sentAt != 0 && now-o.sentAt < i.Dead()
	if o.owed == 0 || tooSoon {
		return
	}
	o.owed--
	ipv4OverV3 := i.Router.Version() == packet.V3 && i.Link.Settings().IPv4
	if ipv4OverV3 && slices.ContainsFunc(i.Peers, func(p *Peer) bool { return p.State == overlay.TwoWay }) {
		o.sentAt = now
		i.Link.FloodLinkLSA()
	}
}
