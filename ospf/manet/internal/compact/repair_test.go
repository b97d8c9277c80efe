package compact_test

import (
	"errors"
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
		f.Settle(20*time.Second, allArrive(f))
	}
}

// leaveOver gives the router at an index a scoped instance of the first router's LSA, as from before a restart.
// It is so far ahead in its sequence number, and has the higher checksum.
func leaveOver(t *testing.T, f *testnet.Field, at int, ahead packet.SeqNum) {
	t.Helper()
	from, to, h := f.Radio.Ports[at-1], f.Radio.Ports[at], routerLSA(f.Routers[0], f.Routers[0])
	h.Seq, h.Age = h.Seq+ahead, 1
	var stale packet.LSA
	for metric := uint16(1); stale.Header(packet.V2).Checksum <= h.Checksum; metric++ {
		body := packet.RouterLSA{Spare: 1, Links: []packet.RouterLink{{Type: packet.LinkPointToPoint, ID: 99, Metric: metric}}}
		stale = packet.NewLSA(packet.V2, h, body.Append(nil, packet.V2))
	}
	update := packet.Packet{Version: packet.V2, Type: packet.TypeUpdate, RouterID: from.Router.ID, LSAs: []packet.LSA{stale}}
	d := ospf.Datagram{Interface: to.Index, Src: from.Source(), Dst: packet.AllSPFRouters(packet.V2)}
	d.Payload = update.Seal(nil, d.Src, d.Dst, nil, 0)
	to.Router.Receive(f.Now, d)
	if f.Run(0); routerLSA(to.Router, f.Routers[0]).Checksum == h.Checksum {
		t.Fatal("the stale instance was not taken")
	}
}

// While a router holds a scoped instance, it sends no digest of the topology.
func TestAScopedInstanceFromBeforeARestartIsOutbid(t *testing.T) {
	for name, c := range map[string]struct {
		at      int
		ahead   packet.SeqNum
		restart bool
		limit   time.Duration
	}{
		"with the same number": {3, 0, false, 30 * time.Second},
		"far away":             {3, 5, false, 90 * time.Second},
		"next door":            {1, 5, true, 20 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			f := testnet.New(t, testnet.V2, 1).Line(40, standard(t))
			for i := 4; i < len(f.At); i++ { // these only make the list of headers long
				f.At[i] = -0.5
			}
			rest(f)
			if leaveOver(t, f, c.at, c.ahead); c.restart {
				f.Routers[0].Restart()
			}
			f.Settle(c.limit, f.SameDatabases)
		})
	}
}

// Equal digests of the contents do not show that a neighbor has the same instance of a router-LSA.
func TestARouterLSAFromAnExchangeIsPassedOn(t *testing.T) {
	like := standard(t)
	like.Hello = 20 * time.Second // so that all are still by their next Hello, and tell of no headers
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
