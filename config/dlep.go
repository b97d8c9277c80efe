package config

import (
	"net/netip"
	"time"
)

// DLEP takes the state of an interface's links from its modem (RFC 8175).
type DLEP struct {
	Enabled *bool `toml:"enabled,short"` // the default is true
	// Modem is connected to without discovery.
	Modem netip.Addr `toml:"modem"`
	Port  uint16     `toml:"port,nonzero"` // of discovery and of the session; the default is 854
	// Interface is where the modem's control port is attached, if not on the interface itself.
	Interface string        `toml:"control-interface"`
	Heartbeat time.Duration `toml:"heartbeat-interval,nonzero"` // the default is 5 s
	// CheckTTL ignores a modem whose packets lack a TTL of 255, as the RFC demands and not every modem heeds.
	CheckTTL bool `toml:"check-ttl"`
}

// On reports whether DLEP is asked for. The receiver may be nil.
func (d *DLEP) On() bool { return d != nil && (d.Enabled == nil || *d.Enabled) }

func (v *checker) dlep(at string, d *DLEP) {
	if d == nil {
		return
	}
	v.within(at+".heartbeat-interval", d.Heartbeat, time.Second, time.Hour) // RFC 8175 §7.3.1
	if d.Modem.IsMulticast() || d.Modem.IsUnspecified() {
		v.fail(at+".modem", "%s is not a modem's own address: leave the key out to discover the modem", d.Modem)
	}
}
