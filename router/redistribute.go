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

// exporter decides which external routes each instance announces.
type exporter struct {
	instances instances
	troubles  *troubles
	now       func() time.Duration

	hostRoutes hostRoutes
	announced  map[netip.Prefix]ospf.External // by the program
	touched    []netip.Prefix                 // routes that changed in this turn, and that may change what is announced
}

// exportAll decides anew about every route that is or could be announced.
func (x *exporter) exportAll() {
	for _, in := range x.instances {
		for _, prefixes := range []iter.Seq[netip.Prefix]{
			maps.Keys(in.exported), maps.Keys(in.held), maps.Keys(in.externals), maps.Keys(in.connected), maps.Keys(x.announced),
		} {
			for _, p := range slices.SortedFunc(prefixes, netip.Prefix.Compare) {
				x.exportTo(in, p)
			}
		}
		x.exportTo(in, in.defaultRoute())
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
			if l.Up && in.sees(l) {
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

// routesChanged notes the changes of an instance's routes that another instance may take, or that may displace a host's route.
func (x *exporter) routesChanged(in *instance, routes []ospf.Route) {
	if len(routes) == 0 {
		return
	}
	rival := x.instances.hasRival(in)
	for i := 0; (rival || len(in.held) > 0) && i < len(routes); i++ {
		if _, held := in.held[routes[i].Prefix]; held || rival {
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

func (x *exporter) hostRouteChanged(c hostChange) {
	if x.hostRoutes[c.hostKey] = c.hostRoute; c.withdrawn {
		delete(x.hostRoutes, c.hostKey)
	}
	x.export(c.prefix)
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
	want, fixed, wanted := x.external(in, p)
	if x.hold(in, p, want, wanted) && !fixed {
		learned, _ := in.rib.lookUp(p, true)
		wanted = !outranks(learned, want)
	}
	if p.Bits() == 0 {
		x.bypassDeadUplink(in)
	}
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

// hold keeps our own routes from displacing a route of the host's that an instance announces, as its kernel metric is
// higher than ours. Two routers that both did so would send its traffic to each other. Only a learned route
// that outranks the announcement is still installed. It reports whether the prefix is so held.
func (x *exporter) hold(in *instance, p netip.Prefix, want ospf.External, wanted bool) bool {
	held := false
	if wanted && in.rib.kernel != nil {
		route, ok := x.hostRoutes.best(p, in.rib.table)
		held = ok && !route.noCarrier && route.metric > in.rib.metric
	}
	was, wasHeld := in.held[p]
	switch {
	case held && was != want:
		in.held[p] = want
	case !held && wasHeld:
		delete(in.held, p)
	default:
		return held
	}
	in.rib.reinstall([]netip.Prefix{p})
	return held
}

// external returns what an instance should announce for a prefix, and whether it does so whatever routes the host has.
func (x *exporter) external(in *instance, p netip.Prefix) (e ospf.External, fixed, wanted bool) {
	if e, ok := x.announced[p]; ok && in.vrf == "" {
		return e, true, true
	}
	if e, ok := in.externals[p]; ok {
		return withAttributes(p, hostRoute{gateway: e.Gateway}, e.Attributes, externalMetric), true, true
	}
	if p.Bits() == 0 {
		d := in.cfg.DefaultRoute
		always := d.When == config.Always
		return withAttributes(p, hostRoute{}, d.Attributes, defaultRouteMetric), always, always || in.conditional() && x.uplinkWorks(in)
	}
	if local(p) {
		return ospf.External{}, false, false
	}
	for i := range in.cfg.Redistribute {
		rule := &in.cfg.Redistribute[i]
		if route, ok := x.offered(in, rule, p); ok && rule.Prefixes.Permits(p) && !slices.Contains(rule.DenyTags, route.tag) {
			return withAttributes(p, route, rule.Attributes, externalMetric), false, true
		}
	}
	return ospf.External{}, false, false
}

// local reports whether a prefix means nothing to other routers.
func local(p netip.Prefix) bool {
	return p.Addr().IsLoopback() || p.Addr().IsLinkLocalUnicast() || p.Addr().IsMulticast()
}

// offered returns the route to a prefix that a rule's source has.
func (x *exporter) offered(in *instance, rule *config.Redistribute, p netip.Prefix) (hostRoute, bool) {
	switch {
	case rule.Instance != "":
		from, err := x.instances.named(rule.Instance)
		if err != nil {
			return hostRoute{}, false
		}
		route, winner := from.rib.lookUp(p, false)
		return hostRoute{tag: route.Tag}, winner == from && route.Type != ospf.Discard
	case rule.Source == config.SourceConnected:
		return hostRoute{}, in.connected[p]
	}
	route, ok := x.hostRoutes[hostKey{p, rule.Source, in.tableOf(rule)}]
	return route, ok
}

func withAttributes(p netip.Prefix, route hostRoute, a config.Attributes, metric uint32) ospf.External {
	if a.Metric != nil {
		metric = *a.Metric
	}
	return ospf.External{Prefix: p, Metric: metric, Type1: a.Type == 1, Tag: cmp.Or(a.Tag, route.tag), Gateway: route.gateway}
}
