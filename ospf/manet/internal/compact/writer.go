package compact

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/gospf/gospf/ospf/packet"
)

// writer builds a message. Version 1 writes a router ID as its difference in bits from the sender's.
type writer struct {
	b      []byte
	sender packet.RouterID
	names  *names // set within the section of version 2
	last   packet.RouterLink
}

func newWriter(b []byte, sender packet.RouterID) writer {
	return writer{b: b, sender: sender, last: firstLink}
}

func (w *writer) number(n uint64) { w.b = binary.AppendUvarint(w.b, n) }
func (w *writer) uint16(n uint16) { w.b = binary.BigEndian.AppendUint16(w.b, n) }
func (w *writer) uint32(n uint32) { w.b = binary.BigEndian.AppendUint32(w.b, n) }

// id writes a router and so many bits of form.
func (w *writer) id(id packet.RouterID, bits int, form uint8) {
	if w.names == nil {
		w.number(uint64(id^w.sender)<<bits | uint64(form))
	} else if w.b = w.names.append(w.b, id, w.sender); bits > 0 {
		w.b = append(w.b, form)
	}
}

func (w *writer) start(count uint8, next time.Duration) {
	w.b = append(w.b, count)
	w.number(uint64((next + intervalUnit - 1) / intervalUnit))
}

// section appends what fill writes as a section, unless that is nothing.
func (w *writer) section(tag uint64, fill func()) {
	start := len(w.b)
	w.last = firstLink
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

// extended appends the section of version 2.
func (w *writer) extended(radio uint8, n *names, fill func()) {
	w.section(tagExtended, func() {
		w.b, w.names = append(w.b, radio), n
		fill()
		w.names = nil
	})
}

func (w *writer) status(s linkStatus) {
	switch {
	case w.names == nil:
		w.id(s.to, formBits, uint8(s.code))
		return
	case s.short:
		w.id(s.to, 0, 0)
	default:
		w.b = appendFullName(w.b, s.to, w.sender)
	}
	if s.radio != 0 {
		w.b = append(w.b, byte(linkPrefix)<<qualityBits, s.radio)
	}
	w.b = append(w.b, byte(s.code)<<qualityBits|byte(math.Round(s.quality*qualityMax)))
}

func (w *writer) header(h header) {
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

func (w *writer) diff(d *diff) {
	form := uint8(formShort)
	if d.whole {
		form = formWhole
	} else if d.mark != 0 || d.age != youngAge {
		form = formAged
	}
	many, flags := manyEdits, 0
	if w.names == nil {
		w.id(d.origin, formBits, form)
	} else {
		w.id(d.origin, 0, 0)
		if many = manyShortEdits; form != formShort {
			flags = hasForm
		}
	}
	w.uint16(uint16(min(len(d.edits), many)|flags)<<seqBits | d.seq&seqMask)
	w.uint16(d.check)
	if len(d.edits) >= many {
		w.number(uint64(len(d.edits) - many))
	}
	if flags == hasForm {
		w.b = append(w.b, form)
	}
	if form != formShort {
		w.b = append(w.b, d.mark)
		w.number(uint64(d.age))
	}
	for _, e := range d.edits {
		w.edit(e)
	}
}

func (w *writer) edit(e edit) {
	to, sameInterface := packet.RouterID(e.link.ID), e.link.NeighborInterface == w.last.NeighborInterface
	switch {
	case e.gone:
		w.id(to, formBits, editGone)
		return
	case !e.inherit:
		w.id(to, formBits, editFull)
		w.b = append(w.b, e.link.Flags)
		w.number(uint64(e.link.Data))
	case sameInterface && w.names != nil:
		w.id(to, 0, 0)
		w.number(firstMetric + uint64(e.link.Metric))
		w.last = e.link
		return
	case sameInterface && e.link.Metric == w.last.Metric:
		w.id(to, formBits, editSame)
		return
	default:
		w.id(to, formBits, editMetric)
	}
	w.number(uint64(e.link.Metric))
	w.number(uint64(e.link.NeighborInterface))
	w.last = e.link
}
