package wire

import (
	"errors"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// outside is the interface, without OSPF, that static routes lead out of.
const outside = "outside"

// buildNamespaces makes the router's namespace and the tester's, and joins them.
func (b *bench) buildNamespaces() (err error) {
	ns, err := netns.New("router")
	if err != nil {
		return err
	}
	b.host = &Host{Namespace: ns}
	if b.far, err = netns.New("tester"); err != nil {
		return err
	}
	// The tester's own kernel must say nothing on the links.
	if err := b.far.Sysctl("net/ipv6/conf/default/disable_ipv6", "1"); err != nil {
		return err
	}
	// The router's addresses are those of the setup alone, and outlast a loss of carrier.
	if err := b.host.Sysctl("net/ipv6/conf/default/addr_gen_mode", "1"); err != nil {
		return err
	}
	for _, i := range b.setup.Interfaces {
		if i.Network == target.Loopback {
			err = errors.Join(err, b.host.AddAddress(i.Name, i.Address))
		}
	}
	if b.setup.Redistribute != nil {
		own, _ := b.outsideAddrs()
		err = errors.Join(err, b.connect(&port{Interface: target.Interface{Name: outside, Address: own, MTU: 1500}}))
	}
	return errors.Join(err, b.connectAll())
}

func (b *bench) connectAll() error {
	for _, p := range b.ports {
		if err := b.connect(p); err != nil {
			return err
		}
	}
	tap, err := b.far.Tap(b.handle)
	if err != nil {
		return err
	}
	b.taps = append(b.taps, tap)
	for _, p := range b.ports {
		p.tap.Store(tap)
	}
	return nil
}

// reconnect replaces veths that a router took into a namespace of its own, since they end with it.
func (b *bench) reconnect() error {
	b.closeTaps()
	for _, p := range b.ports {
		_ = b.far.DeleteLink(p.Name) // It may be gone already.
		p.routerMAC = nil
	}
	return b.connectAll()
}

func (b *bench) connect(p *port) error {
	if err := netns.Wire(b.host.Namespace, p.Name, b.far, p.Name); err != nil {
		return err
	}
	addrs := []netip.Prefix{p.Address}
	if p.LinkLocal.IsValid() {
		addrs = append(addrs, netip.PrefixFrom(p.LinkLocal, 64))
	}
	near, nearErr := b.host.Link(p.Name)
	far, farErr := b.far.Link(p.Name)
	if err := errors.Join(nearErr, farErr, b.host.SetMTU(p.Name, p.MTU), b.host.AddAddress(p.Name, addrs...)); err != nil {
		return err
	}
	p.index, p.vethMAC = far.Index, near.HardwareAddr
	return nil
}

func (b *bench) outsideAddrs() (own netip.Prefix, gateway netip.Addr) {
	own = netip.MustParsePrefix("2001:db8:ffff::1/64")
	if b.setup.Family == target.IPv4 {
		own = netip.MustParsePrefix("192.0.2.1/24")
	}
	return own, own.Addr().Next()
}

// inNamespace reports whether the router runs on the kernel of the suite's namespace. It does not if its target has
// moved or bridged an interface, or if its frames come from another MAC address.
func (b *bench) inNamespace() bool {
	if b.host == nil || slices.ContainsFunc(b.ports, func(p *port) bool { return !p.direct() }) {
		return false
	}
	if !b.stayed {
		b.stayed = !slices.ContainsFunc(b.ports, func(p *port) bool {
			link, err := b.host.Link(p.Name)
			return err != nil || link.MasterIndex != 0
		})
	}
	return b.stayed
}
