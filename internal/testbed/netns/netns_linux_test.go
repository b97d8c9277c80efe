package netns_test

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

var (
	must   = netnstest.Must
	prefix = netip.MustParsePrefix
	addr   = netip.MustParseAddr
)

func TestMain(m *testing.M) {
	netns.Role("parent", startChildAndSleep)
	netnstest.Main(m)
}

func startChildAndSleep([]string) int {
	ns, err := netns.New("inner")
	if err != nil {
		return 1
	}
	child, err := ns.Start(exec.Command("sleep", "600"))
	if err != nil {
		return 1
	}
	fmt.Println(child.PID())
	_ = child.Wait()
	return 0
}

func reaches(t *testing.T, from *netns.Namespace, to string) {
	t.Helper()
	netnstest.Eventually(t, func() error {
		_, err := from.Ping(netip.Addr{}, addr(to), time.Second)
		return err
	})
}

func misses(t *testing.T, from *netns.Namespace, to string) {
	t.Helper()
	if _, err := from.Ping(netip.Addr{}, addr(to), 200*time.Millisecond); err == nil {
		t.Fatalf("%s reached %s", from.Name(), to)
	}
}

func TestFilesStayInsideTheirNamespace(t *testing.T) {
	a, b := netnstest.New(t, "a"), netnstest.New(t, "b")
	must(t, a.EmptyDir("/var/tmp/netns-test"))
	for _, path := range []string{"/run/netns-test/x", "/var/lib/gospf/netns-test", "/var/tmp/netns-test/x"} {
		must(t, a.WriteFile(path, "mine"))
		if out, err := a.Run(exec.Command("cat", path)); out != "mine" {
			t.Errorf("a reads %q, %v from %s", out, err, path)
		}
		if text, err := os.ReadFile(a.Path(path)); string(text) != "mine" {
			t.Errorf("read %q, %v through %s", text, err, a.Path(path))
		}
		for _, other := range []string{path, b.Path(path)} {
			if _, err := os.Stat(other); err == nil {
				t.Errorf("%s exists", other)
			}
		}
	}
}

func TestPingCrossesARouter(t *testing.T) {
	a, r, b := netnstest.New(t, "a"), netnstest.New(t, "r"), netnstest.New(t, "b")
	must(t, netns.Wire(a, "e0", r, "e0"), netns.Wire(r, "e1", b, "e0"),
		a.AddAddress("e0", prefix("10.0.0.1/24"), prefix("fd00::1/64")),
		r.AddAddress("e0", prefix("10.0.0.2/24"), prefix("fd00::2/64")),
		r.AddAddress("e1", prefix("10.0.1.2/24"), prefix("fd01::2/64")),
		b.AddAddress("e0", prefix("10.0.1.1/24"), prefix("fd01::1/64")))
	misses(t, a, "10.0.1.1")
	must(t, a.AddRoute(prefix("0.0.0.0/0"), netns.NextHop{Gateway: addr("10.0.0.2")}),
		a.AddRoute(prefix("::/0"), netns.NextHop{Gateway: addr("fd00::2")}),
		b.AddRoute(prefix("10.0.0.0/24"), netns.NextHop{Gateway: addr("10.0.1.2")}),
		b.AddRoute(prefix("fd00::/64"), netns.NextHop{Gateway: addr("fd01::2")}))
	reaches(t, a, "10.0.1.1")
	reaches(t, a, "fd01::1")
	for p, gateway := range map[string]string{"0.0.0.0/0": "10.0.0.2", "::/0": "fd00::2"} {
		route, err := a.Route(prefix(p))
		if want := []netns.NextHop{{Gateway: addr(gateway), Dev: "e0"}}; !slices.Equal(route.NextHops, want) {
			t.Errorf("route to %s is %v, %v; want %v", p, route, err, want)
		}
		must(t, a.DeleteRoute(prefix(p)))
	}
	misses(t, a, "fd01::1")
}

func TestSwitchStopsPassingFrames(t *testing.T) {
	a, b := netnstest.New(t, "a"), netnstest.New(t, "b")
	lan, err := netns.NewSwitch("lan")
	must(t, err)
	defer lan.Close()
	must(t, lan.Plug(a, "e0"), lan.Plug(b, "e0"), a.SetLinkLocal("e0", addr("fe80::1")),
		a.AddAddress("e0", prefix("10.0.0.1/24")), b.AddAddress("e0", prefix("10.0.0.2/24")))
	for _, set := range []func(*netns.Namespace, string, bool) error{lan.SetPassing, lan.SetCarrier} {
		reaches(t, a, "10.0.0.2")
		must(t, set(b, "e0", false))
		misses(t, a, "10.0.0.2")
		must(t, set(b, "e0", true))
	}
}

