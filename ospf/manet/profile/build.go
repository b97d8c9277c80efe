package profile

import (
	"cmp"
	"fmt"
)

// checkBuild refuses what the small build lacks.
func (s Settings) checkBuild() error {
	s.Profile = cmp.Or(s.Profile, Default)
	var setting string
	switch {
	case !defaultOnly || s.compact():
		return nil
	case s.Profile != Default:
		setting = fmt.Sprintf("profile = %q", s.Profile)
	case s.Flooding != "":
		setting = "flooding"
	case s.Adjacency != "":
		setting = "adjacency"
	case s.Topology != "":
		setting = "topology"
	case s.OneWayLinks:
		setting = "one-way-links"
	default:
		setting = "incremental-hellos"
	}
	return fmt.Errorf("%s is not in this small build, which has only the default profile: remove the setting, or use the ordinary build", setting)
}
