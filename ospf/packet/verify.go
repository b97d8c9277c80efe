package packet

import (
	"crypto/subtle"
	"fmt"
	"net/netip"
	"slices"
)

// AuType is the authentication type in a v2 header.
type AuType uint8

// The authentication types (RFC 2328 D, RFC 7474 §3).
const (
	AuNone AuType = iota
	AuSimple
	AuCrypto
	AuCryptoExtended
)

// String returns the type's name in lower case.
func (t AuType) String() string {
	if t > AuCryptoExtended {
		return fmt.Sprintf("type %d", uint8(t))
	}
	return [...]string{"none", "simple", "cryptographic", "cryptographic-extended"}[t]
}

func (t AuType) isCrypto() bool { return t == AuCrypto || t == AuCryptoExtended }

// The v3 authentication trailer (RFC 7166 §4.1).
const (
	trailerHMAC       = 1
	trailerHeaderLen  = 16
	trailerReservedAt = 4
)

// cutTrailer returns the v3 trailer that b starts with, or nil.
func cutTrailer(b []byte) []byte {
	if len(b) < trailerHeaderLen || be.Uint16(b) != trailerHMAC {
		return nil
	}
	n := int(be.Uint16(b[2:]))
	if n < trailerHeaderLen || n > len(b) {
		return nil
	}
	return b[:n:n]
}

// Crypto returns the key ID and sequence number as parsed, so that the caller
// can choose the key for Verify and detect replays after it. Without
// cryptographic authentication, ok is false.
func (p *Packet) Crypto() (keyID uint32, seq uint64, ok bool) {
	switch {
	case p.Version == V3 && len(p.Trailer) >= trailerHeaderLen:
		return uint32(be.Uint16(p.Trailer[6:])), be.Uint64(p.Trailer[8:]), true
	case p.Version == V2 && p.AuType == AuCrypto:
		return uint32(p.AuthField[2]), uint64(be.Uint32(p.AuthField[4:])), true
	case p.Version == V2 && p.AuType == AuCryptoExtended && len(p.Trailer) >= 8:
		return be.Uint32(p.AuthField[4:]), be.Uint64(p.Trailer), true
	}
	return 0, 0, false
}

func (p *Packet) authReserved() uint16 {
	switch {
	case p.Version == V3 && len(p.Trailer) >= trailerHeaderLen:
		return be.Uint16(p.Trailer[trailerReservedAt:])
	case p.Version == V2 && p.AuType.isCrypto():
		return be.Uint16(p.AuthField[:])
	}
	return 0
}

// Verify checks the checksum and authentication of b, which p was just parsed
// from. A nil key means that no authentication is expected. It does not detect
// replays, and does not look at the LSAs' own checksums.
//
// If the LLS block fails its own check, Verify empties p.LLS and keeps the
// packet. Otherwise it only removes the authentication TLV.
func (p *Packet) Verify(b []byte, src, dst netip.Addr, key *AuthKey) error {
	n := 0
	if len(b) >= 4 {
		n = int(be.Uint16(b[2:]))
	}
	if n < headerLen(p.Version) || n > len(b) {
		return malformed("packet: Verify needs the bytes that Parse accepted")
	}
	// A router in transition adds a checksum to its trailer, for those without a key (RFC 7166 §5).
	inTransition := p.Version == V3 && key == nil && len(p.Trailer) > 0 && packetChecksum(V3, b[:n], src, dst) == 0
	if got, want := p.auTypes(key); got != want && !inTransition {
		return fmt.Errorf("%w: the packet has %s, and we expect %s", ErrAuthType, got, want)
	}
	lls, trailer := p.splitTail(b[n:])
	if key == nil || key.Algorithm == Simple {
		return p.verifyPlain(b[:n+len(lls)], n, src, dst, key)
	}
	if p.Version == V3 {
		n += len(lls)
	}
	if err := p.verifyDigest(b[:n+len(trailer)], len(trailer), src, key); err != nil {
		return err
	}
	p.keepLLS(p.Version == V3 || p.llsAuthentic(lls, src, key))
	return nil
}

// auTypes returns the packet's and the key's authentication type, in v2's terms.
func (p *Packet) auTypes(key *AuthKey) (got, want AuType) {
	if p.Version == V2 {
		return p.AuType, key.auType()
	}
	if len(p.Trailer) > 0 {
		got = AuCrypto
	}
	if key != nil {
		want = AuCrypto
	}
	return got, want
}

// verifyPlain follows RFC 2328 D.5.1 and D.5.2. The packet ends at n, and its LLS block is the rest of b.
func (p *Packet) verifyPlain(b []byte, n int, src, dst netip.Addr, key *AuthKey) error {
	lls, rest := b[n:], packetChecksum(p.Version, b[:n], src, dst)
	p.ChecksumLLS = rest != 0 && p.Version == V3 && packetChecksum(V3, b, src, dst) == 0
	if rest != 0 && !p.ChecksumLLS {
		return fmt.Errorf("%w: 0x%04x, should be 0x%04x", ErrChecksum, p.Checksum, ^fold(uint64(p.Checksum)+uint64(rest)))
	}
	if key != nil {
		var password [8]byte
		copy(password[:], key.Secret)
		if subtle.ConstantTimeCompare(password[:], p.AuthField[:]) != 1 {
			return fmt.Errorf("%w: the password differs", ErrAuthFailed)
		}
	}
	if len(p.LLS) > 0 {
		p.keepLLS(fold(sum(lls)) == 0)
	}
	return nil
}

// verifyDigest checks b, which ends in n bytes of authentication data.
func (p *Packet) verifyDigest(b []byte, n int, src netip.Addr, key *AuthKey) error {
	switch id, _, _ := p.Crypto(); {
	case n != key.Overhead(p.Version):
		return fmt.Errorf("%w: the packet has %d bytes of authentication data, and %s gives %d: the algorithms differ",
			ErrAuthFailed, n, key.Algorithm, key.Overhead(p.Version))
	case id != key.ID:
		return fmt.Errorf("%w: the packet has key ID %d, and ours is %d", ErrAuthFailed, id, key.ID)
	case !key.endsInDigest(b, p.Version, src):
		return fmt.Errorf("%w: the %s digest differs for key ID %d", ErrAuthFailed, key.Algorithm, id)
	}
	return nil
}

// llsAuthentic reports whether a v2 block ends in an authentication TLV with
// the packet's sequence number and the right digest (RFC 5613 §2.5).
func (p *Packet) llsAuthentic(lls []byte, src netip.Addr, key *AuthKey) bool {
	if len(p.LLS) == 0 || len(lls) < key.LLSOverhead(V2) {
		return false
	}
	last := p.LLS[len(p.LLS)-1]
	_, seq, _ := p.Crypto()
	return last.Type == tlvCryptoAuth && len(last.Value) == 4+key.Algorithm.size() &&
		be.Uint32(last.Value) == uint32(seq) && key.endsInDigest(lls, V2, src)
}

func (p *Packet) keepLLS(ok bool) {
	p.LLS = slices.DeleteFunc(p.LLS, func(t TLV) bool { return !ok || t.Type == tlvCryptoAuth })
}
