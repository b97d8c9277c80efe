package cases

import (
	"fmt"

	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

var (
	password = target.Key{Algorithm: packet.Simple, Secret: "sesame"}
	md5Key   = target.Key{ID: 7, Algorithm: packet.MD5, Secret: "open-sesame"}
	shaKey   = target.Key{ID: 7, Algorithm: packet.HMACSHA256, Secret: "open-sesame"}
)

// keyed returns a silent neighbor on a point-to-point link with keys. It uses the first.
func keyed(t *T, keys ...target.Key) *Peer {
	l := t.Link(target.PointToPoint, 0)
	l.Keys = keys
	return l.Peer(high)
}

// keyedUp brings its adjacency up.
func keyedUp(t *T, keys ...target.Key) *Peer {
	a := keyed(t, keys...)
	a.Full()
	return a
}

// authenticates checks that packets of all types pass in both directions under a key.
func authenticates(t *T, key target.Key) {
	converse(keyed(t, key))
	sound(t)
}

// rekeyed returns a spoiler that changes the neighbor's key.
func rekeyed(change func(*packet.AuthKey)) func(*Voice) {
	return func(v *Voice) {
		v.Key = new(*v.Key)
		change(v.Key)
	}
}

func wrongSecret(k *packet.AuthKey) { k.Secret = packet.Secret("barley") }

func wrongID(k *packet.AuthKey) { k.ID++ }

func keyless(v *Voice) { v.Key = nil }

// floodNumbered floods an LSA in a packet with this cryptographic sequence number.
func floodNumbered(a *Peer, seq uint64, l LSA) {
	next := a.AuthSeq
	edited(packet.TypeUpdate, func(*packet.Packet) { a.AuthSeq = seq })(&a.Voice)
	a.FloodNow(l)
	a.Edit, a.AuthSeq = nil, max(next, a.AuthSeq)
}

// replays floods two LSAs, the second with the first's sequence number plus delta, and says whether that must be taken.
func replays(a *Peer, delta int, accepted bool) {
	lsas, seq := externals(a.T(), a.Node, 2), a.AuthSeq+100
	floodNumbered(a, seq, lsas[0])
	floodNumbered(a, seq+uint64(delta), lsas[1])
	if accepted {
		a.Expect(ack(lsas[1]))
		return
	}
	a.Never(ack(lsas[1]))
	holds(a, lsas[0])
}

// counts checks each step of the router's cryptographic sequence numbers, among the packets of each type.
func counts(t *T, what string, ok func(before, after uint64) bool) {
	last := map[packet.Type]uint64{}
	for _, s := range t.Packets() {
		_, seq, _ := s.Crypto()
		before, seen := last[s.Type]
		t.Check(!seen || ok(before, seq), fmt.Sprint("sequence numbers that ", what, ", after ", before), fmt.Sprint(seq, " ", s))
		last[s.Type] = seq
	}
}

func rising(before, after uint64) bool { return after > before }

// usesEitherKey checks that the router accepts each of two keys.
func usesEitherKey(t *T, key, other target.Key) {
	other.ID, other.Secret = key.ID+1, "barley"
	a := keyedUp(t, key, other)
	a.Key = new(other.Auth())
	a.Announce(a.External(t.Net(1), 20))
}

// RFC 2328 Appendix D: authentication.
var authenticationCases = []Case{
	must("2328-D.4.1-null", v2, "Without authentication, AuType is 0.", func(t *T) {
		converse(peerIn(t, 0))
		everyPacket(t, "have AuType 0", func(s *Seen) bool { return s.AuType == packet.AuNone })
	}),
	must("2328-D.1-field-ignored", v2, "Without authentication, the authentication field may hold anything.", func(t *T) {
		a := bystander(t)
		const authenticationAt = 16
		flipped(authenticationAt + 3)(&a.Voice)
		heedsHellos(a)
	}),
	must("2328-D.5-unwanted-password", v2, "An interface without authentication discards packets with a password.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Key = new(password.Auth()) })
	}),
	must("2328-D.5-unwanted-digest", v2, "An interface without authentication discards packets with a digest.", func(t *T) {
		ignoresHellos(bystander(t), func(v *Voice) { v.Key = new(md5Key.Auth()) })
	}),
	must("2328-D.4.2-password", v2, "With a simple password, packets carry it, and a checksum that leaves it out.", func(t *T) {
		authenticates(t, password)
	}),
	must("2328-D.5.2-wrong-password", v2, "A packet with a wrong password is discarded.", func(t *T) {
		ignoresHellos(keyed(t, password), rekeyed(wrongSecret))
	}),
	must("2328-D.5.2-whole-password", v2, "All 64 bits of the password are compared.", func(t *T) {
		ignoresHellos(keyed(t, password), rekeyed(func(k *packet.AuthKey) { k.Secret = packet.Secret("sesame\x00x") }))
	}),
	must("2328-D.5.2-no-password", v2, "An interface with a password discards packets without one.", func(t *T) {
		ignoresHellos(keyed(t, password), keyless)
	}),
	must("2328-D.5.2-checksum", v2, "With a simple password the checksum is still verified.", func(t *T) {
		ignoresHellos(keyed(t, password), flipped(checksumAt))
	}),
	must("2328-D.4.3-md5", v2, "With keyed MD5, packets end in the right digest.", func(t *T) {
		authenticates(t, md5Key)
	}),
	must("2328-D.4.3-fields", v2, "With keyed MD5 the checksum is 0, and the header gives the key ID and 16 bytes that its length leaves out.", func(t *T) {
		converse(keyed(t, md5Key))
		everyPacket(t, "have checksum 0, key ID 7 and 16 bytes of digest", func(s *Seen) bool {
			return s.Checksum == 0 && [4]byte(s.AuthField[:]) == [4]byte{0, 0, 7, 16} && len(s.Payload) >= ownLength(s.Payload)+16
		})
	}),
	must("2328-D.4.3-sequence", v2, "The cryptographic sequence number never falls.", func(t *T) {
		converse(keyed(t, md5Key))
		counts(t, "do not fall", func(before, after uint64) bool { return after >= before })
	}),
	must("2328-D.5.3-wrong-secret", v2, "A packet whose digest was made with another secret is discarded.", func(t *T) {
		ignoresHellos(keyed(t, md5Key), rekeyed(wrongSecret))
	}),
	must("2328-D.5.3-unknown-key", v2, "A packet with an unknown key ID is discarded.", func(t *T) {
		ignoresHellos(keyed(t, md5Key), rekeyed(wrongID))
	}),
	must("2328-D.5.3-no-digest", v2, "An interface with a key discards packets without authentication.", func(t *T) {
		ignoresHellos(keyed(t, md5Key), keyless)
	}),
	must("2328-D.5.3-altered-update", v2, "An update is discarded if an LSA's age was changed after the digest was made.", func(t *T) {
		const firstAgeAt = 29
		ignoresUpdate(keyedUp(t, md5Key), flipped(firstAgeAt))
	}),
	must("2328-D.5.3-replay", v2, "A packet with a lower sequence number than the last is discarded.", func(t *T) {
		replays(keyedUp(t, md5Key), -1, false)
	}),
	must("2328-D.5.3-equal-sequence", v2, "A packet with the same sequence number as the last is accepted.", func(t *T) {
		replays(keyedUp(t, md5Key), 0, true)
	}),
	must("2328-D.5.3-forged-sequence", v2, "A packet that fails authentication does not move the stored sequence number.", func(t *T) {
		a := keyedUp(t, md5Key)
		good, seq := a.Key, a.AuthSeq
		rekeyed(wrongSecret)(&a.Voice)
		floodNumbered(a, seq+100000, a.External(t.Net(1), 20))
		a.Key, a.AuthSeq = good, seq+10
		a.Flood(a.External(t.Net(2), 20))
		a.Within(10*second, ack(a.External(t.Net(2), 20)))
	}),
	must("2328-D.3-sequence-reset", v2, "The stored sequence number is forgotten when the neighbor goes down.", func(t *T) {
		l := t.Link(target.PointToPoint, 0)
		l.Keys, l.Dead = []target.Key{md5Key}, shortDead
		a := l.Peer(high)
		heedsHellos(a)
		a.Mute()
		a.Expect(omitting(a))
		a.AuthSeq = 0
		heedsHellos(a)
	}),
	must("2328-D.3-several-keys", v2, "An interface accepts any of its keys.", func(t *T) {
		usesEitherKey(t, md5Key, md5Key)
	}),
}
