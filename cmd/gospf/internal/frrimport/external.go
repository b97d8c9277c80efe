package frrimport

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf/packet"
)

// source is a "redistribute" or "default-information" line.
type source struct {
	attributes
	always   bool
	routeMap string
	line     *line

	accessList string // of "distribute-list"
	listLine   *line
}

func (r *router) externalCommands(p *process) []command {
	return []command{
		{"redistribute connected|static|kernel|bgp|ospf|ospf6|table|table-direct 1..65535? ...", func(a args) error {
			return r.readSource(p.sources.at(strings.TrimSpace(a[0]+" "+a[1])), a[2:])
		}},
		{"redistribute rip|ripng|isis|eigrp|babel|nhrp|openfabric|vnc|sharp|olsr ...",
			refuse(`gospf cannot single out these routes: redistribute "kernel" with a prefix filter`)},
		{"default-information originate ...", func(a args) error {
			s := new(source)
			err := r.readSource(s, a)
			if err == nil {
				p.defaultRoute = s
			}
			return err
		}},
		{"default-metric 0..16777214", func(a args) error { p.defaultMetric = new(a.number(0)); return nil }},
		{"distribute-list WORD out connected|static|kernel|bgp", func(a args) error {
			s := p.sources.at(a[1])
			s.accessList, s.listLine = a[0], r.line
			return nil
		}},
		{"summary-address ...", refuse("gospf does not aggregate external routes: announce the aggregate as an external, and deny its parts")},
	}
}

func (r *router) readSource(s *source, words args) error {
	o, err := r.options(words, "always", "metric 0..16777214", "metric-type 1..2", "route-map WORD")
	if err != nil {
		return err
	}
	s.line, s.always, s.routeMap = r.line, o["always"] != nil, strings.Join(o["route-map"], "")
	if s.attributes = (attributes{kind: first(o["metric-type"])}); o["metric"] != nil {
		s.metric = new(first(o["metric"]))
	}
	return nil
}

// or fills in what a does not set from b.
func (a attributes) or(b attributes) attributes {
	return attributes{cmp.Or(a.metric, b.metric), cmp.Or(a.kind, b.kind), cmp.Or(a.tag, b.tag)}
}

func (a attributes) addTo(t *table) {
	t.optional("metric", a.metric)
	if a.kind == 1 {
		t.number("type", 1)
	}
	t.number("tag", a.tag)
}

// redistribute returns the entries for a process. A line whose filter has no
// equivalent is left out whole, so that nothing is announced that FRR would not.
func (r *router) redistribute(p *process) (entries []string) {
	names := slices.Clone(p.sources.keys)
	if i := slices.Index(names, "kernel"); i >= 0 { // it also stands for "static", whose own line must come first
		names = append(slices.Delete(names, i, i+1), "kernel")
	}
	for _, name := range names {
		s := p.sources.at(name)
		if s.line == nil {
			if s.listLine != nil {
				r.skip(s.listLine, "it has no effect, because these routes are not redistributed")
			}
			continue
		}
		heads, err := r.sourceTables(p, name, s.line)
		tails, filterErr := r.sourcePolicy(p, name, s)
		if err = cmp.Or(err, filterErr); err != nil {
			r.skip(s.line, "%v, so none of these routes is announced", err)
			continue
		}
		for _, head := range heads {
			for _, tail := range tails {
				entries = append(entries, slices.Concat(head, tail).short())
			}
		}
	}
	return entries
}

// sourceTables returns gospf's names for one of FRR's sources.
func (r *router) sourceTables(p *process, name string, l *line) ([]table, error) {
	named := func(s string) table { return table{{"source", tomlfile.Quote(s)}} }
	protocol, number, _ := strings.Cut(name, " ")
	switch {
	case strings.HasPrefix(protocol, "ospf"):
		other := r.findProcess(map[string]packet.Version{"ospf": packet.V2, "ospf6": packet.V3}[protocol], args{number}.number(0), p.vrf)
		if other == nil || other == p || other.ipv4() != p.ipv4() {
			return nil, errors.New("there is no such instance of the same address family")
		}
		return []table{{{"instance", tomlfile.Quote(other.name())}}}, nil
	case strings.HasPrefix(protocol, "table"):
		return r.tableSource(protocol, args{number}.number(0), l)
	case number != "":
		return nil, errUnknown
	case name == "bgp" && !r.zebra:
		return nil, errors.New(`it needs fib = "zebra", which does not go with VRFs`)
	case name == "bgp":
		r.warn(l, `this sets fib = "zebra": keep FRR's zebra and bgpd running, and stop only ospfd and ospf6d`)
	case name == "static" && !r.zebra:
		r.warn(l, `without zebra, static routes are those added to the kernel by hand or at boot; set fib = "zebra" to take staticd's`)
	case name == "kernel" && !r.zebra: // to zebra, any route that FRR did not add is a kernel route
		return []table{named("static"), named("kernel")}, nil
	}
	return []table{named(name)}, nil
}

