package bfd

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"
)

const ms = time.Millisecond

var quick = Timers{DesiredMinTx: 50 * ms, RequiredMinRx: 50 * ms, DetectMult: 3}

// wire joins two sessions on a virtual clock. An end that is nil is not running.
type wire struct {
	t    *testing.T
	now  time.Duration
	ends [2]*Session
	cut  [2]bool // what that end sends is lost
	sent [2][]time.Duration
	// downs counts how often each end has left Up.
	downs [2]int
}

func newEnd(local Discriminator, t Timers) *Session {
	return NewSession(local, t, rand.New(rand.NewPCG(1, uint64(local))))
}

func connect(t *testing.T, a, b Timers) *wire {
	w := &wire{t: t, ends: [2]*Session{newEnd(1, a), newEnd(2, b)}}
	w.advance(5 * time.Second)
	w.want(Up, Up)
	return w
}

func (w *wire) advance(d time.Duration) {
	for end := w.now + d; w.now < end; w.now += ms {
		for w.step(0) || w.step(1) {
		}
	}
}

func (w *wire) step(i int) bool {
	from, to := w.ends[i], w.ends[1-i]
	if from == nil {
		return false
	}
	was, deadline, owed := from.State(), from.Deadline(), from.owesFinal
	p, due := from.Next(w.now)
	w.count(i, was)
	if !due {
		return false
	}
	if deadline > w.now && !owed {
		w.t.Fatalf("a packet at %v came before the deadline of %v", w.now, deadline)
	}
	parsed, err := Parse(p.Append(nil))
	if err != nil || parsed != p || p.Flags&(Poll|Final) == Poll|Final {
		w.t.Fatalf("sent %+v, which reads as %+v, %v", p, parsed, err)
	}
	if w.sent[i] = append(w.sent[i], w.now); !w.cut[i] && to != nil {
		was := to.State()
		to.Receive(w.now, p)
		w.count(1-i, was)
	}
	return true
}

func (w *wire) count(i int, was State) {
	if was == Up && w.ends[i].State() != Up {
		w.downs[i]++
	}
}

func (w *wire) want(a, b State) {
	w.t.Helper()
	if got := [2]State{w.ends[0].State(), w.ends[1].State()}; got != [2]State{a, b} {
		w.t.Fatalf("at %v the states are %v, want %v and %v", w.now, got, a, b)
	}
}

// gaps returns the least and the greatest time between an end's packets over the next while.
func (w *wire) gaps(i int, d time.Duration) (least, most time.Duration) {
	w.sent[i], least = nil, Never
	w.advance(d)
	for n := 1; n < len(w.sent[i]); n++ {
		gap := w.sent[i][n] - w.sent[i][n-1]
		least, most = min(least, gap), max(most, gap)
	}
	return least, most
}

func TestRFC5880_6_8_4_DetectionTimeIsTheRemoteMultiplierTimesTheSlowerInterval(t *testing.T) {
	w := connect(t, Timers{300 * ms, 200 * ms, 3}, Timers{100 * ms, 10 * ms, 5})
	if a, b := w.ends[0].DetectionTime(), w.ends[1].DetectionTime(); a != 1000*ms || b != 900*ms {
		t.Fatalf("the detection times are %v and %v", a, b)
	}
	w.cut[1] = true
	w.advance(w.ends[0].heard + 1000*ms - w.now)
	w.want(Up, Up)
	w.advance(ms)
	if w.ends[0].diagnostic != DetectionTimeExpired || w.ends[1].diagnostic != NeighborSignaledDown || w.downs != [2]int{1, 1} {
		t.Errorf("after a one-way cut: %v and %v", w.ends[0].diagnostic, w.ends[1].diagnostic)
	}
	w.cut[1] = false
	w.advance(2 * time.Second)
	w.want(Up, Up)
}

func TestRFC5880_6_8_7_IntervalsAreJittered(t *testing.T) {
	for mult, limit := range map[uint8]time.Duration{1: 90 * ms, 3: 100 * ms} {
		w := connect(t, Timers{50 * ms, 50 * ms, mult}, Timers{50 * ms, 100 * ms, 3})
		if least, most := w.gaps(0, 20*time.Second); least < 75*ms || least > 78*ms || most > limit || most < limit-3*ms {
			t.Errorf("multiplier %d: the gaps are %v to %v", mult, least, most)
		}
	}
}

func TestRFC5880_6_8_3_ASessionThatIsNotUpIsSlow(t *testing.T) {
	w := &wire{t: t, ends: [2]*Session{newEnd(1, quick)}}
	if least, most := w.gaps(0, time.Minute); least < 750*ms || most > time.Second {
		t.Errorf("the gaps are %v to %v", least, most)
	}
}

func TestRFC5880_6_8_3_ASlowerIntervalWaitsForFinal(t *testing.T) {
	w := connect(t, Timers{50 * ms, time.Second, 3}, quick)
	w.cut[1] = true
	w.ends[0].SetTimers(Timers{500 * ms, time.Second, 3})
	if _, most := w.gaps(0, time.Second); most > 50*ms || w.ends[0].Settled() {
		t.Errorf("without a Final, a gap was %v", most)
	}
	w.cut[1] = false
	w.advance(100 * ms)
	if least, _ := w.gaps(0, 5*time.Second); least < 375*ms || w.downs != [2]int{} {
		t.Errorf("after the Final, a gap was %v, and the ends went down %v times", least, w.downs)
	}
}

