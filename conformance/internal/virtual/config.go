package virtual

import (
	"net/netip"
	"time"

	"github.com/gospf/gospf/conformance/internal/routers"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

func configOf(s target.Setup, down map[int]bool) (ospf.Config, error) {
	cfg := ospf.Config{RouterID: s.RouterID, Version: s.Version, IPv4: s.Version == packet.V3 && s.Family == target.IPv4,
		InstanceID: s.InstanceID, StubRouter: s.StubRouter || s.HostRouter, NoTransit: s.HostRouter, RFC1583: s.RFC1583}
	for _, a := range s.Areas {
		cfg.Areas = append(cfg.Areas, areaOf(a))
	}
	for link, i := range s.Interfaces {
		iface, err := interfaceOf(i)
		if err != nil {
			return cfg, err
		}
		if iface.Index = link + 1; !down[link] {
			cfg.Interfaces = append(cfg.Interfaces, iface)
		}
	}
	return cfg, nil
}

func seconds(n int) time.Duration { return time.Duration(n) * time.Second }

func interfaceOf(i target.Interface) (out ospf.Interface, err error) {
	out = ospf.Interface{Name: i.Name, MTU: i.MTU, Addrs: []ospf.Address{{Prefix: i.Address}},
		Area: i.Area, Network: routers.Networks[i.Network], Passive: i.Network == target.Passive, Cost: i.Cost, Priority: i.Priority,
		Timers: ospf.Timers{Hello: seconds(i.Hello), Dead: seconds(i.Dead), Retransmit: seconds(i.Retransmit),
			TransmitDelay: seconds(i.TransmitDelay), Poll: seconds(i.Poll)}}
	if i.LinkLocal.IsValid() {
		out.Addrs = append(out.Addrs, ospf.Address{Prefix: netip.PrefixFrom(i.LinkLocal, 64)})
	}
	if i.Network == target.Loopback {
		out.Loopback, out.Passive, out.Cost = true, true, 0
	}
	for _, n := range i.Neighbors {
		if i.Network == target.NBMA { // As with the built-in target, point-to-multipoint neighbors are discovered.
			out.Neighbors = append(out.Neighbors, ospf.StaticNeighbor{Addr: n.Address, Eligible: n.Eligible})
		}
	}
	for _, k := range i.Keys {
		out.Keys = append(out.Keys, ospf.Key{AuthKey: k.Auth()})
	}
	if out.Network == ospf.MANET {
		out.Overlay, err = profile.New(routers.Radio(i))
	}
	return out, err
}

func areaOf(a target.Area) ospf.Area {
	out := ospf.Area{ID: a.ID, Type: routers.AreaTypes[a.Type], NoSummary: a.NoSummary, DefaultCost: a.DefaultCost,
		AlwaysTranslate: a.AlwaysTranslate, Ranges: rangesOf(a.Ranges), NSSARanges: rangesOf(a.NSSARanges)}
	for _, v := range a.VirtualLinks {
		timers := ospf.Timers{Hello: seconds(v.Hello), Dead: seconds(v.Dead), Retransmit: seconds(v.Retransmit)}
		out.VirtualLinks = append(out.VirtualLinks, ospf.VirtualLink{Peer: v.Peer, Timers: timers})
	}
	return out
}

func rangesOf(ranges []target.Range) (out []ospf.Range) {
	for _, r := range ranges {
		out = append(out, ospf.Range{Prefix: r.Prefix, Hide: r.Hide})
	}
	return out
}
