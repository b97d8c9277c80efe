package fsls_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// These are the seven rules of docs/scoping.md.

var wire = ospf.Interface{Network: ospf.PointToPoint, Timers: ospf.Timers{Hello: time.Second}}

func (r *row) mustBeQuiet() {
	r.t.Helper()
	if err := r.Quiet(); err != nil {
		r.t.Fatal(err)
	}
}

func TestRule1_NoRetransmissionBeyondTheScope(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := newRow(t, f, 6, near(p))
		r.restartSchedule()
		r.change()
		r.Run(tb - 3*te)
		r.wantInformed(0, 1, 2)
		r.mustBeQuiet()
	})
}

func TestRule2_AnExchangeStartsNoFlood(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := newRow(t, f, 10, near(p))
		r.At[7], r.At[8], r.At[9] = -0.9, -1.8, -2.7 // so that two hops are never the whole network
		r.restartSchedule()
		r.change()
		r.Run(3 * te)
		// Router 3 gets the instance when it synchronizes anew with router 2. It does not yet know how far
		// the originator is, so its neighbors may get it too, but they know better.
		r.Routers[3].Restart()
		r.Run(tb - 6*te)
		if got := r.informed(); slices.Contains(got, 5) || !slices.Contains(got, 3) && p != profile.Default {
			t.Errorf("the update is held by %v", got)
		}
		r.mustBeQuiet()
	})
}

func TestRule2_ASettledRouterIsNotOfferedWhatIsOutOfScope(t *testing.T) {
	r := newRow(t, testnet.V3, 7, near(profile.Classic))
	r.At[6] = r.At[3] + 0.9i
	r.restartSchedule()
	r.change()
	r.Run(3 * te)
	r.At[6] = (r.At[2]+r.At[3])/2 + 0.5i
	r.Run(tb / 2)
	if state := r.Routers[6].State(r.Routers[2]); state != overlay.Full {
		t.Fatalf("the new neighbor is %s", state)
	}
	r.wantInformed(0, 1, 2)
}

// Routers 1 and 6 are gateways, with the plain router 9 between them.
func rowWithWires(t *testing.T, f testnet.Family, s profile.Settings) *row {
	r := newRow(t, f, 9, s)
	core := r.AddRouters(1)[0]
	r.Connect(wire, r.Routers[1], core)
	r.Connect(wire, r.Routers[6], core)
	return r
}

func TestRule2_ATripOverTheWireStartsNoFlood(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := rowWithWires(t, f, near(p))
		r.restartSchedule()
		r.change()
		r.Run(tb - 3*te)
		r.wantInformed(0, 1, 2, 6, 9)
	})
}

func TestRule3_AGatewayHandsEveryInstanceToTheWire(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		s := near(p)
		s.ScopeRadii = []int{1} // the gateway is at the edge
		r := rowWithWires(t, f, s)
		gateway, core := r.Routers[1], r.Routers[9]
		r.restartSchedule()
		r.Run(2 * te)
		for range 3 {
			before := r.held(gateway, r.first).Header.Seq
			for r.change(); r.held(gateway, r.first).Header.Seq == before; {
				r.Run(10 * time.Millisecond)
			}
			r.Run(10 * time.Millisecond)
			if l := r.held(core, r.first); l.Header.Seq <= before || l.LSA.Body()[1] != 1 || !l.LSA.ChecksumOK() {
				t.Fatalf("the wired router holds %s", l.Header)
			}
			r.Run(te)
		}
		core.Restart()
		r.Run(10 * time.Second)
		r.wantInformed(0, 1, 6, 9)
		r.mustBeQuiet()
	})
}

func TestRule4_DatabasesAgreeWithinTwiceTheRefreshUnderLoss(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := rowWithWires(t, f, near(p))
		for _, port := range r.Radio.Ports {
			port.Dead = 20 * time.Second // so that loss brings no further change
		}
		r.restartSchedule()
		r.Loss = 0.2
		r.watch(3, always)
		if r.SameDatabases() == nil {
			t.Fatal("the changes were not scoped")
		}
		check := r.SameDatabases
		if p == profile.Default { // it routes around lost Hellos, which brings changes of its own
			check = func() error {
				if got := r.informed(); len(got) < len(r.Routers) {
					return fmt.Errorf("the update is held by %v", got)
				}
				return nil
			}
		}
		r.Settle(2*tb-te, check)
	})
}

