package router_test

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

func TestRoutesFollowLinksAndGoOnClose(t *testing.T) {
	for instance, far := range map[string]string{v2: "10.0.0.2/32", v3: "fd00::2/128", v3IPv4: "10.0.0.2/32"} {
		synctest.Test(t, func(t *testing.T) {
			a, b := pair(t)
			a.start(instance + wires)
			b.start(instance + wires)
			before := a.gets(far, ospf.IntraArea)
			a.lacks("10.0.0.1/32", "fd00::1/128", "10.1.2.0/24")

			wire(a, b) // the same name, with a new index
			eventually(t, "the route uses the new link", func() bool {
				hops := a.fib.get(far).NextHops
				return len(hops) == 1 && hops[0].Interface != before.NextHops[0].Interface
			})

			time.Sleep(10 * time.Second)
			began := time.Now()
			must(t, b.Close())
			a.lacks(far)
			if took := time.Since(began); took > 3*time.Second || len(b.fib.routes) > 0 {
				t.Errorf("the neighbor's route lasted %s, and %d of our own stay", took, len(b.fib.routes))
			}
			if err := b.Withdraw(); !errors.Is(err, router.ErrClosed) {
				t.Errorf("after Close: %v", err)
			}
		})
	}
}

func TestReconfigureKeepsUntouchedAdjacencies(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		a.start(v2 + wires)
		b.start(v2 + wires + v3 + wires)
		a.gets("10.0.0.2/32", ospf.IntraArea)
		time.Sleep(time.Minute)
		began := time.Now()

		must(t, a.Reconfigure(parse(t, v2+"name = 'renamed'\n"+wires+"cost = 7\n"+v3+wires)))
		a.gets("fd00::2/128", ospf.IntraArea)
		eventually(t, "the cost changes", func() bool { return a.fib.get("10.0.0.2/32").Cost == 7 })

		bad := a.Config()
		bad.Instances[0].Interfaces[1].Dead = time.Millisecond
		if a.Reconfigure(bad) == nil || a.Reconfigure(parse(t, "kernel.table = 7\n"+v2)) == nil {
			t.Error("a bad configuration was accepted")
		}

		must(t, a.Reconfigure(parse(t, v2+wires)))
		a.lacks("fd00::2/128")
		b.lacks("fd00::1/128")
		if a.fullFor() < time.Minute+time.Since(began) {
			t.Errorf("the adjacency is only %s old", a.fullFor())
		}

		must(t, a.Reconfigure(parse(t, "router-id = '9.9.9.9'\n"+v2+wires)))
		eventually(t, "the neighbor knows the new ID alone", func() bool {
			n := b.Neighbors()
			return len(n) == 1 && n[0].RouterID.String() == "9.9.9.9" && n[0].State == overlay.Full
		})
		a.gets("10.0.0.2/32", ospf.IntraArea)
	})
}

func TestAddAndRemoveInterface(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		a.start(v2)
		b.start(v2 + wires)
		must(t, a.AddInterface("", b.Config().Instances[0].Interfaces[1]))
		a.gets("10.0.0.2/32", ospf.IntraArea)
		must(t, a.RemoveInterface("ospfv2", "eth*"))
		a.lacks("10.0.0.2/32")
		if a.RemoveInterface("", "eth*") == nil || a.AddInterface("nope", config.Interface{Name: "x"}) == nil {
			t.Error("an unknown name was accepted")
		}
	})
}

// fixedLinks gives a router links on which nothing is heard.
type fixedLinks []router.Link

func (f fixedLinks) WatchLinks(ctx context.Context, update func([]router.Link)) error {
	update(f)
	<-ctx.Done()
	return nil
}

func (fixedLinks) Open(l router.Link, v packet.Version) (router.Conn, error) {
	var h memory.Host
	h.Attach(l.Name, new(memory.Segment))
	return h.Open(router.Link{Index: 1}, v)
}

func addresses(prefixes ...string) (addrs []ospf.Address) {
	for _, p := range prefixes {
		addrs = append(addrs, ospf.Address{Prefix: prefix(p)})
	}
	return addrs
}

