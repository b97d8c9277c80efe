package linux

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"
)

// RouteWatcher follows the routes that other programs put in a table. It leaves out connected
// networks, and routes whose links have no carrier.
type RouteWatcher struct {
	requests, events *rtnetlink
	table            uint32
	own              uint8
	onlyDefaults     bool

	paths map[netip.Prefix][]hostPath
	// before holds, for each prefix touched since the last report, its paths at that time.
	before map[netip.Prefix][]hostPath
	flags  map[int]uint32 // of links, as last seen
	// stale is set when routes may have changed without a notice, as they do when a link goes down.
	stale  bool
	parsed kernelRoute
}

// hostPath is one next hop of one kernel route.
type hostPath struct {
	gateway  netip.Addr
	index    int32
	metric   uint32
	protocol uint8
	down     bool
}

func (p hostPath) static() bool {
	return p.protocol == unix.RTPROT_STATIC || p.protocol == unix.RTPROT_BOOT
}

// WatchRoutes starts to watch a table for the routes of protocols other than own. Zero selects the
// main table, and [DefaultProtocol].
func WatchRoutes(table uint32, own uint8) (*RouteWatcher, error) {
	w := &RouteWatcher{table: cmp.Or(table, MainTable), own: cmp.Or(own, DefaultProtocol), flags: map[int]uint32{}}
	var err error
	w.events, err = openRtnetlink(foreignRoutes(w.own), unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR,
		unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_IPV6_ROUTE, unix.RTNLGRP_NEXTHOP)
	if err != nil {
		return nil, err
	}
	if w.requests, err = openRtnetlink(nil); err != nil {
		w.events.close()
		return nil, err
	}
	return w, nil
}

// OnlyDefaults leaves out all but default routes. Call it before Next.
func (w *RouteWatcher) OnlyDefaults() { w.onlyDefaults = true }

// Next returns all routes the first time, even if there are none. Later it waits for changes and returns those.
func (w *RouteWatcher) Next() ([]HostRoute, error) {
	w.before = map[netip.Prefix][]hostPath{}
	if w.paths == nil {
		if err := w.reload(); err != nil {
			return nil, err
		}
		return w.changes(), nil
	}
	for {
		lost, err := w.events.notices(w.notice)
		if err == nil && (lost || w.stale) {
			err = w.reload()
		}
		if err != nil {
			return nil, err
		}
		if changes := w.changes(); len(changes) > 0 {
			return changes, nil
		}
	}
}

// Close ends a blocked Next.
func (w *RouteWatcher) Close() error {
	w.events.close()
	w.requests.close()
	return nil
}

func (w *RouteWatcher) reload() error {
	for {
		for prefix := range w.paths {
			w.touch(prefix)
		}
		w.paths, w.stale = map[netip.Prefix][]hostPath{}, false
		err := w.requests.dumpRoutes(w.table, 0, func(r *kernelRoute) { w.update(r, false, false) })
		if !errors.Is(err, errInterrupted) {
			return err
		}
	}
}

func (w *RouteWatcher) notice(m message) {
	index, flags := linkHeader(m.body)
	switch m.kind {
	case unix.RTM_NEWROUTE, unix.RTM_DELROUTE:
		if w.parsed.parse(m.body) && w.parsed.table == w.table {
			w.update(&w.parsed, m.kind == unix.RTM_DELROUTE, m.flags&unix.NLM_F_REPLACE != 0)
		}
	case unix.RTM_NEWLINK:
		if old, known := w.flags[index]; !known || old != flags&running {
			w.flags[index], w.stale = flags&running, true
		}
	case unix.RTM_DELLINK:
		delete(w.flags, index)
		w.stale = true
	case unix.RTM_DELADDR, unix.RTM_DELNEXTHOP:
		w.stale = true
	}
}

func (w *RouteWatcher) redistributable(r *kernelRoute) bool {
	// A VRF's table ends in an unreachable default with such a metric, only so that lookups stop there.
	const lastResort = 255 << 24
	if w.onlyDefaults && r.prefix.Bits() > 0 || r.kind != unix.RTN_UNICAST && r.metric >= lastResort {
		return false
	}
	switch r.kind {
	case unix.RTN_UNICAST, unix.RTN_BLACKHOLE, unix.RTN_UNREACHABLE, unix.RTN_PROHIBIT:
		a := r.prefix.Addr()
		return r.protocol != w.own && r.protocol != unix.RTPROT_KERNEL && (r.prefix.Bits() == 0 || a.IsUnspecified() || a.IsGlobalUnicast())
	}
	return false
}

// update adds or removes a route's paths. It leaves the old slice as it was.
func (w *RouteWatcher) update(r *kernelRoute, remove, replace bool) {
	wanted := w.redistributable(r)
	if !wanted && (!replace || w.paths[r.prefix] == nil) {
		return
	}
	w.touch(r.prefix)
	paths := slices.Clone(w.paths[r.prefix])
	if replace {
		paths = slices.DeleteFunc(paths, func(p hostPath) bool { return p.metric == r.metric })
	}
	hops := r.hops
	if len(hops) == 0 {
		hops = []kernelHop{{}}
	}
	for _, h := range hops {
		path := hostPath{h.Gateway, int32(h.Interface), r.metric, r.protocol, h.down}
		i := slices.IndexFunc(paths, func(p hostPath) bool { p.down = h.down; return p == path })
		if remove && i >= 0 {
			paths = slices.Delete(paths, i, i+1)
		} else if wanted && !remove && i < 0 {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		delete(w.paths, r.prefix)
	} else {
		w.paths[r.prefix] = paths
	}
}

func (w *RouteWatcher) touch(prefix netip.Prefix) {
	if _, ok := w.before[prefix]; !ok {
		w.before[prefix] = w.paths[prefix]
	}
}

// changes returns the differences since it was last called, withdrawals last, so that a prefix that
// changes its kind is never without a route.
func (w *RouteWatcher) changes() []HostRoute {
	var changed, withdrawn []HostRoute
	for prefix, old := range w.before {
		for _, static := range []bool{true, false} {
			was, now := bestRoute(prefix, old, static), bestRoute(prefix, w.paths[prefix], static)
			if now != was && now.Withdrawn {
				withdrawn = append(withdrawn, now)
			} else if now != was {
				changed = append(changed, now)
			}
		}
	}
	w.before = map[netip.Prefix][]hostPath{}
	return append(changed, withdrawn...)
}

func bestRoute(prefix netip.Prefix, paths []hostPath, static bool) HostRoute {
	best := HostRoute{Prefix: prefix, Static: static, Withdrawn: true}
	for _, p := range paths {
		switch {
		case p.static() != static:
		case p.down:
			best.NoCarrier = best.Withdrawn && prefix.Bits() == 0
		case best.Withdrawn || p.metric < best.Metric:
			best = HostRoute{Prefix: prefix, Static: static, Gateway: p.gateway, Interface: int(p.index), Metric: p.metric}
		case p.metric == best.Metric: // A forwarding address would send all traffic to one of the gateways.
			best.Gateway = netip.Addr{}
		}
	}
	return best
}
