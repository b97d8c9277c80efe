package mprospf

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/packet"
)

func parseHex(t *testing.T, fmpr, metric, pmpr string) (announcement, error) {
	t.Helper()
	var tlvs []packet.TLV
	for i, text := range []string{fmpr, metric, pmpr} {
		b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
		if err != nil {
			t.Fatal(err)
		}
		tlvs = append(tlvs, packet.TLV{Type: uint16(typeFMPR + i), Value: b})
	}
	return parse([]packet.RouterID{9, 7, 8}, tlvs[0].Value, tlvs)
}

func TestRFC5449_6_LinksAreRead(t *testing.T) {
	for name, c := range map[string]struct {
		metric, pmpr string
		want         []manet.Link
	}{
		"each with its cost": {"0000 0100 0002", "02010100 00000007 00000009 0003 0004",
			[]manet.Link{{ID: 7, Cost: 2, Back: 3}, {ID: 9, Cost: 256, Back: 4}}},
		"uniform, and padding counted": {"0002 0005", "02010102 00000007 00000009 0006 0000",
			[]manet.Link{{ID: 7, Cost: 5, Back: 6}, {ID: 9, Cost: 5, Back: 6}}},
		"one on another interface, one cost unknown": {"0000 0001 0002 0000", "03000000 00000009 00000003 00000007 0004 0005 ffff",
			[]manet.Link{{ID: 3, Cost: unknownCost, Back: 5}, {ID: 7, Cost: 2, Back: 2}, {ID: 9, Cost: 1, Back: 4}}},
		"reverse costs": {"0001 0001 0002", "00000000",
			[]manet.Link{{ID: 7, Cost: unknownCost, Back: 2}, {ID: 9, Cost: unknownCost, Back: 1}}},
	} {
		a, err := parseHex(t, "03020100", c.metric, c.pmpr)
		if got := a.appendLinks(nil); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, c.want)
		}
	}
}

func TestCountsBeyondTheirListsAreRefused(t *testing.T) {
	for name, c := range map[string][3]string{
		"short FMPR":                    {"030201", "0002 0001", "00000000"},
		"more symmetric than listed":    {"03040100", "0002 0001", "00000000"},
		"more relays than symmetric":    {"03020300", "0002 0001", "00000000"},
		"too few costs":                 {"03020100", "0000 0001", "00000000"},
		"too few IDs":                   {"03020100", "0002 0001", "02000002 00000007"},
		"too few costs in PMPR":         {"03020100", "0002 0001", "02000000 00000007 00000009 0001"},
		"more adjacent than symmetric":  {"03020100", "0002 0001", "01020002 00000007 0001"},
		"more Path-MPRs than adjacents": {"03020100", "0002 0001", "01000102 00000007 0001"},
	} {
		if _, err := parseHex(t, c[0], c[1], c[2]); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte{3, 2, 1, 0}, []byte{0, 2, 0, 1}, []byte{1, 1, 1, 2, 0, 0, 0, 7, 0, 1})
	f.Fuzz(func(t *testing.T, fmpr, metric, pmpr []byte) {
		tlvs := []packet.TLV{{Type: typeMetric, Value: metric}, {Type: typePMPR, Value: pmpr}}
		a, err := parse([]packet.RouterID{9, 7, 8, 7}, fmpr, tlvs)
		if err != nil {
			return
		}
		links := a.appendLinks(nil)
		for i := 1; i < len(links); i++ {
			if links[i-1].ID >= links[i].ID {
				t.Fatalf("links are not in strict order: %v", links)
			}
		}
	})
}
