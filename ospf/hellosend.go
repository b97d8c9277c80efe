package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// helloGap is the least time between a Hello and a triggered one.
const helloGap = 100 * time.Millisecond

// helloSender is an interface's Hello timer, and what it sends (§9.5).
type helloSender struct {
	i     *iface
	timer timers.Timer
	last  time.Duration
	// On NBMA, for each configured neighbor that is not heard: when its state Attempt ends,
	// and when it was last sent a Hello.
	attempt, polled map[netip.Addr]time.Duration
}

func (s *helloSender) init(i *iface) { s.i, s.timer = i, timers.New(phaseTimer, s.send) }

func (s *helloSender) start() {
	i := s.i
	s.attemptStatics()
	var wait time.Duration
	if i.jitter { // RFC 5148 §5.1: routers that start together must not stay in step
		wait = i.e.jitter(i.cfg.Hello / 4)
	}
	i.e.timers.SetBy(&s.timer, i.e.now+wait)
}

// attemptStatics is the event Start of §10.3, for each configured neighbor.
func (s *helloSender) attemptStatics() {
	i := s.i
	if !i.polls {
		return
	}
	s.attempt, s.polled = map[netip.Addr]time.Duration{}, map[netip.Addr]time.Duration{}
	for _, static := range i.cfg.Neighbors {
		s.attempt[static.Addr] = i.e.now + i.cfg.Dead
	}
}

// trigger sends the next Hello early, so that a new neighbor or DR is known without waiting an interval.
func (s *helloSender) trigger() {
	if !s.i.jitter {
		s.sendBy(s.last + helloGap)
	}
}

// sendBy brings the next Hello forward to a time, if it is not due sooner.
func (s *helloSender) sendBy(at time.Duration) {
	e := s.i.e
	e.timers.SetBy(&s.timer, max(at, e.now))
}

func (s *helloSender) send() {
	i, h := s.i, s.draft()
	if i.hooks.WriteHello != nil {
		i.hooks.WriteHello.WriteHello(h)
	} else if i.jitter {
		h.Next -= i.e.jitter(h.Next / 4)
	}
	s.last = i.e.now
	i.e.after(&s.timer, max(h.Next, time.Millisecond))
	p := s.packet(h)
	s.spread(p)
	if len(h.TLVs) == 0 && len(p.LLS) > 0 && !i.e.v2() {
		s.sendWithoutLLS(p)
	}
}

// sendWithoutLLS copies a Hello whose only TLV is the challenge to each neighbor that has no use for it.
// BIRD does not find an OSPFv3 authentication trailer behind an LLS block.
func (s *helloSender) sendWithoutLLS(p *packet.Packet) {
	p.LLS, p.Hello.Options = nil, p.Hello.Options&^packet.OptL(p.Version)
	for _, n := range s.i.neighbors {
		if n.replay.signs && !n.replay.indexed {
			s.i.send(p, n.addr)
		}
	}
}

// sendTo answers one neighbor, outside the timer's round.
func (s *helloSender) sendTo(addr netip.Addr) { s.i.send(s.packet(s.draft()), addr) }

// sendLast sends a Hello that lists nobody, so that neighbors need not wait out the dead interval.
func (s *helloSender) sendLast() {
	h := s.draft()
	h.Neighbors = nil
	s.spread(s.packet(h))
}

func (s *helloSender) draft() *overlay.OutgoingHello {
	i, h := s.i, &s.i.e.scratch.helloOut
	*h = overlay.OutgoingHello{
		Neighbors: i.e.scratch.out.Hello.Neighbors[:0], Interval: i.cfg.Hello, Dead: i.cfg.Dead, Next: i.cfg.Hello,
		DR: i.dr.name, BDR: i.bdr.name, Sent: i.sent.Bytes,
	}
	for _, n := range i.neighbors {
		h.Neighbors = append(h.Neighbors, n.id)
	}
	return h
}

func (s *helloSender) packet(h *overlay.OutgoingHello) *packet.Packet {
	i := s.i
	p := i.newPacket(packet.TypeHello)
	p.Hello = packet.Hello{
		Mask: i.mask(), InterfaceID: i.id, Priority: i.cfg.Priority, Options: i.area.options(),
		Interval: wireHello(h.Interval), Dead: i.e.wireDead(h.Dead), DR: h.DR, BDR: h.BDR,
		Neighbors: append(p.Hello.Neighbors[:0], h.Neighbors...),
	}
	if p.LLS = s.withChallenges(h); len(p.LLS) > 0 {
		p.Hello.Options |= packet.OptL(i.e.version)
	}
	return p
}

// withChallenges returns a Hello's TLVs. The challenges take the room that the overlay has left.
func (s *helloSender) withChallenges(h *overlay.OutgoingHello) []packet.TLV {
	const idLen = 4
	i, t := s.i, s.i.Challenges()
	if t == nil {
		return h.TLVs
	}
	room := i.room(packet.TypeHello) - i.keys().llsOverhead() - idLen*len(h.Neighbors)
	for _, tlv := range h.TLVs {
		room -= tlv.Len()
	}
	return append(slices.Clip(h.TLVs), t.NextTLV(i.e.now, room))
}

// spread multicasts a Hello, or sends a copy to each address that is due one.
func (s *helloSender) spread(p *packet.Packet) {
	i := s.i
	if !i.cfg.Unicast {
		i.send(p, packet.AllSPFRouters(i.e.version))
		if !i.helloToEach {
			return
		}
	}
	for _, n := range i.neighbors {
		if !i.polls || s.sendsTo(n.priority > 0) || n.is(i.dr) || n.is(i.bdr) {
			i.send(p, n.addr)
		}
	}
	for _, static := range i.cfg.Neighbors {
		unheard := i.neighborAt(static.Addr) == nil && i.mayReach(static.Addr)
		if unheard && (!i.polls || s.sendsTo(static.Eligible) && s.pollDue(static.Addr)) {
			i.send(p, static.Addr)
		}
	}
	if t := i.Challenges(); t != nil { // they cannot become neighbors until they have heard us
		for addr := range t.Challenged {
			if i.neighborAt(addr) == nil && !slices.ContainsFunc(i.cfg.Neighbors, func(n StaticNeighbor) bool { return n.Addr == addr }) {
				i.send(p, addr)
			}
		}
	}
	if peer := i.cfg.source.Peer; i.pair && len(i.neighbors)+len(i.cfg.Neighbors) == 0 && peer.IsValid() {
		i.send(p, peer)
	}
}

// sendsTo is the rule of §9.5.1 for a neighbor that is not designated.
func (s *helloSender) sendsTo(eligible bool) bool {
	return s.i.designated() || eligible && s.i.cfg.Priority > 0
}

// pollDue slows Hellos to PollInterval once an attempt has failed.
func (s *helloSender) pollDue(addr netip.Addr) bool {
	now := s.i.e.now
	if now >= s.attempt[addr] && now-s.polled[addr] < s.i.cfg.Poll {
		return false
	}
	s.polled[addr] = now
	return true
}
