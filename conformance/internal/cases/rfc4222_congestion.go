package cases

import (
	"fmt"
	"time"

	"github.com/gospf/gospf/conformance/target"
)

// stormSize is how many LSAs a storm has.
const stormSize = 600

// storm floods many LSAs at once. Their origin is unreachable, so they give no routes.
func storm(a *Peer) { a.FloodNow(externals(a.T(), a.T().Node(low, 0), stormSize)...) }

// backsOff reports whether an LSA's second retransmission waited clearly longer than its first, of one interval.
func backsOff(sent []*Seen, interval time.Duration) bool {
	first, next := sent[1].At-sent[0].At, sent[2].At-sent[1].At
	return first > interval*8/10 && next > first*14/10
}

// receivesInOrder checks the cryptographic sequence numbers of the packets that reach one neighbor, as it would.
func receivesInOrder(p *Peer, packets []*Seen) {
	var last uint64
	for _, s := range packets {
		if s.Dst.IsMulticast() || s.Dst == p.Addr {
			_, seq, _ := s.Crypto()
			p.T().Check(seq >= last, "every packet to have no lower sequence number than the one before", s)
			last = seq
		}
	}
}

// RFC 4222: congestion. It recommends, and requires nothing.
var congestionCases = []Case{
	should("4222-2-hellos-in-storm", both, "Hellos keep their time, and adjacencies stay up, while many LSAs are flooded.", func(t *T) {
		a, b := mortal(t), mortal(t)
		full(a, b)
		storm(a)
		hellos := b.Several(shortDead+2, listing(b))
		for i, s := range hellos[1:] {
			t.Check(s.At-hellos[i].At < 3*second, "Hellos less than three intervals apart", s.At-hellos[i].At)
		}
		equal(t, "the number of new exchanges", len(a.All(exStart))+len(b.All(exStart)), 0)
	}),
	should("4222-2-order-with-digest", v2, "Under cryptographic authentication, no packet to a neighbor overtakes another in a storm.", func(t *T) {
		l := t.Link(target.PointToMultipoint, 0)
		l.Keys = []target.Key{md5Key}
		a, b := l.Peer(high), l.Peer(high)
		full(a, b)
		t.Settle() // Until a neighbor's address is resolved, the router's host holds its packets back while others pass.
		calm := len(t.Packets())
		storm(a)
		b.Expect(anyUpdate)
		t.Sleep(4 * second)
		receivesInOrder(a, t.Packets()[calm:])
		receivesInOrder(b, t.Packets()[calm:])
	}),
	should("4222-2-backoff", both, "The interval between retransmissions of an LSA grows.", func(t *T) {
		a, b := two(t)
		t.Settle()
		sent := b.Several(4, update(unacknowledged(a, b)))
		gaps := []time.Duration{sent[2].At - sent[1].At, sent[3].At - sent[2].At}
		t.Check(gaps[1] > gaps[0]*14/10, "a third gap well above the second", gaps)
	}),
	should("4222-2-congested-neighbor", both, "A neighbor with many unacknowledged LSAs is sent them at a lower rate.", func(t *T) {
		a, b := two(t)
		t.Settle()
		b.NoAck = true
		storm(a)
		t.Sleep(4 * second)
		t.Mark()
		const rounds = 4
		t.Sleep(rounds * time.Duration(b.Link.Retransmit) * second)
		sent := 0
		for _, s := range b.All(anyUpdate) {
			sent += len(s.Carried)
		}
		t.Check(sent > 0 && sent < rounds*stormSize/2, fmt.Sprint("some LSAs, but fewer than half of ", rounds*stormSize), sent)
	}),
}
