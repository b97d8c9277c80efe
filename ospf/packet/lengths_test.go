package packet

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if dump(got) != dump(want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

// A body that is cut or padded is refused, unless what is left has the layout too, and never makes a decoder panic.
func TestOnlyBodiesOfTheRightLengthDecode(t *testing.T) {
	for _, c := range lsaCases {
		if c.kind == KindOpaque || c.kind == KindGrace {
			continue
		}
		whole := c.lsa().Body()
		for n := range len(whole) + 13 {
			l := NewLSA(c.v, c.lsa().Header(c.v), append(slices.Clone(whole), make([]byte, 13)...)[:n])
			l = l[:len(l):len(l)]
			want := n == len(whole)
			switch {
			case c.kind == KindNetwork, c.v == V2 && (c.kind == KindSummary || c.kind == KindASBRSummary): // routers, or TOS metrics
				want = n >= 8 && n%4 == 0
			case c.v == V2 && c.kind != KindRouter:
				want = n == 16 || n == 28
			case c.v == V3 && c.kind == KindRouter:
				want = n%16 == 4
			}
			got := newBody(c.kind, c.ipv4)
			_ = got.Decode(c.v, c.lsa())
			what := fmt.Sprintf("v%d %s in %d bytes of %d", c.v, c.kind, n, len(whole))
			same(t, what, [2]bool{l.Validate(c.v) == nil, got.Decode(c.v, l) == nil}, [2]bool{want, want})
			if !want {
				same(t, what+": what is left of the last", got, newBody(c.kind, c.ipv4))
			}
		}
	}
	same(t, "an opaque LSA of 22 bytes", NewLSA(V2, LSAHeader{Key: Key{Type: V2OpaqueArea}}, []byte{0, 0}).Validate(V2) != nil, true)
}

func TestGraceTLVsOfOtherLengthsAreSkipped(t *testing.T) {
	const period = "0001 0004 00000078 "
	for _, c := range []struct {
		v    Version
		wire string
		ok   bool
	}{
		{V2, period + "0002 0000", true}, {V2, period + "0003 0003 0a000000", true}, {V2, period + "0009 0004 0a000001", true},
		{V3, period + "0003 0004 0a000001", true}, {V2, period + "0001 0002 00010000", true}, {V2, period + "0002", false},
	} {
		got := GraceLSA{1, 2, ip("10.0.0.2")}
		err := got.Decode(c.v, lsaCase{v: c.v, wire: c.wire}.lsa())
		same(t, c.wire, fmt.Sprint(got, err == nil), fmt.Sprint(GraceLSA{Period: 120}, c.ok))
	}
	same(t, "only OSPFv2 has an address", [2]int{len((&GraceLSA{Addr: ip("10.0.0.1")}).Append(nil, V3)), len(new(GraceLSA).Append(nil, V2))}, [2]int{16, 16})
	for k, want := range map[Key][2]bool{{V2OpaqueLink, 3 << 24, 1}: {true}, {V2OpaqueLink, 4 << 24, 1}: {}, {V2OpaqueArea, 3 << 24, 1}: {}, {V3Grace, 0, 1}: {false, true}} {
		same(t, k.String(), [2]bool{k.IsGrace(V2), k.IsGrace(V3)}, want)
	}
}

func TestReservedFieldsAreZeroAndIgnored(t *testing.T) {
	link := LinkLSA{Prefixes: []Prefix{{Prefix: pfx("::/0"), Metric: 7}}}
	b := link.Append(nil, V3)
	same(t, "a link-LSA's metric, written", b[24:], []byte{0, 0, 0, 0})
	b[27] = 7
	same(t, "and read", fmt.Sprint(link.Decode(V3, NewLSA(V3, LSAHeader{}, b)), link.Prefixes[0].Metric), "<nil> 0")
	same(t, "a forwarding address of zero", len((&ExternalLSA{Prefix: pfx("::/0"), Forward: ip("::")}).Append(nil, V3)), 8)
	request := (&Packet{Version: V3, Type: TypeRequest, Requests: []Key{{}}}).Append(nil)
	request[16] = 1
	same(t, "the top of an OSPFv3 request's type", new(Packet).Parse(request), nil)
}

func TestEachEnumerationNamesItsEndsAndWhatLiesBeyond(t *testing.T) {
	same(t, "names", fmt.Sprintln(Type(0), TypeHello, TypeAck, TypeAck+1, LinkType(0), LinkPointToPoint, LinkVirtual, LinkVirtual+1, ScopeAS, ScopeAS+1,
		HMACSHA512, HMACSHA512+1, AuCryptoExtended, AuCryptoExtended+1, Kind(len(kinds)).Type(V2), Key{Type: 0xff}, Key{Type: 0x100}),
		"type 0 Hello LS Ack type 6 type 0 point-to-point virtual type 5 as invalid hmac-sha-512 algorithm 7 cryptographic-extended type 4 0 "+
			"type 255 id 0.0.0.0 adv 0.0.0.0 type 0x0100 id 0.0.0.0 adv 0.0.0.0\n")
	var read struct {
		ID        ID
		Algorithm Algorithm
		Secret    Secret
	}
	err := json.Unmarshal([]byte(`{"ID": "7", "Algorithm": "HMACSHA512", "Secret": "s"}`), &read)
	same(t, "read", fmt.Sprint(read.ID, read.Algorithm, string(read.Secret), err), "0.0.0.7 hmac-sha-512s<nil>")
	same(t, "type 0", new(Packet).Parse((&Packet{Version: V2}).Append(nil)) != nil, true)
}

func TestRFC2328_12_1_7_BothSumsOfTheChecksumCount(t *testing.T) {
	l := lsaCase{wire: "01020304"}.lsa()
	same(t, "sound, and cut short", [2]bool{l.ChecksumOK(), l[:4:4].ChecksumOK()}, [2]bool{true, false})
	l[20], l[21] = l[21], l[20]
	same(t, "two bytes swapped", l.ChecksumOK(), false)
	l = lsaCase{wire: "01020304"}.lsa()
	l[22], l[23] = l[22]+1, l[23]-2
	same(t, "a change that keeps the second sum", l.ChecksumOK(), false)
	same(t, "RFC 1071: an odd length", fold(sum([]byte{1, 2, 3})), ^uint16(0x0402))
	same(t, "§13.1: old ages that are close", LSAHeader{Age: 2000}.Compare(LSAHeader{Age: 1500}), 0)
}

func TestRFC2104_APlainHMACKeyIsHashedOnlyBeyondItsBlock(t *testing.T) {
	for length, differs := range map[int]bool{32: false, 33: true, 64: true, 65: false} {
		k := AuthKey{Algorithm: HMACSHA256, Secret: bytes.Repeat([]byte{1}, length)}
		plain := k
		plain.PlainHMAC = true
		same(t, fmt.Sprint(length, " bytes"), !bytes.Equal(seal(hello(V2), &k), seal(hello(V2), &plain)), differs)
	}
	simple, sha := &AuthKey{Algorithm: Simple}, &AuthKey{Algorithm: HMACSHA256, Secret: Secret("k"), ExtendedSequence: true}
	same(t, "what is added to an LLS block", []int{simple.LLSOverhead(V2), sha.LLSOverhead(V3), sha.LLSOverhead(V2)}, []int{0, 0, 40})
	same(t, "RFC 7474 is for OSPFv2", sha.Validate(V3) != nil, true)
}

func TestWhatCountsAsAuthenticationData(t *testing.T) {
	const trailer = "0001 0010 0007 0009 0000000000000005"
	for name, c := range map[string]struct {
		Packet
		tail, want string
	}{
		"a trailer":             {Packet{Version: V3, Type: TypeAck}, trailer, "9 5 true 7"},
		"of another type":       {Packet{Version: V3, Type: TypeAck}, "0002" + trailer[4:], "0 0 false 0"},
		"shorter than its head": {Packet{Version: V3, Type: TypeAck}, "0001 000f" + trailer[9:], "0 0 false 0"},
		"without the AT bit":    {Packet{Version: V3, Type: TypeDD}, trailer, "0 0 false 0"},
		"with it":               {Packet{Version: V3, Type: TypeDD, DD: DD{Options: OptAT}}, trailer, "9 5 true 7"},
		"a password":            {Packet{Version: V2, Type: TypeAck, AuType: AuSimple, AuthField: [8]byte{1, 2, 3, 16}}, trailer, "0 0 false 0"},
		"an extended number":    {Packet{Version: V2, Type: TypeAck, AuType: AuCryptoExtended, AuthField: [8]byte{1: 7, 3: 8, 7: 9}}, "0000000000000005", "9 5 true 7"},
		"one that is cut short": {Packet{Version: V2, Type: TypeAck, AuType: AuCryptoExtended, AuthField: [8]byte{3: 4}}, "00000005", "0 0 false 0"},
	} {
		var p Packet
		same(t, name+": parsed", p.Parse(append(c.Append(nil), unhex(c.tail)...)), nil)
		id, seq, ok := p.Crypto()
		same(t, name, fmt.Sprint(id, seq, ok, p.AuthReserved, len(p.Trailer) > 0), fmt.Sprint(c.want, " ", ok || c.AuType == AuCryptoExtended))
	}
	b := seal(hello(V2), nil)
	p, _ := receive(b, nil)
	same(t, "written back", p.Append(nil), b)
	for _, other := range [][]byte{nil, b[:30], make([]byte, 24)} {
		same(t, "other bytes than were parsed", errors.Is(p.Verify(other, source(V2), source(V2), nil), ErrMalformed), true)
	}
	for _, v := range []Version{V2, V3} {
		sent := hello(v)
		sent.ChecksumLLS = true
		got, err := receive(seal(sent, nil), nil)
		same(t, "only OSPFv3 sums the LLS block", fmt.Sprint(got.ChecksumLLS, err), fmt.Sprint(v == V3, nil))
		got, _ = receive(seal(hello(v), nil), nil)
		same(t, "and only on request", got.ChecksumLLS, false)
	}
}
