package compact

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// The wire format is released: a later version may add sections, but must not change these.

// The kinds of private TLV.
const (
	kindHello   = 17
	kindBuckets = 18
)

// The sections of a Hello's TLV. Each starts with a number: its length times 8, plus its tag.
const (
	tagDigest = iota
	tagGreetings
	tagNews
	tagHaves
	tagWants

	tagBits = 3
)

const promiseUnit = 50 * time.Millisecond

// message is what a Hello carries.
type message struct {
	count   uint8         // rises by one with each Hello
	promise time.Duration // the next Hello comes within this time

	contents, topology       uint32 // digests
	hasContents, hasTopology bool

	greetings []greeting
	news      []news
	haves     []have
	wants     []request

	edits []edit // backs those of news
}

// greeting is a word to one neighbor.
type greeting struct {
	to   packet.RouterID
	word word
}

type word uint8

const (
	wordAsk    word = iota // I hear you: do you hear me?
	wordAnswer             // I hear you
	wordLost               // I no longer hear you
)

// have tells which instance of a router-LSA the sender holds.
type have struct {
	origin packet.RouterID
	seq    uint16 // the low bits
	check  uint8  // the low bits
}

// request asks one neighbor for a router-LSA.
type request struct {
	origin, of packet.RouterID
	update     bool // in an LS Update; otherwise as whole news
}

// news is an instance of a router-LSA, told by how its point-to-point links differ from an earlier one's.
type news struct {
	origin packet.RouterID
	seq    uint16 // the low seqBits
	check  uint16
	whole  bool // edits name every link
	mark   uint8
	age    uint16
	edits  []edit
}

const (
	seqBits  = 13
	seqMask  = 1<<seqBits - 1
	manyEdit = 7 // the count field's greatest value: the rest follows as a number
	youngAge = 1 // of news that gives none
)

// The forms of news.
const (
	formShort = iota
	formAged  // with mark and age
	formWhole // the same, and whole
)

// edit gives a link to a router, or says that there is none.
type edit struct {
	link    packet.RouterLink
	gone    bool
	inherit bool // link.Data is that of the earlier instance's first link, and link.Flags is zero
}

// The forms of an edit.
const (
	editGone   = iota
	editSame   // with the metric and neighbor interface of the last link in the section
	editMetric // with its own
	editFull   // with flags and link data too
)

// firstLink stands in for the last link at the start of a section.
var firstLink = packet.RouterLink{Metric: 10}

// writer builds a section. Router IDs are written as their difference in bits from the sender's.
type writer struct {
	b      []byte
	sender packet.RouterID
	last   packet.RouterLink
}

func newWriter(b []byte, sender packet.RouterID) writer { return writer{b, sender, firstLink} }

func (w *writer) number(n uint64) { w.b = binary.AppendUvarint(w.b, n) }
func (w *writer) uint16(n uint16) { w.b = binary.BigEndian.AppendUint16(w.b, n) }
func (w *writer) uint32(n uint32) { w.b = binary.BigEndian.AppendUint32(w.b, n) }

func (w *writer) id(id packet.RouterID, formBits int, form uint8) {
	w.number(uint64(id^w.sender)<<formBits | uint64(form))
}

func (w *writer) start(count uint8, promise time.Duration) {
	w.b = append(w.b, count)
	w.number(uint64((promise + promiseUnit - 1) / promiseUnit))
}

// section appends what fill writes as a section, unless that is nothing.
func (w *writer) section(tag uint64, fill func()) {
	start := len(w.b)
	fill()
	size := len(w.b) - start
	if size == 0 {
		return
	}
	var head [binary.MaxVarintLen64]byte
	n := binary.PutUvarint(head[:], uint64(size)<<tagBits|tag)
	w.b = append(w.b, head[:n]...)
	copy(w.b[start+n:], w.b[start:start+size])
	copy(w.b[start:], head[:n])
}

func (w *writer) greeting(g greeting) { w.id(g.to, 2, uint8(g.word)) }

func (w *writer) have(h have) {
	w.id(h.origin, 0, 0)
	w.uint16(h.seq)
	w.b = append(w.b, h.check)
}

func (w *writer) request(r request) {
	var form uint8
	if r.update {
		form = 1
	}
	w.id(r.origin, 1, form)
	w.id(r.of, 0, 0)
}

func (w *writer) news(n *news) {
	form := uint8(formShort)
	if n.whole {
		form = formWhole
	} else if n.mark != 0 || n.age != youngAge {
		form = formAged
	}
	w.id(n.origin, 2, form)
	w.uint16(uint16(min(len(n.edits), manyEdit))<<seqBits | n.seq&seqMask)
	w.uint16(n.check)
	if len(n.edits) >= manyEdit {
		w.number(uint64(len(n.edits) - manyEdit))
	}
	if form != formShort {
		w.b = append(w.b, n.mark)
		w.number(uint64(n.age))
	}
	for _, e := range n.edits {
		w.edit(e)
	}
}

