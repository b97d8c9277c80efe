package packet

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"net/netip"
	"strconv"
)

var be = binary.BigEndian

// ID is a Link State ID, a link's ID or data, or an IPv4 address or mask.
type ID uint32

// IDFrom returns an IPv4 address as an ID, and zero for any other address.
func IDFrom(a netip.Addr) ID {
	if a = a.Unmap(); !a.Is4() {
		return 0
	}
	b := a.As4()
	return ID(be.Uint32(b[:]))
}

// Addr returns the ID as an IPv4 address.
func (id ID) Addr() netip.Addr {
	return netip.AddrFrom4([4]byte{byte(id >> 24), byte(id >> 16), byte(id >> 8), byte(id)})
}

// String returns the ID in dotted form.
func (id ID) String() string { return id.Addr().String() }

// MarshalText returns the ID in dotted form.
func (id ID) MarshalText() ([]byte, error) { return id.Addr().MarshalText() }

// UnmarshalText accepts the dotted form or a number.
func (id *ID) UnmarshalText(text []byte) (err error) {
	*id, err = parseID("ID", string(text))
	return err
}

// MaskOf returns the IPv4 mask of a prefix length.
func MaskOf(bits int) ID { return ^(ID(0xffffffff) >> max(bits, 0)) }

// MaskBits returns the prefix length of a mask, and whether the mask is contiguous.
func (id ID) MaskBits() (int, bool) {
	n := bits.LeadingZeros32(^uint32(id))
	return n, id == MaskOf(n)
}

func parseID(what, s string) (ID, error) {
	if a, err := netip.ParseAddr(s); err == nil && a.Is4() {
		return IDFrom(a), nil
	}
	if n, err := strconv.ParseUint(s, 10, 32); err == nil {
		return ID(n), nil
	}
	return 0, fmt.Errorf("invalid %s %q: write it like 0.0.0.1, or as a number up to 4294967295", what, s)
}

// RouterID names a router.
type RouterID uint32

// ParseRouterID accepts the dotted form or a number.
func ParseRouterID(s string) (RouterID, error) {
	id, err := parseID("router ID", s)
	return RouterID(id), err
}

// Addr returns the router ID as an IPv4 address.
func (id RouterID) Addr() netip.Addr { return ID(id).Addr() }

// String returns the router ID in dotted form.
func (id RouterID) String() string { return ID(id).String() }

// MarshalText returns the router ID in dotted form.
func (id RouterID) MarshalText() ([]byte, error) { return ID(id).MarshalText() }

// UnmarshalText accepts what [ParseRouterID] does.
func (id *RouterID) UnmarshalText(text []byte) (err error) {
	*id, err = ParseRouterID(string(text))
	return err
}

// AreaID names an area.
type AreaID uint32

// Backbone is area 0.0.0.0.
const Backbone AreaID = 0

// ParseAreaID accepts the dotted form or a number.
func ParseAreaID(s string) (AreaID, error) {
	id, err := parseID("area ID", s)
	return AreaID(id), err
}

// Addr returns the area ID as an IPv4 address.
func (id AreaID) Addr() netip.Addr { return ID(id).Addr() }

// String returns the area ID in dotted form.
func (id AreaID) String() string { return ID(id).String() }

// MarshalText returns the area ID in dotted form.
func (id AreaID) MarshalText() ([]byte, error) { return ID(id).MarshalText() }

// UnmarshalText accepts what [ParseAreaID] does.
func (id *AreaID) UnmarshalText(text []byte) (err error) {
	*id, err = ParseAreaID(string(text))
	return err
}
