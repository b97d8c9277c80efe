package memory_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

func ExampleHost() {
	var lan memory.Segment
	var host memory.Host
	host.Attach("lo", nil, netip.MustParsePrefix("10.200.0.1/32"))
	host.Attach("eth0", &lan, netip.MustParsePrefix("10.0.0.1/24"))

	cfg, err := config.Parse("example", []byte(`instance = [{ version = 2, interface = [{ name = "*" }] }]`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := router.Start(context.Background(), router.Options{Config: cfg, Transport: &host})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	fmt.Println(r.Status().Instances[0].RouterID, len(r.Interfaces()))
	// Output: 10.200.0.1 2
}
