package interop

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
)

// listNeighbors configures each router on a link with all the others.
func listNeighbors(b *bed, l *testbed.Link, eligible string) {
	b.each(l, func(r *testbed.Router, p peer.Protocol, i *peer.Interface) {
		i.Poll = 2 * time.Second
		if !slices.Contains(b.routers(eligible), r) {
			i.Prio = new(0)
		}
		for _, other := range l.Routers {
			n := ospf.StaticNeighbor{Addr: other.LinkLocal(), Eligible: slices.Contains(b.routers(eligible), other)}
			if p == peer.V2 {
				n.Addr = l.Address(other, p).Addr()
			}
			if other != r {
				i.Neighbors = append(i.Neighbors, n)
			}
		}
	})
}

func TestNBMAWithConfiguredNeighborsAndPolling(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth, birdV3IPv4}, roles: []string{"dr", "a"},
		build: func(b *bed) {
			b.add(0, "a dr b")
			listNeighbors(b, b.join(peer.Interface{Name: "cloud", Network: ospf.NBMA}, "a dr b"), "dr")
		},
		want: all(routes("a>b: b", "b>a: a", "a>dr: dr"), synchronized),
		steps: []step{
			{"a router dies", func(b *bed) { b.Router("a").Kill() }, routes("dr>a:", "b>a:", "b>dr: dr")},
			{"it returns, and waits to be polled", func(b *bed) { b.start("a") }, routes("dr>a: a", "a>b: b", "b>a: a")},
		},
	}.run(t)
}

// gospf has the lowest, a middle and the highest address in turn. FRR sends its Hellos by multicast, BIRD by unicast.
func TestPointToMultipointNextHopsAreEachNeighborsOwn(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth}, ifAble: []column{frrV3}, roles: []string{"a", "b", "c"},
		build: func(b *bed) {
			b.add(0, "a b c")
			cloud := b.join(peer.Interface{Name: "cloud", Network: ospf.PointToMultipoint}, "a b c")
			if b.kind == testbed.BIRD {
				listNeighbors(b, cloud, "a b c")
			}
			for _, name := range []string{"a", "b", "c"} {
				b.join(peer.Interface{Name: "net" + name, Passive: true}, name)
			}
		},
		want: all(routes("a>netb: b", "a>netc: c", "b>neta: a", "b>netc: c", "c>neta: a", "c>netb: b"), synchronized, connected),
	}.run(t)
}

// On OSPFv2 each subnet has an adjacency of its own, and so gives a next hop.
func TestSeveralAddressesOnOneInterface(t *testing.T) {
	const second = "10.9.0.0/24|fd09::/64"
	several := func(with []column, want check) feature {
		return feature{
			with: with, roles: []string{"a"},
			build: func(b *bed) {
				b.add(0, "a b c")
				b.join(peer.Interface{Name: "lan"}, "a b")
				b.wire("a-c", 0, 10)
				for _, r := range b.routers("a b") {
					b.must(r.AddAddress("lan", b.prefixes(fmt.Sprintf("10.9.0.%d/24|fd09::%[1]d/64", r.Number), b.Protocols[0])...))
				}
			},
			want: all(routes("c>lan: a", "c>"+second+": a"), want, synchronized),
		}
	}
	t.Parallel()
	t.Run("v2", several([]column{frrV2, birdV2}, routes("a>b: b b", "b>c: a a")).run)
	t.Run("v3", several([]column{frrV3, birdV3}, routes("a>b: b", "b>c: a")).run)
}

// Routers a and b use instance ID 5, and so ignore c on the same link. BIRD's b also runs a second instance for c.
func TestInstancesShareALink(t *testing.T) {
	build := func(b *bed) {
		b.add(0, "a b c")
		b.join(peer.Interface{Name: "lan"}, "a b c")
		b.configure("a b", func(in *peer.Instance) { in.InstanceID = 5 })
	}
	t.Parallel()
	t.Run("apart", feature{
		with: []column{frrV3}, roles: []string{"b", "c"}, build: build,
		want: routes("a>b: b", "b>a: a", "b>c:", "c>a:"),
	}.run)
	t.Run("in one router", feature{
		with: []column{birdV3}, roles: []string{"b"},
		build: func(b *bed) {
			build(b)
			c := &b.Router("b").Config
			c.Instances = append(c.Instances, peer.Instance{Protocol: peer.V3, Interfaces: c.Instances[0].Interfaces})
		},
		want: routes("a>b: b", "b>a: a", "b>c: c", "c>b: b", "c>a:", "a>c:"),
	}.run)
}

func TestMTUIgnore(t *testing.T) {
	feature{
		with: []column{frrBoth}, roles: []string{"a", "b"},
		build: func(b *bed) {
			b.each(pair(b), func(_ *testbed.Router, _ peer.Protocol, i *peer.Interface) { i.MTUIgnore = true })
			b.must(b.Router("a").SetMTU("a-b", 1400))
		},
		want: all(routes("a>b: b", "b>a: a"), synchronized),
	}.run(t)
}

