package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// Bits of the Extended Options, SCS and AOR TLVs.
const (
	bitIncremental = 0x4
	bitFlooding    = 0x8

	scsRequest    = 0x8000
	scsFullState  = 0x4000
	scsIncomplete = 0x2000

	relayAlways = 0x80
	relayNever  = 0x40

	unsynchronized = 0x01 // in a link of a router-LSA
)

// relay is a neighbor that speaks RFC 5820. Its Hellos follow its fields.
type relay struct {
	*Peer
	options uint32
	// added and dropped are the changes to its Active Overlapping Relays, and flags the A and N bits.
	added, dropped []packet.RouterID
	flags          byte
	// scs and scsFlags are sent with the I bit.
	scs, scsFlags uint16
	// others are listed in its Hellos, and extra is sent after the usual TLVs.
	others []packet.RouterID
	extra  []packet.TLV
}

func relayPeer(l *tester.Link) *relay {
	r := &relay{Peer: l.Peer(high), options: bitFlooding}
	edited(packet.TypeHello, r.signal)(&r.Voice)
	return r
}

func (r *relay) signal(p *packet.Packet) {
	p.Hello.Options |= packet.OptV3L
	p.Hello.Neighbors = append(p.Hello.Neighbors, r.others...)
	p.LLS = []packet.TLV{extendedOptions(r.options)}
	if r.options&bitIncremental != 0 {
		p.LLS = append(p.LLS, packet.TLV{Type: tlvSCS, Value: be.AppendUint16(be.AppendUint16(nil, r.scs), r.scsFlags)})
	}
	if r.options&bitFlooding != 0 && (r.options&bitIncremental == 0 || r.scsFlags&scsFullState != 0) {
		value := appendIDs([]byte{byte(len(r.added)), r.flags, 0, 0}, slices.Concat(r.added, r.dropped)...)
		p.LLS = append(p.LLS, packet.TLV{Type: tlvRelays, Value: value})
	}
	p.LLS = append(p.LLS, r.extra...)
}

// relayPeers returns two silent neighbors on one radio link.
func relayPeers(t *T) (a, b *relay) {
	l := radio(t, target.Relays)
	return relayPeer(l), relayPeer(l)
}

// apart returns two fully adjacent neighbors that cannot hear each other.
func apart(t *T) (a, b *relay) {
	a, b = relayPeers(t)
	full(a.Peer, b.Peer)
	a.Sees(linkTo(a.Peer))
	a.Sees(linkTo(b.Peer))
	return a, b
}

// chooses has the neighbor choose the router as an Active Overlapping Relay.
func (r *relay) chooses() *Peer {
	r.added = []packet.RouterID{self}
	r.Hello()
	return r.Peer
}

// sharing gives both neighbors links to one new router, and brings them up.
func sharing(a, b *relay) {
	far := a.Remote(10)
	b.Join(far, 10)
	a.Exchange()
	b.Exchange()
	a.Publish(far)
	b.Publish()
}

func activeRelays(s *Seen) []packet.RouterID {
	v := tlv(s, tlvRelays)
	if len(v) < 4 || len(v) < 4+4*int(v[0]) {
		return nil
	}
	return routerIDs(v[4 : 4+4*int(v[0])])
}

func activating(r *relay) tester.Match {
	return hello.Where(fmt.Sprint("with ", r.ID, " as active relay"), func(s *Seen) bool { return slices.Contains(activeRelays(s), r.ID) })
}

func activatingOnly(r *relay) tester.Match {
	return activating(r).Where("and no other", func(s *Seen) bool { return len(activeRelays(s)) == 1 })
}

func optionsOf(s *Seen) uint32 {
	if v := tlv(s, tlvOptions); len(v) == 4 {
		return be.Uint32(v)
	}
	return 0
}

func scsOf(s *Seen) (number, flags uint16) {
	if v := tlv(s, tlvSCS); len(v) == 4 {
		return be.Uint16(v), be.Uint16(v[2:])
	}
	return 0, 0
}

func withSCSFlag(what string, flag uint16) tester.Match {
	return hello.Where(what, func(s *Seen) bool {
		_, flags := scsOf(s)
		return flags&flag != 0
	})
}

// naming reports whether a TLV that lists routers is meant for this one. An absent TLV is meant for all.
func naming(typ uint16, id packet.RouterID) func(*Seen) bool {
	return func(s *Seen) bool { return tlv(s, typ) == nil || slices.Contains(routerIDs(tlv(s, typ)), id) }
}

func asking(r *relay) tester.Match {
	return withSCSFlag("that requests state", scsRequest).Where(fmt.Sprint("from ", r.ID), naming(tlvRequestFrom, r.ID))
}

func fullState(r *relay) tester.Match {
	return withSCSFlag("with full state", scsFullState).Where(fmt.Sprint("for ", r.ID), naming(tlvFullStateFor, r.ID))
}

var incremental = hello.Where("with the I bit", func(s *Seen) bool { return optionsOf(s)&bitIncremental != 0 })

// incrementalLink returns a radio link with incremental Hellos.
func incrementalLink(t *T) *tester.Link {
	l := radio(t, target.Relays)
	l.IncrementalHellos, l.Dead = true, 8
	return l
}

// newcomer waits until the router's Hellos are incremental, and returns a silent neighbor that would send full state.
func newcomer(l *tester.Link, scs uint16) *relay {
	r := relayPeer(l)
	r.options, r.scs, r.scsFlags = bitIncremental|bitFlooding, scs, scsFullState
	l.Several(3, incremental)
	return r
}

// steady returns a fully adjacent neighbor whose Hellos have become empty, with this SCS number.
func steady(t *T, scs uint16) *relay {
	r := newcomer(incrementalLink(t), scs)
	r.Full()
	r.scsFlags, r.OneWay = 0, true
	r.Hello()
	r.Several(3, hello)
	return r
}

// says has the neighbor send Hellos with another SCS number, flags and TLVs.
func (r *relay) says(scs, flags uint16, extra ...packet.TLV) {
	r.scs, r.scsFlags, r.extra = scs, flags, extra
	r.Hello()
}

func listOf(typ uint16, ids ...packet.RouterID) packet.TLV {
	return packet.TLV{Type: typ, Value: appendIDs(nil, ids...)}
}

func lastSCS(l *tester.Link) uint16 {
	number, _ := scsOf(l.LastHello)
	return number
}
