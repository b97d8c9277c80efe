package interop

import (
	"errors"
	"slices"
	"testing"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// A keyed radio interface puts its index in bits that the RFCs reserve, and challenges in an LLS block.
func TestAKeyedRadioServesRoutersThatTakeNoChallenges(t *testing.T) {
	inParallel(t, []column{frrV2, birdBoth}, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		b.add(0, "a b")
		air := b.join(peer.Interface{Name: "air", Network: ospf.PointToMultipoint}, "a b")
		if c.kind == testbed.BIRD {
			listNeighbors(b, air, "b")
		}
		b.Router("a").EachInterface(air.Name, func(_ peer.Protocol, i *peer.Interface) {
			i.Network, i.Radio.Profile = ospf.MANET, profile.Classic
		})
		secure(b, air, map[bool]packet.Algorithm{true: packet.MD5, false: packet.HMACSHA256}[c.kind == testbed.FRR], "s3cret")
		packets := b.watch()
		b.start()
		b.await(routes("a>b: b", "b>a: a"), problem("a", "takes no challenges"), func(*bed) error {
			if !slices.ContainsFunc(packets(), func(p sent) bool { return p.by == "a" && p.AuthReserved != 0 }) {
				return errors.New("gospf sent no index")
			}
			return nil
		})
	})
}

func TestAFirstKeyKeepsTheAdjacencyWithARouterThatHasNone(t *testing.T) {
	inParallel(t, []column{frrV2, frrV3, birdBoth}, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		l := pair(b)
		b.Router("a").EachInterface(l.Name, func(_ peer.Protocol, i *peer.Interface) {
			i.Keys = []ospf.Key{peer.Key(7, packet.HMACSHA256, "s3cret")}
			i.Keys[0].AcceptUnsigned = true
		})
		b.start()
		b.await(full("a", "b", l.Name), aAndB, problem("a", "accept-unsigned is on"))
	})
}
