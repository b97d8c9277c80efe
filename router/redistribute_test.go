package router_test

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

type routeFeed chan router.HostRoute

func (f routeFeed) WatchRoutes(ctx context.Context, update func([]router.HostRoute)) error {
	for {
		select {
		case route := <-f:
			update([]router.HostRoute{route})
		case <-ctx.Done():
			return nil
		}
	}
}

func TestRedistribution(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		feed := make(routeFeed)
		a.opts.Routes = feed
		a.host.Attach("lan0", new(memory.Segment), prefix("172.16.0.1/24"))
		a.start(v2 + `default-route = "conditional"
external = "203.0.113.0/24"
redistribute = ["connected", {source = "static", metric = 0, type = 1, tag = 7, prefixes = "deny 20.9.0.0/16", deny-tags = 5}]
` + wires)
		b.start(v2 + wires)
		feed <- router.HostRoute{Prefix: prefix("20.9.1.0/24"), Source: config.SourceStatic}
		feed <- router.HostRoute{Prefix: prefix("20.8.0.0/16"), Source: config.SourceStatic, Tag: 5}
		feed <- router.HostRoute{Prefix: prefix("20.2.0.0/16"), Source: config.SourceKernel}
		feed <- router.HostRoute{Prefix: prefix("20.1.0.0/16"), Source: config.SourceStatic}
		if r := b.gets("20.1.0.0/16", ospf.External1); r.Cost != 10 || r.Tag != 7 {
			t.Errorf("static: %+v", r)
		}
		if r := b.gets("172.16.0.0/24", ospf.External2); r.Type2Cost != 20 {
			t.Errorf("connected: %+v", r)
		}
		b.gets("203.0.113.0/24", ospf.External2)
		b.lacks("20.9.1.0/24", "20.8.0.0/16", "20.2.0.0/16", "0.0.0.0/0")

		uplink := router.HostRoute{Prefix: prefix("0.0.0.0/0"), Source: config.SourceKernel}
		feed <- uplink
		b.gets("0.0.0.0/0", ospf.External2)
		uplink.Withdrawn = true
		feed <- uplink
		a.host.Detach("lan0")
		b.lacks("0.0.0.0/0", "172.16.0.0/24")

		must(t, a.Reconfigure(parse(t, v2+"default-route = 'always'\nredistribute = 'kernel'\n"+wires)))
		b.gets("20.2.0.0/16", ospf.External2)
		b.gets("0.0.0.0/0", ospf.External2)
		b.lacks("20.1.0.0/16", "203.0.113.0/24")
	})
}

func TestTwoInstancesShareTheFIBAndEachOthersRoutes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		c := newNode(t, 3)
		wire(b, c)
		a.start(v2 + "external = '192.0.2.0/24'\n" + wires)
		b.start(v2 + "redistribute.instance = 'ospfv3-ipv4'\n" + wires + v3IPv4 + "redistribute.instance = 'ospfv2'\n" + wires)
		c.start(v3IPv4 + "announce = '192.0.2.0/24'\n" + wires)
		a.gets("10.0.0.3/32", ospf.External2)
		c.gets("10.0.0.1/32", ospf.External2)
		b.gets("192.0.2.0/24", ospf.IntraArea)

		must(t, c.Close())
		b.gets("192.0.2.0/24", ospf.External2)
		a.lacks("10.0.0.3/32")
		b.lacks("10.0.0.3/32")
	})
}

func TestAnnouncementsOutliveANewRouterID(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		a.start(v2 + wires)
		b.start(v2 + wires)
		good := ospf.External{Prefix: prefix("192.0.2.0/24"), Metric: 5}
		for _, bad := range []ospf.External{{}, {Prefix: prefix("10.0.0.1/8")}, {Prefix: prefix("fd00::/8")}, {Prefix: prefix("224.0.0.0/4")}, {Prefix: good.Prefix, Metric: 1 << 24}} {
			if a.Announce(good, bad) == nil {
				t.Errorf("%v was accepted", bad)
			}
		}
		must(t, a.Announce(good))
		must(t, a.Originate("", ospf.Opaque{Type: packet.V2OpaqueArea, ID: 200 << 24, Body: []byte("abcd")}))
		time.Sleep(time.Minute)
		must(t, a.Reconfigure(parse(t, "router-id = 9\n"+v2+wires)))
		eventually(t, "the opaque LSA comes from the new ID", func() bool {
			return slices.ContainsFunc(b.Database(), func(l router.LSA) bool { return l.Header.Adv == 9 && string(l.LSA.Body()) == "abcd" })
		})
		b.gets("192.0.2.0/24", ospf.External2)
		must(t, a.Withdraw(good.Prefix))
		b.lacks("192.0.2.0/24")
	})
}

