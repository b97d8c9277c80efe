package manet_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// battery is an overlay that the engine has never heard of, and that uses only its public contract. Each router
// announces its charge in Hellos. A link to a flat router costs more, and a flat router relays nothing.
type battery struct{ charge uint8 }

const batteryTLV = 40000

var batteryEnterprise = []byte{0, 0, 0x7e, 0xd9}

func (b battery) String() string { return "battery" }

func (b battery) New(area overlay.Area) overlay.Overlay {
	return &batteryOverlay{b, area, map[overlay.Neighbor]uint8{}}
}

type batteryOverlay struct {
	battery
	area    overlay.Area
	charges map[overlay.Neighbor]uint8
}

func (o *batteryOverlay) Hooks() overlay.AreaHooks { return overlay.AreaHooks{} }

func (o *batteryOverlay) Detach(overlay.Link) {}

func (o *batteryOverlay) Attach(overlay.Link, overlay.Spec) (overlay.LinkHooks, error) {
	return overlay.LinkHooks{WriteHello: o, ReadHello: o, Cost: o, Relay: o}, nil
}

func (o *batteryOverlay) WriteHello(h *overlay.OutgoingHello) {
	h.TLVs = append(h.TLVs, packet.TLV{Type: batteryTLV, Value: append(slices.Clone(batteryEnterprise), o.charge)})
}

func (o *batteryOverlay) ReadHello(n overlay.Neighbor, h *overlay.IncomingHello) {
	for _, t := range h.TLVs {
		if t.Type == batteryTLV && len(t.Value) == 5 && t.Value[4] != o.charges[n] {
			o.charges[n] = t.Value[4]
			o.area.Changed(overlay.ChangedLinks | overlay.ChangedGraph)
		}
	}
}

func (o *batteryOverlay) Cost(n overlay.Neighbor) uint16 { return 101 - uint16(min(o.charges[n], 100)) }

func (o *batteryOverlay) Relay(f *overlay.Flood) overlay.Relay {
	return overlay.Relay{Send: f.From == nil || o.charge > 10}
}

func TestAnOverlayFromOutsidePlugsIn(t *testing.T) {
	for _, family := range testnet.Families {
		// A ring of four, in which opposite routers do not hear each other.
		net := testnet.New(t, family, 1)
		routers := net.AddRouters(4)
		radio := net.Connect(ospf.Interface{Network: ospf.MANET, Overlay: battery{100}}, routers...)
		radio.Hears = func(from, to *testnet.Router) bool { return from.ID%2 != to.ID%2 }
		flat := routers[1]
		radio.Ports[1].Overlay = battery{5}
		net.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
			for _, lsa := range p.LSAs {
				if from == flat && d.Dst.IsMulticast() && lsa.Header(family.Version).Adv != flat.ID {
					t.Errorf("%s: the flat router relayed %s", family, lsa.Header(family.Version))
				}
			}
			return true
		}
		net.Run(time.Minute)
		net.Until(time.Minute, net.SameDatabases)
		route := routers[0].FIB[routers[2].Prefix()]
		if route.Cost != 2 || len(route.NextHops) != 1 || routers[0].Next(route.NextHops[0]).Router != routers[3] {
			t.Errorf("%s: the route does not avoid the flat router: %+v", family, route)
		}
	}
}
