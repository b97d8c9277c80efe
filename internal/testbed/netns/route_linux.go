package netns

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Route is an entry of the kernel's main table.
type Route struct {
	Prefix   netip.Prefix
	Protocol int
	Metric   int
	Discard  bool      // a blackhole, unreachable or prohibit route
	NextHops []NextHop // sorted
}

// NextHop is one way out for a route. Gateway is the zero Addr on a connected network.
type NextHop struct {
	Gateway netip.Addr
	Dev     string
	OnLink  bool
}

func (h NextHop) String() string {
	if !h.Gateway.IsValid() {
		return h.Dev
	}
	return fmt.Sprintf("%v%%%s", h.Gateway, h.Dev)
}

// HasGateway reports whether the route leads through another router.
func (r Route) HasGateway() bool {
	return slices.ContainsFunc(r.NextHops, func(h NextHop) bool { return h.Gateway.IsValid() })
}

// Routes returns the main table of both families, sorted by prefix and then metric, without link-local networks.
func (n *Namespace) Routes() ([]Route, error) {
	for {
		routes, err := n.dumpRoutes()
		if !errors.Is(err, netlink.ErrDumpInterrupted) {
			return routes, n.wrap("read routes", err)
		}
	}
}

func (n *Namespace) dumpRoutes() ([]Route, error) {
	links, err := n.netlink.LinkList()
	if err != nil {
		return nil, err
	}
	devs := map[int]string{}
	for _, l := range links {
		devs[l.Attrs().Index] = l.Attrs().Name
	}
	entries, err := n.netlink.RouteList(nil, netlink.FAMILY_ALL)
	if err != nil {
		return nil, err
	}
	var routes []Route
	for _, e := range entries {
		if e.Dst != nil && !e.Dst.IP.IsLinkLocalUnicast() {
			routes = append(routes, routeOf(e, devs))
		}
	}
	slices.SortStableFunc(routes, func(a, b Route) int { return cmp.Or(a.Prefix.Compare(b.Prefix), a.Metric-b.Metric) })
	return routes, nil
}

func routeOf(e netlink.Route, devs map[int]string) Route {
	bits, _ := e.Dst.Mask.Size()
	r := Route{
		Prefix:   netip.PrefixFrom(addrOf(e.Dst.IP), bits),
		Protocol: int(e.Protocol),
		Metric:   e.Priority,
		Discard:  e.Type != unix.RTN_UNICAST,
	}
	if r.Discard {
		return r
	}
	paths := e.MultiPath
	if len(paths) == 0 {
		paths = []*netlink.NexthopInfo{{LinkIndex: e.LinkIndex, Gw: e.Gw, Via: e.Via, Flags: e.Flags}}
	}
	for _, p := range paths {
		hop := NextHop{Gateway: addrOf(p.Gw), Dev: devs[p.LinkIndex], OnLink: p.Flags&unix.RTNH_F_ONLINK != 0}
		if via, ok := p.Via.(*netlink.Via); ok {
			hop.Gateway = addrOf(via.Addr)
		}
		r.NextHops = append(r.NextHops, hop)
	}
	slices.SortFunc(r.NextHops, func(a, b NextHop) int { return cmp.Or(cmp.Compare(a.Dev, b.Dev), a.Gateway.Compare(b.Gateway)) })
	return r
}

func addrOf(ip net.IP) netip.Addr {
	a, _ := netip.AddrFromSlice(ip)
	return a.Unmap()
}

// Route returns the preferred entry for exactly this prefix, or an error if there is none.
func (n *Namespace) Route(prefix netip.Prefix) (Route, error) {
	routes, err := n.Routes()
	if err != nil {
		return Route{}, err
	}
	if i := slices.IndexFunc(routes, func(r Route) bool { return r.Prefix == prefix }); i >= 0 {
		return routes[i], nil
	}
	return Route{}, fmt.Errorf("%s has no route to %v", n.name, prefix)
}

// AddRoute adds a static route. With the zero NextHop it is a blackhole.
func (n *Namespace) AddRoute(prefix netip.Prefix, hop NextHop) error {
	r := &netlink.Route{Dst: IPNet(prefix), Gw: hop.Gateway.AsSlice(), Protocol: unix.RTPROT_STATIC}
	if hop == (NextHop{}) {
		r.Type = unix.RTN_BLACKHOLE
	}
	if hop.OnLink {
		r.Flags = unix.RTNH_F_ONLINK
	}
	if hop.Dev != "" {
		link, err := n.Link(hop.Dev)
		if err != nil {
			return err
		}
		r.LinkIndex = link.Index
	}
	return n.wrap(fmt.Sprint("add route ", prefix), n.netlink.RouteAdd(r))
}

// DeleteRoute removes a route to prefix, whoever added it.
func (n *Namespace) DeleteRoute(prefix netip.Prefix) error {
	r := &netlink.Route{Dst: IPNet(prefix), Scope: netlink.SCOPE_NOWHERE}
	return n.wrap(fmt.Sprint("delete route ", prefix), n.netlink.RouteDel(r))
}
