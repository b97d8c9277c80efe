package radio

import (
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

// What is no longer chosen stays for a while, so that its replacement is in place first. In dead intervals:
const (
	adjacencyLinger = 2
	linkLinger      = 1 // after this it is left out of the next router-LSA
	linkLimit       = 3 // after this it causes a router-LSA of its own
)

// Synchronize implements [overlay.Synchronizer].
func (i *Iface) Synchronize(n overlay.Neighbor) bool { return i.synchronize(i.peer(n)) }

func (i *Iface) synchronize(p *Peer) bool {
	if p.Adjacent() && i.Persistent {
		return true
	}
	if p.foreign || i.Wants(p) {
		p.wantedAt = i.Router.Now()
		return true
	}
	return p.Adjacent() && i.Router.Now()-p.wantedAt < adjacencyLinger*i.Dead()
}

// AcceptExchange always says yes: the neighbor may have a reason that its Hellos have not yet told us.
func (i *Iface) AcceptExchange(overlay.Neighbor) bool { return true }

// Advertise implements [overlay.Advertiser].
func (i *Iface) Advertise(n overlay.Neighbor) (flags uint8, ok bool) {
	p := i.peer(n)
	p.advertised = i.advertise(p, linkLinger)
	if i.MarksSynced && p.State != overlay.Full {
		flags = unsynchronizedBit
	}
	return flags, p.advertised
}

func (i *Iface) advertise(p *Peer, linger time.Duration) bool {
	full := p.State == overlay.Full
	if !full && (!i.Unsynchronized || p.foreign || !i.routable(p)) {
		return false
	}
	if p.foreign || full && i.MarksSynced || i.Needs(p) {
		p.neededAt = i.Router.Now()
		return true
	}
	return p.advertised && i.Router.Now()-p.neededAt < linger*i.Dead()
}

// routable reports whether a peer has been reachable since its link became two-way (compare RFC 5614 §9.1).
func (i *Iface) routable(p *Peer) bool {
	p.routable = p.routable || i.Reachable(p)
	return p.routable
}

// review has the engine ask again where its last answers no longer hold.
func (i *Iface) review() {
	for _, p := range i.Peers {
		if !p.TwoWay() {
			continue
		}
		if i.synchronize(p) != p.Adjacent() {
			i.Router.Changed(overlay.ChangedAdjacencies)
		}
		if i.advertise(p, linkLimit) != p.advertised {
			i.Router.Changed(overlay.ChangedLinks)
		}
	}
}
