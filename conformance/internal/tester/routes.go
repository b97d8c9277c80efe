package tester

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/target"
)

// steady is how long the forwarding table must stay right, so that a passing state does not count.
const steady = 1500 * time.Millisecond

// Hops returns the router's next hops for exactly this prefix.
func (t *T) Hops(prefix netip.Prefix) []Hop {
	routes, err := t.bench.Routes()
	if errors.Is(err, ErrNoTable) {
		return t.forwarded(prefix)
	}
	t.must(err)
	if i := slices.IndexFunc(routes, func(r Route) bool { return r.Prefix == prefix }); i >= 0 {
		return routes[i].Hops
	}
	return nil
}

// leadsTo reports whether the hop is the neighbor. A point-to-point link needs no gateway (RFC 2328 §16.1.1).
func (h Hop) leadsTo(p *Peer) bool {
	direct := p.Link.Network == target.PointToPoint && !h.Gateway.IsValid()
	return h.Link == p.Link.index && (direct || h.Gateway == p.Addr || h.Gateway == p.Host)
}

func through(hops []Hop, via []*Peer) bool {
	unused := func(p *Peer) bool { return !slices.ContainsFunc(hops, func(h Hop) bool { return h.leadsTo(p) }) }
	stray := func(h Hop) bool { return !slices.ContainsFunc(via, h.leadsTo) }
	return !slices.ContainsFunc(via, unused) && !slices.ContainsFunc(hops, stray)
}

func describeRoute(prefix netip.Prefix, hops []Hop) string {
	if len(hops) == 0 {
		return fmt.Sprint("no route to ", prefix)
	}
	return fmt.Sprint("a route to ", prefix, " via ", hops)
}

// watchRoute polls the route for limit at most, until done says so.
func (t *T) watchRoute(prefix netip.Prefix, limit time.Duration, done func([]Hop) bool) (hops []Hop, ok bool) {
	var next time.Duration
	ok = t.until(limit, func() bool {
		if t.Now() < next {
			return false
		}
		next, hops = t.Now()+tick, t.Hops(prefix)
		return done(hops)
	})
	return hops, ok
}

func (t *T) failRoute(prefix netip.Prefix, via []*Peer, seen []Hop) {
	var want []Hop
	for _, p := range via {
		want = append(want, Hop{p.Link.index, p.Addr})
	}
	t.Fail(describeRoute(prefix, want), describeRoute(prefix, seen))
}

// Route waits until the route to a prefix leads through these neighbors and no others, and stays so.
func (t *T) Route(prefix netip.Prefix, via ...*Peer) {
	t.Start()
	wrongAt := t.Now()
	hops, ok := t.watchRoute(prefix, Patience, func(hops []Hop) bool {
		if !through(hops, via) {
			wrongAt = t.Now()
		}
		return t.Now()-wrongAt > steady
	})
	if !ok {
		t.failRoute(prefix, via, hops)
	}
	t.proveAlive()
}

// NoRoute waits until there is no route to a prefix, and that stays so.
func (t *T) NoRoute(prefix netip.Prefix) {
	t.Route(prefix)
	t.KeepsRoute(steady, prefix)
}

// KeepsRoute fails if at any moment of the given time the route does not lead through these neighbors.
func (t *T) KeepsRoute(d time.Duration, prefix netip.Prefix, via ...*Peer) {
	if hops, changed := t.watchRoute(prefix, d, func(hops []Hop) bool { return !through(hops, via) }); changed {
		t.failRoute(prefix, via, hops)
	}
}

// Import gives the router static routes to redistribute.
func (t *T) Import(prefixes ...netip.Prefix) {
	t.Mark()
	for _, prefix := range prefixes {
		t.must(t.bench.AddStatic(prefix, Hop{}))
	}
}

// ImportVia gives the router a static route whose gateway is on one of its OSPF links.
func (t *T) ImportVia(prefix netip.Prefix, l *Link, gateway netip.Addr) {
	t.Mark()
	t.must(t.bench.AddStatic(prefix, Hop{l.index, gateway}))
}

// Withdraw takes a static route away.
func (t *T) Withdraw(prefix netip.Prefix) {
	t.Mark()
	t.must(t.bench.DeleteStatic(prefix))
}
