package mdrospf

import (
	"bytes"
	"encoding/hex"
	"maps"
	"math/rand/v2"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf/manet/mdr"
	"github.com/gospf/gospf/ospf/packet"
)

func (h *hello) wire() (ids []packet.RouterID, tlvs []packet.TLV) {
	for _, e := range h.entries {
		ids = append(ids, e.id)
	}
	tlvs = []packet.TLV{{Type: typeHello, Value: h.appendTLV(nil)}}
	if h.hasCosts {
		tlvs = append(tlvs, packet.TLV{Type: typeMetric, Value: h.appendCosts(nil, 10)})
	}
	return ids, tlvs
}

func TestRFC5614_A_2_TLVsOnTheWire(t *testing.T) {
	h := hello{sequence: 0x0102, differential: true, hasCosts: true, entries: []entry{
		{1, listDown, 1}, {2, listInit, 1}, {3, listDependent, 10}, {4, listSelected, 10}, {5, listSelected, 7}, {6, listOther, 10},
	}}
	for _, costs := range []string{"000a0001" + "00000005" + "0007", "000a0000" + "000a" + "000a" + "0007" + "0008"} {
		ids, tlvs := h.wire()
		if got := hex.EncodeToString(tlvs[0].Value) + " " + hex.EncodeToString(tlvs[1].Value); got != "0102010101010102 "+costs {
			t.Errorf("the TLVs are %s", got)
		}
		var read hello
		if err := read.parse(ids, tlvs); err != nil || !slices.Equal(read.entries, h.entries) {
			t.Errorf("read back as %+v (%v)", read, err)
		}
		h.entries[5].cost = 8
	}
}

func TestFlagsAreReadInTheRFCsByteAndInNRLs(t *testing.T) {
	for flags, want := range map[uint16][2]bool{0: {}, 0x0001: {true, false}, 0x0100: {true, false}, 0x0002: {false, true}, 0x0200: {false, true}} {
		var h hello
		err := h.parse(nil, []packet.TLV{{Type: typeHello, Value: append(be.AppendUint16([]byte{0, 1}, flags), 0, 0, 0, 0)}})
		if got := [2]bool{h.differential, h.allAdjacent}; err != nil || got != want {
			t.Errorf("%#04x: D and A are %v (%v)", flags, got, err)
		}
	}
}

// A receiver that loses no more than two Hellos in a row knows what the last one that it got stood for.
func TestRFC5614_4_1_2_DifferentialHellosOutlastTwoLosses(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	a := announcer{hello: hello{sequence: 0xff00}}
	present := map[packet.RouterID]entry{}
	var links []mdr.Link
	var read hello
	listed, lost := 0, 0
	for round := range 2000 {
		id := packet.RouterID(1 + r.IntN(30))
		if present[id] = (entry{id, list(r.IntN(5)), uint16(1 + r.IntN(2))}); present[id].list == listDown {
			delete(present, id)
		}
		var tellings []telling
		var want []mdr.Link
		for _, id := range slices.Sorted(maps.Keys(present)) {
			e := present[id]
			tellings = append(tellings, telling{entry: e})
			if e.list.bidirectional() {
				want = append(want, mdr.Link{ID: id, Cost: e.cost, Dependent: e.list == listDependent, Selected: e.list == listSelected})
			}
		}
		a.compose(tellings, 10, 255)
		listed += len(a.entries)
		if lost++; round > 0 && lost < helloRepeatCount && r.IntN(2) == 0 {
			continue
		}
		lost = 0
		if err := read.parse(a.wire()); err != nil {
			t.Fatal(err)
		}
		if links = read.apply(nil, links); !slices.Equal(links, want) {
			t.Fatalf("round %d: it knows %v, want %v", round, links, want)
		}
	}
	if listed > 2000*6 {
		t.Errorf("the Hellos list %d neighbors in all", listed)
	}
}

