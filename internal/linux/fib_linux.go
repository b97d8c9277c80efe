package linux

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/ospf"
)

const (
	// Refused routes are tried again after a wait that doubles from firstRetry to lastRetry.
	firstRetry = time.Second
	lastRetry  = time.Minute
	// auditPause is the least time between audits, lest we fight another program at full speed.
	auditPause = 100 * time.Millisecond
)

// FIB keeps the kernel's routes of one table and protocol equal to those it was given. It is safe
// for concurrent use.
type FIB struct {
	cfg     FIBConfig
	events  *rtnetlink
	work    chan struct{} // the queue is not empty
	doubt   chan struct{} // the kernel's routes may differ from what we know
	done    chan struct{}
	running sync.WaitGroup

	// Only the writing goroutine uses these.
	writer   writer
	refusal  error // of a route: the first since the last audit
	failure  error // of anything else: likewise
	reported string
	// hasObjects is set while the kernel may hold next-hop objects of ours.
	hasObjects bool

	mu      sync.Mutex
	table   table
	targets targets
	queue   queue
	sources sources
	// missed is set when notices were lost, so that the next audit reads other programs' routes too.
	missed   bool
	deadHops bool // the last audit saw some, on links that were down
	repairs  uint64
	closed   bool
	// inheriting is set while the first audit takes over an earlier run's routes.
	inheriting bool
	// stale tells, by whether they are IPv6, if such routes and their neighbor entries are being kept.
	stale map[bool]bool
}

// OpenFIB removes the routes that an earlier run left behind, and starts to look after the table.
func OpenFIB(cfg FIBConfig) (*FIB, error) {
	cfg.Table = cmp.Or(cfg.Table, MainTable)
	cfg.Protocol = cmp.Or(cfg.Protocol, DefaultProtocol)
	cfg.Metric = cmp.Or(cfg.Metric, DefaultMetric)
	if cfg.Protocol <= unix.RTPROT_STATIC {
		return nil, fmt.Errorf("route protocol %d marks the kernel's or the administrator's routes: choose one from 5 to 255", cfg.Protocol)
	}
	requests, err := openRtnetlink(nil)
	if err != nil {
		return nil, err
	}
	f := &FIB{
		cfg:    cfg,
		writer: writer{rtnetlink: requests, table: cfg.Table, protocol: cfg.Protocol},
		work:   make(chan struct{}, 1),
		doubt:  make(chan struct{}, 1),
		done:   make(chan struct{}),
	}
	if err := f.open(); err != nil {
		requests.close()
		return nil, fmt.Errorf("take over the routes of protocol %d: %w", cfg.Protocol, needs("CAP_NET_ADMIN", err))
	}
	f.running.Go(f.watch)
	f.running.Go(f.run)
	return f, nil
}

func (f *FIB) open() (err error) {
	// Removing a route that need not exist tests our privileges now, and not at the first real route.
	if err := f.writer.remove([]change{{metric: f.cfg.Metric}}); err != nil {
		return err
	}
	f.inheriting, f.stale = f.cfg.Inherit, map[bool]bool{false: f.cfg.Inherit, true: f.cfg.Inherit}
	if err := f.audit(); err != nil {
		return err
	}
	f.inheriting = false
	f.events, err = openRtnetlink(tampering(f.writer.port, f.cfg.Protocol, f.cfg.Metric), unix.RTNLGRP_LINK, unix.RTNLGRP_NEIGH,
		unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV6_IFADDR, unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_IPV6_ROUTE, unix.RTNLGRP_NEXTHOP)
	return err
}

// Apply takes note of changes, which another goroutine writes. A route that is unreachable or
// connected is removed.
func (f *FIB) Apply(routes []ospf.Route) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return net.ErrClosed
	}
	for i := range routes {
		r := &routes[i]
		if !r.Prefix.IsValid() {
			continue
		}
		k := keyOf(r.Prefix)
		old, n := f.table.get(k), f.targets.acquire(r)
		f.targets.release(old.target())
		if n != old.target() {
			f.enqueue(k, old, entry(n)<<flagBits|old&(present|seen|shared))
		}
	}
	if !f.queue.empty() {
		signal(f.work)
	}
	return nil
}

