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

// Each crowd has heard the news many times over before the few routers that link them would pass it on.
func TestTwoCrowdsThatTouchMergeAndStayInformed(t *testing.T) {
	eachVersion(t, func(t *testing.T, n *testnet.Net) {
		const half = 20
		f := n.Scatter(2*half, 0.2, 0.2, standard(t))
		for i := half; i < 2*half; i++ {
			f.At[i] += 2.3
		}
		rest(f)
		f.At[0], f.At[half] = 0.8, 1.7
		f.Until(12*time.Second, f.Converged)

		rest(f)
		repairs := sum(f, "repairs asked for")
		for from := 1; from < 6; from++ {
			setCost(t, f, from, from+1, 11)
			f.Run(10 * time.Second)
			f.Until(0, f.SameDatabases)
		}
		if more := sum(f, "repairs asked for") - repairs; more > 0 {
			t.Errorf("the news took %d repairs", more)
		}
	})
}
