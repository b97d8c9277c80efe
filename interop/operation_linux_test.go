package interop

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/internal/testbed/peer/bird"
	"github.com/gospf/gospf/internal/testbed/peer/frr"
	"github.com/gospf/gospf/ospf/packet"
)

// The LSAs are opaque on OSPFv2 (RFC 5250), and of unknown types on OSPFv3 (RFC 5340 §4.5.1), where one without
// the U bit stays on its link. The test sends them in the name of router a.
func TestOpaqueAndUnknownLSAsAreFloodedByScope(t *testing.T) {
	onLink, inArea, inAS := [2]uint16{9, 0x20f2}, [2]uint16{10, 0xa0f0}, [2]uint16{11, 0xc0f1}
	const origin = "0.0.0.99"
	feature{
		with: []column{frrBoth, birdBoth}, roles: []string{"abr"},
		build: func(b *bed) {
			b.add(0, "a b abr")
			b.add(1, "far")
			b.wire("a-abr", 0, 10)
			b.wire("b-abr", 0, 10)
			b.wire("abr-far", 1, 10)
		},
		want: routes("a>far: abr", "far>b: abr"),
		steps: []step{{
			"origination",
			func(b *bed) { originate(b, "a", "a-abr", onLink, inArea, inAS) },
			all(holds("b", inArea, origin), holds("far", inAS, origin), holds("far", inArea, ""), holds("b", onLink, "")),
		}},
	}.run(t)
}

// originate sends an update in each version, with an LSA of each type from the router 0.0.0.99.
func originate(b *bed, name, dev string, types ...[2]uint16) {
	const experimentalID = 250 << 24 // an opaque type for private use
	r, send := b.Router(name), b.injector(name, dev)
	sources := []netip.Addr{b.Link(dev).Address(r, peer.V2).Addr(), r.LinkLocal()}
	for i, dst := range []netip.Addr{allSPFRouters4, allSPFRouters6} {
		update := packet.Packet{Version: packet.V2 + packet.Version(i), Type: packet.TypeUpdate, RouterID: routerID(r)}
		for _, kind := range types {
			key := packet.Key{Type: packet.LSType(kind[i]), ID: experimentalID, Adv: 99}
			update.LSAs = append(update.LSAs, packet.NewLSA(update.Version, packet.LSAHeader{Key: key, Seq: packet.InitialSeq}, make([]byte, 4)))
		}
		send(sources[i], dst, update.Seal(nil, sources[i], dst, nil, 0))
	}
}

// Router r stays down for longer than the dead interval, and h keeps its routes of every type through it.
func TestHelpsAGracefulRestart(t *testing.T) {
	kept := routes("h>r: r", "h>inside: r", "h>x1: r")
	// Back from its restart, FRR 10's OSPFv3 no longer announces its other area, whoever helped it.
	resumed := func(b *bed) error {
		if b.kind == testbed.FRR && frr.AtLeast(10, 0) {
			return routes("h>r: r", "h>x1: r")(b)
		}
		return kept(b)
	}
	feature{
		with: []column{frrBoth, birdBoth}, roles: []string{"h"}, except: "h>inside",
		build: func(b *bed) {
			b.add(0, "h r")
			b.wire("h-r", 0, 10)
			b.join(peer.Interface{Name: "inside", Area: 1, Passive: true}, "r")
			b.export("r", "x1", peer.Redistribution{})
			b.configure("r", func(in *peer.Instance) { in.GracefulRestart = true })
		},
		want: all(kept, synchronized, quiet("h", 7*time.Second)),
		steps: []step{
			{"the restart begins", beginRestart, all(kept, quiet("h", 7*time.Second))},
			{"the restart ends", endRestart, all(full("h", "r", "h-r"), resumed)},
		},
	}.run(t)
}

var graceLSAs = [2]uint16{9, 0x000b}

func beginRestart(b *bed) {
	r := b.Router("r")
	switch daemon := r.Daemon.(type) {
	case *frr.Router:
		_, err2 := daemon.Ask("ospfd", "graceful-restart prepare ip ospf")
		_, err3 := daemon.Ask("ospf6d", "graceful-restart prepare ipv6 ospf")
		b.must(err2, err3)
	case *bird.Router:
		_, _ = daemon.Ask("graceful restart") // BIRD may exit before it answers.
	}
	b.await(holds("h", graceLSAs, "r"))
	r.Kill()
}

func endRestart(b *bed) {
	r := b.Router("r")
	if r.Kind != testbed.BIRD {
		b.start("r")
		return
	}
	daemon, err := bird.Start(r.Namespace, r.Config, "-R")
	b.must(err)
	r.Daemon = daemon
}

