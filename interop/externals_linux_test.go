package interop

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/bird"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
)

func TestExternalsByMetricTypeTagAndFilter(t *testing.T) {
	feature{
		with: everyColumn, roles: []string{"r", "near far"},
		build: func(b *bed) {
			b.add(0, "r near far")
			b.wire("r-near", 0, 10)
			b.wire("r-far", 0, 30)
			b.export("near", "x1 x2 x3", peer.Redistribution{Metric: 20, Tag: 77})
			b.export("near", "x4", peer.Redistribution{Metric: 25, Type1: true})
			b.export("far", "x1", peer.Redistribution{Metric: 19})
			b.export("far", "x2", peer.Redistribution{Metric: 20})
			b.export("far", "x3", peer.Redistribution{Metric: 500, Type1: true})
			b.export("far", "x4", peer.Redistribution{Metric: 5, Type1: true})
			b.static("near", "x5")
		},
		want: all(routes("r>x1: far", "r>x2: near", "r>x3: far", "r>x4: far near", "r>x5:"), tagged("r", "x2", 77), synchronized),
		steps: []step{{
			"two withdrawals",
			func(b *bed) { b.withdraw("near", "x2"); b.withdraw("far", "x1") },
			routes("r>x1: near", "r>x2: far"),
		}},
	}.run(t)
}

// tagged checks the tag of a peer's route. Where the router is gospf, it passes.
func tagged(name, destination string, tag int) check {
	return func(b *bed) (err error) {
		for _, p := range b.Protocols {
			var out, want string
			switch daemon, prefix := b.Router(name).Daemon, b.prefix(destination, p); daemon := daemon.(type) {
			case *frr.Router:
				out, err = daemon.Ask("zebra", fmt.Sprintf("show %s route %v", map[bool]string{true: "ip", false: "ipv6"}[p.IPv4()], prefix))
				want = fmt.Sprint("tag ", tag)
			case *bird.Router:
				out, err = daemon.Ask(fmt.Sprintf("show route %v all", prefix))
				want = fmt.Sprintf("tag: %#08x", tag)
			}
			if err != nil || !strings.Contains(out, want) {
				return fmt.Errorf("no %q in %q (%w)", want, out, err)
			}
		}
		return nil
	}
}

// pair adds routers a and b with a link between them.
func pair(b *bed) *testbed.Link {
	b.add(0, "a b")
	return b.wire("a-b", 0, 10)
}

func TestConnectedNetworksAndADefaultAreAnnounced(t *testing.T) {
	feature{
		with: everyColumn, roles: []string{"a"},
		build: func(b *bed) {
			pair(b)
			b.join(peer.Interface{Name: "outside"}, "a")
			b.configure("a", func(in *peer.Instance) {
				in.Interfaces = in.Interfaces[:len(in.Interfaces)-1]
				in.Redistribute = []peer.Redistribution{{Source: peer.Connected}}
				in.DefaultRoute = peer.DefaultAlways
			})
		},
		want:  all(routes("b>outside: a", "b>default: a"), holds("b", externalLSAs, "a")),
		steps: []step{{"the network goes down", cut("outside"), routes("b>outside:", "b>a: a")}},
	}.run(t)
}

// FRR's OSPFv3 takes another router's default route for its own condition. BIRD's
// way to always announce one is a static route, which hides the other router's.
func TestDefaultRouteAlwaysAndConditional(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth, birdV3IPv4}, roles: []string{"always when", "r"},
		build: func(b *bed) {
			b.add(0, "r always when")
			b.wire("r-always", 0, 30)
			b.wire("r-when", 0, 10)
			b.configure("always", func(in *peer.Instance) { in.DefaultRoute = peer.DefaultAlways })
			b.configure("when", func(in *peer.Instance) { in.DefaultRoute = peer.DefaultConditional })
		},
		want: routes("r>default: always", "r>when: when"), except: "when>default always>default",
		steps: []step{
			{"the condition is met", func(b *bed) { b.static("when", "default") }, routes("r>default: when")},
			{"the condition ends", func(b *bed) { b.withdraw("when", "default") }, routes("r>default: always")},
		},
	}.run(t)
}

