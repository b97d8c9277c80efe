package router

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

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

// exporter decides which external routes each instance announces.
type exporter struct {
	instances instances
	troubles  *troubles
	now       func() time.Duration

	hostRoutes map[hostKey]HostRoute
	announced  map[netip.Prefix]ospf.External // by the program
	touched    []netip.Prefix                 // routes that changed in this turn, and that another instance may take
}

// exportAll decides anew about every route that is or could be announced.
func (x *exporter) exportAll() {
	for _, in := range x.instances {
		for _, prefixes := range []iter.Seq[netip.Prefix]{
			maps.Keys(in.exported), maps.Keys(in.externals), maps.Keys(in.connected), maps.Keys(x.announced),
		} {
			for _, p := range slices.SortedFunc(prefixes, netip.Prefix.Compare) {
				x.exportTo(in, p)
			}
		}
		x.exportTo(in, netip.PrefixFrom(netip.IPv4Unspecified(), 0))
		x.exportTo(in, netip.PrefixFrom(netip.IPv6Unspecified(), 0))
		for key := range x.hostRoutes {
			x.exportTo(in, key.prefix)
		}
		for _, rule := range in.cfg.Redistribute {
			if from, err := x.instances.named(rule.Instance); err == nil && rule.Instance != "" {
				for _, route := range from.engine.Routes() {
					x.exportTo(in, route.Prefix)
				}
			}
		}
	}
}

// findConnected notes the subnets that are up and that an instance does not itself announce.
func (x *exporter) findConnected(in *instance, links []Link) {
	old := in.connected
	in.connected = map[netip.Prefix]bool{}
	for _, l := range links {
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
			x.exportTo(in, p)
		}
	}
}

func subnet(a ospf.Address) netip.Prefix {
	return netip.PrefixFrom(cmp.Or(a.Peer, a.Prefix.Addr()), a.Prefix.Bits()).Masked()
}

// routesChanged notes the changes of an instance's routes that another instance may take.
func (x *exporter) routesChanged(in *instance, routes []ospf.Route) {
	if len(routes) > 0 && x.instances.hasRival(in) {
		for i := range routes {
			x.touched = append(x.touched, routes[i].Prefix)
		}
	}
}

// followRoutes acts on the changes noted, and reports whether there were any.
func (x *exporter) followRoutes() bool {
	touched := x.touched
	x.touched = x.touched[:0]
	for _, p := range touched {
		x.export(p)
	}
	return len(touched) > 0
}

func (x *exporter) hostRoutesChanged(routes []HostRoute) {
	for _, route := range routes {
		key := hostKey{route.Prefix.Masked(), route.Source}
		if x.hostRoutes[key] = route; route.Withdrawn {
			delete(x.hostRoutes, key)
		}
		x.export(key.prefix)
	}
}

func (x *exporter) export(p netip.Prefix) {
	for _, in := range x.instances {
		x.exportTo(in, p)
	}
}

// exportTo makes what an instance announces for a prefix agree with its sources.
func (x *exporter) exportTo(in *instance, p netip.Prefix) {
	if !p.IsValid() || p.Addr().Is4() != in.ipv4 {
		return
	}
	want, wanted := x.external(in, p)
	switch have, had := in.exported[p]; {
	case had && !wanted:
		delete(in.exported, p)
		in.engine.Withdraw(x.now(), p)
	case wanted && want != have:
		if err := in.engine.Announce(x.now(), want); err != nil {
			x.troubles.note(CauseRedistribution, "", fmt.Errorf("instance %s cannot announce %s: %w", in.name, p, err))
			return
		}
		in.exported[p] = want
	}
}

// external returns what an instance should announce for a prefix.
func (x *exporter) external(in *instance, p netip.Prefix) (ospf.External, bool) {
	if e, ok := x.announced[p]; ok {
		return e, true
	}
	if e, ok := in.externals[p]; ok {
		return withAttributes(HostRoute{Prefix: p, Gateway: e.Gateway}, e.Attributes, externalMetric), true
	}
	if p.Bits() == 0 {
		d := in.cfg.DefaultRoute
		return withAttributes(HostRoute{Prefix: p}, d.Attributes, defaultRouteMetric),
			d.When == config.Always || d.When == config.Conditional && x.hasOtherDefault(in, p)
	}
	if local(p) {
		return ospf.External{}, false
	}
	for i := range in.cfg.Redistribute {
		rule := &in.cfg.Redistribute[i]
		if route, ok := x.offered(in, rule, p); ok && rule.Prefixes.Permits(p) && !slices.Contains(rule.DenyTags, route.Tag) {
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
func (x *exporter) offered(in *instance, rule *config.Redistribute, p netip.Prefix) (HostRoute, bool) {
	switch {
	case rule.Instance != "":
		route, winner := in.rib.lookUp(p, false)
		return HostRoute{Tag: route.Tag}, winner != nil && winner.name == rule.Instance && route.Type != ospf.Discard
	case rule.Source == config.SourceConnected:
		return HostRoute{}, in.connected[p]
	}
	route, ok := x.hostRoutes[hostKey{p, rule.Source}]
	return route, ok
}

func (x *exporter) hasOtherDefault(in *instance, p netip.Prefix) bool {
	for _, source := range []config.Source{config.SourceStatic, config.SourceKernel, config.SourceBGP} {
		if _, ok := x.hostRoutes[hostKey{p, source}]; ok {
			return true
		}
	}
	_, winner := in.rib.lookUp(p, false)
	return winner != nil && winner != in
}

func withAttributes(route HostRoute, a config.Attributes, metric uint32) ospf.External {
	if a.Metric != nil {
		metric = *a.Metric
	}
	return ospf.External{Prefix: route.Prefix, Metric: metric, Type1: a.Type == 1, Tag: cmp.Or(a.Tag, route.Tag), Gateway: route.Gateway}
}
