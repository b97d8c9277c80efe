package linux

import (
	"fmt"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// target is where routes send packets. Many routes share one, and its encoding.
type target struct {
	ipv6               bool
	kind, scope, flags uint8
	hops               []ospf.NextHop
	attributes         []byte

	name   string
	routes int
	// refused is set once the kernel has refused the next hops. Other routes with them wait for the next audit.
	refused bool
	// object is the ID of a next-hop object for it that was made since the last audit, or 0. Only the writer uses it.
	object uint32
}

func newTarget(r *ospf.Route) *target {
	t := &target{ipv6: r.Prefix.Addr().Is6(), kind: unix.RTN_UNREACHABLE} // RFC 2328 §11.1: the sender is told
	if r.Type != ospf.Discard {
		t.kind, t.hops = unix.RTN_UNICAST, slices.Clone(r.NextHops)
		// IPv6 has no multipath route with a hop that lacks a gateway.
		if i := slices.IndexFunc(t.hops, func(h ospf.NextHop) bool { return !h.Gateway.IsValid() }); i >= 0 && t.ipv6 {
			t.hops = t.hops[i : i+1]
		}
		t.encode()
	}
	t.name = string(append([]byte{familyOf(t.ipv6), t.flags}, t.attributes...))
	for i, h := range t.hops {
		if needsPin(h) {
			t.name += fmt.Sprint(i, h.HardwareAddr)
		}
	}
	return t
}

func (t *target) encode() {
	if len(t.hops) == 1 {
		t.flags = hopFlags(t.hops[0])
		if !t.hops[0].Gateway.IsValid() && !t.ipv6 {
			t.scope = unix.RT_SCOPE_LINK
		}
	}
	t.attributes = appendHops(nil, t.hops, t.ipv6)
}

func familyOf(ipv6 bool) uint8 {
	if ipv6 {
		return unix.AF_INET6
	}
	return unix.AF_INET
}

// isFor reports whether r certainly has this target.
func (t *target) isFor(r *ospf.Route) bool {
	return t.ipv6 == r.Prefix.Addr().Is6() && t.kind == unix.RTN_UNICAST && r.Type != ospf.Discard && slices.Equal(t.hops, r.NextHops)
}

// matches reports whether the kernel's route has this target.
func (t *target) matches(r *kernelRoute) bool {
	if r.kind != t.kind || len(r.hops) != len(t.hops) {
		return false
	}
	for _, got := range r.hops {
		if !slices.ContainsFunc(t.hops, func(h ospf.NextHop) bool { return mayUse(h, got.Interface) && h.Gateway == got.Gateway }) {
			return false
		}
	}
	return true
}

// mayUse allows for a hop without an interface, for which the kernel finds one.
func mayUse(h ospf.NextHop, index int) bool { return h.Interface == index || h.Interface == 0 }

// targets numbers the targets in use, from 1.
type targets struct {
	byNumber []*target
	byName   map[string]uint32
	free     []uint32
	recent   [8]uint32 // those last asked for, to spare the encoding
	// pinsChanged is set when a target with a link-layer address has come or gone.
	pinsChanged bool
}

func (ts *targets) get(n uint32) *target {
	if n == 0 {
		return nil
	}
	return ts.byNumber[n-1]
}

// acquire returns the number of r's target, or 0 if the kernel needs no route.
func (ts *targets) acquire(r *ospf.Route) uint32 {
	if r.Type == ospf.Unreachable || r.Connected || r.Type != ospf.Discard && len(r.NextHops) == 0 {
		return 0
	}
	for _, n := range ts.recent {
		if t := ts.get(n); t != nil && t.isFor(r) {
			t.routes++
			return n
		}
	}
	n := ts.intern(newTarget(r))
	ts.get(n).routes++
	copy(ts.recent[1:], ts.recent[:])
	ts.recent[0] = n
	return n
}

func (ts *targets) intern(t *target) uint32 {
	n, ok := ts.byName[t.name]
	if ok {
		return n
	}
	if last := len(ts.free) - 1; last >= 0 {
		n, ts.free = ts.free[last], ts.free[:last]
		ts.byNumber[n-1] = t
	} else {
		ts.byNumber = append(ts.byNumber, t)
		n = uint32(len(ts.byNumber))
	}
	if ts.byName == nil {
		ts.byName = map[string]uint32{}
	}
	ts.byName[t.name] = n
	ts.pinsChanged = ts.pinsChanged || slices.ContainsFunc(t.hops, needsPin)
	return n
}

func (ts *targets) release(n uint32) {
	t := ts.get(n)
	if t == nil {
		return
	}
	if t.routes--; t.routes == 0 {
		delete(ts.byName, t.name)
		ts.byNumber[n-1] = nil
		ts.free = append(ts.free, n)
		ts.pinsChanged = ts.pinsChanged || slices.ContainsFunc(t.hops, needsPin)
	}
}

// use reports whether any route leaves by an interface.
func (ts *targets) use(index int) bool {
	return slices.ContainsFunc(ts.byNumber, func(t *target) bool {
		return t != nil && slices.ContainsFunc(t.hops, func(h ospf.NextHop) bool { return mayUse(h, index) })
	})
}