// sources are the preferred source addresses of routes.
type sources struct{ ipv4, ipv6 netip.Addr }

// of returns the source for a route to a target. It is invalid if there is none.
func (s sources) of(t *target) netip.Addr {
	switch {
	case t == nil || t.kind != unix.RTN_UNICAST:
		return netip.Addr{}
	case t.ipv6:
		return s.ipv6
	}
	return s.ipv4
}

// SetSources gives all routes a preferred source address. An invalid one gives its family's routes none.
func (f *FIB) SetSources(ipv4, ipv6 netip.Addr) {
	f.mu.Lock()
	defer f.mu.Unlock()
	was := f.sources
	if f.sources = (sources{ipv4, ipv6}); f.sources == was {
		return
	}
	for k, e := range f.table.all() {
		if t := f.targets.get(e.target()); was.of(t) != f.sources.of(t) {
			t.refused = false
			f.enqueue(k, e, e)
		}
	}
	signal(f.work)
}

// enqueue changes a prefix's entry from old to e, and has it written.
func (f *FIB) enqueue(k key, old, e entry) {
	f.table.set(k, old, e&^current|queued)
	if !old.has(queued) {
		f.queue.push(k)
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Installed reports whether the kernel holds the route last given for the prefix.
func (f *FIB) Installed(p netip.Prefix) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return p.IsValid() && f.table.get(keyOf(p)).has(current)
}

// Stats returns the FIB's counters.
func (f *FIB) Stats() FIBStats {
	f.mu.Lock()
	defer f.mu.Unlock()
	return FIBStats{Installed: f.table.installed, Pending: f.table.pending, Failed: f.table.failed, Repairs: f.repairs}
}

// Close removes all our routes from the kernel.
func (f *FIB) Close() error {
	if !f.stop() {
		return nil
	}
	defer f.writer.close()

	f.mu.Lock()
	f.table, f.targets, f.queue, f.stale = table{}, targets{}, queue{}, nil
	f.mu.Unlock()
	return f.audit()
}

// stop ends the goroutines, and returns false if that had been done.
func (f *FIB) stop() bool {
	f.mu.Lock()
	closed := f.closed
	f.closed = true
	f.mu.Unlock()
	if !closed {
		close(f.done)
		f.events.close()
		f.running.Wait()
	}
	return !closed
}

// run writes changes, and audits the kernel's table when it is in doubt or routes were refused.
func (f *FIB) run() {
	var retry, pause <-chan time.Time
	doubt, wait := f.doubt, firstRetry
	for {
		retried := false
		select {
		case <-f.done:
			return
		case <-f.work:
		case <-pause:
			doubt, pause = f.doubt, nil
		case <-doubt:
			f.repair()
			doubt, pause = nil, time.After(auditPause)
		case <-retry:
			f.repair()
			retry, retried, wait = nil, true, min(2*wait, lastRetry)
		}
		for f.writeBatch() {
		}
		if f.hasObjects {
			f.failure = cmp.Or(f.failure, f.removeIdleObjects())
		}
		if retried {
			f.report()
		}
		if f.failure == nil && f.Stats().Failed == 0 {
			retry, wait, f.reported = nil, firstRetry, ""
		} else if retry == nil {
			retry = time.After(wait)
		}
	}
}

func (f *FIB) repair() { f.refusal, f.failure = nil, f.audit() }

func (f *FIB) report() {
	err, summary := f.failure, fmt.Sprint(f.failure)
	if failed := f.Stats().Failed; failed > 0 && f.refusal != nil {
		// The cause is compared without its prefix, which differs from one retry to the next.
		err, summary = fmt.Errorf("%w; routes not installed: %d", f.refusal, failed), fmt.Sprint(failed, errors.Unwrap(f.refusal))
	}
	if err != nil && summary != f.reported && f.cfg.OnError != nil {
		f.reported = summary
		f.cfg.OnError(err)
	}
}
