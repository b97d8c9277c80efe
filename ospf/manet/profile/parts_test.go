package profile_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// place puts the routers on a line, at these meters.
func (a *air) place(xs ...float64) {
	a.Run(0)
	for r, x := range xs {
		a.measure(r, overlay.Measurement{Position: &overlay.Position{X: x}})
	}
}

func (a *air) wantAdjacencies(want graphtest.Graph) {
	a.t.Helper()
	a.Run(time.Minute)
	got, _, _ := a.synchronized()
	for i := range want {
		for j := range want {
			if (got[i][j] != 0) != (want[i][j] != 0) {
				a.t.Fatalf("adjacencies %v, want %v", got, want)
			}
		}
	}
}

func TestSlotAdjacenciesFollowIDsOrLengths(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		star := graphOf(4, [2]int{0, 3}, [2]int{1, 3}, [2]int{2, 3})
		newAir(t, f, 1, clique(4), settings{Profile: profile.SlotU}).wantAdjacencies(star)

		a := newAir(t, f, 1, clique(4), settings{Profile: profile.SlotD})
		a.wantAdjacencies(star)
		if problems := fmt.Sprint(a.Routers[0].Problems()); !strings.Contains(problems, "position") {
			t.Errorf("without positions, problems are %s", problems)
		}
		a.place(0, 60, 120, 180)
		a.wantAdjacencies(line(4))
		a.wantPath(0, 3, 3) // lengths choose adjacencies, not routes
	})
}

func TestOnlyHeadsAndGatewaysRelay(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		g := graphtest.Torus(rand.New(rand.NewPCG(1, 0)), 30, 4, 1)
		a := calm(t, f, g, settings{Profile: profile.Cluster})
		backbone := []int{0}
		for r := range g {
			role := a.fact(r, "cluster-role")
			if role != "member" && r != 0 {
				backbone = append(backbone, r)
			}
			for other := range r {
				if role == "head" && g[r][other] != 0 && a.fact(other, "cluster-role") == "head" {
					t.Errorf("heads %d and %d hear each other", r, other)
				}
			}
		}
		a.stir(0)
		if got := senders(a.record(packet.TypeUpdate, 20*time.Second)); !slices.Equal(got, backbone) || len(got) > len(g)*2/3 {
			t.Errorf("updates came from %v, want %v", got, backbone)
		}
		a.settle(a.Converged)
	})
}

func TestAOneWayLinkCarriesDataWhileItLasts(t *testing.T) {
	for _, f := range testnet.Families {
		a := newAir(t, f, 1, line(5), settings{Profile: profile.Cluster, OneWayLinks: true})
		a.graph[0][3] = 10
		a.wantPath(0, 4, 3, 4)
		a.wantPath(4, 0, 3, 2, 1, 0)
		if hop := a.Routers[0].FIB[a.Routers[4].Prefix()].NextHops[0]; hop.HardwareAddr != a.radio.Ports[3].HardwareAddr {
			t.Errorf("%s: the next hop is %+v", f, hop)
		}
		a.graph[0][3] = 0
		a.wantPath(0, 4, 1, 2, 3, 4)

		a.graph[0][3] = 10
		a.wantPath(0, 4, 3, 4)
		a.graph.Join(1, 2, 0) // word that the link has ended could no longer reach its sender
		a.settle(a.allArrive)
	}
}

