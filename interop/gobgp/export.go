package gobgp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	api "github.com/osrg/gobgp/v3/api"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

// leftover stands for the MED of a path from an earlier run, which is always sent again.
const leftover = -1

// exporter carries OSPF's routes into BGP.
type exporter struct {
	*bridge
	mark     Community
	offers   map[netip.Prefix][]offer
	synced   bool                   // offers is complete
	exported map[netip.Prefix]int64 // their MEDs
}

// offer is one instance's route.
type offer struct {
	instance string
	kind     ospf.RouteType
	med      uint32
	fromBGP  bool
}

// findLeftovers notes the paths of a run that ended without withdrawing them.
func (out *exporter) findLeftovers(ctx context.Context) error {
	out.exported = map[netip.Prefix]int64{}
	if out.clean {
		return nil
	}
	for _, family := range []*api.Family{ipv4, ipv6} {
		held, err := out.held(ctx, &api.ListPathRequest{Family: family})
		// A speaker that is limited to one family refuses to list the other.
		if err != nil && slices.ContainsFunc(out.cfg.Export, func(r config.Rule) bool { return !r.Deny && familyOf(r.Prefix) == family }) {
			return err
		}
		for _, p := range held {
			out.exported[p] = leftover
		}
	}
	return nil
}

// held returns the prefixes of our paths among those requested.
func (out *exporter) held(ctx context.Context, req *api.ListPathRequest) (prefixes []netip.Prefix, err error) {
	req.TableType = api.TableType_GLOBAL
	err = out.server.ListPath(ctx, req, func(d *api.Destination) {
		for _, path := range d.Paths {
			if p, ok := prefixOf(path); ok && isOurs(path) {
				prefixes = append(prefixes, p)
			}
		}
	})
	return prefixes, err
}

// check notices that GoBGP hangs, or has dropped its table without ending our watch, as an embedded one
// does when it is stopped and started. One route stands for all.
func (out *exporter) check(ctx context.Context, as uint32) error {
	if now, err := out.localAS(ctx); err != nil || now != as {
		return cmp.Or(err, errors.New("GoBGP has changed its AS number"))
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	for p := range out.exported {
		held, err := out.held(ctx, &api.ListPathRequest{Family: familyOf(p), Prefixes: []*api.TableLookupPrefix{{Prefix: p.String()}}})
		if err == nil && len(held) == 0 {
			return errors.New("GoBGP has lost the exported routes")
		}
		return err
	}
	return nil
}

func (out *exporter) handle(ctx context.Context, e router.Event) error {
	switch e.Kind {
	case router.Reset:
		out.offers, out.synced = map[netip.Prefix][]offer{}, false
	case router.Synced:
		out.synced = true
		for _, p := range slices.AppendSeq(slices.Collect(maps.Keys(out.offers)), maps.Keys(out.exported)) {
			if err := out.update(ctx, p); err != nil {
				return err
			}
		}
	case router.RouteChanged:
		if p := e.Route.Prefix; selects(out.cfg.Export, p) {
			if out.note(e.Route); out.synced {
				return out.update(ctx, p)
			}
		}
	}
	return nil
}

func (out *exporter) note(r *router.Route) {
	offers := slices.DeleteFunc(out.offers[r.Prefix], func(o offer) bool { return o.instance == r.Instance })
	if r.Type != ospf.Unreachable {
		o := offer{instance: r.Instance, kind: r.Type, med: r.Cost, fromBGP: r.Tag == out.cfg.Tag}
		if r.Type == ospf.External2 {
			o.med = r.Type2Cost
		}
		offers = append(offers, o)
	}
	if out.offers[r.Prefix] = offers; len(offers) == 0 {
		delete(out.offers, r.Prefix)
	}
}

// update makes BGP's path to a prefix agree with OSPF's best route.
func (out *exporter) update(ctx context.Context, p netip.Prefix) error {
	var best offer
	if offers := out.offers[p]; len(offers) > 0 {
		best = slices.MinFunc(offers, func(a, b offer) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.med, b.med)) })
	}
	wanted := best.kind != ospf.Unreachable && !best.fromBGP
	med, had := out.exported[p]
	if !wanted && !had || wanted && had && med == int64(best.med) {
		return nil
	}
	path, err := newPath(p, best.med, out.mark)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	if wanted {
		out.exported[p] = int64(best.med)
		_, err = out.server.AddPath(ctx, &api.AddPathRequest{TableType: api.TableType_GLOBAL, Path: path})
	} else if err = out.server.DeletePath(ctx, &api.DeletePathRequest{TableType: api.TableType_GLOBAL, Path: path}); err == nil {
		delete(out.exported, p)
	}
	if err != nil {
		return fmt.Errorf("GoBGP: update the route to %s: %w", p, err)
	}
	return nil
}

// withdrawAll stops at the first failure. If GoBGP still holds paths then, the next exchange finds them.
func (out *exporter) withdrawAll(ctx context.Context) {
	out.offers, out.clean = nil, false
	for p := range out.exported {
		if out.update(ctx, p) != nil {
			return
		}
	}
	out.clean = true
}
