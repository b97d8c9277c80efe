package bordertest

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf/packet"
)

// AwaitPaths waits until the peer has exactly these BGP paths from others to each prefix, in the form
// "65001 MED 30 community 65000:89".
func (n *Network) AwaitPaths(prefixes []netip.Prefix, want ...string) {
	n.t.Helper()
	for _, p := range prefixes {
		netnstest.Eventually(n.t, func() error {
			got, err := n.paths(p)
			if err == nil && !slices.Equal(got, want) {
				err = fmt.Errorf("the peer's paths to %s are %q, want %q", p, got, want)
			}
			return err
		})
	}
}

func (n *Network) paths(p netip.Prefix) ([]string, error) {
	family := map[bool]string{true: "ipv4", false: "ipv6"}[p.Addr().Is4()]
	out, err := n.bgpd.Ask("bgpd", fmt.Sprintf("show bgp %s unicast %s json", family, p))
	if err != nil {
		return nil, err
	}
	var route struct {
		Paths []struct {
			ASPath, Community struct{ String string }
			Metric            int
		}
	}
	err = json.Unmarshal([]byte(out), &route)
	var paths []string
	for _, path := range route.Paths {
		if path.ASPath.String != "Local" {
			paths = append(paths, fmt.Sprintf("%s MED %d community %s", path.ASPath.String, path.Metric, path.Community.String))
		}
	}
	slices.Sort(paths)
	return paths, err
}

// AwaitExternals waits until the far router holds this many live AS-external LSAs, of both versions together.
func (n *Network) AwaitExternals(want int) {
	n.t.Helper()
	client := control.NewClient(n.Far.Path(control.DefaultSocket))
	netnstest.Eventually(n.t, func() error {
		lsas, err := client.Database(n.t.Context())
		got := 0
		for _, l := range lsas {
			if l.Header.Type.Kind(l.Version) == packet.KindExternal && l.Header.Age < packet.MaxAge {
				got++
			}
		}
		if err == nil && got != want {
			err = fmt.Errorf("the far router has %d external LSAs, want %d", got, want)
		}
		return err
	})
}
