package ospf

import (
	"net/netip"

	"github.com/gospf/gospf/ospf/internal/challenge"
	"github.com/gospf/gospf/ospf/packet"
)

// This file keeps recorded packets from making or holding a link, on a medium that anyone can send on.

var _ challenge.Link = (*iface)(nil)

// Challenges returns nil unless the medium needs challenges and the keys have digests.
func (i *iface) Challenges() *challenge.Table {
	if !i.open || !i.keys().numbered() {
		return nil
	}
	if i.challenges == nil {
		self := challenge.Sender{ID: i.e.id, Addr: i.addr()}
		i.challenges = challenge.New(self, 2*i.e.cfg.MaxNeighbors, i.e.nonce)
	}
	return i.challenges
}

// nonce returns a number that no earlier run has used. The time and the sequence number help out a seed that repeats.
func (e *Engine) nonce() uint64 {
	return e.rand.Uint64() + e.authSeq + uint64(e.wallClock().UnixNano())
}

// fresh reports whether a signed packet is shown to be new. It ends a neighbor that turns out to have restarted.
// The neighbor may be nil.
func (i *iface) fresh(t *challenge.Table, n *neighbor, p *packet.Packet, from netip.Addr) bool {
	signs := n != nil && n.addr == from && n.replay.signs
	switch t.Check(challenge.Arrival{Packet: p, From: from, Now: i.e.now, Neighbor: signs, Dead: i.cfg.Dead}) {
	case challenge.Restarted:
		if signs && !n.restarting() { // we had to ignore the first Hellos, which would have told us
			n.kill()
		}
		delete(i.e.problems, problemKey{CauseNoChallenge, i, from})
		fallthrough
	case challenge.Fresh:
		p.LLS = challenge.Strip(p.LLS)
		return true
	case challenge.Unproven:
		i.dropped++
	case challenge.Unanswered:
		i.reject(CauseUnanswered, p.RouterID, from, "its Hellos do not answer our challenge, so they are ignored: "+
			"it does not hear us, or someone is sending recorded packets in its name")
	case challenge.Replayed:
		i.reject(CauseReplay, p.RouterID, from, "its sequence number has been passed, so the packet is ignored: someone is repeating its packets")
	case challenge.Malformed:
		i.reject(CauseMalformed, p.RouterID, from, "its Hello lacks a whole challenge TLV")
	}
	return false
}

// mayGoUnchallenged reports whether a signed packet without an index is taken on trust, so that older releases
// and other implementations are served.
func (i *iface) mayGoUnchallenged(t *challenge.Table, p *packet.Packet, from netip.Addr) bool {
	if t.Downgrades(challenge.Arrival{Packet: p, Now: i.e.now, Neighbor: i.neighbor(p.RouterID) != nil}) {
		i.reject(CauseReplay, p.RouterID, from, "it has lately answered our challenge, so packets that take none are ignored: "+
			"they were recorded earlier or elsewhere, or it has gone back to an older release without its state")
		return false
	}
	if p.Type == packet.TypeHello {
		i.e.problem(CauseNoChallenge, i, p.RouterID, from, "it takes no challenges, so anyone in range can hold up a false link to it "+
			"with recorded packets: upgrade it, and then change the key")
	}
	return true
}
