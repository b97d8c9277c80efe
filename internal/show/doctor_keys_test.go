package show

import (
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/router"
)

func TestDoctorNotesWhatAKeyLeavesOpenAndStillLooksAtTheNeighbors(t *testing.T) {
	for _, cause := range []ospf.Cause{ospf.CauseUnsigned, ospf.CauseNoChallenge, ospf.CauseUnanswered} {
		p := patient{
			interfaces: []router.Interface{{InterfaceStatus: ospf.InterfaceStatus{Name: "wlan0", Dead: 6, Retransmit: 5}}},
			neighbors:  []router.Neighbor{{NeighborStatus: ospf.NeighborStatus{Interface: "wlan0", RouterID: 2, State: overlay.ExStart, InState: 50}}},
			problems:   []router.Problem{{Problem: ospf.Problem{Cause: cause, Interface: "wlan0"}}},
		}
		got := p.diagnose()
		if len(got) != 2 || got[0].Cause != cause || got[0].Fault || got[1].Cause != ospf.CauseExchange {
			t.Errorf("%s: got %v", cause, got)
		}
	}
}
