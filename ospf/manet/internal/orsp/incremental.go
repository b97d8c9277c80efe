package orsp

import (
	"math"
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// The flags of the State Check Sequence TLV (RFC 5820 §3.2.2).
const (
	flagRequest    = 0x8000
	flagFullState  = 0x4000
	flagIncomplete = 0x2000
)

// The layout of that TLV: a sequence number, and then the flags.
const (
	sequenceFlagsAt = 2
	sequenceLen     = 4
)

// dropRepeats is the number of Hellos that name a dropped neighbor (§3.2.6.2).
const dropRepeats = 3

// changes is what our incremental Hellos have told the neighbors so far.
type changes struct {
	sequence          uint16
	neighbors, relays []packet.RouterID
	drops             []drop
	asked             bool // someone wants our full state

	added, dropped, listed []packet.RouterID // reused
}

type drop struct {
	id   packet.RouterID
	left int
}

// next skips zero (§3.2.8).
func next(sequence uint16) uint16 { return max(sequence+1, 1) }

// writeChanges cuts the neighbor list and adds the TLVs of §3.2. It returns the changes of relays to announce.
func (h *hello) writeChanges(out *overlay.OutgoingHello) (added, dropped []packet.RouterID) {
	c := h.changes
	c.noteDrops(out.Neighbors)
	changed := c.sequence == 0 || !slices.Equal(c.neighbors, out.Neighbors) || !slices.Equal(c.relays, h.active)
	var flags uint16
	if changed {
		c.sequence = next(c.sequence)
	}
	full := c.asked || changed && c.sequence == 1
	switch {
	case full:
		flags = flagFullState
	case !changed:
		flags = flagIncomplete // a router that missed this number's first Hello must not take this for it
	}

	// A neighbor that cannot read changes is always named (§3.2.9, §3.3.12), and so is one below Exchange.
	c.listed, c.added, c.dropped = c.listed[:0], c.added[:0], c.dropped[:0]
	for _, id := range out.Neighbors {
		p := h.Peer(id)
		readsChanges := p != nil && p.State >= overlay.Exchange && h.states.Of(p).incremental
		if full || !readsChanges || !slices.Contains(c.neighbors, id) {
			c.listed = append(c.listed, id)
		}
	}
	for _, id := range h.active {
		if full || !h.states.Of(h.Peer(id)).incremental || !slices.Contains(c.relays, id) {
			c.added = append(c.added, id)
		}
	}
	for _, id := range c.relays {
		if !full && !slices.Contains(h.active, id) {
			c.dropped = append(c.dropped, id)
		}
	}
	c.neighbors, c.relays = append(c.neighbors[:0], out.Neighbors...), append(c.relays[:0], h.active...)
	out.Neighbors, c.asked = append(out.Neighbors[:0], c.listed...), false
	h.writeSequence(out, flags)
	return c.added, c.dropped
}

// noteDrops adds the neighbors that have gone since the last Hello, and takes out those that are back.
func (c *changes) noteDrops(neighbors []packet.RouterID) {
	c.drops = slices.DeleteFunc(c.drops, func(d drop) bool { return d.left == 0 || slices.Contains(neighbors, d.id) })
	for _, id := range c.neighbors {
		if !slices.Contains(neighbors, id) {
			c.drops = append(c.drops, drop{id, dropRepeats})
		}
	}
}

func (h *hello) writeSequence(out *overlay.OutgoingHello, flags uint16) {
	requests := h.value(typeRequestFrom)
	for _, p := range h.Peers {
		if h.states.Of(p).missing {
			requests, flags = radio.AppendID(requests, p.ID), flags|flagRequest
		}
	}
	h.put(out, typeSequence, be.AppendUint16(be.AppendUint16(h.value(typeSequence), h.changes.sequence), flags))
	drops := h.value(typeDrop)
	for i := range h.changes.drops {
		d := &h.changes.drops[i]
		drops = radio.AppendID(drops, d.id)
		d.left--
	}
	if len(drops) > 0 {
		h.put(out, typeDrop, drops)
	}
	if len(requests) > 0 {
		h.put(out, typeRequestFrom, requests)
	}
}

// readChanges follows §3.2.8 for a Hello with the I bit, and reports whether it has full state for us.
// Otherwise not being listed means nothing, and only a Neighbor Drop TLV ends the relationship.
func (h *hello) readChanges(s *state, in *overlay.IncomingHello) (full bool) {
	self := h.Router.RouterID()
	var sequence, flags uint16
	if b, _ := radio.Find(in.TLVs, typeSequence); len(b) >= sequenceLen {
		sequence, flags = be.Uint16(b), be.Uint16(b[sequenceFlagsAt:])
	}
	meansUs := func(typ uint16) bool {
		ids, ok := radio.Find(in.TLVs, typ)
		return !ok || radio.IDs(ids).Contains(self)
	}
	if h.changes != nil && flags&flagRequest != 0 && meansUs(typeRequestFrom) {
		h.changes.asked = true
	}
	complete := flags&flagIncomplete == 0
	backToOne := sequence == 1 && s.sequence != 1 && s.sequence != math.MaxUint16 // and not by wrapping
	restarted := backToOne && complete && flags&flagFullState == 0
	full = flags&flagFullState != 0 && meansUs(typeFullStateFor) || restarted

	drops, _ := radio.Find(in.TLVs, typeDrop)
	s.listsUs = slices.Contains(in.Neighbors, self) || s.listsUs && !full && !radio.IDs(drops).Contains(self)
	in.ListsUs = s.listsUs

	relays, _ := radio.Find(in.TLVs, typeRelays)
	hasChanges := len(in.Neighbors) > 0 || len(drops) > 0 || len(relays) > relaysHeaderLen
	follows := sequence == next(s.sequence) && complete && hasChanges
	switch {
	case full:
		s.sequence, s.missing = sequence, false
	case s.sequence != 0 && (sequence == s.sequence || follows):
		s.sequence = sequence
		s.missing = s.missing || !s.listsUs // §3.2.7
	default:
		s.missing = true
	}
	return full
}
