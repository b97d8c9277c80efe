package bordertest

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
)

// PeerAS is the peer's AS number.
const PeerAS = 65100

// Outside are the peer's addresses, and Inside those of the far radio router: IPv4 first, then IPv6.
var (
	Outside = []netip.Prefix{netip.MustParsePrefix("198.51.100.1/32"), netip.MustParsePrefix("2001:db8:100::1/128")}
	Inside  = loopback(5)
)

func loopback(station int) []netip.Prefix {
	return []netip.Prefix{
		netip.MustParsePrefix(fmt.Sprintf("10.200.0.%d/32", station)),
		netip.MustParsePrefix(fmt.Sprintf("fd00:200::%d/128", station)),
	}
}

// Border is a border router's host, with nothing running on it.
type Border struct {
	*netns.Namespace
	AS       uint32
	RouterID string
	// Peer has the peer's addresses on the wire to it.
	Peer []netip.Addr
}

// Network is the running network.
type Network struct {
	t         *testing.T
	Borders   []Border
	Peer, Far *netns.Namespace
	bgpd      *frr.Router
}

// New builds the network, and starts all but the border routers.
func New(t *testing.T) *Network {
	_, err := frr.Version()
	netnstest.Require(t, err)
	radio, err := netns.NewRadio(100)
	netnstest.Require(t, err)
	t.Cleanup(radio.Close)
	n := &Network{t: t, Peer: netnstest.New(t, "peer")}
	for i, x := range []float64{0, 0, 80, 160, 240} {
		host, addrs := netnstest.New(t, fmt.Sprint("station", i+1)), loopback(i+1)
		_, err := radio.Join(host, "radio0", netns.Position{X: x})
		own := netip.MustParsePrefix(fmt.Sprintf("10.201.0.%d/32", i+1))
		netnstest.Must(t, err, host.AddAddress("radio0", own), host.AddAddress("lo", addrs...))
		if i < 2 {
			n.addBorder(host, i+1)
		} else {
			n.Far = host
			StartGospfd(t, host, "", "")
		}
	}
	n.startPeer()
	return n
}

func (n *Network) addBorder(host *netns.Namespace, i int) {
	end := func(e int) []netip.Prefix {
		return []netip.Prefix{
			netip.MustParsePrefix(fmt.Sprintf("172.16.%d.%d/24", i, e)),
			netip.MustParsePrefix(fmt.Sprintf("2001:db8:%d::%d/64", i, e)),
		}
	}
	dev := fmt.Sprint("border", i)
	netnstest.Must(n.t, netns.Wire(n.Peer, dev, host, "uplink"), n.Peer.AddAddress(dev, end(1)...), host.AddAddress("uplink", end(2)...))
	n.Borders = append(n.Borders, Border{host, uint32(65000 + i), loopback(i)[0].Addr().String(), []netip.Addr{end(1)[0].Addr(), end(1)[1].Addr()}})
}

func (n *Network) startPeer() {
	var sessions, ipv4, ipv6 strings.Builder
	for _, b := range n.Borders {
		for _, a := range b.Peer {
			fmt.Fprintf(&sessions, " neighbor %[1]s remote-as %[2]d\n neighbor %[1]s timers connect 1\n", a.Next(), b.AS)
		}
		fmt.Fprintf(&ipv4, "  neighbor %s activate\n", b.Peer[0].Next())
		fmt.Fprintf(&ipv6, "  neighbor %s activate\n", b.Peer[1].Next())
	}
	netnstest.Must(n.t, n.Peer.AddAddress("lo", Outside...))
	var err error
	n.bgpd, err = frr.StartDaemons(n.Peer, map[string]string{"bgpd": fmt.Sprintf(`router bgp %d
 bgp router-id %s
 no bgp ebgp-requires-policy
 no bgp default ipv4-unicast
 coalesce-time 0
%s address-family ipv4 unicast
  network %s
%s exit-address-family
 address-family ipv6 unicast
  network %s
%s exit-address-family
`, PeerAS, Outside[0].Addr(), &sessions, Outside[0], &ipv4, Outside[1], &ipv6)})
	netnstest.Must(n.t, err)
}

// StartGospfd runs OSPFv2 and OSPFv3 on a station's radio and loopback, with more top-level keys and more
// keys for each instance.
func StartGospfd(t *testing.T, host *netns.Namespace, top, instance string) *netns.Process {
	config := top + "\n"
	for _, version := range []int{2, 3} {
		config += fmt.Sprintf(`[[instance]]
version = %d
%s
interface = [
  { name = "radio0", network = "manet", profile = "mpr-ospf", hello-interval = 1, dead-interval = 10, retransmit-interval = 1, min-ls-interval = 1 },
  { name = "lo", passive = true },
]
`, version, instance)
	}
	r, err := gospfd.StartTOML(host, config)
	netnstest.Must(t, err)
	return showLog(t, "gospfd on "+host.Name(), r.Process)
}

// Start runs the test binary in a role, and shows its log if the test fails.
func Start(t *testing.T, host *netns.Namespace, role string, args ...string) *netns.Process {
	p, err := host.Start(netns.Self(role, args...))
	netnstest.Must(t, err)
	return showLog(t, role+" on "+host.Name(), p)
}

func showLog(t *testing.T, name string, p *netns.Process) *netns.Process {
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%s:\n%s", name, p.Log())
		}
	})
	return p
}

// AwaitPings waits until the peer and the far router reach each other, over IPv4 and IPv6.
func (n *Network) AwaitPings() {
	n.t.Helper()
	for i := range Outside {
		netnstest.Eventually(n.t, func() error {
			_, in := n.Peer.Ping(Outside[i].Addr(), Inside[i].Addr(), 300*time.Millisecond)
			_, out := n.Far.Ping(Inside[i].Addr(), Outside[i].Addr(), 300*time.Millisecond)
			return errors.Join(in, out)
		})
	}
}

// AwaitRoutes waits until a host's kernel has a route to each of the prefixes, or to none.
func (n *Network) AwaitRoutes(host *netns.Namespace, prefixes []netip.Prefix, want bool) {
	n.t.Helper()
	netnstest.Eventually(n.t, func() error {
		for _, p := range prefixes {
			if r, err := host.Route(p); (err == nil) != want {
				return fmt.Errorf("%s: want a route to %s: %v; got %+v", host.Name(), p, want, r)
			}
		}
		return nil
	})
}

// CheckWithdrawals takes each side's addresses away and gives them back. A route that looped between
// the border routers would outlive its origin.
func (n *Network) CheckWithdrawals() {
	n.t.Helper()
	for _, side := range []struct {
		origin, other *netns.Namespace
		prefixes      []netip.Prefix
	}{{n.Peer, n.Far, Outside}, {n.Far, n.Peer, Inside}} {
		for _, p := range side.prefixes {
			netnstest.Must(n.t, side.origin.DeleteAddress("lo", p))
		}
		for _, host := range []*netns.Namespace{side.other, n.Borders[0].Namespace, n.Borders[1].Namespace} {
			n.AwaitRoutes(host, side.prefixes, false)
		}
		netnstest.Must(n.t, side.origin.AddAddress("lo", side.prefixes...))
		n.AwaitPings()
	}
}
