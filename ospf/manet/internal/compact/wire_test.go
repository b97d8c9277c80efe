package compact

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

const block = 0x0ac80000 // 10.200.0.0

func p2p(id packet.ID, metric uint16) packet.RouterLink {
	return packet.RouterLink{Type: packet.LinkPointToPoint, ID: id, Metric: metric}
}

// The bytes are those of the example in docs/overlay-wire.md. They are released, and must never change.
const releasedHello = "2a 20  40 11223344 55667788  19 14 19 32  14 0b 06  4a 1c 4105 beef 0e 0a 02 30  23 08 0102 c4"

func releasedMessage() message {
	added := p2p(block+4, 10)
	added.NeighborInterface = 2
	edits := []edit{{link: added, inherit: true}, {link: p2p(block+11, 0), gone: true}}
	return message{
		count: 42, next: 1600 * time.Millisecond,
		contents: 0x11223344, topology: 0x55667788, hasContents: true, hasTopology: true,
		statuses: []linkStatus{{to: block + 2, code: linkAsk}, {to: block + 1, code: linkHeard}, {to: block + 11, code: linkLost}},
		requests: []request{{origin: block + 2, of: block + 1, update: true}},
		diffs:    []diff{{origin: block, seq: 0x105, check: 0xbeef, age: youngAge, edits: edits}},
		headers:  []header{{block + 15, 0x102, 0xc4}},
		edits:    edits,
	}
}

func released(t testing.TB) []byte { return fromHex(t, releasedHello) }

