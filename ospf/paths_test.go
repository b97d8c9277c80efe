package ospf_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// border returns a settled border router with one neighbor in each area, at cost 10. Neighbor 7 is in the backbone, 8 in
// area 1 and 9 in area 2, and each says that it is a border and a boundary router.
func border(t *testing.T, f testnet.Family, areas ...ospf.Area) (s *solo, in [3]*peer) {
	s = newSolo(t, f, ospf.Config{Areas: areas}, slowWire, inArea(slowWire, 1), inArea(slowWire, 2))
	for k := range in {
		in[k] = s.peer(k+1, packet.RouterID(7+k)).full()
		if in[k].advertise(packet.FlagB | packet.FlagE); f == testnet.V3IPv4 {
			in[k].update(s.lsa(packet.KindLink, in[k].id, 1, &packet.LinkLSA{Addr: netip.AddrFrom4([4]byte{10, 0, byte(k + 1), byte(7 + k)})}))
		}
	}
	s.settled(in[:]...)
	return s, in
}

func (s *solo) idOf(prefix string) packet.ID {
	return packet.IDFrom(netip.MustParsePrefix(prefix).Addr())
}

func (p *peer) summary(prefix string, metric uint32) {
	p.lsaSeq++
	p.update(p.s.newer(p.s.lsa(packet.KindSummary, p.id, p.s.idOf(prefix), &packet.SummaryLSA{Prefix: p.s.Prefix(prefix), Metric: metric}), p.lsaSeq))
}

// external floods an AS-external-LSA, or an NSSA-LSA with this P bit.
func (p *peer) external(kind packet.Kind, propagate bool, prefix string, body packet.ExternalLSA) {
	s := p.s
	p.lsaSeq++
	if body.Prefix = s.Prefix(prefix); propagate {
		body.PrefixOptions = packet.PrefixP
	}
	p.update(s.edited(s.lsa(kind, p.id, s.idOf(prefix), &body), func(h *packet.LSAHeader) {
		if h.Seq += p.lsaSeq; propagate {
			h.Options = packet.OptN
		}
	}))
}

