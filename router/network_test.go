package router_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var prefix = netip.MustParsePrefix

// Parts of configurations.
const (
	v2       = "[[instance]]\nversion = 2\n"
	v3       = "[[instance]]\nversion = 3\n"
	v3IPv4   = v3 + "family = 'ipv4'\n"
	loopback = "[[instance.interface]]\nname = 'lo'\n"
	wires    = loopback + "[[instance.interface]]\nname = 'eth*'\nnetwork = 'point-to-point'\nhello-interval = 1\n"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func parse(t testing.TB, text string) *config.Config {
	t.Helper()
	cfg, err := config.Parse("test.toml", []byte(text))
	must(t, err)
	return cfg
}

// eventually waits for a condition, on the virtual clock if there is one.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(90 * time.Second); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// table is a FIB that can be made to hang or to fail.
type table struct {
	mu      sync.Mutex
	routes  map[netip.Prefix]ospf.Route
	hang    chan struct{}
	failing bool
}

func (f *table) Apply(changes []ospf.Route) error {
	if f.hang != nil {
		<-f.hang
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.failing {
		return errors.New("the table is full")
	}
	for _, r := range changes {
		if f.routes[r.Prefix] = r; r.Type == ospf.Unreachable {
			delete(f.routes, r.Prefix)
		}
	}
	return nil
}

func (f *table) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	clear(f.routes)
	return nil
}

func (f *table) get(p string) ospf.Route {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.routes[prefix(p)]
}

// node is router n of a test, with the loopback addresses 10.0.0.n and fd00::n.
type node struct {
	*router.Router
	t    testing.TB
	n    int
	host memory.Host
	fib  table
	opts router.Options
}

func newNode(t testing.TB, n int) *node {
	x := &node{t: t, n: n, fib: table{routes: map[netip.Prefix]ospf.Route{}}}
	x.opts = router.Options{Transport: &x.host, FIB: &x.fib}
	x.host.Attach("lo", nil, prefix(fmt.Sprintf("10.0.0.%d/32", n)), prefix(fmt.Sprintf("fd00::%d/128", n)))
	return x
}

// wire joins two nodes. Each calls the link after the other: a's end is eth<b>.
func wire(a, b *node) {
	s := new(memory.Segment)
	a.host.Attach(fmt.Sprint("eth", b.n), s, prefix(fmt.Sprintf("10.%d.%d.1/24", a.n, b.n)))
	b.host.Attach(fmt.Sprint("eth", a.n), s, prefix(fmt.Sprintf("10.%d.%d.2/24", a.n, b.n)))
}

func pair(t testing.TB) (a, b *node) {
	a, b = newNode(t, 1), newNode(t, 2)
	wire(a, b)
	return a, b
}

func (x *node) start(text string) *node {
	x.t.Helper()
	x.opts.Config = parse(x.t, text)
	r, err := router.Start(x.t.Context(), x.opts)
	must(x.t, err)
	x.Router = r
	x.t.Cleanup(func() { _ = r.Close() })
	return x
}

func (x *node) gets(p string, kind ospf.RouteType) ospf.Route {
	x.t.Helper()
	eventually(x.t, fmt.Sprintf("router %d has %s as %s", x.n, p, kind), func() bool { return x.fib.get(p).Type == kind })
	return x.fib.get(p)
}

func (x *node) lacks(prefixes ...string) {
	x.t.Helper()
	for _, p := range prefixes {
		x.gets(p, ospf.Unreachable)
	}
}

// fullFor is how long the first adjacency has lasted.
func (x *node) fullFor() time.Duration {
	for _, n := range x.Neighbors() {
		if n.State == overlay.Full {
			return time.Duration(float64(n.InState) * float64(time.Second))
		}
	}
	return -1
}

func (x *node) complains(cause ospf.Cause) bool {
	return slices.ContainsFunc(x.Problems(), func(p router.Problem) bool { return p.Cause == cause })
}
