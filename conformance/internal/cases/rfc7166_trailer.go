package cases

import (
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// movedSource returns a spoiler that sends from another address than the one that the digest was made for.
func movedSource(a *Peer) func(*Voice) {
	return func(v *Voice) {
		sealed := a.HelloPacket()
		sealed.Version, sealed.RouterID = a.T().Version, a.ID
		v.Garble = func([]byte) []byte { return sealed.Seal(nil, a.Addr.Next(), a.T().AllSPF(), a.Key, a.AuthSeq) }
	}
}

// outOfOrder checks that an update is accepted although a Hello with a higher sequence number came before it.
func outOfOrder(a *Peer) {
	l := a.External(a.T().Net(1), 20)
	a.AuthSeq += 1000
	a.Hello()
	floodNumbered(a, a.AuthSeq-500, l)
	a.Expect(ack(l))
}

// carries checks that the high 32 bits of a received sequence number count.
func carries(a *Peer) {
	lsas := externals(a.T(), a.Node, 2)
	floodNumbered(a, 2<<32, lsas[0])
	floodNumbered(a, 1<<32+a.AuthSeq&0xffffffff+5000, lsas[1])
	a.Never(ack(lsas[1]))
	holds(a, lsas[0])
}

// outlastsRestart checks that sequence numbers go on rising when the router is killed and started again.
func outlastsRestart(a *Peer) {
	a.Several(3, hello)
	a.T().Restart()
	counts(a.T(), "rise over a restart", rising)
}

func reservesNothing(t *T) {
	const reservedAt = 4
	everyPacket(t, "have 0 in the trailer's reserved field", func(s *Seen) bool {
		return len(s.Trailer) > reservedAt+1 && be.Uint16(s.Trailer[reservedAt:]) == 0
	})
}

// RFC 7166: the authentication trailer of OSPFv3.
var trailerCases = []Case{
	must("7166-4.5-sha-256", v3, "HMAC-SHA-256 works in both directions.", func(t *T) { authenticates(t, shaKey) }),
	should("7166-4.3-sha-1", v3, "HMAC-SHA-1 works in both directions.", func(t *T) { authenticates(t, using(shaKey, packet.HMACSHA1)) }),
	must("7166-4.5-long-key", v3, "A key longer than the digest is hashed first.", func(t *T) { authenticates(t, longKey(shaKey)) }),
	must("7166-2.1-at-bit", v3, "Hellos and DDs have the AT bit.", func(t *T) {
		a := keyed(t, shaKey)
		a.Hello()
		bit(t, "the Hello's AT bit", a.Expect(hello).Options(), packet.OptAT, true)
		bit(t, "the DD's AT bit", a.Expect(dd).Options(), packet.OptAT, true)
	}),
	must("7166-4.1-fields", v3, "The trailer gives type 1, its own whole length and the key's ID.", func(t *T) {
		trailer := keyed(t, shaKey).Expect(hello).Trailer
		equal(t, "the trailer's first 8 bytes", [8]byte(trailer), [8]byte{0, 1, 0, 48, 0, 0, 0, 7})
	}),
	should("7166-4.1-reserved", v3, "The trailer's reserved field is sent as 0.", func(t *T) {
		converse(keyed(t, shaKey))
		reservesNothing(t)
	}),
	should("7166-4.1-reserved-on-radio", v3, "On a MANET too, the trailer's reserved field is sent as 0.", func(t *T) {
		l := radio(t, target.MPR)
		l.Keys = []target.Key{shaKey}
		mprPeer(l, high).Hello()
		l.Several(4, hello)
		reservesNothing(t)
	}),
	must("7166-4.1-sequence", v3, "Each packet has a higher sequence number than the last.", func(t *T) {
		converse(keyed(t, shaKey))
		counts(t, "rise", rising)
	}),
	must("7166-4.1-restart", v3, "Sequence numbers go on rising after a cold restart.", func(t *T) { outlastsRestart(keyed(t, shaKey)) }),
	should("7166-4.2-checksum", v3, "With a trailer, the header's checksum is sent as 0.", func(t *T) {
		equal(t, "the checksum", keyed(t, shaKey).Expect(hello).Checksum, 0)
	}),
	must("7166-3-several-keys", v3, "The SA ID picks the key, among all that the interface has.", func(t *T) { usesEitherKey(t, shaKey, shaKey) }),
	must("7166-4.4-protocol-id", v3, "A digest made with another protocol ID is discarded.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), rekeyed(func(k *packet.AuthKey) { k.SwappedProtocolID = true }))
	}),
	must("7166-2.3-source", v3, "The digest protects the source address.", func(t *T) {
		a := keyed(t, shaKey)
		ignoresHellos(a, movedSource(a))
	}),
	must("7166-4.6-wrong-secret", v3, "A packet whose digest was made with another secret is discarded.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), rekeyed(wrongSecret))
	}),
	must("7166-4.6-unknown-key", v3, "A packet with an unknown SA ID is discarded.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), rekeyed(wrongID))
	}),
	must("7166-4.6-hello-without-trailer", v3, "A Hello without the AT bit and a trailer is discarded.", func(t *T) {
		ignoresHellos(keyed(t, shaKey), keyless)
	}),
	must("7166-4.6-update-without-trailer", v3, "An update without a trailer is discarded.", func(t *T) {
		ignoresUpdate(keyedUp(t, shaKey), keyless)
	}),
	must("7166-4.6-replay", v3, "A packet with the sequence number of the last one of its type is discarded.", func(t *T) {
		replays(keyedUp(t, shaKey), 0, false)
	}),
	must("7166-4.6-high-bits", v3, "All 64 bits of the sequence number are compared.", func(t *T) { carries(keyedUp(t, shaKey)) }),
	must("7166-4.6-each-type", v3, "Sequence numbers are tracked for each packet type by itself.", func(t *T) { outOfOrder(keyedUp(t, shaKey)) }),
	must("7166-4.6-after-lls", v3, "The trailer is found after an LLS block, and covers it.", func(t *T) {
		a := keyed(t, shaKey)
		signaling(extendedOptions(0))(&a.Voice)
		const inLLS = -49 // the last byte before the trailer
		ignoresHellos(a, flipped(inLLS))
	}),
	must("7166-5-transition", v3, "A router without keys ignores the AT bit and the trailer of a neighbor in transition mode.", func(t *T) {
		a := bystander(t)
		a.Options |= packet.OptAT
		trailer := append([]byte{0, 1, 0, 48, 0, 0, 0, 1}, make([]byte, 8+32)...) // a sequence number and a digest follow
		a.Garble = func(b []byte) []byte { return append(b, trailer...) }
		heedsHellos(a)
	}),
}

