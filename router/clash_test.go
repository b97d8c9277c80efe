package router_test

import (
	"fmt"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

const radios = loopback + "[[instance.interface]]\nname = 'eth*'\nnetwork = 'manet'\n"

func (x *node) id() packet.RouterID { return x.Status().Instances[0].RouterID }

func TestHostsThatShareAllButOneAddressStartWithDifferentIDs(t *testing.T) {
	for name, own := range map[string]func(n byte) (lo []string, radio router.Link){
		"on the loopback and the radio": func(n byte) ([]string, router.Link) {
			own := fmt.Sprintf("10.0.0.%d/32", n)
			return []string{"10.53.0.1/32", own}, router.Link{Addrs: addresses(own)}
		},
		"on the loopback": func(n byte) ([]string, router.Link) {
			return []string{"10.53.0.1/32", fmt.Sprintf("10.0.0.%d/32", n)}, router.Link{}
		},
		"of the radio's hardware": func(n byte) ([]string, router.Link) {
			return nil, router.Link{HardwareAddr: net.HardwareAddr{2, 0, 0, 0, 0, n}}
		},
	} {
		var ids [2]packet.RouterID
		for n := range ids {
			synctest.Test(t, func(t *testing.T) {
				lo, radio := own(byte(n + 1))
				radio.Index, radio.Name, radio.Up = 2, "eth0", true
				x := newNode(t, 1)
				x.opts.Transport = fixedLinks{
					{Index: 1, Name: "lo", Up: true, Loopback: true, Addrs: addresses(lo...)},
					radio,
					{Index: 3, Name: "docker0", Up: true, Addrs: addresses("172.17.0.1/16")},
				}
				ids[n] = x.start(v2 + radios).id()
			})
		}
		if ids[0] == ids[1] {
			t.Errorf("with an address %s, both have %s", name, ids[0])
		}
	}
}

// The routers at the ends have only a service address on their loopbacks.
func TestAClashOfAutomaticIDsHeals(t *testing.T) {
	const key = "authentication.key = 'k'\n"
	for name, file := range map[string]string{"wires": wires, "keyed wires": wires + key, "radios": radios, "keyed radios": radios + key} {
		for _, apart := range []int{1, 2, 3} {
			t.Run(fmt.Sprint(name, " ", apart), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					line := []*node{newNode(t, 1)}
					for n := 1; n <= apart; n++ {
						line = append(line, newNode(t, n+1))
						wire(line[n-1], line[n])
					}
					a, b := line[0], line[apart]
					for _, x := range line {
						if x == a || x == b {
							x.host.Attach("lo", nil, prefix("10.53.0.1/32"))
						}
						x.start(v2 + fmt.Sprintf("announce = '10.0.0.%d/32'\n", x.n) + file)
					}
					a.gets(fmt.Sprintf("10.0.0.%d/32", b.n), ospf.IntraArea)
					b.gets("10.0.0.1/32", ospf.IntraArea)
					time.Sleep(2 * time.Minute)
					healed := [2]packet.RouterID{a.id(), b.id()}
					if time.Sleep(time.Minute); healed[0] == healed[1] || healed != [2]packet.RouterID{a.id(), b.id()} {
						t.Errorf("the IDs were %s, and are %s and %s", healed, a.id(), b.id())
					}
				})
			})
		}
	}
}

func TestAClonedStateFileGivesNoID(t *testing.T) {
	dir := t.TempDir()
	for n := range byte(2) {
		synctest.Test(t, func(t *testing.T) {
			x, own := newNode(t, 1), fmt.Sprint("10.0.0.", n+1)
			x.opts.StateDir = dir
			x.opts.Transport = fixedLinks{
				{Index: 1, Name: "lo", Up: true, Loopback: true, Addrs: addresses(own+"/32", "10.53.0.1/32")},
				{Index: 2, Name: "eth0", Up: true, HardwareAddr: net.HardwareAddr{2, 0, 0, 0, 0, n}, Addrs: addresses(own + "/32")},
				{Index: 3, Name: "usb0", Up: true, HardwareAddr: net.HardwareAddr{2, 0, 0, 0, 0, 99}},
			}
			if got := x.start(v2 + radios).id(); got.String() != own {
				t.Errorf("got %s, want %s", got, own)
			}
		})
	}
}

// recorder keeps the packets that a router sends.
type recorder struct {
	router.Conn
	mu   *sync.Mutex
	sent *[]ospf.Datagram
}

func (r recorder) Write(d ospf.Datagram) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	d.Payload = slices.Clone(d.Payload)
	*r.sent = append(*r.sent, d)
	return r.Conn.Write(d)
}

func TestOurOwnSignedPacketsHeardAgainChangeNoID(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, air := newNode(t, 1), new(memory.Segment)
		var repeater memory.Host
		a.host.Attach("eth0", air, prefix("10.1.0.1/32"))
		repeater.Attach("eth0", air, prefix("10.1.0.9/32"))
		var mu sync.Mutex
		var sent []ospf.Datagram
		a.opts.Transport = faulty{&a.host, "eth0", func(c router.Conn) (router.Conn, error) { return recorder{c, &mu, &sent}, nil }}
		before := a.start(v2 + radios + "authentication.key = 'k'").id()
		time.Sleep(10 * time.Second)
		conn, err := repeater.Open(router.Link{Index: 1}, packet.V2)
		must(t, err)
		defer conn.Close()
		mu.Lock()
		recorded := slices.Clone(sent)
		mu.Unlock()
		for _, d := range recorded {
			d.Src = prefix("10.1.0.9/32").Addr()
			must(t, conn.Write(d))
		}
		time.Sleep(10 * time.Second)
		// Recordings answer no challenge, so they do not pass for a router with our ID.
		if len(recorded) == 0 || a.id() != before || a.complains(ospf.CauseDuplicateID) {
			t.Errorf("after %d packets the ID went from %s to %s; problems: %v", len(recorded), before, a.id(), a.Problems())
		}
	})
}

func TestTwoRadiosWithOneAddressAreReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, middle, b := newNode(t, 1), newNode(t, 2), newNode(t, 3)
		for _, x := range []*node{a, b} {
			air := new(memory.Segment)
			x.host.Attach("eth0", air, prefix("10.1.0.7/32"))
			middle.host.Attach(fmt.Sprint("eth", x.n), air, prefix("10.1.0.2/32"))
			x.start(v2 + radios)
		}
		middle.start(v2 + radios)
		eventually(t, "both complain", func() bool {
			return a.complains(router.CauseDuplicateAddress) && b.complains(router.CauseDuplicateAddress)
		})
		if middle.complains(router.CauseDuplicateAddress) {
			t.Error(middle.Problems())
		}
	})
}