func (w *writer) edit(e edit) {
	to := packet.RouterID(e.link.ID)
	switch {
	case e.gone:
		w.id(to, 2, editGone)
		return
	case !e.inherit:
		w.id(to, 2, editFull)
		w.b = append(w.b, e.link.Flags)
		w.number(uint64(e.link.Data))
	case e.link.Metric == w.last.Metric && e.link.NeighborInterface == w.last.NeighborInterface:
		w.id(to, 2, editSame)
		return
	default:
		w.id(to, 2, editMetric)
	}
	w.number(uint64(e.link.Metric))
	w.number(uint64(e.link.NeighborInterface))
	w.last = e.link
}

// reader takes a section apart. After a fault it is empty and returns zeros.
type reader struct {
	b      []byte
	sender packet.RouterID
	last   packet.RouterLink
	bad    bool
}

func (r *reader) fail() { r.b, r.bad = nil, true }

func (r *reader) number(limit uint64) uint64 {
	n, size := binary.Uvarint(r.b)
	if size <= 0 || n > limit {
		r.fail()
		return 0
	}
	r.b = r.b[size:]
	return n
}

func (r *reader) fixed(size int) (n uint32) {
	if len(r.b) < size {
		r.fail()
		return 0
	}
	for _, b := range r.b[:size] {
		n = n<<8 | uint32(b)
	}
	r.b = r.b[size:]
	return n
}

func (r *reader) id(formBits int) (packet.RouterID, uint8) {
	n := r.number(1<<(32+formBits) - 1)
	return packet.RouterID(n>>formBits) ^ r.sender, uint8(n & (1<<formBits - 1))
}

// parse reads a TLV's payload into m, reusing its slices, and reports whether it is well formed.
func (m *message) parse(b []byte, sender packet.RouterID) bool {
	*m = message{greetings: m.greetings[:0], news: m.news[:0], haves: m.haves[:0], wants: m.wants[:0], edits: m.edits[:0]}
	r := reader{b: b}
	m.count = uint8(r.fixed(1))
	m.promise = time.Duration(r.number(math.MaxUint32)) * promiseUnit
	for len(r.b) > 0 {
		head := r.number(math.MaxUint32)
		size := int(head >> tagBits)
		if size > len(r.b) {
			return false
		}
		section := reader{b: r.b[:size], sender: sender, last: firstLink}
		r.b = r.b[size:]
		if m.parseSection(&section, head&(1<<tagBits-1)); section.bad {
			return false
		}
	}
	return !r.bad && m.promise > 0
}

func (m *message) parseSection(r *reader, tag uint64) {
	for len(r.b) > 0 {
		switch tag {
		case tagDigest:
			m.contents, m.hasContents = r.fixed(4), true
			if len(r.b) > 0 {
				m.topology, m.hasTopology = r.fixed(4), true
			}
			return
		case tagGreetings:
			to, form := r.id(2)
			m.greetings = append(m.greetings, greeting{to, word(form)})
		case tagNews:
			m.parseNews(r)
		case tagHaves:
			origin, _ := r.id(0)
			m.haves = append(m.haves, have{origin, uint16(r.fixed(2)), uint8(r.fixed(1))})
		case tagWants:
			origin, form := r.id(1)
			of, _ := r.id(0)
			m.wants = append(m.wants, request{origin, of, form == 1})
		default:
			return // from a later release
		}
	}
}

func (m *message) parseNews(r *reader) {
	origin, form := r.id(2)
	head := uint16(r.fixed(2))
	n := news{origin: origin, seq: head & seqMask, check: uint16(r.fixed(2)), whole: form == formWhole, age: youngAge}
	count := int(head >> seqBits)
	if count == manyEdit {
		count += int(r.number(uint64(len(r.b))))
	}
	if form > formWhole {
		r.fail()
	} else if form != formShort {
		n.mark, n.age = uint8(r.fixed(1)), uint16(r.number(packet.MaxAge-1))
	}
	start := len(m.edits)
	for ; count > 0 && !r.bad; count-- {
		m.edits = append(m.edits, r.edit())
	}
	n.edits = m.edits[start:]
	m.news = append(m.news, n)
}

func (r *reader) edit() edit {
	to, form := r.id(2)
	e := edit{link: packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(to)}}
	if form == editGone {
		e.gone = true
		return e
	}
	if e.inherit = form != editFull; !e.inherit {
		e.link.Flags, e.link.Data = uint8(r.fixed(1)), packet.ID(r.number(math.MaxUint32))
	}
	if form != editSame {
		r.last.Metric, r.last.NeighborInterface = uint16(r.number(math.MaxUint16)), uint32(r.number(math.MaxUint32))
	}
	e.link.Metric, e.link.NeighborInterface = r.last.Metric, r.last.NeighborInterface
	return e
}
