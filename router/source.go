package router

import (
	"net/netip"
	"slices"

	"github.com/gospf/gospf/config"
)

// sources holds the addresses that a rib's routes may carry as their preferred source.
type sources struct {
	candidates []netip.Addr // the best first
	automatic  bool         // so one that other routers have too is passed over
	chosen     [2]netip.Addr
}

// findSources lists the addresses that kernel.source allows, and that the host has in the rib's VRF.
func (b *rib) findSources(links []Link) {
	s := &b.sources
	if s.candidates = s.candidates[:0]; len(b.instances) == 0 {
		return
	}
	in := b.instances[0]
	want := in.kernel.Source
	s.automatic = want.Loopback
	for _, l := range links {
		for _, a := range l.Addrs {
			addr := a.Prefix.Addr()
			named := addr == want.IPv4 || addr == want.IPv6
			if l.Up && in.sees(l) && (named || want.Loopback && l.Loopback && addr.IsGlobalUnicast()) {
				s.candidates = append(s.candidates, addr)
			}
		}
	}
}

// chooseSources gives the routes the first candidate of each family. The answer to a packet from
// a service address that several routers share could go to any of them, so such an address is left out.
func (b *rib) chooseSources() {
	if b.kernel == nil || len(b.instances) == 0 {
		return
	}
	var chosen [2]netip.Addr
	for _, addr := range b.sources.candidates {
		slot := &chosen[1]
		if addr.Is4() {
			slot = &chosen[0]
		}
		shared := func(in *instance) bool { return len(in.engine.Claimants(addr)) > 0 }
		if !slot.IsValid() && (!b.sources.automatic || !slices.ContainsFunc(b.instances, shared)) {
			*slot = addr
		}
	}
	if chosen != b.sources.chosen {
		b.sources.chosen = chosen
		b.kernel.SetSources(chosen[0], chosen[1])
	}
}

// missingSources finds the addresses that kernel.source names and that the host lacks.
func (r *Router) missingSources(want config.PreferredSource) (problems []Problem) {
	for _, addr := range []netip.Addr{want.IPv4, want.IPv6} {
		if addr.IsValid() && !slices.ContainsFunc(r.ribs, func(b *rib) bool { return slices.Contains(b.sources.candidates, addr) }) {
			problems = append(problems, standing(CauseHost, "", "",
				"kernel.source is %s, which the host does not have on a link that is up: routes carry no source until it does", addr))
		}
	}
	return problems
}
