// Minimal runs OSPFv2 on one point-to-point link, installs what it learns in the kernel and prints each change.
//
//	go build ./examples/minimal && sudo ./minimal eth0
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: minimal INTERFACE")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	wire := config.Interface{Name: os.Args[1], Network: new(ospf.PointToPoint), Intervals: config.Intervals{Hello: 2 * time.Second}}
	cfg := &config.Config{Instances: []config.Instance{{Version: 2, Interfaces: []config.Interface{wire}}}}
	r, err := router.Start(ctx, router.Options{Config: cfg, Logger: zap.Must(zap.NewProduction())})
	if err != nil {
		log.Fatal(err)
	}
	for e := range r.Watch(ctx, router.RouteChanged) {
		if e.Kind == router.RouteChanged {
			fmt.Println(e.Route.Prefix, e.Route.Type, e.Route.Interfaces)
		}
	}
	if err := r.Close(); err != nil {
		log.Fatal(err)
	}
}
