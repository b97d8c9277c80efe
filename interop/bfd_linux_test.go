package interop

import (
	"errors"
	"flag"
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

var measure = flag.Bool("measure", false, "run the long cases that time failovers, and log their figures")

// neverDead is a dead interval that no test waits out, so that only a lower layer can take a neighbor down.
var neverDead = ospf.Timers{Hello: time.Second, Dead: 10 * time.Minute, Retransmit: 2 * time.Second}

// twoPaths joins routers a and b by a cheap link with BFD, and by a dear one without.
func twoPaths(b *bed, interval time.Duration) *testbed.Link {
	b.add(0, "a b")
	b.wire("a-b-2", 0, 50)
	return b.join(peer.Interface{Name: "a-b", Network: ospf.PointToPoint, Timers: neverDead, BFD: interval}, "a b")
}

func bothLeaveBy(dev string) check { return all(leaves("a", "b", dev), leaves("b", "a", dev)) }

// deafen has the named routers drop all that arrives on a-b, and the others drop nothing.
func deafen(b *bed, names string) {
	_, err := exec.LookPath("nft")
	netnstest.Require(b.t, err)
	for _, r := range b.routers("a b") {
		rules := "flush ruleset"
		if strings.Contains(names, r.Name()) {
			rules = `table inet cut { chain in { type filter hook input priority 0; iifname "a-b" drop; }; }`
		}
		_, err := r.Run(exec.Command("nft", rules))
		b.must(err)
	}
}

// sessions checks that router a has this many BFD sessions, and that they all pass a test.
func sessions(count int, holds func(router.BFDSession) bool) check {
	return func(b *bed) error {
		all, err := b.Router("a").Gospf().Control.BFDSessions(b.t.Context())
		if len(all) != count || slices.ContainsFunc(all, func(s router.BFDSession) bool { return !holds(s) }) {
			return errors.Join(err, fmt.Errorf("the BFD sessions are %+v", all))
		}
		return nil
	}
}

func upWithin(detection ospf.Seconds) func(router.BFDSession) bool {
	return func(s router.BFDSession) bool {
		return s.State == "up" && s.RemoteState == "up" && s.DetectionTime <= detection
	}
}

// prints checks the output of a view of router a.
func prints(view show.View, words ...string) check {
	return func(b *bed) error {
		var out strings.Builder
		if err := view(b.t.Context(), b.Router("a").Gospf().Control, show.Options{}, &out); !mentions(out.String(), words) {
			return errors.Join(err, fmt.Errorf("%q are not all in:\n%s", words, &out))
		}
		return nil
	}
}

func TestBFDFindsACutInEitherDirection(t *testing.T) {
	inParallel(t, everyColumn, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "a")
		twoPaths(b, peer.DefaultBFD)
		b.start()
		for _, deaf := range []string{"a", "b"} {
			b.await(bothLeaveBy("a-b"), sessions(len(c.protocols), upWithin(1)), prints(show.BFD, "10.255.0.2", "up", "300ms"))
			deafen(b, deaf)
			b.await(bothLeaveBy("a-b-2"))
			deafen(b, "")
		}
		b.await(logs("a", "BFD lost", "detection time expired"), logs("a", "BFD session changed", "neighbor signaled session down"))
	})
}

func TestBFDSessionIsSharedBetweenInstances(t *testing.T) {
	t.Parallel()
	b := newBed(t, testbed.BIRD, []peer.Protocol{peer.V3, peer.V3IPv4}, "a")
	twoPaths(b, 300*time.Millisecond)
	b.start()
	b.await(bothLeaveBy("a-b"), sessions(1, func(s router.BFDSession) bool { return upWithin(1)(s) && len(s.Instances) == 2 }))
	deafen(b, "a b")
	b.await(bothLeaveBy("a-b-2"))
}

func TestBFDThatTheNeighborLacksOrTurnsOffIsNoFailure(t *testing.T) {
	t.Parallel()
	b := newBed(t, testbed.Gospf, both, "a b")
	twoPaths(b, peer.DefaultBFD)
	far := b.Router("b")
	setBFD := func(interval time.Duration) {
		far.EachInterface("a-b", func(_ peer.Protocol, i *peer.Interface) { i.BFD = interval })
	}
	setBFD(0)
	b.start()
	b.await(bothLeaveBy("a-b"), prints(show.Doctor, "note a-b", "does not answer", "No faults"))
	since := time.Now()

	setBFD(peer.DefaultBFD)
	b.must(far.Gospf().Reload(far.Config))
	b.await(sessions(2, upWithin(1)))
	setBFD(0)
	b.must(far.Gospf().Reload(far.Config))
	b.await(sessions(2, func(s router.BFDSession) bool { return s.State == "down" && s.InState > 2 }))
	b.must(fullSince("a", "a-b", since)(b))
}

