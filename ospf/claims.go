package ospf

import (
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// Claimants returns the other reachable routers in our areas that announce an address as their own. It leaves out
// the far end of a point-to-point link on which we use the address, as that may announce it for us (§12.4.1.1).
func (e *Engine) Claimants(addr netip.Addr) (routers []packet.RouterID) {
	d := e.table.find(hostPrefix(addr))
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

// SharesID reports whether another router has shown that it has our router ID. A replay of our own packets does not.
func (e *Engine) SharesID() bool { return e.sharesID }

// mayHaveSent reports whether a packet has a sequence number that we have passed.
func (e *Engine) mayHaveSent(p *packet.Packet, key *packet.AuthKey) bool {
	_, seq, signed := p.Crypto()
	if !signed || key == nil {
		return false
	}
	if longSequence(p, key) {
		return seq <= e.authSeq
	}
	return int32(uint32(seq)-uint32(e.authSeq)) <= 0
}

// isRouterLSAOf marks the one LSA that goes back to its sender over a parallel link. If
// that link leads to another router with the same ID, this is how the two find out.
func (e *Engine) isRouterLSAOf(key packet.Key, id packet.RouterID) bool {
	return key.Adv == id && key.Type.Kind(e.version) == packet.KindRouter
}
