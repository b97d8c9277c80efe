package show

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// The views that are plain tables.
var (
	Interfaces    View = interfaces.view
	Neighbors     View = neighbors.view
	Routes        View = routes.view
	BorderRouters View = borderRouters.view
	Overlay       View = overlays.view
	Problems      View = problems.view
)

var interfaces = list[router.Interface]{
	name: "interfaces", fetch: (*control.Client).Interfaces,
	facts: func(i router.Interface) facts {
		return facts{instance: i.Instance, interfaces: []string{i.Name}, area: &i.Area, state: i.State.String()}
	},
	header: "INSTANCE INTERFACE AREA ADDRESS NETWORK STATE COST HELLO DEAD DR BACKUP OVERLAY",
	rows: func(t *table, i router.Interface) {
		t.row(i.Instance, i.Name, i.Area, i.Addr, i.Network, i.State, i.Cost, i.Hello, i.Dead, i.DR, i.BDR, i.Overlay)
	},
}

var neighbors = list[router.Neighbor]{
	name: "neighbors", fetch: (*control.Client).Neighbors,
	facts: func(n router.Neighbor) facts {
		return facts{instance: n.Instance, interfaces: []string{n.Interface}, area: &n.Area, state: n.State.String(), router: n.RouterID}
	},
	header: "INSTANCE NEIGHBOR STATE FOR INTERFACE AREA ADDRESS PRIORITY COST DEAD-IN IN OUT COST-FROM",
	rows: func(t *table, n router.Neighbor) {
		state := n.State.String()
		if n.Restarting {
			state += ",restarting"
		}
		t.row(n.Instance, n.RouterID, state, n.InState, n.Interface, n.Area, n.Addr, n.Priority, n.Cost, n.DeadIn,
			share(n.QualityIn), share(n.QualityOut), n.CostFrom)
	},
}

var routes = list[router.Route]{
	name: "routes", fetch: (*control.Client).Routes,
	facts: func(r router.Route) facts {
		return facts{instance: r.Instance, interfaces: r.Interfaces, area: routeArea(r), kind: r.Type.String(), prefix: r.Prefix}
	},
	header: "INSTANCE PREFIX TYPE AREA METRIC NEXT-HOP INTERFACE INSTALLED",
	rows: func(t *table, r router.Route) {
		area, metric, installed := "", fmt.Sprint(r.Cost), cell(r.Installed)
		if routeArea(r) != nil {
			area = r.Area.String()
		}
		if r.Type == ospf.External2 {
			metric = fmt.Sprintf("%d/%d", r.Type2Cost, r.Cost)
		}
		if r.Connected {
			installed = "connected"
		}
		if len(r.NextHops) == 0 {
			t.row(r.Instance, r.Prefix, r.Type, area, metric, "", "", installed)
		}
		for i, hop := range r.NextHops {
			t.row(r.Instance, r.Prefix, r.Type, area, metric, hop.Gateway, r.Interfaces[i], installed)
		}
	},
}

func routeArea(r router.Route) *packet.AreaID {
	if r.Type == ospf.External1 || r.Type == ospf.External2 {
		return nil
	}
	return &r.Area
}

var borderRouters = list[router.BorderRouter]{
	name: "border-routers", fetch: (*control.Client).BorderRouters,
	facts: func(b router.BorderRouter) facts {
		return facts{instance: b.Instance, area: &b.Area, router: b.RouterID}
	},
	header: "INSTANCE ROUTER AREA TYPE METRIC AREA-BORDER AS-BOUNDARY",
	rows: func(t *table, b router.BorderRouter) {
		t.row(b.Instance, b.RouterID, b.Area, b.Type, b.Cost, b.ABR, b.ASBR)
	},
}

var overlays = list[router.Overlay]{
	name: "overlays", fetch: (*control.Client).Overlays,
	facts:  func(o router.Overlay) facts { return facts{instance: o.Instance, area: &o.Area} },
	header: "INSTANCE AREA INTERFACE NAME VALUE",
	rows: func(t *table, o router.Overlay) {
		for _, f := range o.Facts {
			t.row(o.Instance, o.Area, "", f.Name, f.Value)
		}
		for _, l := range o.Links {
			t.row(o.Instance, o.Area, l.Name, "relays", strings.Trim(fmt.Sprint(l.Relays), "[]"))
			t.row(o.Instance, o.Area, l.Name, "relay for", strings.Trim(fmt.Sprint(l.RelayFor), "[]"))
			for _, f := range l.Facts {
				t.row(o.Instance, o.Area, l.Name, f.Name, f.Value)
			}
		}
	},
}

