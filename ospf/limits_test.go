package ospf_test

import (
	"cmp"
	"encoding"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func TestEachLimitOfAConfiguration(t *testing.T) {
	type config = ospf.Config
	on := func(i ospf.Interface) config {
		i.Index, i.Name = cmp.Or(i.Index, 1), "eth"
		return config{Interfaces: []ospf.Interface{i}}
	}
	timers := func(t ospf.Timers) config { return on(ospf.Interface{Timers: t}) }
	in := func(a ospf.Area) config { a.ID = 1; return config{Areas: []ospf.Area{a}} }
	stub := func(p netip.Prefix) config { return config{Stubs: []ospf.Stub{{Prefix: p}}} }
	across := func(v ospf.VirtualLink) config { return in(ospf.Area{VirtualLinks: []ospf.VirtualLink{v}}) }
	neighbor := func(v packet.Version, addr netip.Addr) config {
		c := on(ospf.Interface{Neighbors: []ospf.StaticNeighbor{{Addr: addr}}})
		c.Version = v
		return c
	}
	v4, v6, link := netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("fd00::/8"), []ospf.VirtualLink{{Peer: 2}}
	for words, list := range map[string][]config{
		"<nil>": {
			{InstanceID: 64}, {Version: 3, InstanceID: 128}, {Version: 3, IPv4: true, InstanceID: 127}, {IPv4: true, Areas: in(ospf.Area{VirtualLinks: link}).Areas},
			in(ospf.Area{Type: ospf.NSSA, DefaultCost: packet.LSInfinity - 1}), on(ospf.Interface{Index: math.MaxInt32, Network: ospf.MANET}), stub(v4),
			timers(ospf.Timers{Hello: ms}), timers(ospf.Timers{Hello: 65535 * second}), neighbor(2, v4.Addr()), neighbor(3, v6.Addr()),
		},
		"version 4: use 2 or 3":       {{Version: 4}},
		"is one for IPv4":             {{Version: 3, InstanceID: 127}},
		"is not one for IPv4":         {{Version: 3, IPv4: true, InstanceID: 128}},
		"limits must not be negative": {{MaxPaths: -1}, {MaxLSAs: -1}, {MaxNeighbors: -1}},
		"delays must not be negative": {{SPF: ospf.Backoff{Long: -1}}},
		"area 0.0.0.1 is listed":      {{Areas: []ospf.Area{{ID: 1}, {ID: 2}, {ID: 1}}}},
		"unknown area type 3":         {in(ospf.Area{Type: 3})},
		"default cost 16777215":       {in(ospf.Area{DefaultCost: packet.LSInfinity})},
		"range: fd00::/8 is not":      {in(ospf.Area{Ranges: []ospf.Range{{Prefix: v6}}}), in(ospf.Area{NSSARanges: []ospf.Range{{Prefix: v6}}})},
		"missing or invalid":          {stub(netip.Prefix{})},
		"use 10.0.0.0/8":              {stub(netip.MustParsePrefix("10.1.0.0/8"))},
		"other than the backbone":     {{Areas: []ospf.Area{{VirtualLinks: link}}}},
		"no virtual links for IPv4":   {{Version: 3, IPv4: true, Areas: in(ospf.Area{VirtualLinks: link}).Areas}},
		"router ID of its far end":    {across(ospf.VirtualLink{}), across(ospf.VirtualLink{Peer: 1})},
		"virtual link to 0.0.0.2:":    {across(ospf.VirtualLink{Peer: 2, Keys: []ospf.Key{{}}}), across(ospf.VirtualLink{Peer: 2, Timers: ospf.Timers{Dead: second}})},
		"interface eth: index":        {on(ospf.Interface{Index: -1}), on(ospf.Interface{Index: tooLargeIndex})},
		"interface : index 0":         {{Interfaces: []ospf.Interface{{}}}},
		"unknown network type 5":      {on(ospf.Interface{Network: 5})},
		"MTU -1":                      {on(ospf.Interface{MTU: -1})},
		"an address is invalid":       {on(ospf.Interface{Addrs: []ospf.Address{{}}})},
		"a neighbor needs":            {neighbor(2, v6.Addr()), neighbor(3, v4.Addr()), neighbor(3, netip.Addr{})},
		"at least 1 ms":               {timers(ospf.Timers{Poll: ms - 1})},
		"above 65535 s":               {timers(ospf.Timers{Hello: 65535*second + 1})},
		"must be longer than":         {timers(ospf.Timers{Hello: second, Dead: second})},
		"key 0: the key has no":       {on(ospf.Interface{Keys: []ospf.Key{{}}})},
	} {
		for _, cfg := range list {
			cfg.RouterID, cfg.Version = 1, cmp.Or(cfg.Version, 2)
			if _, err := ospf.New(0, cfg); !strings.Contains(fmt.Sprint(err), words) {
				t.Errorf("%+v gives %v, want %s", cfg, err, words)
			}
		}
	}
	want(t, "no router ID", fmt.Sprint(config{Version: 2}.Validate()), "the router ID must not be 0.0.0.0")
	s := newSolo(t, testnet.V2, config{}, slowWire)
	want(t, "a running engine keeps what it had", s.Configure(s.now, config{RouterID: us, Version: 2, MaxPaths: -1}) != nil && len(s.Interfaces()) == 1, true)
}

// tooLargeIndex wraps to a negative one where an int has 32 bits.
var tooLargeIndex = func(most int) int { return most + 1 }(math.MaxInt32)

func TestDefaultTimers(t *testing.T) {
	for network, text := range map[ospf.Network]string{
		ospf.Broadcast: "{10s 40s 5s 1s 40s 5s 1s}", ospf.NBMA: "{30s 2m0s 5s 1s 2m0s 5s 1s}", ospf.MANET: "{2s 6s 5s 1s 6s 2s 500ms}",
	} {
		want(t, network.String(), fmt.Sprint(ospf.Timers{}.WithDefaults(network)), text)
	}
	for rate, text := range map[uint32]string{0: "2s 6s 5s 2s", 1200: "25s 1m15s 12.5s 12.5s", 9600: "4s 12s 5s 2s", 1e6: "2s 6s 5s 2s"} {
		p := new(probe)
		newSolo(t, testnet.V3, ospf.Config{}, ospf.Interface{Network: ospf.MANET, BitRate: rate, Overlay: p})
		set := p.link.Settings()
		want(t, fmt.Sprint(rate, " bit/s"), fmt.Sprint(set.Hello, set.Dead, set.Retransmit, set.MinLSInterval), text)
	}
}

func TestNamesAreReadBackInAnyCase(t *testing.T) {
	type named interface {
		encoding.TextMarshaler
		encoding.TextUnmarshaler
	}
	for name, value := range map[string]named{"manet": new(ospf.Network), "nssa": new(ospf.AreaType), "discard": new(ospf.RouteType), "passive": new(ospf.InterfaceState)} {
		err := value.UnmarshalText([]byte(" " + strings.ToUpper(name)))
		text, _ := value.MarshalText()
		want(t, name, fmt.Sprint(string(text), err), name+"<nil>")
		want(t, "an unknown word", strings.HasSuffix(fmt.Sprint(value.UnmarshalText([]byte("x"))), name), true)
	}
	want(t, "the first", new(ospf.Network).UnmarshalText([]byte("broadcast")), nil)
	want(t, "past the last", fmt.Sprint(ospf.MANET+1, overlay.Full+1), "unknown(5) state 8")
}

func TestWhatCannotBeAnnouncedOrOriginated(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, ospf.Interface{Passive: true})
	for words, route := range map[string]ospf.External{
		"<nil>":          {Prefix: s.Prefix("169.254.0.0/16"), Metric: packet.LSInfinity - 1},
		"has metric":     {Prefix: s.Prefix("10.0.0.0/8"), Metric: packet.LSInfinity},
		"127.0.0.0/8 is": {Prefix: s.Prefix("127.0.0.0/8")},
		"224.0.0.0/8 is": {Prefix: s.Prefix("224.0.0.0/8")},
		"host bits":      {Prefix: s.Prefix("10.1.0.0/8")},
	} {
		want(t, words, strings.Contains(fmt.Sprint(s.Announce(s.now, route)), words), true)
	}
	for words, lsa := range map[string]ospf.Opaque{
		"<nil>":               {Type: packet.V2OpaqueArea, Body: make([]byte, 65000)},
		"at most 65000":       {Type: packet.V2OpaqueArea, Body: make([]byte, 65004)},
		"multiple of 4":       {Type: packet.V2OpaqueAS, Body: make([]byte, 6)},
		"not in area 0.0.0.1": {Type: packet.V2OpaqueArea, Area: 1},
		"on interface 2":      {Type: packet.V2OpaqueLink, Interface: 2},
		"no flooding scope":   {Type: 12},
		"the engine's own":    {Type: packet.V2Summary},
	} {
		want(t, words, strings.Contains(fmt.Sprint(s.Originate(s.now, lsa)), words), true)
	}
}

