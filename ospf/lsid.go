package ospf

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// idTries bounds the search among a prefix's host bits.
const idTries = 256

// prefixLSAs originates one LSA for each of a set of prefixes, and gives each a Link State ID.
type prefixLSAs struct {
	scope *floodScope
	kind  packet.Kind
	ids   map[netip.Prefix]packet.ID
	last  packet.ID // on OSPFv3, IDs are only counted
	// clashed holds the OSPFv2 prefixes that no ID is left for.
	clashed map[netip.Prefix]lsaContents
}

type lsaContents struct {
	options packet.Options
	body    []byte
}

func (l *prefixLSAs) init(s *floodScope, kind packet.Kind) {
	*l = prefixLSAs{scope: s, kind: kind, ids: map[netip.Prefix]packet.ID{}, clashed: map[netip.Prefix]lsaContents{}}
}

func (l *prefixLSAs) key(id packet.ID) packet.Key { return l.scope.e.key(l.kind, id) }

func (l *prefixLSAs) set(p netip.Prefix, c lsaContents) {
	id, ok := l.ids[p]
	switch {
	case ok:
	case l.scope.e.v2():
		l.place(p, c)
		return
	default:
		for l.last++; l.scope.originates(l.key(l.last)); {
			l.last++
		}
		id = l.last
	}
	l.take(id, p, c)
}

func (l *prefixLSAs) take(id packet.ID, p netip.Prefix, c lsaContents) {
	l.ids[p] = id
	delete(l.clashed, p)
	l.scope.originate(l.key(id), c.options, c.body)
}

// place is Appendix E. It goes beyond it where a host route, which has but one ID to choose from, is involved.
func (l *prefixLSAs) place(p netip.Prefix, c lsaContents) {
	id := packet.IDFrom(p.Addr())
	if !l.scope.originates(l.key(id)) {
		l.take(id, p, c)
		return
	}
	o := l.scope.own[l.key(id)]
	holder := maskedPrefix(id, packet.IDFrom(netip.AddrFrom4([4]byte(o.body)))) // each body starts with its mask
	if !p.IsSingleIP() && (holder.IsSingleIP() || holder.Bits() < p.Bits()) {
		l.placeAside(p, c)
		return
	}
	delete(l.ids, holder)
	l.placeAside(holder, lsaContents{o.options, o.body})
	l.take(id, p, c)
}

// placeAside gives a prefix an ID with host bits set, all of them if it can.
func (l *prefixLSAs) placeAside(p netip.Prefix, c lsaContents) {
	first := packet.IDFrom(p.Addr())
	last := first | ^packet.MaskOf(p.Bits())
	for n := range min(last-first, idTries-1) + 1 {
		if !l.scope.originates(l.key(last - n)) {
			l.take(last-n, p, c)
			return
		}
	}
	l.clashed[p] = lsaContents{c.options, slices.Clone(c.body)}
	l.scope.e.problem(CauseLinkStateID, nil, 0, p.Addr(), "%s is not announced: longer prefixes have taken all its Link State IDs", p)
}

func (l *prefixLSAs) remove(p netip.Prefix) {
	delete(l.clashed, p)
	id, ok := l.ids[p]
	if !ok {
		return
	}
	delete(l.ids, p)
	l.scope.withdraw(l.key(id))
	for _, waiting := range sortedPrefixes(l.clashed) {
		if waiting.Contains(id.Addr()) {
			l.placeAside(waiting, l.clashed[waiting])
			return
		}
	}
}

// retain removes the prefixes that are no longer wanted.
func (l *prefixLSAs) retain(wanted func(netip.Prefix) bool) {
	maps.DeleteFunc(l.clashed, func(p netip.Prefix, _ lsaContents) bool { return !wanted(p) })
	var gone []netip.Prefix
	for p := range l.ids {
		if !wanted(p) {
			gone = append(gone, p)
		}
	}
	slices.SortFunc(gone, netip.Prefix.Compare)
	for _, p := range gone {
		l.remove(p)
	}
}

// sortedPrefixes keeps a map's order out of what is sent.
func sortedPrefixes[V any](m map[netip.Prefix]V) []netip.Prefix {
	if len(m) == 0 {
		return nil
	}
	return slices.SortedFunc(maps.Keys(m), netip.Prefix.Compare)
}

// resumeIDs gives each prefix the ID that it had before a graceful restart (RFC 5187 §3.1), which the old LSAs tell.
// Nothing may have been originated yet.
func (l *prefixLSAs) resumeIDs() {
	s, wanted := l.scope, map[netip.Prefix]lsaContents{}
	for _, p := range sortedPrefixes(l.ids) {
		o := s.own[l.key(l.ids[p])]
		wanted[p], o.body = lsaContents{o.options, o.body}, nil
	}
	clear(l.ids)
	for _, entry := range s.db.All() {
		if entry.Key != l.key(entry.ID) || entry.Flushed() {
			continue
		}
		l.last = max(l.last, entry.ID)
		p := s.e.prefixOf(entry.LSA, l.kind)
		if c, ok := wanted[p]; ok {
			l.take(entry.ID, p, c)
			delete(wanted, p)
		}
	}
	for _, p := range sortedPrefixes(wanted) {
		l.set(p, wanted[p])
	}
}

// prefixOf reads a summary, external or NSSA LSA that has been validated.
func (e *Engine) prefixOf(lsa packet.LSA, kind packet.Kind) netip.Prefix {
	summary, external := packet.SummaryLSA{IPv4: e.ipv4}, packet.ExternalLSA{IPv4: e.ipv4}
	if kind == packet.KindSummary {
		_ = summary.Decode(e.version, lsa)
		return summary.Prefix
	}
	_ = external.Decode(e.version, lsa)
	return external.Prefix
}