// announced describes our LSAs of a kind, such as "1: 30.0.0.0/8 E2 20 via 10.0.2.8", with the area first.
func (s *solo) announced(kind packet.Kind, within string) string {
	s.rest()
	var lines []string
	for _, l := range s.own(kind) {
		summary, x := packet.SummaryLSA{IPv4: true}, packet.ExternalLSA{IPv4: true}
		if kind == packet.KindSummary {
			_ = summary.Decode(s.Version, l.LSA)
			x.Prefix, x.Metric = summary.Prefix, summary.Metric
		} else {
			_ = x.Decode(s.Version, l.LSA)
		}
		line := fmt.Sprintf("%d: %s%s %d", l.Area, x.Prefix, map[bool]string{true: " E2"}[x.Type2], x.Metric)
		if x.Forward.IsValid() {
			line += " via " + x.Forward.String()
		}
		if l.Header.Options&packet.OptN != 0 || x.PrefixOptions&packet.PrefixP != 0 {
			line += " P"
		}
		if s.Prefix(within).Contains(x.Prefix.Addr()) {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, ", ")
}

func (s *solo) mustAnnounce(prefix string, route ospf.External) {
	s.t.Helper()
	route.Prefix = s.Prefix(prefix)
	want(s.t, "announced", s.Announce(s.now, route), nil)
}

var (
	ip      = netip.MustParseAddr
	twoNSSA = []ospf.Area{{ID: 1, Type: ospf.NSSA, AlwaysTranslate: true}, {ID: 2, Type: ospf.NSSA, AlwaysTranslate: true}}
)

const thirty = "30.0.0.0/8"

func TestEachFieldOfARouteIsFollowed(t *testing.T) {
	s, in := border(t, testnet.V2)
	route := func() string {
		s.rest()
		r := s.fib[s.Prefix(thirty)]
		return fmt.Sprintf("%s in %d, tag %d", s.route(thirty), r.Area, r.Tag)
	}
	in[1].external(packet.KindExternal, false, thirty, packet.ExternalLSA{Type2: true, Metric: 1})
	route()
	in[1].external(packet.KindExternal, false, thirty, packet.ExternalLSA{Type2: true, Metric: 1, Tag: 7})
	want(t, "the tag", route(), "external-2 10/1 via 8 in 1, tag 7")
	in[2].external(packet.KindExternal, false, thirty, packet.ExternalLSA{Type2: true, Metric: 1, Tag: 9})
	want(t, "of equal paths, the higher router's", route(), "external-2 10/1 via 8,9 in 2, tag 9")
	in[2].advertise(0, stubLink(thirty, 0))
	want(t, "the type", route(), "intra-area 10 via 9 in 2, tag 0")
	in[1].advertise(0, stubLink(thirty, 0))
	want(t, "the lower area", route(), "intra-area 10 via 8,9 in 1, tag 0")
	s.change(func(c *ospf.Config) { c.Stubs = []ospf.Stub{{Area: 2, Prefix: s.Prefix(thirty), Cost: 50}} })
	want(t, "one that is ours too", fmt.Sprint(route(), s.fib[s.Prefix(thirty)].Connected), "intra-area 10 via 8,9 in 1, tag 0true")
	want(t, "counted", s.Counters().Routes, len(s.Routes()))
}

func TestRFC2328_16_4_Step3_WhereAForwardingAddressMayLead(t *testing.T) {
	for name, c := range map[string]struct {
		from    int
		kind    packet.Kind
		forward string
		want    string
	}{
		"on our link":                  {0, packet.KindExternal, "10.0.1.77", "external-1 10 via 77"},
		"the longest match":            {0, packet.KindExternal, "40.1.1.1", "external-1 12 via 7"},
		"a default of the area":        {0, packet.KindExternal, "50.0.0.1", "external-1 14 via 7"},
		"our own address":              {0, packet.KindExternal, "10.0.1.5", "none"},
		"a prefix of our own":          {0, packet.KindExternal, "44.0.0.1", "none"},
		"a group address":              {0, packet.KindExternal, "224.0.0.9", "none"},
		"the unused part of our range": {0, packet.KindExternal, "40.2.0.1", "none"},
		"into an NSSA":                 {0, packet.KindExternal, "41.0.0.1", "none"},
		"type 7, within its NSSA":      {1, packet.KindNSSA, "41.0.0.1", "external-1 13 via 8"},
		"into another":                 {1, packet.KindNSSA, "10.0.3.77", "none"},
	} {
		s, in := border(t, testnet.V2, append(twoNSSA, ospf.Area{Ranges: []ospf.Range{{Prefix: netip.MustParsePrefix("40.0.0.0/8")}}})...)
		s.change(func(cfg *ospf.Config) { cfg.Stubs = []ospf.Stub{{Prefix: s.Prefix("44.0.0.0/8")}} })
		in[c.from].external(c.kind, false, thirty, packet.ExternalLSA{Forward: ip(c.forward)})
		s.rest()
		in[0].advertise(packet.FlagE, stubLink("40.1.0.0/16", 1), stubLink("40.1.1.0/24", 2), stubLink("0.0.0.0/0", 4))
		in[1].advertise(packet.FlagE, stubLink("41.0.0.0/8", 3))
		s.rest()
		want(t, name, s.route(thirty), c.want)
	}
}

func TestRFC3101_2_5_Step6e_TiesBetweenTypes5And7(t *testing.T) {
	for propagate, tag := range map[bool]uint32{true: 7, false: 5} {
		s, in := border(t, testnet.V2, twoNSSA[1])
		in[2].external(packet.KindNSSA, propagate, thirty, packet.ExternalLSA{Tag: 7})
		in[1].external(packet.KindExternal, false, thirty, packet.ExternalLSA{Tag: 5})
		s.rest()
		want(t, fmt.Sprint("with the P bit ", propagate), s.fib[s.Prefix(thirty)].Tag, tag)
		want(t, "without a forwarding address nothing is translated", s.announced(packet.KindExternal, thirty), "")
	}
}

func TestRFC3101_3_2_WhatIsTranslated(t *testing.T) {
	type part struct {
		prefix string
		type2  bool
		metric uint32
	}
	const a, b, via = "30.1.0.0/16", "30.2.0.0/16", " via 10.0.2.8"
	whole := []ospf.Range{{Prefix: netip.MustParsePrefix(thirty)}}
	for name, c := range map[string]struct {
		ranges      []ospf.Range
		parts       []part
		own         *ospf.External
		want, route string
	}{
		"without a range":         {nil, []part{{thirty, true, 3}}, nil, "0: 30.0.0.0/8 E2 3" + via, "external-2 10/3 via 8"},
		"before our own, worse":   {nil, []part{{thirty, true, 3}}, &ospf.External{Metric: 4}, "0: 30.0.0.0/8 E2 3" + via, "external-2 10/3 via 8"},
		"not before an equal":     {nil, []part{{thirty, true, 3}}, &ospf.External{Metric: 3}, "0: 30.0.0.0/8 E2 3", "external-2 10/3 via 8"},
		"nor before type 1":       {nil, []part{{thirty, true, 3}}, &ospf.External{Metric: 99, Type1: true}, "0: 30.0.0.0/8 99", "external-2 10/3 via 8"},
		"the costliest type 1":    {whole, []part{{a, false, 7}, {b, false, 3}}, nil, "0: 30.0.0.0/8 17", "discard 17"},
		"type 2, and one more":    {whole, []part{{a, false, 70}, {b, true, 3}}, nil, "0: 30.0.0.0/8 E2 4", "discard 4"},
		"below infinity":          {whole, []part{{a, true, packet.LSInfinity - 1}}, nil, "0: 30.0.0.0/8 E2 16777214", "discard 16777214"},
		"with our own":            {whole, []part{{a, false, 7}}, &ospf.External{Metric: 20}, "0: 30.0.0.0/8 E2 21", "none"},
		"the range itself":        {whole, []part{{thirty, true, 3}}, nil, "0: 30.0.0.0/8 E2 3" + via, "external-2 10/3 via 8"},
		"beside a part":           {whole, []part{{a, true, 5}, {thirty, true, 3}}, nil, "0: 30.0.0.0/8 E2 6", "external-2 10/3 via 8"},
		"a cost that is given":    {[]ospf.Range{{Prefix: whole[0].Prefix, Cost: 9}}, []part{{a, false, 7}}, nil, "0: 30.0.0.0/8 9", "discard 9"},
		"the most specific hides": {append([]ospf.Range{{Prefix: netip.MustParsePrefix(a), Hide: true}}, whole...), []part{{a, false, 7}}, nil, "", "none"},
	} {
		for _, f := range []testnet.Family{testnet.V2, testnet.V3IPv4} {
			s, in := border(t, f, ospf.Area{ID: 1, Type: ospf.NSSA, AlwaysTranslate: true, NSSARanges: c.ranges})
			for _, p := range c.parts {
				in[1].external(packet.KindNSSA, true, p.prefix, packet.ExternalLSA{Type2: p.type2, Metric: p.metric, Forward: ip("10.0.2.8")})
			}
			if s.rest(); c.own != nil {
				s.mustAnnounce(thirty, *c.own)
			}
			want(t, name, s.announced(packet.KindExternal, thirty)+"; "+s.route(thirty), c.want+"; "+c.route)
			s.Withdraw(s.now, s.Prefix(thirty))
			for _, p := range c.parts {
				in[1].external(packet.KindNSSA, true, p.prefix, packet.ExternalLSA{Metric: packet.LSInfinity})
			}
			want(t, name+": withdrawn", s.announced(packet.KindExternal, thirty)+s.route(thirty), "none")
		}
	}
}

func TestRFC3101_3_3_ADeposedTranslatorGoesOnFor40SecondsAndThenKeepsOnlyWhatIsUnchanged(t *testing.T) {
	s, in := border(t, testnet.V2, ospf.Area{ID: 1, Type: ospf.NSSA})
	in[0].advertise(packet.FlagB, linkTo(8, 1))
	in[1].advertise(packet.FlagE)
	offer := func(prefix string, metric uint32) {
		in[1].external(packet.KindNSSA, true, prefix, packet.ExternalLSA{Metric: metric, Forward: ip("10.0.2.8")})
	}
	translated := func() int { s.pass(3 * second); return len(s.own(packet.KindExternal)) }
	in[0].update(s.routerOf(8, packet.FlagB|packet.FlagE, linkTo(7, 1)))
	offer("30.0.0.0/8", 1)
	want(t, "elected", translated(), 1)
	in[1].advertise(packet.FlagB | packet.FlagE)
	s.pass(10 * second)
	in[1].advertise(packet.FlagE)
	s.pass(20 * second)
	in[1].advertise(packet.FlagB | packet.FlagE)
	s.pass(35 * second)
	offer("31.0.0.0/8", 1)
	want(t, "outvoted anew, for under 40 s", translated(), 2)
	s.pass(3 * second)
	offer("32.0.0.0/8", 1)
	want(t, "afterwards", translated(), 2)
	offer("31.0.0.0/8", 2)
	want(t, "a change", translated(), 1)
	s.change(func(c *ospf.Config) { c.Interfaces = c.Interfaces[1:] })
	want(t, "no longer a border router", translated(), 0)
}

func TestRFC3101_2_3_OurForwardingAddressInAnNSSA(t *testing.T) {
	port := func(i ospf.Interface, prefix, peer string) ospf.Interface {
		far, _ := netip.ParseAddr(peer)
		i.Area, i.Addrs = 1, []ospf.Address{{Prefix: netip.MustParsePrefix(prefix), Peer: far}}
		return i
	}
	passive := ospf.Interface{Passive: true}
	s := newSolo(t, testnet.V2, ospf.Config{Areas: twoNSSA[:1]},
		port(passive, "1.0.0.1/32", "1.0.0.2"), port(slowWire, "2.0.0.1/32", "2.0.0.2"), port(slowRadio, "4.0.0.1/32", "4.0.0.2"), port(slowWire, "3.0.0.1/24", ""),
		port(passive, "5.0.0.1/24", ""), port(ospf.Interface{Loopback: true}, "6.0.0.1/32", ""))
	s.mustAnnounce(thirty, ospf.External{Type1: true})
	for _, best := range []string{"6", "5", "3", "4", "2"} {
		want(t, "the best that is left", s.announced(packet.KindNSSA, thirty)+s.causes(), "1: 30.0.0.0/8 0 via "+best+".0.0.1 P")
		s.change(func(c *ospf.Config) { c.Interfaces = c.Interfaces[:len(c.Interfaces)-1] })
	}
	want(t, "none", s.announced(packet.KindNSSA, thirty)+s.announced(packet.KindExternal, thirty)+s.causes(), "no-address")
}

func TestRFC2328_12_4_4_1_AGatewayIsTheForwardingAddressOnlyOnASharedNetwork(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{Areas: twoNSSA[:1]}, slowLAN, inArea(slowLAN, 1), slowWire, ospf.Interface{Loopback: true})
	forwards := func() string {
		return s.announced(packet.KindExternal, thirty) + "; " + s.announced(packet.KindNSSA, thirty)
	}
	const type5, type7 = "0: 30.0.0.0/8 0", "; 1: 30.0.0.0/8 0"
	for gateway, text := range map[string]string{
		"10.0.1.9": type5 + " via 10.0.1.9" + type7, "10.0.2.9": type5 + type7 + " via 10.0.2.9",
		"10.0.1.5": type5 + type7, "10.0.3.9": type5 + type7, "10.0.4.9": type5 + type7, "fe80::1:9": type5 + type7,
	} {
		s.mustAnnounce(thirty, ospf.External{Type1: true, Gateway: ip(gateway)})
		want(t, gateway, forwards(), text)
	}
	s.mustAnnounce(thirty, ospf.External{Type1: true, Gateway: ip("10.0.3.9")})
	s.change(func(c *ospf.Config) { c.Interfaces[2].Network = ospf.Broadcast })
	want(t, "once the link is shared", forwards(), type5+" via 10.0.3.9"+type7)
}

