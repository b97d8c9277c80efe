package frrimport

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// entry becomes an [[instance.interface]].
type entry struct {
	name  string
	match []netip.Prefix
	params
	iface    *iface
	settings []*setting
	maybe    bool // the files do not tell whether any interface fits
}

// entries returns the interfaces of a process. One that has settings but no
// area of its own gets an entry for each area that "network" lines may put it
// in. Entries without a name then take all other interfaces.
func (r *router) entries(p *process) (list []entry) {
	groups := r.networkGroups(p)
	for _, name := range r.interfaces.keys {
		i := r.interfaces.at(name)
		for _, addr := range i.scopes(p) {
			e := entry{name: name, iface: i}
			if e.params, e.settings = i.params(p, addr); addr.IsValid() {
				e.match = []netip.Prefix{netip.PrefixFrom(addr, addr.BitLen())}
			}
			switch {
			case e.area != nil && (e.process == p.number || p.version == packet.V3):
				list = append(list, e)
			case e.area == nil && (len(e.settings) > 0 || i.bandwidth != 0):
				list = append(list, e.inNetworks(groups)...)
			}
		}
	}
	for _, g := range groups {
		list = append(list, entry{match: g.prefixes, params: params{area: &g.area}, iface: new(iface), maybe: true})
	}
	return list
}

// scopes returns the addresses that have settings of their own, and then the zero one for the rest.
func (i *iface) scopes(p *process) (list []netip.Addr) {
	for _, s := range i.settings {
		if s.isFor(p) && s.addr.IsValid() && !slices.Contains(list, s.addr) {
			list = append(list, s.addr)
		}
	}
	return append(list, netip.Addr{})
}

// group is "network" lines of one area.
type group struct {
	area     packet.AreaID
	prefixes []netip.Prefix
}

// networkGroups joins the lines of each area, but keeps a prefix ahead of a
// shorter one of another area that covers it.
func (r *router) networkGroups(p *process) (groups []group) {
	networks := slices.Clone(p.networks)
	slices.SortStableFunc(networks, func(a, b network) int { return b.prefix.Bits() - a.prefix.Bits() })
	for _, n := range networks {
		after := 0 // the groups that must come first
		for i, g := range groups {
			if g.area != n.area && slices.ContainsFunc(g.prefixes, n.prefix.Overlaps) {
				r.warn(n.line, "it overlaps a network of area %s: the longer prefix wins", g.area)
				after = i + 1
			}
		}
		i := slices.IndexFunc(groups[after:], func(g group) bool { return g.area == n.area })
		if i < 0 {
			groups = append(groups, group{n.area, []netip.Prefix{n.prefix}})
		} else if g := &groups[after+i]; !slices.Contains(g.prefixes, n.prefix) {
			g.prefixes = append(g.prefixes, n.prefix)
		}
	}
	return groups
}

// inNetworks returns a copy of e for each group that it may be in.
func (e entry) inNetworks(groups []group) (list []entry) {
	addrs := e.iface.addrs
	if e.match != nil {
		addrs = e.match
	}
	taken := map[int]bool{}
	for _, a := range addrs {
		if i := slices.IndexFunc(groups, func(g group) bool { return contains(g.prefixes, a.Addr()) }); i >= 0 {
			taken[i] = true
		}
	}
	for i, g := range groups {
		switch {
		case e.match != nil && taken[i]:
			e.area = &g.area
			return []entry{e}
		// If the files give no address that fits, the interface gets one elsewhere.
		case e.match == nil && (taken[i] || len(taken) == 0):
			in := e
			in.area, in.match, in.maybe = &g.area, g.prefixes, len(taken) == 0 && len(groups) > 1
			list = append(list, in)
		}
	}
	return list
}

func contains(prefixes []netip.Prefix, a netip.Addr) bool {
	return slices.ContainsFunc(prefixes, func(p netip.Prefix) bool { return p.Contains(a) })
}

// mayReach reports whether the address can be on one of the entry's subnets.
func (e entry) mayReach(a netip.Addr) bool {
	subnets := slices.DeleteFunc(slices.Clone(e.iface.addrs), func(p netip.Prefix) bool { return !p.Addr().Is4() || p.IsSingleIP() })
	if len(subnets) == 0 {
		subnets = slices.DeleteFunc(slices.Clone(e.match), netip.Prefix.IsSingleIP)
	}
	return len(subnets) == 0 || contains(subnets, a)
}

func (e entry) isPassive(p *process) bool { return *cmp.Or(e.passive, &p.passiveDefault) }

// inAnyVRF reports whether the entry comes from an "interface" block that names no VRF.
func (e entry) inAnyVRF() bool {
	return len(e.settings) > 0 && !slices.ContainsFunc(e.settings, func(s *setting) bool { return s.vrf != nil })
}
