//go:build linux

package linux

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf"
)

// closeInTime ends a watcher with the test, or when it has waited in vain.
func closeInTime(t *testing.T, w io.Closer) {
	watchdog := time.AfterFunc(netnstest.Patience, func() { w.Close() })
	t.Cleanup(func() { watchdog.Stop(); w.Close() })
}

// shrink makes a socket lose notices early.
func shrink(t *testing.T, c *rtnetlink) {
	must(t, c.raw.Control(func(fd uintptr) { must(t, unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUF, 0)) }))
}

func TestLinksAreFollowed(t *testing.T) {
	a, b := pair(t)
	w := inside(t, a, WatchLinks)
	closeInTime(t, w)
	shrink(t, w.events)
	var links []Link
	await := func(dev, what string, holds func(Link) bool) {
		t.Helper()
		for !holds(find(links, dev)) {
			next, err := w.Next()
			if err != nil {
				t.Fatalf("waiting for %s: %v; have %+v", what, err, links)
			}
			links = next
		}
	}
	has := func(a ospf.Address) func(Link) bool { return func(l Link) bool { return slices.Contains(l.Addrs, a) } }

	await("e0", "a veth", func(l Link) bool {
		return l.Up && l.Multicast && l.MTU == 1500 && l.Speed == 10000 && len(l.HardwareAddr) == 6
	})
	await("lo", "a loopback", func(l Link) bool { return l.Up && l.Loopback && len(l.Addrs) == 0 })
	ip(t, a, "link set e0 mtu 1400", "address add 10.5.0.1 peer 10.5.0.2 dev e0", "address add fd00::1/128 dev lo", "address add 10.0.0.7/24 dev e0")
	await("e0", "the MTU", func(l Link) bool { return l.MTU == 1400 })
	await("e0", "a peer", has(ospf.Address{Prefix: prefix("10.5.0.1/32"), Peer: addr("10.5.0.2")}))
	await("e0", "a secondary", func(l Link) bool { return len(l.Addrs) == 4 && l.Addrs[2].Prefix == prefix("10.0.0.7/24") })
	await("lo", "an address", has(ospf.Address{Prefix: prefix("fd00::1/128")}))

	must(t, b.SetUp("e1", false))
	await("e1", "no carrier", func(l Link) bool { return !l.Up })
	must(t, a.Sysctl("net/ipv6/conf/e1/accept_dad", "1"))
	ip(t, a, "address add fd01::1/64 dev e1", "address add 10.7.0.1/24 dev e1")
	await("e1", "the later address without the tentative one", func(l Link) bool {
		return has(ospf.Address{Prefix: prefix("10.7.0.1/24")})(l) && !has(ospf.Address{Prefix: prefix("fd01::1/64")})(l)
	})
	must(t, b.SetUp("e1", true))
	await("e1", "the end of duplicate address detection", has(ospf.Address{Prefix: prefix("fd01::1/64")}))

	old := find(links, "e0").Index
	must(t, a.DeleteLink("e0"), netns.Wire(a, "e0", b, "e0"))
	await("e0", "a new index", func(l Link) bool { return l.Up && l.Index != old })

	for i := range 100 {
		must(t, a.AddAddress("lo", prefix(fmt.Sprintf("10.6.0.%d/32", i))))
	}
	await("lo", "addresses whose notices were lost", func(l Link) bool { return len(l.Addrs) == 101 })

	must(t, w.Close())
	if _, err := w.Next(); !errors.Is(err, net.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}

func TestALinkThatGoesDownIsReportedFromItsNotice(t *testing.T) {
	a, _ := pair(t)
	w := inside(t, a, WatchLinks)
	closeInTime(t, w)
	_, err := w.Next()
	must(t, err, a.SetUp("e0", false))
	w.requests.close() // as good as a kernel that is too busy to answer
	if links, err := w.Next(); err != nil || find(links, "e0").Up || !find(links, "e1").Up {
		t.Errorf("got %+v, %v", links, err)
	}
}

// routeView is what a user of a RouteWatcher knows.
type routeView struct {
	*RouteWatcher
	t      *testing.T
	routes map[string]netip.Addr
}

func watchRoutes(t *testing.T, host *netns.Namespace) *routeView {
	w := inside(t, host, func() (*RouteWatcher, error) { return WatchRoutes(0, 0) })
	closeInTime(t, w)
	return &routeView{w, t, map[string]netip.Addr{}}
}

func (v *routeView) await(want map[string]netip.Addr) {
	v.t.Helper()
	for !maps.Equal(v.routes, want) {
		changes, err := v.Next()
		if err != nil {
			v.t.Fatalf("%v; have %v, want %v", err, v.routes, want)
		}
		for _, r := range changes {
			name := map[bool]string{true: "static ", false: "kernel "}[r.Static] + r.Prefix.String()
			if v.routes[name] = r.Gateway; r.Withdrawn {
				delete(v.routes, name)
			}
		}
	}
}

func TestHostRoutesAreFollowed(t *testing.T) {
	a, b := pair(t)
	ip(t, a, "route add default via 10.0.0.2 proto dhcp", "route add 20.0.0.0/8 via 10.0.0.2 proto 89", "route add 21.0.0.0/8 via 10.0.0.2 table 7")
	v := watchRoutes(t, a)
	want := map[string]netip.Addr{"kernel 0.0.0.0/0": addr("10.0.0.2")}
	v.await(want)
	for _, step := range []struct{ command, route, gateway string }{
		{"route add blackhole 22.0.0.0/8", "static 22.0.0.0/8", "none"},
		{"route add 23.0.0.0/8 via 10.0.1.2 metric 5", "static 23.0.0.0/8", "10.0.1.2"},
		{"route add 23.0.0.0/8 via 10.0.1.3 metric 4", "static 23.0.0.0/8", "10.0.1.3"},
		{"route replace 23.0.0.0/8 via 10.0.1.4 metric 4", "static 23.0.0.0/8", "10.0.1.4"},
		{"route del 23.0.0.0/8 metric 4", "static 23.0.0.0/8", "10.0.1.2"},
		{"address del 10.0.1.1/24 dev e1", "static 23.0.0.0/8", "gone"},
		{"route add fd20::/64 nexthop via fe80::2 dev e0 nexthop via fe80::3 dev e0", "static fd20::/64", "none"},
		{"route del fd20::/64 via fe80::2 dev e0", "static fd20::/64", "fe80::3"},
		{"route del fd20::/64", "static fd20::/64", "gone"},
		{"route add 24.0.0.0/8 via inet6 fe80::2 dev e1", "static 24.0.0.0/8", "fe80::2"},
		{"link set e1 down", "static 24.0.0.0/8", "gone"},
	} {
		ip(t, a, step.command)
		if want[step.route], _ = netip.ParseAddr(step.gateway); step.gateway == "gone" {
			delete(want, step.route)
		}
		v.await(want)
	}
	must(t, b.SetUp("e0", false))
	v.await(map[string]netip.Addr{"static 22.0.0.0/8": {}})
	must(t, b.SetUp("e0", true))
	v.await(want)

	shrink(t, v.events)
	var burst []string
	for i := range 200 {
		burst = append(burst, fmt.Sprintf("route add blackhole 30.%d.0.0/16", i))
		want[fmt.Sprintf("static 30.%d.0.0/16", i)] = netip.Addr{}
	}
	ip(t, a, burst...)
	v.await(want)
}

func TestOurOwnRoutesWakeNoWatcher(t *testing.T) {
	f := newFIBTest(t)
	for name, filter := range map[string]func() (*rtnetlink, error){
		"redistribution": func() (*rtnetlink, error) {
			return openRtnetlink(foreignRoutes(DefaultProtocol), unix.RTNLGRP_IPV4_ROUTE)
		},
		"repair": func() (*rtnetlink, error) {
			return openRtnetlink(tampering(f.writer.port, DefaultProtocol, DefaultMetric), unix.RTNLGRP_IPV4_ROUTE)
		},
	} {
		events := inside(t, f.host, filter)
		f.apply(manyRoutes(10, f.route("0.0.0.0/0", "e0 10.0.0.2"))...)
		f.await(10)
		f.apply(manyRoutes(10, ospf.Route{})...)
		f.await(0)
		if _, err := events.receive(false); !errors.Is(err, errEmpty) {
			t.Errorf("%s: got a notice, or %v", name, err)
		}
		events.close()
	}
}

// Alternative names can make a link's message longer than a usual datagram.
func TestALinkWithALongMessageIsSeen(t *testing.T) {
	a, _ := pair(t)
	var names []string
	for i := range 300 {
		names = append(names, fmt.Sprintf("link property add dev e0 altname %0127d", i))
	}
	ip(t, a, names...)
	w := inside(t, a, WatchLinks)
	closeInTime(t, w)
	links, err := w.Next()
	if e0 := find(links, "e0"); err != nil || len(links) < 3 || !e0.Up || len(e0.Addrs) != 2 {
		t.Fatalf("got %+v, %v", links, err)
	}
	must(t, a.SetUp("e0", false))
	w.requests.close() // so only the notice can tell
	if links, err := w.Next(); err != nil || find(links, "e0").Up {
		t.Errorf("got %+v, %v", links, err)
	}
}

func TestOtherNeighborsWakeNoWatcher(t *testing.T) {
	a, _ := pair(t)
	events := inside(t, a, func() (*rtnetlink, error) {
		return openRtnetlink(tampering(1, DefaultProtocol, DefaultMetric), unix.RTNLGRP_NEIGH)
	})
	defer events.close()
	for _, protocol := range []string{"", "protocol 90"} {
		ip(t, a, "neighbor add 10.0.0.9 dev e0 lladdr 02:00:00:00:00:09 "+protocol, "neighbor del 10.0.0.9 dev e0")
	}
	if _, err := events.receive(false); !errors.Is(err, errEmpty) {
		t.Errorf("got a notice, or %v", err)
	}
}
