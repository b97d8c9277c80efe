package cases

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// Short names for what every script uses.
type (
	// T is one run of a case.
	T = tester.T
	// Peer is a scripted neighbor.
	Peer = tester.Peer
	// Voice holds what a neighbor's packets say.
	Voice = tester.Voice
	// LSA is an LSA of either version.
	LSA = tester.LSA
	// Seen is a packet from the router.
	Seen = tester.Seen
)

const (
	self      = tester.RouterID
	low, high = tester.Low, tester.High
	second    = time.Second

	first  = tester.Initial
	more   = packet.DDMore
	master = packet.DDMaster
)

// Packets that the router may send.
var (
	hello      = tester.Match{Type: packet.TypeHello, What: "a Hello"}
	dd         = tester.Match{Type: packet.TypeDD, What: "a DD"}
	anyRequest = tester.Match{Type: packet.TypeRequest, What: "a request"}
	anyUpdate  = tester.Match{Type: packet.TypeUpdate, What: "an update"}
	anyAck     = tester.Match{Type: packet.TypeAck, What: "an acknowledgment"}
	// exStart shows that the router has entered state ExStart.
	exStart = dd.Where("that starts an exchange", func(s *Seen) bool { return s.DD.Flags&packet.DDInit != 0 })
)

func listing(p *Peer) tester.Match {
	return hello.Where(fmt.Sprint("that lists ", p.ID), func(s *Seen) bool { return slices.Contains(s.Hello.Neighbors, p.ID) })
}

func omitting(p *Peer) tester.Match {
	return hello.Where(fmt.Sprint("that omits ", p.ID), func(s *Seen) bool { return !slices.Contains(s.Hello.Neighbors, p.ID) })
}

func electing(dr, bdr packet.ID) tester.Match {
	return hello.Where(fmt.Sprint("with DR ", dr, " and BDR ", bdr), func(s *Seen) bool { return s.Hello.DR == dr && s.Hello.BDR == bdr })
}

func withDR(dr packet.ID) tester.Match {
	return hello.Where(fmt.Sprint("with DR ", dr), func(s *Seen) bool { return s.Hello.DR == dr })
}

func numbered(seq uint32) tester.Match {
	return dd.Where(fmt.Sprint("with sequence number ", seq, " and the I bit clear"),
		func(s *Seen) bool { return s.DD.Seq == seq && s.DD.Flags&packet.DDInit == 0 })
}

func request(l LSA) tester.Match {
	return anyRequest.Where(fmt.Sprint("for ", l.Key), func(s *Seen) bool { return slices.Contains(s.Requests, l.Key) })
}

// update matches this very instance.
func update(l LSA) tester.Match {
	return anyUpdate.Where(fmt.Sprint("with ", l.Header()), func(s *Seen) bool { return s.Carries(l) })
}

// instance matches an update with an instance of an LSA that passes a test.
func instance(key packet.Key, what string, test func(LSA) bool) tester.Match {
	return anyUpdate.Where(fmt.Sprint("with ", key, " ", what), func(s *Seen) bool {
		return slices.ContainsFunc(s.Carried, func(l LSA) bool { return l.Key == key && test(l) })
	})
}

func flush(l LSA) tester.Match {
	return instance(l.Key, "at MaxAge", func(c LSA) bool { return !c.Live() })
}

func successor(l LSA) tester.Match {
	return instance(l.Key, fmt.Sprint("numbered above ", l.Seq), func(c LSA) bool { return c.Live() && c.Seq > l.Seq })
}

func ack(l LSA) tester.Match {
	return anyAck.Where(fmt.Sprint("of ", l.Header()), func(s *Seen) bool { return s.Acknowledges(l) })
}

// multicast narrows a match to packets that are not for one neighbor alone.
func multicast(m tester.Match) tester.Match {
	return m.Where("by multicast", func(s *Seen) bool { return s.Dst.IsMulticast() })
}

// LSAs that the router may originate.
var (
	routerLSA  = tester.Want{Kind: packet.KindRouter, What: "a router-LSA"}
	networkLSA = tester.Want{Kind: packet.KindNetwork, What: "a network-LSA"}
	linkLSA    = tester.Want{Kind: packet.KindLink, What: "a link-LSA"}
	prefixLSA  = tester.Want{Kind: packet.KindIntraAreaPrefix, What: "an intra-area-prefix-LSA"}
)

