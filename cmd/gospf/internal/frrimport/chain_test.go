package frrimport

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
)

func TestImportedChainSignsWithFRRsKeyAtAllTimes(t *testing.T) {
	const years = 8
	random := rand.New(rand.NewPCG(1, 2))
	year := func(n int) time.Time { return time.Date(2030+n, 1, 1, 0, 0, 0, 0, time.UTC) }
	for range 2000 {
		keys := make([]ospf.Key, 1+random.IntN(4))
		for i := range keys {
			from := random.IntN(years)
			if random.IntN(4) > 0 {
				keys[i].SendFrom = year(from)
			}
			if random.IntN(4) > 0 {
				keys[i].SendUntil = year(from + 1 + random.IntN(4))
			}
		}
		imported := signLikeFRR(keys)
		for n := -1; n < 2*years; n++ {
			frr := slices.IndexFunc(keys, func(k ospf.Key) bool { return sendable(k, year(n)) })
			gospf := -1 // the valid key that started last
			for i, k := range imported {
				if sendable(k, year(n)) && (gospf < 0 || !k.SendFrom.Before(imported[gospf].SendFrom)) {
					gospf = i
				}
			}
			if gospf != frr {
				t.Fatalf("in %v FRR signs with key %d of %v, and gospf with key %d of %v", year(n), frr, keys, gospf, imported)
			}
		}
	}
}

func TestTrailerFollowsTheRelease(t *testing.T) {
	const text = "\ninterface e0\n ipv6 ospf6 area 0\n ipv6 ospf6 authentication key-id 1 hash-algo hmac-sha-256 key k\nrouter ospf6\n"
	for release, swapped := range map[string]bool{"8.4.4": true, "9.0": true, "9.0.5": true, "9.1": false, "9.1-dev": false, "10.0": false} {
		if got := settings(t, "frr version "+release+text); strings.Contains(got, "frr8-digest = true") != swapped {
			t.Errorf("FRR %s:\n%s", release, got)
		}
	}
}
