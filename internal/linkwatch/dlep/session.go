package dlep

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"time"
)

const (
	peerType = "gospf"
	// initializationLimit is how long a modem has to answer our first message (§12.5).
	initializationLimit = 10 * time.Second
	// terminationLimit is how long it has to confirm the end.
	terminationLimit = time.Second
)

type state uint8

// The states of §7 that have a TCP connection.
const (
	initializing state = iota
	inSession
	terminating
	reset
)

// Session is the router's end of one TCP connection. Each input takes now, a reading of the caller's clock. After an
// input, and at [Session.Deadline], send what [Session.Output] returns, until [Session.Ended].
type Session struct {
	// Modem is how the modem describes itself. Heartbeat is its interval.
	Modem     string
	Heartbeat time.Duration

	state        state
	err          error
	interval     time.Duration // between our heartbeats
	sent, expiry time.Duration
	out          []byte

	defaults Metrics
	// destinations has those that are down too, as long as there is room.
	destinations map[string]*Destination
	changed      func(Destination)
}

// NewSession begins with the Session Initialization message. It calls changed with each destination that changes.
func NewSession(now, heartbeat time.Duration, changed func(Destination)) *Session {
	s := &Session{interval: heartbeat, expiry: now + initializationLimit, destinations: map[string]*Destination{}, changed: changed}
	s.send(now, SessionInitialization, HeartbeatItem(heartbeat), PeerTypeItem(peerType))
	return s
}

func (s *Session) send(now time.Duration, t Type, items ...Item) {
	s.out, s.sent = Message{t, items}.Append(s.out), now
}

// Established reports whether the session is in the state In-Session.
func (s *Session) Established() bool { return s.state == inSession }

// Ended returns why the session has ended, or nil if the connection is still needed.
func (s *Session) Ended() error {
	if s.state != reset {
		return nil
	}
	return s.err
}

// Deadline is when to call [Session.Output] again, if no input comes first.
func (s *Session) Deadline() time.Duration {
	if s.state == inSession {
		return min(s.expiry, s.sent+s.interval)
	}
	return s.expiry
}

// Output runs the timers (§7.3.1), and returns the bytes to send. They are valid until the next call.
func (s *Session) Output(now time.Duration) []byte {
	switch {
	case now >= s.expiry && s.state == inSession:
		s.Terminate(now, TimedOut, fmt.Errorf("it missed two heartbeats of %s", s.Heartbeat))
	case now >= s.expiry:
		s.Reset(fmt.Errorf("it did not answer the Session Initialization within %s", initializationLimit))
	case s.state == inSession && now >= s.sent+s.interval:
		s.send(now, Heartbeat)
	}
	out := s.out
	s.out = s.out[:0]
	return out
}

// Terminate tells the modem that the session ends (§7.4). Before it has begun, there is nothing to tell (§7.2).
func (s *Session) Terminate(now time.Duration, status Status, why error) {
	switch s.state {
	case initializing:
		s.Reset(why)
	case inSession:
		s.send(now, SessionTermination, StatusItem(status))
		s.Reset(why)
		s.state, s.expiry = terminating, now+terminationLimit
	}
}

// Reset ends the session without a word, and forgets its destinations (§7.5). The first reason given stands.
func (s *Session) Reset(why error) {
	if s.state = reset; s.err == nil {
		s.err = why
	}
	for key := range s.destinations {
		s.forget(key)
	}
}

func (s *Session) forget(key string) {
	s.changed(Destination{MAC: s.destinations[key].MAC})
	delete(s.destinations, key)
}

// Destinations returns those that are up or down, by address.
func (s *Session) Destinations() (all []Destination) {
	for _, key := range slices.Sorted(maps.Keys(s.destinations)) {
		all = append(all, *s.destinations[key])
	}
	return all
}