func TestRFC5250_5_AnASScopeOpaqueLSAMakesABoundaryRouter(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{Areas: []ospf.Area{{ID: 1, Type: ospf.StubArea}}}, slowWire, inArea(slowWire, 1))
	originate := func(typ packet.LSType, id packet.ID, body []byte) packet.RouterFlags {
		want(t, "accepted", s.Originate(s.now, ospf.Opaque{Type: typ, ID: id, Area: 1, Body: body}), nil)
		s.rest()
		return s.routerLSA().Flags & packet.FlagE
	}
	body := make([]byte, 4)
	want(t, "area scope", originate(packet.V2OpaqueArea, 1, body), 0)
	originate(packet.V2OpaqueAS, 9, nil)
	originate(packet.V2OpaqueAS, 1, body)
	want(t, "options", fmt.Sprint(s.own(packet.KindOpaque)[0].Header.Options, s.own(packet.KindOpaque)[1].Header.Options), "0 2")
	originate(packet.V2OpaqueAS, 1, make([]byte, 8))
	originate(packet.V2OpaqueAS, 2, body)
	want(t, "while one is left", originate(packet.V2OpaqueAS, 1, nil), packet.FlagE)
	want(t, "none", originate(packet.V2OpaqueAS, 2, nil), 0)
}