// quiet checks that a router's database has not changed for a time.
func quiet(name string, d time.Duration) check {
	return func(b *bed) error {
		var state string
		for _, p := range b.Protocols {
			lsas, err := b.Router(name).Daemon.Database(p)
			state += fmt.Sprint(lsas, err)
		}
		if state != b.lastState {
			b.lastState, b.lastChange = state, time.Now()
		}
		if time.Since(b.lastChange) < d {
			return fmt.Errorf("the database of %s keeps changing", name)
		}
		return nil
	}
}

func TestDuplicateRouterIDIsReported(t *testing.T) {
	b := besideBIRD(t)
	pair(b)
	b.Router("b").Config.RouterID = b.Router("a").ID()
	b.start()
	b.await(problem("a", "router ID"), logs("a", "router ID", "a-b"))
}

func TestReloadLeavesUntouchedAdjacenciesUp(t *testing.T) {
	inParallel(t, []column{frrBoth, birdBoth}, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		b.each(pair(b), patient)
		a := b.Router("a")
		b.wire("a-b-2", 0, 5)
		a.EachInterface("a-b-2", func(_ peer.Protocol, i *peer.Interface) { i.Passive = true })
		b.start()
		b.await(leaves("a", "b", "a-b"), leaves("b", "a", "a-b"))
		since := time.Now()

		a.EachInterface("a-b-2", func(_ peer.Protocol, i *peer.Interface) { i.Passive = false })
		b.export("a", "x1", peer.Redistribution{})
		b.must(a.Gospf().Reload(a.Config))
		changed := all(leaves("a", "b", "a-b-2"), leaves("b", "x1", "a-b-2"))
		b.await(changed, synchronized)

		a.EachInterface("a-b", func(_ peer.Protocol, i *peer.Interface) { i.Cost = 1 << 20 })
		if a.Gospf().Reload(a.Config) == nil {
			t.Error("a cost out of range was accepted")
		}
		b.keeps(2*time.Second, fullSince("a", "a-b", since))
		b.await(changed)
	})
}

// For longer than the dead interval, j sends random bytes and the Hellos of ever new routers. The test runs
// alone, to have the processor time for a flood.
func TestJunkOnOneInterfaceDropsNoAdjacencyOnAnother(t *testing.T) {
	b := newBed(t, testbed.BIRD, both, "a")
	b.each(pair(b), func(_ *testbed.Router, _ peer.Protocol, i *peer.Interface) { i.Dead = 6 * time.Second })
	b.add(0, "j")
	noisy := b.join(peer.Interface{Name: "noisy"}, "a j")
	send := b.injector("j", noisy.Name)
	b.start("a", "b")
	b.await(aAndB)

	since, random, count := time.Now(), rand.NewChaCha8([32]byte{}), 0
	for ; time.Since(since) < 8*time.Second; time.Sleep(10 * time.Millisecond) {
		for range 200 {
			send(junk(random, count))
			count++
		}
	}
	b.must(fullSince("a", "a-b", since)(b))
	b.await(aAndB)
	interfaces, err := b.Router("a").Gospf().Control.Interfaces(t.Context())
	var dropped uint64
	for _, i := range interfaces {
		dropped += i.Dropped
	}
	if t.Logf("sent %d packets, of which gospf counted %d as dropped", count, dropped); dropped == 0 {
		t.Error(errors.Join(err, errors.New("no junk arrived")))
	}
}

func junk(random *rand.ChaCha8, n int) (src, dst netip.Addr, payload []byte) {
	hello := packet.Packet{Version: packet.V2, Type: packet.TypeHello, RouterID: packet.RouterID(random.Uint64())}
	hello.Hello = packet.Hello{Mask: 0xffffff00, Priority: 1, Options: packet.OptE, Interval: uint16(brisk.Hello / time.Second), Dead: uint32(brisk.Dead / time.Second)}
	src, dst = netip.AddrFrom4([4]byte{10, 0, 2, byte(10 + n/4%240)}), allSPFRouters4
	if n%2 == 1 {
		hello.Version = packet.V3
		src, dst = netip.AddrFrom16([16]byte{0xfe, 0x80, 13: 1, byte(n >> 8), byte(n)}), allSPFRouters6
	}
	payload = hello.Seal(nil, src, dst, nil, 0)
	if n%4 >= 2 {
		_, _ = random.Read(payload[n/4%len(payload):]) // It never fails.
	}
	return src, dst, payload
}
