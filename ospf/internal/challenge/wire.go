package challenge

import (
	"crypto/sha256"
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/packet"
)

// Kind is that of the private TLV, and of the private LSA that carries challenges over a one-way link.
const Kind = 32

const (
	indexLen, countsLen     = 2, 2
	challengeLen, answerLen = 12, 8
	emptyTLVLen             = 4 + 6 + indexLen
	// LeastRoom is what a Hello must leave for the TLV: enough for one challenge and one answer.
	LeastRoom = emptyTLVLen + 4 + challengeLen + answerLen
	// mostEach bounds the challenges, and the answers, in a Hello.
	mostEach = 32
)

var be = binary.BigEndian

// challenges is a list as it is on the wire: a router ID and a nonce each.
type challenges []byte

func (l challenges) nonceFor(id packet.RouterID) (uint64, bool) {
	for ; len(l) >= challengeLen; l = l[challengeLen:] {
		if packet.RouterID(be.Uint32(l)) == id {
			return be.Uint64(l[4:]), true
		}
	}
	return 0, false
}

func (c *challenge) append(b []byte) []byte {
	return be.AppendUint64(be.AppendUint32(b, uint32(c.to.ID)), c.nonce)
}

type message struct {
	index      uint32
	challenges challenges
	answerList []byte
}

func parse(p *packet.Packet) (m message, ok bool) {
	b, _ := private.Find(p.LLS, Kind)
	if len(b) < indexLen {
		return m, false
	}
	m.index = uint32(be.Uint16(b))<<16 | uint32(p.AuthReserved)
	if b = b[indexLen:]; len(b) < countsLen {
		return m, true
	}
	asked, answered, b := challengeLen*int(b[0]), answerLen*int(b[1]), b[countsLen:]
	if len(b) < asked+answered {
		return m, false
	}
	m.challenges, m.answerList = b[:asked], b[asked:asked+answered]
	return m, true
}

func (m message) answers(want [answerLen]byte) bool {
	for a := range slices.Chunk(m.answerList, answerLen) {
		if [answerLen]byte(a) == want {
			return true
		}
	}
	return false
}

// answer ties a nonce to the answerer's index and address. An OSPFv2 digest need not cover the address,
// and does not join an LLS block to its packet.
func answer(nonce uint64, index uint32, from netip.Addr) [answerLen]byte {
	addr := from.As16()
	b := be.AppendUint32(be.AppendUint64(make([]byte, 0, 32), nonce), index)
	sum := sha256.Sum256(append(b, addr[:]...))
	return [answerLen]byte(sum[:])
}

// NextTLV returns the TLV for the next Hello. What does not fit in room bytes takes its turn in later ones.
func (t *Table) NextTLV(now time.Duration, room int) packet.TLV {
	t.expire(now)
	b := be.AppendUint16(private.Append(nil, Kind), uint16(t.index>>16))
	pairs := 1 + max(room-LeastRoom, 0)/(challengeLen+answerLen)
	asked, answered := min(len(t.challenges), pairs, mostEach), min(len(t.asks), pairs, mostEach)
	if asked+answered > 0 {
		b = append(b, byte(asked), byte(answered))
	}
	for _, c := range t.challenges[:asked] {
		b = c.append(b)
		c.sent++
		c.left--
	}
	for _, a := range t.asks[:answered] {
		sum := answer(a.nonce, t.index, t.self.Addr)
		b = append(b, sum[:]...)
		a.left--
	}
	t.challenges, t.asks = toBack(t.challenges, asked), toBack(t.asks, answered)
	return packet.TLV{Type: private.Type, Value: b}
}

// toBack moves the first entries of a list to its end.
func toBack[T any](list []T, count int) []T { return append(list[count:], list[:count]...) }

// Strip removes the TLV from a list.
func Strip(tlvs []packet.TLV) []packet.TLV {
	return slices.DeleteFunc(tlvs, func(t packet.TLV) bool {
		_, ours := private.Cut(t.Value, Kind)
		return ours && t.Type == private.Type
	})
}

// Link is the engine's side of an interface. An overlay that uses one-way links carries challenges
// to the routers that cannot hear our Hellos.
type Link interface {
	// Challenges returns nil on an interface without a key.
	Challenges() *Table
}

// AppendOverdue appends the challenges that our Hellos do not seem to get across, by rising router ID.
func (t *Table) AppendOverdue(b []byte) []byte {
	overdue := slices.DeleteFunc(slices.Clone(t.challenges), func(c *challenge) bool { return c.sent < overdueHellos })
	overdue = overdue[:min(len(overdue), mostEach)]
	slices.SortFunc(overdue, func(a, b *challenge) int { return a.to.ID.Addr().Compare(b.to.ID.Addr()) })
	for _, c := range overdue {
		b = c.append(b)
	}
	return b
}

// TakeOverdue answers a list from [Table.AppendOverdue] that came in an LSA.
func (t *Table) TakeOverdue(h packet.LSAHeader, list []byte) {
	const noIndex = 0
	t.noteAsk(h.Adv, noIndex, uint32(h.Seq), list)
}
