package cases

import (
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// opaquePeers returns fully adjacent neighbors in these areas that set the O bit in their DDs.
func opaquePeers(t *T, areaA, areaB packet.AreaID) (a, b *Peer) {
	a, b = peersIn(t, areaA, areaB)
	full(capable(a), capable(b))
	return a, b
}

func capable(p *Peer) *Peer {
	edited(packet.TypeDD, func(pkt *packet.Packet) { pkt.DD.Options |= packet.OptV2O })(&p.Voice)
	return p
}

// opaque returns an opaque LSA of a type set aside for experiments.
func opaque(from *Peer, typ packet.LSType) LSA {
	return from.Raw(typ, 250<<24|1, 0, 1, 0, 4, 1, 2, 3, 4)
}

// RFC 5250: opaque LSAs.
var opaqueCases = []Case{
	must("5250-3.1-o-bit", v2, "An opaque-capable router sets the O bit in its DDs.", func(t *T) {
		a := peerIn(t, 0)
		a.Hello()
		bit(t, "the O bit", a.Expect(dd).DD.Options, packet.OptV2O, true)
	}),
	should("5250-3.1-o-bit-not-in-hello", v2, "The O bit is not set in Hellos.", func(t *T) {
		bit(t, "the O bit", peerIn(t, 0).Expect(hello).Hello.Options, packet.OptV2O, false)
	}),
	must("5250-3.1-o-bit-in-hello-ignored", v2, "The O bit of a Hello does not make a neighbor opaque-capable.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		edited(packet.TypeHello, func(p *packet.Packet) { p.Hello.Options |= packet.OptV2O })(&b.Voice)
		full(capable(a), b)
		confines(a, b, opaque(a, packet.V2OpaqueArea))
	}),
	must("5250-3-link-scope", v2, "A type 9 LSA is stored, and stays on its link.", func(t *T) {
		a, b := opaquePeers(t, 0, 0)
		confines(a, b, opaque(a, packet.V2OpaqueLink))
		holds(a, opaque(a, packet.V2OpaqueLink))
	}),
	must("5250-3-link-scope-flooded", v2, "The DR floods a type 9 LSA to the other routers of the link.", func(t *T) {
		n := lanAsDR(t, target.Broadcast)
		capable(n.x)
		capable(n.y)
		relays(n.up().x, n.y, opaque(n.x, packet.V2OpaqueLink))
	}),
	must("5250-3-area-scope", v2, "A type 10 LSA is flooded unchanged through its area.", func(t *T) {
		a, b := opaquePeers(t, 0, 0)
		relays(a, b, opaque(a, packet.V2OpaqueArea))
	}),
	must("5250-3-area-scope-border", v2, "A type 10 LSA does not leave its area.", func(t *T) {
		a, b := opaquePeers(t, 0, 1)
		confines(a, b, opaque(a, packet.V2OpaqueArea))
	}),
	must("5250-3-as-scope", v2, "A type 11 LSA is flooded into other areas.", func(t *T) {
		a, b := opaquePeers(t, 0, 1)
		relays(a, b, opaque(a, packet.V2OpaqueAS))
	}),
	must("5250-3.1-not-into-stub", v2, "A type 11 LSA is neither flooded nor described into a stub area.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, b := opaquePeers(t, 0, 1)
		confines(a, b, opaque(a, packet.V2OpaqueAS))
		lacks(b, opaque(a, packet.V2OpaqueAS))
	}),
	must("5250-3.1-not-into-nssa", v2, "A type 11 LSA is not flooded into an NSSA.", func(t *T) {
		t.Area(1).Type = target.NSSA
		a, b := opaquePeers(t, 0, 1)
		confines(a, b, opaque(a, packet.V2OpaqueAS))
	}),
	must("5250-3.1-received-in-stub", v2, "A type 11 LSA that arrives in a stub area is discarded unacknowledged.", func(t *T) {
		t.Area(1).Type = target.Stub
		a, _ := opaquePeers(t, 1, 0)
		discards(a, opaque(a, packet.V2OpaqueAS))
	}),
	must("5250-3.1-incapable-neighbor", v2, "Opaque LSAs are neither flooded nor described to a neighbor without the O bit.", func(t *T) {
		a, b := peersIn(t, 0, 0)
		full(capable(a), b)
		confines(a, b, opaque(a, packet.V2OpaqueArea))
		lacks(b, opaque(a, packet.V2OpaqueArea))
	}),
	must("5250-3.1-retransmission", v2, "An opaque LSA is retransmitted until it is acknowledged.", func(t *T) {
		a, b := opaquePeers(t, 0, 0)
		b.NoAck = true
		a.Flood(opaque(a, packet.V2OpaqueArea))
		b.Several(3, update(opaque(a, packet.V2OpaqueArea)))
	}),
	must("5250-3.2-described", v2, "LSAs of types 10 and 11 are described to an opaque-capable neighbor, and another link's type 9 is not.", func(t *T) {
		a, b := opaquePeers(t, 0, 0)
		a.Announce(opaque(a, packet.V2OpaqueLink), opaque(a, packet.V2OpaqueArea), opaque(a, packet.V2OpaqueAS))
		holds(b, opaque(a, packet.V2OpaqueArea))
		holds(b, opaque(a, packet.V2OpaqueAS))
		lacks(b, opaque(a, packet.V2OpaqueLink))
	}),
	must("5250-3.2-requested", v2, "The router requests opaque LSAs that a neighbor describes.", func(t *T) {
		a := capable(peerIn(t, 0))
		a.Describes = []LSA{opaque(a, packet.V2OpaqueLink), opaque(a, packet.V2OpaqueAS)}
		a.Exchange()
		a.Expect(request(a.Describes[0]))
		a.Expect(request(a.Describes[1]))
	}),
	must("5250-3.2-virtual-link", v2, "Type 11 LSAs are not described over a virtual link.", func(t *T) {
		transit, v, backbone := virtual(t)
		full(capable(transit), capable(backbone))
		backbone.Announce(opaque(backbone, packet.V2OpaqueAS), opaque(backbone, packet.V2OpaqueArea))
		capable(v).Full()
		holds(v, opaque(backbone, packet.V2OpaqueArea))
		lacks(v, opaque(backbone, packet.V2OpaqueAS))
	}),
}