// Router a has three links to b, and selects two of them.
func TestInterfacesAreSelectedByPatternOrAddress(t *testing.T) {
	selection := func(with []column, choose func(lo, link peer.Interface) []peer.Interface) feature {
		return feature{
			with: with, roles: []string{"a"},
			build: func(b *bed) {
				pair(b)
				b.wire("a-b-2", 0, 10)
				b.wire("a-b-3", 0, 10)
				b.configure("a", func(in *peer.Instance) { in.Interfaces = choose(in.Interfaces[0], in.Interfaces[2]) })
			},
			want: routes("a>b: b b", "b>a: a a"),
		}
	}
	t.Parallel()
	t.Run("pattern", selection([]column{birdBoth}, func(lo, link peer.Interface) []peer.Interface {
		link.Name = "a-b-*"
		return []peer.Interface{lo, link}
	}).run)
	t.Run("address", selection([]column{frrV2, birdV2}, func(lo, link peer.Interface) []peer.Interface {
		other := link
		other.Name = "a-b-3" // Only FRR reads these names, to know where the other settings go.
		lo.Match = []netip.Prefix{netip.MustParsePrefix("10.255.0.0/24")}
		link.Match = []netip.Prefix{netip.MustParsePrefix("10.0.2.0/24")}
		other.Match = []netip.Prefix{netip.MustParsePrefix("10.0.3.0/24")}
		return []peer.Interface{lo, link, other}
	}).run)
}

func TestRouterIDIsAutomatic(t *testing.T) {
	feature{
		with: []column{frrBoth, birdBoth}, roles: []string{"a"},
		build: func(b *bed) {
			pair(b)
			b.Router("a").Config.RouterID = netip.Addr{}
		},
		want: all(routes("a>b: b", "b>a: a"), synchronized),
	}.run(t)
}

// A veth runs at 10 Gbit/s, so the link without a cost ties with the one of cost 20.
func TestCostFromReferenceBandwidth(t *testing.T) {
	feature{
		with: []column{frrBoth}, roles: []string{"a"},
		build: func(b *bed) {
			b.add(0, "a b")
			b.wire("a-b", 0, 0)
			b.wire("a-b-2", 0, 20)
			b.configure("a", func(in *peer.Instance) { in.ReferenceMbps = 200_000 })
		},
		want: routes("a>b: b b", "b>a: a"),
	}.run(t)
}

// tunnel joins a and b as WireGuard would, with no multicast.
func tunnel(b *bed, network ospf.Network) {
	from, to := b.Router("a"), b.Router("b")
	wg, err := netns.NewTunnel(from.Namespace, "wg0", to.Namespace, "wg0")
	netnstest.Require(b.t, err)
	b.t.Cleanup(wg.Close)
	l := &testbed.Link{Name: "wg0", Number: 200, Routers: b.routers("a b")}
	for _, r := range l.Routers {
		r.Enable(peer.Interface{Name: l.Name, Network: network, Timers: brisk})
		b.must(r.SetLinkLocal(l.Name, r.LinkLocal()), r.AddAddress(l.Name, l.Address(r, peer.V2), l.Address(r, peer.V3)))
	}
	listNeighbors(b, l, "a b")
}

func TestTunnelWithoutMulticast(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth}, roles: []string{"a", "b"},
		build: func(b *bed) {
			b.add(0, "a b")
			tunnel(b, map[testbed.Kind]ospf.Network{testbed.FRR: ospf.NBMA, testbed.BIRD: ospf.PointToMultipoint}[b.kind])
		},
		want: all(routes("a>b: b", "b>a: a"), synchronized, connected),
	}.run(t)
}

func TestStubRouter(t *testing.T) {
	avoided := func(with []column, roles []string, except string, steps ...step) feature {
		return feature{
			with: with, roles: roles, except: except, steps: steps,
			build: func(b *bed) {
				b.add(0, "a stub b")
				b.wire("a-stub", 0, 10)
				b.wire("stub-b", 0, 11)
				b.wire("a-b", 0, 100)
				b.configure("stub", func(in *peer.Instance) { in.StubRouter = true })
			},
			want: routes("a>b: b", "b>a: a", "a>stub: stub"),
		}
	}
	lastResort := step{"the other way is cut", cut("a-b"), routes("a>b: stub", "b>a: stub", "stub>b: b")}
	t.Parallel()
	t.Run("last resort", avoided([]column{frrV2, birdV2}, []string{"stub", "a b"}, "", lastResort).run)
	// On OSPFv3 BIRD clears the R bit, as RFC 6987 §2.1 allows, and so is no last resort and keeps its own costs.
	t.Run("R bit", avoided([]column{birdV3}, []string{"stub", "a b"}, "stub>*").run)
	// FRR also clears the V6 bit, and then has no routes. gospf would have none to it (RFC 5340 §A.2).
	t.Run("V6 bit", avoided([]column{frrV3}, []string{"stub"}, "stub>*").run)
}
