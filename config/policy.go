package config

import (
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// PreferredSource is the source address that routes carry. Its text is "loopback", or an address of
// either family or of both, with a comma between. An address counts only while the host has it.
type PreferredSource struct {
	// Loopback takes the addresses of the loopback interface, or in a VRF those of the VRF's device.
	Loopback   bool
	IPv4, IPv6 netip.Addr
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *PreferredSource) UnmarshalText(text []byte) error {
	if *s = (PreferredSource{Loopback: string(text) == "loopback"}); s.Loopback {
		return nil
	}
	for word := range strings.SplitSeq(string(text), ",") {
		a, err := netip.ParseAddr(strings.TrimSpace(word))
		if err != nil {
			return fmt.Errorf(`%q is not an address: give "loopback", an address, or a list with one for each family`, word)
		}
		slot := &s.IPv6
		if a.Is4() {
			slot = &s.IPv4
		}
		if slot.IsValid() {
			return fmt.Errorf("%s and %s are of the same family: keep one", slot, a)
		}
		*slot = a
	}
	return nil
}

// Probe tests an uplink with pings, which go only to these addresses.
type Probe struct {
	// Addrs lie beyond the uplink. It works while any of them answers.
	Addrs    []netip.Addr  `toml:"addresses,short"`
	Interval time.Duration `toml:"interval,nonzero"` // between pings; the default is 1 s
	// Timeout is the silence after which the uplink counts as dead. The default is five intervals.
	Timeout time.Duration `toml:"timeout,nonzero"`
}

const (
	maxProbes        = 16
	minProbeInterval = 50 * time.Millisecond
	maxLinkName      = 15 // IFNAMSIZ, less the final zero
)

// WithDefaults returns the probe with its timers filled in.
func (p Probe) WithDefaults() Probe {
	if p.Interval == 0 {
		p.Interval = time.Second
	}
	if p.Timeout == 0 {
		p.Timeout = 5 * p.Interval
	}
	return p
}

// routable reports whether an address is a plain unicast one of the given family, and means something beyond its link.
func routable(a netip.Addr, ipv4 bool) bool {
	return a.IsGlobalUnicast() && a.Is4() == ipv4 && !a.Is4In6() && a.Zone() == ""
}

func (v *checker) preferredSource(s PreferredSource) {
	const at = "kernel.source"
	switch {
	case s == PreferredSource{}:
	case v.config.FIB == FIBZebra:
		v.fail(at, `needs fib = "kernel": with zebra, use "set src" in a route-map of FRR's`)
	case s.Loopback && s != PreferredSource{Loopback: true}:
		v.fail(at, `is either "loopback" or addresses, not both`)
	case s.IPv4.IsValid() && !routable(s.IPv4, true):
		v.fail(at, "%s is not an IPv4 address that other routers can reach", s.IPv4)
	case s.IPv6.IsValid() && !routable(s.IPv6, false):
		v.fail(at, "%s is not an IPv6 address that other routers can reach", s.IPv6)
	}
}

func (v *checker) policy(at string, in *Instance) {
	for at, rule := range each(at+".accept", in.Accept) {
		v.prefix(at, in, rule.Prefix)
	}
	switch {
	case in.VRF == "":
	case len(in.VRF) > maxLinkName || strings.ContainsAny(in.VRF, "/: \t\n"):
		v.fail(at+".vrf", "%q is not the name of a Linux device: compare with 'ip vrf show'", in.VRF)
	case v.config.FIB == FIBZebra:
		v.fail(at+".vrf", `needs fib = "kernel": routes go to zebra only in the default VRF`)
	}
	for at, r := range each(at+".redistribute", in.Redistribute) {
		v.sourceTable(at+".table", r)
	}
	if in.DefaultRoute.Probe != nil {
		v.probe(at+".default-route.probe", in)
	}
}

func (v *checker) sourceTable(at string, r *Redistribute) {
	switch {
	case r.Table == 0:
	case r.Source != SourceStatic && r.Source != SourceKernel:
		v.fail(at, `goes only with source = "static" or "kernel"`)
	case r.Table == localTable:
		v.fail(at, "%d is the kernel's table of the host's own addresses: use another", localTable)
	case v.config.FIB == FIBZebra:
		v.fail(at, `needs fib = "kernel": with zebra, use FRR's "ip import-table"`)
	}
}

func (v *checker) probe(at string, in *Instance) {
	p := in.DefaultRoute.Probe.WithDefaults()
	switch when := in.DefaultRoute.When; {
	case when != "" && when != Conditional:
		v.fail(at, `goes only with when = "conditional"`)
	case v.config.FIB == FIBZebra:
		v.fail(at, `needs fib = "kernel", since zebra does not tell which interface the uplink is`)
	case len(p.Addrs) == 0 || len(p.Addrs) > maxProbes:
		v.fail(at, "needs 1 to %d addresses beyond the uplink that answer pings", maxProbes)
	case p.Interval < minProbeInterval:
		v.fail(at+".interval", "%s is too short: use %s or more", p.Interval, minProbeInterval)
	case p.Timeout < 2*p.Interval:
		v.fail(at+".timeout", "%s must be at least twice the interval of %s", p.Timeout, p.Interval)
	}
	for _, a := range p.Addrs {
		if !routable(a, in.IPv4()) {
			v.fail(at, "%s is not an address beyond the uplink, in the address family of %s", a, in)
		}
	}
}
