package zebra_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/interop/internal/bordertest"
	"github.com/gospf/gospf/interop/zebra"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

func TestMain(m *testing.M) {
	netnstest.Main(m)
}

var (
	addr   = netip.MustParseAddr
	prefix = netip.MustParsePrefix
	must   = netnstest.Must
)

// bgpdConfig follows the one in docs/zebra.md.
const bgpdConfig = `bgp community-list standard OURS permit 65000:89
route-map FROM-OSPF deny 10
 match tag 179
route-map FROM-OSPF permit 20
 set community 65000:89
route-map FROM-PEER deny 10
 match community OURS
route-map FROM-PEER permit 20
router bgp %d
 no bgp ebgp-requires-policy
 no bgp default ipv4-unicast
 coalesce-time 0
 neighbor %[2]s remote-as external
 neighbor %[2]s timers connect 1
 neighbor %[3]s remote-as external
 neighbor %[3]s timers connect 1
 address-family ipv4 unicast
  neighbor %[2]s activate
  neighbor %[2]s route-map FROM-PEER in
  redistribute ospf route-map FROM-OSPF
 exit-address-family
 address-family ipv6 unicast
  neighbor %[3]s activate
  neighbor %[3]s route-map FROM-PEER in
  redistribute ospf6 route-map FROM-OSPF
 exit-address-family
`

func TestTwoBorderRoutersWithBgpd(t *testing.T) {
	t.Parallel()
	n := bordertest.New(t)
	var daemons []*netns.Process
	for _, b := range n.Borders {
		daemons = append(daemons, bordertest.StartGospfd(t, b.Namespace, `fib = "zebra"`, `redistribute = [{ source = "bgp", tag = 179 }]`))
		_, err := frr.StartDaemons(b.Namespace, map[string]string{"bgpd": fmt.Sprintf(bgpdConfig, b.AS, b.Peer[0], b.Peer[1])})
		must(t, err)
	}
	const first, second = "65001 MED 30 community 65000:89", "65002 MED 30 community 65000:89"
	n.AwaitPings()
	n.AwaitPaths(bordertest.Inside, first, second)
	n.AwaitExternals(4)
	n.AwaitPaths(bordertest.Outside)
	out, err := frr.Vtysh(n.Borders[0].Namespace, "show ip route", "show ipv6 route")
	must(t, err)
	for _, want := range []string{"O>* 10.200.0.5/32 [110/30] via 10.201.0.3, radio0 onlink", "O>* fd00:200::5/128 [110/30] via fe80::"} {
		if !strings.Contains(out, want) {
			t.Errorf("vtysh shows no %q:\n%s", want, out)
		}
	}
	n.CheckWithdrawals()

	must(t, daemons[0].Stop())
	n.AwaitPaths(bordertest.Inside, second)
	n.AwaitPings()
}

// host is a namespace with zebra and staticd, and two wires that lead nowhere.
type host struct {
	*netns.Namespace
	t      *testing.T
	frr    *frr.Router
	cfg    zebra.Config
	e0, e1 int
}

func newHost(t *testing.T, staticRoutes string) *host {
	_, err := frr.Version()
	netnstest.Require(t, err)
	h, other := &host{t: t, Namespace: netnstest.New(t, "host")}, netnstest.New(t, "other")
	for i, index := range []*int{&h.e0, &h.e1} {
		dev := fmt.Sprint("e", i)
		must(t, netns.Wire(h.Namespace, dev, other, dev), h.AddAddress(dev, prefix(fmt.Sprintf("10.0.%d.1/24", i))))
		link, err := h.Link(dev)
		must(t, err)
		*index = link.Index
	}
	h.frr, err = frr.StartDaemons(h.Namespace, map[string]string{"staticd": staticRoutes})
	must(t, err)
	h.cfg.Socket = h.Path("/run/frr/zserv.api")
	return h
}

