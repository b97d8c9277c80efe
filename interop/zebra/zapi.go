package zebra

import (
	"encoding/binary"
	"errors"
	"net/netip"

	"github.com/gospf/gospf/ospf"
)

// This file is the part of ZAPI version 6 that an OSPF daemon needs, as FRR 8 numbers it; a dialect translates.
// GoBGP's client for it cannot set a next hop's onlink flag or a route's tag, nor learn what was installed.

const (
	headerLen = 10
	marker    = 254
	version   = 6
)

type command uint16

const (
	ignored             command = 0
	routeAdd            command = 8
	routeDelete         command = 9
	routeNotify         command = 10
	redistribute        command = 11
	redistributeDefault command = 13
	hello               command = 18
	redistributedAdd    command = 30
	redistributedDelete command = 31
)

// protocol is the source of a route.
type protocol uint8

const (
	noProtocol     protocol = 0
	kernelProtocol protocol = 1
	staticProtocol protocol = 3
	ospfProtocol   protocol = 6
	ospf6Protocol  protocol = 7
	bgpProtocol    protocol = 9
)

// The optional parts of a route message.
const (
	hasNextHops = 0x01
	hasMetric   = 0x04
	hasTag      = 0x08
	hasMTU      = 0x10
	hasSource   = 0x20
)

// The types of next hop.
const (
	viaInterface = iota + 1
	viaIPv4
	viaIPv4AndInterface
	viaIPv6
	viaIPv6AndInterface
	viaBlackhole
)

const (
	// Linux's address families, and IANA's.
	inet, inet6 = 2, 10
	afi4, afi6  = 1, 2

	unicast         = 1
	onLink          = 0x01
	blackholeReject = 2 // with an ICMP unreachable
	noteInstalled   = 2
)

var (
	big          = binary.BigEndian
	errMalformed = errors.New("zebra sent a malformed message")
)

// appendMessage frames a body for the default VRF.
func appendMessage(b []byte, c command, body ...byte) []byte {
	b = big.AppendUint16(b, uint16(headerLen+len(body)))
	b = append(b, marker, version, 0, 0, 0, 0)
	return append(big.AppendUint16(b, uint16(c)), body...)
}

// appendRoute adds a route with at most maxPaths next hops, or deletes an unreachable one.
func (d *dialect) appendRoute(b []byte, p protocol, r *ospf.Route, maxPaths int) []byte {
	start := len(b)
	if r.Type == ospf.Unreachable {
		b = appendRouteHead(appendMessage(b, d.command(routeDelete)), d.protocol(p), 0, r.Prefix)
	} else {
		b = appendRouteHead(appendMessage(b, d.command(routeAdd)), d.protocol(p), hasNextHops|hasMetric|hasTag, r.Prefix)
		b = appendNextHops(b, r, maxPaths)
		metric := r.Cost
		if r.Type == ospf.External2 {
			metric = r.Type2Cost
		}
		b = big.AppendUint32(big.AppendUint32(b, metric), r.Tag)
	}
	big.PutUint16(b[start:], uint16(len(b)-start))
	return b
}

func appendRouteHead(b []byte, protocol byte, parts uint32, prefix netip.Prefix) []byte {
	b = append(b, protocol, 0, 0, 0, 0, 0, 0) // no instance, no flags
	b = big.AppendUint32(b, parts)
	family := byte(inet)
	if prefix.Addr().Is6() {
		family = inet6
	}
	b = append(b, unicast, family, byte(prefix.Bits()))
	return append(b, prefix.Addr().AsSlice()[:(prefix.Bits()+7)/8]...)
}

