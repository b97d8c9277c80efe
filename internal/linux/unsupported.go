//go:build !linux

package linux

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/gospf/gospf/ospf"
)

var errNotLinux = fmt.Errorf("the host's interfaces and routes can be used only on Linux: %w", errors.ErrUnsupported)

// Conn needs Linux.
type Conn struct{}

// OpenConn fails.
func OpenConn(int, string, bool) (*Conn, error) { return nil, errNotLinux }

// RouteIn fails.
func (*Conn) RouteIn(string) error { return errNotLinux }

// Read fails.
func (*Conn) Read([]byte) (ospf.Datagram, error) { return ospf.Datagram{}, errNotLinux }

// Write fails.
func (*Conn) Write(ospf.Datagram) error { return errNotLinux }

// Close fails.
func (*Conn) Close() error { return errNotLinux }

// LinkWatcher needs Linux.
type LinkWatcher struct{}

// WatchLinks fails.
func WatchLinks() (*LinkWatcher, error) { return nil, errNotLinux }

// Next fails.
func (*LinkWatcher) Next() ([]Link, error) { return nil, errNotLinux }

// Close fails.
func (*LinkWatcher) Close() error { return errNotLinux }

// RouteWatcher needs Linux.
type RouteWatcher struct{}

// WatchRoutes fails.
func WatchRoutes(uint32, uint8) (*RouteWatcher, error) { return nil, errNotLinux }

// Next fails.
func (*RouteWatcher) Next() ([]HostRoute, error) { return nil, errNotLinux }

// Close fails.
func (*RouteWatcher) Close() error { return errNotLinux }

// OnlyDefaults does nothing.
func (*RouteWatcher) OnlyDefaults() {}

// Pinger needs Linux.
type Pinger struct{}

// OpenPinger fails.
func OpenPinger(int, bool) (*Pinger, error) { return nil, errNotLinux }

// Send fails.
func (*Pinger) Send(netip.Addr) error { return errNotLinux }

// Await fails.
func (*Pinger) Await() (netip.Addr, error) { return netip.Addr{}, errNotLinux }

// Close fails.
func (*Pinger) Close() error { return errNotLinux }

// FIB needs Linux.
type FIB struct{}

// OpenFIB fails.
func OpenFIB(FIBConfig) (*FIB, error) { return nil, errNotLinux }

// Apply fails.
func (*FIB) Apply([]ospf.Route) error { return errNotLinux }

// SetSources does nothing.
func (*FIB) SetSources(_, _ netip.Addr) {}

// Installed returns false.
func (*FIB) Installed(netip.Prefix) bool { return false }

// Stats returns zeros.
func (*FIB) Stats() FIBStats { return FIBStats{} }

// Close fails.
func (*FIB) Close() error { return errNotLinux }

// Inspector needs Linux.
type Inspector struct{}

// OpenInspector fails.
func OpenInspector() (*Inspector, error) { return nil, errNotLinux }

// Close does nothing.
func (*Inspector) Close() {}

// Way fails.
func (*Inspector) Way(netip.Addr, int, uint32) (Way, error) { return Way{}, errNotLinux }

// HasRule fails.
func (*Inspector) HasRule(uint32, bool) (bool, error) { return false, errNotLinux }

// SourceDefaults fails.
func (*Inspector) SourceDefaults(uint32) ([]SourceDefault, error) { return nil, errNotLinux }

// Duplicates fails.
func (*Inspector) Duplicates() (map[int][]netip.Addr, error) { return nil, errNotLinux }

// Tunnels fails.
func (*Inspector) Tunnels() ([]Tunnel, bool, error) { return nil, false, errNotLinux }

// WhoElseHas fails.
func WhoElseHas(Link, netip.Addr, time.Duration) ([]net.HardwareAddr, error) { return nil, errNotLinux }

// CheckRouteLimit finds nothing.
func CheckRouteLimit(int) []Finding { return nil }

// IgnoreLinkDown has no command to give.
func IgnoreLinkDown(string, bool) string { return "" }

// CheckHost finds nothing.
func CheckHost([]Use) []Finding { return nil }

// StrictReversePath finds none.
func StrictReversePath(string) string { return "" }

// DisableRedirects fails.
func DisableRedirects(string) (restore func(), err error) { return func() {}, errNotLinux }

// MissingCapabilities returns none.
func MissingCapabilities() []string { return nil }
