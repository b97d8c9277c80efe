package testnet

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Router is an engine with its host. Engine is nil until the first run, and while it is crashed.
type Router struct {
	*ospf.Engine
	ID packet.RouterID
	// Config's interfaces come from Ports. Changes to either take effect at the next run.
	Config ospf.Config
	Ports  []*Port
	// Loopback is the first port, with a host prefix in the backbone.
	Loopback *Port
	// FIB is built from the route changes that the engine has put out.
	FIB    map[netip.Prefix]ospf.Route
	Events []ospf.Event

	net      *Net
	applied  ospf.Config
	deadline time.Duration
	crashed  bool
	// While stopped it has no engine, and until that has resumed it forwards by the last one's routes.
	stopped, inherited bool
}

// Port is a router's interface.
type Port struct {
	ospf.Interface
	Router *Router
	Link   *Link
	Down   bool
	Deaf   bool // it sends, but hears nothing
}

// Link is a wire, a LAN or a radio channel.
type Link struct {
	Ports  []*Port
	Subnet netip.Prefix
	// Hears says whether a frame gets from one router to another; nil is always.
	Hears func(from, to *Router) bool
}

// AddRouters adds routers with the IDs 0.0.0.1, 0.0.0.2 and so on.
func (n *Net) AddRouters(count int) []*Router {
	for range count {
		number := len(n.Routers) + 1
		r := &Router{ID: packet.RouterID(number), net: n}
		r.Config = ospf.Config{RouterID: r.ID, Version: n.Version, IPv4: n.IPv4, Seed: n.Rand.Uint64()}
		r.Loopback = r.AddPassive(fmt.Sprintf("10.255.%d.%d/32", number>>8, number&255))
		r.Loopback.Name, r.Loopback.Loopback = "lo", true
		n.Routers = append(n.Routers, r)
	}
	return slices.Clone(n.Routers[len(n.Routers)-count:])
}

// AddPassive adds a passive interface with an address, given as for [Family.Prefix].
func (r *Router) AddPassive(address string) *Port {
	return r.addPort(ospf.Interface{Passive: true, Addrs: []ospf.Address{{Prefix: r.net.Prefix(address)}}}, &Link{})
}

func (r *Router) addPort(c ospf.Interface, l *Link) *Port {
	c.Index = len(r.Ports) + 1
	c.Name = fmt.Sprintf("eth%d", c.Index)
	p := &Port{Interface: c, Router: r, Link: l}
	r.Ports, l.Ports = append(r.Ports, p), append(l.Ports, p)
	return p
}

// Connect joins routers by a new link. Each port starts as a copy of like, and gets its addresses:
// on a MANET, a host prefix.
func (n *Net) Connect(like ospf.Interface, routers ...*Router) *Link {
	n.links++
	l := &Link{Subnet: n.Prefix(fmt.Sprintf("%d.%d.0.0/16", 20+n.links>>8, n.links&255))}
	for _, r := range routers {
		host := r.ID.Addr().As4()
		addr := l.Subnet.Addr().AsSlice()
		copy(addr[len(addr)-2:], host[2:])
		own, _ := netip.AddrFromSlice(addr)
		bits := l.Subnet.Bits()
		if like.Network == ospf.MANET {
			bits = own.BitLen()
		}
		local := netip.AddrFrom16([16]byte{0xfe, 0x80, 12: byte(n.links >> 8), byte(n.links), host[2], host[3]})
		like.Addrs = []ospf.Address{{Prefix: netip.PrefixFrom(own, bits)}, {Prefix: netip.PrefixFrom(local, 64)}}
		like.HardwareAddr = [6]byte{2, 0, byte(n.links >> 8), byte(n.links), host[2], host[3]}
		r.addPort(like, l)
	}
	return l
}

// SetDown takes the link's carrier away, or gives it back.
func (l *Link) SetDown(down bool) {
	for _, p := range l.Ports {
		p.Down = down
	}
}

// Addr returns the port's first address.
func (p *Port) Addr() netip.Addr { return p.Addrs[0].Prefix.Addr() }

// Source returns the address that the port's packets come from.
func (p *Port) Source() netip.Addr {
	if p.Router.net.Version == packet.V3 {
		return p.Addrs[len(p.Addrs)-1].Prefix.Addr()
	}
	return p.Addr()
}

func (p *Port) has(addr netip.Addr) bool {
	return slices.ContainsFunc(p.Addrs, func(a ospf.Address) bool { return a.Prefix.Addr() == addr })
}

func (p *Port) reaches(to *Port) bool {
	return p != to && !p.Down && !to.Down && !to.Deaf && !to.Router.crashed && (p.Link.Hears == nil || p.Link.Hears(p.Router, to.Router))
}

func (r *Router) port(index int) *Port {
	if n := slices.IndexFunc(r.Ports, func(p *Port) bool { return p.Index == index }); n >= 0 {
		return r.Ports[n]
	}
	return nil
}

// Prefix returns the loopback's.
func (r *Router) Prefix() netip.Prefix { return r.Loopback.Addrs[0].Prefix }

// Crash stops the router without a word.
func (r *Router) Crash() { r.Engine, r.FIB, r.crashed = nil, nil, true }

// Restart gives the router a new engine at the next run.
func (r *Router) Restart() { r.Engine, r.crashed = nil, false }

func (r *Router) configure() {
	n := r.net
	n.t.Helper()
	if r.crashed || r.stopped {
		return
	}
	cfg := r.Config
	cfg.Areas, cfg.Stubs = slices.Clone(cfg.Areas), slices.Clone(cfg.Stubs)
	for _, p := range r.Ports {
		if c := p.Interface; !p.Down {
			c.Addrs, c.Keys = slices.Clone(c.Addrs), slices.Clone(c.Keys)
			cfg.Interfaces = append(cfg.Interfaces, c)
		}
	}
	var err error
	if r.Engine == nil {
		if r.inherited = cfg.Restart.Period > 0 && r.FIB != nil; !r.inherited {
			r.FIB = map[netip.Prefix]ospf.Route{}
		}
		r.Engine, err = ospf.New(n.Now, cfg)
	} else if !reflect.DeepEqual(cfg, r.applied) {
		err = r.Configure(n.Now, cfg)
	}
	if err != nil {
		n.t.Fatalf("%s: %v", r.ID, err)
	}
	r.applied, r.deadline = cfg, n.Now
}

func (r *Router) step() {
	out := r.Run(r.net.Now)
	r.deadline = out.Deadline
	if r.inherited && r.RestartState() != ospf.RestartInProgress {
		r.FIB, r.inherited = map[netip.Prefix]ospf.Route{}, false
	}
	r.Events = append(r.Events, out.Events...)
	for _, route := range out.Routes {
		if r.FIB[route.Prefix] = route; route.Type == ospf.Unreachable {
			delete(r.FIB, route.Prefix)
		}
	}
	for _, d := range out.Packets {
		r.net.transmit(r, d)
	}
}
