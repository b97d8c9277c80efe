package show

import (
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/router"
)

func TestDoctorNamesAPoorLinkAndBlamesNoFirewall(t *testing.T) {
	for _, c := range []struct {
		state   overlay.State
		in, out float64
		want    string
	}{
		{overlay.Init, 0.2, 0, "a poor link: 20% of its frames reach us. It is not in use"},
		{overlay.ExStart, 0.95, 0.3, "95% of its frames reach us, and 30% of ours reach it. It costs 77"},
		{overlay.Init, 1, 0, "firewall"},
		{overlay.TwoWay, 0.95, 0.9, ""},
	} {
		p := patient{
			interfaces: []router.Interface{{InterfaceStatus: ospf.InterfaceStatus{Name: "wlan0", Network: ospf.MANET, Dead: 6, Retransmit: 5}}},
			neighbors: []router.Neighbor{{NeighborStatus: ospf.NeighborStatus{
				Interface: "wlan0", RouterID: 2, State: c.state, InState: 100, Cost: 77, QualityIn: c.in, QualityOut: c.out,
			}}},
		}
		var got string
		for _, f := range p.diagnose() {
			if got += f.Message; f.Fault {
				t.Errorf("%+v: a fault: %s", c, f)
			}
		}
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") || strings.Contains(got, "firewall") != (c.want == "firewall") {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestTheMapGivesTheQualityOfOurOwnLinks(t *testing.T) {
	g := Graph{Instance: "i", Links: []Link{{From: "0.0.0.1", To: "0.0.0.2", Costs: []uint16{14, 31}}, {From: "0.0.0.1", To: "0.0.0.3", Costs: []uint16{10}}}}
	g.addQuality(2, []router.Neighbor{{Instance: "i", NeighborStatus: ospf.NeighborStatus{RouterID: 1, QualityIn: 0.9, QualityOut: 0.6}}})
	if got := g.Links[0].Label() + ", " + g.Links[1].Label(); got != "14/31 (90%/60%), 10" {
		t.Errorf("the labels are %s", got)
	}
}
