package router

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/linux"
)

// sees reports whether a link is in the instance's VRF. An instance that names none also
// sees the links of the VRF whose table is kernel.table.
func (s *settings) sees(l Link) bool {
	return l.VRF == s.vrf || s.vrf == "" && l.Table == s.kernel.Table
}

// setInstances puts instances in force, each with the rib of its VRF.
func (r *Router) setInstances(all instances) {
	r.instances, r.exporter.instances = all, all
	for _, b := range r.ribs {
		b.instances = nil
	}
	for _, in := range all {
		at := slices.IndexFunc(r.ribs, func(b *rib) bool { return b.vrf == in.vrf })
		if at < 0 {
			at, r.ribs = len(r.ribs), append(r.ribs, &rib{vrf: in.vrf})
		}
		in.rib = r.ribs[at]
		in.rib.instances, in.rib.metric = append(in.rib.instances, in), cmp.Or(in.kernel.Metric, linux.DefaultMetric)
		if in.vrf == "" {
			in.rib.table = cmp.Or(in.kernel.Table, linux.MainTable)
		}
	}
}

// followVRFs gives each VRF's rib the table that the VRF has now, and drops those that no instance uses.
// While the router stops, they stay as they are.
func (r *Router) followVRFs() {
	if r.closed {
		return
	}
	moved := false
	for _, b := range r.ribs[1:] {
		var device Link
		if at := slices.IndexFunc(r.links, func(l Link) bool { return l.Name == b.vrf && l.VRF == b.vrf }); at >= 0 && len(b.instances) > 0 {
			device = r.links[at]
		}
		if b.device = device.Index; b.table != device.Table {
			if err := b.close(); err != nil {
				r.troubles.note(CauseFIB, b.vrf, err)
			}
			b.table, moved = device.Table, true
		}
		if b.fib == nil && b.table != 0 && r.useKernel && installsIn(r.cfg, b.vrf) {
			r.openVRF(b)
		}
	}
	r.ribs = slices.DeleteFunc(r.ribs, func(b *rib) bool { return b != r.rib && len(b.instances) == 0 })
	if moved {
		r.watchHostRoutes()
		r.exporter.exportAll()
	}
}

func (r *Router) openVRF(b *rib) {
	if r.rib.fib != nil && r.rib.table == b.table {
		r.troubles.note(CauseFIB, b.vrf, fmt.Errorf("VRF %s has table %d, which is also kernel.table: change one", b.vrf, b.table))
		return
	}
	k := r.cfg.Kernel
	k.Table = b.table
	if err := r.openKernelFIB(b, k); err != nil {
		r.troubles.note(CauseFIB, b.vrf, err)
		return
	}
	prefixes := map[netip.Prefix]bool{}
	for _, in := range b.instances {
		for _, route := range in.engine.Routes() {
			prefixes[route.Prefix] = true
		}
	}
	b.reinstall(slices.Collect(maps.Keys(prefixes)))
}

func installsIn(cfg *config.Config, vrf string) bool {
	return slices.ContainsFunc(cfg.Instances, func(in config.Instance) bool { return in.VRF == vrf && !in.AnnounceOnly })
}

// close removes the rib's routes from its FIB.
func (b *rib) close() (err error) {
	if b.fib != nil {
		err = b.fib.Close()
	}
	b.fib, b.kernel, b.sources.chosen = nil, nil, [2]netip.Addr{}
	return err
}

// vrfProblems finds the instances whose VRF is missing or cannot take their routes.
func (r *Router) vrfProblems() (problems []Problem) {
	for _, in := range r.instances {
		switch {
		case in.vrf == "":
		case in.rib.table == 0:
			problems = append(problems, standing(CauseInterface, in.name, in.vrf,
				"the host has no VRF %s: OSPF starts there once it appears; compare with 'ip vrf show'", in.vrf))
		case !r.useKernel && r.rib.fib != nil && !in.cfg.AnnounceOnly:
			problems = append(problems, standing(CauseFIB, in.name, in.vrf,
				"the routes of VRF %s are not installed: a program's own FIB serves only the default VRF", in.vrf))
		}
	}
	return problems
}
