package packet

import (
	"errors"
	"fmt"
	"net/netip"
)

// Protocol is OSPF's IP protocol number.
const Protocol = 89

// Errors of parsing and verification. They come wrapped with the detail.
var (
	ErrMalformed  = errors.New("malformed")
	ErrChecksum   = errors.New("wrong checksum")
	ErrAuthType   = errors.New("authentication type mismatch")
	ErrAuthFailed = errors.New("authentication failed")
)

func malformed(format string, args ...any) error {
	return fmt.Errorf("%w %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// Version is the OSPF version.
type Version uint8

// The versions.
const (
	V2 Version = 2
	V3 Version = 3
)

// headerLen returns the length of the packet header.
func headerLen(v Version) int {
	if v == V2 {
		return 24
	}
	return 16
}

// AllSPFRouters returns the multicast group of all OSPF routers.
func AllSPFRouters(v Version) netip.Addr { return group(v, 5) }

// AllDRouters returns the multicast group of the designated router and its backup.
func AllDRouters(v Version) netip.Addr { return group(v, 6) }

func group(v Version, n byte) netip.Addr {
	if v == V2 {
		return netip.AddrFrom4([4]byte{224, 0, 0, n})
	}
	return netip.AddrFrom16([16]byte{0: 0xff, 1: 0x02, 15: n})
}

// Type is the packet type.
type Type uint8

// The packet types (RFC 2328 A.3.1).
const (
	TypeHello Type = iota + 1
	TypeDD
	TypeRequest
	TypeUpdate
	TypeAck
)

// String returns the type's short name.
func (t Type) String() string {
	if t < TypeHello || t > TypeAck {
		return fmt.Sprintf("type %d", uint8(t))
	}
	return [...]string{"Hello", "DD", "LS Request", "LS Update", "LS Ack"}[t-TypeHello]
}

// FixedLen returns the length of a packet of this type, header included, whose
// list of neighbors, headers, requests or LSAs is empty.
func (t Type) FixedLen(v Version) int {
	n := headerLen(v)
	switch {
	case t == TypeHello:
		return n + 20
	case t == TypeDD && v == V2:
		return n + 8
	case t == TypeDD:
		return n + 12
	case t == TypeUpdate:
		return n + 4
	}
	return n
}

// Options holds the option bits: 8 in v2 (RFC 2328 A.2), 24 in v3 (RFC 5340 A.2).
type Options uint32

// Option bits of both versions.
const (
	OptE  Options = 0x02 // AS-external LSAs are flooded
	OptN  Options = 0x08 // NSSA; in a v2 type 7 LSA, the P bit
	OptDC Options = 0x20 // demand circuits
)

// Option bits of v2.
const (
	OptV2L Options = 0x10 // an LLS block follows
	OptV2O Options = 0x40 // opaque LSAs
)

// Option bits of v3.
const (
	OptV6  Options = 0x001 // takes part in IPv6 routing
	OptR   Options = 0x010 // forwards transit traffic
	OptAF  Options = 0x100 // address families (RFC 5838)
	OptV3L Options = 0x200 // an LLS block follows
	OptAT  Options = 0x400 // an authentication trailer follows
)

// OptL returns the bit that announces an LLS block.
func OptL(v Version) Options {
	if v == V2 {
		return OptV2L
	}
	return OptV3L
}

func uint24(b []byte) uint32 { return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2]) }

// append8and24 appends a word made of one byte and a 24-bit value.
func append8and24(b []byte, top uint8, low uint32) []byte {
	return be.AppendUint32(b, uint32(top)<<24|low&0xffffff)
}
