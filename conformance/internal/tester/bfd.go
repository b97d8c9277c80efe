package tester

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gospf/gospf/conformance/target"
)

// BFDPort is where control packets go (RFC 5881 §4).
const BFDPort = 3784

// ControlLen is that of a control packet without authentication.
const ControlLen = 24

// State is that of a BFD session.
type State uint8

// The states (RFC 5880 §4.1).
const (
	AdminDown State = iota
	Down
	Init
	Up
)

func (s State) String() string { return [...]string{"AdminDown", "Down", "Init", "Up"}[s] }

// The flags of a control packet.
const (
	Multipoint = 1 << iota
	Demand
	Authenticated
	_
	Final
	Poll
)

// Control is a BFD control packet. The tester has its own codec for it.
type Control struct {
	Version, Diagnostic       uint8
	State                     State
	Flags, Multiplier, Length uint8
	My, Your                  uint32
	Desired, Required         time.Duration
}

func (c Control) encode() []byte {
	b := []byte{c.Version<<5 | c.Diagnostic, uint8(c.State)<<6 | c.Flags, c.Multiplier, c.Length}
	for _, word := range []uint32{c.My, c.Your, uint32(c.Desired.Microseconds()), uint32(c.Required.Microseconds()), 0} {
		b = be.AppendUint32(b, word)
	}
	return b
}

func decodeControl(b []byte) Control {
	return Control{
		Version: b[0] >> 5, Diagnostic: b[0] & 0x1f, State: State(b[1] >> 6), Flags: b[1] & 0x3f, Multiplier: b[2], Length: b[3],
		My: be.Uint32(b[4:]), Your: be.Uint32(b[8:]),
		Desired: time.Duration(be.Uint32(b[12:])) * time.Microsecond, Required: time.Duration(be.Uint32(b[16:])) * time.Microsecond,
	}
}

// Heard is a control packet from the router.
type Heard struct {
	Datagram
	Control
}

func (h Heard) String() string { return fmt.Sprintf("at %.2fs %+v", h.At.Seconds(), h.Control) }

// BFD is a neighbor's end of a session. It has no state machine: once started it repeats its Control,
// answers polls, and ends its own poll when that is answered.
type BFD struct {
	Control
	Peer *Peer
	TTL  uint8
	// Trailer follows the packet.
	Trailer []byte
	// NoFinal leaves polls unanswered.
	NoFinal bool
	// Heard holds all that the router has sent to this neighbor.
	Heard []Heard

	talking bool
	next    time.Duration
	mark    int // where in Heard the script last acted
}

// BFD gives the neighbor a silent session. Its Detection Time is long, so that a busy tester is not taken for dead.
func (p *Peer) BFD() *BFD {
	p.bfd = &BFD{Peer: p, TTL: 255, Control: Control{Version: 1, State: Down, Multiplier: 40, Length: ControlLen,
		My: 0xbfd00000 + uint32(p.serial), Desired: time.Second, Required: target.BFDInterval}}
	return p.bfd
}

// Say sends the Control now, and again and again from then on. Expectations ignore all earlier packets.
func (b *BFD) Say() {
	b.Mute()
	b.talking, b.next = true, 0
	b.keepAlive(b.Peer.T().Now())
}

// Mute makes the session fall silent.
func (b *BFD) Mute() {
	b.Peer.T().Mark()
	b.talking, b.mark = false, len(b.Heard)
}

// keepAlive sends a packet if one is due, and returns when the next is. The receiver may be nil.
func (b *BFD) keepAlive(now time.Duration) time.Duration {
	if b == nil || !b.talking {
		return math.MaxInt64
	}
	if now >= b.next {
		b.next = now + max(b.Desired, target.BFDInterval)*9/10
		b.Send(b.Control)
	}
	return b.next
}

// Send sends one packet.
func (b *BFD) Send(c Control) {
	const firstPort = 49152
	p, t := b.Peer, b.Peer.T()
	d := Datagram{At: t.Now(), Link: p.Link.index, Src: p.Addr, Dst: p.Link.Addr(), TTL: b.TTL,
		SrcPort: firstPort + uint16(p.serial), DstPort: BFDPort, Payload: append(c.encode(), b.Trailer...)}
	t.capture = append(t.capture, d)
	t.must(t.bench.Send(d))
}

func (l *Link) hearBFD(d Datagram) {
	n := slices.IndexFunc(l.peers, func(p *Peer) bool { return p.bfd != nil && p.Addr == d.Dst })
	if n < 0 || len(d.Payload) < ControlLen {
		return
	}
	b, heard := l.peers[n].bfd, Heard{d, decodeControl(d.Payload)}
	b.Heard = append(b.Heard, heard)
	if heard.Flags&Final != 0 {
		b.Flags &^= Poll
	}
	if heard.Flags&Poll != 0 && b.talking && !b.NoFinal {
		answer := b.Control
		answer.Flags = answer.Flags&^Poll | Final
		b.Send(answer)
	}
}

// collect waits for n packets that pass the test, for limit at most.
func (b *BFD) collect(n int, limit time.Duration, test func(Heard) bool) (found []Heard) {
	b.Peer.T().until(limit, func() bool {
		found = slices.DeleteFunc(slices.Clone(b.Heard[b.mark:]), func(h Heard) bool { return !test(h) })
		return len(found) >= n
	})
	return found
}

// Several waits for n control packets.
func (b *BFD) Several(n int, what string, test func(Heard) bool) []Heard {
	found := b.collect(n, Patience, test)
	if len(found) < n {
		b.Peer.T().Fail(fmt.Sprintf("%d of BFD's packets %s within %v", n, what, Patience),
			fmt.Sprint(b.Heard[max(b.mark, len(b.Heard)-2):]))
	}
	return found[:n]
}

// Expect waits for a control packet.
func (b *BFD) Expect(what string, test func(Heard) bool) Heard { return b.Several(1, what, test)[0] }

// NotFor fails if such a control packet comes in the given time.
func (b *BFD) NotFor(d time.Duration, what string, test func(Heard) bool) {
	if found := b.collect(1, d, test); len(found) > 0 {
		b.Peer.T().Fail("no BFD packet "+what, found[0].String())
	}
	b.Peer.T().proveAlive()
}
