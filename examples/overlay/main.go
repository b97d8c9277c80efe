// Overlay runs four routers with an overlay of its own, in memory, and shows a route leave a relay whose
// battery has run low. It needs no privileges. docs/writing-an-overlay.md walks through it.
//
//	go run ./examples/overlay
package main

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

type station struct {
	memory.Host
	addr   netip.Prefix
	charge atomic.Uint32
}

func main() {
	// Station 1 reaches station 4 through 2 or through 3.
	var stations [5]station
	for i := range stations {
		stations[i].addr = netip.MustParsePrefix(fmt.Sprintf("10.0.0.%d/32", i))
		stations[i].charge.Store(100)
	}
	for _, pair := range [][2]int{{1, 2}, {1, 3}, {2, 4}, {3, 4}} {
		channel := new(memory.Segment)
		for _, i := range pair {
			stations[i].Attach(fmt.Sprint("radio", pair[0], pair[1]), channel, stations[i].addr)
		}
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	first := stations[1].start(ctx)
	for i := 2; i <= 4; i++ {
		stations[i].start(ctx)
	}

	fmt.Println("all charged:", awaitHops(ctx, first, stations[4].addr, 2))
	stations[2].charge.Store(5)
	fmt.Println("10.0.0.2 is low:", awaitHops(ctx, first, stations[4].addr, 1))
}

func (s *station) start(ctx context.Context) *router.Router {
	radios := config.Interface{
		Name:      "radio*",
		Network:   new(ospf.MANET),
		Overlay:   battery{&s.charge},
		Intervals: config.Intervals{Hello: time.Second, Dead: 10 * time.Second},
	}
	cfg := &config.Config{Instances: []config.Instance{{Version: 2, Interfaces: []config.Interface{radios}}}}
	r, err := router.Start(ctx, router.Options{Config: cfg, Transport: &s.Host})
	if err != nil {
		log.Fatal(err)
	}
	return r
}

// awaitHops waits until a route has n next hops, and returns them.
func awaitHops(ctx context.Context, r *router.Router, to netip.Prefix, n int) (gateways []netip.Addr) {
	for e := range r.Watch(ctx, router.RouteChanged) {
		if e.Kind == router.RouteChanged && e.Route.Prefix == to && len(e.Route.NextHops) == n {
			for _, h := range e.Route.NextHops {
				gateways = append(gateways, h.Gateway)
			}
			break
		}
	}
	return gateways
}
