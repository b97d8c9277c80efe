// Package routers holds the targets that are built in.
package routers

import (
	"time"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// The engine's names for a setup's types. Those left out are its zero values: a broadcast network and a normal area.
var (
	Networks = map[target.Network]ospf.Network{
		target.PointToPoint: ospf.PointToPoint, target.PointToMultipoint: ospf.PointToMultipoint,
		target.NBMA: ospf.NBMA, target.MPR: ospf.MANET, target.Relays: ospf.MANET, target.MDR: ospf.MANET,
	}
	AreaTypes = map[target.AreaType]ospf.AreaType{target.Stub: ospf.StubArea, target.NSSA: ospf.NSSA}
)

// describe restates a setup in the terms that the three routers' configurations are written from.
func describe(s target.Setup) peer.Config {
	in := peer.Instance{Protocol: peer.V2, InstanceID: s.InstanceID, StubRouter: s.StubRouter, RFC1583: s.RFC1583, NSSADefault: true}
	in.AnnounceOnly, in.GracefulRestart = s.HostRouter, s.Needs(target.GracefulRestart)
	if s.Version == packet.V3 {
		in.Protocol = map[target.Family]peer.Protocol{target.IPv4: peer.V3IPv4, target.IPv6: peer.V3}[s.Family]
	}
	if r := s.Redistribute; r != nil {
		in.Redistribute = []peer.Redistribution{{Source: peer.Static, Metric: r.Metric, Type1: r.Type1, Tag: r.Tag}}
	}
	for _, i := range s.Interfaces {
		iface := describeInterface(i)
		if s.Needs(target.BFD) {
			iface.BFD = target.BFDInterval
		}
		in.Interfaces = append(in.Interfaces, iface)
	}
	for _, a := range s.Areas {
		in.Areas = append(in.Areas, describeArea(a))
	}
	return peer.Config{RouterID: s.RouterID.Addr(), Instances: []peer.Instance{in}}
}

func describeInterface(i target.Interface) peer.Interface {
	out := peer.Interface{Name: i.Name, Area: i.Area, Network: Networks[i.Network], Cost: int(i.Cost)}
	switch i.Network {
	case target.Loopback:
		out.Passive, out.Cost = true, 0
		return out
	case target.Passive:
		out.Passive = true
		return out
	case target.MPR, target.Relays, target.MDR:
		out.Radio = Radio(i)
	}
	out.Prio = new(int(i.Priority))
	out.Timers = ospf.Timers{Hello: seconds(i.Hello), Dead: seconds(i.Dead), Retransmit: seconds(i.Retransmit), TransmitDelay: seconds(i.TransmitDelay)}
	if i.Network == target.NBMA {
		out.Poll = seconds(i.Poll)
	}
	for _, n := range i.Neighbors {
		out.Neighbors = append(out.Neighbors, ospf.StaticNeighbor{Addr: n.Address, Eligible: n.Eligible})
	}
	for _, k := range i.Keys {
		out.Keys = append(out.Keys, ospf.Key{AuthKey: k.Auth()})
	}
	return out
}

func seconds(n int) time.Duration { return time.Duration(n) * time.Second }

// Radio returns gospf's settings for a MANET interface.
func Radio(i target.Interface) profile.Settings {
	switch i.Network {
	case target.MPR:
		return profile.Settings{Profile: profile.MPROSPF}
	case target.MDR:
		return profile.Settings{Profile: profile.MDR}
	}
	s := profile.Settings{Profile: profile.ORSP, IncrementalHellos: i.IncrementalHellos}
	if i.UnsynchronizedLinks {
		s.Topology = profile.TopologyAll
	}
	return s
}

func describeArea(a target.Area) ospf.Area {
	out := ospf.Area{ID: a.ID, Type: AreaTypes[a.Type], NoSummary: a.NoSummary, AlwaysTranslate: a.AlwaysTranslate,
		Ranges: describeRanges(a.Ranges), NSSARanges: describeRanges(a.NSSARanges)}
	if a.Type != target.Normal {
		out.DefaultCost = a.DefaultCost
	}
	for _, v := range a.VirtualLinks {
		timers := ospf.Timers{Hello: seconds(v.Hello), Dead: seconds(v.Dead), Retransmit: seconds(v.Retransmit)}
		out.VirtualLinks = append(out.VirtualLinks, ospf.VirtualLink{Peer: v.Peer, Timers: timers})
	}
	return out
}

func describeRanges(ranges []target.Range) (out []ospf.Range) {
	for _, r := range ranges {
		out = append(out, ospf.Range{Prefix: r.Prefix, Hide: r.Hide})
	}
	return out
}
