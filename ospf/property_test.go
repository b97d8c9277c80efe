package ospf_test

import (
	"fmt"
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// randomNetwork has links of every type, with costs that differ by direction and often tie.
func randomNetwork(t *testing.T, f testnet.Family, seed uint64) (*testnet.Net, []*testnet.Link) {
	n := testnet.New(t, f, seed)
	routers := n.AddRouters(4 + n.Rand.IntN(9))
	var links []*testnet.Link
	for k := range len(routers) - 1 + n.Rand.IntN(len(routers)) {
		members := []*testnet.Router{routers[k%(len(routers)-1)+1], routers[n.Rand.IntN(k%(len(routers)-1)+1)]}
		network := ospf.Network(n.Rand.IntN(int(ospf.MANET) + 1))
		for _, r := range routers {
			if network != ospf.PointToPoint && r != members[0] && r != members[1] && n.Rand.IntN(8) == 0 {
				members = append(members, r)
			}
		}
		timers := ospf.Timers{Hello: time.Second, Dead: 12 * time.Second, Retransmit: 2 * time.Second}
		l := n.Connect(ospf.Interface{Network: network, Timers: timers}, members...)
		for m, p := range l.Ports {
			p.Cost, p.Priority = uint16(1+n.Rand.IntN(3)), 1
			if m > 1 {
				p.Priority = uint8(n.Rand.IntN(3))
			}
		}
		if network == ospf.NBMA {
			listNeighbors(l)
		}
		links = append(links, l)
	}
	return n, links
}

func listNeighbors(l *testnet.Link) {
	for _, p := range l.Ports {
		for _, q := range l.Ports {
			if p != q {
				p.Neighbors = append(p.Neighbors, ospf.StaticNeighbor{Addr: q.Source(), Eligible: q.Priority > 0})
			}
		}
	}
}

// allEqualPaths checks that no shortest path's first hop is missing, and that the changes put out add up to the table.
func allEqualPaths(n *testnet.Net) error {
	dist := n.Distances(nil)
	for from := range dist {
		for to, cost := range dist[from] {
			want := 0
			for _, out := range from.Ports {
				for _, in := range out.Link.Ports {
					if rest, ok := dist[in.Router][to]; ok && in != out && !in.Down && !out.Down && testnet.PortCost(out, in)+rest == cost {
						want++
					}
				}
			}
			if got := len(from.FIB[to.Prefix()].NextHops); from != to && got != want {
				return fmt.Errorf("%s to %s: %d next hops, want %d", from.ID, to.ID, got, want)
			}
		}
		table := map[string]ospf.Route{}
		for _, r := range from.Routes() {
			table[r.Prefix.String()] = r
		}
		for r := range maps.Values(from.FIB) {
			if !reflect.DeepEqual(r, table[r.Prefix.String()]) || len(table) != len(from.FIB) {
				return fmt.Errorf("%s: the changes give %v, the table %v", from.ID, r, table[r.Prefix.String()])
			}
		}
	}
	return nil
}

func disturb(n *testnet.Net, links []*testnet.Link, rng *rand.Rand) {
	l := links[rng.IntN(len(links))]
	switch r := n.Routers[rng.IntN(len(n.Routers))]; rng.IntN(4) {
	case 0:
		l.SetDown(!l.Ports[0].Down)
	case 1:
		l.Ports[0].Cost = uint16(1 + rng.IntN(5))
	case 2:
		r.Restart()
	case 3:
		route := ospf.External{Prefix: n.Prefix(fmt.Sprintf("172.16.%d.0/24", rng.IntN(4))), Metric: 5}
		if r.Engine == nil || rng.IntN(3) == 0 {
			return
		}
		if _, ok := r.FIB[route.Prefix]; ok {
			r.Withdraw(n.Now, route.Prefix)
		} else if err := r.Announce(n.Now, route); err != nil {
			panic(err)
		}
	}
}

func TestRandomGraphsConvergeUnderLossDuplicationAndReordering(t *testing.T) {
	eachFamily(t, func(t *testing.T, f testnet.Family) {
		for seed := range uint64(*seeds) {
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				n, links := randomNetwork(t, f, seed)
				n.Loss, n.Duplicate, n.Reorder = 0.2, 0.2, 50*time.Millisecond
				for range 3 {
					n.Until(10*time.Minute, func() error {
						if err := n.Converged(); err != nil {
							return err
						}
						return allEqualPaths(n)
					})
					for range 4 {
						disturb(n, links, n.Rand)
						n.Run(time.Duration(n.Rand.IntN(3000)) * time.Millisecond)
					}
				}
			})
		}
	})
}

func TestOneSeedGivesTheSamePackets(t *testing.T) {
	eachFamily(t, func(t *testing.T, f testnet.Family) {
		run := func() uint64 {
			n, links := randomNetwork(t, f, 7)
			n.Loss = 0.1
			sum := fnv.New64()
			n.Tap = func(_ *testnet.Router, d ospf.Datagram, _ *packet.Packet) bool {
				fmt.Fprintf(sum, "%d %s %x", n.Now, d.Dst, d.Payload)
				return true
			}
			for range 10 {
				n.Run(10 * time.Second)
				disturb(n, links, n.Rand)
			}
			return sum.Sum64()
		}
		if a, b := run(), run(); a != b {
			t.Errorf("two runs differ: %x and %x", a, b)
		}
	})
}
