package gobgp_test

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"testing"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/osrg/gobgp/v3/pkg/server"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/cli/gobgpcmd"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/interop/internal/bordertest"
)

func TestMain(m *testing.M) {
	netns.Role("bridge", func([]string) int { return cli.Run(gobgpcmd.Command()) })
	netns.Role("gobgpd", gobgpd)
	netnstest.Main(m)
}

// gobgpd runs GoBGP's server with its gRPC API, as the program of that name does. The arguments are
// its AS, its router ID and its neighbors.
func gobgpd(args []string) int {
	s := server.NewBgpServer(server.GrpcListenAddress("127.0.0.1:50051"))
	go s.Serve()
	as, _ := strconv.Atoi(args[0])
	err := s.StartBgp(context.Background(), &api.StartBgpRequest{Global: &api.Global{Asn: uint32(as), RouterId: args[1], ListenPort: 179}})
	for _, neighbor := range args[2:] {
		if err == nil {
			err = s.AddPeer(context.Background(), &api.AddPeerRequest{Peer: &api.Peer{
				Conf:   &api.PeerConf{NeighborAddress: neighbor, PeerAsn: bordertest.PeerAS},
				Timers: &api.Timers{Config: &api.TimersConfig{ConnectRetry: 1, IdleHoldTimeAfterReset: 1}},
			}})
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	select {}
}

// border is the three processes of a border router.
type border struct {
	t *testing.T
	bordertest.Border
	gospfd, gobgpd, bridge *netns.Process
}

func (b *border) startGospfd() { b.gospfd = bordertest.StartGospfd(b.t, b.Namespace, "", "") }

func (b *border) startGobgpd() {
	b.gobgpd = bordertest.Start(b.t, b.Namespace, "gobgpd", fmt.Sprint(b.AS), b.RouterID, b.Peer[0].String(), b.Peer[1].String())
}

func (b *border) startBridge() {
	b.bridge = bordertest.Start(b.t, b.Namespace, "bridge", "--import", "0.0.0.0/0,::/0", "--export", "0.0.0.0/0,::/0", "--community", "65000:89")
}

func startBorder(t *testing.T, host bordertest.Border) *border {
	b := &border{t: t, Border: host}
	b.startBridge()
	b.startGospfd()
	b.startGobgpd()
	return b
}

const first, second = "65001 MED 30 community 65000:89", "65002 MED 30 community 65000:89"

func TestTwoBorderRoutersMakeNoLoop(t *testing.T) {
	t.Parallel()
	n := bordertest.New(t)
	one := startBorder(t, n.Borders[0])
	startBorder(t, n.Borders[1])
	n.AwaitPings()
	n.AwaitPaths(bordertest.Inside, first, second)
	n.AwaitExternals(4) // the peer's two prefixes from each border router, and nothing of our own
	n.AwaitPaths(bordertest.Outside)
	n.CheckWithdrawals()

	netnstest.Must(t, one.bridge.Stop())
	n.AwaitPaths(bordertest.Inside, second)
	n.AwaitExternals(2)
	n.AwaitPings()
}

func TestEachProcessMayRestart(t *testing.T) {
	t.Parallel()
	n := bordertest.New(t)
	b := startBorder(t, n.Borders[0])
	n.AwaitPings()

	b.gobgpd.Kill()
	n.AwaitRoutes(n.Far, bordertest.Outside, false)
	b.startGobgpd()
	n.AwaitPings()

	b.gospfd.Kill()
	n.AwaitRoutes(n.Peer, bordertest.Inside, false)
	b.startGospfd()
	n.AwaitPings()

	// A killed bridge leaves its paths in GoBGP. The next one removes those that OSPF has lost since.
	b.bridge.Kill()
	n.AwaitRoutes(n.Far, bordertest.Outside, false)
	netnstest.Must(t, n.Far.DeleteAddress("lo", bordertest.Inside[0]))
	n.AwaitRoutes(b.Namespace, bordertest.Inside[:1], false)
	n.AwaitPaths(bordertest.Inside, first)
	b.startBridge()
	n.AwaitPaths(bordertest.Inside[:1])
	n.AwaitPaths(bordertest.Inside[1:], first)
	n.AwaitRoutes(n.Far, bordertest.Outside, true)
}
