// Package profile combines the radio overlays. A profile names a way of flooding, of forming adjacencies and of
// advertising links; [Settings] may replace any of them, and add scoped updates, tuned timers and a metric.
package profile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// Settings choose the overlay of a MANET interface. A zero field is left to the profile.
// The tags are the keys of the configuration file.
type Settings struct {
	Profile   Name      `toml:"profile,omitempty" json:"profile,omitempty"`
	Flooding  Flooding  `toml:"flooding,omitempty" json:"flooding,omitempty"`
	Adjacency Adjacency `toml:"adjacency,omitempty" json:"adjacency,omitempty"`
	Topology  Topology  `toml:"topology,omitempty" json:"topology,omitempty"`
	Scope     Scope     `toml:"scope,omitempty" json:"scope,omitempty"`
	Timers    Timers    `toml:"timers,omitempty" json:"timers,omitempty"`
	Metric    Metric    `toml:"metric,omitempty" json:"metric,omitempty"`

	// Willingness to relay for others runs from 1 (as a last resort) to 6. The default is 3.
	Willingness int `toml:"willingness,omitempty" json:"willingness,omitempty"`
	// IncrementalHellos lists only changes in a Hello (RFC 5820 §3.2).
	IncrementalHellos bool `toml:"incremental-hellos,omitempty" json:"incremental-hellos,omitempty"`
	// AnyPacketKeepsAlive lets each valid packet, not only a Hello, show that a neighbor is still there.
	AnyPacketKeepsAlive bool `toml:"any-packet-keeps-alive,omitempty" json:"any-packet-keeps-alive,omitempty"`
	// OneWayLinks lets data cross links that work in one direction only.
	OneWayLinks bool `toml:"one-way-links,omitempty" json:"one-way-links,omitempty"`
	// MinLinkQuality is the share of Hellos, below 1, that must arrive for a link to be relied on.
	// A weaker one is used only where there is no other. The default is 0.5 with ETX, and otherwise no limit.
	MinLinkQuality float64 `toml:"min-link-quality,omitempty" json:"min-link-quality,omitempty"`
	// RadioRange is the length in meters of the longest link. The default is 250.
	RadioRange float64 `toml:"radio-range,omitempty" json:"radio-range,omitempty"`
	// SignalFloor is the level in dBm at which the longest link is received. The default is -90.
	SignalFloor float64 `toml:"signal-floor,omitempty" json:"signal-floor,omitempty"`

	// ScopeRadii are the rings of a scope in hops, smallest first. The default depends on the scope.
	ScopeRadii []int `toml:"scope-radii,omitempty" json:"scope-radii,omitempty"`
	// ScopeInterval is the period of the innermost ring. The default is 4 s, or 2 s with the default profile's own scope.
	ScopeInterval time.Duration `toml:"scope-interval,omitempty" json:"scope-interval,omitempty"`
	// ScopeRefresh is the longest that a change waits to go everywhere. The default is 60 s.
	ScopeRefresh time.Duration `toml:"scope-refresh,omitempty" json:"scope-refresh,omitempty"`
	// MinHelloInterval and MaxHelloInterval bound tuned timers. The defaults are half and twice the Hello interval.
	MinHelloInterval time.Duration `toml:"min-hello-interval,omitempty" json:"min-hello-interval,omitempty"`
	MaxHelloInterval time.Duration `toml:"max-hello-interval,omitempty" json:"max-hello-interval,omitempty"`

	// The rest are the parameters of profile "mdr" (RFC 5614 §3.2).

	// AdjacencyConnectivity defaults to uniconnected, and LSAFullness to min-cost.
	AdjacencyConnectivity Connectivity `toml:"adjacency-connectivity,omitempty" json:"adjacency-connectivity,omitempty"`
	LSAFullness           Fullness     `toml:"lsa-fullness,omitempty" json:"lsa-fullness,omitempty"`
	// TwoHopRefresh makes one in so many Hellos full, and the others differential. The default is 3.
	TwoHopRefresh int `toml:"two-hop-refresh,omitempty" json:"two-hop-refresh,omitempty"`
	// MDRConstraint is 3 by default. With 2 more routers become MDRs, and floods take fewer hops.
	MDRConstraint int `toml:"mdr-constraint,omitempty" json:"mdr-constraint,omitempty"`
	// BackupWaitInterval is the least time that a backup waits before it relays. The default is 0.5 s.
	BackupWaitInterval time.Duration `toml:"backup-wait-interval,omitempty" json:"backup-wait-interval,omitempty"`
	// AckInterval is the time between packets of delayed acknowledgments. The default is 1 s.
	AckInterval time.Duration `toml:"ack-interval,omitempty" json:"ack-interval,omitempty"`
}

var profiles = map[Name]Settings{
	Classic: {Flooding: FloodAll, Adjacency: AdjacencyAll, Topology: TopologyAll},
	MPROSPF: {Flooding: FloodMPR, Adjacency: AdjacencyMPR, Topology: TopologyPathMPR},
	MPRSP:   {Flooding: FloodMPR, Adjacency: AdjacencySmartPeering, Topology: TopologyPathMPR},
	ORSP:    {Flooding: FloodOverlapping, Adjacency: AdjacencySmartPeering, Topology: TopologyAdjacent},
	SlotU:   {Flooding: FloodMPR, Adjacency: AdjacencySlotU, Topology: TopologyPathMPR},
	SlotD:   {Flooding: FloodMPR, Adjacency: AdjacencySlotD, Topology: TopologyPathMPR},
	Cluster: {Flooding: FloodCluster, Adjacency: AdjacencyCluster, Topology: TopologyAll},
}

