package ospf

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// keyRing is an interface's keys, with the rules for their lifetimes. It is empty without authentication.
type keyRing struct {
	keys    []Key
	version packet.Version
}

func (r keyRing) empty() bool { return len(r.keys) == 0 }

// numbered reports whether there is a key whose packets have digests and sequence numbers.
func (r keyRing) numbered() bool {
	return slices.ContainsFunc(r.keys, func(k Key) bool { return numbered(&k.AuthKey) })
}

func numbered(k *packet.AuthKey) bool { return k != nil && k.Algorithm != packet.Simple }

func (r keyRing) acceptsUnsigned() bool {
	return slices.ContainsFunc(r.keys, func(k Key) bool { return k.AcceptUnsigned })
}

func within(t, from, until time.Time) bool {
	return !t.Before(from) && (until.IsZero() || t.Before(until))
}

// current returns the newest key that is valid for sending, or nil.
func (r keyRing) current(now time.Time) *Key {
	var best *Key
	for n := range r.keys {
		k := &r.keys[n]
		if within(now, k.SendFrom, k.SendUntil) && (best == nil || !k.SendFrom.Before(best.SendFrom)) {
			best = k
		}
	}
	return best
}

// last returns the key whose time for sending ended last, if none is left. OSPFv2 goes on using it
// (§D.3, RFC 5709 §3.2). OSPFv3 falls silent (RFC 7166 §3).
func (r keyRing) last(now time.Time) *Key {
	if r.version != packet.V2 || r.current(now) != nil {
		return nil
	}
	var last *Key
	for n := range r.keys {
		k := &r.keys[n]
		if !now.Before(k.SendFrom) && (last == nil || k.SendUntil.After(last.SendUntil)) {
			last = k
		}
	}
	return last
}

// verify returns the key that a packet passes under, which is nil without authentication.
func (r keyRing) verify(clock func() time.Time, p *packet.Packet, d Datagram) (*packet.AuthKey, error) {
	unsigned := p.AuType == packet.AuNone && len(p.Trailer) == 0
	if r.empty() || unsigned && r.acceptsUnsigned() {
		return nil, p.Verify(d.Payload, d.Src, d.Dst, nil)
	}
	id, _, hasID := p.Crypto()
	now := clock()
	var err error
	for n := range r.keys {
		k := &r.keys[n]
		if hasID && k.ID != id && k.Algorithm != packet.Simple {
			continue
		}
		switch failure := p.Verify(d.Payload, d.Src, d.Dst, &k.AuthKey); {
		case failure == nil && (within(now, k.AcceptFrom, k.AcceptUntil) || k == r.last(now)):
			return &k.AuthKey, nil
		case failure == nil:
			err = fmt.Errorf("key %d is not accepted at this time: check its lifetime and the clocks", k.ID)
		case err == nil, errors.Is(err, packet.ErrAuthType): // a key of the packet's own kind tells more
			err = failure
		}
	}
	if err == nil {
		err = fmt.Errorf("it uses key ID %d, which we lack: configure the same keys on both ends", id)
	}
	return nil, err
}

// overhead is the most that any of the keys adds to a packet.
func (r keyRing) overhead() int {
	size := 0
	for n := range r.keys {
		size = max(size, r.keys[n].Overhead(r.version))
	}
	return size
}

// llsOverhead is the size of an LLS block without TLVs of ours: its header, and on OSPFv2 the
// authentication TLV (RFC 5613 §2.5).
func (r keyRing) llsOverhead() int {
	const header = 4
	size := 0
	for n := range r.keys {
		size = max(size, r.keys[n].LLSOverhead(r.version))
	}
	return header + size
}