func TestMeasuredCostReachesTheRoutes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		const radio = v2 + loopback + "[[instance.interface]]\nname = 'eth*'\nnetwork = 'manet'\nprofile = 'mpr-ospf'\n"
		a.start(radio)
		b.start(radio)
		a.gets("10.0.0.2/32", ospf.IntraArea)
		m := overlay.Measurement{Neighbor: b.Status().Instances[0].RouterID, Cost: new(uint16(77))}
		if a.Measure("lo", m) == nil {
			t.Error("the loopback took a measurement")
		}
		must(t, a.Measure("eth2", m))
		eventually(t, "the route costs 77", func() bool { return a.fib.get("10.0.0.2/32").Cost == 77 })
	})
}

func TestSlowWatcherIsResetAndMissesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		a.start(v2 + wires)
		b.start(v2 + wires)
		var many []ospf.External
		for i := range router.MaxBacklog + 1 {
			many = append(many, ospf.External{Prefix: netip.PrefixFrom(packet.ID(20<<24+i).Addr(), 32)})
		}
		ctx, stop := context.WithTimeout(t.Context(), 5*time.Minute)
		defer stop()
		seen, resets := map[netip.Prefix]bool{}, 0
		for e := range b.Watch(ctx, router.RouteChanged) {
			switch {
			case e.Kind == router.Reset:
				clear(seen)
				resets++
			case e.Kind == router.Synced && resets == 1:
				must(t, a.Announce(many...))
				time.Sleep(time.Minute)
			case e.Kind == router.Synced:
				must(t, a.Withdraw(many[0].Prefix))
			case e.Route.Type == ospf.Unreachable:
				delete(seen, e.Route.Prefix)
			default:
				seen[e.Route.Prefix] = true
			}
		}
		if resets != 2 || len(seen) != len(b.Routes()) || len(seen) < len(many) || seen[many[0].Prefix] || b.fullFor() < 4*time.Minute {
			t.Errorf("%d resets; saw %d of %d routes; full for %s", resets, len(seen), len(b.Routes()), b.fullFor())
		}
	})
}

func TestFlushedOpaqueLSAStaysAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		const link = v2 + "[[instance.interface]]\nname = 'eth*'\nnetwork = 'point-to-point'\narea = 1\n"
		a.start(link)
		b.start(link)
		onLink := ospf.Opaque{Type: packet.V2OpaqueLink, ID: 200 << 24, Interface: a.Interfaces()[0].Index, Body: []byte("abcd")}
		everywhere := ospf.Opaque{Type: packet.V2OpaqueAS, ID: 200 << 24, Area: 1, Body: []byte("abcd")}
		must(t, a.Originate("", onLink))
		must(t, a.Originate("", everywhere))

		must(t, a.RemoveInterface("", "eth*"))
		onLink.Body, everywhere.Body, everywhere.Area = nil, nil, 0
		must(t, a.Originate("", onLink))
		must(t, a.Originate("", everywhere))
		must(t, a.Reconfigure(parse(t, link)))
		time.Sleep(time.Minute)
		for _, l := range b.Database() {
			if string(l.LSA.Body()) == "abcd" && l.Header.Age < packet.MaxAge {
				t.Errorf("it is back: %+v", l.Header)
			}
		}
	})
}

func TestPositionsAndSignalsSetTheCost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		const radio = v2 + loopback + "[[instance.interface]]\nname = 'eth*'\nnetwork = 'manet'\nprofile = 'mpr-ospf'\n" +
			"metric = 'distance'\ncost = 100\nradio-range = 200\n"
		a.start(radio)
		b.start(radio)
		costs := func(want uint32) {
			t.Helper()
			eventually(t, fmt.Sprint("the route costs ", want), func() bool { return a.fib.get("10.0.0.2/32").Cost == want })
		}
		costs(100)
		// Power fades with the fourth power of distance, so 12.1 dB above the floor is just under half the range.
		must(t, a.Measure("eth2", overlay.Measurement{Neighbor: b.Status().Instances[0].RouterID, Signal: new(-77.9)}))
		costs(50)
		must(t, a.Measure("", overlay.Measurement{Position: &overlay.Position{X: 10}}))
		must(t, b.Measure("", overlay.Measurement{Position: &overlay.Position{X: 40, Y: 40}}))
		costs(25)
	})
}
