package mdrospf

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/packet"
)

// The LLS TLVs (appendix A.2).
const (
	typeHello  = 14
	typeDD     = 15
	typeMetric = 16
)

// The layout of the MDR-Hello TLV, which starts with the sequence number (A.2.3).
const (
	helloFlagsAt  = 2
	helloCountsAt = 4
	helloLen      = 8

	// NRL's daemon has the flags in the other byte than the RFC. Both places are set, and either is accepted.
	flagDifferential = 0x0101
	flagAllAdjacent  = 0x0202
)

// The MDR-DD TLV holds the parent and the backup parent (A.2.4).
const ddLen = 2 * radio.IDLen

// The layout of the MDR-Metric TLV, which starts with the default cost (A.2.5).
const (
	metricFlagsAt   = 2
	metricHeaderLen = 4
	costLen         = 2
	flagIDs         = 0x0001
)

var be = binary.BigEndian

// Spoken reports whether a Hello with these TLVs is one of RFC 5614.
func Spoken(tlvs []packet.TLV) bool {
	_, ok := radio.Find(tlvs, typeHello)
	return ok
}

// list is one of the five that a Hello's neighbors are divided into, in their order (§4.1).
type list uint8

const (
	listDown list = iota
	listInit
	listDependent
	listSelected
	listOther
)

func (l list) bidirectional() bool { return l >= listDependent }

// entry is what a Hello says of one neighbor.
type entry struct {
	id   packet.RouterID
	list list
	cost uint16 // if it is bidirectional
}

// hello is what RFC 5614 adds to a Hello.
type hello struct {
	sequence     uint16
	differential bool
	allAdjacent  bool    // the A bit
	hasCosts     bool    // without a Metric TLV each link costs 1
	entries      []entry // by list
}

var (
	errHelloTLV  = errors.New("its MDR-Hello TLV is malformed, or counts more neighbors than the Hello lists")
	errMetricTLV = errors.New("its MDR-Metric TLV does not fit the neighbors that the Hello lists")
)

// parse reads a Hello that has the MDR-Hello TLV. It reuses the entries.
func (h *hello) parse(neighbors []packet.RouterID, tlvs []packet.TLV) error {
	b, _ := radio.Find(tlvs, typeHello)
	if len(b) < helloLen {
		return errHelloTLV
	}
	flags := be.Uint16(b[helloFlagsAt:])
	*h = hello{
		sequence: be.Uint16(b), entries: h.entries[:0],
		differential: flags&flagDifferential != 0, allAdjacent: flags&flagAllAdjacent != 0,
	}
	for l := listDown; l <= listOther; l++ {
		count := len(neighbors)
		if l < listOther {
			count = int(b[helloCountsAt+l])
		}
		downInFull := l == listDown && count > 0 && !h.differential // §4.2.1
		if count > len(neighbors) || downInFull {
			return errHelloTLV
		}
		for _, id := range neighbors[:count] {
			h.entries = append(h.entries, entry{id, l, 1})
		}
		neighbors = neighbors[count:]
	}
	if b, h.hasCosts = radio.Find(tlvs, typeMetric); h.hasCosts {
		return h.parseCosts(b)
	}
	return nil
}

// bidirectional returns the entries of lists 3 to 5.
func (h *hello) bidirectional() []entry {
	if at := slices.IndexFunc(h.entries, func(e entry) bool { return e.list.bidirectional() }); at >= 0 {
		return h.entries[at:]
	}
	return nil
}

func (h *hello) parseCosts(b []byte) error {
	if len(b) < metricHeaderLen {
		return errMetricTLV
	}
	entries, usual, costs := h.bidirectional(), be.Uint16(b), b[metricHeaderLen:]
	cost := func(at int) uint16 { return be.Uint16(costs[costLen*at:]) }
	if be.Uint16(b[metricFlagsAt:])&flagIDs == 0 {
		if len(costs) < costLen*len(entries) {
			return errMetricTLV
		}
		for at := range entries {
			entries[at].cost = cost(at)
		}
		return nil
	}
	end := len(costs) / (radio.IDLen + costLen) * radio.IDLen
	ids := radio.IDs(costs[:end])
	costs = costs[end:]
	for k := range entries {
		entries[k].cost = usual
		if at := ids.Index(entries[k].id); at >= 0 {
			entries[k].cost = cost(at)
		}
	}
	return nil
}

// appendTLV appends the value of the MDR-Hello TLV.
func (h *hello) appendTLV(b []byte) []byte {
	var flags uint16
	if h.differential {
		flags |= flagDifferential
	}
	if h.allAdjacent {
		flags |= flagAllAdjacent
	}
	var counts [listOther + 1]byte
	for _, e := range h.entries {
		counts[e.list]++
	}
	return append(be.AppendUint16(be.AppendUint16(b, h.sequence), flags), counts[:listOther]...)
}

// appendCosts appends the value of the MDR-Metric TLV, in the shorter of its two forms (§4.1).
func (h *hello) appendCosts(b []byte, usual uint16) []byte {
	entries, unusual := h.bidirectional(), 0
	for _, e := range entries {
		if e.cost != usual {
			unusual++
		}
	}
	b = be.AppendUint16(b, usual)
	if unusual*(radio.IDLen+costLen) > len(entries)*costLen {
		b = be.AppendUint16(b, 0)
		for _, e := range entries {
			b = be.AppendUint16(b, e.cost)
		}
		return b
	}
	b = be.AppendUint16(b, flagIDs)
	for _, e := range entries {
		if e.cost != usual {
			b = radio.AppendID(b, e.id)
		}
	}
	for _, e := range entries {
		if e.cost != usual {
			b = be.AppendUint16(b, e.cost)
		}
	}
	return b
}
