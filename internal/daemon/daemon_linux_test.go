package daemon

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/router/memory"
)

var (
	must   = netnstest.Must
	prefix = netip.MustParsePrefix
)

const (
	file  = "/run/gospfd.toml"
	wired = "[[instance]]\nversion = 2\nredistribute = 'static'\n[[instance.interface]]\nname = 'lo'\n" +
		"[[instance.interface]]\nname = 'eth0'\nnetwork = 'point-to-point'\n" + controltest.Quick
)

var otherDaemon = flag.String("gospfd", "", "run this `binary`, such as an earlier release, where a test starts a daemon from a file")

func TestMain(m *testing.M) {
	netns.Role("gospfd", Main)
	if err := flag.Set("test.parallel", "12"); err != nil { // The tests mostly wait for protocol timers.
		panic(err)
	}
	netnstest.Main(m)
}

type host struct {
	*netns.Namespace
	*control.Client
	t        *testing.T
	process  *netns.Process
	launcher []string // a command that start puts before the daemon's
}

// pair returns hosts 1 and 2 on a wire. Host n has 10.0.0.n and fd00::n on its loopback.
func pair(t *testing.T) (a, b *host) {
	t.Parallel()
	a, b = &host{Namespace: netnstest.New(t, "a"), t: t}, &host{Namespace: netnstest.New(t, "b"), t: t}
	must(t, netns.Wire(a.Namespace, "eth0", b.Namespace, "eth0"))
	for i, h := range []*host{a, b} {
		h.Client = control.NewClient(h.Path(control.DefaultSocket))
		must(t, h.AddAddress("lo", prefix(fmt.Sprintf("10.0.0.%d/32", i+1)), prefix(fmt.Sprintf("fd00::%d/128", i+1))),
			h.AddAddress("eth0", prefix(fmt.Sprintf("10.1.0.%d/24", i+1))))
	}
	return a, b
}

func (h *host) run(cmd *exec.Cmd) {
	h.t.Helper()
	var err error
	h.process, err = h.Start(cmd)
	must(h.t, err)
	must(h.t, h.process.Await(netnstest.Patience, func() error { _, err := h.Status(h.t.Context()); return err }))
}

func (h *host) start(config string, env ...string) {
	h.t.Helper()
	must(h.t, h.WriteFile(file, config))
	cmd := netns.Self("gospfd", "-f", file)
	if *otherDaemon != "" {
		cmd = exec.Command(*otherDaemon, "-f", file)
	}
	cmd.Env = append(cmd.Environ(), env...)
	if h.launcher != nil {
		program, err := filepath.EvalSymlinks(cmd.Path)
		must(h.t, err)
		launch := exec.Command(h.launcher[0], slices.Concat(h.launcher[1:], []string{program}, cmd.Args[1:])...)
		cmd.Path, cmd.Args, cmd.Err = launch.Path, launch.Args, launch.Err
	}
	h.run(cmd)
}

func (h *host) routes(p string, want bool) {
	h.t.Helper()
	netnstest.Eventually(h.t, func() error {
		if _, err := h.Route(prefix(p)); (err == nil) != want {
			return fmt.Errorf("%s should have %s: %v\n%s", h.Name(), p, want, h.process.Log())
		}
		return nil
	})
}

func says(t *testing.T, what func() string, wants ...string) {
	t.Helper()
	netnstest.Eventually(t, func() error {
		got := what()
		for _, want := range wants {
			if !strings.Contains(got, want) {
				return fmt.Errorf("no %q in:\n%s", want, got)
			}
		}
		return nil
	})
}

func (h *host) doctor() string {
	var out strings.Builder
	err := show.Doctor(h.t.Context(), h.Client, show.Options{}, &out)
	return fmt.Sprint(out.String(), err)
}

func (h *host) get(url string) string {
	dial := func(_ context.Context, network, addr string) (conn net.Conn, err error) {
		err = h.Do(func() (err error) { conn, err = net.Dial(network, addr); return err })
		return conn, err
	}
	resp, err := (&http.Client{Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}}).Get(url)
	if err != nil {
		return err.Error()
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	return string(body)
}

func TestCrashLeavesNoStaleRouteAndStopLeavesNone(t *testing.T) {
	a, b := pair(t)
	must(t, b.AddRoute(prefix("192.0.2.0/24"), netns.NextHop{}))
	a.start(wired + "authentication.key = 'hunter2'")
	b.start(wired + "authentication.key = 'hunter2'")
	a.routes("192.0.2.0/24", true)

	if _, err := a.Run(netns.Self("gospfd", "-f", file)); err == nil || !strings.Contains(err.Error(), "another gospfd") {
		t.Errorf("a second daemon: %v", err)
	}
	a.process.Kill()
	a.routes("192.0.2.0/24", true)
	must(t, b.DeleteRoute(prefix("192.0.2.0/24")), b.AddRoute(prefix("198.51.100.0/24"), netns.NextHop{}), a.AddAddress("lo", prefix("10.0.0.99/32")))
	a.start("log.level = 'debug'\n" + wired + "authentication.key = 'hunter2'")
	a.routes("192.0.2.0/24", false)
	a.routes("198.51.100.0/24", true)
	b.routes("10.0.0.99/32", true)
	says(t, a.process.Log, `"router-id": "10.0.0.1"`)
	if log := a.process.Log() + b.process.Log(); strings.Contains(log, "hunter2") || strings.Contains(log, "replay") {
		t.Errorf("the logs show the key or a replay:\n%s", log)
	}

	must(t, a.process.Stop())
	a.routes("198.51.100.0/24", false)
	b.routes("10.0.0.1/32", false)
}

