package zebra

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"net"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

var frr8 = &dialects[0]

func FuzzParse(f *testing.F) {
	route := ospf.Route{Prefix: netip.MustParsePrefix("fd20::/64"), Type: ospf.IntraArea, NextHops: []ospf.NextHop{{Gateway: netip.MustParseAddr("fe80::1")}}}
	body := frr8.appendRoute(nil, bgpProtocol, &route, 1)[headerLen:]
	for n := range len(body) + 1 {
		f.Add(body[:n])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		if r, err := frr8.parseRoute(body); err == nil && !r.prefix.IsValid() {
			t.Error("a route without a prefix was accepted")
		}
		if p, _, err := parseNotice(body); err == nil && !p.IsValid() {
			t.Error("a notice without a prefix was accepted")
		}
		for _, d := range dialects {
			if len(body) == d.capabilitiesLen && d.parseMaxPaths(body) < 1 {
				t.Errorf("FRR %s allows no path", d.releases)
			}
		}
	})
}

// deafConn takes whatever is sent.
type deafConn struct{ net.Conn }

func (deafConn) Write(b []byte) (int, error) { return len(b), nil }
func (deafConn) SetDeadline(time.Time) error { return nil }

// The input is all that zebra says on a connection, from its answers to our hellos on.
func FuzzConnection(f *testing.F) {
	route := ospf.Route{Prefix: netip.MustParsePrefix("20.0.0.0/8"), Type: ospf.IntraArea, NextHops: []ospf.NextHop{{Gateway: netip.MustParseAddr("10.0.0.2")}}}
	for _, d := range dialects {
		b := appendMessage(nil, d.capabilities, make([]byte, d.capabilitiesLen)...)
		b = appendMessage(b, d.refusal, binary.NativeEndian.AppendUint32(nil, 2)...)
		body := d.appendRoute(nil, staticProtocol, &route, 1)[headerLen:]
		f.Add(appendMessage(appendMessage(b, d.command(redistributedAdd), body...), d.command(redistributedDelete), body...))
	}
	f.Fuzz(func(t *testing.T, said []byte) {
		c := &conn{Conn: deafConn{}, in: bufio.NewReader(bytes.NewReader(said))}
		if c.greet(noProtocol) != nil {
			return
		}
		v := view{routes: map[netip.Prefix]router.HostRoute{}}
		err := v.follow(c, func(changes []router.HostRoute) {
			for _, r := range changes {
				if !r.Prefix.IsValid() || r.Source == "" {
					t.Errorf("it offers %+v", r)
				}
			}
		})
		if err == nil || c.maxPaths < 1 {
			t.Errorf("with %d paths, the connection ended with %v", c.maxPaths, err)
		}
	})
}

func TestAnotherProtocolIsNamedAsSuch(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "z")
	l, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	go func() {
		if c, err := l.Accept(); err == nil {
			defer c.Close()
			_, _ = c.Read(make([]byte, 64))
			_, _ = c.Write([]byte{0, 10, 255, 3, 0, 0, 0, 0, 0, 0}) // Quagga's marker and version
		}
	}()
	err = connect(context.Background(), socket, ospfProtocol, func(*conn) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "not ZAPI version 6") {
		t.Errorf("got %v", err)
	}
}

func TestMessageAboutAnotherVRFHoldsNoRouteBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		route := ospf.Route{Prefix: netip.MustParsePrefix("20.0.0.0/8"), Type: ospf.Discard}
		ours := appendMessage(nil, redistributedAdd, frr8.appendRoute(nil, staticProtocol, &route, 1)[headerLen:]...)
		route.Prefix = netip.MustParsePrefix("30.0.0.0/8")
		other := appendMessage(nil, redistributedAdd, frr8.appendRoute(nil, staticProtocol, &route, 1)[headerLen:]...)
		big.PutUint32(other[4:], 7)

		near, far := net.Pipe()
		defer far.Close()
		var got []router.HostRoute
		go func() {
			v := view{routes: map[netip.Prefix]router.HostRoute{}}
			_ = v.follow(&conn{Conn: near, in: bufio.NewReader(near)}, func(changes []router.HostRoute) { got = append(got, changes...) })
		}()
		_, _ = far.Read(make([]byte, 1000))
		_, _ = far.Write(append(ours, other...))
		synctest.Wait()
		if len(got) != 1 || got[0].Prefix.String() != "20.0.0.0/8" {
			t.Errorf("got %v", got)
		}
	})
}
