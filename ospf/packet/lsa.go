package packet

import (
	"cmp"
	"fmt"
)

// Constants of RFC 2328 Appendix B, and sizes.
const (
	MaxAge       = 3600     // seconds
	MaxAgeDiff   = 900      // seconds
	DoNotAge     = 0x8000   // a bit of the age (RFC 1793)
	LSInfinity   = 0xFFFFFF // the metric of an unreachable destination
	LSAHeaderLen = 20
	MaxLSALen    = 0xFFFC // the longest LSA that the length field can describe
	RequestLen   = 12     // one entry of an LS Request
)

// SeqNum is an LS sequence number (RFC 2328 §12.1.6).
type SeqNum int32

// The first and last sequence numbers.
const (
	InitialSeq SeqNum = -0x7fffffff
	MaxSeq     SeqNum = 0x7fffffff
)

// String returns the number in hexadecimal, such as 0x80000001.
func (s SeqNum) String() string { return fmt.Sprintf("0x%08x", uint32(s)) }

// LSAHeader identifies one instance of an LSA (RFC 2328 A.4.1, RFC 5340 A.4.2).
type LSAHeader struct {
	Age     uint16  // seconds, and the DoNotAge bit
	Options Options // v2 only
	Key
	Seq      SeqNum
	Checksum uint16
	Length   uint16
}

// String returns the key, sequence number and age.
func (h LSAHeader) String() string { return fmt.Sprintf("%s seq %s age %d", h.Key, h.Seq, h.Age) }

// Compare returns 1 if h is more recent than o, -1 if it is less recent, and 0
// if they are the same instance (RFC 2328 §13.1). It ignores DoNotAge.
func (h LSAHeader) Compare(o LSAHeader) int {
	if c := cmp.Or(cmp.Compare(h.Seq, o.Seq), cmp.Compare(h.Checksum, o.Checksum)); c != 0 {
		return c
	}
	a, b := int(min(h.Age&^DoNotAge, MaxAge)), int(min(o.Age&^DoNotAge, MaxAge))
	switch {
	case a == MaxAge || b == MaxAge:
		return cmp.Compare(a, b)
	case a-b > MaxAgeDiff || b-a > MaxAgeDiff:
		return cmp.Compare(b, a)
	}
	return 0
}

func (h LSAHeader) append(b []byte, v Version) []byte {
	b = be.AppendUint16(b, h.Age)
	if v == V2 {
		b = append(b, byte(h.Options), byte(h.Type))
	} else {
		b = be.AppendUint16(b, uint16(h.Type))
	}
	b = be.AppendUint32(b, uint32(h.ID))
	b = be.AppendUint32(b, uint32(h.Adv))
	b = be.AppendUint32(b, uint32(h.Seq))
	b = be.AppendUint16(b, h.Checksum)
	return be.AppendUint16(b, h.Length)
}

// LSA is a whole LSA as it is on the wire.
type LSA []byte

// NewLSA builds an LSA and fills in its length and checksum. If the result is
// longer than MaxLSALen, it fails [LSA.Validate].
func NewLSA(v Version, h LSAHeader, body []byte) LSA {
	n := LSAHeaderLen + len(body)
	h.Length, h.Checksum = uint16(n), 0
	l := append(h.append(make([]byte, 0, n), v), body...)
	be.PutUint16(l[lsaChecksumAt:], lsaChecksum(l))
	return l
}

// Header returns the header, or the zero value if l is too short to have one.
func (l LSA) Header(v Version) LSAHeader {
	if len(l) < LSAHeaderLen {
		return LSAHeader{}
	}
	h := LSAHeader{
		Age:      be.Uint16(l),
		Key:      Key{LSType(be.Uint16(l[2:])), ID(be.Uint32(l[4:])), RouterID(be.Uint32(l[8:]))},
		Seq:      SeqNum(be.Uint32(l[12:])),
		Checksum: be.Uint16(l[16:]),
		Length:   be.Uint16(l[18:]),
	}
	if v == V2 {
		h.Options, h.Type = Options(l[2]), LSType(l[3])
	}
	return h
}

// Body returns what follows the header.
func (l LSA) Body() []byte { return l[min(len(l), LSAHeaderLen):] }

// SetAge changes the age in place. The checksum does not cover it.
func (l LSA) SetAge(age uint16) { be.PutUint16(l, age) }

// ChecksumOK reports whether the LS checksum is right (RFC 2328 §12.1.7).
func (l LSA) ChecksumOK() bool {
	if len(l) < LSAHeaderLen || be.Uint16(l[lsaChecksumAt:]) == 0 {
		return false
	}
	c0, c1 := fletcher(l[2:])
	return c0 == 0 && c1 == 0
}

// Validate checks that the length is right and that the body has the layout of
// its type. Opaque, grace and unknown LSAs may hold anything. It checks neither
// the checksum nor what the fields mean, and does not allocate on success.
func (l LSA) Validate(v Version) error {
	h := l.Header(v)
	if len(l) < LSAHeaderLen || int(h.Length) != len(l) || len(l)%4 != 0 {
		return malformed("LSA: %d bytes, with length %d in its header", len(l), h.Length)
	}
	return l.check(v, h.Type.Kind(v))
}

// check reports whether the body has the layout of kind k, so that a decoder
// can then read it without further bounds checks.
func (l LSA) check(v Version, k Kind) error {
	b := l.Body()
	ok := true
	switch k {
	case KindRouter:
		ok = routerFits(v, b)
	case KindNetwork:
		ok = len(b) >= 8 && len(b)%4 == 0
	case KindSummary:
		ok = summaryFits(v, b)
	case KindASBRSummary:
		ok = asbrSummaryFits(v, b)
	case KindExternal, KindNSSA:
		ok = externalFits(v, b)
	case KindLink:
		ok = len(b) >= 24 && prefixesFit(b[24:], be.Uint32(b[20:]))
	case KindIntraAreaPrefix:
		ok = len(b) >= 12 && prefixesFit(b[12:], uint32(be.Uint16(b)))
	}
	if !ok {
		return malformed("%s LSA: its contents do not add up to its %d bytes", k, len(l))
	}
	return nil
}
