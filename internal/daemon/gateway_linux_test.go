package daemon

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

const conditional = "default-route = 'conditional'"

// learns waits until OSPF has, or lacks, another router's route to a prefix.
func (h *host) learns(p string, want bool) {
	h.t.Helper()
	netnstest.Eventually(h.t, func() error {
		routes, err := h.Client.Routes(h.t.Context())
		if err == nil && want != slices.ContainsFunc(routes, func(r router.Route) bool { return r.Prefix == prefix(p) && r.Type == ospf.External2 }) {
			err = fmt.Errorf("%s should have %s: %v, but has %v", h.Name(), p, want, routes)
		}
		return err
	})
}

func TestTwoGatewaysDoNotDisplaceTheirOwnRoutes(t *testing.T) {
	a, b := pair(t)
	const settings = "redistribute = { source = 'static', metric = %d }\ndefault-route = { when = 'conditional', metric = %[1]d }"
	for _, h := range []*host{a, b} {
		h.plug("wan", "192.168.1.2/24")
		h.ip("route add default via 192.168.1.1 metric 3003", "route add 192.0.2.0/24 via 192.168.1.1 metric 3003")
		h.start(instance(2, fmt.Sprintf(settings, 10)))
	}
	for _, h := range []*host{a, b} {
		h.learns("0.0.0.0/0", true)
		h.learns("192.0.2.0/24", true)
		h.routes(map[*host]string{a: "10.0.0.2/32", b: "10.0.0.1/32"}[h], true)
		h.shows("route get 203.0.113.1", "dev wan")
		h.shows("route get 192.0.2.1", "dev wan")
	}

	// A gateway with a better metric does displace them, and they are then no longer announced.
	must(t, b.WriteFile(file, instance(2, fmt.Sprintf(settings, 5))), b.Reload(t.Context()))
	a.shows("route show proto 89", "default via 10.1.0.2", "192.0.2.0/24 via 10.1.0.2")
	b.learns("0.0.0.0/0", false)
	b.learns("192.0.2.0/24", false)
	b.ip("route del default via 192.168.1.1")
	b.shows("route get 203.0.113.1", "via 10.1.0.1")
	a.shows("route get 203.0.113.1", "dev wan")
}

func TestTrafficGoesRoundAnUplinkWithoutACarrier(t *testing.T) {
	a, b := pair(t)
	modem := a.plug("wan", "192.168.1.2/24")
	a.ip("route add default via 192.168.1.1")
	a.start(instance(2, conditional))
	b.ip("route add blackhole default")
	b.start(instance(2, conditional))
	b.learns("0.0.0.0/0", true)
	must(t, modem.SetUp("down", false))
	a.shows("route get 203.0.113.1 from 10.1.0.9 iif eth0", "via 10.1.0.2")
	must(t, modem.SetUp("down", true))
	a.shows("route get 203.0.113.1", "dev wan")

	// A router that is no gateway leaves its own default route alone, and doctor says so.
	must(t, a.WriteFile(file, instance(2, "")), a.Reload(t.Context()), modem.SetUp("down", false))
	says(t, a.doctor, "net.ipv4.conf.wan.ignore_routes_with_linkdown=1", "faults found")
	must(t, a.Sysctl("net/ipv4/conf/wan/ignore_routes_with_linkdown", "1"))
	says(t, a.doctor, "No faults")
}

func TestAProbeWithdrawsTheDefaultWhileNothingAnswers(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		version                 int
		own, modem, target, all string
	}{
		{2, "192.168.1.2/24", "192.168.1.1/24", "198.51.100.1/32", "0.0.0.0/0"},
		{3, "fd01::2/64", "fd01::1/64", "2001:db8::1/128", "::/0"},
	} {
		t.Run(c.all, func(t *testing.T) {
			a, b := pair(t)
			modem, target := a.plug("wan", c.own), prefix(c.target)
			must(t, modem.AddAddress("down", prefix(c.modem)), modem.AddAddress("lo", target),
				a.AddRoute(prefix(c.all), netns.NextHop{Gateway: prefix(c.modem).Addr(), Dev: "wan"}))
			// The target answers by way of the other gateway too, which must not count.
			b.plug("wan", c.target)
			must(t, b.AddRoute(prefix(c.all), netns.NextHop{}))
			a.start(instance(c.version, fmt.Sprintf("default-route.probe = { addresses = '%s', interval = 0.1, timeout = 1 }", target.Addr())))
			b.start(instance(c.version, conditional))
			b.learns(c.all, true)

			must(t, modem.DeleteAddress("lo", target))
			b.learns(c.all, false)
			a.shows("route get "+target.Addr().String(), "dev eth0")
			says(t, a.doctor, "(uplink)", "gives no answer through wan")
			b.learns(c.all, false)

			must(t, modem.AddAddress("lo", target))
			b.learns(c.all, true)
			a.shows("route get "+target.Addr().String(), "dev wan")
		})
	}
}

func TestDoctorNamesADefaultRouteThatServesOneSource(t *testing.T) {
	a, _ := pair(t)
	a.plug("wan", "2001:db8::2/64")
	_, err := a.tryIP("route add ::/0 from 2001:db8:1::/56 via fe80::1 dev wan")
	netnstest.Require(t, err)
	a.start(instance(3, conditional))
	says(t, a.doctor, "default from 2001:db8:1::/56", "ip -6 route add default via fe80::1 dev wan", "faults found")
}
