package router

import (
	"hash/maphash"
	"math"
	"net/netip"
	"sync"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// A port's reader waits once it has this much for the loop. The transport's own queue takes the rest.
	batchPackets = 256
	batchBytes   = 128 << 10

	maxDatagram       = math.MaxUint16 + 1
	retryInterval     = time.Second
	defaultPacketRate = 50_000
)

type portKey struct {
	index   int
	version packet.Version
}

// port is an open Conn, with a goroutine that gathers its packets for the loop.
type port struct {
	portKey
	name  string
	conn  Conn
	users []*instance
	taken batch

	mu      sync.Mutex
	room    sync.Cond
	filling batch
	err     error
	closed  bool
}

// batch holds packets in memory that is used again.
type batch struct {
	packets []ospf.Datagram
	bytes   []byte
}

// put queues the result of a read, and reports whether to go on.
func (p *port) put(d ospf.Datagram, err error) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := &p.filling
	for !p.closed && (len(b.packets) >= batchPackets || len(b.bytes) >= batchBytes) {
		p.room.Wait()
	}
	if p.err = err; err != nil || p.closed {
		return false
	}
	start := len(b.bytes)
	b.bytes = append(b.bytes, d.Payload...)
	d.Interface, d.Payload = p.index, b.bytes[start:len(b.bytes):len(b.bytes)]
	b.packets = append(b.packets, d)
	return true
}

// take returns the packets gathered so far, valid until its next call, and the error that ended reading.
func (p *port) take() ([]ospf.Datagram, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.taken, p.filling = p.filling, batch{p.taken.packets[:0], p.taken.bytes[:0]}
	p.room.Signal()
	return p.taken.packets, p.err
}

// owner returns the one of several OSPFv2 instances that is on a sender's subnet, or nil.
func (p *port) owner(src netip.Addr) *instance {
	if len(p.users) < 2 || p.version != packet.V2 {
		return nil
	}
	for _, in := range p.users {
		for _, i := range in.running {
			for _, a := range i.Addrs {
				if i.Index == p.index && a.Prefix.Contains(src) {
					return in
				}
			}
		}
	}
	return nil
}

// rateCounter counts each sender's packets in the current second. It hashes senders to a fixed number of
// counts, since addresses can be forged. Hellos count apart, so that a neighbor outlives its own burst.
type rateCounter struct {
	seed   maphash.Seed
	second time.Duration
	counts [2][256]uint32
}

func (c *rateCounter) add(now time.Duration, d ospf.Datagram) uint32 {
	if second := now / time.Second; second != c.second {
		c.second, c.counts = second, [2][256]uint32{}
	}
	counts := &c.counts[0]
	if len(d.Payload) > 1 && packet.Type(d.Payload[1]) == packet.TypeHello {
		counts = &c.counts[1]
	}
	src := d.Src.As16()
	count := &counts[uint8(maphash.Bytes(c.seed, src[:]))]
	*count++
	return *count
}