func TestRFC2328_12_4_4_1_OnlyAnEquivalentLSAOfAReachableHigherRouterDisplacesOurs(t *testing.T) {
	same := packet.ExternalLSA{Type2: true, Metric: 5, Forward: ip("10.0.4.77")}
	for name, c := range map[string]struct {
		edit  func(*peer, *packet.ExternalLSA)
		stays bool
	}{
		"equivalent":      {func(*peer, *packet.ExternalLSA) {}, false},
		"another metric":  {func(_ *peer, x *packet.ExternalLSA) { x.Metric++ }, true},
		"another type":    {func(_ *peer, x *packet.ExternalLSA) { x.Type2 = false }, true},
		"another address": {func(_ *peer, x *packet.ExternalLSA) { x.Forward = x.Forward.Next() }, true},
		"none":            {func(_ *peer, x *packet.ExternalLSA) { x.Forward = netip.Addr{} }, true},
		"out of reach":    {func(p *peer, _ *packet.ExternalLSA) { p.update(p.s.newer(p.s.routerOf(p.id, packet.FlagE), 99)) }, true},
	} {
		for kind, areas := range map[packet.Kind][]ospf.Area{packet.KindExternal: nil, packet.KindNSSA: twoNSSA[:1]} {
			wire, lan := inArea(slowWire, 1), inArea(slowLAN, 1)
			s := newSolo(t, testnet.V2, ospf.Config{Areas: areas}, wire, wire, wire, lan)
			a, theirs := s.peer(1, 9).full(), same
			a.advertise(packet.FlagE)
			s.mustAnnounce(thirty, ospf.External{Metric: 5, Gateway: same.Forward})
			s.rest()
			c.edit(a, &theirs)
			a.external(kind, kind == packet.KindNSSA, thirty, theirs)
			want(t, fmt.Sprint(name, ", ", kind), s.announced(kind, thirty) != "", c.stays)
		}
	}
}