func TestReloadMetricsAndServiceManager(t *testing.T) {
	a, b := pair(t)
	manager, err := net.ListenPacket("unixgram", a.Path("/run/notify"))
	must(t, err)
	defer manager.Close()
	notices := ""
	told := func() string {
		buf := make([]byte, 100)
		must(t, manager.SetReadDeadline(time.Now().Add(netnstest.Patience)))
		n, _, _ := manager.ReadFrom(buf)
		notices += string(buf[:n]) + "\n"
		return notices
	}
	a.start(wired, "NOTIFY_SOCKET=/run/notify", "WATCHDOG_USEC=4000000")
	b.start(wired)
	b.routes("10.0.0.1/32", true)
	says(t, told, "READY=1", "WATCHDOG=1")
	says(t, func() string { return a.get("http://127.0.0.1:9589/healthz") }, "refused")

	must(t, a.WriteFile(file, "metrics.listen = 9589\n"+wired+"cots = 5"))
	if err := a.Reload(t.Context()); err == nil || !strings.Contains(err.Error(), `did you mean "cost"`) {
		t.Errorf("a bad file: %v", err)
	}
	must(t, a.WriteFile(file, "metrics.listen = 9589\n"+strings.Replace(wired, "redistribute = 'static'", "default-route = 'always'", 1)),
		a.process.Signal(syscall.SIGHUP))
	says(t, told, "RELOADING=1\nMONOTONIC_USEC=")
	b.routes("0.0.0.0/0", true)
	says(t, func() string { return a.get("http://127.0.0.1:9589/healthz") }, "ok\n")
	says(t, func() string { return a.get("http://10.0.0.1:9589/healthz") }, "refused")
	says(t, func() string { return a.get("http://127.0.0.1:9589/metrics") },
		`gospf_neighbors{interface="eth0",process="ospfv2",state="full"} 1`, `gospf_kernel_routes{state="installed"} 1`,
		`gospf_neighbor_state{interface="eth0",neighbor="10.0.0.2",process="ospfv2"} 8`, "# TYPE gospf_packets_total counter")
	if strings.Contains(a.process.Log(), `"was": "full"`) {
		t.Errorf("a reload broke the adjacency:\n%s", a.process.Log())
	}
	must(t, a.process.Stop())
	says(t, told, "STOPPING=1")
}

func TestDoctorFindsMTUAndHostSettings(t *testing.T) {
	a, b := pair(t)
	must(t, a.SetMTU("eth0", 1400))
	const fixedID = "router-id = '10.0.0.1'\n" // an automatic one would be given up in the clash below
	a.start(fixedID + wired)
	b.start(wired)
	says(t, a.doctor, "(mtu)", "1400", "1500")
	must(t, a.SetMTU("eth0", 1500))
	says(t, a.doctor, "No faults")
	must(t, a.Sysctl("net/ipv4/ip_forward", "0"), a.Sysctl("net/ipv4/conf/all/rp_filter", "1"))
	says(t, a.doctor, "forward", "rp_filter", "faults found")

	b.process.Kill()
	b.start(fixedID + wired)
	says(t, a.doctor, "(duplicate-router-id)")
}

func TestRadioWithoutAFile(t *testing.T) {
	a, b := pair(t)
	redirects := func() string {
		out, err := a.Run(exec.Command("cat", "/proc/sys/net/ipv4/conf/eth0/send_redirects"))
		return fmt.Sprint(out, err)
	}
	a.run(netns.Self("gospfd", "--manet", "eth0"))
	b.run(netns.Self("gospfd", "--manet", "eth*"))
	a.routes("10.0.0.2/32", true)
	a.routes("fd00::2/128", true)
	says(t, redirects, "0\n")
	must(t, a.process.Stop())
	says(t, redirects, "1\n")
}

func TestMissingCapabilityIsNamed(t *testing.T) {
	a, _ := pair(t)
	setpriv, err := exec.LookPath("setpriv")
	netnstest.Require(t, err)
	for _, capability := range []string{"net_raw", "net_admin"} {
		cmd := netns.Self("gospfd", "--wired", "eth0")
		self, err := os.Executable()
		must(t, err)
		cmd.Path, cmd.Args = setpriv, append([]string{setpriv, "--bounding-set", "-" + capability, "--inh-caps", "-all", self}, cmd.Args[1:]...)
		if _, err := a.Run(cmd); err == nil || !strings.Contains(err.Error(), "lacks CAP_"+strings.ToUpper(capability)+":") {
			t.Errorf("without %s: %v", capability, err)
		}
	}
}

