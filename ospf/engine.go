// Package ospf is an OSPFv2 and OSPFv3 engine without I/O.
//
// An [Engine] takes packets, configuration and the time, and gives back packets, route changes, events and its
// next deadline. It has no goroutine, socket or clock, and its randomness is seeded, so the daemon, the simulator
// and the tests all drive the same code. Programs that want a running router should use package router.
//
// Each input takes now, a reading of the caller's monotonic clock. After one input or a batch of them, and at
// [Output.Deadline], call [Engine.Run] and carry out what it returns. An engine is not safe for concurrent use.
//
// A bare § in a comment cites RFC 2328.
package ospf

import (
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Work that is due at the same time runs in this order, so that each step sees the others' results.
const (
	phaseTimer = iota
	phaseElect
	phaseAdjacency
	phaseRoute
	phaseOriginate
	phaseSend
)

// maxTasks bounds one Run, so that an overlay that keeps asking for work cannot stall the router.
const maxTasks = 100_000

// Engine is one OSPF instance.
type Engine struct {
	cfg     Config
	id      packet.RouterID
	version packet.Version
	ipv4    bool // the family that it routes
	now     time.Duration
	rand    *rand.Rand
	timers  timers.Queue

	areas    []*area // by rising ID
	ifaces   map[int][]*iface
	ownAddrs map[netip.Addr]bool
	as       floodScope
	abr      bool

	slots        []*neighbor // the adjacencies, by their number in lsdb.Entry.Unacked
	exchanging   int         // neighbors in Exchange or Loading
	sharesID     bool
	authSeq      uint64
	mayBeHelping bool // false only if no neighbor is restarting

	ageing    ageing
	pending   pendingOrigins
	table     table
	backoff   backoff
	externals externals
	stop      shutdown
	restart   restarter
	problems  map[problemKey]*problem
	counters  Counters
	watchDB   bool

	outbox  outbox
	scratch scratch
}

// scratch is memory that is reused from call to call, so that the packet path does not allocate.
type scratch struct {
	in, out     packet.Packet
	body        []byte
	lsaBytes    []byte
	ownPrefixes []packet.Prefix
	router      packet.RouterLSA
	network     packet.NetworkLSA
	prefixes    packet.IntraAreaPrefixLSA
	flood       overlay.Flood
	receipt     overlay.Receipt
	helloIn     overlay.IncomingHello
	helloOut    overlay.OutgoingHello
	mismatch    timerMismatch
}

// New returns an engine whose first packets wait for [Engine.Run].
func New(now time.Duration, cfg Config) (*Engine, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	e := &Engine{
		id:       cfg.RouterID,
		version:  cfg.Version,
		ipv4:     cfg.routesIPv4(),
		now:      now,
		rand:     rand.New(rand.NewPCG(cfg.Seed, uint64(cfg.RouterID))),
		ifaces:   map[int][]*iface{},
		problems: map[problemKey]*problem{},
		authSeq:  cfg.firstSequence(),
	}
	e.as = floodScope{e: e, kind: packet.ScopeAS}
	e.ageing.init(e)
	e.pending.timer = timers.New(phaseOriginate, e.issuePending)
	e.table.init(e)
	e.backoff.timer = timers.New(phaseRoute, e.runSPF)
	e.externals.init(e)
	e.restart.init(e, cfg.Restart)
	e.apply(cfg.withDefaults())
	return e, nil
}

// Run fires the timers that are due and returns what the caller must do: if that is much, a part, with a deadline of now.
func (e *Engine) Run(now time.Duration) *Output {
	e.tick(now)
	full := e.outbox.size + bytesPerOutput
	for range maxTasks {
		if e.outbox.size >= full || !e.timers.Fire(e.now) {
			break
		}
	}
	e.finishShutdown()

	out := e.outbox.deliver()
	more := !e.restart.active() && e.table.emit(out)
	out.Deadline = Never
	if at, ok := e.timers.Next(); ok && !e.stop.done {
		out.Deadline = max(at, e.now)
	}
	if more {
		out.Deadline = e.now
	}
	return out
}

// WatchDatabase turns [DatabaseChanged] events on or off. Refreshes make none.
func (e *Engine) WatchDatabase(on bool) { e.watchDB = on }

// tick starts each call. The clock never goes back.
func (e *Engine) tick(now time.Duration) {
	e.now = max(e.now, now)
	e.outbox.reuse()
}

// soon defers a task to the next Run, or to later in this one (§4.4).
func (e *Engine) soon(t *timers.Timer) { e.timers.SetBy(t, e.now) }

func (e *Engine) after(t *timers.Timer, d time.Duration) { e.timers.Set(t, e.now+d) }

// jitter returns a random time below most.
func (e *Engine) jitter(most time.Duration) time.Duration {
	if most <= 0 {
		return 0
	}
	return time.Duration(e.rand.Int64N(int64(most)))
}

// shift moves a timer, if it is running.
func (e *Engine) shift(t *timers.Timer, by time.Duration) {
	if t.Running() {
		e.timers.Set(t, t.At()+by)
	}
}

func (e *Engine) v2() bool { return e.version == packet.V2 }

// key names an LSA of our own.
func (e *Engine) key(k packet.Kind, id packet.ID) packet.Key {
	return packet.Key{Type: k.Type(e.version), ID: id, Adv: e.id}
}

func (e *Engine) event(ev Event) { e.outbox.Events = append(e.outbox.Events, ev) }

// eachIface visits interfaces in a fixed order.
func (e *Engine) eachIface(visit func(*iface) bool) {
	for _, a := range e.areas {
		for _, i := range a.ifaces {
			if !visit(i) {
				return
			}
		}
	}
}

// routable reports whether an address belongs in this instance's LSAs and routes.
func (e *Engine) routable(a netip.Addr) bool {
	return a.IsValid() && a.Is4() == e.ipv4 && !a.IsLoopback() && !a.IsMulticast() &&
		(a.Is4() || !a.IsLinkLocalUnicast())
}

// defaultRoute is the family's prefix of length zero.
func (e *Engine) defaultRoute() netip.Prefix {
	if e.ipv4 {
		return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
}

func hostPrefix(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }

// covers reports whether inner lies within outer.
func covers(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}
