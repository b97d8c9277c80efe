package cases

import (
	"github.com/gospf/gospf/ospf/packet"
)

// ignoresMDRHellos checks that the router ignores Hellos that spoil has changed.
func ignoresMDRHellos(t *T, spoil func(*packet.Packet)) {
	m := mdrPeer(mdrLink(t), low, 1)
	ignoresHellos(m.Peer, edited(packet.TypeHello, func(p *packet.Packet) {
		m.signal(p)
		spoil(p)
	}))
}

// differential has a neighbor go on with differential Hellos that list nobody.
func differential(m *mdr, flags uint16) {
	m.flags, m.OneWay = flags, true
	m.Hello()
}

// RFC 5614 §4, §5 and Appendix A: Hellos, and the choice of MDRs.
var mdrHelloCases = []Case{
	must("5614-4.1-tlv", v3, "A full Hello has the L bit, and an MDR-Hello TLV with no flags and an empty list 1.", func(t *T) {
		s := loner(t).Next(hello.Where("without the D bit", func(s *Seen) bool { return mdrFlagsOf(s)&mdrDifferential == 0 }))
		bit(t, "the L bit", s.Hello.Options, packet.OptV3L, true)
		value := tlv(s, tlvMDRHello)
		t.Check(len(value) == 8 && be.Uint16(value[2:]) == 0 && value[4] == 0, "8 bytes, with flags and N1 of 0", s)
	}),
	must("5614-4.1-sequence", v3, "Each Hello has the next sequence number.", func(t *T) {
		var numbers []uint16
		for _, s := range loner(t).Several(5, hello.Where("with its TLV", func(s *Seen) bool { return len(tlv(s, tlvMDRHello)) == 8 })) {
			numbers = append(numbers, be.Uint16(tlv(s, tlvMDRHello)))
			t.Check(numbers[len(numbers)-1] == numbers[0]+uint16(len(numbers)-1), "consecutive numbers", numbers)
		}
	}),
	must("5614-4.1-lists", v3, "A neighbor in state Init is in list 2, and a bidirectional one in a later list.", func(t *T) {
		l := mdrLink(t)
		a, b := mdrPeer(l, low, 1), mdrPeer(l, low, 1)
		b.OneWay = true
		greet(a, b)
		l.Expect(inList(b, listInit).Where("and the other as bidirectional", bidirectional(a).Holds))
	}),
	must("5614-4.1-metric-tlv", v3, "With min-cost LSAs and a cost other than 1, Hellos give it in an MDR-Metric TLV.", func(t *T) {
		m := loner(t)
		s := m.Next(bidirectional(m))
		value := tlv(s, tlvMDRMetric)
		t.Check(len(value) >= 4, "an MDR-Metric TLV", s)
		costAt := len(value) - 2 // that of the one neighbor, unless only the default is given
		if len(value) == 4 {
			costAt = 0
		}
		equal(t, "the cost", be.Uint16(value[costAt:]), m.Link.Cost)
	}),
	must("5614-4.2-no-tlv", v3, "A Hello without an MDR-Hello TLV is discarded.", func(t *T) {
		ignoresMDRHellos(t, func(p *packet.Packet) { p.LLS[0].Type = 999 })
	}),
	must("5614-4.2-no-l-bit", v3, "A Hello without the L bit is discarded.", func(t *T) {
		ignoresMDRHellos(t, func(p *packet.Packet) { p.Hello.Options, p.LLS = p.Hello.Options&^packet.OptV3L, nil })
	}),
	must("5614-4.2.1-lost-in-full", v3, "A full Hello with a list 1 is discarded, so it does not make its sender bidirectional.", func(t *T) {
		m := mdrPeer(mdrLink(t), low, 1)
		edited(packet.TypeHello, func(p *packet.Packet) {
			m.signal(p)
			p.Hello.Neighbors, p.LLS[0].Value[4] = append(strangers(t, 1), self), 1
		})(&m.Voice)
		m.Hello()
		m.Never(bidirectional(m))
		m.Edit = m.signal
		m.Expect(bidirectional(m))
	}),
	must("5614-4.2.1-omitted", v3, "A full Hello that omits the router takes its sender to Init.", func(t *T) {
		m := loner(t)
		m.OneWay = true
		m.Next(inList(m, listInit))
	}),
	must("5614-4.2.2-omitted", v3, "A differential Hello that omits the router leaves its sender bidirectional.", func(t *T) {
		m := loner(t)
		differential(m, mdrDifferential*inBothBytes)
		m.Never(inList(m, listInit))
	}),
	must("5614-4.2.2-lost", v3, "A differential Hello with the router in list 1 takes its sender to Init.", func(t *T) {
		m := loner(t)
		m.flags, m.list = mdrDifferential*inBothBytes, listLost
		m.Next(inList(m, listInit))
	}),
	must("5614-4.2.2-missed", v3, "After more than HelloRepeatCount missed Hellos, one that omits the router takes its sender to Init.", func(t *T) {
		m := loner(t)
		m.sequence += 3
		differential(m, mdrDifferential*inBothBytes)
		m.Expect(inList(m, listInit))
	}),
	must("5614-A.2.3-d-bit", v3, "The D bit is the lowest of the TLV's 16 flags.", func(t *T) {
		m := loner(t)
		differential(m, mdrDifferential)
		m.Never(inList(m, listInit))
	}),
	must("5614-A.2.3-reserved", v3, "The other 14 flags of the MDR-Hello TLV are sent as 0.", func(t *T) {
		for _, s := range loner(t).Several(6, hello) {
			bit(t, "the reserved flags", mdrFlagsOf(s), ^uint16(mdrDifferential|mdrAllAdjacent), false)
		}
	}),
	must("5614-A.2-checksum", v3, "The OSPF checksum leaves the LLS block out, as in RFC 5340 A.3.1.", func(t *T) {
		t.Check(!loner(t).Next(hello).SumsLLS, "a checksum of the OSPF packet alone", "one that takes in the LLS block")
	}),
	must("5614-A.2-checksum-received", v3, "A Hello whose checksum leaves the LLS block out is accepted.", func(t *T) {
		m := mdrPeer(mdrLink(t), low, 1)
		m.StrictChecksum = true
		heedsHellos(m.Peer)
	}),
	must("5614-5.2-largest", v3, "A router that ranks above all its neighbors is an MDR, with no Backup Parent.", func(t *T) {
		loner(t).Next(electing(selfID, 0))
	}),
	must("5614-5.2-priority-first", v3, "Priority ranks before the router ID.", func(t *T) {
		m := mdrPeer(mdrLink(t), low, 2).leads()
		m.Hello()
		m.Expect(withDR(m.Self()))
	}),
	must("5614-5.2-only-path", v3, "A router that alone joins two better MDRs is an MDR, and they are its Dependent Neighbors.", func(t *T) {
		l := mdrLink(t)
		a, b := mdrPeer(l, high, 5).leads(), mdrPeer(l, high, 4).leads()
		greet(a, b)
		l.Expect(electing(selfID, a.Self()).Where("and both in list 3", func(s *Seen) bool { return len(listsOf(s)[listDependent]) == 2 }))
	}),
	must("5614-5.1-both-must-agree", v3, "Two neighbors count as linked only if each lists the other.", func(t *T) {
		l := mdrLink(t)
		a, b := mdrPeer(l, high, 5).leads(), mdrPeer(l, high, 4).leads()
		a.hears = []packet.RouterID{b.ID}
		greet(a, b)
		l.Expect(electing(selfID, a.Self()))
		b.hears = []packet.RouterID{a.ID}
		l.Next(hello.Where("that does not claim to be an MDR", func(s *Seen) bool { return s.Hello.DR != selfID }))
	}),
	must("5614-5.2-constraint", v3, "The router is an MDR if a neighbor is over three hops from the best one, and not at three.", func(t *T) {
		l := mdrLink(t)
		var chain []*mdr
		for n := range 5 {
			if chain = append(chain, mdrPeer(l, high, uint8(9-n))); n > 0 {
				inRange(chain[n-1:]...)
			}
		}
		greet(chain[:4]...)
		l.Expect(withDR(chain[0].Self()).Where("and four neighbors", func(s *Seen) bool { return len(s.Hello.Neighbors) == 4 }))
		chain[4].Hello()
		l.Expect(withDR(selfID))
	}),
	should("5614-5.3-backup", v3, "A router that would be a second path between its neighbors is a Backup MDR.", func(t *T) {
		asBackupMDR(t)
	}),
	must("5614-5.3-other", v3, "Where two paths join its neighbors, the router is an MDR Other, whose Parent is the best of them.", func(t *T) {
		parent, _, _ := asMDROther(t)
		parent.Next(electing(parent.Self(), 0))
	}),
	must("5614-5.4-keeps-parent", v3, "An adjacent MDR stays the Parent when a better one appears.", func(t *T) {
		parent, x, _ := asMDROther(t)
		x.leads().Priority = 9
		x.Hello()
		x.Never(withDR(x.Self()))
		x.Next(withDR(parent.Self()))
	}),
}