var extendedKey = target.Key{ID: 70000, Algorithm: packet.HMACSHA256, Secret: "open-sesame", Extended: true}

// RFC 7474: extended sequence numbers on OSPFv2.
var extendedSequenceCases = []Case{
	must("7474-6-digest", v2, "The digest, with the protocol ID and the source address, works in both directions.", func(t *T) {
		authenticates(t, extendedKey)
	}),
	must("7474-3-fields", v2, "AuType is 3, the key ID has 32 bits, and Auth Data Len counts the 8 bytes of sequence number.", func(t *T) {
		s := keyed(t, extendedKey).Expect(hello)
		equal(t, "AuType", s.AuType, packet.AuCryptoExtended)
		equal(t, "the authentication field", s.AuthField, [8]byte{0, 0, 0, 40, 0, 0x01, 0x11, 0x70})
	}),
	must("7474-3-old-type", v2, "A packet with AuType 2 is discarded.", func(t *T) {
		key := extendedKey
		key.ID = 7
		ignoresHellos(keyed(t, key), rekeyed(func(k *packet.AuthKey) { k.ExtendedSequence = false }))
	}),
	must("7474-2-sequence", v2, "Each packet has a higher sequence number than the last.", func(t *T) {
		converse(keyed(t, extendedKey))
		counts(t, "rise", rising)
	}),
	must("7474-2-restart", v2, "Sequence numbers go on rising after a cold restart.", func(t *T) { outlastsRestart(keyed(t, extendedKey)) }),
	must("7474-2-replay", v2, "A packet with the sequence number of the last one of its type is discarded.", func(t *T) {
		replays(keyedUp(t, extendedKey), 0, false)
	}),
	must("7474-2-boot-count", v2, "A packet from an earlier boot count is discarded.", func(t *T) { carries(keyedUp(t, extendedKey)) }),
	must("7474-2-each-type", v2, "Sequence numbers are tracked for each packet type by itself.", func(t *T) { outOfOrder(keyedUp(t, extendedKey)) }),
	must("7474-5-source", v2, "The digest protects the source address.", func(t *T) {
		a := keyed(t, extendedKey)
		ignoresHellos(a, movedSource(a))
	}),
}
