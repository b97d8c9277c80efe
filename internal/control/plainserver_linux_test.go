package control_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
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
