package radio

import (
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Relay multicasts our own LSAs and those from the wired side. About others it asks the interface of arrival.
func (i *Iface) Relay(f *overlay.Flood) overlay.Relay {
	from := i.Router.peers[f.From]
	switch {
	case from == nil:
		return overlay.Relay{Send: true}
	case f.Type.Scope(i.Router.Version()) == packet.ScopeLink: // RFC 5449 §5.4.1 step 3
		return overlay.Relay{}
	case from.foreign || from.Iface.Relays == nil:
		return overlay.Relay{Send: true}
	}
	return from.Iface.Relays(from, i, f)
}

// Ack acknowledges by multicast. A relayed LSA serves as its own acknowledgment.
func (i *Iface) Ack(r *overlay.Receipt) overlay.Ack {
	p := i.peer(r.From)
	duplicate := r.Arrival == overlay.Duplicate || r.Arrival == overlay.ImpliedAck
	if duplicate && !r.Unicast && i.Duplicate != nil {
		i.Duplicate(p, r)
	}
	if r.Arrival == overlay.Older && i.flushing(r.Key) {
		return overlay.NoAck // it may be a new LSA whose numbers start again: the sender must offer it once more
	}
	if i.AckAdjacent {
		return ackAdjacent(p, r)
	}
	return ackFirst(r)
}

func (i *Iface) flushing(key packet.Key) bool {
	_, held, ok := i.Router.Lookup(key)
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
