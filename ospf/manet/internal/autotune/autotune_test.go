package autotune_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

func radio(t *testing.T, s profile.Settings) ospf.Interface {
	t.Helper()
	spec, err := profile.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return ospf.Interface{Overlay: spec}
}

func tuned(p profile.Name, low, high time.Duration) profile.Settings {
	return profile.Settings{Profile: p, Timers: profile.TimersAIAMD, MinHelloInterval: low, MaxHelloInterval: high}
}

func eachOverlay(t *testing.T, test func(*testing.T, *testnet.Net, profile.Name)) {
	for _, f := range []testnet.Family{testnet.V2, testnet.V3} {
		for _, p := range []profile.Name{profile.Default, profile.MPROSPF} {
			t.Run(f.String()+"/"+string(p), func(t *testing.T) { test(t, testnet.New(t, f, 1), p) })
		}
	}
}

type hello struct {
	at, dead time.Duration
}

// hellos returns those that a port sends during run.
func hellos(n *testnet.Net, port *testnet.Port, run func()) (log []hello) {
	n.Tap = func(from *testnet.Router, d ospf.Datagram, p *packet.Packet) bool {
		if from == port.Router && d.Interface == port.Index && p.Type == packet.TypeHello {
			log = append(log, hello{n.Now, time.Duration(p.Hello.Dead) * time.Second})
		}
		return true
	}
	run()
	n.Tap = nil
	return log
}

func meanGap(log []hello) time.Duration {
	return (log[len(log)-1].at - log[0].at) / time.Duration(len(log)-1)
}

func TestIntervalFollowsMovementWithinItsBounds(t *testing.T) {
	eachOverlay(t, func(t *testing.T, n *testnet.Net, p profile.Name) {
		f := n.Scatter(10, 3, 1, radio(t, tuned(p, time.Second/2, 4*time.Second)))
		port := f.Radio.Ports[0]
		f.Run(2 * time.Minute)
		still := meanGap(hellos(n, port, func() { f.Run(time.Minute) }))
		moving := meanGap(hellos(n, port, func() { f.Roam(3*time.Minute, 0.3) }))
		if still < 3*time.Second || still > 4*time.Second || moving > still*9/10 || moving < time.Second*3/8 {
			t.Errorf("Hellos are %s apart at rest, and %s on the move", still, moving)
		}
		f.Settle(3*time.Minute, f.Converged) // measured costs take a while to forget
	})
}

func TestALongerIntervalIsAnnouncedBeforeItIsUsed(t *testing.T) {
	eachOverlay(t, func(t *testing.T, n *testnet.Net, p profile.Name) {
		like := radio(t, tuned(p, time.Second/10, time.Minute))
		like.Hello = time.Second / 10 // from which the first step is to 10 s
		f := n.Line(2, like)
		log := hellos(n, f.Radio.Ports[0], func() { f.Run(time.Minute) })
		for i, h := range log[:len(log)-2] {
			if gap := log[i+2].at - h.at; gap > h.dead {
				t.Fatalf("a Hello at %s gives %s to live, but the next but one comes after %s", h.at, h.dead, gap)
			}
		}
		if last := log[len(log)-1]; last.dead < 10*time.Second {
			t.Errorf("the dead interval has grown only to %s", last.dead)
		}
	})
}

func TestNeighborsWithDifferentIntervalsStayNeighbors(t *testing.T) {
	eachOverlay(t, func(t *testing.T, n *testnet.Net, p profile.Name) {
		f := n.Line(3, radio(t, profile.Settings{Profile: p, Timers: profile.TimersFixed}))
		f.Radio.Ports[0].Overlay = radio(t, tuned(p, 10*time.Second, 20*time.Second)).Overlay
		f.Radio.Ports[2].Overlay = radio(t, tuned(p, time.Second/10, time.Second/10)).Overlay
		f.Run(5 * time.Minute)
		f.Until(0, f.Converged)
		for _, r := range f.Routers {
			lost := func(e ospf.Event) bool { return e.Kind == ospf.NeighborChanged && e.State == overlay.Down }
			if slices.ContainsFunc(r.Events, lost) || len(r.Problems()) > 0 {
				t.Errorf("%s lost a neighbor, or has problems: %v", r.ID, r.Problems())
			}
		}
		f.Routers[2].Crash()
		f.Run(time.Second / 2)
		if state := f.Routers[1].State(f.Routers[2]); state != overlay.Down {
			t.Errorf("a neighbor with a dead interval of 0.3 s is still %s", state)
		}
	})
}

func TestUpdatesKeepToTheTunedInterval(t *testing.T) {
	eachOverlay(t, func(t *testing.T, n *testnet.Net, p profile.Name) {
		f := n.Line(2, radio(t, tuned(p, 10*time.Second, 10*time.Second)))
		f.Run(time.Minute)
		r := f.Routers[0]
		before := r.Counters().Originated
		for cost := range uint16(100) {
			m := overlay.Measurement{Neighbor: f.Routers[1].ID, Cost: new(cost + 1)}
			if err := r.Measure(f.Now, f.Radio.Ports[0].Index, m); err != nil {
				t.Fatal(err)
			}
			f.Run(time.Second)
		}
		if updates := r.Counters().Originated - before; updates < 9 || updates > 14 {
			t.Errorf("%d updates in 100 s", updates)
		}
	})
}

func TestWiredInterfacesKeepFixedTimers(t *testing.T) {
	n := testnet.New(t, testnet.V2, 1)
	f := n.Line(2, radio(t, tuned(profile.MPROSPF, 0, 0)))
	wire := n.Connect(ospf.Interface{Network: ospf.PointToPoint}, f.Routers[0], n.AddRouters(1)[0])
	f.Run(time.Minute)
	log := hellos(n, wire.Ports[0], func() { f.Run(time.Minute) })
	if gap := meanGap(log); gap != 10*time.Second || log[0].dead != 40*time.Second {
		t.Errorf("wired Hellos are %s apart, with a dead interval of %s", gap, log[0].dead)
	}
}
