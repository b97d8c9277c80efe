// Gobgp is a border router in one process: OSPFv2 on one point-to-point link, and GoBGP with one external peer.
// It takes a default route from the peer, and offers it the OSPF routes within 10.0.0.0/8.
//
//	go build ./examples/gobgp && sudo ./gobgp -interface eth0 -as 65001 -peer 192.0.2.1 -peer-as 65100
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"net/netip"
	"os"
	"os/signal"
	"syscall"
	"time"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/osrg/gobgp/v3/pkg/server"
	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/interop/gobgp"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

var (
	link   = flag.String("interface", "eth0", "where OSPF runs")
	as     = flag.Uint("as", 65001, "our AS number")
	peer   = flag.String("peer", "", "the peer's address")
	peerAS = flag.Uint("peer-as", 0, "the peer's AS number")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	logger := zap.Must(zap.NewProduction())
	wire := config.Interface{Name: *link, Network: new(ospf.PointToPoint), Intervals: config.Intervals{Hello: 2 * time.Second}}
	cfg := &config.Config{Instances: []config.Instance{{Version: 2, Interfaces: []config.Interface{wire}}}}
	r, err := router.Start(ctx, router.Options{Config: cfg, Logger: logger})
	if err != nil {
		return err
	}
	defer r.Close()

	s := server.NewBgpServer()
	go s.Serve()
	defer s.Stop()
	global := &api.Global{Asn: uint32(*as), RouterId: r.Status().Instances[0].RouterID.String(), ListenPort: 179}
	if err := errors.Join(
		s.StartBgp(ctx, &api.StartBgpRequest{Global: global}),
		s.AddPeer(ctx, &api.AddPeerRequest{Peer: &api.Peer{Conf: &api.PeerConf{NeighborAddress: *peer, PeerAsn: uint32(*peerAS)}}}),
	); err != nil {
		return err
	}

	return gobgp.Run(ctx, r, s, gobgp.Config{
		Import:  config.Filter{{Prefix: netip.MustParsePrefix("0.0.0.0/0"), MaxBits: new(0)}},
		Export:  config.Filter{{Prefix: netip.MustParsePrefix("10.0.0.0/8")}},
		Install: true,
		Logger:  logger,
	})
}
