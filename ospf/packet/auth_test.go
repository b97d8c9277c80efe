package packet

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

type keyCase struct {
	name string
	v    Version
	key  *AuthKey
}

func keyCases() []keyCase {
	key := func(a Algorithm) *AuthKey { return &AuthKey{ID: 5, Algorithm: a, Secret: Secret("secret")} }
	long := &AuthKey{ID: 5, Algorithm: HMACSHA256, Secret: Secret("a key longer than the digest, within the block")}
	return []keyCase{
		{"v2 none", V2, nil}, {"v2 simple", V2, key(Simple)}, {"v2 md5", V2, key(MD5)},
		{"v2 sha1", V2, key(HMACSHA1)}, {"v2 sha256", V2, key(HMACSHA256)},
		{"v2 sha384", V2, key(HMACSHA384)}, {"v2 sha512", V2, key(HMACSHA512)}, {"v2 long key", V2, long},
		{"v2 extended", V2, &AuthKey{ID: 5, Algorithm: HMACSHA256, Secret: Secret("secret"), ExtendedSequence: true}},
		{"v2 extended long key", V2, &AuthKey{ID: 5, Algorithm: HMACSHA1, Secret: Secret("nineteen bytes long"), ExtendedSequence: true}},
		{"v3 none", V3, nil}, {"v3 sha1", V3, key(HMACSHA1)}, {"v3 sha256", V3, key(HMACSHA256)},
		{"v3 sha384", V3, key(HMACSHA384)}, {"v3 sha512", V3, key(HMACSHA512)}, {"v3 long key", V3, long},
		{"v3 swapped", V3, &AuthKey{ID: 5, Algorithm: HMACSHA256, Secret: Secret("secret"), SwappedProtocolID: true}},
	}
}

func cryptoCases() []keyCase {
	return slices.DeleteFunc(keyCases(), func(c keyCase) bool { return c.key == nil || c.key.Algorithm == Simple })
}

func TestSealMatchesIndependentDigests(t *testing.T) {
	text, err := os.ReadFile("testdata/sealed.txt")
	if err != nil {
		t.Fatal(err)
	}
	sealed := map[string]string{}
	for line := range strings.Lines(string(text)) {
		name, wire, _ := strings.Cut(line, ": ")
		sealed[name] = wire
	}
	for _, c := range cryptoCases() {
		want := unhex(sealed[c.name])
		if got := seal(hello(c.v), c.key); !bytes.Equal(got, want) {
			t.Errorf("%s: got\n%x, want\n%x", c.name, got, want)
		}
		var parsed Packet
		if err := parsed.Parse(want); err != nil || !bytes.Equal(parsed.Append(nil), want) || !bytes.Equal(seal(&parsed, c.key), want) {
			t.Errorf("%s does not encode back: %v", c.name, err)
		}
		wantSeq := uint64(9)
		if c.v == V3 || c.key.ExtendedSequence {
			wantSeq |= 7 << 32
		}
		if id, seq, ok := parsed.Crypto(); !ok || id != 5 || seq != wantSeq {
			t.Errorf("%s: Crypto gave %d, %#x, %v", c.name, id, seq, ok)
		}
	}
}

func TestEveryTypeVerifiesOnlyWithItsOwnKey(t *testing.T) {
	for _, p := range bodies() {
		for _, c := range keyCases() {
			if c.v != p.Version {
				continue
			}
			b := seal(&p, c.key)
			if got := len(b) - len(p.Append(nil)); got != c.key.Overhead(c.v) {
				t.Errorf("%s: Overhead differs from %d", c.name, got)
			}
			for _, other := range keyCases() {
				_, err := receive(b, other.key)
				refused := errors.Is(err, ErrAuthType) || errors.Is(err, ErrAuthFailed)
				if other.v == c.v && (other.name == c.name && err != nil || other.name != c.name && !refused) {
					t.Errorf("%s with %s, checked as %s: %v", p.Type, c.name, other.name, err)
				}
			}
		}
	}
}

// A change in a v2 LLS block costs only the block (RFC 5613 §2.5). Any other costs the packet.
func TestNoChangedBitIsBelieved(t *testing.T) {
	for _, c := range cryptoCases() {
		b := seal(hello(c.v), c.key)
		if p, err := receive(b, c.key); err != nil || dump(p.LLS) != dump(hello(c.v).LLS) {
			t.Fatalf("%s: got %v, %v", c.name, p.LLS, err)
		}
		lls := len(b)
		if c.v == V2 {
			lls -= 12 + c.key.LLSOverhead(V2)
		}
		for bit := range 8 * len(b) {
			changed := slices.Clone(b)
			changed[bit/8] ^= 1 << (bit % 8)
			p, err := receive(changed, c.key)
			if bit/8 < lls && err == nil || bit/8 >= lls && (err != nil || len(p.LLS) != 0) {
				t.Fatalf("%s, byte %d: got %v, %v", c.name, bit/8, p.LLS, err)
			}
		}
	}
}

