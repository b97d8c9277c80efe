package router

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/ospf"
)

// The causes of findings about the way that packets take.
const (
	CausePath   ospf.Cause = "path"   // the kernel does not send packets where OSPF says
	CauseSource ospf.Cause = "source" // the host's packets come from an address that other routers cannot answer
)

// Finding is a result of an examination. A fault loses traffic; any other may be intended.
type Finding struct {
	Problem
	Fault bool `json:"fault"`
}

// Path is the way of a packet that the host sends to an address.
type Path struct {
	Address netip.Addr `json:"address"`
	// Route is OSPF's best match, or nil.
	Route *Route `json:"route,omitempty"`
	// Kernel says what Linux does with the packet. It is empty with a Transport of the program's own.
	Kernel string `json:"kernel,omitempty"`
	// Interface, Gateway and Source are the kernel's choices, where it has made them.
	Interface string     `json:"interface,omitempty"`
	Gateway   netip.Addr `json:"next-hop,omitzero"`
	Source    netip.Addr `json:"source,omitzero"`
	// Findings explain how the two differ.
	Findings []Finding `json:"findings"`
}

// Follow asks the kernel which way a packet to an address goes, and sets that beside OSPF's route. It looks
// in the VRF of the named instance, or in the default VRF if the name is empty.
func (r *Router) Follow(addr netip.Addr, instance string) (Path, error) {
	if addr = addr.Unmap(); !addr.IsGlobalUnicast() || addr.Zone() != "" {
		return Path{}, fmt.Errorf("%s is not an address that routers forward to", addr)
	}
	var v *view
	err := r.change(func() error {
		b := r.rib
		if instance != "" {
			in, err := r.instances.named(instance)
			if err != nil {
				return err
			}
			b = in.rib
		}
		v = r.viewOf(b)
		return nil
	})
	if err != nil {
		return Path{}, err
	}
	path := Path{Address: addr, Findings: []Finding{}}
	route, found := v.match(addr)
	if found {
		path.Route = &route.Route
		path.Route.Installed = route.Installed && v.fib.Installed(route.Prefix)
	}
	if r.host == nil {
		return path, nil
	}
	if v.kernel, err = linux.OpenInspector(); err != nil {
		return path, err
	}
	defer v.kernel.Close()
	way, err := v.kernel.Way(addr, v.device, 0)
	if err != nil {
		return path, err
	}
	path.Kernel, path.Interface, path.Gateway, path.Source = v.describe(way), linkName(v.links, way.Interface), way.Gateway, way.Source
	if f := v.explain(addr, route, found, way); f.Message != "" {
		path.Findings = append(path.Findings, f)
	}
	return path, nil
}

// Examine compares the routes that the router installs and announces with what the kernel does, and looks for faults of
// the host that only asking shows. It looks up an address of each route, and sends an ARP probe on each radio.
func (r *Router) Examine() []Finding {
	findings := []Finding{}
	var views []*view
	if r.host == nil || r.change(func() error {
		for _, b := range r.ribs {
			views = append(views, r.viewOf(b))
		}
		return nil
	}) != nil {
		return findings
	}
	kernel, err := linux.OpenInspector()
	if err == nil {
		defer kernel.Close()
		for _, v := range views {
			v.kernel = kernel
			findings = slices.Concat(findings, v.examineRoutes(), v.examineGateways(), v.examineAddresses())
			err = errors.Join(err, v.err)
		}
		err = errors.Join(err, r.tunnels.check(kernel))
		findings = append(findings, r.tunnels.findings()...)
	}
	if err != nil {
		findings = append(findings, note(CauseHost, "", "", "the kernel could not be examined in full: %v", err))
	}
	return findings
}

func fault(cause ospf.Cause, instance, iface, format string, args ...any) Finding {
	return Finding{standing(cause, instance, iface, format, args...), true}
}

func note(cause ospf.Cause, instance, iface, format string, args ...any) Finding {
	return Finding{Problem: standing(cause, instance, iface, format, args...)}
}

// examineGateways says why a conditional default route is not announced.
func (v *view) examineGateways() (findings []Finding) {
	for _, g := range v.idleGateways {
		var bySource []linux.SourceDefault
		if !g.ipv4 {
			var err error
			bySource, err = v.kernel.SourceDefaults(v.table)
			v.failed(err)
		}
		if len(bySource) == 0 {
			findings = append(findings, note(CauseUplink, g.name, "", "no default route is announced, since the host has none on a link with a carrier"))
			continue
		}
		d, name := bySource[0], linkName(v.links, bySource[0].Interface)
		hop := "dev " + name
		if d.Gateway.IsValid() {
			hop = fmt.Sprintf("via %s %s", d.Gateway, hop)
		}
		findings = append(findings, fault(CauseUplink, g.name, name,
			"no default route is announced, since the host's \"default from %s %s\" serves only that source: add one for all sources with "+
				"'ip -6 route add default %[2]s' (on OpenWrt, set sourcefilter to 0 on the uplink), and number the mesh from that prefix or use NAT", d.From, hop))
	}
	return findings
}

// arpWait is how long neighbors have to answer an ARP probe.
const arpWait = 200 * time.Millisecond

// examineAddresses finds the addresses of OSPF's links that a station in range has too.
func (v *view) examineAddresses() (findings []Finding) {
	duplicates, err := v.kernel.Duplicates()
	v.failed(err)
	var probes sync.WaitGroup
	var mu sync.Mutex
	for _, l := range v.links {
		radio, used := v.used[l.Index]
		if !used {
			continue
		}
		mu.Lock()
		for _, addr := range duplicates[l.Index] {
			findings = append(findings, fault(CauseDuplicateAddress, "", l.Name,
				"another station has %s, so the kernel does not use it: give each its own address and its own hardware address", addr))
		}
		mu.Unlock()
		if !radio.IsValid() {
			continue
		}
		probes.Go(func() {
			stations, err := linux.WhoElseHas(linux.Link(l), radio, arpWait)
			mu.Lock()
			defer mu.Unlock()
			v.failed(err)
			for _, station := range stations {
				if !slices.ContainsFunc(v.links, func(own Link) bool { return slices.Equal(own.HardwareAddr, station) }) {
					findings = append(findings, fault(CauseDuplicateAddress, "", l.Name,
						"station %s has our address %s, so neither hears the other: give each radio its own", station, radio))
					return
				}
			}
		})
	}
	probes.Wait()
	return findings
}
