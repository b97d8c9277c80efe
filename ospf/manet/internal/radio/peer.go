package radio

import (
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Peer is what the parts share about a neighbor.
type Peer struct {
	ID    packet.RouterID
	Iface *Iface
	State overlay.State
	Since time.Duration // when State last changed

	Relay    bool // it relays for us
	RelayFor bool // we relay for it

	// The last readings, or nil.
	Position *overlay.Position
	Signal   *float64

	neighbor           overlay.Neighbor
	slot               int
	incompatible, weak bool
	measured, override uint16 // costs; zero for none
	readings           readings
	routable           bool
	advertised         bool
	wantedAt, neededAt time.Duration
}

// TwoWay reports whether the link works in both directions.
func (p *Peer) TwoWay() bool { return p.State >= overlay.TwoWay }

// Adjacent reports whether the databases are synchronized, or on their way there.
func (p *Peer) Adjacent() bool { return p.State >= overlay.ExStart }

// Addr returns the source address of its Hellos.
func (p *Peer) Addr() netip.Addr { return p.neighbor.Addr() }

// Resynchronize takes an adjacency back to 2-Way, from where it forms anew if it is wanted.
func (p *Peer) Resynchronize() { p.neighbor.Resynchronize() }

// UseAsFirstHop lets routes leave by the link, with no link-back test.
func (p *Peer) UseAsFirstHop(g overlay.Graph) { g.UseNeighbor(p.neighbor, uint32(p.Cost())) }

// Incompatible reports whether it runs another overlay. Then we fall back on plain OSPF with it.
func (p *Peer) Incompatible() bool { return p.incompatible }

// SetIncompatible sets what Incompatible reports.
func (p *Peer) SetIncompatible(incompatible bool) {
	if incompatible != p.incompatible {
		p.incompatible = incompatible
		p.Iface.Router.Revision++
		p.Iface.Router.Changed(overlay.ChangedAdjacencies | overlay.ChangedLinks)
	}
}

// Weak reports whether the link loses so much that it should serve only as a last resort.
func (p *Peer) Weak() bool { return p.weak }

// SetWeak sets what Weak reports.
func (p *Peer) SetWeak(weak bool) {
	if weak != p.weak {
		p.weak = weak
		p.Iface.Router.Revision++
	}
}

// Cost returns the cost of the link: the one set from outside, or else the measured one or the interface's,
// raised by what the radio reports.
func (p *Peer) Cost() uint16 {
	if p.override != 0 {
		return p.override
	}
	cost := p.measured
	if cost == 0 {
		cost = max(p.Iface.Link.Settings().Cost, 1)
	}
	return p.readings.raise(cost)
}

// SetCost sets the measured cost.
func (p *Peer) SetCost(cost uint16) {
	was := p.Cost()
	if p.measured = cost; p.Cost() != was && p.TwoWay() {
		p.Iface.Router.costsChanged()
	}
}
