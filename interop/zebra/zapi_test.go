package zebra

import (
	"bufio"
	"context"
	"net"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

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
