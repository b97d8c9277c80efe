package packet

import (
	"strings"
	"testing"
)

func TestKeysAtTheirBounds(t *testing.T) {
	secret := func(n int) Secret { return Secret(strings.Repeat("x", n)) }
	for _, tc := range []struct {
		version    Version
		last, next AuthKey // the last that is valid, and the first that is not
	}{
		{V3, AuthKey{ID: 65535, Algorithm: HMACSHA256, Secret: secret(1)}, AuthKey{ID: 65536, Algorithm: HMACSHA256, Secret: secret(1)}},
		{V2, AuthKey{ID: 255, Algorithm: MD5, Secret: secret(1)}, AuthKey{ID: 256, Algorithm: MD5, Secret: secret(1)}},
		{V2, AuthKey{Algorithm: HMACSHA512, Secret: secret(1)}, AuthKey{Algorithm: HMACSHA512 + 1, Secret: secret(1)}},
		{V3, AuthKey{Algorithm: HMACSHA1, Secret: secret(1)}, AuthKey{Algorithm: MD5, Secret: secret(1)}},
		{V2, AuthKey{Algorithm: Simple, Secret: secret(8)}, AuthKey{Algorithm: Simple, Secret: secret(9)}},
		{V2, AuthKey{Algorithm: MD5, Secret: secret(16)}, AuthKey{Algorithm: MD5, Secret: secret(17)}},
	} {
		if last, next := tc.last.Validate(tc.version), tc.next.Validate(tc.version); last != nil || next == nil {
			t.Errorf("%+v: got %v and %v, want only the second to be refused", tc, last, next)
		}
	}
}

func TestAKindPastTheLastIsUnknown(t *testing.T) {
	if got := Kind(len(kinds)).String(); got != KindUnknown.String() {
		t.Errorf("got %q", got)
	}
}
