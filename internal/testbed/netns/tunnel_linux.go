package netns

import (
	"os"
	"sync"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Tunnel joins two namespaces the way WireGuard does: with a point-to-point interface that has no link layer,
// and that carries unicast packets only.
type Tunnel struct {
	ends    [2]*os.File
	running sync.WaitGroup
}

// NewTunnel makes a tunnel and sets both ends up. It needs /dev/net/tun.
func NewTunnel(a *Namespace, aDev string, b *Namespace, bDev string) (*Tunnel, error) {
	t := new(Tunnel)
	for i, end := range []endpoint{{a, aDev}, {b, bDev}} {
		var err error
		if t.ends[i], err = end.host.openTun(end.dev); err != nil {
			t.Close()
			return nil, err
		}
	}
	t.running.Go(func() { carryUnicast(t.ends[0], t.ends[1]) })
	t.running.Go(func() { carryUnicast(t.ends[1], t.ends[0]) })
	return t, nil
}

func (n *Namespace) openTun(dev string) (*os.File, error) {
	request, err := unix.NewIfreq(dev)
	if err != nil {
		return nil, err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	var fd int
	err = n.onHolder(func() (err error) {
		fd, err = unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		return err
	})
	if err != nil {
		return nil, n.wrap("open /dev/net/tun", err)
	}
	if err = unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err == nil {
		err = n.onLink(dev, "set up", func(l netlink.Link) error {
			if err := n.netlink.LinkSetMulticastOff(l); err != nil {
				return err
			}
			return n.netlink.LinkSetUp(l)
		})
	}
	if err != nil {
		unix.Close(fd)
		return nil, n.wrap("add tunnel "+dev, err)
	}
	return os.NewFile(uintptr(fd), dev), nil
}

func carryUnicast(from, to *os.File) {
	const v4Destination, v6Destination = 16, 24
	packet := make([]byte, 1<<16)
	for {
		size, err := from.Read(packet)
		if err != nil {
			return
		}
		if v4 := packet[0]>>4 == 4; v4 && packet[v4Destination] < 224 || !v4 && packet[v6Destination] != 0xff {
			_, _ = to.Write(packet[:size]) // An end that is down loses the packet.
		}
	}
}

// Close removes both interfaces.
func (t *Tunnel) Close() {
	t.ends[0].Close()
	t.ends[1].Close()
	t.running.Wait()
}
