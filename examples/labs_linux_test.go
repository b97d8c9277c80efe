package examples

import (
	"net/netip"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
	"github.com/gospf/gospf/ospf"
)

func contents(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

// The topology's links, commands and files are carried out in namespaces, as containerlab would in containers.
func TestContainerlabTopologyRoutes(t *testing.T) {
	t.Parallel()
	_, missing := frr.Version()
	netnstest.Require(t, missing)
	topology, nodes := contents(t, "containerlab/gospf-frr.clab.yml"), map[string]*netns.Namespace{}
	described := regexp.MustCompile(`(?m)^    (\w+):\n      image: .*\n      binds: \["([^:]*).*\n      exec:\n((?:        - .*\n)+)`).FindAllStringSubmatch(topology, -1)
	for _, node := range described {
		nodes[node[1]] = netnstest.New(t, node[1])
	}
	for _, link := range regexp.MustCompile(`endpoints: \["(\w+):(\w+)", "(\w+):(\w+)"\]`).FindAllStringSubmatch(topology, -1) {
		must(t, netns.Wire(nodes[link[1]], link[2], nodes[link[3]], link[4]))
	}
	for _, node := range described {
		ns, file := nodes[node[1]], contents(t, "containerlab/"+node[2])
		_, err := ns.Run(exec.Command("sh", "-ec", strings.ReplaceAll(node[3], "        - ", "")))
		must(t, err)
		if node[1] == "frr" {
			_, err = frr.StartDaemons(ns, map[string]string{"ospfd": frrLines(file, "ospf6"), "ospf6d": frrLines(file, "ospf ", "ospf\n")})
		} else {
			_, err = gospfd.StartTOML(ns, file)
		}
		must(t, err)
	}
	for from, to := range map[string]string{"10.200.0.1": "10.200.0.3", "fd00:200::1": "fd00:200::3"} {
		netnstest.Eventually(t, func() error {
			_, err := nodes["g1"].Ping(netip.MustParseAddr(from), netip.MustParseAddr(to), time.Second)
			return err
		})
	}
}

// frrLines leaves another daemon's lines out of an integrated configuration, as vtysh does.
func frrLines(file string, others ...string) (own string) {
	for line := range strings.Lines(file) {
		if !strings.Contains(line, others[0]) && !strings.Contains(line, others[len(others)-1]) {
			own += line
		}
	}
	return own
}

// coreStandIn gives the service the parts of CORE that it uses, and prints the file for a node with a radio and a wire.
const coreStandIn = `
import sys
from types import SimpleNamespace as Thing
class Radio: pass
class Service:
    def render_config(self): return {"profile": sys.argv[1]}
parts = Thing(ConfigString=Thing, EmaneNet=Radio, WlanNode=Radio, WirelessNode=Radio, CoreService=Service, ServiceMode=Thing(NON_BLOCKING=1))
for name in "config", "emane.nodes", "nodes.network", "nodes.wireless", "services.base":
    sys.modules["core." + name] = parts
exec(open("core/gospf.py").read())
service = Gospf()
ifaces = [Thing(name="eth0", net=Radio(), ip4s=[Thing(ip="10.0.0.4")]), Thing(name="eth1", net=None, ip4s=[Thing(ip="10.0.1.1")])]
service.node = Thing(get_ifaces=lambda control: ifaces)
print(service.data()["toml"])
`

func TestCOREServiceWritesAValidFile(t *testing.T) {
	t.Parallel()
	_, missing := exec.LookPath("python3")
	netnstest.Require(t, missing)
	for profile, wantID := range map[string]uint8{"default": 0, "mdr": 65} {
		text, err := exec.Command("python3", "-c", coreStandIn, profile).CombinedOutput()
		if err != nil {
			t.Fatal(err, string(text))
		}
		cfg, err := config.Parse("gospfd.toml", text)
		must(t, err)
		in := cfg.Instances[0]
		if cfg.RouterID.String() != "10.0.0.4" || in.InstanceID != wantID || *in.Interfaces[0].Network != ospf.MANET || in.Interfaces[1].Network != nil {
			t.Errorf("got\n%s", text)
		}
	}
}
