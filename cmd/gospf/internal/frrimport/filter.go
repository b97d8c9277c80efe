package frrimport

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
)

// rule matches the prefixes within prefix whose length is from least to most.
type rule struct {
	permit      bool
	prefix      netip.Prefix
	least, most int
}

// filter is a list of rules. The first that matches decides, and the default is to deny.
type filter []rule

// maxRules bounds a filter, since combining two multiplies their rules.
const maxRules = 100_000

// everything returns the rule that permits all of an address family.
func everything(ipv4 bool) rule {
	addr := netip.IPv6Unspecified()
	if ipv4 {
		addr = netip.IPv4Unspecified()
	}
	return rule{true, netip.PrefixFrom(addr, 0), 0, addr.BitLen()}
}

func (r rule) matchesAll() bool { return r.least == 0 && r.most == r.prefix.Addr().BitLen() }

// intersect returns the rule for what both match, with the action of o.
func (r rule) intersect(o rule) (rule, bool) {
	both := rule{o.permit, r.prefix, max(r.least, o.least), min(r.most, o.most)}
	if o.prefix.Bits() > r.prefix.Bits() {
		both.prefix = o.prefix
	}
	return both, r.prefix.Overlaps(o.prefix) && both.least <= both.most
}

// not returns the filter that permits what f denies.
func (f filter) not(ipv4 bool) filter {
	out := slices.Clone(f)
	for i := range out {
		out[i].permit = !out[i].permit
	}
	return append(out, everything(ipv4)).trim()
}

// and returns the filter that permits what both do. A rule of f that permits is
// replaced by its overlap with each rule of g. What is left of it could only
// meet rules of g that it has met already, so it needs no rule to deny it.
func (f filter) and(g filter) (filter, error) {
	if int64(len(f))*int64(len(g)) > 100*maxRules {
		return nil, errTooManyRules
	}
	var out filter
	for _, a := range f {
		if !a.permit {
			out = append(out, a)
			continue
		}
		for _, b := range g {
			if both, ok := a.intersect(b); ok {
				out = append(out, both)
			}
		}
		if len(out) > maxRules {
			return nil, errTooManyRules
		}
	}
	return out.trim(), nil
}

// or returns the filter that permits what either does.
func (f filter) or(g filter, ipv4 bool) (filter, error) {
	if len(g) == 0 {
		return f, nil
	}
	neither, err := f.not(ipv4).and(g.not(ipv4))
	return neither.not(ipv4), err
}

var errTooManyRules = fmt.Errorf("its lists combine to more than %d rules", maxRules)

// trim drops rules that change nothing. A filter that permits nothing becomes empty.
func (f filter) trim() filter {
	if i := slices.IndexFunc(f, rule.matchesAll); i >= 0 {
		f = f[:i+1]
	}
	for len(f) > 0 && !f[len(f)-1].permit {
		f = f[:len(f)-1]
	}
	return f
}

// quoted returns the rules as TOML strings, or none if all prefixes pass.
func (f filter) quoted() (rules []string) {
	if f[0].permit && f[0].matchesAll() {
		return nil
	}
	for _, r := range f {
		rules = append(rules, tomlfile.Quote(r.String()))
	}
	return rules
}

// String returns the rule in gospf's syntax, where a bare prefix matches all within it.
func (r rule) String() string {
	s := r.prefix.String()
	if !r.permit {
		s = "deny " + s
	}
	shortest, longest := r.prefix.Bits(), r.prefix.Addr().BitLen()
	if r.most == shortest && shortest < longest {
		return s + " exact"
	}
	if r.least > shortest {
		s += fmt.Sprint(" ge ", r.least)
	}
	if r.most < longest {
		s += fmt.Sprint(" le ", r.most)
	}
	return s
}
