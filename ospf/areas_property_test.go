package ospf_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// domain is a random network of several areas. Area a has its networks in 172.(16+a)/16, and its
// external routes in 100.a/16.
type domain struct {
	scene
	members map[packet.AreaID][]*testnet.Router
	spare   []*testnet.Link // no area needs them to stay whole
	statics map[*testnet.Router]map[netip.Prefix]ospf.External
	unused  []netip.Addr
}

func (d *domain) chance(p float64) bool { return d.Rand.Float64() < p }

func pick[T any](d *domain, list []T) T { return list[d.Rand.IntN(len(list))] }

func newDomain(t *testing.T, f testnet.Family, seed uint64) *domain {
	d := &domain{
		scene:   scene{Net: testnet.New(t, f, seed), t: t},
		members: map[packet.AreaID][]*testnet.Router{}, statics: map[*testnet.Router]map[netip.Prefix]ospf.External{},
	}
	backbone := d.addArea(ospf.Area{}, nil)
	last := packet.AreaID(2 + d.Rand.IntN(2))
	for id := packet.AreaID(1); id <= last; id++ {
		borders := slices.Compact([]*testnet.Router{pick(d, backbone), pick(d, backbone)})
		settings := d.randomArea(id)
		inner := d.addArea(settings, borders)
		if settings.Type == ospf.NormalArea && f != testnet.V3IPv4 && d.chance(0.7) {
			d.addVirtualLink(id, borders[0], inner[0])
			d.addArea(d.randomArea(id+last), inner[:1])
		}
	}
	d.r = d.Routers
	d.Run(0)
	for id := range 2*last + 1 {
		d.addExternals(id)
	}
	if d.chance(0.5) {
		d.static(pick(d, backbone), ospf.External{Prefix: d.defaultRoute()})
	} else if d.chance(0.3) {
		r := pick(d, backbone)
		r.Config.Stubs = append(r.Config.Stubs, ospf.Stub{Prefix: d.defaultRoute()})
	}
	return d
}

func (d *domain) randomArea(id packet.AreaID) ospf.Area {
	a := ospf.Area{ID: id, Type: pick(d, []ospf.AreaType{ospf.NormalArea, ospf.NormalArea, ospf.StubArea, ospf.NSSA, ospf.NSSA})}
	a.NoSummary = a.Type != ospf.NormalArea && d.chance(0.3)
	return a
}

// addArea returns the area's new routers.
func (d *domain) addArea(settings ospf.Area, borders []*testnet.Router) []*testnet.Router {
	id := settings.ID
	inner := d.AddRouters(2 + d.Rand.IntN(2))
	all := slices.Concat(borders, inner)
	d.members[id] = all
	for k, r := range all {
		own := settings
		if d.chance(0.6) {
			own.Ranges = []ospf.Range{{Prefix: d.Prefix(fmt.Sprintf("172.%d.0.0/16", 16+uint32(id)))}}
		}
		if own.Type == ospf.NSSA && d.chance(0.6) {
			own.NSSARanges = []ospf.Range{{Prefix: d.Prefix(fmt.Sprintf("100.%d.0.0/16", uint32(id)))}}
		}
		own.AlwaysTranslate = own.Type == ospf.NSSA && d.chance(0.3)
		r.Config.Areas = append(r.Config.Areas, own)
		if d.chance(0.6) {
			r.AddPassive(fmt.Sprintf("172.%d.%d.1/24", 16+uint32(id), k)).Area = id
		}
	}
	for _, r := range inner {
		r.Loopback.Area, r.Loopback.Down = id, d.chance(0.2)
		if d.chance(0.2) { // an uplink as PPP gives it
			p := r.AddPassive(fmt.Sprintf("9.0.%d.5/32", uint32(r.ID)))
			p.Area, p.Addrs[0].Peer = id, p.Addr().Next()
		}
	}
	d.unused = append(d.unused, d.Prefix(fmt.Sprintf("172.%d.99.1/32", 16+uint32(id))).Addr(), d.Prefix(fmt.Sprintf("100.%d.99.1/32", uint32(id))).Addr())

	order := d.Rand.Perm(len(all))
	for k := 1; k < len(order); k++ {
		d.join(id, all[order[k]], all[order[d.Rand.IntN(k)]])
	}
	for range d.Rand.IntN(3) {
		if a, b := pick(d, all), pick(d, all); a != b {
			d.spare = append(d.spare, d.join(id, a, b))
		}
	}
	return inner
}

func (d *domain) join(area packet.AreaID, a, b *testnet.Router) *testnet.Link {
	l := d.Connect(ospf.Interface{Network: ospf.PointToPoint, Area: area}, a, b)
	for _, p := range l.Ports {
		p.Cost = uint16(10 * (1 + d.Rand.IntN(4)))
	}
	return l
}

