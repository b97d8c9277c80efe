package control_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/router/memory"
)

func sendRaw(t *testing.T, socket, request string) net.Conn {
	t.Helper()
	conn, err := net.Dial("unix", socket)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(netnstest.Patience)))
	go func() { _, _ = io.WriteString(conn, request) }()
	return conn
}

func TestPlainServerAnswersOddRequests(t *testing.T) {
	_, socket := controltest.StartPlain(t, 1, new(memory.Segment), "")
	const session = "POST /v1/announcements HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: 3\r\n\r\n{}\n"
	for request, want := range map[string]string{
		"hello\r\n\r\n": "HTTP/1.1 400 ",
		"GET /v1/status HTTP/1.1\r\nX: " + strings.Repeat("x", 100_000): "HTTP/1.1 400 ",
		"GET /nowhere HTTP/1.0\r\n\r\n":                                 "HTTP/1.1 404 ",
		"PUT /v1/status HTTP/1.0\r\n\r\n":                               "HTTP/1.1 405 ",
		session:                                                         "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n",
	} {
		if got, err := io.ReadAll(sendRaw(t, socket, request)); err != nil || !strings.HasPrefix(string(got), want) {
			t.Errorf("%.40q: got %q, %v", request, got, err)
		}
	}
}

func TestPlainServerAnswersAClientThatHasClosedItsHalf(t *testing.T) {
	l, err := control.Listen(t.Context(), filepath.Join(t.TempDir(), "s"))
	must(t, err)
	go control.ServePlain(t.Context(), l, http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		<-req.Context().Done()
		time.Sleep(20 * time.Millisecond) // for a wrong close to come first
		fmt.Fprint(w, "late")
	}))
	if got, err := askOnce(l.Addr().String(), "GET / HTTP/1.0\r\n\r\n"); !strings.HasSuffix(got, "late") {
		t.Errorf("got %q, %v", got, err)
	}
}

// askOnce closes its half of the connection after the request, as socat does.
func askOnce(socket, request string) (string, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: socket})
	if err != nil {
		return "", err
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(netnstest.Patience))
	go func() {
		_, _ = io.WriteString(conn, request) // The server need not read it all.
		_ = conn.CloseWrite()
	}()
	answer, err := io.ReadAll(conn)
	return string(answer), err
}

func TestPlainServerEndsAStreamWhenItsClientGoes(t *testing.T) {
	l, err := control.Listen(t.Context(), filepath.Join(t.TempDir(), "s"))
	must(t, err)
	ended := make(chan struct{})
	go control.ServePlain(t.Context(), l, http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		defer close(ended)
		fmt.Fprintln(w, "first")
		_ = http.NewResponseController(w).Flush()
		<-req.Context().Done()
	}))
	conn := sendRaw(t, l.Addr().String(), "GET / HTTP/1.0\r\n\r\n")
	_, err = bufio.NewReader(conn).ReadString('\n')
	must(t, err, conn.Close())
	select {
	case <-ended:
	case <-time.After(netnstest.Patience):
		t.Error("the handler still runs")
	}
}

// Whatever a client sends to the small build's server, it gets an answer and the connection ends.
func FuzzPlainServer(f *testing.F) {
	f.Add("GET /v1/path?address=10.0.0.1&instance=ospfv2 HTTP/1.0\r\n\r\n")
	f.Add("GET /v1/events?kind=route HTTP/1.0\r\n\r\n")
	f.Add("POST /v1/announcements HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n3\r\n{}\n\r\n0\r\n\r\n")
	_, socket := controltest.StartPlain(f, 1, new(memory.Segment), "")
	f.Fuzz(func(t *testing.T, request string) {
		answer, err := askOnce(socket, request)
		if errors.Is(err, os.ErrDeadlineExceeded) || !strings.HasPrefix(answer, "HTTP/1.1 ") {
			t.Errorf("got %q, %v", answer, err)
		}
	})
}
