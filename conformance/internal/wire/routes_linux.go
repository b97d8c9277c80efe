package wire

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// viaTarget calls f if the router has the optional interface I. It reports false if the router has not, or declines.
func viaTarget[I any](router target.Router, f func(I) error) (done bool, err error) {
	i, ok := router.(I)
	if !ok {
		return false, nil
	}
	err = f(i)
	return !errors.Is(err, errors.ErrUnsupported), err
}

func (b *bench) Routes() (routes []tester.Route, err error) {
	var listed []target.Route
	done, err := viaTarget(b.router, func(r target.RouteReader) (err error) {
		listed, err = r.Routes()
		return err
	})
	if !done {
		if !b.inNamespace() {
			return nil, tester.ErrNoTable
		}
		listed, err = b.kernelRoutes()
	}
	for _, l := range listed {
		r := tester.Route{Prefix: l.Prefix}
		for _, h := range l.NextHops {
			link := slices.IndexFunc(b.setup.Interfaces, func(i target.Interface) bool { return i.Name == h.Interface })
			r.Hops = append(r.Hops, tester.Hop{Link: link, Gateway: h.Gateway})
		}
		routes = append(routes, r)
	}
	return routes, err
}

func (b *bench) kernelRoutes() (routes []target.Route, err error) {
	entries, err := b.host.Routes()
	for _, e := range entries {
		if e.Protocol == unix.RTPROT_KERNEL || e.Protocol == unix.RTPROT_STATIC && slices.Contains(b.static, e.Prefix) {
			continue
		}
		r := target.Route{Prefix: e.Prefix}
		for _, h := range e.NextHops {
			r.NextHops = append(r.NextHops, target.NextHop{Interface: h.Dev, Gateway: h.Gateway})
		}
		routes = append(routes, r)
	}
	return routes, err
}

const errNoStatic = tester.Skip("the target cannot add static routes to a router outside the suite's namespace")

func (b *bench) AddStatic(prefix netip.Prefix, via tester.Hop) error {
	b.static = append(b.static, prefix)
	route, hop := target.Route{Prefix: prefix}, netns.NextHop{Dev: outside}
	_, hop.Gateway = b.outsideAddrs()
	if via.Gateway.IsValid() {
		hop = netns.NextHop{Dev: b.setup.Interfaces[via.Link].Name, Gateway: via.Gateway}
		route.NextHops = []target.NextHop{{Interface: hop.Dev, Gateway: hop.Gateway}}
	}
	if done, err := viaTarget(b.router, func(r target.StaticRouter) error { return r.AddStatic(route) }); done {
		return err
	}
	if !b.inNamespace() {
		return errNoStatic
	}
	return b.host.AddRoute(prefix, hop)
}

func (b *bench) DeleteStatic(prefix netip.Prefix) error {
	if !slices.Contains(b.static, prefix) {
		return fmt.Errorf("there is no static route to %v", prefix)
	}
	if done, err := viaTarget(b.router, func(r target.StaticRouter) error { return r.DeleteStatic(prefix) }); done {
		return err
	}
	if !b.inNamespace() {
		return errNoStatic
	}
	return b.host.DeleteRoute(prefix)
}
