package report

import (
	"math"

	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// Bounds on a replay, which keep it near a megabyte.
const (
	maxFrames   = 300
	maxNumbers  = 400_000
	maxWithHops = 100 // routers, above which routing tables are left out
)

// What a router is to another. replay.js has the same bits.
const (
	heardBy = 1 << iota
	wired
	adjacent
	advertised
	relay
	linkBits = iota
)

// replay is the data that replay.js plays. Routers go by their numbers.
type replay struct {
	Name   string  `json:"name"`
	Step   float64 `json:"step"`
	Range  float64 `json:"range"`
	Radios int     `json:"radios"`
	Frames []frame `json:"frames"`

	numbers int
}

type frame struct {
	At       float64   `json:"at"`
	Control  float64   `json:"control"`
	Delivery *float64  `json:"delivery"`
	X        []float32 `json:"x"`
	Y        []float32 `json:"y"`
	Down     []int     `json:"down,omitempty"`
	// Links has, for each router, the numbers of others shifted past the bits that say what they are to it.
	Links   [][]int `json:"links"`
	NextHop [][]int `json:"nextHop,omitempty"`
}

func newReplay(c sweep.Case) *replay {
	return &replay{Name: nameOf(c), Step: c.Scenario.Step.Seconds(), Range: c.Scenario.Radio.Range, Radios: c.Scenario.Nodes}
}

// add reports whether there is room for another frame.
func (r *replay) add(s *sim.Snapshot) bool {
	f := frame{At: s.At.Seconds(), Control: math.Round(s.Control)}
	if !math.IsNaN(s.Delivery) {
		f.Delivery = new(math.Round(s.Delivery*1000) / 1000)
	}
	for i, router := range s.Routers {
		f.X, f.Y = append(f.X, tenths(router.X)), append(f.Y, tenths(router.Y))
		f.Links = append(f.Links, linksOf(router, len(s.Routers)))
		r.numbers += 4 + len(f.Links[i])
		if router.Down {
			f.Down = append(f.Down, i+1)
		}
		if len(s.Routers) <= maxWithHops {
			f.NextHop = append(f.NextHop, router.NextHop)
			r.numbers += len(router.NextHop) / 2 // these are short
		}
	}
	r.Frames = append(r.Frames, f)
	return len(r.Frames) < maxFrames && r.numbers < maxNumbers
}

func tenths(meters float64) float32 { return float32(math.Round(meters*10) / 10) }

func linksOf(router sim.RouterState, routers int) []int {
	bits := make([]int, routers+1)
	for bit, others := range map[int][]int{
		heardBy: router.HeardBy, wired: router.Wired, adjacent: router.Adjacent, advertised: router.Advertised, relay: router.Relays,
	} {
		for _, other := range others {
			bits[other] |= bit
		}
	}
	links := []int{}
	for other, b := range bits {
		if b != 0 {
			links = append(links, other<<linkBits|b)
		}
	}
	return links
}