func findLink(l LSA, typ packet.LinkType, id packet.ID) (packet.RouterLink, bool) {
	if i := slices.IndexFunc(l.Links, func(k packet.RouterLink) bool { return k.Type == typ && k.ID == id }); i >= 0 {
		return l.Links[i], true
	}
	return packet.RouterLink{}, false
}

func withLink(typ packet.LinkType, id packet.ID) tester.Want {
	return routerLSA.Where(fmt.Sprint("with a ", typ, " link to ", id), func(l LSA) bool {
		_, ok := findLink(l, typ, id)
		return ok
	})
}

func linkTo(p *Peer) tester.Want { return withLink(packet.LinkPointToPoint, packet.ID(p.ID)) }

// seesLink waits for a link in the router's router-LSA, and returns it.
func seesLink(p *Peer, typ packet.LinkType, id packet.ID) packet.RouterLink {
	link, _ := findLink(p.Sees(withLink(typ, id)), typ, id)
	return link
}

func flagged(flag packet.RouterFlags) tester.Want {
	return routerLSA.Where(fmt.Sprintf("with flag %#x", flag), func(l LSA) bool { return l.Flags&flag != 0 })
}

func attaching(peers ...*Peer) tester.Want {
	ids := []packet.RouterID{self}
	for _, p := range peers {
		ids = append(ids, p.ID)
	}
	slices.Sort(ids)
	return networkLSA.Where(fmt.Sprint("of exactly ", ids), func(l LSA) bool { return slices.Equal(slices.Sorted(slices.Values(l.Routers)), ids) })
}

// stub wants a prefix announced as the router's own, at a cost.
func stub(t *T, prefix netip.Prefix, cost uint16) tester.Want {
	what := fmt.Sprint("with ", prefix, " at cost ", cost)
	if t.V2() {
		link := packet.RouterLink{Type: packet.LinkStub, Metric: cost, ID: packet.IDFrom(prefix.Addr()), Data: packet.MaskOf(prefix.Bits())}
		return routerLSA.Where(what, func(l LSA) bool { return slices.Contains(l.Links, link) })
	}
	return prefixesOf(packet.V3Router).Where(what, func(l LSA) bool {
		return slices.ContainsFunc(l.Prefixes, func(p packet.Prefix) bool { return p.Prefix == prefix && p.Metric == cost })
	})
}

func prefixesOf(ref packet.LSType) tester.Want {
	return prefixLSA.Where(fmt.Sprint("of a ", ref.Kind(packet.V3), "-LSA"), func(l LSA) bool { return l.Ref.Type == ref })
}

func holding(w tester.Want, prefix netip.Prefix) tester.Want {
	return w.Where(fmt.Sprint("that lists ", prefix), func(l LSA) bool {
		return slices.ContainsFunc(l.Prefixes, func(p packet.Prefix) bool { return p.Prefix == prefix })
	})
}

func route(kind packet.Kind, name string, prefix netip.Prefix) tester.Want {
	return tester.Want{Kind: kind, What: fmt.Sprint(name, " for ", prefix), Test: func(l LSA) bool { return l.Prefix == prefix }}
}

func summary(prefix netip.Prefix) tester.Want {
	return route(packet.KindSummary, "a summary-LSA", prefix)
}

func external(prefix netip.Prefix) tester.Want {
	return route(packet.KindExternal, "an AS-external-LSA", prefix)
}

func type7(prefix netip.Prefix) tester.Want { return route(packet.KindNSSA, "an NSSA-LSA", prefix) }

func asbrSummary(id packet.RouterID) tester.Want {
	return tester.Want{Kind: packet.KindASBRSummary, What: fmt.Sprint("an ASBR-summary-LSA for ", id), Test: func(l LSA) bool { return l.ASBR == id }}
}

func costing(w tester.Want, metric uint32) tester.Want {
	return w.Where(fmt.Sprint("with metric ", metric), func(l LSA) bool { return l.Metric == metric })
}

func hostRoute(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }

func ranges(prefix netip.Prefix, hide bool) []target.Range {
	return []target.Range{{Prefix: prefix, Hide: hide}}
}

var be = binary.BigEndian

// Offsets in the packet header.
const (
	lengthAt   = 2
	checksumAt = 12
	instanceAt = 14
)

// ownLength returns the length in a packet's header.
func ownLength(payload []byte) int { return int(be.Uint16(payload[lengthAt:])) }
