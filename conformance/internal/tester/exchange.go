package tester

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Initial is the flags of the first Database Description packet.
const Initial = packet.DDInit | packet.DDMore | packet.DDMaster

// perPacket bounds the headers, requests or small LSAs in a packet, to fit the least MTU of IPv6.
const perPacket = 20

type phase uint8

const (
	idle phase = iota
	negotiating
	exchanging
	exchanged
)

// exchange is a neighbor's side of the database exchange. The links lose nothing, so it needs no timers.
type exchange struct {
	phase   phase
	last    packet.DD // as sent
	offered int       // how many of Describes have been sent
}

// DD sends a Database Description packet that lists the LSAs.
func (p *Peer) DD(flags packet.DDFlags, seq uint32, lsas ...LSA) {
	p.T().Mark()
	p.sendDD(flags, seq, lsas)
}

func (p *Peer) sendDD(flags packet.DDFlags, seq uint32, lsas []LSA) {
	p.last = packet.DD{MTU: p.MTU, Options: p.Options, Flags: flags, Seq: seq, Headers: headersOf(lsas)}
	p.send(&packet.Packet{Type: packet.TypeDD, DD: p.last}, true)
}

// offer sends the next part of the neighbor's database.
func (p *Peer) offer(flags packet.DDFlags, seq uint32) {
	part := p.Describes[p.offered:min(p.offered+perPacket, len(p.Describes))]
	if p.offered += len(part); p.offered < len(p.Describes) {
		flags |= packet.DDMore
	}
	p.sendDD(flags, seq, part)
}

func (p *Peer) answerDD(dd *packet.DD) {
	if p.ID > RouterID {
		p.lead(dd)
	} else if dd.Flags&packet.DDMaster != 0 {
		p.follow(dd)
	}
}

// lead plays the master of RFC 2328 §10.6.
func (p *Peer) lead(dd *packet.DD) {
	switch {
	case dd.Flags&packet.DDInit != 0 && p.phase == negotiating:
		p.sendDD(Initial, p.last.Seq, nil)
	case dd.Flags&packet.DDInit != 0:
		p.initiate()
	case dd.Seq == p.last.Seq && (p.phase == negotiating || p.phase == exchanging):
		p.phase, p.Described = exchanging, append(p.Described, dd.Headers...)
		if (dd.Flags|p.last.Flags)&packet.DDMore != 0 {
			p.offer(packet.DDMaster, dd.Seq+1)
		} else {
			p.finish()
		}
	}
}

// follow plays the slave.
func (p *Peer) follow(dd *packet.DD) {
	if dd.Flags&packet.DDInit != 0 {
		p.phase, p.offered, p.Described = exchanging, 0, nil
	} else if dd.Seq == p.last.Seq {
		p.send(&packet.Packet{Type: packet.TypeDD, DD: p.last}, true)
		return
	}
	p.Described = append(p.Described, dd.Headers...)
	p.offer(0, dd.Seq)
	if (dd.Flags|p.last.Flags)&packet.DDMore == 0 {
		p.finish()
	}
}

func (p *Peer) initiate() {
	p.phase, p.offered, p.Described = negotiating, 0, nil
	p.sendDD(Initial, p.last.Seq+1000, nil)
}

// finish asks for the router's own LSAs, unless they have been seen on this link.
func (p *Peer) finish() {
	p.phase = exchanged
	for part := range slices.Chunk(p.missing(), perPacket) {
		p.send(&packet.Packet{Type: packet.TypeRequest, Requests: part}, true)
	}
}

func (p *Peer) missing() (keys []packet.Key) {
	for _, h := range p.Described {
		if have, ok := p.Link.view(p.area)[h.Key]; h.Adv == RouterID && h.Age < packet.MaxAge && (!ok || have.Seq < h.Seq) {
			keys = append(keys, h.Key)
		}
	}
	return keys
}

func (p *Peer) serve(keys []packet.Key) {
	wanted := slices.DeleteFunc(slices.Clone(p.Describes), func(l LSA) bool { return !slices.Contains(keys, l.Key) })
	p.update(wanted, true)
}

func (p *Peer) sendBack(s *Seen) {
	for _, l := range p.Describes {
		if sent := s.Copy(l.Key); sent.Key == l.Key && sent.Seq < l.Seq {
			p.update([]LSA{l}, true)
		}
	}
}

// Initiate sends the first packet of a database exchange, as a neighbor that enters ExStart does.
func (p *Peer) Initiate() {
	p.T().Mark()
	p.initiate()
}

// Exchange starts the neighbor's Hellos, and waits for the end of a database exchange.
func (p *Peer) Exchange() {
	if !p.talking {
		p.phase = idle
		p.Hello()
	}
	if t := p.T(); !t.until(Patience, func() bool { return p.phase == exchanged }) {
		t.Fail(fmt.Sprint("a complete database exchange with ", p.ID), t.recent(0, p.hears))
	}
}

// Full brings the adjacency up, and publishes the LSAs of the neighbor and of other nodes.
func (p *Peer) Full(others ...*Node) {
	p.Exchange()
	p.Publish(others...)
}

// Holdings returns the LSAs that the neighbor has published, and those that the router has sent on its link.
func (p *Peer) Holdings() []LSA {
	held := maps.Clone(p.Link.view(p.area))
	maps.Copy(held, p.published)
	maps.DeleteFunc(held, func(_ packet.Key, l LSA) bool { return !l.Live() })
	return slices.SortedFunc(maps.Values(held), byKey)
}

// Database returns what the router holds, by going through another exchange in which the neighbor offers nothing.
func (p *Peer) Database() []packet.LSAHeader {
	p.Describes = nil
	p.Initiate()
	p.Exchange()
	return p.Described
}
