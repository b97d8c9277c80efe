package router

import (
	"hash/maphash"
	"math"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// The loop takes at most this much from a port in one turn. The transport's own queue holds the rest.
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

// port is an open Conn, with a goroutine that tells the loop when it has packets.
type port struct {
	portKey
	name   string
	vrf    string
	conn   Conn
	users  []*instance
	inbox  inbox
	ready  atomic.Bool // the inbox has something for the loop
	counts rateCounter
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