func TestWhichDefaultsABorderRouterGives(t *testing.T) {
	s, _ := border(t, testnet.V2, ospf.Area{ID: 1, Type: ospf.NSSA}, ospf.Area{ID: 2, Type: ospf.StubArea})
	defaults := func() string {
		return s.announced(packet.KindSummary, "0.0.0.0/8") + "; " + s.announced(packet.KindNSSA, "0.0.0.0/8")
	}
	want(t, "at first", defaults(), "2: 0.0.0.0/0 1; 1: 0.0.0.0/0 E2 1")
	for _, c := range []struct {
		edit func(*ospf.Config)
		want string
	}{
		{func(c *ospf.Config) { c.Areas[0].DefaultCost, c.Areas[1].DefaultCost = 3, 4 }, "2: 0.0.0.0/0 4; 1: 0.0.0.0/0 E2 3"},
		{func(c *ospf.Config) { c.NoTransit = true }, "; "},
		{func(c *ospf.Config) { c.NoTransit, c.Areas[0].NoSummary = false, true }, "1: 0.0.0.0/0 3, 2: 0.0.0.0/0 4; "},
		{func(c *ospf.Config) { c.Areas[0].NoSummary, c.Interfaces = false, c.Interfaces[:2] }, "; 1: 0.0.0.0/0 E2 3"},
		{func(c *ospf.Config) { c.Interfaces = c.Interfaces[1:] }, "; "},
	} {
		s.change(c.edit)
		want(t, "after a change", defaults(), c.want)
	}
}

func TestRFC2328_12_4_3_RangesAndTheirCosts(t *testing.T) {
	ranged := func(prefix string, cost uint32) ospf.Range {
		return ospf.Range{Prefix: netip.MustParsePrefix(prefix), Cost: cost}
	}
	s, in := border(t, testnet.V2, ospf.Area{ID: 1, Ranges: []ospf.Range{ranged("30.1.0.0/16", 0), ranged(thirty, 0), ranged("30.3.0.0/16", packet.LSInfinity+5), ranged("30.4.0.0/24", 0)}})
	in[1].advertise(0, stubLink("30.1.1.0/24", 7), stubLink("30.1.2.0/24", 3), stubLink("30.2.0.0/16", 1), stubLink("30.3.0.0/16", 1), stubLink("30.4.0.0/16", 2))
	in[2].advertise(0, stubLink("30.1.0.0/16", 50))
	in[0].summary("30.9.0.0/16", packet.LSInfinity-11)
	in[0].summary("30.8.0.0/16", packet.LSInfinity-10)
	want(t, "summaries", s.announced(packet.KindSummary, thirty), "0: 30.0.0.0/8 12, 0: 30.1.0.0/16 17, 0: 30.3.0.0/16 16777214, 1: 30.1.0.0/16 60, 1: 30.9.0.0/16 16777214, "+
		"2: 30.0.0.0/8 12, 2: 30.1.0.0/16 17, 2: 30.3.0.0/16 16777214, 2: 30.9.0.0/16 16777214")
	want(t, "the discard route", s.route(thirty), "discard 12")
	s.change(func(c *ospf.Config) { c.Areas = []ospf.Area{{ID: 1, Type: ospf.StubArea}} })
	s.rest()
	want(t, "it ends with its area", s.route(thirty), "none")
}

func TestRFC2328_E_EachPrefixGetsTheIDThatItShould(t *testing.T) {
	for order, text := range map[string]string{
		"/8 /16 /24":                 "30.0.0.0/8 30.0.0.255/24 30.0.255.255/16",
		"/24 /16 /8":                 "30.0.0.0/8 30.0.0.255/24 30.0.255.255/16",
		"/8 /32":                     "30.0.0.0/32 30.255.255.255/8",
		"/32 /8":                     "30.0.0.0/32 30.255.255.255/8",
		"/8 /30 .3/32":               "30.0.0.0/8 30.0.0.2/30 30.0.0.3/32",
		"/31 /32 .1/32":              "30.0.0.0/32 30.0.0.1/32",
		"/31 /32 .1/32 -/32":         "30.0.0.0/31 30.0.0.1/32",
		"/31 /32 .1/32 -/31 -/32":    "30.0.0.1/32",
		"/31 /32 .1/32 .7/32 -.7/32": "30.0.0.0/32 30.0.0.1/32",
	} {
		s := newSolo(t, testnet.V2, ospf.Config{}, slowWire)
		for word := range strings.FieldsSeq(order) {
			word, withdraw := strings.CutPrefix(word, "-")
			prefix := strings.Replace("30.0.0.0"+word, ".0.0.0.", ".0.0.", 1)
			if withdraw {
				s.Withdraw(s.now, s.Prefix(prefix))
			} else {
				s.mustAnnounce(prefix, ospf.External{})
			}
			s.rest()
		}
		var got []string
		for _, l := range s.own(packet.KindExternal) {
			bits, _ := packet.ID(binary.BigEndian.Uint32(l.LSA.Body())).MaskBits()
			got = append(got, fmt.Sprint(l.Header.ID, "/", bits))
		}
		want(t, order, strings.Join(got, " "), text)
	}
}

