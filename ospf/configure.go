package ospf

import (
	"cmp"
	"errors"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// Configure replaces the whole configuration. Call it too when an interface or an address comes or goes.
// Adjacencies that the change does not touch stay up. After an error the old configuration stays.
func (e *Engine) Configure(now time.Duration, cfg Config) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	cfg = cfg.withDefaults()
	if cfg.RouterID != e.id || cfg.Version != e.version || cfg.routesIPv4() != e.ipv4 || cfg.InstanceID != e.cfg.InstanceID {
		return errors.New("the router ID, version, address family and instance ID of a running engine cannot change")
	}
	e.tick(now)
	if !e.stop.begun {
		e.apply(cfg)
	}
	return nil
}

func (e *Engine) apply(cfg Config) {
	if cfg.MaxPaths != e.cfg.MaxPaths {
		e.table.resendAll()
	}
	e.cfg = cfg
	e.ownAddrs = map[netip.Addr]bool{}
	for _, i := range cfg.Interfaces {
		for _, a := range i.Addrs {
			e.ownAddrs[a.Prefix.Addr()] = true
		}
	}
	for _, a := range slices.Clone(e.areas) {
		// Nothing that an area holds survives a change of its type (§3.6).
		if settings := cfg.area(a.id); settings.Type != a.cfg.Type {
			a.remove()
		} else {
			a.cfg = settings
		}
	}
	e.applyInterfaces(e.plan())
	for _, s := range cfg.Stubs {
		e.ensureArea(s.Area)
	}
	if !slices.ContainsFunc(e.areas, (*area).normal) {
		e.as.discardForeign()
	}
	for _, a := range e.areas {
		a.reconfigured()
	}
	e.updateRoles()
	e.table.reviewAll()
	e.recoverFromLimit()
	e.soon(&e.externals.review)
}

// applyInterfaces keeps the interfaces that can take their new settings, and replaces the others.
func (e *Engine) applyInterfaces(plans []ifacePlan) {
	kept := make([]*iface, len(plans))
	for _, i := range slices.Collect(e.eachIface) {
		if n := slices.IndexFunc(plans, i.continues); n >= 0 && kept[n] == nil {
			kept[n] = i
		} else {
			i.remove()
		}
	}
	for n, plan := range plans {
		if kept[n] != nil {
			kept[n].update(plan)
		} else {
			e.ensureArea(plan.Area).addIface(plan)
		}
	}
}

// ifacePlan is an OSPF interface as the configuration asks for it.
type ifacePlan struct {
	Interface
	// source is the address that packets come from. It is invalid if there is none.
	source    Address
	borrowed  bool   // source belongs to another interface
	given     Timers // before defaults
	costGiven bool
	// A virtual link has these.
	peer    packet.RouterID
	transit packet.AreaID
}

func (i *iface) continues(p ifacePlan) bool {
	c := &i.cfg
	if i.virtual() || p.peer != 0 {
		return c.peer == p.peer && c.transit == p.transit
	}
	if c.Index != p.Index || c.Area != p.Area || c.Network != p.Network || c.Name != p.Name ||
		c.Passive != p.Passive || c.Unicast != p.Unicast || !reflect.DeepEqual(c.Overlay, p.Overlay) {
		return false
	}
	if c.Overlay != nil && c.Retransmit != p.Retransmit { // an overlay's FloodRules are read once, and may depend on it
		return false
	}
	return c.source == p.source && c.borrowed == p.borrowed || !i.e.v2() && slices.Contains(p.Addrs, c.source)
}

func (e *Engine) plan() []ifacePlan {
	var plans []ifacePlan
	for _, c := range e.cfg.Interfaces {
		first, given := len(plans), c
		c = c.withDefaults()
		switch {
		case c.Passive:
			plans = append(plans, ifacePlan{Interface: c})
		case e.v2():
			plans = append(plans, e.planSubnets(c)...)
		case !slices.ContainsFunc(plans, func(p ifacePlan) bool { return p.Index == c.Index && !p.Passive }):
			plans = append(plans, planLink(c))
		}
		for n := first; n < len(plans); n++ {
			plans[n].given, plans[n].costGiven = given.Timers, given.Cost != 0
		}
	}
	for _, a := range e.cfg.Areas {
		for _, v := range a.VirtualLinks {
			c := Interface{Name: "vlink-" + v.Peer.String(), Network: PointToPoint, Unicast: true,
				MTU: e.virtualMTU(), Timers: v.Timers, Keys: v.Keys}
			plans = append(plans, ifacePlan{Interface: c.withDefaults(), peer: v.Peer, transit: a.ID})
		}
	}
	return plans
}

// planLink runs OSPFv3 once on a link, from a link-local address (RFC 5340 §2.1, §2.5).
func planLink(c Interface) ifacePlan {
	for _, a := range c.Addrs {
		if addr := a.Prefix.Addr(); addr.Is6() && addr.IsLinkLocalUnicast() {
			return ifacePlan{Interface: c, source: a}
		}
	}
	return ifacePlan{Interface: c}
}

// planSubnets runs OSPFv2 once for each subnet (§1.2). Further addresses are only announced.
func (e *Engine) planSubnets(c Interface) []ifacePlan {
	var plans []ifacePlan
	var lone []Address
	add := func(a Address) {
		p := ifacePlan{Interface: c, source: a}
		p.Addrs = []Address{a}
		plans = append(plans, p)
	}
	for _, a := range c.Addrs {
		switch {
		case !e.routable(a.Prefix.Addr()):
		case c.Network == MANET || a.lone():
			lone = append(lone, a)
		default:
			if n := slices.IndexFunc(plans, func(p ifacePlan) bool { return p.source.subnet() == a.subnet() }); n >= 0 {
				plans[n].Addrs = append(plans[n].Addrs, a)
			} else {
				add(a)
			}
		}
	}
	if len(plans) == 0 && len(lone) > 0 {
		add(lone[0])
		lone = lone[1:]
	}
	if len(plans) == 0 {
		p := ifacePlan{Interface: c}
		if c.Network == PointToPoint || c.Network == MANET {
			p.source, p.borrowed = e.borrowAddress(), true
		}
		return []ifacePlan{p}
	}
	plans[0].Addrs = append(plans[0].Addrs, lone...)
	return plans
}

// borrowAddress picks the source for an unnumbered link (§8.1): a loopback's address if there is one.
func (e *Engine) borrowAddress() Address {
	var loopback, other Address
	for _, c := range slices.Backward(e.cfg.Interfaces) {
		for _, a := range slices.Backward(c.Addrs) {
			if addr := a.Prefix.Addr(); e.routable(addr) && c.Loopback {
				loopback.Prefix = hostPrefix(addr)
			} else if e.routable(addr) {
				other.Prefix = hostPrefix(addr)
			}
		}
	}
	return cmp.Or(loopback, other)
}

// subnet is what the host reaches directly through the address.
func (a Address) subnet() netip.Prefix {
	if a.Peer.IsValid() {
		return netip.PrefixFrom(a.Peer, a.Prefix.Bits()).Masked()
	}
	return a.Prefix.Masked()
}

// lone reports whether the address says nothing of its neighbors' addresses.
func (a Address) lone() bool { return a.Prefix.IsSingleIP() && !a.Peer.IsValid() }
