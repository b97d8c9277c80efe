package frrimport

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// policies are the lists and route maps of one file. Each daemon's file has its
// own names, and they matter only where an OSPF line uses them.
type policies struct {
	lists ordered[listName, list]
	maps  ordered[string, routeMap]
}

type listName struct {
	kind string // "prefix-list" or "access-list"
	ipv4 bool
	name string
}

type list struct {
	rules map[int64]filter // by sequence number
	last  int64
	bad   *line // the first that is not understood
}

type routeMap struct {
	clauses ordered[int64, clause]
	bad     *line
}

type clause struct {
	permit bool
	lists  []listName
	iface  string
	tag    *int64
	set    attributes
	source netip.Addr // of "set src", which only zebra reads
	line   *line
}

// attributes are what an external route is announced with.
type attributes struct {
	metric    *int64
	kind, tag int64
}

func (r *router) policyCommands() []command {
	return []command{
		{"ip|ipv6 prefix-list WORD ...", func(a args) error { return r.addRule(listName{"prefix-list", a[0] == "ip", a[1]}, a[2:]) }},
		{"ipv6? access-list WORD ...", func(a args) error { return r.addRule(listName{"access-list", a[0] == "", a[1]}, a[2:]) }},
		{"route-map WORD permit|deny 1..65535", r.enterRouteMap},
	}
}

func (r *router) addRule(name listName, words args) error {
	l := r.policies[r.line.file].lists.at(name)
	add := func(a args, rules ...rule) error {
		seq := cmp.Or(a.number(1), l.last/5*5+5)
		if l.rules == nil {
			l.rules = map[int64]filter{}
		}
		for i := range rules {
			rules[i].permit = a[2] == "permit"
		}
		l.rules[seq], l.last = rules, max(l.last, seq)
		return nil
	}
	addByAddress := func(a args) error {
		rules := addressRules(a.addr(4), a.addr(5))
		if name.kind != "access-list" || !name.ipv4 || rules == nil {
			return errUnknown
		}
		return add(a, rules...)
	}
	const start = "seq? 1..4294967295? permit|deny "
	err := run([]command{
		{"description|remark ...", accept},
		{start + "any", func(a args) error { return add(a, everything(name.ipv4)) }},
		{start + "host? ADDR ADDR?", addByAddress},
		{start + "PREFIX ...", func(a args) error {
			ru, err := parseRule(name, a[3:])
			if err != nil {
				return err
			}
			return add(a, ru)
		}},
	}, words)
	if err != nil {
		l.bad = cmp.Or(l.bad, r.line)
	}
	return nil
}

// parseRule reads a prefix and its options. Without them, a prefix-list matches
// that prefix alone, and an access-list all within it.
func parseRule(name listName, a args) (rule, error) {
	p := a.prefix(0).Masked()
	ru := rule{prefix: p, least: p.Bits(), most: p.Addr().BitLen()}
	o, unknown, err := parseOptions(a[1:], "ge 0..128", "le 0..128", "exact-match")
	switch {
	case o["exact-match"] != nil, name.kind == "prefix-list" && len(o) == 0:
		ru.most = ru.least
	case o["le"] != nil:
		ru.most = min(ru.most, int(first(o["le"])))
	}
	ru.least = max(ru.least, int(first(o["ge"])))
	if err != nil || len(unknown) > 0 || p.Addr().Is4() != name.ipv4 || ru.least > ru.most {
		return ru, errUnknown
	}
	return ru, nil
}

// addressRules stand for a standard access list's address and wildcard, which FRR compares with a prefix's
// address, whatever its length. There are none if the wildcard has gaps.
func addressRules(addr, wildcard netip.Addr) (f filter) {
	bits, ok := addr.BitLen(), true
	if wildcard.IsValid() {
		bits, ok = (^packet.IDFrom(wildcard)).MaskBits()
	}
	if !ok {
		return nil
	}
	p := netip.PrefixFrom(addr, bits).Masked()
	f = filter{{prefix: p, least: bits, most: addr.BitLen()}}
	for bits--; bits >= 0 && netip.PrefixFrom(p.Addr(), bits).Masked().Addr() == p.Addr(); bits-- {
		f = append(f, rule{prefix: netip.PrefixFrom(p.Addr(), bits), least: bits, most: bits})
	}
	return f
}

func (r *router) enterRouteMap(a args) error {
	m := r.policies[r.line.file].maps.at(a[0])
	c := m.clauses.at(a.number(2))
	c.permit, c.line = a[1] == "permit", r.line
	r.block = block{
		commands: []command{
			{"match ip|ipv6 address prefix-list? WORD", func(a args) error {
				c.lists = append(c.lists, listName{cmp.Or(a[1], "access-list"), a[0] == "ip", a[2]})
				return nil
			}},
			{"match interface WORD", func(a args) error { c.iface = a[0]; return nil }},
			{"match tag 1..4294967295", func(a args) error { c.tag = new(a.number(0)); return nil }},
			{"set metric WORD", func(a args) error {
				if f := match("0..16777214", a, false); !f.whole || a[0][0] == '+' || a[0][0] == '-' {
					return errUnknown // a change to the route's own metric
				}
				c.set.metric = new(a.number(0))
				return nil
			}},
			{"set metric-type type-1|type-2", func(a args) error { c.set.kind = args{a[0][len("type-"):]}.number(0); return nil }},
			{"set tag 1..4294967295", func(a args) error { c.set.tag = a.number(0); return nil }},
			{"set src IP", func(a args) error { c.source = a.addr(0); return nil }},
			{"description ...", accept},
		},
		kind: sharedBlock,
		other: func() {
			if match("match|set|on-match|call|continue", r.line.words, true).whole {
				m.bad = cmp.Or(m.bad, r.line)
			}
		},
	}
	return nil
}

// lookup returns a definition from the file of the line that uses it, or else from any.
func lookup[V any](r *router, use *line, get func(*policies) *V) *V {
	found := get(r.policies[use.file])
	for _, p := range r.policies {
		found = cmp.Or(found, get(p))
	}
	return found
}

func (r *router) listFilter(name listName, use *line) (filter, error) {
	l := lookup(r, use, func(p *policies) *list { return p.lists.values[name] })
	if l == nil {
		return nil, fmt.Errorf("no file defines %s %s", name.kind, name.name)
	}
	if l.bad != nil {
		return nil, fmt.Errorf("%s (%s) has no equivalent", l.bad.place(), l.bad)
	}
	var f filter
	for _, seq := range slices.Sorted(maps.Keys(l.rules)) {
		f = append(f, l.rules[seq]...)
	}
	return f, nil
}

// clauses returns a route map's clauses in order. No name gives one that permits all.
func (r *router) clauses(name string, use *line) (list []*clause, err error) {
	if name == "" {
		return []*clause{{permit: true}}, nil
	}
	m := lookup(r, use, func(p *policies) *routeMap { return p.maps.values[name] })
	if m == nil {
		return nil, fmt.Errorf("no file defines route-map %s", name)
	}
	if m.bad != nil {
		return nil, fmt.Errorf("%s (%s) has no equivalent", m.bad.place(), m.bad)
	}
	for _, seq := range slices.Sorted(slices.Values(m.clauses.keys)) {
		list = append(list, m.clauses.at(seq))
	}
	return list, nil
}
