package sim

import (
	"maps"
	"math/rand/v2"
	"time"
)

// Address resolution with Linux's defaults.
const (
	arpSize      = ethernetHeader + 28
	arpProbes    = 3
	arpInterval  = time.Second
	arpDelay     = 5 * time.Second // from the first use of a stale entry until it is probed
	arpReachable = 30 * time.Second
	arpBacklog   = 100
)

// arp stands for ARP and neighbor discovery. Over a poor link they hold up a next hop's first packets, or lose them.
type arp struct {
	net     *network
	send    func(from int, f frame)
	rand    *rand.Rand
	entries map[[2]int]*arpEntry // by router and neighbor
}

type arpEntry struct {
	known      bool
	freshUntil time.Duration
	probing    bool
	waiting    []frame
}

// arpMessage asks for a router's address, or gives the sender's.
type arpMessage struct {
	target int
	reply  bool
}

func (a *arp) entry(router, neighbor int) *arpEntry {
	key := [2]int{router, neighbor}
	if a.entries[key] == nil {
		a.entries[key] = new(arpEntry)
	}
	return a.entries[key]
}

func (a *arp) forget(router int) {
	maps.DeleteFunc(a.entries, func(key [2]int, _ *arpEntry) bool { return key[0] == router })
}

// resolve reports whether a unicast frame can go now. Otherwise it keeps the frame until there is an answer.
func (a *arp) resolve(from int, f frame) bool {
	e, now := a.entry(from, f.to), a.net.now
	if !e.probing && now >= e.freshUntil {
		if e.probing = true; e.known {
			now += arpDelay
		}
		a.net.agenda.add(now, func() { a.probe(from, f.to, e, 0) })
	}
	if !e.known && len(e.waiting) < arpBacklog {
		e.waiting = append(e.waiting, f)
	}
	return e.known
}

func (a *arp) probe(from, target int, e *arpEntry, sent int) {
	switch {
	case !e.probing || a.entries[[2]int{from, target}] != e:
	case sent == arpProbes:
		*e = arpEntry{}
	default:
		to := everyone
		if e.known {
			to = target
		}
		a.transmit(from, to, arpMessage{target: target})
		a.net.agenda.add(a.net.now+arpInterval, func() { a.probe(from, target, e, sent+1) })
	}
}

func (a *arp) transmit(from, to int, m arpMessage) {
	if a.net.measuring() {
		a.net.meter.arpBytes += arpSize
	}
	a.send(from, frame{to: to, size: arpSize, arp: m})
}

func (a *arp) receive(m arpMessage, from, at int) {
	if m.target != at {
		return
	}
	if m.reply {
		a.learn(at, from)
		return
	}
	a.transmit(at, from, arpMessage{target: from, reply: true})
	a.release(at, a.entry(at, from))
}

// learn makes an entry fresh, as a reply does, and as gospfd does for the sender of each OSPF packet on a radio.
func (a *arp) learn(at, neighbor int) {
	e := a.entry(at, neighbor)
	e.probing, e.freshUntil = false, a.net.now+arpReachable/2+time.Duration(a.rand.Int64N(int64(arpReachable)))
	a.release(at, e)
}

func (a *arp) release(at int, e *arpEntry) {
	e.known = true
	for _, f := range e.waiting {
		a.send(at, f)
	}
	e.waiting = nil
}
