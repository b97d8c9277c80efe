package packet

import "net/netip"

// Bits of the byte before an external metric.
const (
	v2ExternalE = 0x80
	v3ExternalE = 0x04
	v3ExternalF = 0x02
	v3ExternalT = 0x01
)

// ExternalLSA is the body of an AS-external-LSA or an NSSA-LSA (RFC 2328 A.4.5,
// RFC 3101 C, RFC 5340 A.4.7 and A.4.8).
type ExternalLSA struct {
	IPv4          bool          // v3: set by the caller for RFC 5838
	Prefix        netip.Prefix  // v2: the address travels in the Link State ID
	PrefixOptions PrefixOptions // v3
	Metric        uint32
	Type2         bool
	Forward       netip.Addr // invalid if there is none
	Tag           uint32
}

func externalFits(v Version, b []byte) bool {
	if v == V2 {
		return len(b) >= 16 && len(b)%12 == 4
	}
	if len(b) < 4 || !prefixFits(b[4:]) {
		return false
	}
	n := 4 + prefixLen(b[4])
	if b[0]&v3ExternalF != 0 {
		n += 16
	}
	if b[0]&v3ExternalT != 0 {
		n += 4
	}
	if referencedType := be.Uint16(b[6:]); referencedType != 0 {
		n += 4
	}
	return len(b) == n
}

// Decode reads the body of l. It skips TOS entries and a referenced LSA.
func (e *ExternalLSA) Decode(v Version, l LSA) (err error) {
	*e = ExternalLSA{IPv4: e.IPv4}
	if err := l.check(v, KindExternal); err != nil {
		return err
	}
	b := l.Body()
	if v == V2 {
		e.Type2, e.Metric = b[4]&v2ExternalE != 0, uint24(b[5:])
		e.Forward, e.Tag = parseOptionalAddr(b[8:12], true), be.Uint32(b[12:])
		e.Prefix, err = v2Prefix(l)
		return err
	}
	p, rest, err := parsePrefix(b[4:], e.IPv4)
	if err != nil {
		return err
	}
	e.Type2, e.Metric = b[0]&v3ExternalE != 0, uint24(b[1:])
	e.Prefix, e.PrefixOptions = p.Prefix, p.Options
	if b[0]&v3ExternalF != 0 {
		e.Forward, rest = parseOptionalAddr(rest[:16], e.IPv4), rest[16:]
	}
	if b[0]&v3ExternalT != 0 {
		e.Tag = be.Uint32(rest)
	}
	return nil
}

// Append appends the body to b. A metric above LSInfinity is written as LSInfinity.
func (e *ExternalLSA) Append(b []byte, v Version) []byte {
	if v == V2 {
		b = be.AppendUint32(b, uint32(MaskOf(e.Prefix.Bits())))
		b = appendMetric(b, bitIf(e.Type2, v2ExternalE), e.Metric)
		return be.AppendUint32(appendAddr(b, e.Forward, 4), e.Tag)
	}
	forward := e.Forward.IsValid() && !e.Forward.IsUnspecified()
	b = appendMetric(b, bitIf(e.Type2, v3ExternalE)|bitIf(forward, v3ExternalF)|bitIf(e.Tag != 0, v3ExternalT), e.Metric)
	b = Prefix{Prefix: e.Prefix, Options: e.PrefixOptions}.append(b)
	if forward {
		b = appendAddr(b, e.Forward, 16)
	}
	if e.Tag != 0 {
		b = be.AppendUint32(b, e.Tag)
	}
	return b
}

func bitIf(set bool, bit uint8) uint8 {
	if set {
		return bit
	}
	return 0
}
