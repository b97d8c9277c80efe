// Anycast announces a service's address for as long as the service takes TCP connections. The host
// installs no routes and attracts no transit traffic. The address must be on its loopback.
//
//	go build ./examples/anycast && sudo ./anycast eth0 192.0.2.53:53
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: anycast INTERFACE IPV4-ADDRESS:PORT")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, link, address string) error {
	service, err := netip.ParseAddrPort(address)
	if err != nil {
		return err
	}
	// The automatic router ID would be the loopback's address, which all hosts of the service share.
	id, err := routerID(link)
	if err != nil {
		return err
	}
	wire := config.Interface{Name: link, Network: new(ospf.PointToPoint), Intervals: config.Intervals{Hello: 2 * time.Second}}
	cfg := &config.Config{RouterID: id, Instances: []config.Instance{{Version: 2, AnnounceOnly: true, Interfaces: []config.Interface{wire}}}}
	r, err := router.Start(ctx, router.Options{Config: cfg, Logger: zap.Must(zap.NewProduction())})
	if err != nil {
		return err
	}
	defer r.Close()

	// With type 1, each client reaches the nearest host.
	route := ospf.External{Prefix: netip.PrefixFrom(service.Addr(), 32), Metric: 1, Type1: true}
	for tick := time.Tick(time.Second); ; {
		if healthy(service) {
			err = r.Announce(route)
		} else {
			err = r.Withdraw(route.Prefix)
		}
		if err != nil && ctx.Err() == nil {
			return err
		}
		select {
		case <-tick:
		case <-r.Done():
			return r.Close()
		}
	}
}

func healthy(service netip.AddrPort) bool {
	conn, err := net.DialTimeout("tcp", service.String(), time.Second)
	if err == nil {
		conn.Close()
	}
	return err == nil
}

// routerID takes the interface's first address.
func routerID(link string) (id packet.RouterID, err error) {
	i, err := net.InterfaceByName(link)
	if err != nil {
		return 0, err
	}
	addrs, err := i.Addrs()
	if err != nil || len(addrs) == 0 {
		return 0, fmt.Errorf("%s has no address", link)
	}
	first, _, _ := strings.Cut(addrs[0].String(), "/")
	err = id.UnmarshalText([]byte(first))
	return id, err
}
