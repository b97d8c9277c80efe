package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// The TLVs of RFC 5614 A.2.
const (
	tlvMDRHello  = 14
	tlvMDRDD     = 15
	tlvMDRMetric = 16
)

// Flags of the MDR-Hello TLV. NRL's daemon has them a byte higher, so neighbors set both unless a case is about that.
const (
	mdrDifferential = 0x0001
	mdrAllAdjacent  = 0x0002
	inBothBytes     = 0x0101
)

// The lists of a Hello (§4.1).
const (
	listLost = iota
	listInit
	listDependent
	listAdvertised
	listOther
	listCount
)

// mdr is a neighbor that speaks RFC 5614. Its Hellos follow its fields.
type mdr struct {
	*Peer
	// list is the one that has the router, unless the neighbor is OneWay.
	list int
	// hears are its other bidirectional neighbors.
	hears    []packet.RouterID
	flags    uint16
	sequence uint16
}

func mdrLink(t *T) *tester.Link {
	t.Require(target.MANETDesignatedRouters)
	return radio(t, target.MDR)
}

// mdrPeer returns a silent MDR Other. The router's priority is 1.
func mdrPeer(l *tester.Link, rank tester.Rank, priority uint8) *mdr {
	m := &mdr{Peer: l.Peer(rank), list: listOther}
	m.Priority, m.Edit = priority, m.signal
	return m
}

func (m *mdr) signal(p *packet.Packet) {
	switch {
	case p.Type == packet.TypeHello:
		var lists [listCount][]packet.RouterID
		lists[m.list] = p.Hello.Neighbors
		lists[listOther] = append(lists[listOther], m.hears...)
		m.sequence++
		value := be.AppendUint16(be.AppendUint16(nil, m.sequence), m.flags)
		for _, list := range lists[:listOther] {
			value = append(value, byte(len(list)))
		}
		p.Hello.Options |= packet.OptV3L
		p.Hello.Neighbors, p.LLS = slices.Concat(lists[:]...), []packet.TLV{{Type: tlvMDRHello, Value: value}}
	case p.Type == packet.TypeDD && p.DD.Flags&packet.DDInit != 0:
		p.DD.Options |= packet.OptV3L
		p.LLS = []packet.TLV{{Type: tlvMDRDD, Value: appendIDs(nil, packet.RouterID(m.DR), packet.RouterID(m.BDR))}}
	}
}

// leads makes the neighbor an MDR.
func (m *mdr) leads() *mdr {
	m.DR = m.Self()
	return m
}

// inRange lets the neighbors all hear each other.
func inRange(peers ...*mdr) {
	for _, m := range peers {
		for _, other := range peers {
			if other != m {
				m.hears = append(m.hears, other.ID)
			}
		}
	}
}

func greet(peers ...*mdr) {
	for _, m := range peers {
		m.Hello()
	}
}

// listsOf divides a Hello's neighbors. They are all empty if its TLV makes no sense.
func listsOf(s *Seen) (lists [listCount][]packet.RouterID) {
	value, rest := tlv(s, tlvMDRHello), s.Hello.Neighbors
	if len(value) != 8 {
		return lists
	}
	for n, size := range value[4:] {
		if int(size) > len(rest) {
			return [listCount][]packet.RouterID{}
		}
		lists[n], rest = rest[:size], rest[size:]
	}
	lists[listOther] = rest
	return lists
}

func mdrFlagsOf(s *Seen) uint16 {
	if value := tlv(s, tlvMDRHello); len(value) == 8 {
		return be.Uint16(value[2:])
	}
	return 0
}

func inList(m *mdr, list int) tester.Match {
	return hello.Where(fmt.Sprint("with ", m.ID, " in list ", list+1), func(s *Seen) bool { return slices.Contains(listsOf(s)[list], m.ID) })
}

func bidirectional(m *mdr) tester.Match {
	return hello.Where(fmt.Sprint("with ", m.ID, " in one of lists 3 to 5"), func(s *Seen) bool {
		lists := listsOf(s)
		return slices.Contains(slices.Concat(lists[listDependent:]...), m.ID)
	})
}

const selfID = packet.ID(self)

// asMDR makes the router the MDR of two fully adjacent children that cannot hear each other.
func asMDR(t *T) (a, b *mdr) {
	l := mdrLink(t)
	a, b = mdrPeer(l, low, 1), mdrPeer(l, low, 1)
	a.DR, b.DR = selfID, selfID
	full(a.Peer, b.Peer)
	a.Next(withDR(selfID))
	return a, b
}

// asBackupMDR makes the router the Backup MDR beside its parent, which alone joins x and y.
func asBackupMDR(t *T) (parent, x, y *mdr) {
	l := mdrLink(t)
	parent, x, y = mdrPeer(l, high, 5).leads(), mdrPeer(l, low, 1), mdrPeer(l, low, 1)
	x.DR, y.DR = parent.Self(), parent.Self()
	inRange(parent, x)
	inRange(parent, y)
	greet(parent, x, y)
	l.Expect(electing(parent.Self(), selfID))
	parent.Full()
	return parent, x, y
}

// asMDROther puts the router among three better routers that all hear each other.
func asMDROther(t *T) (parent, x, y *mdr) {
	l := mdrLink(t)
	parent, x, y = mdrPeer(l, high, 5).leads(), mdrPeer(l, high, 3), mdrPeer(l, high, 3)
	x.DR, y.DR = parent.Self(), parent.Self()
	inRange(parent, x, y)
	greet(parent, x, y)
	l.Expect(electing(parent.Self(), 0).Where("and all three neighbors", func(s *Seen) bool { return len(s.Hello.Neighbors) == 3 }))
	parent.Full()
	return parent, x, y
}

// loner returns the router's only neighbor, once the router takes it for bidirectional.
func loner(t *T) *mdr {
	m := mdrPeer(mdrLink(t), low, 1)
	m.Hello()
	m.Expect(bidirectional(m))
	return m
}
