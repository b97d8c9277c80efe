package sim

import (
	"fmt"
	"net/netip"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// Inside the package a router goes by its index, which is its number less one.

// The interfaces of a router.
const (
	loopbackIndex = iota + 1
	radioIndex
	firstWireIndex

	radioName = "radio0"
)

// The second byte of IPv4 addresses, and the same digits in the second group of IPv6 ones.
const (
	radioNet    = 99
	wireNet     = 128
	loopbackNet = 200
)

var loopbacks4, loopbacks6 = netip.MustParsePrefix("10.200.0.0/16"), netip.MustParsePrefix("fd00:200::/112")

func ipv4(net, host int) netip.Addr {
	return netip.AddrFrom4([4]byte{10, byte(net + host>>16), byte(host >> 8), byte(host)})
}

func ipv6(net, host int) netip.Addr {
	return netip.AddrFrom16([16]byte{0: 0xfd, 2: byte(net / 100), 3: byte(net/10%10<<4 | net%10), 14: byte(host >> 8), 15: byte(host)})
}

func linkLocal(router int) netip.Addr {
	return netip.AddrFrom16([16]byte{0: 0xfe, 1: 0x80, 14: byte((router + 1) >> 8), 15: byte(router + 1)})
}

// numberBits is how many of a router ID's low bits hold the router's number.
const numberBits = 11

func (s *Scenario) routerID(router int) packet.RouterID {
	middle := loopbackNet << 16
	if s.SpreadIDs {
		middle = s.random(streamIDs, router).IntN(1<<(24-numberBits)) << numberBits
	}
	return packet.RouterID(10<<24 | middle | router + 1)
}

func indexOfID(id packet.RouterID) int { return int(id&(1<<numberBits-1)) - 1 }

// indexOfAddr returns the router that has a loopback, radio or link-local address.
func indexOfAddr(a netip.Addr) int {
	b := a.As16()
	return int(b[14])<<8 + int(b[15]) - 1
}

// ownerOf returns the router whose loopback a prefix is.
func ownerOf(p netip.Prefix) (router int, ok bool) {
	return indexOfAddr(p.Addr()), loopbacks4.Contains(p.Addr()) || loopbacks6.Contains(p.Addr())
}

func (p Protocol) hostAddress(net, router int) ospf.Address {
	if p == V3IPv6 {
		return ospf.Address{Prefix: netip.PrefixFrom(ipv6(net, router+1), 128)}
	}
	return ospf.Address{Prefix: netip.PrefixFrom(ipv4(net, router+1), 32)}
}

// protocols returns that of each instance on a router.
func (s *Scenario) protocols() []Protocol {
	if s.Protocol == DualStack {
		return []Protocol{V2, V3IPv6}
	}
	return []Protocol{s.Protocol}
}

func (p Protocol) version() packet.Version {
	if p == V2 {
		return packet.V2
	}
	return packet.V3
}

// config returns the configuration of a router's instance, but for its seed.
func (s *Scenario) config(protocol Protocol, router int, ports []port) ospf.Config {
	cfg := ospf.Config{RouterID: s.routerID(router), Version: protocol.version(), IPv4: protocol == V3IPv4, MaxNeighbors: maxRouters}
	local := ospf.Address{Prefix: netip.PrefixFrom(linkLocal(router), 64)}
	cfg.Interfaces = []ospf.Interface{{
		Index: loopbackIndex, Name: "lo", Loopback: true, Passive: true,
		Addrs: []ospf.Address{protocol.hostAddress(loopbackNet, router)},
	}}
	if router < s.Nodes {
		cfg.Interfaces = append(cfg.Interfaces, ospf.Interface{
			Index: radioIndex, Name: radioName, Network: ospf.MANET, Priority: 1, Timers: s.Timers, Overlay: s.Overlay,
			Addrs:        []ospf.Address{protocol.hostAddress(radioNet, router), local},
			HardwareAddr: overlay.HardwareAddr{0: 2, 4: byte((router + 1) >> 8), 5: byte(router + 1)},
		})
	}
	for i, p := range ports {
		cfg.Interfaces = append(cfg.Interfaces, ospf.Interface{
			Index: firstWireIndex + i, Name: fmt.Sprint("wire", i), Network: ospf.PointToPoint, Priority: 1, Cost: p.cost,
			Addrs: []ospf.Address{{Prefix: netip.PrefixFrom(ipv4(wireNet, p.host), 30)}, local},
		})
	}
	return cfg
}