func TestRFC2328_16_1_LSAsThatGiveNoRoute(t *testing.T) {
	prefixes := func(s *solo, adv packet.RouterID, ref packet.Key) packet.LSA {
		return s.lsa(packet.KindIntraAreaPrefix, adv, 0, &packet.IntraAreaPrefixLSA{Ref: ref, Prefixes: []packet.Prefix{{Prefix: s.Prefix(thirty)}}})
	}
	for name, c := range map[string]struct {
		testnet.Family
		lsa    func(*solo) packet.LSA
		routed bool
	}{
		"a sound one":                {testnet.V3, func(s *solo) packet.LSA { return prefixes(s, 7, packet.Key{Type: packet.V3Router, Adv: 7}) }, true},
		"prefixes for another":       {testnet.V3, func(s *solo) packet.LSA { return prefixes(s, 20, packet.Key{Type: packet.V3Router, Adv: 7}) }, false},
		"for an LSA of another type": {testnet.V3, func(s *solo) packet.LSA { return prefixes(s, 7, packet.Key{Type: packet.V3External, Adv: 7}) }, false},
		"a stub link in OSPFv3":      {testnet.V3IPv4, func(s *solo) packet.LSA { return s.newer(s.routerOf(7, 0, linkTo(us, 1), stubLink(thirty, 1)), 9) }, false},
		"a router-LSA with another ID": {testnet.V2, func(s *solo) packet.LSA {
			return s.lsa(packet.KindRouter, 7, 77, &packet.RouterLSA{Links: []packet.RouterLink{stubLink(thirty, 1)}})
		}, false},
		"a mask with a hole": {testnet.V2, func(s *solo) packet.LSA {
			return s.newer(s.routerOf(7, 0, linkTo(us, 1), packet.RouterLink{Type: packet.LinkStub, ID: 30 << 24, Data: 0xff00ff00}), 9)
		}, false},
	} {
		s, in := border(t, c.Family)
		routes := len(s.Routes())
		in[0].update(c.lsa(s))
		s.rest()
		want(t, name, len(s.Routes()) > routes, c.routed)
	}

	s, in := border(t, testnet.V2)
	virtual := packet.RouterLink{Type: packet.LinkVirtual, ID: 20}
	for k, p := range in[:2] {
		p.advertise(packet.FlagB, virtual)
		p.update(s.routerOf(20, 0, linkTo(p.id, 1), stubLink(fmt.Sprintf("%d.0.0.0/8", 30+k), 1)))
	}
	for id, metric := range map[packet.ID]uint32{packet.ID(us): 1, 21: packet.LSInfinity, 22: packet.LSInfinity - 1} {
		in[0].update(s.lsa(packet.KindASBRSummary, 7, id, &packet.ASBRSummaryLSA{Metric: metric}))
	}
	s.rest()
	want(t, "a virtual link counts only in the backbone", s.route(thirty)+", "+s.route("31.0.0.0/8"), "intra-area 11 via 7, none")
	want(t, "no summary leads to us, or to infinity", len(slices.DeleteFunc(s.BorderRouters(), func(r ospf.BorderRouter) bool { return r.Type != ospf.InterArea })), 1)
}

func TestRFC5340_4_8_2_TheNextHopOfARouterOnALink(t *testing.T) {
	for name, c := range map[string]struct {
		testnet.Family
		port  ospf.Interface
		given string // by its link-LSA, if it has one
		want  string
	}{
		"IPv4, from its link-LSA":   {testnet.V3IPv4, slowWire, "10.0.1.77", "10.0.1.77 false"},
		"outside our subnet":        {testnet.V3IPv4, slowWire, "9.0.0.77", "9.0.0.77 true"},
		"without an IPv4 address":   {testnet.V3IPv4, slowWire, "0.0.0.0", "fe80::1:9 false"},
		"without the link-LSA":      {testnet.V3IPv4, slowWire, "", ""},
		"on a radio":                {testnet.V3IPv4, slowRadio, "10.0.1.77", "fe80::1:9 false"},
		"OSPFv2 on a radio":         {testnet.V2, slowRadio, "", "10.0.1.9 true"},
		"IPv6 on a wire":            {testnet.V3, slowWire, "fe80::77", "fe80::1:9 false"},
		"on a LAN":                  {testnet.V3, slowLAN, "fe80::77", "fe80::77 false"},
		"on a LAN, by its Hellos":   {testnet.V3, slowLAN, "", "fe80::1:9 false"},
		"on a LAN, IPv4 needs more": {testnet.V3IPv4, slowLAN, "", ""},
	} {
		s := newSolo(t, c.Family, ospf.Config{}, c.port)
		a := s.peer(1, 9)
		a.hello.Priority, a.hello.DR = 1, 9
		a.full().advertise(packet.FlagE, packet.RouterLink{Type: packet.LinkTransit, ID: 9, Data: 1, NeighborInterface: 1})
		if c.Version == packet.V3 {
			a.update(s.lsa(packet.KindNetwork, 9, 1, &packet.NetworkLSA{Routers: []packet.RouterID{us, 9}}))
		}
		if s.rest(); c.given != "" {
			a.update(s.lsa(packet.KindLink, 9, 1, &packet.LinkLSA{Addr: ip(c.given)}))
		}
		s.rest()
		got := ""
		for _, r := range s.BorderRouters() {
			got = fmt.Sprint(r.NextHops[0].Gateway, r.NextHops[0].OnLink)
		}
		want(t, name, got, c.want)
	}
}

