package router

import (
	"net/netip"

	"github.com/gospf/gospf/config"
)

func (s *settings) defaultRoute() netip.Prefix {
	if s.ipv4 {
		return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
}

// conditional reports whether the instance announces a default route only while it has a way out.
func (s *settings) conditional() bool {
	return s.cfg.DefaultRoute.When == config.Conditional || s.cfg.DefaultRoute.Probe != nil
}

// uplink reports whether there is a default route that is not the instance's own, and returns its link if that is known.
func (x *exporter) uplink(in *instance) (link int, found bool) {
	if route, ok := x.hostRoutes.best(in.defaultRoute(), in.rib.table); ok && !route.noCarrier {
		return int(route.link), true
	}
	route, winner := in.rib.lookUp(in.defaultRoute(), false)
	if winner == nil || winner == in {
		return 0, false
	}
	if len(route.NextHops) > 0 {
		link = route.NextHops[0].Interface
	}
	return link, true
}

func (x *exporter) uplinkWorks(in *instance) bool {
	link, found := x.uplink(in)
	if p := in.probe; in.cfg.DefaultRoute.Probe != nil {
		return found && p != nil && p.link == link && p.state == probeAnswered
	}
	return found
}

// bypassDeadUplink has the learned default route installed as two halves too, while the kernel would
// otherwise prefer a gateway's own default route that leads nowhere.
func (x *exporter) bypassDeadUplink(in *instance) {
	route, found := x.hostRoutes.best(in.defaultRoute(), in.rib.table)
	dead := route.noCarrier || in.probe != nil && in.probe.state == probeFailed
	if bypass := in.conditional() && in.rib.kernel != nil && found && dead; bypass != in.bypass {
		in.bypass = bypass
		in.rib.reinstall([]netip.Prefix{in.defaultRoute()})
	}
}
