package radio

import (
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Flooding decides what an interface relays, and how it acknowledges.
type Flooding struct {
	// Relays decides about an LSA that came in here, for each interface that it could leave by. If it is nil,
	// everyone relays.
	Relays func(from *Peer, out *Iface, f *overlay.Flood) overlay.Relay
	// Pushback, if set, decides about delayed relays, and Duplicate hears of further multicast copies.
	Pushback  overlay.Reconsiderer
	Duplicate func(*Peer, *overlay.Receipt)
	// AckAdjacent acknowledges as RFC 5449 does, and not as RFC 5820 does.
	AckAdjacent bool
	Rules       overlay.FloodRules

	iface *Iface
}

func baselineRules(s overlay.Settings) overlay.FloodRules {
	return overlay.FloodRules{
		FromTwoWay:   true,
		RememberAcks: 2 * s.Retransmit,
		AckDelay:     s.Retransmit / 5,
		Jitter:       min(s.Hello/20, s.Retransmit/50, 100*time.Millisecond),
	}
}

// Relay multicasts our own LSAs and those from the wired side. About others it asks the interface of arrival.
func (fl *Flooding) Relay(f *overlay.Flood) overlay.Relay {
	router := fl.iface.Router
	from := router.peers[f.From]
	switch {
	case from == nil:
		return overlay.Relay{Send: true}
	case f.Type.Scope(router.Version()) == packet.ScopeLink: // RFC 5449 §5.4.1 step 3
		return overlay.Relay{}
	case from.incompatible || from.Iface.Flooding.Relays == nil:
		return overlay.Relay{Send: true}
	}
	return from.Iface.Flooding.Relays(from, fl.iface, f)
}

// Ack acknowledges by multicast. A relayed LSA serves as its own acknowledgment.
func (fl *Flooding) Ack(r *overlay.Receipt) overlay.Ack {
	p := fl.iface.peer(r.From)
	duplicate := r.Arrival == overlay.Duplicate || r.Arrival == overlay.ImpliedAck
	if duplicate && !r.Unicast && fl.Duplicate != nil {
		fl.Duplicate(p, r)
	}
	if r.Arrival == overlay.Older && fl.flushing(r.Key) {
		return overlay.NoAck // it may be a new LSA whose numbers start again: the sender must offer it once more
	}
	if fl.AckAdjacent {
		return ackAdjacent(p, r)
	}
	return ackFirst(r)
}

func (fl *Flooding) flushing(key packet.Key) bool {
	_, held, ok := fl.iface.Router.Lookup(key)
	return ok && held.Age >= packet.MaxAge
}

// ackAdjacent answers each copy from an adjacent neighbor, and no other (RFC 5449 §5.4.2). A router that heard
// only other relays is thus due a retransmission from each adjacent neighbor; a prompt answer to the first
// stops the rest.
func ackAdjacent(p *Peer, r *overlay.Receipt) overlay.Ack {
	switch {
	case !p.Adjacent() || r.Arrival == overlay.Newer && r.Relayed:
		return overlay.NoAck
	case r.Unicast && !r.Requested:
		return overlay.PromptAck
	}
	return overlay.GatherEverywhere
}

// ackFirst answers the first copy, whoever sent it, and each retransmission (RFC 5820 §3.3.9). Where few
// relays are adjacent, the rule above would leave most adjacencies to retransmit.
func ackFirst(r *overlay.Receipt) overlay.Ack {
	switch {
	case r.Arrival == overlay.Newer && !r.Relayed:
		return overlay.GatherEverywhere
	case r.Unicast || r.Arrival == overlay.Unwanted:
		return overlay.GatherAck
	}
	return overlay.NoAck
}