func TestCheckAndWrongUse(t *testing.T) {
	good, bad := filepath.Join(t.TempDir(), "good"), filepath.Join(t.TempDir(), "bad")
	must(t, os.WriteFile(good, []byte(wired), 0o600), os.WriteFile(bad, []byte("nonsense = 2"), 0o600))
	for args, want := range map[string]int{
		"-f " + good: 0, "--manet wlan0 --wired eth0,eth1": 0, "-f " + bad: 1, "-f " + bad + "x": 1,
		"-f " + good + " --wired eth0": 2, "--manet eth0 --wired eth0": 2, "--wired eth0 --log-level loud": 2, good: 2,
	} {
		cmd := netns.Self("gospfd", append(strings.Fields(args), "--check")...)
		out, err := cmd.CombinedOutput()
		if err != nil && !errors.As(err, new(*exec.ExitError)) || cmd.ProcessState.ExitCode() != want {
			t.Errorf("%s: got %v, want status %d: %s", args, err, want, out)
		}
	}
}

func TestJunkFloodOnOneInterfaceSparesAnother(t *testing.T) {
	a, b := pair(t)
	noisy := netnstest.New(t, "noisy")
	must(t, netns.Wire(a.Namespace, "eth1", noisy, "eth0"),
		a.AddAddress("eth1", prefix("10.2.0.1/24")), noisy.AddAddress("eth0", prefix("10.2.0.2/24")))
	a.start("limits.packet-rate = 1000\n" + wired + "[[instance.interface]]\nname = 'eth1'")
	b.start(wired)
	a.routes("10.0.0.2/32", true)

	var conn net.Conn
	must(t, noisy.Do(func() (err error) { conn, err = net.Dial("ip4:89", "10.2.0.1"); return err }))
	defer conn.Close()
	go func() {
		junk, random := make([]byte, 200), rand.NewChaCha8([32]byte{})
		for err := error(nil); !errors.Is(err, net.ErrClosed); _, err = conn.Write(junk) {
			_, _ = random.Read(junk)
			junk[0], junk[1] = 2, junk[1]%6
		}
	}()
	says(t, a.doctor, "10.2.0.2 sends more than 1000 packets a second")
	must(t, b.AddRoute(prefix("192.0.2.0/24"), netns.NextHop{}))
	a.routes("192.0.2.0/24", true)
	if log := a.process.Log(); strings.Contains(log, `"was": "full"`) || strings.Count(log, "\n") > 50 {
		t.Errorf("an adjacency broke, or the flood reached the log:\n%s", log)
	}
}

func TestDoctorFindsRedirectsOnARadio(t *testing.T) {
	a, _ := pair(t)
	must(t, a.Sysctl("net/ipv4/conf/eth0/send_redirects", "1"))
	a.start("kernel.keep-redirects = true\n" + strings.Replace(wired, "point-to-point", "manet", 1))
	says(t, a.doctor, "ICMP redirects", "sysctl -w net.ipv4.conf.eth0.send_redirects=0", "faults found")
}

// Below an MTU of 1280 Linux drops all that IPv6 has on a link, its multicast groups too.
func TestOSPFv3ReturnsWithIPv6(t *testing.T) {
	a, b := pair(t)
	v3 := strings.Replace(wired, "version = 2", "version = 3", 1)
	a.start(v3)
	b.start(v3)
	a.routes("fd00::2/128", true)
	must(t, a.SetMTU("eth0", 1200))
	says(t, a.doctor, "(no-address)")
	a.routes("fd00::2/128", false)
	must(t, a.SetMTU("eth0", 1500))
	a.routes("fd00::2/128", true)
	if groups, err := a.Run(exec.Command("cat", "/proc/net/igmp6")); !strings.Contains(groups, "ff020000000000000000000000000005") {
		t.Errorf("AllSPFRouters was not joined again: %v\n%s", err, groups)
	}
}

func TestManualNamesEveryMetric(t *testing.T) {
	var wire memory.Segment
	r, _ := controltest.Start(t, 1, &wire, controltest.Quick)
	controltest.Start(t, 2, &wire, controltest.Quick)
	controltest.Start(t, 3, &wire, controltest.Quick+"area = 1")
	manual, err := os.ReadFile("../../docs/operating.md")
	must(t, err)
	names := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`gospf_\w+`).FindAllString(text, -1))))
	}
	netnstest.Eventually(t, func() error {
		page := httptest.NewRecorder()
		metricsHandler(r).ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
		served := page.Body.String()
		for _, m := range []*metric{kernelRoutes, linkQuality, bfdUp, bfdPackets, dlepUp} { // this router has no kernel, radio, BFD or modem
			served += " gospf_" + m.name
		}
		if got, want := names(served), names(string(manual)); !slices.Equal(got, want) {
			return fmt.Errorf("served %v, documented %v", got, want)
		}
		return nil
	})
}
