package cases

import (
	"fmt"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
	"github.com/gospf/gospf/ospf/packet"
)

// RFC 5820 §3.1 and §3.3: overlapping relays.
var relayCases = []Case{
	must("5820-3.1-point-to-multipoint", v3, "Each adjacent neighbor is a point-to-point link, and there is no DR or network-LSA.", func(t *T) {
		a, _ := apart(t)
		a.Next(electing(0, 0))
		a.NeverSees(networkLSA)
	}),
	must("5820-3.3.5-f-bit", v3, "Hellos have the F bit.", func(t *T) {
		bit(t, "the F bit", optionsOf(radio(t, target.Relays).Expect(hello)), bitFlooding, true)
	}),
	should("5820-3.3.2-only-path", v3, "A neighbor whose router-LSA alone reaches a 2-hop neighbor is an active relay.", func(t *T) {
		a, b := apart(t)
		a.Publish(a.Remote(10))
		b.Expect(activatingOnly(a))
	}),
	must("5820-3.3.6-format", v3, "The AOR TLV's reserved bits are 0, and its count fits its length.", func(t *T) {
		a, _ := apart(t)
		a.Publish(a.Remote(10))
		v := tlv(a.Expect(activating(a)), tlvRelays)
		t.Check(len(v)%4 == 0 && v[1]&^(relayAlways|relayNever) == 0 && v[2]|v[3] == 0, "zeros in the reserved bits", fmt.Sprintf("%x", v))
	}),
	should("5820-3.3.4-highest-id", v3, "Of two equal candidates, only the one with the higher ID is chosen.", func(t *T) {
		a, b := relayPeers(t)
		sharing(a, b)
		a.Next(activatingOnly(b))
	}),
	should("5820-3.3.7-willingness", v3, "A neighbor that is more willing than the default of 128 is preferred.", func(t *T) {
		a, b := relayPeers(t)
		a.extra = []packet.TLV{{Type: tlvWillingness, Value: []byte{129, 0, 0, 0}}}
		sharing(a, b)
		t.Sleep(3 * second)
		a.Next(activatingOnly(a))
	}),
	should("5820-3.3.4-a-bit", v3, "A neighbor with the A bit is counted on as a relay.", func(t *T) {
		a, b := relayPeers(t)
		a.flags = relayAlways
		sharing(a, b)
		t.Sleep(3 * second)
		a.Next(activatingOnly(a))
	}),
	must("5820-3.3.2-n-bit", v3, "A neighbor with the N bit is not chosen if another will do.", func(t *T) {
		a, b := relayPeers(t)
		b.flags = relayNever
		sharing(a, b)
		a.Next(activatingOnly(a))
		a.Never(activating(b))
	}),
	should("5820-3.3.2-n-bit-only-path", v3, "A neighbor with the N bit is chosen if no other will do.", func(t *T) {
		a, _ := relayPeers(t)
		a.flags = relayNever
		a.Full(a.Remote(10))
		a.Expect(activating(a))
	}),
	should("5820-3.3.12-no-f-bit", v3, "A neighbor without the F bit, which floods anyway, is counted as a relay.", func(t *T) {
		a, b := relayPeers(t)
		a.options = 0
		sharing(a, b)
		t.Sleep(3 * second)
		a.Next(activating(a))
	}),
	should("5820-3.3.8-active", v3, "An active relay multicasts at once, and sends no acknowledgment.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		a.chooses().Flood(l)
		b.Within(second, multicast(update(l)))
		a.Never(ack(l))
	}),
	should("5820-3.3.8-pushback", v3, "Any other router acknowledges, waits, and then relays for a silent neighbor, within half of RxmtInterval.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		relayed := b.Within(3500*time.Millisecond, update(l))
		t.Check(a.Expect(ack(l)).At < relayed.At, "the acknowledgment before the relay", relayed)
	}),
	must("5820-3.3.8-suppressed-by-ack", v3, "The waiting relay is canceled once every neighbor has acknowledged.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		b.Ack(l)
		b.NotFor(7*second, update(l))
	}),
	must("5820-3.3.8-suppressed-by-flood", v3, "The waiting relay is canceled once every neighbor has sent the LSA.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l)
		b.FloodNow(l)
		b.NotFor(7*second, update(l))
	}),
	should("5820-3.3.6-dropped-relay", v3, "A router that is dropped as active relay acknowledges instead of relaying at once.", func(t *T) {
		a, _ := apart(t)
		a.chooses()
		a.added, a.dropped = nil, a.added
		a.Hello()
		a.Flood(a.External(t.Net(1), 20))
		a.Expect(ack(a.External(t.Net(1), 20)))
	}),
	should("5820-3.3.8-old-instance", v3, "An older instance heard during the wait is not answered by unicast.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		a.Flood(l.Next())
		b.FloodNow(l)
		b.NotFor(3*second, update(l.Next()).To(b.Addr))
	}),
	must("5820-3.3.8-unicast-duplicate", v3, "A retransmitted LSA that the router already has is not relayed again.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		relays(a.chooses(), b.Peer, l)
		a.Unicast(l)
		b.Never(update(l))
	}),
	must("5820-3.3.8-unicast-new", v3, "A retransmitted LSA that is new is relayed as if it had been multicast.", func(t *T) {
		a, b := apart(t)
		a.chooses().Unicast(a.External(t.Net(1), 20))
		b.Expect(multicast(update(a.External(t.Net(1), 20))))
	}),
	must("5820-3.3.9-unicast-acknowledged", v3, "Every LSA that comes by unicast is acknowledged, by multicast.", func(t *T) {
		a, _ := apart(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		a.Unicast(l)
		equal(t, "the destination", a.Expect(ack(l)).Dst, t.AllSPF())
	}),
	must("5820-3.3.9-multicast-acks", v3, "All acknowledgments are multicast, that of an unknown flush too.", func(t *T) {
		a, _ := apart(t)
		a.Announce(a.External(t.Net(1), 20).Flushed())
		everyPacket(t, "be multicast if it is an acknowledgment", func(s *Seen) bool { return !anyAck.Holds(s) || s.Dst.IsMulticast() })
	}),
	should("5820-3.3.9-first-copy-only", v3, "Later multicast copies are not acknowledged.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		a.Announce(l)
		b.Flood(l)
		b.Never(ack(l))
	}),
	must("5820-3.3.9-earlier-ack", v3, "A relay expects no acknowledgment from a neighbor that has already sent one.", func(t *T) {
		a, b := apart(t)
		l := a.External(t.Net(1), 20)
		b.NoAck = true
		b.Ack(l)
		a.chooses().Announce(l)
		b.NotFor(11*second, update(l).To(b.Addr))
	}),
	should("5820-3.3.9-ack-keeps-alive", v3, "An acknowledgment restarts the inactivity timer.", func(t *T) {
		l := radio(t, target.Relays)
		l.Dead = shortDead
		a := relayPeer(l)
		a.Full()
		a.Mute()
		for range 2 * shortDead {
			a.Ack(a.RouterLSA())
			a.NotFor(second, omitting(a.Peer))
		}
	}),
}

