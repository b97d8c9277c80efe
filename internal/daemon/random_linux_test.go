package daemon

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

var seeds = flag.Uint64("seeds", 4, "runs of the test that does random things to the host")

// upset is something done to the host, and its undoing. Each is lines for ip(8) with ";" between, or a sysctl
// with its value. A leading "far" acts at the other end of the wires. "N" stands for the number of a wire.
type upset struct{ do, undo string }

var upsets = []upset{
	{"link set ethN down", "link set ethN up"},
	{"far link set ethN down", "far link set ethN up"},
	{"link set ethN mtu 1200", "link set ethN mtu 1500"},
	{"link set ethN mtu 1400", "link set ethN mtu 1500"},
	{"link set ethN mtu 1200; link set ethN mtu 1500", ""},
	{"link set ethN down; link set ethN up", ""},
	{"link set ethN down; link set ethN name away; link set away name ethN; link set ethN up", ""},
	{"address del 10.1.N.1/24 dev ethN", "address replace 10.1.N.1/24 dev ethN"},
	{"address del 10.1.N.1/24 dev ethN; address add 10.1.N.1/24 dev ethN noprefixroute", "route replace 10.1.N.0/24 dev ethN"},
	{"address add fe80::1/64 dev ethN nodad preferred_lft 0", "address del fe80::1/64 dev ethN"},
	{"address del 10.0.0.1/32 dev lo; address del fd00::1/128 dev lo", "address add 10.0.0.1/32 dev lo; address add fd00::1/128 dev lo"},
	{"route del 10.1.N.0/24", "route replace 10.1.N.0/24 dev ethN"},
	{"route del 10.0.0.2/32 proto 89; route del fd00::2/128 proto 89", ""},
	{"route replace 10.0.0.2/32 via 10.1.N.9 proto 89 metric 2000", ""},
	{"route add 203.0.113.0/24 via 10.1.N.9 proto 89 metric 2000; route add fd99::/64 dev ethN proto 89", ""},
	{"route prepend 10.0.0.2/32 via 10.9.0.2 metric 2000 proto static", "route del 10.0.0.2/32 via 10.9.0.2 metric 2000 proto static"},
	{"route append fd00::2/128 via fe80::9 dev lan metric 2000 proto static", "route del fd00::2/128 via fe80::9 dev lan metric 2000 proto static"},
	{"route add blackhole 10.0.0.2/32 metric 5", "route del blackhole 10.0.0.2/32 metric 5"},
	{"rule add to 10.0.0.2 unreachable", "rule del to 10.0.0.2 unreachable"},
	{"net/ipv6/conf/ethN/disable_ipv6 1", "net/ipv6/conf/ethN/disable_ipv6 0"},
	{"net/ipv4/conf/all/ignore_routes_with_linkdown 1", "net/ipv4/conf/all/ignore_routes_with_linkdown 0"},
	{"net/ipv4/ip_forward 0", "net/ipv4/ip_forward 1"},
}

// upset carries out one side of an upset. It may fail, since another may have come between.
func (h *host) upset(far *host, what string) {
	h.t.Log(what)
	what, there := strings.CutPrefix(what, "far ")
	switch key, value, _ := strings.Cut(what, " "); {
	case what == "":
	case there:
		_, _ = far.tryIP(what)
	case strings.HasPrefix(key, "net/"):
		_ = h.Sysctl(key, value)
	default:
		_, _ = h.tryIP(strings.Split(what, ";")...)
	}
}

// ourRoutes describes the kernel's routes of our protocol.
func (h *host) ourRoutes() (lines []string, err error) {
	routes, err := h.Namespace.Routes()
	for _, r := range routes {
		if r.Protocol == linux.DefaultProtocol {
			var hops []string
			for _, hop := range r.NextHops {
				hops = append(hops, fmt.Sprint(hop.Gateway, " ", hop.Dev))
			}
			lines = append(lines, fmt.Sprint(r.Prefix, r.Metric, hops))
		}
	}
	return lines, err
}

// sendsByOSPF checks that the kernel takes routes of ours to the far host.
func (h *host) sendsByOSPF() error {
	return h.Do(func() error {
		for _, to := range []string{"10.0.0.2", "fd00::2"} {
			routes, err := netlink.RouteGetWithOptions(net.ParseIP(to), &netlink.RouteGetOptions{FIBMatch: true})
			if err != nil || len(routes) != 1 || routes[0].Protocol != linux.DefaultProtocol {
				return fmt.Errorf("the kernel's way to %s is %v (%w)", to, routes, err)
			}
		}
		return nil
	})
}

func TestRandomChangesOfTheHostAreMendedOrExplained(t *testing.T) {
	t.Parallel()
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { upsetHost(t, rand.New(rand.NewPCG(seed, 0))) })
	}
}

func upsetHost(t *testing.T, random *rand.Rand) {
	a, b := pair(t)
	must(t, netns.Wire(a.Namespace, "eth1", b.Namespace, "eth1"), a.AddAddress("eth1", prefix("10.1.1.1/24")), b.AddAddress("eth1", prefix("10.1.1.2/24")))
	a.plug("lan", "10.9.0.1/24")
	config := strings.ReplaceAll("kernel.source = 'loopback'\n"+instance(2, "")+instance(3, ""), "dead-interval = 60", "dead-interval = 4")
	config = strings.ReplaceAll(config, "hello-interval = 0.2", "hello-interval = 0.5")
	a.start(config)
	b.start(config)
	var right []string
	netnstest.Eventually(t, func() (err error) {
		if right, err = a.ourRoutes(); err == nil && (len(right) != 2 || strings.Count(fmt.Sprint(right), "eth") != 4) {
			err = fmt.Errorf("want two routes with two hops each: %q", right)
		}
		return err
	})

	var undo []string
	for range 10 {
		if time.Sleep(time.Duration(random.IntN(40)) * time.Millisecond); len(undo) > 0 && random.IntN(3) == 0 {
			a.upset(b, undo[0])
			undo = undo[1:]
			continue
		}
		u, wire := upsets[random.IntN(len(upsets))], strings.NewReplacer("N", fmt.Sprint(random.IntN(2)))
		a.upset(b, wire.Replace(u.do))
		undo = append(undo, wire.Replace(u.undo))
	}
	steadily(t, func() error {
		if err := a.sendsByOSPF(); err != nil && !strings.Contains(a.doctor(), "faults found: ") {
			return fmt.Errorf("doctor finds no fault, but %w", err)
		}
		return nil
	})

	for _, what := range undo {
		a.upset(b, what)
	}
	steadily(t, func() error {
		if got, err := a.ourRoutes(); err != nil || !slices.Equal(got, right) {
			return fmt.Errorf("the kernel has %q, want %q (%w)\n%s", got, right, err, a.process.Log())
		}
		if out, err := a.tryIP("route show table all proto 89"); strings.Contains(out, "dead") || strings.Count(out, " src ") != 2 {
			return fmt.Errorf("the kernel has (%w):\n%s", err, out)
		}
		return a.sendsByOSPF()
	})
}

// steadily waits until a check passes twice with a pause between, so that it cannot pass only
// because the daemon has yet to react.
func steadily(t *testing.T, check func() error) {
	t.Helper()
	netnstest.Eventually(t, func() error {
		err := check()
		time.Sleep(250 * time.Millisecond)
		if err != nil {
			return err
		}
		return check()
	})
}
