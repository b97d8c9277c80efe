// Transport joins two routers with a link of its own making, a UDP tunnel over the loopback, and prints the
// route that one learns from the other. It needs no privileges.
//
//	go run ./examples/transport
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"time"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/router"
)

func main() {
	a, b := listen("10.0.0.1/30"), listen("10.0.0.2/30")
	a.remote, b.remote = b.socket.LocalAddr().(*net.UDPAddr).AddrPort(), a.socket.LocalAddr().(*net.UDPAddr).AddrPort()
	service := netip.MustParsePrefix("192.0.2.0/24")
	near, far := start(a), start(b, config.Stub{Prefix: service})
	defer near.Close()
	defer far.Close()

	for e := range near.Watch(context.Background(), router.RouteChanged) {
		if e.Kind == router.RouteChanged && e.Route.Prefix == service {
			fmt.Println(service, "via", e.Route.NextHops[0].Gateway, "on", e.Route.Interfaces[0])
			return
		}
	}
}

func listen(addr string) *tunnel {
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		log.Fatal(err)
	}
	return &tunnel{addr: netip.MustParsePrefix(addr), socket: socket}
}

func start(t *tunnel, announce ...config.Stub) *router.Router {
	cfg := &config.Config{Instances: []config.Instance{{
		Version:    2,
		Announce:   announce,
		Interfaces: []config.Interface{{Name: "udp0", Intervals: config.Intervals{Hello: time.Second}}},
	}}}
	r, err := router.Start(context.Background(), router.Options{Config: cfg, Transport: t})
	if err != nil {
		log.Fatal(err)
	}
	return r
}