// Some routers ignore one-way links, as wired ones do. Each next hop must still be nearer than the router before.
func TestOneWayLinksMakeNoLoops(t *testing.T) {
	used := 0
	for seed := range 2 * *seeds {
		r := rand.New(rand.NewPCG(seed, 4))
		s := settings{Profile: []profile.Name{profile.Cluster, profile.SlotU}[seed/2%2], OneWayLinks: true}
		a := newAir(t, versions[seed%2], seed, graphtest.Random(r, 12, 0.05, 1), s)
		for range 25 {
			if from, to := r.IntN(12), r.IntN(12); from != to && a.graph[to][from] == 0 {
				a.graph[from][to] = 1
			}
		}
		s.OneWayLinks = false
		for i, port := range a.radio.Ports {
			if port.Cost = uint16(1 + r.IntN(9)); i%3 == 0 {
				port.Overlay = manetPort(t, s).Overlay
			}
		}
		a.Run(time.Minute)
		a.settle(a.Quiet, a.allArrive)
		for _, from := range a.Routers {
			for _, to := range a.Routers {
				route := from.FIB[to.Prefix()]
				for _, hop := range route.NextHops {
					if from == to {
						continue
					}
					next := from.Next(hop).Router
					if next.FIB[to.Prefix()].Cost >= route.Cost {
						t.Fatalf("seed %d: %s sends to %s through %s, which is no nearer", seed, from.ID, to.ID, next.ID)
					}
					if a.graph[index(next)][index(from)] == 0 {
						used++
					}
				}
			}
		}
	}
	if used == 0 {
		t.Error("no route used a one-way link")
	}
}

func TestPowerPrefersShortHops(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		s := settings{Profile: profile.Cluster, Metric: profile.MetricPower}
		a := newAir(t, f, 1, clique(3), s)
		a.place(0, 125, 250)
		a.wantPath(0, 2, 1, 2)
		if near, far := a.neighbor(0, 1).Cost, a.neighbor(0, 2).Cost; near != 10 || far != 160 {
			t.Errorf("costs %d and %d, want 10 and 160", near, far)
		}
		strong := -60.0 // a measured signal counts for more than positions
		a.measure(0, overlay.Measurement{Neighbor: graphtest.ID(2), Signal: &strong})
		a.wantPath(0, 2, 2)
	})
}

func TestDistanceIgnoresSmallMoves(t *testing.T) {
	a := newAir(t, testnet.V3, 1, line(2), settings{Profile: profile.MPROSPF, Metric: profile.MetricDistance, RadioRange: 100})
	for _, step := range []struct {
		x    float64
		cost uint16
	}{{49, 5}, {52, 5}, {41, 5}, {58, 5}, {75, 8}} {
		a.place(0, step.x)
		if a.Run(10 * time.Second); a.neighbor(0, 1).Cost != step.cost {
			t.Errorf("at %g m the cost is %d, want %d", step.x, a.neighbor(0, 1).Cost, step.cost)
		}
	}
}

// lossy has links lose this share of frames, in each direction.
func (a *air) lossy(loss map[[2]int]float64) {
	a.radio.Hears = func(from, to *testnet.Router) bool {
		x, y := index(from), index(to)
		return a.graph[x][y] != 0 && a.Rand.Float64() >= loss[[2]int{min(x, y), max(x, y)}]
	}
}

func TestETXFollowsLossWithoutFlapping(t *testing.T) {
	eachVersion(t, func(t *testing.T, f testnet.Family) {
		a := newAir(t, f, 1, diamond(), settings{Profile: profile.MPROSPF, Metric: profile.MetricETX})
		loss := map[[2]int]float64{{0, 2}: 0.25} // an ETX of 1.8
		a.lossy(loss)
		a.Run(3 * time.Minute)
		var costs []uint16
		for range 100 {
			a.Run(3 * time.Second)
			costs = append(costs, a.neighbor(0, 2).Cost)
			if hops := a.Routers[0].FIB[a.Routers[3].Prefix()].NextHops; len(hops) != 1 || hops[0].Gateway != a.radio.Ports[1].Source() {
				t.Fatalf("at %v the next hops are %v", a.Now, hops)
			}
		}
		if costs = slices.Compact(costs); len(costs) > 4 || slices.Min(costs) < 13 {
			t.Errorf("the cost went %v", costs)
		}
		clear(loss)
		if a.Run(3 * time.Minute); a.neighbor(0, 2).Cost != 10 {
			t.Errorf("without loss the cost is %d", a.neighbor(0, 2).Cost)
		}
	})
}

