package profile

import (
	"errors"

	"github.com/gospf/gospf/ospf/overlay"
)

// New returns the overlay for a MANET interface, or the reason why the settings cannot work.
func New(s Settings) (overlay.Spec, error) {
	s, err := s.Resolve()
	if err != nil {
		return nil, err
	}
	if s.Scope != ScopeNone || s.Timers != TimersFixed {
		return nil, errors.New(`only scope "none" and timers "fixed" are available`)
	}
	if s.Profile == Default {
		return defaultSpec(s), nil
	}
	return parts{s}, nil
}
