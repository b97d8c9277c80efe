package gobgp

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	api "github.com/osrg/gobgp/v3/api"
	"go.uber.org/zap"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

// importer carries BGP's best routes into OSPF.
type importer struct {
	*bridge
	as       uint32
	mark     Community
	imported map[netip.Prefix]ospf.External
	refused  map[bool]bool // by family: the router lacks routes that it has refused
}

// handle takes changes of best paths. With multiple paths in use, GoBGP lists a prefix's equal ones, the best first.
func (in *importer) handle(paths []*api.Path) error {
	best := map[netip.Prefix]*api.Path{}
	for _, path := range slices.Backward(paths) {
		if p, ok := prefixOf(path); ok && routable(p.Addr()) && selects(in.cfg.Import, p) {
			best[p] = path
		}
	}
	var gone []netip.Prefix
	byFamily := map[bool][]ospf.External{}
	for p, path := range best {
		if e, ok := in.external(p, path); ok {
			byFamily[p.Addr().Is6()] = append(byFamily[p.Addr().Is6()], e)
		} else if _, had := in.imported[p]; had {
			gone = append(gone, p)
		}
	}
	err := in.withdraw(gone)
	for ipv6, routes := range byFamily {
		err = errors.Join(err, in.announce(routes, ipv6))
	}
	if err != nil {
		return fmt.Errorf("OSPF: %w", err)
	}
	return nil
}

// routable is false for what the router would refuse, together with the rest of its batch.
func routable(a netip.Addr) bool {
	return !a.IsLoopback() && !a.IsLinkLocalUnicast() && !a.IsMulticast() && !a.Is4In6()
}

// external converts a path that may be imported. One learned by internal BGP may not: it leaves the AS
// at another border router, which announces it itself.
func (in *importer) external(p netip.Prefix, path *api.Path) (ospf.External, bool) {
	if path.IsWithdraw || path.IsNexthopInvalid || isOurs(path) || !isLocal(path) && path.SourceAsn == in.as {
		return ospf.External{}, false
	}
	nextHop, marked, err := inspect(path, in.mark)
	if err != nil {
		in.cfg.Logger.Warn("cannot read a BGP route", zap.Stringer("prefix", p), zap.Error(err))
	}
	return ospf.External{Prefix: p, Metric: in.cfg.Metric, Type1: in.cfg.Type1, Tag: in.cfg.Tag, Gateway: nextHop}, err == nil && !marked
}

// announce takes routes of one family, as a router without an instance for it refuses them all.
func (in *importer) announce(routes []ospf.External, ipv6 bool) error {
	changes := make([]ospf.Route, len(routes))
	for i, e := range routes {
		in.imported[e.Prefix] = e
		if changes[i].Prefix = e.Prefix; e.Gateway.IsValid() {
			changes[i].Type, changes[i].NextHops = ospf.External2, []ospf.NextHop{{Gateway: e.Gateway}}
		}
	}
	in.install(changes)
	err := in.router.Announce(routes...)
	if err == nil || errors.Is(err, router.ErrClosed) {
		return err
	}
	if !in.refused[ipv6] {
		in.refused[ipv6] = true
		in.cfg.Logger.Warn("the OSPF router refuses BGP routes", zap.Error(err))
	}
	return nil
}

// retry offers refused routes again, since the router may have gained an instance for them.
func (in *importer) retry() {
	for ipv6 := range in.refused {
		var routes []ospf.External
		for p, e := range in.imported {
			if p.Addr().Is6() != ipv6 {
				continue
			}
			if routes = append(routes, e); len(routes) == 1 && in.router.Announce(e) != nil {
				break // one route stands for all
			}
		}
		if in.router.Announce(routes...) == nil {
			delete(in.refused, ipv6)
		}
	}
}

func (in *importer) withdraw(prefixes []netip.Prefix) error {
	if len(prefixes) == 0 {
		return nil
	}
	changes := make([]ospf.Route, len(prefixes))
	for i, p := range prefixes {
		delete(in.imported, p)
		changes[i].Prefix = p
	}
	defer in.install(changes)
	return in.router.Withdraw(prefixes...)
}

func (in *importer) withdrawAll() {
	_ = in.withdraw(slices.Collect(maps.Keys(in.imported))) // A router that has gone holds none of them.
}

func (in *importer) install(changes []ospf.Route) {
	if in.kernel != nil {
		_ = in.kernel.Apply(changes) // It fails only once it is closed.
	}
}
