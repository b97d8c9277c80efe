package router

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// view is a snapshot of a rib, which is compared with the kernel without the router's lock.
type view struct {
	device       int
	table        uint32
	protocol     uint8
	fib          table
	ownsKernel   bool // fib is the kernel's table
	links        []Link
	used         map[int]netip.Addr // the links that OSPF speaks on; for a radio, with its IPv4 address
	routes       map[netip.Prefix]viewRoute
	announced    map[netip.Prefix]string // with the instance that does so
	idleGateways []settings

	kernel *linux.Inspector
	err    error // the first failure to ask it
}

// viewRoute is the preferred route to a prefix. It counts as installed if it was given to the FIB.
type viewRoute struct {
	Route
	withheld string // why not, if it is a learned one
}

func (r *Router) viewOf(b *rib) *view {
	v := &view{
		device: b.device, table: b.table, protocol: cmp.Or(r.cfg.Kernel.Protocol, linux.DefaultProtocol), fib: b.fib, ownsKernel: b.kernel != nil,
		links: r.links, used: map[int]netip.Addr{}, routes: map[netip.Prefix]viewRoute{}, announced: map[netip.Prefix]string{},
	}
	var names namer
	for _, in := range b.instances {
		for _, route := range in.engine.Routes() {
			if _, winner := b.lookUp(route.Prefix, true); winner == in || winner == nil {
				why := b.whyWithheld(in, route)
				installed := why == "" && !route.Connected
				v.routes[route.Prefix] = viewRoute{Route{in.name, route, names.of(route.NextHops, r.links), installed}, why}
			}
		}
		for p := range in.exported {
			v.announced[p] = in.name
		}
		for _, stub := range in.base.Stubs {
			v.announced[stub.Prefix] = in.name
		}
		for _, i := range in.running {
			if !i.Passive {
				v.used[i.Index] = cmp.Or(v.used[i.Index], radioAddress(i))
			}
		}
		if _, found := r.exporter.uplink(in); in.conditional() && !found {
			v.idleGateways = append(v.idleGateways, in.settings)
		}
	}
	return v
}

func (b *rib) whyWithheld(in *instance, route ospf.Route) string {
	switch {
	case route.Connected:
		return ""
	case in.cfg.AnnounceOnly || b.fib == nil:
		return "the instance installs no routes"
	case !in.accepts(route):
		return "the instance's accept filter refuses it"
	case b.choose(route.Prefix).Type == ospf.Unreachable:
		return "it would displace the host's own route, which this router announces"
	}
	return ""
}

func (v *view) failed(err error) { v.err = cmp.Or(v.err, err) }

// longest returns the longest prefix that holds an address.
func longest[T any](m map[netip.Prefix]T, addr netip.Addr) (netip.Prefix, bool) {
	for bits := addr.BitLen(); bits >= 0; bits-- {
		p := netip.PrefixFrom(addr, bits).Masked()
		if _, ok := m[p]; ok {
			return p, true
		}
	}
	return netip.Prefix{}, false
}

func (v *view) match(addr netip.Addr) (viewRoute, bool) {
	p, ok := longest(v.routes, addr)
	return v.routes[p], ok
}

func (v *view) ours(w linux.Way) bool { return w.Protocol == v.protocol && w.Table == v.table }

// describe words a way as ip(8) does.
func (v *view) describe(w linux.Way) string {
	switch {
	case w.Refusal != "":
		return "nowhere: " + w.Refusal
	case w.Local:
		return "to this host"
	}
	text := w.Prefix.String()
	if w.Gateway.IsValid() {
		text += " via " + w.Gateway.String()
	}
	text += fmt.Sprintf(" dev %s proto %d metric %d", linkName(v.links, w.Interface), w.Protocol, w.Metric)
	if w.Table != linux.MainTable {
		text += fmt.Sprint(" table ", w.Table)
	}
	if w.Source.IsValid() {
		text += " src " + w.Source.String()
	}
	if w.NoCarrier {
		text += " linkdown"
	}
	return text
}

