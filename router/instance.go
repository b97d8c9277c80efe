package router

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"path"
	"slices"
	"strings"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// instance is an engine with its configuration.
type instance struct {
	settings
	engine     *ospf.Engine
	rib        *rib
	running    []ospf.Interface
	configured bool // the engine has the present settings
	moreRoutes bool // the engine may hold route changes that it has not yet given out
	connected  map[netip.Prefix]bool
	exported   map[netip.Prefix]ospf.External
	held       map[netip.Prefix]ospf.External // announcements of host routes that ours would displace
	bypass     bool                           // the host's own default route leads nowhere
	probe      *probe
	retired    bool
	opaque     map[opaqueKey]ospf.Opaque
}

// instances are in the order of the configuration.
type instances []*instance

func (all instances) named(name string) (*instance, error) {
	var names []string
	for _, in := range all {
		if in.name == name || name == "" && len(all) == 1 {
			return in, nil
		}
		names = append(names, in.name)
	}
	return nil, fmt.Errorf("there is no instance %q: use one of %q", name, names)
}

// speaker is what sets an instance's packets apart on a link.
type speaker struct {
	version    packet.Version
	ipv4       bool
	instanceID uint8
	vrf        string
}

// settings are an instance's configuration in the engine's terms.
type settings struct {
	speaker
	name      string
	routerID  packet.RouterID
	cfg       *config.Instance
	kernel    config.Kernel
	base      ospf.Config // all but the interfaces
	entries   []entry     // in the order in which they are tried
	externals map[netip.Prefix]config.External
}

// entry is an [[instance.interface]] with its keys read and its overlay made.
type entry struct {
	*config.Interface
	template ospf.Interface
}

func newSettings(c *config.Config, in *config.Instance) (s settings, err error) {
	s = settings{
		speaker: speaker{in.Version, in.IPv4(), in.InstanceID, in.VRF}, name: in.String(), cfg: in, kernel: c.Kernel,
		routerID: cmp.Or(in.RouterID, c.RouterID), externals: map[netip.Prefix]config.External{},
	}
	overV3 := s.ipv4 && s.version == packet.V3
	if overV3 {
		s.instanceID = cmp.Or(s.instanceID, 64) // RFC 5838 §2.1
	}
	s.base = ospf.Config{
		Version: s.version, IPv4: overV3, InstanceID: s.instanceID, LABit: in.LABit,
		StubRouter: in.StubRouter || in.AnnounceOnly, NoTransit: in.AnnounceOnly, RFC1583: in.RFC1583,
		NoRestartHelper: isFalse(in.RestartHelper), MaxPaths: int(in.MaxPaths), SPF: ospf.Backoff(in.SPF),
		MaxLSAs: int(min(c.Limits.LSAs, math.MaxInt32)), MaxNeighbors: int(min(c.Limits.Neighbors, math.MaxInt32)),
	}
	for _, a := range in.Areas {
		area, err := engineArea(c, a)
		if err != nil {
			return s, err
		}
		s.base.Areas = append(s.base.Areas, area)
	}
	home := packet.Backbone
	if len(in.Interfaces) > 0 {
		home = in.Interfaces[0].Area
	}
	for _, stub := range in.Announce {
		s.base.Stubs = append(s.base.Stubs, ospf.Stub{Area: *cmp.Or(stub.Area, &home), Prefix: stub.Prefix, Cost: stub.Cost})
	}
	for _, e := range in.Externals {
		s.externals[e.Prefix] = e
	}
	s.entries, err = newEntries(c, in.Interfaces)
	return s, err
}

func isFalse(b *bool) bool { return b != nil && !*b }

func engineArea(c *config.Config, a config.Area) (ospf.Area, error) {
	area := ospf.Area{
		ID: a.ID, Type: a.Type, NoSummary: isFalse(a.Summary), DefaultCost: a.DefaultCost, AlwaysTranslate: a.AlwaysTranslate,
		Ranges: engineRanges(a.Ranges), NSSARanges: engineRanges(a.NSSARanges),
	}
	for _, link := range a.VirtualLinks {
		keys, err := c.Keys(link.Authentication)
		if err != nil {
			return area, err
		}
		area.VirtualLinks = append(area.VirtualLinks, ospf.VirtualLink{Peer: link.RouterID, Timers: ospf.Timers(link.Intervals), Keys: keys})
	}
	return area, nil
}

func engineRanges(ranges []config.Range) (out []ospf.Range) {
	for _, r := range ranges {
		out = append(out, ospf.Range{Prefix: r.Prefix, Hide: isFalse(r.Advertise), Cost: r.Cost})
	}
	return out
}

