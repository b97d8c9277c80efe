package radio

import "github.com/gospf/gospf/ospf/overlay"

// adjacencyLinger is the dead intervals for which an adjacency outlasts its reason, so that its replacement is in
// place first.
const adjacencyLinger = 2

// Adjacency decides which peers of an interface synchronize their databases with us.
type Adjacency struct {
	// Wants says whether a two-way peer should be adjacent.
	Wants func(*Peer) bool
	// Persistent keeps an adjacency that is no longer wanted for as long as its link lasts.
	Persistent bool

	iface *Iface
}

// Synchronize implements [overlay.Synchronizer].
func (a *Adjacency) Synchronize(n overlay.Neighbor) bool { return a.synchronize(a.iface.peer(n)) }

func (a *Adjacency) synchronize(p *Peer) bool {
	if p.Adjacent() && a.Persistent {
		return true
	}
	now := a.iface.Router.Now()
	if p.incompatible || a.Wants(p) {
		p.wantedAt = now
		return true
	}
	return p.Adjacent() && now-p.wantedAt < adjacencyLinger*a.iface.Dead()
}

// AcceptExchange always says yes: the neighbor may have a reason that its Hellos have not yet told us.
func (*Adjacency) AcceptExchange(overlay.Neighbor) bool { return true }

// outdated reports whether the engine's last answer about a two-way peer no longer holds.
func (a *Adjacency) outdated(p *Peer) bool { return a.synchronize(p) != p.Adjacent() }
