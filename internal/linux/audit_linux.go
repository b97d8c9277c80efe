package linux

import (
	"cmp"
	"errors"
	"net"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

// watch calls for an audit after each event that may have cost us routes, or that may let refused
// ones in. The kernel tells nothing of the IPv4 routes that go with a link, its carrier or an address.
func (f *FIB) watch() {
	var r kernelRoute
	for {
		doubt := false
		lost, err := f.events.notices(func(m message) { doubt = f.castsDoubt(m, &r) || doubt })
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if lost {
			f.mu.Lock()
			f.missed = true
			f.mu.Unlock()
		}
		if doubt || lost || err != nil {
			signal(f.doubt)
		}
	}
}

func (f *FIB) castsDoubt(m message, r *kernelRoute) bool {
	if m.kind == unix.RTM_NEWROUTE || m.kind == unix.RTM_DELROUTE {
		if !r.parse(m.body) || r.table != f.cfg.Table {
			return false
		}
		if m.kind == unix.RTM_NEWROUTE && r.metric == f.cfg.Metric {
			f.share(keyOf(r.prefix))
		}
		return r.protocol == f.cfg.Protocol || r.metric == f.cfg.Metric
	}
	switch m.kind {
	case unix.RTM_DELNEIGH:
		return f.missesPin(m.body)
	case unix.RTM_NEWNEXTHOP, unix.RTM_DELNEXTHOP:
		return m.kind == unix.RTM_DELNEXTHOP && f.missesObject(m.body)
	}
	index, flags := linkHeader(m.body)
	gained := m.kind == unix.RTM_NEWADDR || m.kind == unix.RTM_NEWLINK && flags&running == running
	f.mu.Lock()
	defer f.mu.Unlock()
	if m.kind == unix.RTM_NEWADDR || m.kind == unix.RTM_DELADDR {
		a, _ := parseAddress(m.body)
		if ip := a.Prefix.Addr(); ip == f.sources.ipv4 || ip == f.sources.ipv6 {
			return !gained || f.table.failed > 0
		} else if !gained && ip.Is6() {
			return false // Any IPv6 route that goes with it has a notice of its own.
		}
	}
	return (!gained || f.table.failed > 0 || f.deadHops) && f.targets.use(index)
}

// share notes that another program has a route with our metric to a prefix.
func (f *FIB) share(k key) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if e := f.table.get(k); e != 0 {
		f.table.set(k, e, e|shared)
	}
}

// audit reads our routes back from the kernel. It removes those that should not be there, and
// queues those that are missing or wrong.
func (f *FIB) audit() error {
	dead, err := f.compare(nil)
	// An IPv4 next hop dies with its link's last address, and stays dead though the link works. Routes with the same
	// next hops share that state, so all of them must go before any comes back.
	if len(dead) > 0 && err == nil {
		var devices []device
		devices, err = f.writer.dumpDevices()
		working := map[int]bool{}
		for _, d := range devices {
			if d.Up && dead[d.Index] {
				working[d.Index] = true
			}
		}
		if len(working) > 0 {
			dead, err = f.compare(working)
		}
	}
	f.mu.Lock()
	f.deadHops = len(dead) > 0
	f.mu.Unlock()
	return cmp.Or(err, f.pinNeighbors(true), f.removeIdleObjects())
}

// stray is a route to remove.
type stray struct {
	key    key
	metric uint32
	hops   int32 // the place of its encoded next hops in a list
}

// compare is one pass of an audit. It takes a route with a dead hop on one of the links in revive as wrong,
// and returns the other links that have dead hops.
func (f *FIB) compare(revive map[int]bool) (dead map[int]bool, err error) {
	f.mu.Lock()
	protocol := f.cfg.Protocol
	if f.missed {
		protocol, f.missed = 0, false
	}
	f.mu.Unlock()
	var strays []stray
	var hops hopLists
	dead = map[int]bool{}
	err = f.writer.dumpRoutes(f.cfg.Table, protocol, func(r *kernelRoute) {
		k, wrong := keyOf(r.prefix), r.metric != f.cfg.Metric
		if r.protocol != f.cfg.Protocol {
			if !wrong {
				f.share(k)
			}
			return
		}
		for _, h := range r.hops {
			switch {
			case !h.dead || k.ipv6:
			case revive[h.Interface]:
				wrong = true
			default:
				dead[h.Interface] = true
			}
		}
		if wrong || !f.found(k, r) {
			strays = append(strays, stray{k, r.metric, hops.add(r)})
		}
	})
	f.sweep(err == nil)
	for batch := range slices.Chunk(strays, batchSize) {
		changes := f.writer.changes[:0]
		for _, s := range batch {
			changes = append(changes, change{key: s.key, metric: s.metric, only: hops.encoded[s.hops]})
		}
		f.writer.changes = changes
		err = cmp.Or(err, f.writer.remove(changes))
	}
	return dead, err
}

// hopLists encodes the next hops of routes, and keeps each list once. A removal must name them: the kernel joins
// IPv6 routes with one prefix and metric, whoever added them, and would remove them all.
type hopLists struct {
	encoded [][]byte
	places  map[string]int32
	hops    []ospf.NextHop
	scratch []byte
}

func (l *hopLists) add(r *kernelRoute) int32 {
	l.hops, l.scratch = l.hops[:0], l.scratch[:0]
	for _, h := range r.hops {
		l.hops = append(l.hops, h.NextHop)
	}
	if r.object != 0 {
		l.scratch = appendUint32(l.scratch, rtaNextHopID, r.object)
	} else if len(l.hops) > 0 {
		l.scratch = appendHops(l.scratch, l.hops, r.prefix.Addr().Is6())
	}
	place, known := l.places[string(l.scratch)]
	if !known {
		if l.places == nil {
			l.places = map[string]int32{}
		}
		place, l.encoded = int32(len(l.encoded)), append(l.encoded, slices.Clone(l.scratch))
		l.places[string(l.scratch)] = place
	}
	return place
}

// found notes that the kernel holds r, and reports whether it may stay: it is right, or about to be replaced.
func (f *FIB) found(k key, r *kernelRoute) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	old := f.table.get(k)
	t := f.targets.get(old.target())
	switch right := t != nil && f.leadsTo(r, t) && r.source == f.sources.of(t); {
	case right && !old.has(queued):
		f.table.set(k, old, old|present|seen|current)
	case old.has(queued) && !old.has(shared):
		f.table.set(k, old, old|present|seen)
	case f.inheriting || old.has(inherited):
		f.table.set(k, old, old|present|seen|inherited)
	default:
		return false
	}
	return true
}

// leadsTo reports whether the kernel's route has a target.
func (f *FIB) leadsTo(r *kernelRoute, t *target) bool {
	if r.object == 0 {
		return t.matches(r)
	}
	hidden := len(r.hops) == 1 && r.hops[0].Interface == 0 // by nexthop_compat_mode = 0
	return r.object == f.writer.objectFor(t) && (hidden || t.matches(r))
}

// sweep ends an audit. Only a complete one shows that a route is missing.
func (f *FIB) sweep(complete bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, t := range f.targets.byNumber {
		if t != nil {
			t.refused, t.object = false, 0
		}
	}
	for k, old := range f.table.all() {
		e := old &^ seen
		if complete && !old.has(seen) {
			e &^= present | current | shared | inherited
			if old.has(current) {
				f.repairs++
			}
		}
		if e.has(current|inherited) || e == 0 {
			f.table.set(k, old, e)
		} else {
			f.enqueue(k, old, e)
		}
	}
}
