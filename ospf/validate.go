package ospf

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// The instance IDs of IPv4 (RFC 5838 §2.1).
const (
	firstIPv4Instance = 64
	lastIPv4Instance  = 127
)

// Validate returns the first fault in the configuration.
func (c Config) Validate() error {
	c = c.withDefaults()
	forIPv4 := c.InstanceID >= firstIPv4Instance && c.InstanceID <= lastIPv4Instance
	switch {
	case c.RouterID == 0:
		return errors.New("the router ID must not be 0.0.0.0")
	case c.Version != packet.V2 && c.Version != packet.V3:
		return fmt.Errorf("version %d: use 2 or 3", c.Version)
	case c.Version == packet.V3 && c.IPv4 && !forIPv4:
		return fmt.Errorf("instance ID %d is not one for IPv4: use 64 to 127", c.InstanceID)
	case c.Version == packet.V3 && !c.IPv4 && forIPv4:
		return fmt.Errorf("instance ID %d is one for IPv4: use 0 to 63", c.InstanceID)
	case min(c.MaxPaths, c.MaxLSAs, c.MaxNeighbors) < 0:
		return errors.New("limits must not be negative")
	case min(c.SPF.Initial, c.SPF.Short, c.SPF.Long, c.SPF.TimeToLearn, c.SPF.HoldDown) < 0:
		return errors.New("SPF delays must not be negative")
	case c.SPF.HoldDown <= c.SPF.TimeToLearn: // RFC 8405 §6
		return fmt.Errorf("the SPF hold-down %s must be longer than the time-to-learn %s", c.SPF.HoldDown, c.SPF.TimeToLearn)
	}
	for n, a := range c.Areas {
		if slices.ContainsFunc(c.Areas[:n], func(b Area) bool { return b.ID == a.ID }) {
			return fmt.Errorf("area %s is listed twice", a.ID)
		}
		if err := c.validateArea(a); err != nil {
			return fmt.Errorf("area %s: %w", a.ID, err)
		}
	}
	for _, i := range c.Interfaces {
		if err := c.validateInterface(i); err != nil {
			return fmt.Errorf("interface %s: %w", i.Name, err)
		}
	}
	for _, s := range c.Stubs {
		if err := c.validatePrefix(s.Prefix); err != nil {
			return err
		}
	}
	return nil
}

func (c Config) validatePrefix(p netip.Prefix) error {
	switch {
	case !p.IsValid():
		return errors.New("a prefix is missing or invalid")
	case p.Addr().Is4() != c.routesIPv4():
		return fmt.Errorf("%s is not of this instance's address family", p)
	case p != p.Masked():
		return fmt.Errorf("%s has host bits set: use %s", p, p.Masked())
	}
	return nil
}

func (c Config) validateArea(a Area) error {
	switch {
	case a.Type > NSSA:
		return fmt.Errorf("unknown area type %d", a.Type)
	case a.ID == packet.Backbone && a.Type != NormalArea:
		return errors.New("the backbone must be a normal area")
	case a.DefaultCost >= packet.LSInfinity:
		return fmt.Errorf("default cost %d: use less than %d", a.DefaultCost, packet.LSInfinity)
	}
	for _, r := range slices.Concat(a.Ranges, a.NSSARanges) {
		if err := c.validatePrefix(r.Prefix); err != nil {
			return fmt.Errorf("range: %w", err)
		}
	}
	for n, v := range a.VirtualLinks {
		switch {
		case a.ID == packet.Backbone || a.Type != NormalArea:
			return errors.New("a virtual link must cross a normal area other than the backbone")
		case c.Version == packet.V3 && c.IPv4:
			return errors.New("OSPFv3 has no virtual links for IPv4 (RFC 5838 §2.8)")
		case v.Peer == 0 || v.Peer == c.RouterID:
			return errors.New("a virtual link needs the router ID of its far end")
		case slices.ContainsFunc(a.VirtualLinks[:n], func(w VirtualLink) bool { return w.Peer == v.Peer }):
			return fmt.Errorf("the virtual link to %s is listed twice", v.Peer)
		}
		if err := errors.Join(v.validate(PointToPoint), c.validateKeys(v.Keys)); err != nil {
			return fmt.Errorf("virtual link to %s: %w", v.Peer, err)
		}
	}
	return nil
}

func (c Config) validateInterface(i Interface) error {
	switch {
	case i.Index <= 0 || i.Index > math.MaxInt32:
		return fmt.Errorf("index %d: use 1 to %d", i.Index, math.MaxInt32)
	case i.Network > MANET:
		return fmt.Errorf("unknown network type %d", i.Network)
	case i.MTU < 0:
		return fmt.Errorf("MTU %d is negative", i.MTU)
	case slices.ContainsFunc(i.Addrs, func(a Address) bool { return !a.Prefix.IsValid() }):
		return errors.New("an address is invalid")
	case slices.ContainsFunc(i.Neighbors, func(n StaticNeighbor) bool {
		return !n.Addr.IsValid() || n.Addr.Is4() != (c.Version == packet.V2)
	}):
		return errors.New("a neighbor needs an IPv4 address on OSPFv2, and an IPv6 link-local one on OSPFv3")
	}
	return errors.Join(i.validate(i.Network), c.validateKeys(i.Keys))
}

func (t Timers) validate(n Network) error {
	t = t.WithDefaults(n)
	switch {
	case min(t.Hello, t.Dead, t.Retransmit, t.TransmitDelay, t.Poll, t.MinLSInterval, t.MinLSArrival) < time.Millisecond:
		return errors.New("intervals must be at least 1 ms")
	case t.Hello > math.MaxUint16*time.Second:
		return fmt.Errorf("the Hello interval %s is above 65535 s", t.Hello)
	case t.Dead <= t.Hello:
		return fmt.Errorf("the dead interval %s must be longer than the Hello interval %s", t.Dead, t.Hello)
	}
	return nil
}

func (c Config) validateKeys(keys []Key) error {
	for _, k := range keys {
		if err := k.Validate(c.Version); err != nil {
			return fmt.Errorf("key %d: %w", k.ID, err)
		}
	}
	return nil
}