// reachable returns a fully adjacent neighbor, and a silent one that the router can already reach through it.
// The link between the two has these flags.
func reachable(l *tester.Link, flags uint8) (a, b *relay) {
	a, b = relayPeer(l), relayPeer(l)
	t := a.T()
	a.Join(b.Stub(t.Net(1), 1), 1)
	a.Links[0].Flags, b.Links[0].Flags = flags, flags
	a.Full(b.Node)
	t.Route(t.Net(1), a.Peer)
	return a, b
}

// RFC 5820 §3.5: Smart Peering.
var peeringCases = []Case{
	must("5820-3.5.3-unknown", v3, "The router becomes adjacent to a neighbor that it knows nothing of.", func(t *T) {
		a, _ := relayPeers(t)
		a.Exchange()
	}),
	must("5820-3.5.3.1-unreachable", v3, "The router becomes adjacent to a neighbor whose router-LSA it holds but cannot reach.", func(t *T) {
		a, b := relayPeers(t)
		a.Full(b.Node)
		b.Exchange()
	}),
	should("5820-3.5.3.1-reachable", v3, "The router stays at 2-Way with a neighbor that it can already reach.", func(t *T) {
		_, b := reachable(radio(t, target.Relays), 0)
		heedsHellos(b.Peer)
		b.Never(dd)
	}),
	must("5820-3.5.3-path-lost", v3, "The router becomes adjacent to a 2-Way neighbor when the other path to it is lost.", func(t *T) {
		a, b := reachable(radio(t, target.Relays), 0)
		heedsHellos(b.Peer)
		a.Links = nil
		a.Publish()
		b.Exchange()
	}),
	reading("5820-3.5.3-dd-in-two-way", v3, "A neighbor that decides to peer is not left waiting.", func(t *T) {
		_, b := reachable(radio(t, target.Relays), 0)
		heedsHellos(b.Peer)
		b.Database()
	}),
	reading("5820-3.3.8-from-two-way", v3, "An LSA from a 2-Way neighbor is installed and acknowledged.", func(t *T) {
		a, b := reachable(radio(t, target.Relays), 0)
		heedsHellos(b.Peer)
		b.Announce(b.External(t.Net(2), 20))
		holds(a.Peer, b.External(t.Net(2), 20))
	}),
	must("5820-3.5.4.1-u-bit", v3, "An announced 2-Way neighbor has the U bit, and an adjacent one does not.", func(t *T) {
		l := radio(t, target.Relays)
		l.UnsynchronizedLinks = true
		a, b := reachable(l, 0)
		b.Hello()
		equal(t, "the 2-Way link's options", seesLink(a.Peer, packet.LinkPointToPoint, packet.ID(b.ID)).Flags, unsynchronized)
		equal(t, "the adjacency's options", seesLink(a.Peer, packet.LinkPointToPoint, packet.ID(a.ID)).Flags, 0)
	}),
	must("5820-3.5.4.2-ignores-u-links", v3, "A path over an unsynchronized link carries data, but is no reason not to peer.", func(t *T) {
		l := radio(t, target.Relays)
		l.UnsynchronizedLinks = true
		_, b := reachable(l, unsynchronized)
		b.Exchange()
	}),
}