func TestMaxLSAsLeavesATenthMoreForTheTopology(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{MaxLSAs: 40}, slowWire)
	want(t, "our own do not count", s.Announce(s.now, ospf.External{Prefix: s.Prefix("30.0.0.0/8")}), nil)
	a := s.peer(1, 9).full()
	externals := s.externals(41)
	a.update(externals[:40]...)
	want(t, "at the limit", s.causes(), "")
	a.update(externals[40], s.newer(externals[0], 1))
	want(t, "past it", fmt.Sprint(s.Counters().LSAs, s.causes()), "42limit")
	for id := range packet.RouterID(30) {
		a.update(s.routerOf(100+id, 0))
	}
	want(t, "router-LSAs", s.Counters().LSAs, 2+40+4+16)
}

func TestWhatAnExchangeHadNoRoomForIsFetchedOnceATenthIsFree(t *testing.T) {
	for name, offered := range map[string]int{"the request list is full": 21, "the database is": 20} {
		s := newSolo(t, testnet.V2, ospf.Config{MaxLSAs: 20}, slowWire, slowWire)
		other, all := s.peer(2, 8).full(), s.externals(22)
		if offered == 20 {
			other.update(all[21])
		}
		a := s.peer(1, 9).begin().describe(all[:offered]...)
		want(t, name+": requests", a.status().Requests, 20)
		want(t, name+": told", s.causes() == "limit", offered == 21)
		a.update(all[:20]...)
		want(t, name+": Full all the same", a.state(), overlay.Full)
		s.settled(a, other)
		for k, state := range []overlay.State{overlay.Full, overlay.Full, overlay.ExStart} {
			a.update(s.aged(all[k], packet.MaxAge))
			other.ackAll()
			want(t, fmt.Sprint(name, ": with ", k+1, " free"), [2]overlay.State{a.state(), other.state()}, [2]overlay.State{state, overlay.Full})
		}
	}
}

func TestOurOwnLSAsStayWithinTheirSize(t *testing.T) {
	stubs := func(f testnet.Family, count int) (cfg ospf.Config) {
		for k := range count {
			cfg.Stubs = append(cfg.Stubs, ospf.Stub{Prefix: f.Prefix(fmt.Sprintf("30.0.%d.%d/32", k>>8, k&255))})
		}
		return cfg
	}
	const most = 65000 / 16
	for count, causes := range map[int]string{most: "", most + 1: "limit"} {
		s := newSolo(t, testnet.V2, stubs(testnet.V2, count))
		want(t, "a router-LSA", fmt.Sprint(len(s.routerLSA().Links), s.causes()), fmt.Sprint(most, causes))
	}
	s := newSolo(t, testnet.V3, stubs(testnet.V3, 2*56+1))
	ids := func() (list []packet.ID) {
		for _, l := range s.own(packet.KindIntraAreaPrefix) {
			list = append(list, l.Header.ID)
		}
		return list
	}
	want(t, "prefixes are spread", ids(), []packet.ID{0, 0xc0000000, 0xc0000001})
	s.change(func(c *ospf.Config) { c.Stubs = c.Stubs[:56] })
	s.rest()
	want(t, "and gathered", ids(), []packet.ID{0})
}

func TestALargeTableLeavesInPartsAndMaxPathsTakesEffectAtOnce(t *testing.T) {
	s := newSolo(t, testnet.V2, ospf.Config{}, slowWire, slowWire)
	a, b := s.peer(1, 8).full(), s.peer(2, 9).full()
	a.advertise(0, linkTo(99, 1))
	b.advertise(0, linkTo(99, 1))
	a.update(s.routerOf(99, packet.FlagE, linkTo(8, 1), linkTo(9, 1)))
	for part := range slices.Chunk(s.externals(5000), 1000) {
		a.update(part...)
	}
	s.settled(a, b)
	want(t, "two paths", s.route("20.0.0.1/32"), "external-1 12 via 8,9")
	s.cfg.MaxPaths = 1
	want(t, "accepted", s.Configure(s.now, s.cfg), nil)
	first := *s.Run(s.now)
	want(t, "the first part, with more to come at once", [2]int{len(first.Routes), int(first.Deadline - s.now)}, [2]int{4096, 0})
	rest := s.Run(s.now)
	want(t, "the rest", [3]int{len(rest.Routes), len(rest.Routes[0].NextHops), s.Counters().Routes}, [3]int{5002 - 4096, 1, 5002})
	want(t, "another change sends none again", fmt.Sprint(s.Configure(s.now, s.cfg), len(s.Run(s.now).Routes)), "<nil> 0")
}