// sourcePolicy returns the filter and attributes of each clause that permits.
func (r *router) sourcePolicy(p *process, name string, s *source) (tables []table, err error) {
	clauses, err := r.clauses(s.routeMap, s.line)
	left := filter{everything(p.ipv4())} // what no clause has denied
	if err == nil && s.accessList != "" {
		left, err = r.listFilter(listName{"access-list", p.ipv4(), s.accessList}, s.listLine)
	}
	if number, isTable := strings.CutPrefix(name, "table "); isTable && err == nil {
		left, _, err = r.mapFilter(p, r.importedTables[args{number}.number(0)])
	}
	var deniedTags []string
	for _, c := range clauses {
		if err != nil {
			break
		}
		var f filter
		switch f, err = r.clauseFilter(p, name, c); {
		case err != nil:
		case c.tag != nil:
			deniedTags = append(deniedTags, fmt.Sprint(*c.tag))
		case !c.permit:
			left, err = left.and(f.not(p.ipv4()))
		default:
			if f, err = left.and(f); len(f) > 0 {
				tables = append(tables, policyTable(c.set.or(s.attributes).or(attributes{metric: p.defaultMetric}), f, deniedTags))
			}
		}
	}
	if err == nil && len(tables) == 0 {
		err = errors.New("its filter permits nothing")
	}
	return tables, err
}

func policyTable(a attributes, f filter, deniedTags []string) (t table) {
	a.addTo(&t)
	t.inlineList("prefixes", f.quoted())
	t.inlineList("deny-tags", deniedTags)
	return t
}

// clauseFilter returns the prefixes that meet all of a clause's conditions.
func (r *router) clauseFilter(p *process, source string, c *clause) (f filter, err error) {
	f = filter{everything(p.ipv4())}
	if c.tag != nil && (c.permit || len(c.lists) > 0 || c.iface != "") {
		return nil, fmt.Errorf("%s matches a tag, which gospf can do only to deny", c.line.place())
	}
	if c.iface != "" {
		if f = r.subnets(c.iface, p.ipv4()); source != "connected" || len(f) == 0 {
			return nil, fmt.Errorf("%s matches an interface, which needs connected routes and the interface's addresses in the files", c.line.place())
		}
		r.warn(c.line, "the interface is matched by the addresses that it has in the files")
	}
	for _, name := range c.lists {
		if name.ipv4 != p.ipv4() {
			return nil, nil
		}
		g, err := r.listFilter(name, c.line)
		if err == nil {
			f, err = f.and(g)
		}
		if err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (r *router) subnets(name string, ipv4 bool) (f filter) {
	if i := r.interfaces.values[name]; i != nil {
		for _, a := range i.addrs {
			if a.Addr().Is4() == ipv4 {
				f = append(f, rule{true, a.Masked(), a.Bits(), a.Bits()})
			}
		}
	}
	return f
}

// defaultRoute returns the value for a "default-information" line, or "".
func (r *router) defaultRoute(p *process) string {
	s := p.defaultRoute
	if s == nil {
		return ""
	}
	clauses, err := r.clauses(s.routeMap, s.line)
	if err == nil && (!clauses[0].permit || len(clauses[0].lists) > 0 || clauses[0].iface != "" || clauses[0].tag != nil) {
		err = errors.New("its route map has conditions, which gospf lacks here")
	}
	if err != nil {
		r.skip(s.line, "%v, so no default route is announced", err)
		return ""
	}
	t, a := table{{"when", tomlfile.Quote("conditional")}}, clauses[0].set.or(s.attributes)
	if s.always { // FRR's metric is then 1, and otherwise 10 like gospf's
		t, a = table{{"when", tomlfile.Quote("always")}}, a.or(attributes{metric: new(int64(1))})
	}
	a.addTo(&t)
	return t.short()
}