// explain says how the kernel's way to an address differs from OSPF's route, if there is one. It may find nothing to say.
func (v *view) explain(addr netip.Addr, route viewRoute, found bool, w linux.Way) Finding {
	switch {
	case w.Local:
		return Finding{}
	case w.NoCarrier:
		return v.noCarrier(route.Instance, addr, w)
	case !found && w.Refusal != "":
		return fault(CausePath, "", "", "neither OSPF nor the host has a way to %s: no reachable router announces it, or a default route", addr)
	case !found:
		return note(CausePath, "", "", "OSPF has no route to %s, and the packet follows one of the host's own", addr)
	case route.withheld != "":
		f := note(CausePath, route.Instance, "", "OSPF's route to %s is not installed: %s", route.Prefix, route.withheld)
		f.Fault = w.Refusal != ""
		return f
	case route.Type == ospf.Discard:
		return note(CausePath, route.Instance, "", "%s lies in our range %s and in no network of it, so it is discarded", addr, route.Prefix)
	case route.Connected:
		return v.compareAttached(addr, route, w)
	case !route.Installed:
		return fault(CauseFIB, route.Instance, "", "the route to %s is not in the kernel yet, or was refused: 'gospf show problems' gives the reason", route.Prefix)
	case !v.ownsKernel:
		return Finding{}
	}
	f := v.compareInstalled(addr, route, w)
	if f.Message == "" && !v.ours(w) {
		return note(CausePath, route.Instance, "", "the host has a route of its own to %s, which the kernel prefers to OSPF's", w.Prefix)
	}
	return f
}

func (v *view) noCarrier(instance string, addr netip.Addr, w linux.Way) Finding {
	name := linkName(v.links, w.Interface)
	return fault(CausePath, instance, name, "packets to %s are lost, since the kernel uses \"%s\" though %s has no carrier: %s",
		addr, v.describe(w), name, linux.IgnoreLinkDown(name, addr.Is6()))
}

// compareInstalled judges the kernel's way to an address for which one of our routes is the best match.
func (v *view) compareInstalled(addr netip.Addr, route viewRoute, w linux.Way) Finding {
	same := func(h ospf.NextHop) bool { return h.Interface == w.Interface && h.Gateway == w.Gateway }
	internal := route.Type == ospf.IntraArea || route.Type == ospf.InterArea
	switch {
	case w.NoCarrier:
		return v.noCarrier(route.Instance, addr, w)
	case v.ours(w) || slices.ContainsFunc(route.NextHops, same):
		return v.compareSource(route, w)
	case w.Table != v.table && v.table != linux.MainTable && v.device == 0:
		return v.compareRules(route)
	case w.Refusal != "":
		return fault(CausePath, route.Instance, "", "OSPF's route to %s is installed, but the kernel drops packets to %s, since %s: "+
			"look for it in 'ip route show table all' and 'ip rule'", route.Prefix, addr, w.Refusal)
	case w.Table == v.table && (route.Prefix.Bits() == 0 || w.Prefix.Bits() > route.Prefix.Bits()):
		return Finding{} // an uplink, or another program's route to a part of the prefix
	}
	why := "remove that route, or give it a higher metric than kernel.metric"
	if w.Table != v.table {
		why = "a rule leads there first; see 'ip rule'"
	}
	f := note(CausePath, route.Instance, "", "packets to %s follow \"%s\" and not OSPF's route to %s: %s", addr, v.describe(w), route.Prefix, why)
	f.Fault = internal && w.Gateway.IsValid() // A network that the host is on itself is no detour.
	return f
}

func (v *view) compareRules(route viewRoute) Finding {
	ipv6, option := route.Prefix.Addr().Is6(), "-4"
	if ipv6 {
		option = "-6"
	}
	ruled, err := v.kernel.HasRule(v.table, ipv6)
	if v.failed(err); !ruled && err == nil {
		return fault(CausePath, route.Instance, "", "no rule leads to table %d, so OSPF's route to %s is never used: ip %s rule add lookup %[1]d",
			v.table, route.Prefix, option)
	}
	return note(CausePath, route.Instance, "", "the host's own packets to %s do not use table %d: if they should, see 'ip %s rule'", route.Prefix, v.table, option)
}

// compareSource finds a source address that no announcement of ours leads back to.
func (v *view) compareSource(route viewRoute, w linux.Way) Finding {
	if !w.Source.IsGlobalUnicast() {
		return Finding{}
	}
	own, _ := v.match(w.Source)
	covering, announced := longest(v.announced, w.Source)
	if own.Connected || announced && covering.Bits() > 0 {
		return Finding{}
	}
	f := note(CauseSource, route.Instance, "", "the host's own packets to %s come from %s, which OSPF does not announce, so answers may not return: "+
		`set kernel.source to an address that it does, or to "loopback"`, route.Prefix, w.Source)
	f.Fault = !announced // Our default route may bring them back.
	return f
}

