package profile

import (
	"slices"
	"strings"

	"github.com/gospf/gospf/ospf/fsls"
	"github.com/gospf/gospf/ospf/manet/internal/autotune"
	"github.com/gospf/gospf/ospf/overlay"
)

// New returns the overlay for a MANET interface, or the reason why the settings cannot work.
func New(s Settings) (overlay.Spec, error) {
	metricGiven := s.Metric
	ownScope := s.Scope == "" && len(s.ScopeRadii) == 0
	replaced := s.becomesMPROSPF()
	s, err := s.Resolve()
	if err != nil {
		return nil, err
	}
	var spec overlay.Spec = parts{settings: s, readings: usesReadings(metricGiven), replaced: replaced}
	if s.compact() {
		spec = s.compactSpec(metricGiven)
	}
	if s.Timers == TimersAIAMD {
		spec = s.tuned(spec)
	}
	scoped := s.scoped(spec) // even scope "none" honors the scopes of others
	if ownScope && s.compact() {
		scoped.Busy = busyArea
	}
	return scoped, nil
}

// usesReadings reports whether what the radio reports raises costs. Only a user who names the fixed metric means it.
func usesReadings(given Metric) bool { return !strings.EqualFold(string(given), string(MetricFixed)) }

var fslsScopes = map[Scope]fsls.Scope{
	ScopeDLS: fsls.DLS, ScopeNSLS: fsls.NSLS, ScopeHSLS: fsls.HSLS, ScopeAFHSLS: fsls.AFHSLS, ScopeAdaptive: fsls.Adaptive,
}

func (s Settings) scoped(inner overlay.Spec) fsls.Spec {
	spec := fsls.Spec{
		Inner: inner, Scope: fslsScopes[s.Scope],
		Radii: slices.Clone(s.ScopeRadii), Interval: s.ScopeInterval, Refresh: s.ScopeRefresh,
	}
	if len(s.ScopeRadii) == 0 && s.compact() && s.Scope == ScopeAdaptive {
		return withCompactRings(spec)
	}
	return spec
}

func (s Settings) tuned(inner overlay.Spec) autotune.Spec {
	return autotune.Spec{Inner: inner, Min: s.MinHelloInterval, Max: s.MaxHelloInterval}
}
