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
	"io/fs"
	"iter"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/gospf/gospf/router"
)

// answerTimeout is how long a daemon may take to begin its answer.
const answerTimeout = 30 * time.Second

// Client asks a daemon. It holds no connection between calls.
type Client struct{ socket string }

// NewClient returns a client for the daemon with this control socket.
func NewClient(socket string) *Client { return &Client{socket} }

func (c *Client) dial(ctx context.Context) (net.Conn, error) {
	return new(net.Dialer).DialContext(ctx, "unix", c.socket)
}

func (c *Client) unreachable(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%s is closed to other users: run this as the daemon's user, or as root", c.socket)
	}
	return fmt.Errorf("no answer from gospfd at %s (%w): start it, or name its socket with --socket", c.socket, cause(err))
}

// cause leaves out the layers of HTTP and of the socket.
func cause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}

// open sends a request, and returns the body of the answer, which ends with ctx. It does without [http.Client],
// which would bring all of TLS into the small build.
func (c *Client) open(ctx context.Context, method, path string, body []byte) (io.Reader, error) {
	conn, err := c.dial(ctx)
	if err != nil {
		return nil, c.unreachable(err)
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	answer, err := c.exchange(conn, fmt.Sprintf("%s /v1/%s HTTP/1.1\r\nHost: gospfd\r\nContent-Length: %d\r\n\r\n%s", method, path, len(body), body))
	if err != nil && ctx.Err() != nil {
		return nil, c.unreachable(ctx.Err())
	}
	return answer, err
}

// exchange writes a request, and reads up to the body of the answer.
func (c *Client) exchange(conn net.Conn, request string) (io.Reader, error) {
	_ = conn.SetDeadline(time.Now().Add(answerTimeout))
	_, err := io.WriteString(conn, request)
	if err != nil {
		return nil, c.unreachable(err)
	}
	resp, err := http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // the caller closes the connection
	if err != nil {
		return nil, c.unreachable(err)
	}
	_ = conn.SetDeadline(time.Time{})
	return accepted(resp)
}

// accepted returns the body of a response, or the error in it.
func accepted(resp *http.Response) (io.Reader, error) {
	if resp.StatusCode == http.StatusOK {
		return resp.Body, nil
	}
	var r reply
	_ = json.NewDecoder(resp.Body).Decode(&r) // the status serves if there is no message
	return nil, errors.New(cmp.Or(r.Error, "gospfd answers "+resp.Status))
}

func (c *Client) call(ctx context.Context, method, path string, request, result any) error {
	var body bytes.Buffer
	if request != nil {
		if err := json.NewEncoder(&body).Encode(request); err != nil {
			return err
		}
	}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	answer, err := c.open(ctx, method, path, body.Bytes())
	if err != nil {
		return err
	}
	return json.NewDecoder(answer).Decode(result)
}

func list[T any](ctx context.Context, c *Client, name string) ([]T, error) {
	var result map[string][]T
	err := c.call(ctx, http.MethodGet, name, nil, &result)
	return result[name], err
}

// Status is [router.Router.Status].
func (c *Client) Status(ctx context.Context) (s router.Status, err error) {
	err = c.call(ctx, http.MethodGet, "status", nil, &s)
	return s, err
}

// Interfaces is [router.Router.Interfaces].
func (c *Client) Interfaces(ctx context.Context) ([]router.Interface, error) {
	return list[router.Interface](ctx, c, "interfaces")
}

// Neighbors is [router.Router.Neighbors].
func (c *Client) Neighbors(ctx context.Context) ([]router.Neighbor, error) {
	return list[router.Neighbor](ctx, c, "neighbors")
}

// BFDSessions is [router.Router.BFDSessions].
func (c *Client) BFDSessions(ctx context.Context) ([]router.BFDSession, error) {
	return list[router.BFDSession](ctx, c, "bfd-sessions")
}

// Modems is [router.Router.Modems].
func (c *Client) Modems(ctx context.Context) ([]router.Modem, error) {
	return list[router.Modem](ctx, c, "modems")
}

// Database is [router.Router.Database].
func (c *Client) Database(ctx context.Context) ([]router.LSA, error) {
	return list[router.LSA](ctx, c, "database")
}

// Routes is [router.Router.Routes].
func (c *Client) Routes(ctx context.Context) ([]router.Route, error) {
	return list[router.Route](ctx, c, "routes")
}

// BorderRouters is [router.Router.BorderRouters].
func (c *Client) BorderRouters(ctx context.Context) ([]router.BorderRouter, error) {
	return list[router.BorderRouter](ctx, c, "border-routers")
}

// Overlays is [router.Router.Overlays].
func (c *Client) Overlays(ctx context.Context) ([]router.Overlay, error) {
	return list[router.Overlay](ctx, c, "overlays")
}

// Problems is [router.Router.Problems].
func (c *Client) Problems(ctx context.Context) ([]router.Problem, error) {
	return list[router.Problem](ctx, c, "problems")
}

// Reload has the daemon apply its file again.
func (c *Client) Reload(ctx context.Context) error {
	return c.call(ctx, http.MethodPost, "reload", nil, new(reply))
}

// LogLevel returns the daemon's log level.
func (c *Client) LogLevel(ctx context.Context) (string, error) {
	var l logLevel
	err := c.call(ctx, http.MethodGet, "log-level", nil, &l)
	return l.Level, err
}

// SetLogLevel changes the daemon's log level.
func (c *Client) SetLogLevel(ctx context.Context, level string) error {
	return c.call(ctx, http.MethodPut, "log-level", logLevel{level}, new(reply))
}

// Measure is [router.Router.Measure].
func (c *Client) Measure(ctx context.Context, m Measurement) error {
	return c.call(ctx, http.MethodPost, "measurements", m, new(reply))
}

// Watch is [router.Router.Watch]. The last that it yields is an error, unless the loop breaks first.
func (c *Client) Watch(ctx context.Context, kinds ...router.Kind) iter.Seq2[router.Event, error] {
	query := url.Values{}
	for _, k := range kinds {
		query.Add("kind", string(k))
	}
	return func(yield func(router.Event, error) bool) {
		ctx, hangUp := context.WithCancel(ctx)
		defer hangUp()
		body, err := c.open(ctx, http.MethodGet, "events?"+query.Encode(), nil)
		if err != nil {
			yield(router.Event{}, err)
			return
		}
		for in := json.NewDecoder(body); ; {
			var e router.Event
			if err := in.Decode(&e); err != nil {
				yield(router.Event{}, cmp.Or(ctx.Err(), fmt.Errorf("%w: %w", errSessionEnded, err)))
				return
			}
			if !yield(e, nil) {
				return
			}
		}
	}
}
