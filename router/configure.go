package router

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Config returns a copy of the configuration in force.
func (r *Router) Config() *config.Config {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.cfg.Clone()
}

// Reconfigure applies a copy of a new configuration. Adjacencies that it does not touch stay up.
// After an error, the old one stays in force.
func (r *Router) Reconfigure(cfg *config.Config) error {
	p, err := prepare(cfg)
	if err != nil {
		return err
	}
	return r.change(func() error { return r.adopt(p) })
}

// AddInterface adds an entry to the interfaces of an instance. The name of the only instance may be left empty.
func (r *Router) AddInterface(instance string, entry config.Interface) error {
	return r.edit(instance, func(in *config.Instance) error {
		in.Interfaces = append(in.Interfaces, entry)
		return nil
	})
}

// RemoveInterface removes the entries with this name or pattern from an instance.
func (r *Router) RemoveInterface(instance, name string) error {
	return r.edit(instance, func(in *config.Instance) error {
		before := len(in.Interfaces)
		in.Interfaces = slices.DeleteFunc(in.Interfaces, func(i config.Interface) bool { return i.Name == name })
		if len(in.Interfaces) == before {
			return fmt.Errorf("instance %s has no interface entry named %q", in, name)
		}
		return nil
	})
}

func (r *Router) edit(instance string, f func(*config.Instance) error) error {
	return r.change(func() error {
		in, err := r.instances.named(instance)
		if err != nil {
			return err
		}
		cfg := r.cfg.Clone()
		if err := f(&cfg.Instances[slices.Index(r.instances, in)]); err != nil {
			return err
		}
		p, err := prepare(cfg)
		if err != nil {
			return err
		}
		return r.adopt(p)
	})
}

// plan is a valid configuration, with its files read.
type plan struct {
	cfg       *config.Config
	instances []settings
}

func prepare(cfg *config.Config) (plan, error) {
	if cfg == nil {
		return plan{}, errors.New("a router needs a Config")
	}
	p := plan{cfg: cfg.Clone()}
	if err := p.cfg.Validate(); err != nil {
		return p, err
	}
	for i := range p.cfg.Instances {
		s, err := newSettings(p.cfg, &p.cfg.Instances[i])
		if err != nil {
			return p, err
		}
		p.instances = append(p.instances, s)
	}
	return p, nil
}

// adopt puts a plan in force. All that can fail comes before the first change.
func (r *Router) adopt(p plan) error {
	if old := r.cfg; old != nil && (old.Kernel != p.cfg.Kernel || old.Zebra != p.cfg.Zebra ||
		cmp.Or(old.FIB, config.FIBKernel) != cmp.Or(p.cfg.FIB, config.FIBKernel)) {
		return errors.New("fib, [kernel] and [zebra] cannot change while the router runs: restart it")
	}
	next, err := r.pair(p)
	if err == nil && r.useKernel && r.rib.fib == nil && installsIn(p.cfg, "") {
		err = r.openKernelFIB(r.rib, p.cfg.Kernel)
	}
	if err != nil {
		return err
	}

	affected := map[*rib][]netip.Prefix{}
	for rank, in := range r.instances {
		at := slices.Index(next, in)
		moved := at != rank || in.cfg.AnnounceOnly != p.instances[at].cfg.AnnounceOnly || in.name != p.instances[at].name
		if moved || !reflect.DeepEqual(in.cfg.Accept, p.instances[at].cfg.Accept) {
			affected[in.rib] = append(affected[in.rib], r.installedBy(in)...)
		}
		if moved {
			r.watchers.reset()
		}
		if at < 0 {
			r.log.Info("instance stopping", zap.String("instance", in.name))
			in.engine.Shutdown(r.now())
			in.retired = true
			r.followUplink(in)
			r.retiring = append(r.retiring, in)
		}
	}
	for i, in := range next {
		if in.settings, in.configured = p.instances[i], false; !slices.Contains(r.instances, in) {
			r.log.Info("instance started", zap.String("instance", in.name), zap.Stringer("router-id", in.routerID))
		}
	}
	r.cfg = p.cfg
	r.setInstances(next)
	r.ports.rate.Store(cmp.Or(p.cfg.Limits.PacketRate, defaultPacketRate))
	r.refresh()
	for b, prefixes := range affected {
		b.reinstall(prefixes)
	}
	r.watchHostRoutes()
	r.exporter.exportAll()
	r.watchDatabase()
	r.noteRunning()
	r.tunnels.forget()
	for _, problem := range r.idleEntries() {
		r.log.Info(problem.Message, zap.String("instance", problem.Instance))
	}
	return nil
}

