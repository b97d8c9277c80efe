package frrimport

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf/packet"
)

// This file has what zebra does for OSPF, and gospf must do by itself: VRFs, and policy on the kernel's routes.

// vrf is what a "vrf" block says, or the top level for the default VRF.
type vrf struct {
	id     netip.Addr // zebra's router ID
	netns  bool       // it is a network namespace, not a VRF device
	routes map[routeSelector]mapUse
}

// routeSelector is the start of a line such as "ip protocol ospf route-map M".
type routeSelector struct {
	ipv4     bool
	protocol string // "ospf", "ospf6" or "any"
}

// mapUse is a line that may name a route map.
type mapUse struct {
	routeMap string
	line     *line
}

// vrfName returns gospf's name for one of FRR's.
func vrfName(name string) string {
	if name == "default" {
		return ""
	}
	return name
}

func (r *router) enterVRF(a args) error {
	name := vrfName(a[0])
	r.block = block{kind: foreignBlock, commands: append(r.vrfCommands(name),
		command{"netns WORD", func(args) error { r.vrfs.at(name).netns = true; return nil }})}
	return nil
}

func (r *router) vrfCommands(name string) []command {
	return []command{
		{"ip? router-id ADDR", func(a args) error { r.vrfs.at(name).id = a.addr(1); return nil }},
		{"ip|ipv6 protocol ospf|ospf6|any route-map WORD", func(a args) error {
			v := r.vrfs.at(name)
			if v.routes == nil {
				v.routes = map[routeSelector]mapUse{}
			}
			v.routes[routeSelector{a[0] == "ip", a[1]}] = mapUse{a[2], r.line}
			return nil
		}},
	}
}

// checkVRF says why gospf cannot run in a VRF.
func (r *router) checkVRF(name string) error {
	const longest = 15 // IFNAMSIZ, less the final zero
	switch {
	case name == "":
	case r.vrfs.at(name).netns:
		return errors.New("this VRF is a network namespace: run a gospfd of its own in it")
	case len(name) > longest || !deviceName.MatchString(name):
		return errors.New("the VRF's name is not that of a Linux device")
	}
	return nil
}

func (r *router) hasVRFs() bool {
	return slices.ContainsFunc(r.processes, func(p *process) bool { return p.vrf != "" })
}

// kernelPolicy returns the rules of a process's accept, and takes its preferred source, from "ip protocol ospf route-map".
func (r *router) kernelPolicy(p *process) []string {
	routes := r.vrfs.at(p.vrf).routes
	use, found := routes[routeSelector{p.ipv4(), map[packet.Version]string{packet.V2: "ospf", packet.V3: "ospf6"}[p.version]}]
	if !found {
		use, found = routes[routeSelector{p.ipv4(), "any"}]
	}
	if !found {
		return nil
	}
	r.usedMaps[use.line] = true
	if r.zebra {
		r.warn(use.line, "zebra applies it to gospf's routes: keep it in FRR's configuration")
		return nil
	}
	f, clauses, err := r.mapFilter(p, use)
	if err != nil {
		r.skip(use.line, "%v, so all routes are installed", err)
		return nil
	}
	r.takeSource(p, use.line, clauses)
	if len(f) == 0 {
		none := everything(p.ipv4())
		none.permit = false
		f = filter{none}
	}
	return f.quoted()
}

// mapFilter returns the prefixes that a route map of zebra's permits, and its clauses.
func (r *router) mapFilter(p *process, use mapUse) (permitted filter, clauses []*clause, err error) {
	if clauses, err = r.clauses(use.routeMap, use.line); err != nil {
		return nil, nil, err
	}
	for _, c := range slices.Backward(clauses) {
		if c.tag != nil || c.iface != "" {
			return nil, nil, fmt.Errorf("%s matches more than prefixes", c.line.place())
		}
		matched, err := r.clauseFilter(p, "", c)
		if err != nil {
			return nil, nil, err
		}
		if c.permit {
			permitted, err = matched.or(permitted, p.ipv4())
		} else {
			permitted, err = matched.not(p.ipv4()).and(permitted)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return permitted, clauses, nil
}

// takeSource takes a route map's "set src". gospf has one preferred source for each family.
func (r *router) takeSource(p *process, l *line, clauses []*clause) {
	var sources []netip.Addr
	for _, c := range clauses {
		if c.permit && !slices.Contains(sources, c.source) {
			sources = append(sources, c.source)
		}
	}
	i := slices.IndexFunc(sources, netip.Addr.IsValid)
	if i < 0 {
		return
	}
	switch source := sources[i]; {
	case source.Is4() != p.ipv4() || !source.IsGlobalUnicast() || source.Is4In6() || source.Zone() != "":
		r.warn(l, "%v cannot be the source of these routes, so they have none", source)
	case p.vrf != "":
		r.warn(l, `the routes get no source: set kernel.source = "loopback" to take the address of each VRF's device`)
	default:
		r.sources[p.ipv4()] = source
		if len(sources) > 1 {
			r.warn(l, "all routes of the family get the source %v, since gospf has only one", source)
		}
	}
}

// kernelTable returns the settings under "kernel".
func (r *router) kernelTable() (t table) {
	var sources []string
	for _, ipv4 := range []bool{true, false} {
		if a := r.sources[ipv4]; a.IsValid() {
			sources = append(sources, tomlfile.Quote(a.String()))
		}
	}
	t.inlineList("kernel.source", sources)
	return t
}

func (r *router) reportUnusedMaps() {
	for _, v := range r.vrfs.values {
		for selector, use := range v.routes {
			if !r.usedMaps[use.line] && selector.protocol != "any" {
				r.skip(use.line, "it has no effect, because no router block makes such routes")
			}
		}
	}
}

// tableSource returns gospf's names for "table N" or "table-direct N".
func (r *router) tableSource(protocol string, number int64, l *line) ([]table, error) {
	const localTable = 255
	_, imported := r.importedTables[number]
	switch {
	case number == 0 || number == localTable:
		return nil, valueError{"the number of a routing table"}
	case r.zebra:
		return nil, errors.New(`with fib = "zebra" gospf reads no other table`)
	case protocol == "table" && !imported:
		return nil, fmt.Errorf(`no file has the "ip import-table %d" that it needs`, number)
	case protocol == "table":
		r.warn(l, "gospf announces the table's routes, but does not copy them to the main table as zebra does")
	}
	var tables []table
	for _, source := range []string{"static", "kernel"} {
		t := table{{"source", tomlfile.Quote(source)}}
		t.number("table", number)
		tables = append(tables, t)
	}
	return tables, nil
}

func (r *router) importTable(a args) error {
	use := mapUse{line: r.line}
	if i := slices.Index(a, "route-map"); i >= 0 && i+1 < len(a) {
		use.routeMap = a[i+1]
	}
	r.importedTables[a.number(1)] = use
	return nil
}
