package bfd

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"sync"
	"time"
)

const (
	// lingerTime is how long a session outlives its last user, so that the remote system learns its state (§6.8.16).
	lingerTime = 3 * slowInterval
	retryTime  = time.Second
	// readBatch bounds the packets that are read in one go, so that a flood delays no session.
	readBatch = 64
	singleHop = 255 // the TTL or hop limit (RFC 5881 §5)
)

// Key names a session: there is one for each neighbor's address on an interface (RFC 5881 §3).
type Key struct {
	Interface int        `json:"interface-index"`
	Addr      netip.Addr `json:"address"`
}

// Peer describes a session that is wanted.
type Peer struct {
	Key
	Source netip.Addr `json:"source,omitzero"` // the kernel chooses one if it is invalid
	// PointToPoint accepts the first packet from any address (RFC 5881 §6).
	PointToPoint bool `json:"point-to-point,omitempty"`
	Timers
}

// Change is a session's coming up or going down.
type Change struct {
	Key
	State      State
	Diagnostic Diagnostic
	// Failed is set if the path has failed: the session was up, and neither end turned it off.
	Failed bool
	// Independent is set if the remote system's BFD outlives its routing daemon.
	Independent bool
}

// Status is a snapshot of a session.
type Status struct {
	Key
	State, RemoteState                 State
	Diagnostic                         Diagnostic
	TxInterval, DetectionTime, InState time.Duration
	Sent, Received                     uint64
	// Err tells why the session cannot send or receive, or why the remote system's last packet was discarded.
	Err error
}

// Paused is what the next process needs to take up a session.
type Paused struct {
	Peer
	Local  Discriminator `json:"local-discriminator"`
	Remote Discriminator `json:"remote-discriminator"`
	Port   uint16        `json:"source-port"`
}

// Monitor runs sessions. It has its own timers and lock, and never waits for its user, so it keeps its time
// however busy that is. It is safe for concurrent use.
type Monitor struct {
	started time.Time
	notify  func()
	readers sync.WaitGroup

	mu        sync.Mutex
	random    *rand.Rand
	byKey     map[Key]*watch
	byLocal   map[Discriminator]*watch
	listeners map[listenerKey]*listener
	changes   []Change
	buf       [256]byte
}

// watch is a session with its sockets and its timer.
type watch struct {
	*Session
	peer     Peer
	timer    *time.Timer
	listener *listener // nil, like sender, until both are open
	sender   *sender
	port     uint16

	endsAt               time.Duration // Never while it is wanted
	reported             State
	since                time.Duration
	independent          bool
	sent, received       uint64
	socketErr, packetErr error
}

type listenerKey struct {
	index int
	ipv6  bool
}

// listener receives for all the sessions of one family on an interface.
type listener struct {
	listenerKey
	*receiver
	users int
}

// NewMonitor returns a monitor that calls notify, which must not wait, when [Monitor.Changes] has news.
func NewMonitor(notify func()) *Monitor {
	return &Monitor{
		started: time.Now(), notify: notify, random: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())),
		byKey: map[Key]*watch{}, byLocal: map[Discriminator]*watch{}, listeners: map[listenerKey]*listener{},
	}
}

func (m *Monitor) now() time.Duration { return time.Since(m.started) }

// Set makes the sessions those with these peers.
func (m *Monitor) Set(peers map[Key]Peer) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for key, w := range m.byKey {
		if _, wanted := peers[key]; !wanted && w.endsAt == Never {
			m.release(w)
		}
	}
	for key, p := range peers {
		w := m.byKey[key]
		if w == nil {
			w = m.add(p, m.freeDiscriminator())
		}
		if w.peer.Source != p.Source {
			m.closeSockets(w)
		}
		w.peer, w.endsAt = p, Never
		w.SetEnabled(true)
		w.SetTimers(p.Timers)
		m.run(w)
	}
}

// release turns a session off. One that has failed stays down, since AdminDown would deny the failure.
func (m *Monitor) release(w *watch) {
	if w.endsAt = m.now() + lingerTime; w.state != Down {
		w.SetEnabled(false)
	}
	m.run(w)
}

func (m *Monitor) freeDiscriminator() Discriminator {
	for {
		if d := Discriminator(rand.Uint32()); d != 0 && m.byLocal[d] == nil {
			return d
		}
	}
}

func (m *Monitor) add(p Peer, local Discriminator) *watch {
	w := &watch{Session: NewSession(local, p.Timers, m.random), peer: p, endsAt: Never, reported: Down, since: m.now()}
	w.timer = time.AfterFunc(Never, func() { m.fire(w) })
	m.byKey[p.Key], m.byLocal[local] = w, w
	return w
}

func (m *Monitor) remove(w *watch) {
	w.timer.Stop()
	m.closeSockets(w)
	delete(m.byKey, w.peer.Key)
	delete(m.byLocal, w.local)
}

