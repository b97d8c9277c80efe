package ospf

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

func within(t, from, until time.Time) bool {
	return !t.Before(from) && (until.IsZero() || t.Before(until))
}

func (e *Engine) wallClock() time.Time { return e.cfg.Epoch.Add(e.now) }

// lastKey returns the key whose time for sending ended last, if none is left. OSPFv2 goes on using it
// (§D.3, RFC 5709 §3.2). OSPFv3 falls silent (RFC 7166 §3).
func (i *iface) lastKey(now time.Time) *Key {
	var last *Key
	for n := range i.cfg.Keys {
		k := &i.cfg.Keys[n]
		if !i.e.v2() || within(now, k.SendFrom, k.SendUntil) {
			return nil
		}
		if !now.Before(k.SendFrom) && (last == nil || k.SendUntil.After(last.SendUntil)) {
			last = k
		}
	}
	return last
}

// sendKey returns nil without authentication, and false if no packet may be sent.
func (i *iface) sendKey() (*packet.AuthKey, bool) {
	if len(i.cfg.Keys) == 0 {
		return nil, true
	}
	now := i.e.wallClock()
	var best *Key
	for n := range i.cfg.Keys {
		if k := &i.cfg.Keys[n]; within(now, k.SendFrom, k.SendUntil) && (best == nil || !k.SendFrom.Before(best.SendFrom)) {
			best = k
		}
	}
	if best != nil {
		return &best.AuthKey, true
	}
	if last := i.lastKey(now); last != nil {
		i.e.problem(CauseAuthentication, i, 0, netip.Addr{}, "the last key, %d, has expired and stays in use: add a new key", last.ID)
		return &last.AuthKey, true
	}
	i.e.problem(CauseAuthentication, i, 0, netip.Addr{}, "no key is valid for sending now, so nothing is sent: add one, or check the clock")
	return nil, false
}

// verify returns the key that a packet passes under, which is nil without authentication.
func (i *iface) verify(p *packet.Packet, d Datagram) (*packet.AuthKey, error) {
	if len(i.cfg.Keys) == 0 {
		return nil, p.Verify(d.Payload, d.Src, d.Dst, nil)
	}
	now := i.e.wallClock()
	id, _, numbered := p.Crypto()
	var err error
	for n := range i.cfg.Keys {
		k := &i.cfg.Keys[n]
		if numbered && k.ID != id && k.Algorithm != packet.Simple {
			continue
		}
		if !within(now, k.AcceptFrom, k.AcceptUntil) && k != i.lastKey(now) {
			err = fmt.Errorf("key %d is not accepted at this time: check its lifetime and the clocks", k.ID)
		} else if err = p.Verify(d.Payload, d.Src, d.Dst, &k.AuthKey); err == nil {
			return &k.AuthKey, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("it uses key ID %d, which we lack: configure the same keys on both ends", id)
	}
	return nil, err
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