func TestTunnelCarriesUnicast(t *testing.T) {
	a, b := netnstest.New(t, "a"), netnstest.New(t, "b")
	tunnel, err := netns.NewTunnel(a, "wg0", b, "wg0")
	netnstest.Require(t, err)
	defer tunnel.Close()
	must(t, a.AddAddress("wg0", prefix("10.0.0.1/24"), prefix("fd00::1/64")),
		b.AddAddress("wg0", prefix("10.0.0.2/24"), prefix("fd00::2/64")))
	reaches(t, a, "10.0.0.2")
	reaches(t, a, "fd00::2")
}

func joinRadio(t *testing.T, places ...float64) (*netns.Radio, []*netns.Namespace, []*netns.Station) {
	var hosts []*netns.Namespace
	for i := range places {
		hosts = append(hosts, netnstest.New(t, fmt.Sprint("m", i)))
	}
	radio, err := netns.NewRadio(100)
	must(t, err)
	t.Cleanup(radio.Close)
	var stations []*netns.Station
	for i, host := range hosts {
		s, err := radio.Join(host, "radio0", netns.Position{X: places[i]})
		must(t, err, host.AddAddress("radio0", prefix(fmt.Sprintf("10.0.0.%d/24", i+1))))
		stations = append(stations, s)
	}
	return radio, hosts, stations
}

func TestRadioReachesOnlyStationsInRange(t *testing.T) {
	_, hosts, stations := joinRadio(t, 0, 100, 200)
	reaches(t, hosts[0], "10.0.0.2")
	reaches(t, hosts[1], "10.0.0.3")
	misses(t, hosts[0], "10.0.0.3")
	stations[2].Move(netns.Position{X: -60, Y: 60})
	reaches(t, hosts[0], "10.0.0.3")
	misses(t, hosts[1], "10.0.0.3")
}

func TestRadioLosesMulticastOnly(t *testing.T) {
	radio, hosts, _ := joinRadio(t, 0, 50)
	reaches(t, hosts[0], "10.0.0.2")
	radio.SetLoss(0.5)
	const sent, experimentalType = 100, "\x88\xb5"
	var heard [2]atomic.Int32 // unicast, multicast
	receiver, err := hosts[1].Tap(func(f netns.Frame) {
		if string(f.Data[12:14]) == experimentalType {
			heard[f.Data[0]&1].Add(1)
		}
	})
	must(t, err)
	defer receiver.Close()
	sender, err := hosts[0].Tap(func(netns.Frame) {})
	must(t, err)
	defer sender.Close()
	from, err1 := hosts[0].Link("radio0")
	to, err2 := hosts[1].Link("radio0")
	must(t, err1, err2)
	for _, mac := range [][]byte{{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}, to.HardwareAddr} {
		for range sent {
			must(t, sender.Send(from.Index, slices.Concat(mac, from.HardwareAddr, []byte(experimentalType), make([]byte, 46))))
		}
	}
	netnstest.Eventually(t, func() error {
		if u, m := heard[0].Load(), heard[1].Load(); u != sent || m < 25 || m > 75 {
			return fmt.Errorf("heard %d unicast and %d multicast frames of %d each", u, m, sent)
		}
		return nil
	})
}

func TestNothingOutlivesAKilledParent(t *testing.T) {
	parent, err := netnstest.New(t, "outer").Start(netns.Self("parent"))
	must(t, err)
	var child int
	must(t, parent.Await(netnstest.Patience, func() error {
		_, err := fmt.Sscanln(parent.Log(), &child)
		return err
	}))
	parent.Kill()
	netnstest.Eventually(t, func() error {
		if stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", child)); err == nil && !strings.Contains(string(stat), ") Z ") {
			return errors.New("the child still runs")
		}
		return nil
	})
}

// A child that writes late stands in for a machine so busy that the output is read late.
func TestOutputThatIsReadLateIsNoFailure(t *testing.T) {
	t.Parallel()
	const late = "(sleep 1.3; echo late) &"
	n := netnstest.New(t, "host")
	p, err := n.Start(exec.Command("sh", "-c", late))
	must(t, err)
	if out, err := n.Run(exec.Command("sh", "-c", late)); out != "late\n" || err != nil {
		t.Errorf("got %q, %v", out, err)
	}
	must(t, p.Wait())
}

func TestCloseKillsProcesses(t *testing.T) {
	ns := netnstest.New(t, "a")
	p, err := ns.Start(exec.Command("sleep", "600"))
	must(t, err)
	ns.Close()
	if !p.Exited() {
		t.Error("the process still runs")
	}
	if ns.Do(func() error { return nil }) == nil {
		t.Error("entered a closed namespace")
	}
}

func TestAClosedNamespaceLeavesTheCallersAlone(t *testing.T) {
	caller, closed := netnstest.New(t, "caller"), netnstest.New(t, "closed")
	closed.Close()
	for name, use := range map[string]func() error{
		"add a link":  func() error { return closed.AddBridge("stray") },
		"set lo down": func() error { return closed.SetUp("lo", false) },
		"read routes": func() error { _, err := closed.Routes(); return err },
	} {
		if caller.Do(use) == nil {
			t.Errorf("%s: worked on the caller's namespace", name)
		}
	}
}