func TestRFC5613_2_5_BlockOfAnotherPacketIsIgnored(t *testing.T) {
	key := &AuthKey{Algorithm: MD5, Secret: Secret("k")}
	const blockAt = 48 + 16
	b := seal(hello(V2), key)[:blockAt]
	for name, block := range map[string][]byte{
		"replayed": hello(V2).Seal(nil, source(V2), source(V2), key, 8)[blockAt:],
		"unsigned": unhex("0000 0003 0001 0004 00000001"),
	} {
		if p, err := receive(slices.Concat(b, block), key); err != nil || len(p.LLS) != 0 {
			t.Errorf("%s: got %v, %v", name, p.LLS, err)
		}
	}
}

func TestSourceAddressIsCoveredByRFC7474And7166(t *testing.T) {
	for _, c := range cryptoCases() {
		b := seal(hello(c.v), c.key)
		p, _ := receive(b, c.key)
		err := p.Verify(b, source(c.v).Next(), AllSPFRouters(c.v), c.key)
		if errors.Is(err, ErrAuthFailed) != (c.v == V3 || c.key.ExtendedSequence) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func TestVerifySaysWhatDiffersAndKeepsTheSecret(t *testing.T) {
	key := func(id uint32, a Algorithm, s string) *AuthKey {
		return &AuthKey{ID: id, Algorithm: a, Secret: Secret(s)}
	}
	for want, keys := range map[string][2]*AuthKey{
		"has simple, and we expect none": {key(0, Simple, "hunter1"), nil},
		"the password differs":           {key(0, Simple, "hunter1"), key(0, Simple, "hunter2")},
		"key ID 1, and ours is 2":        {key(1, MD5, "hunter1"), key(2, MD5, "hunter1")},
		"the algorithms differ":          {key(1, MD5, "hunter1"), key(1, HMACSHA1, "hunter1")},
		"md5 digest differs":             {key(1, MD5, "hunter1"), key(1, MD5, "hunter2")},
	} {
		_, err := receive(seal(hello(V2), keys[0]), keys[1])
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	k := key(1, MD5, "hunter1")
	text, _ := json.Marshal(k.Secret)
	for _, s := range []string{string(text), fmt.Sprintf("%v", k), fmt.Sprintf("%#v", *k), fmt.Sprintf("%x", k.Secret)} {
		if !strings.Contains(s, "(secret)") || strings.Contains(s, "hunter") {
			t.Errorf("the secret shows in %s", s)
		}
	}
}

func TestKeyValidation(t *testing.T) {
	for _, c := range keyCases() {
		if c.key != nil && c.key.Validate(c.v) != nil {
			t.Errorf("%s is refused", c.name)
		}
	}
	s := Secret("k")
	for _, c := range []keyCase{
		{"no known algorithm", V2, &AuthKey{Secret: s}},
		{"empty", V2, &AuthKey{Algorithm: MD5}},
		{"OSPFv3 has no md5", V3, &AuthKey{Algorithm: MD5, Secret: s}},
		{"at most 8", V2, &AuthKey{Algorithm: Simple, Secret: make(Secret, 9)}},
		{"at most 16", V2, &AuthKey{Algorithm: MD5, Secret: make(Secret, 17)}},
		{"RFC 7474", V2, &AuthKey{Algorithm: MD5, Secret: s, ExtendedSequence: true}},
		{"only to OSPFv3", V2, &AuthKey{Algorithm: MD5, Secret: s, SwappedProtocolID: true}},
		{"0 to 255", V2, &AuthKey{ID: 256, Algorithm: HMACSHA1, Secret: s}},
		{"0 to 65535", V3, &AuthKey{ID: 65536, Algorithm: HMACSHA1, Secret: s}},
	} {
		if err := c.key.Validate(c.v); err == nil || !strings.Contains(err.Error(), c.name) {
			t.Errorf("got %v, want %q", err, c.name)
		}
	}
	var a Algorithm
	if err := a.UnmarshalText([]byte("HMAC-SHA256")); err != nil || a != HMACSHA256 || a.UnmarshalText([]byte("none")) == nil {
		t.Errorf("got %v, %v", a, err)
	}
}

func TestPacketPathDoesNotAllocate(t *testing.T) {
	packets := []Packet{*hello(V2), *hello(V3)}
	for _, p := range bodies() {
		packets = append(packets, p)
	}
	var b []byte
	var got Packet
	for _, c := range keyCases() {
		src := source(c.v)
		n := testing.AllocsPerRun(10, func() {
			for i := range packets {
				if p := &packets[i]; p.Version == c.v {
					b = p.Seal(b[:0], src, src, c.key, 1)
					if got.Parse(b) != nil || got.Verify(b, src, src, c.key) != nil {
						t.Fatal("refused")
					}
				}
			}
		})
		if n != 0 {
			t.Errorf("%s: %v allocations", c.name, n)
		}
	}
}

func BenchmarkSealAndVerifyHello(b *testing.B) {
	for _, c := range keyCases() {
		b.Run(c.name, func(b *testing.B) {
			p, src := hello(c.v), source(c.v)
			var wire []byte
			var got Packet
			for b.Loop() {
				wire = p.Seal(wire[:0], src, src, c.key, 1)
				if got.Parse(wire) != nil || got.Verify(wire, src, src, c.key) != nil {
					b.Fatal("refused")
				}
			}
		})
	}
}
