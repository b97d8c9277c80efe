package ospf_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// These tests cover the parts of package overlay that none of gospf's own overlays uses.

// probe is an overlay that a test steers.
type probe struct {
	hooks overlay.LinkHooks
	edit  func(overlay.Graph)
	area  overlay.Area
	link  overlay.Link
}

func (*probe) String() string                       { return "probe" }
func (p *probe) New(a overlay.Area) overlay.Overlay { p.area = a; return p }
func (p *probe) Hooks() overlay.AreaHooks           { return overlay.AreaHooks{Graph: p} }
func (*probe) Detach(overlay.Link)                  {}

func (p *probe) Attach(l overlay.Link, _ overlay.Spec) (overlay.LinkHooks, error) {
	p.link = l
	return p.hooks, nil
}

func (p *probe) EditGraph(g overlay.Graph) {
	if p.edit != nil {
		p.edit(g)
	}
}

// probed returns a settled radio network with these links, in which the first router runs the probe.
func probed(t *testing.T, p *probe, routers int, links ...[2]packet.RouterID) *testnet.Net {
	n := testnet.New(t, testnet.V3, 1)
	radio := n.Connect(ospf.Interface{Network: ospf.MANET}, n.AddRouters(routers)...)
	radio.Ports[0].Overlay = p
	radio.Hears = func(a, b *testnet.Router) bool {
		return slices.Contains(links, [2]packet.RouterID{min(a.ID, b.ID), max(a.ID, b.ID)})
	}
	n.Run(30 * time.Second)
	n.Until(0, n.Converged)
	return n
}

func TestGraphMasksLastForOneRun(t *testing.T) {
	p := new(probe)
	n := probed(t, p, 5, [][2]packet.RouterID{{1, 2}, {2, 3}, {2, 4}, {3, 4}, {3, 5}}...)
	for _, c := range []struct {
		edit func(overlay.Graph)
		hops [3]int // to routers 3, 4 and 5; zero for no path
	}{
		{func(g overlay.Graph) { g.Mask(2, 3) }, [...]int{3, 2, 4}},
		{func(g overlay.Graph) { g.Mask(3, 2) }, [...]int{2, 2, 3}},
		{func(g overlay.Graph) { g.MaskAll(3) }, [...]int{2, 2, 0}},
		{func(g overlay.Graph) { g.MaskAll(2) }, [...]int{0, 0, 0}},
		{nil, [...]int{2, 2, 3}},
	} {
		p.edit = c.edit
		p.area.Changed(overlay.ChangedGraph)
		n.Run(3 * time.Second)
		for k, want := range c.hops {
			if got, _ := p.area.Reach(packet.RouterID(k + 3)); got.Hops != want {
				t.Errorf("router %d is %d hops away, want %v", k+3, got.Hops, c.hops)
			}
		}
	}
}

func TestDropTakesANeighborDown(t *testing.T) {
	p := new(probe)
	n := probed(t, p, 2, [2]packet.RouterID{1, 2})
	dropped := p.link.Neighbor(2)
	if dropped.Drop(); dropped.State() != overlay.Full {
		t.Error("it acted before the hook could have returned")
	}
	if n.Run(3 * time.Second); dropped.State() != overlay.Down {
		t.Errorf("the neighbor is in %s", dropped.State())
	}
	n.Until(time.Minute, n.Converged) // its Hellos make a new one
}

func TestMulticastRetransmitServesAllNeighborsWithOnePacket(t *testing.T) {
	for multicast, want := range map[bool][]bool{false: {true, false, false}, true: {true, true}} {
		p := &probe{hooks: overlay.LinkHooks{Flooding: overlay.FloodRules{MulticastRetransmit: multicast}}}
		n := probed(t, p, 3, [][2]packet.RouterID{{1, 2}, {1, 3}}...)
		var sent []bool // for each update, whether it is multicast
		n.Tap = func(_ *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			if p.Type == packet.TypeUpdate {
				sent = append(sent, d.Dst.IsMulticast())
			}
			return p.Type != packet.TypeUpdate || len(sent) > 1 // the first is lost
		}
		first := n.Routers[0]
		first.Config.Stubs = []ospf.Stub{{Prefix: n.Prefix("192.0.2.0/24")}}
		if n.Run(20 * time.Second); !slices.Equal(sent, want) {
			t.Errorf("with %t the updates are multicast as %v, want %v", multicast, sent, want)
		}
		n.Until(0, n.SameDatabases)
	}
}