// Resolve returns the settings with each choice filled in, or the reason why they cannot work.
func (s Settings) Resolve() (Settings, error) {
	err := errors.Join(
		s.Profile.UnmarshalText([]byte(s.Profile)),
		s.Flooding.UnmarshalText([]byte(s.Flooding)),
		s.Adjacency.UnmarshalText([]byte(s.Adjacency)),
		s.Topology.UnmarshalText([]byte(s.Topology)),
		s.Scope.UnmarshalText([]byte(s.Scope)),
		s.Timers.UnmarshalText([]byte(s.Timers)),
		s.Metric.UnmarshalText([]byte(s.Metric)),
		s.AdjacencyConnectivity.UnmarshalText([]byte(s.AdjacencyConnectivity)),
		s.LSAFullness.UnmarshalText([]byte(s.LSAFullness)),
	)
	if err != nil {
		return Settings{}, err
	}
	given := s
	s = s.withDefaults()
	if err := cmp.Or(given.checkBuild(), s.checkRanges(), s.checkMDR(), s.checkDefault(),
		s.checkCombination(), s.scoped(nil).Validate(), s.tuned(nil).Validate()); err != nil {
		return Settings{}, err
	}
	return s, nil
}

func (s Settings) withDefaults() Settings {
	s.Profile = cmp.Or(s.Profile, Default)
	base := s.base()
	s.Flooding = cmp.Or(s.Flooding, base.Flooding)
	s.Adjacency = cmp.Or(s.Adjacency, base.Adjacency)
	s.Topology = cmp.Or(s.Topology, base.Topology)
	s.Scope = cmp.Or(s.Scope, base.Scope, ScopeNone)
	s.Timers = cmp.Or(s.Timers, base.Timers, TimersFixed)
	s.Metric = cmp.Or(s.Metric, base.Metric, MetricFixed)
	s.Willingness = cmp.Or(s.Willingness, 3)
	s.RadioRange = cmp.Or(s.RadioRange, 250)
	s.SignalFloor = cmp.Or(s.SignalFloor, -90)
	if s.Metric == MetricETX {
		s.MinLinkQuality = cmp.Or(s.MinLinkQuality, 0.5)
	}
	return s.withMDRDefaults()
}

// checkRanges is written so that NaN fails each test.
func (s Settings) checkRanges() error {
	within := func(v, low, high float64) bool { return v >= low && v < high }
	switch {
	case s.Willingness < 1 || s.Willingness > 6:
		return fmt.Errorf("willingness is %d: use 1 to 6", s.Willingness)
	case !within(s.MinLinkQuality, 0, 1):
		return fmt.Errorf("min-link-quality is %g: use a share from 0 to below 1, such as 0.5", s.MinLinkQuality)
	case !within(s.RadioRange, 0, math.Inf(1)):
		return fmt.Errorf("radio-range is %g: use a length in meters, above 0", s.RadioRange)
	case !within(s.SignalFloor, -200, 0):
		return fmt.Errorf("signal-floor is %g: use a level in dBm from -200 to below 0, such as -90", s.SignalFloor)
	}
	return nil
}

func (s Settings) checkCombination() error {
	switch {
	case s.IncrementalHellos && s.Flooding != FloodAll && s.Flooding != FloodOverlapping:
		return needsFullHellos("flooding", string(s.Flooding))
	case s.IncrementalHellos && s.Adjacency != AdjacencyAll && s.Adjacency != AdjacencySmartPeering:
		return needsFullHellos("adjacency", string(s.Adjacency))
	case s.IncrementalHellos && s.Topology == TopologyPathMPR:
		return needsFullHellos("topology", string(s.Topology))
	}
	return nil
}

func needsFullHellos(key, value string) error {
	return fmt.Errorf("%s %q reads whole neighbor lists from Hellos, so it cannot work with incremental-hellos: "+
		"turn that off, or use profile %q", key, value, ORSP)
}

// CheckArea says why interfaces with these settings cannot share an area, which has one router-LSA.
func CheckArea(interfaces ...Settings) error {
	for _, other := range interfaces {
		a, b := interfaces[0].withDefaults(), other.withDefaults()
		if a.compact() != b.compact() {
			return errors.New("interfaces of one area share a router-LSA, but only one has the default profile unchanged: " +
				"set the same profile on both, or put them in different areas")
		}
		if (a.Profile == MDR) != (b.Profile == MDR) {
			return disagree("profile", string(a.Profile), string(b.Profile))
		}
		if a.Topology != b.Topology {
			return disagree("topology", string(a.Topology), string(b.Topology))
		}
		if a.Scope != b.Scope {
			return disagree("scope", string(a.Scope), string(b.Scope))
		}
		if (a.Timers == TimersAIAMD) != (b.Timers == TimersAIAMD) {
			return disagree("timers", string(a.Timers), string(b.Timers))
		}
		if a.ScopeInterval != b.ScopeInterval || a.ScopeRefresh != b.ScopeRefresh || !slices.Equal(a.ScopeRadii, b.ScopeRadii) {
			return errors.New("interfaces of one area share a router-LSA: " +
				"set the same scope-radii, scope-interval and scope-refresh on both, or put them in different areas")
		}
	}
	return nil
}

func disagree(key, a, b string) error {
	return fmt.Errorf("interfaces of one area share a router-LSA, but one has %s %q and another %q: "+
		"set the same %[1]s on both, or put them in different areas", key, a, b)
}

// NeedsPosition reports whether the overlay reads positions and signal levels.
func (s Settings) NeedsPosition() bool {
	s = s.withDefaults()
	return s.Metric == MetricDistance || s.Metric == MetricPower || s.Adjacency == AdjacencySlotD
}
