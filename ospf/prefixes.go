package ospf

import (
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	maxPrefixes = maxLSABody / 20 // in one LSA
	// Our own prefixes are spread over LSAs that need no fragmentation. The first has ID 0, and
	// the others have IDs that no interface has.
	prefixesPerLSA = 56
	morePrefixesID = 0xc000_0000
)

// localPrefix is a prefix of our own.
type localPrefix struct {
	packet.Prefix
	iface int
}

// prefixes visits those that the interface's addresses stand for (§12.4.1, RFC 5340 §4.4.3.9).
func (i *iface) prefixes(visit func(packet.Prefix) bool) {
	if i.state == InterfaceDown {
		return
	}
	for n, a := range i.cfg.Addrs {
		addr := a.Prefix.Addr()
		p := packet.Prefix{Prefix: a.subnet(), Metric: i.cfg.Cost}
		switch {
		case !i.e.routable(addr):
			continue
		case i.cfg.Loopback:
			p.Prefix, p.Options = hostPrefix(addr), packet.PrefixLA
		case i.hostRoutes && !i.cfg.Passive:
			p = packet.Prefix{Prefix: hostPrefix(addr), Options: packet.PrefixLA}
		case slices.ContainsFunc(i.cfg.Addrs[:n], func(b Address) bool { return b.subnet() == p.Prefix }):
			continue
		case a.lone():
			p.Options = packet.PrefixLA
		}
		if !visit(p) {
			return
		}
	}
}

// stubPrefixes visits those that no transit network of ours stands for.
func (a *area) stubPrefixes(visit func(packet.Prefix) bool) {
	for _, i := range a.ifaces {
		_, transit := i.transitNetwork()
		for p := range i.prefixes {
			if (!transit || p.Options&packet.PrefixLA != 0) && !visit(p) {
				return
			}
		}
	}
	for _, s := range a.e.cfg.Stubs {
		if s.Area == a.id && !visit(packet.Prefix{Prefix: s.Prefix, Metric: s.Cost}) {
			return
		}
	}
}

// offerLocal tells the routing table of our own prefixes, which need not wait for our LSAs.
func (a *area) offerLocal() {
	var local []localPrefix
	for _, i := range a.ifaces {
		for p := range i.prefixes {
			local = append(local, localPrefix{p, i.cfg.Index})
		}
	}
	for _, s := range a.e.cfg.Stubs {
		if s.Area == a.id {
			local = append(local, localPrefix{Prefix: packet.Prefix{Prefix: s.Prefix, Metric: s.Cost}})
		}
	}
	if addr := a.virtualSource(); addr.IsValid() {
		local = append(local, localPrefix{Prefix: packet.Prefix{Prefix: hostPrefix(addr)}})
	}
	a.setLocal(local)
}

func (a *area) setLocal(local []localPrefix) {
	if slices.Equal(local, a.local) {
		return
	}
	for _, p := range a.local {
		a.e.table.retract(p.Prefix.Prefix, source{area: a, kind: offerLocal})
	}
	for _, p := range local {
		a.e.table.offer(p.Prefix.Prefix, offer{source: source{area: a, kind: offerLocal}, vertex: spf.Index(p.iface), metric: uint32(p.Metric)})
	}
	a.local = local
}

// originateOwnPrefixes is the second half of RFC 5340 §4.4.3.9.
func (a *area) originateOwnPrefixes() {
	e := a.e
	all := slices.AppendSeq(e.scratch.ownPrefixes[:0], a.stubPrefixes)
	for n := 0; !e.cfg.LABit && n < len(all); n++ {
		all[n].Options &^= packet.PrefixLA
	}
	if addr := a.virtualSource(); addr.IsValid() {
		host := packet.Prefix{Prefix: hostPrefix(addr), Options: packet.PrefixLA}
		if n := slices.IndexFunc(all, func(p packet.Prefix) bool { return p.Prefix == host.Prefix }); n >= 0 {
			all[n].Options = host.Options
		} else {
			all = append(all, host)
		}
	}
	e.scratch.ownPrefixes = all
	id := packet.ID(0)
	for part := range slices.Chunk(all, prefixesPerLSA) {
		body := packet.IntraAreaPrefixLSA{IPv4: e.ipv4, Ref: a.routerKey(), Prefixes: part}
		a.originateLSA(e.key(packet.KindIntraAreaPrefix, id), body.Append(e.scratch.body[:0], e.version))
		id = max(id+1, morePrefixesID)
	}
}

// originateLinkLSA is RFC 5340 §4.4.3.8, with RFC 5838 §2.5.
func (i *iface) originateLinkLSA() {
	e := i.e
	if e.v2() || i.virtual() || i.hooks.NoLinkLSA {
		return
	}
	lsa := packet.LinkLSA{IPv4: e.ipv4, Priority: i.cfg.Priority, Options: i.area.options(), Addr: i.addr()}
	if e.ipv4 {
		lsa.Addr = netip.IPv4Unspecified()
		if n := slices.IndexFunc(i.cfg.Addrs, func(a Address) bool { return e.routable(a.Prefix.Addr()) }); n >= 0 {
			lsa.Addr = i.cfg.Addrs[n].Prefix.Addr()
		}
	}
	for p := range i.prefixes {
		if p.Metric = 0; len(lsa.Prefixes) < maxPrefixes {
			lsa.Prefixes = append(lsa.Prefixes, p)
		}
	}
	i.scope.originate(e.key(packet.KindLink, packet.ID(i.id)), 0, lsa.Append(nil, e.version))
}

// linkLSA returns the link-LSA of a router's interface on this link.
func (i *iface) linkLSA(router packet.RouterID, interfaceID uint32) (packet.LinkLSA, bool) {
	lsa := packet.LinkLSA{IPv4: i.e.ipv4}
	entry := usable(i.scope.db.Get(packet.Key{Type: packet.V3Link, ID: packet.ID(interfaceID), Adv: router}))
	ok := entry != nil && lsa.Decode(packet.V3, entry.LSA) == nil
	return lsa, ok
}

// linkLSAChanged follows up a change in the addresses, prefixes or options on the link.
func (i *iface) linkLSAChanged(entry *lsdb.Entry) {
	if i.state == InterfaceDR {
		i.area.linksChanged()
	}
	if !i.hopsFromHellos && entry.Adv != i.e.id {
		i.area.graphChanged()
	}
}

// mergeLinkLSAs returns the prefixes and options of a link that we are DR of (RFC 5340 §4.4.3.3, §4.4.3.9).
func (i *iface) mergeLinkLSAs() (prefixes []packet.Prefix, options packet.Options) {
	at := map[netip.Prefix]int{}
	merge := func(p packet.Prefix) {
		if p.Options&(packet.PrefixNU|packet.PrefixLA) != 0 || !i.e.routable(p.Prefix.Addr()) {
			return
		}
		if n, ok := at[p.Prefix]; ok {
			prefixes[n].Options |= p.Options
		} else if len(prefixes) < maxPrefixes {
			at[p.Prefix], p.Metric = len(prefixes), 0
			prefixes = append(prefixes, p)
		}
	}
	for p := range i.prefixes {
		merge(p)
	}
	options = i.area.options()
	for _, n := range i.neighbors {
		if lsa, ok := i.linkLSA(n.id, n.interfaceID); ok && n.full() {
			options |= lsa.Options
			for _, p := range lsa.Prefixes {
				merge(p)
			}
		}
	}
	return prefixes, options
}
