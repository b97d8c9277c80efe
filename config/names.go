package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/textfile"
)

// FIB says where routes go.
type FIB string

// The places for routes. The default is the kernel.
const (
	FIBKernel FIB = "kernel"
	FIBZebra  FIB = "zebra"
	FIBNone   FIB = "none"
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *FIB) UnmarshalText(text []byte) error { return choose(f, text, FIBKernel, FIBZebra, FIBNone) }

// Family is an address family.
type Family string

// The families.
const (
	IPv4 Family = "ipv4"
	IPv6 Family = "ipv6"
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Family) UnmarshalText(text []byte) error { return choose(f, text, IPv4, IPv6) }

// Source is where a route that may be redistributed comes from.
type Source string

// The sources.
const (
	SourceConnected Source = "connected" // the subnets of interfaces that the instance does not run on
	SourceStatic    Source = "static"    // routes added by hand or at boot
	SourceKernel    Source = "kernel"    // those of any other program
	SourceBGP       Source = "bgp"       // those of FRR's bgpd, through zebra
	SourceOSPF      Source = "ospf"      // those of another instance
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Source) UnmarshalText(text []byte) error {
	return choose(s, text, SourceConnected, SourceStatic, SourceKernel, SourceBGP, SourceOSPF)
}

// When says when the default route is announced.
type When string

// The conditions. The default is Never.
const (
	Never       When = "never"
	Always      When = "always"
	Conditional When = "conditional" // while the host has a default route that is not from OSPF
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (w *When) UnmarshalText(text []byte) error { return choose(w, text, Never, Always, Conditional) }

// choose sets a keyword, given in any letter case. Empty text leaves it to its default.
func choose[T ~string](to *T, text []byte, choices ...T) error {
	word := strings.ToLower(string(text))
	if word == "" || slices.Contains(choices, T(word)) {
		*to = T(word)
		return nil
	}
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	if near := textfile.Nearest(word, names); near != "" {
		return fmt.Errorf("%q is unknown: did you mean %q?", text, near)
	}
	return fmt.Errorf("%q is unknown: use one of %s", text, strings.Join(names, ", "))
}
