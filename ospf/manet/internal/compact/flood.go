package compact

import (
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// An LS Update is relayed after a random wait between these, in which others may make it needless.
const (
	minRelayWait = 20 * time.Millisecond
	maxRelayWait = 200 * time.Millisecond
)

// peerOf returns nil for a neighbor on another interface.
func (l *link) peerOf(n overlay.Neighbor) *peer {
	if n == nil {
		return nil
	}
	if p := l.byID[n.ID()]; p != nil && p.Neighbor == n {
		return p
	}
	return nil
}

// asNews returns the origin of an instance that Hellos can carry, or nil.
func (l *link) asNews(f *overlay.Flood) *origin {
	if f.Key != l.area.keyOf(f.Adv) {
		return nil
	}
	o := l.origins.find(f.Adv)
	if o != nil && (o.update || l.plainPeers > 0) {
		o.told()
		return nil
	}
	return o
}

func (l *link) Relay(f *overlay.Flood) overlay.Relay {
	from := l.peerOf(f.From)
	if o := l.asNews(f); o != nil {
		l.relayAsNews(o, from)
		return overlay.Relay{}
	}
	if f.Key == l.area.keyOf(l.area.self) && l.plainPeers == 0 {
		l.floodPrefixes(f.Adv)
	}
	if from == nil || l.plainPeers > 0 {
		return overlay.Relay{Send: len(l.byID) > 0}
	}
	c := new(coverage)
	l.coverFirst(c, f.Adv, from)
	l.waiting[f.Key] = c
	now := l.area.Now()
	if l.relayAt <= now { // otherwise it shares a packet with those that already wait
		l.relayAt = now + minRelayWait + l.area.upTo(max(maxRelayWait, l.round())-minRelayWait)
	}
	return overlay.Relay{Send: true, After: l.relayAt - now}
}

// floodPrefixes sends along what an OSPFv2 router-LSA would hold, for neighbors that are new to a router.
func (l *link) floodPrefixes(of packet.RouterID) {
	if l.area.version == packet.V3 {
		l.Flood(packet.Key{Type: packet.V3IntraAreaPrefix, Adv: of}, false)
	}
}

func (l *link) Reconsider(f *overlay.Flood, _ []overlay.Neighbor) overlay.Relay {
	c, audience := l.waiting[f.Key], l.audience()
	delete(l.waiting, f.Key)
	return overlay.Relay{Send: c == nil || l.needed(c, &audience)}
}

// Owes expects acknowledgments only from plain OSPF routers.
func (l *link) Owes(n overlay.Neighbor, _ *overlay.Flood) bool {
	p := l.peerOf(n)
	return p != nil && p.plain
}

// Ack acknowledges only what the sender would retransmit, and learns who else has heard the LSA.
func (l *link) Ack(r *overlay.Receipt) overlay.Ack {
	p := l.peerOf(r.From)
	if p == nil {
		return overlay.NoAck
	}
	if r.Requested {
		p.sync.activeAt = l.area.Now()
	}
	if c := l.waiting[r.Key]; c != nil {
		l.overhear(c, p, r)
	}
	if o := l.origins.find(r.Adv); o != nil && o.relay && r.Key == l.area.keyOf(r.Adv) {
		l.overhear(&o.coverage, p, r)
	}
	switch {
	case r.Requested:
	case r.Unicast:
		return overlay.DirectAck
	case p.plain:
		return overlay.GatherAck
	}
	return overlay.NoAck
}

func (l *link) overhear(c *coverage, sender *peer, r *overlay.Receipt) {
	switch {
	case r.Arrival == overlay.Duplicate && !r.Unicast:
		l.cover(c, sender)
	case l.area.replaced && r.Key == l.area.keyOf(r.Adv): // the contents do not tell its instance
	case r.Arrival == overlay.Newer && r.Requested:
		for p := range l.eachPeer { // those with the sender's database have it
			if p.sync.known && p.sync.contents == sender.sync.contents {
				c.holds(p)
			}
		}
	}
}
