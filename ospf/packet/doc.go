// Package packet encodes and decodes OSPFv2 (RFC 2328) and OSPFv3 (RFC 5340)
// packets and LSAs, with link-local signaling (RFC 5613), checksums and
// authentication. It depends on the standard library alone.
//
// To receive, call [Packet.Parse] and then [Packet.Verify]. To send, fill in a
// [Packet] and call [Packet.Seal]. None of them allocates once the Packet and
// the buffer have been used a few times, and malformed input gives an error,
// never a panic.
//
// An [LSA] is kept as its wire bytes, so unknown types pass through unchanged.
// The body types, such as [RouterLSA], read and write both versions.
package packet