// pair finds for each planned instance the running one that can take its settings, or makes a new one.
func (r *Router) pair(p plan) ([]*instance, error) {
	next := make([]*instance, len(p.instances))
	for _, sameName := range []bool{true, false} {
		for i := range p.instances {
			s := &p.instances[i]
			if s.routerID == 0 {
				s.routerID = r.automaticID(p)
			}
			for _, in := range r.instances {
				if next[i] == nil && in.speaker == s.speaker && in.routerID == s.routerID &&
					(in.name == s.name || !sameName) && !slices.Contains(next, in) {
					next[i] = in
				}
			}
		}
	}
	for i := range p.instances {
		s := &p.instances[i]
		s.base.RouterID, s.base.Seed, s.base.Epoch = s.routerID, rand.Uint64(), r.epoch
		whole := s.base
		whole.Interfaces = s.selectLinks(r.links)
		err := whole.Validate()
		if err == nil && next[i] == nil {
			next[i], err = r.newInstance(s)
		}
		if err != nil {
			return nil, fmt.Errorf("instance %s: %w", s.name, err)
		}
		s.base.Seed = next[i].base.Seed
	}
	return next, nil
}

func (r *Router) newInstance(s *settings) (*instance, error) {
	cfg := s.base
	cfg.AuthBootCount, cfg.AuthSequence = r.state.firstSequence(s.routerID)
	cfg.Restart = r.inheritance(s)
	engine, err := ospf.New(r.now(), cfg)
	in := &instance{settings: *s, engine: engine, held: map[netip.Prefix]ospf.External{}, exported: map[netip.Prefix]ospf.External{}, opaque: map[opaqueKey]ospf.Opaque{}}
	if cfg.Restart.Period > 0 {
		r.handover.resuming[in] = ospf.Never
	}
	if old, missing := r.instances.named(s.name); err == nil && missing == nil && old.speaker == s.speaker {
		in.opaque = old.opaque
	}
	return in, err
}

// installedBy returns the prefixes whose entries in the FIB may depend on an instance.
func (r *Router) installedBy(in *instance) []netip.Prefix {
	prefixes := slices.AppendSeq(r.prefixesOf(in), maps.Keys(in.held))
	if in.bypass {
		prefixes = append(prefixes, in.defaultRoute())
	}
	return prefixes
}

// prefixesOf returns all that an instance has routes to, once it has given out its changes.
func (r *Router) prefixesOf(in *instance) (prefixes []netip.Prefix) {
	for in.moreRoutes {
		r.run(in)
	}
	for _, route := range in.engine.Routes() {
		prefixes = append(prefixes, route.Prefix)
	}
	return prefixes
}

// refresh gives the engines the links as they are now, and opens and closes ports to match.
func (r *Router) refresh() {
	r.bfd.stale = true
	for _, in := range r.instances {
		r.configure(in)
	}
	r.followVRFs()
	for _, b := range r.ribs {
		b.findSources(r.links)
	}
	wanted := map[portKey][]*instance{}
	for _, in := range slices.Concat(r.instances, r.retiring) {
		for _, i := range in.running {
			if key := (portKey{i.Index, in.version}); speaks(i, in.version) && !slices.Contains(wanted[key], in) {
				wanted[key] = append(wanted[key], in)
			}
		}
	}
	r.ports.follow(r.links, wanted)
	if r.host != nil {
		r.wifi.follow(r.instances, &r.stations)
		r.host.tune(r.instances, r.log)
		r.modems.follow(r.instances, r.links)
	}
}

// speaks reports whether an interface needs a port. OSPFv3's waits for a link-local address, and ends with it:
// a link that has lost IPv6 has lost its multicast groups too.
func speaks(i ospf.Interface, v packet.Version) bool {
	return !i.Passive && (v == packet.V2 || slices.ContainsFunc(i.Addrs, func(a ospf.Address) bool {
		return a.Prefix.Addr().Is6() && a.Prefix.Addr().IsLinkLocalUnicast()
	}))
}

// shareLinks gives each interface with an overlay what the instances that already run on its link share.
func (r *Router) shareLinks(interfaces []ospf.Interface) {
	shared := map[int]*overlay.Shared{}
	for _, in := range r.instances {
		for _, i := range in.running {
			shared[i.Index] = cmp.Or(shared[i.Index], i.Shared)
		}
	}
	for n := range interfaces {
		if i := &interfaces[n]; i.Overlay != nil {
			i.Shared = cmp.Or(shared[i.Index], new(overlay.Shared))
		}
	}
}

func (r *Router) configure(in *instance) {
	cfg := in.base
	cfg.Epoch = r.epoch
	// An instance waits for the one that it replaces, since neighbors could not tell the two apart.
	if len(in.running) > 0 || !slices.ContainsFunc(r.retiring, func(old *instance) bool { return old.speaker == in.speaker }) {
		cfg.Interfaces = in.selectLinks(r.links)
		r.shareLinks(cfg.Interfaces)
	}
	if !in.configured || !reflect.DeepEqual(cfg.Interfaces, in.running) {
		if err := in.engine.Configure(r.now(), cfg); err != nil {
			r.troubles.note(CauseInterface, "", fmt.Errorf("instance %s cannot follow the links: %w", in.name, err))
			return
		}
		in.configured, in.running = true, cfg.Interfaces
		for _, lsa := range in.opaque {
			_ = in.engine.Originate(r.now(), lsa) // its area or interface may be gone for now
		}
	}
	r.exporter.findConnected(in, r.links)
}
