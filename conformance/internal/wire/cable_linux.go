package wire

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// findCables looks the machine's interfaces up. The tester answers for every address on them, so it refuses one that
// seems to be on a network in use.
func findCables(names []string) (cables []*net.Interface, err error) {
	for n, name := range names {
		i, err := net.InterfaceByName(name)
		switch {
		case err != nil:
			return nil, fmt.Errorf("this machine has no interface %q", name)
		case slices.Index(names, name) != n:
			return nil, fmt.Errorf("interface %s is given twice", name)
		case len(i.HardwareAddr) == 0:
			return nil, fmt.Errorf("interface %s is not Ethernet", name)
		case i.Flags&net.FlagUp == 0:
			return nil, fmt.Errorf("interface %[1]s is down: run `ip link set %[1]s up`", name)
		}
		addrs, err := i.Addrs()
		if err != nil {
			return nil, err
		}
		for _, a := range addrs {
			if p, err := netip.ParsePrefix(a.String()); err == nil && p.Addr().IsGlobalUnicast() {
				return nil, fmt.Errorf("interface %s has the address %v: the tester needs a link with nothing on it but the router", name, p)
			}
		}
		cables = append(cables, i)
	}
	return cables, nil
}

// plugIn puts the case's links on the cables, and names the router's interfaces after them: eth1 is on the first.
func (b *bench) plugIn() error {
	if len(b.ports) > len(b.cables) {
		return tester.Skip(fmt.Sprintf("the case needs %d links, and the router is cabled with %d", len(b.ports), len(b.cables)))
	}
	for n, p := range b.ports {
		p.Name, p.index = fmt.Sprint("eth", n+1), b.cables[n].Index
		b.setup.Interfaces[p.link].Name = p.Name
	}
	for n, p := range b.ports {
		tap, err := netns.TapInterface(p.index, b.handle)
		if errors.Is(err, fs.ErrPermission) {
			err = fmt.Errorf("%w: run as root, or with CAP_NET_RAW", err)
		}
		if err != nil {
			return fmt.Errorf("open a packet socket on %s: %w", b.cables[n].Name, err)
		}
		b.taps = append(b.taps, tap)
		p.tap.Store(tap)
	}
	return nil
}
