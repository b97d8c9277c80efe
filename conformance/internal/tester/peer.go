package tester

import (
	"cmp"
	"math"
	"net/netip"
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// Peer is a scripted neighbor. Once started it sends Hellos, answers a database exchange, serves requests
// and acknowledges updates, unless the script tells it not to.
type Peer struct {
	*Node
	Voice
	Watch
	Link *Link
	// Addr is the address that it sends from, and Host its address in the family that is routed.
	Addr, Host  netip.Addr
	InterfaceID uint32
	// Cost is that of its link to the router.
	Cost uint16
	// LinkPrefixes go in its link-LSA.
	LinkPrefixes []packet.Prefix
	// AuthSeq is the last cryptographic sequence number sent.
	AuthSeq uint64

	// Manual leaves Database Description packets to the script.
	Manual bool
	// NoAck and NoAnswer leave updates unacknowledged and requests unanswered.
	NoAck, NoAnswer bool
	// SendsBack answers an older instance of one of Describes with that LSA (RFC 2328 §13 step 8).
	SendsBack bool
	// Describes are the LSAs that it offers in a database exchange.
	Describes []LSA
	// Described are the headers that the router offered in the latest exchange.
	Described []packet.LSAHeader

	area      packet.AreaID
	virtual   bool
	talking   bool
	nextHello time.Duration
	bfd       *BFD
	exchange
}

// Voice holds what a neighbor's packets say. It starts out matching the router's interface.
type Voice struct {
	From, To       netip.Addr // replace the usual source and destination
	Area           packet.AreaID
	Instance       uint8
	Options        packet.Options
	Mask           packet.ID
	Interval, Dead int
	MTU            uint16
	Priority       uint8
	DR, BDR        packet.ID
	// OneWay leaves the router out of Hellos.
	OneWay bool
	Key    *packet.AuthKey
	// StrictChecksum leaves the LLS block out of the checksum even if the router takes it in.
	StrictChecksum bool
	// Edit changes each packet before it is sealed, and Garble its bytes afterwards.
	Edit   func(*packet.Packet)
	Garble func([]byte) []byte
}

// Peer adds a neighbor that is silent until it is started. Set the link up first.
func (l *Link) Peer(rank Rank) *Peer {
	t, host := l.t, 10+len(l.peers)
	p := &Peer{Node: t.Node(rank, l.Area), Link: l, Addr: l.source(host), Host: l.Host(host), Cost: 10, AuthSeq: 1000, area: l.Area}
	p.InterfaceID = uint32(40 + p.serial)
	p.Watch = Watch{t, p.hears}
	p.Voice = Voice{Area: l.Area, Instance: t.InstanceID, Options: p.LSAOptions, Interval: l.Hello, Dead: l.Dead, MTU: uint16(l.MTU)}
	if t.V2() {
		p.Mask = packet.MaskOf(l.Address.Bits())
	}
	if len(l.Keys) > 0 {
		p.Key = new(l.Keys[0].Auth())
	}
	l.peers = append(l.peers, p)
	return p
}

// Virtual configures a virtual link to p, and returns p's end of it: the same router, in the backbone.
func (p *Peer) Virtual() *Peer { return p.VirtualTo(p.Node, p.Host) }

// VirtualTo is Virtual for a router that has this address, and may lie behind p.
func (p *Peer) VirtualTo(far *Node, addr netip.Addr) *Peer {
	l, t := p.Link, p.Link.t
	area := t.Area(l.Area)
	area.VirtualLinks = append(area.VirtualLinks, target.VirtualLink{Peer: far.ID, Hello: l.Hello, Dead: l.Dead, Retransmit: l.Retransmit})
	if !t.V2() {
		far.Stubs = append(far.Stubs, packet.Prefix{Prefix: netip.PrefixFrom(addr, 128), Options: packet.PrefixLA})
	}
	far.Flags |= packet.FlagV
	v := l.Peer(Low)
	v.ID, v.Addr, v.Host, v.virtual = far.ID, addr, addr, true
	v.area, v.Area, v.Mask, v.MTU = packet.Backbone, packet.Backbone, 0, 0
	return v
}

// Remote makes a router behind p, joined to it at this cost.
func (p *Peer) Remote(cost uint16) *Node {
	n := p.Link.t.Node(Low, p.area)
	p.Join(n, cost)
	return n
}

// Self returns the neighbor's name in the DR and BDR fields of a Hello.
func (p *Peer) Self() packet.ID {
	if p.Link.t.V2() {
		return packet.IDFrom(p.Addr)
	}
	return packet.ID(p.ID)
}

// T returns the run that the neighbor belongs to.
func (p *Peer) T() *T { return p.Link.t }

func (p *Peer) hears(s *Seen) bool {
	return s.Link == p.Link.index && s.Area == p.area && (s.Dst.IsMulticast() || s.Dst == p.Addr)
}

// Hello sends a Hello now, and one every HelloInterval from then on.
func (p *Peer) Hello() {
	p.T().Mark()
	p.talking, p.nextHello = true, 0
	p.keepAlive(p.T().Now())
}

// Mute makes the neighbor fall silent until its next Hello.
func (p *Peer) Mute() {
	p.T().Mark()
	p.talking = false
}

// keepAlive sends a Hello if one is due, and returns when the next is.
func (p *Peer) keepAlive(now time.Duration) time.Duration {
	if !p.talking {
		return math.MaxInt64
	}
	if now >= p.nextHello {
		p.nextHello = now + time.Duration(p.Link.Hello)*time.Second
		p.send(p.HelloPacket(), false)
	}
	return p.nextHello
}

// HelloPacket returns the Hello that the neighbor would send.
func (p *Peer) HelloPacket() *packet.Packet {
	h := packet.Hello{Mask: p.Mask, InterfaceID: p.InterfaceID, Priority: p.Priority, Options: p.Options,
		Interval: uint16(p.Interval), Dead: uint32(p.Dead), DR: p.DR, BDR: p.BDR}
	if !p.OneWay {
		h.Neighbors = []packet.RouterID{RouterID}
	}
	return &packet.Packet{Type: packet.TypeHello, Hello: h}
}

// Send sends one packet. Its header comes from the neighbor's voice.
func (p *Peer) Send(pkt *packet.Packet) {
	p.T().Mark()
	p.send(pkt, false)
}

// send seals and transmits a packet. A direct one is for the router alone.
func (p *Peer) send(pkt *packet.Packet, direct bool) {
	t := p.T()
	pkt.Version, pkt.RouterID, pkt.Area, pkt.InstanceID = t.Version, p.ID, p.Area, p.Instance
	p.AuthSeq++
	if p.Edit != nil {
		p.Edit(pkt)
	}
	d := Datagram{At: t.Now(), Link: p.Link.index, Src: cmp.Or(p.From, p.Addr), Dst: cmp.Or(p.To, p.destination(pkt.Type, direct))}
	d.Payload = pkt.Seal(nil, d.Src, d.Dst, p.Key, p.AuthSeq)
	if p.Link.sumsLLS && !p.StrictChecksum {
		setChecksum(d, len(d.Payload))
	}
	if p.Garble != nil {
		d.Payload = p.Garble(d.Payload)
	}
	t.capture = append(t.capture, d)
	t.must(t.bench.Send(d))
}

// destination follows RFC 2328 §8.1.
func (p *Peer) destination(typ packet.Type, direct bool) netip.Addr {
	l := p.Link
	switch {
	case p.virtual:
		return l.Address.Addr()
	case l.Network == target.PointToPoint:
		return l.t.AllSPF()
	case direct || l.unicast() || typ == packet.TypeDD || typ == packet.TypeRequest:
		return l.Addr()
	case l.shared() && typ != packet.TypeHello && p.DR != p.Self() && p.BDR != p.Self():
		return l.t.AllDR()
	}
	return l.t.AllSPF()
}

// react does the neighbor's routine work on a packet from the router.
func (p *Peer) react(s *Seen) {
	switch {
	case s.Type == packet.TypeDD && !p.Manual:
		p.answerDD(&s.DD)
	case s.Type == packet.TypeRequest && !p.NoAnswer:
		p.serve(s.Requests)
	case s.Type == packet.TypeUpdate && !p.NoAck && (p.phase != idle || p.Manual):
		p.send(ackOf(s.Carried), p.Link.shared())
		if p.SendsBack {
			p.sendBack(s)
		}
	}
}
