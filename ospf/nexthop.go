package ospf

import (
	"cmp"
	"math"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/packet"
)

// maxCachedSets bounds the next-hop sets that are remembered from run to run.
const maxCachedSets = 512

// firstHops are the root's ways out (§16.1.1). They come from the interfaces and neighbors as they are
// now, so a lost link is left at once, without waiting for our next router-LSA.
type firstHops struct {
	first []spf.FirstHop
	hops  []NextHop // beside first

	lastHops []NextHop
	sets     map[uint64][]NextHop // by their bit set, while hops stays the same and fits one word
	set      []NextHop            // scratch
}

func (a *area) collectFirstHops() {
	t := &a.topology
	t.first, t.hops, t.lastHops = t.first[:0], t.lastHops[:0], t.hops
	for _, i := range a.ifaces {
		if network, ok := i.transitNetwork(); ok {
			i.addNetworkHops(network)
			continue
		}
		for _, n := range i.neighbors {
			if v, ok := t.graph.Find(routerVertex(n.id)); ok && !i.elects && n.full() && t.graph.Linked(v, t.root) {
				n.addHops(v, uint32(n.Cost()))
			}
		}
	}
	if a.hooks.Graph != nil {
		a.hooks.Graph.EditGraph(graphEdit{a})
	}
	if a.e.stubRouter() { // §16.1 takes the costs that our router-LSA gives
		for n := range t.first {
			if !t.hops[n].virtual() {
				t.first[n].Cost = math.MaxUint16
			}
		}
	}
	if len(t.sets) > maxCachedSets || !slices.Equal(t.hops, t.lastHops) {
		clear(t.sets)
	}
}

func (f *firstHops) add(first spf.FirstHop, hop NextHop) {
	f.first, f.hops = append(f.first, first), append(f.hops, hop)
}

// addNetworkHops adds an attached transit network, and each router on it.
func (i *iface) addNetworkHops(key spf.Key) {
	t, cost := &i.area.topology, uint32(i.cfg.Cost)
	network, ok := t.graph.Find(key)
	if !ok || !t.graph.Linked(network, t.root) {
		return
	}
	t.add(spf.FirstHop{To: network, From: t.root, Cost: cost}, NextHop{Interface: i.cfg.Index})
	for _, member := range t.graph.Edges(network) {
		router := &t.graph.Vertices[member.To]
		for _, back := range t.graph.Edges(member.To) {
			if back.To != network || member.To == t.root {
				continue
			}
			gateway := back.Data.Addr()
			if !i.e.v2() {
				gateway = i.linkAddress(router.Key.Router, uint32(back.Data))
			}
			if gateway.IsValid() {
				t.add(spf.FirstHop{To: member.To, From: network, Cost: cost}, i.nextHop(gateway))
			}
		}
	}
}

// addHops makes a neighbor at the far end of a link of its own a first hop.
func (n *neighbor) addHops(v spf.Index, cost uint32) {
	i, t := n.iface, &n.iface.area.topology
	first := spf.FirstHop{To: v, From: t.root, Cost: cost}
	switch {
	case i.virtual(): // §16.3 finds the real ones, and compares costs that a link's 16 bits may not hold
		if transit := i.e.area(i.cfg.transit); transit != nil && transit.router(n.id) != nil {
			first.Cost = max(transit.router(n.id).cost, 1)
			t.add(first, NextHop{Interface: virtualHop, Gateway: n.id.Addr()})
		}
	case i.e.v2() || !i.e.ipv4 || i.hopsFromHellos:
		t.add(first, i.nextHop(n.addr))
	default:
		if gateway := i.linkAddress(n.id, n.interfaceID); gateway.IsValid() {
			t.add(first, i.nextHop(gateway))
		}
	}
}

// linkAddress finds an OSPFv3 router's address on the link (RFC 5340 §4.8.2, RFC 5838 §2.5). The source
// of its Hellos serves if it has no IPv4 address, or on IPv6 if its link-LSA is missing.
func (i *iface) linkAddress(router packet.RouterID, interfaceID uint32) netip.Addr {
	lsa, ok := i.linkLSA(router, interfaceID)
	if ok && lsa.Addr.IsValid() && !lsa.Addr.IsUnspecified() {
		return lsa.Addr
	}
	if n := i.neighbor(router); n != nil && n.interfaceID == interfaceID && (ok || !i.e.ipv4) {
		return n.addr
	}
	return netip.Addr{}
}

func (i *iface) nextHop(gateway netip.Addr) NextHop {
	return NextHop{Interface: i.cfg.Index, Gateway: gateway, OnLink: gateway.Is4() && (i.hopsFromHellos || !i.onSubnet(gateway))}
}

// nextHops turns a vertex's set of first hops into a list. It returns old if that is the same.
func (f *firstHops) nextHops(via []uint64, old []NextHop) []NextHop {
	if hops, ok := f.sets[via[0]]; ok && len(via) == 1 {
		return hops
	}
	f.set = f.set[:0]
	for n, word := range via {
		for ; word != 0; word &= word - 1 {
			f.set = append(f.set, f.hops[n*64+bits.TrailingZeros64(word)])
		}
	}
	hops := old
	if set := tidyHops(f.set); !slices.Equal(set, old) {
		hops = slices.Clone(set)
	}
	if len(via) == 1 {
		if f.sets == nil {
			f.sets = map[uint64][]NextHop{}
		}
		f.sets[via[0]] = hops
	}
	return hops
}

// virtualHop is the interface of a next hop that stands for a virtual link, with the far end's router ID as its gateway.
// No route keeps one.
const virtualHop = -1

func (h NextHop) virtual() bool { return h.Interface == virtualHop }

func (h NextHop) direct() bool { return !h.Gateway.IsValid() }

// tidyHops sorts a list in place, and drops repeats. If the destination is on an attached link, it keeps only that.
func tidyHops(hops []NextHop) []NextHop {
	if len(hops) < 2 {
		return hops
	}
	if slices.ContainsFunc(hops, NextHop.direct) {
		hops = slices.DeleteFunc(hops, func(h NextHop) bool { return !h.direct() })
	}
	slices.SortFunc(hops, func(a, b NextHop) int {
		return cmp.Or(cmp.Compare(a.Interface, b.Interface), a.Gateway.Compare(b.Gateway))
	})
	return slices.Compact(hops)
}

// sameHops is quick for lists that share their memory, as most do.
func sameHops(a, b []NextHop) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// hopMerger joins lists of equal-cost next hops (§16.8). It remembers its last result, since many
// prefixes in a row need the same.
type hopMerger struct{ a, b, both []NextHop }

func (m *hopMerger) merge(a, b []NextHop) []NextHop {
	if sameHops(a, b) {
		return a
	}
	if !sameHops(a, m.a) || !sameHops(b, m.b) {
		m.a, m.b, m.both = a, b, tidyHops(slices.Concat(a, b))
	}
	return m.both
}
