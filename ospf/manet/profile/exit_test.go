package profile_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
)

func (a *air) defaultRoute() netip.Prefix {
	return netip.PrefixFrom(a.Routers[0].Prefix().Addr(), 0).Masked()
}

func (a *air) makeGateways(route ospf.External, routers ...int) {
	a.Run(0)
	route.Prefix = a.defaultRoute()
	for _, r := range routers {
		if err := a.Routers[r].Announce(a.Now, route); err != nil {
			a.t.Fatal(err)
		}
	}
}

// exit follows default routes, each of which must have one next hop, to a gateway.
func (a *air) exit(from int, gateways ...int) (int, error) {
	var path []int
	for !slices.Contains(gateways, from) {
		hops := a.Routers[from].FIB[a.defaultRoute()].NextHops
		if len(hops) != 1 || slices.Contains(path, from) || a.Routers[from].Next(hops[0]) == nil {
			return 0, fmt.Errorf("after %v, router %d has the next hops %v", path, from, hops)
		}
		path, from = append(path, from), index(a.Routers[from].Next(hops[0]).Router)
	}
	return from, nil
}

func (a *air) setCost(from, to int, cost uint16) {
	a.measure(from, overlay.Measurement{Neighbor: graphtest.ID(to), Cost: &cost})
}

// shakeCosts gives each direction of each link a cost from 10 to 10+spread.
func (a *air) shakeCosts(spread int) {
	for from := range a.graph {
		for to, linked := range a.graph[from] {
			if linked != 0 {
				a.setCost(from, to, uint16(10+a.Rand.IntN(spread+1)))
			}
		}
	}
}

func TestANodeMidwayKeepsOneExitUntilAClearGain(t *testing.T) {
	for _, f := range versions {
		for _, route := range []ospf.External{{Metric: 10}, {Metric: 10, Type1: true}} {
			const midway = 2
			a := newAir(t, f, 1, line(5), settings{})
			a.makeGateways(route, 0, 4)
			a.Run(30 * time.Second)
			first, err := a.exit(midway, 0, 4)
			for round := 0; err == nil && round < 20; round++ {
				a.shakeCosts(3)
				a.Run(10 * time.Second)
				if now, err := a.exit(midway, 0, 4); now != first || err != nil {
					t.Fatalf("%s, round %d: the exit moved from %d to %d: %v", f, round, first, now, err)
				}
			}
			a.setCost((first+midway)/2, first, 25)
			a.Settle(90*time.Second, func() error {
				if now, err := a.exit(midway, 0, 4); now == first || err != nil {
					return fmt.Errorf("%s: the exit is still %d: %w", f, now, err)
				}
				return nil
			})
		}
	}
}

// Router 1 leaves gateway 0 as soon as the way back through router 2 is shorter, as a wired router would.
// By then router 2 must have left router 1, for any costs of the links.
func TestAnExitIsNotKeptThroughANeighborThatRoutesBack(t *testing.T) {
	const back = 1
	for _, c := range []struct{ kept, other uint16 }{{100, 1000}, {1000, 2000}, {10, 20}} {
		a := newAir(t, testnet.V2, 1, line(4), settings{Profile: profile.Classic})
		a.makeGateways(ospf.External{Metric: 10}, 0, 3)
		a.Run(20 * time.Second)
		a.setCost(1, 2, back)
		a.setCost(2, 1, c.kept)
		for _, step := range []struct {
			to0, to3 uint16
			exit     int
		}{{1, 10 * c.other, 0}, {c.other - c.kept + 1, c.other, 0}, {c.other + 3*back, c.other, 3}} {
			a.setCost(1, 0, step.to0)
			a.setCost(2, 3, step.to3)
			a.Run(20 * time.Second)
			if got, err := a.exit(2, 0, 3); got != step.exit || err != nil {
				t.Errorf("%+v, at %+v: the exit is %d: %v", c, step, got, err)
			}
		}
	}
}

// Costs drift, so that each router's choice rests on another history. Whenever they rest, all reach a gateway.
func TestSteadyExitsMakeNoLastingLoop(t *testing.T) {
	const side = 4
	for seed := range *seeds {
		g := graphtest.New(side * side)
		for i := range g {
			if i%side > 0 {
				g.Join(i, i-1, 10)
			}
			if i >= side {
				g.Join(i, i-side, 10)
			}
		}
		a := newAir(t, testnet.V2, seed, g, settings{})
		gateways := a.Rand.Perm(len(g))[:2]
		a.makeGateways(ospf.External{Metric: 10}, gateways...)
		a.Run(20 * time.Second)
		for range 4 {
			a.shakeCosts([]int{3, 10, 40}[a.Rand.IntN(3)])
			a.Run(5 * time.Second)
			a.shakeCosts([]int{3, 10, 40}[a.Rand.IntN(3)])
			a.Run(2 * time.Minute) // twice the time in which a scoped update goes everywhere
			for from := range g {
				if _, err := a.exit(from, gateways...); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
		}
	}
}
