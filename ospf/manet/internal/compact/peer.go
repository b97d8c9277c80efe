package compact

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	never    = time.Duration(math.MaxInt64)
	maxPeers = 512
	// confirmEvery is how often a link is checked to be two-way, in case word of its loss was itself lost.
	confirmEvery = time.Minute
	// askLimit is how many questions may go unanswered before a link counts as one-way.
	askLimit = 6
	// lostRepeats is the number of Hellos that tell of a lost neighbor.
	lostRepeats = 2
)

// peer is a neighbor on a link.
type peer struct {
	overlay.Neighbor
	id    packet.RouterID
	slot  int
	plain bool // it does not speak this protocol
	mute  bool // its last Hello did not, though earlier ones did

	shunned   bool // the metric holds the link at one-way
	twoWay    bool
	confirmAt time.Duration // when to ask again whether it hears us
	asked     int           // questions since its last answer
	answer    bool          // it has asked us

	heard   time.Duration
	count   uint8
	young   bool // its count is low, and we have yet to reply
	promise time.Duration
	loss    ratio
	due     time.Duration // when to look again whether it is overdue
	overdue bool

	reach      set // our peers that it advertises links to
	reachesUs  bool
	reachedUs  bool // an earlier instance did
	reachValid bool

	sync peerSync
}

type lostPeer struct {
	id   packet.RouterID
	told int
}

func (l *link) eachPeer(yield func(*peer) bool) {
	for _, p := range l.peers {
		if p != nil && !yield(p) {
			return
		}
	}
}

// usable reports whether routes may lead through the peer.
func (p *peer) usable() bool {
	if p.plain {
		return p.State() == overlay.Full
	}
	return !p.overdue && p.State() >= overlay.TwoWay
}

func (l *link) Admit(id packet.RouterID, _ netip.Addr) bool {
	if len(l.byID) >= maxPeers {
		l.Warn(id, fmt.Errorf("the default profile serves at most %d neighbors on an interface", maxPeers))
	}
	return len(l.byID) < maxPeers
}

func (l *link) addPeer(n overlay.Neighbor) *peer {
	p := &peer{Neighbor: n, id: n.ID(), slot: slices.Index(l.peers, nil), due: never}
	if p.slot < 0 {
		p.slot, l.peers = len(l.peers), append(l.peers, nil)
	}
	l.peers[p.slot], l.byID[p.id] = p, p
	l.lost = slices.DeleteFunc(l.lost, func(gone lostPeer) bool { return gone.id == p.id })
	l.peersChanged()
	return p
}

func (l *link) NeighborChanged(n overlay.Neighbor, was overlay.State) {
	l.metric.Neighbors.NeighborChanged(n, was)
	p := l.byID[n.ID()]
	if p == nil {
		return
	}
	if (was >= overlay.TwoWay) != (n.State() >= overlay.TwoWay) {
		l.area.Changed(overlay.ChangedGraph)
	}
	if n.State() == overlay.Down {
		if p.plain {
			l.plainPeers--
		}
		l.peers[p.slot] = nil
		delete(l.byID, p.id)
		l.lost = append(l.lost, lostPeer{id: p.id})
		l.peersChanged()
	}
	l.exchangeMoved(p, was)
}

// setPlain starts over with a peer that has changed its protocol.
func (l *link) setPlain(p *peer, plain bool) {
	p.plain, p.twoWay, p.overdue, p.due, p.promise = plain, false, false, never, 0
	if plain {
		l.plainPeers++
	} else {
		l.plainPeers--
	}
	l.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
}

func (l *link) peersChanged() {
	l.channel.changes++
	for p := range l.eachPeer {
		p.reachValid = false
	}
}

// reachOf returns our peers that hear a peer, as far as its router-LSA tells.
func (l *link) reachOf(p *peer) *set {
	if !p.reachValid {
		p.reach, p.reachesUs, p.reachValid = set{}, false, true
		l.area.edges = l.area.Edges(l.area.edges[:0], p.id)
		for _, e := range l.area.edges {
			if other := l.byID[e.To]; other != nil {
				p.reach.add(other.slot)
			}
			p.reachesUs = p.reachesUs || e.To == l.area.self
		}
		p.reachedUs = p.reachedUs || p.reachesUs
	}
	return &p.reach
}

// doubtsUs reports whether a peer that we hear has withdrawn its link to us, so that it may not hear us.
func (l *link) doubtsUs(p *peer) bool {
	l.reachOf(p)
	return p.reachedUs && !p.reachesUs
}

// readGreetings keeps track of whether the peer hears us.
func (l *link) readGreetings(p *peer, greetings []greeting) {
	for _, g := range greetings {
		if g.to != l.area.self || g.word > wordLost {
			continue
		}
		p.twoWay, p.asked, p.answer = g.word != wordLost, 0, g.word == wordAsk
		p.confirmAt = l.area.Now() + confirmEvery/2 + l.area.upTo(confirmEvery/2)
	}
	if p.asked > askLimit {
		p.twoWay = false
	}
}

func (l *link) writeGreetings(w *writer, room int) {
	for i := range l.peers {
		p := l.peers[(i+int(l.count))%len(l.peers)] // so that a short Hello starves no one
		switch {
		case p == nil || p.plain || len(w.b) > room:
		case p.shunned:
			if p.twoWay || p.answer {
				w.greeting(greeting{p.id, wordLost})
			}
			p.twoWay, p.answer = false, false
		case !p.twoWay || l.area.Now() >= p.confirmAt || !p.overdue && l.doubtsUs(p):
			w.greeting(greeting{p.id, wordAsk})
			p.asked++
		case p.answer:
			w.greeting(greeting{p.id, wordAnswer})
			p.answer = false
		}
	}
	for i := range l.lost {
		if l.lost[i].told++; len(w.b) <= room {
			w.greeting(greeting{l.lost[i].id, wordLost})
		}
	}
	l.lost = slices.DeleteFunc(l.lost, func(gone lostPeer) bool { return gone.told >= lostRepeats })
}

func (l *link) Advertise(n overlay.Neighbor) (flags uint8, ok bool) {
	p := l.byID[n.ID()]
	return 0, p != nil && p.usable()
}

// EditGraph routes over the links that work now, whatever the last router-LSA said.
func (a *area) EditGraph(g overlay.Graph) {
	for _, l := range a.links {
		for p := range l.eachPeer {
			switch {
			case p.plain:
			case p.usable() && l.doubtsUs(p):
				g.UseNeighbor(p.Neighbor, unsureCost+uint32(p.Cost()))
			case p.usable():
				g.UseNeighbor(p.Neighbor, uint32(p.Cost()))
			default:
				g.AvoidNeighbor(p.Neighbor)
			}
		}
	}
}

// upTo returns a random time below d.
func (a *area) upTo(d time.Duration) time.Duration {
	return time.Duration(a.Rand().Int64N(int64(max(d, 1))))
}
