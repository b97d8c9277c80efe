//go:build linux

package linux

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/ospf"
)

// fibTest is a FIB on the first host of a pair.
type fibTest struct {
	*FIB
	t          testing.TB
	host, peer *netns.Namespace
	errors     chan error
}

func newFIBTest(t testing.TB) *fibTest {
	f := &fibTest{t: t, errors: make(chan error, 100)}
	f.host, f.peer = pair(t)
	f.open(FIBConfig{})
	return f
}

func (f *fibTest) open(cfg FIBConfig) {
	cfg.OnError = func(err error) { f.errors <- err }
	fib := inside(f.t, f.host, func() (*FIB, error) { return OpenFIB(cfg) })
	f.t.Cleanup(func() { fib.Close() })
	f.FIB = fib
}

// route makes a route from hops such as "e0 10.0.0.2 onlink".
func (f *fibTest) route(to string, hops ...string) ospf.Route {
	r := ospf.Route{Prefix: prefix(to), Type: ospf.IntraArea}
	for _, hop := range hops {
		words := strings.Fields(hop)
		h := ospf.NextHop{Interface: index(f.t, f.host, words[0]), OnLink: len(words) > 2}
		if len(words) > 1 {
			h.Gateway = addr(words[1])
		}
		r.NextHops = append(r.NextHops, h)
	}
	return r
}

func (f *fibTest) apply(routes ...ospf.Route) { must(f.t, f.Apply(routes)) }

// kernel returns our routes as ip(8) shows them, without the words that all share.
func (f *fibTest) kernel() []string {
	out := ip(f.t, f.host, "route show table all proto 89")
	out = strings.NewReplacer("\n\t", " ", "metric 2000", "", "pref medium", "", "weight 1", "", "dev lo", "").Replace(out)
	var lines []string
	for line := range strings.Lines(out) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	slices.Sort(lines)
	return lines
}

func (f *fibTest) want(lines ...string) {
	f.t.Helper()
	slices.Sort(lines)
	eventually(f.t, func() error {
		if got, stats := f.kernel(), f.Stats(); !slices.Equal(got, lines) || stats.Installed != len(lines) || stats.Pending != 0 {
			return fmt.Errorf("kernel has %q, want %q; %+v", got, lines, stats)
		}
		return nil
	})
}

func TestEachKindOfRouteReplacesEachOther(t *testing.T) {
	f := newFIBTest(t)
	type kind struct {
		route ospf.Route
		shown string
	}
	const v4, v6 = "20.0.0.0/8", "fd20::/64"
	for _, kinds := range [][]kind{{
		{f.route(v4, "e0 10.0.0.2"), v4 + " via 10.0.0.2 dev e0"},
		{f.route(v4, "e0 10.9.9.9 onlink"), v4 + " via 10.9.9.9 dev e0 onlink"},
		{f.route(v4, "e1 fe80::2"), v4 + " via inet6 fe80::2 dev e1"},
		{f.route(v4, "e1"), v4 + " dev e1 scope link"},
		{f.route(v4, "e0 10.9.9.9 onlink", "e1 fe80::2"), v4 + " nexthop via 10.9.9.9 dev e0 onlink nexthop via inet6 fe80::2 dev e1"},
		{ospf.Route{Prefix: prefix(v4), Type: ospf.Discard}, "unreachable " + v4},
	}, {
		{f.route(v6, "e0 fe80::2"), v6 + " via fe80::2 dev e0"},
		{f.route(v6, "e0 fe80::2", "e1"), v6 + " dev e1"},
		{f.route(v6, "e0 fe80::2", "e1 fe80::2"), v6 + " nexthop via fe80::2 dev e0 nexthop via fe80::2 dev e1"},
		{ospf.Route{Prefix: prefix(v6), Type: ospf.Discard}, "unreachable " + v6},
	}} {
		for i, first := range kinds {
			for _, second := range kinds[i+1:] {
				for _, k := range []kind{first, second, first} {
					f.apply(k.route)
					f.want(k.shown)
				}
			}
			f.apply(first.route, ospf.Route{Prefix: first.route.Prefix})
			f.want()
		}
	}
	if s := f.Stats(); s != (FIBStats{}) {
		t.Errorf("left with %+v", s)
	}
}

