//go:build linux

package linux

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/ospf"
)

const maxDatagram = 1 << 16

func conn(t testing.TB, host *netns.Namespace, dev string, ipv6 bool) *Conn {
	t.Helper()
	i := index(t, host, dev)
	c := inside(t, host, func() (*Conn, error) { return OpenConn(i, dev, ipv6) })
	watchdog := time.AfterFunc(netnstest.Patience, func() { c.Close() })
	t.Cleanup(func() { watchdog.Stop(); c.Close() })
	return c
}

// carry sends d, and checks that it is the next thing to arrive.
func carry(t *testing.T, from, to *Conn, d ospf.Datagram) {
	t.Helper()
	must(t, from.Write(d))
	got, err := to.Read(make([]byte, maxDatagram))
	must(t, err)
	if got.Interface != to.index || got.Src != d.Src || got.Dst != d.Dst || !bytes.Equal(got.Payload, d.Payload) {
		t.Fatalf("sent %d bytes from %s to %s, got %d from %s to %s on %d",
			len(d.Payload), d.Src, d.Dst, len(got.Payload), got.Src, got.Dst, got.Interface)
	}
}

func TestPacketsArriveUnchangedFromTheChosenSource(t *testing.T) {
	a, b := pair(t)
	must(t, a.AddAddress("e0", prefix("10.0.0.9/24"), prefix("fe80::9/64")))
	for _, c := range [][]string{{"10.0.0.9", "224.0.0.5", "224.0.0.6", "10.0.0.2"}, {"fe80::9", "ff02::5", "ff02::6", "fe80::2"}} {
		src := addr(c[0])
		from, to := conn(t, a, "e0", src.Is6()), conn(t, b, "e0", src.Is6())
		eventually(t, func() error { return conn(t, a, "e0", src.Is6()).Write(ospf.Datagram{Src: src, Dst: src}) })
		for _, dst := range c[1:] {
			for _, size := range []int{44, 1500, 60000} {
				carry(t, from, to, ospf.Datagram{Src: src, Dst: addr(dst), Payload: bytes.Repeat([]byte{1, 2, 3, 4}, size/4)})
			}
		}
	}
}

func TestHeadersHaveNetworkControlAndTheRightHopLimit(t *testing.T) {
	a, b := pair(t)
	must(t, a.AddAddress("e0", prefix("fd00::1/64")), b.AddAddress("e0", prefix("fd00::2/64")))
	type header struct{ class, hops, fragment byte }
	headers := make(chan header, 16)
	tap, err := b.Tap(func(f netns.Frame) {
		switch p := f.Data[14:]; {
		case len(p) >= 20 && p[0]>>4 == 4 && p[9] == ipProtocolOSPF:
			headers <- header{p[1], p[8], p[6]}
		case len(p) >= 40 && p[0]>>4 == 6 && p[6] == ipProtocolOSPF:
			headers <- header{p[0]<<4 | p[1]>>4, p[7], 0}
		}
	})
	must(t, err)
	defer tap.Close()
	for _, d := range []ospf.Datagram{
		{Src: addr("10.0.0.1"), Dst: addr("224.0.0.5")},
		{Src: addr("10.0.0.1"), Dst: addr("10.0.0.2")},
		{Src: addr("10.0.0.1"), Dst: addr("10.0.0.2"), Routed: true},
		{Src: addr("fe80::1"), Dst: addr("ff02::5")},
		{Src: addr("fe80::1"), Dst: addr("fe80::2")},
		{Src: addr("fd00::1"), Dst: addr("fd00::2"), Routed: true},
	} {
		from, want := conn(t, a, "e0", d.Src.Is6()), header{class: 0xc0, hops: 1}
		if d.Payload = []byte("hello"); d.Routed {
			want.hops = 64
		}
		eventually(t, func() error { return from.Write(d) })
		if got := <-headers; got != want {
			t.Errorf("to %s, routed %v: header %+v, want %+v", d.Dst, d.Routed, got, want)
		}
	}
}

func TestUnicastToAnUnnumberedNeighborIgnoresTheRoutingTable(t *testing.T) {
	a, b := pair(t)
	must(t, netns.Wire(a, "u0", b, "u0"), a.AddAddress("u0", prefix("10.9.0.1/32")), b.AddAddress("u0", prefix("10.9.0.2/32")))
	from, to := conn(t, a, "u0", false), conn(t, b, "u0", false)
	for _, route := range []string{"10.99.0.0/16 dev e0", "10.9.0.2 via 10.0.1.2", "10.9.0.2 via 10.9.0.77 dev u0 onlink", "blackhole 10.9.0.2"} {
		ip(t, a, "route replace "+route)
		carry(t, from, to, ospf.Datagram{Src: addr("10.9.0.1"), Dst: addr("10.9.0.2"), Payload: []byte(route)})
	}
}

