package dlep

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"time"
)

const (
	// retryInterval is the least that §7.1 allows between Peer Discovery signals. Unanswered, they slow down.
	retryInterval    = time.Second
	slowestDiscovery = 8 * time.Second
	ioLimit          = 3 * time.Second // for connecting and writing
	maxPoints        = 4               // of an offer, that are tried
	readSize         = 4096
)

// The groups of §15.15 and §15.16.
var (
	group4 = netip.MustParseAddr("224.0.0.117")
	group6 = netip.MustParseAddr("ff02::1:7")
)

// Config says where a modem is.
type Config struct {
	Interface string     // that the modem is attached to
	Modem     netip.Addr // if it is invalid, the modem is discovered
	Port      uint16
	Heartbeat time.Duration // ours
	// CheckTTL ignores packets that have been routed (§12.1).
	CheckTTL bool
}

// Snapshot is the state of a client.
type Snapshot struct {
	Established  bool
	Since        time.Time // when Established last changed
	Addr         netip.AddrPort
	Modem        string
	Heartbeat    time.Duration // the modem's
	Destinations []Destination
	// Err tells why there is no session. It is nil until the first attempt has failed.
	Err error
}

// Client keeps a session with one modem. It never waits for its user, and is safe for concurrent use.
type Client struct {
	cfg     Config
	notify  func()
	started time.Time

	mu      sync.Mutex
	status  Snapshot
	session *Session
	changes map[string]Destination
}

// NewClient returns a client that calls notify, which must not wait, when a session begins or ends, and when
// [Client.Changes] has news.
func NewClient(cfg Config, notify func()) *Client {
	now := time.Now()
	return &Client{cfg: cfg, notify: notify, started: now, status: Snapshot{Since: now}, changes: map[string]Destination{}}
}

// Changes returns the destinations that have changed since its last call, each as it is now.
func (c *Client) Changes() []Destination {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer clear(c.changes)
	return slices.Collect(maps.Values(c.changes))
}

// Snapshot returns the present state, with the destinations if they are asked for.
func (c *Client) Snapshot(destinations bool) Snapshot {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.status
	if destinations && c.session != nil {
		s.Destinations = c.session.Destinations()
	}
	return s
}

// Run has one session after another, until ctx ends.
func (c *Client) Run(ctx context.Context) {
	for wait := retryInterval; ctx.Err() == nil; {
		began := time.Now()
		conn, err := c.connect(ctx, wait)
		if err == nil {
			err, wait = fmt.Errorf("the session with the modem at %s has ended: %w", conn.RemoteAddr(), c.serve(ctx, conn)), retryInterval
		} else {
			wait = min(2*wait, slowestDiscovery)
		}
		c.mu.Lock()
		c.status.Err = err
		c.mu.Unlock()
		c.notify()
		select {
		case <-ctx.Done():
		case <-time.After(retryInterval - time.Since(began)):
		}
	}
}

func (c *Client) connect(ctx context.Context, wait time.Duration) (conn net.Conn, err error) {
	points := []netip.AddrPort{netip.AddrPortFrom(c.cfg.Modem, c.cfg.Port)}
	if !c.cfg.Modem.IsValid() {
		if points, err = c.discover(ctx, wait); err != nil {
			return nil, err
		}
	}
	dialer := net.Dialer{Timeout: ioLimit, Control: c.cfg.control}
	for _, p := range points[:min(len(points), maxPoints)] {
		if conn, err = dialer.DialContext(ctx, "tcp", p.String()); err == nil {
			return conn, nil
		}
	}
	return nil, fmt.Errorf("the modem cannot be reached: %w", err)
}

// discover is §7.1. It asks over both versions of IP, and takes the first offer.
func (c *Client) discover(ctx context.Context, wait time.Duration) ([]netip.AddrPort, error) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	type answer struct {
		points []netip.AddrPort
		err    error
	}
	answers := make(chan answer)
	for network, group := range map[string]netip.Addr{"udp6": group6, "udp4": group4} {
		go func() {
			points, err := c.ask(ctx, network, group)
			answers <- answer{points, err}
		}()
	}
	first := <-answers
	if first.err == nil {
		cancel()
	}
	second := <-answers
	switch {
	case first.err == nil:
		return first.points, nil
	case errors.Is(second.err, errNoOffer) && errors.As(first.err, new(badOffer)):
		return nil, first.err
	}
	return second.points, second.err
}

