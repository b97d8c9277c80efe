package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/daemon"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
)

// TestMain lets the test binary stand in for both programs, so that the guides run without a build.
func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "gospf":
		main()
	case "gospfd":
		os.Exit(daemon.Main(os.Args[1:]))
	}
	if err := flag.Set("test.parallel", "12"); err != nil { // The guides mostly wait for protocol timers.
		log.Panic(err)
	}
	netnstest.Main(m)
}

// machine is a namespace in which a reader types a guide's commands.
type machine struct {
	*netns.Namespace
	t   *testing.T
	dir string // the working folder, which also holds the programs
}

func newMachine(t *testing.T, name string) machine {
	m := machine{netnstest.New(t, name), t, t.TempDir()}
	self, err := os.Executable()
	must(t, err, os.Symlink(self, m.dir+"/gospf"), os.Symlink(self, m.dir+"/gospfd"))
	return m
}

func (m machine) shell(script string) *exec.Cmd {
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir, cmd.Env = m.dir, []string{"PATH=" + m.dir + ":" + os.Getenv("PATH") + ":/usr/sbin:/sbin"}
	return cmd
}

func (m machine) save(name, text string) {
	must(m.t, os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o600))
}

// try runs a script, which must succeed and print each pattern.
func (m machine) try(script string, patterns ...string) error {
	out, err := m.Run(m.shell(script))
	for _, pattern := range patterns {
		if err == nil && !regexp.MustCompile(pattern).MatchString(out) {
			err = fmt.Errorf("%s: the output lacks %q", script, pattern)
		}
	}
	if err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

// await repeats try until it succeeds.
func (m machine) await(script string, patterns ...string) {
	m.t.Helper()
	netnstest.Eventually(m.t, func() error { return m.try(script, patterns...) })
}

// start runs a script whose last command stays in the foreground.
func (m machine) start(script string) *netns.Process {
	p, err := m.Start(m.shell(script))
	must(m.t, err)
	m.t.Cleanup(func() {
		if m.t.Failed() {
			m.t.Logf("%s:\n%s", m.Name(), p.Log())
		}
	})
	return p
}

// awaitPings waits until the loopback addresses that end in two numbers reach each other, in both families.
func (m machine) awaitPings(from, to int) {
	m.t.Helper()
	for _, form := range []string{"10.200.0.%d", "fd00:200::%d"} {
		netnstest.Eventually(m.t, func() error {
			_, err := m.Ping(netip.MustParseAddr(fmt.Sprintf(form, from)), netip.MustParseAddr(fmt.Sprintf(form, to)), time.Second)
			return err
		})
	}
}

func requirePrograms(t *testing.T, names ...string) {
	netnstest.Require(t, newMachine(t, "probe").try("for p in "+strings.Join(names, " ")+"; do command -v $p; done"))
}

// meshGuide holds the blocks of first-mesh.md.
type meshGuide struct{ addresses, forward, start, look, gateway, startFromFile, monitor, file string }

// asShipped has the settings that many systems come with.
const asShipped = "sysctl -w net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0 net.ipv4.conf.all.rp_filter=2 net.ipv4.conf.wlan0.rp_filter=2"

// newMesh prepares machines 7, 8 and 9 as the guide says. Only 8 hears both others.
func newMesh(t *testing.T) (g meshGuide, machines []machine) {
	t.Parallel()
	requirePrograms(t, "ip", "sysctl")
	sh := manualtest.Blocks(t, "first-mesh.md", "sh", 7)
	g = meshGuide{sh[0], sh[1], sh[2], sh[3], sh[4], sh[5], sh[6], manualtest.Blocks(t, "first-mesh.md", "toml", 1)[0]}
	radio, err := netns.NewRadio(150)
	must(t, err)
	t.Cleanup(radio.Close)
	for n := 7; n <= 9; n++ {
		m := newMachine(t, fmt.Sprint("machine ", n))
		_, err := radio.Join(m.Namespace, "wlan0", netns.Position{X: float64(100 * n)})
		must(t, err, m.try(asShipped), m.try(strings.ReplaceAll(g.addresses, "7/", fmt.Sprint(n, "/"))), m.try(g.forward))
		machines = append(machines, m)
	}
	return g, machines
}

func TestFirstMeshGuideWithAGateway(t *testing.T) {
	g, machines := newMesh(t)
	gateway := machines[2]
	wired := startWiredRouter(t, gateway)
	machines[0].start(g.start)
	machines[1].start(g.start)
	gateway.start(g.gateway)
	machines[0].awaitPings(7, 9)
	machines[1].await(g.look, `10\.200\.0\.7 +2-way`, `fd00:200::9/128 .* yes`, "No faults found")
	wired.awaitPings(1, 7)
}

// startWiredRouter joins FRR to the gateway, with the default timers. It is the designated router already, as one that has
// been running is, so that the test need not wait out the election.
func startWiredRouter(t *testing.T, gateway machine) machine {
	netnstest.Require(t, testbed.FRR.Missing())
	wired := newMachine(t, "wired")
	must(t, netns.Wire(wired.Namespace, "eth0", gateway.Namespace, "eth0"), gateway.try("ip address add 10.1.0.9/24 dev eth0"),
		wired.try("ip address add 10.1.0.1/24 dev eth0; ip address add 10.200.0.1/32 dev lo; ip address add fd00:200::1/128 dev lo"))
	router, err := frr.StartDaemons(wired.Namespace, nil)
	must(t, err)
	daemons := map[string]string{"ospfd": "ip ospf", "ospf6d": "ipv6 ospf6"}
	for name, ospf := range daemons {
		must(t, router.StartDaemon(name, fmt.Sprintf("router %s\n %[1]s router-id 10.200.0.1\nexit\ninterface lo\n %[2]s area 0\n"+
			"interface eth0\n %[2]s hello-interval 1\n %[2]s dead-interval 2\n %[2]s area 0\n", strings.Fields(ospf)[1], ospf)))
	}
	for name, ospf := range daemons {
		netnstest.Eventually(t, func() error {
			out, err := router.Ask(name, "show "+ospf+" interface eth0")
			if err == nil && !strings.Contains(out, "State DR,") {
				err = errors.New(out)
			}
			return err
		})
		_, err := router.Ask(name, "configure terminal", "interface eth0", ospf+" dead-interval 40", ospf+" hello-interval 10")
		must(t, err)
	}
	return wired
}

func TestFirstMeshGuideWithAKeyAndMetrics(t *testing.T) {
	g, machines := newMesh(t)
	requirePrograms(t, "curl")
	for _, m := range machines[:2] {
		m.save("gospfd.toml", g.file)
		m.start(g.startFromFile)
	}
	machines[2].start(g.start)
	machines[0].awaitPings(7, 8)
	machines[0].await(g.monitor, `gospf_neighbor_state\{.*neighbor="10\.200\.0\.8",process="ospfv3"`)
	machines[1].await("! gospf doctor", `fault ospfv2 wlan0 .*\(authentication\)`, `fault ospfv3 wlan0 .*\(authentication\)`)
	if route, err := machines[1].Route(netip.MustParsePrefix("10.200.0.9/32")); err == nil {
		t.Errorf("a machine without the key is reached by %v", route)
	}
}

// patient gives a lab time enough for a loaded machine.
func patient(script string) string {
	return regexp.MustCompile(`(?m)^gospf lab `).ReplaceAllString(script, "gospf lab --timeout 90s ")
}

func TestLabGuideRunsTheBuiltInLab(t *testing.T) {
	t.Parallel()
	script := manualtest.Blocks(t, "lab.md", "sh", 3)[0]
	must(t, newMachine(t, "desk").try(patient(script), "profile or-sp", "Repaired in", "PASS", "OSPFv3 LS Update"))
}

func TestLabGuideWithFRR(t *testing.T) {
	t.Parallel()
	netnstest.Require(t, testbed.FRR.Missing())
	sh, desk := manualtest.Blocks(t, "lab.md", "sh", 3), newMachine(t, "desk")
	lab := desk.start(patient(sh[1]))
	must(t, lab.Await(2*netnstest.Patience, func() error {
		if !strings.Contains(lab.Log(), "PASS") {
			return errors.New("the lab has not passed")
		}
		return nil
	}))
	desk.await(sh[2], `10\.255\.0\.3 +1 Full`, `10\.255\.0\.7/32\s+Known via "ospf"`, `fd00:ff::1/128 .* yes`, "No faults found", `router-id = "10\.255\.0\.1"`)
	lab.SignalGroup(syscall.SIGINT)
	desk.await("! gospf lab exec m3 true 2>&1", "no such lab")
}

func TestLabGuideFile(t *testing.T) {
	t.Parallel()
	desk := newMachine(t, "desk")
	desk.save("mine.toml", manualtest.Blocks(t, "lab.md", "toml", 1)[0])
	must(t, desk.try(patient("gospf lab mine.toml"), "rover moves", "PASS"))
}
