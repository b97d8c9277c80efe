package wire

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/google/gopacket/layers"
	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// spareHost is the last byte of an address that no script uses.
const spareHost = 250

// port is the tester's end of a link.
type port struct {
	target.Interface // the router's

	link    int
	index   int
	tap     atomic.Pointer[netns.Tap]
	vethMAC net.HardwareAddr // of the router's end, if the suite made it
	pending fragments        // used on the tap's goroutine only
	cut     bool

	mu        sync.Mutex
	routerMAC net.HardwareAddr // as heard
}

func (p *port) write(frame []byte) error {
	tap := p.tap.Load()
	if tap == nil {
		return nil
	}
	err := tap.Send(p.index, frame)
	if errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENOBUFS) || errors.Is(err, unix.ENXIO) {
		return nil // The cable is pulled, or a router that ended took its veth with it.
	}
	return err
}

// send transmits a datagram. Until the router has been heard, it also asks for the router's MAC address.
func (p *port) send(d tester.Datagram) error {
	mac := p.heardMAC()
	if mac == nil && !d.Dst.IsMulticast() {
		if err := p.write(solicitation(hostBeside(p.Address.Addr(), spareHost), p.Address.Addr())); err != nil {
			return err
		}
		if mac = p.vethMAC; mac == nil {
			mac = layers.EthernetBroadcast
		}
	}
	frame, err := frameOf(d, mac)
	if err != nil {
		return err
	}
	return p.write(frame)
}

func (p *port) heardMAC() net.HardwareAddr {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.routerMAC
}

// direct reports whether the router's interface is the suite's veth, as far as its frames show.
func (p *port) direct() bool {
	mac := p.heardMAC()
	return p.vethMAC != nil && (mac == nil || slices.Equal(mac, p.vethMAC))
}

// read takes a frame from the router apart, and answers it if it asks for a neighbor.
func (p *port) read(frame []byte) dissected {
	f := dissect(slices.Clone(frame), p.pending)
	if f.reply != nil {
		_ = p.write(f.reply) // The router asks again.
	}
	if isOSPF(f.datagram) || f.resolves == p.Address.Addr() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.routerMAC = f.from
	}
	return f
}

func isOSPF(d *tester.Datagram) bool { return d != nil && d.DstPort == 0 }

// hostBeside returns the address that differs from a in its last byte.
func hostBeside(a netip.Addr, last byte) netip.Addr {
	b := a.AsSlice()
	b[len(b)-1] = last
	return addr(b)
}
