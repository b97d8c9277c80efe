package ospf_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/packet"
)

// contents returns what a router's live LSAs say, by their keys.
func contents(r *testnet.Router) map[string]string {
	all := map[string]string{}
	for _, l := range r.Database() {
		if l.Header.Age < packet.MaxAge {
			all[fmt.Sprint(l.Area, l.Interface, l.Header.Key)] = string(l.LSA.Body())
		}
	}
	return all
}

// changes counts the LSAs whose contents have changed at a router since WatchDatabase, other than grace-LSAs.
func (s scene) changes(r *testnet.Router) (keys []packet.Key) {
	for _, ev := range r.Events {
		if ev.Kind == ospf.DatabaseChanged && !ev.LSA.Header.IsGrace(s.Version) {
			keys = append(keys, ev.LSA.Header.Key)
		}
	}
	return keys
}

func (s scene) wantRestart(r *testnet.Router, want ospf.RestartState) {
	s.t.Helper()
	if got := r.RestartState(); got != want {
		s.t.Errorf("at %s the restart is %q, want %q", s.Now, got, want)
	}
}

// Router 1 is a border and boundary router between a LAN, on which it has each role in turn, and an NSSA. It announces
// its externals in another order after the restart, which would give them other IDs.
func TestRFC3623_2_ARestartChangesNoLSAAndLosesNoPacket(t *testing.T) {
	externals := []string{"172.16.0.0/16", "172.16.0.0/24", "172.17.0.0/24"}
	for role, priority := range map[string]uint8{"DR": 9, "backup": 4, "other": 1} {
		for _, unplanned := range []bool{false, true} {
			t.Run(fmt.Sprint(role, ",unplanned=", unplanned), func(t *testing.T) {
				eachScene(t, 4, func(s scene) {
					r, away := s.r[0], 20*time.Second
					l := s.Connect(ospf.Interface{Network: ospf.Broadcast}, s.r[:3]...)
					l.Ports[0].Priority, l.Ports[1].Priority, l.Ports[2].Priority = priority, 5, 3
					s.Connect(ospf.Interface{Network: ospf.PointToPoint, Area: 1}, r, s.r[3])
					s.r[3].Loopback.Area = 1
					r.Config.Areas = []ospf.Area{{ID: 1, Type: ospf.NSSA}}
					s.r[3].Config.Areas = r.Config.Areas
					for _, p := range externals {
						s.announce(r, p, ospf.External{})
					}
					s.announce(s.r[3], "172.18.0.0/24", ospf.External{})
					s.Run(2 * time.Minute)
					before, state := contents(r), r.Interfaces()[1].State
					for _, helper := range s.r[1:] {
						helper.WatchDatabase(true)
					}

					if r.StopGracefully(unplanned); !unplanned {
						away = time.Minute
					}
					outage := s.Outage(away)
					r.Resume()
					for _, p := range slices.Backward(externals) {
						s.announce(r, p, ospf.External{})
					}
					outage += s.Outage(15 * time.Second)
					s.wantRestart(r, ospf.RestartCompleted)
					outage += s.Outage(10 * time.Second)

					if outage > 0 || !maps.Equal(contents(r), before) || r.Interfaces()[1].State != state {
						s.t.Errorf("the outage was %s; the interface was %s and is %s", outage, state, r.Interfaces()[1].State)
					}
					for _, helper := range s.r[1:] {
						if changed := s.changes(helper); len(changed) > 0 || helper.Neighbors()[0].Restarting {
							s.t.Errorf("at %s these changed: %v; its neighbors are %+v", helper.ID, changed, helper.Neighbors())
						}
					}
				})
			})
		}
	}
}

// restartInLine stops router 2 of the line 1-2-3-4 for longer than the dead interval.
func restartInLine(s scene, meanwhile func([]*testnet.Link)) *testnet.Router {
	links := s.chain(wire, s.r...)
	s.announce(s.r[1], "172.16.0.0/24", ospf.External{})
	s.Run(settle)
	s.r[1].StopGracefully(false)
	s.Run(5 * time.Second)
	meanwhile(links)
	s.Run(5 * time.Second)
	s.r[1].Resume()
	return s.r[1]
}