var problems = list[router.Problem]{
	name: "problems", fetch: (*control.Client).Problems,
	facts: func(p router.Problem) facts {
		return facts{instance: p.Instance, interfaces: []string{p.Interface}, router: p.Router}
	},
	header: "INSTANCE INTERFACE ROUTER CAUSE COUNT AGO MESSAGE",
	rows: func(t *table, p router.Problem) {
		t.row(p.Instance, p.Interface, p.Router, p.Cause, p.Count, p.Ago, p.Message)
	},
}

var database = list[router.LSA]{
	name: "database", fetch: (*control.Client).Database,
	facts: func(l router.LSA) facts {
		f := facts{instance: l.Instance, interfaces: []string{l.Interface}, kind: l.Header.Type.Kind(l.Version).String(), router: l.Header.Adv}
		if l.Scope != packet.ScopeAS {
			f.area = &l.Area
		}
		return f
	},
	header: "INSTANCE SCOPE TYPE LSA-ID ROUTER SEQUENCE AGE CHECKSUM LENGTH",
	rows: func(t *table, l router.LSA) {
		h := l.Header
		t.row(l.Instance, scope(l), h.Type.Kind(l.Version), h.ID, h.Adv, h.Seq, h.Age, fmt.Sprintf("0x%04x", h.Checksum), len(l.LSA))
	},
}

func scope(l router.LSA) string {
	switch l.Scope {
	case packet.ScopeAS:
		return "AS"
	case packet.ScopeLink:
		return textfile.Printable(l.Interface)
	}
	return l.Area.String()
}

// Database lists the LSAs, with their contents if Detail is set.
func Database(ctx context.Context, c *control.Client, o Options, w io.Writer) error {
	if !o.Detail || o.JSON {
		return database.view(ctx, c, o, w)
	}
	status, err := instances(ctx, c, o)
	if err != nil {
		return err
	}
	lsas, err := database.items(ctx, c, o)
	for _, l := range lsas {
		ipv4 := slices.ContainsFunc(status.Instances, func(in router.Instance) bool { return in.Name == l.Instance && in.IPv4 })
		l.LSA.SetAge(l.Header.Age)
		fmt.Fprintf(w, "%s %s %s", textfile.Printable(l.Instance), scope(l), o.Rich.LSA(l.Version, ipv4, l.LSA))
	}
	return err
}

// Status sums up each instance.
func Status(ctx context.Context, c *control.Client, o Options, w io.Writer) error {
	s, err := instances(ctx, c, o)
	if err != nil {
		return err
	}
	if o.JSON {
		return writeJSON(w, s)
	}
	t := newTable(w, "INSTANCE ROUTER-ID UP LSAS ROUTES SPF-RUNS")
	for _, in := range s.Instances {
		t.row(in.Name, in.RouterID, s.Uptime, in.LSAs, in.Routes, in.SPFRuns)
	}
	for _, in := range s.Instances {
		if in.Restart != "" {
			fmt.Fprintf(t, "graceful restart of %s: %s\n", cell(in.Name), in.Restart)
		}
	}
	if k := s.Kernel; k != nil {
		fmt.Fprintf(t, "\nkernel routes: %d installed, %d pending, %d failed\n", k.Installed, k.Pending, k.Failed)
	}
	return t.Flush()
}

// Check refuses a state or a type that the named view never has, so that a typo does not look like an empty list.
func (o Options) Check(view string) error {
	var known []string
	switch view {
	case interfaces.name:
		known = names(ospf.InterfaceDown, ospf.InterfacePassive)
	case neighbors.name:
		known = names(overlay.Down, overlay.Full)
	case "bfd":
		known = []string{"admin-down", "down", "init", "up"}
	case routes.name:
		known = names(ospf.IntraArea, ospf.Discard)
	case database.name:
		known = names(packet.KindUnknown, packet.KindGrace)
	}
	only := Options{State: o.State, Type: o.Type}
	if known != nil && !slices.ContainsFunc(known, func(name string) bool { return only.keeps(facts{state: name, kind: name}) }) {
		return fmt.Errorf("%q is not one of %s", o.State+o.Type, strings.Join(known, ", "))
	}
	switch {
	case o.JSON && o.HTML, o.NetJSON && (o.JSON || o.HTML):
		return errors.New("--json, --netjson and --html exclude each other")
	case o.HTML && o.Rich.Page == nil:
		return errors.New("--html is not in gospfd: use --netjson, or the full gospf tool")
	case o.Detail && o.Rich.LSA == nil:
		return errors.New("--detail is not in gospfd: use --json, which has each LSA's bytes, or the full gospf tool")
	}
	return nil
}

func names[T ~uint8](first, last T) (all []string) {
	for v := first; v <= last; v++ {
		all = append(all, fmt.Sprint(v))
	}
	return all
}
