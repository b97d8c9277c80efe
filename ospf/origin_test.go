package ospf_test

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// scoper is an overlay that marks or holds the router-LSA, and may set one cost for all links.
type scoper struct {
	probe
	mark   uint8
	holds  bool
	cost   uint16
	offers []string
}

func (o *scoper) New(a overlay.Area) overlay.Overlay { o.area = a; return o }
func (o *scoper) Hooks() overlay.AreaHooks           { return overlay.AreaHooks{Scope: o} }
func (o *scoper) Cost(overlay.Neighbor) uint16       { return o.cost }

func (o *scoper) Advertise(n overlay.Neighbor) (uint8, bool) { return 1, n.ID() != 7 }

func (o *scoper) Release(last, next *packet.RouterLSA) (uint8, bool) {
	for _, l := range next.Links {
		o.offers = append(o.offers, fmt.Sprint(last.Spare, next.Spare, l.Metric))
	}
	return o.mark, !o.holds
}

func scoped(t *testing.T) (*solo, *scoper, *peer) {
	o, port := &scoper{cost: 10}, slowRadio
	o.hooks.Cost, o.hooks.Advertise, port.Overlay = o, o, o
	s := newSolo(t, testnet.V3, ospf.Config{}, port)
	a := s.peer(1, 9).full()
	s.settled(a)
	o.offers = nil
	return s, o, a
}

func TestWhenAScoperIsAskedAndWhatBecomesOfItsAnswer(t *testing.T) {
	s, o, a := scoped(t)
	changed := func() { o.area.Changed(overlay.ChangedLinks) }
	for _, c := range []struct {
		name string
		do   func()
		want string // what it is offered, and then the mark, the cost and the rise of the number
	}{
		{"no change", changed, "[] 0 10 0"},
		{"a change", func() { o.cost, o.mark = 11, 3; changed() }, "[0 0 11] 3 11 1"},
		{"a mark is no change", changed, "[] 3 11 0"},
		{"Reoriginate", o.area.Reoriginate, "[3 0 11] 3 11 1"},
		{"only once", changed, "[] 3 11 0"},
		{"held", func() { o.cost, o.holds = 0, true; changed() }, "[3 0 1] 3 11 0"},
		{"a refresh goes everywhere, with what was held", func() { s.pass(1794 * second) }, "[] 0 1 1"},
		{"so does the answer to a stale copy", func() { o.cost = 12; a.update(s.newer(s.own(packet.KindRouter)[0].LSA, 4)) }, "[] 0 12 5"},
	} {
		before := s.own(packet.KindRouter)[0].Header.Seq
		c.do()
		s.pass(2 * second)
		want(t, c.name, fmt.Sprint(o.offers, s.routerLSA().Spare, s.routerLSA().Links[0].Metric, int(s.own(packet.KindRouter)[0].Header.Seq-before)), c.want)
		o.offers = nil
	}
}

func TestTheLinkToARestartingNeighborStaysAsTheOverlayLastGaveIt(t *testing.T) {
	s, o, a := scoped(t)
	hidden := s.peer(1, 7).full()
	s.settled(a, hidden)
	a.grace(60, 0, netip.Addr{})
	hidden.grace(60, 0, netip.Addr{})
	o.cost, a.hello.Neighbors = 20, nil
	a.greet()
	s.pass(5 * second)
	want(t, "links", s.routerLSA().Links, []packet.RouterLink{{Type: packet.LinkPointToPoint, Flags: 1, Metric: 10, ID: 9, Data: 1, NeighborInterface: 1}})

	for state, helped := range map[overlay.State]bool{overlay.Init: false, overlay.Exchange: true} {
		o.hooks.Flooding.FromTwoWay = true
		s = newSolo(t, testnet.V3, ospf.Config{}, s.cfg.Interfaces[0])
		a = s.peer(1, 9).begin()
		if s.settled(a); state == overlay.Init {
			a.hello.Neighbors = nil
			a.greet()
		}
		a.grace(60, 0, netip.Addr{})
		want(t, fmt.Sprint("helped in ", state), a.status().Restarting, helped)
	}
}

func TestRFC2328_13_4_WhichLSAsOfOthersAreOurOwn(t *testing.T) {
	s, a, b := between(t)
	network := func(addr string) packet.LSA {
		return s.lsa(packet.KindNetwork, 20, packet.IDFrom(ip(addr)), &packet.NetworkLSA{Routers: []packet.RouterID{20}})
	}
	lsas := []packet.LSA{network("10.0.1.5"), network("10.0.3.5"), network("10.0.4.5"), s.lsa(packet.KindSummary, 20, 0x0a000105, &packet.SummaryLSA{})}
	held := func() (list []bool) {
		s.settled(a, b)
		for _, l := range lsas {
			list = append(list, s.holds(l))
		}
		return list
	}
	a.update(lsas...)
	want(t, "a network-LSA with our address", held(), []bool{false, true, true, true})
	s.change(func(c *ospf.Config) {
		c.Interfaces = append(c.Interfaces, ospf.Interface{Index: 3, Passive: true, Addrs: []ospf.Address{{Prefix: netip.MustParsePrefix("10.0.3.5/24")}}})
	})
	want(t, "or with one that we gain", held(), []bool{false, false, true, true})
}

