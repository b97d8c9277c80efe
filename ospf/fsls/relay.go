package fsls

import (
	"cmp"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// link stops updates at the edge of their radius. Wired interfaces have no overlay, and so carry every instance.
type link struct {
	overlay.Link
	outer   *fisheye
	inner   overlay.LinkHooks
	settled overlay.Neighbor // the sender of the last DD, if it does without far limited instances
}

func (l *link) Relay(f *overlay.Flood) overlay.Relay {
	if m, hops, stop := l.outer.stops(f); stop {
		l.outer.keep(f, m, hops)
		return overlay.Relay{}
	}
	return l.innerRelay(f)
}

func (l *link) innerRelay(f *overlay.Flood) overlay.Relay {
	if l.inner.Relay == nil {
		return overlay.Relay{Send: true}
	}
	return l.inner.Relay.Relay(f)
}

func (l *link) Owes(n overlay.Neighbor, f *overlay.Flood) bool {
	if _, _, stop := l.outer.stops(f); stop {
		return false
	}
	return l.inner.Owes == nil || l.inner.Owes.Owes(n, f)
}

// stops reports whether this router is at or beyond the edge of an instance's radius. The answer rests
// on its own distance from the originator, not on the way that the instance came.
func (o *fisheye) stops(f *overlay.Flood) (m mark, hops int, stop bool) {
	m = markOf(o.area.Version(), f.LSAHeader, f.LSA)
	// No limited instance outlasts a refresh, but one from before its originator restarted. That must get back to it.
	fromBeforeRestart := m&frontierBit == 0 && elapsed(f.LSAHeader, 0) >= o.spec.Refresh
	if m == global || fromBeforeRestart || f.Adv == o.area.RouterID() {
		return m, 0, false
	}
	hops, known := o.distance(f)
	return m, hops, known && hops >= m.radius(elapsed(f.LSAHeader, hops))
}

// distance returns the hops to an instance's originator. For one that is out of reach, the age is a bound.
// There is none for a router that we only now hear of, whose LSA must pass.
func (o *fisheye) distance(f *overlay.Flood) (hops int, known bool) {
	if f.From != nil && f.From.ID() == f.Adv {
		return 1, !o.fresh
	}
	if r, ok := o.area.Reach(f.Adv); ok {
		return r.Hops, true
	}
	return int(f.Age &^ packet.DoNotAge), !o.fresh
}

// elapsed estimates the time since an instance was originated. Each hop has added a second to its age.
func elapsed(h packet.LSAHeader, hops int) time.Duration {
	return time.Duration(int(h.Age&^packet.DoNotAge)-hops) * time.Second
}

// frontier holds the AFHSLS updates that stopped here, until their next ring is due.
type frontier struct {
	kept map[packet.Key]keptUpdate
	due  time.Duration
}

type keptUpdate struct {
	from overlay.Neighbor
	due  time.Duration
}

// The frontier waits a little longer than the ring, and longer the farther out it is, so that a newer
// instance from the originator or from an inner frontier comes first.
const (
	frontierGuard       = time.Second
	frontierGuardPerHop = 250 * time.Millisecond
)

func (o *fisheye) keep(f *overlay.Flood, m mark, hops int) {
	after, ok := m.passes(hops)
	if !ok {
		return
	}
	wait := after - elapsed(f.LSAHeader, hops) + frontierGuard + time.Duration(hops)*frontierGuardPerHop
	due := o.area.Now() + wait
	o.frontier.kept[f.Key] = keptUpdate{f.From, due}
	o.frontier.due = min(o.frontier.due, due)
	o.arm()
}

// advanceFrontier relays the kept updates that are due, as if they had just arrived.
func (o *fisheye) advanceFrontier() {
	var ready []packet.Key
	o.frontier.due, o.fresh = never, false
	for key, k := range o.frontier.kept {
		if k.due <= o.area.Now() {
			ready = append(ready, key)
		} else {
			o.frontier.due = min(o.frontier.due, k.due)
		}
	}
	slices.SortFunc(ready, func(a, b packet.Key) int { return cmp.Or(cmp.Compare(a.Adv, b.Adv), cmp.Compare(a.ID, b.ID)) })
	for _, key := range ready {
		f := overlay.Flood{From: o.frontier.kept[key].from}
		delete(o.frontier.kept, key)
		if f.From != nil && f.From.State() == overlay.Down {
			f.From = nil
		}
		var held bool
		if f.LSA, f.LSAHeader, held = o.area.Lookup(key); !held {
			continue
		}
		for _, l := range o.links {
			if l.Relay(&f).Send {
				l.Flood(key, false)
			}
		}
	}
}
