package tester

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// Link is one of the router's interfaces, with the scripted neighbors on it.
type Link struct {
	target.Interface
	Watch
	// LastHello is the router's latest Hello here.
	LastHello *Seen

	index   int
	subnet  int   // numbers its addresses
	own     int   // which of them the router has
	twin    *Link // the router's other interface on the same link
	sumsLLS bool  // the router's checksums here take in the LLS block
	peers   []*Peer
	invalid int // counts the packets that failed their checks
	// views holds, for each area, the instance of each LSA that the router last sent here.
	views map[packet.AreaID]map[packet.Key]LSA
}

// Link gives the router an interface in an area. Its intervals are short, but RouterDeadInterval is longer than
// Patience, so that no timeout can pass for a reaction.
func (t *T) Link(network target.Network, area packet.AreaID) *Link {
	return t.link(network, area, len(t.links)+1, 1)
}

// Twin gives the router a second interface on the link. Each hears the other's multicasts, and has its own neighbors.
func (l *Link) Twin() *Link {
	l.twin = l.t.link(l.Network, l.Area, l.subnet, 2)
	l.twin.twin = l
	return l.twin
}

func (t *T) link(network target.Network, area packet.AreaID, subnet, own int) *Link {
	l := &Link{index: len(t.links), subnet: subnet, own: own, views: map[packet.AreaID]map[packet.Key]LSA{}}
	l.Watch = Watch{t, func(s *Seen) bool { return s.Link == l.index }}
	l.Interface = target.Interface{
		Name: fmt.Sprint("eth", l.index+1), MTU: 1500, Area: area, Network: network,
		Cost: 10, Priority: 1, Hello: 1, Dead: 40, Retransmit: 2, TransmitDelay: 1, Poll: 5,
	}
	l.Address = netip.PrefixFrom(l.Host(own), 64)
	if t.Family == target.IPv4 {
		l.Address = netip.PrefixFrom(l.Host(own), 24)
	}
	if network == target.Loopback {
		l.Name, l.Address = "lo", netip.PrefixFrom(l.Host(own), l.Host(own).BitLen())
	} else if !t.V2() {
		l.LinkLocal = l.Addr()
	}
	t.links = append(t.links, l)
	return l
}

// Host returns the nth address of the link's subnet. The router has the first.
func (l *Link) Host(n int) netip.Addr {
	if l.t.Family == target.IPv4 {
		return netip.AddrFrom4([4]byte{10, 0, byte(l.subnet), byte(n)})
	}
	return netip.MustParseAddr(fmt.Sprintf("2001:db8:0:%d::%d", l.subnet, n))
}

// source returns the address that the nth host sends from.
func (l *Link) source(n int) netip.Addr {
	if l.t.V2() {
		return l.Host(n)
	}
	return netip.MustParseAddr(fmt.Sprintf("fe80::%d:%d", l.subnet, n))
}

// Addr returns the address that the router sends from.
func (l *Link) Addr() netip.Addr { return l.source(l.own) }

// Subnet returns the link's prefix.
func (l *Link) Subnet() netip.Prefix { return l.Address.Masked() }

// Self returns the router's name in the DR and BDR fields of a Hello.
func (l *Link) Self() packet.ID {
	if l.t.V2() {
		return packet.IDFrom(l.Addr())
	}
	return packet.ID(RouterID)
}

// InterfaceID returns the Interface ID that the router has announced here on OSPFv3.
func (l *Link) InterfaceID() uint32 {
	if l.LastHello == nil {
		return 0
	}
	return l.LastHello.Hello.InterfaceID
}

// SetCarrier plugs the link's cable in or pulls it.
func (l *Link) SetCarrier(on bool) {
	l.t.Mark()
	l.t.must(l.t.bench.SetCarrier(l.index, on))
}

func (l *Link) shared() bool { return l.Network == target.Broadcast || l.Network == target.NBMA }

func (l *Link) unicast() bool {
	return l.Network == target.NBMA || l.Network == target.PointToMultipoint
}

func (l *Link) speaksFirst() bool {
	mute := l.Network == target.NBMA && l.Priority == 0
	mayStandBy := l.twin != nil && l.own > 1
	return !mute && !mayStandBy && l.Network != target.Passive && l.Network != target.Loopback
}

func (l *Link) describe() target.Interface {
	i := l.Interface
	for _, p := range l.peers {
		if l.unicast() {
			i.Neighbors = append(i.Neighbors, target.Neighbor{Address: p.Addr, Eligible: p.Priority > 0})
		}
	}
	return i
}

func (l *Link) view(area packet.AreaID) map[packet.Key]LSA {
	if l.views[area] == nil {
		l.views[area] = map[packet.Key]LSA{}
	}
	return l.views[area]
}

// decode parses and verifies a packet of the router's.
func (l *Link) decode(d Datagram) *Seen {
	s := &Seen{Datagram: d}
	if s.Err = s.Parse(d.Payload); s.Err != nil {
		return s
	}
	var key *packet.AuthKey
	if len(l.Keys) > 0 {
		id, _, _ := s.Crypto()
		key = new(l.Keys[max(0, slices.IndexFunc(l.Keys, func(k target.Key) bool { return k.ID == id }))].Auth())
	}
	if l.Network == target.MDR && len(s.LLS) > 0 {
		s.SumsLLS = checksumOf(d, len(d.Payload)) == 0
		l.sumsLLS = s.SumsLLS
	}
	if s.SumsLLS { // Only the case about the checksum holds this against the router.
		d.Payload = slices.Clone(d.Payload)
		setChecksum(d, int(be.Uint16(d.Payload[lengthAt:])))
	}
	if s.Err = s.Verify(d.Payload, d.Src, d.Dst, key); s.Err != nil {
		return s
	}
	for _, raw := range s.LSAs {
		lsa, err := l.t.decodeLSA(raw)
		if err != nil {
			s.Err = fmt.Errorf("LSA %v: %w", lsa.LSAHeader, err)
		}
		s.Carried = append(s.Carried, lsa)
	}
	return s
}

// hear hands a sound packet to the neighbors that it is for.
func (l *Link) hear(s *Seen) {
	if s.Type == packet.TypeHello && s.Area == l.Area {
		l.LastHello = s
	}
	for _, lsa := range s.Carried {
		l.view(s.Area)[lsa.Key] = lsa
	}
	for _, p := range l.peers {
		if p.talking && p.hears(s) {
			p.react(s)
		}
	}
}
