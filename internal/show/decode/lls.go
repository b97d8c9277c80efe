package decode

import (
	"bytes"
	"encoding/hex"
	"slices"

	"github.com/gospf/gospf/ospf/packet"
)

// llsView has the fields of every LLS TLV. Those of other types stay empty.
type llsView struct {
	Name        string            `json:"name" text:"-"`
	Type        uint16            `json:"type"`
	Flags       []string          `json:"flags,omitempty"`
	Sequence    *uint32           `json:"sequence,omitempty"`
	Willingness *uint8            `json:"willingness,omitempty"`
	Symmetric   []packet.RouterID `json:"symmetric,omitempty"`
	Adjacent    []packet.RouterID `json:"adjacent,omitempty"`
	FloodingMPR []packet.RouterID `json:"flooding-mprs,omitempty"`
	PathMPR     []packet.RouterID `json:"path-mprs,omitempty"`
	Routers     []packet.RouterID `json:"routers,omitempty"`
	Added       []packet.RouterID `json:"added,omitempty"`
	Dropped     []packet.RouterID `json:"dropped,omitempty"`
	Counts      []int             `json:"counts,omitempty"`
	DR          *packet.RouterID  `json:"dr,omitempty"`
	BDR         *packet.RouterID  `json:"bdr,omitempty"`
	DefaultCost *uint16           `json:"default-cost,omitempty"`
	Costs       []uint16          `json:"costs,omitempty"`
	MTU         *uint32           `json:"mtu,omitempty"`
	InterfaceID *uint32           `json:"interface-id,omitempty"`
	Enterprise  *uint32           `json:"enterprise,omitempty"`
	Index       string            `json:"index,omitempty"`
	Challenges  []string          `json:"challenges,omitempty"`
	Answers     []string          `json:"answers,omitempty"`
	Value       string            `json:"value,omitempty"`
}

// tlvInput is a TLV's value, and what it may refer to in its packet.
type tlvInput struct {
	b         []byte
	neighbors []packet.RouterID // of the Hello
	symmetric int               // from the FMPR TLV, or -1
	mark      uint16            // the reserved bits of its authentication data
}

// A tlvReader's read function gets at least min bytes, and reports whether they add up.
type tlvReader struct {
	name string
	min  int
	read func(*llsView, tlvInput) bool
}

const (
	tlvCryptoAuth = 2
	tlvFMPR       = 3
	tlvPrivate    = 32768 // and above (RFC 5613 §2.6)
)

var tlvReaders = map[uint16]tlvReader{
	1:             {"extended-options", 4, (*llsView).extendedOptions},
	tlvCryptoAuth: {"cryptographic-authentication", 4, (*llsView).cryptoAuth},
	tlvFMPR:       {"fmpr", 3, (*llsView).fmpr},
	4:             {"metric-mpr", 2, (*llsView).metricMPR},
	5:             {"pmpr", 4, (*llsView).pmpr},
	6:             {"state-check-sequence", 4, (*llsView).stateCheck},
	7:             {"neighbor-drop", 0, (*llsView).routerList},
	8:             {"request-from", 0, (*llsView).routerList},
	9:             {"full-state-for", 0, (*llsView).routerList},
	10:            {"active-overlapping-relay", 4, (*llsView).overlappingRelays},
	11:            {"willingness", 1, func(v *llsView, in tlvInput) bool { v.Willingness = &in.b[0]; return true }},
	14:            {"mdr-hello", 8, (*llsView).mdrHello},
	15:            {"mdr-dd", 8, (*llsView).mdrDD},
	16:            {"mdr-metric", 4, (*llsView).mdrMetric},
	17:            {"ipv6-mtu", 4, func(v *llsView, in tlvInput) bool { v.MTU = new(be.Uint32(in.b)); return true }},
	18:            {"local-interface-id", 4, func(v *llsView, in tlvInput) bool { v.InterfaceID = new(be.Uint32(in.b)); return true }},
	tlvPrivate:    {"private", 4, (*llsView).private},
}

// addLLS describes the LLS block, which is in the tail that follows the OSPF length.
func (v *packetView) addLLS(p *packet.Packet, tail []byte) {
	if p.Version == packet.V2 {
		tail = tail[len(p.Trailer):]
	}
	emptyBlock := len(tail) >= 4 && be.Uint16(tail[2:]) == 1
	if p.Options()&packet.OptL(p.Version) != 0 && len(p.LLS) == 0 && !emptyBlock {
		v.errorf("the L option is set, but the LLS block is missing or malformed")
	}
	in := tlvInput{neighbors: p.Hello.Neighbors, symmetric: -1, mark: p.AuthReserved}
	if i := slices.IndexFunc(p.LLS, func(t packet.TLV) bool { return t.Type == tlvFMPR && len(t.Value) > 1 }); i >= 0 {
		in.symmetric = int(p.LLS[i].Value[1])
	}
	for _, t := range p.LLS {
		in.b = t.Value
		r, known := tlvReaders[min(t.Type, tlvPrivate)]
		view := llsView{Name: r.name, Type: t.Type}
		if !known {
			view.Name, view.Value = "unknown", hex.EncodeToString(t.Value)
		} else if len(t.Value) < r.min || !r.read(&view, in) {
			view = llsView{Name: r.name, Type: t.Type, Value: hex.EncodeToString(t.Value)}
			v.errorf("LLS TLV %d (%s): its counts or length do not fit the packet", t.Type, r.name)
		}
		v.LLS = append(v.LLS, view)
	}
}

