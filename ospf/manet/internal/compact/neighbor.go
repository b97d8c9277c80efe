package compact

import (
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/quality"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const maxNeighbors = 512

// neighbor is a radio that is heard on a link. Each part of the overlay has its own field.
type neighbor struct {
	overlay.Neighbor
	id       packet.RouterID
	slot     int
	plain    bool // it does not speak this protocol
	extended bool // it speaks version 2

	sensed sensed
	cost   linkCost
	view   view
	sync   neighborSync
}

// usable reports whether routes may lead through the neighbor.
func (n *neighbor) usable() bool {
	if n.plain {
		return n.State() == overlay.Full
	}
	return !n.sensed.overdue && n.State() >= overlay.TwoWay
}

// view is what a neighbor's router-LSA says.
type view struct {
	valid     bool
	reach     set    // our neighbors that it has a good link to
	costToUs  uint16 // zero if it advertises no link to us
	reachedUs bool   // some instance has
}

// neighbors is the table of a link.
type neighbors struct {
	area    overlay.Area
	channel *quality.Channel
	// goodCost is the highest cost of a link that most multicasts cross.
	goodCost uint16

	slots   []*neighbor                   // nil where a slot is free
	byID    map[packet.RouterID]*neighbor // the oldest, if a router is heard by several radios
	load    rate                          // of bytes heard
	count   int
	plain   int
	overdue int
	edges   []overlay.Edge // a buffer
}

func (t *neighbors) all(yield func(*neighbor) bool) {
	for _, n := range t.slots {
		if n != nil && !yield(n) {
			return
		}
	}
}

// find returns nil for a neighbor that is new, or on another interface.
func (t *neighbors) find(on overlay.Neighbor) *neighbor {
	if on == nil {
		return nil
	}
	if n := t.byID[on.ID()]; n == nil || n.Neighbor == on {
		return n
	}
	return t.search(on)
}

func (t *neighbors) search(on overlay.Neighbor) *neighbor {
	for n := range t.all {
		if n.Neighbor == on {
			return n
		}
	}
	return nil
}

func (t *neighbors) add(on overlay.Neighbor) *neighbor {
	n := &neighbor{Neighbor: on, id: on.ID(), slot: slices.Index(t.slots, nil)}
	if n.slot < 0 {
		n.slot, t.slots = len(t.slots), append(t.slots, nil)
	}
	if t.slots[n.slot] = n; t.byID[n.id] == nil {
		t.byID[n.id] = n
	}
	t.count++
	t.staleViews()
	return n
}

func (t *neighbors) remove(n *neighbor) {
	t.setPlain(n, false)
	if t.slots[n.slot] = nil; t.byID[n.id] == n {
		delete(t.byID, n.id)
		if next := t.search(n.Link().Neighbor(n.id)); next != nil {
			t.byID[n.id] = next
		}
	}
	t.count--
	t.staleViews()
}

func (t *neighbors) setPlain(n *neighbor, plain bool) {
	if n.plain {
		t.plain--
	}
	if n.plain = plain; plain {
		t.plain++
	}
}

// hasTwins reports whether some router is heard by more than one radio.
func (t *neighbors) hasTwins() bool { return t.count > len(t.byID) }

// readShortNames reports whether every neighbor reads version 2, and those that rely on us know the same routers.
// Contents is our digest.
func (t *neighbors) readShortNames(contents uint32) bool {
	for n := range t.all {
		if !n.extended && !n.plain || n.listens() && n.sync.contents != contents {
			return false
		}
	}
	return true
}

func (t *neighbors) staleViews() {
	for n := range t.all {
		n.view.valid = false
	}
}

// advertised takes note of a router's new router-LSA.
func (t *neighbors) advertised(id packet.RouterID) {
	if n := t.byID[id]; n != nil && t.hasTwins() {
		t.staleViews()
	} else if n != nil {
		n.view.valid = false
	}
}

func (t *neighbors) viewOf(n *neighbor) *view {
	v := &n.view
	if v.valid {
		return v
	}
	*v = view{valid: true, reachedUs: v.reachedUs}
	t.edges = t.area.Edges(t.edges[:0], n.id)
	for _, e := range t.edges {
		if other := t.byID[e.To]; other != nil && e.Cost <= t.goodCost {
			v.reach.add(other.slot)
		}
		if e.To == t.area.RouterID() && (v.costToUs == 0 || e.Cost < v.costToUs) {
			v.costToUs, v.reachedUs = max(e.Cost, 1), true
		}
	}
	return v
}

// doubtsUs reports whether a neighbor that we hear has withdrawn its link to us, so that it may not hear us.
func (t *neighbors) doubtsUs(n *neighbor) bool {
	v := t.viewOf(n)
	return v.reachedUs && v.costToUs == 0
}

// hasDetour reports whether another neighbor advertises a good link to this one.
func (t *neighbors) hasDetour(to *neighbor) bool {
	for n := range t.all {
		if n != to && n.usable() && (n.id == to.id || t.viewOf(n).reach.has(t.byID[to.id].slot)) {
			return true
		}
	}
	return false
}
