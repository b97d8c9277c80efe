package frrimport

import (
	"cmp"
	"math"
	"net/netip"
	"strings"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf/packet"
)

// literalName keeps an interface's name from being read as a pattern.
var literalName = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`)

func (r *router) entryTable(p *process, e entry) (t table) {
	for _, s := range e.settings {
		s.used = true
	}
	t.text("name", literalName.Replace(e.name))
	var match []string
	for _, prefix := range e.match {
		match = append(match, tomlfile.Quote(prefix.String()))
	}
	t.list("match", match)
	t.text("area", e.area.String())
	network, unicast := strings.CutSuffix(e.network, " unicast")
	t.text("network", network)
	multipoint := network == "nbma" || network == "point-to-multipoint"
	t.flag("unicast", unicast || multipoint && e.unicastLine != nil, false)
	r.addMDR(&t, e)
	t.number("cost", r.cost(p, e))
	t.optional("priority", e.priority)
	t.flag("mtu-ignore", e.mtuIgnore, false)
	r.timers(&t, p, e.params)
	t.milliseconds("min-ls-interval", p.minLSInterval)
	t.milliseconds("min-ls-arrival", p.minLSArrival)
	if multipoint {
		addNeighbors(&t, p, e)
	} else if e.unicastLine != nil {
		r.skip(e.unicastLine, "it is imported only for point-to-multipoint")
	}
	r.reportUnreached(&e.neighbors)
	t.raw("bfd", r.bfd(e.bfd))
	passive := e.isPassive(p)
	if l, err := r.authentication(&t, p, *e.area, e.auth, e.name); err != nil && !passive && e.name != "lo" {
		// Running without the key would let in routers that FRR kept out.
		passive = true
		if e.maybe && e.auth.kind == "" {
			r.warn(l, "interfaces of the area that have no key are imported as passive")
		} else {
			r.skip(l, "%v, so %s is imported as passive", err, e.name)
		}
	}
	t.flag("passive", passive, false)
	return t
}

// cost returns the cost to write, or 0 if gospf's default gives the same.
func (r *router) cost(p *process, e entry) int64 {
	reference, bandwidth := cmp.Or(p.reference, frrReference), e.iface.bandwidth
	if r.isQuagga() && (p.reference != 0 || bandwidth != 0) {
		reference, bandwidth = cmp.Or(p.reference*1000, frrReference), cmp.Or(bandwidth, frrBandwidth)
	}
	if r.nrl && p.version == packet.V3 && e.cost == 0 && bandwidth == 0 && e.name != "lo" {
		return nrlCost
	}
	if e.cost != 0 || bandwidth == 0 || e.name == "lo" {
		return e.cost
	}
	return min(max((reference+bandwidth/2)/bandwidth, 1), math.MaxUint16)
}

// timers writes the intervals, with FRR's defaults where gospf's differ.
func (r *router) timers(t *table, p *process, e params) {
	hello, dead := e.hello, e.dead
	switch {
	case e.network == "manet":
		hello, dead, e.retransmit = cmp.Or(hello, nrlHello), cmp.Or(dead, nrlDead), cmp.Or(e.retransmit, nrlRetransmit)
	case hello == 0 && (e.network == "nbma" || strings.HasPrefix(e.network, "point-to-multipoint")):
		hello, dead = frrHello, cmp.Or(dead, frrDead)
	case hello != 0 && dead == 0:
		dead = r.impliedDead(p, e)
	}
	if least := cmp.Or(hello, frrHello); dead != 0 && dead <= least {
		hello, dead = min(least, math.MaxUint16/4), min(4*least, math.MaxUint16)
		r.warn(cmp.Or(e.deadLine, e.helloLine), "the dead interval must exceed the Hello interval, so they become %d and %d: change the neighbors too", dead, hello)
	}
	t.number("hello-interval", hello)
	t.number("dead-interval", dead)
	t.number("retransmit-interval", e.retransmit)
	t.number("transmit-delay", e.delay)
}

// impliedDead returns the dead interval where only the Hello interval is set.
// From FRR 8 on, ospfd makes it four times as long. Quagga and ospf6d leave it alone.
func (r *router) impliedDead(p *process, e params) int64 {
	if p.version == packet.V3 || r.isQuagga() {
		return frrDead
	}
	dead := min(4*e.hello, math.MaxUint16)
	if r.frrMajor < 8 && dead != frrDead {
		r.warn(e.helloLine, "the dead interval is taken as %d, as in FRR 8 and later; older releases keep %d, so check a neighbor", dead, frrDead)
	}
	return dead
}

func addNeighbors(t *table, p *process, e entry) {
	var list []string
	var poll int64
	neighbors, reaches := &p.neighbors, e.mayReach
	if p.version == packet.V3 {
		neighbors, reaches = &e.neighbors, func(a netip.Addr) bool { return a.Is6() && a.IsLinkLocalUnicast() && !a.Is4In6() && a.Zone() == "" }
	}
	for _, addr := range neighbors.keys {
		n := neighbors.at(addr)
		if !reaches(addr) || addr.IsMulticast() || addr.IsUnspecified() {
			continue
		}
		n.used, poll = true, min(cmp.Or(poll, n.poll), cmp.Or(n.poll, poll))
		item := table{{"address", tomlfile.Quote(addr.String())}}
		item.flag("eligible", n.priority > 0 || e.network != "nbma", true)
		item.number("cost", n.cost)
		list = append(list, item.short())
	}
	t.number("poll-interval", poll)
	t.list("neighbors", list)
}

func (r *router) reportUnreached(neighbors *ordered[netip.Addr, neighbor]) {
	for _, n := range neighbors.values {
		if !n.used {
			r.skip(n.line, "no non-broadcast or point-to-multipoint interface reaches it")
		}
	}
}
