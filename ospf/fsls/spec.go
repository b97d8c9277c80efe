// Package fsls is fuzzy-sighted link state routing. A far link hardly changes anyone's next hop, so a router tells
// those near it of its changes often, and those far from it seldom. The method is from "Making Link-State Routing
// Scale for Ad Hoc Networks" (Santiváñez, Ramanathan and Stavrakakis), and its active frontier from "On the
// performance of the HSLS Routing Protocol for Mobile Ad hoc Networks" (Koltsidas, Dimitriadis and Pavlidou).
//
// All of it is in this package, as an overlay that wraps any other: see [Spec]. The originator chooses a radius in
// hops for each instance of its router-LSA (schedule.go), and marks it in a byte that standard routers ignore
// (mark.go). Such a limited instance is neither relayed (relay.go) nor described (exchange.go) beyond its radius, and
// routes outlast the disagreements that follow (memory.go). The key "scope" of package
// [github.com/gospf/gospf/ospf/manet/profile] turns it on, and docs/scoping.md gives the wire format.
package fsls

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
)

// Scope is a member of the fuzzy-sighted family.
type Scope uint8

// The scopes.
const (
	None     Scope = iota // own updates go everywhere at once; others' scopes are honored
	DLS                   // changes are gathered for an interval, and go everywhere
	NSLS                  // changes go a fixed radius, and everywhere only at the refresh
	HSLS                  // each doubling of the wait doubles the radius
	AFHSLS                // HSLS in which the edge of one ring starts the next
	Adaptive              // sends at once in a quiet or small network, and is otherwise HSLS
)

var scopeNames = []string{"none", "dls", "nsls", "hsls", "afhsls", "adaptive"}

// String returns the name that the configuration uses.
func (s Scope) String() string {
	if int(s) >= len(scopeNames) {
		return fmt.Sprintf("scope %d", uint8(s))
	}
	return scopeNames[s]
}

const (
	defaultInterval = 4 * time.Second
	defaultRefresh  = time.Minute
	minInterval     = 100 * time.Millisecond
	maxRefresh      = 30 * time.Minute // LSRefreshTime
)

// Spec adds scoped updates to an overlay. All the interfaces of an area must agree on all but Inner.
type Spec struct {
	// Inner floods and forms adjacencies; nil is plain OSPF.
	Inner overlay.Spec
	Scope Scope
	// Radii are the rings in hops: ring i is due every 2^i intervals, and the ring after the last is the whole
	// area. The default is 2, 4, 8 and so on. NSLS takes one radius, by default 2. DLS and AFHSLS take none.
	Radii []int
	// Interval is the papers' te, the period of the innermost ring. The default is 4 s.
	Interval time.Duration
	// Refresh is the papers' tb, the longest that a change waits to go everywhere. The default is 60 s.
	Refresh time.Duration
	// Small makes every ring global while no router is more hops away than this.
	Small int
	// Busy does the same while fewer router-LSAs than this arrive a second.
	Busy int
	// SoftState refreshes as the papers do: everywhere, once nothing has been sent for the refresh time, whether
	// or not anything has changed. It is for comparing with them. A still network then never falls silent.
	SoftState bool
}

// Defaults implements [overlay.Defaulter].
func (s Spec) Defaults() overlay.Defaults { return overlay.DefaultsOf(s.Inner) }

// String implements [overlay.Spec].
func (s Spec) String() string {
	if s.Scope == None {
		return s.inner().String()
	}
	return fmt.Sprintf("%s, scope %s", s.inner(), s.Scope)
}

// Validate says why the spec cannot work.
func (s Spec) Validate() error {
	s = s.withDefaults()
	switch {
	case s.Scope > Adaptive:
		return fmt.Errorf("unknown %s", s.Scope)
	case s.Interval < minInterval:
		return fmt.Errorf("scope-interval is %s: use %s or more", s.Interval, minInterval)
	case s.Refresh < s.Interval || s.Refresh > maxRefresh:
		return fmt.Errorf("scope-refresh is %s: use from scope-interval (%s) to %s", s.Refresh, s.Interval, maxRefresh)
	case s.Scope == AFHSLS && !slices.Contains(frontierIntervals[:], s.Interval):
		return fmt.Errorf("scope-interval is %s, but afhsls can tell other routers only one of %v", s.Interval, frontierIntervals)
	}
	return s.validateRadii()
}

func (s Spec) validateRadii() error {
	switch {
	case len(s.Radii) == 0:
		return nil
	case s.Scope == None || s.Scope == DLS || s.Scope == AFHSLS:
		return fmt.Errorf("scope-radii cannot be set with scope %s: use hsls, nsls or adaptive", s.Scope)
	case s.Scope == NSLS && len(s.Radii) > 1:
		return fmt.Errorf("scope-radii is %v, but nsls has one radius", s.Radii)
	case !slices.IsSorted(s.Radii) || s.Radii[0] < 1 || s.Radii[len(s.Radii)-1] > maxRadius:
		return fmt.Errorf("scope-radii is %v: use hop counts from 1 to %d, smallest first", s.Radii, maxRadius)
	}
	return nil
}

func (s Spec) withDefaults() Spec {
	s.Interval = cmp.Or(s.Interval, defaultInterval)
	s.Refresh = cmp.Or(s.Refresh, max(defaultRefresh, s.Interval))
	return s
}

func (s Spec) agreesWith(o Spec) error {
	sameTimes := s.Interval == o.Interval && s.Refresh == o.Refresh && s.SoftState == o.SoftState
	if s.Scope != o.Scope || !sameTimes || s.Small != o.Small || !slices.Equal(s.Radii, o.Radii) {
		return errors.New("interfaces of one area share a router-LSA: give them the same scope settings")
	}
	return nil
}

// radius returns that of a ring, counted from 0.
func (s Spec) radius(ring int) int {
	switch {
	case s.Scope == NSLS && len(s.Radii) == 0:
		return 2
	case s.Scope == NSLS:
		return s.Radii[0]
	case ring < len(s.Radii):
		return s.Radii[ring]
	case s.Scope == AFHSLS && ring < frontierRings,
		(s.Scope == HSLS || s.Scope == Adaptive) && len(s.Radii) == 0 && ring < doublingRings:
		return 2 << ring
	}
	return everywhere
}

func (s Spec) inner() overlay.Spec {
	if s.Inner == nil {
		return plain{}
	}
	return s.Inner
}

// plain is the overlay that leaves every decision to OSPF.
type plain struct{}

func (plain) New(overlay.Area) overlay.Overlay { return plain{} }
func (plain) String() string                   { return "plain" }
func (plain) Hooks() overlay.AreaHooks         { return overlay.AreaHooks{} }
func (plain) Detach(overlay.Link)              {}

func (plain) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{}, nil
}
