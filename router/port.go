package router

import (
	"fmt"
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

// openPorts makes the open ports those that the instances need.
func (r *Router) openPorts(wanted map[portKey][]*instance) {
	for key, p := range r.ports {
		if wanted[key] == nil {
			r.closePort(p)
		}
	}
	r.retryAt = ospf.Never
	for _, link := range r.links {
		for _, version := range []packet.Version{packet.V2, packet.V3} {
			key := portKey{link.Index, version}
			if wanted[key] == nil {
				continue
			}
			if r.ports[key] == nil {
				if err := r.openPort(link, key); err != nil {
					r.troubles.note(CauseTransport, link.Name, err)
					r.retryAt = r.now() + retryInterval
					continue
				}
			}
			r.ports[key].users = wanted[key]
		}
	}
}

func (r *Router) openPort(link Link, key portKey) error {
	conn, err := r.transport.Open(link, key.version)
	if err != nil {
		return err
	}
	p := &port{portKey: key, name: link.Name, conn: conn}
	p.room.L = &p.mu
	r.ports[key] = p
	r.tasks.Go(func() { r.read(p) })
	return nil
}

func (r *Router) closePort(p *port) {
	delete(r.ports, p.portKey)
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.room.Signal()
	_ = p.conn.Close() // nothing more can be done with it
}

func (r *Router) read(p *port) {
	buf := make([]byte, maxDatagram)
	counts := rateCounter{seed: maphash.MakeSeed()}
	for {
		d, err := p.conn.Read(buf)
		if err == nil {
			if limit, n := r.rate.Load(), counts.add(r.now(), d); n > limit {
				if n == limit+1 {
					r.troubles.note(ospf.CauseLimit, p.name, fmt.Errorf(
						"%s sends more than %d packets a second, and the rest are dropped: stop it, or raise limits.packet-rate", d.Src, limit))
				}
				continue
			}
		}
		more := p.put(d, err)
		signal(r.wake)
		if !more {
			return
		}
	}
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
