package packet

import "net/netip"

// PrefixOptions holds the option bits of a v3 prefix (RFC 5340 A.4.1.1).
type PrefixOptions uint8

// The prefix options.
const (
	PrefixNU PrefixOptions = 0x01 // not for unicast routing
	PrefixLA PrefixOptions = 0x02 // an address of the advertising router
	PrefixP  PrefixOptions = 0x08 // propagate from an NSSA
	PrefixDN PrefixOptions = 0x10 // down (RFC 4576)
)

// Prefix is a v3 prefix (RFC 5340 A.4.1).
type Prefix struct {
	Prefix  netip.Prefix
	Options PrefixOptions
	Metric  uint16 // only in an intra-area-prefix-LSA
}

// prefixLen returns the encoded size of a prefix of the given length.
func prefixLen(bits uint8) int { return 4 + (int(bits)+31)/32*4 }

func prefixFits(b []byte) bool { return len(b) >= 4 && b[0] <= 128 && len(b) >= prefixLen(b[0]) }

// prefixesFit reports whether b holds exactly n prefixes.
func prefixesFit(b []byte, n uint32) bool {
	for ; n > 0 && prefixFits(b); n-- {
		b = b[prefixLen(b[0]):]
	}
	return n == 0 && len(b) == 0
}

// parseAddr reads up to 16 bytes. An IPv4 address is the first four (RFC 5838 §2.3).
func parseAddr(b []byte, ipv4 bool) netip.Addr {
	var a [16]byte
	copy(a[:], b)
	if ipv4 {
		return netip.AddrFrom4([4]byte(a[:4]))
	}
	return netip.AddrFrom16(a)
}

// parseOptionalAddr is parseAddr for a field in which zero means none.
func parseOptionalAddr(b []byte, ipv4 bool) netip.Addr {
	if a := parseAddr(b, ipv4); !a.IsUnspecified() {
		return a
	}
	return netip.Addr{}
}

// appendAddr appends the first n bytes of a's 16-byte field.
func appendAddr(b []byte, a netip.Addr, n int) []byte {
	var field [16]byte
	if a.Is4() {
		be.PutUint32(field[:], uint32(IDFrom(a)))
	} else {
		field = a.As16()
	}
	return append(b, field[:n]...)
}

// parsePrefix reads a prefix that is known to fit, and returns what follows it.
func parsePrefix(b []byte, ipv4 bool) (Prefix, []byte, error) {
	n := prefixLen(b[0])
	p, err := parseAddr(b[4:n], ipv4).Prefix(int(b[0]))
	if err != nil {
		return Prefix{}, nil, malformed("IPv4 prefix: length %d", b[0])
	}
	return Prefix{p, PrefixOptions(b[1]), be.Uint16(b[2:])}, b[n:], nil
}

func parsePrefixes(list []Prefix, b []byte, ipv4 bool) ([]Prefix, error) {
	for len(b) > 0 {
		p, rest, err := parsePrefix(b, ipv4)
		if err != nil {
			return list[:0], err
		}
		list, b = append(list, p), rest
	}
	return list, nil
}

func (p Prefix) append(b []byte) []byte {
	bits := uint8(max(p.Prefix.Bits(), 0))
	b = be.AppendUint16(append(b, bits, byte(p.Options)), p.Metric)
	return appendAddr(b, p.Prefix.Masked().Addr(), prefixLen(bits)-4)
}

// v2Prefix joins the Link State ID of l and the mask that its body starts with.
func v2Prefix(l LSA) (netip.Prefix, error) {
	mask := ID(be.Uint32(l.Body()))
	bits, ok := mask.MaskBits()
	if !ok {
		return netip.Prefix{}, malformed("LSA: mask %s is not contiguous", mask)
	}
	return netip.PrefixFrom((ID(be.Uint32(l[4:])) & mask).Addr(), bits), nil
}

// LinkLSA is the body of a v3 link-LSA (RFC 5340 A.4.9).
type LinkLSA struct {
	IPv4     bool // set by the caller for RFC 5838
	Priority uint8
	Options  Options
	Addr     netip.Addr // invalid if zero on the wire
	Prefixes []Prefix
}

// Decode reads the body of l, reusing k.Prefixes.
func (k *LinkLSA) Decode(v Version, l LSA) (err error) {
	*k = LinkLSA{IPv4: k.IPv4, Prefixes: k.Prefixes[:0]}
	if err := l.check(v, KindLink); err != nil {
		return err
	}
	b := l.Body()
	k.Priority, k.Options, k.Addr = b[0], Options(uint24(b[1:])), parseOptionalAddr(b[4:20], k.IPv4)
	k.Prefixes, err = parsePrefixes(k.Prefixes, b[24:], k.IPv4)
	for i := range k.Prefixes {
		k.Prefixes[i].Metric = 0 // reserved here
	}
	return err
}

// Append appends the body to b.
func (k *LinkLSA) Append(b []byte, _ Version) []byte {
	b = append8and24(b, k.Priority, uint32(k.Options))
	b = appendAddr(b, k.Addr, 16)
	b = be.AppendUint32(b, uint32(len(k.Prefixes)))
	for _, p := range k.Prefixes {
		p.Metric = 0
		b = p.append(b)
	}
	return b
}

// IntraAreaPrefixLSA is the body of a v3 intra-area-prefix-LSA (RFC 5340 A.4.10).
type IntraAreaPrefixLSA struct {
	IPv4     bool // set by the caller for RFC 5838
	Ref      Key  // the router- or network-LSA that the prefixes belong to
	Prefixes []Prefix
}

// Decode reads the body of l, reusing a.Prefixes.
func (a *IntraAreaPrefixLSA) Decode(v Version, l LSA) (err error) {
	*a = IntraAreaPrefixLSA{IPv4: a.IPv4, Prefixes: a.Prefixes[:0]}
	if err := l.check(v, KindIntraAreaPrefix); err != nil {
		return err
	}
	b := l.Body()
	a.Ref = parseKey(b)
	a.Prefixes, err = parsePrefixes(a.Prefixes, b[12:], a.IPv4)
	return err
}

// Append appends the body to b.
func (a *IntraAreaPrefixLSA) Append(b []byte, _ Version) []byte {
	b = appendKey(be.AppendUint16(b, uint16(len(a.Prefixes))), a.Ref)
	for _, p := range a.Prefixes {
		b = p.append(b)
	}
	return b
}
