package packet

import "net/netip"

const (
	checksumAt    = 12 // in the packet header
	lsaChecksumAt = 16 // in the LSA header
)

// fletcher returns the two sums of RFC 905 Annex B.
func fletcher(b []byte) (c0, c1 int) {
	var s0, s1 uint64 // wide enough to reduce only once
	for ; len(b) >= 4; b = b[4:] {
		w, x, y, z := uint64(b[0]), uint64(b[1]), uint64(b[2]), uint64(b[3])
		s1 += 4*(s0+w) + 3*x + 2*y + z
		s0 += w + x + y + z
	}
	for _, x := range b {
		s0 += uint64(x)
		s1 += s0
	}
	return int(s0 % 255), int(s1 % 255)
}

// lsaChecksum returns the checksum of an LSA whose checksum field is zero.
func lsaChecksum(l []byte) uint16 {
	c0, c1 := fletcher(l[2:])
	x := ((len(l)-lsaChecksumAt-1)*c0 - c1) % 255
	if x <= 0 {
		x += 255
	}
	y := 510 - c0 - x
	if y > 255 {
		y -= 255
	}
	return uint16(x<<8 | y)
}

// sum adds b as big-endian words, for the IP checksum (RFC 1071).
func sum(b []byte) (s uint64) {
	for ; len(b) >= 16; b = b[16:] {
		s += uint64(be.Uint32(b)) + uint64(be.Uint32(b[4:])) + uint64(be.Uint32(b[8:])) + uint64(be.Uint32(b[12:]))
	}
	for ; len(b) >= 4; b = b[4:] {
		s += uint64(be.Uint32(b))
	}
	for i, x := range b {
		s += uint64(x) << (24 - 8*i)
	}
	return s
}

// fold turns a sum into a checksum. It is zero over data that holds its own.
func fold(s uint64) uint16 {
	for s > 0xffff {
		s = s>>16 + s&0xffff
	}
	return ^uint16(s)
}

// packetChecksum covers b, which ends at the OSPF length. It leaves out v2's
// authentication field (RFC 2328 D.4.1) and adds v3's pseudo-header (RFC 5340 A.3.1).
func packetChecksum(v Version, b []byte, src, dst netip.Addr) uint16 {
	if v == V2 {
		return fold(sum(b[:16]) + sum(b[24:]))
	}
	s, d := src.As16(), dst.As16()
	return fold(sum(s[:]) + sum(d[:]) + uint64(len(b)) + Protocol + sum(b))
}
