package interop

import (
	"errors"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
)

const pingInterval = 20 * time.Millisecond

// pings starts a stream between two routers in each protocol, and returns a function that stops them and counts.
func (b *bed) pings(from, to string) (stop func() (sent, lost int)) {
	var streams []*netns.Stream
	for _, p := range b.Protocols {
		s, err := b.Router(from).Stream(b.Router(from).Loopback(p), b.Router(to).Loopback(p), pingInterval)
		b.must(err)
		streams = append(streams, s)
	}
	return func() (sent, lost int) {
		for _, s := range streams {
			n, missing := s.Stop()
			sent, lost = sent+n, lost+missing
		}
		return sent, lost
	}
}

// suspend ends a gospf router for a graceful restart.
func (b *bed) suspend(name string) {
	r := b.Router(name)
	b.must(r.Gospf().Signal(syscall.SIGUSR2), r.Gospf().Wait())
	r.Kill()
}

// restartEnded checks how the graceful restart of each of a router's instances has ended.
func restartEnded(name string, want ospf.RestartState) check {
	return func(b *bed) error {
		status, err := b.Router(name).Gospf().Control.Status(b.t.Context())
		for _, in := range status.Instances {
			if in.Restart != want {
				err = errors.Join(err, fmt.Errorf("the restart of %s is %q, want %q", in.Name, in.Restart, want))
			}
		}
		return err
	}
}

// throughR puts router r between a and b, as a border and boundary router and as the DR of one link. It returns once
// the network is at rest, with the check that found it so.
func throughR(b *bed, timers ospf.Timers, bfd time.Duration) check {
	b.add(0, "a r b")
	b.join(peer.Interface{Name: "a-r", Network: ospf.PointToPoint, Timers: timers, BFD: bfd}, "a r")
	lan := b.join(peer.Interface{Name: "r-b", Timers: timers, BFD: bfd}, "r b")
	b.each(lan, func(r *testbed.Router, _ peer.Protocol, i *peer.Interface) {
		if r.Name() == "r" {
			i.Prio = new(9)
		}
	})
	b.join(peer.Interface{Name: "inside", Area: 1, Passive: true}, "r")
	b.export("r", "x1 x2", peer.Redistribution{})
	b.export("b", "x3", peer.Redistribution{})
	b.configure("r", func(in *peer.Instance) { in.GracefulRestart = true })
	b.start()
	atRest := all(routes("a>b: r", "b>a: r", "a>inside: r", "a>x1: r", "b>x2: r", "r>x3: b", "a>x3: r"), synchronized)
	b.await(atRest, quiet("r", 6*time.Second), connected)
	return atRest
}

// losesNothing restarts router r while a pings b through it.
func losesNothing(b *bed, atRest check, stop func()) {
	b.t.Helper()
	count := b.pings("a", "b")
	stop()
	b.start("r")
	b.await(restartEnded("r", ospf.RestartCompleted), atRest, holds("a", graceLSAs, ""), holds("b", graceLSAs, ""))
	b.keeps(steadiness, routes("a>b: r", "b>a: r"))
	sent, lost := count()
	if b.t.Logf("%d of %d pings were lost", lost, sent); lost > 0 {
		b.t.Fail()
	}
}

func TestGracefulRestartOutlastsTheDeadIntervalAndBFD(t *testing.T) {
	inParallel(t, everyColumn, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "r")
		atRest := throughR(b, brisk, time.Second)
		losesNothing(b, atRest, func() {
			b.suspend("r")
			b.keeps(brisk.Dead+2*time.Second, routes("a>inside: r", "a>x1: r", "b>x2: r", "r>x3: b"))
		})
		if b.countLines("r", "BFD lost") > 0 {
			t.Error("a BFD session failed")
		}
		b.must(b.Router("r").Stop())
		b.await(routes("r>a:", "r>x3:", "a>r:"))
	})
}

func TestGracefulRestartFollowsACrashAndEndsOnAChange(t *testing.T) {
	inParallel(t, []column{frrBoth, birdBoth}, func(t *testing.T, c column) {
		b := newBed(t, c.kind, c.protocols, "r")
		losesNothing(b, throughR(b, brisk, 0), b.Router("r").Kill)

		b.suspend("r")
		passing("a-r", false)(b)
		b.withdraw("r", "x2")
		b.await(routes("r>a: a"))
		b.start("r")
		b.await(restartEnded("r", ospf.RestartTopologyChanged), routes("r>a:", "b>a:", "b>x2:", "b>x1: r", "r>x3: b"))
	})
}

// The middle router of three in a line restarts, so that there is no way around it.
func TestMeasureRestartOnTheRadio(t *testing.T) {
	onlyWhenMeasuring(t)
	t.Parallel()
	for _, kind := range []string{"graceful", "ordinary"} {
		for _, away := range []time.Duration{0, 10 * time.Second} {
			t.Run(fmt.Sprint(kind, ",", away), func(t *testing.T) {
				t.Parallel()
				b := newBed(t, testbed.Gospf, both, "a r b")
				b.add(0, "a r b")
				b.must(b.AddRadio(150))
				for n, r := range b.Routers {
					b.must(b.AddStation(peer.Interface{}, r, netns.Position{X: float64(100 * n)}))
				}
				b.configure("r", func(in *peer.Instance) { in.GracefulRestart = kind == "graceful" })
				b.start()
				b.await(connected, quiet("r", 15*time.Second))
				count := b.pings("a", "b")
				b.suspend("r")
				time.Sleep(away)
				b.start("r")
				time.Sleep(20 * time.Second)
				b.await(connected)
				sent, lost := count()
				t.Logf("%d of %d pings were lost: %v in each family", lost, sent, time.Duration(lost/len(both))*pingInterval)
			})
		}
	}
}
