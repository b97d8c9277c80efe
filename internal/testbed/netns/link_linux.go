package netns

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Netlink returns a route netlink handle inside the namespace, for what this package has no method for.
func (n *Namespace) Netlink() *netlink.Handle { return n.netlink }

// Wire joins two namespaces with a veth pair, and sets both ends up.
func Wire(a *Namespace, aDev string, b *Namespace, bDev string) error {
	veth := netlink.NewVeth(netlink.NewLinkAttrs())
	veth.Name, veth.PeerName, veth.PeerNamespace = aDev, bDev, netlink.NsFd(b.net.Fd())
	if err := a.netlink.LinkAdd(veth); err != nil {
		return a.wrap("add veth "+aDev, err)
	}
	if err := a.raise(aDev); err != nil {
		return err
	}
	return b.raise(bDev)
}

// raise sets a veth up without checksum offload, so that packet sockets see frames as a wire would carry them.
func (n *Namespace) raise(dev string) error {
	if err := n.onHolder(func() error { return disableTxChecksum(dev) }); err != nil {
		return n.wrap("turn off checksum offload on "+dev, err)
	}
	return n.SetUp(dev, true)
}

func disableTxChecksum(dev string) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	value := &struct{ cmd, data uint32 }{cmd: unix.ETHTOOL_STXCSUM}
	request := struct {
		name [unix.IFNAMSIZ]byte
		data unsafe.Pointer
		_    [16]byte
	}{data: unsafe.Pointer(value)}
	copy(request.name[:], dev)
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request)))
	runtime.KeepAlive(value)
	if errno != 0 {
		return errno
	}
	return nil
}

// AddBridge adds a bridge that floods all multicast, and sets it up.
func (n *Namespace) AddBridge(dev string) error {
	bridge := &netlink.Bridge{LinkAttrs: netlink.NewLinkAttrs(), MulticastSnooping: new(false)}
	bridge.Name = dev
	if err := n.netlink.LinkAdd(bridge); err != nil {
		return n.wrap("add bridge "+dev, err)
	}
	return n.SetUp(dev, true)
}

// setBridge makes dev a port of bridge. With an empty name it leaves its bridge and keeps its carrier.
func (n *Namespace) setBridge(dev, bridge string) error {
	return n.onLink(dev, "set bridge of", func(l netlink.Link) error {
		if bridge == "" {
			return n.netlink.LinkSetNoMaster(l)
		}
		master, err := n.netlink.LinkByName(bridge)
		if err != nil {
			return err
		}
		return n.netlink.LinkSetMaster(l, master)
	})
}

// SetUp sets dev up or down. Down takes the carrier from the other end of a wire, and IPv6 addresses from this one.
func (n *Namespace) SetUp(dev string, up bool) error {
	if up {
		return n.onLink(dev, "set up", n.netlink.LinkSetUp)
	}
	return n.onLink(dev, "set down", n.netlink.LinkSetDown)
}

// SetMTU sets dev's MTU.
func (n *Namespace) SetMTU(dev string, mtu int) error {
	return n.onLink(dev, "set MTU of", func(l netlink.Link) error { return n.netlink.LinkSetMTU(l, mtu) })
}

// DeleteLink removes dev, and with a veth its other end.
func (n *Namespace) DeleteLink(dev string) error {
	return n.onLink(dev, "delete", n.netlink.LinkDel)
}

// AddAddress gives dev addresses, each with the length of its subnet.
func (n *Namespace) AddAddress(dev string, addrs ...netip.Prefix) error {
	return n.onLink(dev, "add address to", func(l netlink.Link) error {
		for _, a := range addrs {
			if err := n.netlink.AddrAdd(l, &netlink.Addr{IPNet: IPNet(a)}); err != nil {
				return fmt.Errorf("%v: %w", a, err)
			}
		}
		return nil
	})
}

// DeleteAddress takes an address from dev.
func (n *Namespace) DeleteAddress(dev string, addr netip.Prefix) error {
	return n.onLink(dev, "delete address from", func(l netlink.Link) error {
		return n.netlink.AddrDel(l, &netlink.Addr{IPNet: IPNet(addr)})
	})
}

// SetLinkLocal replaces the link-local address that the kernel chooses for dev. It sets dev down and up to do so.
func (n *Namespace) SetLinkLocal(dev string, addr netip.Addr) error {
	const generateNone = 1 // IN6_ADDR_GEN_MODE_NONE
	return n.onLink(dev, "set link-local address of", func(l netlink.Link) error {
		return errors.Join(n.netlink.LinkSetDown(l), n.netlink.LinkSetIP6AddrGenMode(l, generateNone), n.netlink.LinkSetUp(l),
			n.netlink.AddrAdd(l, &netlink.Addr{IPNet: IPNet(netip.PrefixFrom(addr, 64))}))
	})
}

// Link returns dev's index, MAC address, MTU and counters.
func (n *Namespace) Link(dev string) (attrs *netlink.LinkAttrs, err error) {
	err = n.onLink(dev, "find", func(l netlink.Link) error {
		attrs = l.Attrs()
		return nil
	})
	return attrs, err
}

func (n *Namespace) onLink(dev, action string, f func(netlink.Link) error) error {
	l, err := n.netlink.LinkByName(dev)
	if err == nil {
		err = f(l)
	}
	return n.wrap(action+" "+dev, err)
}

// IPNet converts a prefix for the netlink package, keeping its host bits.
func IPNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}
