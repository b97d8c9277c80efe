package ospf

import (
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Claimants returns the other reachable routers in our areas that announce an address as their own. It leaves out
// the far end of a point-to-point link on which we use the address, as that may announce it for us (§12.4.1.1).
func (e *Engine) Claimants(addr netip.Addr) (routers []packet.RouterID) {
	d := e.table.index[hostPrefix(addr)]
	for n := 0; d != nil && n < len(d.offers); n++ {
		o := &d.offers[n]
		if o.kind != offerStub || !o.node().reached {
			continue
		}
		if !slices.ContainsFunc(o.area.ifaces, func(i *iface) bool {
			return i.pair && i.cfg.source.Prefix.Addr() == addr && i.neighbor(o.adv) != nil
		}) {
			routers = append(routers, o.adv)
		}
	}
	return routers
}
