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
	readings := !strings.EqualFold(string(s.Metric), string(MetricFixed)) // only a user who names it means it
	ownScope := s.Scope == "" && len(s.ScopeRadii) == 0
	s, err := s.Resolve()
	if err != nil {
		return nil, err
	}
	var spec overlay.Spec = parts{s, readings}
	if s.compact() {
		spec = s.compactSpec(readings)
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