func (m *Monitor) fire(w *watch) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if w.listener != nil && m.now() >= w.expiry() {
		m.receive(w.listener) // if this process was held up, the packets are waiting
	}
	if m.byLocal[w.local] != w {
		return
	}
	if m.now() >= w.endsAt {
		m.remove(w)
		return
	}
	m.run(w)
}

// run sends what is due, notes a change of state, and sets the timer.
func (m *Monitor) run(w *watch) {
	now := m.now()
	if w.sender == nil {
		w.socketErr = m.openSockets(w)
	}
	for p, due := w.Next(now); due; p, due = w.Next(now) {
		if w.sender == nil {
			continue
		}
		if w.socketErr = w.sender.send(p.Append(m.buf[:0])); w.socketErr == nil {
			w.sent++
		}
	}
	m.noteState(w)
	deadline := min(w.Deadline(), w.endsAt)
	if w.sender == nil {
		deadline = min(deadline, now+retryTime)
	}
	w.timer.Reset(deadline - now)
}

func (m *Monitor) noteState(w *watch) {
	was := w.reported
	if w.state == was {
		return
	}
	w.reported, w.since = w.state, m.now()
	if was != Up && w.state != Up {
		return
	}
	failed := w.state == Down && w.remote.State != AdminDown
	m.changes = append(m.changes, Change{w.peer.Key, w.state, w.diagnostic, failed, w.independent})
	m.notify()
}

func (m *Monitor) openSockets(w *watch) (err error) {
	key := listenerKey{w.peer.Interface, w.peer.Addr.Is6()}
	out, err := openSender(w.peer, w.port)
	if err != nil {
		w.port = 0
		return err
	}
	l := m.listeners[key]
	if l == nil {
		l = &listener{listenerKey: key}
		if l.receiver, err = openReceiver(key.index, key.ipv6); err != nil {
			out.close()
			return err
		}
		m.listeners[key] = l
		m.readers.Go(func() { m.listen(l) })
	}
	l.users++
	w.listener, w.sender, w.port = l, out, out.port
	return nil
}

func (m *Monitor) closeSockets(w *watch) {
	if w.sender == nil {
		return
	}
	w.sender.close()
	if w.listener.users--; w.listener.users == 0 {
		w.listener.close()
		delete(m.listeners, w.listener.listenerKey)
	}
	w.listener, w.sender = nil, nil
}

func (m *Monitor) listen(l *listener) {
	for l.wait() {
		m.mu.Lock()
		m.receive(l)
		m.mu.Unlock()
	}
}

// receive hands the waiting packets to their sessions (§6.8.6, RFC 5881 §5).
func (m *Monitor) receive(l *listener) {
	for range readBatch {
		payload, from, ttl, ok := l.read(m.buf[:])
		if !ok {
			return
		}
		p, err := Parse(payload)
		w := m.selectSession(l, from, p.Your)
		switch {
		case w == nil:
		case err != nil:
			w.packetErr = fmt.Errorf("its packet was discarded: %w", err)
		case ttl != singleHop:
			w.packetErr = fmt.Errorf("its packets have a TTL of %d, not %d: set it to single-hop BFD", ttl, singleHop)
		case p.Flags&Authenticated != 0:
			w.packetErr = errAuthenticated
		default:
			w.packetErr, w.independent = nil, p.Flags&ControlPlaneIndependent != 0
			w.received++
			w.Receive(m.now(), p)
			if w.endsAt != Never && w.state != Down {
				w.SetEnabled(false) // nobody wants it up again
			}
			m.run(w)
		}
	}
}

var errAuthenticated = errors.New("its packets use BFD authentication, which gospf lacks: turn that off at the neighbor")

func (m *Monitor) selectSession(l *listener, from netip.Addr, your Discriminator) *watch {
	w := m.byLocal[your]
	if your == 0 {
		w = m.byKey[Key{l.index, from}]
	}
	if your == 0 && w == nil && l.users == 1 {
		for _, only := range m.byKey {
			if only.listener == l && only.peer.PointToPoint {
				return only
			}
		}
	}
	if w == nil || w.listener != l {
		return nil
	}
	return w
}

// Changes returns those since its last call.
func (m *Monitor) Changes() []Change {
	m.mu.Lock()
	defer m.mu.Unlock()
	changes := m.changes
	m.changes = nil
	return changes
}

// Sessions returns a snapshot, in no order.
func (m *Monitor) Sessions() []Status {
	m.mu.Lock()
	defer m.mu.Unlock()
	var all []Status
	for key, w := range m.byKey {
		all = append(all, Status{
			Key: key, State: w.state, RemoteState: w.remote.State, Diagnostic: w.diagnostic,
			TxInterval: w.TxInterval(), DetectionTime: w.DetectionTime(), InState: m.now() - w.since,
			Sent: w.sent, Received: w.received, Err: errors.Join(w.socketErr, w.packetErr),
		})
	}
	return all
}

// Close turns each session off, tells the remote systems so, and closes the sockets.
func (m *Monitor) Close() {
	m.mu.Lock()
	for _, w := range m.byKey {
		m.release(w)
		m.remove(w)
	}
	m.mu.Unlock()
	m.readers.Wait()
}
