package testbed

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gospf/gospf/internal/peer"
	"github.com/gospf/gospf/ospf"
)

// PingPatience is long enough for a round of pings on a loaded machine.
const PingPatience = 2 * time.Second

const pingsAtOnce = 128

// Ping is an echo between the loopback addresses of two routers.
type Ping struct {
	From, To *Router
	Protocol peer.Protocol
	Time     time.Duration
	Err      error
}

// PingAll pings each running router from each other one, for each protocol.
func (n *Network) PingAll(ctx context.Context, timeout time.Duration) []Ping {
	var pings []Ping
	running := n.Running()
	for _, p := range n.Protocols {
		for _, from := range running {
			for _, to := range running {
				if from != to {
					pings = append(pings, Ping{From: from, To: to, Protocol: p})
				}
			}
		}
	}
	var group errgroup.Group
	group.SetLimit(pingsAtOnce)
	for i := range pings {
		if pings[i].Err = ctx.Err(); pings[i].Err == nil {
			group.Go(func() error { return pings[i].Send(timeout) })
		}
	}
	_ = group.Wait() // Each ping keeps its own error.
	return pings
}

// Send makes the ping, records its result, and returns its error.
func (p *Ping) Send(timeout time.Duration) error {
	p.Time, p.Err = p.From.Ping(p.From.Loopback(p.Protocol), p.To.Loopback(p.Protocol), timeout)
	return p.Err
}

// Connected returns an error unless all running routers can ping each other.
func (n *Network) Connected() error {
	var errs []error
	for _, p := range n.PingAll(context.Background(), PingPatience) {
		errs = append(errs, p.Err)
	}
	return errors.Join(errs...)
}

// Synchronized returns an error unless all running routers that are in an area hold the same LSAs for it, and all
// that hold AS-scope LSAs hold the same ones. It asks that the areas are not partitioned.
func (n *Network) Synchronized() error {
	type holding struct {
		router string
		lsas   []peer.LSA
	}
	for _, p := range n.Protocols {
		first := map[peer.Scope]holding{}
		for _, r := range n.Running() {
			scopes, err := r.lsasByScope(p)
			if err != nil {
				return fmt.Errorf("%s: %w", r.Name(), err)
			}
			for _, scope := range slices.Sorted(maps.Keys(scopes)) {
				other, seen := first[scope]
				if !seen {
					first[scope] = holding{r.Name(), scopes[scope]}
				} else if a, b := without(other.lsas, scopes[scope]), without(scopes[scope], other.lsas); a != nil || b != nil {
					return fmt.Errorf("%s databases differ:\n only %s has %v\n only %s has %v", p, other.router, a, r.Name(), b)
				}
			}
		}
	}
	return nil
}

func (r *Router) lsasByScope(p peer.Protocol) (map[peer.Scope][]peer.LSA, error) {
	lsas, err := r.Daemon.Database(p)
	scopes := map[peer.Scope][]peer.LSA{}
	if r.takesExternals(p) {
		scopes[peer.ASScope] = nil
	}
	for _, l := range lsas {
		if _, external := scopes[peer.ASScope]; strings.HasPrefix(string(l.Scope), "area") || l.Scope == peer.ASScope && external {
			scopes[l.Scope] = append(scopes[l.Scope], l)
		}
	}
	return scopes, err
}

// takesExternals reports whether r is attached to a normal area.
func (r *Router) takesExternals(p peer.Protocol) bool {
	for _, in := range r.Config.Instances {
		for _, i := range in.Interfaces {
			closed := slices.ContainsFunc(in.Areas, func(a peer.Area) bool { return a.ID == i.Area && a.Type != ospf.NormalArea })
			if in.Protocol == p && !i.Passive && !closed {
				return true
			}
		}
	}
	return false
}

func without(all, some []peer.LSA) (rest []peer.LSA) {
	for _, l := range all {
		if !slices.Contains(some, l) {
			rest = append(rest, l)
		}
	}
	return rest
}
