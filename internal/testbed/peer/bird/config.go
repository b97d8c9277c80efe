package bird

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
)

// Config returns bird.conf for c. If BIRD cannot do what c asks, the error wraps errors.ErrUnsupported.
func Config(c peer.Config) (string, error) {
	var w writer
	w.Line("log stderr all;")
	w.If(c.RouterID.IsValid(), "router id %v;", c.RouterID)
	w.Line("protocol device {}")
	w.Line("protocol direct { check link; ipv4; ipv6; }")
	restarts := "no"
	if slices.ContainsFunc(c.Instances, func(in peer.Instance) bool { return in.GracefulRestart }) {
		restarts = "yes"
	}
	for _, family := range []string{"ipv4", "ipv6"} {
		w.Line("protocol kernel { learn; merge paths; scan time 2; graceful restart %s; "+
			"%s { preference 200; import all; export where source != RTS_DEVICE && source != RTS_STATIC; }; }", restarts, family)
	}
	w.bfd(c)
	for n, in := range c.Instances {
		if feature := lacks(in); feature != "" {
			return "", peer.Lacks("BIRD", feature)
		}
		w.Instance = in
		w.instance(protocolName(in.Protocol, n))
	}
	return w.String(), nil
}

// protocolName is BIRD's name for the instance at index n.
func protocolName(p peer.Protocol, n int) string {
	return fmt.Sprintf("ospf_%s_%d", strings.ReplaceAll(string(p), "-", "_"), n)
}

func lacks(in peer.Instance) string {
	if in.ReferenceMbps != 0 {
		return "reference bandwidth"
	}
	for _, i := range in.Interfaces {
		switch {
		case i.Network == ospf.MANET:
			return "MANET interfaces"
		case !peer.WholeSeconds(i.Timers):
			return "timers in fractions of a second"
		case i.MTUIgnore:
			return "mtu-ignore setting"
		case slices.ContainsFunc(i.Keys, func(k ospf.Key) bool { return k.ExtendedSequence }):
			return "extended sequence numbers"
		case slices.ContainsFunc(i.Keys, func(k ospf.Key) bool { return k.SwappedProtocolID }):
			return "setting for FRR 8's digest"
		}
	}
	return ""
}

type writer struct {
	peer.Text
	peer.Instance
}

func (w *writer) bfd(c peer.Config) {
	var timers peer.Text
	for _, in := range c.Instances {
		for _, i := range in.Interfaces {
			timers.If(i.BFD == peer.DefaultBFD, "  interface %q {};", i.Name)
			timers.If(i.BFD > 0, "  interface %q { interval %d ms; multiplier 3; };", i.Name, i.BFD.Milliseconds())
		}
	}
	w.If(timers.Len() > 0, "protocol bfd {\n%s}", timers.String())
}

func (w *writer) instance(name string) {
	version, family, everywhere := "v3", "ipv6", "::/0"
	if w.Protocol == peer.V2 {
		version = "v2"
	}
	if w.Protocol.IPv4() {
		family, everywhere = "ipv4", "0.0.0.0/0"
	}
	w.If(w.DefaultRoute == peer.DefaultAlways, "protocol static { %s; route %s blackhole; }", family, everywhere)
	w.Line("protocol ospf %s %s {", version, name)
	w.If(w.StubRouter, "  stub router yes;")
	w.If(w.RFC1583, "  rfc1583compat yes;")
	w.If(w.GracefulRestart, "  graceful restart on;")
	w.Number("  instance id %d;", int(w.InstanceID))
	w.Line("  merge external yes;")
	w.export(family, everywhere)
	var ids []packet.AreaID
	for _, i := range w.Interfaces {
		ids = append(ids, i.Area)
	}
	for _, a := range w.Areas {
		ids = append(ids, a.ID)
		if len(a.VirtualLinks) > 0 {
			ids = append(ids, 0)
		}
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		w.area(id)
	}
	w.Line("}")
}

var sourceTests = map[peer.Source]string{
	peer.Connected:     "source = RTS_DEVICE",
	peer.Static:        "source = RTS_INHERIT && net.len > 0",
	peer.OtherInstance: "source ~ [RTS_OSPF, RTS_OSPF_IA]",
}

