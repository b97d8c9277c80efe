//go:build linux

package linux

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
)

// BenchmarkFIB takes routes through their life in a real kernel table.
func BenchmarkFIB(b *testing.B) {
	for _, n := range []int{50_000, 500_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			f := newFIBTest(b)
			first, second := manyRoutes(n, f.route("0.0.0.0/0", "e0 10.0.0.2")), manyRoutes(n, f.route("0.0.0.0/0", "e1 10.0.1.2"))
			gone := manyRoutes(n, ospf.Route{})
			spent := map[string]time.Duration{}
			step := func(name string, routes []ospf.Route) {
				start := time.Now()
				f.apply(routes...)
				for f.Stats().Pending > 0 {
					time.Sleep(time.Millisecond)
				}
				spent[name] += time.Since(start)
			}
			for b.Loop() {
				before := liveHeap()
				step("add", first)
				f.await(n)
				if size := liveHeap() - before; size > n {
					b.ReportMetric(float64(size)/float64(n), "heap-B/route")
				}
				step("move", second)
				f.await(n)
				step("remove", gone)
			}
			for name, d := range spent {
				b.ReportMetric(float64(d.Nanoseconds())/float64(b.N*n), name+"-ns/route")
			}
		})
	}
}

func liveHeap() int {
	runtime.GC()
	runtime.GC() // The second empties the pools.
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}
