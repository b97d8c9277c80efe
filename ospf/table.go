package ospf

import (
	"hash/maphash"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/index"
	"github.com/gospf/gospf/ospf/internal/spf"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	// routesPerOutput keeps one Run short when a large table changes.
	routesPerOutput = 4096
	// A border router with more than smallTable prefixes rests this long for each after a pass over them.
	smallTable  = 1000
	restPerDest = 10 * time.Microsecond
)

// table is the routing table (§11). Each prefix keeps all that is offered for it, so that a change
// recalculates only the prefixes that it touches (§16.5, §16.6).
type table struct {
	e       *Engine
	timer   timers.Timer
	dests   index.List[*dest]
	dirty   []*dest // to recalculate
	changed []*dest // to tell the caller of
	merger  hopMerger

	// backboneOnly is set while only the backbone's summaries count (RFC 3509 §2.2).
	backboneOnly bool
	moved        bool // SPF has moved some vertex
	// summariesStale is set when what a border router tells its areas may have changed.
	summariesStale   bool
	translationStale bool
	restUntil        time.Duration
	bordersStale     bool
	asbrs            map[packet.RouterID][]path // by rising area
	forwarding       int                        // offers with a forwarding address
	forwardDests     map[netip.Addr]*dest       // lookups made in this calculation
}

var prefixSeed = maphash.MakeSeed()

func hashOf(p netip.Prefix) uint32 {
	return uint32(maphash.Comparable(prefixSeed, p.Addr().As16())) + uint32(p.Bits())
}

func (t *table) place(p netip.Prefix) int {
	return t.dests.Find(hashOf(p), func(d *dest) bool { return d.prefix == p })
}

// find returns nil if nothing is known of the prefix.
func (t *table) find(p netip.Prefix) *dest {
	if place := t.place(p); place >= 0 {
		return t.dests.All()[place]
	}
	return nil
}

type dest struct {
	prefix netip.Prefix
	offers []offer
	first  [1]offer // where offers begins: most prefixes have one, and so need no second allocation
	path
	dirty, queued bool
}

// path is the best that is known for a destination. The zero value is none.
type path struct {
	hops      []NextHop
	area      packet.AreaID
	cost      uint32
	type2Cost uint32
	tag       uint32
	options   packet.Options // of an AS boundary router
	kind      RouteType
	connected bool
	aggregate bool // it is the discard route of an NSSA range
}

func (p *path) same(q *path) bool {
	return p.kind == q.kind && p.cost == q.cost && p.area == q.area && p.type2Cost == q.type2Cost &&
		p.tag == q.tag && p.options == q.options && p.connected == q.connected && p.aggregate == q.aggregate &&
		sameHops(p.hops, q.hops)
}

func (p *path) internal() bool { return p.kind == IntraArea || p.kind == InterArea }

// outranksExternals reports whether the path is internal, or the discard route of an area range.
func (p *path) outranksExternals() bool { return p.internal() || p.kind == Discard && !p.aggregate }

type offerKind uint8

const (
	offerLocal     offerKind = iota // a prefix of our own
	offerRange                      // an active range of our own
	offerAggregate                  // an NSSA range that we announce
	offerStub                       // a stub link, or a prefix of an intra-area-prefix-LSA
	offerNetwork                    // an OSPFv2 network-LSA's
	offerSummary                    // a summary-LSA's
	offerExternal                   // an AS-external-LSA's, or with an area an NSSA-LSA's
)

// source is who makes an offer.
type source struct {
	area *area
	id   packet.ID
	adv  packet.RouterID
	kind offerKind
}

// hasVertex reports whether an offer holds a vertex of its area's graph.
func (s source) hasVertex() bool { return s.area != nil && s.kind >= offerStub }

// offer is one claim of a way to a prefix.
type offer struct {
	source
	forward *netip.Addr
	metric  uint32
	tag     uint32
	vertex  spf.Index // or, to keep an offer within 48 bytes, the interface of a local prefix

	type2, propagate, host bool
}

func (o *offer) node() *node { return &o.area.topology.nodes[o.vertex] }

func (t *table) init(e *Engine) {
	t.e, t.forwardDests = e, map[netip.Addr]*dest{}
	t.timer = timers.New(phaseRoute, func() {
		// Until a pending SPF has run, the graph and the prefixes may tell different stories.
		if !e.backoff.timer.Running() {
			t.calculate()
		}
	})
}

func (t *table) offer(p netip.Prefix, o offer) {
	d := t.find(p)
	if d == nil {
		d = &dest{prefix: p}
		d.offers = d.first[:0]
		t.dests.Append(hashOf(p), d)
	}
	d.offers = append(d.offers, o)
	if o.forward != nil {
		t.forwarding++
	}
	t.review(d)
}

func (t *table) retract(p netip.Prefix, from source) {
	d := t.find(p)
	if d == nil {
		return
	}
	d.offers = slices.DeleteFunc(d.offers, func(o offer) bool {
		if o.source != from {
			return false
		}
		t.translationStale = t.translationStale || o.propagate
		if o.hasVertex() {
			o.area.topology.graph.Release(o.vertex)
		}
		if o.forward != nil {
			t.forwarding--
		}
		return true
	})
	t.review(d)
}

