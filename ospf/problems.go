package ospf

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"sort"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

const (
	maxProblems     = 256 // past this, senders are no longer told apart
	problemRepeat   = time.Minute
	problemLifetime = 10 * time.Minute
)

type problemKey struct {
	cause Cause
	iface *iface // nil for the whole instance
	addr  netip.Addr
}

type problem struct {
	Problem
	last, worded, told time.Duration
	standing           bool // it holds until the interface changes
}

// blocksAdjacency reports whether a problem is over once its sender is Full.
func (c Cause) blocksAdjacency() bool {
	switch c {
	case CauseOverlay, CauseLimit, CauseMalformed, CauseChecksum, CauseNoChallenge, CauseUnsigned:
		return false
	}
	return true
}

// reject counts a dropped packet or LSA.
func (i *iface) reject(cause Cause, router packet.RouterID, from netip.Addr, format string, args ...any) {
	i.dropped++
	i.e.problem(cause, i, router, from, format, args...)
}

func (n *neighbor) problem(cause Cause, format string, args ...any) {
	n.iface.e.problem(cause, n.iface, n.id, n.addr, format, args...)
}

func (i *iface) standingProblem(cause Cause, message string) {
	i.e.problem(cause, i, 0, netip.Addr{}, "%s", message).standing = true
}

func (e *Engine) problem(cause Cause, i *iface, router packet.RouterID, addr netip.Addr, format string, args ...any) *problem {
	key := problemKey{cause, i, addr}
	if e.problems[key] == nil && len(e.problems) >= maxProblems {
		key.addr = netip.Addr{}
		if p := e.problems[key]; p == nil || e.now-p.told >= problemRepeat {
			e.expireProblems()
		}
	}
	p, known := e.problems[key]
	if !known {
		p = &problem{Problem: Problem{Cause: cause}}
		if i != nil {
			p.Interface = i.cfg.Name
		}
		e.problems[key] = p
	}
	p.Count++
	p.last = e.now
	if !known || e.now-p.worded >= time.Second { // a flood of junk must stay cheap
		p.Router, p.Addr, p.Message, p.worded = router, addr, fmt.Sprintf(format, args...), e.now
	}
	if !known || e.now-p.told >= problemRepeat {
		told := p.Problem
		p.told = e.now
		e.event(Event{Kind: ProblemSeen, Interface: p.Interface, Neighbor: router, Addr: addr, Problem: &told})
	}
	return p
}

func (e *Engine) forgetProblems(match func(problemKey) bool) {
	maps.DeleteFunc(e.problems, func(k problemKey, _ *problem) bool { return match(k) })
}

func (e *Engine) expireProblems() {
	maps.DeleteFunc(e.problems, func(_ problemKey, p *problem) bool { return !p.standing && e.now-p.last > problemLifetime })
}

// Problems returns those of the last ten minutes that are not known to be over.
func (e *Engine) Problems() []Problem {
	e.expireProblems()
	list := make([]Problem, 0, len(e.problems))
	for _, p := range e.problems {
		if !p.standing {
			p.Ago = seconds(e.now - p.last)
		}
		list = append(list, p.Problem)
	}
	sort.Slice(list, func(i, j int) bool {
		a, b := &list[i], &list[j]
		return cmp.Or(cmp.Compare(a.Interface, b.Interface), a.Addr.Compare(b.Addr), cmp.Compare(a.Cause, b.Cause)) < 0
	})
	return list
}