func routerIDs(b []byte) (ids []packet.RouterID) {
	for ; len(b) >= 4; b = b[4:] {
		ids = append(ids, packet.RouterID(be.Uint32(b)))
	}
	return ids
}

// readCosts takes n costs, and ignores padding after them.
func (v *llsView) readCosts(b []byte, n int) bool {
	for ; len(v.Costs) < n && len(b) >= 2; b = b[2:] {
		v.Costs = append(v.Costs, be.Uint16(b))
	}
	return len(v.Costs) == n
}

// RFC 5613 §2.4, RFC 5820 §5.
func (v *llsView) extendedOptions(in tlvInput) bool {
	v.Flags = bitNames(be.Uint32(in.b), []string{"LR", "RS", "I", "F"})
	return true
}

// RFC 5613 §2.5.
func (v *llsView) cryptoAuth(in tlvInput) bool {
	v.Sequence, v.Value = new(be.Uint32(in.b)), hex.EncodeToString(in.b[4:])
	return true
}

// RFC 5613 §2.6.
func (v *llsView) private(in tlvInput) bool {
	v.Enterprise = new(be.Uint32(in.b))
	if payload, ok := bytes.CutPrefix(in.b, challengeStart); ok {
		return v.challenge(payload, in.mark)
	}
	v.Value = hex.EncodeToString(in.b[4:])
	return true
}

// RFC 5449 §6.1. The counts index the Hello's neighbors.
func (v *llsView) fmpr(in tlvInput) bool {
	symmetric, relays := int(in.b[1]), int(in.b[2])
	if relays > symmetric || symmetric > len(in.neighbors) {
		return false
	}
	v.Willingness, v.Symmetric, v.FloodingMPR = &in.b[0], in.neighbors[:symmetric], in.neighbors[:relays]
	return true
}

// RFC 5449 §6.2.
func (v *llsView) metricMPR(in tlvInput) bool {
	v.Flags = bitNames(uint32(be.Uint16(in.b)), []string{"R", "U"})
	n := in.symmetric
	if slices.Contains(v.Flags, "U") {
		n = 1
	} else if n < 0 {
		n = len(in.b)/2 - 1
	}
	return v.readCosts(in.b[2:], n)
}

// RFC 5449 §6.3.
func (v *llsView) pmpr(in tlvInput) bool {
	symmetric, adjacent, relays, b := int(in.b[0]), int(in.b[1]), int(in.b[2]), in.b[4:]
	if relays > adjacent || adjacent > symmetric || len(b) < 4*symmetric {
		return false
	}
	v.Flags, v.Symmetric = bitNames(uint32(in.b[3]), []string{"S", "U"}), routerIDs(b[:4*symmetric])
	v.Adjacent, v.PathMPR = v.Symmetric[:adjacent], v.Symmetric[:relays]
	n := symmetric
	if slices.Contains(v.Flags, "U") {
		n = min(n, 1)
	}
	return v.readCosts(b[4*symmetric:], n)
}

// RFC 5820 §3.2.2.
func (v *llsView) stateCheck(in tlvInput) bool {
	v.Sequence = new(uint32(be.Uint16(in.b)))
	v.Flags = bitNames(uint32(be.Uint16(in.b[2:])), []string{13: "N", 14: "FS", 15: "R"})
	return true
}

// RFC 5820 §3.2.3 to §3.2.5.
func (v *llsView) routerList(in tlvInput) bool {
	v.Routers = routerIDs(in.b)
	return len(in.b)%4 == 0
}

// RFC 5820 §3.3.6.
func (v *llsView) overlappingRelays(in tlvInput) bool {
	added, ids := int(in.b[0]), routerIDs(in.b[4:])
	if added > len(ids) {
		return false
	}
	v.Flags, v.Added, v.Dropped = bitNames(uint32(in.b[1]), []string{6: "N", 7: "A"}), ids[:added], ids[added:]
	return len(in.b)%4 == 0
}

// RFC 5614 A.2.3.
func (v *llsView) mdrHello(in tlvInput) bool {
	const bothFlags = 0x03
	high, low := in.b[2], in.b[3]
	flags := uint32(high&^bothFlags)<<8 | uint32(low|high&bothFlags) // NRL's daemon has them in the high byte
	v.Sequence, v.Flags = new(uint32(be.Uint16(in.b))), bitNames(flags, []string{"D", "A"})
	for _, n := range in.b[4:8] {
		v.Counts = append(v.Counts, int(n))
	}
	return true
}

// RFC 5614 A.2.4.
func (v *llsView) mdrDD(in tlvInput) bool {
	ids := routerIDs(in.b)
	v.DR, v.BDR = &ids[0], &ids[1]
	return true
}

// RFC 5614 A.2.5.
func (v *llsView) mdrMetric(in tlvInput) bool {
	v.DefaultCost, v.Flags = new(be.Uint16(in.b)), bitNames(uint32(be.Uint16(in.b[2:])), []string{"I"})
	b := in.b[4:]
	if !slices.Contains(v.Flags, "I") {
		return v.readCosts(b, len(b)/2)
	}
	n := len(b) / 6
	v.Routers = routerIDs(b[:4*n])
	return v.readCosts(b[4*n:], n)
}