// nrlHellos returns the recorded Hellos. Each must pass Verify, and be what Seal makes of it.
func nrlHellos(t testing.TB) (hellos []packet.Packet) {
	text, err := os.ReadFile("testdata/nrl-hellos.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if line[0] == '#' {
			continue
		}
		words := strings.Fields(line)
		src, dst := netip.MustParseAddr(words[0]), packet.AllSPFRouters(packet.V3)
		b, _ := hex.DecodeString(words[1])
		var p packet.Packet
		if err := p.Parse(b); err != nil {
			t.Fatal(err)
		}
		if err := p.Verify(b, src, dst, nil); err != nil || !p.ChecksumLLS || !bytes.Equal(p.Seal(nil, src, dst, nil, 0), b) {
			t.Fatalf("%x: %v, and it is sealed as %x", b, err, p.Seal(nil, src, dst, nil, 0))
		}
		hellos = append(hellos, p)
	}
	return hellos
}

// Given what its neighbors announced, our rules choose for each of NRL's routers just what it announced itself.
func TestTheRulesAgreeWithNRLsRouters(t *testing.T) {
	routers, differential := map[packet.RouterID]*state{}, 0
	for _, p := range nrlHellos(t) {
		var h hello
		if err := h.parse(p.Hello.Neighbors, p.LLS); err != nil {
			t.Fatal(err)
		}
		s := routers[p.RouterID]
		if s == nil {
			s = &state{Neighbor: mdr.Neighbor{Router: mdr.Router{ID: p.RouterID, Priority: p.Hello.Priority}, Cost: 1}}
			routers[p.RouterID] = s
		}
		if h.differential {
			differential++
		}
		s.Links, s.FullHello = h.apply(nil, s.Links), s.FullHello || !h.differential
		new(iface).setParents(s, packet.RouterID(p.Hello.DR), packet.RouterID(p.Hello.BDR))
	}
	if len(routers) != 16 || differential < 2*len(routers) {
		t.Fatalf("%d routers, and %d differential Hellos", len(routers), differential)
	}
	for id, s := range routers {
		var view []mdr.Neighbor
		var dependent, selected []packet.RouterID
		for _, l := range s.Links {
			n := routers[l.ID].Neighbor
			back, _ := search(n.Links, id)
			family := slices.Contains([]packet.RouterID{s.Parent, s.BackupParent}, n.ID) && n.Level != mdr.Other ||
				slices.Contains([]packet.RouterID{n.Parent, n.BackupParent}, id) && s.Level != mdr.Other
			n.Adjacent, n.Backbone, n.Selected = n.ID == s.Parent, family || l.Dependent || n.Links[back].Dependent, l.Selected
			view = append(view, n)
			if l.Dependent {
				dependent = append(dependent, l.ID)
			} else if l.Selected {
				selected = append(selected, l.ID)
			}
		}
		got := mdr.Select(s.Router, view, mdr.Options{})
		if got.Level != s.Level || got.Parent != s.Parent || got.BackupParent != s.BackupParent || !slices.Equal(got.Dependent, dependent) {
			t.Errorf("%s: we choose %+v, and it %s, %s, %s and %v", id, got, s.Level, s.Parent, s.BackupParent, dependent)
		}
		if got := mdr.MinCost(s.Router, view, mdr.Uniconnected); !slices.Equal(got, selected) {
			t.Errorf("%s: we advertise %v, and it %v", id, got, selected)
		}
	}
}

func FuzzHello(f *testing.F) {
	f.Add(uint8(3), []byte{0, 1, 1, 0, 1, 0, 1, 0}, []byte{0, 9, 0, 1, 0, 0, 0, 3, 0, 4})
	f.Add(uint8(2), []byte{0, 1, 0, 0, 0, 0, 0, 1}, []byte{0, 9, 0, 0, 0, 4, 0, 5})
	f.Fuzz(func(t *testing.T, count uint8, value, costs []byte) {
		var ids []packet.RouterID
		for id := range count {
			ids = append(ids, packet.RouterID(id+1))
		}
		var h, again hello
		if h.parse(ids, []packet.TLV{{Type: typeHello, Value: value}, {Type: typeMetric, Value: costs}}) != nil {
			return
		}
		if err := again.parse(h.wire()); err != nil || !slices.Equal(again.apply(nil, nil), h.apply(nil, nil)) {
			t.Errorf("%+v is read back as %+v (%v)", h, again, err)
		}
	})
}
