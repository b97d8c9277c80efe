package testbed

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
)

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
			closed := slices.ContainsFunc(in.Areas, func(a ospf.Area) bool { return a.ID == i.Area && a.Type != ospf.NormalArea })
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
