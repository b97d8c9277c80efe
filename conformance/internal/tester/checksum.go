package tester

import "encoding/binary"

var be = binary.BigEndian

// Offsets in the OSPF header.
const (
	lengthAt   = 2
	checksumAt = 12
)

// checksumOf returns the checksum of an OSPFv3 datagram's first n bytes and their pseudo-header (RFC 8200 §8.1).
// It is 0 if they hold the right one.
func checksumOf(d Datagram, n int) uint16 {
	const ospf = 89
	sum := uint32(n) + ospf
	for _, part := range [][]byte{d.Src.AsSlice(), d.Dst.AsSlice(), d.Payload[:n]} {
		for i, b := range part {
			sum += uint32(b) << (8 * (1 - i%2))
		}
	}
	for sum > 0xffff {
		sum = sum&0xffff + sum>>16
	}
	return ^uint16(sum)
}

func setChecksum(d Datagram, n int) {
	be.PutUint16(d.Payload[checksumAt:], 0)
	be.PutUint16(d.Payload[checksumAt:], checksumOf(d, n))
}
