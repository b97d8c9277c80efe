package linux

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"
)

const (
	// batchSize routes go in one system call. The default receive buffer holds a refusal of each.
	batchSize = 256
	// maxDatagramOut stays below the default send buffer, which wide multipath routes could exceed.
	maxDatagramOut = 64 << 10
)

// change is a request to the kernel, and its outcome.
type change struct {
	key     key
	replace bool
	many    bool // the target has enough routes for a next-hop object
	metric  uint32
	target  *target // nil removes the route
	source  netip.Addr
	only    []byte // encoded next hops: a removal hits only a route of ours that has them
	err     error
}

// writer sends changes in batches.
type writer struct {
	*rtnetlink
	table    uint32
	protocol uint8
	out      []byte
	keys     []key
	changes  []change
}

// writeBatch writes the first batch of the queue, and reports whether there was one.
func (f *FIB) writeBatch() bool {
	changes, ok := f.takeBatch()
	if !ok {
		return false
	}
	f.failure = cmp.Or(f.failure, f.pinNeighbors(false))
	f.makeObjects(changes)
	f.writer.apply(changes)
	f.retryOnLink(changes)
	f.mu.Lock()
	defer f.mu.Unlock()
	for i := range changes {
		f.record(&changes[i])
	}
	return true
}

// takeBatch turns queued prefixes into changes. Their entries stay marked as queued until record.
func (f *FIB) takeBatch() ([]change, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.queue.empty() || f.closed {
		return nil, false
	}
	changes := f.writer.changes[:0]
	f.writer.keys = f.queue.take(f.writer.keys[:0])
	for _, k := range f.writer.keys {
		e := f.table.get(k)
		t := f.targets.get(e.target())
		if t != nil && t.refused {
			t = nil
		}
		if t == nil && !e.has(present) {
			f.table.set(k, e, e&^(queued|shared))
			continue
		}
		if e.has(shared) && e.has(present) { // An audit can remove our route without touching the other.
			f.table.set(k, e, e&^queued)
			signal(f.doubt)
			continue
		}
		f.table.set(k, e, e&^shared) // A new route goes in only if no other has its metric.
		many := t != nil && t.routes >= routesForObject
		changes = append(changes, change{key: k, replace: e.has(present), many: many, metric: f.cfg.Metric, target: t, source: f.sources.of(t)})
	}
	f.writer.changes = changes
	return changes, true
}

// record notes the outcome of a change. Apply may have asked for something else meanwhile.
func (f *FIB) record(c *change) {
	old := f.table.get(c.key)
	e, wanted := old&^queued, f.targets.get(old.target())
	again := wanted != c.target || c.source != f.sources.of(c.target)
	switch {
	case c.err != nil:
		if f.refusal == nil {
			f.refusal = c.failure()
		}
		if c.target != nil && c.source == f.sources.of(c.target) && blamesHops(c.err) {
			// The route that was to be replaced leads the wrong way now, so it goes.
			c.target.refused, again = true, again || e.has(present)
		}
	case c.target == nil:
		e &^= present | shared
	default:
		e |= present | current
	}
	if again {
		f.table.set(c.key, old, old&^queued)
		f.enqueue(c.key, old&^queued, e)
		return
	}
	f.table.set(c.key, old, e)
}

func blamesHops(err error) bool {
	var errno unix.Errno
	return errors.As(err, &errno) &&
		slices.Contains([]unix.Errno{unix.ENETDOWN, unix.ENETUNREACH, unix.EHOSTUNREACH, unix.ENODEV, unix.EINVAL, unix.EACCES}, errno)
}

func (c *change) failure() error {
	switch {
	case c.target == nil:
		return fmt.Errorf("remove the route to %s: %w", c.key, c.err)
	case errors.Is(c.err, unix.EEXIST):
		return fmt.Errorf("install the route to %s: another program has one with metric %d: %w", c.key, c.metric, c.err)
	case len(c.target.hops) > 0 && c.target.hops[0].Gateway.IsValid():
		return fmt.Errorf("install the route to %s via %s: %w", c.key, c.target.hops[0].Gateway, c.err)
	}
	return fmt.Errorf("install the route to %s: %w", c.key, c.err)
}

// remove carries out any number of removals, and returns the first failure.
func (w *writer) remove(changes []change) error {
	w.apply(changes)
	for i := range changes {
		if changes[i].err != nil {
			return changes[i].failure()
		}
	}
	return nil
}

// apply carries out changes, and sets the error of each that fails.
func (w *writer) apply(changes []change) {
	for len(changes) > 0 {
		n, first := 0, w.seq+1
		for w.out = w.out[:0]; n < min(len(changes), batchSize) && len(w.out) < maxDatagramOut; n++ {
			w.encode(&changes[n])
		}
		err := w.send(w.out)
		if err == nil {
			err = w.readRefusals(changes[:n], first)
		}
		for i := 0; i < n && err != nil; i++ {
			changes[i].err = err // The outcome is unknown until the next audit.
		}
		changes = changes[n:]
	}
}

// readRefusals reads the answers to a batch. The kernel gives none for a change that worked.
func (w *writer) readRefusals(changes []change, firstSeq uint32) (lost error) {
	for {
		b, err := w.receive(false)
		switch {
		case errors.Is(err, errEmpty):
			return lost
		case errors.Is(err, errOverrun):
			lost = err
		case err != nil:
			return err
		}
		for m := range messages(b) {
			if i := m.seq - firstSeq; m.kind == unix.NLMSG_ERROR && i < uint32(len(changes)) {
				if err := m.err(); changes[i].target != nil || !errors.Is(err, unix.ESRCH) {
					changes[i].err = err
				}
			}
		}
	}
}

// encode appends a request. A new route never displaces another program's, and a removal names our
// protocol and metric, so it hits only ours.
func (w *writer) encode(c *change) {
	kind, flags, t := uint16(unix.RTM_NEWROUTE), uint16(unix.NLM_F_CREATE|unix.NLM_F_EXCL), c.target
	if t == nil {
		kind, flags, t = unix.RTM_DELROUTE, 0, &target{scope: unix.RT_SCOPE_NOWHERE, attributes: c.only}
	} else if c.replace {
		flags = unix.NLM_F_CREATE | unix.NLM_F_REPLACE
	}
	w.seq++
	start := len(w.out)
	b := appendHeader(w.out, kind, flags, w.seq)
	b = append(b, familyOf(c.key.ipv6), c.key.bits, 0, 0, unix.RT_TABLE_UNSPEC, w.protocol, t.scope, t.kind)
	b = native.AppendUint32(b, uint32(t.flags))
	b = appendAttribute(b, unix.RTA_DST, c.key.address())
	b = appendUint32(b, unix.RTA_TABLE, w.table)
	b = appendUint32(b, unix.RTA_PRIORITY, c.metric)
	if c.source.IsValid() {
		b = appendAttribute(b, unix.RTA_PREFSRC, c.source.AsSlice())
	}
	if t.object != 0 {
		w.out = appendUint32(b, rtaNextHopID, t.object)
	} else {
		w.out = append(b, t.attributes...)
	}
	endMessage(w.out[start:])
}
