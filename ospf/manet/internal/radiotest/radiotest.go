// Package radiotest runs the parts of an overlay on a stand-in for the engine.
package radiotest

import (
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/packet"
)

// Rig is one radio interface, as the engine and as the overlay see it.
type Rig struct {
	*host.Link
	Area *host.Area
	On   *radio.Iface
}

// New makes a router with one radio, whose parts use chooses.
func New(v packet.Version, use func(*radio.Iface)) Rig {
	area := host.NewArea(v)
	router := radio.NewRouter(area)
	area.Hooks = router.Hooks()
	return add(area, router, use)
}

// AddRadio gives the router another radio.
func (r Rig) AddRadio(use func(*radio.Iface)) Rig { return add(r.Area, r.On.Router, use) }

func add(area *host.Area, router *radio.Router, use func(*radio.Iface)) Rig {
	link := area.AddLink()
	on := router.Add(link)
	use(on)
	link.Hooks = on.Hooks()
	return Rig{link, area, on}
}
