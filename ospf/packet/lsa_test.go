package packet

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/netip"
	"testing"
)

type body interface {
	Decode(Version, LSA) error
	Append([]byte, Version) []byte
}

func newBody(k Kind, ipv4 bool) body {
	return map[Kind]body{
		KindRouter: &RouterLSA{}, KindNetwork: &NetworkLSA{}, KindSummary: &SummaryLSA{IPv4: ipv4},
		KindASBRSummary: &ASBRSummaryLSA{}, KindExternal: &ExternalLSA{IPv4: ipv4}, KindNSSA: &ExternalLSA{IPv4: ipv4},
		KindLink: &LinkLSA{IPv4: ipv4}, KindIntraAreaPrefix: &IntraAreaPrefixLSA{IPv4: ipv4},
		KindOpaque: &GraceLSA{}, KindGrace: &GraceLSA{},
	}[k]
}

type lsaCase struct {
	v    Version
	kind Kind
	ipv4 bool
	wire string
	want body
}

// lsa gives the body a header whose Link State ID is 10.1.255.255.
func (c lsaCase) lsa() LSA {
	return NewLSA(c.v, LSAHeader{Key: Key{c.kind.Type(c.v), 0x0a01ffff, 1}, Seq: InitialSeq}, unhex(c.wire))
}

var (
	pfx = netip.MustParsePrefix
	ip  = netip.MustParseAddr
)

// lsaCases are laid out from RFC 2328 A.4, RFC 5340 A.4, RFC 5838 and RFC 3623.
var lsaCases = []lsaCase{
	{V2, KindRouter, false, "13 07 0002 00000002 0a000001 01 00 000a 0a000000 ffffff00 03 00 ffff", &RouterLSA{
		FlagNt | FlagE | FlagB, 7, 0, []RouterLink{{LinkPointToPoint, 0, 10, 2, 0x0a000001, 0}, {LinkStub, 0, 65535, 0x0a000000, 0xffffff00, 0}},
	}},
	{V3, KindRouter, false, "04 07 0113 04 01 000a 00000005 00000006 00000002", &RouterLSA{FlagV, 7, 0x113, []RouterLink{{LinkVirtual, 1, 10, 2, 5, 6}}}},
	{V2, KindNetwork, false, "ffffff00 00000001 00000002", &NetworkLSA{MaskOf(24), 0, []RouterID{1, 2}}},
	{V3, KindNetwork, false, "00000013 00000001 00000002", &NetworkLSA{0, 0x13, []RouterID{1, 2}}},
	{V2, KindSummary, false, "ffff0000 00ffffff", &SummaryLSA{Prefix: pfx("10.1.0.0/16"), Metric: LSInfinity}},
	{V3, KindSummary, false, "00000004 30 10 0000 20010db8 c0010000", &SummaryLSA{false, pfx("2001:db8:c001::/48"), PrefixDN, 4}},
	{V3, KindSummary, false, "00000001 00 00 0000", &SummaryLSA{Prefix: pfx("::/0"), Metric: 1}},
	{V3, KindSummary, true, "00000001 00 00 0000", &SummaryLSA{true, pfx("0.0.0.0/0"), 0, 1}},
	{V2, KindASBRSummary, false, "00000000 0000000e", &ASBRSummaryLSA{0x0a01ffff, 0, 14}},
	{V3, KindASBRSummary, false, "00000013 0000000e 00000007", &ASBRSummaryLSA{7, 0x13, 14}},
	{V2, KindExternal, false, "ff000000 80000014 0a000009 00000007", &ExternalLSA{false, pfx("10.0.0.0/8"), 0, 20, true, ip("10.0.0.9"), 7}},
	{V2, KindNSSA, false, "00000000 00000001 00000000 00000000", &ExternalLSA{Prefix: pfx("0.0.0.0/0"), Metric: 1}},
	{V3, KindExternal, false, "00000002 20 00 0000 20010db8", &ExternalLSA{Prefix: pfx("2001:db8::/32"), Metric: 2}},
	{V3, KindNSSA, false, "07000002 20 08 0000 20010db8 20010db8000000000000000000000009 00000007", &ExternalLSA{
		false, pfx("2001:db8::/32"), PrefixP, 2, true, ip("2001:db8::9"), 7,
	}},
	{V3, KindExternal, true, "02000002 18 00 0000 c0000200 0a000009000000000000000000000000", &ExternalLSA{
		IPv4: true, Prefix: pfx("192.0.2.0/24"), Metric: 2, Forward: ip("10.0.0.9"),
	}},
	{V3, KindLink, false, "01000013 fe800000000000000000000000000001 00000001 38 00 0000 20010db8 c0010100", &LinkLSA{
		false, 1, 0x13, ip("fe80::1"), []Prefix{{Prefix: pfx("2001:db8:c001:100::/56")}},
	}},
	{V3, KindLink, true, "00000112 0a000001000000000000000000000000 00000000", &LinkLSA{true, 0, 0x112, ip("10.0.0.1"), nil}},
	{V3, KindIntraAreaPrefix, false, "0002 2001 00000000 00000001 80 02 0000 20010db8000000000000000000000001 21 00 0003 20010db8 80000000", &IntraAreaPrefixLSA{
		false, Key{V3Router, 0, 1}, []Prefix{{pfx("2001:db8::1/128"), PrefixLA, 0}, {pfx("2001:db8:8000::/33"), 0, 3}},
	}},
	{V2, KindOpaque, false, "0001 0004 00000078 0002 0001 01000000 0003 0004 0a000001", &GraceLSA{120, 1, ip("10.0.0.1")}},
	{V3, KindGrace, false, "0001 0004 00000078 0002 0001 02000000", &GraceLSA{Period: 120, Reason: 2}},
}

