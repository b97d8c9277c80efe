package testbed

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/bird"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
	"github.com/gospf/gospf/ospf/packet"
)

// Router is a host with a routing daemon.
type Router struct {
	*netns.Namespace
	Kind    Kind
	Number  int
	Config  peer.Config
	Station *netns.Station // nil without a radio
	Daemon  peer.Router    // nil while stopped

	earlierLog string
}

// Missing says why routers of this kind cannot run here, or returns nil.
func (k Kind) Missing() (err error) {
	switch k {
	case FRR:
		_, err = frr.Version()
	case BIRD:
		_, err = bird.Version()
	}
	return err
}

// Lacks says what routers of this kind cannot do of c, or returns nil.
func (k Kind) Lacks(c peer.Config) (err error) {
	switch k {
	case FRR:
		_, err = frr.Config(c)
	case BIRD:
		_, err = bird.Config(c)
	}
	return err
}

// ID returns the router ID that the address plan gives r.
func (r *Router) ID() netip.Addr { return r.Loopback(peer.V2) }

// RouterID is ID in the engine's type.
func (r *Router) RouterID() packet.RouterID {
	return packet.RouterID(binary.BigEndian.Uint32(r.ID().AsSlice()))
}

// Loopback returns r's own address in p's family.
func (r *Router) Loopback(p peer.Protocol) netip.Addr {
	if p.IPv4() {
		return netip.AddrFrom4([4]byte{10, 255, 0, byte(r.Number)})
	}
	return netip.MustParseAddr(fmt.Sprint("fd00:ff::", r.Number))
}

// LinkLocal returns the IPv6 link-local address that r has on every interface.
func (r *Router) LinkLocal() netip.Addr { return netip.MustParseAddr(fmt.Sprint("fe80::", r.Number)) }

// Enable runs each instance on one more interface.
func (r *Router) Enable(settings peer.Interface) {
	r.EachInstance(func(in *peer.Instance) { in.Interfaces = append(in.Interfaces, settings) })
}

// EachInstance lets edit change each instance in Config.
func (r *Router) EachInstance(edit func(*peer.Instance)) {
	for i := range r.Config.Instances {
		edit(&r.Config.Instances[i])
	}
}

// EachInterface lets edit change the settings of dev in each instance.
func (r *Router) EachInterface(dev string, edit func(peer.Protocol, *peer.Interface)) {
	r.EachInstance(func(in *peer.Instance) {
		for i := range in.Interfaces {
			if in.Interfaces[i].Name == dev {
				edit(in.Protocol, &in.Interfaces[i])
			}
		}
	})
}

// Start runs the daemon with Config.
func (r *Router) Start() (err error) {
	var daemon peer.Router
	switch r.Kind {
	case FRR:
		daemon, err = frr.Start(r.Namespace, r.Config)
	case BIRD:
		daemon, err = bird.Start(r.Namespace, r.Config)
	default:
		daemon, err = gospfd.Start(r.Namespace, r.Config)
	}
	if err != nil {
		return fmt.Errorf("router %s: %w", r.Name(), err)
	}
	r.Daemon = daemon
	return nil
}

// Stop shuts the daemon down in good order.
func (r *Router) Stop() error {
	defer r.forget()
	return r.Daemon.Stop()
}

// Kill ends the daemon as a crash would. The kernel goes on forwarding.
func (r *Router) Kill() {
	defer r.forget()
	r.Daemon.Kill()
}

func (r *Router) forget() { r.earlierLog, r.Daemon = r.Log(), nil }

// PowerOff kills the daemon and stops forwarding. Its neighbors get no sign of it but silence.
func (r *Router) PowerOff() error {
	r.Kill()
	return errors.Join(r.Sysctl("net/ipv4/ip_forward", "0"), r.Sysctl("net/ipv6/conf/all/forwarding", "0"))
}

// Log returns what the daemon has logged, in all its runs.
func (r *Router) Log() string {
	if r.Daemon == nil {
		return r.earlierLog
	}
	return r.earlierLog + r.Daemon.Log()
}

// Gospf returns the running daemon if it is gospf, and otherwise nil.
func (r *Router) Gospf() *gospfd.Router {
	daemon, _ := r.Daemon.(*gospfd.Router)
	return daemon
}
