package control_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

var must = netnstest.Must

func TestSocketIsPrivateAndHasOneOwner(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "s")
	l, err := control.Listen(t.Context(), path)
	must(t, err)
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
	if _, err := control.Listen(t.Context(), path); err == nil || !strings.Contains(err.Error(), "another gospfd") {
		t.Errorf("a second listener: %v", err)
	}
	l.(*net.UnixListener).SetUnlinkOnClose(false)
	must(t, l.Close())
	l, err = control.Listen(t.Context(), path)
	must(t, err)
	must(t, l.Close(), os.WriteFile(path, nil, 0o600))
	if _, err := control.Listen(t.Context(), path); err == nil {
		t.Error("a plain file was replaced")
	}
}

type starter func(t testing.TB, n int, wire *memory.Segment, keys string) (*router.Router, string)

func onBothServers(t *testing.T, test func(*testing.T, starter)) {
	for name, start := range map[string]starter{"ordinary": controltest.Start, "plain": controltest.StartPlain} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, start)
		})
	}
}

func TestSessionsAndEvents(t *testing.T) { onBothServers(t, sessionsAndEvents) }

func sessionsAndEvents(t *testing.T, start starter) {
	var wire memory.Segment
	_, socket := start(t, 1, &wire, controltest.Quick+"network = 'point-to-point'")
	far, farSocket := start(t, 2, &wire, controltest.Quick+"network = 'point-to-point'")
	open := func() *control.Session {
		s, err := control.NewClient(socket).OpenSession(t.Context())
		must(t, err)
		t.Cleanup(func() { _ = s.Close() })
		return s
	}
	first, second, service := open(), open(), netip.MustParsePrefix("192.0.2.0/24")
	if err := first.Announce(ospf.External{Prefix: netip.MustParsePrefix("fd00::/8")}); err == nil {
		t.Error("a prefix of the wrong family was accepted")
	}
	// Each step leads to the next metric at the far router; 0 is no route.
	steps := []struct {
		do   func() error
		want uint32
	}{
		{func() error { return first.Announce(ospf.External{Prefix: service, Metric: 1}) }, 1},
		{func() error { return second.Announce(ospf.External{Prefix: service, Metric: 2}) }, 2},
		{func() error { return second.Withdraw(service) }, 1},
		{first.Close, 0},
	}
	must(t, steps[0].do())
	ctx, stop := context.WithTimeout(t.Context(), netnstest.Patience)
	defer stop()
	for e, err := range control.NewClient(farSocket).Watch(ctx, router.RouteChanged) {
		must(t, err)
		if e.Route != nil && e.Route.Prefix == service && e.Route.Type2Cost == steps[0].want {
			if steps = steps[1:]; len(steps) == 0 {
				break
			}
			must(t, steps[0].do())
		}
	}
	if first.Withdraw(service) == nil {
		t.Error("a closed session still works")
	}

	netnstest.Eventually(t, func() error {
		got, err := control.NewClient(farSocket).Database(t.Context())
		if want := far.Database(); !reflect.DeepEqual(got, want) {
			return errors.Join(err, fmt.Errorf("the database changes on its way: got %v, want %v", got, want))
		}
		return nil
	})
}

func TestRefusalsCarryTheirReason(t *testing.T) { onBothServers(t, refusalsCarryTheirReason) }

func refusalsCarryTheirReason(t *testing.T, start starter) {
	_, socket := start(t, 1, new(memory.Segment), "")
	c, ctx := control.NewClient(socket), t.Context()
	var watchErr error
	for _, watchErr = range c.Watch(ctx, "weather") {
		break
	}
	for want, err := range map[string]error{
		"bad file":             c.Reload(ctx),
		"not a log level":      c.SetLogLevel(ctx, "fatal"),
		"nothing was measured": c.Measure(ctx, control.Measurement{}),
		"no MANET interface":   c.Measure(ctx, control.Measurement{Position: []float64{1, 2}}),
		"not a kind of event":  watchErr,
		"start it":             control.NewClient(socket + "x").Reload(ctx),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSessionFailsIfTheDaemonDiesBeforeAnswering(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	l, err := control.Listen(t.Context(), path)
	must(t, err)
	defer l.Close()
	go func() {
		if conn, err := l.Accept(); err == nil {
			_, _ = conn.Read(make([]byte, 1000))
			conn.Close()
		}
	}()
	ctx, stop := context.WithTimeout(t.Context(), netnstest.Patience)
	defer stop()
	if _, err := control.NewClient(path).OpenSession(ctx); err == nil || ctx.Err() != nil {
		t.Errorf("got %v", err)
	}
}

// An abstract socket has no permissions, so any user could open it (unix(7)).
func TestSocketNeedsAPathThatFits(t *testing.T) {
	for path, want := range map[string]string{
		"@gospf-test": "abstract", "\x00gospf-test": "abstract", "": "abstract",
		filepath.Join(t.TempDir(), strings.Repeat("s", 108)): "107 bytes",
	} {
		if l, err := control.Listen(t.Context(), path); err == nil {
			t.Errorf("%q was accepted, as %s", path, l.Addr())
			l.Close()
		} else if !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", path, err, want)
		}
	}
}

func TestABusyDaemonKeepsItsSocket(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	fd, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	must(t, err, syscall.Bind(fd, &syscall.SockaddrUnix{Name: path}), syscall.Listen(fd, 0))
	defer syscall.Close(fd)
	waiting, err := net.Dial("unix", path) // fills the backlog
	must(t, err)
	defer waiting.Close()
	if _, err := control.Listen(t.Context(), path); err == nil || !strings.Contains(err.Error(), "another gospfd") {
		t.Errorf("a second listener: %v", err)
	}
}

func TestNothingMayFollowARequest(t *testing.T) {
	r, _ := controltest.Start(t, 1, new(memory.Segment), "")
	handler := control.NewHandler(r, new(logging.Level), nil)
	for tail, want := range map[string]int{" \r\n": 200, "{}": 400, "}": 400, `], "level": "info"}`: 400} {
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, httptest.NewRequest(http.MethodPut, "/v1/log-level", strings.NewReader(`{"level": "warn"}`+tail)))
		if answer.Code != want {
			t.Errorf("followed by %q: status %d, want %d", tail, answer.Code, want)
		}
	}
}
