package daemon

import (
	"errors"
	"fmt"
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// radioLine returns hosts in a row, of which each hears the next. Their radios have only link-local addresses.
func radioLine(t *testing.T, count int) (hosts []*host) {
	t.Parallel()
	air, err := netns.NewRadio(150)
	netnstest.Require(t, err)
	t.Cleanup(air.Close)
	for i := range count {
		h := &host{Namespace: netnstest.New(t, fmt.Sprint("r", i+1)), t: t}
		h.Client = control.NewClient(h.Path(control.DefaultSocket))
		_, err = air.Join(h.Namespace, "radio0", netns.Position{X: 100 * float64(i)})
		must(t, err, h.SetLinkLocal("radio0", netip.MustParseAddr(fmt.Sprint("fe80::", i+1))),
			h.AddAddress("lo", prefix(fmt.Sprintf("10.0.0.%d/32", i+1)), prefix(fmt.Sprintf("fd00::%d/128", i+1))))
		hosts = append(hosts, h)
	}
	return hosts
}

func (h *host) command(line string) string {
	h.t.Helper()
	words := strings.Fields(line)
	out, err := h.Run(exec.Command(words[0], words[1:]...))
	must(h.t, err)
	return out
}

// No host answers ARP, so pings pass only if Hellos have filled the neighbor tables.
func TestAMeshNeedsNeitherARPNorIPv4OnItsRadios(t *testing.T) {
	hosts := radioLine(t, 3)
	first, middle := hosts[0], hosts[1]
	link, err := first.Link("radio0")
	must(t, err)
	middle.command("ip neighbor add 10.0.0.1 dev radio0 nud permanent lladdr " + link.HardwareAddr.String())
	for _, h := range hosts {
		must(t, h.Sysctl("net/ipv4/conf/all/arp_ignore", "8"))
		h.run(netns.Self("gospfd", "--manet", "radio0", "--state-dir", "/run/state"))
	}
	netnstest.Eventually(t, func() error {
		return errors.Join(first.reaches("10.0.0.3", "10.0.0.2"), first.reaches("fd00::3", "fe80::2"))
	})
	if got := middle.command("ip neighbor show 10.0.0.1"); !strings.Contains(got, "PERMANENT") {
		t.Errorf("the administrator's entry became %s", got)
	}
	neighbors, err := middle.Neighbors(t.Context())
	must(t, err)
	for _, n := range neighbors {
		if n.QualityIn == 0 || n.CostFrom != "hellos" {
			t.Errorf("a neighbor shows as %+v", n)
		}
	}
}

func TestDoctorSaysThatASlowChannelIsFull(t *testing.T) {
	h := radioLine(t, 1)[0]
	h.command("tc qdisc add dev radio0 root tbf rate 200bit burst 200 limit 20000")
	h.run(netns.Self("gospfd", "--manet", "radio0", "--state-dir", "/run/state"))
	says(t, h.doctor, "the channel is full", "bit-rate")
}
