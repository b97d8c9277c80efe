package packet

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// Algorithm is a way to authenticate packets.
type Algorithm uint8

// The algorithms. Only v2 has Simple and MD5.
const (
	Simple Algorithm = iota + 1 // a password in the clear
	MD5
	HMACSHA1
	HMACSHA256
	HMACSHA384
	HMACSHA512
)

var algorithms = [...]struct {
	name        string
	size, block int
}{
	{name: "none"},
	Simple:     {name: "simple"},
	MD5:        {"md5", md5.Size, md5.BlockSize},
	HMACSHA1:   {"hmac-sha-1", sha1.Size, sha1.BlockSize},
	HMACSHA256: {"hmac-sha-256", sha256.Size, sha256.BlockSize},
	HMACSHA384: {"hmac-sha-384", sha512.Size384, sha512.BlockSize},
	HMACSHA512: {"hmac-sha-512", sha512.Size, sha512.BlockSize},
}

const algorithmNames = "simple, md5, hmac-sha-1, hmac-sha-256, hmac-sha-384 or hmac-sha-512"

// String returns the algorithm's name, such as "hmac-sha-256".
func (a Algorithm) String() string {
	if a > HMACSHA512 {
		return fmt.Sprintf("algorithm %d", uint8(a))
	}
	return algorithms[a].name
}

// MarshalText returns the algorithm's name.
func (a Algorithm) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText accepts a name in any letter case, with or without hyphens.
func (a *Algorithm) UnmarshalText(text []byte) error {
	name := strings.ReplaceAll(string(text), "-", "")
	for c := Simple; c <= HMACSHA512; c++ {
		if strings.EqualFold(name, strings.ReplaceAll(c.String(), "-", "")) {
			*a = c
			return nil
		}
	}
	return fmt.Errorf("unknown algorithm %q: use %s", text, algorithmNames)
}

// size returns the length of the digest.
func (a Algorithm) size() int { return algorithms[a].size }

// Secret is key material. It prints and marshals as "(secret)".
type Secret []byte

const hidden = "(secret)"

// String hides the secret.
func (Secret) String() string { return hidden }

// Format hides the secret from every verb of package fmt.
func (Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hidden) }

// MarshalText hides the secret.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }

// UnmarshalText takes the text as the secret.
func (s *Secret) UnmarshalText(text []byte) error {
	*s = slices.Clone(text)
	return nil
}

// AuthKey is a key and the way it is used. Check it with Validate before use.
type AuthKey struct {
	ID        uint32
	Algorithm Algorithm
	Secret    Secret
	// ExtendedSequence selects RFC 7474 in v2: 64-bit sequence numbers, and a
	// digest that covers the source address.
	ExtendedSequence bool
	// SwappedProtocolID makes v3 digests as FRR before 9.1 does, with the two
	// bytes of the protocol ID (RFC 7166 §4.4) in the wrong order.
	SwappedProtocolID bool
	// PlainHMAC hashes a key only if it is longer than the hash's block, as
	// RFC 2104 does, and with it BIRD and FRR's OSPFv2.
	PlainHMAC bool
}

// Validate reports why the key cannot be used with the version, if it cannot.
func (k *AuthKey) Validate(v Version) error {
	a, n := k.Algorithm, len(k.Secret)
	switch {
	case a < Simple || a > HMACSHA512:
		return fmt.Errorf("the key has no known algorithm: use %s", algorithmNames)
	case n == 0:
		return errors.New("the key is empty")
	case v == V3 && a < HMACSHA1:
		return fmt.Errorf("OSPFv3 has no %s authentication: use hmac-sha-256", a)
	case a == Simple && n > 8:
		return fmt.Errorf("a simple password has at most 8 bytes, and this one has %d", n)
	case a == MD5 && n > md5.Size:
		return fmt.Errorf("an md5 key has at most 16 bytes, and this one has %d", n)
	case k.ExtendedSequence && (v != V2 || a < HMACSHA1):
		return errors.New("extended sequence numbers (RFC 7474) need OSPFv2 and an hmac-sha algorithm")
	case k.SwappedProtocolID && v != V3:
		return errors.New("the swapped protocol ID applies only to OSPFv3")
	case v == V3 && k.ID > math.MaxUint16:
		return fmt.Errorf("key ID %d is too large: OSPFv3 allows 0 to 65535", k.ID)
	case v == V2 && k.auType() == AuCrypto && k.ID > math.MaxUint8:
		return fmt.Errorf("key ID %d is too large: OSPFv2 allows 0 to 255", k.ID)
	}
	return nil
}

// Overhead returns the bytes that the key adds to a packet without LLS.
// It is zero for a nil key.
func (k *AuthKey) Overhead(v Version) int {
	switch {
	case k == nil:
		return 0
	case v == V3:
		return trailerHeaderLen + k.Algorithm.size()
	case k.ExtendedSequence:
		return 8 + k.Algorithm.size()
	}
	return k.Algorithm.size()
}

// LLSOverhead returns the bytes that the key adds to an LLS block.
// It is zero for a nil key.
func (k *AuthKey) LLSOverhead(v Version) int {
	if v != V2 || !k.auType().isCrypto() {
		return 0
	}
	return 8 + k.Algorithm.size()
}

// auType returns the v2 authentication type of a key, which may be nil.
func (k *AuthKey) auType() AuType {
	switch {
	case k == nil:
		return AuNone
	case k.Algorithm == Simple:
		return AuSimple
	case k.ExtendedSequence:
		return AuCryptoExtended
	}
	return AuCrypto
}
