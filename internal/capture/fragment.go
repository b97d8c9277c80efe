package capture

import (
	"net/netip"
	"slices"
	"time"

	"github.com/google/gopacket/layers"
)

// Limits of reassembly.
const (
	maxDatagram     = 0xffff
	maxPending      = 256              // datagrams
	fragmentTimeout = 60 * time.Second // RFC 8200 §4.5
)

type fragment struct {
	offset int
	more   bool
	data   []byte
}

type fragmentKey struct {
	src, dst netip.Addr
	protocol layers.IPProtocol
	id       uint32
}

// partial is a datagram that still lacks fragments.
type partial struct {
	key     fragmentKey
	started time.Time
	data    []byte
	have    []bool // for each byte of data
	count   int    // of bytes that we have
	length  int    // zero until the last fragment is seen
}

// reassembler joins IPv4 and IPv6 fragments, in any order and with duplicates.
type reassembler struct {
	pending   []*partial // oldest first
	abandoned int
}

func (r *reassembler) incomplete() int { return r.abandoned + len(r.pending) }

// add returns the whole payload once f completes it, and nil until then.
func (r *reassembler) add(d *Datagram, protocol layers.IPProtocol, id uint32, f fragment) []byte {
	switch protocol {
	case layers.IPProtocolTCP, layers.IPProtocolICMPv4, layers.IPProtocolICMPv6:
		return nil // never OSPF
	}
	i := r.find(fragmentKey{d.Src, d.Dst, protocol, id}, d.Time)
	p := r.pending[i]
	if d.Short || f.offset+len(f.data) > maxDatagram || !p.fill(f) {
		return nil
	}
	r.pending = slices.Delete(r.pending, i, i+1)
	return p.data
}

// find returns the index of the datagram with this key, starting it if need be.
func (r *reassembler) find(key fragmentKey, now time.Time) int {
	for len(r.pending) > 0 && (len(r.pending) > maxPending || now.Sub(r.pending[0].started) > fragmentTimeout) {
		r.pending = slices.Delete(r.pending, 0, 1)
		r.abandoned++
	}
	if i := slices.IndexFunc(r.pending, func(p *partial) bool { return p.key == key }); i >= 0 {
		return i
	}
	r.pending = append(r.pending, &partial{key: key, started: now})
	return len(r.pending) - 1
}

// fill stores f and reports whether the datagram is now whole.
func (p *partial) fill(f fragment) bool {
	end := f.offset + len(f.data)
	if n := end - len(p.data); n > 0 {
		p.data, p.have = append(p.data, make([]byte, n)...), append(p.have, make([]bool, n)...)
	}
	copy(p.data[f.offset:], f.data)
	for i := f.offset; i < end; i++ {
		if !p.have[i] {
			p.have[i] = true
			p.count++
		}
	}
	if !f.more {
		p.length = end
	}
	return p.length > 0 && p.length == len(p.data) && p.count == p.length
}
