package autotune

import (
	"cmp"
	"encoding/binary"
	"math"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

type link struct {
	overlay.Link
	outer *tuned
	spec  Spec
	inner overlay.LinkHooks

	control   controller
	announced [2]time.Duration // in the last two Hellos
	since     time.Duration    // the start of the period
	changes   int
	routes    map[packet.RouterID]overlay.Reach // at the start of the period
}

func (l *link) NeighborChanged(n overlay.Neighbor, was overlay.State) {
	if (was >= overlay.TwoWay) != (n.State() >= overlay.TwoWay) {
		l.changes++
	}
	if l.inner.Neighbors != nil {
		l.inner.Neighbors.NeighborChanged(n, was)
	}
}

func (l *link) WriteHello(h *overlay.OutgoingHello) {
	s := l.Settings()
	l.tune(s.Hello)
	r := l.control.interval
	// A longer interval is used only once two Hellos have announced it, in case one is lost.
	wait := min(r, cmp.Or(l.announced[0], r), cmp.Or(l.announced[1], r))
	l.announced = [2]time.Duration{r, l.announced[0]}
	dead := time.Duration(float64(r) * float64(s.Dead) / float64(s.Hello))
	h.Interval, h.Dead, h.Next = r, dead, wait
	h.TLVs = append(h.TLVs, deadTLV(dead))
	if l.inner.WriteHello != nil {
		l.inner.WriteHello.WriteHello(h)
	}
	if h.Next >= wait { // the inner overlay adds no jitter
		h.Next = wait - time.Duration(l.outer.area.Rand().Int64N(int64(wait/4)))
	}
}

// deadTLV tells neighbors that the intervals are tuned, and gives the dead interval more finely than a Hello can.
func deadTLV(dead time.Duration) packet.TLV {
	const unit = 10 * time.Millisecond
	units := (dead + unit - 1) / unit
	if units > math.MaxUint16 {
		units = 0
	}
	value := binary.BigEndian.AppendUint16(private.Append(nil, radio.KindDead), uint16(units))
	return packet.TLV{Type: private.Type, Value: value}
}

// tune ends a period, unless the Hello has been brought far forward.
func (l *link) tune(hello time.Duration) {
	c, now := &l.control, l.outer.area.Now()
	c.min, c.max = l.spec.bounds(hello)
	c.interval = min(max(cmp.Or(c.interval, hello), c.min), c.max)
	if l.routes != nil && now-l.since < min(l.announced[0], l.announced[1])/2 {
		return
	}
	first := l.routes == nil
	p := period{length: now - l.since, linkChanges: l.changes}
	p.routes, p.routeChanges = l.countRoutes()
	if !first && p.length > 0 {
		c.step(p)
	}
	l.since, l.changes = now, 0
	l.outer.nextInterval()
}

// countRoutes returns how many routers are in reach, and for how many the distance has changed.
func (l *link) countRoutes() (routes, changes int) {
	area, before := l.outer.area, l.routes
	l.routes = make(map[packet.RouterID]overlay.Reach, len(before))
	gone := len(before)
	for _, id := range area.Routers() {
		r, ok := area.Reach(id)
		if !ok {
			continue
		}
		l.routes[id] = r
		was, had := before[id]
		if had {
			gone--
		}
		if !had || was != r {
			changes++
		}
	}
	return len(l.routes), changes + gone
}

// ReadHello holds a neighbor that tunes its timers to the dead interval that it announces.
func (l *link) ReadHello(n overlay.Neighbor, h *overlay.IncomingHello) {
	radio.AcceptTuned(h)
	if l.inner.ReadHello != nil {
		l.inner.ReadHello.ReadHello(n, h)
	}
}
