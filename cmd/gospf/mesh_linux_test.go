package main

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
)

// meshGuide holds the blocks of first-mesh.md.
type meshGuide struct {
	addresses, forward, start, look, makeKey, startKeyed, clients, gateway, follow, wired, startFromFile, monitor string
}

// asShipped has the settings that many systems come with.
const asShipped = "sysctl -w net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0 net.ipv4.conf.all.rp_filter=2 net.ipv4.conf.wlan0.rp_filter=2"

// inARow has three places, of which only the middle one hears both others.
var inARow = []netns.Position{{X: 0}, {X: 100}, {X: 200}}

// newMesh prepares machines 7, 8 and so on as the guide says, each with the key. Radios reach 150 m.
func newMesh(t *testing.T, places []netns.Position) (g meshGuide, machines []machine) {
	t.Parallel()
	requirePrograms(t, "ip", "sysctl")
	sh := manualtest.Blocks(t, "first-mesh.md", "sh", 12)
	g = meshGuide{sh[0], sh[1], sh[2], sh[3], sh[4], sh[5], sh[6], sh[7], sh[8], sh[9], sh[10], sh[11]}
	radio, err := netns.NewRadio(150)
	must(t, err)
	t.Cleanup(radio.Close)
	for i, place := range places {
		m := newMachine(t, fmt.Sprint("machine ", 7+i))
		_, err := radio.Join(m.Namespace, "wlan0", place)
		must(t, err, m.try(asShipped), m.try(strings.ReplaceAll(g.addresses, "7/", fmt.Sprint(7+i, "/"))), m.try(g.forward))
		machines = append(machines, m)
	}
	must(t, machines[0].try(g.makeKey))
	key, err := os.ReadFile(filepath.Join(machines[0].dir, "mesh.key"))
	must(t, err)
	for _, m := range machines[1:] {
		m.save("mesh.key", string(key))
	}
	return g, machines
}

func TestFirstMeshGuideWithAWiredRouter(t *testing.T) {
	g, machines := newMesh(t, inARow)
	gateway := machines[2]
	wired := startWiredRouter(t, gateway)
	machines[0].start(g.start)
	machines[1].start(g.start)
	gateway.start(g.wired)
	machines[0].awaitPings(7, 9)
	machines[1].await(g.look, `10\.200\.0\.7 +(2-way|full)`, `fd00:200::9/128 .* yes`, "No faults found")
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
	g, machines := newMesh(t, inARow)
	requirePrograms(t, "curl")
	for _, m := range machines[:2] {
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

// The client's machine is three radio hops from each of two gateways. Behind each gateway's modem lies the same Internet, which
// has no route to the mesh.
func TestFirstMeshGuideKeepsAClientOnlineWhileEitherUplinkDies(t *testing.T) {
	g, machines := newMesh(t, append(inARow[:3:3], netns.Position{X: 300, Y: 90}, netns.Position{X: 300, Y: -90}))
	requirePrograms(t, "nft")
	site := netip.MustParseAddr("198.51.100.1")
	client, internet := newMachine(t, "client"), newMachine(t, "internet")
	must(t, internet.try("ip address add 198.51.100.1/32 dev lo"), netns.Wire(client.Namespace, "eth0", machines[0].Namespace, "lan0"),
		client.try("ip address add 10.201.7.50/24 dev eth0; ip route add default via 10.201.7.1"))
	gateways, modems := machines[3:], []machine{newMachine(t, "modem 0"), newMachine(t, "modem 1")}
	for n, gateway := range gateways {
		number := strings.NewReplacer("N", fmt.Sprint(n)).Replace
		must(t, netns.Wire(gateway.Namespace, "wan0", modems[n].Namespace, "lan"), netns.Wire(modems[n].Namespace, "line", internet.Namespace, number("lineN")),
			gateway.try(number("ip address add 192.168.N.2/24 dev wan0; ip route add default via 192.168.N.1")),
			modems[n].try(number("ip address add 192.168.N.1/24 dev lan; ip address add 100.64.N.2/24 dev line; ip route add default via 100.64.N.1")),
			internet.try(number("ip address add 100.64.N.1/24 dev lineN; ip route add 192.168.N.0/24 via 100.64.N.2")))
		gateway.start(g.gateway)
	}
	machines[0].start(g.clients)
	machines[1].start(g.startKeyed)
	machines[2].start(g.startKeyed)
	online := func(m machine) {
		netnstest.Eventually(t, func() error { _, err := m.Ping(netip.Addr{}, site, 200*time.Millisecond); return err })
	}
	online(client)
	machines[0].await(g.follow, `OSPF: +0\.0\.0\.0/0 via 10\.200\.0\.8 dev wlan0`, `Kernel: .* src 10\.200\.0\.7`, "No faults found")

	inUse := 1
	if machines[2].try("ip route get 198.51.100.1", `via 10\.200\.0\.10 `) == nil {
		inUse = 0
	}
	for _, n := range []int{inUse, 1 - inUse} {
		must(t, modems[n].try("ip route replace blackhole default"))
		died := time.Now()
		online(client)
		t.Logf("uplink %d died, and the client was online again after %s", n, time.Since(died).Round(100*time.Millisecond))
		online(gateways[n])
		must(t, modems[n].try(fmt.Sprintf("ip route replace default via 100.64.%d.1", n)))
		gateways[n].await("ip route get 198.51.100.1", "dev wan0")
		machines[2].await(fmt.Sprintf("gospf show database --instance ospfv2 --type external --router 10.200.0.%d", 10+n), `0\.0\.0\.0`)
		must(t, machines[2].try("ip route get 198.51.100.1", fmt.Sprintf(`via 10\.200\.0\.%d `, 11-n)))
	}
}
