package packet

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"net/netip"
)

// digest has room for the longest digest. Shorter ones end in zeros.
type digest [sha512.Size]byte

// hash returns the plain hash of the parts. Each case names its own hash so
// that the compiler keeps the state on the stack; crypto/hmac would allocate.
func (a Algorithm) hash(parts ...[]byte) (d digest) {
	switch a {
	case MD5:
		h := md5.New()
		for _, p := range parts {
			h.Write(p)
		}
		h.Sum(d[:0])
	case HMACSHA1:
		h := sha1.New()
		for _, p := range parts {
			h.Write(p)
		}
		h.Sum(d[:0])
	case HMACSHA256:
		h := sha256.New()
		for _, p := range parts {
			h.Write(p)
		}
		h.Sum(d[:0])
	case HMACSHA384:
		h := sha512.New384()
		for _, p := range parts {
			h.Write(p)
		}
		h.Sum(d[:0])
	case HMACSHA512:
		h := sha512.New()
		for _, p := range parts {
			h.Write(p)
		}
		h.Sum(d[:0])
	}
	return d
}

// digest authenticates msg, which is all that comes before the digest itself.
func (k *AuthKey) digest(v Version, msg []byte, src netip.Addr) digest {
	a := k.Algorithm
	if a == MD5 { // RFC 2328 D.4.3 (6)
		var key [md5.Size]byte
		copy(key[:], k.Secret)
		return a.hash(msg, key[:])
	}
	// RFC 5709 §3.3 (2) and (3), RFC 7166 §4.5.
	ipad, apad := k.prepare(v), k.apad(v, src)
	var opad [sha512.BlockSize]byte
	block := algorithms[a].block
	for i := range block {
		ipad[i], opad[i] = ipad[i]^0x36, ipad[i]^0x5c
	}
	first := a.hash(ipad[:block], msg, apad[:a.size()])
	return a.hash(opad[:block], first[:a.size()])
}

// prepare returns Ko. Unlike plain HMAC, it hashes any key longer than the
// digest (RFC 5709 §3.3, RFC 7474 §6, RFC 7166 §4.5).
func (k *AuthKey) prepare(v Version) (ko [sha512.BlockSize]byte) {
	var protocolID []byte
	switch {
	case v == V3 && k.SwappedProtocolID:
		protocolID = []byte{1, 0}
	case v == V3:
		protocolID = []byte{0, 1}
	case k.ExtendedSequence:
		protocolID = []byte{0, 3}
	}
	longest := k.Algorithm.size()
	if k.PlainHMAC {
		longest = algorithms[k.Algorithm].block
	}
	if len(k.Secret)+len(protocolID) > longest {
		hashed := k.Algorithm.hash(k.Secret, protocolID)
		copy(ko[:], hashed[:])
		return ko
	}
	copy(ko[copy(ko[:], k.Secret):], protocolID)
	return ko
}

// apad stands in for the digest while it is computed. It starts with the source
// address under RFC 7166 §4.5 and RFC 7474 §5.
func (k *AuthKey) apad(v Version, src netip.Addr) (apad digest) {
	for i := 0; i < len(apad); i += 4 {
		be.PutUint32(apad[i:], 0x878FE1F3)
	}
	if v == V3 {
		a := src.As16()
		copy(apad[:], a[:])
	} else if k.ExtendedSequence {
		be.PutUint32(apad[:], uint32(IDFrom(src)))
	}
	return apad
}

// appendDigest appends the digest of b[start:].
func (k *AuthKey) appendDigest(b []byte, start int, v Version, src netip.Addr) []byte {
	d := k.digest(v, b[start:], src)
	return append(b, d[:k.Algorithm.size()]...)
}

// endsInDigest reports whether b ends in the digest of the rest of b.
func (k *AuthKey) endsInDigest(b []byte, v Version, src netip.Addr) bool {
	n := k.Algorithm.size()
	d := k.digest(v, b[:len(b)-n], src)
	return subtle.ConstantTimeCompare(d[:n], b[len(b)-n:]) == 1
}
