package control

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"time"
)

const (
	// HeaderTimeout is how long a client may take over the header of its request.
	HeaderTimeout = 10 * time.Second
	maxHeader     = 64 << 10
	acceptPause   = 100 * time.Millisecond
	// lingerLimit is how long a client may go on sending after its answer.
	lingerLimit = time.Second
)

// ServePlain answers one HTTP request on each connection, until the listener is closed or ctx ends. It stands in
// for [http.Server] in the small build, since that brings all of TLS along.
func ServePlain(ctx context.Context, l net.Listener, h http.Handler) {
	defer context.AfterFunc(ctx, func() { _ = l.Close() })()
	for {
		switch conn, err := l.Accept(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // out of descriptors, for now
			time.Sleep(acceptPause)
		default:
			go answer(ctx, conn, h)
		}
	}
}

func answer(ctx context.Context, conn net.Conn, h http.Handler) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	w := &plainResponse{header: http.Header{}, out: bufio.NewWriter(conn)}
	in := &io.LimitedReader{R: conn, N: maxHeader}
	_ = conn.SetReadDeadline(time.Now().Add(HeaderTimeout))
	req, err := http.ReadRequest(bufio.NewReader(in))
	in.N = math.MaxInt64
	_ = conn.SetReadDeadline(time.Time{})
	if err != nil {
		http.Error(w, "this is not an HTTP request", http.StatusBadRequest)
	} else {
		asking, leave := context.WithCancel(ctx)
		defer leave()
		if req.Method == http.MethodGet { // A stream of events ends when its client has gone.
			go func() {
				_, _ = io.Copy(io.Discard, conn)
				leave() // One that has closed only its own half still gets its answer.
			}()
		}
		h.ServeHTTP(w, req.WithContext(asking))
	}
	if half, ok := conn.(*net.UnixConn); w.FlushError() == nil && ok {
		// Closing with input unread would reset the connection, and could lose the answer.
		_ = half.CloseWrite()
		_ = conn.SetReadDeadline(time.Now().Add(lingerLimit))
		_, _ = io.Copy(io.Discard, conn)
	}
}

// plainResponse has a body that ends with the connection (RFC 9112 §6.3).
type plainResponse struct {
	header http.Header
	out    *bufio.Writer
	begun  bool
}

func (r *plainResponse) Header() http.Header { return r.header }

// WriteHeader leaves errors to the next write, which repeats them.
func (r *plainResponse) WriteHeader(status int) {
	if r.begun {
		return
	}
	fmt.Fprintf(r.out, "HTTP/1.1 %d %s\r\n", status, http.StatusText(status))
	if r.begun = status >= http.StatusOK; r.begun {
		r.header.Set("Connection", "close")
		_ = r.header.Write(r.out)
	}
	_, _ = r.out.WriteString("\r\n")
}

func (r *plainResponse) Write(b []byte) (int, error) {
	r.WriteHeader(http.StatusOK)
	return r.out.Write(b)
}

// FlushError serves [http.ResponseController].
func (r *plainResponse) FlushError() error {
	r.WriteHeader(http.StatusOK)
	return r.out.Flush()
}

// EnableFullDuplex serves [http.ResponseController].
func (r *plainResponse) EnableFullDuplex() error { return nil }
