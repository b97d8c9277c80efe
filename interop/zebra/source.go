package zebra

import (
	"context"
	"net/netip"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/router"
)

var sources = map[protocol]config.Source{
	kernelProtocol: config.SourceKernel,
	staticProtocol: config.SourceStatic,
	bgpProtocol:    config.SourceBGP,
}

// Source is a [router.RouteSource] of the static, kernel and BGP routes that zebra has selected.
type Source struct{ cfg Config }

// NewSource returns a source that connects to zebra when it is watched.
func NewSource(cfg Config) *Source { return &Source{cfg.withDefaults()} }

// WatchRoutes implements [router.RouteSource]. All routes are withdrawn while zebra is away.
func (s *Source) WatchRoutes(ctx context.Context, update func([]router.HostRoute)) error {
	stayConnected(ctx, s.cfg.Socket, noProtocol, s.cfg.Logger.With(zap.String("for", "redistribution")), func(c *conn) error {
		v := view{routes: map[netip.Prefix]router.HostRoute{}}
		err := v.follow(c, update)
		for p := range v.routes {
			v.withdraw(p)
		}
		if ctx.Err() == nil {
			update(v.changes)
		}
		return err
	}, func(error) {})
	return ctx.Err()
}

// view is what one connection has told of zebra's table, which has one selected route for a prefix.
type view struct {
	routes  map[netip.Prefix]router.HostRoute
	changes []router.HostRoute // not yet passed on
}

func (v *view) follow(c *conn, update func([]router.HostRoute)) error {
	var requests []byte
	for _, afi := range []byte{afi4, afi6} {
		for p := range sources {
			requests = appendMessage(requests, c.command(redistribute), afi, c.protocol(p), 0, 0)
		}
		requests = appendMessage(requests, c.command(redistributeDefault), afi)
	}
	if _, err := c.Write(requests); err != nil {
		return err
	}
	const batch = 4096
	for {
		cmd, body, err := c.read()
		if err != nil {
			return err
		}
		if add := cmd == c.command(redistributedAdd); add || cmd == c.command(redistributedDelete) {
			r, err := c.parseRoute(body)
			if err != nil {
				return err
			}
			v.apply(r, add)
		}
		if len(v.changes) >= batch || len(v.changes) > 0 && c.in.Buffered() == 0 {
			update(v.changes)
			v.changes = nil
		}
	}
}

func (v *view) apply(r foreignRoute, add bool) {
	source, known := sources[r.protocol]
	if !known && r.protocol != ospfProtocol && r.protocol != ospf6Protocol {
		source, known = config.SourceKernel, true // a default route, which is sent whatever its protocol
	}
	old, had := v.routes[r.prefix]
	switch {
	case r.bySource:
	case add && known:
		route := router.HostRoute{Prefix: r.prefix, Source: source, Gateway: r.gateway, Tag: r.tag}
		v.changes = append(v.changes, route)
		if had && old.Source != source {
			v.withdraw(r.prefix)
		}
		v.routes[r.prefix] = route
	case had && (add || old.Source == source):
		v.withdraw(r.prefix)
	}
}

func (v *view) withdraw(p netip.Prefix) {
	v.changes = append(v.changes, router.HostRoute{Prefix: p, Source: v.routes[p].Source, Withdrawn: true})
	delete(v.routes, p)
}
