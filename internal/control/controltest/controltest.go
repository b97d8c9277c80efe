// Package controltest runs routers in memory behind control sockets, for tests.
package controltest

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"path/filepath"
	"testing"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

// Quick holds interface keys that make routes appear soon, and adjacencies last on a loaded machine.
const Quick = "hello-interval = 0.2\ndead-interval = 60\nretransmit-interval = 1\nmin-ls-interval = 0.1\nmin-ls-arrival = 0.01\n"

// Start runs an OSPFv2 router with 10.0.0.n on its loopback and 10.1.0.n/24 on eth0, which has these keys.
// It returns the path of its control socket. A reload always fails.
func Start(t testing.TB, n int, wire *memory.Segment, keys string) (*router.Router, string) {
	t.Helper()
	r, l, h := start(t, n, wire, keys)
	server := &httptest.Server{Listener: l, Config: &http.Server{Handler: h}}
	server.Start()
	t.Cleanup(server.Close)
	return r, l.Addr().String()
}

// StartPlain is like [Start], with the small build's server.
func StartPlain(t testing.TB, n int, wire *memory.Segment, keys string) (*router.Router, string) {
	t.Helper()
	r, l, h := start(t, n, wire, keys)
	go control.ServePlain(t.Context(), l, h)
	return r, l.Addr().String()
}

func start(t testing.TB, n int, wire *memory.Segment, keys string) (*router.Router, net.Listener, http.Handler) {
	t.Helper()
	var host memory.Host
	host.Attach("lo", nil, netip.MustParsePrefix(fmt.Sprintf("10.0.0.%d/32", n)))
	host.Attach("eth0", wire, netip.MustParsePrefix(fmt.Sprintf("10.1.0.%d/24", n)))
	cfg, err := config.Parse("test.toml", []byte(
		"[[instance]]\nversion = 2\n[[instance.interface]]\nname = 'lo'\n[[instance.interface]]\nname = 'eth0'\n"+keys))
	if err != nil {
		t.Fatal(err)
	}
	r, err := router.Start(t.Context(), router.Options{Config: cfg, Transport: &host})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })

	l, err := control.Listen(t.Context(), filepath.Join(t.TempDir(), "s"))
	if err != nil {
		t.Fatal(err)
	}
	return r, l, control.NewHandler(r, new(logging.Level), func() error { return errors.New("bad file") })
}
