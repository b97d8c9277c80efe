package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// This file brings in a first key without cutting off the routers that lack it: see [Key.AcceptUnsigned].

// unsignedLinger is the least time for which copies go on after a neighbor's last unsigned packet. A neighbor that
// has just begun to sign may have yet to accept our signed packets.
const unsignedLinger = 30 * time.Second

// reportUnsigned keeps a problem standing while unsigned packets are let in.
func (i *iface) reportUnsigned() {
	if i.keys().acceptsUnsigned() {
		i.standingProblem(CauseUnsigned, "accept-unsigned is on, so the key keeps nobody out: turn it off once every router on the link has the key")
	} else {
		i.e.forgetProblems(func(k problemKey) bool { return k.iface == i && k.cause == CauseUnsigned })
	}
}

// takesUnsigned reports whether an unsigned packet counts on an interface with keys. From a neighbor that signs it is a copy.
func (i *iface) takesUnsigned(n *neighbor, p *packet.Packet, from netip.Addr) bool {
	if n != nil && n.replay.signs {
		delete(i.e.problems, problemKey{CauseUnsigned, i, from})
		return false
	}
	i.unsignedUntil = i.e.now + max(unsignedLinger, i.cfg.Dead)
	if n != nil && p.Type == packet.TypeHello {
		i.e.problem(CauseUnsigned, i, p.RouterID, from, "it does not sign its packets yet: give it the key")
	}
	return true
}

// copiesUnsigned reports whether a signed packet is sent again without authentication. A router
// without the key would drop the signed one (§D.5).
func (i *iface) copiesUnsigned(p *packet.Packet) bool {
	if !i.keys().acceptsUnsigned() {
		return false
	}
	unheard := i.cfg.Unicast && p.Type == packet.TypeHello // it may speak only when spoken to
	return unheard || i.e.now < i.unsignedUntil || slices.ContainsFunc(i.neighbors, func(n *neighbor) bool { return !n.replay.signs })
}