func TestAConnectedRouteIsLeftToTheKernel(t *testing.T) {
	f := newFIBTest(t)
	r := f.route("0.0.0.0/0", "e0 10.0.0.2")
	f.apply(r)
	f.want("default via 10.0.0.2 dev e0")
	r.Connected = true
	f.apply(r)
	f.want()
}

func TestAChangeOfNextHopLeavesNoGap(t *testing.T) {
	f := newFIBTest(t)
	events := inside(t, f.host, func() (*rtnetlink, error) {
		return openRtnetlink(nil, unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_IPV6_ROUTE)
	})
	defer events.close()
	for _, n := range []string{"0", "1", "0"} {
		f.apply(f.route("20.0.0.0/8", "e"+n+" 10.0."+n+".2"), f.route("fd20::/64", "e"+n+" fe80::2"))
		f.want("20.0.0.0/8 via 10.0."+n+".2 dev e"+n, "fd20::/64 via fe80::2 dev e"+n)
	}
	var kinds []uint16
	_, err := events.notices(func(m message) {
		if m.body[5] == DefaultProtocol {
			kinds = append(kinds, m.kind)
		}
	})
	if err != nil || !slices.Equal(kinds, slices.Repeat([]uint16{unix.RTM_NEWROUTE}, 6)) {
		t.Errorf("notices %v, %v; want six new routes", kinds, err)
	}
}

func TestOtherProgramsRoutesWinAndSurvive(t *testing.T) {
	f := newFIBTest(t)
	ip(t, f.host, "route add 20.0.0.0/8 via 10.0.1.2", "route add fd20::/64 via fe80::2 dev e1", "route add 21.0.0.0/8 via 10.0.1.2 metric 2000")
	before := ip(t, f.host, "route show table all proto boot")
	f.apply(f.route("20.0.0.0/8", "e0 10.0.0.2"), f.route("fd20::/64", "e0 fe80::2"), f.route("21.0.0.0/8", "e0 10.0.0.2"))
	f.want("20.0.0.0/8 via 10.0.0.2 dev e0", "fd20::/64 via fe80::2 dev e0")
	if got := ip(t, f.host, "route get 20.0.0.1", "route get fd20::1"); strings.Count(got, "dev e1") != 2 {
		t.Errorf("the static routes lost:\n%s", got)
	}
	wantError(t, <-f.errors, "21.0.0.0/8", "another program", "not installed: 1")
	if f.Installed(prefix("21.0.0.0/8")) || !f.Installed(prefix("20.0.0.0/8")) {
		t.Error("Installed is wrong")
	}
	must(t, f.Close())
	if after := ip(t, f.host, "route show table all proto boot"); after != before || f.kernel() != nil {
		t.Errorf("after Close, ours are %q and the others\n%s", f.kernel(), after)
	}
}

func TestStaleRoutesGoAtStartFromOurTableOnly(t *testing.T) {
	f := newFIBTest(t)
	must(t, f.Close())
	ip(t, f.host, "route add 20.0.0.0/8 via 10.0.0.2 proto 89 metric 7 table 1000",
		"route add fd20::/64 proto 89 table 1000 nexthop via fe80::2 dev e0 nexthop via fe80::2 dev e1",
		"route add blackhole 22.0.0.0/8 proto 89 table 1000", "route add 23.0.0.0/8 via 10.0.0.2 proto 89")
	f.open(FIBConfig{Table: 1000})
	if got := f.kernel(); !slices.Equal(got, []string{"23.0.0.0/8 via 10.0.0.2 dev e0"}) {
		t.Fatalf("left: %q", got)
	}
	ip(t, f.host, "route del 23.0.0.0/8")
	f.apply(f.route("24.0.0.0/8", "e0 10.0.0.2"))
	f.want("24.0.0.0/8 via 10.0.0.2 dev e0 table 1000")
}