func TestInterfaceSelection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := newNode(t, 1)
		x.opts.Transport = fixedLinks{
			{Index: 1, Name: "eth0", Up: true, Speed: 1000, Addrs: addresses("10.1.0.1/24", "10.2.0.1/24", "192.168.0.1/24")},
			{Index: 2, Name: "wg0", Up: true, PointToPoint: true, Addrs: addresses("172.16.0.1/24")},
			{Index: 3, Name: "wg1", Up: true, PointToPoint: true, Addrs: addresses("172.16.1.1/24")},
			{Index: 4, Name: "wg2", Addrs: addresses("172.16.2.1/24")},
			{Index: 5, Name: "docker0", Up: true, Addrs: addresses("192.168.9.1/24")},
		}
		x.start(v2 + `reference-bandwidth = 100000
interface = [{name = "wg*"}, {match = "10.1.0.0/16", area = 1}, {match = "10.0.0.0/8"}, {name = "wg1", cost = 3}, {name = "wlan0"}]`)
		var got []string
		for _, i := range x.Interfaces() {
			got = append(got, fmt.Sprint(i.Name, " ", i.Addr, i.Area, i.Network, i.Cost))
		}
		slices.Sort(got)
		want := []string{
			"eth0 10.1.0.1 0.0.0.1 broadcast 100", "eth0 10.2.0.1 0.0.0.0 broadcast 100",
			"wg0 172.16.0.1 0.0.0.0 point-to-point 10", "wg1 172.16.1.1 0.0.0.0 point-to-point 3",
		}
		if !slices.Equal(got, want) || !x.complains(router.CauseInterface) {
			t.Errorf("got %q, with problems %v", got, x.Problems())
		}
	})
}

func TestAnnounceOnlyInstallsNothingAndCarriesNoTransit(t *testing.T) {
	for instance, host := range map[string]string{v2: "10.0.0.%d/32", v3: "fd00::%d/128", v3IPv4: "10.0.0.%d/32"} {
		synctest.Test(t, func(t *testing.T) {
			first, last, service := fmt.Sprintf(host, 1), fmt.Sprintf(host, 3), fmt.Sprintf(host, 53)
			a, b := pair(t)
			c := newNode(t, 3).start(instance + wires)
			wire(b, c)
			a.start(instance + wires)
			b.start(instance + wires)
			a.gets(last, ospf.IntraArea)
			b.gets(last, ospf.IntraArea)

			must(t, b.Reconfigure(parse(t, instance+"announce-only = true\nannounce = '"+service+"'\n"+wires)))
			a.gets(service, ospf.IntraArea)
			// On OSPFv2 the maximum metric leaves it a last resort.
			eventually(t, "the transit ends", func() bool {
				r := a.fib.get(last)
				return r.Type == ospf.Unreachable || instance == v2 && r.Cost > 0xffff
			})
			b.lacks(first, last)
			for _, l := range a.Database() {
				const hBit = 0x80 // RFC 8770 §3
				if l.Header.Type == packet.V2Router && l.Header.Adv == b.Status().Instances[0].RouterID && l.LSA.Body()[0]&hBit == 0 {
					t.Error("the H bit is clear")
				}
			}
		})
	}
}

func TestSlowOrFailingFIBCostsNoAdjacency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		a.fib.hang, a.fib.failing = make(chan struct{}), true
		a.start(v2 + wires)
		b.start(v2 + wires)
		installed := func() bool { return slices.ContainsFunc(a.Routes(), func(r router.Route) bool { return r.Installed }) }
		time.Sleep(time.Minute)
		close(a.fib.hang)
		if b.fullFor() < 50*time.Second || installed() {
			t.Errorf("full for %s, with routes %v", b.fullFor(), a.Routes())
		}
		time.Sleep(10 * time.Second)
		if installed() || !a.complains(router.CauseFIB) {
			t.Errorf("after refusals: routes %v, problems %v", a.Routes(), a.Problems())
		}
		a.fib.mu.Lock()
		a.fib.failing = false
		a.fib.mu.Unlock()
		a.gets("10.0.0.2/32", ospf.IntraArea)
		eventually(t, "the route shows as installed", installed)
	})
}

// faulty wraps the connections of one link.
type faulty struct {
	*memory.Host
	link string
	wrap func(router.Conn) (router.Conn, error)
}

func (f faulty) Open(l router.Link, v packet.Version) (router.Conn, error) {
	c, err := f.Host.Open(l, v)
	if err != nil || l.Name != f.link {
		return c, err
	}
	return f.wrap(c)
}

type mute struct{ router.Conn }

func (mute) Write(ospf.Datagram) error { return errors.New("no endpoint") }

func TestOneFailingLinkIsLoggedOnceAndSparesTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		wire(a, newNode(t, 3))
		core, logs := observer.New(zap.WarnLevel)
		a.opts.Logger = zap.New(core)
		a.opts.Transport = faulty{&a.host, "eth3", func(c router.Conn) (router.Conn, error) { return mute{c}, nil }}
		a.start(v2 + wires)
		b.start(v2 + wires)
		time.Sleep(50 * time.Second)
		a.gets("10.0.0.2/32", ospf.IntraArea)
		if n := logs.FilterMessage("no endpoint").FilterField(zap.String("interface", "eth3")).Len(); n != 1 {
			t.Errorf("logged %d times: %v", n, logs.All())
		}
	})
}

