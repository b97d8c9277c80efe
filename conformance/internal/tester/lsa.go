package tester

import (
	"cmp"
	"fmt"
	"net/netip"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// LSA is an LSA of either version, with the fields of its body laid out. Options are in the header on both.
// It is a value: the methods that change it return a copy.
type LSA struct {
	packet.LSAHeader

	Flags   packet.RouterFlags  // router
	Links   []packet.RouterLink // router
	Mask    packet.ID           // network
	Routers []packet.RouterID   // network

	Prefix        netip.Prefix // summary, external, NSSA
	PrefixOptions packet.PrefixOptions
	Metric        uint32
	ASBR          packet.RouterID
	Type2         bool
	Forward       netip.Addr
	Tag           uint32

	Priority uint8           // link
	Addr     netip.Addr      // link
	Ref      packet.Key      // intra-area-prefix
	Prefixes []packet.Prefix // link, intra-area-prefix

	// Body, if set, is sent in place of the fields above. LSAs from the router have it.
	Body []byte

	t       *T
	corrupt bool
}

// LSA returns the first instance of an LSA with an empty body.
func (t *T) LSA(typ packet.LSType, id packet.ID, adv packet.RouterID) LSA {
	return LSA{t: t, LSAHeader: packet.LSAHeader{Age: 1, Key: packet.Key{Type: typ, ID: id, Adv: adv}, Seq: packet.InitialSeq}}
}

// Kind says what the LSA describes.
func (l LSA) Kind() packet.Kind { return l.Type.Kind(l.t.Version) }

// With returns a copy that edit has changed.
func (l LSA) With(edit func(*LSA)) LSA {
	edit(&l)
	return l
}

// Numbered sets the sequence number.
func (l LSA) Numbered(seq packet.SeqNum) LSA { return l.With(func(l *LSA) { l.Seq = seq }) }

// Aged sets the age.
func (l LSA) Aged(age uint16) LSA { return l.With(func(l *LSA) { l.Age = age }) }

// Next returns the next instance.
func (l LSA) Next() LSA { return l.Numbered(l.Seq + 1).Aged(1) }

// Flushed returns the instance at MaxAge.
func (l LSA) Flushed() LSA { return l.Aged(packet.MaxAge) }

// Corrupt gives the LSA a wrong checksum.
func (l LSA) Corrupt() LSA { return l.With(func(l *LSA) { l.corrupt = true }) }

// Costing sets the metric.
func (l LSA) Costing(metric uint32) LSA { return l.With(func(l *LSA) { l.Metric = metric }) }

// Type1 makes an external metric one of type 1.
func (l LSA) Type1() LSA { return l.With(func(l *LSA) { l.Type2 = false }) }

// Via sets the forwarding address.
func (l LSA) Via(a netip.Addr) LSA { return l.With(func(l *LSA) { l.Forward = a }) }

// Propagated sets the P bit of an NSSA-LSA.
func (l LSA) Propagated() LSA {
	if l.t.V2() {
		l.Options |= packet.OptN
	} else {
		l.PrefixOptions |= packet.PrefixP
	}
	return l
}

// Propagates reports the P bit of an NSSA-LSA.
func (l LSA) Propagates() bool {
	if l.t.V2() {
		return l.Options&packet.OptN != 0
	}
	return l.PrefixOptions&packet.PrefixP != 0
}

// Live reports whether the LSA is younger than MaxAge.
func (l LSA) Live() bool { return l.Age&^packet.DoNotAge < packet.MaxAge }

// Wire encodes the LSA.
func (l LSA) Wire() packet.LSA {
	raw := packet.NewLSA(l.t.Version, l.LSAHeader, l.body())
	if l.corrupt {
		const checksumAt = 16
		raw[checksumAt] ^= 0x55
	}
	return raw
}

// Header returns the header as it is on the wire.
func (l LSA) Header() packet.LSAHeader { return l.Wire().Header(l.t.Version) }

// Is reports whether h names this very instance.
func (l LSA) Is(h packet.LSAHeader) bool {
	return h.Key == l.Key && h.Seq == l.Seq && (h.Age < packet.MaxAge) == l.Live() && h.Checksum == l.Header().Checksum
}

func (l LSA) body() []byte {
	if l.Body != nil {
		return l.Body
	}
	v, ipv4 := l.t.Version, l.t.Family == target.IPv4
	switch l.Kind() {
	case packet.KindRouter:
		return (&packet.RouterLSA{Flags: l.Flags, Options: l.Options, Links: l.Links}).Append(nil, v)
	case packet.KindNetwork:
		return (&packet.NetworkLSA{Mask: l.Mask, Options: l.Options, Routers: l.Routers}).Append(nil, v)
	case packet.KindSummary:
		return (&packet.SummaryLSA{IPv4: ipv4, Prefix: l.Prefix, PrefixOptions: l.PrefixOptions, Metric: l.Metric}).Append(nil, v)
	case packet.KindASBRSummary:
		return (&packet.ASBRSummaryLSA{Router: l.ASBR, Options: l.Options, Metric: l.Metric}).Append(nil, v)
	case packet.KindExternal, packet.KindNSSA:
		return (&packet.ExternalLSA{IPv4: ipv4, Prefix: l.Prefix, PrefixOptions: l.PrefixOptions,
			Metric: l.Metric, Type2: l.Type2, Forward: l.Forward, Tag: l.Tag}).Append(nil, v)
	case packet.KindLink:
		return (&packet.LinkLSA{IPv4: ipv4, Priority: l.Priority, Options: l.Options, Addr: l.Addr, Prefixes: l.Prefixes}).Append(nil, v)
	case packet.KindIntraAreaPrefix:
		return (&packet.IntraAreaPrefixLSA{IPv4: ipv4, Ref: l.Ref, Prefixes: l.Prefixes}).Append(nil, v)
	}
	return nil
}

func (t *T) decodeLSA(raw packet.LSA) (LSA, error) {
	l := LSA{t: t, LSAHeader: raw.Header(t.Version), Body: raw.Body()}
	if !raw.ChecksumOK() {
		return l, packet.ErrChecksum
	}
	// A flush need not carry a body that makes sense.
	if err := l.decodeBody(raw); err != nil && l.Live() {
		return l, err
	}
	return l, nil
}

func (l *LSA) decodeBody(raw packet.LSA) (err error) {
	v, ipv4 := l.t.Version, l.t.Family == target.IPv4
	var options packet.Options
	switch l.Kind() {
	case packet.KindRouter:
		var b packet.RouterLSA
		err = b.Decode(v, raw)
		l.Flags, l.Links, options = b.Flags, b.Links, b.Options
	case packet.KindNetwork:
		var b packet.NetworkLSA
		err = b.Decode(v, raw)
		l.Mask, l.Routers, options = b.Mask, b.Routers, b.Options
	case packet.KindSummary:
		b := packet.SummaryLSA{IPv4: ipv4}
		err = b.Decode(v, raw)
		l.Prefix, l.PrefixOptions, l.Metric = b.Prefix, b.PrefixOptions, b.Metric
	case packet.KindASBRSummary:
		var b packet.ASBRSummaryLSA
		err = b.Decode(v, raw)
		l.ASBR, l.Metric, options = b.Router, b.Metric, b.Options
	case packet.KindExternal, packet.KindNSSA:
		b := packet.ExternalLSA{IPv4: ipv4}
		err = b.Decode(v, raw)
		l.Prefix, l.PrefixOptions, l.Metric = b.Prefix, b.PrefixOptions, b.Metric
		l.Type2, l.Forward, l.Tag = b.Type2, b.Forward, b.Tag
	case packet.KindLink:
		b := packet.LinkLSA{IPv4: ipv4}
		err = b.Decode(v, raw)
		l.Priority, l.Addr, l.Prefixes, options = b.Priority, b.Addr, b.Prefixes, b.Options
	case packet.KindIntraAreaPrefix:
		b := packet.IntraAreaPrefixLSA{IPv4: ipv4}
		err = b.Decode(v, raw)
		l.Ref, l.Prefixes = b.Ref, b.Prefixes
	}
	l.Options = cmp.Or(l.Options, options)
	return err
}

func (l LSA) String() string {
	name := fmt.Sprintf("%v-LSA %v", l.Kind(), l.LSAHeader)
	switch l.Kind() {
	case packet.KindRouter:
		return fmt.Sprintf("%s (flags %#x, options %#x, links %v)", name, l.Flags, l.Options, l.Links)
	case packet.KindNetwork:
		return fmt.Sprintf("%s (mask %v, options %#x, routers %v)", name, l.Mask, l.Options, l.Routers)
	case packet.KindSummary:
		return fmt.Sprintf("%s (%v, metric %d)", name, l.Prefix, l.Metric)
	case packet.KindASBRSummary:
		return fmt.Sprintf("%s (%v, metric %d, options %#x)", name, l.ASBR, l.Metric, l.Options)
	case packet.KindExternal, packet.KindNSSA:
		return fmt.Sprintf("%s (%v, metric %d, type 2 %t, forward %v, tag %d, P %t)",
			name, l.Prefix, l.Metric, l.Type2, l.Forward, l.Tag, l.Propagates())
	case packet.KindLink:
		return fmt.Sprintf("%s (priority %d, %v, prefixes %v)", name, l.Priority, l.Addr, l.Prefixes)
	case packet.KindIntraAreaPrefix:
		return fmt.Sprintf("%s (of %v, prefixes %v)", name, l.Ref, l.Prefixes)
	}
	return name
}
