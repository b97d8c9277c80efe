package profile_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// A neighbor with another profile chooses no relays, so without this only retransmissions would carry its LSAs on.
func TestTheLSAsOfANeighborWithAnotherProfileAreRelayedAtOnce(t *testing.T) {
	for _, s := range []settings{mprOSPF, orSP} {
		a := newAir(t, testnet.V2, 1, line(3), s)
		a.radio.Ports[0].Overlay = manetPort(t, settings{Profile: profile.Classic}).Overlay
		a.Run(30 * time.Second)
		a.settle(a.Converged)
		a.Run(10 * time.Second)
		a.stir(0)
		if got := senders(a.record(packet.TypeUpdate, 300*time.Millisecond)); !slices.Equal(got, []int{0, 1}) {
			t.Errorf("%s: updates came from %v", s.Profile, got)
		}
	}
}
