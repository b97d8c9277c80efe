//go:build linux

package linux

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf"
)

func consecutiveKeys(n int) (keys []key) {
	for _, r := range manyRoutes(n, ospf.Route{}) {
		keys = append(keys, keyOf(r.Prefix))
	}
	return keys
}

func TestQueueGivesBackEachPrefixOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var q queue
	waiting := map[key]bool{}
	take := func() {
		for _, k := range q.take(nil) {
			if !waiting[k] {
				t.Fatalf("%s came out, and was not waiting", k)
			}
			delete(waiting, k)
		}
	}
	for range 20_000 {
		var b [16]byte
		native.PutUint32(b[:], rng.Uint32())
		addr := netip.AddrFrom4([4]byte(b[:]))
		if rng.IntN(10) == 0 {
			addr = netip.AddrFrom16(b)
		}
		if k := keyOf(netip.PrefixFrom(addr, rng.IntN(33))); !waiting[k] {
			waiting[k] = true
			q.push(k)
		}
		if rng.IntN(1000) == 0 {
			take()
		}
	}
	for !q.empty() {
		take()
	}
	if len(waiting) > 0 {
		t.Errorf("%d prefixes were lost", len(waiting))
	}
}

func TestLongQueueKeepsItsFirstInOrderAndSpreadsTheRest(t *testing.T) {
	var q queue
	keys := consecutiveKeys(batchSize + 4096)
	for _, k := range keys {
		q.push(k)
	}
	batch := q.take(nil)
	if !slices.Equal(batch[:batchSize], keys[:batchSize]) {
		t.Errorf("the first to leave are %v", batch[:batchSize])
	}
	for _, k := range batch[batchSize:] {
		if k.addr[2]%16 != 0 {
			t.Fatalf("%s is in the first sixteenth, which should be every sixteenth prefix", k)
		}
	}
}

func TestPrefixesThatKeepChangingStarveNoOthers(t *testing.T) {
	var q queue
	keys := consecutiveKeys(4096)
	for _, k := range keys {
		q.push(k)
	}
	written := map[key]bool{}
	for range len(keys) / batchSize {
		for _, k := range q.take(nil) {
			written[k] = true
			q.push(k)
		}
	}
	if len(written) != len(keys) {
		t.Errorf("%d of %d were written", len(written), len(keys))
	}
}
