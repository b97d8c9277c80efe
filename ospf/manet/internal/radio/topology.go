package radio

import (
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

// A link that is no longer needed stays for a while, so that its replacement is in place first. In dead intervals:
const (
	linkLinger = 1 // after this it is left out of the next router-LSA
	linkLimit  = 3 // after this it causes a router-LSA of its own
)

// Topology decides which links of an interface are advertised, and which may be first hops.
type Topology struct {
	// Needs says whether the link to a peer should be advertised.
	Needs func(*Peer) bool
	// Unsynchronized allows advertising the link to a peer that is not Full, once Reachable has said yes.
	Unsynchronized bool
	Reachable      func(*Peer) bool
	// MarksSynced advertises each synchronized link, in a way that tells it from the others.
	MarksSynced bool
	// RoutesOverTwoWay lets each two-way peer be a next hop.
	RoutesOverTwoWay bool

	iface *Iface
}

// Advertise implements [overlay.Advertiser].
func (t *Topology) Advertise(n overlay.Neighbor) (flags uint8, ok bool) {
	p := t.iface.peer(n)
	p.advertised = t.advertise(p, linkLinger)
	if t.MarksSynced && p.State != overlay.Full {
		flags = unsynchronizedBit
	}
	return flags, p.advertised
}

func (t *Topology) advertise(p *Peer, linger time.Duration) bool {
	full := p.State == overlay.Full
	allowed := full || t.Unsynchronized && !p.incompatible && t.routable(p)
	if !allowed {
		return false
	}
	now := t.iface.Router.Now()
	if p.incompatible || full && t.MarksSynced || t.Needs(p) {
		p.neededAt = now
		return true
	}
	return p.advertised && now-p.neededAt < linger*t.iface.Dead()
}

// routable reports whether a peer has been reachable since its link became two-way (compare RFC 5614 §9.1).
func (t *Topology) routable(p *Peer) bool {
	p.routable = p.routable || t.Reachable(p)
	return p.routable
}

// becameRoutable reports whether a peer's link may be advertised now, and might not be before.
func (t *Topology) becameRoutable(p *Peer) bool {
	return t.Unsynchronized && p.TwoWay() && !p.routable && t.routable(p)
}

// outdated reports whether the engine's last answer about a two-way peer no longer holds.
func (t *Topology) outdated(p *Peer) bool { return t.advertise(p, linkLimit) != p.advertised }
