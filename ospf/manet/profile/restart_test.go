package profile_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
)

// The middle router of a line restarts, so that there is no way around it.
func TestAPlannedRestartInAStillMeshLosesNothing(t *testing.T) {
	for _, s := range []settings{{Profile: profile.Default}, mprOSPF, {Profile: profile.Classic}, {Profile: profile.ORSP}} {
		for _, f := range versions {
			t.Run(fmt.Sprint(s.Profile, ",", f), func(t *testing.T) {
				a := newAir(t, f, 1, line(5), s)
				a.Run(2 * time.Minute)
				r := a.Routers[2]
				r.StopGracefully(false)
				outage := a.Outage(30 * time.Second)
				r.Resume()
				if outage += a.Outage(30 * time.Second); outage > 0 || r.RestartState() != ospf.RestartCompleted {
					t.Errorf("the outage was %s, and the restart is %s", outage, r.RestartState())
				}
				a.settle(a.Quiet, a.allArrive)
			})
		}
	}
}

// The log gives the mean time for which some pair of routers in a line is cut off when the middle one restarts.
func TestARestartOnTheRadioCostsLessThanAnOrdinaryOne(t *testing.T) {
	for _, away := range []time.Duration{time.Second, 10 * time.Second} {
		for _, loss := range []float64{0, 0.1} {
			var outage [3]time.Duration // of a planned, an unplanned and an ordinary restart
			for seed := range *seeds {
				for kind := range outage {
					a := newAir(t, versions[seed%2], seed, line(5), settings{Profile: profile.Default})
					a.Loss = loss
					a.Run(time.Minute)
					r := a.Routers[2]
					r.StopGracefully(kind > 0)
					outage[kind] += a.Outage(away)
					if kind == 2 {
						r.Config.Restart = ospf.Restart{}
					}
					r.Resume()
					outage[kind] += a.Outage(20 * time.Second)
				}
			}
			runs := time.Duration(*seeds)
			t.Logf("away %s, loss %v: planned %s, unplanned %s, ordinary %s", away, loss, outage[0]/runs, outage[1]/runs, outage[2]/runs)
			if loss == 0 && outage[0] >= outage[2] { // under loss, any link that flaps ends the help
				t.Error("the planned restart gained nothing")
			}
		}
	}
}
