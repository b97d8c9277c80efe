package orsp

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/cover"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// relays floods by overlapping relays on one interface (RFC 5820 §3.3).
type relays struct {
	*hello
	pushback, jitter time.Duration
	held             map[packet.Key]pushedBack

	view, selectedFor []manet.Neighbor
	links             [2][]manet.Link // the storage of those two views
	chosen            []packet.RouterID
}

// pushedBack is an LSA that we wait to relay, in case an active relay fails to.
type pushedBack struct {
	seq       packet.SeqNum
	since     time.Duration
	again     time.Duration // when another router's late relay has moved ours to
	restarted bool          // its timer has been restarted once, which is the limit
	sent      bool
}

func useRelays(h *hello) *relays {
	// §3.3.10 gives only bounds: ack < pushback, and pushback < RxmtInterval/2.
	retransmit := h.Link.Settings().Retransmit
	r := &relays{hello: h, pushback: retransmit * 3 / 10, jitter: retransmit / 10, held: map[packet.Key]pushedBack{}}
	h.Flooding.Rules.AckDelay = retransmit / 10
	h.Flooding.Rules.NoSendBack = true // §3.3.8 rule 2C
	h.Flooding.Relays, h.Flooding.Pushback, h.Flooding.Duplicate = r.relay, r, r.duplicate
	h.Topology.MarksSynced = true                           // the two-hop view comes from router-LSAs
	h.KeepsAliveBy = append(h.KeepsAliveBy, packet.TypeAck) // §3.3.9 rule 6
	return r
}

// choose selects across all interfaces (§3.3.2), if the neighbors or their router-LSAs have changed.
func (r *relays) choose() {
	r.gather()
	if !slices.EqualFunc(r.view, r.selectedFor, sameNeighbor) {
		n := manet.Neighborhood{Self: r.Router.RouterID(), Neighbors: r.view}
		r.chosen = cover.Select(n, cover.TwoHops(n)) // §3.3.4
		r.view, r.selectedFor = r.selectedFor, r.view
		r.links[0], r.links[1] = r.links[1], r.links[0]
	}
	for _, p := range r.Peers {
		p.Relay = p.State == overlay.Full && slices.Contains(r.chosen, p.ID)
	}
	now := r.Router.Now()
	maps.DeleteFunc(r.held, func(_ packet.Key, h pushedBack) bool { return now-h.since > 4*r.pushback })
}

func sameNeighbor(a, b manet.Neighbor) bool {
	return a.ID == b.ID && a.Willingness == b.Willingness && a.Always == b.Always && slices.Equal(a.Links, b.Links)
}

func (r *relays) gather() {
	r.view = r.view[:0]
	links := r.links[0][:0]
	for h := range radio.PartsOf[*hello](r.Router) {
		for _, p := range h.Peers {
			if h.relays == nil || p.State != overlay.Full {
				continue
			}
			s, start := h.states.Of(p), len(links)
			links = r.Router.Synced.AppendLinks(links, p.ID)
			n := manet.Neighbor{Link: manet.Link{ID: p.ID}, Links: radio.SortLinks(links[start:])}
			if n.Always = s.always || !s.overlapping; !s.avoid && !p.Weak() { // §3.3.12, §3.3.2
				n.Willingness = 1 + int(s.willingness)
			}
			r.view = append(r.view, n)
		}
	}
	r.links[0] = links
	slices.SortStableFunc(r.view, func(a, b manet.Neighbor) int { return cmp.Compare(a.ID, b.ID) })
	r.view = slices.CompactFunc(r.view, func(a, b manet.Neighbor) bool { return a.ID == b.ID })
}

// relay follows §3.3.8. The rules are for the interface of arrival: on any other, flooding is as usual.
func (r *relays) relay(from *radio.Peer, out *radio.Iface, f *overlay.Flood) overlay.Relay {
	if out != r.Iface || from.RelayFor || r.always() {
		return overlay.Relay{Send: true}
	}
	r.held[f.Key] = pushedBack{seq: f.Seq, since: r.Router.Now()}
	return overlay.Relay{Send: true, After: r.pushback + r.Jitter(r.jitter)}
}

// duplicate hears a further copy of an LSA that may be held back.
func (r *relays) duplicate(from *radio.Peer, copied *overlay.Receipt) {
	h, ok := r.held[copied.Key]
	if !ok || h.seq != copied.Seq || h.sent {
		return
	}
	now := r.Router.Now()
	switch {
	case from.RelayFor: // rule 1: a router that we are active for has now sent it too
		h.sent = true
		r.Link.Flood(copied.Key, false)
	case !h.restarted && now-h.since > r.Flooding.Rules.AckDelay: // rule 2B: an active relay would have been quicker
		h.again, h.restarted = now+r.pushback+r.Jitter(r.jitter), true
	}
	r.held[copied.Key] = h
}

// Reconsider sends an LSA that was held back, unless each adjacent neighbor has shown that it has it (rule 2A).
func (r *relays) Reconsider(f *overlay.Flood, waiting []overlay.Neighbor) overlay.Relay {
	h := r.held[f.Key]
	needed := len(waiting) > 0 && !h.sent
	if left := h.again - r.Router.Now(); needed && h.restarted && left > 0 {
		return overlay.Relay{Send: true, After: left}
	}
	delete(r.held, f.Key)
	return overlay.Relay{Send: needed}
}
