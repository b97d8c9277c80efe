package mdrospf

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// helloRepeatCount is the number of Hellos that tell of a change (§3.2).
const helloRepeatCount = 3

// announcer knows what our Hellos have said, and so what a differential one must list (§4.1.2).
type announcer struct {
	hello                // the last one
	untilFull  int       // differential Hellos
	told, next []telling // by rising ID
	sentAt     time.Duration

	tlv, costs []byte // reused
}

// telling is an entry with the number of Hellos that must still have it.
type telling struct {
	entry
	repeats int
}

// compose makes the next Hello from the present entries, which come by rising ID. Those that have repeats set are
// listed even if nothing about them has changed. If lost neighbors could make a differential Hello list more than
// there is room for, it is a full one.
func (a *announcer) compose(present []telling, refresh, room int) {
	a.noteChanges(present)
	a.sequence++
	a.differential = a.untilFull > 0 && len(a.told) <= room
	if a.untilFull--; !a.differential {
		a.untilFull = refresh - 1
	}
	a.hasCosts = slices.ContainsFunc(present, func(t telling) bool { return t.list.bidirectional() && t.cost != 1 })
	a.entries = a.entries[:0]
	for k := range a.told {
		t := &a.told[k]
		if a.differential && t.repeats > 0 || !a.differential && t.list != listDown {
			a.entries = append(a.entries, t.entry)
		}
		t.repeats = max(t.repeats-1, 0)
	}
	slices.SortStableFunc(a.entries, func(x, y entry) int { return cmp.Compare(x.list, y.list) })
}

// noteChanges makes told the present entries, and those that have gone lately.
func (a *announcer) noteChanges(present []telling) {
	old, next := a.told, a.next[:0]
	for len(old) > 0 || len(present) > 0 {
		var was, now telling
		if len(old) > 0 && (len(present) == 0 || old[0].id <= present[0].id) {
			was, old = old[0], old[1:]
			now.entry = entry{id: was.id, list: listDown}
		}
		if len(present) > 0 && (was.id == 0 || was.id == present[0].id) {
			now, present = present[0], present[1:]
		}
		if now.repeats = max(now.repeats, was.repeats); now.entry != was.entry {
			now.repeats = helloRepeatCount
		}
		if now.list != listDown || now.repeats > 0 {
			next = append(next, now)
		}
	}
	a.told, a.next = next, a.told
}

// Size implements [radio.HelloPart]: two TLVs, and a cost for each neighbor.
func (*iface) Size() (fixed, each int) {
	return 2*radio.TLVHeaderLen + helloLen + metricHeaderLen + costLen, costLen
}

// WriteHello selects, and announces the result (§4.1).
func (i *iface) WriteHello(h *overlay.OutgoingHello) {
	i.update()
	i.flooder.sweep()
	a := &i.announcer
	a.sentAt, a.allAdjacent = i.Router.Now(), !i.reduced()
	present, plainNeighbor := i.presentEntries(h.Neighbors)
	room := i.Capacity()
	if plainNeighbor {
		room = 0
	}
	a.compose(present, i.options.TwoHopRefresh, room)
	h.Neighbors = h.Neighbors[:0]
	for _, e := range a.entries {
		h.Neighbors = append(h.Neighbors, e.id)
	}
	h.DR, h.BDR = packet.ID(i.selection.Parent), packet.ID(i.selection.BackupParent)
	i.addTLVs(h)
}

// presentEntries puts the neighbors in their lists. It also reports whether one cannot read differential Hellos.
func (i *iface) presentEntries(ids []packet.RouterID) (present []telling, plainNeighbor bool) {
	present = i.present[:0]
	for _, id := range ids {
		p, t := i.Peer(id), telling{entry: entry{id: id, list: listInit}}
		if p == nil {
			continue
		}
		s := i.states.Of(p)
		plainNeighbor = plainNeighbor || !s.speaks || p.Incompatible()
		if p.TwoWay() {
			t.list, t.cost = i.listOf(s), i.cost(p)
			if !s.hearsUs { // §4.1.2
				t.repeats = 1
			}
		}
		present = append(present, t)
	}
	i.present = present
	return present, plainNeighbor
}

func (i *iface) listOf(s *state) list {
	switch {
	case i.dependent(s):
		return listDependent
	case s.Selected:
		return listSelected
	}
	return listOther
}

// addTLVs puts ours first and last. NRL's daemon steps over TLVs without their padding, and aborts if it then takes
// other bytes for a second MDR-Hello TLV. So the private ones between, whose readers ignore a tail, are filled out.
func (i *iface) addTLVs(h *overlay.OutgoingHello) {
	a := &i.announcer
	for k, t := range h.TLVs {
		if missing := t.Len() - radio.TLVHeaderLen - len(t.Value); missing > 0 {
			h.TLVs[k].Value = append(slices.Clip(t.Value), make([]byte, missing)...)
		}
	}
	a.tlv = a.appendTLV(a.tlv[:0])
	h.TLVs = slices.Insert(h.TLVs, 0, packet.TLV{Type: typeHello, Value: a.tlv})
	if a.hasCosts {
		usual := i.Link.Settings().Cost
		if listed := a.bidirectional(); len(listed) > 0 {
			usual = listed[0].cost
		}
		a.costs = a.appendCosts(a.costs[:0], usual)
		h.TLVs = append(h.TLVs, packet.TLV{Type: typeMetric, Value: a.costs})
	}
}

// cost is that of a link as our router-LSA gives it, so that neighbors choose links that lead around a stub router.
func (i *iface) cost(p *radio.Peer) uint16 {
	if i.inputs.stubRouter {
		return math.MaxUint16
	}
	return p.Cost()
}

// helloSoon brings the next Hello forward for a new neighbor, as NRL's daemon does. The link is then in use within
// a second, and not after three intervals. Such Hellos keep an eighth of an interval apart.
func (i *iface) helloSoon() {
	gap := i.Link.Settings().Hello / 8
	i.Link.HelloBy(max(i.Router.Now()+i.Jitter(gap/8), i.announcer.sentAt+gap))
}
