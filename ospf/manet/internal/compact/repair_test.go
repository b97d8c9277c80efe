package compact_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

func routerLSA(at, of *testnet.Router) packet.LSAHeader {
	for _, l := range at.Database() {
		if l.Header.Adv == of.ID && (l.Header.Type == packet.V2Router || l.Header.Type == packet.V3Router) {
			return l.Header
		}
	}
	return packet.LSAHeader{}
}

// Links come up one by one while the first updates pass, and scoped instances keep digests from being compared.
func TestALongNetworkThatStartsAtOnceSoonHasAllItsRoutes(t *testing.T) {
	for seed := range uint64(6) {
		f := testnet.New(t, testnet.V2, seed).Scatter(45, 9, 1.2, standard(t))
		f.Settle(20*time.Second, func() error {
			for from, reachable := range f.Distances(nil) {
				for to := range reachable {
					if from != to && hops(from, to) < 0 {
						return fmt.Errorf("seed %d: no path from %s to %s", seed, from.ID, to.ID)
					}
				}
			}
			return nil
		})
	}
}

// A far router keeps a scoped instance, whose number the originator has used again after a restart.
// While it does, it sends no digest of the topology.
func TestTwoInstancesWithOneNumberAreSettled(t *testing.T) {
	f := testnet.New(t, testnet.V2, 1).Line(40, standard(t))
	for i := 4; i < len(f.At); i++ { // these only make the list of haves long
		f.At[i] = 0
	}
	rest(f)
	origin, from, to := f.Routers[0], f.Radio.Ports[2], f.Radio.Ports[3]
	held := routerLSA(origin, origin)
	var rival packet.LSA
	for metric := uint16(1); rival.Header(packet.V2).Checksum <= held.Checksum; metric++ {
		body := packet.RouterLSA{Spare: 1, Links: []packet.RouterLink{{Type: packet.LinkPointToPoint, ID: 9, Metric: metric}}}
		rival = packet.NewLSA(packet.V2, held, body.Append(nil, packet.V2))
	}
	update := packet.Packet{Version: packet.V2, Type: packet.TypeUpdate, RouterID: from.Router.ID, LSAs: []packet.LSA{rival}}
	d := ospf.Datagram{Interface: to.Index, Src: from.Source(), Dst: packet.AllSPFRouters(packet.V2)}
	d.Payload = update.Seal(nil, d.Src, d.Dst, nil, 0)
	to.Router.Receive(f.Now, d)
	if f.Run(time.Second); f.SameDatabases() == nil {
		t.Fatal("the rival was not taken")
	}
	f.Settle(30*time.Second, f.SameDatabases)
}

// Equal digests of the contents do not show that a neighbor has the same instance of a router-LSA.
func TestARouterLSAFromAnExchangeIsPassedOn(t *testing.T) {
	like := standard(t)
	like.Hello = 20 * time.Second // so that all are still by their next Hello, and tell of no haves
	f := testnet.New(t, testnet.V3, 1).Line(4, like)
	f.Run(10 * time.Minute)
	untilHello(f.Net, f.Routers[1], true)
	setCost(t, f, 1, 0, 11)
	untilHello(f.Net, f.Routers[1], false)
	want := routerLSA(f.Routers[1], f.Routers[1]).Seq
	exchanges := sum(f, "exchanges started")
	f.Until(3*time.Minute, func() error {
		if routerLSA(f.Routers[2], f.Routers[1]).Seq != want {
			return errors.New("the instance has not come")
		}
		return nil
	})
	if sum(f, "exchanges started") == exchanges {
		t.Fatal("it did not come in an exchange")
	}
	untilHello(f.Net, f.Routers[2], true)
	if f.Run(time.Second / 10); routerLSA(f.Routers[3], f.Routers[1]).Seq != want {
		t.Error("the next Hello did not pass it on")
	}
}
