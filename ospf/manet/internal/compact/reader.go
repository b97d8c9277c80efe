package compact

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// reader takes a section apart. After a fault it is empty and returns zeros.
type reader struct {
	b      []byte
	sender packet.RouterID
	names  *names // set within the section of version 2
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

// id reads a router and so many bits of form.
func (r *reader) id(bits int) (id packet.RouterID, form uint32) {
	if r.names == nil {
		n := r.number(1<<(32+bits) - 1)
		return packet.RouterID(n>>bits) ^ r.sender, uint32(n & (1<<bits - 1))
	}
	if id, _ = r.names.read(r); bits > 0 {
		form = uint32(r.number(firstMetric + math.MaxUint16))
	}
	return id, form
}

// parse reads a TLV's payload into m, reusing its slices, and reports whether it is well formed.
func (m *message) parse(b []byte, sender packet.RouterID, known *names) bool {
	*m = message{statuses: m.statuses[:0], diffs: m.diffs[:0], headers: m.headers[:0], requests: m.requests[:0], edits: m.edits[:0]}
	r := reader{b: b, sender: sender}
	m.count = uint8(r.fixed(1))
	m.next = time.Duration(r.number(math.MaxUint32)) * intervalUnit
	m.parseSections(&r, known)
	return !r.bad && m.next > 0
}

func (m *message) parseSections(r *reader, known *names) {
	for len(r.b) > 0 {
		head := r.number(math.MaxUint32)
		size := int(head >> tagBits)
		if size > len(r.b) {
			r.fail()
			return
		}
		section := reader{b: r.b[:size], sender: r.sender, names: r.names, last: firstLink}
		r.b = r.b[size:]
		if tag := head & tagMask; tag == tagExtended && r.names == nil {
			m.extended, m.radio, section.names = true, uint8(section.fixed(1)), known
			m.parseSections(&section, nil)
		} else {
			m.parseSection(&section, tag)
		}
		if section.bad {
			r.fail()
		}
	}
}

func (m *message) parseSection(r *reader, tag uint64) {
	for len(r.b) > 0 {
		switch {
		case tag == tagDigest:
			m.contents, m.hasContents = r.fixed(4), true
			if len(r.b) > 0 {
				m.topology, m.hasTopology = r.fixed(4), true
			}
			return
		case tag == tagStatuses:
			m.statuses = append(m.statuses, r.status())
		case tag == tagDiffs:
			m.parseDiff(r)
		case tag == tagHeaders:
			origin, _ := r.id(0)
			m.headers = append(m.headers, header{origin, uint16(r.fixed(2)), uint8(r.fixed(1))})
		case tag == tagRequests:
			origin, form := r.id(1)
			of, _ := r.id(0)
			m.requests = append(m.requests, request{origin, of, form == 1})
		case tag == tagVector && r.names != nil:
			m.vector.first = int(r.number(math.MaxInt32 / 2))
			m.vector.digits = r.b
			return
		default:
			return // from a later release
		}
	}
}

func (r *reader) status() (s linkStatus) {
	if r.names == nil {
		to, code := r.id(formBits)
		return linkStatus{to: to, code: linkCode(code)}
	}
	s.to, s.short = r.names.read(r)
	b := r.fixed(1)
	if linkCode(b>>qualityBits) == linkPrefix {
		s.radio = uint8(r.fixed(1))
		b = r.fixed(1)
	}
	s.code, s.quality = linkCode(b>>qualityBits), float64(b&qualityMax)/qualityMax
	return s
}

func (m *message) parseDiff(r *reader) {
	bits, many := formBits, manyEdits
	if r.names != nil {
		bits, many = 0, manyShortEdits
	}
	origin, form := r.id(bits)
	head := uint16(r.fixed(2))
	d := diff{origin: origin, seq: head & seqMask, check: uint16(r.fixed(2)), age: youngAge}
	count := int(head>>seqBits) & many
	if count == many {
		count += int(r.number(uint64(len(r.b))))
	}
	if r.names != nil && head>>seqBits&hasForm != 0 {
		form = r.fixed(1)
	}
	if d.whole = form == formWhole; form > formWhole {
		r.fail()
	} else if form != formShort {
		d.mark, d.age = uint8(r.fixed(1)), uint16(r.number(packet.MaxAge-1))
	}
	start := len(m.edits)
	for ; count > 0 && !r.bad; count-- {
		m.edits = append(m.edits, r.edit())
	}
	d.edits = m.edits[start:]
	m.diffs = append(m.diffs, d)
}

func (r *reader) edit() edit {
	to, form := r.id(formBits)
	e := edit{link: packet.RouterLink{Type: packet.LinkPointToPoint, ID: packet.ID(to)}}
	if form == editGone {
		e.gone = true
		return e
	}
	if e.inherit = form != editFull; !e.inherit {
		e.link.Flags, e.link.Data = uint8(r.fixed(1)), packet.ID(r.number(math.MaxUint32))
	}
	if form >= firstMetric {
		r.last.Metric = uint16(form - firstMetric)
	} else if form != editSame {
		r.last.Metric, r.last.NeighborInterface = uint16(r.number(math.MaxUint16)), uint32(r.number(math.MaxUint32))
	}
	e.link.Metric, e.link.NeighborInterface = r.last.Metric, r.last.NeighborInterface
	return e
}
