package tester

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// settle is how long the router is watched for an LSA that it must not originate: longer than MinLSInterval.
const settle = 7 * time.Second

// Want picks out LSAs of one kind that the router originates.
type Want struct {
	Kind packet.Kind
	What string
	Test func(LSA) bool
}

// Where narrows the choice.
func (w Want) Where(what string, test func(LSA) bool) Want {
	return Want{w.Kind, w.What + " " + what, func(l LSA) bool { return w.Holds(l) && test(l) }}
}

// Holds reports whether the LSA is wanted.
func (w Want) Holds(l LSA) bool {
	return l.Adv == RouterID && l.Kind() == w.Kind && l.Live() && (w.Test == nil || w.Test(l))
}

// Has returns the wanted LSAs, among the latest instances that the router has sent on the neighbor's link.
func (p *Peer) Has(w Want) []LSA {
	found := slices.DeleteFunc(slices.Collect(maps.Values(p.Link.view(p.area))), func(l LSA) bool { return !w.Holds(l) })
	slices.SortFunc(found, byKey)
	return found
}

func byKey(a, b LSA) int { return strings.Compare(a.Key.String(), b.Key.String()) }

// Sees waits until the router has originated a wanted LSA.
func (p *Peer) Sees(w Want) LSA {
	if !p.T().until(Patience, func() bool { return len(p.Has(w)) > 0 }) {
		p.T().Fail(fmt.Sprint(w.What, " within ", Patience), some(p.Has(Want{Kind: w.Kind})))
	}
	return p.Has(w)[0]
}

// Loses waits until every wanted LSA has been flushed or replaced.
func (p *Peer) Loses(w Want) {
	if !p.T().until(Patience, func() bool { return len(p.Has(w)) == 0 }) {
		p.T().Fail(fmt.Sprint("the withdrawal of ", w.What, " within ", Patience), some(p.Has(w)))
	}
}

// NeverSees fails if the router has a wanted LSA, or soon originates one.
func (p *Peer) NeverSees(w Want) {
	if p.T().until(settle, func() bool { return len(p.Has(w)) > 0 }) {
		p.T().Fail("not to see "+w.What, some(p.Has(w)))
	}
	p.T().proveAlive()
}

// Keeps fails if at any moment of the given time the router has no wanted LSA.
func (p *Peer) Keeps(d time.Duration, w Want) {
	if p.T().until(d, func() bool { return len(p.Has(w)) == 0 }) {
		p.T().Fail(fmt.Sprint(w.What, " to last ", d), some(p.Has(Want{Kind: w.Kind})))
	}
	p.T().proveAlive()
}

// Settle waits until the router has sent no update for longer than MinLSInterval.
func (t *T) Settle() {
	calm := func() bool {
		for _, s := range slices.Backward(t.seen) {
			if s.Type == packet.TypeUpdate {
				return t.Now()-s.At > settle
			}
		}
		return true
	}
	if !t.until(2*Patience, calm) {
		t.Fail("the router's updates to end", t.recent(0, func(s *Seen) bool { return s.Type == packet.TypeUpdate }))
	}
	t.Mark()
}