func (w *writer) export(family, everywhere string) {
	if len(w.Redistribute) == 0 && w.DefaultRoute == "" {
		w.Line("  %s { import all; export none; };", family)
		return
	}
	w.Line("  %s { import all; export filter {", family)
	w.If(w.DefaultRoute != "", "    if net = %s then { ospf_metric2 = 1; accept; }", everywhere)
	for _, r := range w.Redistribute {
		test := sourceTests[r.Source]
		if len(r.Prefixes) > 0 {
			test += " && net ~ [" + join(r.Prefixes, "+, ") + "+]"
		}
		metric := "ospf_metric2"
		if r.Type1 {
			metric = "ospf_metric1"
		}
		w.Line("    if %s then { unset(ospf_metric1); %s = %d; ospf_tag = %d; accept; }", test, metric, r.Cost(), r.Tag)
	}
	w.Line("    reject;\n  }; };")
}

func join(prefixes []netip.Prefix, separator string) string {
	var texts []string
	for _, p := range prefixes {
		texts = append(texts, p.String())
	}
	return strings.Join(texts, separator)
}

func (w *writer) area(id packet.AreaID) {
	w.Line("  area %v {", id)
	for _, a := range w.Areas {
		if a.ID == id {
			w.areaSettings(a)
		}
	}
	for _, i := range w.Interfaces {
		if i.Area == id {
			w.iface(i)
		}
	}
	w.Line("  };")
}

func (w *writer) areaSettings(a ospf.Area) {
	if a.Type != ospf.NormalArea {
		w.Line("    %s; summary %s; default cost %d;", a.Type, map[bool]string{false: "yes", true: "no"}[a.NoSummary], cmp.Or(a.DefaultCost, 1))
	}
	w.If(w.NSSADefault && a.Type == ospf.NSSA && !a.NoSummary, "    default nssa yes;")
	w.If(a.AlwaysTranslate, "    translator yes;")
	for _, r := range a.Ranges {
		w.Line("    networks { %v%s; };", r.Prefix, map[bool]string{true: " hidden"}[r.Hide])
	}
	for _, r := range a.NSSARanges {
		w.Line("    external { %v%s; };", r.Prefix, map[bool]string{true: " hidden"}[r.Hide])
	}
	for _, v := range a.VirtualLinks {
		w.Line("    virtual link %v {", v.Peer)
		w.timers(v.Timers)
		w.Line("    };")
	}
}

func (w *writer) timers(t ospf.Timers) {
	w.Seconds("      hello %v;", t.Hello)
	w.Seconds("      dead %v;", t.Dead)
	w.Seconds("      wait %v;", cmp.Or(t.Dead, 4*t.Hello))
	w.Seconds("      retransmit %v;", t.Retransmit)
	w.Seconds("      transmit delay %v;", t.TransmitDelay)
	w.Seconds("      poll %v;", t.Poll)
}

var networkNames = map[ospf.Network]string{
	ospf.Broadcast: "broadcast", ospf.PointToPoint: "ptp", ospf.PointToMultipoint: "ptmp", ospf.NBMA: "nbma",
}

func (w *writer) iface(i peer.Interface) {
	w.Line("    interface %s {", cmp.Or(join(i.Match, ", "), `"`+i.Name+`"`))
	w.If(i.Passive, "      stub yes;")
	w.If(!i.Passive, "      type %s; priority %d;", networkNames[i.Network], i.Priority())
	w.If(i.BFD != 0, "      bfd yes;")
	w.Number("      cost %d;", i.CostIn(w.Instance))
	w.timers(i.Timers)
	for _, n := range i.Neighbors {
		w.Line("      neighbors { %v%s; };", n.Addr, map[bool]string{true: " eligible"}[n.Eligible])
	}
	for _, k := range i.Keys {
		w.key(k)
	}
	w.Line("    };")
}

func (w *writer) key(k ospf.Key) {
	if k.Algorithm == packet.Simple {
		w.Line("      authentication simple; password %q;", string(k.Secret))
		return
	}
	algorithm := strings.Replace(k.Algorithm.String(), "hmac-sha-", "hmac sha", 1)
	if k.Algorithm == packet.MD5 {
		algorithm = "keyed md5"
	}
	w.Line("      authentication cryptographic; password %q { id %d; algorithm %s;", string(k.Secret), k.ID, algorithm)
	w.If(!k.SendFrom.IsZero(), "        generate from %q;", k.SendFrom.Format(time.DateTime))
	w.If(!k.SendUntil.IsZero(), "        generate to %q;", k.SendUntil.Format(time.DateTime))
	w.Line("      };")
}
