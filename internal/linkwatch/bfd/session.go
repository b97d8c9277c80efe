package bfd

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	// Never is the deadline of a session that has nothing to wait for.
	Never = time.Duration(math.MaxInt64)
	// slowInterval is the least time between the packets of a session that is not up (§6.8.3).
	slowInterval = time.Second
)

// Timers are what one end asks for (§6.8.1).
type Timers struct {
	DesiredMinTx  time.Duration `json:"desired-min-tx"`
	RequiredMinRx time.Duration `json:"required-min-rx"`
	DetectMult    uint8         `json:"detect-mult"`
}

// Session is one end of a session, in the active role. Each input takes now, a reading of the caller's clock. After
// an input, and at [Session.Deadline], call [Session.Next] until it has no more to send.
type Session struct {
	state      State
	diagnostic Diagnostic
	local      Discriminator
	remote     Packet // the last one received, or what §6.8.1 assumes in its place
	random     *rand.Rand

	// A change of timers is first wanted, then advertised, and in use once the Poll Sequence has ended (§6.8.3).
	wanted, advertised, inUse Timers
	polling                   bool

	heard, sent time.Duration
	jitter      float64 // the share of the interval that passes before the next periodic packet
	changed     bool    // the next packet does not wait for its time
	owesFinal   bool
}

// NewSession returns a session that is down. The discriminator must be unique on the host, and not zero.
func NewSession(local Discriminator, t Timers, random *rand.Rand) *Session {
	s := &Session{state: Down, local: local, random: random, changed: true}
	s.forgetRemote()
	s.SetTimers(t)
	return s
}

// Resume takes up a session that an earlier process left up after [Session.Pause].
func (s *Session) Resume(now time.Duration, remote Discriminator) {
	s.remote.My, s.remote.State, s.heard = remote, Up, now
	// The answer to our first poll brings the true values.
	s.remote.DesiredMinTx, s.remote.DetectMult = slowInterval, s.wanted.DetectMult
	s.advertised.DesiredMinTx = MaxInterval
	s.enter(Up, NoDiagnostic)
}

// Pause asks the remote system to bear a silence of this length. It has agreed once [Session.Settled].
func (s *Session) Pause(silence time.Duration) {
	t := s.wanted
	t.DesiredMinTx = max(t.DesiredMinTx, silence/time.Duration(t.DetectMult))
	s.SetTimers(t)
}

// Settled reports whether the wanted timers are in use.
func (s *Session) Settled() bool { return !s.polling && s.advertised == s.target() }

// State returns the session's state.
func (s *Session) State() State { return s.state }

// SetTimers changes the timers without affecting the state (§6.8.3).
func (s *Session) SetTimers(t Timers) {
	s.wanted = t
	s.negotiate()
}

// SetEnabled is the administrative control of §6.8.16.
func (s *Session) SetEnabled(on bool) {
	switch {
	case on && s.state == AdminDown:
		s.enter(Down, s.diagnostic)
	case !on && s.state != AdminDown:
		s.enter(AdminDown, AdministrativelyDown)
	}
}

func (s *Session) enter(state State, why Diagnostic) {
	s.state, s.diagnostic, s.changed = state, why, true
	s.negotiate()
}

func (s *Session) target() Timers {
	t := s.wanted
	if s.state != Up {
		t.DesiredMinTx = max(t.DesiredMinTx, slowInterval)
	}
	return t
}

// negotiate is §6.8.3. One Poll Sequence runs at a time.
func (s *Session) negotiate() {
	t := s.target()
	switch {
	case s.state != Up:
		s.advertised, s.inUse, s.polling = t, t, false
	case t != s.advertised && !s.polling:
		s.advertised, s.polling, s.changed = t, true, true
		s.inUse.DesiredMinTx = min(s.inUse.DesiredMinTx, t.DesiredMinTx)
		s.inUse.RequiredMinRx = max(s.inUse.RequiredMinRx, t.RequiredMinRx)
	}
}

// Receive is §6.8.6 from where the session has been selected.
func (s *Session) Receive(now time.Duration, p Packet) {
	s.remote, s.heard = p, now
	if p.Flags&Final == 0 {
		s.negotiate() // only now, so that one Final cannot answer two polls
	} else if s.polling {
		s.polling, s.inUse = false, s.advertised
	}
	switch {
	case s.state == AdminDown:
		return
	case p.State == AdminDown && s.state != Down, p.State == Down && s.state == Up:
		s.enter(Down, NeighborSignaledDown)
	case p.State == Down && s.state == Down:
		s.enter(Init, s.diagnostic)
	case p.State == Init && s.state != Up, p.State == Up && s.state == Init:
		s.enter(Up, NoDiagnostic)
	}
	s.owesFinal = s.owesFinal || p.Flags&Poll != 0
}

// Next applies the detection time (§6.8.4), and returns a packet if one is due (§6.8.7).
func (s *Session) Next(now time.Duration) (p Packet, due bool) {
	if now >= s.expiry() {
		s.forgetRemote()
		if s.state > Down {
			s.enter(Down, DetectionTimeExpired)
		}
	}
	p = Packet{
		Diagnostic: s.diagnostic, State: s.state, DetectMult: s.advertised.DetectMult, My: s.local, Your: s.remote.My,
		DesiredMinTx: s.advertised.DesiredMinTx, RequiredMinRx: s.advertised.RequiredMinRx,
	}
	if s.owesFinal {
		p.Flags, s.owesFinal = Final, false
		return p, true
	}
	if now < s.nextPacket() {
		return Packet{}, false
	}
	if s.polling {
		p.Flags = Poll
	}
	most := 1.0
	if p.DetectMult == 1 {
		most = 0.9
	}
	const least = 0.75
	s.sent, s.changed, s.jitter = now, false, least+(most-least)*s.random.Float64()
	return p, true
}

// Deadline is when to call [Session.Next] again, if no input comes first.
func (s *Session) Deadline() time.Duration { return min(s.nextPacket(), s.expiry()) }

func (s *Session) forgetRemote() { s.remote = Packet{State: Down, RequiredMinRx: time.Microsecond} }

// TxInterval is the agreed time between our packets (§6.8.2).
func (s *Session) TxInterval() time.Duration {
	return max(s.inUse.DesiredMinTx, s.remote.RequiredMinRx)
}

// DetectionTime is the silence that takes the session down (§6.8.4), or 0 while nothing is heard.
func (s *Session) DetectionTime() time.Duration {
	return time.Duration(s.remote.DetectMult) * max(s.inUse.RequiredMinRx, s.remote.DesiredMinTx)
}

func (s *Session) expiry() time.Duration {
	if s.remote.My == 0 {
		return Never
	}
	return s.heard + s.DetectionTime()
}

func (s *Session) nextPacket() time.Duration {
	remoteDemand := s.remote.Flags&Demand != 0 && s.state == Up && s.remote.State == Up
	switch {
	case s.changed:
		return 0
	case s.remote.RequiredMinRx == 0, remoteDemand && !s.polling:
		return Never
	}
	return s.sent + time.Duration(s.jitter*float64(s.TxInterval()))
}
