package gobgp_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"sync"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/osrg/gobgp/v3/pkg/apiutil"
	"github.com/osrg/gobgp/v3/pkg/server"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/interop/gobgp"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

// An OSPF router's prefix reaches an embedded GoBGP, with its cost as the MED.
func ExampleRun() {
	ctx, stop := context.WithCancel(context.Background())
	ours := netip.MustParsePrefix("10.200.0.0/16")
	r, err := router.Start(ctx, router.Options{
		Transport: new(memory.Host), // leave it out to use Linux's interfaces
		Config:    &config.Config{RouterID: 1, Instances: []config.Instance{{Version: 2, Announce: []config.Stub{{Prefix: ours, Cost: 5}}}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()

	speaker := server.NewBgpServer()
	go speaker.Serve()
	defer speaker.Stop()
	if err := speaker.StartBgp(ctx, &api.StartBgpRequest{Global: &api.Global{Asn: 65001, RouterId: "0.0.0.1", ListenPort: -1}}); err != nil {
		log.Fatal(err)
	}
	paths := make(chan *api.Path, 2) // the route, and later its withdrawal
	best := &api.WatchEventRequest_Table{Filters: []*api.WatchEventRequest_Table_Filter{{Type: api.WatchEventRequest_Table_Filter_BEST}}}
	if err := speaker.WatchEvent(ctx, &api.WatchEventRequest{Table: best}, func(e *api.WatchEventResponse) {
		for _, path := range e.GetTable().GetPaths() {
			paths <- path
		}
	}); err != nil {
		log.Fatal(err)
	}

	var exchange sync.WaitGroup
	exchange.Go(func() {
		if err := gobgp.Run(ctx, r, speaker, gobgp.Config{Export: config.Filter{{Prefix: ours}}}); err != nil {
			log.Fatal(err)
		}
	})
	path := <-paths
	prefix, _ := apiutil.GetNativeNlri(path)
	attributes, _ := apiutil.GetNativePathAttributes(path)
	fmt.Println(prefix, attributes)
	stop()
	exchange.Wait()
	// Output: 10.200.0.0/16 [{Origin: ?} {Med: 5} {LargeCommunity: [ 65001:89:0]} {Nexthop: 0.0.0.0}]
}
