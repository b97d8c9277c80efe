package config

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// Filter selects prefixes. The first rule that matches decides. A prefix that matches none passes only
// if no rule permits, so an empty filter passes all.
type Filter []Rule

// Permits reports whether the prefix passes.
func (f Filter) Permits(p netip.Prefix) bool {
	onlyDenies := true
	for _, r := range f {
		if r.matches(p) {
			return !r.Deny
		}
		onlyDenies = onlyDenies && r.Deny
	}
	return onlyDenies
}

// Rule matches a prefix and all those within it. Its text is "[deny] PREFIX [exact | ge LENGTH] [le LENGTH]".
type Rule struct {
	Deny   bool
	Prefix netip.Prefix
	// MinBits and MaxBits, unless nil, bound the lengths that match.
	MinBits, MaxBits *int
}

func (r Rule) matches(p netip.Prefix) bool {
	return p.Bits() >= r.Prefix.Bits() && r.Prefix.Contains(p.Addr()) &&
		(r.MinBits == nil || p.Bits() >= *r.MinBits) && (r.MaxBits == nil || p.Bits() <= *r.MaxBits)
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rule) UnmarshalText(text []byte) error {
	bad := fmt.Errorf(`%q is not a rule such as "10.0.0.0/8", "10.0.0.0/8 ge 24 le 28" or "deny 10.1.0.0/16 exact"`, text)
	words := strings.Fields(strings.ToLower(string(text)))
	*r = Rule{}
	if len(words) > 0 && (words[0] == "deny" || words[0] == "permit") {
		r.Deny, words = words[0] == "deny", words[1:]
	}
	if len(words) == 0 || r.Prefix.UnmarshalText([]byte(words[0])) != nil {
		return bad
	}
	least, most := r.Prefix.Bits(), r.Prefix.Addr().BitLen()
	if words = words[1:]; len(words) == 1 && words[0] == "exact" {
		r.MaxBits = &least
		return nil
	}
	for ; len(words) > 0; words = words[2:] {
		if len(words) < 2 || words[0] != "ge" && words[0] != "le" {
			return bad
		}
		bits, err := strconv.Atoi(words[1])
		if err != nil || bits < least || bits > most {
			return fmt.Errorf("in %q, %s needs a length from %d to %d", text, words[0], least, most)
		}
		if words[0] == "ge" {
			r.MinBits, least = &bits, bits
		} else {
			r.MaxBits, most = &bits, bits
		}
	}
	return nil
}
