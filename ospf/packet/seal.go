package packet

import "net/netip"

// Seal appends the packet to b ready to send from src to dst: with checksums
// and, if key is not nil, with authentication. It does not change p. The
// sequence number has 64 bits in v3 and under RFC 7474; otherwise its low 32
// bits are sent. In v3 a key sets the AT option.
func (p *Packet) Seal(b []byte, src, dst netip.Addr, key *AuthKey, seq uint64) []byte {
	switch {
	case key != nil && p.Version == V3:
		return p.sealV3(b, src, key, seq)
	case key.auType().isCrypto():
		return p.sealV2(b, src, key, seq)
	}
	var password [8]byte
	if key != nil {
		copy(password[:], key.Secret)
	}
	start := len(b)
	b = p.appendPacket(b, 0, key.auType(), password, 0)
	end := len(b)
	if p.hasLLS() {
		b = appendLLS(b, p.LLS, true, 0)
		be.PutUint16(b[end:], fold(sum(b[end:])))
	}
	if p.ChecksumLLS && p.Version == V3 {
		end = len(b)
	}
	be.PutUint16(b[start+checksumAt:], packetChecksum(p.Version, b[start:end], src, dst))
	return b
}

// sealV2 follows RFC 2328 D.4.3 and RFC 7474 §3. The LLS block comes after the
// digest and ends in a digest of its own (RFC 5613 §2.5).
func (p *Packet) sealV2(b []byte, src netip.Addr, key *AuthKey, seq uint64) []byte {
	field := [8]byte{3: byte(key.Overhead(V2))}
	be.PutUint16(field[:], p.AuthReserved)
	if key.ExtendedSequence {
		be.PutUint32(field[4:], key.ID)
	} else {
		field[2] = byte(key.ID)
		be.PutUint32(field[4:], uint32(seq))
	}
	start := len(b)
	b = p.appendPacket(b, 0, key.auType(), field, 0)
	if key.ExtendedSequence {
		b = be.AppendUint64(b, seq)
	}
	b = key.appendDigest(b, start, V2, src)
	if !p.hasLLS() {
		return b
	}
	start = len(b)
	b = appendLLS(b, p.LLS, true, key.LLSOverhead(V2))
	b = appendTLVHeader(b, tlvCryptoAuth, 4+key.Algorithm.size())
	return key.appendDigest(be.AppendUint32(b, uint32(seq)), start, V2, src)
}

// sealV3 follows RFC 7166 §4.1 and §4.2. One digest covers packet, LLS and trailer.
func (p *Packet) sealV3(b []byte, src netip.Addr, key *AuthKey, seq uint64) []byte {
	start := len(b)
	b = p.appendPacket(b, 0, AuNone, [8]byte{}, OptAT)
	if p.hasLLS() {
		b = appendLLS(b, p.LLS, true, 0)
	}
	b = be.AppendUint16(be.AppendUint16(b, trailerHMAC), uint16(key.Overhead(V3)))
	b = be.AppendUint16(be.AppendUint16(b, p.AuthReserved), uint16(key.ID))
	return key.appendDigest(be.AppendUint64(b, seq), start, V3, src)
}
