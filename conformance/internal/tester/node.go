package tester

import (
	"bytes"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// Node is a scripted router as one area's database shows it. See [Peer.Publish].
type Node struct {
	ID packet.RouterID
	// Flags start with B, unless the area is an NSSA, and with E, unless it is a stub area.
	Flags packet.RouterFlags
	// LSAOptions are the options of its LSAs.
	LSAOptions packet.Options
	// Links are those to other scripted routers.
	Links []packet.RouterLink
	// Stubs are its own prefixes.
	Stubs []packet.Prefix

	t         *T
	serial    int
	published map[packet.Key]LSA
}

// Rank says how a scripted router's ID compares with that of the router under test.
type Rank packet.RouterID

// The ranks. High has the top bit set, so it also shows a comparison that is signed by mistake.
const (
	Low  Rank = 1 << 24
	High Rank = 200 << 24
)

// Node makes a router in an area, with no links. Among those of a rank, later ones have higher IDs.
func (t *T) Node(rank Rank, area packet.AreaID) *Node {
	t.serial++
	n := &Node{ID: packet.RouterID(rank) + packet.RouterID(t.serial), t: t, serial: t.serial, published: map[packet.Key]LSA{}}
	switch t.areaType(area) {
	case target.Stub:
		n.Flags = packet.FlagB
	case target.NSSA:
		n.Flags, n.LSAOptions = packet.FlagE, packet.OptN
	default:
		n.Flags, n.LSAOptions = packet.FlagB|packet.FlagE, packet.OptE
	}
	switch {
	case t.V2():
	case t.Family == target.IPv4:
		n.LSAOptions |= packet.OptR | packet.OptAF
	default:
		n.LSAOptions |= packet.OptR | packet.OptV6
	}
	return n
}

// Stub gives the node a prefix.
func (n *Node) Stub(prefix netip.Prefix, cost uint16) *Node {
	n.Stubs = append(n.Stubs, packet.Prefix{Prefix: prefix, Metric: cost})
	return n
}

// LinkTo gives the node a point-to-point link to m, in this direction only.
func (n *Node) LinkTo(m *Node, cost uint16) {
	const remoteInterface = 100
	n.Links = append(n.Links, packet.RouterLink{Type: packet.LinkPointToPoint, Metric: cost, ID: packet.ID(m.ID),
		Data: packet.ID(remoteInterface + m.serial), NeighborInterface: uint32(remoteInterface + n.serial)})
}

// Join links the node and m in both directions.
func (n *Node) Join(m *Node, cost uint16) {
	n.LinkTo(m, cost)
	m.LinkTo(n, cost)
}

// Transit attaches the nodes to a network whose DR is n, and returns the LSAs that describe the network.
func (n *Node) Transit(prefix netip.Prefix, cost uint16, others ...*Node) []LSA {
	id := n.t.idOf(prefix) + 1
	if !n.t.V2() {
		id += 1000
	}
	var attached []packet.RouterID
	for i, m := range append([]*Node{n}, others...) {
		link := packet.RouterLink{Type: packet.LinkTransit, Metric: cost, ID: id, Data: id + packet.ID(i)}
		if !n.t.V2() {
			link.ID, link.Data, link.NeighborInterface = packet.ID(n.ID), id, uint32(id)
		}
		m.Links, attached = append(m.Links, link), append(attached, m.ID)
	}
	return n.network(id, prefix, attached)
}

func (n *Node) network(id packet.ID, prefix netip.Prefix, attached []packet.RouterID) []LSA {
	l := n.lsa(packet.KindNetwork, id)
	l.Routers = attached
	if n.t.V2() {
		l.Mask = packet.MaskOf(prefix.Bits())
		return []LSA{l}
	}
	prefixes := n.lsa(packet.KindIntraAreaPrefix, id)
	prefixes.Ref, prefixes.Prefixes = l.Key, []packet.Prefix{{Prefix: prefix}}
	return []LSA{l, prefixes}
}

func (n *Node) lsa(kind packet.Kind, id packet.ID) LSA {
	l := n.t.LSA(kind.Type(n.t.Version), id, n.ID)
	l.Options = n.LSAOptions
	if n.t.V2() {
		l.Options &^= packet.OptN // here it would be the P bit
	}
	return l
}

// idOf returns the Link State ID for a prefix.
func (t *T) idOf(prefix netip.Prefix) packet.ID {
	if t.V2() {
		return packet.IDFrom(prefix.Addr())
	}
	if t.ids[prefix] == 0 {
		t.ids[prefix] = packet.ID(len(t.ids) + 1)
	}
	return t.ids[prefix]
}

func (n *Node) route(kind packet.Kind, prefix netip.Prefix, metric uint32) LSA {
	l := n.lsa(kind, n.t.idOf(prefix))
	l.Prefix, l.Metric, l.Type2 = prefix, metric, true
	return l
}

// Summary returns a summary-LSA, which OSPFv3 calls an inter-area-prefix-LSA.
func (n *Node) Summary(prefix netip.Prefix, metric uint32) LSA {
	return n.route(packet.KindSummary, prefix, metric)
}

// External returns an AS-external-LSA with a type 2 metric.
func (n *Node) External(prefix netip.Prefix, metric uint32) LSA {
	return n.route(packet.KindExternal, prefix, metric)
}

// NSSA returns an NSSA-LSA with a type 2 metric and the P bit clear.
func (n *Node) NSSA(prefix netip.Prefix, metric uint32) LSA {
	return n.route(packet.KindNSSA, prefix, metric)
}

// ASBRSummary returns a type 4 summary-LSA, which OSPFv3 calls an inter-area-router-LSA.
func (n *Node) ASBRSummary(asbr *Node, metric uint32) LSA {
	l := n.lsa(packet.KindASBRSummary, packet.ID(asbr.ID))
	l.ASBR, l.Metric = asbr.ID, metric
	return l
}

// Raw returns an LSA of any type with the given body.
func (n *Node) Raw(typ packet.LSType, id packet.ID, body ...byte) LSA {
	l := n.t.LSA(typ, id, n.ID)
	l.Options, l.Body = n.LSAOptions&packet.OptE, body
	return l
}

// describe returns the node's router-LSA, with more links, and on OSPFv3 the LSA of its prefixes.
func (n *Node) describe(more ...packet.RouterLink) []LSA {
	router := n.lsa(packet.KindRouter, 0)
	router.Flags, router.Links = n.Flags, slices.Concat(more, n.Links)
	if n.t.V2() {
		router.ID = packet.ID(n.ID)
		for _, s := range n.Stubs {
			router.Links = append(router.Links, packet.RouterLink{Type: packet.LinkStub, Metric: s.Metric,
				ID: packet.IDFrom(s.Prefix.Addr()), Data: packet.MaskOf(s.Prefix.Bits())})
		}
		return []LSA{router}
	}
	prefixes := n.lsa(packet.KindIntraAreaPrefix, 0)
	prefixes.Ref, prefixes.Prefixes = router.Key, slices.Clone(n.Stubs)
	if _, had := n.published[prefixes.Key]; !had && len(n.Stubs) == 0 {
		return []LSA{router}
	}
	return []LSA{router, prefixes}
}

// changes returns new instances of those LSAs that differ from what the node last published.
func (n *Node) changes(lsas []LSA) (changed []LSA) {
	for _, l := range lsas {
		if old, ok := n.published[l.Key]; ok {
			if old.Options == l.Options && bytes.Equal(old.body(), l.body()) {
				continue
			}
			l.Seq = old.Seq + 1
		}
		n.published[l.Key] = l
		changed = append(changed, l)
	}
	return changed
}

// RouterLSA returns the router-LSA that the node last published.
func (n *Node) RouterLSA() LSA { return n.published[n.describe()[0].Key] }
