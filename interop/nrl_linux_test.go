package interop

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf/manet/profile"
)

// nrlEnv names the folder with the zebra and ospf6d of NRL's OSPF-MDR. No distribution has them, so these tests
// run only where it is set, under CI too.
const nrlEnv = "NRL_SBIN"

// nrlConfig is what the CORE emulator writes for a radio, with the instance, connectivity and fullness left open.
const nrlConfig = `interface %[1]s
 ipv6 ospf6 hello-interval 2
 ipv6 ospf6 dead-interval 6
 ipv6 ospf6 retransmit-interval 5
 ipv6 ospf6 network manet-designated-router
 ipv6 ospf6 twohoprefresh 3
 ipv6 ospf6 adjacencyconnectivity %[4]s
 ipv6 ospf6 lsafullness %[5]s
!
router ospf6
 instance-id %[2]d
 router-id %[3]s
 interface %[1]s area 0.0.0.0
 interface lo area 0.0.0.0
`

type nrlCase struct {
	protocol               peer.Protocol
	instance               uint8
	connectivity, fullness string
	ours                   profile.Settings
}

// startNRL runs NRL's daemons on a router, in place of those that the bed would start.
func (b *bed) startNRL(r *testbed.Router, c nrlCase) {
	b.t.Helper()
	const dir = "/run/quagga"
	config := fmt.Sprintf(nrlConfig, testbed.RadioDev, c.instance, r.ID(), c.connectivity, c.fullness)
	b.must(r.EmptyDir(dir), r.WriteFile(dir+"/zebra", ""), r.WriteFile(dir+"/ospf6d", config))
	for _, name := range []string{"zebra", "ospf6d"} {
		p, err := r.Namespace.Start(exec.Command(filepath.Join(os.Getenv(nrlEnv), name), "-P", "0", "-f", dir+"/"+name))
		b.must(err)
		b.t.Cleanup(func() {
			if p.Exited() {
				b.t.Errorf("%s on %s has ended: %s", name, r.Name(), p.Log())
			}
			p.Kill()
		})
		b.must(p.Await(netnstest.Patience, func() error { _, err := os.Stat(r.Path(dir + "/zserv.api")); return err }))
	}
}

// pings checks that each router's packets get to each other one.
func pings(b *bed) error {
	for _, from := range b.Routers {
		for _, to := range b.Routers {
			if _, err := from.Ping(from.Loopback(b.Protocols[0]), to.Loopback(b.Protocols[0]), time.Second); err != nil {
				return fmt.Errorf("%s to %s: %w", from.Name(), to.Name(), err)
			}
		}
	}
	return nil
}

// NRL's routers n1 to n3 alternate with gospf's on a line. Then n1 moves to where it hears both n2 and g1.
//
//	n1 . g1 . n2 . g2 . g3 . n3
func TestMDRWithNRLsDaemon(t *testing.T) {
	if os.Getenv(nrlEnv) == "" {
		t.Skipf("set %s to the folder of NRL's OSPF-MDR daemons", nrlEnv)
	}
	t.Parallel()
	for name, c := range map[string]nrlCase{
		"as in CORE":       {peer.V3IPv4, 65, "uniconnected", "mincostlsa", profile.Settings{}},
		"IPv6":             {peer.V3, 0, "uniconnected", "minlsa", profile.Settings{LSAFullness: profile.FullnessMinimal}},
		"biconnected, ETX": {peer.V3IPv4, 65, "biconnected", "fulllsa", profile.Settings{AdjacencyConnectivity: profile.Biconnected, Metric: profile.MetricETX}},
		"all adjacent":     {peer.V3IPv4, 65, "fully", "mincostlsa", profile.Settings{TwoHopRefresh: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ours := []string{"g1", "g2", "g3"}
			b := newBed(t, testbed.Gospf, []peer.Protocol{c.protocol}, "")
			c.ours.Profile = profile.MDR
			line(b, peer.Interface{Radio: c.ours, Cost: 1}, "n1 g1 n2 g2 g3 n3")
			for _, r := range b.Routers {
				r.EachInstance(func(in *peer.Instance) { in.InstanceID = c.instance })
				if !slices.Contains(ours, r.Name()) {
					b.startNRL(r, c)
				}
			}
			b.start(ours...)
			b.await(routes("n1>n3: g1", "n3>n1: g3", "g1>n3: n2", "n2>n1: g1"), pings)

			// Two of NRL's routers that meet have each other's link-LSA only if g1 has passed it on.
			b.Router("n1").Station.Move(netns.Position{X: 300, Y: 100})
			b.await(routes("n1>n3: n2", "n2>n1: n1", "g2>n1: n2"), pings)

			b.must(b.Router("g2").PowerOff())
			b.await(routes("n1>n3:", "n3>n1:", "g3>g1:"))
			b.Router("g3").Station.Move(netns.Position{X: 600})
			b.Router("n3").Station.Move(netns.Position{X: 800})
			b.await(routes("n1>n3: n2", "n3>n1: g3", "n2>n3: g3"))
		})
	}
}