var errNoOffer = errors.New("no modem answers the Peer Discovery: check that its DLEP is on, or set dlep.modem and dlep.port")

type badOffer struct{ error }

func (c *Client) ask(ctx context.Context, network string, group netip.Addr) ([]netip.AddrPort, error) {
	socket, err := (&net.ListenConfig{Control: c.cfg.control}).ListenPacket(ctx, network, "")
	if err != nil {
		return nil, err
	}
	conn := socket.(*net.UDPConn)
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	signal := Message{PeerDiscovery, []Item{PeerTypeItem(peerType)}}.Signal()
	if _, err := conn.WriteToUDPAddrPort(signal, netip.AddrPortFrom(group, c.cfg.Port)); err != nil {
		return nil, err
	}
	buf, control := make([]byte, readSize), make([]byte, 64)
	for {
		n, controlLen, _, from, err := conn.ReadMsgUDPAddrPort(buf, control)
		if err != nil {
			return nil, errNoOffer
		}
		offer, err := ParseSignal(buf[:n])
		if err != nil || offer.Type != PeerOffer || c.cfg.CheckTTL && !singleHop(control[:controlLen]) {
			continue
		}
		points, err := offer.connectionPoints(from.Addr().WithZone(""), c.cfg.Port)
		if err != nil {
			return nil, badOffer{fmt.Errorf("the modem at %s cannot be used: %w", from.Addr(), err)}
		}
		return points, nil
	}
}

func (c *Client) now() time.Duration { return time.Since(c.started) }

// serve runs a session, and returns why it ended.
func (c *Client) serve(ctx context.Context, conn net.Conn) error {
	defer conn.Close()
	interrupt := func() { _ = conn.SetReadDeadline(time.Unix(0, 0)) } // it fails only once closed
	defer context.AfterFunc(ctx, interrupt)()
	s := NewSession(c.now(), c.cfg.Heartbeat, func(d Destination) { c.changes[string(d.MAC)] = d })
	var in []byte
	var failure error
	for {
		c.mu.Lock()
		in = c.step(ctx, s, in, failure)
		out := s.Output(c.now())
		c.noteSession(s, conn)
		c.mu.Unlock()

		failure = conn.SetWriteDeadline(time.Now().Add(ioLimit))
		if failure == nil && len(out) > 0 {
			_, failure = conn.Write(out)
		}
		if err := s.Ended(); err != nil {
			return err
		}
		if failure == nil {
			in, failure = read(ctx, conn, in, s, c.started)
		}
	}
}

// read waits for more bytes until the session's deadline, which is no failure.
func read(ctx context.Context, conn net.Conn, in []byte, s *Session, started time.Time) ([]byte, error) {
	if err := conn.SetReadDeadline(started.Add(s.Deadline())); err != nil || ctx.Err() != nil && s.state != terminating {
		return in, err
	}
	in = slices.Grow(in, readSize)
	n, err := conn.Read(in[len(in):cap(in)])
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = nil
	case errors.Is(err, io.EOF):
		err = errors.New("it closed the connection")
	}
	return in[:len(in)+n], err
}

// step gives the session its input, and returns the bytes of a message that is not yet whole.
func (c *Client) step(ctx context.Context, s *Session, in []byte, failure error) []byte {
	rest := in
	for n, message, _ := Split(rest, false); n > 0; n, message, _ = Split(rest, false) {
		s.Receive(c.now(), message)
		rest = rest[n:]
	}
	if failure != nil {
		s.Reset(failure)
	} else if ctx.Err() != nil {
		s.Terminate(c.now(), ShuttingDown, ctx.Err())
	}
	return append(in[:0], rest...)
}

func (c *Client) noteSession(s *Session, conn net.Conn) {
	turned := s.Established() != c.status.Established
	if turned {
		c.session = s
		c.status = Snapshot{
			Established: s.Established(), Since: time.Now(), Modem: s.Modem, Heartbeat: s.Heartbeat, Err: s.err,
			Addr: conn.RemoteAddr().(*net.TCPAddr).AddrPort(),
		}
	}
	if turned || len(c.changes) > 0 {
		c.notify()
	}
}
