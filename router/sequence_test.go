package router_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/router"
)

func TestARestartAfterTheLowHalfWrapsDoesNotLowerTheSequenceNumber(t *testing.T) {
	const keyed = "router-id = 1\n" + v3 + "[[instance.interface]]\nname = 'eth2'\nhello-interval = 0.1\nauthentication.key = 'k'\n"
	for _, c := range []struct {
		file string
		sent uint64 // by the run that left the file
	}{
		{fmt.Sprintf(`{"version":1,"auth-sequence":%d}`, uint32(math.MaxUint32-100)), 1_800_000_000<<32 | (math.MaxUint32 - 101)},
		{fmt.Sprintf(`{"version":1,"auth-sequence":%d}`, uint32(math.MaxUint32)), 1_800_000_001<<32 | 5000},
	} {
		dir, last := t.TempDir(), new(atomic.Uint64)
		file := filepath.Join(dir, "0.0.0.1.json")
		must(t, os.WriteFile(file, []byte(c.file), 0o600))
		last.Store(c.sent)
		for _, crash := range []bool{true, false, true, false} {
			synctest.Test(t, func(t *testing.T) {
				a, _ := pair(t)
				a.opts.StateDir = dir
				a.opts.Transport = faulty{&a.host, "eth2", func(c router.Conn) (router.Conn, error) { return sequenceCheck{c, t, last}, nil }}
				a.start(keyed)
				time.Sleep(20 * time.Second)
				running, err := os.ReadFile(file)
				must(t, err)
				must(t, a.Close())
				if crash {
					must(t, os.WriteFile(file, running, 0o600))
				}
			})
		}
	}
}
