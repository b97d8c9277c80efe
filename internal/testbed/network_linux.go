package testbed

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Network is a set of routers and what joins them. Build it, adjust each router's Config, and call Start.
type Network struct {
	Protocols []peer.Protocol // each router gets an instance of each
	Routers   []*Router
	Links     []*Link
	Radio     *netns.Radio

	taps []*netns.Tap
}

// Link is an Ethernet segment. Each router's interface on it bears its name.
type Link struct {
	*netns.Switch
	Name    string
	Number  int
	Routers []*Router
}

// AddRouter adds a router that announces its loopback addresses in the given area.
func (n *Network) AddRouter(name string, kind Kind, area packet.AreaID) (*Router, error) {
	ns, err := netns.New(name)
	if err != nil {
		return nil, err
	}
	r := &Router{Namespace: ns, Kind: kind, Number: len(n.Routers) + 1}
	n.Routers = append(n.Routers, r)
	r.Config.RouterID = r.ID()
	for _, p := range n.Protocols {
		r.Config.Instances = append(r.Config.Instances, peer.Instance{Protocol: p})
	}
	r.Enable(peer.Interface{Name: "lo", Area: area, Passive: true})
	addrs := []netip.Prefix{Host(r.Loopback(peer.V2)), Host(r.Loopback(peer.V3))}
	if kind == BIRD { // Its OSPFv3 ignores an interface without a link-local address.
		addrs = append(addrs, netip.PrefixFrom(r.LinkLocal(), 64))
	}
	return r, ns.AddAddress("lo", addrs...)
}

// AddLink joins routers with a numbered segment, on which they run OSPF with these settings.
func (n *Network) AddLink(settings peer.Interface, routers ...*Router) (*Link, error) {
	segment, err := netns.NewSwitch(settings.Name)
	if err != nil {
		return nil, err
	}
	l := &Link{Switch: segment, Name: settings.Name, Number: len(n.Links) + 1, Routers: routers}
	n.Links = append(n.Links, l)
	for _, r := range routers {
		r.Enable(settings)
		if err := l.Attach(r); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// Attach makes r's interface on the link, with its addresses.
func (l *Link) Attach(r *Router) error {
	if err := l.Plug(r.Namespace, l.Name); err != nil {
		return err
	}
	return errors.Join(r.SetLinkLocal(l.Name, r.LinkLocal()), r.AddAddress(l.Name, l.Address(r, peer.V2), l.Address(r, peer.V3)))
}

// Address returns r's address on the link, in p's family.
func (l *Link) Address(r *Router, p peer.Protocol) netip.Prefix {
	if p.IPv4() {
		return netip.MustParsePrefix(fmt.Sprintf("10.0.%d.%d/24", l.Number, r.Number))
	}
	return netip.MustParsePrefix(fmt.Sprintf("fd00:0:%d::%d/64", l.Number, r.Number))
}

// SetCarrier gives or takes the carrier of every interface on the link.
func (l *Link) SetCarrier(on bool) error {
	var errs []error
	for _, r := range l.Routers {
		errs = append(errs, l.Switch.SetCarrier(r.Namespace, l.Name, on))
	}
	return errors.Join(errs...)
}

// AddRadio makes the network's radio channel, on which stations hear each other up to reach meters apart.
func (n *Network) AddRadio(reach float64) (err error) {
	n.Radio, err = netns.NewRadio(reach)
	return err
}

// AddStation gives r a MANET interface with these settings.
func (n *Network) AddStation(settings peer.Interface, r *Router, at netns.Position) (err error) {
	if r.Station, err = n.Radio.Join(r.Namespace, RadioDev, at); err != nil {
		return err
	}
	settings.Name, settings.Network = RadioDev, ospf.MANET
	r.Enable(settings)
	v4 := netip.AddrFrom4([4]byte{10, 254, 0, byte(r.Number)})
	return errors.Join(r.SetLinkLocal(RadioDev, r.LinkLocal()), r.AddAddress(RadioDev, Host(v4)))
}

// Host returns the prefix that holds just a.
func Host(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }

// Router returns the router of this name, or nil.
func (n *Network) Router(name string) *Router {
	if i := slices.IndexFunc(n.Routers, func(r *Router) bool { return r.Name() == name }); i >= 0 {
		return n.Routers[i]
	}
	return nil
}

// Link returns the link of this name, or nil.
func (n *Network) Link(name string) *Link {
	if i := slices.IndexFunc(n.Links, func(l *Link) bool { return l.Name == name }); i >= 0 {
		return n.Links[i]
	}
	return nil
}

// NameOf returns the name of the router with this ID, or else the ID.
func (n *Network) NameOf(id netip.Addr) string {
	if i := slices.IndexFunc(n.Routers, func(r *Router) bool { return r.ID() == id }); i >= 0 {
		return n.Routers[i].Name()
	}
	return id.String()
}

// Running returns the routers that have been started and not stopped.
func (n *Network) Running() []*Router {
	return slices.DeleteFunc(slices.Clone(n.Routers), func(r *Router) bool { return r.Daemon == nil })
}

// Start starts every router.
func (n *Network) Start() error {
	var group errgroup.Group
	group.SetLimit(16)
	for _, r := range n.Routers {
		group.Go(r.Start)
	}
	return group.Wait()
}

// Capture calls handle with each frame that any router sends, from several goroutines, until Close.
func (n *Network) Capture(handle func(from *Router, f netns.Frame)) error {
	for _, r := range n.Routers {
		tap, err := r.Tap(func(f netns.Frame) {
			if f.Outgoing {
				handle(r, f)
			}
		})
		if err != nil {
			return err
		}
		n.taps = append(n.taps, tap)
	}
	return nil
}

// Close kills the routers and removes everything.
func (n *Network) Close() {
	var group errgroup.Group
	for _, tap := range n.taps {
		group.Go(func() error { tap.Close(); return nil }) // Each waits for the kernel for a moment.
	}
	_ = group.Wait()
	for _, r := range n.Routers {
		r.Close()
	}
	for _, l := range n.Links {
		l.Close()
	}
	if n.Radio != nil {
		n.Radio.Close()
	}
}
