package challenge

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/packet"
)

const (
	limit = 8
	dead  = 6 * time.Second
)

var key = packet.AuthKey{ID: 1, Algorithm: packet.HMACSHA256, Secret: packet.Secret("k")}

type end struct {
	*Table
	seq uint64
	now time.Duration
}

func newEnd(id packet.RouterID, seed uint64) *end {
	return &end{Table: New(Sender{id, id.Addr()}, limit, rand.New(rand.NewPCG(seed, uint64(id))).Uint64)}
}

func (e *end) send(kind packet.Type, tlvs ...packet.TLV) Arrival {
	p := &packet.Packet{Version: packet.V2, Type: kind, RouterID: e.self.ID, AuthReserved: e.Mark(), LLS: tlvs}
	p.Hello.Options = packet.OptL(packet.V2)
	e.seq++
	if err := p.Parse(p.Seal(nil, e.self.Addr, netip.Addr{}, &key, e.seq)); err != nil {
		panic(err)
	}
	return Arrival{Packet: p, From: e.self.Addr, Dead: dead}
}

func (e *end) hello() Arrival { return e.send(packet.TypeHello, e.NextTLV(e.now, 1000)) }

func (e *end) hear(a Arrival) Verdict {
	a.Now = e.now
	return e.Check(a)
}

func want(t *testing.T, what string, got, want Verdict) {
	t.Helper()
	if got != want {
		t.Errorf("%s: verdict %d, want %d", what, got, want)
	}
}

// meet has a come to believe b, and returns the Hello that did it.
func meet(t *testing.T, a, b *end) Arrival {
	t.Helper()
	want(t, "a first Hello", a.hear(b.hello()), Unproven)
	b.hear(a.hello())
	answer := b.hello()
	want(t, "the answer", a.hear(answer), Restarted)
	return answer
}

func TestAnAnswerCountsOnceEvenAfterTheProofHasLapsed(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	answer := meet(t, a, b)
	want(t, "at once", a.hear(answer), Replayed)
	heldBack := b.hello()
	a.now += dead
	want(t, "after a silence", a.hear(answer), Unproven)
	want(t, "a Hello that was held back", a.hear(heldBack), Unproven)
	b.hear(a.hello())
	want(t, "a new answer", a.hear(b.hello()), Fresh)
}

func TestAnAnswerToAChallengeThatARecordingDrewCannotBeKeptForLater(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	meet(t, a, b)
	want(t, "a Hello of an earlier run", a.hear(newEnd(2, 2).hello()), Unproven)
	b.hear(a.hello())
	a.now += time.Second
	answer := b.hello()
	want(t, "the answer", a.hear(answer), Fresh)
	a.now += dead
	want(t, "the same, after a silence", a.hear(answer), Unproven)
}

func TestAnAnswerThatIsHeldBackExpires(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	a.hear(b.hello())
	b.hear(a.hello())
	answer := b.hello()
	for a.now = 0; a.now <= nonceLifetime+2*time.Second; a.now += time.Second {
		a.hello()
	}
	want(t, "the answer", a.hear(answer), Unproven)
}

func TestNumbersMayWrapAndTypesMayOvertakeOneHello(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	b.seq = math.MaxUint32 - 3
	meet(t, a, b)
	update, ack := b.send(packet.TypeUpdate), b.send(packet.TypeAck)
	want(t, "a Hello after the wrap", a.hear(b.hello()), Fresh)
	want(t, "an update that it overtook", a.hear(update), Fresh)
	want(t, "that update again", a.hear(update), Replayed)
	a.hear(b.hello())
	want(t, "an acknowledgment that two overtook", a.hear(ack), Replayed)

	earlier := newEnd(2, 2)
	earlier.seq = b.seq
	want(t, "an update of an earlier run", a.hear(earlier.send(packet.TypeUpdate)), Unproven)
}

func TestARecordedChallengeDoesNotDisplaceALiveOne(t *testing.T) {
	a, earlier, b := newEnd(1, 1), newEnd(1, 2), newEnd(2, 1)
	earlier.seq = 1000
	earlier.hear(b.hello())
	a.hear(b.hello())
	b.hear(a.hello())
	b.hear(earlier.hello())
	want(t, "the answer", a.hear(b.hello()), Restarted)
}

func TestMemoryIsBoundedAndANewcomerStillGetsIn(t *testing.T) {
	a := newEnd(1, 1)
	for id := range packet.RouterID(10 * limit) {
		a.now += time.Second
		meet(t, a, newEnd(100+id, 1))
		recorded := newEnd(1000+id, 1)
		recorded.hear(a.hello())
		a.hear(recorded.hello())
	}
	if len(a.proofs) > limit || len(a.challenges) > limit || len(a.asks) > limit {
		t.Errorf("%d proofs, %d challenges and %d asks", len(a.proofs), len(a.challenges), len(a.asks))
	}
}

func TestADowngradeIsRefusedUntilTheRouterHasLeftAndItsNumbersHaveRisen(t *testing.T) {
	for _, c := range []struct {
		seq      uint64
		neighbor bool
		later    time.Duration
		refused  bool
	}{{5, false, 0, true}, {500, true, 0, true}, {500, false, 0, false}, {5, false, downgradeMemory, false}} {
		a, b := newEnd(1, 1), newEnd(2, 1)
		b.seq = 100
		meet(t, a, b)
		b.seq = c.seq
		old := b.send(packet.TypeHello)
		if old.Neighbor, old.Now = c.neighbor, c.later; a.Downgrades(old) != c.refused {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}

func FuzzTLV(f *testing.F) {
	f.Add([]byte{1, 2})
	f.Add(append([]byte{1, 2, 1, 1, 0, 0, 0, 1}, make([]byte, 16)...))
	f.Fuzz(func(t *testing.T, payload []byte) {
		a, b := newEnd(1, 1), newEnd(2, 1)
		payload = payload[:min(len(payload), 9000)]
		tlv := packet.TLV{Type: private.Type, Value: append(private.Append(nil, Kind), payload...)}
		if verdict := a.hear(b.send(packet.TypeHello, tlv)); verdict != Unproven && verdict != Malformed {
			t.Errorf("verdict %d without an answer", verdict)
		}
		a.TakeOverdue(packet.LSAHeader{}, payload)
		if size := a.NextTLV(0, 0).Len(); size > LeastRoom {
			t.Errorf("the next TLV has %d bytes", size)
		}
	})
}