// Receive takes one message.
func (s *Session) Receive(now time.Duration, b []byte) {
	m, err := Parse(b)
	switch {
	case s.state == terminating && (m.Type == SessionTerminationResponse || m.Type == SessionTermination):
		s.state = reset
	case s.state >= terminating:
	case err != nil:
		s.Terminate(now, InvalidData, fmt.Errorf("its message of type %d is malformed: %w", m.Type, err))
	case m.Type == SessionTermination:
		s.send(now, SessionTerminationResponse)
		s.Reset(fmt.Errorf("it ended the session (%s)", describe(m.find(ItemStatus))))
	case s.state == initializing:
		s.initialize(m)
	default:
		s.receiveInSession(now, m)
	}
	if s.state == inSession { // §7.3.1 allows two intervals; the quarter is for a heartbeat that is late
		s.expiry = now + 2*s.Heartbeat + s.Heartbeat/4
	}
}

func describe(status []byte) string {
	if len(status) == 0 {
		return "no status"
	}
	if detail := text(status); detail != "" {
		return fmt.Sprintf("%s: %s", Status(status[0]), detail)
	}
	return Status(status[0]).String()
}

// initialize is §7.2. A modem that declares fewer metrics than §12.6 demands is of use all the same.
func (s *Session) initialize(m Message) {
	status, heartbeat := m.find(ItemStatus), m.find(ItemHeartbeatInterval)
	switch {
	case m.Type != SessionInitializationResponse:
		s.Reset(fmt.Errorf("it answered the Session Initialization with a message of type %d", m.Type))
	case status == nil || Status(status[0]) != Success:
		s.Reset(fmt.Errorf("it refused the session (%s)", describe(status)))
	case heartbeat == nil || be.Uint32(heartbeat) == 0:
		s.Reset(errors.New("it gave no heartbeat interval"))
	default:
		s.state, s.Modem = inSession, text(m.find(ItemPeerType))
		s.Heartbeat = time.Duration(be.Uint32(heartbeat)) * time.Millisecond
		s.defaults.merge(m)
	}
}

// receiveInSession is §12.1, and each message's own section.
func (s *Session) receiveInSession(now time.Duration, m Message) {
	switch m.Type {
	case Heartbeat:
	case SessionUpdate:
		s.defaults.merge(m)
		for _, d := range s.destinations {
			was := d.Metrics
			if d.Metrics.merge(m); d.Reach == Up && d.Metrics != was {
				s.changed(*d)
			}
		}
		s.send(now, SessionUpdateResponse, StatusItem(Success))
	case DestinationUp, DestinationUpdate, DestinationDown:
		s.receiveDestination(now, m)
	default:
		status := UnexpectedMessage
		if m.Type == 0 || m.Type > Heartbeat {
			status = UnknownMessage
		}
		s.Terminate(now, status, fmt.Errorf("it sent an %s, of type %d", status, m.Type))
	}
}

func (s *Session) receiveDestination(now time.Duration, m Message) {
	mac := net.HardwareAddr(m.find(ItemMACAddress))
	d := s.destinations[string(mac)]
	switch {
	case mac == nil:
		s.Terminate(now, InvalidData, fmt.Errorf("its message of type %d has no MAC address", m.Type))
		return
	case m.Type == DestinationUp && d == nil && !s.makeRoom():
		s.send(now, DestinationUpResponse, StatusItem(NotInterested), MACItem(mac))
		return
	case m.Type == DestinationUp:
		d = &Destination{MAC: slices.Clone(mac), Reach: Up, Metrics: s.defaults}
		s.destinations[string(mac)] = d
		s.send(now, DestinationUpResponse, StatusItem(Success), MACItem(mac))
	case (d == nil || d.Reach != Up) && m.Type == DestinationUpdate && len(s.destinations) == MaxDestinations:
		return // it may have crossed our refusal
	case d == nil || d.Reach != Up:
		s.Terminate(now, InvalidDestination, fmt.Errorf("it spoke of %s, which is not up", mac))
		return
	case m.Type == DestinationDown:
		d.Reach = Down
		s.send(now, DestinationDownResponse, StatusItem(Success), MACItem(mac))
	}
	d.merge(m)
	s.changed(*d)
}

// makeRoom forgets the destinations that are down if the table is full, and reports whether one more fits.
func (s *Session) makeRoom() bool {
	if len(s.destinations) < MaxDestinations {
		return true
	}
	for key, d := range s.destinations {
		if d.Reach == Down {
			s.forget(key)
		}
	}
	return len(s.destinations) < MaxDestinations
}
