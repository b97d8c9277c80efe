package router

import (
	"fmt"
	"hash/maphash"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// ports carries packets between a Transport and the instances. The router's lock guards it.
type ports struct {
	transport Transport
	troubles  *troubles
	now       func() time.Duration
	wake      chan struct{} // signaled when a port has packets
	readers   sync.WaitGroup
	rate      atomic.Uint32 // the limit on packets a second

	open    map[portKey]*port
	retryAt time.Duration         // when to open those that failed
	ignored map[sender]stationKey // neighbors that their radio holds down
	buffer  []byte                // for the packet being delivered
}

// follow makes the open ports those that the instances need.
func (ps *ports) follow(links []Link, wanted map[portKey][]*instance) {
	for key, p := range ps.open {
		if wanted[key] == nil {
			ps.close(p)
		}
	}
	ps.retryAt = ospf.Never
	for _, link := range links {
		for _, version := range []packet.Version{packet.V2, packet.V3} {
			key := portKey{link.Index, version}
			if wanted[key] == nil {
				continue
			}
			if p := ps.open[key]; p != nil && p.vrf != link.VRF {
				ps.close(p)
			}
			if ps.open[key] == nil {
				if err := ps.add(link, key); err != nil {
					ps.troubles.note(CauseTransport, link.Name, err)
					ps.retryAt = ps.now() + retryInterval
					continue
				}
			}
			ps.open[key].users = wanted[key]
		}
	}
}

func (ps *ports) add(link Link, key portKey) error {
	conn, err := ps.transport.Open(link, key.version)
	if err != nil {
		return err
	}
	p := &port{portKey: key, name: link.Name, vrf: link.VRF, conn: conn, inbox: newInbox(conn), counts: rateCounter{seed: maphash.MakeSeed()}}
	ps.open[key] = p
	ps.readers.Go(func() {
		p.inbox.watch(func() {
			p.ready.Store(true)
			signal(ps.wake)
		})
	})
	return nil
}

func (ps *ports) close(p *port) {
	delete(ps.open, p.portKey)
	_ = p.conn.Close() // nothing more can be done with it
	p.inbox.close()
}

// deliver gives the engines one batch of packets from each port, so that none starves another.
func (ps *ports) deliver(now time.Duration) {
	for _, p := range ps.open {
		if !p.ready.Swap(false) {
			continue
		}
		if err := ps.deliverBatch(now, p); err != nil {
			ps.troubles.note(CauseTransport, p.name, err)
			ps.close(p)
			ps.retryAt = min(ps.retryAt, now+retryInterval)
		}
	}
}

func (ps *ports) deliverBatch(now time.Duration, p *port) error {
	defer p.inbox.rest()
	if ps.buffer == nil {
		ps.buffer = make([]byte, maxDatagram)
	}
	for packets, bytes := 0, 0; packets < batchPackets && bytes < batchBytes; packets++ {
		d, ok, err := p.inbox.next(ps.buffer)
		if !ok {
			return err
		}
		if _, held := ps.ignored[sender{p.index, d.Src}]; held || !ps.withinRate(now, p, d) {
			continue
		}
		d.Interface, bytes = p.index, bytes+len(d.Payload)
		// OSPFv2 instances on one link tell their packets apart by subnet.
		owner := p.owner(d.Src)
		for _, in := range p.users {
			if owner == nil || owner == in {
				in.engine.Receive(now, d)
			}
		}
	}
	return nil
}

func (ps *ports) withinRate(now time.Duration, p *port, d ospf.Datagram) bool {
	limit, n := ps.rate.Load(), p.counts.add(now, d)
	if n == limit+1 {
		ps.troubles.note(ospf.CauseLimit, p.name, fmt.Errorf(
			"%s sends more than %d packets a second, and the rest are dropped: stop it, or raise limits.packet-rate", d.Src, limit))
	}
	return n <= limit
}

func (ps *ports) send(version packet.Version, d ospf.Datagram) {
	p := ps.open[portKey{d.Interface, version}]
	if p == nil {
		return
	}
	if err := p.conn.Write(d); err != nil {
		ps.troubles.note(CauseTransport, p.name, err)
	}
}