func TestTimersChangeAtAnyMomentWithoutAFailure(t *testing.T) {
	w, random := connect(t, quick, quick), rand.New(rand.NewPCG(2, 3))
	interval := func() time.Duration { return time.Duration(10+random.IntN(400)) * ms }
	for range 300 {
		w.ends[random.IntN(2)].SetTimers(Timers{interval(), interval(), uint8(2 + random.IntN(4))})
		w.advance(time.Duration(random.IntN(300)) * ms)
	}
	if w.advance(2 * time.Second); w.downs != [2]int{} || !w.ends[0].Settled() || !w.ends[1].Settled() {
		t.Errorf("the ends went down %v times, or have not settled", w.downs)
	}
}

func TestRFC5880_6_8_16_AdminDownHoldsBothEndsDown(t *testing.T) {
	w := connect(t, quick, quick)
	w.ends[0].SetEnabled(false)
	w.advance(5 * time.Second)
	w.want(AdminDown, Down)
	w.ends[0].SetEnabled(true)
	w.advance(ms)
	w.want(Up, Up)
}

func TestRFC5880_6_8_7_NoPeriodicPacketsToWhoWantsNone(t *testing.T) {
	for name, edit := range map[string]func(*Packet){
		"demand mode":     func(p *Packet) { p.Flags = Demand },
		"a zero interval": func(p *Packet) { p.RequiredMinRx = 0 },
	} {
		w := connect(t, quick, quick)
		p := w.ends[0].remote
		p.DesiredMinTx = time.Minute
		edit(&p)
		w.ends[0].Receive(w.now, p)
		w.ends[1], w.sent[0] = nil, nil
		if w.advance(time.Second); len(w.sent[0]) > 0 {
			t.Errorf("%s: %d packets were sent", name, len(w.sent[0]))
		}
	}
}

func TestAPausedSessionOutlivesItsProcess(t *testing.T) {
	w := connect(t, quick, quick)
	w.ends[0].Pause(30 * time.Second)
	w.advance(100 * ms)
	if !w.ends[0].Settled() {
		t.Fatal("the pause was not agreed")
	}
	w.ends[0] = nil
	w.advance(29 * time.Second)
	w.ends[0] = newEnd(1, quick)
	w.ends[0].Resume(w.now, 2)
	w.advance(200 * ms)
	if w.want(Up, Up); w.downs != [2]int{} || w.ends[0].DetectionTime() != 150*ms || w.ends[1].DetectionTime() != 150*ms {
		t.Errorf("down %v times, with detection times %v and %v", w.downs, w.ends[0].DetectionTime(), w.ends[1].DetectionTime())
	}
}

// A poll in state Up, laid out by §4.1: 300 ms, 200 ms and 50 ms, times 3.
const samplePacket = "20e00318" + "00000007" + "00000009" + "000493e0" + "00030d40" + "0000c350"

func TestRFC5880_6_8_6_BadPacketsAreDiscarded(t *testing.T) {
	good, _ := hex.DecodeString(samplePacket)
	if p, err := Parse(good); err != nil || p != (Packet{0, Up, Poll, 3, 7, 9, 300 * ms, 200 * ms, 50 * ms}) {
		t.Fatalf("read %+v, %v", p, err)
	}
	for _, c := range []struct {
		at    int
		value byte
		want  string
	}{
		{0, 0x40, "version 2"}, {3, 23, "length"}, {3, 25, "length"}, {1, 0xc4, "outside 26"}, {2, 0, "multiplier"},
		{1, 0xc1, "multipoint"}, {7, 0, "own discriminator"}, {11, 0, "without our discriminator"},
	} {
		bad := bytes.Clone(good)
		bad[c.at] = c.value
		if _, err := Parse(bad); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("byte %d = %#x: %v, want %q", c.at, c.value, err, c.want)
		}
	}
}

// FuzzSession reads its input as a run of packets, which must neither stall a session nor draw a bad packet from it.
func FuzzSession(f *testing.F) {
	good, _ := hex.DecodeString(samplePacket)
	f.Add(append(append([]byte{0x20, 0x80}, good[2:]...), good...))
	f.Fuzz(func(t *testing.T, b []byte) {
		w := &wire{t: t, ends: [2]*Session{newEnd(1, quick)}}
		for ; len(b) > 0; b = b[min(len(b), packetLen):] {
			p, err := Parse(b)
			if err != nil {
				continue
			}
			p.Flags &^= Authenticated
			if again, err := Parse(p.Append(nil)); err != nil || again != p {
				t.Fatalf("%+v came back as %+v, %v", p, again, err)
			}
			w.ends[0].Receive(w.now, p)
			w.sent[0] = nil
			if w.advance(20 * ms); len(w.sent[0]) > 3 {
				t.Fatalf("%+v drew %d packets", p, len(w.sent[0]))
			}
		}
	})
}

// A session from a damaged state file sends only sound packets, and not too many.
func FuzzPaused(f *testing.F) {
	good, err := json.Marshal(Paused{Peer: Peer{Key: Key{Addr: netip.MustParseAddr("10.0.0.2")}, Timers: quick}, Local: 1, Remote: 2})
	if err != nil {
		f.Fatal(err)
	}
	f.Add(good)
	f.Add(bytes.ReplaceAll(good, []byte("50000000"), []byte("9000000000000000000")))
	f.Fuzz(func(t *testing.T, text []byte) {
		var p Paused
		if json.Unmarshal(text, &p) != nil || !p.valid() {
			return
		}
		p.DesiredMinTx, p.RequiredMinRx = p.DesiredMinTx.Truncate(time.Microsecond), p.RequiredMinRx.Truncate(time.Microsecond)
		w := &wire{t: t, ends: [2]*Session{newEnd(p.Local, p.Timers)}}
		w.ends[0].Resume(0, p.Remote)
		if w.advance(20 * ms); len(w.sent[0]) > 30 {
			t.Errorf("%+v drew %d packets", p, len(w.sent[0]))
		}
	})
}