func appendNextHops(b []byte, r *ospf.Route, maxPaths int) []byte {
	if r.Type == ospf.Discard {
		return append(b, 0, 1, 0, 0, 0, 0, viaBlackhole, 0, blackholeReject)
	}
	hops := r.NextHops[:min(len(r.NextHops), maxPaths)]
	b = big.AppendUint16(b, uint16(len(hops)))
	for _, h := range hops {
		var kind, flags byte = viaInterface, 0
		if h.Gateway.Is4() {
			kind = viaIPv4AndInterface
		} else if h.Gateway.Is6() {
			kind = viaIPv6AndInterface
		}
		if h.OnLink {
			flags = onLink
		}
		b = append(b, 0, 0, 0, 0, kind, flags)
		b = append(b, h.Gateway.AsSlice()...)
		b = big.AppendUint32(b, uint32(h.Interface))
	}
	return b
}

// fields reads a message's body. Past its end it gives zeros, and sets err.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) take(n int) []byte {
	if n > len(f.rest) {
		f.rest, f.err = nil, errMalformed
		return make([]byte, n)
	}
	b := f.rest[:n]
	f.rest = f.rest[n:]
	return b
}

func (f *fields) uint8() uint8   { return f.take(1)[0] }
func (f *fields) uint32() uint32 { return big.Uint32(f.take(4)) }

// last32 reads a number from the end.
func (f *fields) last32() uint32 {
	n := max(len(f.rest)-4, 0)
	tail := fields{f.rest[n:], f.err}
	v := tail.uint32()
	f.rest, f.err = f.rest[:n], tail.err
	return v
}

// prefix reads a family, a length and the bytes of the address that the length covers.
func (f *fields) prefix() netip.Prefix {
	family, bits := f.uint8(), int(f.uint8())
	var a [16]byte
	copy(a[:], f.take((bits+7)/8))
	addr := netip.AddrFrom16(a)
	if family == inet {
		addr = netip.AddrFrom4([4]byte(a[:]))
	}
	p, err := addr.Prefix(bits)
	if err != nil || family != inet && family != inet6 {
		f.err = errMalformed
	}
	return p
}

// parseMaxPaths reads capabilities of the dialect's length.
func (d *dialect) parseMaxPaths(body []byte) int {
	const most = 1024
	return int(min(max(big.Uint32(body[d.maxPathsAt:]), 1), most))
}

// parseNotice reads what became of one of our routes.
func parseNotice(body []byte) (p netip.Prefix, installed bool, err error) {
	f := fields{rest: body}
	installed = binary.NativeEndian.Uint32(f.take(4)) == noteInstalled
	p = f.prefix()
	return p, installed, f.err
}

// foreignRoute is a route that zebra redistributes to us, with its gateway if it has just one.
type foreignRoute struct {
	prefix   netip.Prefix
	protocol protocol
	gateway  netip.Addr
	tag      uint32
	bySource bool // it matches on the source address too
}

// parseRoute reads the tag from the end, as next hops have many optional parts.
func (d *dialect) parseRoute(body []byte) (foreignRoute, error) {
	f := fields{rest: body}
	r := foreignRoute{protocol: d.protocolOf(f.uint8())}
	f.take(6) // the instance and flags
	parts := f.uint32()
	f.take(1) // the SAFI
	r.prefix, r.bySource = f.prefix(), parts&hasSource != 0
	if parts&hasMTU != 0 {
		f.last32()
	}
	if parts&hasTag != 0 {
		r.tag = f.last32()
	}
	if parts&hasNextHops != 0 && !r.bySource && big.Uint16(f.take(2)) == 1 {
		r.gateway = f.gateway()
	}
	return r, f.err
}

// gateway reads the start of a next hop.
func (f *fields) gateway() netip.Addr {
	f.take(4) // the VRF
	kind := f.uint8()
	f.take(1) // flags
	switch kind {
	case viaIPv4, viaIPv4AndInterface:
		return netip.AddrFrom4([4]byte(f.take(4)))
	case viaIPv6, viaIPv6AndInterface:
		return netip.AddrFrom16([16]byte(f.take(16)))
	}
	return netip.Addr{}
}