// The gateway of the external route is a host on the shared network, so r sends to it directly.
// FRR's OSPFv3 does not.
func TestForwardingAddressSavesAHop(t *testing.T) {
	feature{
		with: []column{frrV2, birdBoth, birdV3IPv4}, roles: []string{"asbr", "r"},
		build: func(b *bed) {
			b.add(0, "asbr r")
			lan := b.join(peer.Interface{Name: "lan"}, "asbr r")
			b.export("asbr", "x1", peer.Redistribution{})
			b.withdraw("asbr", "x1")
			for _, p := range b.Protocols {
				host := lan.Address(&testbed.Router{Number: 99}, p).Addr()
				b.must(b.Router("asbr").AddRoute(b.prefix("x1", p), netns.NextHop{Gateway: host}))
			}
		},
		want: routes("r>x1: 10.255.0.99"),
	}.run(t)
}

// RFC 2328 Appendix E.
func TestExternalsThatShareAnAddress(t *testing.T) {
	const short, middle, long = "172.16.0.0/12", "172.16.0.0/16", "172.16.0.0/24"
	feature{
		with: []column{frrV2, birdV2}, roles: []string{"a", "b"},
		build: func(b *bed) {
			pair(b)
			b.static("a", middle+" "+short+" "+long)
			b.configure("a", func(in *peer.Instance) { in.Redistribute = []peer.Redistribution{{Source: peer.Static}} })
		},
		want: routes("b>"+short+": a", "b>"+middle+": a", "b>"+long+": a"),
		steps: []step{{
			"a withdrawal", func(b *bed) { b.withdraw("a", short) }, routes("b>"+short+":", "b>"+middle+": a", "b>"+long+": a"),
		}},
	}.run(t)
}

// RFC 2328 §16.4.1 prefers a path within a non-backbone area to a cheaper one over the backbone. RFC 1583 did not.
func TestExternalPathPreferences(t *testing.T) {
	preference := func(rfc1583 bool, with []column, want string) feature {
		return feature{
			with: with, roles: []string{"r"},
			build: func(b *bed) {
				b.add(0, "r cheap")
				b.add(1, "inside")
				b.wire("r-cheap", 0, 10)
				b.wire("r-inside", 1, 30)
				b.export("cheap", "x1", peer.Redistribution{})
				b.export("inside", "x1", peer.Redistribution{})
				b.configure("r cheap inside", func(in *peer.Instance) { in.RFC1583 = rfc1583 })
			},
			want: all(routes("r>x1: "+want), holds("r", externalLSAs, "cheap inside"), connected),
		}
	}
	t.Parallel()
	t.Run("RFC2328", preference(false, []column{frrV2, birdBoth}, "inside").run)
	t.Run("RFC1583", preference(true, []column{frrV2, birdV2}, "cheap").run)
}

// Router "mid" speaks OSPFv2 to a, and IPv4 over OSPFv3 to b.
func TestRoutesOfAnotherInstanceAreRedistributed(t *testing.T) {
	feature{
		with: []column{birdV2}, roles: []string{"mid"},
		build: func(b *bed) {
			b.add(0, "a mid b")
			b.wire("a-mid", 0, 10)
			b.wire("mid-b", 0, 10)
			b.Router("b").Config.Instances[0].Protocol = peer.V3IPv4
			mid := &b.Router("mid").Config
			interfaces := mid.Instances[0].Interfaces
			exchange := []peer.Redistribution{{Source: peer.OtherInstance, Prefixes: []netip.Prefix{netip.MustParsePrefix("10.255.0.0/24")}}}
			mid.Instances = []peer.Instance{
				{Protocol: peer.V2, Interfaces: interfaces[1:2], Redistribute: exchange},
				{Protocol: peer.V3IPv4, Interfaces: interfaces[2:], Redistribute: exchange},
			}
		},
		want:  routes("a>b: mid", "b>a: mid"),
		steps: []step{{"a cut", cut("mid-b"), routes("a>b:")}},
	}.run(t)
}

// The exchange takes many Database Description packets, which RFC 5243 shortens on the second link.
func TestAThousandExternalsAreExchanged(t *testing.T) {
	const count = 1000
	feature{
		with: []column{frrBoth, birdBoth}, roles: []string{"a", "b"},
		build: func(b *bed) {
			pair(b)
			b.wire("a-b-2", 0, 10)
			passing("a-b-2", false)(b)
			for n := range count {
				b.static("a", fmt.Sprintf("172.21.%d.%d/32|fd21:%d::/32", n/250, n%250, n))
			}
			b.configure("a", func(in *peer.Instance) { in.Redistribute = []peer.Redistribution{{Source: peer.Static}} })
		},
		want: routes("b>172.21.3.249/32|fd21:999::/32: a"),
		steps: []step{{
			"a second link comes up",
			passing("a-b-2", true),
			routes("b>172.21.3.249/32|fd21:999::/32: a a"),
		}},
	}.run(t)
}
