package packet

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// dump prints a value so that nil and empty slices compare as equal.
func dump(v any) string { return fmt.Sprintf("%+v", v) }

func source(v Version) netip.Addr {
	return netip.MustParseAddr(map[Version]string{V2: "10.0.0.1", V3: "fe80::1"}[v])
}

func seal(p *Packet, key *AuthKey) []byte {
	return p.Seal(nil, source(p.Version), AllSPFRouters(p.Version), key, 7<<32|9)
}

func receive(b []byte, key *AuthKey) (*Packet, error) {
	p := new(Packet)
	if err := p.Parse(b); err != nil {
		return p, err
	}
	return p, p.Verify(b, source(p.Version), AllSPFRouters(p.Version), key)
}

func hello(v Version) *Packet {
	p := &Packet{Version: v, Type: TypeHello, RouterID: 0x01010101, Area: 1, LLS: []TLV{{1, []byte{0, 0, 0, 1}}}}
	p.Hello = Hello{Priority: 1, Interval: 10, Dead: 40, Neighbors: []RouterID{0x02020202}}
	if v == V2 {
		p.Hello.Mask, p.Hello.Options, p.Hello.DR = MaskOf(24), OptE|OptV2L, 0x0a000001
	} else {
		p.Hello.InterfaceID, p.Hello.Options, p.Hello.DR = 5, OptV6|OptE|OptR|OptV3L, 0x01010101
	}
	return p
}

// bodies holds a packet body of each type, laid out from RFC 2328 A.3 and RFC 5340 A.3.
func bodies() map[string]Packet {
	h2 := LSAHeader{3, OptE, Key{V2Network, 4, 5}, InitialSeq, 0xabcd, 32}
	h3 := LSAHeader{3, 0, Key{V3Network, 4, 5}, InitialSeq, 0xabcd, 32}
	const w2, w3 = "0003 0202 00000004 00000005 80000001 abcd 0020", "0003 2002 00000004 00000005 80000001 abcd 0020"
	const unknown = "0001 e0ff 00000001 00000002 80000001 1234 0018 deadbeef"
	return map[string]Packet{
		"ffffff00 000a 02 07 00010000 00000008 00000009 00000001 00000002": {
			Version: V2, Type: TypeHello, Hello: Hello{MaskOf(24), 0, 7, OptE, 10, 65536, 8, 9, []RouterID{1, 2}},
		},
		"00000005 07 000113 000a 0028 00000008 00000009 00000001": {
			Version: V3, Type: TypeHello, Hello: Hello{0, 5, 7, OptAF | OptR | OptE | OptV6, 10, 40, 8, 9, []RouterID{1}},
		},
		"05dc 42 03 00001234" + w2:          {Version: V2, Type: TypeDD, DD: DD{1500, OptV2O | OptE, DDMore | DDMaster, 0x1234, []LSAHeader{h2}}},
		"00000113 05dc 00 14 00001234" + w3: {Version: V3, Type: TypeDD, DD: DD{1500, 0x113, DDInit | DDM6, 0x1234, []LSAHeader{h3}}},
		"00000002 00000004 00000005":        {Version: V2, Type: TypeRequest, Requests: []Key{h2.Key}},
		"00002002 00000004 00000005":        {Version: V3, Type: TypeRequest, Requests: []Key{h3.Key}},
		"00000001" + unknown:                {Version: V2, Type: TypeUpdate, LSAs: []LSA{unhex(unknown)}},
		"00000002" + unknown + unknown:      {Version: V3, Type: TypeUpdate, LSAs: []LSA{unhex(unknown), unhex(unknown)}},
		w2 + w2:                             {Version: V2, Type: TypeAck, Acks: []LSAHeader{h2, h2}},
		w3:                                  {Version: V3, Type: TypeAck, Acks: []LSAHeader{h3}},
	}
}

// withHeader puts body after a header with router ID 1, area 2 and instance 3.
func withHeader(v Version, t Type, body string) []byte {
	b := make([]byte, headerLen(v))
	b = append(b, unhex(body)...)
	copy(b, []byte{0: byte(v), 1: byte(t), 2: byte(len(b) >> 8), 3: byte(len(b)), 7: 1, 11: 2, 14: 3})
	return b
}

