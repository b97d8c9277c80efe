package frrimport

import (
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

type area struct {
	kind            string // "stub", "nssa", or "" for a normal area
	noSummary       bool
	alwaysTranslate bool
	nssaLine        *line
	defaultCost     int64
	auth            auth
	ranges          ordered[netip.Prefix, addressRange]
	nssaRanges      ordered[netip.Prefix, addressRange]
	links           ordered[netip.Addr, virtualLink]
}

type addressRange struct {
	ospf.Range
	line *line
}

type virtualLink struct {
	params
	lines  []*line
	unsafe bool // a line that may have been its authentication is not understood
}

var errBackbone = errors.New("the backbone must be a normal area")

func (r *router) areaCommands(p *process) []command {
	in := func(pattern string, do func(*area, args) error) command {
		return command{"area AREA " + pattern, func(a args) error {
			if a.area(0) == packet.Backbone && (strings.HasPrefix(pattern, "stub") || strings.HasPrefix(pattern, "nssa")) {
				return errBackbone
			}
			return do(p.areas.at(a.area(0)), a[1:])
		}}
	}
	return []command{
		in("stub no-summary?", func(ar *area, a args) error { ar.kind, ar.noSummary = "stub", ar.noSummary || a[0] != ""; return nil }),
		in("nssa range PREFIX ...", func(ar *area, a args) error { ar.kind = "nssa"; return r.addRange(&ar.nssaRanges, a) }),
		in("nssa ...", r.setNSSA),
		in("range PREFIX ...", func(ar *area, a args) error { return r.addRange(&ar.ranges, a) }),
		in("default-cost 0..16777215", func(ar *area, a args) error { ar.defaultCost = r.areaCost(a.number(0)); return nil }),
		in("virtual-link ADDR ...", r.addVirtualLink),
		in("authentication message-digest?", func(ar *area, a args) error { ar.auth.setType(a[0], r.line); return nil }),
		{"area AREA filter-list|export-list|import-list ...", refuse("gospf cannot filter summaries by list, so all pass: " +
			"hide prefixes with a range that has advertise = false")},
	}
}

// areaCost brings a cost within gospf's bounds.
func (r *router) areaCost(cost int64) int64 {
	within := min(max(cost, 1), packet.LSInfinity-1)
	if within != cost {
		r.warn(r.line, "the cost becomes %d", within)
	}
	return within
}

func (r *router) setNSSA(ar *area, a args) error {
	o, err := r.options(a, "no-summary", "translate-always", "translate-candidate", "translate-never", "suppress-fa",
		"default-information-originate", "metric 0..16777214", "metric-type 1..2")
	if err != nil {
		return err
	}
	ar.kind, ar.nssaLine = "nssa", r.line
	ar.noSummary = ar.noSummary || o["no-summary"] != nil
	ar.alwaysTranslate = ar.alwaysTranslate || o["translate-always"] != nil
	if o["metric"] != nil {
		ar.defaultCost = r.areaCost(first(o["metric"]))
	}
	for _, lacking := range []string{"translate-never", "suppress-fa", "metric-type"} {
		if o[lacking] != nil {
			r.warn(r.line, "the NSSA is imported without %s, which gospf lacks", lacking)
		}
	}
	if o["default-information-originate"] != nil {
		r.warn(r.line, "gospf gives an NSSA a default route when it is a border router; otherwise set default-route")
	}
	return nil
}

func (r *router) addRange(ranges *ordered[netip.Prefix, addressRange], a args) error {
	o, err := r.options(a[1:], "advertise", "not-advertise", "cost 0..16777215", "substitute PREFIX")
	if err != nil {
		return err
	}
	if o["substitute"] != nil {
		return errors.New("gospf cannot advertise another prefix in a range's place")
	}
	rng := ranges.at(a.prefix(0).Masked())
	rng.Prefix, rng.Hide, rng.line = a.prefix(0).Masked(), o["not-advertise"] != nil, r.line
	if o["cost"] != nil {
		rng.Cost = uint32(r.areaCost(first(o["cost"])))
	}
	return nil
}

func (r *router) addVirtualLink(ar *area, a args) error {
	commands := slices.Concat(timerCommands, v2AuthCommands)
	var patterns []string
	for _, c := range commands {
		patterns = append(patterns, c.pattern)
	}
	link := ar.links.at(a.addr(0))
	o, err := r.options(a[1:], append(patterns, chainCommand.pattern)...)
	if err != nil {
		link.unsafe = link.unsafe || r.line.hasSecret() || errors.Is(err, errGuardingOption)
		return err
	}
	link.lines = append(link.lines, r.line)
	for _, c := range commands {
		if given := o[strings.Fields(c.pattern)[0]]; given != nil {
			c.set(&link.params, given, r.line)
		}
	}
	if given := o["authentication"]; len(given) == 2 { // only a chain has two arguments
		useChain(&link.params, given, r.line)
	}
	return nil
}

func (r *router) writeArea(w *writer, p *process, id packet.AreaID, border bool) {
	a := p.areas.at(id)
	if border && a.kind == "nssa" && a.nssaLine != nil && !a.noSummary {
		r.warn(a.nssaLine, "gospf gives the NSSA a type-7 default route, and FRR a summary or none: "+
			"change the area's border routers together, or use no-summary on all")
	}
	var t table
	t.text("type", a.kind)
	t.flag("summary", !a.noSummary, true)
	t.number("default-cost", a.defaultCost)
	if a.kind == "nssa" {
		t.flag("always-translate", a.alwaysTranslate, false)
	}
	t.list("ranges", r.ranges(p, &a.ranges))
	if a.kind == "nssa" {
		t.list("nssa-ranges", r.ranges(p, &a.nssaRanges))
	}
	var links []string
	for _, peer := range a.links.keys {
		link, err := r.virtualLink(p, id, peer)
		if err == nil {
			links = append(links, link.inline())
			continue
		}
		for _, l := range a.links.at(peer).lines {
			r.skip(l, "%v", err)
		}
	}
	t.list("virtual-links", links)
	if len(t) > 0 {
		w.table("instance.area", append(table{{"id", tomlfile.Quote(id.String())}}, t...))
	}
}

func (r *router) ranges(p *process, ranges *ordered[netip.Prefix, addressRange]) (list []string) {
	for _, prefix := range ranges.keys {
		rng := ranges.at(prefix)
		if prefix.Addr().Is4() != p.ipv4() {
			r.skip(rng.line, "the prefix is not of the instance's address family")
			continue
		}
		t := table{{"prefix", tomlfile.Quote(rng.Prefix.String())}}
		t.flag("advertise", !rng.Hide, true)
		t.number("cost", int64(rng.Cost))
		list = append(list, t.short())
	}
	return list
}

func (r *router) virtualLink(p *process, id packet.AreaID, peer netip.Addr) (table, error) {
	a := p.areas.at(id)
	switch {
	case id == packet.Backbone || a.kind != "":
		return nil, errors.New("a virtual link can cross only a normal area other than the backbone")
	case a.links.at(peer).unsafe, len(a.links.at(peer).lines) == 0:
		return nil, errors.New("another line of the link, which may be its authentication, is not understood")
	case p.version != packet.V2:
		return nil, errUnknown
	case peer.IsUnspecified() || peer == r.routerID(p):
		return nil, errors.New("it must name the router ID of the far end")
	}
	link := a.links.at(peer).params
	if link.dead == 0 {
		link.dead = frrDead // unlike an interface's, it never follows the Hello interval
	}
	t := table{{"router-id", tomlfile.Quote(peer.String())}}
	r.timers(&t, p, link)
	_, err := r.authentication(&t, p, packet.Backbone, link.auth, "virtual-link-"+peer.String())
	return t, err
}
