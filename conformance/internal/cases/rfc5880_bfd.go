package cases

import (
	"fmt"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
)

// Short names for the scripts of BFD.
type (
	// BFD is a neighbor's end of a session.
	BFD = tester.BFD
	// Heard is a control packet from the router.
	Heard = tester.Heard
)

// Diagnostics (RFC 5880 §4.1).
const (
	detectionTimeExpired = 1
	neighborSignaledDown = 3
)

func anyControl(Heard) bool { return true }

func periodic(h Heard) bool { return h.Flags&tester.Final == 0 }

func reaches(b *BFD, state tester.State) Heard {
	return b.Expect(fmt.Sprint("in state ", state), func(h Heard) bool { return h.State == state })
}

// sessions returns the silent sessions of n fully adjacent neighbors, once the router has opened its ends.
func sessions(t *T, n int) (all []*BFD) {
	t.Require(target.BFD)
	for range n {
		all = append(all, peerIn(t, 0).BFD())
	}
	for _, b := range all {
		b.Peer.Full()
		b.Expect("at all", anyControl)
	}
	return all
}

func sessionDown(t *T) *BFD { return sessions(t, 1)[0] }

func sessionInit(t *T) *BFD { return intoInit(sessionDown(t)) }

func intoInit(b *BFD) *BFD {
	b.Say()
	b.Your = reaches(b, tester.Init).My
	return b
}

// sessionUp returns a session that is up, with the router's timers in force.
func sessionUp(t *T) *BFD {
	b := sessionInit(t)
	b.State, b.Desired = tester.Up, target.BFDInterval
	b.Say()
	b.Expect("in state Up, after any poll", func(h Heard) bool {
		return h.State == tester.Up && h.Flags&tester.Poll == 0 && h.Desired == target.BFDInterval
	})
	return b
}

// discardsControl checks that the router ignores a spoilt packet, and heeds it when it is not.
func discardsControl(t *T, spoil func(*BFD)) {
	b := sessionDown(t)
	good := b.Control
	spoil(b)
	b.Say()
	b.NotFor(tester.Quiet, "that heeds ours", func(h Heard) bool { return h.State != tester.Down || h.Your != 0 })
	b.Control, b.TTL, b.Trailer = good, 255, nil
	intoInit(b)
}

// gapsOf returns the times between the next n periodic packets, sorted.
func gapsOf(b *BFD, n int) (gaps []time.Duration) {
	b.Say()
	heard := b.Several(n+1, "without the F bit", periodic)
	for i, h := range heard[1:] {
		gaps = append(gaps, (h.At - heard[i].At).Round(time.Millisecond))
	}
	slices.Sort(gaps)
	return gaps
}

// sendsEvery checks that the median gap is the interval less jitter.
func sendsEvery(b *BFD, interval time.Duration) {
	gaps := gapsOf(b, 7)
	median := gaps[len(gaps)/2]
	b.Peer.T().Check(median >= interval*70/100 && median <= interval*105/100, fmt.Sprint("gaps of 75% to 100% of ", interval), gaps)
}

// fallsQuiet checks that periodic packets end, and that the session stays up.
func fallsQuiet(b *BFD) {
	b.Flags |= tester.Poll
	b.Say()
	b.Peer.T().Sleep(2 * second)
	b.Say()
	b.NotFor(tester.Quiet, "that is periodic", periodic)
	b.Flags |= tester.Poll
	b.Say()
	reaches(b, tester.Up)
}

