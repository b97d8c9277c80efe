package ospf_test

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// sample is the autonomous system of RFC 2328 Figure 2, or with areas of Figure 6.
type sample struct {
	scene
	names map[string]netip.Prefix
}

func (s sample) rt(number int) *testnet.Router { return s.r[number-1] }

func newSample(t *testing.T, f testnet.Family, areas bool) sample {
	s := sample{newScene(t, f, 12), map[string]netip.Prefix{}}
	area := func(id packet.AreaID) packet.AreaID {
		if areas {
			return id
		}
		return packet.Backbone
	}
	for _, r := range s.r {
		r.Loopback.Down = true
	}
	// join takes each router's number, and then its cost.
	join := func(like ospf.Interface, id packet.AreaID, ends ...int) *testnet.Link {
		var routers []*testnet.Router
		for end := range slices.Chunk(ends, 2) {
			routers = append(routers, s.rt(end[0]))
		}
		l := s.Connect(inArea(like, area(id)), routers...)
		for k, p := range l.Ports {
			p.Cost = uint16(ends[2*k+1])
		}
		return l
	}
	stub := func(name string, id packet.AreaID, number int, cost uint16, address string) {
		p := s.rt(number).AddPassive(address)
		p.Area, p.Cost, s.names[name] = area(id), cost, p.Addrs[0].Prefix.Masked()
	}
	s.names["N3"] = join(lan, 1, 1, 1, 2, 1, 3, 1, 4, 1).Subnet
	s.names["N6"] = join(lan, 2, 7, 1, 8, 1, 10, 1).Subnet
	s.names["N8"] = join(lan, 2, 10, 3, 11, 2).Subnet
	n9 := join(lan, 3, 9, 1, 11, 1, 12, 1)
	for k, p := range n9.Ports {
		p.Addrs[0].Prefix = s.Prefix(fmt.Sprintf("192.168.9.%d/24", k+1))
	}
	s.names["N9"] = s.Prefix("192.168.9.0/24")
	for _, ends := range [][]int{{3, 8, 6, 6}, {4, 8, 5, 8}, {5, 7, 6, 6}, {5, 6, 7, 6}} {
		for _, p := range join(wire, 0, ends...).Ports {
			p.Addrs[0].Prefix = netip.PrefixFrom(p.Addr(), p.Addr().BitLen())
		}
	}
	serial := join(wire, 0, 6, 7, 10, 5).Ports
	for k, name := range []string{"Ia", "Ib"} {
		s.names[name] = netip.PrefixFrom(serial[k].Addr(), serial[k].Addr().BitLen())
		serial[k].Addrs[0] = ospf.Address{Prefix: s.names[name], Peer: serial[1-k].Addr()}
	}
	stub("N1", 1, 1, 3, "192.1.2.1/24")
	stub("N2", 1, 2, 3, "192.1.3.1/24")
	stub("N4", 1, 3, 2, "192.1.4.1/24")
	stub("N7", 2, 8, 4, "192.2.7.1/24")
	stub("N10", 3, 12, 2, "192.168.10.1/24")
	stub("N11", 3, 9, 3, "192.168.11.1/24")
	stub("H1", 3, 12, 10, "192.168.12.1/32")
	if areas {
		s.names["N9-N11,H1"] = s.Prefix("192.168.0.0/16")
		s.rt(11).Config.Areas = []ospf.Area{{ID: 3, Ranges: []ospf.Range{{Prefix: s.names["N9-N11,H1"]}}}}
		s.virtualLink(2, 10, 11)
	}
	for _, x := range []struct{ network, router, metric int }{{12, 5, 8}, {13, 5, 8}, {14, 5, 8}, {12, 7, 2}, {15, 7, 9}} {
		prefix := fmt.Sprintf("172.16.%d.0/24", x.network)
		s.names[fmt.Sprint("N", x.network)] = s.Prefix(prefix)
		s.announce(s.rt(x.router), prefix, ospf.External{Metric: uint32(x.metric), Type1: true})
	}
	s.Run(2 * settle)
	return s
}