func TestRFC5340_4_4_3_9_TheDRMergesTheLinkLSAsOfFullNeighbors(t *testing.T) {
	s := newSolo(t, testnet.V3, ospf.Config{}, slowLAN)
	a, b := s.peer(1, 8), s.peer(1, 9)
	a.hello.BDR = 8
	a.full()
	b.begin()
	s.rest()
	prefix := func(text string, options packet.PrefixOptions) packet.Prefix {
		return packet.Prefix{Prefix: s.Prefix(text), Options: options}
	}
	b.update(s.lsa(packet.KindLink, 9, 1, &packet.LinkLSA{Options: packet.OptN, Prefixes: []packet.Prefix{prefix("35.0.0.0/8", 0)}}))
	a.update(s.lsa(packet.KindLink, 8, 1, &packet.LinkLSA{Options: packet.OptDC, Prefixes: []packet.Prefix{
		prefix("10.0.1.0/24", packet.PrefixDN), prefix(thirty, 0), prefix("31.0.0.0/8", packet.PrefixNU), prefix("32.0.0.1/32", packet.PrefixLA), {Prefix: netip.MustParsePrefix("fe80::/64")},
	}}))
	s.pass(6 * second)
	var merged packet.IntraAreaPrefixLSA
	var network packet.NetworkLSA
	want(t, "decoded", errors.Join(merged.Decode(3, s.own(packet.KindIntraAreaPrefix)[0].LSA), network.Decode(3, s.own(packet.KindNetwork)[0].LSA)), nil)
	want(t, "prefixes", merged.Prefixes, []packet.Prefix{prefix("10.0.1.0/24", packet.PrefixDN), prefix(thirty, 0)})
	want(t, "options", network.Options&(packet.OptDC|packet.OptN|packet.OptR), packet.OptDC|packet.OptR)
}

// Router 8 is the first exit, at 100 and a metric of 200. Then router 9, at 60, becomes a cheaper one.
func TestADefaultOverTheRadioMovesOnlyForThreeQuartersOfTheCheaperLink(t *testing.T) {
	const def = "0.0.0.0/0"
	behind := func(p *peer, flags packet.RouterFlags, cost uint32, links ...packet.RouterLink) packet.RouterID {
		p.advertise(packet.FlagB, linkTo(p.id+20, uint16(cost)))
		p.update(p.s.routerOf(p.id+20, flags, append(links, linkTo(p.id, 1))...))
		return p.id + 20
	}
	from := func(p *peer, id packet.RouterID, body packet.ExternalLSA) {
		body.Prefix = p.s.Prefix(def)
		p.update(p.s.lsa(packet.KindExternal, id, 0, &body))
	}
	for name, offer := range map[string]func(*peer, uint32){
		"a stub network": func(p *peer, metric uint32) { p.advertise(0, stubLink(def, uint16(metric))) },
		"a summary":      func(p *peer, metric uint32) { p.advertise(packet.FlagB); p.summary(def, metric) },
		"type 1": func(p *peer, metric uint32) {
			p.advertise(packet.FlagE)
			p.external(packet.KindExternal, false, def, packet.ExternalLSA{Metric: metric})
		},
		"type 2": func(p *peer, metric uint32) {
			from(p, behind(p, packet.FlagE, metric), packet.ExternalLSA{Type2: true, Metric: 7})
		},
		"in another area": func(p *peer, metric uint32) {
			p.advertise(packet.FlagB)
			p.update(p.s.newer(p.s.lsa(packet.KindASBRSummary, p.id, packet.ID(p.id+30), &packet.ASBRSummaryLSA{Metric: metric}), p.lsaSeq))
			from(p, p.id+30, packet.ExternalLSA{Type2: true})
		},
		"a forwarding address": func(p *peer, metric uint32) {
			p.advertise(packet.FlagE, stubLink(fmt.Sprintf("%d.0.0.0/8", p.id), uint16(metric)))
			from(p, p.id, packet.ExternalLSA{Forward: ip(fmt.Sprintf("%d.0.0.1", p.id))})
		},
	} {
		port := slowRadio
		port.Neighbors = []ospf.StaticNeighbor{{Addr: ip("10.0.1.8"), Cost: 100}, {Addr: ip("10.0.1.9"), Cost: 60}}
		s := newSolo(t, testnet.V2, ospf.Config{}, port)
		a, b := s.peer(1, 8).full(), s.peer(1, 9).full()
		offer(a, 200)
		// Offers through router 8 that are of a worse kind, or of another router, must not keep it.
		a.update(s.lsa(packet.KindASBRSummary, 8, 77, &packet.ASBRSummaryLSA{}), s.lsa(packet.KindExternal, 77, 0, &packet.ExternalLSA{Prefix: s.Prefix(def), Type2: true, Metric: 8}))
		s.rest()
		for _, c := range []struct {
			metric uint32
			via    string
		}{{240, "via 8"}, {195, "via 8"}, {194, "via 9"}, {285, "via 9"}, {286, "via 8"}} {
			offer(b, c.metric)
			s.rest()
			if got := s.route(def); !strings.HasSuffix(got, c.via) {
				t.Errorf("%s, with metric %d at router 9: %s, want %s", name, c.metric, got, c.via)
			}
		}
	}
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, slowWire, slowRadio)
	for k := range 2 {
		s.peer(k+1, packet.RouterID(8+k)).full().advertise(0, stubLink(def, 1))
	}
	s.rest()
	want(t, "over wires it has all its paths", s.route(def), "intra-area 11 via 8,9")
}

