package examples

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
)

func TestMain(m *testing.M) { netnstest.Main(m) }

var (
	must   = netnstest.Must
	prefix = netip.MustParsePrefix
)

func TestExamples(t *testing.T) {
	dir := t.TempDir()
	build(t, dir, "./...")
	// The networks mostly wait for timers, so all run at once, however few cores there are.
	var all sync.WaitGroup
	for name, run := range map[string]func(*testing.T, string){
		"minimal":   minimal,
		"anycast":   anycast,
		"gobgp":     withGoBGP,
		"transport": prints("192.0.2.0/24 via 10.0.0.2 on udp0\n"),
		"overlay":   prints(manualtest.Matches(t, overlayGuide, `(?s)\$ go run ./examples/overlay\n(.*?)`+"```")[0][0]),
		"guide":     embeddingGuideProgram,
	} {
		all.Go(func() { t.Run(name, func(t *testing.T) { run(t, filepath.Join(dir, name)) }) })
	}
	all.Wait()
}

func build(t *testing.T, output, source string) {
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", output, source).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func prints(want string) func(*testing.T, string) {
	return func(t *testing.T, program string) {
		ctx, cancel := context.WithTimeout(t.Context(), netnstest.Patience)
		defer cancel()
		if out, err := exec.CommandContext(ctx, program).CombinedOutput(); err != nil || string(out) != want {
			t.Errorf("%v, and the output is\n%s", err, out)
		}
	}
}

var remote = prefix("10.9.0.0/16")

func wire(t *testing.T) (host, neighbor *netns.Namespace) {
	host, neighbor = netnstest.New(t, "host"), netnstest.New(t, "neighbor")
	must(t, netns.Wire(host, "eth0", neighbor, "eth0"), host.AddAddress("eth0", prefix("10.0.0.1/24")), neighbor.AddAddress("eth0", prefix("10.0.0.2/24")))
	return host, neighbor
}

// lan returns a host whose eth0 leads to an OSPF router that announces remote.
func lan(t *testing.T) (host, neighbor *netns.Namespace) {
	host, neighbor = wire(t)
	_, err := gospfd.StartTOML(neighbor, `[[instance]]
version = 2
announce = ["10.9.0.0/16"]
interface = [{ name = "eth0", network = "point-to-point", hello-interval = 2 }]
`)
	must(t, err)
	return host, neighbor
}

func start(t *testing.T, host *netns.Namespace, program string, args ...string) *netns.Process {
	p, err := host.Start(exec.Command(program, args...))
	must(t, err)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.Log())
		}
	})
	return p
}

func awaitRoute(t *testing.T, host *netns.Namespace, to netip.Prefix, want bool) {
	t.Helper()
	netnstest.Eventually(t, func() error {
		if _, err := host.Route(to); (err == nil) != want {
			return fmt.Errorf("%s: want a route to %s: %v", host.Name(), to, want)
		}
		return nil
	})
}

func awaitOutput(t *testing.T, p *netns.Process, text string) {
	t.Helper()
	must(t, p.Await(netnstest.Patience, func() error {
		if !strings.Contains(p.Log(), text) {
			return fmt.Errorf("%q was not printed", text)
		}
		return nil
	}))
}

func minimal(t *testing.T, program string) {
	host, _ := lan(t)
	p := start(t, host, program, "eth0")
	awaitRoute(t, host, remote, true)
	awaitOutput(t, p, "10.9.0.0/16 intra-area [eth0]")
	must(t, p.Stop())
	awaitRoute(t, host, remote, false)
}

func anycast(t *testing.T, program string) {
	host, neighbor := lan(t)
	address := prefix("192.0.2.53/32")
	var service net.Listener
	must(t, host.AddAddress("lo", address), host.Do(func() (err error) {
		service, err = net.Listen("tcp", "192.0.2.53:53")
		return err
	}))
	p := start(t, host, program, "eth0", "192.0.2.53:53")
	awaitRoute(t, neighbor, address, true)
	must(t, service.Close())
	awaitRoute(t, neighbor, address, false)
	awaitRoute(t, host, remote, false)
	must(t, p.Stop())
}

func withGoBGP(t *testing.T, program string) {
	_, err := frr.Version()
	netnstest.Require(t, err)
	host, neighbor := lan(t)
	peer := netnstest.New(t, "peer")
	must(t, netns.Wire(host, "eth1", peer, "eth1"), host.AddAddress("eth1", prefix("192.0.2.2/24")), peer.AddAddress("eth1", prefix("192.0.2.1/24")))
	p := start(t, host, program, "-interface", "eth0", "-as", "65001", "-peer", "192.0.2.1", "-peer-as", "65100")
	_, err = frr.StartDaemons(peer, map[string]string{"bgpd": `router bgp 65100
 no bgp ebgp-requires-policy
 neighbor 192.0.2.2 remote-as 65001
 neighbor 192.0.2.2 timers connect 1
 neighbor 192.0.2.2 default-originate
`})
	must(t, err)
	awaitRoute(t, neighbor, prefix("0.0.0.0/0"), true)
	awaitRoute(t, host, prefix("0.0.0.0/0"), true)
	awaitRoute(t, peer, remote, true)
	must(t, p.Stop())
	awaitRoute(t, host, prefix("0.0.0.0/0"), false)
}
