package interop

import (
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
)

// This is why la-bit is off by default: behind a border router of FRR 8, a marked address is out of reach.
func TestLABitCrossesABorderRouterOnlyFromFRR9(t *testing.T) {
	t.Parallel()
	b := newBed(t, testbed.FRR, v3, "marked plain")
	b.add(1, "marked plain")
	b.add(0, "abr core")
	b.wire("marked-abr", 1, 10)
	b.wire("plain-abr", 1, 10)
	b.wire("abr-core", 0, 10)
	b.configure("marked", func(in *peer.Instance) { in.LABit = true })
	b.start()
	b.await(routes("abr>marked: marked", "core>plain: abr"), synchronized)
	if frr.AtLeast(9, 0) {
		b.await(routes("core>marked: abr"))
	} else {
		b.keeps(2*time.Second, routes("core>marked:"))
	}
}
