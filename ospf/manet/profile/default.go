package profile

import (
	"cmp"
	"fmt"
	"time"

	"github.com/gospf/gospf/ospf/fsls"
	"github.com/gospf/gospf/ospf/manet/internal/compact"
	"github.com/gospf/gospf/ospf/manet/internal/metric"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/overlay"
)

// busyArea is the number of new router-LSAs a second from which the default profile limits their radius. Below it the
// air that this would save is not worth the loops of routers that see different costs.
const busyArea = 40

// withCompactRings gives a scope the default profile's rings. Its updates are so short that only a large network needs any.
func withCompactRings(s fsls.Spec) fsls.Spec {
	s.Small, s.Radii, s.Interval = 12, []int{4, 4, 8, 8, 16}, cmp.Or(s.Interval, 2*time.Second)
	return s
}

// compact reports whether the settings ask for the default profile's own overlay, which has no parts to replace.
func (s Settings) compact() bool {
	return s.Profile == Default && s.Flooding == "" && s.Adjacency == "" && s.Topology == "" &&
		!s.IncrementalHellos && !s.OneWayLinks
}

// base returns the settings that fill in what is not given. With a part replaced, default is mpr-ospf.
func (s Settings) base() Settings {
	switch {
	case s.compact():
		return Settings{Scope: ScopeAdaptive, Timers: TimersAdaptive, Metric: MetricQuality}
	case s.Profile == Default:
		return profiles[MPROSPF]
	}
	return profiles[s.Profile]
}

func (s Settings) compactSpec(metricGiven Metric) overlay.Spec {
	return compact.Spec{
		FixedInterval: s.Timers != TimersAdaptive, ByQuality: s.Metric == MetricQuality, UnlessCostSet: metricGiven == "",
		MarkLife: s.ScopeRefresh, Metric: costs{s.Metric, s.metricOptions(usesReadings(metricGiven))},
	}
}

// checkDefault refuses what only the default profile's own overlay has, and what it has no use for.
func (s Settings) checkDefault() error {
	switch {
	case s.compact():
		return nil
	case s.Profile == Default && s.IncrementalHellos && s.Flooding == FloodMPR:
		return fmt.Errorf("the default profile's Hellos already tell only of changes, and incremental-hellos would replace it with %q, "+
			"which needs whole neighbor lists: leave incremental-hellos out, or use profile %q", MPROSPF, ORSP)
	case s.Metric == MetricQuality:
		return fmt.Errorf("metric %q is part of the default profile with none of its parts replaced: use %q here", s.Metric, MetricETX)
	case s.Timers == TimersAdaptive:
		return fmt.Errorf("timers %q is part of the default profile with none of its parts replaced: use %q here", s.Timers, TimersAIAMD)
	}
	return nil
}

// errOneWayLinks tells of a replacement that the user may not expect.
var errOneWayLinks = fmt.Errorf("the default profile cannot use one-way links, so this interface runs %q, which sends several times as much: "+
	"leave one-way-links out, or set profile = %[1]q to say that you mean it", MPROSPF)

// becomesMPROSPF reports whether one-way-links is all that takes these settings from the default profile.
func (s Settings) becomesMPROSPF() bool {
	oneWay := s.OneWayLinks
	s.OneWayLinks, s.Profile = false, cmp.Or(s.Profile, Default)
	return oneWay && s.compact()
}

// warning is a part that only tells the operator of something, with each Hello.
type warning struct {
	link overlay.Link
	what error
}

func (warning) Size() (fixed, each int)                       { return 0, 0 }
func (w warning) WriteHello(*overlay.OutgoingHello)           { w.link.Warn(0, w.what) }
func (warning) ReadHello(*radio.Peer, *overlay.IncomingHello) {}

// costs is the spec of an overlay that only measures links.
type costs struct {
	name    Metric
	options metric.Options
}

func (c costs) String() string                      { return string(c.name) }
func (costs) New(area overlay.Area) overlay.Overlay { return measurer{radio.NewRouter(area)} }

type measurer struct {
	*radio.Router
}

// Attach implements [overlay.Overlay].
func (m measurer) Attach(link overlay.Link, spec overlay.Spec) (overlay.LinkHooks, error) {
	c, ok := spec.(costs)
	if !ok {
		return overlay.LinkHooks{}, fmt.Errorf("%s is not a metric", spec)
	}
	on := m.Add(link)
	on.Adjacency.Wants, on.Adjacency.Persistent = func(*radio.Peer) bool { return false }, true
	on.Topology.Needs = on.Adjacency.Wants
	on.Describers = append(on.Describers, func() []overlay.Fact {
		return []overlay.Fact{{Name: "profile", Value: string(Default)}, {Name: "metric", Value: c.String()}}
	})
	metric.Use(on, c.options)
	return on.Hooks(), nil
}
