package compact_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

func sum(f *testnet.Field, name string) (total int) {
	for _, r := range f.Routers {
		count, _ := strconv.Atoi(fact(r, name))
		total += count
	}
	return total
}

func TestACrowdThatStartsAtOnceNeedsFewExchanges(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		const count = 50
		f := n.Scatter(count, 1, 1, standard(t))
		sent := measure(n, func() { f.Until(15*time.Second, f.Converged) })
		if sent.packets[packet.TypeDD] > 4*count || sent.bytes[packet.TypeUpdate] > 8000*count {
			t.Errorf("it took %v packets of %v bytes", sent.packets, sent.bytes)
		}
	})
}

func TestTwoCrowdsThatTouchSoonMerge(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		const half = 20
		f := n.Scatter(2*half, 0.2, 0.2, standard(t))
		for i := half; i < 2*half; i++ {
			f.At[i] += 2.3
		}
		rest(f)
		f.At[0], f.At[half] = 0.8, 1.7
		f.Until(12*time.Second, f.Converged)
	})
}

func TestAMovingCrowdRelaysLittle(t *testing.T) {
	f := testnet.New(t, testnet.V3, 1).Scatter(60, 2.5, 1.5, standard(t))
	f.Roam(10*time.Second, 0.03)
	before := sum(f, "differences sent")
	f.Roam(15*time.Second, 0.03)
	if told := sum(f, "differences sent") - before; told > 3200 { // 3800 if all who reach someone new relay
		t.Errorf("%d differences were sent", told)
	}
}

// Each router of a crowd is the only one in reach of another, so all must relay, however many have done so.
func TestACrowdStillServesThoseAtItsEdge(t *testing.T) {
	const half = 10
	f := testnet.New(t, testnet.V3, 1).Scatter(2*half, 1, 1, standard(t))
	f.Radio.Hears = func(from, to *testnet.Router) bool {
		return from.ID <= half && to.ID <= half || from.ID == to.ID+half || to.ID == from.ID+half
	}
	rest(f)
	repairs := sum(f, "repairs asked for")
	setCost(t, f, 0, 1, 11)
	f.Run(7 * time.Second)
	if f.Until(0, f.SameDatabases); sum(f, "repairs asked for") > repairs {
		t.Error("the diff needed repairs")
	}
}
