package mprospf

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/gospf/gospf/ospf/manet"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/packet"
)

// The LLS TLVs and their flags (RFC 5449 §6).
const (
	typeFMPR   = 3
	typeMetric = 4
	typePMPR   = 5

	flagUniform = 0x02 // in both METRIC-MPR and PMPR
	flagReverse = 0x01 // in METRIC-MPR
	flagSynch   = 0x01 // in PMPR

	unknownCost = 0xffff
)

var be = binary.BigEndian

var errCounts = errors.New("its RFC 5449 TLVs are cut short, or count more neighbors than they list, and are ignored")

// announcement is a Hello's neighbor list with its TLVs. It aliases the packet.
type announcement struct {
	willingness int
	symmetric   []packet.RouterID // on the interface, Flooding-MPRs first
	relays      int
	metrics     [2]costs // direct and reverse, in the order of symmetric

	all             radio.IDs // on all interfaces: Path-MPRs, then others that are adjacent, then the rest
	paths, adjacent int
	back            costs // from each of all to the sender
	synch           bool
}

// costs is a list of costs on the wire. One cost stands for all if uniform is set.
type costs struct {
	list    []byte
	uniform bool
}

func (c costs) at(i int) uint16 {
	if c.uniform {
		i = 0
	}
	if i < 0 || 2*i+2 > len(c.list) {
		return unknownCost
	}
	return be.Uint16(c.list[2*i:])
}

// holds allows for padding that the sender counted in the TLV's length.
func (c costs) holds(n int) bool {
	if c.uniform {
		n = min(n, 1)
	}
	return len(c.list) >= 2*n
}

// parse reads the TLVs of a Hello whose FMPR TLV has the value fmpr.
func parse(neighbors []packet.RouterID, fmpr []byte, tlvs []packet.TLV) (a announcement, err error) {
	if len(fmpr) < 4 || int(fmpr[1]) > len(neighbors) || fmpr[2] > fmpr[1] {
		return a, errCounts
	}
	a.willingness = min(max(int(fmpr[0]), 1), 6)
	a.symmetric, a.relays = neighbors[:fmpr[1]], int(fmpr[2])
	for _, t := range tlvs {
		if t.Type == typeMetric && !a.parseMetric(t.Value) || t.Type == typePMPR && !a.parsePMPR(t.Value) {
			return announcement{}, errCounts
		}
	}
	return a, nil
}

func (a *announcement) parseMetric(b []byte) bool {
	if len(b) < 2 {
		return false
	}
	c := costs{b[2:], b[1]&flagUniform != 0}
	a.metrics[b[1]&flagReverse] = c
	return c.holds(len(a.symmetric))
}

func (a *announcement) parsePMPR(b []byte) bool {
	if len(b) < 4 || b[1] > b[0] || b[2] > b[1] || len(b) < 4+4*int(b[0]) {
		return false
	}
	end := 4 + 4*int(b[0])
	a.all, a.adjacent, a.paths, a.synch = b[4:end], int(b[1]), int(b[2]), b[3]&flagSynch != 0
	a.back = costs{b[end:], b[3]&flagUniform != 0}
	return a.back.holds(a.all.Len())
}

// appendLinks appends the sender's links on all its interfaces, by rising ID. Where the cost towards the sender
// is not known yet, the opposite one stands in, so that a new link does not cause a passing selection.
func (a *announcement) appendLinks(links []manet.Link) []manet.Link {
	for i, id := range a.symmetric {
		links = append(links, manet.Link{ID: id, Cost: a.metrics[0].at(i), Back: a.metrics[flagReverse].at(i)})
	}
	links = radio.SortLinks(links)
	here := len(links)
	for i := range a.all.Len() {
		id, back := a.all.At(i), a.back.at(i)
		if at, ok := slices.BinarySearchFunc(links[:here], id, compareID); ok {
			links[at].Back = min(links[at].Back, back)
		} else {
			links = append(links, manet.Link{ID: id, Cost: unknownCost, Back: back})
		}
	}
	for i, l := range links {
		if l.Back == unknownCost {
			links[i].Back = l.Cost
		}
	}
	if len(links) > here {
		return radio.SortLinks(links)
	}
	return links
}

func compareID(l manet.Link, id packet.RouterID) int { return cmp.Compare(l.ID, id) }

// appendCosts appends costs, or just one if they are all the same, and reports whether they were.
func appendCosts(b []byte, list []uint16) (_ []byte, uniform bool) {
	uniform = len(list) > 0 && slices.Min(list) == slices.Max(list)
	if uniform {
		list = list[:1]
	}
	for _, c := range list {
		b = be.AppendUint16(b, c)
	}
	return b, uniform
}