// Router 0 has a poor link to 2, which would be its best relay. Router 5 has only one link, a poor one.
func TestAWeakLinkIsUsedOnlyWhereThereIsNoOther(t *testing.T) {
	for _, s := range []settings{{Profile: profile.MPROSPF}, {Profile: profile.ORSP}, {Profile: profile.Cluster}} {
		s.MinLinkQuality = 0.8
		g := graphOf(6, [2]int{0, 1}, [2]int{1, 2}, [2]int{0, 2}, [2]int{2, 3}, [2]int{2, 4}, [2]int{0, 5})
		a := newAir(t, testnet.V3, 1, g, s)
		a.lossy(map[[2]int]float64{{0, 2}: 0.45, {0, 5}: 0.45})
		a.Run(3 * time.Minute)
		reached := 0
		for range 100 {
			a.Run(3 * time.Second)
			hops := a.Routers[0].FIB[a.Routers[3].Prefix()].NextHops
			if len(hops) != 1 || hops[0].Gateway != a.radio.Ports[1].Source() || slices.Contains(a.report(0).Relays, graphtest.ID(2)) {
				t.Fatalf("%s at %v: next hops %v, %v", s.Profile, a.Now, hops, a.report(0))
			}
			if _, ok := a.Routers[3].FIB[a.Routers[5].Prefix()]; ok {
				reached++
			}
		}
		if reached < 95 {
			t.Errorf("%s: the router with one weak link had a route %d times of 100", s.Profile, reached)
		}
	}
}

func TestAnIncompatibleNeighborIsNamedAndStillServed(t *testing.T) {
	for _, c := range []struct {
		theirs settings
		want   string
	}{
		{orSP, `flooding "overlapping-relays" where we have "mpr"`},
		{settings{Profile: profile.Classic}, `flooding "all" where we have "mpr"`},
		{settings{Profile: profile.SlotU}, `it has adjacency "slot-u" where we have "mpr", so plain OSPF`},
		{settings{Profile: profile.MPROSPF, Metric: profile.MetricETX}, `metric "etx" where we have "fixed", so costs`},
	} {
		a := newAir(t, testnet.V2, 1, kite(), mprOSPF)
		a.radio.Ports[3].Overlay = manetPort(t, c.theirs).Overlay
		a.Run(30 * time.Second)
		a.settle(a.Converged)
		problems := a.Routers[4].Problems()
		if len(problems) != 1 || problems[0].Router != graphtest.ID(3) || !strings.Contains(problems[0].Message, c.want) {
			t.Errorf("problems %+v, want %s", problems, c.want)
		}
		if len(a.Routers[3].Problems()) != 2 || len(a.Routers[0].Problems()) != 0 {
			t.Errorf("the odd one has %v, and a far one %v", a.Routers[3].Problems(), a.Routers[0].Problems())
		}
	}
}

func TestRoutesAvoidAStubRouter(t *testing.T) {
	for _, name := range profile.Names() {
		for seed := range uint64(2) {
			// A ring with chords has a way around router 0, which is linked to many.
			g := graphtest.Random(rand.New(rand.NewPCG(seed, 5)), 12, 0.25, 1)
			for r := 1; r < len(g); r++ {
				g.Join(r, 1+r%(len(g)-1), 1)
				g.Join(r, 0, uint16(min(r%4, 1)))
			}
			a := newAir(t, versions[seed], seed, graphtest.New(len(g)), settings{Profile: name})
			for r := range g { // at first it is the only way
				a.graph.Join(0, r, g[0][r])
			}
			a.Run(20 * time.Second)
			a.graph = g
			a.Run(20 * time.Second)
			a.Routers[0].Config.StubRouter = true
			a.settle(a.allArrive, func() error {
				for from := 1; from < len(g); from++ {
					for to := 1; to < len(g); to++ {
						if path := a.path(from, to); slices.Contains(path, 0) {
							return fmt.Errorf("%s: from %d the path is %v", name, from, path)
						}
					}
				}
				return nil
			})
		}
	}
}