func TestTheAdministratorsProtocolIsRefused(t *testing.T) {
	a, _ := pair(t)
	wantError(t, a.Do(func() error { _, err := OpenFIB(FIBConfig{Protocol: unix.RTPROT_STATIC}); return err }), "protocol 4")
}

func TestVanishedRoutesComeBack(t *testing.T) {
	for name, harm := range map[string][]string{
		"flushed":        {"route flush proto 89", "route del fd20::/64"},
		"link bounced":   {"link set e0 down", "link set e0 up"},
		"address gone":   {"address del 10.0.0.1/24 dev e0", "address add 10.0.0.1/24 dev e0"},
		"altered":        {"route replace 20.0.0.0/8 via 10.0.1.2 proto 89 metric 2000"},
		"taken and left": {"route replace 20.0.0.0/8 via 10.0.1.2 metric 2000", "route del 20.0.0.0/8"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFIBTest(t)
			f.apply(f.route("20.0.0.0/8", "e0 10.0.0.2"), f.route("fd20::/64", "e0 fe80::2"))
			f.want("20.0.0.0/8 via 10.0.0.2 dev e0", "fd20::/64 via fe80::2 dev e0")
			ip(t, f.host, harm...)
			f.want("20.0.0.0/8 via 10.0.0.2 dev e0", "fd20::/64 via fe80::2 dev e0")
			if f.Stats().Repairs == 0 {
				t.Error("no repair was counted")
			}
		})
	}
}

func TestRoutesOverADownLinkAreNotShownAsInstalled(t *testing.T) {
	f := newFIBTest(t)
	routes := manyRoutes(3000, f.route("20.0.0.0/8", "e0 10.0.0.2"))
	f.apply(routes...)
	f.await(3000)
	must(t, f.host.SetUp("e0", false))
	f.await(0)
	if s := f.Stats(); f.Installed(routes[0].Prefix) || s.Failed != 3000 {
		t.Errorf("%+v", s)
	}
	wantError(t, <-f.errors, "via 10.0.0.2", "not installed: 3000")
	must(t, f.host.SetUp("e0", true))
	f.await(3000)
}

func TestARefusedChangeTakesTheOldRouteAway(t *testing.T) {
	f := newFIBTest(t)
	f.apply(f.route("20.0.0.0/8", "e0 10.0.0.2"))
	f.want("20.0.0.0/8 via 10.0.0.2 dev e0")
	f.apply(f.route("20.0.0.0/8", "e0 10.7.0.2"))
	f.want()
	must(t, f.host.AddAddress("e0", prefix("10.7.0.1/24")))
	f.want("20.0.0.0/8 via 10.7.0.2 dev e0")
}