func TestRFC2328_15_TheEndsOfAVirtualLink(t *testing.T) {
	across := ospf.Config{Areas: []ospf.Area{{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 20}, {Peer: 21}}}}}
	ends := func(s *solo) string {
		s.out = nil
		s.pass(10 * second)
		for _, e := range s.take(packet.TypeHello) {
			if e.Routed {
				return fmt.Sprint(e.Src, " to ", e.Dst, " at ", s.Interfaces()[0].Cost, s.causes())
			}
		}
		return "down " + s.causes()
	}
	s := newSolo(t, testnet.V2, across, inArea(slowWire, 1))
	a := s.peer(1, 9).full()
	toward := func(id packet.RouterID, data string) packet.RouterLink {
		return packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(id), Data: packet.IDFrom(ip(data))}
	}
	unnumbered := toward(9, "0.255.255.255")
	for k, c := range []struct {
		cost  uint16
		links []packet.RouterLink
		want  string
	}{
		{5, []packet.RouterLink{toward(30, "3.0.0.3"), toward(9, "2.0.0.2")}, "10.0.1.5 to 2.0.0.2 at 15"},
		{65525, []packet.RouterLink{unnumbered, stubLink("1.0.0.0/8", 0), stubLink("10.0.1.5/32", 0), stubLink("40.0.0.2/32", 0), stubLink("40.0.0.1/32", 0), stubLink("40.0.0.3/32", 0)}, "10.0.1.5 to 40.0.0.1 at 65535"},
		{65526, []packet.RouterLink{toward(9, "2.0.0.2")}, "down limit"},
		{5, []packet.RouterLink{unnumbered}, "down no-address"},
	} {
		a.advertise(0, linkTo(20, c.cost), stubLink("4.0.0.4/32", 0))
		a.update(s.newer(s.routerOf(20, packet.FlagB, c.links...), packet.SeqNum(k)))
		s.pass(second)
		want(t, "OSPFv2", ends(s), c.want)
	}

	bare := inArea(slowWire, 1)
	bare.Addrs = []ospf.Address{{Prefix: netip.PrefixFrom(linkLocal(1, us), 64)}}
	s = newSolo(t, testnet.V3, across, bare, ospf.Interface{Passive: true, Area: 2})
	a = s.peer(1, 9).full()
	a.advertise(0, linkTo(20, 5))
	a.update(s.routerOf(20, packet.FlagB, linkTo(9, 1)))
	s.rest()
	a.update(s.lsa(packet.KindIntraAreaPrefix, 20, 0, &packet.IntraAreaPrefixLSA{Ref: packet.Key{Type: packet.V3Router, Adv: 20}, Prefixes: []packet.Prefix{
		{Prefix: s.Prefix("40.0.0.1/32")}, {Prefix: s.Prefix("40.0.0.2/32"), Options: packet.PrefixLA},
	}}))
	s.pass(second)
	want(t, "OSPFv3, from another area's address", strings.TrimSuffix(ends(s), "no-address"), "fd00::a00:205 to fd00::2800:2 at 15")
}

// boundaries describes our ASBR-summary-LSAs as "area: router cost".
func (s *solo) boundaries() string {
	s.rest()
	var lines []string
	for _, l := range s.own(packet.KindASBRSummary) {
		var body packet.ASBRSummaryLSA
		if _ = body.Decode(s.Version, l.LSA); body.Router >= 20 {
			lines = append(lines, fmt.Sprintf("%d: %d %d %#x", l.Area, body.Router, body.Metric, body.Options))
		}
	}
	return strings.Join(lines, ", ")
}

func TestRFC2328_16_2_And16_4_WhichPathToABoundaryRouterCounts(t *testing.T) {
	s, in := border(t, testnet.V3)
	seq := packet.SeqNum(0)
	summary := func(from *peer, metric uint32, options packet.Options) {
		seq++
		from.update(s.newer(s.lsa(packet.KindASBRSummary, from.id, 1, &packet.ASBRSummaryLSA{Router: 20, Metric: metric, Options: options}), seq))
	}
	behind := func(p *peer, cost uint16) {
		p.advertise(packet.FlagB, linkTo(20, cost))
		p.update(s.routerOf(20, packet.FlagE, linkTo(p.id, 1)))
	}
	in[0].update(s.lsa(packet.KindExternal, 20, 1, &packet.ExternalLSA{Prefix: s.Prefix(thirty)}))
	for _, c := range []struct {
		name string
		do   func()
		want string
	}{
		{"a summary outside the backbone", func() { summary(in[1], 1, 0) }, "; none"},
		{"one in it", func() { summary(in[0], 5, 0x11) }, "1: 20 15 0x11, 2: 20 15 0x11; external-1 15 via 7"},
		{"other options", func() { summary(in[0], 5, 0x13) }, "1: 20 15 0x13, 2: 20 15 0x13; external-1 15 via 7"},
		{"§16.4.1: inside an area", func() { behind(in[2], 9) }, "0: 20 19 0x13, 1: 20 19 0x13; external-1 19 via 9"},
		{"a tie goes to the higher area", func() { behind(in[1], 9) }, "0: 20 19 0x13, 1: 20 19 0x13; external-1 19 via 9"},
		{"a lower cost", func() { behind(in[1], 8) }, "0: 20 18 0x13, 2: 20 18 0x13; external-1 18 via 8"},
		{"RFC 1583 is not for OSPFv3", func() { s.change(func(c *ospf.Config) { c.RFC1583 = true }) }, "0: 20 18 0x13, 2: 20 18 0x13; external-1 18 via 8"},
		{"an area that we have left", func() { s.change(func(c *ospf.Config) { c.Interfaces = c.Interfaces[:2] }) }, "0: 20 18 0x13; external-1 18 via 8"},
		{"no longer a border router", func() { s.change(func(c *ospf.Config) { c.Interfaces = c.Interfaces[1:] }) }, "; external-1 18 via 8"},
	} {
		c.do()
		want(t, c.name, s.boundaries()+"; "+s.route(thirty), c.want)
	}
}

