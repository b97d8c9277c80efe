// Package autotune fits a radio interface's Hello interval, and the interval between updates of the router-LSA,
// to how fast links change. It follows the additive-increase, additive- or multiplicative-decrease (AIAMD)
// controller of "Autonomic Tuning of Routing for MANETs" (Huang, Bhatti and Handurukande).
package autotune

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// The limits of the bounds.
const (
	shortest = 100 * time.Millisecond
	longest  = time.Hour
)

// Spec adds self-tuning timers to an overlay.
type Spec struct {
	// Inner floods and forms adjacencies. It must not be nil.
	Inner overlay.Spec
	// Min and Max bound the interval. The defaults are half and twice the interface's Hello interval.
	Min, Max time.Duration
}

// Defaults implements [overlay.Defaulter]. Updates are paced by the tuned interval, so only the cost is passed on.
func (s Spec) Defaults() overlay.Defaults {
	return overlay.Defaults{Cost: overlay.DefaultsOf(s.Inner).Cost}
}

// String implements [overlay.Spec].
func (s Spec) String() string { return fmt.Sprintf("%s, timers aiamd", s.Inner) }

// Validate says why the bounds cannot work.
func (s Spec) Validate() error {
	switch {
	case s.Min != 0 && (s.Min < shortest || s.Min > longest):
		return fmt.Errorf("min-hello-interval is %s: use %s to %s", s.Min, shortest, longest)
	case s.Max != 0 && (s.Max < max(s.Min, shortest) || s.Max > longest):
		return fmt.Errorf("max-hello-interval is %s: use %s to %s", s.Max, max(s.Min, shortest), longest)
	}
	return nil
}

// bounds fills in the defaults. A bound that is given wins over one that is not.
func (s Spec) bounds(hello time.Duration) (low, high time.Duration) {
	high = cmp.Or(s.Max, max(2*hello, s.Min))
	return cmp.Or(s.Min, min(hello/2, high)), high
}

// New implements [overlay.Spec].
func (s Spec) New(area overlay.Area) overlay.Overlay {
	return &tuned{area: area, inner: s.Inner.New(area)}
}

type tuned struct {
	area  overlay.Area
	inner overlay.Overlay
	hooks overlay.AreaHooks // the inner overlay's
	links []*link

	open bool // a Hello has gone out since the last update
	held bool // an update waits for that
}

func (t *tuned) Hooks() overlay.AreaHooks {
	t.hooks = t.inner.Hooks()
	hooks := t.hooks
	hooks.Scope, hooks.Report = t, t
	return hooks
}

func (t *tuned) Attach(host overlay.Link, spec overlay.Spec) (overlay.LinkHooks, error) {
	s, ok := spec.(Spec)
	if !ok {
		return overlay.LinkHooks{}, fmt.Errorf("overlay %q has fixed timers, but another interface of the area has aiamd: "+
			"set the same timers on both", spec)
	}
	if err := s.Validate(); err != nil {
		return overlay.LinkHooks{}, err
	}
	hooks, err := t.inner.Attach(host, s.Inner)
	if err != nil {
		return hooks, err
	}
	l := &link{Link: host, outer: t, spec: s, inner: hooks}
	t.links = append(t.links, l)
	hooks.WriteHello, hooks.ReadHello, hooks.Neighbors = l, l, l
	return hooks, nil
}

func (t *tuned) Detach(host overlay.Link) {
	t.links = slices.DeleteFunc(t.links, func(l *link) bool { return l.Link == host })
	t.inner.Detach(host)
}

// Release lets one update out in each tuned interval.
func (t *tuned) Release(last, next *packet.RouterLSA) (mark uint8, send bool) {
	if t.held = !t.open; t.held {
		return 0, false
	}
	send = true
	if t.hooks.Scope != nil {
		mark, send = t.hooks.Scope.Release(last, next)
	}
	t.open = !send
	return mark, send
}

func (t *tuned) nextInterval() {
	if t.open = true; t.held {
		t.held = false
		t.area.Changed(overlay.ChangedLinks)
	}
}

func (t *tuned) Report() overlay.Report {
	var r overlay.Report
	if t.hooks.Report != nil {
		r = t.hooks.Report.Report()
	}
	for _, l := range t.links {
		c := l.control
		r.Facts = append(slices.Clip(r.Facts), overlay.Fact{
			Name:  "tuned interval of " + l.Name(),
			Value: fmt.Sprintf("%s, between %s and %s", c.interval.Round(time.Millisecond), c.min, c.max),
		})
	}
	return r
}
