package control

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

// batchSize keeps a line below maxRequest.
const batchSize = 4096

// batch is a line of a session.
type batch struct {
	Announce []external     `json:"announce,omitempty"`
	Withdraw []netip.Prefix `json:"withdraw,omitempty"`
}

type external struct {
	Prefix  netip.Prefix `json:"prefix"`
	Metric  uint32       `json:"metric"`
	Type1   bool         `json:"type-1,omitempty"`
	Tag     uint32       `json:"route-tag,omitempty"`
	Gateway netip.Addr   `json:"gateway,omitzero"`
}

// sessions serves clients whose announcements last as long as their connections.
type sessions struct {
	router *router.Router
	mu     sync.Mutex
	// offers holds the clients that announce each prefix. The last one's route is in force.
	offers map[netip.Prefix][]offer
}

type offer struct {
	client *http.Request
	route  ospf.External
}

func newSessions(r *router.Router) *sessions {
	return &sessions{router: r, offers: map[netip.Prefix][]offer{}}
}

func (s *sessions) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	defer s.end(req)
	stream := http.NewResponseController(w)
	w.Header().Set("Content-Type", "application/x-ndjson")
	if req.Header.Get("Expect") != "" {
		w.WriteHeader(http.StatusContinue)
	}
	if stream.EnableFullDuplex() != nil || stream.Flush() != nil {
		return
	}
	lines, out := bufio.NewScanner(req.Body), json.NewEncoder(w)
	lines.Buffer(nil, maxRequest)
	for lines.Scan() {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var answer reply
		if err := s.apply(req, lines.Bytes()); err != nil {
			answer.Error = err.Error()
		}
		if out.Encode(answer) != nil || stream.Flush() != nil {
			return
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		_ = out.Encode(reply{fmt.Sprintf("a line is longer than %d bytes: send smaller batches", maxRequest)})
	}
}

func (s *sessions) apply(client *http.Request, line []byte) error {
	var b batch
	if err := decodeStrictly(bytes.NewReader(line), &b); err != nil {
		return err
	}
	routes := make([]ospf.External, len(b.Announce))
	for i, e := range b.Announce {
		routes[i] = ospf.External(e)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.router.Announce(routes...); err != nil {
		return err
	}
	for _, route := range routes {
		s.offers[route.Prefix] = append(s.without(client, route.Prefix), offer{client, route})
	}
	for _, p := range b.Withdraw {
		s.withdraw(client, p)
	}
	return nil
}

func (s *sessions) without(client *http.Request, p netip.Prefix) []offer {
	return slices.DeleteFunc(s.offers[p], func(o offer) bool { return o.client == client })
}

// withdraw takes back a client's offer. It can fail only when the router, and so the route, is gone.
func (s *sessions) withdraw(client *http.Request, p netip.Prefix) {
	if rest := s.without(client, p); len(rest) > 0 {
		s.offers[p] = rest
		_ = s.router.Announce(rest[len(rest)-1].route)
		return
	}
	delete(s.offers, p)
	_ = s.router.Withdraw(p)
}

func (s *sessions) end(client *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.offers {
		s.withdraw(client, p)
	}
}

// Session announces routes through a daemon, which withdraws them when the session ends.
// It is safe for concurrent use.
type Session struct {
	mu      sync.Mutex
	out     *json.Encoder
	replies chan reply
	cancel  context.CancelFunc
	done    chan struct{}
}

var errSessionEnded = errors.New("the connection to gospfd has ended")

// OpenSession starts a session, which lasts until ctx ends, it is closed or the daemon stops.
func (c *Client) OpenSession(ctx context.Context) (*Session, error) {
	conn, err := c.dial(ctx, "", "")
	if err != nil {
		return nil, c.unreachable(err)
	}
	ctx, cancel := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	body, err := c.beginSession(conn)
	if err != nil {
		cancel()
		return nil, err
	}
	s := &Session{out: json.NewEncoder(httputil.NewChunkedWriter(conn)), replies: make(chan reply), cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(s.done)
		defer cancel()
		for in := json.NewDecoder(body); ; {
			var r reply
			if in.Decode(&r) != nil {
				return
			}
			select {
			case s.replies <- r:
			case <-ctx.Done():
			}
		}
	}()
	return s, nil
}

// beginSession does without [http.Client], which waits for the end of a request's body even when the server has gone.
func (c *Client) beginSession(conn net.Conn) (io.Reader, error) {
	defer time.AfterFunc(answerTimeout, func() { _ = conn.Close() }).Stop()
	_, err := io.WriteString(conn, "POST /v1/announcements HTTP/1.1\r\nHost: gospfd\r\nTransfer-Encoding: chunked\r\n\r\n")
	if err != nil {
		return nil, c.unreachable(err)
	}
	resp, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return nil, c.unreachable(err)
	}
	return accepted(resp)
}

// Announce is like [router.Router.Announce].
func (s *Session) Announce(routes ...ospf.External) (err error) {
	for part := range slices.Chunk(routes, batchSize) {
		var b batch
		for _, route := range part {
			b.Announce = append(b.Announce, external(route))
		}
		err = cmp.Or(err, s.send(b))
	}
	return err
}

// Withdraw is like [router.Router.Withdraw].
func (s *Session) Withdraw(prefixes ...netip.Prefix) (err error) {
	for part := range slices.Chunk(prefixes, batchSize) {
		err = cmp.Or(err, s.send(batch{Withdraw: part}))
	}
	return err
}

func (s *Session) send(b batch) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.out.Encode(b) != nil {
		return errSessionEnded
	}
	select {
	case r := <-s.replies:
		if r.Error != "" {
			return errors.New(r.Error)
		}
		return nil
	case <-s.done:
		return errSessionEnded
	}
}

// Done is closed when the session has ended.
func (s *Session) Done() <-chan struct{} { return s.done }

// Close ends the session.
func (s *Session) Close() error {
	s.cancel()
	<-s.done
	return nil
}
