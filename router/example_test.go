package router_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

// startOn starts a router on a wire in memory, which needs no privileges.
func startOn(ctx context.Context, wire *memory.Segment, address string) *router.Router {
	var host memory.Host
	host.Attach("eth0", wire, netip.MustParsePrefix(address))
	r, err := router.Start(ctx, router.Options{Transport: &host, Config: &config.Config{
		Instances: []config.Instance{{Version: packet.V2, Interfaces: []config.Interface{{
			Name: "eth0", Network: new(ospf.PointToPoint),
			Intervals: config.Intervals{Hello: time.Second, MinLSInterval: time.Second / 10, MinLSArrival: time.Second / 100},
		}}}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	return r
}

// One router announces a prefix, and the other watches for it.
func Example() {
	ctx := context.Background()
	var wire memory.Segment
	a, b := startOn(ctx, &wire, "10.0.0.1/24"), startOn(ctx, &wire, "10.0.0.2/24")
	defer a.Close()
	defer b.Close()

	service := netip.MustParsePrefix("192.0.2.0/24")
	if err := a.Announce(ospf.External{Prefix: service, Metric: 20}); err != nil {
		log.Fatal(err)
	}
	for e := range b.Watch(ctx, router.RouteChanged) {
		if e.Kind == router.RouteChanged && e.Route.Prefix == service {
			fmt.Println(service, "via", e.Route.NextHops[0].Gateway, "on", e.Route.Interfaces[0])
			break
		}
	}
	// Output: 192.0.2.0/24 via 10.0.0.1 on eth0
}

func ExampleRouter_Reconfigure() {
	r := startOn(context.Background(), new(memory.Segment), "10.0.0.1/24")
	defer r.Close()

	cfg := r.Config()
	cfg.Instances[0].Interfaces[0].Cost = 50
	if err := r.Reconfigure(cfg); err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Interfaces()[0].Cost)
	// Output: 50
}
