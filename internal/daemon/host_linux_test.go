package daemon

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// instance returns an instance with some settings, on the loopback and on each interface that is named eth-something.
func instance(version int, settings string) string {
	return fmt.Sprintf("[[instance]]\nversion = %d\n%s\n[[instance.interface]]\nname = 'lo'\n"+
		"[[instance.interface]]\nname = 'eth*'\nnetwork = 'point-to-point'\n%s", version, settings, controltest.Quick)
}

func (h *host) tryIP(lines ...string) (string, error) {
	cmd := exec.Command("ip", "-force", "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(lines, "\n") + "\n")
	return h.Run(cmd)
}

// ip runs lines of ip(8) commands.
func (h *host) ip(lines ...string) string {
	h.t.Helper()
	out, err := h.tryIP(lines...)
	must(h.t, err)
	return out
}

// shows waits until the output of an ip(8) command has some texts.
func (h *host) shows(command string, texts ...string) {
	h.t.Helper()
	says(h.t, func() string { out, err := h.tryIP(command); return fmt.Sprint(out, err) }, texts...)
}

func (h *host) follow(addr string) func() string {
	return func() string {
		var out strings.Builder
		err := show.Follow(h.t.Context(), h.Client, netip.MustParseAddr(addr), show.Options{}, &out)
		return fmt.Sprint(out.String(), err)
	}
}

func (h *host) pings(addr string) {
	h.t.Helper()
	netnstest.Eventually(h.t, func() error {
		_, err := h.Ping(netip.Addr{}, netip.MustParseAddr(addr), 200*time.Millisecond)
		return err
	})
}

// plug gives the host an interface with an address, and returns the namespace at its other end.
func (h *host) plug(dev, address string) *netns.Namespace {
	far := netnstest.New(h.t, dev)
	must(h.t, netns.Wire(h.Namespace, dev, far, "down"), h.AddAddress(dev, prefix(address)))
	return far
}

func TestAnAddressThatMovesBetweenRoutersIsNotOurSource(t *testing.T) {
	a, b := pair(t)
	a.shows("address show dev eth0", "inet6 fe80::")
	a.ip("address add fe80::1/64 dev eth0 nodad preferred_lft 0")
	a.start(instance(3, ""))
	b.start(instance(3, ""))
	b.routes("fd00::1/128", true)
	if route := b.ip("route get fd00::1"); strings.Contains(route, "fe80::1 ") {
		t.Error(route)
	}
}

func TestOSPFv3HearsAgainAfterTheMTUDipsBelowIPv6s(t *testing.T) {
	a, b := pair(t)
	a.start(instance(3, ""))
	says(t, a.doctor, "(no-neighbor)")
	a.shows("maddress show dev eth0", "ff02::5")
	must(t, a.process.Signal(syscall.SIGSTOP))
	a.ip("link set eth0 mtu 1200", "link set eth0 mtu 1500")
	a.shows("address show dev eth0 -tentative", "inet6 fe80::")
	must(t, a.process.Signal(syscall.SIGCONT))
	b.start(instance(3, ""))
	a.routes("fd00::2/128", true)
}

func TestASubnetWithoutItsRoute(t *testing.T) {
	a, b := pair(t)
	a.ip("address del 10.1.0.1/24 dev eth0", "address add 10.1.0.1/24 dev eth0 noprefixroute")
	a.start(instance(2, ""))
	b.start(instance(2, ""))
	a.pings("10.0.0.2")
	says(t, a.doctor, "ip route add 10.1.0.0/24 dev eth0")
}

func TestARedistributedRouteKeepsBothGateways(t *testing.T) {
	a, b := pair(t)
	b.ip("route add 192.0.2.0/24 nexthop via 10.1.0.8 nexthop via 10.1.0.9", "route add 198.51.100.0/24 via 10.1.0.8")
	lan := strings.Replace(instance(2, "redistribute = 'static'"), "point-to-point'", "broadcast'", 1)
	lan = strings.Replace(lan, "dead-interval = 60", "dead-interval = 3", 1)
	a.start(lan)
	b.start(lan)
	a.shows("route show proto 89", "198.51.100.0/24 via 10.1.0.8", "192.0.2.0/24 via 10.1.0.2")
}

func TestRedistributionReadsItsOwnTable(t *testing.T) {
	a, b := pair(t)
	b.ip("route add blackhole 192.0.2.0/24 table 10", "route add blackhole 198.51.100.0/24")
	a.start(instance(2, ""))
	b.start(instance(2, "redistribute = { source = 'static', table = 10 }"))
	a.routes("192.0.2.0/24", true)
	b.routes("10.0.0.1/32", true)
	a.routes("198.51.100.0/24", false)
}

func TestOwnPacketsComeFromAnAddressThatTheMeshKnows(t *testing.T) {
	a, b := pair(t)
	a.ip("address flush dev lo scope global", "address flush dev eth0 scope global")
	a.plug("wan", "2001:db8::7/64")
	a.plug("lan", "fd00:1::1/64")
	b.ip("address add 2001:db8:1::2/128 dev lo")
	withLAN := "router-id = 1\n" + instance(3, "") + "[[instance.interface]]\nname = 'lan'\npassive = true\n"
	a.start(withLAN)
	b.start(instance(3, ""))
	says(t, a.follow("2001:db8:1::2"), "src 2001:db8::7", "kernel.source", "faults found")
	says(t, a.doctor, "(source)", "faults found")

	must(t, a.process.Stop())
	a.start("kernel.source = ['fd00:1::1']\n" + withLAN)
	a.pings("2001:db8:1::2")
	says(t, a.doctor, "No faults")
}

func TestAServiceAddressIsNoSource(t *testing.T) {
	a, b := pair(t)
	for _, h := range []*host{a, b} {
		h.ip("address add fd00::53/128 dev lo") // The kernel lists the newest first.
		h.start("kernel.source = 'loopback'\n" + instance(3, ""))
	}
	a.shows("route get fd00::2", "src fd00::1 ")
}

func TestDoctorFollowsThePacket(t *testing.T) {
	a, b := pair(t)
	a.plug("lan", "10.9.0.1/24")
	a.start(instance(2, ""))
	b.start(instance(2, ""))
	toB := a.follow("10.0.0.2")
	says(t, toB, "OSPF:   10.0.0.2/32 via 10.1.0.2 dev eth0", "Kernel: 10.0.0.2/32 via 10.1.0.2 dev eth0 proto 89 metric 2000 src 10.1.0.1", "No faults")
	says(t, a.follow("203.0.113.1"), "no route", "faults found")
	for _, c := range []struct{ change, says string }{
		{"route %s 10.0.0.2 via 10.9.0.2", "via 10.9.0.2 dev lan"},
		{"route %s blackhole 10.0.0.2", "a blackhole route"},
		{"rule %s to 10.0.0.2 prohibit", "a prohibit route or rule"},
		{"rule %s to 10.0.0.2 lookup 7", "table 7"},
	} {
		a.ip("route replace default via 10.9.0.2 table 7", fmt.Sprintf(c.change, "add"))
		says(t, toB, c.says, "faults found")
		says(t, a.doctor, c.says, "faults found")
		a.ip(fmt.Sprintf(c.change, "del"))
		says(t, a.doctor, "No faults")
	}

	must(t, a.process.Stop())
	a.start("kernel.table = 10\n" + instance(2, ""))
	says(t, a.doctor, "no rule leads to table 10", "ip -4 rule add lookup 10")
	a.ip("rule add lookup 10")
	says(t, a.doctor, "No faults")
}

func TestDoctorNoticesATunnelRoutedThroughItself(t *testing.T) {
	a, b := pair(t)
	for n, h := range []*host{a, b} {
		h.ip("link set eth0 down", "link set eth0 name wan", "link set wan up", fmt.Sprintf("address add 192.0.2.%d/32 dev lo", n+1),
			fmt.Sprintf("route add default via 10.1.0.%d", 2-n))
		_, err := h.tryIP(fmt.Sprintf("link add eth9 type vxlan id 1 dstport 4789 local 192.0.2.%d remote 192.0.2.%d", n+1, 2-n))
		netnstest.Require(t, err)
		h.ip("link set eth9 up", fmt.Sprintf("address add 10.2.0.%d/24 dev eth9", n+1))
	}
	a.start(instance(2, ""))
	b.start(instance(2, "accept = 'deny 192.0.2.0/24'"))
	says(t, a.doctor, "fault eth9 (tunnel)", "192.0.2.2")

	must(t, a.WriteFile(file, instance(2, "accept = 'deny 192.0.2.2/32 exact'")), a.Reload(t.Context()))
	a.pings("10.0.0.2")
	says(t, a.follow("192.0.2.2"), "accept filter refuses it")
}

func TestDoctorFindsANeighborWithOurRadiosAddress(t *testing.T) {
	a, b := pair(t)
	b.ip("address flush dev eth0 scope global", "address add 10.1.0.1/24 dev eth0")
	a.start("instance = { version = 2, interface = { name = 'eth0', network = 'manet' } }")
	says(t, a.doctor, "(duplicate-address)", "10.1.0.1")
}

func TestNoCounterFalls(t *testing.T) {
	a, b := pair(t)
	last := map[string]float64{}
	metrics := func() string {
		t.Helper()
		text, now := a.get("http://127.0.0.1:9589/metrics"), map[string]float64{}
		for _, m := range regexp.MustCompile(`(?m)^(gospf_\w+_total.*) (\S+)$`).FindAllStringSubmatch(text, -1) {
			now[m[1]], _ = strconv.ParseFloat(m[2], 64) // What is no number counts as a fall.
		}
		for series, was := range last {
			if now[series] < was {
				t.Fatalf("%s fell from %v to %v", series, was, now[series])
			}
		}
		last = now
		return text
	}
	a.start("metrics.listen = 9589\n" + instance(2, ""))
	b.start(instance(2, "") + "area = 1\n")
	says(t, metrics, `gospf_problems_total{cause="area"`)
	must(t, b.WriteFile(file, instance(2, "")), b.Reload(t.Context()))
	a.routes("10.0.0.2/32", true) // The router forgets a sender's faults once it is full.
	metrics()
	must(t, a.WriteFile(file, "router-id = 7\nmetrics.listen = 9589\n"+instance(2, "")), a.Reload(t.Context()))
	says(t, metrics, `router_id="0.0.0.7"`)
}

func TestAnUnusedPartOfARangeIsAnsweredAsUnreachable(t *testing.T) {
	a, b := pair(t)
	b.plug("lan", "172.16.1.1/24")
	a.start(instance(2, ""))
	b.start(instance(2, "area = { id = 1, ranges = '172.16.0.0/16' }") + "[[instance.interface]]\nname = 'lan'\narea = 1\npassive = true\n")
	a.routes("172.16.0.0/16", true)
	b.routes("172.16.0.0/16", true)
	must(t, a.Do(func() error {
		conn, err := (&net.Dialer{Timeout: netnstest.Patience}).Dial("tcp", "172.16.99.1:9")
		if errors.Is(err, syscall.EHOSTUNREACH) {
			return nil
		}
		return fmt.Errorf("want no route to host, got %v, %w", conn, err)
	}))
}

// setarch(8) has the daemon take the kernel for Linux 2.6.
func TestDoctorNamesTheLimitOnIPv6RoutesOfAnOldKernel(t *testing.T) {
	a, b := pair(t)
	netnstest.Require(t, a.Sysctl("net/ipv6/route/max_size", "64"))
	var many []string
	for n := range 40 {
		many = append(many, fmt.Sprintf("'fd20:%d::/64'", n+1))
	}
	b.start(instance(3, "external = ["+strings.Join(many, ",")+"]"))
	a.launcher = []string{"setarch", "--uname-2.6"}
	a.start(instance(3, ""))
	a.routes("fd20:40::/64", true)
	says(t, a.doctor, "sysctl -w net.ipv6.route.max_size=", "faults found")
	must(t, a.Sysctl("net/ipv6/route/max_size", "4096"))
	says(t, a.doctor, "No faults")
}
