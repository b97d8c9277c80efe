package decode

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"flag"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf/packet"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

var (
	ip  = netip.MustParseAddr
	pfx = netip.MustParsePrefix
)

func source(v packet.Version) netip.Addr {
	if v == packet.V2 {
		return ip("10.0.0.1")
	}
	return ip("fe80::1")
}

func seal(p packet.Packet, key *packet.AuthKey) []byte {
	p.RouterID, p.Area = 0x01010101, 1
	return p.Seal(nil, source(p.Version), packet.AllSPFRouters(p.Version), key, 9)
}

func captureOf(t testing.TB, payloads ...[]byte) []byte {
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for i, b := range payloads {
		v := packet.Version(b[0])
		_ = w.WriteOSPF(time.Unix(int64(i), 0), source(v), packet.AllSPFRouters(v), b)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

type body interface {
	Append([]byte, packet.Version) []byte
}

func lsa(v packet.Version, t packet.LSType, id packet.ID, b body) packet.LSA {
	h := packet.LSAHeader{Age: 3, Options: packet.OptE, Key: packet.Key{Type: t, ID: id, Adv: 7}, Seq: packet.InitialSeq}
	return packet.NewLSA(v, h, b.Append(nil, v))
}

type raw string

func (r raw) Append(b []byte, _ packet.Version) []byte {
	b, _ = hex.AppendDecode(b, []byte(strings.ReplaceAll(string(r), " ", "")))
	return b
}

func everyLSA(v packet.Version) []packet.LSA {
	prefix, forward, id := pfx("2001:db8:1::/48"), ip("2001:db8::9"), packet.ID(0x0a010000)
	if v == packet.V2 {
		prefix, forward = pfx("10.1.0.0/16"), ip("10.0.0.9")
	}
	link := packet.RouterLink{Type: packet.LinkPointToPoint, Metric: 10, ID: 2, Data: 5, NeighborInterface: 6}
	list := []packet.LSA{
		lsa(v, packet.KindRouter.Type(v), 7, &packet.RouterLSA{Flags: packet.FlagB, Options: 0x13, Links: []packet.RouterLink{link}}),
		lsa(v, packet.KindNetwork.Type(v), id, &packet.NetworkLSA{Mask: packet.MaskOf(24), Options: 0x13, Routers: []packet.RouterID{7, 8}}),
		lsa(v, packet.KindSummary.Type(v), id, &packet.SummaryLSA{Prefix: prefix, Metric: 30}),
		lsa(v, packet.KindASBRSummary.Type(v), 8, &packet.ASBRSummaryLSA{Router: 8, Options: 0x13, Metric: 40}),
		lsa(v, packet.KindExternal.Type(v), id, &packet.ExternalLSA{Prefix: prefix, Metric: 20, Type2: true, Tag: 4}),
		lsa(v, packet.KindNSSA.Type(v), id, &packet.ExternalLSA{Prefix: prefix, PrefixOptions: packet.PrefixP, Forward: forward, Tag: 5}),
	}
	if v == packet.V2 {
		return append(list,
			lsa(v, packet.V2OpaqueLink, 3<<24, &packet.GraceLSA{Period: 120, Reason: 1, Addr: forward}),
			lsa(v, packet.V2OpaqueArea, 4<<24, raw("0007 0002 72310000")))
	}
	prefixes := []packet.Prefix{{Prefix: prefix, Metric: 10}}
	return append(list,
		lsa(v, packet.V3Link, 5, &packet.LinkLSA{Priority: 1, Options: 0x13, Addr: source(v), Prefixes: prefixes}),
		lsa(v, packet.V3IntraAreaPrefix, 0, &packet.IntraAreaPrefixLSA{Ref: packet.Key{Type: packet.V3Router, Adv: 7}, Prefixes: prefixes}),
		lsa(v, 0xa0f0, 0, raw("deadbeef")))
}

func hello(v packet.Version, tlvs ...packet.TLV) packet.Packet {
	h := packet.Hello{Mask: packet.MaskOf(24), InterfaceID: 5, Priority: 1, Options: packet.OptE, Interval: 2, Dead: 6, DR: 8, BDR: 9}
	if h.Neighbors = []packet.RouterID{2, 3, 4}; len(tlvs) > 0 {
		h.Options |= packet.OptL(v)
	}
	return packet.Packet{Version: v, Type: packet.TypeHello, Hello: h, LLS: tlvs}
}

func tlv(typ uint16, value raw) packet.TLV { return packet.TLV{Type: typ, Value: value.Append(nil, 0)} }

// standard returns every type of packet and LSA, in both versions.
func standard() (list [][]byte) {
	for _, v := range []packet.Version{packet.V2, packet.V3} {
		lsas := everyLSA(v)
		headers := []packet.LSAHeader{lsas[0].Header(v), lsas[1].Header(v)}
		dd := packet.DD{MTU: 1500, Options: packet.OptE, Flags: packet.DDMore | packet.DDMaster, Seq: 77, Headers: headers}
		list = append(list,
			seal(hello(v, tlv(1, "00000001")), nil),
			seal(hello(v, tlv(1, "00000001")), &packet.AuthKey{ID: 3, Algorithm: packet.HMACSHA256, Secret: packet.Secret("k")}),
			seal(packet.Packet{Version: v, Type: packet.TypeDD, DD: dd}, nil),
			seal(packet.Packet{Version: v, Type: packet.TypeRequest, Requests: []packet.Key{headers[0].Key}}, nil),
			seal(packet.Packet{Version: v, Type: packet.TypeUpdate, LSAs: lsas}, nil),
			seal(packet.Packet{Version: v, Type: packet.TypeAck, Acks: headers}, nil))
	}
	return append(list, seal(hello(packet.V2), &packet.AuthKey{Algorithm: packet.Simple, Secret: packet.Secret("hunter2")}))
}

// extensions returns the MANET TLVs, laid out from their RFCs, and IPv4 over v3.
func extensions() [][]byte {
	const v = packet.V3
	ipv4 := lsa(v, packet.V3InterAreaPrefix, 1, &packet.SummaryLSA{Prefix: pfx("10.1.0.0/16")})
	return [][]byte{
		seal(hello(v, tlv(3, "03 02 01 00"), tlv(4, "0000 000a 0014 0000"), tlv(5, "03 02 01 01 00000002 00000003 00000009 000a 000b ffff")), nil),
		seal(hello(packet.V2, tlv(4, "0003 000a"), tlv(5, "02 01 00 02 00000002 00000003 000a")), nil),
		seal(hello(v, tlv(1, "0000000c"), tlv(6, "0007 c000"), tlv(7, "00000005"), tlv(8, "00000002"), tlv(9, "00000003 00000004"),
			tlv(10, "01 80 0000 00000002 00000003"), tlv(11, "80000000")), nil),
		seal(hello(v, tlv(14, "0009 0001 00010200"), tlv(15, "00000002 00000003"), tlv(16, "0001 0001 00000002 0005")), nil),
		seal(hello(v, tlv(17, "00000500"), tlv(18, "00000005"), tlv(40000, "00007ed9 01"), tlv(99, "abcd")), nil),
		seal(packet.Packet{Version: v, Type: packet.TypeUpdate, InstanceID: 64, LSAs: []packet.LSA{ipv4, everyLSA(v)[2]}}, nil),
	}
}

func faulty() [][]byte {
	const v = packet.V2
	flip := func(b []byte, i int) []byte { b[(i+len(b))%len(b)] ^= 1; return b }
	lsas := []packet.LSA{flip(everyLSA(v)[2], -1), lsa(v, packet.V2Router, 7, raw("00000009"))}
	return [][]byte{
		flip(seal(hello(v), nil), 13),
		flip(seal(hello(v, tlv(1, "00000001")), nil), -1),
		seal(hello(v, tlv(1, "00000001")), nil)[:60],
		seal(hello(v, tlv(3, "03 04 01 00"), tlv(5, "01"), tlv(10, "02000000 00000002")), nil),
		seal(packet.Packet{Version: v, Type: packet.TypeUpdate, LSAs: lsas}, nil),
		seal(hello(v), nil)[:40],
		{2, 1},
	}
}

func TestOutput(t *testing.T) {
	for name, c := range map[string]struct {
		packets  [][]byte
		format   Format
		warnings []string
	}{
		"standard.txt":     {standard(), Text, nil},
		"standard.json":    {standard(), JSON, nil},
		"extensions.txt":   {extensions(), Text, nil},
		"faulty.txt":       {faulty(), Text, []string{"errors in 7 of 7 OSPF packets"}},
		"faulty-brief.txt": {faulty()[:1], Brief, []string{"errors in 1 of 1 OSPF packets"}},
	} {
		var got bytes.Buffer
		warnings, err := Print(&got, bytes.NewReader(captureOf(t, c.packets...)), c.format)
		if err != nil || !slices.Equal(warnings, c.warnings) {
			t.Errorf("%s: got %q, %v", name, warnings, err)
		}
		if *update {
			if err := os.WriteFile("testdata/"+name, got.Bytes(), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, _ := os.ReadFile("testdata/" + name); got.String() != string(want) || bytes.Contains(want, []byte("hunter2")) {
			t.Errorf("%s differs (-update rewrites it):\n%s", name, &got)
		}
	}
}

func TestCutOffAndEmptyCapturesWarn(t *testing.T) {
	file := captureOf(t, standard()[:3]...)
	for want, c := range map[string]struct{ bytes, lines int }{
		"the capture is cut off after frame 2":   {len(file) - 5, 2},
		"no OSPF packets found (frames read: 0)": {24, 0},
	} {
		var out bytes.Buffer
		warnings, err := Print(&out, bytes.NewReader(file[:c.bytes]), JSON)
		if err != nil || !slices.Equal(warnings, []string{want}) || strings.Count(out.String(), "\n") != c.lines {
			t.Errorf("got %q, %v after\n%s", warnings, err, &out)
		}
	}
}

func TestShortSnapLengthKeepsWholeLSAs(t *testing.T) {
	b := seal(packet.Packet{Version: packet.V2, Type: packet.TypeUpdate, LSAs: everyLSA(packet.V2)}, nil)
	v := describe(capture.Datagram{Payload: b[:100], Short: true})
	if len(v.LSAs) != 2 || v.Length != len(b) || len(v.Errors) != 1 || !strings.Contains(v.Errors[0], "larger snap length") {
		t.Errorf("got %+v", v)
	}
}

func TestOneLSA(t *testing.T) {
	got := LSA(packet.V2, false, everyLSA(packet.V2)[0])
	if !strings.HasPrefix(got, "router type=1 ") || !strings.HasSuffix(got, "\n  link point-to-point link-id=0.0.0.2 link-data=0.0.0.5 metric=10\n") {
		t.Error(got)
	}
}

func wantPrintable(t *testing.T, text []byte) {
	t.Helper()
	if bytes.ContainsFunc(text, func(r rune) bool { return r != '\n' && (r < ' ' || r > '~') }) {
		t.Fatalf("bytes of the packet reach the terminal: %q", text)
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add(seal(hello(packet.V3, tlv(tlvPrivate, wholeChallenge)), nil), false)
	for _, b := range slices.Concat(standard(), extensions(), faulty()) {
		f.Add(b, false)
	}
	f.Fuzz(func(t *testing.T, b []byte, short bool) {
		v := describe(capture.Datagram{Payload: b, Short: short})
		if _, err := json.Marshal(v); err != nil {
			t.Fatal(err)
		}
		wantPrintable(t, v.text(false))
	})
}