func (s sample) virtualLink(transit packet.AreaID, a, b int) {
	for own, peer := range map[int]int{a: b, b: a} {
		link := ospf.VirtualLink{Peer: packet.RouterID(peer), Timers: quick}
		s.rt(own).Config.Areas = append(s.rt(own).Config.Areas, ospf.Area{ID: transit, VirtualLinks: []ospf.VirtualLink{link}})
	}
}

// wantTable also checks that the router has no other route, but to the addresses of unnumbered and virtual links.
func (s sample) wantTable(number int, networks map[string]string, routers ...string) {
	s.t.Helper()
	r := s.rt(number)
	for name, prefix := range s.names {
		want, ok := networks[name]
		if !ok {
			want = "none"
		}
		if got := route(r, prefix); got != want {
			s.t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
	for prefix := range r.FIB {
		if !prefix.IsSingleIP() && !slices.Contains(slices.Collect(maps.Values(s.names)), prefix) {
			s.t.Errorf("a route to %s", prefix)
		}
	}
	var got []string
	for _, b := range r.BorderRouters() {
		got = append(got, fmt.Sprintf("RT%d area %d %s %d via %d", b.RouterID, b.Area, b.Type, b.Cost, r.Next(b.NextHops[0]).Router.ID))
	}
	if !slices.Equal(got, routers) {
		s.t.Errorf("routers: %q, want %q", got, routers)
	}
}

func TestRFC2328_Table12_WithoutAreas(t *testing.T) {
	eachFamily(t, func(t *testing.T, f testnet.Family) {
		newSample(t, f, false).wantTable(6, map[string]string{
			"N1": "intra-area 10 via 3", "N2": "intra-area 10 via 3", "N3": "intra-area 7 via 3", "N4": "intra-area 8 via 3",
			"Ib": "intra-area 7", "Ia": "intra-area 12 via 10",
			"N6": "intra-area 8 via 10", "N7": "intra-area 12 via 10", "N8": "intra-area 10 via 10", "N9": "intra-area 11 via 10",
			"N10": "intra-area 13 via 10", "N11": "intra-area 14 via 10", "H1": "intra-area 21 via 10",
			"N12": "external-1 10 via 10", "N13": "external-1 14 via 5", "N14": "external-1 14 via 5", "N15": "external-1 17 via 10",
		}, "RT5 area 0 intra-area 6 via 5", "RT7 area 0 intra-area 8 via 10")
	})
}

func TestRFC2328_Tables13And14_WithAreasAndVirtualLinks(t *testing.T) {
	for _, f := range []testnet.Family{testnet.V2, testnet.V3} {
		t.Run(f.String(), func(t *testing.T) {
			s := newSample(t, f, true)
			table := map[string]string{
				"N1": "intra-area 4 via 1", "N2": "intra-area 4 via 2", "N3": "intra-area 1", "N4": "intra-area 3 via 3",
				"Ib": "intra-area 22 via 5", "Ia": "intra-area 27 via 5",
				"N6": "inter-area 15 via 5", "N7": "inter-area 19 via 5", "N8": "inter-area 18 via 5", "N9-N11,H1": "inter-area 36 via 5",
				"N12": "external-1 16 via 5", "N13": "external-1 16 via 5", "N14": "external-1 16 via 5", "N15": "external-1 23 via 5",
			}
			s.wantTable(4, table, "RT3 area 0 intra-area 21 via 5", "RT5 area 0 intra-area 8 via 5", "RT7 area 0 intra-area 14 via 5",
				"RT10 area 0 intra-area 22 via 5", "RT11 area 0 intra-area 25 via 5", "RT3 area 1 intra-area 1 via 3")

			s.virtualLink(1, 3, 4)
			s.Run(settle)
			table["Ib"], table["Ia"], table["N9-N11,H1"] = "intra-area 16 via 3", "intra-area 21 via 3", "inter-area 30 via 3"
			s.wantTable(4, table, "RT3 area 0 intra-area 1 via 3", "RT5 area 0 intra-area 8 via 5", "RT7 area 0 intra-area 14 via 5",
				"RT10 area 0 intra-area 16 via 3", "RT11 area 0 intra-area 19 via 3", "RT3 area 1 intra-area 1 via 3")
		})
	}
}