func TestLSALayouts(t *testing.T) {
	for _, c := range lsaCases {
		l, got := c.lsa(), newBody(c.kind, c.ipv4)
		if b := c.want.Append(nil, c.v); !bytes.Equal(b, l.Body()) {
			t.Errorf("v%d %s: Append gave %x, want %s", c.v, c.kind, b, c.wire)
		}
		var err error
		var b []byte
		allocs := testing.AllocsPerRun(5, func() {
			err, b = errors.Join(l.Validate(c.v), got.Decode(c.v, l)), got.Append(b[:0], c.v)
		})
		if err != nil || allocs != 0 || dump(got) != dump(c.want) {
			t.Errorf("v%d %s: got %+v, %v, %v allocations; want %+v", c.v, c.kind, got, err, allocs, c.want)
		}
		for n := range l {
			if l[:n].Validate(c.v) == nil {
				t.Errorf("v%d %s cut to %d bytes is valid", c.v, c.kind, n)
			}
		}
	}
}

func TestDecodeSkipsWhatIsNotRouted(t *testing.T) {
	for name, c := range map[string]lsaCase{
		"TOS links": {V2, KindRouter, false, "00000002 00000002 00000003 01 02 000a 02000001 04000001 00000004 00000005 02 00 000b", &RouterLSA{
			Links: []RouterLink{{LinkPointToPoint, 0, 10, 2, 3, 0}, {LinkTransit, 0, 11, 4, 5, 0}},
		}},
		"TOS metrics":    {V2, KindSummary, false, "ffffffff 00000001 02000009", &SummaryLSA{Prefix: pfx("10.1.255.255/32"), Metric: 1}},
		"host bits":      {V3, KindSummary, false, "00000001 10 00 0000 2001ffff", &SummaryLSA{Prefix: pfx("2001::/16"), Metric: 1}},
		"referenced LSA": {V3, KindExternal, false, "01000002 00 00 2001 00000007 00000009", &ExternalLSA{Prefix: pfx("::/0"), Metric: 2, Tag: 7}},
		"unknown TLV":    {V3, KindGrace, false, "0063 0002 ffff0000 0001 0004 00000001", &GraceLSA{Period: 1}},
	} {
		got := newBody(c.kind, c.ipv4)
		if err := got.Decode(c.v, c.lsa()); err != nil || dump(got) != dump(c.want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestMalformedBodies(t *testing.T) {
	for name, c := range map[string]struct {
		lsaCase
		floods bool // the layout is sound, and only the meaning is not
	}{
		"too few links":      {lsaCase{V2, KindRouter, false, "00000002 00000002 00000003 0100000a", nil}, false},
		"too many links":     {lsaCase{V2, KindRouter, false, "00000000 00000002 00000003 0100000a", nil}, false},
		"missing TOS":        {lsaCase{V2, KindRouter, false, "00000001 00000002 00000003 0101000a", nil}, false},
		"half a link":        {lsaCase{V3, KindRouter, false, "00000013 0100000a", nil}, false},
		"no routers":         {lsaCase{V2, KindNetwork, false, "ffffff00", nil}, false},
		"prefix of 129 bits": {lsaCase{V3, KindSummary, false, "00000001 81000000 0000000000000000000000000000000000000000", nil}, false},
		"missing forward":    {lsaCase{V3, KindExternal, false, "02000002 00000000", nil}, false},
		"huge count":         {lsaCase{V3, KindLink, false, "01000013 fe800000000000000000000000000001 ffffffff", nil}, false},
		"mask with a hole":   {lsaCase{V2, KindSummary, false, "ff00ff00 00000001", nil}, true},
		"IPv4 of 64 bits":    {lsaCase{V3, KindIntraAreaPrefix, true, "0001 2001 00000000 00000001 40000000 0a00000000000000", nil}, true},
		"no grace period":    {lsaCase{V3, KindGrace, false, "0002 0001 01000000", nil}, true},
	} {
		decodeErr, validateErr := newBody(c.kind, c.ipv4).Decode(c.v, c.lsa()), c.lsa().Validate(c.v)
		if !errors.Is(decodeErr, ErrMalformed) || (validateErr == nil) != c.floods {
			t.Errorf("%s: Decode gave %v, Validate %v", name, decodeErr, validateErr)
		}
	}
}

func TestMetricDoesNotWrap(t *testing.T) {
	if b := (&ASBRSummaryLSA{Metric: LSInfinity + 5}).Append(nil, V2); !bytes.Equal(b, unhex("00000000 00ffffff")) {
		t.Errorf("got %x", b)
	}
}

func TestRFC2328_12_1_7_Checksum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 2000 {
		data := make([]byte, r.IntN(200))
		for j := range data {
			data[j] = byte(r.Uint32())
		}
		if i == 0 {
			data = bytes.Repeat([]byte{0xfe}, MaxLSALen-LSAHeaderLen)
		}
		l := NewLSA(V2, LSAHeader{Seq: SeqNum(r.Int32())}, data)
		c0, c1 := 0, 0 // RFC 905 B.4, step by step
		for _, x := range l[2:] {
			c0 = (c0 + int(x)) % 255
			c1 = (c1 + c0) % 255
		}
		l.SetAge(77)
		if c0 != 0 || c1 != 0 || l[16] == 0 || l[17] == 0 || !l.ChecksumOK() {
			t.Fatalf("wrong checksum in %x", l)
		}
		if l[2+r.IntN(len(l)-2)] ^= 0x10; l.ChecksumOK() {
			t.Fatalf("a changed bit passes in %x", l)
		}
	}
	if make(LSA, 24).ChecksumOK() {
		t.Error("a zero checksum passes")
	}
}

func TestRFC2328_13_1_WhichIsNewer(t *testing.T) {
	type h = LSAHeader
	for name, c := range map[string]struct {
		a, b h
		want int
	}{
		"sequence is signed": {h{Seq: 1}, h{Seq: InitialSeq, Checksum: 9, Age: MaxAge}, 1},
		"checksum":           {h{Checksum: 0x8000}, h{Checksum: 1, Age: MaxAge}, 1},
		"MaxAge":             {h{Age: MaxAge}, h{Age: 0}, 1},
		"past MaxAge":        {h{Age: MaxAge + 1}, h{Age: MaxAge}, 0},
		"much younger":       {h{Age: 0}, h{Age: MaxAgeDiff + 1}, 1},
		"a little younger":   {h{Age: 0}, h{Age: MaxAgeDiff}, 0},
		"DoNotAge":           {h{Age: DoNotAge | 1}, h{Age: 1}, 0},
	} {
		if got, back := c.a.Compare(c.b), c.b.Compare(c.a); got != c.want || back != -c.want {
			t.Errorf("%s: got %d and %d", name, got, back)
		}
	}
}

func TestKindAndScope(t *testing.T) {
	for _, c := range []struct {
		v     Version
		t     LSType
		kind  Kind
		scope Scope
	}{
		{V2, 0, KindUnknown, ScopeInvalid}, {V2, 1, KindRouter, ScopeArea}, {V2, 4, KindASBRSummary, ScopeArea},
		{V2, 5, KindExternal, ScopeAS}, {V2, 6, KindUnknown, ScopeInvalid}, {V2, 7, KindNSSA, ScopeArea},
		{V2, 8, KindUnknown, ScopeInvalid}, {V2, 9, KindOpaque, ScopeLink}, {V2, 10, KindOpaque, ScopeArea}, {V2, 11, KindOpaque, ScopeAS},
		{V3, 0x0008, KindLink, ScopeLink}, {V3, 0x2009, KindIntraAreaPrefix, ScopeArea}, {V3, 0x4005, KindExternal, ScopeAS},
		{V3, 0x000b, KindGrace, ScopeLink}, {V3, 0x4020, KindUnknown, ScopeLink}, {V3, 0xa020, KindUnknown, ScopeArea},
		{V3, 0xc020, KindUnknown, ScopeAS}, {V3, 0xe020, KindUnknown, ScopeInvalid}, {V3, 0x6020, KindUnknown, ScopeInvalid},
	} {
		if kind, scope := c.t.Kind(c.v), c.t.Scope(c.v); kind != c.kind || scope != c.scope {
			t.Errorf("v%d type %#x: got %s, %s", c.v, c.t, kind, scope)
		}
	}
}

// FuzzLSA checks that what decodes also encodes to a valid LSA with the same meaning.
func FuzzLSA(f *testing.F) {
	for _, c := range lsaCases {
		f.Add(c.v == V3, c.ipv4, []byte(c.lsa()))
	}
	f.Fuzz(func(t *testing.T, v3, ipv4 bool, b []byte) {
		v, l := map[bool]Version{false: V2, true: V3}[v3], LSA(b)
		h := l.Header(v)
		_, _ = l.Validate(v), l.ChecksumOK()
		first, second := newBody(h.Type.Kind(v), ipv4), newBody(h.Type.Kind(v), ipv4)
		if first == nil || len(b) > MaxLSALen || first.Decode(v, l) != nil {
			return
		}
		again := NewLSA(v, h, first.Append(nil, v))
		if err := errors.Join(again.Validate(v), second.Decode(v, again)); err != nil || !again.ChecksumOK() || dump(first) != dump(second) {
			t.Fatalf("%v\n%+v\n%+v", err, first, second)
		}
	})
}
