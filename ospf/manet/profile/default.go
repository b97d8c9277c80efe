package profile

import "github.com/gospf/gospf/ospf/overlay"

// defaultSpec returns the overlay of the default profile, for resolved settings.
func defaultSpec(s Settings) overlay.Spec { return parts{s} }
