package compact

import (
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// An LS Update is relayed after a random wait between these, in which others may make it needless.
	minRelayWait = 20 * time.Millisecond
	maxRelayWait = 200 * time.Millisecond

	// Over a lossy link it is repeated until the chance that a neighbor has missed it is below missChance.
	missChance = 0.002
	mostSends  = 4
	// maxRepeats bounds the LSAs that wait to be repeated. An exchange serves a larger batch better.
	maxRepeats = 32
)

// updates is the flooder's state for LSAs that travel in LS Updates.
type updates struct {
	waiting map[packet.Key]*coverage // to be relayed
	relayAt time.Duration

	repeats  []repeat
	repeatAt time.Duration
}

// repeat is an instance that we have multicast.
type repeat struct {
	key      packet.Key
	coverage *coverage
	holders  set // those that have been heard sending it
	sends    int
}

// Relay implements [overlay.Relayer].
func (f *flooder) Relay(h *overlay.Flood) overlay.Relay {
	u, from := &f.updates, f.neighbors.find(h.From)
	if f.relayAsDiff(h, from) {
		return overlay.Relay{}
	}
	u.repeats = slices.DeleteFunc(u.repeats, func(r repeat) bool { return r.key == h.Key })
	if f.neighbors.plain > 0 {
		return overlay.Relay{Send: true}
	}
	if h.Key == f.db.keyOf(f.RouterID()) {
		f.floodPrefixes(h.Adv)
	}
	c := new(coverage)
	if f.neighbors.coverFirst(c, h.Adv, from); from == nil {
		f.repeatLater(h, c, nil)
		return overlay.Relay{Send: f.neighbors.count > 0}
	}
	u.waiting[h.Key] = c
	if u.relayAt <= f.Now() { // otherwise it shares a packet with those that already wait
		u.relayAt = f.Now() + f.relayWait()
	}
	return overlay.Relay{Send: true, After: u.relayAt - f.Now()}
}

func (f *flooder) relayWait() time.Duration {
	return minRelayWait + f.upTo(max(maxRelayWait, f.neighbors.round())-minRelayWait)
}

// floodPrefixes sends along what an OSPFv2 router-LSA would hold, for neighbors that are new to a router.
func (f *flooder) floodPrefixes(of packet.RouterID) {
	if f.db.version == packet.V3 {
		f.host.Flood(prefixesOf(of), false)
	}
}

// prefixesOf returns the key of a router's first intra-area-prefix-LSA.
func prefixesOf(id packet.RouterID) packet.Key {
	return packet.Key{Type: packet.V3IntraAreaPrefix, Adv: id}
}

// Reconsider implements [overlay.Reconsiderer].
func (f *flooder) Reconsider(h *overlay.Flood, _ []overlay.Neighbor) overlay.Relay {
	c, audience := f.updates.waiting[h.Key], f.neighbors.audience()
	delete(f.updates.waiting, h.Key)
	if c == nil {
		return overlay.Relay{Send: true}
	}
	needed := f.neighbors.needed(c, &audience)
	if needed {
		f.repeatLater(h, c, f.neighbors.find(h.From))
	}
	return overlay.Relay{Send: needed}
}

// repeatLater keeps an instance that is about to be multicast, unless the channel is clean, slow or crowded.
func (f *flooder) repeatLater(h *overlay.Flood, c *coverage, from *neighbor) {
	u := &f.updates
	if f.channel.Loss() <= missChance || len(u.repeats) >= maxRepeats || f.neighbors.crowded() || f.host.Settings().BitRate != 0 {
		return
	}
	r := repeat{key: h.Key, coverage: c, sends: 1}
	for _, holder := range []*neighbor{from, f.neighbors.byID[h.Adv]} {
		if holder != nil {
			r.holders.add(holder.slot)
		}
	}
	if u.repeats = append(u.repeats, r); len(u.repeats) == 1 {
		u.repeatAt = f.Now() + maxRelayWait + f.relayWait()
		f.wakeBy(u.repeatAt)
	}
}

// wake repeats the instances that a neighbor may well have missed.
func (f *flooder) wake() {
	u := &f.updates
	if f.Now() > u.relayAt+time.Second {
		clear(u.waiting) // of LSAs that left the database while they waited
	}
	if len(u.repeats) > 0 && f.Now() >= u.repeatAt {
		u.repeats = slices.DeleteFunc(u.repeats, func(r repeat) bool { return r.sends >= mostSends || !f.mayBeMissed(&r) })
		for i := range u.repeats {
			u.repeats[i].sends++
			f.host.Flood(u.repeats[i].key, false)
		}
		u.repeatAt = f.Now() + maxRelayWait + f.relayWait()
	}
	if len(u.repeats) > 0 {
		f.wakeBy(u.repeatAt)
	}
}

func (f *flooder) mayBeMissed(r *repeat) bool {
	if r.coverage.senders >= crowdSenders || f.neighbors.crowded() {
		return false
	}
	for n := range f.neighbors.all {
		if !n.listens() || !n.usable() || r.holders.has(n.slot) {
			continue
		}
		share := min(n.sensed.link.Out(), 1-f.channel.Loss())
		if r.sends+r.coverage.chances(n) <= quality.Run(share, missChance) {
			return true
		}
	}
	return false
}

// Owes implements [overlay.AckExpecter]. Only plain OSPF routers acknowledge.
func (f *flooder) Owes(on overlay.Neighbor, _ *overlay.Flood) bool {
	n := f.neighbors.find(on)
	return n != nil && n.plain
}

// received learns from an update who else has an LSA.
func (f *flooder) received(from *neighbor, r *overlay.Receipt) {
	o := f.origins.find(r.Adv)
	if !f.db.diffable(r.Key) {
		o = nil
	}
	inContents := o == nil || o.first // the digest of the contents tells this instance
	if c := f.updates.waiting[r.Key]; c != nil {
		f.overhear(c, from, r, inContents)
	}
	if o != nil && o.relay {
		f.overhear(&o.coverage, from, r, inContents)
	}
	for i := range f.updates.repeats {
		if repeat := &f.updates.repeats[i]; repeat.key == r.Key && r.Arrival == overlay.Duplicate && !repeat.holders.has(from.slot) {
			repeat.holders.add(from.slot)
			f.overhear(repeat.coverage, from, r, inContents)
		}
	}
}

func (f *flooder) overhear(c *coverage, sender *neighbor, r *overlay.Receipt, inContents bool) {
	switch {
	case r.Arrival == overlay.Duplicate && !r.Unicast:
		f.neighbors.cover(c, sender)
	case r.Arrival == overlay.Newer && r.Requested && inContents:
		for n := range f.neighbors.all { // those with the sender's database have it
			if n.sync.met && n.sync.contents == sender.sync.contents {
				c.holds(n)
			}
		}
	}
}