func TestRoutedPacketsFollowTheRoutingTable(t *testing.T) {
	a, b := pair(t)
	must(t, b.AddAddress("lo", prefix("10.9.0.2/32")))
	ip(t, a, "route add 10.9.0.2 via 10.0.1.2")
	carry(t, conn(t, a, "e0", false), conn(t, b, "e1", false),
		ospf.Datagram{Src: addr("10.0.0.1"), Dst: addr("10.9.0.2"), Routed: true, Payload: []byte("hello")})
}

func TestThirtyInterfacesJoinTheirGroups(t *testing.T) {
	a, b := netnstest.New(t, "a"), netnstest.New(t, "b")
	for n := range 30 {
		wire(t, a, b, n)
		dev := fmt.Sprint("e", n)
		carry(t, conn(t, a, dev, false), conn(t, b, dev, false),
			ospf.Datagram{Src: addr(fmt.Sprintf("10.0.%d.1", n)), Dst: addr("224.0.0.6"), Payload: []byte(dev)})
	}
}

func TestARefusedJoinNamesTheInterfaceAndTheLimit(t *testing.T) {
	a, _ := pair(t)
	must(t, a.Sysctl("net/ipv4/igmp_max_memberships", "1"))
	i := index(t, a, "e0")
	wantError(t, a.Do(func() error { _, err := OpenConn(i, "e0", false); return err }), "e0", "net.ipv4.igmp_max_memberships")
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(err.Error(), w) }) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

func TestAFullSocketStarvesNoOther(t *testing.T) {
	a, b := pair(t)
	busy, unread := conn(t, a, "e0", false), conn(t, b, "e0", false)
	from, to := conn(t, a, "e1", false), conn(t, b, "e1", false)
	junk := ospf.Datagram{Src: addr("10.0.0.1"), Dst: addr("224.0.0.5"), Payload: make([]byte, 1400)}
	for range 2 * socketBuffer / len(junk.Payload) {
		must(t, busy.Write(junk))
	}
	carry(t, from, to, ospf.Datagram{Src: addr("10.0.1.1"), Dst: addr("224.0.0.5"), Payload: []byte("hello")})
	_, err := unread.Read(make([]byte, maxDatagram))
	must(t, err)
}

func TestThePacketPathDoesNotAllocate(t *testing.T) {
	a, b := pair(t)
	buf := make([]byte, maxDatagram)
	for src, dst := range map[netip.Addr]netip.Addr{addr("10.0.0.1"): groups4[0], addr("fe80::1"): groups6[0]} {
		from, to := conn(t, a, "e0", src.Is6()), conn(t, b, "e0", src.Is6())
		d := ospf.Datagram{Src: src, Dst: dst, Payload: []byte("hello")}
		if n := testing.AllocsPerRun(200, func() {
			err := from.Write(d)
			if err == nil {
				_, err = to.Read(buf)
			}
			if err != nil {
				t.Fatal(err)
			}
		}); n > 0 {
			t.Errorf("%s: %v allocations for each packet", dst, n)
		}
	}
}

func TestAFailedSendNamesTheInterface(t *testing.T) {
	a, _ := pair(t)
	c := conn(t, a, "e0", false)
	wantError(t, c.Write(ospf.Datagram{Dst: groups6[0]}), "e0", "address family")
	must(t, a.SetUp("e0", false))
	wantError(t, c.Write(ospf.Datagram{Src: addr("10.0.0.1"), Dst: groups4[0]}), "e0", "224.0.0.5", "unreachable")
}

func TestCloseEndsARead(t *testing.T) {
	a, _ := pair(t)
	c := conn(t, a, "e0", false)
	go c.Close()
	if _, err := c.Read(nil); !errors.Is(err, net.ErrClosed) {
		t.Errorf("Read: %v", err)
	}
	if err := c.Write(ospf.Datagram{Dst: groups4[0]}); !errors.Is(err, net.ErrClosed) {
		t.Errorf("Write: %v", err)
	}
}

func TestMissingPrivilegesNameTheCapability(t *testing.T) {
	must(t, netnstest.New(t, "a").Do(func() error {
		// Capabilities belong to the thread.
		header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
		var all [2]unix.CapUserData
		if err := unix.Capget(&header, &all[0]); err != nil {
			return err
		}
		none := all
		none[0].Effective = 0
		if err := unix.Capset(&header, &none[0]); err != nil {
			return err
		}
		_, err := OpenConn(1, "lo", false)
		wantError(t, err, "CAP_NET_RAW", "setcap")
		_, err = OpenFIB(FIBConfig{})
		wantError(t, err, "CAP_NET_ADMIN", "setcap")
		if got := MissingCapabilities(); !slices.Equal(got, []string{"CAP_NET_RAW", "CAP_NET_ADMIN"}) {
			t.Errorf("missing: %v", got)
		}
		return unix.Capset(&header, &all[0])
	}))
}
