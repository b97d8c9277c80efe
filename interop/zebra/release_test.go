package zebra

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf"
)

// release stands in for a zebra that the tests cannot start, with the numbers from that release's source.
type release struct {
	name                          string
	hello, refusal, notifyRequest command // the capabilities follow the hello
	routeAdd                      command // the notice is two higher
	ospf                          byte
	capabilities                  []byte // each with a limit of two next hops
}

func serveUnix(t *testing.T, path string, serve func(net.Conn)) {
	l, err := net.Listen("unix", path)
	netnstest.Must(t, err)
	t.Cleanup(func() { l.Close() })
	go func() {
		for c, err := l.Accept(); err == nil; c, err = l.Accept() {
			serve(c)
			c.Close()
		}
	}()
}

// start returns a FIB that has given the release one route with three next hops.
func (r release) start(t *testing.T, to netip.Prefix) *FIB {
	dir := t.TempDir()
	serveUnix(t, filepath.Join(dir, "z"), r.serve)
	serveUnix(t, filepath.Join(dir, "zebra.vty"), func(c net.Conn) {
		if command, _ := bufio.NewReader(c).ReadString(0); command == "show version\x00" {
			fmt.Fprintf(c, "FRRouting %s (r1) on Linux(6.1).\nCopyright\n\x00\x00\x00\x00", r.name)
		}
	})
	fib := NewFIB(Config{Socket: filepath.Join(dir, "z")})
	t.Cleanup(func() { fib.Close() })
	hops := []ospf.NextHop{{Interface: 1}, {Interface: 2}, {Interface: 3}}
	netnstest.Must(t, fib.Apply([]ospf.Route{{Prefix: to, Type: ospf.IntraArea, NextHops: hops}}))
	return fib
}

// serve reports a route as installed if it was asked to, and the route has the right protocol and two next hops.
func (r release) serve(raw net.Conn) {
	const prefixAt, hopsAt, notifyAt = 12, 15, 7 // of a /8, and in the older hello
	c := &conn{Conn: raw, in: bufio.NewReader(raw)}
	var notify, greeted bool
	for cmd, body, err := c.read(); err == nil; cmd, body, err = c.read() {
		var reply []byte
		switch cmd {
		case r.hello:
			greeted = body[0] == r.ospf
			notify = r.notifyRequest == 0 && body[notifyAt] == 1
			reply = appendMessage(nil, r.hello+1, r.capabilities...)
		case r.notifyRequest:
			notify = body[0] == 1
		case r.routeAdd:
			if notify && greeted && body[0] == r.ospf && big.Uint16(body[hopsAt:]) == 2 {
				notice := binary.NativeEndian.AppendUint32(nil, noteInstalled)
				reply = appendMessage(nil, r.routeAdd+2, append(notice, body[prefixAt:hopsAt]...)...)
			}
		default:
			reply = appendMessage(nil, r.refusal, binary.NativeEndian.AppendUint32(nil, 2)...)
		}
		_, _ = raw.Write(reply)
	}
}

var (
	capabilities8   = []byte{0, 0, 0, 0, 1, 0, 0, 0, 2, 0}
	capabilities91  = []byte{0, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0}
	capabilities102 = []byte{0, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0}
	capabilities106 = []byte{0, 1, 0, 0, 0, 2, 0, 0, 0}
)

func TestEachReleaseGetsItsOwnNumbers(t *testing.T) {
	to := netip.MustParsePrefix("20.0.0.0/8")
	for _, r := range []release{
		{"8.2", 18, 118, 0, 8, 6, capabilities8},
		{"9.1", 18, 117, 0, 8, 6, capabilities91},
		{"10.0", 19, 118, 124, 9, 7, capabilities91},
		{"10.2", 19, 120, 126, 9, 7, capabilities102},
		{"10.7", 19, 120, 126, 9, 7, capabilities106},
	} {
		t.Run(r.name, func(t *testing.T) {
			fib := r.start(t, to)
			netnstest.Eventually(t, func() error {
				if !fib.Installed(to) {
					return fmt.Errorf("the route is not installed (%w)", fib.Err())
				}
				return nil
			})
		})
	}
}

func TestOtherReleasesAreNamed(t *testing.T) {
	for _, r := range []release{
		{"7.5.1", 18, 112, 0, 8, 6, capabilities8},
		{"8.0.1", 18, 117, 0, 8, 6, capabilities8},
		{"8.1", 18, 121, 0, 8, 6, capabilities8},
		{"11.0", 19, 121, 127, 9, 7, capabilities106},
		{"12.0", 21, 125, 131, 11, 7, capabilities106},
	} {
		t.Run(r.name, func(t *testing.T) {
			fib := r.start(t, netip.MustParsePrefix("20.0.0.0/8"))
			netnstest.Eventually(t, func() error {
				if got := fmt.Sprint(fib.Err()); !strings.Contains(got, "is of FRR "+r.name+",") || strings.Contains(got, "start it") {
					return fmt.Errorf("the error is %q", got)
				}
				return nil
			})
		})
	}
}