func TestAOneWayNeighborsAddressIsPinnedWhileRoutesNeedIt(t *testing.T) {
	f := newFIBTest(t)
	wantPins := func(want ...string) {
		t.Helper()
		eventually(t, func() error {
			got := strings.Split(strings.TrimSpace(ip(t, f.host, "neighbor show nud permanent")), " \n")
			if slices.Sort(got); !slices.Equal(got, want) {
				return fmt.Errorf("pinned %q, want %q", got, want)
			}
			return nil
		})
	}
	oneWay := func(to, hop string, last byte) ospf.Route {
		r := f.route(to, hop)
		r.NextHops[0].HardwareAddr = [6]byte{2, 5: last}
		return r
	}
	const admins = "10.0.1.9 dev e1 lladdr 02:00:00:00:00:09 PERMANENT"
	ip(t, f.host, "neighbor add 10.0.1.9 dev e1 lladdr 02:00:00:00:00:09")
	f.apply(oneWay("20.0.0.0/8", "e0 10.0.0.7", 7), oneWay("fd20::/64", "e0 fe80::7", 7), oneWay("21.0.0.0/8", "e1 10.0.1.9", 1))
	wantPins("10.0.0.7 dev e0 lladdr 02:00:00:00:00:07 PERMANENT proto 89", admins, "fe80::7 dev e0 lladdr 02:00:00:00:00:07 PERMANENT proto 89")
	f.apply(oneWay("20.0.0.0/8", "e0 10.0.0.7", 8), f.route("fd20::/64", "e0 fe80::7"))
	wantPins("10.0.0.7 dev e0 lladdr 02:00:00:00:00:08 PERMANENT proto 89", admins)
	for _, harm := range [][]string{
		{"neighbor del 10.0.0.7 dev e0"},
		{"link set e0 address 02:00:00:00:00:01"},
		{"link set e0 down", "link set e0 up"},
	} {
		ip(t, f.host, harm...)
		wantPins("10.0.0.7 dev e0 lladdr 02:00:00:00:00:08 PERMANENT proto 89", admins)
	}
	must(t, f.Close())
	wantPins(admins)
}

func TestAFIBLeavesThePinsOfOtherVRFsAlone(t *testing.T) {
	f := newFIBTest(t)
	must(t, f.Close())
	const pins = "neighbor show nud permanent"
	ip(t, f.host, "neighbor add 10.0.0.7 dev e0 lladdr 02:00:00:00:00:07 protocol 89")
	f.open(FIBConfig{Table: 10, VRF: true})
	must(t, f.Close())
	if ip(t, f.host, pins) == "" {
		t.Error("a VRF's FIB removed an entry of the default VRF")
	}
	f.open(FIBConfig{Table: 10})
	if left := ip(t, f.host, pins); left != "" {
		t.Errorf("the default VRF's FIB left %s", left)
	}

	red := Link{VRF: "red", Table: 10}
	for _, c := range []FIBConfig{{Table: MainTable}, {Table: 20, VRF: true}, {Table: 10, VRF: true}, {Table: 10}} {
		if c.serves(red) != (c.Table == red.Table) {
			t.Errorf("%+v serves a link of table 10: %t", c, c.serves(red))
		}
	}
}

func TestChurnWithFlushesEndsWithTheLastRoutesGiven(t *testing.T) {
	f := newFIBTest(t)
	random := rand.New(rand.NewPCG(1, 2))
	choices := []ospf.Route{{}, f.route("0.0.0.0/0", "e0 10.0.0.2"), f.route("0.0.0.0/0", "e1 10.0.1.2"), f.route("0.0.0.0/0", "e0 10.7.0.2")}
	shown := []string{"", " via 10.0.0.2 dev e0", " via 10.0.1.2 dev e1", ""}
	routes, last := manyRoutes(600, ospf.Route{}), map[netip.Prefix]string{}
	for round := range 200 {
		for range 200 {
			c, p := random.IntN(len(choices)), routes[random.IntN(len(routes))].Prefix
			r := choices[c]
			r.Prefix, last[p] = p, shown[c]
			f.apply(r)
		}
		if round%40 == 20 {
			must(t, f.host.SetUp("e1", false), f.host.SetUp("e1", true))
		}
	}
	var want []string
	for p, hop := range last {
		if hop != "" {
			want = append(want, p.String()+hop)
		}
	}
	f.want(want...)
}

func manyRoutes(n int, like ospf.Route) []ospf.Route {
	routes := slices.Repeat([]ospf.Route{like}, n)
	for i := range routes {
		routes[i].Prefix = netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(20 + i>>16), byte(i >> 8), byte(i), 0}), 24)
	}
	return routes
}

func (f *fibTest) await(installed int) {
	f.t.Helper()
	eventually(f.t, func() error {
		if s := f.Stats(); s.Installed != installed || s.Pending != 0 {
			return fmt.Errorf("%+v, want %d installed", s, installed)
		}
		return nil
	})
}
