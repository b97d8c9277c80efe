package cases

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/ospf/packet"
)

func equal[V comparable](t *T, what string, got, want V) {
	t.Check(got == want, fmt.Sprint(what, " to be ", want), got)
}

// bit checks one bit of a field.
func bit[V ~uint8 | ~uint16 | ~uint32](t *T, what string, field, mask V, set bool) {
	t.Check((field&mask != 0) == set, what+map[bool]string{true: " to be set", false: " to be clear"}[set], fmt.Sprintf("%#x", field))
}

// paced checks the median time between packets, which one late packet does not move.
func paced(t *T, packets []*Seen, interval time.Duration) {
	var gaps []time.Duration
	for i, s := range packets[1:] {
		gaps = append(gaps, (s.At - packets[i].At).Round(time.Millisecond))
	}
	slices.Sort(gaps)
	off := (gaps[len(gaps)/2] - interval).Abs()
	t.Check(off <= interval*3/10, fmt.Sprint("a packet about every ", interval), fmt.Sprint("gaps of ", gaps))
}

// ignoresHellos checks that the router ignores a neighbor whose voice is spoilt, and then heeds it when it is not.
func ignoresHellos(a *Peer, spoil func(*Voice)) {
	good := a.Voice
	spoil(&a.Voice)
	a.Hello()
	a.Link.Never(listing(a))
	a.Voice = good
	heedsHellos(a)
}

func heedsHellos(a *Peer) {
	a.Hello()
	a.Expect(listing(a))
}

// ignoresUpdate checks that the router ignores an update that is spoilt, and then takes it when it is not.
func ignoresUpdate(a *Peer, spoil func(*Voice)) {
	l, good := a.Summary(a.T().Net(1), 5), a.Voice
	spoil(&a.Voice)
	a.Flood(l)
	a.Voice = good
	a.Link.Never(ack(l))
	a.Link.Never(update(l))
	a.Announce(l)
}

// discards checks that the router neither acknowledges nor keeps an LSA, and takes the next one in the packet.
func discards(a *Peer, l LSA) {
	next := a.Summary(a.T().Net(99), 5)
	a.Flood(l, next)
	a.Expect(ack(next))
	a.Never(ack(l))
	lacks(a, l)
}

// holds checks that the router's database has this instance.
func holds(a *Peer, l LSA) {
	described := slices.DeleteFunc(a.Database(), func(h packet.LSAHeader) bool { return h.Key != l.Key })
	a.T().Check(slices.ContainsFunc(described, l.Is), fmt.Sprint("the database to hold ", l.Header()), described)
}

// lacks checks that the router describes no instance of an LSA.
func lacks(a *Peer, l LSA) {
	described := slices.DeleteFunc(a.Database(), func(h packet.LSAHeader) bool { return h.Key != l.Key })
	a.T().Check(len(described) == 0, fmt.Sprint("the database not to describe ", l.Key), described)
}

// relays checks that an LSA from one neighbor reaches another.
func relays(from, to *Peer, l LSA) *Seen {
	from.Flood(l)
	return to.Expect(update(l))
}

// confines checks that the router takes an LSA from one neighbor, and does not send it to the other.
func confines(from, to *Peer, l LSA) {
	from.Announce(l)
	to.Never(update(l))
}

// restarts checks that the script's last act made the router start the exchange again. A timeout would take longer.
func restarts(a *Peer) { a.Within(8*second, exStart) }

// converse makes the router send packets of all five types to a neighbor.
func converse(a *Peer) {
	a.Describes = []LSA{a.Summary(a.T().Net(1), 5)}
	a.Full()
	a.Sees(routerLSA)
	a.Flood(a.Describes[0])
	a.Expect(anyAck)
}

// everyPacket checks all that the router has sent, whether or not a receiver would accept it.
func everyPacket(t *T, what string, ok func(*Seen) bool) {
	for _, s := range t.Packets() {
		t.Check(ok(s), "every packet to "+what, s)
	}
}

// sound checks that every packet's checksum or digest is right.
func sound(t *T) { everyPacket(t, "be valid", func(s *Seen) bool { return s.Err == nil }) }

// prefers checks that the route leads to a with its LSAs, and moves to b with b's.
func prefers(prefix netip.Prefix, a *Peer, worse LSA, b *Peer, better LSA) {
	a.Announce(worse)
	a.T().Route(prefix, a)
	b.Announce(better)
	a.T().Route(prefix, b)
}

// unrouted checks that of two LSAs announced together only the second gives a route.
func unrouted(a *Peer, unused, used LSA) {
	a.Announce(unused, used)
	a.T().Route(used.Prefix, a)
	a.T().NoRoute(unused.Prefix)
}

// offering gives the neighbor a prefix, and returns the LSA that says so.
func offering(a *Peer, prefix netip.Prefix, cost uint16) LSA {
	a.Stub(prefix, cost)
	return a.Changes()[0]
}

// edited returns a spoiler that changes packets of one type.
func edited(typ packet.Type, edit func(*packet.Packet)) func(*Voice) {
	return func(v *Voice) {
		v.Edit = func(p *packet.Packet) {
			if p.Type == typ {
				edit(p)
			}
		}
	}
}

// flipped returns a spoiler that inverts one byte of each sealed packet. A negative offset counts from the end.
func flipped(offset int) func(*Voice) {
	return func(v *Voice) {
		v.Garble = func(b []byte) []byte {
			b[(offset+len(b))%len(b)] ^= 0xff
			return b
		}
	}
}

// patched returns a spoiler that overwrites a 16-bit word of each sealed packet and mends the checksum (RFC 1624).
func patched(offset int, change func(uint16) uint16) func(*Voice) {
	return func(v *Voice) {
		v.Garble = func(b []byte) []byte {
			old := be.Uint16(b[offset:])
			sum := uint32(^be.Uint16(b[checksumAt:])) + uint32(^old) + uint32(change(old))
			sum = sum&0xffff + sum>>16
			be.PutUint16(b[offset:], change(old))
			be.PutUint16(b[checksumAt:], ^uint16(sum+sum>>16))
			return b
		}
	}
}

// formerSelf returns a node with the router's own ID, for LSAs that an earlier life of it might have left behind.
func formerSelf(t *T, area packet.AreaID) *tester.Node {
	n := t.Node(low, area)
	n.ID = self
	return n
}

// stops checks that a repeated packet ends. Those on their way at the script's last act do not count.
func stops(a *Peer, m tester.Match) {
	a.T().Sleep(2 * second)
	a.T().Mark()
	a.NotFor(5*second, m)
}

// unknownOption returns an option bit that no current RFC asks a receiver to act on.
func unknownOption(t *T) packet.Options {
	if t.V2() {
		return 0x04 // once MOSPF's
	}
	return 0x4000
}
