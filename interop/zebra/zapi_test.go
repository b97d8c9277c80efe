package zebra

import (
	"context"
	"net"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gospf/gospf/ospf"
)

func FuzzParse(f *testing.F) {
	route := ospf.Route{Prefix: netip.MustParsePrefix("fd20::/64"), Type: ospf.IntraArea, NextHops: []ospf.NextHop{{Gateway: netip.MustParseAddr("fe80::1")}}}
	body := appendRoute(nil, bgpProtocol, &route, 1)[headerLen:]
	for n := range len(body) + 1 {
		f.Add(body[:n])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		if r, err := parseRoute(body); err == nil && !r.prefix.IsValid() {
			t.Error("a route without a prefix was accepted")
		}
		if p, _, err := parseNotice(body); err == nil && !p.IsValid() {
			t.Error("a notice without a prefix was accepted")
		}
		if n, _ := parseMaxPaths(body); n < 1 {
			t.Errorf("%d paths", n)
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
