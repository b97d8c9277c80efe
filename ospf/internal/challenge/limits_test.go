package challenge

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/packet"
)

// counts returns how many challenges and answers the next Hello has.
func (e *end) counts(room int) [2]int {
	m, _ := parse(e.send(packet.TypeHello, e.NextTLV(e.now, room)).Packet)
	return [2]int{len(m.challenges) / challengeLen, len(m.answerList) / answerLen}
}

func TestAProofLastsWhileItsSenderIsANeighborOrIsHeard(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	a.now = time.Hour
	meet(t, a, b)
	a.now += dead - 1
	want(t, "within the dead interval", a.hear(b.send(packet.TypeAck)), Fresh)
	a.now += dead
	late := b.send(packet.TypeAck)
	want(t, "after it", a.hear(late), Unproven)
	late.Neighbor = true
	want(t, "from a neighbor", a.hear(late), Fresh)
	restarted := newEnd(2, 2)
	want(t, "under another index", a.hear(restarted.send(packet.TypeAck)), Unproven)
	meet(t, a, restarted)
	unmarked := Arrival{Packet: late.Packet, Now: a.now + downgradeMemory - 1}
	host.Want(t, "the numbers of its earlier run still show a downgrade", a.Downgrades(unmarked), true)
	host.Want(t, "but not another router's", a.Downgrades(Arrival{Packet: newEnd(3, 1).hello().Packet, Now: a.now}), false)
	unmarked.Now++
	host.Want(t, "nor after an hour", a.Downgrades(unmarked), false)
}

func TestAChallengeIsOverdueAfterSixHellosAndIsRenewedOnlyForARouterThatIsHeard(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	a.now = time.Hour
	a.hear(newEnd(3, 1).hello())
	for hellos := range nonceHellos {
		overdue := hellos >= overdueHellos
		want(t, "its Hello", a.hear(b.hello()), map[bool]Verdict{false: Unproven, true: Unanswered}[overdue])
		list := a.AppendOverdue(nil)
		host.Want(t, "overdue, by rising ID", len(list) == 2*challengeLen && list[3] == 2, overdue)
		if a.counts(1000); hellos == nonceHellos-2 {
			a.now += nonceLifetime
		}
	}
	old, _ := challenges(a.AppendOverdue(nil)).nonceFor(2)
	host.Want(t, "once old, and sent often enough", a.counts(1000), [2]int{1, 0})
	renewed, _ := challenges(a.AppendOverdue(nil)).nonceFor(2)
	host.Want(t, "renewed", renewed != old, true)
	for range 2 * nonceHellos {
		a.counts(1000)
	}
	a.now += nonceLifetime - 1
	host.Want(t, "until that is old too", a.counts(1000), [2]int{1, 0})
	a.now++
	host.Want(t, "then", a.counts(1000), [2]int{0, 0})
}

func TestAnAnswerIsRepeatedUntilTheAskerHasStopped(t *testing.T) {
	a, b := newEnd(1, 1), newEnd(2, 1)
	meet(t, a, b)
	b.hear(a.hello())
	answers := func() int { return b.counts(1000)[1] }
	host.Want(t, "it has stopped", answers(), 0)
	a.now += dead
	a.hear(b.hello())
	b.hear(a.hello())
	a.challenges[0].to.ID = 9
	b.hear(a.hello())
	total := 0
	for range 2 * answerHellos {
		total += answers()
	}
	host.Want(t, "a list that may have lacked room", total, answerHellos)
}

func TestChallengesAndAnswersTakeTurnsInASmallHello(t *testing.T) {
	a := newEnd(1, 1)
	var others []*end
	for id := range packet.RouterID(4) {
		other := newEnd(2+id, 1)
		other.index = 7 // which askers may share
		other.hear(a.hello())
		others = append(others, other)
	}
	for _, other := range others {
		a.hear(other.hello())
	}
	const pair = challengeLen + answerLen
	host.Want(t, "pairs", [][2]int{a.counts(0), a.counts(LeastRoom + pair - 1), a.counts(LeastRoom + pair), a.counts(1000)}, [][2]int{{1, 1}, {1, 1}, {2, 2}, {4, 4}})
	believed := 0
	for range others {
		hello := a.send(packet.TypeHello, a.NextTLV(0, 0))
		for _, other := range others {
			if other.hear(hello) == Restarted {
				believed++
			}
		}
	}
	host.Want(t, "each gets its answer", believed, 4)
	host.Want(t, "challenged", len(slices.Collect(a.Challenged)), 4)

	whole := a.NextTLV(0, 1000)
	for n := range whole.Value {
		_, ok := parse(&packet.Packet{LLS: []packet.TLV{{Type: private.Type, Value: whole.Value[:n:n]}}})
		host.Want(t, fmt.Sprint("cut to ", n), ok, n == 8 || n == 9)
	}
	other := packet.TLV{Type: 7, Value: whole.Value}
	host.Want(t, "stripped", Strip([]packet.TLV{whole, other}), []packet.TLV{other})
}

func TestTheStalestProofMakesRoom(t *testing.T) {
	a := newEnd(1, 1)
	var others []*end
	for id := range packet.RouterID(limit + 1) {
		a.now += time.Millisecond
		others = append(others, newEnd(2+id, 1))
		meet(t, a, others[id])
	}
	for k, other := range others {
		host.Want(t, fmt.Sprint("router ", k), a.hear(other.send(packet.TypeAck)) == Fresh, k > 0)
	}
}
