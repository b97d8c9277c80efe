package ospf

import (
	"cmp"
	"net/netip"

	"github.com/gospf/gospf/ospf/internal/lsdb"
	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/packet"
)

// learn brings the graph and the routing table's offers from one instance of an LSA to the next (§13.2).
// Either may be nil.
func (s *floodScope) learn(old, entry *lsdb.Entry) {
	either := cmp.Or(old, entry)
	if either == nil {
		return
	}
	e := s.e
	switch either.Type.Kind(e.version) {
	case packet.KindRouter, packet.KindNetwork:
		s.area.learnVertex(old, entry)
	case packet.KindASBRSummary:
		s.area.learnASBRSummary(either.Key, entry)
	case packet.KindLink:
		s.iface.linkLSAChanged(either)
	case packet.KindIntraAreaPrefix:
		if len(s.area.cfg.VirtualLinks) > 0 { // it may hold the far end's address
			s.area.graphChanged()
		}
	}
	if old != nil {
		s.eachOffer(old, func(p netip.Prefix, o offer, _ spf.Key) { e.table.retract(p, o.source) })
	}
	if entry != nil {
		s.eachOffer(entry, func(p netip.Prefix, o offer, via spf.Key) {
			if o.area != nil {
				o.vertex = o.area.hold(via)
			}
			e.table.offer(p, o)
		})
	}
}

func (a *area) learnASBRSummary(key packet.Key, entry *lsdb.Entry) {
	e, t := a.e, &a.topology
	delete(t.asbrSummaries, key)
	var body packet.ASBRSummaryLSA
	if entry != nil && key.Adv != e.id && body.Decode(e.version, entry.LSA) == nil && body.Metric < packet.LSInfinity {
		if t.asbrSummaries == nil {
			t.asbrSummaries = map[packet.Key]packet.ASBRSummaryLSA{}
		}
		t.asbrSummaries[key] = body
	}
	e.table.bordersStale = true
	e.soon(&e.table.timer)
}

// eachOffer visits the prefixes that an LSA offers a route to, each with the vertex that it hangs from.
func (s *floodScope) eachOffer(entry *lsdb.Entry, visit func(netip.Prefix, offer, spf.Key)) {
	e := s.e
	o := offer{source: source{area: s.area, id: entry.ID, adv: entry.Adv}}
	via := routerVertex(entry.Adv)
	emit := func(p netip.Prefix, options packet.PrefixOptions, metric uint32) {
		// Our own prefixes come from our interfaces, and our own summaries and externals are no routes.
		foreign := entry.Adv != e.id || via.Network
		if foreign && options&packet.PrefixNU == 0 && metric < packet.LSInfinity && e.routable(p.Addr()) {
			o.metric, o.host = metric, options&packet.PrefixLA != 0
			visit(p, o, via)
		}
	}
	switch kind := entry.Type.Kind(e.version); kind {
	case packet.KindRouter:
		body := &e.scratch.router
		if _, ok := e.vertexOf(entry.Key); !ok || !e.v2() || body.Decode(e.version, entry.LSA) != nil {
			return
		}
		o.kind = offerStub
		for _, l := range body.Links {
			if l.Type == packet.LinkStub {
				emit(maskedPrefix(l.ID, l.Data), 0, uint32(l.Metric))
			}
		}
	case packet.KindNetwork:
		if body := &e.scratch.network; e.v2() && body.Decode(e.version, entry.LSA) == nil {
			o.kind, via = offerNetwork, e.networkVertex(entry.ID, 0)
			emit(maskedPrefix(entry.ID, body.Mask), 0, 0)
		}
	case packet.KindIntraAreaPrefix:
		body := &e.scratch.prefixes
		if body.IPv4 = e.ipv4; body.Decode(e.version, entry.LSA) != nil || body.Ref.Adv != entry.Adv {
			return
		}
		ref, ok := e.vertexOf(body.Ref)
		if !ok {
			return
		}
		o.kind, via = offerStub, ref
		for _, p := range body.Prefixes {
			emit(p.Prefix, p.Options, uint32(p.Metric))
		}
	case packet.KindSummary:
		if body := (packet.SummaryLSA{IPv4: e.ipv4}); body.Decode(e.version, entry.LSA) == nil {
			o.kind = offerSummary
			emit(body.Prefix, body.PrefixOptions, body.Metric)
		}
	case packet.KindExternal, packet.KindNSSA:
		body := packet.ExternalLSA{IPv4: e.ipv4}
		if body.Decode(e.version, entry.LSA) != nil {
			return
		}
		o.kind, o.type2, o.tag = offerExternal, body.Type2, body.Tag
		o.propagate = kind == packet.KindNSSA && (entry.Options&packet.OptN != 0 || body.PrefixOptions&packet.PrefixP != 0)
		if body.Forward.IsValid() && !body.Forward.IsUnspecified() {
			o.forward = new(body.Forward)
		}
		emit(body.Prefix, body.PrefixOptions, body.Metric)
	}
}

// maskedPrefix is invalid if the mask has holes.
func maskedPrefix(addr, mask packet.ID) netip.Prefix {
	bits, ok := mask.MaskBits()
	if !ok {
		return netip.Prefix{}
	}
	return netip.PrefixFrom((addr & mask).Addr(), bits)
}
