package linux

import (
	"cmp"
	"errors"
	"net"
	"slices"

	"golang.org/x/sys/unix"
)

// watch calls for an audit after each event that may have cost us routes, or that may let refused
// ones in. The kernel tells nothing of the IPv4 routes that go with a link or an address.
func (f *FIB) watch() {
	var r kernelRoute
	for {
		doubt := false
		lost, err := f.events.notices(func(m message) { doubt = doubt || f.castsDoubt(m, &r) })
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if doubt || lost || err != nil {
			signal(f.doubt)
		}
	}
}

func (f *FIB) castsDoubt(m message, r *kernelRoute) bool {
	if m.kind == unix.RTM_NEWROUTE || m.kind == unix.RTM_DELROUTE {
		return r.parse(m.body) && r.table == f.cfg.Table && (r.protocol == f.cfg.Protocol || r.metric == f.cfg.Metric)
	}
	if m.kind == unix.RTM_DELNEIGH {
		return f.missesPin(m.body)
	}
	index, flags := linkHeader(m.body)
	gained := m.kind == unix.RTM_NEWADDR || m.kind == unix.RTM_NEWLINK && flags&unix.IFF_UP != 0
	if m.kind == unix.RTM_DELADDR && len(m.body) > 0 && m.body[0] == unix.AF_INET6 {
		return false // Any IPv6 route that goes with it has a notice of its own.
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return (!gained || f.table.failed > 0) && f.targets.use(index)
}

// audit reads our routes back from the kernel. It removes those that should not be there, and
// queues those that are missing or wrong.
func (f *FIB) audit() error {
	type stray struct {
		key    key
		metric uint32
	}
	var strays []stray
	err := f.writer.dumpRoutes(f.cfg.Table, f.cfg.Protocol, func(r *kernelRoute) {
		if k := keyOf(r.prefix); r.metric != f.cfg.Metric || !f.found(k, r) {
			strays = append(strays, stray{k, r.metric})
		}
	})
	f.sweep(err == nil)
	for batch := range slices.Chunk(strays, batchSize) {
		changes := f.writer.changes[:0]
		for _, s := range batch {
			changes = append(changes, change{key: s.key, metric: s.metric})
		}
		f.writer.changes = changes
		err = cmp.Or(err, f.writer.remove(changes))
	}
	return cmp.Or(err, f.pinNeighbors(true))
}

// found notes that the kernel holds r, and reports whether we know its prefix.
func (f *FIB) found(k key, r *kernelRoute) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	old := f.table.get(k)
	if old == 0 {
		return false
	}
	e := old | present | seen
	if t := f.targets.get(e.target()); t != nil && t.matches(r) && !e.has(queued) {
		e |= current
	} else if e.has(current) {
		e &^= current
		f.repairs++
	}
	f.table.set(k, old, e)
	return true
}

// sweep ends an audit. Only a complete one shows that a route is missing.
func (f *FIB) sweep(complete bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, t := range f.targets.byNumber {
		if t != nil {
			t.refused = false
		}
	}
	for k, old := range f.table.all() {
		e := old &^ seen
		if complete && !old.has(seen) {
			e &^= present | current
			if old.has(current) {
				f.repairs++
			}
		}
		if e.has(current) {
			f.table.set(k, old, e)
		} else {
			f.enqueue(k, old, e)
		}
	}
}
