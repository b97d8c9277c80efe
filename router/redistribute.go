package router

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
)

const (
	externalMetric     = 20
	defaultRouteMetric = 10
)

type hostKey struct {
	prefix netip.Prefix
	source config.Source
}

// exportAll decides anew about every route that is or could be announced.
func (r *Router) exportAll() {
	for _, in := range r.instances {
		if r.source != nil && needsHostRoutes(in.cfg) {
			source := r.source
			r.source = nil
			r.spawn("routes", func(ctx context.Context) error { return source.WatchRoutes(ctx, r.hostRoutesChanged) })
		}
		for _, prefixes := range []iter.Seq[netip.Prefix]{
			maps.Keys(in.exported), maps.Keys(in.externals), maps.Keys(in.connected), maps.Keys(r.announced),
		} {
			for _, p := range slices.SortedFunc(prefixes, netip.Prefix.Compare) {
				r.exportTo(in, p)
			}
		}
		r.exportTo(in, netip.PrefixFrom(netip.IPv4Unspecified(), 0))
		r.exportTo(in, netip.PrefixFrom(netip.IPv6Unspecified(), 0))
		for key := range r.hostRoutes {
			r.exportTo(in, key.prefix)
		}
		for _, rule := range in.cfg.Redistribute {
			if from, err := r.named(rule.Instance); err == nil && rule.Instance != "" {
				for _, route := range from.engine.Routes() {
					r.exportTo(in, route.Prefix)
				}
			}
		}
	}
}

func needsHostRoutes(in *config.Instance) bool {
	return in.DefaultRoute.When == config.Conditional || slices.ContainsFunc(in.Redistribute, func(rule config.Redistribute) bool {
		return rule.Source != config.SourceConnected && rule.Instance == ""
	})
}

func (r *Router) hostRoutesChanged(routes []HostRoute) {
	// The loop gets its turns between the parts of a large table.
	for part := range slices.Chunk(routes, 4096) {
		_ = r.change(func() error {
			for _, route := range part {
				key := hostKey{route.Prefix.Masked(), route.Source}
				if r.hostRoutes[key] = route; route.Withdrawn {
					delete(r.hostRoutes, key)
				}
				r.export(key.prefix)
			}
			return nil
		})
	}
}

// findConnected notes the subnets that are up and that an instance does not itself announce.
func (r *Router) findConnected(in *instance) {
	old := in.connected
	in.connected = map[netip.Prefix]bool{}
	for _, l := range r.links {
		for _, a := range l.Addrs {
			if l.Up {
				in.connected[subnet(a)] = true
			}
		}
	}
	for _, i := range in.running {
		for _, a := range i.Addrs {
			delete(in.connected, subnet(a))
		}
	}
	for _, prefixes := range []map[netip.Prefix]bool{old, in.connected} {
		for p := range prefixes {
			r.exportTo(in, p)
		}
	}
}

func subnet(a ospf.Address) netip.Prefix {
	return netip.PrefixFrom(cmp.Or(a.Peer, a.Prefix.Addr()), a.Prefix.Bits()).Masked()
}

// exportTouched follows the instances' route changes, and reports whether there were any.
func (r *Router) exportTouched() bool {
	touched := r.touched
	r.touched = r.touched[:0]
	for _, p := range touched {
		r.export(p)
	}
	return len(touched) > 0
}

func (r *Router) export(p netip.Prefix) {
	for _, in := range r.instances {
		r.exportTo(in, p)
	}
}

// exportTo makes what an instance announces for a prefix agree with its sources.
func (r *Router) exportTo(in *instance, p netip.Prefix) {
	if !p.IsValid() || p.Addr().Is4() != in.ipv4 {
		return
	}
	want, wanted := r.external(in, p)
	switch have, had := in.exported[p]; {
	case had && !wanted:
		delete(in.exported, p)
		in.engine.Withdraw(r.now(), p)
	case wanted && want != have:
		if err := in.engine.Announce(r.now(), want); err != nil {
			r.troubles.note(CauseRedistribution, "", fmt.Errorf("instance %s cannot announce %s: %w", in.name, p, err))
			return
		}
		in.exported[p] = want
	}
}

// external returns what an instance should announce for a prefix.
func (r *Router) external(in *instance, p netip.Prefix) (ospf.External, bool) {
	if e, ok := r.announced[p]; ok {
		return e, true
	}
	if e, ok := in.externals[p]; ok {
		return withAttributes(HostRoute{Prefix: p, Gateway: e.Gateway}, e.Attributes, externalMetric), true
	}
	if p.Bits() == 0 {
		d := in.cfg.DefaultRoute
		return withAttributes(HostRoute{Prefix: p}, d.Attributes, defaultRouteMetric),
			d.When == config.Always || d.When == config.Conditional && r.hasOtherDefault(in, p)
	}
	if local(p) {
		return ospf.External{}, false
	}
	for i := range in.cfg.Redistribute {
		rule := &in.cfg.Redistribute[i]
		if route, ok := r.offered(in, rule, p); ok && rule.Prefixes.Permits(p) && !slices.Contains(rule.DenyTags, route.Tag) {
			route.Prefix = p
			return withAttributes(route, rule.Attributes, externalMetric), true
		}
	}
	return ospf.External{}, false
}

// local reports whether a prefix means nothing to other routers.
func local(p netip.Prefix) bool {
	return p.Addr().IsLoopback() || p.Addr().IsLinkLocalUnicast() || p.Addr().IsMulticast()
}

// offered returns the route to a prefix that a rule's source has.
func (r *Router) offered(in *instance, rule *config.Redistribute, p netip.Prefix) (HostRoute, bool) {
	switch {
	case rule.Instance != "":
		route, winner := r.lookUp(p, false)
		return HostRoute{Tag: route.Tag}, winner != nil && winner.name == rule.Instance && route.Type != ospf.Discard
	case rule.Source == config.SourceConnected:
		return HostRoute{}, in.connected[p]
	}
	route, ok := r.hostRoutes[hostKey{p, rule.Source}]
	return route, ok
}

func (r *Router) hasOtherDefault(in *instance, p netip.Prefix) bool {
	for _, source := range []config.Source{config.SourceStatic, config.SourceKernel, config.SourceBGP} {
		if _, ok := r.hostRoutes[hostKey{p, source}]; ok {
			return true
		}
	}
	_, winner := r.lookUp(p, false)
	return winner != nil && winner != in
}

func withAttributes(route HostRoute, a config.Attributes, metric uint32) ospf.External {
	if a.Metric != nil {
		metric = *a.Metric
	}
	return ospf.External{Prefix: route.Prefix, Metric: metric, Type1: a.Type == 1, Tag: cmp.Or(a.Tag, route.Tag), Gateway: route.Gateway}
}