type deaf struct{ router.Conn }

func (deaf) Read([]byte) (ospf.Datagram, error) { return ospf.Datagram{}, errors.New("driver reset") }

func TestLinkIsOpenedAgainAfterFailures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		tries := 0
		a.opts.Transport = faulty{&a.host, "eth2", func(c router.Conn) (router.Conn, error) {
			switch tries++; tries {
			case 1:
				return nil, errors.Join(errors.New("busy"), c.Close())
			case 2:
				return deaf{c}, nil
			}
			return c, nil
		}}
		a.start(v2 + wires)
		b.start(v2 + wires)
		a.gets("10.0.0.2/32", ospf.IntraArea)
	})
}

type brokenLinks struct{ fixedLinks }

var errUnplugged = errors.New("unplugged")

func (brokenLinks) WatchLinks(context.Context, func([]router.Link)) error { return errUnplugged }

func TestStartReportsABrokenTransport(t *testing.T) {
	_, err := router.Start(t.Context(), router.Options{Config: parse(t, v2), Transport: brokenLinks{}})
	if !errors.Is(err, errUnplugged) {
		t.Errorf("got %v", err)
	}
}

type stuckFIB struct{ router.FIB }

func (stuckFIB) Close() error { return errUnplugged }

func TestFIBThatFailsToCloseHidesNoOtherError(t *testing.T) {
	_, err := router.Start(t.Context(), router.Options{FIB: stuckFIB{}})
	if !errors.Is(err, errUnplugged) || !strings.Contains(err.Error(), "needs a Config") {
		t.Errorf("got %v", err)
	}
}

// junk always has another packet.
type junk struct {
	router.Conn
	closed atomic.Bool
}

func (j *junk) Read(buf []byte) (ospf.Datagram, error) {
	if j.closed.Load() {
		return ospf.Datagram{}, errUnplugged
	}
	buf[0], buf[1] = 2, 4
	return ospf.Datagram{Src: netip.MustParseAddr("10.1.3.2"), Dst: packet.AllSPFRouters(packet.V2), Payload: buf[:100]}, nil
}

func (j *junk) Close() error {
	j.closed.Store(true)
	return j.Conn.Close()
}

// This runs on the real clock, since the virtual one stands still while there is work.
func TestEndlessJunkOnOneLinkStarvesNoOther(t *testing.T) {
	a, b := pair(t)
	wire(a, newNode(t, 3))
	a.opts.Transport = faulty{&a.host, "eth3", func(c router.Conn) (router.Conn, error) { return &junk{Conn: c}, nil }}
	const quick = v2 + wires + "dead-interval = 60\nmin-ls-interval = 0.1\nmin-ls-arrival = 0.01\n"
	a.start("limits.packet-rate = 4_000_000_000\n" + quick)
	b.start(quick)
	a.gets("10.0.0.2/32", ospf.IntraArea)

	must(t, a.Reconfigure(parse(t, "limits.packet-rate = 100\n"+quick)))
	eventually(t, "the limit is reported", func() bool { return a.complains(ospf.CauseLimit) })
	must(t, b.Announce(ospf.External{Prefix: prefix("192.0.2.0/24")}))
	a.gets("192.0.2.0/24", ospf.External2)
	a.host.Detach("eth3")
}

func TestManyGoroutinesDuringLinkChurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		a.start(v2 + wires + v3 + wires)
		b.start(v2 + wires + v3 + wires)
		ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
		defer stop()
		external := ospf.External{Prefix: prefix("192.0.2.0/24")}
		var users sync.WaitGroup
		for every, use := range map[time.Duration]func() error{
			7 * time.Second:  func() error { wire(a, b); return nil },
			11 * time.Second: func() error { a.host.Detach("eth2"); return nil },
			time.Second:      func() error { return a.Announce(external) },
			2 * time.Second:  func() error { return a.Withdraw(external.Prefix) },
			3 * time.Second:  func() error { return a.Reconfigure(a.Config()) },
			time.Second / 2: func() error {
				_, _, _, _, _, _ = a.Neighbors(), a.Routes(), a.Database(), a.Problems(), a.Interfaces(), a.Status()
				return nil
			},
			time.Second / 4: func() error {
				for range a.Watch(ctx) {
					a.Neighbors()
				}
				return nil
			},
		} {
			users.Go(func() {
				for ; ctx.Err() == nil; time.Sleep(every) {
					if err := use(); err != nil {
						t.Error(err)
					}
				}
			})
		}
		users.Wait()
		wire(a, b)
		must(t, a.Announce(external))
		b.gets("192.0.2.0/24", ospf.External2)
		a.gets("fd00::2/128", ospf.IntraArea)
	})
}