func TestPacketLayouts(t *testing.T) {
	var got Packet // reused, so that anything left over from the last packet shows
	for body, want := range bodies() {
		want.RouterID, want.Area, want.InstanceID = 1, 2, 3
		wire := withHeader(want.Version, want.Type, body)
		if b := want.Append([]byte{0xee}); !bytes.Equal(b[1:], wire) {
			t.Errorf("v%d %s: Append gave\n%x, want\n%x", want.Version, want.Type, b[1:], wire)
		}
		if err := got.Parse(wire); err != nil || dump(got) != dump(want) {
			t.Errorf("Parse gave %v,\n%+v, want\n%+v", err, got, want)
		}
		for n := range wire {
			if err := got.Parse(wire[:n]); !errors.Is(err, ErrMalformed) {
				t.Errorf("v%d %s cut to %d bytes: %v", want.Version, want.Type, n, err)
			}
		}
		empty := Packet{Version: want.Version, Type: want.Type}
		if n := len(empty.Append(nil)); n != want.Type.FixedLen(want.Version) {
			t.Errorf("v%d %s: FixedLen differs from %d", want.Version, want.Type, n)
		}
	}
}

func TestParseNamesTheFault(t *testing.T) {
	const header = "0001 0001 00000001 00000002 80000001 1234"
	md5 := seal(hello(V2), &AuthKey{Algorithm: MD5, Secret: Secret("k")})
	for want, b := range map[string][]byte{
		"unknown version 4":                {4, 1},
		"unknown type 6":                   withHeader(V2, 6, ""),
		"length is 20, and the least":      withHeader(V3, TypeHello, "00000000"),
		"Hello: 2 bytes are left":          withHeader(V2, TypeHello, strings.Repeat("00", 22)),
		"LS Ack: 4 bytes are left":         withHeader(V3, TypeAck, "00000000"),
		"LS Request: 4 bytes are left":     withHeader(V3, TypeRequest, "00000000"),
		"LS type 65537":                    withHeader(V2, TypeRequest, "00010001 00000001 00000001"),
		"4294967295 LSAs announced":        withHeader(V2, TypeUpdate, "ffffffff"+header+"0014"),
		"LSA 1 has length 0":               withHeader(V2, TypeUpdate, "00000001"+header+"0000"),
		"LSA 1 has length 24":              withHeader(V2, TypeUpdate, "00000001"+header+"0018"),
		"LS Update: 20 bytes are left":     withHeader(V2, TypeUpdate, "00000000"+header+"0014"),
		"16 bytes of authentication data ": md5[:50],
	} {
		if err := new(Packet).Parse(b); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestChecksums(t *testing.T) {
	// The values are those that tshark computes. The v3 one leaves the LLS block out.
	for v, want := range map[Version]uint16{V2: 0xdc92, V3: 0xf378} {
		b := seal(hello(v), nil)
		p, err := receive(b, nil)
		if err != nil || p.Checksum != want || !bytes.HasSuffix(b, unhex("fff6 0003 0001 0004 00000001")) {
			t.Errorf("v%d: checksum %#x, %v, in %x", v, p.Checksum, err, b)
		}
		b[checksumAt]++
		if _, err := receive(b, nil); !errors.Is(err, ErrChecksum) || !strings.Contains(err.Error(), fmt.Sprintf("should be %#04x", want)) {
			t.Errorf("v%d: got %v", v, err)
		}
	}
	b := seal(hello(V3), nil)
	p, _ := receive(b, nil)
	if err := p.Verify(b, source(V3), AllDRouters(V3), nil); !errors.Is(err, ErrChecksum) {
		t.Errorf("another destination: got %v", err)
	}
	if got := fold(sum(unhex("0001 f203 f4f5 f6f7 01"))); got != ^uint16(0xdef2) {
		t.Errorf("RFC 1071's example with an odd byte added: got %#x", got)
	}
}

func TestRFC5613_BadBlockIsDroppedAndPacketKept(t *testing.T) {
	for _, v := range []Version{V2, V3} {
		b := seal(hello(v), nil)
		for name, block := range map[string]string{
			"missing":        "",
			"wrong checksum": "fff5 0003 0001 0004 00000001",
			"zero length":    "fff9 0000 0001 0004 00000001",
			"long block":     "fff5 0004 0001 0004 00000001",
			"long TLV":       "ffea 0004 0001 0004 00000001 0003 0008",
		} {
			p, err := receive(slices.Concat(b[:len(b)-12], unhex(block)), nil)
			if err != nil || len(p.LLS) != 0 || len(p.Hello.Neighbors) != 1 {
				t.Errorf("v%d, %s: got %v, %+v", v, name, err, p)
			}
		}
	}
}

func TestRFC5613_UnknownTLVsArePaddedAndKept(t *testing.T) {
	want := hello(V3)
	want.LLS = []TLV{{40000, []byte{1, 2, 3, 4, 5}}, {99, nil}}
	b := seal(want, nil)
	got, err := receive(b, nil)
	if err != nil || dump(got.LLS) != dump(want.LLS) || !bytes.HasSuffix(b, unhex("0005 9c40 0005 0102030405000000 0063 0000")) {
		t.Errorf("got %v, %v from %x", got.LLS, err, b)
	}
	want.Hello.Options &^= OptV3L
	if b := seal(want, nil); len(b) != 40 {
		t.Errorf("a block was sent without the L option: %x", b)
	}
}

func TestIDs(t *testing.T) {
	for text, want := range map[string]AreaID{"0.0.1.2": 258, "258": 258, "0": Backbone, "4294967295": 0xffffffff} {
		var a AreaID
		if err := a.UnmarshalText([]byte(text)); err != nil || a != want {
			t.Errorf("%q: got %v, %v", text, a, err)
		}
	}
	for _, text := range []string{"", "1.2.3", "::1", "-1", "4294967296", "1.2.3.256"} {
		if _, err := ParseRouterID(text); err == nil || !strings.Contains(err.Error(), "invalid router ID") {
			t.Errorf("%q: got %v", text, err)
		}
	}
	if got := fmt.Sprint(RouterID(258), AreaID(1), IDFrom(source(V2)), IDFrom(source(V3))); got != "0.0.1.2 0.0.0.1 10.0.0.1 0.0.0.0" {
		t.Error(got)
	}
	for bits := range 33 {
		if got, ok := MaskOf(bits).MaskBits(); !ok || got != bits {
			t.Errorf("/%d: got %d, %v", bits, got, ok)
		}
	}
}

// FuzzPacket checks that what parses also survives encoding and sealing.
func FuzzPacket(f *testing.F) {
	for body, p := range bodies() {
		f.Add(withHeader(p.Version, p.Type, body))
	}
	for _, c := range keyCases() {
		f.Add(seal(hello(c.v), c.key))
	}
	cases := keyCases()
	f.Fuzz(func(t *testing.T, b []byte) {
		var p, q Packet
		if p.Parse(b) != nil || len(b) > 60000 {
			return
		}
		wire := p.Append(nil)
		if err := q.Parse(wire); err != nil || !bytes.Equal(q.Append(nil), wire) || dump(q.LLS) != dump(p.LLS) {
			t.Fatalf("round trip: %v\n%+v\n%+v", err, p, q)
		}
		for _, c := range cases {
			if c.v != p.Version {
				continue
			}
			_, _ = receive(b, c.key)
			got, err := receive(seal(&p, c.key), c.key)
			if err != nil {
				t.Fatalf("sealed with %+v: %v", c.key, err)
			}
			if !slices.Equal(got.Hello.Neighbors, p.Hello.Neighbors) || !slices.Equal(got.DD.Headers, p.DD.Headers) ||
				!slices.Equal(got.Requests, p.Requests) || !slices.Equal(got.Acks, p.Acks) || len(got.LSAs) != len(p.LSAs) {
				t.Fatalf("sealing changed\n%+v into\n%+v", p, got)
			}
		}
	})
}