func TestRFC2328_12_1_6_AnLSAThatIsLongGoneStartsItsNumbersAgain(t *testing.T) {
	s, a, b := between(t)
	s.mustAnnounce("31.0.0.0/8", ospf.External{})
	for range 2 {
		s.mustAnnounce(thirty, ospf.External{})
		s.settled(a, b)
		want(t, "its number", s.own(packet.KindExternal)[0].Header.Seq, packet.InitialSeq)
		s.Withdraw(s.now, s.Prefix(thirty))
		s.settled(a, b)
	}
	s.Withdraw(s.now, s.Prefix("31.0.0.0/8"))
	s.pass(0)
	want(t, "the E bit goes with the last route", s.routerLSA().Flags, 0)
}

func TestWhoseLinkScopeLSAsArePassedOn(t *testing.T) {
	for name, c := range map[string]struct {
		network ospf.Network
		relay   bool
		want    string
	}{"on a wire": {ospf.PointToMultipoint, false, "[8 11]"}, "on a radio": {ospf.MANET, false, "[]"}, "with RelayLinkLSAs": {ospf.MANET, true, "[8]"}} {
		port := ospf.Interface{Network: c.network, Timers: slow, Overlay: &probe{hooks: overlay.LinkHooks{Flooding: overlay.FloodRules{RelayLinkLSAs: c.relay}}}}
		s := newSolo(t, testnet.V3, ospf.Config{}, port, port)
		a, b := s.peer(1, 8).full(), s.peer(1, 9).full()
		s.settled(a, b)
		a.update(s.lsa(packet.KindLink, 8, 1, &packet.LinkLSA{}), s.lsa(packet.KindGrace, 20, 1, &packet.GraceLSA{}))
		flooded, described := map[packet.LSType]bool{}, map[packet.LSType]bool{}
		for _, e := range s.take(packet.TypeUpdate) {
			for _, h := range s.headers(e.LSAs...) {
				flooded[h.Type] = true
			}
		}
		s.peer(1, 10).full()
		for _, h := range s.take(packet.TypeDD)[1].DD.Headers {
			if h.Adv != us {
				described[h.Type] = true
			}
		}
		want(t, name, fmt.Sprint(slices.Sorted(maps.Keys(flooded)), slices.Sorted(maps.Keys(described))), c.want+" "+c.want)

		otherRadios, nobodys := s.newer(s.lsa(packet.KindLink, us, 2, &packet.LinkLSA{}), 7), s.lsa(packet.KindLink, us, 3, &packet.LinkLSA{})
		a.update(otherRadios, nobodys, s.newer(s.lsa(packet.KindLink, us, 1, &packet.LinkLSA{}), 7))
		var kept []string
		for _, l := range s.own(packet.KindLink) {
			kept = append(kept, fmt.Sprintf("%d#%d", l.Header.ID, l.Header.Seq-packet.InitialSeq))
		}
		want(t, name+": copies of our own", strings.Join(kept, " "), map[bool]string{false: "1#8 2#0", true: "1#8 2#7 2#0"}[c.relay])
	}
}

func TestRFC5340_4_4_3_8_ALinkLSAFollowsItsInterface(t *testing.T) {
	s := newSolo(t, testnet.V3IPv4, ospf.Config{}, slowWire)
	link := func(addrs ...string) string {
		s.change(func(c *ospf.Config) {
			c.Interfaces[0].Addrs = []ospf.Address{{Prefix: netip.PrefixFrom(linkLocal(1, us), 64)}}
			for _, a := range addrs {
				c.Interfaces[0].Addrs = append(c.Interfaces[0].Addrs, ospf.Address{Prefix: netip.MustParsePrefix(a)})
			}
		})
		s.rest()
		body := packet.LinkLSA{IPv4: true}
		_ = body.Decode(3, s.own(packet.KindLink)[0].LSA)
		return fmt.Sprint(body.Addr, body.Prefixes)
	}
	want(t, "addresses", link("fd00::1/64", "1.0.0.1/24", "1.0.0.2/24", "2.0.0.1/32"), "1.0.0.1 [{1.0.0.0/24 0 0} {2.0.0.1/32 2 0}]")
	want(t, "none", link(), "invalid IP []")
}
