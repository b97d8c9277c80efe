// Package zebra lets a router run inside an FRR installation, in place of ospfd and ospf6d. A [FIB]
// hands its routes to FRR's zebra, and a [Source] brings FRR's routes for redistribution. Both wait
// for zebra if it is not running, and catch up after it restarts. They work with FRR 8.2 to 10.7.
package zebra

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"

	"go.uber.org/zap"

	"github.com/gospf/gospf/ospf"
)

// Config says where zebra is.
type Config struct {
	// Socket defaults to /run/frr/zserv.api.
	Socket string
	// Logger may be nil.
	Logger *zap.Logger
}

func (c Config) withDefaults() Config {
	return Config{Socket: cmp.Or(c.Socket, "/run/frr/zserv.api"), Logger: cmp.Or(c.Logger, zap.NewNop())}
}

// FIB is a router.FIB whose IPv4 routes appear in FRR as ospfd's, and whose IPv6 routes as ospf6d's.
// It is safe for concurrent use.
type FIB struct {
	cfg     Config
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu sync.Mutex
	// Zebra ties a connection to one protocol, and removes all its routes when the connection ends. So
	// each family has its own, opened with its first route: FRR's own daemon may be serving the other.
	tables map[protocol]*table
}

// table is the routes of one protocol.
type table struct {
	routes    map[netip.Prefix]ospf.Route
	installed map[netip.Prefix]struct{}
	unsent    map[netip.Prefix]struct{}
	work      chan struct{}
	err       error // why there is no connection
}

// NewFIB returns a FIB that connects to zebra once it has a route.
func NewFIB(cfg Config) *FIB {
	f := &FIB{cfg: cfg.withDefaults(), tables: map[protocol]*table{}}
	f.ctx, f.cancel = context.WithCancel(context.Background())
	return f
}

func protocolOf(p netip.Prefix) protocol {
	if p.Addr().Is6() {
		return ospf6Protocol
	}
	return ospfProtocol
}

// Apply takes note of changes, and never waits for zebra.
func (f *FIB) Apply(changes []ospf.Route) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ctx.Err() != nil {
		return net.ErrClosed
	}
	for _, r := range changes {
		p := protocolOf(r.Prefix)
		if r.Prefix.IsValid() && r.Type != ospf.Unreachable && !r.Connected && (r.Type == ospf.Discard || len(r.NextHops) > 0) {
			t := f.table(p)
			t.routes[r.Prefix] = r
			t.changed(r.Prefix)
		} else if t := f.tables[p]; t != nil && t.routes[r.Prefix].Type != ospf.Unreachable {
			delete(t.routes, r.Prefix)
			t.changed(r.Prefix)
		}
	}
	return nil
}

func (t *table) changed(p netip.Prefix) {
	delete(t.installed, p)
	t.unsent[p] = struct{}{}
	select {
	case t.work <- struct{}{}:
	default:
	}
}

func (f *FIB) table(p protocol) *table {
	t := f.tables[p]
	if t == nil {
		t = &table{
			routes: map[netip.Prefix]ospf.Route{}, installed: map[netip.Prefix]struct{}{}, unsent: map[netip.Prefix]struct{}{},
			work: make(chan struct{}, 1),
		}
		f.tables[p] = t
		log := f.cfg.Logger.With(zap.String("for", map[protocol]string{ospfProtocol: "IPv4 routes", ospf6Protocol: "IPv6 routes"}[p]))
		f.running.Go(func() {
			stayConnected(f.ctx, f.cfg.Socket, p, log, func(c *conn) error { return f.serve(c, p, t) }, func(err error) {
				f.mu.Lock()
				defer f.mu.Unlock()
				t.err = err
			})
		})
	}
	return t
}

// Installed reports whether zebra has chosen our route to the prefix and put it in the kernel.
func (f *FIB) Installed(p netip.Prefix) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.tables[protocolOf(p)]
	if t == nil {
		return false
	}
	_, ok := t.installed[p]
	return ok
}

// Err tells why routes cannot be handed to zebra at present, or returns nil.
func (f *FIB) Err() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, t := range f.tables {
		switch {
		case errors.As(t.err, new(unknownRelease)):
			return fmt.Errorf("no routes are installed: %w", t.err)
		case t.err != nil:
			return fmt.Errorf("no routes are installed without zebra: start it, or set zebra.socket: %w", t.err)
		}
	}
	return nil
}

// Close disconnects, upon which zebra removes our routes.
func (f *FIB) Close() error {
	f.mu.Lock()
	f.cancel()
	f.mu.Unlock()
	f.running.Wait()
	return nil
}

// serve sends all routes, and then their changes, until the connection fails.
func (f *FIB) serve(c *conn, p protocol, t *table) error {
	f.mu.Lock()
	t.err = nil
	clear(t.unsent)
	for prefix := range t.routes {
		t.changed(prefix)
	}
	f.mu.Unlock()

	done, sent := make(chan struct{}), make(chan error)
	go func() {
		err := f.send(c, p, t, done)
		c.Close()
		sent <- err
	}()
	err := f.readNotices(c, t)
	close(done)
	c.Close()
	err = errors.Join(err, <-sent)

	f.mu.Lock()
	defer f.mu.Unlock()
	clear(t.installed)
	return err
}

func (f *FIB) send(c *conn, p protocol, t *table, done <-chan struct{}) error {
	var b []byte
	for {
		if b = f.appendUnsent(b[:0], c, p, t); len(b) > 0 {
			if _, err := c.Write(b); err != nil {
				return err
			}
			continue
		}
		select {
		case <-t.work:
		case <-done:
			return nil
		}
	}
}

func (f *FIB) appendUnsent(b []byte, c *conn, p protocol, t *table) []byte {
	const batch = 64 << 10
	f.mu.Lock()
	defer f.mu.Unlock()
	for prefix := range t.unsent {
		delete(t.unsent, prefix)
		r := t.routes[prefix]
		r.Prefix = prefix
		if b = c.appendRoute(b, p, &r, c.maxPaths); len(b) >= batch {
			break
		}
	}
	return b
}

func (f *FIB) readNotices(c *conn, t *table) error {
	for {
		cmd, body, err := c.read()
		if err != nil {
			return err
		}
		if cmd != c.command(routeNotify) {
			continue
		}
		prefix, installed, err := parseNotice(body)
		if err != nil {
			return err
		}
		f.mu.Lock()
		_, wanted := t.routes[prefix]
		if _, outdated := t.unsent[prefix]; installed && wanted && !outdated {
			t.installed[prefix] = struct{}{}
		} else {
			delete(t.installed, prefix)
		}
		f.mu.Unlock()
	}
}
