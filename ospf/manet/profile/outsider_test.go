package profile_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/manet/internal/graphtest"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// meddle runs the network while the outsider sends frames from the tape: old and new ones, out of order, to
// routers that they were not meant for, cut short, pieced together and from other addresses. Of a router that
// the victim does not hear it plays only the first stale frames, since carrying live ones both ways makes a real link.
func (a *keyedAir) meddle(d time.Duration, stale int) {
	const step, framesPerStep = 500 * time.Millisecond, 6
	for end := a.Now + d; a.Now < end; a.Pass(step) {
		for range min(framesPerStep, stale) {
			to := a.Rand.IntN(len(a.Routers))
			f := a.tape[len(a.tape)-1-a.Rand.IntN(min(len(a.tape), 20))]
			if a.graph[f.from][to] == 0 || a.Rand.IntN(2) == 0 {
				f = a.tape[a.Rand.IntN(stale)]
			}
			a.play(to, a.damage(f, to))
		}
	}
}

func (a *keyedAir) damage(f frame, to int) frame {
	if !f.Dst.IsMulticast() {
		f.Dst = a.radio.Ports[to].Source()
	}
	switch a.Rand.IntN(10) {
	case 0:
		f.Payload = f.Payload[:a.Rand.IntN(len(f.Payload))]
	case 1:
		f = cutBeforeLLS(f)
	case 2:
		other := a.tape[a.Rand.IntN(len(a.tape))]
		f.Payload = slices.Concat(cutBeforeLLS(f).Payload, other.Payload[len(cutBeforeLLS(other).Payload):])
	case 3:
		f.Src = a.radio.Ports[a.Rand.IntN(len(a.Routers))].Source()
	case 4:
		f.Dst = packet.AllSPFRouters(a.Version)
	}
	return f
}

func (a *keyedAir) scatter() {
	a.graph = graphtest.New(len(a.Routers))
	for i := range a.graph {
		for j := range i {
			if a.Rand.Float64() < 0.4 {
				a.graph.Join(i, j, 10)
			}
		}
	}
}

func TestAnOutsiderWithRecordedPacketsMakesNoLastingWrongRoute(t *testing.T) {
	profiles := slices.Concat(keyedProfiles, []settings{
		{}, {Profile: profile.Cluster, OneWayLinks: true}, {Profile: profile.SlotU}, {Profile: profile.SlotD}, {Profile: profile.MPRSP},
	})
	for seed := range max(*seeds, 2*uint64(len(profiles))) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			a := newKeyedAir(t, versions[seed%2], seed, graphtest.New(5), profiles[seed/2%uint64(len(profiles))])
			a.Loss = 0.1
			for range 3 {
				a.scatter()
				a.stir(a.Rand.IntN(len(a.Routers)))
				if a.Rand.IntN(3) > 0 {
					a.restart(a.Rand.IntN(len(a.Routers)))
				}
				a.Run(0)
				a.meddle(20*time.Second, len(a.tape))
			}
			a.scatter()
			a.Loss = 0
			stale := len(a.tape)
			a.meddle(time.Minute, stale)
			// The outsider never lets up, and the routes must be right for a whole stretch all the same.
			var err error
			for right, left := 0, 120; right < 15; left-- {
				if a.meddle(time.Second, stale); left == 0 {
					t.Fatalf("%s: %v", a.Family, err)
				}
				if wrong := a.allArrive(); wrong != nil {
					right, err = 0, wrong
				} else {
					right++
				}
			}
		})
	}
}