func (d *domain) addVirtualLink(transit packet.AreaID, a, b *testnet.Router) {
	settings := func(r *testnet.Router) *ospf.Area {
		return &r.Config.Areas[slices.IndexFunc(r.Config.Areas, func(a ospf.Area) bool { return a.ID == transit })]
	}
	settings(a).VirtualLinks, settings(b).VirtualLinks = []ospf.VirtualLink{{Peer: b.ID}}, []ospf.VirtualLink{{Peer: a.ID}}
	// In OSPF, a range that only one end has draws packets to the other, which has no discard route for them.
	settings(b).Ranges = settings(a).Ranges
	b.Config.StubRouter = d.chance(0.2)
}

// addExternals has some of an area's routers announce routes, now and then the same one.
func (d *domain) addExternals(area packet.AreaID) {
	for _, r := range d.members[area] {
		if !slices.ContainsFunc(r.Config.Areas, func(a ospf.Area) bool { return a.Type != ospf.StubArea }) || d.chance(0.5) {
			continue
		}
		prefix := pick(d, []string{"100.%d.1.0/24", "100.%d.2.0/24", "100.%d.3.0/24", "100.%d.0.0/16"})
		route := ospf.External{Prefix: d.Prefix(fmt.Sprintf(prefix, uint32(area))), Type1: d.chance(0.5), Metric: uint32(10 * d.Rand.IntN(5))}
		if at := slices.IndexFunc(r.Ports[1:], func(p *testnet.Port) bool { return p.Passive }); at >= 0 && d.chance(0.5) {
			route.Gateway = r.Ports[1+at].Addr().Next()
		}
		d.static(r, route)
	}
}

func (d *domain) static(r *testnet.Router, route ospf.External) {
	if d.statics[r] == nil {
		d.statics[r] = map[netip.Prefix]ospf.External{}
	}
	d.statics[r][route.Prefix] = route
	if err := r.Announce(d.Now, route); err != nil {
		d.t.Fatal(err)
	}
}

// follow sends a packet down every next hop. It reports a loop, and if want is valid, a packet that does not
// leave by a route to that prefix.
func (d *domain) follow(r *testnet.Router, dst netip.Addr, want netip.Prefix, passed []packet.RouterID) error {
	if passed = append(passed, r.ID); slices.Index(passed, r.ID) < len(passed)-1 {
		return fmt.Errorf("a packet to %s loops: %v", dst, passed)
	}
	var route ospf.Route
	for bits := dst.BitLen(); bits >= 0 && !route.Prefix.IsValid(); bits-- {
		p := netip.PrefixFrom(dst, bits).Masked()
		if route = r.FIB[p]; d.statics[r][p].Prefix.IsValid() { // the host's own route comes first
			route = ospf.Route{Prefix: p, Connected: true}
		}
	}
	if route.Connected || len(route.NextHops) == 0 {
		if want.IsValid() && (!route.Connected || route.Prefix != want) {
			return fmt.Errorf("a packet to %s ends after %v, by the route %+v", want, passed, route)
		}
		return nil
	}
	for _, hop := range route.NextHops {
		if in := r.Next(hop); in != nil {
			if err := d.follow(in.Router, dst, want, passed); err != nil {
				return err
			}
		} else if d.statics[r][route.Prefix].Gateway != hop.Gateway {
			return fmt.Errorf("a packet to %s is sent to nobody after %v, by the route %+v", dst, passed, route)
		}
	}
	return nil
}

func (d *domain) everyPacketArrivesAndNoneLoops() error {
	var announced []netip.Prefix
	for _, r := range d.Routers {
		for _, p := range r.Ports {
			if p.Passive && !p.Down && !p.Addrs[0].Peer.IsValid() {
				announced = append(announced, p.Addrs[0].Prefix.Masked())
			}
		}
		for p := range d.statics[r] {
			if p.Bits() > p.Addr().BitLen()-16 { // a range may take in a shorter one, and drop its unused parts
				announced = append(announced, p)
			}
		}
	}
	for _, r := range d.Routers {
		for _, p := range announced {
			if err := d.follow(r, p.Addr(), p, nil); err != nil {
				return err
			}
		}
		for _, dst := range d.unused {
			if err := d.follow(r, dst, netip.Prefix{}, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *domain) change() {
	for _, l := range d.spare {
		l.SetDown(d.chance(0.5))
	}
	for _, r := range d.Routers {
		for _, p := range sortedKeys(d.statics[r]) {
			if d.chance(0.3) {
				delete(d.statics[r], p)
				r.Withdraw(d.Now, p)
			}
		}
	}
}

func sortedKeys(routes map[netip.Prefix]ospf.External) (keys []netip.Prefix) {
	for p := range routes {
		keys = append(keys, p)
	}
	slices.SortFunc(keys, netip.Prefix.Compare)
	return keys
}

func TestInRandomNetworksOfAreasEveryPacketArrivesAndNoneLoops(t *testing.T) {
	for seed := range *seeds {
		f := testnet.Families[seed%len(testnet.Families)]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := newDomain(t, f, uint64(seed))
			for range 2 {
				d.Run(2 * time.Minute)
				d.Until(0, d.everyPacketArrivesAndNoneLoops)
				d.change()
			}
		})
	}
}
