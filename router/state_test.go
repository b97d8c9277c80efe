package router_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
)

// sequenceCheck fails the test when a packet's sequence number is not above the last one's.
type sequenceCheck struct {
	router.Conn
	t    *testing.T
	last *atomic.Uint64
}

func (s sequenceCheck) Write(d ospf.Datagram) error {
	var p packet.Packet
	err := p.Parse(d.Payload)
	_, seq, ok := p.Crypto()
	if last := s.last.Swap(seq); err != nil || !ok || seq <= last {
		s.t.Errorf("sequence number %d follows %d (%v)", seq, last, err)
	}
	return s.Conn.Write(d)
}

func TestSequenceNumbersNeverGoBack(t *testing.T) {
	// Ten Hellos a second outrun the clock. Each bubble starts at the same time, as a host without a battery does.
	const keyed = "router-id = 1\n%s[[instance.interface]]\nname = 'eth2'\nhello-interval = 0.1\nauthentication.key = 'k'\n"
	for _, instance := range []string{v2, v3} {
		dir, last := t.TempDir(), new(atomic.Uint64)
		file := filepath.Join(dir, "0.0.0.1.json")
		for _, crash := range []bool{false, true, false} {
			synctest.Test(t, func(t *testing.T) {
				a, _ := pair(t)
				a.opts.StateDir = dir
				a.opts.Transport = faulty{&a.host, "eth2", func(c router.Conn) (router.Conn, error) { return sequenceCheck{c, t, last}, nil }}
				a.start(fmt.Sprintf(keyed, instance))
				time.Sleep(time.Minute)
				running, err := os.ReadFile(file)
				must(t, err)
				must(t, a.Close())
				if crash {
					must(t, os.WriteFile(file, running, 0o600))
				}
			})
		}
	}
}

func TestStateIsWrittenOnlyWhenNeededAndNeverDowngraded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, _ := pair(t)
		a.opts.StateDir = filepath.Join(t.TempDir(), "state")
		a.start("router-id = 1\n" + v2 + wires)
		time.Sleep(time.Minute)
		must(t, a.Close())
		must(t, os.Mkdir(a.opts.StateDir, 0o700)) // fails if the router made it

		file, later := filepath.Join(a.opts.StateDir, "0.0.0.1.json"), `{"version": 2}`
		must(t, os.WriteFile(file, []byte(later), 0o600))
		a.start("router-id = 1\n" + v2 + wires + "authentication.key = 'k'")
		time.Sleep(time.Minute)
		if now, _ := os.ReadFile(file); string(now) != later || !a.complains(router.CauseState) {
			t.Errorf("the file holds %s; problems: %v", now, a.Problems())
		}
	})
}

func TestAutomaticRouterID(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		why      string
		hardware byte
		lo, eth  []string
		settings string
		want     string
	}{
		{"the loopback's only one", 1, []string{"10.0.0.2/32"}, []string{"10.1.0.1/24"}, "", "10.0.0.2"},
		{"kept when the addresses change", 1, []string{"10.0.0.9/32"}, nil, "", "10.0.0.2"},
		{"kept when the hardware changes", 2, []string{"10.0.0.2/32", "10.0.0.9/32"}, nil, "", "10.0.0.2"},
		{"another host in the same folder", 3, nil, []string{"10.1.0.3/24"}, "", "10.1.0.3"},
		{"not an anycast address", 4, []string{"10.53.0.1/32"}, []string{"10.1.0.4/24"}, "announce-only = true\n", "10.1.0.4"},
		{"not one of several on the loopback", 5, []string{"10.0.0.5/32", "10.53.0.1/32"}, []string{"10.1.0.5/24"}, "", "10.1.0.5"},
		{"not a virtual router's", 6, nil, []string{"10.1.0.6/24", "10.1.0.254/24"}, "", "10.1.0.6"},
	} {
		synctest.Test(t, func(t *testing.T) {
			x := newNode(t, 1)
			x.opts.StateDir = dir
			x.opts.Transport = fixedLinks{
				{Index: 1, Name: "lo", Up: true, Loopback: true, HardwareAddr: make(net.HardwareAddr, 6), Addrs: addresses(c.lo...)},
				{Index: 2, Name: "eth0", Up: true, HardwareAddr: net.HardwareAddr{2, 0, 0, 0, 0, c.hardware}, Addrs: addresses(c.eth...)},
				{Index: 3, Name: "docker0", Up: true, Addrs: addresses("172.17.0.1/16")},
			}
			if got := x.start(v2 + c.settings + wires).Status().Instances[0].RouterID; got.String() != c.want {
				t.Errorf("%s: got %s, want %s", c.why, got, c.want)
			}
		})
	}
}
