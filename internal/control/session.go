package control

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http/httputil"
	"net/netip"
	"slices"
	"sync"

	"github.com/gospf/gospf/ospf"
)

// batchSize keeps a line below maxRequest.
const batchSize = 4096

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
	conn, err := c.dial(ctx)
	if err != nil {
		return nil, c.unreachable(err)
	}
	ctx, cancel := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	body, err := c.exchange(conn, "POST /v1/announcements HTTP/1.1\r\nHost: gospfd\r\nTransfer-Encoding: chunked\r\n\r\n")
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
