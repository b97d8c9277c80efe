// Package orsp is the protocol of RFC 5820: Smart Peering, overlapping relays and incremental Hellos.
// Each of the three works without the others.
package orsp

import (
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/smartpeering"
	"github.com/gospf/gospf/ospf/overlay"
)

// UsePeering has an interface form adjacencies by the rule of package smartpeering (RFC 5820 §3.5).
func UsePeering(on *radio.Iface) {
	synced := on.Router.Synced
	on.Topology.Reachable = func(p *radio.Peer) bool { return synced.Reaches(p.ID) }
	on.Adjacency.Wants = func(p *radio.Peer) bool { return smartpeering.NeedsAdjacency(synced.Paths(), p.ID) }
	on.Adjacency.Persistent, on.Topology.MarksSynced = true, true
	on.HelloParts = append(on.HelloParts, &peering{Iface: on})
}

// peering ends adjacencies that only our side still holds. That happens when a neighbor times us out and hears
// us again between two of its Hellos; plain OSPF would start a new exchange, but Smart Peering may see no need.
type peering struct {
	*radio.Iface
	confirmed radio.Table[time.Duration]
}

// unconfirmedLimit is how many dead intervals an adjacent neighbor may go without advertising us. Scoped updates can be slow.
const unconfirmedLimit = 5

// Size implements [radio.HelloPart].
func (*peering) Size() (fixed, each int) { return 0, 0 }

// ReadHello implements [radio.HelloPart].
func (*peering) ReadHello(*radio.Peer, *overlay.IncomingHello) {}

// WriteHello implements [radio.HelloPart].
func (s *peering) WriteHello(*overlay.OutgoingHello) {
	now := s.Router.Now()
	for _, p := range s.Peers {
		if p.State < overlay.Exchange || p.Incompatible() {
			continue
		}
		confirmed := s.confirmed.Of(p)
		// An exchange that is needed may take as long as it likes.
		if s.Router.Synced.Lists(p.ID) || p.State < overlay.Full && s.Adjacency.Wants(p) {
			*confirmed = now
		} else if now-max(*confirmed, p.Since) > unconfirmedLimit*s.Dead() {
			p.Resynchronize()
		}
	}
}
