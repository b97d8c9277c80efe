package profile_test

import (
	"fmt"
	"math/rand/v2"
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

// splitAndMerge checks a network after it starts, splits in two, merges in a new shape, and has a router restart.
// Each change comes with loss, duplication and reordering. The radio's costs differ by direction.
func splitAndMerge(t *testing.T, f testnet.Family, seed uint64, s settings) {
	r := rand.New(rand.NewPCG(seed, 1))
	n := 6 + r.IntN(9)
	shape := func() graphtest.Graph { return graphtest.Random(r, n, r.Float64()*0.5, 20) }
	a := newAir(t, f, seed, shape(), s)
	if seed%3 == 0 {
		a.addWire(r.IntN(n/2), n/2+r.IntN(n/2))
	}
	a.weather(s, "start")

	for from := range n {
		for to := range from {
			if from%2 != to%2 {
				a.graph.Join(from, to, 0)
			}
		}
	}
	a.stir(0)
	a.stir(1)
	a.weather(s, "split")

	a.graph = shape()
	a.weather(s, "merge")

	a.Routers[r.IntN(n)].Restart()
	a.weather(s, "restart")
}

// addWire makes two radio routers hybrids, with a wired router between them.
func (a *air) addWire(x, y int) {
	wired := a.AddRouters(1)[0]
	wire := ospf.Interface{Network: ospf.PointToPoint, Cost: 3, Timers: ospf.Timers{Hello: time.Second}}
	a.Connect(wire, a.Routers[x], wired)
	wire.Network, wire.Priority = ospf.Broadcast, 1
	a.Connect(wire, a.Routers[y], wired)
}

// weather runs under loss, and then checks all that must hold once the air is clear.
func (a *air) weather(s settings, phase string) {
	a.t.Helper()
	a.t.Log(phase, a.graph)
	a.Loss, a.Duplicate, a.Reorder = 0.2, 0.05, 30*time.Millisecond
	for range 6 {
		a.Run(4 * time.Second)
		a.applyCosts()
	}
	a.Loss = 0
	s, _ = s.Resolve()
	checks := []func() error{func() error { a.applyCosts(); return nil }, a.Quiet, a.overlayConnected, a.SameDatabases, a.allArrive}
	// A weak link may be left unused, and or-sp advertises only what it has synchronized.
	if s.MinLinkQuality == 0 && s.Profile != profile.Default && (s.Topology != profile.TopologyAdjacent || s.Adjacency == profile.AdjacencyAll) {
		checks = append(checks, func() error { return a.ShortestRoutesBy(a.cost) })
	}
	a.settle(checks...)

	// Flooding alone reaches all: no exchange is left to do it.
	a.stir(a.Rand.IntN(len(a.graph)))
	a.Run(100 * time.Millisecond)
	a.settle(checks...)
}

// applyCosts gives each link its cost in the graph. A cost lasts only as long as its neighbor.
func (a *air) applyCosts() {
	for from := range a.graph {
		for to, cost := range a.graph[from] {
			if cost != 0 {
				a.measure(from, overlay.Measurement{Neighbor: graphtest.ID(to), Cost: &cost})
			}
		}
	}
}

func (a *air) cost(from, to *testnet.Port) uint32 {
	if from.Link != a.radio {
		return testnet.PortCost(from, to)
	}
	return uint32(a.graph[index(from.Router)][index(to.Router)])
}

func (a *air) overlayConnected() error {
	synchronized, _, err := a.synchronized()
	if err != nil {
		return err
	}
	labels, distances := synchronized.Components(), a.Distances(nil)
	for i, from := range a.Routers {
		for j, to := range a.Routers {
			if _, connected := distances[from][to]; connected != (labels[i] == labels[j]) {
				return fmt.Errorf("%s and %s: connected %t, but not so by adjacencies", from.ID, to.ID, connected)
			}
		}
	}
	return nil
}

func TestEachProfileSurvivesSplitsAndMerges(t *testing.T) {
	cases := map[string]settings{
		"or-sp unsynchronized": {Profile: profile.ORSP, Topology: profile.TopologyAll},
		"or-sp incremental":    {Profile: profile.ORSP, IncrementalHellos: true},
		"mpr-ospf etx":         {Profile: profile.MPROSPF, Metric: profile.MetricETX},
	}
	for _, name := range profile.Names() {
		if name != profile.Default { // it has an overlay, and tests, of its own
			cases[string(name)] = settings{Profile: name}
		}
	}
	for name, s := range cases {
		for i, f := range versions {
			for seed := range *seeds {
				seed += uint64(i) * *seeds
				t.Run(fmt.Sprint(name, " ", f, " ", seed), func(t *testing.T) {
					t.Parallel()
					splitAndMerge(t, f, seed, s)
				})
			}
		}
	}
}

// combinations returns each choice of flooding, adjacency and topology.
func combinations() (all []settings) {
	for _, f := range []profile.Flooding{"all", "mpr", "overlapping-relays", "cluster"} {
		for _, a := range []profile.Adjacency{"all", "mpr", "smart-peering", "slot-u", "slot-d", "cluster"} {
			for _, topology := range []profile.Topology{"all", "adjacent", "path-mpr"} {
				all = append(all, settings{Profile: profile.Classic, Flooding: f, Adjacency: a, Topology: topology})
			}
		}
	}
	return all
}

func TestEachCombinationSurvivesSplitsAndMerges(t *testing.T) {
	for round := range max(*seeds/3, 1) {
		for i, s := range combinations() {
			seed := round*101 + uint64(i)
			r := rand.New(rand.NewPCG(seed, 2))
			f := testnet.Families[r.IntN(len(testnet.Families))]
			s.Willingness, s.AnyPacketKeepsAlive, s.OneWayLinks = 1+r.IntN(6), r.IntN(4) == 0, r.IntN(4) == 0
			s.Metric = []profile.Metric{"fixed", "fixed", "fixed", "etx", "distance", "power"}[r.IntN(6)]
			s.IncrementalHellos = r.IntN(2) == 0
			if _, err := s.Resolve(); err != nil {
				s.IncrementalHellos = false
			}
			t.Run(fmt.Sprint(s.Flooding, " ", s.Adjacency, " ", s.Topology, " ", f, " ", seed), func(t *testing.T) {
				t.Parallel()
				t.Logf("%+v", s)
				splitAndMerge(t, f, seed, s)
			})
		}
	}
}

func TestMixedProfilesStillRoute(t *testing.T) {
	names := slices.DeleteFunc(profile.Names(), func(n profile.Name) bool { return n == profile.Default })
	for seed := range 3 * *seeds {
		r := rand.New(rand.NewPCG(seed, 3))
		a := newAir(t, versions[seed%2], seed, graphtest.Random(r, 12, 0.3, 1), settings{Profile: profile.Classic})
		mix := []profile.Name{names[r.IntN(len(names))], names[r.IntN(len(names))], names[r.IntN(len(names))]}
		t.Log(seed, mix)
		for _, port := range a.radio.Ports {
			port.Overlay = manetPort(t, settings{Profile: mix[r.IntN(len(mix))]}).Overlay
			if r.IntN(12) == 0 {
				port.Overlay = nil // plain OSPF
			}
		}
		a.Run(30 * time.Second)
		a.settle(a.Quiet, a.overlayConnected, a.SameDatabases, a.allArrive)
	}
}

// An LSA that is flushed and then originated again starts its numbers afresh, and so looks older than its flush.
func TestAnLSAThatComesBackAfterItsFlushReachesAll(t *testing.T) {
	for _, name := range []profile.Name{profile.MPROSPF, profile.ORSP, profile.SlotU} {
		for seed := range *seeds {
			r := rand.New(rand.NewPCG(seed, 6))
			a := calm(t, versions[seed%2], graphtest.Random(r, 10, 0.3, 1), settings{Profile: name})
			a.Tap = func(_ *testnet.Router, _ ospf.Datagram, p *packet.Packet) bool {
				return p.Type == packet.TypeHello || r.IntN(5) > 0
			}
			route := ospf.External{Prefix: a.Prefix("192.0.2.0/24")}
			for range 4 {
				for _, router := range a.Routers {
					router.Withdraw(a.Now, route.Prefix)
				}
				a.Run(time.Duration(1+r.IntN(12)) * time.Second)
				for _, router := range a.Routers {
					if err := router.Announce(a.Now, route); err != nil {
						t.Fatal(err)
					}
				}
				a.Run(5 * time.Second)
				a.settle(a.Quiet, a.SameDatabases)
			}
		}
	}
}
