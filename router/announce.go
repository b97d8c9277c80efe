package router

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Announce offers external routes in each instance of their address family outside VRFs, in place of any earlier route to the
// same prefix. They stay over changes of configuration. If one is invalid, none is announced.
func (r *Router) Announce(routes ...ospf.External) error {
	return r.change(func() error {
		for _, e := range routes {
			switch {
			case !e.Prefix.IsValid() || e.Prefix != e.Prefix.Masked():
				return fmt.Errorf("cannot announce %s: give a prefix with no bits set beyond its length", e.Prefix)
			case local(e.Prefix):
				return fmt.Errorf("cannot announce %s: it is a loopback, link-local or multicast prefix", e.Prefix)
			case e.Metric >= packet.LSInfinity:
				return fmt.Errorf("cannot announce %s: metric %d is not below %d", e.Prefix, e.Metric, packet.LSInfinity)
			case !slices.ContainsFunc(r.instances, func(in *instance) bool { return in.vrf == "" && in.ipv4 == e.Prefix.Addr().Is4() }):
				return fmt.Errorf("cannot announce %s: no instance in the default VRF carries its address family", e.Prefix)
			}
		}
		for _, e := range routes {
			r.exporter.announced[e.Prefix] = e
			r.exporter.export(e.Prefix)
		}
		return nil
	})
}

// Withdraw takes back routes given to [Router.Announce].
func (r *Router) Withdraw(prefixes ...netip.Prefix) error {
	return r.change(func() error {
		for _, p := range prefixes {
			delete(r.exporter.announced, p)
			r.exporter.export(p)
		}
		return nil
	})
}

type opaqueKey struct {
	typ   packet.LSType
	id    packet.ID
	area  packet.AreaID
	index int
}

// keyOf leaves out the fields that mean nothing in the LSA's scope.
func keyOf(lsa ospf.Opaque, v packet.Version) opaqueKey {
	key := opaqueKey{typ: lsa.Type, id: lsa.ID}
	switch lsa.Type.Scope(v) {
	case packet.ScopeArea:
		key.area = lsa.Area
	case packet.ScopeLink:
		key.index = lsa.Interface
	}
	return key
}

// Originate floods an opaque LSA in an instance, or flushes it if its body is nil. Until then it comes
// back whenever its interface or area does. The name of the only instance may be left empty.
func (r *Router) Originate(instance string, lsa ospf.Opaque) error {
	lsa.Body = slices.Clone(lsa.Body)
	return r.change(func() error {
		in, err := r.instances.named(instance)
		if err != nil {
			return err
		}
		key := keyOf(lsa, in.version)
		err = in.engine.Originate(r.now(), lsa)
		if _, known := in.opaque[key]; known && lsa.Body == nil {
			delete(in.opaque, key)
			return nil // if its interface or area is gone, so is the LSA
		}
		if err == nil && lsa.Body != nil {
			in.opaque[key] = lsa
		}
		return err
	})
}

// Measure gives a position, a signal level or a cost to the overlays on an interface, or on all that
// have one if the name is empty.
func (r *Router) Measure(interfaceName string, m overlay.Measurement) error {
	return r.change(func() error {
		var errs []error
		for _, in := range r.instances {
			for _, i := range in.running {
				if i.Overlay != nil && (i.Name == interfaceName || interfaceName == "") {
					errs = append(errs, in.engine.Measure(r.now(), i.Index, m))
				}
			}
		}
		switch {
		case slices.Contains(errs, nil):
			return nil
		case len(errs) > 0:
			return errs[0]
		case interfaceName == "":
			return errors.New("no MANET interface is up")
		}
		return fmt.Errorf("%q is not a MANET interface that is up", interfaceName)
	})
}
