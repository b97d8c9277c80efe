package config

import (
	"cmp"
	"math"
	"net/netip"
	"path"
	"reflect"
	"strings"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

func (v *checker) areas(at string, in *Instance) {
	ids := map[packet.AreaID]bool{}
	for at, a := range each(at+".area", in.Areas) {
		if repeats(ids, a.ID) {
			v.fail(at+".id", "area %s is listed twice: merge the two", a.ID)
		}
		v.areaType(at, a)
		v.ranges(at+".ranges", in, a.Ranges)
		v.ranges(at+".nssa-ranges", in, a.NSSARanges)
		v.virtualLinks(at+".virtual-links", in, a)
	}
}

func (v *checker) areaType(at string, a *Area) {
	normal := a.Type == ospf.NormalArea
	switch {
	case a.ID == packet.Backbone && !normal:
		v.fail(at+".type", "the backbone must be a normal area: set another id, or remove the type")
	case normal && a.Summary != nil && !*a.Summary:
		v.fail(at+".summary", `can be false only with type = "stub" or "nssa"`)
	case a.DefaultCost > maxMetric:
		v.fail(at+".default-cost", "%d is too large: use 1 to %d", a.DefaultCost, maxMetric)
	case a.Type != ospf.NSSA && a.AlwaysTranslate:
		v.fail(at+".always-translate", `needs type = "nssa"`)
	case a.Type != ospf.NSSA && len(a.NSSARanges) > 0:
		v.fail(at+".nssa-ranges", `needs type = "nssa"`)
	}
}

func (v *checker) ranges(at string, in *Instance, ranges []Range) {
	seen := map[netip.Prefix]bool{}
	for at, r := range each(at, ranges) {
		v.prefix(at, in, r.Prefix)
		if repeats(seen, r.Prefix) {
			v.fail(at, "%s is listed twice: remove one", r.Prefix)
		}
		if r.Cost > maxMetric {
			v.fail(at+".cost", "%d is too large: use 1 to %d", r.Cost, maxMetric)
		}
	}
}

func (v *checker) virtualLinks(at string, in *Instance, a *Area) {
	peers := map[packet.RouterID]bool{}
	for at, link := range each(at, a.VirtualLinks) {
		switch {
		case a.ID == packet.Backbone || a.Type != ospf.NormalArea:
			v.fail(at, "can cross only a normal area other than the backbone: list it under the transit area")
		case in.Version == packet.V3 && in.IPv4():
			v.fail(at, "IPv4 over OSPFv3 has no virtual links (RFC 5838 §2.8): use version = 2")
		case link.RouterID == 0 || link.RouterID == cmp.Or(in.RouterID, v.config.RouterID):
			v.fail(at+".router-id", "must be the router ID of the far end")
		case repeats(peers, link.RouterID):
			v.fail(at+".router-id", "%s is listed twice: remove one", link.RouterID)
		}
		v.intervals(at, link.Intervals, ospf.PointToPoint)
		v.authentication(at, link.Authentication, in.Version)
	}
}

func (v *checker) interfaces(at string, in *Instance) {
	names := map[string]bool{}
	radios := map[packet.AreaID]profile.Settings{}
	for at, i := range each(at+".interface", in.Interfaces) {
		v.selector(at, i)
		if len(i.Match) == 0 && i.Name != "" && repeats(names, i.Name) {
			v.fail(at+".name", "%q is listed twice: merge the two, or tell them apart with match", i.Name)
		}
		network := *cmp.Or(i.Network, new(ospf.Broadcast))
		v.intervals(at, i.Intervals, network)
		v.neighbors(at, in, i, network)
		v.authentication(at, i.Authentication, in.Version)
		v.overlay(at, i, radios)
		v.bfd(at+".bfd", i.BFD)
		v.dlep(at+".dlep", i.DLEP)
	}
}

func (v *checker) selector(at string, i *Interface) {
	if i.Name == "" && len(i.Match) == 0 {
		v.fail(at, `selects nothing: add name = "eth0", or match = ["10.0.0.0/8"]`)
	}
	if _, err := path.Match(i.Name, ""); err != nil {
		v.fail(at+".name", `%q is not a pattern such as "wg*" or "eth[0-3]"`, i.Name)
	}
	if strings.ContainsAny(i.Name, " \t") {
		v.fail(at+".name", "%q has a space in it: give each interface its own [[instance.interface]]", i.Name)
	}
}

func (v *checker) intervals(at string, t Intervals, network ospf.Network) {
	const least, most = 10 * time.Millisecond, math.MaxUint16 * time.Second
	before := len(v.errs)
	for field, value := range reflect.ValueOf(t).Fields() {
		if d := time.Duration(value.Int()); d != 0 && (d < least || d > most) {
			key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
			v.fail(at+"."+key, "%s is out of range: use %s to %d seconds", d, least, math.MaxUint16)
		}
	}
	if all := ospf.Timers(t).WithDefaults(network); len(v.errs) == before && all.Dead <= all.Hello {
		v.fail(at+".dead-interval", "%s must be longer than the hello-interval of %s: 4 times as long is usual", all.Dead, all.Hello)
	}
}

func (v *checker) neighbors(at string, in *Instance, i *Interface, network ospf.Network) {
	if len(i.Neighbors) > 0 && i.Network != nil && network == ospf.Broadcast {
		v.fail(at+".neighbors", `a broadcast network finds its own: remove them, or set network = "nbma"`)
	}
	for at, n := range each(at+".neighbors", i.Neighbors) {
		switch {
		case in.Version == packet.V2 && (!n.Addr.Is4() || n.Addr.IsMulticast() || n.Addr.IsUnspecified()):
			v.fail(at, "needs the neighbor's IPv4 address")
		case in.Version == packet.V3 && (!n.Addr.Is6() || !n.Addr.IsLinkLocalUnicast()):
			v.fail(at, `needs the neighbor's IPv6 link-local address, such as "fe80::1"`)
		}
	}
}

// overlay checks an interface's settings, alone and against the first MANET interface of its area.
func (v *checker) overlay(at string, i *Interface, first map[packet.AreaID]profile.Settings) {
	key := ""
	for field, value := range reflect.ValueOf(i.Settings).Fields() {
		if key == "" && !value.IsZero() {
			key, _, _ = strings.Cut(field.Tag.Get("toml"), ",")
		}
	}
	switch {
	case key != "" && !i.isMANET():
		v.fail(at+"."+key, `applies only to radio interfaces: add network = "manet"`)
	case key != "" && i.Overlay != nil:
		v.fail(at+"."+key, "cannot be combined with an Overlay of the program's own")
	case i.OneWayLinks && v.config.FIB == FIBZebra:
		v.fail(at+".one-way-links", `needs fib = "kernel", since zebra cannot be given a neighbor's link-layer address`)
	case i.isMANET() && i.Overlay == nil:
		if _, ok := first[i.Area]; !ok {
			first[i.Area] = i.Settings
		}
		if _, err := i.Resolve(); err != nil {
			word, _, _ := strings.Cut(err.Error(), " ")
			v.fail(at+"."+word, "%v", err)
		} else if err := profile.CheckArea(first[i.Area], i.Settings); err != nil {
			v.fail(at, "%v", err)
		}
	}
}

// sharedInterfaces refuses instances that could not tell their packets apart.
func (v *checker) sharedInterfaces() {
	type use struct {
		vrf, name string
		version   packet.Version
		id        uint8
	}
	users := map[use]*Instance{}
	for at, in := range each("instance", v.config.Instances) {
		id := in.InstanceID
		if in.IPv4() {
			id = cmp.Or(id, firstIPv4InstanceID)
		}
		for at, i := range each(at+".interface", in.Interfaces) {
			if i.Passive || len(i.Match) > 0 {
				continue
			}
			u := use{in.VRF, i.Name, in.Version, id}
			if other := users[u]; other != nil && other != in {
				v.fail(at+".name", "instance %s already runs on %q: set another instance-id (OSPFv3), or match different subnets", other, i.Name)
			}
			users[u] = in
		}
	}
}
