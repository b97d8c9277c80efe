package mdrospf

import (
	"maps"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// ackMargin is how long before its retransmission an LSA is acknowledged at the latest (§8.2).
const ackMargin = 500 * time.Millisecond

// flooder relays and acknowledges on one interface (§8).
type flooder struct {
	*iface
	waits map[packet.Key]*backupWait
}

// backupWait is the BackupWait Neighbor List of an instance: those that may still lack it (§8.1 step 4).
type backupWait struct {
	packet.LSAHeader
	uncovered []packet.RouterID
	until     time.Duration
}

func (f *flooder) rules(r overlay.FloodRules) overlay.FloodRules {
	retransmit := f.Link.Settings().Retransmit
	r.AckDelay = min(f.options.AckInterval, retransmit/2)
	r.AckHold = max(retransmit-r.AckDelay-ackMargin, time.Millisecond)
	r.SendBackAdjacent = true
	r.RelayLinkLSAs = true // NRL's daemon takes IPv4 next hops from them, and gets them in no other way
	return r
}

// sender is the radio neighbor that an LSA came from.
type sender struct {
	id        packet.RouterID
	on        *iface // nil if it came by wire, or from a router with another overlay
	state     *state
	multicast bool
}

func (f *flooder) senderOf(n overlay.Neighbor, unicast bool) sender {
	s := sender{id: n.ID(), multicast: !unicast}
	for on := range radio.PartsOf[*iface](f.Router) {
		if p := on.Peer(s.id); on.Link == n.Link() && p != nil && on.inOverlay(p) {
			s.on, s.state = on, on.states.Of(p)
		}
	}
	return s
}

// covers reports whether a router should have heard the same packet (§8.1).
func (s sender) covers(id packet.RouterID) bool {
	return id == s.id || s.on != nil && s.multicast && s.state.lists(id)
}

// Relay is steps 2 to 7 of §8.1.
func (f *flooder) Relay(lsa *overlay.Flood) overlay.Relay {
	if lsa.From == nil { // step 5
		return overlay.Relay{Send: true}
	}
	from := f.senderOf(lsa.From, lsa.Unicast)
	uncovered := func(p *radio.Peer) bool { return p.TwoWay() && !from.covers(p.ID) }
	switch here := from.on == f.iface; {
	case !slices.ContainsFunc(f.Peers, uncovered): // step 2
		return overlay.Relay{}
	case here && f.self.Level == mdr.Other: // step 3
		return overlay.Relay{}
	case f.selection.Floods, !here && !f.hasHigherRelay(from): // steps 5, 6a and 7
		return overlay.Relay{Send: true}
	}
	wait := f.options.BackupWait + f.Jitter(f.options.BackupWait) // steps 4 and 6b
	f.waits[lsa.Key] = &backupWait{lsa.LSAHeader, f.IDs(uncovered), f.Router.Now() + wait}
	return overlay.Relay{Send: true, After: wait}
}

// hasHigherRelay reports whether a neighbor on both interfaces has the LSA too, and outranks us here (step 6a).
func (f *flooder) hasHigherRelay(from sender) bool {
	return from.on != nil && slices.ContainsFunc(f.Peers, func(p *radio.Peer) bool {
		there := from.on.Peer(p.ID)
		onBoth := f.inOverlay(p) && there != nil && there.TwoWay()
		return onBoth && from.covers(p.ID) && f.states.Of(p).Outranks(f.self)
	})
}

// Reconsider relays as a backup if a neighbor may still lack the LSA (§8.1.2).
func (f *flooder) Reconsider(lsa *overlay.Flood, _ []overlay.Neighbor) overlay.Relay {
	w := f.waits[lsa.Key]
	delete(f.waits, lsa.Key)
	return overlay.Relay{Send: w != nil && slices.ContainsFunc(w.uncovered, func(id packet.RouterID) bool {
		p := f.Peer(id)
		return p != nil && p.TwoWay()
	})}
}

// sweep forgets the lists of instances that were replaced while we waited.
func (f *flooder) sweep() {
	now := f.Router.Now()
	maps.DeleteFunc(f.waits, func(_ packet.Key, w *backupWait) bool { return w.until+f.options.BackupWait < now })
}

// cover takes those that have an instance off its lists, on each interface (§8, §8.4).
func (f *flooder) cover(h packet.LSAHeader, has func(packet.RouterID) bool) {
	for on := range radio.PartsOf[*iface](f.Router) {
		if w := on.flooder.waits[h.Key]; w != nil && w.Compare(h) == 0 {
			w.uncovered = slices.DeleteFunc(w.uncovered, has)
		}
	}
}

// OverhearAck implements [overlay.Overhearer].
func (f *flooder) OverhearAck(n overlay.Neighbor, h packet.LSAHeader) {
	f.cover(h, func(id packet.RouterID) bool { return id == n.ID() })
}

// Ack is §8.2.
func (f *flooder) Ack(r *overlay.Receipt) overlay.Ack {
	switch r.Arrival {
	case overlay.Newer: // rule 1
		if r.Relayed {
			return overlay.GatherElsewhere
		}
		return overlay.GatherEverywhere
	case overlay.Unwanted:
		return overlay.GatherAck
	case overlay.Older:
		return overlay.NoAck
	}
	f.cover(r.LSAHeader, f.senderOf(r.From, r.Unicast).covers)
	switch {
	case !r.Unicast: // rule 2
		return overlay.NoAck
	case f.hasManyAdjacencies(): // rule 3a
		return overlay.PromptAckHere
	}
	return overlay.GatherAck // rule 3b
}

// hasManyAdjacencies reports whether a prompt acknowledgment is likely to stop other neighbors' retransmissions.
func (f *flooder) hasManyAdjacencies() bool {
	biconnectedBackup := f.self.Level == mdr.Backup && f.options.Connectivity == mdr.Biconnected
	return f.self.Level == mdr.MDR || biconnectedBackup || !f.reduced()
}