func TestOnlyABorderRouterWithTransitHasDiscardRoutes(t *testing.T) {
	ranges := []ospf.Range{{Prefix: netip.MustParsePrefix(thirty)}, {Prefix: netip.MustParsePrefix("31.0.0.0/8"), Hide: true}}
	s, in := border(t, testnet.V2, ospf.Area{ID: 1, Ranges: ranges})
	in[1].advertise(0, stubLink("30.2.0.0/16", 1))
	s.change(func(c *ospf.Config) {
		c.Stubs = []ospf.Stub{{Area: 1, Prefix: s.Prefix("30.1.0.0/16")}, {Area: 1, Prefix: s.Prefix("31.1.0.0/16")}}
	})
	state := func() string { return s.announced(packet.KindSummary, "30.0.0.0/7") + "; " + s.route(thirty) }
	want(t, "a border router", state(), "0: 30.0.0.0/8 11, 2: 30.0.0.0/8 11; discard 11")
	s.change(func(c *ospf.Config) { c.NoTransit = true })
	want(t, "without transit a range only hides", state(), "0: 30.1.0.0/16 0, 2: 30.1.0.0/16 0; none")
	s.change(func(c *ospf.Config) { c.NoTransit, c.Interfaces = false, c.Interfaces[1:] })
	want(t, "outside the backbone", state(), "; none")
}

func TestOfAddressesOfOneRankTheLowestForwards(t *testing.T) {
	port := ospf.Interface{Passive: true, Area: 1}
	for _, a := range []string{"2.0.0.1/24", "1.0.0.1/24", "3.0.0.1/24", "127.0.0.1/8"} {
		port.Addrs = append(port.Addrs, ospf.Address{Prefix: netip.MustParsePrefix(a)})
	}
	s := newSolo(t, testnet.V2, ospf.Config{Areas: twoNSSA[:1]}, port)
	s.mustAnnounce(thirty, ospf.External{})
	want(t, "announced", s.announced(packet.KindNSSA, thirty), "1: 30.0.0.0/8 E2 0 via 1.0.0.1 P")
}

func TestABorderRouterRestsBetweenPassesOverALargeTable(t *testing.T) {
	s, in := border(t, testnet.V2)
	for part := range slices.Chunk(s.externals(2000), 1000) {
		in[0].update(part...)
	}
	s.settled(in[:]...)
	summaries := func(after time.Duration) int { s.pass(after); return len(s.own(packet.KindSummary)) }
	before := summaries(0)
	in[0].summary(thirty, 1)
	in[0].summary("31.0.0.0/8", 1)
	want(t, "the first at once, the second after 10 µs for each prefix", []int{summaries(0), summaries(20 * ms), summaries(ms)}, []int{before + 2, before + 2, before + 4})
	want(t, "its own routes do not wait", s.route("31.0.0.0/8"), "inter-area 11 via 7")
}

// Routers 8 and 9 are the far ends of virtual links across areas 1 and 2.
func TestRFC2328_15_EachVirtualLinkBelongsToItsTransitArea(t *testing.T) {
	link := func(area packet.AreaID, to packet.RouterID) ospf.Area {
		return ospf.Area{ID: area, VirtualLinks: []ospf.VirtualLink{{Peer: to, Timers: slow}}}
	}
	s := newSolo(t, testnet.V2, ospf.Config{Areas: []ospf.Area{link(1, 8), link(2, 9)}}, inArea(slowWire, 1), inArea(slowWire, 2))
	a, far := s.peer(1, 8).full(), s.peer(1, 8)
	far.area, far.to, far.mtu = 0, s.addr(1, us), 9000
	far.greet()
	want(t, "while it is down", fmt.Sprint(len(s.Neighbors()), s.causes()), "1")
	a.update(s.routerOf(8, packet.FlagB, packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(us), Data: packet.IDFrom(a.addr)}))
	s.rest()
	far.to = packet.AllSPFRouters(2)
	want(t, "a multicast is not for it", fmt.Sprint(len(far.greet().s.Neighbors()), s.causes()), "1area")
	far.to = s.addr(1, us)
	s.out = nil
	far.full()
	for _, e := range slices.DeleteFunc(s.out, func(e emitted) bool { return e.Area != packet.Backbone }) {
		want(t, "its packets", fmt.Sprint(e.Routed, e.Dst, e.Hello.Mask, e.DD.MTU), "true 10.0.1.8 0.0.0.0 0")
	}
	s.out = nil
	far.update(s.routerOf(8, packet.FlagB|packet.FlagE, packet.RouterLink{Type: packet.LinkVirtual, ID: packet.ID(us)}, stubLink(thirty, 1)))
	far.external(packet.KindExternal, false, "31.0.0.0/8", packet.ExternalLSA{})
	s.rest()
	var flags []packet.RouterFlags
	for _, l := range s.own(packet.KindRouter) {
		flags = append(flags, packet.RouterFlags(l.LSA.Body()[0])&packet.FlagV)
	}
	want(t, "the V bit, in each area", flags, []packet.RouterFlags{0, packet.FlagV, 0})
	want(t, "no AS-external-LSA crosses it, and §16.3 has nothing for the prefix", fmt.Sprint(len(s.Routes()), s.route(thirty)), "2none")
	routers := func() (list []string) {
		for _, r := range s.BorderRouters() {
			list = append(list, fmt.Sprintf("%d %s", r.Area, r.NextHops[0].Gateway))
		}
		return list
	}
	want(t, "the far end, by real next hops", routers(), []string{"0 10.0.1.8", "1 10.0.1.8"})

	a.update(s.newer(s.routerOf(8, packet.FlagB|packet.FlagE, packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(us), Data: packet.IDFrom(a.addr)}), 1))
	a.summary(thirty, 1)
	a.external(packet.KindExternal, false, "31.0.0.0/8", packet.ExternalLSA{})
	s.change(func(c *ospf.Config) { c.RFC1583 = true })
	s.rest()
	want(t, "a summary resolves it, and the area's own path serves the boundary router", s.route(thirty)+", "+s.route("31.0.0.0/8"), "intra-area 11 via 8, external-1 10 via 8")
	want(t, "a reload leaves it", s.Neighbors()[0].Interface+s.Neighbors()[0].State.String(), "vlink-0.0.0.8full")
	s.change(func(c *ospf.Config) { c.Areas = []ospf.Area{link(2, 8)} })
	want(t, "another transit area does not", len(s.Neighbors()), 1)
}
