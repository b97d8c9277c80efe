package cases

import (
	"fmt"
	"slices"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// LLS TLV types (RFC 5613, RFC 5449 and RFC 5820).
const (
	tlvOptions uint16 = iota + 1
	tlvDigest
	tlvFMPR
	tlvMetric
	tlvPMPR
	tlvSCS
	tlvDrop
	tlvRequestFrom
	tlvFullStateFor
	tlvRelays
	tlvWillingness
)

func extendedOptions(bits uint32) packet.TLV {
	return packet.TLV{Type: tlvOptions, Value: be.AppendUint32(nil, bits)}
}

// signaling returns a change of voice that adds an LLS block to Hellos and DDs.
func signaling(tlvs ...packet.TLV) func(*Voice) {
	return func(v *Voice) {
		v.Edit = func(p *packet.Packet) {
			p.Hello.Options |= packet.OptL(p.Version)
			p.DD.Options |= packet.OptL(p.Version)
			p.LLS = tlvs
		}
	}
}

// tlv returns the value of a packet's first TLV of a type.
func tlv(s *Seen, typ uint16) []byte {
	if i := slices.IndexFunc(s.LLS, func(t packet.TLV) bool { return t.Type == typ }); i >= 0 {
		return s.LLS[i].Value
	}
	return nil
}

func routerIDs(b []byte) (ids []packet.RouterID) {
	for ; len(b) >= 4; b = b[4:] {
		ids = append(ids, packet.RouterID(be.Uint32(b)))
	}
	return ids
}

func appendIDs(b []byte, ids ...packet.RouterID) []byte {
	for _, id := range ids {
		b = be.AppendUint32(b, uint32(id))
	}
	return b
}

// spoilLLS gives the LLS block of an unauthenticated packet a wrong checksum.
func spoilLLS(b []byte) []byte {
	if n := ownLength(b); n < len(b) {
		b[n] ^= 0x55
	}
	return b
}

// RFC 5613: link-local signaling. Only MANET interfaces are sure to send it, and to show what they made of it.
var llsCases = []Case{
	must("5613-2-hello-and-dd", both, "An LLS block after a Hello or a DD does not hinder the adjacency.", func(t *T) {
		a := peerIn(t, 0)
		signaling(extendedOptions(0))(&a.Voice)
		a.Full()
		a.Sees(linkTo(a))
	}),
	must("5613-2-after-digest", v2, "Under cryptographic authentication, the LLS block follows the digest.", func(t *T) {
		a := keyed(t, md5Key)
		signaling(extendedOptions(0))(&a.Voice)
		a.Full()
		a.Sees(linkTo(a))
	}),
	must("5613-2-other-packets", v2, "An LLS block after an update is ignored.", func(t *T) {
		a := one(t)
		a.Garble = func(b []byte) []byte { return append(b, 0xff, 0xf6, 0, 3, 0, 1, 0, 4, 0, 0, 0, 1) }
		a.Announce(a.External(t.Net(1), 20))
	}),
	must("5613-2.1-l-bit", both, "The L bit is set only where an LLS block follows, and never in an LSA.", func(t *T) {
		a := peerIn(t, 0)
		signaling(extendedOptions(0))(&a.Voice)
		converse(a)
		everyPacket(t, "have an LLS block just if it has the L bit", func(s *Seen) bool {
			return (s.Options()&packet.OptL(t.Version) != 0) == (len(s.Payload) > ownLength(s.Payload))
		})
		bit(t, "the router-LSA's L bit", a.Sees(routerLSA).Options, packet.OptL(t.Version), false)
	}),
	must("5613-2.2-bad-checksum", both, "A packet whose LLS block has a wrong checksum is still processed.", func(t *T) {
		a := bystander(t)
		signaling(extendedOptions(0))(&a.Voice)
		a.Garble = spoilLLS
		heedsHellos(a)
	}),
	must("5613-2.2-bad-block-unused", v3, "An LLS block with a wrong checksum is not acted on.", func(t *T) {
		a := mprPeer(radio(t, target.MPR), high)
		a.twoHop, a.Garble = strangers(t, 1), spoilLLS
		heedsHellos(a.Peer)
		a.Never(relayingBy(a))
		a.Garble = nil
		a.Expect(relayingBy(a))
	}),
	must("5613-2.2-block", v3, "A block that the router sends has the right checksum, and its length in 32-bit words.", func(t *T) {
		s := radio(t, target.MPR).Expect(hello)
		block := s.Payload[ownLength(s.Payload):]
		t.Check(len(s.LLS) > 0, "an LLS block with a valid checksum", fmt.Sprintf("%x", block))
		equal(t, "the block's length in bytes", 4*int(be.Uint16(block[2:])), len(block))
	}),
	must("5613-2.3-unknown-tlv", v3, "An unknown TLV and its padding are passed over, and the TLVs after it are read.", func(t *T) {
		a := mprPeer(radio(t, target.MPR), high)
		a.twoHop, a.before = strangers(t, 1), []packet.TLV{{Type: 3000, Value: []byte{1, 2, 3, 4, 5}}}
		a.Hello()
		a.Expect(relayingBy(a))
	}),
	must("5613-2.4-options-once", v3, "The Extended Options TLV appears once, with 4 bytes.", func(t *T) {
		s := radio(t, target.Relays).Expect(hello)
		all := slices.DeleteFunc(slices.Clone(s.LLS), func(v packet.TLV) bool { return v.Type != tlvOptions })
		t.Check(len(all) == 1 && len(all[0].Value) == 4, "one Extended Options TLV of 4 bytes", s)
	}),
	must("5613-2.5-ignored-on-v3", v3, "OSPFv3 ignores a Cryptographic Authentication TLV.", func(t *T) {
		a := mprPeer(radio(t, target.MPR), high)
		a.twoHop, a.before = strangers(t, 1), []packet.TLV{{Type: tlvDigest, Value: make([]byte, 20)}}
		a.Hello()
		a.Expect(relayingBy(a))
	}),
}
