package cases

import (
	"strings"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

func using(key target.Key, algorithm packet.Algorithm) target.Key {
	key.Algorithm = algorithm
	return key
}

// longKey has a secret that is longer than a SHA-256 digest, and shorter than its block.
func longKey(key target.Key) target.Key {
	key.Secret = strings.Repeat("0123456789", 5)
	return key
}

// RFC 5709: HMAC-SHA on OSPFv2.
var hmacCases = []Case{
	must("5709-3-sha-256", v2, "HMAC-SHA-256 works in both directions.", func(t *T) { authenticates(t, shaKey) }),
	should("5709-3-sha-1", v2, "HMAC-SHA-1 works in both directions.", func(t *T) { authenticates(t, using(shaKey, packet.HMACSHA1)) }),
	must("5709-3.3-sha-512", v2, "A router that offers HMAC-SHA-512 computes it with 128-byte blocks.", func(t *T) {
		authenticates(t, using(shaKey, packet.HMACSHA512))
	}),
	must("5709-3-any-algorithm", v2, "Each key ID may have its own algorithm.", func(t *T) { usesEitherKey(t, shaKey, md5Key) }),
	must("5709-3.1-data-length", v2, "AuType is 2, and Auth Data Len is the length of the digest.", func(t *T) {
		s := keyed(t, using(shaKey, packet.HMACSHA384)).Expect(hello)
		equal(t, "AuType", s.AuType, packet.AuCrypto)
		equal(t, "Auth Data Len", s.AuthField[3], 48)
	}),
	must("5709-3.3-long-key", v2, "A key longer than the digest is hashed first.", func(t *T) { authenticates(t, longKey(shaKey)) }),
	must("5709-3.4-wrong-secret", v2, "A packet whose HMAC was made with another secret is discarded.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), rekeyed(wrongSecret))
	}),
	must("5709-3.4-whole-digest", v2, "The digest is compared to its last byte.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), flipped(-1))
	}),
	must("5709-3.4-other-algorithm", v2, "The key ID decides the algorithm: a digest made with a weaker one is discarded.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), rekeyed(func(k *packet.AuthKey) { k.Algorithm = packet.MD5 }))
	}),
}
