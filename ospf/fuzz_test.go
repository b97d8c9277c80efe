package ospf_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/internal/testnet"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/overlay"
)

func TestMain(m *testing.M) {
	testnet.SpareMinimizing()
	m.Run()
}

// busyScene has every kind of LSA and link: a LAN and an NSSA on either side of a border router, and a virtual link.
func busyScene(t *testing.T, f testnet.Family) scene {
	s := newScene(t, f, 4)
	s.Connect(lan, s.r[0], s.r[1])
	s.Connect(inArea(ospf.Interface{Network: ospf.MANET}, 1), s.r[1], s.r[2])
	s.Connect(inArea(wire, 2), s.r[1], s.r[3])
	s.r[2].Loopback.Area = 1
	nssa := ospf.Area{ID: 1, Type: ospf.NSSA, Ranges: []ospf.Range{{Prefix: s.Prefix("10.255.0.0/16")}}}
	s.r[1].Config.Areas, s.r[2].Config.Areas = []ospf.Area{nssa}, []ospf.Area{nssa}
	if f != testnet.V3IPv4 {
		s.r[1].Config.Areas = append(s.r[1].Config.Areas, ospf.Area{ID: 2, VirtualLinks: []ospf.VirtualLink{{Peer: 4, Timers: quick}}})
		s.r[3].Config.Areas = []ospf.Area{{ID: 2, VirtualLinks: []ospf.VirtualLink{{Peer: 2, Timers: quick}}}}
	}
	s.announce(s.r[0], "172.16.0.0/24", ospf.External{})
	s.announce(s.r[2], "172.17.0.0/24", ospf.External{})
	return s
}

// radioScene has four radio routers in a row, and a wired one behind the first.
func radioScene(t *testing.T, f testnet.Family, name profile.Name) scene {
	spec, err := profile.New(profile.Settings{Profile: name})
	if err != nil {
		t.Fatal(err)
	}
	s := newScene(t, f, 0)
	s.Line(4, ospf.Interface{Overlay: spec})
	s.AddRouters(1)
	s.r = s.Routers
	s.Connect(ospf.Interface{Network: ospf.PointToPoint, Timers: ospf.Timers{Hello: 2 * time.Second}}, s.r[0], s.r[4])
	s.announce(s.r[4], "172.16.0.0/24", ospf.External{})
	return s
}

// fuzzedProfiles are those of the scenes. The empty name stands for busyScene.
var fuzzedProfiles = append([]profile.Name{"", "", "", profile.Default}, profile.Names()...)

var fuzzScenes = len(fuzzedProfiles) * len(testnet.Families)

func fuzzScene(t *testing.T, which int) (s scene, radio bool) {
	family := testnet.Families[which%len(testnet.Families)]
	if name := fuzzedProfiles[which%fuzzScenes/len(testnet.Families)]; name != "" {
		return radioScene(t, family, name), true
	}
	return busyScene(t, family), false
}

// A forged LSA that never reaches its router lasts until it ages out, and the true one returns with its next refresh.
func TestAGarbledNetworkHealsByItself(t *testing.T) {
	for seed := range *seeds {
		s, _ := fuzzScene(t, 5*seed)
		calm, _ := fuzzScene(t, 5*seed)
		calm.Run(2 * settle)
		s.Garble(16*time.Second, testnet.RandomScript(uint64(seed), 40))
		s.Settle(100*time.Minute, func() error {
			for k, from := range s.r {
				for _, to := range s.r {
					if got, want := route(from, to.Prefix()), route(calm.r[k], to.Prefix()); got != want {
						return fmt.Errorf("seed %d: %s to %s: %s, want %s", seed, from.ID, to.ID, got, want)
					}
				}
			}
			return s.atRest()
		})
	}
}

// FuzzEngine garbles the packets of a starting network. No engine may panic or stall, adjacencies and flooding
// must come to rest, and on wires the routes must be those that a new calculation gives.
func FuzzEngine(f *testing.F) {
	for k := range 2 * fuzzScenes {
		f.Add(uint8(k), testnet.RandomScript(uint64(k), 4+k%20))
	}
	f.Fuzz(func(t *testing.T, which uint8, script []byte) {
		s, radio := fuzzScene(t, int(which))
		s.Garble(16*time.Second, script)
		s.Settle(3*time.Minute, func() error {
			if err := s.atRest(); err != nil {
				return err
			}
			if radio {
				return s.idle(6 * time.Second) // longer than MinLSInterval
			}
			return s.recalculate()
		})
		for _, r := range s.r {
			if table := r.Routes(); len(table) != len(r.FIB) || len(r.Database()) != r.Counters().LSAs {
				t.Errorf("%s has %d routes and put out %d; it has %d LSAs and counts %d", r.ID, len(table), len(r.FIB), len(r.Database()), r.Counters().LSAs)
			}
		}
	})
}

// atRest checks that each router has a two-way neighbor, and that no list waits.
func (s scene) atRest() error {
	for _, r := range s.r {
		if !slices.ContainsFunc(r.Neighbors(), func(n ospf.NeighborStatus) bool { return n.State >= overlay.TwoWay }) {
			return fmt.Errorf("%s has no neighbor", r.ID)
		}
	}
	return s.Quiet()
}

// idle runs the network, and checks that no LSA or state changes meanwhile.
func (s scene) idle(d time.Duration) error {
	activity := func() (sum uint64) {
		for _, r := range s.r {
			sum += r.Counters().Originated + r.Counters().Received
			for _, ev := range r.Events {
				if ev.Kind != ospf.ProblemSeen {
					sum++
				}
			}
		}
		return sum
	}
	was := activity()
	if s.Run(d); activity() != was {
		return errors.New("the network keeps changing")
	}
	return nil
}

// recalculate has each router work out all its routes again, and fails the test if one changes. It gives an
// error instead if a database changes meanwhile.
func (s scene) recalculate() error {
	const longestSPFDelay = 300 * time.Millisecond
	if err := s.idle(longestSPFDelay); err != nil {
		return err
	}
	var before [][]ospf.Route
	for _, r := range s.r {
		before = append(before, r.Routes())
		r.Config.MaxNeighbors = 100 + int(s.Now/time.Second) // any change of configuration reviews all
	}
	if err := s.idle(longestSPFDelay); err != nil {
		return err
	}
	for k, r := range s.r {
		if after := r.Routes(); !reflect.DeepEqual(after, before[k]) {
			s.t.Fatalf("%s had the routes\n%v\nand a new calculation gives\n%v", r.ID, before[k], after)
		}
	}
	return nil
}
