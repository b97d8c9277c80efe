package profile_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

type settings = profile.Settings

var versions = []testnet.Family{testnet.V2, testnet.V3}

var seeds = flag.Uint64("seeds", 3, "random networks for each profile and version")

// air is a radio channel on which a graph says who hears whom. Router i has the ID i+1.
type air struct {
	*testnet.Net
	t     testing.TB
	graph graphtest.Graph
	radio *testnet.Link
}

func newAir(t testing.TB, f testnet.Family, seed uint64, g graphtest.Graph, s settings) *air {
	t.Helper()
	a := &air{Net: testnet.New(t, f, seed), t: t, graph: g}
	a.radio = a.Connect(manetPort(t, s), a.AddRouters(len(g))...)
	a.radio.Hears = func(from, to *testnet.Router) bool { return a.graph[index(from)][index(to)] != 0 }
	return a
}

func manetPort(t testing.TB, s settings) ospf.Interface {
	t.Helper()
	spec, err := profile.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return ospf.Interface{Network: ospf.MANET, Overlay: spec}
}

func index(r *testnet.Router) int { return graphtest.Index(r.ID) }

// graphOf returns n routers with these two-way links.
func graphOf(n int, links ...[2]int) graphtest.Graph {
	g := graphtest.New(n)
	for _, l := range links {
		g.Join(l[0], l[1], 10)
	}
	return g
}

func line(n int) graphtest.Graph {
	g := graphtest.New(n)
	for i := 1; i < n; i++ {
		g.Join(i-1, i, 10)
	}
	return g
}

func clique(n int) graphtest.Graph {
	g := graphtest.New(n)
	for a := range g {
		for b := range a {
			g.Join(a, b, 10)
		}
	}
	return g
}

func (a *air) measure(r int, m overlay.Measurement) {
	a.t.Helper()
	if err := a.Routers[r].Measure(a.Now, a.radio.Ports[r].Index, m); err != nil {
		a.t.Fatal(err)
	}
}

func (a *air) state(from, to int) overlay.State { return a.Routers[from].State(a.Routers[to]) }

func (a *air) neighbor(from, to int) ospf.NeighborStatus {
	for _, n := range a.Routers[from].Neighbors() {
		if n.RouterID == graphtest.ID(to) {
			return n
		}
	}
	return ospf.NeighborStatus{}
}

func (a *air) report(r int) overlay.LinkReport { return a.Routers[r].Overlays()[0].Links[0] }

func (a *air) fact(r int, name string) string {
	for _, f := range a.report(r).Facts {
		if f.Name == name {
			return f.Value
		}
	}
	return ""
}

// path returns the routers that a packet passes after the first, or nil if it does not arrive.
func (a *air) path(from, to int) (hops []int) {
	path, in := a.Routers[from].Trace(a.Routers[to].Prefix().Addr())
	if in == nil {
		return nil
	}
	for _, r := range path {
		hops = append(hops, index(r))
	}
	return hops
}

func (a *air) wantPath(from, to int, want ...int) {
	a.t.Helper()
	a.Until(time.Minute, func() error {
		if got := a.path(from, to); !slices.Equal(got, want) {
			return fmt.Errorf("the path from %d to %d is %v, want %v", from, to, got, want)
		}
		return nil
	})
}

// allArrive checks that there is a working route just where two-way links lead.
func (a *air) allArrive() error {
	distances := a.Distances(nil)
	for i, from := range a.Routers {
		for j, to := range a.Routers {
			_, connected := distances[from][to]
			if _, routed := from.FIB[to.Prefix()]; routed != connected || i != j && connected && a.path(i, j) == nil {
				return fmt.Errorf("%s to %s: connected %t, route %t, path %v", from.ID, to.ID, connected, routed, a.path(i, j))
			}
		}
	}
	return nil
}

// synchronized returns the links that are Full at both ends, and checks that none is at one end only.
// RFC 5614 allows that of an adjacency that is no longer needed: each end decides alone when to drop it.
func (a *air) synchronized() (g graphtest.Graph, links int, err error) {
	g = graphtest.New(len(a.Routers))
	for i, r := range a.Routers {
		for _, n := range r.Neighbors() {
			if n.State == overlay.Full {
				g[i][graphtest.Index(n.RouterID)] = 1
				links++
			}
		}
	}
	for i := range g {
		for j := range i {
			if g[i][j] != g[j][i] {
				g.Join(i, j, 0)
				if !a.runsMDR(i) || !a.runsMDR(j) {
					err = fmt.Errorf("only one of %d and %d is Full with the other", i, j)
				}
			}
		}
	}
	return g, links / 2, err
}

func (a *air) runsMDR(r int) bool {
	overlays := a.Routers[r].Overlays()
	return len(overlays) > 0 && len(overlays[0].Links) > 0 && a.fact(r, "profile") == string(profile.MDR)
}

// settle runs until all checks pass at once. It looks once a second, since the checks cost more than the network.
func (a *air) settle(checks ...func() error) {
	a.t.Helper()
	var err error
	for range 180 {
		a.Run(time.Second)
		for _, check := range checks {
			if err = check(); err != nil {
				break
			}
		}
		if err == nil {
			return
		}
	}
	a.t.Fatalf("%s at %s: %v", a.Family, a.Now, err)
}

// sent is a packet on the air.
type sent struct {
	*packet.Packet
	from      int
	at        time.Duration
	multicast bool
}

// record returns the packets of a type that are sent while the clock moves on.
func (a *air) record(typ packet.Type, d time.Duration) (log []sent) {
	outer := a.Tap
	a.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if p.Type == typ {
			log = append(log, sent{p, index(from), a.Now, d.Dst.IsMulticast()})
		}
		return outer == nil || outer(from, d, p)
	}
	a.Run(d)
	a.Tap = outer
	return log
}

// nextHello returns the next Hello of a router.
func (a *air) nextHello(r int) sent {
	for {
		for _, s := range a.record(packet.TypeHello, 100*time.Millisecond) {
			if s.from == r {
				return s
			}
		}
	}
}

func (s sent) tlv(typ uint16) []byte {
	for _, t := range s.LLS {
		if t.Type == typ {
			return t.Value
		}
	}
	return nil
}

// stir has a router originate exactly one LSA, by announcing a new prefix.
func (a *air) stir(r int) {
	router := a.Routers[r]
	prefix := a.Prefix(fmt.Sprintf("10.99.%d.%d/32", r, len(router.Config.Stubs)))
	router.Config.Stubs = append(router.Config.Stubs, ospf.Stub{Prefix: prefix})
}

func senders(log []sent) (routers []int) {
	for _, s := range log {
		routers = append(routers, s.from)
	}
	slices.Sort(routers)
	return routers
}

func eachVersion(t *testing.T, test func(*testing.T, testnet.Family)) {
	for _, f := range versions {
		t.Run(f.String(), func(t *testing.T) { test(t, f) })
	}
}
