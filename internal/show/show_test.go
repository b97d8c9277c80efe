package show

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

func TestDoctorReadsTheNeighborsState(t *testing.T) {
	mtu := func(ago ospf.Seconds) []router.Problem {
		return []router.Problem{{Problem: ospf.Problem{Cause: ospf.CauseMTU, Interface: "eth0", Router: 2, Ago: ago}}}
	}
	for _, c := range []struct {
		state    overlay.State
		since    ospf.Seconds
		problems []router.Problem
		want     []ospf.Cause
	}{
		{overlay.Init, 5, nil, nil},
		{overlay.Init, 50, nil, []ospf.Cause{"one-way"}},
		{overlay.TwoWay, 50, nil, []ospf.Cause{"no-dr"}},
		{overlay.ExStart, 50, nil, []ospf.Cause{ospf.CauseExchange}},
		{overlay.ExStart, 50, mtu(3), []ospf.Cause{ospf.CauseMTU}},
		{overlay.Full, 2, nil, nil},
		{overlay.Down, 50, mtu(45), []ospf.Cause{"no-neighbor"}},
	} {
		p := patient{
			interfaces: []router.Interface{{InterfaceStatus: ospf.InterfaceStatus{Name: "eth0", State: ospf.InterfaceDROther, Dead: 40, Retransmit: 5}}},
			neighbors:  []router.Neighbor{{NeighborStatus: ospf.NeighborStatus{Interface: "eth0", RouterID: 2, State: c.state, InState: c.since}}},
			problems:   c.problems,
		}
		var got []ospf.Cause
		for _, f := range p.diagnose() {
			got = append(got, f.Cause)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s for %v s: got %v, want %v", c.state, c.since, got, c.want)
		}
	}
}

func TestTopologyHasNetworksAndOneSidedLinks(t *testing.T) {
	body := packet.RouterLSA{Links: []packet.RouterLink{
		{Type: packet.LinkTransit, ID: 2, NeighborInterface: 5, Metric: 3}, {Type: packet.LinkPointToPoint, ID: 9, Metric: 4},
	}}
	h := packet.LSAHeader{Key: packet.Key{Type: packet.V3Router, Adv: 1}}
	lsa := router.LSA{Version: packet.V3, LSAStatus: ospf.LSAStatus{Header: h, LSA: packet.NewLSA(packet.V3, h, body.Append(nil, packet.V3))}}
	got := fmt.Sprint(newGraph(router.Instance{RouterID: 1}, []router.LSA{lsa}).Links)
	if want := "[{0.0.0.1 0.0.0.9 0.0.0.0 [4] true []} {0.0.0.1 net 0.0.0.2#5 0.0.0.0 [3] false []}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNamesStayText(t *testing.T) {
	const name = "<script>\"\x1b\t"
	var dot strings.Builder
	if err := writeDOT(&dot, []Graph{{Instance: name}}); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(dot.String(), `>"`) || cell(name) != `<script>"??` {
		t.Errorf("got %s and %s", &dot, cell(name))
	}
}

func TestWatchPrintsOnlyChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithTimeout(t.Context(), 5500*time.Millisecond)
		defer stop()
		var out strings.Builder
		began := time.Now()
		err := Watch(ctx, &out, false, func(w io.Writer) error {
			_, err := fmt.Fprint(w, int(time.Since(began).Seconds())/2)
			return err
		})
		if err != nil || out.String() != "012" {
			t.Errorf("got %q, %v", &out, err)
		}
	})
}