func fromHex(t testing.TB, text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestReleasedFormatIsWritten(t *testing.T) {
	m, w := releasedMessage(), newWriter(nil, block+7)
	w.start(m.count, m.next)
	w.section(tagDigest, func() { w.uint32(m.contents); w.uint32(m.topology) })
	w.section(tagStatuses, func() {
		for _, g := range m.statuses {
			w.status(g)
		}
	})
	w.section(tagRequests, func() { w.request(m.requests[0]) })
	w.section(tagDiffs, func() { w.diff(&m.diffs[0]) })
	w.section(tagHeaders, func() { w.header(m.headers[0]) })
	if !bytes.Equal(w.b, released(t)) {
		t.Errorf("wrote % x, want %s", w.b, releasedHello)
	}
}

func TestReleasedFormatIsReadAndLaterSectionsAreSkipped(t *testing.T) {
	var m message
	later := []byte{2<<tagBits | 7, 0xff, 0xff}
	if !m.parse(append(released(t), later...), block+7, new(names)) || !reflect.DeepEqual(m, releasedMessage()) {
		t.Errorf("read %+v, want %+v", m, releasedMessage())
	}
}

func TestReleasedHashes(t *testing.T) {
	key := packet.Key{Type: packet.V3IntraAreaPrefix, ID: 1, Adv: block + 7}
	if got := hashOf(key, packet.InitialSeq, 0x1234); got != 0xbb99de74 {
		t.Errorf("the hash of an instance is %#x", got)
	}
	if got := checkOf([]byte("..123456789")); got != 0x3926 {
		t.Errorf("the check is %#x, want the low half of CRC-32's check value", got)
	}
}

func TestMalformedHellosAreRejected(t *testing.T) {
	for name, b := range map[string][]byte{
		"empty":              {},
		"no interval":        {1, 0},
		"section too long":   {1, 20, 5<<tagBits + tagDigest, 1, 2, 3, 4},
		"short digest":       {1, 20, 2<<tagBits + tagDigest, 1, 2},
		"ID of 33 bits":      {1, 20, 7<<tagBits | tagHeaders, 0x80, 0x80, 0x80, 0x80, 0x10, 0, 1},
		"no radio number":    {1, 20, tagExtended},
		"half a name":        {1, 20, 3<<tagBits | tagExtended, 0, 1<<tagBits | tagStatuses, 0xe0},
		"missing edit":       {1, 20, 5<<tagBits | tagDiffs, 4, 0x20, 1, 0, 0},
		"diff of MaxAge":     {1, 20, 8<<tagBits | tagDiffs, 4 | formAged, 0, 1, 0, 0, 0, 0x90, 0x1c},
		"unknown diff form":  {1, 20, 7<<tagBits | tagDiffs, 4 | 3, 0, 1, 0, 0, 0, 1},
		"more edits than is": {1, 20, 6<<tagBits | tagDiffs, 4, 0xe0, 1, 0, 0, 0x7f},
	} {
		if new(message).parse(b, block, new(names)) {
			t.Errorf("%s: accepted", name)
		}
	}
}

func routerLSA(v packet.Version, seq packet.SeqNum, r packet.RouterLSA) packet.LSA {
	key := (&database{version: v}).keyOf(block + 1)
	return packet.NewLSA(v, packet.LSAHeader{Age: youngAge, Key: key, Seq: seq}, r.Append(nil, v))
}

// randomLinks returns the links of a router with one or two radios.
func randomLinks(rng *rand.Rand, v packet.Version, radios int) []packet.RouterLink {
	var links []packet.RouterLink
	for radio := range radios {
		for id := range packet.ID(20) {
			if id > 0 && rng.IntN(2) == 0 {
				continue
			}
			l := p2p((id+1)*0x0c010101, uint16(10+rng.IntN(8)/7))
			if l.Data = packet.ID(5 + radio); v == packet.V3 {
				l.NeighborInterface, l.Flags = uint32(id%3), uint8(rng.IntN(20)/19)
			}
			links = append(links, l)
		}
		if v == packet.V2 {
			links = append(links, packet.RouterLink{Type: packet.LinkStub, ID: packet.ID(radio), Data: ^packet.ID(0)})
		}
	}
	return links
}

// overTheAir sends a diff in both versions of the format.
func overTheAir(t *testing.T, n diff) *diff {
	w := newWriter(nil, block+9)
	w.start(1, time.Second)
	write, known := func() { w.section(tagDiffs, func() { w.diff(&n) }) }, new(names)
	for id := range packet.RouterID(12) {
		known.add((id + 1) * 0x0c010101)
	}
	write()
	w.extended(0, known, write)
	var m message
	if !m.parse(w.b, block+9, known) || !reflect.DeepEqual(m.diffs[0], m.diffs[1]) {
		t.Fatalf("% x reads as %+v", w.b, m.diffs)
	}
	return &m.diffs[0]
}

func TestADiffRebuildsTheInstanceFromAnyThatItSpans(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 400 {
		v, radios := []packet.Version{packet.V2, packet.V3}[round%2], 1+round/2%2
		var sender, receiver editor
		var chain []packet.LSA
		var o origin
		for i := range 4 {
			r := packet.RouterLSA{Spare: uint8(rng.IntN(3)), Links: randomLinks(rng, v, radios)}
			chain = append(chain, routerLSA(v, packet.InitialSeq+packet.SeqNum(i), r))
			if i > 0 {
				changed, _, ok := sender.compare(v, chain[i-1], chain[i], false)
				if !ok {
					t.Fatalf("round %d: a change of links cannot go as a diff", round)
				}
				o.note(changed)
			}
		}
		last := chain[3]
		n := overTheAir(t, sender.encode(v, last, o.changed, round%3 == 0))
		for i, base := range chain[:3] {
			if got := receiver.apply(v, base, last.Header(v).Seq, n); !bytes.Equal(got, last) {
				t.Fatalf("round %d, from instance %d: rebuilt % x, want % x", round, i, got, last)
			}
		}
	}
}

func TestADiffFailsOnTheWrongBaseButAWholeOneDoesNot(t *testing.T) {
	with := func(seq packet.SeqNum, ids ...packet.ID) packet.LSA {
		var r packet.RouterLSA
		for _, id := range ids {
			r.Links = append(r.Links, p2p(id, 10))
		}
		return routerLSA(packet.V3, seq, r)
	}
	var e editor
	missed, last := with(1, 2, 3), with(3, 2, 4, 5)
	if n := overTheAir(t, e.encode(packet.V3, last, []packet.ID{5}, false)); e.apply(packet.V3, missed, 3, n) != nil {
		t.Error("a difference was applied to an instance that it does not span")
	}
	if n := overTheAir(t, e.encode(packet.V3, last, nil, true)); !bytes.Equal(e.apply(packet.V3, missed, 3, n), last) {
		t.Error("a whole diff did not rebuild the instance")
	}
}

func TestOtherChangesNeedAnUpdate(t *testing.T) {
	links := []packet.RouterLink{p2p(2, 10), p2p(3, 10)}
	old := routerLSA(packet.V2, 1, packet.RouterLSA{Links: links})
	for name, r := range map[string]packet.RouterLSA{
		"flags": {Flags: packet.FlagE, Links: links},
		"stub":  {Links: append(slices.Clone(links), packet.RouterLink{Type: packet.LinkStub, ID: 9})},
		"order": {Links: []packet.RouterLink{links[1], links[0]}},
	} {
		if _, _, ok := new(editor).compare(packet.V2, old, routerLSA(packet.V2, 2, r), false); ok {
			t.Errorf("%s: taken for a diff", name)
		}
	}
}

func TestSequenceNumbersAreComparedAcrossTheirLowBits(t *testing.T) {
	o := origin{seq: packet.InitialSeq + seqMask - 1}
	for _, step := range []int{-4000, -1, 0, 1, 2, 4000} {
		if got := o.ahead(uint16(int(o.seq)+step)&seqMask, seqBits); got != step {
			t.Errorf("a step of %d is seen as %d", step, got)
		}
	}
}

func FuzzHello(f *testing.F) {
	f.Add(released(f))
	f.Add(fromHex(f, extendedHello))
	base := routerLSA(packet.V3, 1, packet.RouterLSA{Links: []packet.RouterLink{p2p(2, 10)}})
	f.Fuzz(func(t *testing.T, b []byte) {
		var m message
		if !m.parse(b, block, exampleNames()) {
			return
		}
		for _, n := range m.diffs {
			if lsa := new(editor).apply(packet.V3, base, 2, &n); lsa != nil && lsa.Validate(packet.V3) != nil {
				t.Errorf("rebuilt an invalid LSA: % x", lsa)
			}
		}
	})
}

// The bytes are those of the second example in docs/overlay-wire.md.
const extendedHello = "2b 20  20 11223344  e5 01 00  59 30 3f ff 868080d30c c0 04 60  4a 2e 4106 beef 32 1d 39 00  26 01 a3 f0 4f"

func exampleNames() *names {
	known := new(names)
	for _, host := range []packet.RouterID{0, 2, 4, 7, 11} {
		known.add(block + host)
	}
	return known
}

func TestVersion2IsWrittenAndRead(t *testing.T) {
	edits := []edit{{link: p2p(block+4, 25), inherit: true}, {link: p2p(block+11, 0), gone: true}}
	want := message{
		count: 43, next: 1600 * time.Millisecond, extended: true, contents: 0x11223344, hasContents: true,
		statuses: []linkStatus{
			{to: block + 2, code: linkAsk, quality: 1, short: true},
			{to: 0xc0a80001, code: linkHeard, radio: 4, quality: 32.0 / qualityMax},
		},
		diffs:  []diff{{origin: block, seq: 0x106, check: 0xbeef, age: youngAge, edits: edits}},
		vector: vector{first: 1, digits: []byte{0xa3, 0xf0, 0x4f}},
		edits:  edits,
	}
	w := newWriter(nil, block+7)
	w.start(want.count, want.next)
	w.section(tagDigest, func() { w.uint32(want.contents) })
	w.extended(0, exampleNames(), func() {
		w.section(tagStatuses, func() { w.status(want.statuses[0]); w.status(want.statuses[1]) })
		w.section(tagDiffs, func() { w.diff(&want.diffs[0]) })
		w.section(tagVector, func() { w.number(1); w.b = append(w.b, want.vector.digits...) })
	})
	if !bytes.Equal(w.b, fromHex(t, extendedHello)) {
		t.Errorf("wrote % x, want %s", w.b, extendedHello)
	}
	var got message
	if !got.parse(w.b, block+7, exampleNames()) || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, want %+v", got, want)
	}
}

func TestANameIsAsShortAsTheKnownRoutersAllow(t *testing.T) {
	const id = 0x0a123456
	var known names
	for _, step := range []struct {
		add  packet.RouterID
		size int
	}{{1, 5}, {id, 1}, {id + oneByteNames, 2}, {id + twoByteNames, 5}} {
		known.add(step.add)
		b := known.append(nil, id, 0)
		if got, _ := known.read(&reader{b: b}); len(b) != step.size || got != id {
			t.Errorf("with %s known, % x reads as %s", step.add, b, got)
		}
	}
	if got, _ := known.read(&reader{b: []byte{id % oneByteNames}}); got != unknownRouter {
		t.Errorf("a name that two routers have reads as %s", got)
	}
	known.remove(id + oneByteNames)
	if b := known.append(nil, id, 0); len(b) != 1 {
		t.Errorf("once the other has left, the name is % x", b)
	}
}
