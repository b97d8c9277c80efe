//go:build linux

package linux

import (
	"fmt"
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

func TestMain(m *testing.M) { netnstest.Main(m) }

var (
	addr       = netip.MustParseAddr
	prefix     = netip.MustParsePrefix
	must       = netnstest.Must
	eventually = netnstest.Eventually
)

// pair returns two hosts joined by the wires e0 and e1. On wire N they have 10.0.N.1/24 and .2,
// and fe80::1 and ::2.
func pair(t testing.TB) (a, b *netns.Namespace) {
	t.Helper()
	a, b = netnstest.New(t, "a"), netnstest.New(t, "b")
	wire(t, a, b, 0)
	wire(t, a, b, 1)
	return a, b
}

func wire(t testing.TB, a, b *netns.Namespace, n int) {
	t.Helper()
	dev := fmt.Sprint("e", n)
	must(t, netns.Wire(a, dev, b, dev))
	for i, host := range []*netns.Namespace{a, b} {
		must(t, host.AddAddress(dev, prefix(fmt.Sprintf("10.0.%d.%d/24", n, i+1))),
			host.SetLinkLocal(dev, addr(fmt.Sprint("fe80::", i+1))))
	}
	for _, host := range []*netns.Namespace{a, b} {
		eventually(t, func() error {
			if l := find(inside(t, host, listLinks), dev); !l.Up || len(l.Addrs) < 2 {
				return fmt.Errorf("%s is not ready: %+v", dev, l)
			}
			return nil
		})
	}
}

func listLinks() ([]Link, error) {
	w, err := WatchLinks()
	if err != nil {
		return nil, err
	}
	defer w.Close()
	return w.Next()
}

// inside calls a constructor in a namespace.
func inside[T any](t testing.TB, host *netns.Namespace, open func() (T, error)) (v T) {
	t.Helper()
	must(t, host.Do(func() (err error) {
		v, err = open()
		return err
	}))
	return v
}

func find(links []Link, name string) Link {
	for _, l := range links {
		if l.Name == name {
			return l
		}
	}
	return Link{}
}

func index(t testing.TB, host *netns.Namespace, dev string) int {
	t.Helper()
	l, err := host.Link(dev)
	must(t, err)
	return l.Index
}

// ip runs lines of ip(8) commands.
func ip(t testing.TB, host *netns.Namespace, lines ...string) string {
	t.Helper()
	path, err := exec.LookPath("ip")
	netnstest.Require(t, err)
	cmd := exec.Command(path, "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(lines, "\n") + "\n")
	out, err := host.Run(cmd)
	must(t, err)
	return out
}
