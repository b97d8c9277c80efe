package frrimport

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/internal/textfile/tomlfile"
	"github.com/gospf/gospf/ospf/packet"
)

// FRR's defaults.
const (
	frrHello     = 10
	frrDead      = 40
	frrReference = 100_000 // Mbit/s; Quagga has the same number in kbit/s
	frrBandwidth = 10_000  // of an interface whose speed is unknown, in the same units
)

func (r *router) write() string {
	slices.SortStableFunc(r.processes, func(a, b *process) int { return int(a.version) - int(b.version) })
	for _, p := range r.processes {
		r.chooseInstanceID(p)
		r.zebra = r.zebra || p.sources.values["bgp"] != nil && p.sources.at("bgp").line != nil
	}
	r.zebra = r.zebra && !r.hasVRFs()
	var instances, w writer
	for _, p := range r.processes {
		r.writeInstance(&instances, p)
	}
	r.reportUnused()

	var top table
	if id := r.sharedID(); id.IsValid() {
		top.text("router-id", id.String())
	}
	if r.zebra {
		top.text("fib", "zebra")
	}
	w.table("", append(top, r.kernelTable()...))
	for _, name := range r.usedChains.keys {
		w.table("key-chain", table{{"name", tomlfile.Quote(name)}})
		for _, k := range *r.usedChains.at(name) {
			w.table("key-chain.key", k)
		}
	}
	return w.String() + instances.String()
}

func (r *router) routerID(p *process) netip.Addr {
	for _, id := range []netip.Addr{p.id, r.vrfs.at(p.vrf).id} {
		if id.IsValid() && !id.IsUnspecified() {
			return id
		}
	}
	return netip.Addr{}
}

// sharedID returns the router ID of all processes, if they have the same.
func (r *router) sharedID() (id netip.Addr) {
	for i, p := range r.processes {
		if i > 0 && r.routerID(p) != id {
			return netip.Addr{}
		}
		id = r.routerID(p)
	}
	return id
}

func (r *router) writeInstance(w *writer, p *process) {
	t := table{}
	t.number("version", int64(p.version))
	if p.number != 0 || p.instanceID != 0 {
		t.text("name", p.name())
	}
	t.text("vrf", p.vrf)
	if p.version == packet.V3 && p.ipv4() {
		t.text("family", "ipv4")
	}
	t.number("instance-id", p.instanceID)
	if id := r.routerID(p); id != r.sharedID() {
		t.text("router-id", id.String())
	}
	if !r.isQuagga() { // Quagga does not ask for a link's speed
		t.number("reference-bandwidth", cmp.Or(p.reference, frrReference))
	}
	t.number("max-paths", p.maxPaths)
	t.flag("rfc1583-compatibility", p.rfc1583, false)
	t.flag("stub-router", p.stubRouter, false)
	r.addRestart(&t, p.restart)
	if p.spf != nil {
		var spf table
		for i, key := range []string{"initial-delay", "short-delay", "long-delay"} {
			spf.milliseconds(key, new(max(p.spf[i], 1)))
		}
		t.raw("spf", spf.inline())
	}
	t.raw("default-route", r.defaultRoute(p))
	t.list("redistribute", r.redistribute(p))
	t.list("accept", r.kernelPolicy(p))
	w.table("instance", t)
	entries := r.entries(p)
	border := slices.ContainsFunc(entries, func(e entry) bool { return *e.area == packet.Backbone })
	for _, id := range p.areas.keys {
		r.writeArea(w, p, id, border)
	}
	for _, e := range entries {
		w.table("instance.interface", r.entryTable(p, e))
	}
	if p.vrf != "" && slices.ContainsFunc(entries, entry.inAnyVRF) {
		r.warn(p.line, "the files do not say which VRF each interface is in, so every instance lists it, and uses it only "+
			"while it is in that instance's VRF: delete the entries that do not apply")
	}
}

// chooseInstanceID takes that of the first interface that sends packets. FRR
// has one for each interface, and gospf one for the instance.
func (r *router) chooseInstanceID(p *process) {
	if p.version != packet.V3 {
		return
	}
	common, chosen := p.instanceID, false
	for _, e := range r.entries(p) {
		if e.instanceLine == nil {
			e.instanceID, e.instanceLine = common, p.instanceLine
		}
		switch {
		case e.passive != nil && *e.passive || e.name == "lo":
		case e.instanceID/64 == 1 && !r.quagga:
			r.skip(e.instanceLine, "RFC 5838 keeps instance IDs 64 to 127 for IPv4: renumber both ends")
		case !chosen:
			p.instanceID, chosen = e.instanceID, true
		case e.instanceID != p.instanceID:
			r.skip(cmp.Or(e.instanceLine, e.areaLine), "%s gets instance ID %d in place of %d, because an instance has only one: renumber its neighbors",
				e.name, p.instanceID, e.instanceID)
		}
	}
}

func (r *router) reportUnused() {
	for name, i := range r.interfaces.values {
		for _, s := range i.settings {
			if !s.used {
				r.skip(s.line, "it has no effect, because no router block runs OSPFv%d on %s", s.version, name)
			}
		}
	}
	for _, p := range r.processes {
		r.reportUnreached(&p.neighbors)
	}
	r.reportUnusedMaps()
	for l, used := range r.keyUsed {
		if !used {
			r.skip(l, "its key has no effect, because no line turns this kind of authentication on")
		}
	}
	if r.firstBFD != nil {
		r.warn(r.firstBFD, "gospf runs BFD itself, on the port that bfdd uses: stop bfdd")
	}
	if r.zebraLine != nil && !r.zebra {
		r.warn(r.zebraLine, "zebra sets this and the other addresses and static routes, and gospf sets none: keep zebra running, or move them to the system's network settings")
	}
}
