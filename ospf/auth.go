package ospf

import (
	"errors"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

func (e *Engine) wallClock() time.Time { return e.cfg.Epoch.Add(e.now) }

func (i *iface) keys() keyRing { return keyRing{i.cfg.Keys, i.e.version} }

// sendKey returns nil without authentication, and false if no packet may be sent.
func (i *iface) sendKey() (*packet.AuthKey, bool) {
	ring := i.keys()
	if ring.empty() {
		return nil, true
	}
	now := i.e.wallClock()
	if k := ring.current(now); k != nil {
		return &k.AuthKey, true
	}
	if last := ring.last(now); last != nil {
		i.e.problem(CauseAuthentication, i, 0, netip.Addr{}, "the last key, %d, has expired and stays in use: add a new key", last.ID)
		return &last.AuthKey, true
	}
	i.e.problem(CauseAuthentication, i, 0, netip.Addr{}, "no key is valid for sending now, so nothing is sent: add one, or check the clock")
	return nil, false
}

// authenticate checks checksums, the key and the sequence number. The neighbor may be nil.
func (i *iface) authenticate(n *neighbor, p *packet.Packet, d Datagram) (*packet.AuthKey, bool) {
	key, err := i.keys().verify(i.e.wallClock(), p, d)
	switch {
	case errors.Is(err, packet.ErrChecksum):
		i.reject(CauseChecksum, p.RouterID, d.Src, "%v", err)
	case err != nil:
		i.reject(CauseAuthentication, p.RouterID, d.Src, "%v", err)
	case n != nil && n.replay.replayed(p, key):
		i.reject(CauseReplay, p.RouterID, d.Src, "its sequence number went back: the packet is a replay, or it restarted without its state")
	default:
		return key, true
	}
	return nil, false
}

// replayGuard holds a neighbor's last cryptographic sequence numbers.
type replayGuard struct {
	short uint64
	long  [packet.TypeAck + 1]uint64 // by packet type: one more than the last
}

// longSequence reports whether sequence numbers have 64 bits.
func longSequence(p *packet.Packet, key *packet.AuthKey) bool {
	return p.Version == packet.V3 || key.ExtendedSequence
}

// replayed allows an equal number under §D.5.3, and wants a rising one for each packet type under
// RFC 7166 §4.1 and RFC 7474 §2.
func (g *replayGuard) replayed(p *packet.Packet, key *packet.AuthKey) bool {
	if key == nil {
		return false
	}
	_, seq, ok := p.Crypto()
	if longSequence(p, key) {
		return ok && seq < g.long[p.Type]
	}
	return ok && seq < g.short
}

func (g *replayGuard) accept(p *packet.Packet, key *packet.AuthKey) {
	if key == nil {
		return
	}
	if _, seq, ok := p.Crypto(); ok && longSequence(p, key) {
		g.long[p.Type] = max(seq+1, seq)
	} else if ok {
		g.short = seq
	}
}
