package ospf

import (
	"errors"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

func (e *Engine) wallClock() time.Time { return e.cfg.Epoch.Add(e.now) }

// firstSequence has AuthSequence in both halves, so that a caller who keeps only that still gets rising numbers.
// The high half stops short of its end, to leave room for a million more starts.
func (c *Config) firstSequence() uint64 {
	const highest = 1<<32 - 1<<20
	return uint64(max(c.AuthBootCount, min(c.AuthSequence, highest)))<<32 | uint64(c.AuthSequence)
}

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

// authenticate checks checksums, the key, and that the packet is no replay. The neighbor may be nil.
func (i *iface) authenticate(n *neighbor, p *packet.Packet, d Datagram) (*packet.AuthKey, bool) {
	ring := i.keys()
	key, err := ring.verify(i.e.wallClock, p, d)
	if key == nil && err == nil {
		return nil, ring.empty() || i.takesUnsigned(n, p, d.Src)
	}
	challenges := i.Challenges()
	challenged := challenges != nil && numbered(key)
	// The digest covers the L bit, but on OSPFv2 not the block. Where overlays act on its absence, that must be the sender's doing.
	lostLLS := p.Options()&packet.OptL(p.Version) != 0 && len(p.LLS) == 0
	switch {
	case errors.Is(err, packet.ErrChecksum):
		i.reject(CauseChecksum, p.RouterID, d.Src, "%v", err)
	case err != nil:
		i.reject(CauseAuthentication, p.RouterID, d.Src, "%v", err)
	case lostLLS && numbered(key) && (i.open || i.overlaid):
		i.reject(CauseAuthentication, p.RouterID, d.Src, "the LLS block of its signed %s is missing or altered, so the packet is ignored", p.Type)
	case challenged && p.AuthReserved != 0:
		return key, i.fresh(challenges, n, p, d.Src)
	case p.RouterID == i.e.id: // no neighbor's numbers apply to it
		return key, true
	case n != nil && n.replay.replayed(p, key):
		i.reject(CauseReplay, p.RouterID, d.Src, "its sequence number went back: the packet is a replay, or it restarted without its state")
	default:
		return key, !challenged || i.mayGoUnchallenged(challenges, p, d.Src)
	}
	return nil, false
}

// replayGuard holds a neighbor's last cryptographic sequence numbers.
type replayGuard struct {
	signs   bool // its last packet was authenticated
	indexed bool // and had the index of a challenge
	short   uint64
	long    [packet.TypeAck + 1]uint64 // by packet type: one more than the last
}

// longSequence reports whether sequence numbers have 64 bits.
func longSequence(p *packet.Packet, key *packet.AuthKey) bool {
	return p.Version == packet.V3 || key.ExtendedSequence
}

// replayed allows an equal number under §D.5.3, and wants a rising one for each packet type under
// RFC 7166 §4.1 and RFC 7474 §2.
func (g *replayGuard) replayed(p *packet.Packet, key *packet.AuthKey) bool {
	_, seq, ok := p.Crypto()
	if longSequence(p, key) {
		return ok && seq < g.long[p.Type]
	}
	return ok && seq < g.short
}

func (g *replayGuard) accept(p *packet.Packet, key *packet.AuthKey) {
	g.indexed = p.AuthReserved != 0
	if g.signs = key != nil; !g.signs {
		return
	}
	if _, seq, ok := p.Crypto(); ok && longSequence(p, key) {
		g.long[p.Type] = max(seq+1, seq)
	} else if ok {
		g.short = seq
	}
}
