package daemon

import (
	"errors"
	"fmt"
	"net/netip"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// Three radios stand in a line. The first is loud enough for the third to hear it, but hears only the second.
func TestDataCrossesAOneWayLink(t *testing.T) {
	t.Parallel()
	const interfaces = "[[instance.interface]]\nname = 'lo'\n[[instance.interface]]\nname = 'radio0'\nnetwork = 'manet'\n" +
		"one-way-links = true\nhello-interval = 0.25\ndead-interval = 2\nretransmit-interval = 1\nmin-ls-interval = 0.1\nmin-ls-arrival = 0.01\n"
	air, err := netns.NewRadio(150)
	netnstest.Require(t, err)
	t.Cleanup(air.Close)
	var hosts [3]*host
	var stations [3]*netns.Station
	for i := range hosts {
		h := &host{Namespace: netnstest.New(t, fmt.Sprint("r", i+1)), t: t}
		hosts[i], h.Client = h, control.NewClient(h.Path(control.DefaultSocket))
		stations[i], err = air.Join(h.Namespace, "radio0", netns.Position{X: 100 * float64(i)})
		must(t, err, h.SetLinkLocal("radio0", netip.MustParseAddr(fmt.Sprint("fe80::", i+1))),
			h.AddAddress("radio0", prefix(fmt.Sprintf("10.1.0.%d/32", i+1))),
			h.AddAddress("lo", prefix(fmt.Sprintf("10.0.0.%d/32", i+1)), prefix(fmt.Sprintf("fd00::%d/128", i+1))))
		h.start("[[instance]]\nversion = 2\n" + interfaces + "[[instance]]\nversion = 3\n" + interfaces)
	}
	first, third := hosts[0], hosts[2]

	stations[0].SetReach(250)
	netnstest.Eventually(t, func() error {
		return errors.Join(first.reaches("10.0.0.3", "10.1.0.3"), first.reaches("fd00::3", "fe80::3"), first.pins(2),
			third.reaches("10.0.0.1", "10.1.0.2"), third.reaches("fd00::1", "fe80::2"), third.pins(0))
	})
	stations[0].SetReach(150)
	netnstest.Eventually(t, func() error {
		return errors.Join(first.reaches("10.0.0.3", "10.1.0.2"), first.reaches("fd00::3", "fe80::2"), first.pins(0))
	})
}

// reaches checks the kernel's next hop to an address, and that a ping comes back.
func (h *host) reaches(to, via string) error {
	dst := netip.MustParseAddr(to)
	route, err := h.Route(netip.PrefixFrom(dst, dst.BitLen()))
	if err != nil || len(route.NextHops) != 1 || route.NextHops[0].Gateway.String() != via {
		return fmt.Errorf("%s should reach %s via %s: has %v, %w", h.Name(), to, via, route.NextHops, err)
	}
	_, err = h.Ping(netip.Addr{}, dst, time.Second)
	return err
}

func (h *host) pins(want int) error {
	out, err := h.Run(exec.Command("ip", "neighbor", "show", "nud", "permanent"))
	if err == nil && strings.Count(out, "proto 89") != want {
		return fmt.Errorf("%s should have %d neighbors pinned:\n%s", h.Name(), want, out)
	}
	return err
}