func TestRFC3623_2_2_AChangeInTheTopologyEndsTheRestart(t *testing.T) {
	for name, c := range map[string]struct {
		change func(scene, []*testnet.Link)
		within time.Duration
	}{
		"a far link fails":      {func(_ scene, l []*testnet.Link) { l[2].SetDown(true) }, time.Second},
		"our own link fails":    {func(_ scene, l []*testnet.Link) { l[0].SetDown(true) }, time.Second},
		"a neighbor restarts":   {func(s scene, _ []*testnet.Link) { s.r[0].Restart() }, time.Second},
		"a neighbor falls dead": {func(s scene, _ []*testnet.Link) { s.r[0].Crash() }, 6 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			eachScene(t, 4, func(s scene) {
				r := restartInLine(s, func(l []*testnet.Link) { c.change(s, l) })
				s.Run(c.within)
				s.wantRestart(r, ospf.RestartTopologyChanged)
				s.Run(settle)
				if err := s.ShortestRoutes(); err != nil {
					s.t.Error(err)
				}
			})
		})
	}
}

func TestRFC3623_2_2_NothingIsOriginatedOrRoutedUntilTheGracePeriodEnds(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		r := restartInLine(s, func([]*testnet.Link) {
			s.r[0].Crash()
			s.r[1].Config.Restart.Period = 3 * time.Second
		})
		s.Run(2900 * time.Millisecond)
		if s.wantRestart(r, ospf.RestartInProgress); r.Counters().Originated > 0 {
			s.t.Errorf("%d LSAs were originated", r.Counters().Originated)
		}
		if _, kept := r.FIB[s.r[0].Prefix()]; !kept {
			s.t.Error("the route to the dead neighbor went early")
		}
		s.Run(200 * time.Millisecond)
		s.wantRestart(r, ospf.RestartTimedOut)
		s.wantRoute(r, s.r[0].Prefix(), "none")
		s.wantRoute(r, s.r[3].Prefix(), "intra-area 20 via 3")
	})
}

func TestRFC3623_2_3_AnExternalRouteIsFlushedOnlyIfItDoesNotComeBack(t *testing.T) {
	for _, comesBack := range []bool{true, false} {
		eachScene(t, 4, func(s scene) {
			r := restartInLine(s, func([]*testnet.Link) {})
			s.r[3].WatchDatabase(true)
			if s.Run(4 * time.Second); comesBack {
				s.announce(r, "172.16.0.0/24", ospf.External{})
			}
			s.Run(4 * time.Second)
			s.wantRestart(r, ospf.RestartCompleted)
			if held := len(s.lsas(s.r[3], packet.KindExternal)) > 0; held != comesBack || comesBack && len(s.changes(s.r[3])) > 0 {
				s.t.Errorf("it comes back: %t; it is held: %t; changes: %v", comesBack, held, s.changes(s.r[3]))
			}
		})
	}
}

func TestShutdownDuringARestartWithdrawsEverything(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		r := restartInLine(s, func([]*testnet.Link) {})
		s.Run(time.Second)
		s.wantRestart(r, ospf.RestartInProgress)
		r.Shutdown(s.Now)
		s.Run(3 * time.Second)
		s.wantRoute(s.r[3], r.Prefix(), "none")
		s.wantLSAs(s.r[3], packet.KindExternal)
	})
}

func TestARestartMayFollowAnother(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		r, outage := restartInLine(s, func([]*testnet.Link) {}), time.Duration(0)
		for n, after := range []time.Duration{500 * time.Millisecond, 8 * time.Second, 7 * time.Second, 0, 10 * time.Second} {
			outage += s.Outage(after)
			r.StopGracefully(n%2 == 1)
			outage += s.Outage(time.Second)
			r.Resume()
		}
		if outage += s.Outage(10 * time.Second); outage > 0 {
			s.t.Errorf("the outage was %s", outage)
		}
		s.wantRestart(r, ospf.RestartCompleted)
	})
}

func TestRFC3623_2_AVirtualLinkSurvivesARestart(t *testing.T) {
	eachScene(t, 4, func(s scene) {
		if s.Family == testnet.V3IPv4 {
			return // it has no virtual links
		}
		s.Connect(wire, s.r[0], s.r[1])
		s.Connect(inArea(wire, 1), s.r[1], s.r[2])
		s.Connect(inArea(wire, 2), s.r[2], s.r[3])
		s.r[2].Loopback.Area, s.r[3].Loopback.Area = 1, 2
		s.r[1].Config.Areas = []ospf.Area{{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 3, Timers: quick}}}}
		s.r[2].Config.Areas = []ospf.Area{{ID: 1, VirtualLinks: []ospf.VirtualLink{{Peer: 2, Timers: quick}}}}
		s.Run(settle)
		s.r[2].StopGracefully(false)
		outage := s.Outage(10 * time.Second)
		s.r[2].Resume()
		if outage += s.Outage(15 * time.Second); outage > 0 {
			s.t.Errorf("the outage was %s", outage)
		}
		s.wantRestart(s.r[2], ospf.RestartCompleted)
	})
}
