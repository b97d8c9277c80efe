package tester

import (
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// arrival is MinLSArrival with a margin.
	arrival = 1300 * time.Millisecond
	// resend is the neighbors' RxmtInterval. It outlasts the routers' delayed acknowledgments.
	resend = 4 * time.Second
)

func headersOf(lsas []LSA) (headers []packet.LSAHeader) {
	for _, l := range lsas {
		headers = append(headers, l.Header())
	}
	return headers
}

func ackOf(lsas []LSA) *packet.Packet {
	return &packet.Packet{Type: packet.TypeAck, Acks: headersOf(lsas)}
}

// Ack acknowledges LSAs.
func (p *Peer) Ack(lsas ...LSA) { p.Send(ackOf(lsas)) }

// Request asks for LSAs.
func (p *Peer) Request(keys ...packet.Key) {
	p.Send(&packet.Packet{Type: packet.TypeRequest, Requests: keys})
}

func (p *Peer) update(lsas []LSA, direct bool) {
	for part := range slices.Chunk(lsas, perPacket) {
		pkt := &packet.Packet{Type: packet.TypeUpdate}
		for _, l := range part {
			pkt.LSAs = append(pkt.LSAs, l.Wire())
			p.T().sentAt[l.Key] = p.T().Now()
		}
		p.send(pkt, direct)
	}
}

// FloodNow sends LSAs once.
func (p *Peer) FloodNow(lsas ...LSA) {
	p.T().Mark()
	p.update(lsas, false)
}

// Flood sends LSAs once, when MinLSArrival has passed since their previous instances.
func (p *Peer) Flood(lsas ...LSA) {
	t := p.T()
	for _, l := range lsas {
		if at, ok := t.sentAt[l.Key]; ok && at+arrival > t.Now() {
			t.Sleep(at + arrival - t.Now())
		}
	}
	p.FloodNow(lsas...)
}

// Unicast sends LSAs once to the router's own address, as a retransmission does.
func (p *Peer) Unicast(lsas ...LSA) {
	p.T().Mark()
	p.update(lsas, true)
}

// Announce floods LSAs reliably: it returns when the router has acknowledged them all.
func (p *Peer) Announce(lsas ...LSA) {
	t := p.T()
	p.Flood(lsas...)
	waiting, next := slices.Clone(lsas), t.mark
	acknowledged := func() bool {
		for ; next < len(t.seen); next++ {
			if s := t.seen[next]; s.Err == nil && p.hears(s) {
				waiting = slices.DeleteFunc(waiting, func(l LSA) bool { return s.Acknowledges(l) || s.Carries(l) })
			}
		}
		return len(waiting) == 0
	}
	for end := t.Now() + Patience; !t.until(resend, acknowledged); p.update(waiting, true) {
		if t.Now() > end {
			t.Fail(fmt.Sprint("an acknowledgment of ", waiting[0]), t.recent(t.mark, p.hears))
		}
	}
	for _, l := range lsas {
		t.sentAt[l.Key] = t.Now()
	}
}

// Publish announces what has changed in the LSAs of the neighbor and of other nodes.
func (p *Peer) Publish(others ...*Node) { p.Announce(p.Changes(others...)...) }

// Changes returns what Publish would announce, and counts it as published.
func (p *Peer) Changes(others ...*Node) []LSA {
	changed := p.changes(slices.Concat(p.linkLSAs(), p.describe(p.uplink()...)))
	for _, n := range others {
		changed = append(changed, n.changes(n.describe())...)
	}
	return changed
}

// uplink returns the link towards the router. A neighbor whose Cost is zero leaves it out.
func (p *Peer) uplink() []packet.RouterLink {
	l := p.Link
	link := packet.RouterLink{Type: packet.LinkPointToPoint, Metric: p.Cost, ID: packet.ID(RouterID),
		Data: packet.IDFrom(p.Addr), NeighborInterface: l.InterfaceID()}
	if !p.T().V2() {
		link.Data = packet.ID(p.InterfaceID)
	}
	switch {
	case p.Cost == 0:
		return nil
	case p.virtual:
		link.Type = packet.LinkVirtual
		for _, s := range p.T().seen {
			if s.Type == packet.TypeHello && p.hears(s) {
				link.NeighborInterface = s.Hello.InterfaceID
			}
		}
	case l.shared():
		link.Type, link.ID = packet.LinkTransit, p.DR
		if i := slices.IndexFunc(l.peers, func(q *Peer) bool { return q.Self() == p.DR }); i >= 0 {
			link.NeighborInterface = l.peers[i].InterfaceID
		}
	}
	return []packet.RouterLink{link}
}

// linkLSAs returns the neighbor's link-LSA on OSPFv3, and the network's LSAs if it is the DR.
func (p *Peer) linkLSAs() (lsas []LSA) {
	t, id := p.T(), p.Self()
	if !t.V2() && !p.virtual {
		id = packet.ID(p.InterfaceID)
		link := p.lsa(packet.KindLink, id)
		link.Priority, link.Addr, link.Prefixes = p.Priority, p.Addr, p.LinkPrefixes
		if t.Family == target.IPv4 {
			link.Addr = p.Host
		}
		lsas = append(lsas, link)
	}
	if p.Link.shared() && p.DR == p.Self() {
		attached := []packet.RouterID{RouterID}
		for _, q := range p.Link.peers {
			if !q.virtual {
				attached = append(attached, q.ID)
			}
		}
		lsas = append(lsas, p.network(id, p.Link.Subnet(), attached)...)
	}
	return lsas
}