func TestRule5_AllButLinkChangesGoEverywhere(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := newRow(t, f, 7, near(p))
		newcomer, far := r.Routers[6], r.Routers[5]
		r.At[6] = -0.9
		newcomer.Crash()
		r.restartSchedule()
		soon := func(what string, done func() bool) {
			t.Helper()
			for range 7 { // with scoped changes following hard behind
				r.watch(1, always)
			}
			if !done() {
				t.Fatalf("%s has not reached the far end", what)
			}
		}
		routed := func(prefix string, want bool) func() bool {
			return func() bool { _, ok := far.FIB[r.Prefix(prefix)]; return ok == want }
		}

		port := r.first.AddPassive("10.7.0.0/24")
		soon("a prefix", routed("10.7.0.0/24", true))
		port.Down = true
		soon("a withdrawn prefix", routed("10.7.0.0/24", false))
		if err := r.first.Announce(r.Now, ospf.External{Prefix: r.Prefix("10.8.0.0/24")}); err != nil {
			t.Fatal(err)
		}
		soon("an external route", routed("10.8.0.0/24", true))
		r.first.Withdraw(r.Now, r.Prefix("10.8.0.0/24"))
		soon("a flush", routed("10.8.0.0/24", false))

		inner := r.AddRouters(1)[0]
		inner.Loopback.Area = 1
		other := wire
		other.Area = 1
		r.Connect(other, r.first, inner)
		soon("a summary", func() bool { return far.FIB[inner.Prefix()].Type == ospf.InterArea })

		newcomer.Restart()
		soon("a first router-LSA", func() bool { return r.held(far, newcomer).LSA != nil })
		r.first.Shutdown(r.Now)
		r.Run(4 * time.Second)
		if l := r.held(far, r.first); l.LSA != nil && l.Header.Age != packet.MaxAge {
			t.Errorf("after a shutdown the far end holds %s", l.Header)
		}
	})
}

// The first router walks from the end of the row to the side of router 3. Router 1's refresh tells the far end
// that it has gone before router 3's tells where to.
func TestRule6_AFarRouterKeepsItsDirectionAndOneThatLeftLosesIt(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := newRow(t, f, 9, near(p))
		far, old := r.Routers[8], r.Routers[1]
		r.Run(rest + tb/2)
		r.At[0] = r.At[3] + 0.9i
		r.Run(8 * time.Second)
		if err := old.Announce(r.Now, ospf.External{Prefix: r.Prefix("10.8.0.0/24")}); err != nil {
			t.Fatal(err) // a change of its flags makes its update global
		}
		unsure := false
		for range 4 * tb / time.Second {
			r.Run(time.Second / 2)
			route, ok := far.FIB[r.first.Prefix()]
			if !ok {
				t.Fatalf("at %s the far end has no route", r.Now)
			}
			unsure = unsure || route.Cost > 1000
		}
		if !unsure {
			t.Error("the link-back test never failed")
		}
		r.Until(0, r.ShortestRoutes)

		r.first.Crash()
		r.Settle(2*tb, func() error {
			for _, router := range r.Routers[1:] {
				if _, ok := router.FIB[r.first.Prefix()]; ok {
					return fmt.Errorf("%s still has a route to the router that left", router.ID)
				}
			}
			return nil
		})
	})
}

func TestRule7_ScopeNoneSendsEverywhereAndHonorsOthers(t *testing.T) {
	eachOverlay(t, func(t *testing.T, f testnet.Family, p profile.Name) {
		r := newRow(t, f, 6, profile.Settings{Profile: p, Scope: profile.ScopeNone})
		none := r.Radio.Ports[0].Overlay
		r.Radio.Ports[0].Overlay = radio(t, near(p)).Overlay
		r.restartSchedule()
		r.change()
		r.Run(tb / 2)
		r.wantInformed(0, 1, 2)

		r = newRow(t, f, 6, near(p))
		r.Radio.Ports[0].Overlay = none
		r.Run(rest)
		r.change()
		r.Run(15 * time.Second)
		r.wantInformed(0, 1, 2, 3, 4, 5)
	})
}