// awaitOSPF waits until zebra's installed OSPF routes are these.
func (h *host) awaitOSPF(want ...string) {
	h.t.Helper()
	slices.Sort(want)
	netnstest.Eventually(h.t, func() error {
		var table map[string][]struct {
			Protocol    string
			Installed   bool
			Metric, Tag int
			NextHops    []struct {
				IP, InterfaceName string
				OnLink, Reject    bool
			}
		}
		for _, command := range []string{"show ip route ospf json", "show ipv6 route ospf6 json"} {
			out, err := h.frr.Ask("zebra", command)
			if err == nil {
				err = json.Unmarshal([]byte(out), &table)
			}
			if err != nil {
				return err
			}
		}
		var got []string
		for p, routes := range table {
			if r := routes[0]; r.Installed {
				got = append(got, fmt.Sprint(p, " ", r.Protocol, " ", r.Metric, r.Tag, r.NextHops))
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			return fmt.Errorf("zebra has %q, want %q", got, want)
		}
		return nil
	})
}

func TestRoutesReachZebraAndSurviveItsRestart(t *testing.T) {
	t.Parallel()
	h := newHost(t, "")
	fib := zebra.NewFIB(h.cfg)
	defer fib.Close()
	routes := []ospf.Route{
		{Prefix: prefix("0.0.0.0/0"), Type: ospf.External2, Cost: 5, Type2Cost: 20, Tag: 7, NextHops: []ospf.NextHop{
			{Interface: h.e0, Gateway: addr("10.0.0.2")}, {Interface: h.e1, Gateway: addr("10.0.1.2")},
		}},
		{Prefix: prefix("10.9.0.2/32"), Type: ospf.IntraArea, Cost: 10, NextHops: []ospf.NextHop{{Interface: h.e0, Gateway: addr("10.9.0.2"), OnLink: true}}},
		{Prefix: prefix("20.0.0.0/9"), Type: ospf.IntraArea, Cost: 1, NextHops: []ospf.NextHop{{Interface: h.e0, Gateway: addr("fe80::2")}}},
		{Prefix: prefix("21.0.0.0/8"), Type: ospf.Discard},
		{Prefix: prefix("fd20::/64"), Type: ospf.InterArea, Cost: 30, NextHops: []ospf.NextHop{{Interface: h.e1, Gateway: addr("fe80::2")}}},
	}
	shown := []string{
		"0.0.0.0/0 ospf 20 7 [{10.0.0.2 e0 false false} {10.0.1.2 e1 false false}]",
		"10.9.0.2/32 ospf 10 0 [{10.9.0.2 e0 true false}]",
		"20.0.0.0/9 ospf 1 0 [{fe80::2 e0 false false}]",
		"21.0.0.0/8 ospf 0 0 [{  false true}]",
		"fd20::/64 ospf6 30 0 [{fe80::2 e1 false false}]",
	}
	awaitInstalled := func(p netip.Prefix, want bool) {
		t.Helper()
		netnstest.Eventually(t, func() error {
			if fib.Installed(p) != want {
				return fmt.Errorf("%s: Installed is not %v", p, want)
			}
			return nil
		})
	}
	must(t, fib.Apply(routes))
	h.awaitOSPF(shown...)
	for _, r := range routes {
		awaitInstalled(r.Prefix, true)
	}

	must(t, h.AddRoute(routes[3].Prefix, netns.NextHop{Dev: "e0"}))
	awaitInstalled(routes[3].Prefix, false)

	h.frr.Kill()
	awaitInstalled(routes[0].Prefix, false)
	must(t, fib.Apply([]ospf.Route{{Prefix: routes[3].Prefix}}), h.frr.StartDaemon("zebra", ""))
	h.awaitOSPF(shown[0], shown[1], shown[2], shown[4])
	must(t, fib.Err())

	must(t, fib.Apply([]ospf.Route{{Prefix: routes[0].Prefix}, {Prefix: routes[4].Prefix}}))
	h.awaitOSPF(shown[1], shown[2])
	must(t, fib.Close())
	h.awaitOSPF()
}

// watchOffers returns a function that waits until the routes that zebra offers have these gateways and tags.
func (h *host) watchOffers() (await func(want map[string]string)) {
	t := h.t
	var mu sync.Mutex
	offered := map[string]string{}
	var watching sync.WaitGroup
	t.Cleanup(watching.Wait)
	watching.Go(func() {
		_ = zebra.NewSource(h.cfg).WatchRoutes(t.Context(), func(changes []router.HostRoute) {
			mu.Lock()
			defer mu.Unlock()
			for _, r := range changes {
				key := fmt.Sprint(r.Source, " ", r.Prefix)
				if offered[key] = fmt.Sprint(r.Gateway, " ", r.Tag); r.Withdrawn {
					delete(offered, key)
				}
			}
		})
	})
	return func(want map[string]string) {
		t.Helper()
		netnstest.Eventually(t, func() error {
			mu.Lock()
			defer mu.Unlock()
			if !maps.Equal(offered, want) {
				return fmt.Errorf("offered %v, want %v", offered, want)
			}
			return nil
		})
	}
}

// A gateway would become the forwarding address, and draw all the traffic.
func TestARouteWithTwoGatewaysIsOfferedWithNeither(t *testing.T) {
	t.Parallel()
	h := newHost(t, "ip route 20.0.0.0/8 10.0.0.2\n")
	await := h.watchOffers()
	await(map[string]string{"static 20.0.0.0/8": "10.0.0.2 0"})
	must(t, h.frr.Configure("staticd", "ip route 20.0.0.0/8 10.0.0.3"))
	await(map[string]string{"static 20.0.0.0/8": "invalid IP 0"})
	must(t, h.frr.Configure("staticd", "no ip route 20.0.0.0/8 10.0.0.2"))
	await(map[string]string{"static 20.0.0.0/8": "10.0.0.3 0"})
}

func TestZebrasRoutesAreOffered(t *testing.T) {
	t.Parallel()
	const static = "ip route 20.0.0.0/8 10.0.0.2 tag 7\nipv6 route fd20::/64 blackhole\nip route 0.0.0.0/0 10.0.1.2\n"
	h := newHost(t, static)
	await := h.watchOffers()
	want := map[string]string{"static 20.0.0.0/8": "10.0.0.2 7", "static fd20::/64": "invalid IP 0", "static 0.0.0.0/0": "10.0.1.2 0"}
	await(want)

	must(t, h.AddRoute(prefix("20.0.0.0/8"), netns.NextHop{Dev: "e1", Gateway: addr("10.0.1.3")}))
	delete(want, "static 20.0.0.0/8")
	want["kernel 20.0.0.0/8"] = "10.0.1.3 0"
	await(want)

	// Zebra sends a default route whatever its protocol. Our own must not come back to us.
	fib := zebra.NewFIB(h.cfg)
	defer fib.Close()
	must(t, fib.Apply([]ospf.Route{{Prefix: prefix("0.0.0.0/0"), Type: ospf.Discard}}))
	err := h.frr.Configure("staticd", "no ip route 0.0.0.0/0 10.0.1.2")
	must(t, err)
	h.awaitOSPF("0.0.0.0/0 ospf 0 0 [{  false true}]")
	delete(want, "static 0.0.0.0/0")
	await(want)
	must(t, fib.Close())

	h.frr.Kill()
	await(nil)
	must(t, h.frr.StartDaemon("zebra", ""), h.frr.StartDaemon("staticd", static))
	want["static 0.0.0.0/0"] = "10.0.1.2 0"
	await(want)
}