func newEntries(c *config.Config, interfaces []config.Interface) ([]entry, error) {
	var named, others []entry
	hasRadio := slices.ContainsFunc(interfaces, isMANET)
	for n := range interfaces {
		i := &interfaces[n]
		t := ospf.Interface{
			Area: i.Area, Passive: i.Passive, Cost: i.Cost, Priority: *cmp.Or(i.Priority, new(uint8(1))),
			Timers: ospf.Timers(i.Intervals), MTUIgnore: i.MTUIgnore, Overlay: i.Overlay,
			QuickElection: *cmp.Or(i.QuickElection, &hasRadio), BitRate: i.BitRate,
		}
		for _, n := range i.Neighbors {
			t.Neighbors = append(t.Neighbors, ospf.StaticNeighbor{Addr: n.Addr.WithZone(""), Eligible: !isFalse(n.Eligible), Cost: n.Cost})
		}
		var err error
		if t.Keys, err = c.Keys(i.Authentication); err == nil && isMANET(*i) && t.Overlay == nil {
			t.Overlay, err = profile.New(i.Settings)
		}
		if err != nil {
			return nil, err
		}
		if i.Name != "" && !strings.ContainsAny(i.Name, "*?[") {
			named = append(named, entry{i, t})
		} else {
			others = append(others, entry{i, t})
		}
	}
	return append(named, others...), nil
}

func isMANET(i config.Interface) bool { return i.Network != nil && *i.Network == ospf.MANET }

func (e *entry) fitsName(l Link) bool {
	if l.Port { // A Hello sent from it would pass for one of its bridge's, and list no neighbor.
		return e.Name == l.Name
	}
	matches, _ := path.Match(e.Name, l.Name)
	return e.Name == "" || matches
}

func (e *entry) fitsAddress(a ospf.Address) bool {
	return len(e.Match) == 0 || slices.ContainsFunc(e.Match, func(p netip.Prefix) bool {
		return p.Contains(a.Prefix.Addr()) || p.Contains(a.Peer)
	})
}

func (e *entry) fits(l Link) bool {
	return e.fitsName(l) && (len(e.Match) == 0 || slices.ContainsFunc(l.Addrs, e.fitsAddress))
}

// selectLinks returns the OSPF interfaces that the entries make of the links that are up.
func (s *settings) selectLinks(links []Link) (selected []ospf.Interface) {
	for _, l := range links {
		for n := 0; l.Up && s.sees(l) && n < len(s.entries); n++ {
			e := &s.entries[n]
			if !e.fits(l) {
				continue
			}
			i := e.on(l, s.cfg.ReferenceBandwidth)
			// On OSPFv2, an entry takes only the addresses that it matches, and leaves the rest to later ones.
			var rest []ospf.Address
			if s.version == packet.V2 && slices.ContainsFunc(e.Match, func(p netip.Prefix) bool { return p.Addr().Is4() }) {
				i.Addrs = slices.DeleteFunc(slices.Clone(l.Addrs), func(a ospf.Address) bool { return !e.fitsAddress(a) })
				rest = slices.DeleteFunc(slices.Clone(l.Addrs), func(a ospf.Address) bool { return e.fitsAddress(a) || !a.Prefix.Addr().Is4() })
			}
			selected = append(selected, i)
			if l.Addrs = rest; len(rest) == 0 {
				break
			}
		}
	}
	return selected
}

// facing puts first the link-local address that is most like a configured neighbor's (RFC 6724 §5, rule 8).
// Where addresses are given by hand, that is the one by which the neighbor knows us.
func facing(neighbor netip.Addr, addrs []ospf.Address) []ospf.Address {
	const alike = 112 // bits
	like := func(a ospf.Address) bool {
		return neighbor.Is6() && netip.PrefixFrom(neighbor, alike).Contains(a.Prefix.Addr())
	}
	if at := slices.IndexFunc(addrs, like); at > 0 {
		return slices.Concat(addrs[at:at+1], addrs[:at], addrs[at+1:])
	}
	return addrs
}

// on fills in what depends on the link.
func (e *entry) on(l Link, referenceBandwidth uint32) ospf.Interface {
	i := e.template
	i.Index, i.Name, i.MTU, i.Loopback, i.Addrs = l.Index, l.Name, l.MTU, l.Loopback, l.Addrs
	if len(i.Neighbors) > 0 {
		i.Addrs = facing(i.Neighbors[0].Addr, i.Addrs)
	}
	i.Passive = i.Passive || l.Loopback
	if len(l.HardwareAddr) == len(i.HardwareAddr) {
		copy(i.HardwareAddr[:], l.HardwareAddr)
	}
	i.Unicast = *cmp.Or(e.Unicast, new(len(i.Neighbors) > 0 && !l.Multicast))
	switch {
	case e.Network != nil:
		i.Network = *e.Network
	case l.PointToPoint:
		i.Network = ospf.PointToPoint
	}
	if i.Cost == 0 && referenceBandwidth != 0 && l.Speed != 0 && !l.Loopback {
		i.Cost = uint16(min(max(uint64(referenceBandwidth)/l.Speed, 1), math.MaxUint16))
	}
	return i
}
