//go:build linux

package linux

import (
	"fmt"
	"slices"
	"testing"
)

func TestInheritedRoutesStayUntilReplacedOrStale(t *testing.T) {
	f := newFIBTest(t)
	holds := func(lines ...string) {
		t.Helper()
		eventually(t, func() error {
			if got, stats := f.kernel(), f.Stats(); !slices.Equal(got, lines) || stats.Pending+stats.Failed != 0 {
				return fmt.Errorf("kernel has %q, want %q; %+v", got, lines, stats)
			}
			return nil
		})
	}
	const old20, new20, old30, oldV6 = "20.0.0.0/8 via 10.0.0.2 dev e0", "20.0.0.0/8 dev e1 scope link", "30.0.0.0/8 via 10.0.0.2 dev e0", "fd20::/64 via fe80::2 dev e0"
	f.apply(f.route("20.0.0.0/8", "e0 10.0.0.2"), f.route("30.0.0.0/8", "e0 10.0.0.2"), f.route("fd20::/64", "e0 fe80::2"))
	must(t, f.Leave())
	holds(old20, old30, oldV6)

	f.open(FIBConfig{Inherit: true})
	ip(t, f.host, "route add 40.0.0.0/8 dev e0 proto 89 metric 2000") // Its removal shows that an audit has run.
	holds(old20, old30, oldV6)
	f.apply(f.route("20.0.0.0/8", "e1"))
	holds(new20, old30, oldV6)
	f.RemoveStale(false)
	holds(new20, oldV6)
	must(t, f.Close())
	holds()
}

func TestHostIdentityTellsNamespacesApart(t *testing.T) {
	a, b := pair(t)
	identity := func() (string, error) { return HostIdentity(), nil }
	if first := inside(t, a, identity); first != inside(t, a, identity) || first == inside(t, b, identity) {
		t.Errorf("the identities are %q and %q", first, inside(t, b, identity))
	}
}