// compareAttached judges the kernel's way to an address on a network that we announce as attached.
func (v *view) compareAttached(addr netip.Addr, route viewRoute, w linux.Way) Finding {
	if len(route.NextHops) == 0 || route.Prefix.IsSingleIP() || w.Refusal == "" && w.Prefix.Bits() >= route.Prefix.Bits() {
		return Finding{}
	}
	name := linkName(v.links, route.NextHops[0].Interface)
	fix := fmt.Sprintf("ip route add %s dev %s", route.Prefix, name)
	if w.Table != 0 && w.Table != linux.MainTable {
		fix += fmt.Sprint(" table ", w.Table)
	}
	return fault(CausePath, route.Instance, name, "OSPF announces %s on %s, but the kernel's way to %s is \"%s\": %s",
		route.Prefix, name, addr, v.describe(w), fix)
}

// compareAnnounced judges the kernel's way to an address that we attract traffic for, without being attached to it.
func (v *view) compareAnnounced(addr netip.Addr, p netip.Prefix, w linux.Way) Finding {
	instance, learned := v.announced[p], v.routes[w.Prefix]
	switch {
	case w.NoCarrier:
		return v.noCarrier(instance, addr, w)
	case w.NoRoute:
		return note(CausePath, instance, "", "this router announces %s, but has no route of its own to %s", p, addr)
	case v.ours(w) && w.Prefix.Bits() < p.Bits() && learned.Instance == instance:
		return note(CausePath, instance, "", "this router announces %s, but sends packets for %s back by its route to %s, where they may loop: "+
			"ip route add unreachable %[1]s metric 4000000000", p, addr, w.Prefix)
	case v.ours(w) && w.Prefix == p && learned.Instance == instance && learned.Type >= ospf.External1:
		return note(CausePath, instance, "", "this router announces %s, and sends its packets to another that does: if that one does the same, they loop", p)
	}
	return Finding{}
}

// examineRoutes compares each route that is installed or announced. Like findings are told once, with their number.
func (v *view) examineRoutes() (findings []Finding) {
	type kind struct {
		cause           ospf.Cause
		instance, iface string
		fault           bool
		table           uint32
		announced       bool
	}
	places, more, ipv6Routes := map[kind]int{}, map[int]int{}, 0
	add := func(f Finding, w linux.Way, announced bool) {
		k := kind{f.Cause, f.Instance, f.Interface, f.Fault, w.Table, announced}
		if at, known := places[k]; known {
			more[at]++
		} else if f.Message != "" {
			places[k], findings = len(findings), append(findings, f)
		}
	}
	for _, p := range slices.SortedFunc(maps.Keys(v.routes), netip.Prefix.Compare) {
		route := v.routes[p]
		if route.Installed && p.Addr().Is6() {
			ipv6Routes++
		}
		switch {
		case route.Connected:
			f, w := v.sample(p, func(addr netip.Addr, w linux.Way) Finding { return v.compareAttached(addr, route, w) })
			add(f, w, true)
		case route.Installed && v.ownsKernel && route.Type != ospf.Discard:
			f, w := v.sample(p, func(addr netip.Addr, w linux.Way) Finding { return v.compareInstalled(addr, route, w) })
			if v.fib.Installed(p) { // and so has not changed meanwhile
				add(f, w, false)
			}
		}
	}
	for _, p := range slices.SortedFunc(maps.Keys(v.announced), netip.Prefix.Compare) {
		f, w := v.sample(p, func(addr netip.Addr, w linux.Way) Finding { return v.compareAnnounced(addr, p, w) })
		add(f, w, true)
	}
	for at, n := range more {
		findings[at].Message += fmt.Sprintf(" (and likewise for %d more prefixes)", n)
	}
	for _, f := range linux.CheckRouteLimit(ipv6Routes) {
		findings = append(findings, fault(CauseHost, "", "", "%s: %s", f.Message, f.Fix))
	}
	return findings
}

// sample judges a few addresses of a prefix that no longer one of OSPF's holds. It finds
// something only if all of them do, since another program may have a route to a part.
func (v *view) sample(p netip.Prefix, judge func(netip.Addr, linux.Way) Finding) (f Finding, way linux.Way) {
	for _, pattern := range []byte{0x55, 0xaa, 0x33} {
		addr := addressIn(p, pattern)
		if longer, ok := longest(v.routes, addr); ok && longer.Bits() > p.Bits() {
			continue
		}
		w, err := v.kernel.Way(addr, v.device, 0)
		if v.failed(err); err != nil || w.Local {
			continue
		}
		if f, way = judge(addr, w), w; f.Message == "" || p.IsSingleIP() {
			break
		}
	}
	return f, way
}

// addressIn fills the host bits of a prefix with a pattern.
func addressIn(p netip.Prefix, pattern byte) netip.Addr {
	b := p.Addr().AsSlice()
	for i := range b {
		b[i] |= pattern & (0xff >> max(p.Bits()-8*i, 0))
	}
	addr, _ := netip.AddrFromSlice(b)
	return addr
}