func (t *table) review(d *dest) {
	if !d.dirty {
		d.dirty, t.dirty = true, index.Push(t.dirty, d)
		t.e.soon(&t.timer)
	}
}

func (t *table) reviewAll() {
	t.bordersStale, t.summariesStale = true, true
	t.reviewIf(func(*offer) bool { return true })
	t.e.soon(&t.timer)
}

// reviewIf marks each destination that has a matching offer.
func (t *table) reviewIf(match func(*offer) bool) {
	for _, d := range t.dests.All() {
		for n := range d.offers {
			if match(&d.offers[n]) {
				t.review(d)
				break
			}
		}
	}
}

// vertexesMoved marks what hangs from the vertexes that SPF has just moved.
func (t *table) vertexesMoved() {
	if !t.moved {
		return
	}
	t.reviewIf(func(o *offer) bool { return o.hasVertex() && o.node().moved })
	for _, a := range t.e.areas {
		for v := range a.topology.nodes {
			a.topology.nodes[v].moved = false
		}
	}
	t.moved = false
}

// calculate is §16 steps 2 to 5 for the marked destinations, and then §16.7.
func (t *table) calculate() {
	e := t.e
	t.translationStale = t.translationStale || t.bordersStale
	if t.bordersStale && t.findASBRs() {
		t.summariesStale = true
		t.reviewIf(func(o *offer) bool { return o.kind == offerExternal })
	}
	t.settleInternal(t.dirty)
	rested := e.now >= t.restUntil
	if t.summariesStale && rested {
		t.settleInternal(e.updateRanges())
		e.originateSummaries()
		if t.forwarding > 0 {
			t.reviewIf(func(o *offer) bool { return o.forward != nil })
		}
		t.summariesStale = false
		t.rest(e.abr || t.forwarding > 0)
	}
	for _, d := range t.dirty {
		if d.dirty = false; !d.outranksExternals() {
			best, winner := t.externalPath(d)
			if discard, ok := t.aggregatePath(d, winner); ok {
				best = discard
			}
			t.set(d, best)
		}
		t.translationStale = e.externals.reconsider(d) || t.translationStale
		t.dropIfUnused(d)
	}
	t.dirty = shrunk(t.dirty)
	if t.translationStale && rested {
		e.translate()
		t.translationStale = false
		t.rest(e.nssaBorder())
	}
	if t.summariesStale || t.translationStale {
		e.timers.SetBy(&t.timer, t.restUntil)
	}
	clear(t.forwardDests)
}

// rest spaces out the passes that walk a large table, so that learning it takes linear time.
func (t *table) rest(walked bool) {
	if walked && len(t.dests.All()) > smallTable {
		t.restUntil = t.e.now + time.Duration(len(t.dests.All()))*restPerDest
	}
}

// retranslate has the NSSA translations worked out again.
func (t *table) retranslate() {
	t.translationStale = true
	t.e.soon(&t.timer)
}

// settleInternal finds intra-area and inter-area paths first, since external ones may lead through them.
func (t *table) settleInternal(dests []*dest) {
	for _, d := range dests {
		if best := t.internalPath(d); best.kind != Unreachable || d.outranksExternals() {
			t.summariesStale = t.set(d, best) || t.summariesStale
		}
	}
}

// set reports whether the path is a change.
func (t *table) set(d *dest, p path) bool {
	if d.prefix.Bits() == 0 {
		p.hops = t.steadyExit(d, &p)
	}
	if d.same(&p) {
		return false
	}
	if d.kind == Unreachable {
		t.e.counters.Routes++
	} else if p.kind == Unreachable {
		t.e.counters.Routes--
	}
	d.path = p
	if !d.queued {
		d.queued, t.changed = true, index.Push(t.changed, d)
	}
	return true
}

func (t *table) dropIfUnused(d *dest) {
	if len(d.offers) == 0 && !d.dirty && !d.queued {
		t.dests.Delete(t.place(d.prefix), func(d *dest) uint32 { return hashOf(d.prefix) })
	}
}

// shrunk empties a list, and lets a long one's memory go.
func shrunk(list []*dest) []*dest {
	if cap(list) > routesPerOutput {
		return nil
	}
	clear(list)
	return list[:0]
}

// emit hands over the next changes, and reports whether more wait.
func (t *table) emit(out *Output) bool {
	count := min(len(t.changed), routesPerOutput)
	if count == 0 {
		return false
	}
	out.Routes = slices.Grow(out.Routes, count)
	for _, d := range t.changed[:count] {
		out.Routes = append(out.Routes, t.route(d))
		d.queued = false
		t.dropIfUnused(d)
	}
	if count < len(t.changed) {
		t.changed = t.changed[count:]
		return true
	}
	t.changed = shrunk(t.changed)
	return false
}

func (t *table) route(d *dest) Route {
	paths := min(len(d.hops), t.e.cfg.MaxPaths)
	return Route{Prefix: d.prefix, Type: d.kind, Connected: d.connected, Area: d.area, Cost: d.cost,
		Type2Cost: d.type2Cost, Tag: d.tag, NextHops: d.hops[:paths:paths]}
}

// resendAll tells the caller of every route again.
func (t *table) resendAll() {
	for _, d := range t.dests.All() {
		if d.kind != Unreachable && !d.queued {
			d.queued, t.changed = true, index.Push(t.changed, d)
		}
	}
}