func TestBFDSaysWhatToDoIfItsPortIsTaken(t *testing.T) {
	t.Parallel()
	b := newBed(t, testbed.BIRD, v2, "a")
	twoPaths(b, peer.DefaultBFD)
	var taken net.PacketConn
	b.must(b.Router("a").Do(func() (err error) {
		taken, err = net.ListenPacket("udp4", ":3784")
		return err
	}))
	defer taken.Close()
	b.start()
	b.await(bothLeaveBy("a-b"), prints(show.Doctor, "fault a-b", "port 3784", "bfdd=no"))
	b.must(taken.Close())
	b.await(sessions(1, upWithin(1)))
}

// timeUntil polls a check often, and returns how long it took to pass.
func (b *bed) timeUntil(c check) time.Duration {
	start := time.Now()
	for c(b) != nil && time.Since(start) < time.Minute {
		time.Sleep(2 * time.Millisecond)
	}
	return time.Since(start).Round(time.Millisecond)
}

func onlyWhenMeasuring(t *testing.T) {
	if !*measure {
		t.Skip("it takes minutes: give -measure")
	}
}

// The time is from a silent cut until router a's kernel has the other routes.
func TestMeasureBFDFailover(t *testing.T) {
	onlyWhenMeasuring(t)
	inParallel(t, []column{frrBoth, birdBoth}, func(t *testing.T, c column) {
		for _, interval := range []time.Duration{peer.DefaultBFD, 50 * time.Millisecond} {
			for _, role := range []string{"a", ""} {
				t.Run(fmt.Sprint(max(interval, 0), role), func(t *testing.T) {
					t.Parallel()
					b := newBed(t, c.kind, c.protocols, role)
					twoPaths(b, interval)
					b.start()
					var times []time.Duration
					for range 3 {
						b.await(bothLeaveBy("a-b"))
						time.Sleep(6 * time.Second) // for MinLSInterval
						b.await(bothLeaveBy("a-b"))
						passing("a-b", false)(b)
						times = append(times, b.timeUntil(leaves("a", "b", "a-b-2")))
						b.await(bothLeaveBy("a-b-2"))
						passing("a-b", true)(b)
					}
					t.Logf("%v, interval %v: %v", b, max(interval, 0), times)
				})
			}
		}
	})
}

// Router b announces the routes, and then router a learns and installs them, while BFD runs between the two.
func TestMeasureBFDWhileManyRoutesAreInstalled(t *testing.T) {
	onlyWhenMeasuring(t)
	const count = 500_000
	b := newBed(t, testbed.Gospf, v2, "a b")
	twoPaths(b, 50*time.Millisecond)
	far := b.Router("b")
	var batch strings.Builder
	for n := range count {
		fmt.Fprintf(&batch, "route add blackhole %d.%d.%d.0/24 proto static\n", 20+n>>16, n>>8&255, n&255)
	}
	b.must(far.WriteFile("/run/routes", batch.String()))
	_, err := far.Run(exec.Command("ip", "-batch", "/run/routes"))
	b.must(err)
	b.start()
	b.await(sessions(1, upWithin(0.15)))

	b.configure("b", func(in *peer.Instance) { in.Redistribute = []peer.Redistribution{{Source: peer.Static}} })
	start := time.Now()
	b.must(far.Gospf().Reload(far.Config))
	b.await(func(b *bed) error {
		status, err := b.Router("a").Gospf().Control.Status(t.Context())
		if err == nil && status.Kernel.Installed < count {
			err = fmt.Errorf("%d routes are installed", status.Kernel.Installed)
		}
		return err
	})
	changes := b.countLines("a", "BFD session changed") + b.countLines("b", "BFD session changed")
	if t.Logf("the routes took %v", time.Since(start)); changes != 2 {
		t.Errorf("the two ends of the session changed %d times, want once each", changes)
	}
}