// RFC 5880: BFD in asynchronous mode. The state machine is the same in both families, so most cases run on IPv4 alone.
var bfdCases = []Case{
	must("5880-6.8.7-fields", both, "A first packet has version 1, state Down, the timers and a discriminator, and none of the neighbor's.", func(t *T) {
		h := sessionDown(t).Heard[0]
		t.Check(h.Version == 1 && h.State == tester.Down && h.Diagnostic == 0, "version 1, state Down and no diagnostic", h)
		t.Check(h.My != 0 && h.Your == 0, "only the router's own discriminator", h)
		t.Check(h.Multiplier == target.BFDMultiplier && h.Length == tester.ControlLen, "the multiplier 3 and the length 24", h)
		bit(t, "the M, D, A and F bits", h.Flags, tester.Multipoint|tester.Demand|tester.Authenticated|tester.Final, false)
	}),
	must("5880-6.8.1-unique", v2, "Each session has its own discriminator.", func(t *T) {
		all := sessions(t, 2)
		t.Check(all[0].Heard[0].My != all[1].Heard[0].My, "two discriminators", all[0].Heard[0].My)
	}),
	must("5880-6.8.3-slow-while-down", v2, "While the session is not up, the desired interval is a second or more.", func(t *T) {
		b := sessionInit(t)
		for _, h := range b.Heard {
			t.Check(h.Desired >= second, "a desired interval of 1 s or more", h)
		}
	}),
	must("5880-6.8.6-handshake", both, "Down takes the session to Init, with the neighbor's discriminator, and Up then takes it to Up.", func(t *T) {
		b := sessionUp(t)
		equal(t, "Your Discriminator", reaches(b, tester.Up).Your, b.My)
	}),
	must("5880-6.8.6-down-and-init", v2, "Init takes a session that is down straight to Up.", func(t *T) {
		b := sessionDown(t)
		b.State, b.Your = tester.Init, b.Heard[0].My
		b.Say()
		reaches(b, tester.Up)
	}),
	must("5880-6.8.6-down-and-up", v2, "Up leaves a session that is down as it is.", func(t *T) {
		b := sessionDown(t)
		b.State, b.Your = tester.Up, b.Heard[0].My
		b.Say()
		b.Expect("with our discriminator", func(h Heard) bool { return h.Your == b.My })
		b.NotFor(tester.Quiet, "in another state than Down", func(h Heard) bool { return h.State != tester.Down })
	}),
	must("5880-6.8.6-up-and-down", v2, "Down ends a session that is up.", func(t *T) {
		b := sessionUp(t)
		b.State = tester.Down
		b.Say()
		b.Expect("in state Down or Init", func(h Heard) bool { return h.State == tester.Down || h.State == tester.Init })
	}),
	must("5880-6.8.6-admin-down", v2, "AdminDown takes the session down, with diagnostic 3.", func(t *T) {
		b := sessionInit(t)
		b.State = tester.AdminDown
		b.Say()
		equal(t, "the diagnostic", reaches(b, tester.Down).Diagnostic, neighborSignaledDown)
	}),
	must("5880-6.8.6-version", v2, "A packet of another version is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.Version = 2 })
	}),
	must("5880-6.8.6-too-short", v2, "A packet whose length is below 24 is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.Length-- })
	}),
	must("5880-6.8.6-too-long", v2, "A packet whose length exceeds the UDP payload is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.Length++ })
	}),
	must("5880-6.8.6-multiplier", v2, "A packet whose Detect Mult is 0 is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.Multiplier = 0 })
	}),
	must("5880-6.8.6-multipoint", v2, "A packet with the M bit is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.Flags = tester.Multipoint })
	}),
	must("5880-6.8.6-my-discriminator", v2, "A packet whose My Discriminator is 0 is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.My = 0 })
	}),
	must("5880-6.8.6-unknown-session", v2, "A packet for an unknown discriminator is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.Your = b.Heard[0].My ^ 0x5a5a })
	}),
	must("5880-6.8.6-init-without-discriminator", v2, "A packet in state Init without Your Discriminator is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.State = tester.Init })
	}),
	must("5880-6.8.6-unwanted-authentication", v2, "A session without authentication discards a packet with the A bit.", func(t *T) {
		discardsControl(t, func(b *BFD) {
			b.Trailer = []byte{1, 4, 1, 'x'} // a simple password, with key 1
			b.Flags, b.Length = tester.Authenticated, tester.ControlLen+4
		})
	}),
	must("5880-6.8.7-final", v2, "A poll is answered with the F bit, and without the P bit.", func(t *T) {
		b := sessionUp(t)
		b.Flags = tester.Poll
		b.Say()
		bit(t, "the P bit", b.Expect("with the F bit", func(h Heard) bool { return !periodic(h) }).Flags, tester.Poll, false)
	}),
	must("5880-6.8.3-poll", v2, "The faster interval of a session that comes up is announced by polls, until one is answered.", func(t *T) {
		b := sessionInit(t)
		b.State, b.NoFinal = tester.Up, true
		b.Say()
		b.Several(3, "with the P bit and the faster interval", func(h Heard) bool { return h.Flags&tester.Poll != 0 && h.Desired == target.BFDInterval })
		b.NoFinal = false
		b.Say()
		b.Expect("in state Up without the P bit", func(h Heard) bool { return h.State == tester.Up && h.Flags&tester.Poll == 0 })
	}),
	must("5880-6.8.7-interval", v2, "A neighbor that accepts faster packets gets them at the router's own interval.", func(t *T) {
		b := sessionUp(t)
		b.Required, b.Flags = target.BFDInterval/5, tester.Poll
		sendsEvery(b, target.BFDInterval)
	}),
	must("5880-6.8.7-slower-neighbor", v2, "A neighbor that requires a longer interval gets it.", func(t *T) {
		b := sessionUp(t)
		b.Required, b.Flags = 3*target.BFDInterval, tester.Poll
		sendsEvery(b, b.Required)
	}),
	must("5880-6.8.7-jitter", v2, "Each interval is cut by a random share of up to 25%.", func(t *T) {
		gaps := gapsOf(sessionUp(t), 24)
		quartile := len(gaps) / 4
		t.Check(gaps[3*quartile]-gaps[quartile] > target.BFDInterval/50, "gaps that vary", gaps)
	}),
	must("5880-6.8.7-none-required", v2, "A neighbor that requires an interval of 0 gets no periodic packets.", func(t *T) {
		b := sessionUp(t)
		b.Required = 0
		fallsQuiet(b)
	}),
	must("5880-6.8.7-demand", v2, "A neighbor in Demand mode gets no periodic packets.", func(t *T) {
		b := sessionUp(t)
		b.Flags = tester.Demand
		fallsQuiet(b)
	}),
	must("5880-6.8.4-detection-time", v2, "The session goes down with diagnostic 1 after the neighbor's multiplier times its interval, and not before.", func(t *T) {
		b := sessionInit(t)
		b.Multiplier = 6
		b.Say()
		b.Mute()
		b.NotFor(4*second, "in state Down", func(h Heard) bool { return h.State == tester.Down })
		equal(t, "the diagnostic", reaches(b, tester.Down).Diagnostic, detectionTimeExpired)
	}),
	must("5880-6.8.1-forgets", v2, "After a Detection Time of silence, the neighbor's discriminator is forgotten.", func(t *T) {
		b := sessionInit(t)
		b.Multiplier = 3
		b.Say()
		b.Mute()
		b.Expect("without our discriminator", func(h Heard) bool { return h.Your == 0 })
	}),
	reading("5880-6.8.4-ends-adjacency", both, "When a session that was up times out, the OSPF adjacency ends although Hellos go on.", func(t *T) {
		b := sessionUp(t)
		b.Multiplier = 3
		b.Say()
		b.Mute()
		b.Peer.Expect(exStart)
	}),
	reading("5880-6.8.4-never-up", v2, "A neighbor that does not answer BFD keeps its adjacency.", func(t *T) {
		b := sessionDown(t)
		b.Mute()
		b.Peer.NotFor(8*second, exStart)
	}),
}

// RFC 5881: BFD over a single hop.
var singleHopCases = []Case{
	must("5881-4-source-port", both, "A session's packets all come from one port, of 49152 or more.", func(t *T) {
		b := sessionUp(t)
		for _, h := range b.Heard {
			t.Check(h.SrcPort >= 49152 && h.SrcPort == b.Heard[0].SrcPort, "one source port of 49152 or more", h.SrcPort)
		}
	}),
	must("5881-5-ttl", both, "Packets are sent with a TTL or hop limit of 255.", func(t *T) {
		for _, h := range sessionUp(t).Heard {
			equal(t, "the TTL", h.TTL, 255)
		}
	}),
	must("5881-5-received-ttl", both, "A packet with a lower TTL or hop limit is discarded.", func(t *T) {
		discardsControl(t, func(b *BFD) { b.TTL = 254 })
	}),
	must("5881-3-by-neighbor", both, "A packet without Your Discriminator goes to the session of its sender and interface alone.", func(t *T) {
		all := sessions(t, 2)
		intoInit(all[1])
		all[0].NotFor(tester.Quiet, "with a neighbor's discriminator", func(h Heard) bool { return h.Your != 0 })
	}),
}
